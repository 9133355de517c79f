"""Files that an earlier release stored, and that this one reads otherwise.

The earlier release is this one with another version and a reader that is bent on purpose.
"""

import shlex
import shutil
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path

import pytest

from fleetrisk import BatchRefused, Fleet, FleetRiskError
from fleetrisk.intake.sheet import Unreadable
from tests.store.support import live, reading_as, with_cells
from tests.support.ledger import Ledger, run

DAY = "2025-02-10"
FLYING = "date,engine,hours,cycles\n2025-02-01,E1,1.5,1\n2025-02-01,E1,1.5,1\n2025-02-02,E1,2.5,1\n"
CRACK = "date,part_number,serial,method,result\n2025-02-01,D,S1,ECI,crack\n"
SHEET = "date,part_number,serial,csn,tsn,life_limit\n2025-01-01,X,S2,14620,1,15000\n"


@contextmanager
def earlier_release(change=lambda source: [source]):
    with pytest.MonkeyPatch.context() as patch, reading_as(change):
        for module in ("store.events", "ingestion.offers"):
            patch.setattr(f"fleetrisk.{module}.code_version", lambda: "0.0.9+old")
        yield


def whole_hours(source):
    return [with_cells(source, hours=1)]


def as_sheet(source):
    return [with_cells(source, "parts", csn=1000)]


def refusing(source):
    raise Unreadable("a note says 'voided'", "say what it is")


def flown(ledger):
    return live(ledger.fleet, "usage", "count(*), sum(hours)")


def follow(warning, line=-1):
    """Run the command that ends the warning, or that is on another line, as it is printed."""
    program, *words = shlex.split(warning.splitlines()[line])
    assert program == "fleetrisk"
    return run(*words)


def notices(summary):
    return [each for each in summary["warnings"] if "reads it differently" in each]


@pytest.fixture
def inbox(ledger):
    ledger.start()
    (ledger.folder / "the inbox").mkdir()
    return Ledger(ledger.folder / "the inbox")


@pytest.mark.thorough
def test_the_stored_reading_stands_under_any_name_until_it_is_corrected(ledger, inbox):
    with earlier_release(whole_hours):
        ledger.ingest(flying=FLYING)
    summary = ledger.ingest(renamed=FLYING, other=CRACK)
    assert (summary["added"], flown(ledger)) == (1, (3, 3))
    (notice,) = notices(summary)
    assert "hours add up to 5.5, not 3" in notice and "batch 2" in notice
    assert notices(ledger.ingest(flying=FLYING))

    assert follow(notice).exit_code == 0 and flown(ledger) == (3, 5.5)
    again = ledger.ingest(flying=FLYING)
    assert (again["batch"], notices(again)) == (None, [])
    ledger.fleet.store_retract(4, reason="back to the first reading")
    assert flown(ledger) == (3, 3) and notices(ledger.ingest(flying=FLYING))
    assert ledger.fleet.store_verify()["ok"]


@pytest.mark.thorough
def test_a_hidden_crack_is_named_and_a_correction_changes_the_kind(ledger, inbox):
    with earlier_release(as_sheet):
        ledger.ingest(log=CRACK)
    (notice,) = notices(ledger.ingest(log=CRACK))
    assert "D serial S1 as cracked, WHICH THE STORED READING HIDES" in notice
    follow(notice)
    counts = [live(ledger.fleet, kind, "count(*)")[0] for kind in ("parts", "inspections")]
    assert counts == [1, 1]


@pytest.mark.parametrize(("stored", "shown"), [(20000, "20,000"), (None, "blank")])
@pytest.mark.thorough
def test_a_lower_limit_is_named(ledger, inbox, stored, shown):
    with earlier_release(lambda source: [with_cells(source, life_limit=stored)]):
        ledger.ingest(sheet=SHEET)
    (notice,) = notices(ledger.ingest(sheet=SHEET))
    assert f"LOWER LIMIT for X serial S2 (15,000 cycles, not {shown})" in notice


