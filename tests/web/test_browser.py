"""The planner's path and the clerk's, in Chromium."""

import datetime as dt
import io
from pathlib import Path

import pypdf
import pytest
from axe_playwright_python.sync_playwright import Axe
from playwright.sync_api import expect
from pypdf import PdfReader

from fleetrisk.web import lists, overview, review
from tests.intake.sheets import as_pdf, grid
from tests.web.support import chromium, serving, sheets

expect.set_options(timeout=30_000)


@pytest.fixture(scope="module")
def browser():
    with chromium() as started:
        yield started


@pytest.fixture
def page(browser):
    """A script's error, a missing asset or a breach of the content policy fails the test."""
    errors = []
    with browser.new_context() as context:
        opened = context.new_page()
        opened.on("pageerror", errors.append)
        opened.on("console", lambda said: said.type == "error" and errors.append(said.text))
        yield opened
    assert errors == []


def heading(page):
    return expect(page.get_by_role("heading", level=1))


def faults(page):
    """What axe-core finds serious or critical. Its package has the script, so it needs no network."""
    found = Axe().run(page).response["violations"]
    return [
        (each["id"], each["nodes"][0]["html"])
        for each in found
        if each["impact"] in ("serious", "critical")
    ]


@pytest.mark.thorough
def test_the_planners_path(page, pages):
    page.goto(pages.address)
    urgent = page.get_by_role("region", name="Needs action now")
    urgent.get_by_role("row", name="H107").get_by_role("link", name="E107").click()
    heading(page).to_have_text("Engine E107")
    page.get_by_role("link", name="Work pack").click()
    heading(page).to_have_text("Work pack: engine E107")
    expect(page.get_by_role("button", name="Print")).to_be_visible()

    printed = pypdf.PdfReader(io.BytesIO(page.pdf(format="A4", prefer_css_page_size=True)))
    (text,) = (" ".join(sheet.extract_text().split()) for sheet in printed.pages)
    for needed in (
        "H107",
        "F107",
        "C107",
        "L107",
        "by ECI",
        "2,746",
        "Signature",
        "Simulated data",
        "Page 1 of 1",
    ):
        assert needed in text
    assert "Download" not in text

    with page.expect_download() as download:
        page.get_by_role("link", name="Download xlsx").click()
    assert download.value.suggested_filename == "work-pack-E107-2026-06-30-run-1-simulated.xlsx"
    lines = sheets(Path(download.value.path()).read_bytes())["list"]
    assert [(line["serial"], line["priority"], line["method"]) for line in lines] == [
        ("H107", "mandatory", "ECI"),
        ("F107", "mandatory", "ECI"),
        ("C107", "discretionary", "FPI"),
        ("L107", None, None),
    ]


SHEET = """
Life limited parts status
ESN: 889912
Date: {today:%d %b %Y}
Description | P/N | S/N | TSN | CSN | Life Limit | Cycles Remaining
Fan disc | 340-000-420 | DE1001 | 41000 | 20000 | 20000 | 0
HPT disc | 1498M43P07 | GW2002 | 30500 | 15000 | 20000 | 5000
LPT shaft | 340-074-723 | PA3003 | 30500 | 15000 | 25000 | 10000
"""


