"""Where planning could make a part look safe, or stop an engine for nothing. 2 cycles a day."""

import datetime as dt

import pytest

from fleetrisk import FleetRiskError, life
from tests.life.test_blades import BLADE, DISC
from tests.life.test_in_the_fleet import WEIBULL, part_type
from tests.support.brute_force import AS_OF, date_of
from tests.support.ledger import CATALOGUE, by_serial

PARTS = "date,part_number,serial,csn,tsn,csli,engine,module_serial\n"
# The Disc in each reaches its hard time on day 25.
TIMED = {"later": "L", "deeper": "P", "graced": "G", "at-once": "O"}
ORDERS = {
    "idle": ("D", "2026-04-01", 'action = "retire"; within_cycles = 20'),
    "shelf": ("D", "2025-12-01", 'action = "retire"; shop_visit = "engine"'),
    "loose": ("D", "2025-12-01", 'action = "retire"; shop_visit = "piece-part"'),
    "AB1234": ("D", "2025-12-01", 'action = "retire"; csn = 1'),
    "jumped": ("D", "2025-12-01", 'action = "retire"; csn = 2500; flew_mission = "combat"'),
    "gentle": ("D", "2025-12-01", 'action = "retire"; csn = 2500; flew_mission = "combat"'),
    "metered": ("W", "2025-12-01", 'action = "retire"; csn = 1000'),
    "lapsing": ("D", "2025-12-01", 'action = "retire"; csn = 1150; ends = 2026-02-01'),
    "twice": ("D", "2025-12-01", 'action = "inspect"; method = "UT"; within_days = 45; repeat_days = 100'),
    "twice ": ("D", "2026-09-10", 'action = "inspect"; method = "XR"; within_days = 0'),
    "L": ("W", "2026-09-01", 'action = "inspect"; method = "UT"; shop_visit = "engine"'),
    "P": ("W", "2025-12-01", 'action = "retire"; shop_visit = "module"'),
    "G": ("W", "2025-12-01", 'action = "retire"; shop_visit = "engine"; within_days = 400; whichever = "later"'),
    "O": ("W", "2025-12-01", 'action = "retire"; shop_visit = "engine"'),
}  # fmt: skip


@pytest.fixture(scope="module")
def cases(shared_ledger):
    ledger, opened = shared_ledger, "2025-11-01"
    plain = ("idle", "AB12-34", "lapsing", "twice")
    others = ("shelf", "loose", "jumped", "gentle", "hole", "refilled")
    ledger.ingest(
        catalogue=CATALOGUE
        + "".join(
            f'[[directive]]\nname = "{name}{place}"\neffective = {day}\npart_numbers = ["{number}"]\n'
            f'serials = ["{name}"]\n' + terms.replace("; ", "\n") + "\n"
            for place, (name, (number, day, terms)) in enumerate(ORDERS.items())
        ),
        parts=PARTS
        + "".join(f"{opened},D,{s},1000,1000,0,{s},\n" for s in plain)
        + "".join(f"{opened},D,{e},4000,4000,3950,{e},\n{opened},W,{s},9,9,0,{e},\n" for e, s in TIMED.items())
        + f"""{opened},D,shelf,10,10,0,,
        {opened},D,loose,10,10,0,loose,M1
        2020-01-01,D,jumped,0,0,0,jumped,
        {opened},D,jumped,3000,3000,0,jumped,
        {opened},W,metered,990,10,0,metered,
        {opened},D,worn,10000,10000,0,open,M2
        {opened},W,hot,100,2000,0,open,
        {opened},D,binned,10,10,0,hole,
        {opened},W,left,10,10,0,hole,
        {opened},D,swapped,10000,10000,0,refilled,
        {opened},D,refill,0,0,0,,
        {opened},D,due-spare,2000,2000,2000,,""",
        rated="date,part_number,serial,csn,tsn,csli,engine,ratings\n2025-11-01,D,gentle,3000,3000,0,gentle,B=3000/10000",
        rates="date,part_type,mission,per_hour,per_cycle\n2025-01-01,Disc,combat,0,1",
        movements="""date,action,part_number,serial,module_serial,engine
            2025-12-05,install,D,shelf,,shelf
            2025-12-05,remove,D,loose,M1,
            2025-12-06,install,D,loose,M1,
            2025-12-30,remove,,,M2,open
            2025-12-30,remove,W,hot,,open
            2025-12-30,scrap,D,binned,,
            2025-12-30,remove,D,swapped,,refilled
            2025-12-31,install,D,refill,,refilled""",
        usage="date,engine,hours,cycles,period_start\n2025-12-29,open,48,8,2025-12-26\n"
        + "".join(f"{AS_OF},{engine},0,0,2025-11-02\n" for engine in (*plain, *TIMED, *others)),
        readings="date,engine,tsn,csn\n2025-11-01,metered,0,0\n2025-12-31,metered,600,",
        visits="""date,end_date,engine,depth
            2026-01-01,2026-03-31,idle,engine
            2025-12-30,,open,engine
            2025-12-30,,hole,engine
            2025-12-30,,refilled,engine""",
    )  # fmt: skip
    ledger.parts = ledger.assess(AS_OF)
    return ledger