@pytest.mark.thorough
def test_order_tables_and_the_words_of_a_verdict_are_no_difference(ledger, inbox):
    def split_and_reversed(source):
        rows = [source.table.slice(0, 2), source.table.slice(2)]
        return [replace(source, table=table) for table in reversed(rows) if len(table)]

    with earlier_release(split_and_reversed):
        ledger.ingest(flying=FLYING, log=CRACK)
    with reading_as(lambda source: [with_cells(source, findings="Crack")]):
        summary = ledger.ingest(flying=FLYING, log=CRACK)
    assert (summary["batch"], summary["warnings"], flown(ledger)) == (None, [], (3, 5.5))


@pytest.mark.thorough
def test_a_file_that_is_now_refused_stands_and_is_not_set_aside(ledger, inbox):
    with earlier_release():
        ledger.ingest(flying=FLYING)
    with reading_as(refusing):
        for options in ({}, {"quarantine": True}):
            summary = ledger.ingest(options, flying=FLYING)
            assert "refused, because a note says 'voided'" in notices(summary)[0]
        with pytest.raises(BatchRefused):
            ledger.ingest({"correct": True}, flying=FLYING)
        assert ledger.ingest({"correct": True, "quarantine": True}, flying=FLYING)["batch"] is None
    assert flown(ledger) == (3, 5.5)


@pytest.mark.thorough
def test_a_refusals_notice_gives_the_retraction_of_that_file_alone(ledger, inbox):
    with earlier_release():
        ledger.ingest(flying=FLYING, log=CRACK)
    with reading_as(refusing):
        (notice,) = notices(ledger.ingest(flying=FLYING))
    ledger.ingest(mended=FLYING.replace("2.5", "4"))
    assert flown(ledger) == (4, 9.5)

    assert "withdraws 1 record. 2 stay" in follow(notice, line=1).stdout
    assert (flown(ledger), live(ledger.fleet, "inspections", "count(*)")) == ((3, 7), (1,))
    with reading_as(refusing), pytest.raises(BatchRefused):
        ledger.ingest(flying=FLYING)
    with pytest.raises(FleetRiskError, match="already retracted"):
        ledger.fleet.store_retract(2, file="flying.csv", reason="again")
    assert ledger.fleet.store_verify()["ok"]


@pytest.mark.thorough
def test_retracting_a_stored_file_needs_its_batch_and_warns_of_a_crack(ledger, inbox):
    ledger.ingest(log=CRACK)
    with pytest.raises(FleetRiskError, match="give its batch too"):
        ledger.fleet.store_retract(file="log.csv", reason="not ours")
    done = ledger.fleet.store_retract(2, file="log.csv", reason="not ours")
    assert "withdraws the crack of D serial S1" in done["warnings"][0]
    assert "Give --correct" in ledger.ingest(log=CRACK)["warnings"][0]
    assert ledger.ingest({"correct": True}, log=CRACK)["added"] == 1


@pytest.mark.thorough
def test_the_option_that_a_refusal_asks_for_replaces_and_never_adds(ledger, inbox):
    text = FLYING.replace("cycles\n", "cycles,wo\n").replace(",1\n", ",1,x\n")
    with earlier_release(whole_hours):
        ledger.ingest(flying=text)
    assert ledger.ingest({"ignore": ["wo"]}, flying=text)["added"] == 0
    ledger.ingest({"ignore": ["wo"], "correct": True}, flying=text)
    assert flown(ledger) == (3, 5.5)
    again = ledger.ingest(flying=text)
    assert (again["added"], notices(again)) == (0, [])


@pytest.mark.thorough
def test_one_file_for_a_second_engine_is_no_second_telling(ledger, inbox):
    text = FLYING.replace("engine,", "").replace("E1,", "")
    with earlier_release(whole_hours):
        ledger.ingest({"set": {"engine": "E1"}}, flying=text)
    ledger.ingest({"set": {"engine": "E2"}, "correct": True}, flying=text)
    assert flown(ledger) == (6, 8.5)
    follow(notices(ledger.ingest({"set": {"engine": "E1"}}, flying=text))[0])
    assert flown(ledger) == (6, 11)


