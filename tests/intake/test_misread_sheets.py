"""Sheets and flying logs in which a limit, a count, a row or an engine is easily lost."""

from pathlib import Path

import pytest

from fleetrisk.intake.loose_words import words_in
from tests.intake.sheets import WRITERS, grid
from tests.intake.support import as_text, cycles_left, problems, read, records

TOP = "ESN,880123,Date,30 Apr 2026\n\n"
PART = "\n\nP/N,S/N,CSN,Limit\nF-100,A0001,12000,20000"


def column(name, content, **options):
    return [row.get(name) for row in records(content, **options)]


@pytest.mark.parametrize(
    "remarks", [("", "Repaired 2021"), ("Life limit per ESM", "Inspection due"), ("OH", "OH")]
)
def test_a_remark_never_costs_a_part_its_cycles_at_a_rating(remarks):
    (row,) = records(
        TOP
        + "P/N,S/N,Rating,Cycles Used,Limit,Remarks\n"
        "F-100,A0001,B,8000,20000,{}\n,,C,4000,16000,{}".format(*remarks)
    )
    assert cycles_left(row) == 20000 * (1 - 8000 / 20000 - 4000 / 16000)


@pytest.mark.parametrize("conditions", [("OH", "OH"), ("", "Overhauled")])
def test_work_that_was_done_never_costs_a_part_its_hours(conditions):
    (row,) = records(
        TOP
        + "P/N,S/N,Unit,Since New,Limit,Condition\n"
        "F-100,A0001,Cycles,8000,20000,{}\n,,Hours,14000,15000,{}".format(*conditions)
    )
    assert (row["tsn"], row["hours_limit"]) == ("14000", "15000")


def test_a_further_row_that_is_another_tasks_is_reported():
    (source,), _ = read(
        TOP + "P/N,S/N,Unit,Used,Limit,Remarks\n"
        "F-100,A0001,Cycles,8000,20000,\n,,Hours,400,5000,Overhaul"
    )
    assert "hours_limit" not in as_text([source])[0]
    assert source.skipped_rows == ["row 5: Overhaul (a task, and no life limit)"]


@pytest.mark.parametrize(("heading", "task"), [("Discard Interval", ""), ("Interval", "Discard")])
def test_an_interval_that_ends_the_parts_life_is_a_limit(heading, task):
    sheet = (
        f"P/N,S/N,Task,CSN,Life Limit,{heading},Remaining\n"
        f"F-100,A0001,{task},12000,20000,13000,1000\nH-200,B0002,{task},3000,15000,15000,12000"
    )
    assert column("life_limit", TOP + sheet) == ["13000", "15000"]


@pytest.mark.parametrize(("remark", "since"), [("Life limited", ""), ("Life limit per ESM", "400")])
def test_a_remark_does_not_make_an_inspections_interval_a_limit(remark, since):
    (row,) = records(
        f"{TOP}P/N,S/N,CSN,CSO,Life Limit,Interval,Remaining,Remarks\n"
        f"F-100,A0001,12000,{since},20000,3000,2600,{remark}"
    )
    assert row["life_limit"] == "20000"


@pytest.mark.parametrize(("left", "is_warned"), [(1000, True), (12500, False)])
def test_a_lower_interval_that_runs_from_new_is_not_passed_over_in_silence(left, is_warned):
    (source,), _ = read(
        f"{TOP}P/N,S/N,CSN,CSO,Life Limit,Hard Time,Remaining\n"
        f"F-100,A0001,12000,500,20000,13000,{left}"
    )
    assert any("Hard Time was taken for" in warning for warning in source.warnings) == is_warned
    assert bool(source.table["doubt"][0].as_py()) == is_warned


@pytest.mark.parametrize("heading", ["AD Limit", "Reduced Limit"])
def test_a_cut_limit_is_taken_or_asked_about(heading):
    sheet = (
        f"{TOP}P/N,S/N,CSN,Life Limit,{heading},Remaining\nF-100,A0001,12000,20000,13000,%d\n"
        "H-200,B0002,3000,15000,,12000\nL-300,C0003,3000,15000,,12000"
    )
    assert column("life_limit", sheet % 1000) == ["13000", "15000", "15000"]
    assert "more than one heading means life_limit" in problems(sheet % 8000)[0]


CARD = "Description,FAN DISK,HPT DISK\nP/N,F-100,H-200\nS/N,A0001,B0002\nCSN,12000,3000\n"
CARD += "Life Limit,20000,15000\n"


