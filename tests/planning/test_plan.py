"""Withdrawal plans: against brute force, fed back in as records, and what they say of a shortage."""

import datetime as dt
import json
from random import Random

import pytest

from fleetrisk import Fleet, FleetRiskError
from tests.support import brute_force
from tests.support.brute_force import AS_OF, date_of
from tests.support.ledger import CATALOGUE, Ledger, by_serial, run

CASES = 40
HEADER = "date,part_number,serial,csn,tsn,csli,engine\n"


@pytest.fixture(scope="module")
def small_cases(tmp_path_factory):
    """One store holds them all. In the even ones an engine has one part to plan."""
    chance, ledger = Random(7), Ledger(tmp_path_factory.mktemp("small"))
    cases = [
        brute_force.random_case(chance, [f"E{n}-{e}" for e in range(3 if n % 2 else 4)], 1 + n % 2)
        for n in range(CASES)
    ]
    ledger.ingest(
        catalogue=brute_force.CATALOGUE,
        parts=HEADER
        + "".join(
            f"{AS_OF},{kind},{engine}{kind},{age},{age + 1},{age},{engine}\n"
            for case in cases
            for (engine, kind), age in case.ages.items()
        ),
        visits="date,end_date,engine,depth\n"
        + "".join(
            f"{date_of(first)},{date_of(last)},{engine},module\n"
            for case in cases
            for engine, (first, last) in case.visits.items()
        ),
    )
    ledger.assess(AS_OF)
    return ledger.fleet, cases


@pytest.mark.parametrize("number", range(CASES))
@pytest.mark.thorough
def test_plans_equal_brute_force(small_cases, number):
    fleet, case = small_cases[0], small_cases[1][number]
    kinds, days = zip(*case.spares, strict=True)
    result = fleet.plan(
        engine=sorted({engine for engine, _ in case.ages}),
        spares={"date": list(map(date_of, days)), "part_type": kinds, "quantity": [1] * len(days)},
        slots=case.slots,
        turnaround=case.turnaround,
        months=4,
    )
    ours = {
        (row["engine"], row["part_type"]): (row["date"] - AS_OF).days
        for row in result["actions"].to_pylist()
    }
    ((charged, out, risk),) = case.costs([ours])
    assert case.is_supplied(ours)
    assert result["grounded_days"] + result["shop_days"] == out
    assert result["expected_failures"] == pytest.approx(risk, rel=1e-9)
    assert (result["solver"], result["gap"], result["every_path_offered"]) == ("optimal", 0, True)

    fewest, least = min((cost[0], cost[2]) for cost in case.costs(case.plans()))
    assert charged == fewest
    if len({engine for engine, _ in case.due()}) == len(case.due()):
        assert risk == pytest.approx(least, rel=1e-6)


def as_records(plan, parts, pace):
    """The plan's work, its visits, and a day's flying whenever it does not stop the engine."""
    turnaround, idle = plan["turnaround"], set()
    rows = {"new": [], "movements": [], "inspections": [], "added": set(), "usage": []}
    fitted = {}

    def days(first, last):
        return (first + dt.timedelta(n) for n in range((last - first).days + 1))

    for stop in plan["groundings"].to_pylist():
        idle |= {(stop["engine"], day) for day in days(stop["first_date"], stop["last_date"])}
    for work in plan["actions"].to_pylist():
        day, engine, number = work["date"], work["engine"], work["part_number"]
        serial = fitted.get(work["serial"], work["serial"])
        if work["visit"] == "added":
            last = day + dt.timedelta(turnaround - 1)
            idle |= {(engine, each) for each in days(day, last)}
            rows["added"].add(f"{day},{last},{engine},{work['module']},module")
        if work["action"] == "inspect":
            methods = work["method"].split(", ")
            rows["inspections"] += [f"{day},{number},{serial},{m},clear" for m in methods]
        else:
            fitted[work["serial"]] = new = f"{serial}N"
            rows["new"].append(f"{plan['as_of']},{number},{new},0,0")
            rows["movements"] += [
                f"{day},scrap,{number},{serial},",
                f"{day},install,{number},{new},{engine}",
            ]
    idle |= {(engine, day) for engine, first, last in parts for day in days(first, last)}
    for engine, (hours, cycles) in pace.items():
        flying = days(plan["as_of"] + dt.timedelta(1), plan["ends"])
        rows["usage"] += [
            f"{day},{engine}," + ("0,0" if (engine, day) in idle else f"{hours},{cycles}")
            for day in flying
        ]
    headers = {
        "new": "date,part_number,serial,csn,tsn",
        "movements": "date,action,part_number,serial,engine",
        "inspections": "date,part_number,serial,method,result",
        "added": "date,end_date,engine,module,depth",
        "usage": "date,engine,hours,cycles",
    }
    return {name: "\n".join([headers[name], *sorted(rows[name])]) for name in headers}


