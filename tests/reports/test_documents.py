"""Expected values: sums of the records below, worked by hand."""

import datetime as dt
import json
from pathlib import Path

import pytest
from pypdf import PdfReader

from fleetrisk import Fleet
from tests.support.ledger import by_serial, run

AS_OF = "2026-03-31"
date = dt.date.fromisoformat
CATALOGUE = """
[[part_type]]
name = "Fan disc"
part_numbers = ["F"]
rating_limits = { "7B22" = 30000, "7B26" = 20000 }

[[directive]]
name = "AD 1"
effective = 2026-01-01
action = "inspect"
method = "UT"
part_numbers = ["F"]
serials = ["NEW1", "0071"]
within_cycles = 2000

[[directive]]
name = "AD 2"
effective = 2026-01-01
action = "retire"
part_numbers = ["NONE"]
csn = 100
"""
RECORDS = {
    "catalogue": CATALOGUE,
    "parts": """
        date,part_number,serial,csn,tsn,engine,ratings,description,life_limit,hours_limit,cycle_factor,reference,csli
        2025-12-31,F,NEW1,0,0,E1,,,,,,Form 1 884,
        2025-12-31,F,0071,3000,6000.5,E2,7B22=1000/30000; 7B26=2000/20000,,,,,,70
        2025-12-31,F,OTHER,0,0,,,,,,,,
        2025-12-31,S,12E3,500,900,E2,,Wał <b>,15000,40000,1.5,,
        2025-12-31,S,LOST,UNK,UNK,E2,,Wał <b>,15000,,,,
        2025-12-31,S,JUMPED,0,0,E1,,Wał <b>,15000,,,,
        2026-02-25,S,JUMPED,200,300,E3,,Wał <b>,15000,,,,
    """,
    "movements": """
        date,action,part_number,serial,engine,reference
        2026-02-01,remove,F,NEW1,E1,WO 17
        2026-02-05,install,F,NEW1,E2,WO 18
    """,
    "readings": "date,engine,tsn,csn\n2025-12-31,E2,20000,9000\n",
    "usage": "date,engine,hours,cycles,mission\n"
    + "".join(f"2026-01-{day:02},E1,8,4,7B22\n" for day in range(1, 26))
    + "".join(f"{date('2026-01-01') + dt.timedelta(n)},E2,10,5,7B26\n" for n in range(80)),
    "looks": "date,part_number,serial,method,result,reference\n2026-02-03,F,NEW1,UT,clear,NDT 5\n",
}


@pytest.fixture(scope="module")
def fleet(shared_ledger):
    shared_ledger.ingest(**{n: t.rstrip(" ") for n, t in RECORDS.items()})
    shared_ledger.assess(AS_OF)
    return shared_ledger.fleet


def pdf_text(path):
    return " ".join(" ".join(page.extract_text() for page in PdfReader(path).pages).split())


def test_the_sheet_keeps_recorded_and_presumed_flying_apart(fleet):
    """E2 flew 80 days to 21 March, and its last 10 are not reported."""
    sheet = fleet.status("E2")
    assert (sheet["engine_tsn"], sheet["engine_csn"]) == (20_800, 9_400)
    assert (sheet["date"], sheet["as_of"]) == (date("2026-03-21"), date(AS_OF))
    assert sheet["batch_hash"] == fleet.store_log()["hash"][0].as_py()
    assert (sheet["limiting_part"]["serial"], sheet["limiting_part"]["status"]) == (
        "LOST",
        "unknown",
    )
    shaft = by_serial(sheet["parts"])["12E3"]
    assert (shaft["csn"], shaft["presumed_cycles"]) == (900, 50)
    assert (shaft["life_remaining"], shaft["hours_remaining"]) == (15_000 - 1350, 40_000 - 1700)
    left = {r["rating"]: r for r in sheet["ratings"].to_pylist() if r["serial"] == "0071"}
    share = 1000 / 30_000 + 2400 / 20_000
    assert left["7B26"]["cycles_remaining"] == pytest.approx((1 - share) * 20_000)


