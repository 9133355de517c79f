"""Nothing is lost and nothing is doubled. Totals are worked from the rows; S1 opens at 1,000."""

import datetime as dt
import json
import re
import time
from collections import Counter

import duckdb
import pytest

from fleetrisk import Fleet, FleetRiskError
from fleetrisk.arguments import batch_or_time
from fleetrisk.store.events import open_events
from tests.store.support import live
from tests.support.ledger import CATALOGUE, ONE_DISC, run

USAGE = "date,engine,hours,cycles\n"
WITH_IDS = "date,engine,hours,cycles,record_id\n"
FLIGHT = "2025-02-01,E1,1,{}\n".format
CORRECT = {"correct": True}


def flown(ledger, **options):
    return ledger.assess(**options)["S1"]["csn"] - 1000


def test_a_bad_row_refuses_the_batch_and_every_problem_is_listed(ledger):
    problems = ledger.refusal(
        catalogue=CATALOGUE,
        parts=ONE_DISC + "2025-01-01,D,S2,many,5,E1\n2025-01-01,D,S1,7,7,E1\n",
        usage=USAGE + FLIGHT(1) + "2025-02-30,E1,-1,1\n",
        looks="date,part_number,serial,method,result\n2025-02-01,D,S2,ECI,clear\n2025-02-01,D,s1,ECI,clear",
        moves="date,action,module_serial,engine\n2025-02-01,install,M1,E1",
        rates="date,part_type,per_hour,per_cycle\n2025-01-01,Disk,0,2",
    )
    assert [(p.file.rpartition("/")[2], p.row, p.column) for p in problems] == [
        ("looks.csv", 3, "serial"),
        ("moves.csv", 2, "module_serial"),
        ("parts.csv", 3, "csn"),
        ("parts.csv", 4, "serial"),
        ("rates.csv", 2, "part_type"),
        ("usage.csv", 3, "date"),
        ("usage.csv", 3, "hours"),
    ]
    assert "the nearest is D serial S1" in problems[0].cause
    assert all(problem.fix for problem in problems)
    assert not ledger.fleet.path.exists()


@pytest.mark.thorough
def test_a_dry_run_stores_nothing(ledger):
    summary = ledger.start(options={"dry_run": True})
    assert (summary["batch"], summary["added"], ledger.fleet.path.exists()) == (None, 3, False)
    ledger.start()
    summary = ledger.ingest({"dry_run": True}, parts=ONE_DISC, usage=USAGE + FLIGHT(1))
    assert (summary["added"], summary["already_known"]) == (1, 1)
    assert len(ledger.fleet.store_log()) == 1


@pytest.mark.thorough
def test_equal_rows_are_flights_within_a_file_and_repeats_across_files(ledger):
    first = ledger.start(a=USAGE + FLIGHT(1) * 2, b=USAGE + FLIGHT(1) + FLIGHT(10))
    again = ledger.start(a=USAGE + FLIGHT(1) * 2)
    more = ledger.ingest(c="FC;FH;ESN;Date\n" + "1,0;1:00;E1;01-Feb-25\n" * 3)
    counts = [
        (each["batch"], each["added"], each["already_known"]) for each in (first, again, more)
    ]
    assert counts == [(1, 6, 1), (None, 0, 5), (2, 1, 2)]
    assert flown(ledger) == 13


@pytest.mark.thorough
def test_loose_ends_are_kept_and_warned_of(ledger):
    summary = ledger.start(
        parts=ONE_DISC + "2025-01-01,X,S9,1,1,E1", usage=USAGE + "2025-02-01,0E1,1,5"
    )
    assert "0E1 (did you mean E1?)" in summary["warnings"][0]
    assert "make their parts unknown: X" in summary["warnings"][1]
    ledger.ingest(later="date,part_number,serial,csn,tsn,engine\n2025-01-01,D,S2,0,0,0E1")
    assert ledger.assess()["S2"]["csn"] == 5


@pytest.mark.thorough
def test_corrections_and_their_retraction(ledger):
    version = (WITH_IDS + "2025-02-01,E1,1,{},F1\n").format
    ledger.start(a=version(1))
    assert "--correct" in ledger.refusal(b=version(2))[0].fix
    assert "also given" in ledger.refusal(CORRECT, b=version(2), c=version(4))[0].cause
    ledger.ingest(CORRECT, a=version(1), b=version(2))
    assert "did not count" in ledger.ingest(a=version(1))["warnings"][0]
    ledger.ingest(CORRECT, c=version(4))
    assert live(ledger.fleet)[1] == 4
    ledger.fleet.store_retract(2, reason="the middle one")
    assert live(ledger.fleet)[1] == 4
    ledger.fleet.store_retract(3, reason="the last one")
    assert live(ledger.fleet)[1] == 1
    ledger.fleet.store_retract(record_id="F1", reason="never flown")
    assert flown(ledger) == 0
    assert [flown(ledger, known_at=batch) for batch in (1, 2)] == [1, 2]


