"""Sheets and logs as they are kept give the right records, and what they leave open is asked."""

import datetime as dt
from pathlib import Path

import pytest
import xlsxwriter

from fleetrisk.intake.cells.dates import order_of_recent
from tests.intake.kept_sheets import FLYING_LOGS, STATUS_SHEETS
from tests.intake.sheets import WRITERS, grid
from tests.intake.support import as_text, problems, read, records

TOP = "ESN,880123,Date,30 Apr 2026\n"
PARTS = "Description,P/N,S/N,CSN,Limit,Remaining\nFAN DISK,F-100,A0001,12000,20000,8000\n"
DATE = {"date": "2026-04-30"}


@pytest.mark.parametrize("form", ["csv", "xlsx"])
@pytest.mark.parametrize("name", STATUS_SHEETS)
def test_a_status_sheet(name, form):
    rows = records(WRITERS[form](grid(STATUS_SHEETS[name].rstrip(" "))))
    keys = ("part_number", "serial", "csn", "life_limit", "hours_limit", "doubt")
    assert [tuple(map(row.get, keys)) for row in rows if "serial" in row] == [
        ("F-100", "A0001", "12000", "20000", None, None),
        ("H-200", "B0002", "3000", "15000", None, None),
    ]
    assert {(row["date"], row["engine"]) for row in rows} == {("2026-04-30", "880123")}
    assert [row["csn"] for row in rows if "serial" not in row] in ([], ["21000"])
    assert [row.get("tsn") for row in rows[:2]] in ([None, None], ["18000", "4500"])


@pytest.mark.parametrize("form", ["csv", "xlsx"])
@pytest.mark.parametrize("name", FLYING_LOGS)
def test_a_flying_log(name, form):
    rows = records(WRITERS[form](grid(FLYING_LOGS[name].rstrip(" "))))
    assert [sum(float(row[key]) for row in rows) for key in ("hours", "cycles")] == [3.5, 2]
    assert {row["date"][:7] for row in rows} == {"2026-06"}
    assert {row.get("engine") or row["aircraft"] for row in rows} in ({"ZZ-XYZ"}, {"880123"})


@pytest.mark.parametrize(
    "title",
    [
        "Form: ZA-07\nIssue: 2\nDate: 19-01-2022\n\nESN,880123\n",
        "Form No.,ZA-07,Issue Date,19-01-2022\nESN,880123\n",
        "Form ZA-07 Rev 2 dated 19-01-2022\nESN,880123\n",
        "ESN,880123\n\nENGINE INSTALLATION\nReg,MSN,Position,TAT,TAC,Date\nZZ-XYZ,777,LH,9,9,14-Feb-2021\n\n",
        "ESN,880123\n\nLAST SHOP VISIT\nDate,TSN,CSN\n19-Jan-2021,29000,20000\n\n",
        "ESN,880123\nFecha de instalación:,14/02/2021\n",
    ],
)
def test_another_date_is_never_the_status_date(title):
    sheet = title + PARTS + "HPT DISK,H-200,B0002,3000,15000,12000"
    assert "--set date=" in problems(sheet)[0]
    assert [row["date"] for row in records(sheet, set=DATE)] == ["2026-04-30"] * 2


def test_a_sheet_is_not_older_than_the_fitting_of_its_parts():
    sheet = "ESN,880123,Date,19 Jan 2020\nP/N,S/N,CSN,Install Date\nF-100,A0001,12000,14-Feb-2021"
    assert "is before 2021-02-14" in problems(sheet)[0]
    assert records(sheet, set=DATE)[0]["date"] == "2026-04-30"


def test_the_other_dates_of_a_sheet_show_the_order_of_its_own():
    sheet = "ESN,880123,Date,04/05/2026\nP/N,S/N,CSN,Install Date\nF-100,A0001,12000,%s"
    assert records(sheet % "14/02/2021")[0]["date"] == "2026-05-04"
    assert records(sheet % "02/14/2021")[0]["date"] == "2026-04-05"
    assert "--date-order" in problems(sheet % "12-03-05")[0]


@pytest.mark.parametrize(
    ("texts", "order"),
    [
        (["31/05/26"], "dmy"),
        (["13/06/26", "14/06/26"], "dmy"),
        (["20/05/26"], None),
        (["26/06/13", "26/06/14"], None),
        (["26/05/31"], None),
    ],
)
def test_a_year_of_two_digits_is_last_only_where_the_calendar_shows_it(texts, order):
    assert order_of_recent(texts, dt.date(2026, 7, 1)) == order