@pytest.mark.parametrize("form", ["pdf", "xlsx", "csv"])
@pytest.mark.thorough
def test_the_sheet_reads_back_to_the_same_figures(fleet, form):
    result = run("status", "--engine", "E2", "--store", fleet.path, "--output", f"sheet.{form}")
    assert result.exit_code == 0
    buyer = Fleet("buyer")
    buyer.ingest(f"sheet.{form}")
    buyer.assess("2026-03-21")
    ours, theirs = by_serial(fleet.parts(engine="E2")), by_serial(buyer.parts())
    assert theirs.keys() == ours.keys()
    for key in (
        "part_type",
        "engine",
        "csn",
        "tsn",
        "life_used",
        "life_remaining",
        "hours_limit",
        "csli",
    ):
        for serial, part in ours.items():
            assert theirs[serial][key] == pytest.approx(part[key], abs=0.01), (serial, key)
    assert theirs["LOST"]["status"] == "unknown"
    assert "presumed-flying" in theirs["12E3"]["notes"]
    assert buyer.part("0071")["ratings"] == fleet.part("0071")["ratings"]


def test_a_whole_chain_with_its_counters_by_rating(fleet):
    trace = fleet.trace("NEW1")
    assert (trace["back_to_birth"], len(trace["breaks"])) == (True, 0)
    keys = ("event", "engine", "csn", "tsn", "by_rating", "reference", "row")
    assert [tuple(map(row.get, keys)) for row in trace["events"].to_pylist()] == [
        ("balance", "E1", 0, 0, None, "Form 1 884", 2),
        ("removed", "E1", 100, 200, "7B22=100; 7B26=0", "WO 17", 2),
        ("inspected", None, None, None, None, "NDT 5", 2),
        ("fitted", "E2", 100, 200, "7B22=100; 7B26=0", "WO 18", 3),
    ]


def test_breaks_in_a_chain(fleet):
    chains = by_serial(fleet.trace())
    assert {serial for serial in chains if chains[serial]["back_to_birth"]} == {"NEW1", "OTHER"}
    assert chains["0071"]["breaks"] == ["not-from-new"]
    jumped = fleet.trace("JUMPED")["breaks"].to_pylist()
    assert {"no-fitting", "no-removal", "unexplained-flying"} <= {row["code"] for row in jumped}
    assert sorted({row["code"] for row in jumped}) == chains["JUMPED"]["breaks"]


def test_each_directives_status(fleet):
    rows = by_serial(fleet.directives())
    met, owed = rows["NEW1"], rows["0071"]
    assert (met["state"], met["met_on"], met["met_by"]) == ("met", date("2026-02-03"), "UT")
    assert (met["reference"], met["row"], met["next_due"]) == ("NDT 5", 2, None)
    # 400 cycles are recorded since it took effect, and 50 presumed.
    assert (owed["state"], owed["why"], owed["cycles_left"]) == (
        "open",
        "its serial is listed",
        1550,
    )
    assert (rows["OTHER"]["applies"], rows[None]["directive"]) == (False, "AD 2")


@pytest.mark.parametrize(
    ("command", "words"),
    [
        ("status --engine E2", ["Wał <b>", "presumed-flying"]),
        ("trace NEW1", ["WO 17", "presumed-flying"]),
        ("trace", ["2 of 6 parts"]),
        ("directives", ["NDT 5", "in 1,550 cycles"]),
    ],
)
@pytest.mark.thorough
def test_every_form_names_its_run_and_hash(fleet, command, words):
    given, own = (*command.split(), "--store", fleet.path), fleet.run_info()["batch_hash"]
    for form in ("pdf", "csv", "json", "xlsx"):
        assert run(*given, "--output", f"out.{form}").exit_code == 0
    for text in (pdf_text("out.pdf"), run(*given).stdout):
        assert [word for word in (*words, own) if word not in text] == []
    assert own in Path("out.csv").read_text(encoding="utf-8")
    assert own in json.dumps(json.loads(Path("out.json").read_text()))


def test_what_is_refused(fleet, monkeypatch):
    monkeypatch.setenv("FLEETRISK_STORE", str(fleet.path))
    monkeypatch.setattr("fleetrisk.reports.pdf.MOST_ROWS", 2)
    for command, words in {
        "status --engine E9": "The nearest is",
        "status --engine E2 --format pdf": "needs --output",
        "trace NEW1 --engine E1": "or filters",
        "trace --output long.pdf": "Narrow it",
    }.items():
        assert words in run(*command.split()).stderr
    assert not Path("long.pdf").exists()
