"""Meter readings, later sheets, ratings and `check`. Expected values are worked from the rows."""

import pytest

from tests.support.ledger import CATALOGUE

RATED = """
[[part_type]]
name = "Hub"
part_numbers = ["H"]
life_limit = 24900
risk_limit = 1e-5
[[part_type.feature]]
name = "hub"
model = "safe-life"
safe_life = 24900
tests = 5
"""
FILES = {
    "catalogue": CATALOGUE + RATED,
    "parts": """
    date,part_number,serial,csn,tsn,csli,engine,module_serial,ratings
    2025-01-31,D,metered,0,0,,R1,,
    2025-01-31,D,mixed,0,0,,R2,,
    2025-01-31,D,out-unsplit,0,0,,R3,,
    2025-01-31,D,in-unsplit,0,0,,,,
    2025-01-31,D,back-again,0,0,,R3,,
    2025-01-31,D,out-split,0,0,,R4,,
    2025-01-31,D,in-split,0,0,,,,
    2025-01-31,D,stays-split,0,0,,R4,,
    2025-01-31,D,by-aircraft,0,0,,R5,,
    2025-01-31,D,by-both,0,0,,R6,,
    2025-01-31,D,by-aircraft-and-flights,0,0,,R7,,
    2025-01-31,D,wrapped,0,0,,R8,,
    2025-01-31,D,overlogged,0,0,,R9,,
    2025-01-31,W,rate-fell,0,0,,R1,,
    2025-01-01,D,before-the-meter,0,0,,R10,,
    2025-01-31,D,cycles-unread,0,0,,R11,,
    2025-01-31,W,needs-only-hours,0,0,,R11,,
    2025-01-31,D,feed-changed,0,0,,R12,,
    2025-01-31,D,stuck-meter,0,0,,R13,,
    2025-01-31,D,sheet-between-readings,0,0,,R1,,
    2025-02-14,D,sheet-between-readings,25,50,,R1,,
    2025-01-31,D,both-feeds,0,0,,C6,,
    2025-01-31,D,sheet-higher,100,100,50,S1,M1,
    2025-03-01,D,sheet-higher,130,110,,S1,,
    2025-01-31,D,sheet-lower,100,100,,S1,,
    2025-03-01,D,sheet-lower,105,110,,S1,,
    2025-01-31,D,sheet-agrees,100,100,,S1,,
    2025-03-01,D,sheet-agrees,110,110,,S1,,
    2025-01-31,D,found-records,,,,S1,,
    2025-03-01,D,found-records,700,800,,S1,,
    2025-01-31,H,rated,,,,,,B=5000/24900; C=10000/20100
    2025-01-31,H,rated-unknown,15000,,,,,B=UNK; C=10000/20100
    2025-01-31,H,rated-short,16000,,,,,B=5000/24900; C=10000/20100
    2025-01-31,D,long-day,0,0,,C1,,
    2025-01-31,D,flew-in-shop,0,0,,C2,,
    2025-01-31,D,quiet,0,0,,C3,,
    2025-01-31,D,odd-mission,0,0,,C4,,
    2025-01-31,D,missed,2000,0,,C5,,
    2025-01-31,D,not-missed,2000,0,,C5,,
    2025-01-31,D,not-due,1000,0,,C5,,
    2025-01-31,D,shelved,2000,0,,C5,,
    """,
    "movements": """
    date,action,part_number,serial,engine,aircraft,engine_tsn,engine_csn
    2025-03-10,remove,D,out-unsplit,R3,,,
    2025-03-10,install,D,in-unsplit,R3,,,
    2025-03-10,remove,D,back-again,R3,,,
    2025-03-20,install,D,back-again,R3,,,
    2025-03-10,remove,D,out-split,R4,,1130,570
    2025-03-10,install,D,in-split,R4,,1130,570
    2025-01-01,install,,,R5,A5,,
    2025-01-01,install,,,R6,A5,,
    2025-01-01,install,,,R7,A5,,
    2025-01-01,install,,,R13,A5,,
    2025-01-01,install,,,C6,A6,,
    2025-03-02,remove,D,shelved,C5,,,
    """,
    "readings": "date,engine,aircraft,tsn,csn,wraps_at\n"
    + "".join(
        f"{date},{flier},{tsn},{csn},\n"
        for flier in ("R1,", "R2,", "R3,", "R4,", "R6,", "R9,", "R10,", ",A5")
        for date, tsn, csn in (
            ("2025-01-31", 1000, 500),
            ("2025-02-28", 1100, 550),
            ("2025-03-31", 1200, 600),
        )
    )
    + "2025-01-31,R8,,100,32760,32768\n2025-03-31,R8,,120,4,32768\n"
    + "2025-01-31,R11,,0,0,\n2025-02-28,R11,,100,50,\n2025-03-31,R11,,200,UNK,\n"
    + "2025-02-28,R12,,100,50,\n2025-03-31,R12,,200,100,\n"
    + "2025-01-31,R13,,7,7,\n2025-03-31,R13,,7,7,\n",
    "usage": """
    date,engine,aircraft,hours,cycles,mission
    2025-01-31,R2,,7,7,
    2025-02-28,R2,,20,10,
    2025-04-01,R2,,2,1,
    2025-03-10,R4,,4,2,
    2025-02-10,,A5,10,5,
    2025-03-05,R7,,6,3,
    2025-02-10,R9,,10,80,
    2025-02-10,S1,,10,10,
    2025-03-01,S1,,0,0,
    2025-03-30,S1,,1,1,
    2025-03-30,C1,,13,1,
    2025-03-30,C1,,12,1,
    2025-03-25,C2,,1,1,
    2025-03-27,C2,,1,1,
    2025-02-01,C3,,1,1,
    2025-03-30,C4,,1,1,Combat
    2025-03-01,C5,,1,1,
    2025-03-30,C5,,1,1,combat
    2025-02-02,R12,,1,1,
    2025-03-30,C6,,5,5,
    2025-03-30,,A6,5,5,
    2025-03-30,,A9,1,1,
    """,
    "rates": """
    date,part_type,mission,per_hour,per_cycle
    2025-03-15,Wheel,,1,0
    2025-01-01,Wheel,combat,3,0
    """,
    "visits": """
    date,end_date,engine,depth
    2025-03-25,2025-03-29,C2,engine
    2025-03-01,2025-03-05,C5,module
    """,
    "inspections": "date,part_number,serial,method,result\n2025-03-05,D,not-missed,ECI,clear",
}


