"""A forecast, a plan and repeated assessments of one seeded future agree on every due date."""

import random
from collections import Counter

import pytest

from tests.rules.support import AS_OF, day, part_type, weibull
from tests.support.ledger import by_serial

PLAN = '[part_type.inspection]\nmethod = "ECI"'
TYPES = {
    "Life": ("life_limit = 5000",),
    "Hours": ("hours_limit = 10000",),
    "Hard": ("life_limit = 90000", PLAN, "hard_time = 5000"),
    "Risk": ("risk_limit = 1e-7", weibull("bore", scale=40_000)),
    "Cut": ("life_limit = 90000",),
    "Ordered": ("life_limit = 90000",),
}
CATALOGUE = (
    "".join(part_type(name, *keys) for name, keys in TYPES.items())
    + part_type("Cut", "life_limit = 4800", f"effective = {day(40)}")
    + part_type("Ordered", f"effective = {day(20)}", 'action = "retire"', "csn = 5000", table="directive")
)  # fmt: skip


@pytest.mark.thorough
def test_every_way_of_looking_ahead_gives_the_same_dates(ledger):
    chance, fleet, rows, paces = random.Random(13), ledger.fleet, [], {}
    for number in range(60):
        kind, engine = list(TYPES)[number % len(TYPES)], f"E{number}"
        csn = chance.randrange(4650, 4990)
        rows.append(f"{day(-30)},{kind},S{number},{csn - 150},{2 * csn - 300},{engine}")
        paces[engine] = chance.randint(16, 22) / 2, chance.randint(4, 5)
    ledger.ingest(
        catalogue=CATALOGUE,
        parts="\n".join(["date,part_number,serial,csn,tsn,engine", *rows]),
        usage="date,engine,hours,cycles\n"
        + "".join(
            f"{day(n)},{e},{h},{c}\n" for e, (h, c) in paces.items() for n in range(-29, 200)
        ),
    )
    ledger.assess(AS_OF)
    due = {s: row for s, row in by_serial(fleet.due(180)).items() if row["priority"] == "mandatory"}
    assert {row["reason"] for row in due.values()} == {"life", "hard-time", "risk", "directive"}
    assert len(due) > 50

    needs = fleet.fleet(years=1)["needs"].to_pylist()
    months = Counter(
        (f"{max(row['due_date'], day(1)):%Y-%m}", row["part_type"]) for row in due.values()
    )
    last = f"{day(150):%Y-%m}"
    forecast = {(n["month"], n["part_type"]): n["spares"] + n["inspections"] for n in needs}
    assert {k: n for k, n in forecast.items() if k[0] <= last} == {
        k: n for k, n in months.items() if k[0] <= last
    }

    stops = by_serial(fleet.plan(months=7, slots=0)["groundings"])
    assert {s: stops[s]["first_date"] for s in due} == {
        s: max(row["due_date"], day(1)) for s, row in due.items()
    }

    # The future's own records give the same dates, on any day.
    for today in (day(39), day(75)):
        parts = ledger.assess(today)
        for serial, row in due.items():
            assert parts[serial]["limit_date"] == max(row["due_date"], today), serial
            assert (parts[serial]["status"] == "over-limit") == (row["due_date"] <= today), serial