@pytest.mark.thorough
def test_retracting_a_batch_keeps_what_a_later_file_also_brought(ledger):
    ledger.start()
    ledger.ingest(a=USAGE + FLIGHT(1) + FLIGHT(2))
    ledger.ingest(b=USAGE + FLIGHT(2) + FLIGHT(4))
    ledger.ingest(c=USAGE + FLIGHT(2) + FLIGHT(8))
    assert ledger.fleet.store_retract(2, reason="wrong") == {"batch": 5, "withdrawn": 1, "kept": 1}
    assert flown(ledger) == 14
    assert ledger.fleet.part("S1")["usage"]["batch"].to_pylist() == [3, 3, 4]
    ledger.fleet.store_retract(3, reason="wrong too")
    assert live(ledger.fleet)[1] == 10
    assert ledger.ingest(a=USAGE + FLIGHT(1) + FLIGHT(2))["added"] == 1
    assert flown(ledger) == 11
    assert ledger.fleet.store_verify()["ok"]
    for batch, message in (
        (2, "already retracted"),
        (5, "itself a retraction"),
        (99, "no batch 99"),
    ):
        with pytest.raises(FleetRiskError, match=message):
            ledger.fleet.store_retract(batch, reason="again")


@pytest.mark.thorough
def test_a_retracted_record_does_not_come_back_unasked(ledger):
    ledger.start(a=USAGE + FLIGHT(1) + FLIGHT(2))
    with pytest.raises(FleetRiskError, match="More than one record"):
        ledger.fleet.store_retract(1, row=2, reason="which?")
    ledger.fleet.store_retract(file="a.csv", row=2, reason="a taxi run")
    assert ledger.ingest(a=USAGE + FLIGHT(1) + FLIGHT(2))["added"] == 0
    assert flown(ledger) == 2
    assert ledger.ingest(CORRECT, a=USAGE + FLIGHT(1) + FLIGHT(2))["added"] == 1


@pytest.mark.thorough
def test_a_part_whose_sheet_is_retracted_stays_in_sight(ledger):
    ledger.start(parts=ONE_DISC.replace("E1", ""))
    ledger.ingest(moves="date,action,part_number,serial,engine\n2025-02-01,install,D,S1,E1")
    ledger.fleet.store_retract(file="parts.csv", row=2, reason="wrong counters")
    assert ledger.assess()["S1"]["status"] == "unknown"
    ledger.fleet.store_export("out")
    assert Fleet("again").ingest("out")["added"] == 4


@pytest.mark.thorough
def test_a_tighter_soft_time_does_not_reset_csli_in_the_past(ledger):
    disc = CATALOGUE.split("\n\n")[0]
    ledger.start(
        revision=disc.replace("1500", "500").replace(
            "risk_limit", "effective = 2025-06-01\nrisk_limit"
        ),
        looks="date,part_number,serial,method,result\n2025-02-01,D,S1,ECI,clear",
    )
    assert ledger.assess()["S1"]["csli"] == 1000


@pytest.mark.thorough
def test_catalogue_revisions_and_replacements(ledger):
    ledger.start(usage=USAGE + FLIGHT(10) + "2025-07-01,E1,1,100\n")
    disc = CATALOGUE.split("\n\n")[0]
    revision = disc.replace(
        "life_limit = 10000", "life_limit = 1200\nper_cycle = 2\neffective = 2025-06-01"
    )
    ledger.ingest(revision=revision)
    before, after = ledger.assess("2025-05-31")["S1"], ledger.assess()["S1"]
    assert (before["life_remaining"], after["life_remaining"]) == (8990, 1200 - 1000 - 10 - 200)

    warnings = ledger.ingest(edit=disc.replace("life_limit = 10000", "life_limit = 9000"))[
        "warnings"
    ]
    assert "replaces its entry from batch 1" in warnings[0]
    assert "only until its revision of 2025-06-01" in warnings[1]
    assert ledger.start()["added"] == 0
    assert ledger.assess("2025-05-31")["S1"]["life_limit"] == 9000
    assert "belongs to both" in ledger.refusal(other=disc.replace('"Disc"', '"Other"'))[0].cause


@pytest.mark.thorough
def test_two_rates_for_one_day_need_a_correction(ledger):
    rate = "date,part_type,per_hour,per_cycle\n2025-01-01,Disc,0,{}".format
    ledger.start(rates=rate(3), usage=USAGE + FLIGHT(1))
    assert "--correct" in ledger.refusal(rates=rate(2))[0].fix
    ledger.ingest(CORRECT, rates=rate(2))
    assert ledger.assess()["S1"]["life_used"] == 1002


@pytest.mark.thorough
def test_known_at_reproduces_a_run(ledger):
    ledger.start(a=USAGE + FLIGHT(1))
    then, moment = ledger.assess(), dt.datetime.now(dt.UTC)
    assert not ledger.fleet.run_info()["stale"]
    ledger.ingest(b=USAGE + FLIGHT(2), catalogue=CATALOGUE.replace("10000", "9000"))
    ledger.fleet.store_retract(file="a.csv", row=2, reason="wrong")
    assert ledger.fleet.run_info()["stale"]
    assert ledger.assess() != then
    assert ledger.assess(known_at=1) == ledger.assess(known_at=moment.isoformat()) == then
    assert ledger.fleet.parts(run=1) == ledger.fleet.parts()
    with pytest.raises(FleetRiskError, match="Nothing was known"):
        ledger.assess(known_at="2020-01-01")


