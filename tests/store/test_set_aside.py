"""With quarantine, a file that is refused whole is set aside, and the daily job goes on."""

import datetime as dt

import openpyxl
import pytest

from fleetrisk import BatchRefused, FleetRiskError
from fleetrisk.intake import files, limits
from fleetrisk.intake.loose_words import words_in
from fleetrisk.intake.sheet import Unreadable
from tests.store.support import live
from tests.support.ledger import CATALOGUE, ONE_DISC, Ledger, by_serial, run

HOLD = {"quarantine": True}
DAY = "2025-02-02"
DISCS = ONE_DISC + "2025-01-01,D,AB-012,0,0,E1\n2025-01-01,D,125,0,0,E2\n"
FLIGHT = "date,engine,hours,cycles\n2025-02-01,E1,3,2\n"
RIDDLE = "Qa,Qb,Qc,Qd\n2025-02-01,D,ab 12,crack\n"
MENDED = "date,part_number,serial,result\n2025-02-01,D,AB-012,crack\n"
LATE_PART = "date,part_number,serial,csn,tsn,engine\n2025-01-01,D,S9,5,5,E1\n"


@pytest.fixture
def inbox(ledger):
    ledger.start(parts=DISCS)
    (ledger.folder / "inbox").mkdir()
    return Ledger(ledger.folder / "inbox")


def daily(ledger, inbox, **options):
    return ledger.fleet.daily(inbox.folder, as_of=DAY, **(HOLD | options))


def set_aside(ledger):
    waiting = ledger.fleet.store_quarantine().to_pylist()
    return [row["file"].rpartition("/")[2] for row in waiting if row["row"] is None]


def flagged(ledger):
    return {serial for serial, row in ledger.assess(DAY).items() if "quarantined" in row["flags"]}


@pytest.mark.thorough
def test_the_rest_is_assessed_and_every_report_has_the_alert(ledger, inbox):
    inbox.write(flight=FLIGHT, log=RIDDLE + "12.5,E2,,\n")
    with pytest.raises(BatchRefused):
        daily(ledger, inbox, quarantine=False)
    summary = daily(ledger, inbox)
    assert (summary["ingest"]["added"], summary["assess"]["alerts"]) == (1, 1)
    (warning,) = ledger.fleet.run_info()["warnings"]
    assert "log.csv" in warning and "It names engine E2" in warning
    parts = by_serial(ledger.fleet.parts())
    assert [serial for serial in parts if "quarantined" in parts[serial]["flags"]] == ["AB-012"]
    findings = ledger.findings("quarantined")
    assert {(f["serial"], f["severity"]) for f in findings} == {
        ("AB-012", "alert"),
        (None, "alert"),
    }
    assert all("log.csv" in finding["detail"] for finding in findings)

    store = ("--store", ledger.fleet.path)
    for command in ("near-limit", "due", "fleet", "check"):
        result = run(command, "--fail-on-alert", *store)
        assert result.exit_code == 3 and "log.csv" in result.stderr, command
    assert "log.csv" in run("part", "AB-012", *store).stdout
    assert "1 file set aside" in run("store", "quarantine", *store).stdout
    again = run("daily", inbox.folder, "--as-of", DAY, "--quarantine", "--fail-on-alert", *store)
    assert again.exit_code == 3 and "Still set aside" in again.stdout
    assert len(ledger.fleet.store_log()) == 2 and ledger.fleet.store_verify()["ok"]


@pytest.mark.thorough
def test_a_dismissed_file_is_not_raised_again(ledger, inbox):
    inbox.write(log=RIDDLE, copy=RIDDLE)
    assert ledger.fleet.ingest(inbox.folder, **HOLD)["batch"] == 2
    assert set_aside(ledger) == ["copy.csv"]
    with pytest.raises(FleetRiskError, match="No file called other"):
        ledger.fleet.store_retract(file="other.csv", reason="not ours")
    assert ledger.fleet.store_retract(file="copy.csv", reason="not ours")["dismissed"]
    assert "dismissed" in ledger.fleet.ingest(inbox.folder, **HOLD)["warnings"][0]
    summary = daily(ledger, inbox, quarantine=False)
    assert (summary["assess"]["alerts"], summary["assess"]["warnings"]) == (0, [])


@pytest.mark.thorough
def test_the_same_bytes_with_a_profile_mend_it_until_that_is_retracted(ledger, tmp_path):
    ledger.start(options=HOLD, parts=DISCS, log=RIDDLE.replace("ab 12", "S1"))
    profile = tmp_path / "profile.toml"
    profile.write_text(
        'kind = "inspections"\n[columns]\ndate = "Qa"\npart_number = "Qb"\nserial = "Qc"\n'
        'result = "Qd"\n'
    )
    summary = ledger.fleet.ingest("log.csv", profile=profile)
    assert (len(summary["mended"]), set_aside(ledger)) == (1, [])
    assert ledger.fleet.ingest("log.csv", **HOLD)["set_aside"] == []
    ledger.fleet.store_retract(summary["batch"], reason="the wrong profile")
    assert set_aside(ledger) == ["log.csv"]