@pytest.mark.thorough
def test_from_a_pdf_sheet_to_the_work_done_and_a_status_sheet(page, ledger, monkeypatch):
    # As outside the tests: each slow part takes its place in a page that has gone out already.
    monkeypatch.setattr(review, "_PATIENCE_SECONDS", 0)
    sheet = as_pdf(grid(SHEET.format(today=dt.date.today())), ruled=True)
    with serving(ledger.fleet, allow_writes=True) as client:
        page.goto(client.address)
        assert faults(page) == []
        page.get_by_role("link", name="Upload them").click()
        page.get_by_label("Files").set_input_files(sheet)
        page.get_by_role("button", name="See how they read").click()
        page.get_by_label("Your name").fill("Night shift")
        effect = page.get_by_role("region", name="Parts that would change")
        expect(effect.get_by_role("row", name="DE1001")).to_contain_text("retire (life)")
        assert faults(page) == []
        page.get_by_role("button", name="Store these records").click()
        heading(page).to_have_text("Stored as batch 1")

        page.get_by_role("link", name="Due list").click()
        page.get_by_role("row", name="DE1001").get_by_role("link", name="889912").click()
        page.get_by_role("link", name="Work pack").click()
        page.get_by_label("What became of DE1001").select_option("Scrapped")
        page.get_by_text("Fit a part not on record").click()
        new = page.get_by_role("group", name="New part in place of DE1001")
        typed = {"Part number": "340-000-420", "Serial": "DE9009", "CSN": "NEW", "TSN": "NEW"}
        for label, text in (typed | {"Life limit": "20,000"}).items():
            new.get_by_label(label).fill(text)
        page.get_by_role("button", name="See the effect").click()
        expect(effect.get_by_role("row", name="DE1001")).to_contain_text("over-limit → scrapped")
        assert faults(page) == []
        page.get_by_label("Your name").fill("Night shift")
        page.get_by_role("button", name="Store these records").dblclick()
        page.get_by_role("link", name="Back to the work pack").click()
        expect(page.get_by_role("heading", name="Mandatory items: none")).to_be_visible()
        expect(page.get_by_role("row", name="DE9009")).to_contain_text("20,000 cycles to life")
        expect(page.get_by_text("Out of date.")).to_have_count(0)

        page.get_by_role("link", name="Status sheet").click()
        with page.expect_download() as download:
            page.get_by_role("link", name="Download PDF").click()
        text = PdfReader(download.value.path()).pages[0].extract_text()
    assert ("DE9009" in text, "DE1001" in text, "Signature" in text) == (True, False, True)
    assert ledger.fleet.due()["serial"].to_pylist() == []
    log = ledger.fleet.store_log()
    assert log["recorded_by"].to_pylist() == ["Night shift (web, not signed in)"] * 2


@pytest.mark.thorough
def test_no_page_fails_the_accessibility_check_or_is_wider_than_a_tablet(
    page, planner, monkeypatch, no_figures
):
    monkeypatch.setattr(overview, "_PATIENCE_SECONDS", 0)
    monkeypatch.setattr(lists, "PAGE_ROWS", 8)
    page.set_viewport_size({"width": 768, "height": 1024})
    page.goto(planner.address)
    expect(page.get_by_text("Working out the forecast")).to_have_count(0)
    expect(page.get_by_role("region", name="Forecast", exact=True)).to_be_visible()
    assert (faults(page), page.evaluate("performance.getEntriesByType('navigation')[0].type")) == (
        [],
        "navigate",
    )

    repair = planner.page("/quarantine").find("a", string="Repair")["href"]
    for path in (
        *(f"/{name}" for name in lists.LISTINGS),
        "/engine?engine=LATE",
        "/work-pack?engine=GAP&build_goal=9000",
        "/part?serial=H1",
        "/status?engine=LATE",
        "/trace?serial=H1",
        "/directives",
        "/part-type?part_type=HPT+disc",
        "/what-if?months=2",
        "/records",
        "/records/new/part-change",
        repair,
        planner.upload({"log.csv": "Wann,Motor,Dauer\n2026-06-21,LATE,90\n"})[1],
    ):
        page.goto(planner.address + path)
        assert faults(page) == [], path
        assert page.evaluate("document.documentElement.scrollWidth") <= 768, path


@pytest.mark.thorough
def test_by_keyboard_alone(page, pages):
    page.goto(pages.address + "/due")
    for key in ("Tab", "Enter", "Tab", "Tab", "Tab"):
        page.keyboard.press(key)
    page.keyboard.type("fan")
    page.keyboard.press("Enter")
    expect(page.get_by_role("status")).to_contain_text("4 rows")
    assert "q=fan" in page.url
    page.wait_for_load_state()
    page.keyboard.press("/")
    page.keyboard.type("F105")
    page.keyboard.press("Enter")
    heading(page).to_contain_text("Fan disc F105")
