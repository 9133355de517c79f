"""Logbooks, running totals and monthly forms. Each holds 3.5 hours and 2 cycles unless it says."""

import pytest

from tests.intake.sheets import WRITERS, grid, in_turn
from tests.intake.support import problems, read, records

LOGS = {
    "take-off and landing times": """
        Date|Reg|From|To|Take-off|Landing
        2026-06-13|ZZ-XYZ|AAA|BBB|08:00|09:30
        2026-06-13|ZZ-XYZ|BBB|AAA|23:10|01:10
    """,
    "air time before block time": """
        Date|Tail|Out|Off|On|In|Block|Landings
        2026-06-13|ZZ-XYZ|0750|0800|0930|0940|1:50|1
        2026-06-13|ZZ-XYZ|1050|1100|1300|1310|2:20|1
    """,
    "landings by day and night": """
        Date|Aircraft ID|Total Time|PIC|Night|Day Ldg|Night Ldg
        2026-06-13|ZZ-XYZ|1.5|1.5|0|1|
        2026-06-13|ZZ-XYZ|2.0|2.0|2.0|0|1
        Total||3.5|3.5|2.0|1|1
    """,
    "landings under a group": """
        TECHNICAL LOG|A/C Reg:|ZZ-XYZ

        Date|Flight No|Flight Time|Landings|<
        |||Day|Night
        13 juin 2026|ZZ101|1:30|1|0
        13 juin 2026|ZZ102|2:00|0|1
    """,
    "minutes in a row of units": """
        Date|Aircraft|Air time|Cycles
        ||(min)|
        46186|ZZ-XYZ|90|1
        46186|ZZ-XYZ|120|1
    """,
    "totals beside the day's flying": """
        Registration|ZZ-XYZ

        Date|Hours|Landings|Total Hours|Total Landings
        Brought forward|||41200|26100
        13/06/2026|3.5|2|41203.5|26102
    """,
    "hours and minutes apart": """
        Date|A/C|Hrs|Min|Ldgs
        2026-06-13|ZZ-XYZ|3|30|2
    """,
    "an hour meter": """
        Date|Aircraft|Hobbs Start|Hobbs End|Landings
        2026-06-13|ZZ-XYZ|100.0|103.5|2
    """,
    "days of a month": """
        Aircraft|ZZ-XYZ|Month|June 2026

        Day|Hours|Cycles
        13|3.5|2
    """,
    "a logbook's totals of one flight": """
        Date|Aircraft|Total Time|Total Landings
        2026-06-13|ZZ-XYZ|1.5|1
        2026-06-13|ZZ-XYZ|2.0|1
    """,
}


@pytest.mark.parametrize(("name", "form"), in_turn(LOGS))
def test_a_log(name, form):
    rows = records(WRITERS[form](grid(LOGS[name].rstrip(" "))))
    assert {(row["date"], row["aircraft"]) for row in rows} == {("2026-06-13", "ZZ-XYZ")}
    assert [sum(float(row[key]) for row in rows) for key in ("hours", "cycles")] == [3.5, 2]


JUNE = {"date": "2026-06-30", "period_start": "2026-06-01", "hours": "3.5", "cycles": "2"}


@pytest.mark.parametrize(
    "text",
    [
        "Month,ESN,FH,FC\nJun-26,E1,3.5,2",
        "Year,Month,Engine,Hours,Cycles\n2026,June,E1,3.5,2",
        "Period,ESN,Hours flown,Cycles flown\n2026-06,E1,3.5,2",
        "From,To,ESN,Hours,Cycles\n01/06/2026,30/06/2026,E1,3.5,2",
        "Start date,End date,ESN,Hours,Cycles\n2026-06-01,2026-06-30,E1,3.5,2",
        "Utilisation report for June 2026\nESN,Hours this month,Cycles this month,TSN,CSN\nE1,3.5,2,99,88",
        "Period:,1 Jun 2026 to 30 Jun 2026\nESN,E1\nHours in period,3:30\nCycles in period,2",
        "ESN,E1\n,May 2026,Jun 2026\nFlight hours,9,3.5\nFlight cycles,9,2",
        "Month,Juni 2026\n\nAIRCRAFT\nHours flown,7\nCycles flown,4\n\nENGINE,No 1\nSerial number,E1\n"
        "Hours flown,3.5\nCycles flown,2",
    ],
)
def test_a_months_total(text):
    assert records(text)[-1] == JUNE | {"engine": "E1"}


