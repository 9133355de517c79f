"""Pages from a real server: a list beside a bare DuckDB query for the same rows, and the page of
one part or engine beside the calls on `Fleet` that give its figures."""

import argparse
import html
import itertools
import logging
import re
import statistics
import subprocess
import sys
import time
import urllib.request
from contextlib import contextmanager
from pathlib import Path

import duckdb

from benchmarks.measure import FLEETRISK
from fleetrisk import Fleet

REPEATS = 9
ALLOWANCE_SECONDS = 0.05
_COLUMNS = "serial, part_number, part_type, engine, last_engine, status, csli, flags, notes"
_URGENCY = """CASE WHEN status IN ('ok', 'over-limit') THEN 2
    ELSE (status = 'unknown')::INT + 3 * (engine IS NULL)::INT END"""
_NEAR = f"""SELECT {_COLUMNS}, life_used, risk_per_efh, hours_to_limit, limited_by, limit_date
    FROM parts WHERE days_left <= 180"""
_DUE = f"""SELECT {_COLUMNS}, method, inspection_helps, mandatory_date <= last_day AS is_mandatory,
        if(is_mandatory, mandatory_line, other_line) AS line,
        if(is_mandatory, mandatory_date, other_date) AS due_date
    FROM parts WHERE least(mandatory_date, other_date) <= last_day"""
_SOONEST = f"""ORDER BY {_URGENCY}, limit_date, hours_to_limit, engine IS NULL, risk_per_efh DESC,
    part_number, serial"""
_DUE_FIRST = "ORDER BY line > 9, due_date, engine IS NULL, line, engine, part_number, serial"
_SEARCHED = "serial, part_number, part_type, engine, last_engine, aircraft, module_serial"
# Each page, and a query written by hand that takes only the rows and columns that it shows.
CASES = {
    "/near-limit": f"{_NEAR} {_SOONEST} LIMIT 50",
    "/near-limit?sort=-risk_per_efh&page=20": (
        f"{_NEAR} ORDER BY risk_per_efh DESC, part_number, serial LIMIT 50 OFFSET 950"
    ),
    "/due": f"{_DUE} {_DUE_FIRST} LIMIT 50",
    "/due?engine=E0000123": f"{_DUE} AND listed_under = 'E0000123' {_DUE_FIRST} LIMIT 50",
    "/due?q=s00012": (
        f"{_DUE} AND contains(lower(concat_ws(' ', {_SEARCHED})), 's00012') {_DUE_FIRST} LIMIT 50"
    ),
}


# No two requests name the same thing, so nothing that the server keeps can answer one.
DETAILS = {
    "/part?serial=S{:07}": lambda fleet, name: fleet.part(name),
    "/engine?engine=E{:07}": lambda fleet, name: (fleet.parts(engine=name), fleet.due(engine=name)),
    "/work-pack?engine=E{:07}": lambda fleet, name: (
        fleet.parts(engine=name),
        fleet.due(engine=name),
    ),
}


@contextmanager
def _served(store):
    command = [FLEETRISK, "serve", "--port=0", f"--store={store}", "--allow-writes"]
    with subprocess.Popen(command, stderr=subprocess.PIPE, text=True) as server:
        try:
            yield re.search(r"http://[^/]+", server.stderr.readline())[0]
        finally:
            server.terminate()


def _timed(work):
    start = time.perf_counter()
    return work(), time.perf_counter() - start


def _pair(opener, address, database, query):
    page, page_seconds = _timed(lambda: opener.open(address).read().decode())
    rows, bare_seconds = _timed(lambda: database.execute(query).fetchall())
    shown = [html.unescape(name) for name in re.findall(r'href="/part\?[^"]*">([^<]*)<', page)]
    if not shown or shown != [row[0] for row in rows]:
        sys.exit(f"{address} and its bare query give different rows")
    return page_seconds, bare_seconds


def list_pages(store):
    """For each page: its path, and the median seconds of the page and of the bare query.

    The server keeps no rows or counts between requests. Both sides keep a connection open.
    """
    run = max(Path(store, "runs").glob("[0-9]*"))
    database = duckdb.connect()
    database.read_parquet(str(run / "parts" / "*.parquet")).create_view("parts")
    window = "SELECT as_of::DATE + 90 AS last_day FROM read_json($file)"
    last_day = database.execute(window, {"file": str(run / "run.json")}).fetchone()[0]
    opener = urllib.request.build_opener(urllib.request.ProxyHandler({}))
    with _served(store) as address:
        for path, query in CASES.items():
            query = query.replace("last_day", f"DATE '{last_day}'")
            pairs = [_pair(opener, address + path, database, query) for _ in range(REPEATS)]
            yield path, *map(statistics.median, zip(*pairs, strict=True))


def detail_pages(store):
    """As a writer sees them, so a work pack has its form and its spares."""
    logging.getLogger("fleetrisk").setLevel(logging.ERROR)
    fleet, numbers = Fleet(store), itertools.count(100)
    opener = urllib.request.build_opener(urllib.request.ProxyHandler({}))

    def pair(path, calls):
        page = _timed(lambda: opener.open(address + path).read())[1]
        return page, _timed(lambda: calls(fleet, path.partition("=")[2]))[1]

    with _served(store) as address:
        for path, calls in DETAILS.items():
            pairs = [pair(path.format(next(numbers)), calls) for _ in range(REPEATS)]
            yield path.partition("?")[0], *map(statistics.median, zip(*pairs, strict=True))


def measure(store, report):
    """The ratio is the page's time, less the allowance, over that of what stands beside it."""
    for pages, beside in ((list_pages, "its bare query"), (detail_pages, "its calls on `Fleet`")):
        for path, page, bare in pages(store):
            work = f"Page `{path}`, less 50 ms, against {beside}"
            measured = f"{page * 1e3:.0f} ms; {bare * 1e3:.0f} ms"
            report(work, (page - ALLOWANCE_SECONDS) / bare, 2, measured, unit=" times")


if __name__ == "__main__":
    from benchmarks.__main__ import report

    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("store", help="a store of the simulated fleet, assessed")
    measure(parser.parse_args().store, report)