@pytest.fixture(scope="module")
def parts(shared_ledger):
    shared_ledger.ingest(**FILES)
    return shared_ledger.assess("2025-04-01", partitions=2)


def doubts(row):
    return [flag for flag in row["flags"] if flag != "assumed-usage"]


@pytest.mark.parametrize(
    ("serial", "tsn", "csn", "flags"),
    [
        ("metered", 200, 100, []),
        ("mixed", 202, 101, []),
        ("out-unsplit", 200, 100, ["split-reading"]),
        ("in-unsplit", 100, 50, ["split-reading"]),
        ("back-again", 200, 100, ["split-reading"]),
        ("out-split", 130, 70, []),
        # It also takes the flight of the day on which it was fitted.
        ("in-split", 70 + 4, 30 + 2, []),
        ("stays-split", 200, 100, []),
        ("by-aircraft", 200, 100, []),
        ("by-both", 200, 100, []),
        ("by-aircraft-and-flights", 200, 100, []),
        ("wrapped", 20, 12, []),
        ("overlogged", 200, 130, ["meter-mismatch"]),
        ("before-the-meter", 200, 100, ["unmetered"]),
        ("feed-changed", 101, 51, ["unmetered"]),
        ("stuck-meter", 200, 100, ["meter-mismatch"]),
        ("cycles-unread", 200, 50, ["unknown", "unread-csn"]),
        ("sheet-between-readings", 200, 100, []),
        ("sheet-higher", 111, 131, ["balance-mismatch"]),
        ("sheet-lower", 111, 111, ["balance-mismatch"]),
        ("sheet-agrees", 111, 111, []),
        ("found-records", 801, 701, []),
    ],
)
def test_nothing_is_lost_or_counted_twice(parts, serial, tsn, csn, flags):
    row = parts[serial]
    assert (row["tsn"], row["csn"], row["life_used"], doubts(row)) == (tsn, csn, csn, flags)