def test_a_sideways_form_gives_flying_and_totals_for_the_engines_now_installed():
    rows = records("""
        Month,Jun 2026,Registration,ZZ-XYZ
        Aircraft TSN,41200
        Aircraft CSN,26100

        ENGINES,Position 1,Position 2
        S/N of Original Engine,E8,E9
        S/N of Engine Installed,E1,E2
        Time Since New,100,200
        Cycles Since New,50,60
        Cycles Since Last Shop Visit,5,6
        Hours flown during Month,3.5,3.5
        Cycles during Month,2,2
    """)
    totals = {"date": "2026-06-30"}
    assert rows == [
        JUNE | {"engine": "E1"},
        totals | {"engine": "E1", "tsn": "100", "csn": "50"},
        JUNE | {"engine": "E2"},
        totals | {"engine": "E2", "tsn": "200", "csn": "60"},
    ]


@pytest.mark.parametrize(
    "text",
    [
        "ESN,Usage Date,Current HRs,Current Cycles\nE1,2026-06-30,100,50",
        "Date,ESN,A/C TSN,A/C CSN,Eng TSN,Eng CSN\n2026-06-30,E1,900,800,100,50",
        "Date,ESN,Engine hours,Engine cycles\n2026-06-30,E1,100,50",
        "Date,ESN,Total Time,Total Landings\n2026-06-30,E1,100,50",
        "Date,Reg,TAH,TAC,Eng 1 S/N,Eng 1 TSN,Eng 1 CSN,Eng 2 S/N,Eng 2 TSN,Eng 2 CSN\n"
        "2026-06-30,ZZ,900,800,E2,7,7,E1,100,50",
    ],
)
def test_running_totals_are_readings(text):
    row = records(text)[-1]
    assert [row[key] for key in ("date", "engine", "tsn", "csn")] == [
        "2026-06-30",
        "E1",
        "100",
        "50",
    ]


@pytest.mark.parametrize(
    "table",
    [
        "Description,Hours,Cycles\nFan disc,180,120\nHPT disc,45,30",
        "Ref,Hours,Cycles\nA,18000,12000\nB,4500,3000",
    ],
)
def test_parts_ages_are_never_a_days_flying(table):
    sources, found = read("ESN,E1,Date,2026-06-30\n" + table)
    assert found
    assert not sources


def test_figures_too_large_for_a_month_are_totals():
    (row,) = records("Date,Tail,Airframe Hours,Landings\n2026-06-30,ZZ,41200,26100")
    assert (row["tsn"], row["csn"]) == ("41200", "26100")


def test_a_days_flying_is_not_taken_from_other_columns():
    head = "Date,ESN,FH,FC,Engine hours,Engine cycles,APU hours,APU cycles\n"
    (row,) = records(head + "2026-06-30,E1,2,1,900,800,3,4")
    assert (row["hours"], row["cycles"]) == ("2", "1")


def test_other_counters_are_kept_apart_from_flight_cycles():
    (row,) = records(
        "Date,ESN,Hours,Cycles,Starts,N2 cycles,Ng cycles\n2026-06-13,E1,1,2,1,0.9,1.25"
    )
    assert (row["cycles"], row["counters"]) == ("2", "N2=0.9; Ng=1.25; starts=1")


def test_a_profile_names_columns_by_position_and_adds_them_up():
    profile = 'kind = "usage"\ncolumns = { date = 1, aircraft = 2, hours = 3 }\nadd_up = { cycles = [4, 5] }'
    body = "6/13/2026,ZZ-XYZ,1.5,1,0\n6/14/2026,ZZ-XYZ,2,1,2\n"
    for text in (body, "Jour,Avion,Vol,A,B\n" + body):
        assert [(r["hours"], r["cycles"]) for r in records(text, profile=profile)] == [
            ("1.5", "1"),
            ("2", "3"),
        ]
    assert "row 1, column hours" in problems(body.replace("1.5", "x"), profile=profile)[0]


def test_a_profile_never_takes_the_first_of_two_columns_with_one_name():
    text = ",,Block,,Air,\nDate,Reg,Hours,Cycles,Hours,Cycles\n2026-06-13,ZZ,2,1,1.5,1"
    profile = 'kind = "usage"\ncolumns = { hours = "%s", cycles = "Air Cycles" }'
    assert records(text, profile=profile % "Air Hours")[0]["hours"] == "1.5"
    assert "there are 2" in problems(text, profile=profile % "Hours")[0]


def test_each_landing_of_a_diverted_flight_is_a_cycle():
    from fleetrisk.intake.profiles import find_profile

    text = """
        Year,Month,DayofMonth,DepTime,TailNum,AirTime,Dest,Cancelled,Diverted,DivAirportLandings,DivReachedDest
        2011,1,31,1623,N1,90,JAX,0,0,0,
        2011,1,31,1700,N1,,JAX,0,1,2,1
        2011,1,31,1800,N1,,JAX,0,1,1,0
    """
    rows = records(text, profile=find_profile("bts-on-time").read_text())
    assert [row["cycles"] for row in rows] == ["1", "3", "1"]