@pytest.mark.thorough
def test_a_plan_fed_back_in_as_records_breaks_no_limit(ledger):
    """Lives, hard times, soft times, risk limits and two directives, with too little supply."""
    chance, engines = Random(3), [f"E{n}" for n in range(8)]
    discs = [
        (chance.randint(9300, 10_050) if n % 2 else 5000, chance.randint(1400, 3990))
        for n in range(8)
    ]
    wheels = [chance.randint(2300, 3200) for _ in engines]
    ledger.ingest(
        catalogue=CATALOGUE
        + """
        [[directive]]
        name = "Hubs"
        effective = 2025-12-01
        action = "retire"
        parts = [{ part_number = "D", serial = "D2", csn = 9000 }]
        shop_visit = "engine"
        [[directive]]
        name = "Bores"
        effective = 2025-12-01
        action = "inspect"
        method = "UT"
        part_numbers = ["D"]
        serials = ["D4"]
        within_days = 100
        repeat_cycles = 300
        """,
        parts=HEADER
        + "".join(
            f"{AS_OF},D,D{n},{csn},{csn},{csli},E{n}\n{AS_OF},W,W{n},{hours},{hours},0,E{n}\n"
            for n, ((csn, csli), hours) in enumerate(zip(discs, wheels, strict=True))
        ),
        visits="date,end_date,engine,depth\n2026-03-10,2026-03-20,E6,piece-part",
    )
    ledger.assess(AS_OF)
    plan = ledger.fleet.plan(
        spares_a_month={"Disc": 1}, spares={"date": ["2026-06-15"], "type": ["wheel"], "qty": [2]},
        slots=1, turnaround=3, months=9, gap=0.2, time_limit=4,
    )  # fmt: skip
    reasons = set(plan["actions"]["reason"].to_pylist())
    assert plan["grounded_days"] > 0
    assert reasons >= {"life", "risk", "hard-time", "directive"}

    planned = [("E6", dt.date(2026, 3, 10), dt.date(2026, 3, 20))]
    records = as_records(plan, planned, dict.fromkeys(engines, (3, 2)))
    ledger.ingest(**records)
    lines = records["usage"].splitlines()
    flown = {tuple(line.split(",")[:2]) for line in lines if not line.endswith(",0,0")}
    # A part is nearest its limit on the eve of its work, or of a stop.
    eves = {*plan["actions"]["date"].to_pylist(), *plan["groundings"]["first_date"].to_pylist()}
    for day in sorted({day - dt.timedelta(1) for day in eves} | {plan["ends"]}):
        for part in ledger.assess(day).values():
            if (str(day), part["engine"]) in flown:
                assert part["status"] == "ok", (day, part)
    found = {row["finding"] for row in ledger.fleet.check().to_pylist()}
    assert not found & {"missed-inspection", "flying-in-shop", "banned-installation"}
    accrued = ledger.fleet.fleet()["accrued_last_year"]
    assert plan["expected_failures"] == pytest.approx(accrued, rel=1e-3)


@pytest.fixture(scope="module")
def cut(tmp_path_factory):
    """Two discs over a life of 10,000, one 100 cycles short of it, and one of unknown age."""
    ledger = Ledger(tmp_path_factory.mktemp("cut"))
    ages = {"E1": 10_400, "E2": 10_050, "E3": 9900, "E4": "UNK"}
    ledger.ingest(
        catalogue=CATALOGUE,
        parts=HEADER + "".join(f"{AS_OF},D,S{e[1]},{age},{age},0,{e}\n" for e, age in ages.items())
        + f"{AS_OF},D,NEW1,0,0,0,",
        movements="date,action,engine,aircraft\n"
        + "".join(f"{AS_OF},install,{e},{a}\n" for e, a in zip(ages, "XXYY", strict=True)),
    )  # fmt: skip
    ledger.assess(AS_OF)
    return ledger.fleet


def test_with_no_supply_it_says_which_engines_stop_and_when(cut):
    plan = cut.plan(months=3)
    stops = {s["engine"]: s for s in plan["groundings"].to_pylist()}
    # At 2 cycles a day, S3 would reach its life during the 50th day.
    assert {e: s["first_date"] for e, s in stops.items()} == {
        "E1": date_of(1),
        "E2": date_of(1),
        "E3": date_of(50),
    }
    assert {(s["reason"], s["waits_for"], s["still_stopped"]) for s in stops.values()} == {
        ("life", "spare", True)
    }
    assert (plan["grounded_days"], plan["aircraft_stopped"]) == (90 + 90 + 41, 2)
    assert plan["spares"].to_pylist() == [
        {"part_type": "Disc", "needed": 3, "supplied": 0, "fitted": 0, "unflown_in_store": 1}
    ]
    assert plan["unassessed_parts"]["serial"].to_pylist() == ["S4"]
    assert any("S4" in warning for warning in plan["warnings"])
    assert cut.plan(months=3, use_stock=True)["removals"] == 1