def test_a_counter_left_unread_makes_unknown_only_the_parts_that_need_it(parts):
    assert [parts[serial]["status"] for serial in ("cycles-unread", "needs-only-hours")] == [
        "unknown",
        "ok",
    ]


def test_meters_give_the_expected_usage(parts):
    """Over the 59 days from the first reading to the last."""
    assert parts["metered"]["hours_per_day"] == pytest.approx(200 / 59)


def test_a_meters_rise_across_a_change_of_rate_takes_the_higher(shared_ledger, parts):
    assert parts["rate-fell"]["life_used"] == 400
    assert shared_ledger.fleet.part("rate-fell")["usage"]["life_used"].to_pylist() == [200, 200]


def test_a_mismatch_reports_both_figures(shared_ledger, parts):
    details = {row["serial"]: row["detail"] for row in shared_ledger.findings("balance-mismatch")}
    assert "csn 130 and the history gives 110" in details["sheet-higher"]
    assert "csn 105 and the history gives 110" in details["sheet-lower"]
    assert (parts["sheet-higher"]["csli"], parts["sheet-higher"]["module_serial"]) == (81, "M1")


def test_cycles_under_two_ratings(shared_ledger, parts):
    """24,900 x (1 - 5,000/24,900 - 10,000/20,100) leaves 7,511 whole cycles at B."""
    assert (int(parts["rated"]["life_remaining"]), parts["rated"]["csn"]) == (7511, 15000)
    left = shared_ledger.fleet.part("rated")["ratings"]["cycles_remaining"].to_pylist()
    assert list(map(int, left)) == [7511, 6063]
    assert parts["rated-unknown"]["life_used"] is None
    extra = parts["rated-short"]["life_used"] - parts["rated"]["life_used"]
    assert extra == pytest.approx(1000 * 24900 / 20100)


@pytest.mark.parametrize(
    ("code", "serials", "detail"),
    [
        ("over-24-hours", ["long-day"], "C1 has 25 hours on 2025-03-30"),
        ("flying-in-shop", ["flew-in-shop"], "1 hours from 2025-03-27 to 2025-03-27"),
        ("quiet-feed", ["quiet"], "C3 has no flying or reading recorded since 2025-02-01"),
        ("no-rate", ["odd-mission"], "mission Combat has no rate"),
        ("missed-inspection", ["missed"], "ECI was mandatory"),
        ("possible-double", ["both-feeds"], "C6 has 1 flights"),
        ("no-engine", [], "aircraft A9 flew 1 hours"),
    ],
)
def test_check_lists_it_and_the_parts_concerned_carry_it(
    shared_ledger, parts, code, serials, detail
):
    (finding,) = shared_ledger.findings(code)
    assert detail in finding["detail"]
    assert [serial for serial, row in parts.items() if code in row["flags"]] == serials


def test_flags_reach_every_report(shared_ledger, parts):
    fleet = shared_ledger.fleet
    for table in (
        fleet.near_limit(10**6, engine="C5"),
        fleet.due(engine="C5"),
        fleet.fleet(engine="C5")["by_engine"],
    ):
        assert any("missed-inspection" in flags for flags in table["flags"].to_pylist())
    assert "missed-inspection" in fleet.part("missed")["findings"]["code"].to_pylist()