def stops(plan):
    return [(s["serial"], s["reason"], s["first_date"]) for s in plan["groundings"].to_pylist()]


@pytest.mark.thorough
def test_a_part_does_not_escape_a_directive(cases):
    statuses = {
        s: cases.parts[s]["status"]
        for s in ("shelf", "loose", "AB12-34", "jumped", "metered", "gentle")
    }
    assert statuses == dict.fromkeys(statuses, "over-limit") | {
        "metered": "unknown",
        "gentle": "ok",
    }
    assert stops(cases.fleet.plan(engine="gentle", missions={"combat": 0.1})) == [
        ("gentle", "directive", date_of(1))
    ]


def test_time_in_the_shop_before_a_directive_buys_no_cycles_after_it(cases):
    assert stops(cases.fleet.plan(engine="idle", months=6)) == [
        ("idle", "directive", dt.date(2026, 4, 10))
    ]


def test_a_deadline_after_a_directive_ends_is_none(cases):
    assert (cases.parts["lapsing"]["limited_by"], stops(cases.fleet.plan(engine="lapsing"))) == (
        "hard-time",
        [],
    )


def test_two_directives_on_one_part_keep_their_own_dates(cases):
    needs = cases.fleet.fleet(years=1, engine="twice")["needs"]["month"].to_pylist()
    # On days 15, 115 and 215; then the second's on day 253, which restarts the first's 100 days.
    assert needs == ["2026-01", "2026-04", "2026-08", "2026-09", "2026-12"]
    assert stops(cases.fleet.plan(engine="twice", months=12)) == []


def test_an_added_visit_sets_off_only_the_directives_that_await_it(cases):
    assert stops(cases.fleet.plan(engine=["later", "deeper", "graced"], months=12)) == []
    assert stops(cases.fleet.plan(engine="at-once", months=12)) == [
        ("at-once", "hard-time", date_of(25))
    ]
    bundled = cases.fleet.plan(engine="at-once", months=12, spares_a_month={"Wheel": 1})
    assert (bundled["added_visits"], bundled["removals"], bundled["inspections"]) == (1, 1, 1)


def test_an_engine_in_the_shop_is_owed_what_came_off_it(cases):
    engines = ["open", "hole", "refilled"]
    plan = cases.fleet.plan(engine=engines, months=1)
    assert sorted(stops(plan)) == [("binned", "scrapped", date_of(2)), ("worn", "life", date_of(2))]
    # The stripped Wheel meets its risk limit on day 94, at its engine's 12 hours a day.
    supplied = cases.fleet.plan(engine="open", months=4, spares_a_month={"Disc": 1})
    assert (stops(supplied), by_serial(supplied["actions"])["hot"]["reason"]) == ([], "risk")
    sums = cases.fleet.fleet(engine=engines, years=1)
    assert sums["needs"].to_pylist()[0] == {
        "month": "2026-01",
        "part_type": "Disc",
        "spares": 2,
        "inspections": 0,
    }
    assert sums["forecast_totals"]["expected_failures"][0].as_py() == pytest.approx(
        sums["expected_failures"]
    )