@pytest.mark.thorough
def test_a_second_profile_for_the_same_flying_warns_that_both_readings_count(ledger, inbox):
    def ingest_as(name, unit):
        (profile := ledger.folder / f"{name}.toml").write_text(
            f'kind = "usage"\n[columns]\ndate = "Qa"\nengine = "Qb"\nhours = "Qc"\n'
            f'cycles = "Qd"\n[units]\nhours = "{unit}"\n'
        )
        summary = ledger.ingest({"profile": profile}, log="Qa,Qb,Qc,Qd\n2025-02-01,E1,15,2\n")
        return [each for each in summary["warnings"] if "BOTH READINGS" in each]

    assert ingest_as("wrong", "hours") == ingest_as("wrong too", "hours") == []
    warnings = ingest_as("right", "tenths")
    assert "hours add up to 1.5, not 15" in warnings[0] and flown(ledger) == (2, 16.5)
    for warning in warnings:
        follow(warning)
    assert flown(ledger) == (1, 1.5)


@pytest.mark.thorough
def test_an_export_that_has_grown_since_adds_only_its_new_rows(ledger, inbox):
    with earlier_release(whole_hours):
        ledger.ingest(flying=FLYING)
    summary = ledger.ingest(flying=FLYING + "2025-02-02,E1,1,1\n")
    assert flown(ledger) == (4, 4)
    follow(notices(summary)[0])
    assert flown(ledger) == (4, 6.5)


@pytest.mark.thorough
def test_a_correction_keeps_a_held_row_and_what_another_file_gives(ledger, inbox):
    faulty = CRACK.replace("crack", "clear") + "someday,D,S1,ECI,crack\n"
    with earlier_release(lambda source: [with_cells(source, result="crack")]):
        ledger.ingest({"quarantine": True}, log=faulty)
    ledger.ingest(true_crack=CRACK + "2025-02-05,D,S1,ECI,failed\n")
    follow(notices(ledger.ingest(log=faulty))[0])
    results = live(ledger.fleet, "inspections", "list(result ORDER BY result)")
    assert results == (["clear", "crack", "failed"],)
    assert len(ledger.fleet.store_quarantine()) == 1


@pytest.mark.thorough
def test_a_correction_warns_of_a_crack_that_it_withdraws(ledger, inbox):
    clear = CRACK.replace("crack", "clear")
    with earlier_release(lambda source: [with_cells(source, result="crack")]):
        ledger.ingest(log=clear)
    assert "withdraws the crack of D serial S1" in str(ledger.ingest({"correct": True}, log=clear))


@pytest.mark.thorough
def test_daily_says_so_once_of_the_inbox_of_other_files_and_of_uploads(ledger, inbox, monkeypatch):
    (uploads := ledger.fleet.path / "uploads/20250201-abcd").mkdir(parents=True)
    with earlier_release(whole_hours):
        ledger.fleet.ingest(inbox.write(flying=FLYING, log=CRACK))
        ledger.fleet.ingest(Ledger(uploads).write(sent=FLYING.replace("E1", "E2")))
        ledger.ingest({"date_order": "dmy"}, own="date,engine,hours,cycles\n03/02/2025,E1,2,1")
        ledger.ingest(gone=FLYING.replace("E1", "E3"))
    Path("gone.csv").write_text("something else")
    (inbox.folder / "flying.csv").rename(inbox.folder / "it's renamed.csv")
    fleet = Fleet(shutil.move(ledger.fleet.path, "moved"))

    summary = fleet.daily(inbox.folder, as_of=DAY)
    names = [Path(each["file"]).name for each in summary["read_differently"]]
    assert names == ["it's renamed.csv", "sent.csv", "own.csv"]
    assert "add up to 5.5" in Path(summary["reports"], "summary.html").read_text()
    with reading_as(lambda source: pytest.fail("It was read again.")):
        assert fleet.daily(inbox.folder, as_of=DAY)["ingest"]["warnings"] == []
    kept = Path(summary["reports"], "read-differently.txt").read_text(encoding="utf-8")
    assert kept.count("reads it differently") == 3

    fleet = Fleet(fleet.path.absolute())
    monkeypatch.chdir(inbox.folder)
    assert [follow(each).exit_code for each in notices(summary["ingest"])] == [0, 0, 0]
    assert live(fleet, "usage", "count(*), sum(hours)") == (10, 5.5 + 5.5 + 2 + 3)