@pytest.mark.parametrize("title", ["A/C,ZZ-XYZ\nTSN,52000,CSN,33000\n", "TAT,52000,TAC,33000\n"])
def test_the_aircrafts_totals_are_never_the_engines(title):
    rows = records(title + PARTS, set=DATE | {"engine": "880123"})
    assert [row.get("serial") for row in rows] == ["A0001"]


def test_parts_with_no_serials_do_not_leave_their_title_block_as_a_reading():
    title = "ESN,880123\nEngine TSN,31000\nEngine CSN,21000\nReport Date,30 Apr 2026\n\n"
    assert "no column for serial" in problems(title + "P/N,CSN,Limit\nF-100,12000,20000")[0]


def two_discs(first, second):
    return (
        "Description,P/N,S/N,Position,CSN,Limit\n"
        f"FAN DISK,F-100,A0001,{first},12000,20000\nFAN DISK,F-100,A0002,{second},9000,20000"
    )


@pytest.mark.parametrize(
    "positions", [("L", "R"), ("ENG1", "ENG2"), ("1-ENG", "2-ENG"), ("1", "2"), ("E1", "E2")]
)
def test_one_name_never_serves_for_two_engines(positions):
    sheet = two_discs(*positions)
    assert "column headed ESN" in problems(sheet, set=DATE | {"engine": "880123"})[0]
    assert "column headed ESN" in problems(TOP + sheet)[0]
    assert [row.get("engine") for row in records(sheet, set=DATE)] == [None, None]


def test_set_does_not_join_the_engines_that_a_sheet_names():
    sheet = TOP + PARTS + "\nESN,880124\n" + PARTS.replace("A0001", "A0002")
    assert "parts of 880123" in problems(sheet, set={"engine": "880123"})[0]


def workbook(tabs):
    with xlsxwriter.Workbook("engines.xlsx") as book:
        for n, (name, title) in enumerate(tabs.items()):
            sheet = book.add_worksheet(name)
            for line, row in enumerate((title + PARTS.replace("A0001", f"A000{n}")).splitlines()):
                sheet.write_row(line, 0, row.split(","))
    return Path("engines.xlsx")


@pytest.mark.parametrize(
    "tabs",
    [
        {"One": "ESN,880123\n", "Two": "ESN,880124\n"},
        {"One": "", "Two": "ESN,880124\n"},
        {"ENG 1": "", "ENG 2": ""},
    ],
)
def test_set_does_not_join_the_engines_of_a_workbook(tabs):
    (problem,) = problems(workbook(tabs), set=DATE | {"engine": "880123"})
    assert "its sheets have parts of" in problem


def test_set_serves_for_a_workbook_of_one_engine():
    book = workbook({"Fan": "ESN,880123\n", "Core": ""})
    rows = records(book, set=DATE | {"engine": "880123"})
    assert [row["engine"] for row in rows] == ["880123", "880123"]


def test_engines_in_a_small_table_are_matched_by_position():
    engines = (
        ",MAKE/MODEL,SER NO,TSN,CSN\nAIRFRAME,737-700,777,52000,33000\n"
        "ENGINE L,CFM56-7B22,880123,31000,21000\nENGINE R,CFM56-7B22,880124,14000,9000\n\n"
    )
    rows = records(engines + two_discs("R", "L"), set=DATE)
    assert {(row["engine"], row.get("serial"), row["csn"]) for row in rows} == {
        ("880124", "A0001", "12000"),
        ("880124", None, "9000"),
        ("880123", "A0002", "9000"),
        ("880123", None, "21000"),
    }


@pytest.mark.parametrize(
    "table",
    [
        "P/N,S/N,Hard Time,Total Time,Used Time,Remain Time\nF-100,A0001,8000FC,12000,500,7500",
        "P/N,S/N,Interval,CSN,CSO,Remaining\nF-100,A0001,8000,12000,500,7500",
        "P/N,S/N,Overhaul Interval,CSN,CSO,Remaining\nF-100,A0001,8000,12000,500,7500",
        "P/N,S/N,Task,Interval,CSN,Remaining\nF-100,A0001,Inspection,15000,12000,3000",
    ],
)
def test_an_interval_is_no_life_limit(table):
    (row,) = records(TOP + table)
    assert row["csn"] == "12000"
    assert not {"life_limit", "life_remaining", "life_used", "doubt", "tsn"} & row.keys()