def test_a_workscope_judges_a_stripped_part_at_its_engines_usage(cases):
    """The Wheel is 1,110 hours from 1e-7 (3,158 hours in all), and its engine flies 6 to a cycle."""
    scope = by_serial(cases.fleet.due(engine="open", build_goal=400))
    assert scope["hot"]["lasts_cycles"] == pytest.approx((3158 - 2048) / 6, abs=0.2)
    assert (
        "due-spare" in scope["worn"]["spares"],
        "due-spare" in scope["worn"]["spares_if_inspected"],
    ) == (False, True)
    assert by_serial(cases.fleet.due(engine="at-once", build_goal=10))["O"]["for_goal"] == "retire"


@pytest.mark.thorough
def test_only_the_next_revision_in_a_file_is_tried(cases, ledger):
    disc = CATALOGUE.partition("\n\n")[0]
    text = "\n".join(
        disc.replace("life_limit = 10000", f"life_limit = {life}\neffective = {day}")
        for life, day in ((1100, "2026-01-02"), (9000, "2030-01-01"))
    )
    plan = cases.fleet.plan(
        ledger.write(cut=text + "\n[[limits]]\neffective = 2026-02-01\nannual_risk = 1e-12"),
        engine="lapsing",
    )
    assert stops(plan) == [("lapsing", "life", date_of(50))]
    assert (
        sum(
            "2030-01-01 is left out" in w or "annual risk is at or over" in w
            for w in plan["warnings"]
        )
        == 2
    )


@pytest.mark.thorough
def test_a_catalogue_that_no_plan_can_meet_is_named(ledger):
    young = CATALOGUE.replace(
        '"initiation-propagation"\nsafe_life = 5760\ntests = 5',
        '"weibull"\nshape = 0.5\nscale = 1e12',
    )
    ledger.ingest(
        catalogue=young.replace("soft_time = 1500", "soft_time = 4000")
        + "[[limits]]\naircraft_risk = 1e-6",
        parts=f"{PARTS}{AS_OF},D,S1,4000,4000,3950,E1,\n{AS_OF},W,S2,9990,9990,0,E2,",
    )
    assert any("engines on none: E1, E2" in w for w in ledger.fleet.assess(AS_OF)["warnings"])
    plan = ledger.fleet.plan(engine="E1", spares_a_month={"Disc": 1})
    assert (plan["removals"], any("early_reset" in w for w in plan["warnings"])) == (1, True)
    with pytest.raises(FleetRiskError, match="A new Wheel is already at its risk limit"):
        ledger.fleet.fleet(years=1)


@pytest.mark.thorough
def test_with_no_shop_each_model_stops_its_engine_on_its_limit_date(ledger):
    """The assessment's own dates are the reference. A concession leaves cracked attachments alone."""
    attachments = life.attachments(**DISC)["catalogue_entry"]
    ledger.ingest(
        catalogue=part_type("blade", life.blade(**BLADE)["catalogue_entry"])
        + part_type("disc", WEIBULL(1e5), attachments)
        + part_type("listed", WEIBULL(1e5)).replace('["listed"]', '["listed", "reworked"]')
        + '[[directive]]\nname = "AD"\neffective = 2025-01-01\naction = "retire"\n'
        + 'parts = [{ part_number = "listed", serial = "listed", csn = 7500 }]',
        parts=PARTS
        + "".join(f"2025-12-01,{n},{n},7000,9000,0,{n},\n" for n in ("blade", "disc", "listed")),
        movements="date,action,part_number,serial,new_part_number\n2025-12-02,renumber,listed,listed,reworked",
        looks="date,part_number,serial,method,result,cracked_attachments\n2025-12-02,disc,disc,ECI,crack,3",
    )
    expected = sorted(
        (s, row["limited_by"], row["limit_date"]) for s, row in ledger.assess(AS_OF).items()
    )
    plan = ledger.fleet.plan(slots=0, months=120, concessions=[("disc", 0.1, "2035-01-01")])
    assert sorted(stops(plan)) == expected
    assert [reason for _, reason, _ in expected] == ["risk", "life", "directive"]
