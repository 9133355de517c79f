"""Each shape of directive. Every engine flies 2 cycles a day, so deadlines are plain arithmetic."""

import csv
import datetime as dt
import re

import pytest

from fleetrisk import Fleet
from tests.intake.support import read
from tests.support.ledger import ROOT, Ledger, by_serial, demo_today, reference

OPENED, EFFECTIVE, AS_OF = dt.date(2025, 10, 1), dt.date(2025, 10, 29), dt.date(2025, 11, 17)
# By the as-of date: 94 cycles since the opening, 40 of them from the effective date.
FLOWN = 94


def catalogue(*numbers):
    return f"""
[[part_type]]
name = "Hub"
part_numbers = {list(numbers)}
module = "HPT"
life_limit = 50000
risk_limit = 1e-3
hours_per_day = 3
cycles_per_day = 2
feature = [{{ name = "bore", model = "weibull", shape = 3, scale = 1e6 }}]
"""


def directive(name, terms):
    return (
        f'[[directive]]\nname = "{name}"\neffective = {EFFECTIVE}\n'
        + terms.replace("; ", "\n")
        + "\n"
    )


def flying(engines, missions=None):
    days = [OPENED + dt.timedelta(n) for n in range(1, (AS_OF - OPENED).days + 1)]
    return "date,engine,hours,cycles,mission\n" + "".join(
        f"{day},{engine},3,2,{(missions or {}).get((engine, day), '')}\n"
        for engine in engines
        for day in days
    )


def after(days):
    return AS_OF + dt.timedelta(days)


RETIRE, INSPECT = 'action = "retire"; ', 'action = "inspect"; method = "UT"; '
TERMS = {
    "FIRST": INSPECT + 'within_cycles = 3000; shop_visit = "engine"; within_days = 3652',
    "DAYS": INSPECT + "within_cycles = 3000; within_days = 30; repeat_days = 100",
    "AGE": INSPECT + "csn = 20000; grace_days = 113; repeat_cycles = 3000",
    "RANGE": RETIRE + 'serial_ranges = [["R9", "R120"]]; csn = 1194',
    "RATED": RETIRE + 'flew_mission = "C"; csn = 1194',
    "PIECE": INSPECT + 'shop_visit = "piece-part"; ban_installation = true',
    "ENDED": RETIRE + "csn = 1; ends = 2025-11-01",
}
# Serial: part number, csn at the opening, and days until it is due (None: it is not).
PARTS = {
    "by-cycles": ("FIRST", 1000, (3000 - 40) / 2),
    "planned-visit": ("FIRST", 1000, 20),
    "visit-passed": ("FIRST", 1000, 0),
    "visit-before": ("FIRST", 1000, (3000 - 40) / 2),
    "complied": ("FIRST", 1000, None),
    "other-method": ("FIRST", 1000, (3000 - 40) / 2),
    "too-early": ("FIRST", 1000, (3000 - 40) / 2),
    "by-days": ("DAYS", 1000, 11),
    "repeats-by-days": ("DAYS", 1000, 90),
    "young": ("AGE", 19_000, (1000 - FLOWN) / 2),
    "crossed-since": ("AGE", 19_920, 0),
    "already-older": ("AGE", 25_000, 113 - 19),
    "repeats": ("AGE", 25_000, (3000 - 22) / 2),
    "R9": ("RANGE", 1000, 50),
    "r-0010": ("RANGE", 1000, 50),
    "R120": ("RANGE", 1000, 50),
    "R8": ("RANGE", 1000, None),
    "R1000": ("RANGE", 1000, None),
    "flew-it": ("RATED", 0, 550),
    "never-from-new": ("RATED", 0, None),
    "sheet-has-it": ("RATED", 1000, 50),
    "sheet-clears-it": ("RATED", 1000, None),
    "past-unknown": ("RATED", 1000, 50),
    "module-visit": ("PIECE", 1000, None),
    "stripped": ("PIECE", 1000, 30),
    "ended": ("ENDED", 1000, None),
}