@pytest.mark.thorough
def test_a_mended_copy_from_elsewhere_settles_the_one_in_the_inbox(ledger, inbox):
    ledger.fleet.ingest(inbox.write(log=RIDDLE), **HOLD)
    assert len(ledger.ingest(log=MENDED)["mended"]) == 1
    assert daily(ledger, inbox)["ingest"]["set_aside"] == set_aside(ledger) == []


@pytest.mark.thorough
def test_the_next_days_file_of_that_name_does_not_mend_it(ledger, inbox):
    ledger.ingest(HOLD, log=RIDDLE)
    summary = ledger.ingest(HOLD, log=MENDED.replace("AB-012", "S1"))
    assert "does not name AB-012" in summary["warnings"][0]
    ledger.ingest(HOLD, log=RIDDLE.replace("ab 12", "S1"))
    assert set_aside(ledger) == ["log.csv", "log.csv"]


@pytest.mark.parametrize("written", ["2025-02-01", "01/02/2025", "1 Feb 2025 10:30", "01FEB25"])
@pytest.mark.thorough
def test_the_next_days_flying_of_the_same_engine_does_not_mend_it(ledger, inbox, written):
    ledger.ingest(HOLD, flying=f"Qa,Qb,Qc,Qd\n{written},E1,3,2\n")
    summary = ledger.ingest(HOLD, flying=FLIGHT.replace("02-01", "02-02"))
    assert "it is of other dates" in summary["warnings"][0]
    assert set_aside(ledger) == ["flying.csv"]
    ledger.ingest(HOLD, flying=FLIGHT)
    assert set_aside(ledger) == []


def test_each_days_refused_workbook_keeps_its_own_alert(ledger, inbox):
    for day in (1, 2):
        book = openpyxl.Workbook()
        book.active.append(["Qa", "Qb", "Qc", "Qd"])
        book.active.append([dt.datetime(2025, 2, day, 9, 30), "E1", 3, 2])
        book.save(inbox.folder / "flying.xlsx")
        ledger.fleet.ingest(inbox.folder, **HOLD)
    assert set_aside(ledger) == ["flying.xlsx", "flying.xlsx"]


@pytest.mark.parametrize(
    ("refused", "waiting"),
    [
        (RIDDLE + "2025-02-01,D,S1,struck out\n", []),
        (RIDDLE + "2025-02-01,D,S1,crack\n2025-02-01,D,125,crack\n", ["log.csv"]),
        ("Qa,Qb\nAB-012,crack\nS1,crack\n", ["log.csv"]),
    ],
    ids=["a row is taken out", "most serials are missing", "no date shows that it is the same"],
)
@pytest.mark.thorough
def test_a_namesake_that_lacks_serials_mends_only_the_same_file(ledger, inbox, refused, waiting):
    ledger.ingest(HOLD, log=refused)
    assert "S1" in ledger.ingest(HOLD, log=MENDED)["warnings"][0]
    assert set_aside(ledger) == waiting


@pytest.mark.thorough
def test_a_file_that_is_still_being_copied_gives_one_alert_and_then_none(ledger, inbox):
    book = openpyxl.Workbook()
    for line in MENDED.splitlines():
        book.active.append(line.split(","))
    book.save(path := inbox.folder / "log.xlsx")
    whole = path.read_bytes()
    for length in (0, 100, 2000):
        path.write_bytes(whole[:length])
        ledger.fleet.ingest(inbox.folder, **HOLD)
        assert set_aside(ledger) == ["log.xlsx"]
    path.write_bytes(whole)
    assert (ledger.fleet.ingest(inbox.folder, **HOLD)["added"], set_aside(ledger)) == (1, [])


@pytest.mark.thorough
def test_dismissing_one_empty_file_silences_no_other(ledger, inbox):
    ledger.ingest(HOLD, first="")
    ledger.fleet.store_retract(file="first.csv", reason="nothing flew")
    ledger.ingest(HOLD, first="", second="")
    assert set_aside(ledger) == ["second.csv"]