@pytest.mark.thorough
def test_rows_are_only_ever_added(ledger):
    def everything():
        with duckdb.connect(str(ledger.fleet.path / "events.duckdb"), read_only=True) as database:
            tables = [name for (name,) in database.execute("SHOW TABLES").fetchall()]
            return Counter(
                (t, row) for t in tables for row in database.execute(f"FROM {t}").fetchall()
            )

    ledger.start(a=WITH_IDS + "2025-02-01,E1,1,1,F1\n")
    before = everything()
    ledger.ingest(CORRECT, a=WITH_IDS + "2025-02-01,E1,1,2,F1\n")
    ledger.fleet.store_retract(1, reason="all of it")
    assert before < everything()


def test_a_newer_format_is_refused_untouched(ledger):
    ledger.start()
    (ledger.fleet.path / "store.json").write_text(json.dumps({"format": 4}))
    for attempt in (ledger.start, ledger.assess, ledger.fleet.parts, ledger.fleet.store_log):
        with pytest.raises(FleetRiskError, match=r"format 4.*Upgrade fleetrisk"):
            attempt()


@pytest.mark.thorough
def test_odd_paths_and_hostile_text(tmp_path):
    folder = tmp_path / "a[1] 'b' engine=x*"
    folder.mkdir()
    serial = "x'); DROP TABLE parts; -- $as_of {kind}"
    (folder / "p[1].csv").write_text(ONE_DISC.replace("S1", serial).replace("E1", serial))
    (folder / "c.toml").write_text(CATALOGUE)
    fleet = Fleet(folder / "store")
    fleet.ingest(folder)
    fleet.assess("2025-02-01")
    assert fleet.ingest(folder)["added"] == 0
    assert fleet.part(serial)["engine"] == fleet.parts(engine=serial)["serial"][0].as_py() == serial


def test_a_path_that_the_database_cannot_use_is_refused_as_such(ledger, tmp_path):
    with pytest.raises(FleetRiskError, match=r"that path has a '\?'"):
        Fleet(tmp_path / "which?" / "store").ingest(ledger.write(parts=ONE_DISC))
    assert not (tmp_path / "which?").exists()


def test_known_at_takes_the_time_that_the_log_prints(ledger, monkeypatch, caplog):
    ledger.start()
    (shown,) = re.findall(r"[\d-]+ [\d:]+ UTC", run("store", "log", "--store", "store").stdout)
    try:
        monkeypatch.setenv("TZ", "EST5")
        time.tzset()
        with open_events(ledger.fleet._folder, "a test") as events:
            for text in (shown, shown[:16] + " UTC"):
                assert events.look_back(batch_or_time(text)) == 1
            assert "this machine's time" not in caplog.text
            events.look_back(batch_or_time(shown.removesuffix(" UTC")))
            assert "this machine's time" in caplog.text
    finally:
        monkeypatch.undo()
        time.tzset()


@pytest.mark.thorough
def test_a_retraction_says_that_it_withdraws_a_crack_or_a_scrapping(ledger):
    ledger.start()
    ledger.ingest(
        looks="date,part_number,serial,method,result\n2025-02-01,D,S1,ECI,crack",
        moves="date,action,part_number,serial\n2025-02-02,scrap,D,S1",
    )
    said = run(
        "store", "retract", "--file", "looks.csv", "--row", 2, "--reason", "x", "--store", "store"
    )
    assert "withdraws the crack of D serial S1 (2025-02-01)" in said.stdout
    (warning,) = ledger.fleet.store_retract(2, reason="x")["warnings"]
    assert "withdraws the scrapping of D serial S1 (2025-02-02)" in warning


def test_a_part_with_a_limit_of_its_own_is_not_called_unknown(ledger, tmp_path):
    summary = ledger.ingest(
        catalogue='[[part_type]]\nname = "Plain"\npart_numbers = ["P"]\nlife_limit = 100',
        parts="""
        date,part_number,serial,csn,tsn,life_limit,hours_limit,ratings,description
        2025-01-01,P,1,1,1,,,,Stage 1.0
        2025-01-01,CYCLES,1,1,1,100,,,
        2025-01-01,HOURS,1,1,1,,100,,
        2025-01-01,RATED,1,1,1,,,B=1/100,
        2025-01-01,BARE,1,1,1,,,,
        """,
    )
    (warning,) = (each for each in summary["warnings"] if "not in the catalogue" in each)
    assert warning.endswith("unknown: BARE.")
    assert ledger.fleet.store_export(tmp_path / "out") == {"catalogue.toml": 1, "parts.csv": 5}
    assert ledger.fleet.ingest(tmp_path / "out")["added"] == 0


@pytest.mark.thorough
def test_a_log_with_no_part_numbers_takes_them_from_the_store(ledger):
    ledger.start()
    ledger.ingest(log="Inspection date,Serial No,Method,Verdict\n2025-02-01,S1,FPI,Cracked")
    assert ledger.assess()["S1"]["status"] == "cracked"