@pytest.mark.thorough
def test_a_concession_holds_to_its_risk_and_date_and_shows_on_each_row(cut):
    now = by_serial(cut.parts())
    risk = (now["S1"]["risk_per_efh"] + now["S2"]["risk_per_efh"]) / 2
    spare = {"date": ["2026-03-01"], "part_type": ["Disc"], "quantity": [3]}
    plan = cut.plan(months=3, spares=spare, concessions=[("Disc", risk, "2026-02-24")])
    flying, stops, work = (
        by_serial(plan[name]) for name in ("concessions", "groundings", "actions")
    )

    # S1 is over the conceded risk already. The others fly until the concession ends.
    assert stops["S1"]["first_date"] == date_of(1)
    assert stops["S2"]["first_date"] == stops["S3"]["first_date"] == dt.date(2026, 2, 25)
    assert {s: (row["first_date"], row["days"]) for s, row in flying.items()} == {
        "S2": (date_of(1), 55),
        "S3": (date_of(50), 6),
    }
    assert now["S2"]["risk_per_efh"] < flying["S2"]["risk_per_efh"] < risk
    for rows in (stops, work):
        assert {s for s, row in rows.items() if row["concession"]} == {"S2", "S3"}

    longer = cut.plan(months=6, concessions=[("Disc", risk, "2026-12-31")])
    stopped = by_serial(longer["concessions"])["S2"]
    assert stopped["last_date"] < longer["ends"]
    assert 0.99 * risk < stopped["risk_per_efh"] < risk


def test_a_solver_out_of_time_still_gives_a_plan_inside_the_limits(cut):
    plan = cut.plan(spares_a_month={"Disc": 1}, months=6, time_limit=0)
    assert plan["solver"] in ("oldest-first", "time-limit", "optimal")
    assert plan["removals"] == 3
    assert plan["grounded_days"] == 31 + 10


@pytest.mark.thorough
def test_the_command_alerts_and_reads_a_spares_sheet(cut, tmp_path):
    sheet = tmp_path / "spares.csv"
    sheet.write_text("Delivery;Part type;Qty\n01.01.2026;DISC;2\n15.01.2026;Disc;1\n")
    store = ("--store", cut.path, "--months", 3)
    shown = run(
        "plan", "--spares", sheet, "--engine", "E1", "--engine", "E3", "--fail-on-alert", *store
    )
    assert (shown.exit_code, "No engine has to stop." in shown.stdout) == (0, True)
    short = run("plan", "--fail-on-alert", "--format", "json", *store)
    assert (short.exit_code, json.loads(short.stdout)["engines_stopped"]) == (3, 3)
    assert run("plan", "--output", tmp_path / "plan.xlsx", *store).exit_code == 0

    sheet.write_text("date,part_type,quantity\n2026-01-01,Disk,1.5\nsoon,Disc,1\n")
    refused = run("plan", "--spares", sheet, *store)
    assert refused.exit_code == 1
    for text in (
        "row 2, column part_type",
        "write Disc",
        "row 2, column quantity",
        "row 3, column date",
    ):
        assert text in refused.stderr


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ({"spares_a_month": {"Disk": 1}}, "The nearest is 'Disc'"),
        ({"spares_a_month": {"Disc": -1}}, "whole number"),
        ({"concessions": [("Disc", 1e-7, "2025-01-01")]}, "before the plan begins"),
        ({"concessions": [("Disc", float("nan"), "2027-01-01")]}, "per flying hour"),
        ({"turnaround": 0}, "from 1 to 365"),
        ({"engine": "E9"}, "No part in run"),
    ],
)
def test_bad_terms_are_refused(cut, arguments, words):
    with pytest.raises(FleetRiskError, match=words):
        cut.plan(**arguments)


@pytest.mark.thorough
def test_a_fleet_with_nothing_to_plan(ledger):
    ledger.start(parts=HEADER + f"{AS_OF},D,S1,10,10,0,E1\n{AS_OF},ODD,S2,10,10,0,E2")
    ledger.assess(AS_OF)
    plan = Fleet(ledger.fleet.path).plan(months=2)
    assert (len(plan["actions"]), plan["grounded_days"], plan["unassessed"]) == (0, 0, 1)
    assert plan["expected_failures"] > 0


@pytest.mark.thorough
def test_a_crack_stops_an_engine_though_the_part_has_no_type(ledger):
    ledger.start(
        parts=HEADER + f"{AS_OF},D,S1,10,10,0,E1\n{AS_OF},ODD,S2,10,10,0,E1",
        inspections=f"date,part_number,serial,method,result\n{AS_OF},ODD,S2,ECI,crack",
    )
    ledger.assess(AS_OF)
    (stop,) = ledger.fleet.plan(months=2, spares_a_month={"Disc": 5})["groundings"].to_pylist()
    assert (stop["serial"], stop["reason"], stop["days"]) == ("S2", "crack", 59)
    needs = ledger.fleet.fleet(years=1)
    assert needs["needs"].to_pylist()[0] == {
        "month": "2026-01",
        "part_type": None,
        "spares": 1,
        "inspections": 0,
    }
    assert needs["forecast_totals"]["unassessed"].to_pylist() == [1, 1]