@pytest.fixture(scope="module")
def shapes(tmp_path_factory):
    """Each part is on an engine of its own name."""
    ledger = Ledger(tmp_path_factory.mktemp("shapes"))
    ratings = {
        "sheet-has-it": "B=990/50000; C=10/50000",
        "sheet-clears-it": "B=1000/50000; C=0/50000",
    }
    ledger.ingest(
        catalogue=catalogue(*TERMS)
        + "".join(
            directive(name, f'part_numbers = ["{name}"]; {terms}') for name, terms in TERMS.items()
        ),
        parts="date,part_number,serial,csn,tsn,engine,ratings\n"
        + "".join(
            f"{OPENED},{n},{s},{csn},{csn},{s},{ratings.get(s, '')}\n"
            for s, (n, csn, _) in PARTS.items()
        )
        + f"{OPENED},AGE,no-age,UNK,UNK,no-age,\n2025-11-05,FIRST,late-start,2900,2900,late-start,\n"
        + f"{OPENED},PIECE,spare,10,10,,\n{OPENED},PIECE,fitted,10,10,,",
        movements="date,action,part_number,serial,engine\n2025-11-10,install,PIECE,fitted,module-visit",
        usage=flying([*PARTS, "no-age", "late-start"], {("flew-it", dt.date(2025, 10, 5)): "c"}),
        visits=f"""date,end_date,engine,depth
            {after(20)},{after(25)},planned-visit,engine
            2025-11-03,2025-11-04,visit-passed,engine
            2025-10-20,2025-10-21,visit-before,engine
            {after(5)},{after(6)},module-visit,module
            {after(30)},{after(35)},stripped,piece-part""",
        inspections="""date,part_number,serial,method,result
            2025-11-01,FIRST,complied,UT,clear
            2025-11-01,FIRST,other-method,ECI,clear
            2025-10-28,FIRST,too-early,UT,clear
            2025-11-07,DAYS,repeats-by-days,UT,clear
            2025-11-07,AGE,repeats,UT,clear""",
    )
    ledger.parts = ledger.assess(AS_OF)
    ledger.due = by_serial(ledger.fleet.due(2000))
    return ledger


@pytest.mark.parametrize("serial", PARTS)
def test_each_shape_gives_its_deadline(shapes, serial):
    number, _, days = PARTS[serial]
    part, due = shapes.parts[serial], shapes.due.get(serial)
    if days is None:
        assert (due, part["limited_by"]) == (None, "life")
        return
    assert (part["limited_by"], part["limit_date"]) == ("directive", after(days))
    assert part["status"] == ("ok" if days else "over-limit")
    assert (due["reason"], due["priority"], due["directive"]) == ("directive", "mandatory", number)
    retires = TERMS[number].startswith(RETIRE)
    assert (due["action"], due["method"]) == (("retire", None) if retires else ("inspect", "UT"))
    assert due["due_date"] == after(days)
    assert number in part["notes"]


def test_what_is_not_known_counts_against_the_part(shapes):
    assert (shapes.due["no-age"]["reason"], shapes.due["no-age"]["directive"]) == ("unknown", "AGE")
    assert f"by {EFFECTIVE + dt.timedelta(113)}" in shapes.due["no-age"]["notes"]
    # All of its 2,924 cycles may have been flown since the effective date.
    assert shapes.due["late-start"]["due_date"] == after((3000 - 2924) / 2)
    assert "no sheet shows that it never flew C" in shapes.parts["past-unknown"]["notes"]
    assert "no sheet" not in shapes.parts["flew-it"]["notes"]


def test_check_lists_what_is_overdue_or_banned(shapes):
    overdue = {row["serial"] for row in shapes.findings("directive-overdue")}
    assert overdue == {"visit-passed", "crossed-since", "fitted"}
    assert [(f["serial"], f["row"]) for f in shapes.findings("banned-installation")] == [
        ("fitted", 2)
    ]
    assert shapes.due["spare"]["due_date"] == AS_OF
    assert {"visit-passed", "by-days"} <= by_serial(shapes.fleet.near_limit(11)).keys()


def test_forecasts_and_plans_repeat_an_inspection_and_cover_an_unknown_age(shapes):
    # Due on days 11, 111, 211 and 311.
    months = shapes.fleet.fleet(years=1, engine="by-days")["needs"]["month"].to_pylist()
    assert months == ["2025-11", "2026-03", "2026-06", "2026-09"]
    plan = shapes.fleet.plan(engine=["by-days", "no-age"], months=6)
    work = [(row["serial"], row["method"], row["date"]) for row in plan["actions"].to_pylist()]
    first, second = (day for serial, _, day in work if serial == "by-days")
    assert first <= after(11)
    assert second <= first + dt.timedelta(100) and second + dt.timedelta(100) > plan["ends"]
    assert [day <= after(94) for serial, _, day in work if serial == "no-age"] == [True]
    assert ({method for _, method, _ in work}, plan["grounded_days"]) == ({"UT"}, 0)


@pytest.mark.thorough
def test_directives_and_limits_survive_export_and_any_partitions(shapes, tmp_path):
    shapes.fleet.store_export(tmp_path / "out")
    copy = Fleet(tmp_path / "copy")
    copy.ingest(tmp_path / "out")
    copy.assess(AS_OF, partitions=3)
    assert by_serial(copy.due(2000)) == shapes.due