def test_every_card_of_a_sheet_is_read():
    second = CARD.replace("A0001,B0002", "A0003,B0004")
    assert column("serial", f"{TOP}{CARD}\n{second}") == ["A0001", "B0002", "A0003", "B0004"]


@pytest.mark.parametrize("between", ["TSO,,\n", "TSN,18000:30,4500:00\n", "\n"])
def test_a_card_is_read_to_its_end(between):
    rows = records(f"{TOP}{CARD}{between}Factor,1.5,2\n\nPrepared by,J Doe\nEngine CSN,21000")
    assert [cycles_left(row) for row in rows if "serial" in row] == [2000, 9000]


@pytest.mark.parametrize(
    "row",
    ["HPT DISK,UNK,UNK,UNK,", "HPT DISK,CF-200,BF-0002,3000,15000", "MIN SEAL,MIN-2,MIN-7,1,9"],
)
def test_a_part_is_not_taken_for_a_note_or_a_sum(row):
    sheet = f"{TOP}Description,P/N,S/N,CSN,Limit\nFAN DISK,F-100,A0001,12000,20000\n{row}"
    assert column("serial", sheet) == ["A0001", row.split(",")[2]]


def test_an_impeller_is_not_passed_over_as_an_assembly():
    sheet = "Description,P/N,S/N,CSN,Limit\nFAN DISK,F-100,A0001,12000,20000\n"
    (problem,) = problems(TOP + sheet + "IMPELLER ASSY,I-1,C0003,See note 1,15000")
    assert "'See note 1' is not a number" in problem


def test_a_word_that_has_no_english_is_a_heading():
    sheet = TOP + PART.strip() + "\nH-200,B0002,3000,15000\nAnzahl"
    assert column("serial", sheet) == ["A0001", "B0002"]


def test_a_date_that_is_due_is_no_date_of_fitting():
    sheet = "P/N,S/N,CSN,Limit,Initial Inspection Due Date\nF-100,A0001,12000,20000,2028-01-01"
    assert column("date", TOP + sheet) == ["2026-04-30"]


def test_a_part_in_stores_is_not_carried_onto_the_engine_above():
    sheet = (
        "Date,ESN,P/N,S/N,CSN,Location\n2026-04-30,880123,F-100,A0001,12000,\n"
        "2026-04-30,,H-200,B0002,3000,\n2026-04-30,,H-200,B0003,3000,Stores"
    )
    assert column("engine", sheet) == ["880123", "880123", None]


@pytest.mark.parametrize(
    ("title", "engine"),
    [
        ("ENGINE INVENTORY : 771204", "771204"),
        ("Engine Record,CFM56-7B 771204", "771204"),
        ("Installed on engine: 771204", "771204"),
        ("Asset Serial,771204", "771204"),
        ("Asset Type,Engine,Equipment S/N,771204", "771204"),
        ("Asset Type,Aircraft,Asset Serial,771204", None),
        ("Engine,CFMI", None),
        ("Engine: SPARE", None),
        ("Engine: ALPHA", "ALPHA"),
    ],
)
def test_the_engine_of_a_title_block(title, engine):
    assert column("engine", f"{title}\nDate,30 Apr 2026{PART}") == [engine]


def held_by(holder, kind, cell):
    return (
        f"Status Date,{holder} {kind},{holder} Serial,{holder} TSN,P/N,S/N,CSN,Limit\n"
        f"2026-04-30,{cell},771204,31000,F-100,A0001,12000,20000\n"
        f"2026-04-30,{cell},771205,29000,F-100,A0002,3000,20000"
    )


@pytest.mark.parametrize("holder", [("Asset", "Type", "Engine"), ("NHA", "Model", "CFM56-7B26")])
def test_what_holds_the_parts_is_their_engine_if_the_rows_say_so(holder):
    sheet = held_by(*holder)
    assert column("engine", sheet) == ["771204", "771205"]
    assert column("tsn", sheet) == [None, None]
    assert "so does the file" in problems(sheet, set={"engine": "771204"})[0]


def test_a_module_that_holds_the_parts_is_not_their_engine():
    assert "Parent Serial" in problems(held_by("Parent", "Description", "HPT module"))[0]


def test_the_warning_of_no_engine_holds_for_parts_that_are_placed_already():
    (source,), _ = read("Date,30 Apr 2026" + PART)
    assert "stays where other records put it" in source.warnings[0]