@pytest.mark.thorough
def test_a_workbook_goes_in_whole_or_not_at_all_with_the_rows_that_awaited_it(
    ledger, inbox, monkeypatch
):
    book = openpyxl.Workbook()
    for name, text in {"flying": FLIGHT, "parts": LATE_PART}.items():
        sheet = book.create_sheet(name)
        for line in text.splitlines():
            sheet.append(line.split(","))
    book.save(inbox.folder / "book.xlsx")
    inbox.write(looks="date,part_number,serial,result,crack_mm\n2025-02-01 10:30,D,S9,crack,1.25\n")
    read_sheet = files.read_sheet

    def refusing(path, sheet, *arguments, **named):
        if sheet.name == "parts":
            raise Unreadable("it is beyond this release", "wait for the next")
        return read_sheet(path, sheet, *arguments, **named)

    with monkeypatch.context() as patch:
        patch.setattr(files, "read_sheet", refusing)
        first = daily(ledger, inbox)["ingest"]
    assert (first["added"], first["quarantined"], set_aside(ledger)) == (0, 1, ["book.xlsx"])

    second = daily(ledger, inbox)["ingest"]
    assert (second["added"], second["repaired"], len(ledger.fleet.store_quarantine())) == (3, 1, 0)
    assert by_serial(ledger.fleet.parts())["S9"]["status"] == "cracked"
    assert live(ledger.fleet, "inspections", "time::VARCHAR, crack_mm") == ("10:30:00", 1.25)
    assert ledger.fleet.ingest(inbox.folder)["batch"] is None and live(ledger.fleet) == (1, 2)
    assert ledger.fleet.store_verify()["ok"]


@pytest.mark.thorough
def test_a_serial_that_becomes_known_later_is_flagged_then(ledger, inbox):
    ledger.ingest(HOLD, log="Qa,Qb\nSee S/N:s-009 at once,x\n")
    ledger.ingest(late=LATE_PART)
    assert flagged(ledger) == {"S9"}


@pytest.mark.parametrize(
    "text",
    [CATALOGUE.replace("life_limit", "life_limt"), CATALOGUE.replace('"Wheel"', '"Drum"')],
    ids=["a wrong key", "a part number of two types"],
)
@pytest.mark.thorough
def test_a_faulty_catalogue_is_set_aside_whole_once_there_is_a_store(ledger, inbox, text):
    summary = ledger.ingest(HOLD, revised=text.replace("= 10000", "= 9000"), flight=FLIGHT)
    assert (summary["added"], set_aside(ledger)) == (1, ["revised.toml"])
    assert live(ledger.fleet, "catalogue", "max(batch)") == (1,)


def test_a_file_with_too_many_faults_to_list_is_set_aside(ledger, inbox, monkeypatch):
    monkeypatch.setattr(limits, "PROBLEMS_PER_FILE", 2)
    summary = ledger.ingest(HOLD, flying=FLIGHT + "2025-02-02,E1,3,many\n" * 3)
    assert (summary["added"], summary["quarantined"], set_aside(ledger)) == (0, 0, ["flying.csv"])


@pytest.mark.thorough
def test_a_new_store_with_nothing_else_says_why_it_cannot_be_assessed(ledger, tmp_path):
    (tmp_path / "inbox").mkdir()
    (inbox := Ledger(tmp_path / "inbox")).write(log=RIDDLE)
    assert ledger.fleet.ingest(inbox.folder, dry_run=True, **HOLD)["set_aside"]
    assert not ledger.fleet.path.exists()
    with pytest.raises(FleetRiskError, match=r"no parts.*Set aside.*log\.csv"):
        daily(ledger, inbox)


def test_a_wrong_command_is_still_refused(ledger, inbox):
    with pytest.raises(BatchRefused, match="no such file"):
        ledger.fleet.ingest("absent.csv", **HOLD)


@pytest.mark.parametrize(
    ("name", "content"),
    [
        ("open quote.csv", b'a,b\n"AB-012,x\n'),
        ("zeros.csv", b"a,b\0\nAB-012,x\n"),
        ("wide.jsonl", "{broken AB-012".encode("utf-16")),
        ("order.toml", b'[[directive]\nparts = [{serial = "AB-012"}]'),
    ],
)
def test_serials_are_found_in_a_file_that_has_no_grid(tmp_path, name, content):
    (tmp_path / name).write_bytes(content)
    assert "AB-012" in words_in(tmp_path / name, None)


def test_serials_are_found_on_a_page_and_in_its_notes(tmp_path):
    from reportlab.pdfgen.canvas import Canvas

    page = Canvas(str(tmp_path / "sheet.pdf"))
    page.drawString(50, 700, "Fan disc AB-012")
    page.textAnnotation("S77 is cracked", Rect=(50, 600, 250, 620))
    page.rotate(90)
    page.drawString(300, -300, "Spool CD-345")
    page.save()
    assert {"AB-012", "S77", "CD-345"} <= set(words_in(tmp_path / "sheet.pdf", None))