@pytest.mark.thorough
def test_the_serial_list_of_ad_2025_19_13(ledger):
    """Table 1 of the AD: at the next shop visit before the limit, or within 100 cycles if later."""
    with reference("data/ad_2025-19-13_table1.csv").open(encoding="utf-8") as file:
        table = [
            (row[1], row[2], int(row[3].replace(",", ""))) for row in list(csv.reader(file))[1:]
        ]
    assert len(table) == 8
    listed = ", ".join(
        f'{{ part_number = "{n}", serial = "{s}", csn = {csn} }}' for n, s, csn in table
    )
    terms = f'parts = [{listed}]; shop_visit = "engine"; within_cycles = 100; whichever = "later"'
    (_, soon, _), (_, early, _), (_, spare, _), (_, fitted, _) = table[1:5]
    hubs = [*((n, s) for n, s, _ in table), ("2A5001", "PKLBST5012"), ("2A5001", "PKLBSS9840")]
    engines = [f"E{n}" if s not in (spare, fitted) else "" for n, (_, s) in enumerate(hubs)]
    ledger.ingest(
        catalogue=catalogue("2A5001", "2A4802") + directive("AD 2025-19-13", f"{RETIRE}{terms}; ban_installation = true"),
        parts="date,part_number,serial,csn,tsn,engine\n"
        + "".join(f"{OPENED},{n},{s},3000,4500,{e}\n" for (n, s), e in zip(hubs, engines, strict=True)),
        usage=flying(filter(None, engines)),
        movements=f"date,action,part_number,serial,engine\n2025-11-12,install,2A4802,{fitted},E8",
        visits=f"date,end_date,engine,depth\n{after(60)},{after(70)},E1,engine\n{after(5)},{after(9)},E2,engine",
    )  # fmt: skip
    ledger.assess(AS_OF)
    due = {(row["part_number"], row["serial"]): row for row in ledger.fleet.due(5000).to_pylist()}

    # 60 of the 100 cycles are left, which is 30 days.
    expected = {s: max((limit - 3000 - FLOWN) / 2, 30) for _, s, limit in table}
    expected |= {soon: 60, early: 30, spare: 0, fitted: 0}
    assert {key: (row["due_date"], row["action"], row["reason"]) for key, row in due.items()} == {
        (n, s): (after(expected[s]), "retire", "directive") for n, s, _ in table
    }
    assert [f["serial"] for f in ledger.findings("banned-installation")] == [fitted]
    assert [f["serial"] for f in ledger.findings("directive-doubt")] == ["PKLBSS9840"]
    stops = ledger.fleet.plan(months=3)["groundings"].to_pylist()
    assert {(s["engine"], s["first_date"], s["directive"]) for s in stops} >= {
        ("E0", after(30), "AD 2025-19-13")
    }


@pytest.mark.thorough
def test_a_later_directive_is_planned_for_and_a_typo_is_warned_of(ledger):
    later = directive("Later", f'{RETIRE}part_numbers = ["D", "DD-1"]; csn = 10').replace(
        "2025-10-29", "2026-02-01"
    )
    ledger.start(directive=later)
    assert ledger.assess()["S1"]["limit_date"] == dt.date(2026, 2, 1)
    assert any("DD-1" in warning for warning in ledger.fleet.run_info()["warnings"])
    replaced = ledger.ingest(directive=later.replace("2026-02-01", "2026-03-01"))
    assert "[[directive]] Later replaces" in replaced["warnings"][0]
    assert ledger.assess()["S1"]["limit_date"] == dt.date(2026, 3, 1)


@pytest.mark.parametrize(
    ("terms", "words"),
    [
        (RETIRE + "csn = 5", "names no parts"),
        (RETIRE + 'part_numbers = ["D"]', "no deadline"),
        (RETIRE + 'parts = [{ part_number = "D", serial = "1", csn = 5 }, { part_number = "D", serial = "2" }]', "no deadline"),
        ('action = "inspect"; part_numbers = ["D"]; csn = 5', "method is missing"),
        (RETIRE + 'part_numbers = ["D"]; csn = 5; repeat_cycles = 5', "for an inspection"),
        (RETIRE + 'part_numbers = ["D"]; csn = 5; whichever = "later"', "two deadlines"),
        (RETIRE + 'part_numbers = ["D"]; csn = 5; serial_ranges = [["A10", "A9"]]', "runs backward"),
        (RETIRE + 'part_numbers = ["D"]; within_days = 5; grace_days = 5', "needs a threshold"),
        (RETIRE + 'part_numbers = ["D"]; within_cycle = 5', "use within_cycles"),
    ],
)  # fmt: skip
def test_a_directive_that_cannot_be_applied_is_refused(terms, words):
    (problem,) = read(directive("AD", terms), "catalogue.toml")[1]
    assert words in str(problem)


@pytest.mark.thorough
def test_the_examples_in_the_manual_reach_the_demo_fleet(tmp_path):
    pages = (
        (ROOT / f"docs/{name}.md").read_text(encoding="utf-8")
        for name in ("directives", "catalogue")
    )
    blocks = [
        block for page in pages for block in re.findall(r"```toml\n(.*?)```", page, re.DOTALL)
    ]
    (path := tmp_path / "rules.toml").write_text(
        "".join(b for b in blocks if "[[part_type]]" not in b)
    )
    fleet = demo_today(tmp_path / "demo")
    fleet.ingest(path)
    assert fleet.assess("2026-06-30")["limit_alerts"] > 0
    assert len(set(fleet.due(365)["directive"].drop_null().to_pylist())) == 6