@pytest.mark.parametrize(
    "table",
    [
        "P/N,S/N,Hard Time,Used Time,Remain Time\nF-100,A0001,8000FC,500,7500",
        "P/N,S/N,Interval,Remaining\nF-100,A0001,8000,7500",
        "P/N,S/N,Task,Interval,Elapsed,Remaining\nF-100,A0001,Overhaul,8000,500,7500",
        "P/N,S/N,Limit,CSO,Remaining\nF-100,A0001,8000,500,7500\nH-200,B0002,8000,600,7400",
        "P/N,S/N,Limit,Cycles since inspection,Remaining\nF-100,A0001,8000,500,7500",
        "P/N,S/N,Ресурс,Наработка ППР (циклы),Остаток\nF-100,A0001,8000,500,7500",  # noqa: RUF001
    ],
)
def test_cycles_since_the_last_work_are_never_the_age(table):
    sources, found = read(TOP + table)
    assert found or not any("csn" in row for row in as_text(sources))


def test_the_other_tasks_of_a_part_are_reported():
    (source,), _ = read(
        TOP + "P/N,S/N,CSN,Task,Interval,Remaining\n72,,,,,\n"
        "F-100,A0001,12000,Inspection,3000,2600\n,,,Discard,20000,8000"
    )
    assert as_text([source])[0]["life_limit"] == "20000"
    assert source.skipped_rows == [
        "row 3: 72 (heading)",
        "row 4: Inspection (a task, and no life limit)",
    ]


def test_a_lower_limit_among_the_tasks_is_never_passed_over():
    sheet = TOP + "P/N,S/N,Task,CSN,Interval\nF-100,A0001,Discard,12000,20000\n,,AD: remove,,13000"
    assert "keep only the row with the lower limit" in problems(sheet)[0]


def test_a_position_is_never_an_engines_name():
    sheet = two_discs("LH", "RH").replace("Position", "Engine")
    assert [row.get("engine") for row in records(sheet, set=DATE)] == [None, None]
    assert "not their serials" in problems("Date,Reg,Engine,FH,FC\n2026-06-13,ZZ,LH,2,3")[0]


def test_a_description_on_a_second_row():
    rows = records(
        TOP + "P/N,S/N,CSN,Limit\nF-100,A0001,12000,20000\nFAN DISK,Install Date: 02/14/2021\n"
        "H-200,B0002,3000,15000\nHPT DISK,Install Date: 02/14/2021"
    )
    assert [row["description"] for row in rows] == ["FAN DISK", "HPT DISK"]


LEGS = "Date,Reg,FH,FC,Void\n2026-06-13,ZZ,2,1,N\n2026-06-14,ZZ,3,%s"


def test_a_voided_leg_is_left_out_and_said_to_be():
    profile = 'kind = "usage"\ncolumns = { date = 1, aircraft = 2, hours = 3, cycles = 4 }'
    for given in (None, profile):
        (source,), _ = read(LEGS % "1,Y", profile=given)
        assert [row["hours"] for row in as_text([source])] == ["2"]
        assert "Left out: row 3" in source.warnings[0]


@pytest.mark.parametrize("ending", ["1,P", "1,?", "1,2", "4,1"])
def test_an_unclear_mark_is_refused(ending):
    assert "row 3, column Void" in problems(LEGS % ending)[0]


def test_cycles_by_position_are_said_to_be_the_aircrafts():
    (source,), _ = read("Date,Reg,FH,Eng 1 Cycles,Eng 2 Cycles\n2026-06-13,ZZ,2,1,3")
    assert as_text([source])[0]["cycles"] == "3"
    assert "every engine of the aircraft" in source.warnings[0]


def test_one_engines_cycles_never_lower_the_whole_aircrafts():
    assert records("Date,Reg,FH,FC,Eng 1 Cycles\n2026-06-13,ZZ,2,3,1")[0]["cycles"] == "3"


def test_engines_totals_by_position_are_never_a_days_flying():
    assert problems("Date,Reg,Eng 1 Hours,Eng 1 Cycles\n2026-06-13,ZZ,3100,2100")


