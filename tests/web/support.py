"""A real server on loopback, a client that reads its pages, and a real browser."""

import csv
import io
import os
import shutil
import time
from contextlib import contextmanager
from threading import Event, Thread

import openpyxl
import pytest
import requests
from bs4 import BeautifulSoup

from fleetrisk.web.server import listen
from fleetrisk.web.settings import Settings

# Without these, Chromium calls home in the background.
_QUIET = (
    "--disable-gpu --disable-quic --no-first-run --disable-background-networking"
    " --disable-component-update --disable-sync"
)


class Client(requests.Session):
    def __init__(self, address):
        super().__init__()
        self.address, self.trust_env = address.rstrip("/"), False

    def request(self, method, url, **options):
        return super().request(method, self.address + url, **({"timeout": 60} | options))

    def page(self, path, status=200, /, **query):
        return soup_of(self.get(path, params=query), status)

    def token(self):
        return self.page("/records").select_one("[name=token]")["value"]

    def send_form(self, path, files=None, **fields):
        sent = [("files", named) for named in (files or {}).items()]
        return self.post(path, data={"token": self.token(), **fields}, files=sent)

    def upload(self, files, **fields):
        """The page that shows how they read, and its path."""
        response = self.send_form("/records/uploads", files, **fields)
        return soup_of(response), response.url.removeprefix(self.address)

    def fill(self, page, status=200, /, form=0, **typed):
        """Send one of a page's forms as a browser would, and give the next page."""
        form, values = page.select("form[method=post]")[form], {}
        for box in form.select("input[name]:not([type=checkbox], [type=file]), input[checked]"):
            values[box["name"]] = box.get("value", "on")
        for box in form.select("select"):
            values[box["name"]] = (box.find(selected=True) or box.option)["value"]
        return soup_of(self.post(form["action"], data=values | typed), status)

    def assessed(self):
        deadline = time.monotonic() + 60
        while (page := self.page("/records/assessment")).h1.text == "Assessing":
            assert time.monotonic() < deadline
            time.sleep(0.1)
        return page


@contextmanager
def serving(fleet, **settings):
    server, address = listen(fleet, Settings(**settings))
    stop = Event()

    def answer():
        while not stop.is_set():
            server.asyncore.loop(timeout=0.05, map=server._map, count=1)

    thread = Thread(target=answer, daemon=True)
    thread.start()
    try:
        with Client(address) as client:
            yield client
    finally:
        server.task_dispatcher.shutdown()
        stop.set()
        thread.join()
        server.asyncore.close_all(server._map)


def soup_of(response, status=200):
    assert response.status_code == status, response.text[-1500:]
    return BeautifulSoup(response.text, "html.parser")


def words(element):
    return " ".join(element.get_text().split())


def table(page, label):
    """Its rows by heading. What stands under a row is its `remark`."""
    region = page.find(role="region", attrs={"aria-label": label})
    headings = [words(cell) for cell in region.select("thead th")] if region else []
    rows = []
    for line in region.select("tbody:not(.group) tr") if region else ():
        if line.get("class") == ["remark"]:
            rows[-1]["remark"] = words(line)
        else:
            rows.append(dict(zip(headings, map(words, line.select("td")), strict=True)))
    return rows


def serials(page, label):
    return [row["Serial"] for row in table(page, label)]


def figures(page):
    return {words(each.dt): words(each.select_one(".value")) for each in page.select(".figure")}


def sheets(content):
    book = openpyxl.load_workbook(io.BytesIO(content))
    tables = {sheet.title: list(sheet.values) for sheet in book}
    return {name: [dict(zip(r[0], x, strict=True)) for x in r[1:]] for name, r in tables.items()}


def csv_rows(content):
    return list(csv.DictReader(io.StringIO(content.decode("utf-8-sig"))))


def program(*names):
    """Where a program from the system's packages is. In CI, one that is missing is a failure."""
    found = next(filter(None, map(shutil.which, names)), None)
    if found is None:
        stop = pytest.fail if os.environ.get("FLEETRISK_REQUIRE_PROGRAMS") else pytest.skip
        stop(f"{names[0]} is not installed")
    return found


@contextmanager
def chromium():
    from playwright.sync_api import sync_playwright

    path = program("chromium", "chromium-browser")
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=path, args=_QUIET.split())