@pytest.mark.parametrize(
    "headings",
    [
        "APU Hours Since New,APU Cycles Since New",
        "Engine Hours,Engine Cycles",
        "使用时间,使用循环",
        "Time Used,Cycles Used",
    ],
)
def test_the_hours_beside_a_parts_cycles_are_its_tsn(headings):
    sheet = (
        f"{TOP}P/N,S/N,{headings},Life Limit,Cycles Remaining\n"
        "F-100,A0001,18000,12000,20000,8000\nH-200,B0002,4500,3000,15000,12000"
    )
    assert [(row["tsn"], row["csn"]) for row in records(sheet)] == [
        ("18000", "12000"),
        ("4500", "3000"),
    ]


def test_an_engines_totals_are_not_its_parts():
    sheet = (
        f"{TOP}P/N,S/N,Engine TSN,Engine CSN,Life Limit,Cycles Remaining\n"
        "F-100,A0001,18000,12000,20000,8000\nH-200,B0002,18000,12000,15000,12000"
    )
    assert [(row.get("tsn"), row["csn"]) for row in records(sheet)] == [
        (None, "12000"),
        (None, "3000"),
    ]


@pytest.mark.parametrize("form", ["csv", "flush"])
def test_a_heading_with_a_second_line_is_no_group_or_rating(form):
    sheet = """
        ESN 880123|Date 30-Apr-2026

        ATA|Part Number|Description|Position|Limit Type|Limit|Accumulated|Remaining
        |Serial Number||Installed||||
        72-21|F-100|FAN DISK|ENG1|Cycles|20000|12000|8000
        |A0001||14-Feb-2021|Hours||18000|
        72-52|H-200|HPT DISK|ENG1|Cycles|15000|3000|12000
        |B0002||14-Feb-2021|Hours||4500|
    """
    rows = records(WRITERS[form](grid(sheet.rstrip(" "))))
    assert [tuple(map(row.get, ("serial", "csn", "tsn", "ratings"))) for row in rows] == [
        ("A0001", "12000", "18000", None),
        ("B0002", "3000", "4500", None),
    ]


@pytest.mark.parametrize(
    "heading", ["Flight Date/Time", "Flight Date", "Departure Date", "Reading Date & Time"]
)
def test_dated_totals_beside_an_aircraft_are_readings(heading):
    log = f"Engine ID,Aircraft ID,{heading},TSN,CSN\n880123,ZZ-XYZ,2026-06-13 08:12,31002,21001"
    (row,) = records(log)
    assert (row["date"], row["engine"], row["csn"]) == ("2026-06-13", "880123", "21001")


def test_a_flight_is_not_taken_for_a_sum():
    log = "Date,Reg,Customer,FH,FC\n2026-06-13,ZZ,Shell,2,1\n2026-06-14,ZZ,Total,3,2"
    assert column("cycles", log) == ["1", "2"]
    log = "Reg,FH,FC\nCF-ABC,2,1\nZZ-XYZ,3,2\nC/F,5,3"
    assert column("cycles", log, set={"date": "2026-06-30"}) == ["1", "2"]


MINUTES = "Date,Reg,Flight Hours,Flight Minutes,Cycles\n2026-06-13,ZZ,%s,1\n2026-06-14,ZZ,%s,1"


@pytest.mark.parametrize(
    ("cells", "hours"),
    [
        (("1,45", "1.5,"), ["1.75", "1.5"]),
        (("2,120", "1.5,90"), ["2", "1.5"]),
        ((",45", "1.5,30"), ["0.75", "1.5"]),
    ],
)
def test_one_row_in_decimal_hours_costs_no_other_its_minutes(cells, hours):
    assert column("hours", MINUTES % cells) == hours


def test_one_row_of_too_many_minutes_costs_no_other_its_hours():
    assert "neither the minutes past" in problems(MINUTES % ("1,5", "1,75"))[0]


def test_a_blank_for_one_engine_never_lowers_the_landings():
    log = "Date,Reg,FH,Landings,Eng 1 Cycles,Eng 2 Cycles\n2026-06-13,ZZ,2,3,1,\n2026-06-14,ZZ,2,3,1,2"
    assert column("cycles", log) == ["3", "2"]


def test_a_serial_of_figures_is_found_after_its_part_number_in_a_refused_file():
    path = Path("refused.csv")
    path.write_text("disc,340-301-702/774411,13/06/2026\n")
    words = words_in(path, None)
    assert "774411" in words
    assert "2026" not in words


def test_a_monthly_report_is_dated_by_the_end_of_its_period():
    text = (
        "ESN,880123\nPeriod Ending,30-Jun-2026\n\nP/N,S/N,CSN,Life Limit\nF-100,A0001,12000,20000"
    )
    assert [row["date"] for row in records(text)] == ["2026-06-30"]