def test_minutes_that_fit_no_reading_are_refused():
    log = "Date,Reg,Flight Hours,Flight Minutes,Cycles\n2026-06-13,ZZ,1,300,1"
    assert "neither the minutes past" in problems(log)[0]


def test_a_running_total_keeps_its_minutes():
    (row,) = records("Date,ESN,Total Hours,Total Minutes,CSN\n2026-06-13,E1,100,30,50")
    assert row["tsn"] == "100.5"


@pytest.mark.parametrize(
    ("heading", "cell"),
    [("Week", "24"), ("Day", "13"), ("Posted", "2026-06-13"), ("Per.", "Jun 2026"), ("", "13/6")],
)
def test_one_date_never_serves_for_rows_with_dates_of_their_own(heading, cell):
    log = f"ESN,FH,FC,{heading}\nE1,2,1,{cell}"
    for given in ({}, DATE):
        (problem,) = problems(log, set=given)
        assert "seems to date its rows" in problem
        assert "--set" not in problem


def test_undated_flying_takes_the_date_that_is_set():
    log = "Reg,From,To,FH,FC\nZZ,AAA,BBB,2,1"
    assert "--set date=" in problems(log)[0]
    assert records(log, set=DATE)[0]["date"] == "2026-04-30"


@pytest.mark.parametrize("form", ["ruled", "centred", "flush"])
@pytest.mark.parametrize("name", ["a business jet's due list", "an assembly over its discs"])
def test_the_lines_around_a_pdfs_header_are_no_part_of_it(name, form):
    test_a_status_sheet(name, form)


def test_a_bare_date_that_is_far_from_the_titles_is_refused():
    sheet = TOP + "P/N,S/N,Date,CSN,Limit\nF-100,A0001,14 Feb 2021,12000,20000"
    assert "'Date' gives other dates" in problems(sheet)[0]
    assert records(sheet, ignore=("Date",))[0]["date"] == "2026-04-30"


@pytest.mark.parametrize("title", ["HT/LLP status", "Hard time and life limited parts"])
def test_an_interval_under_a_mixed_title_is_not_taken_for_a_life(title):
    sheet = f"{title}\n{TOP}P/N,S/N,Interval,Used,Remaining\nF-100,A0001,8000,500,7500"
    assert "may run from the last inspection" in problems(sheet)[0]


@pytest.mark.parametrize(
    "line",
    [
        "Last overhaul: 19-Jan-2021 at TSN 29000 CSN 20000",
        "Last shop visit date,19-Jan-2021,TSN,29000,CSN,20000",
        "APU S/N,P-100,APU TSN,9000,APU CSN,6000",
        "FAN MODULE S/N 21X0001 TSN 28000 CSN 19000",
    ],
)
def test_other_totals_in_a_title_block_are_never_the_engines(line):
    (row,) = records(f"{TOP}{line}\n\n{PARTS}")
    assert (row["serial"], row["engine"]) == ("A0001", "880123")


@pytest.mark.parametrize(
    "title",
    ["LLP STATUS\nESN880123", "CFM56-7B26 (880123)", "Powerplant S/N,880123", "Engine MSN,880123"],
)
def test_ways_to_name_the_engine(title):
    assert records(f"{title}\n\n{PARTS}", set=DATE)[0]["engine"] == "880123"


def test_cycles_to_the_limit_are_no_count():
    (row,) = records(TOP + "P/N,S/N,Limit,Cycles to Limit\nF-100,A0001,20000,8000")
    assert row["csn"] == "12000"


@pytest.mark.parametrize(
    ("limits", "cause"),
    [
        ("Lessor Limit\nF-100,A0001,12000,20000", "no sum shows it"),
        ("Life Limit,Revised Life Limit\nF-100,A0001,12000,20000,15000", "more than one heading"),
    ],
)
def test_a_limit_that_no_sum_proves_is_never_dropped(limits, cause):
    assert cause in problems(f"{TOP}P/N,S/N,CSN,{limits}")[0]


def test_a_loose_heading_gives_way_to_a_plain_one():
    (row,) = records(TOP + "Part Code,P/N,S/N,CSN\n77,F-100,A0001,12000")
    assert row["part_number"] == "F-100"


def test_a_table_of_revisions_holds_no_part():
    assert len(records(TOP + PARTS + "Rev,Date,Change\n1,01-Feb-2018,First issue")) == 1
