"""A search for logs that make a part look safer, and for true logs that raise a finding.

Expected values: the same simulated worlds without the log, and their true counters.
"""

import math

import pytest

from fleetrisk import Fleet
from tests.support import small_worlds
from tests.support.ledger import by_serial
from tests.support.small_worlds import AS_OF, DAYS, HOURS_A_CYCLE, LIMITS, ROLES, World, date_of

pytestmark = pytest.mark.thorough
WORLDS = 360
WORST_FIRST = ("cracked", "over-limit", "unknown", "ok")


def mistaken(world, counters, is_true):
    """The counters as a log gives them. It may leave one out, and a false log has them wrong."""
    slip = 0 if is_true else world.chance.choice([-4000, -30, -1, 1, 30, 4000])
    told = {"csn": counters["csn"] + slip, "tsn": counters["tsn"] + HOURS_A_CYCLE * slip}
    return {key: told[key] for key in world.chance.choice([["csn"], ["tsn"], ["csn", "tsn"]])}


def an_inspection_with_counters(world, is_true):
    role, day = world.chance.choice(ROLES), world.chance.randrange(DAYS + 1)
    counters = mistaken(world, world.counters(role, day), is_true)
    world.add("inspections", day, method="FPI", result="clear", **world.part(role), **counters)


def the_change_told_again(world, is_true):
    for action, role in (("remove", "leaves"), ("install", "comes")):
        counters = mistaken(world, world.counters(role, world.change - 1), is_true)
        place = {"engine": world.engine, **world.part(role)}
        world.add("second-log", world.change, action=action, **place, **counters)


def a_stay_before_the_first_sheet(world, is_true):
    role = world.chance.choice(ROLES)
    for day, action, csn in ((-2000, "install", 4000), (-900, "remove", world.opening[role])):
        counters = mistaken(world, {"csn": csn, "tsn": HOURS_A_CYCLE * csn}, is_true)
        place = {"engine": world.engine, **world.part(role)}
        world.add("second-log", day, action=action, **place, **counters)


def a_list_of_engines(world, is_true):
    day = world.chance.randrange(DAYS + 1)
    world.add("second-log", day, action="install", engine=world.engine, aircraft=world.aircraft)
    world.add("second-log", day, action="spare", engine=world.spare)


def a_limit_beside_the_fitting(world, is_true):
    cut = 0 if is_true else world.chance.choice([-9000, 0, 100, 9000])
    heading = {"life_limit": "Life Limit", "hours_limit": "Hours Limit"}[world.unit]
    counters = mistaken(world, world.counters("comes", world.change - 1), is_true)
    part = world.part("comes")
    world.files["fittings"].append(
        {"Date": date_of(world.change), "Event": "Installed", "ESN": world.engine}
        | {"P/N": part["part_number"], "S/N": part["serial"], heading: LIMITS[world.unit] - cut}
        | {key.upper(): value for key, value in counters.items()}
    )


def a_rejection(world, is_true):
    role, day = world.chance.choice(ROLES), world.chance.randrange(-400, DAYS + 1)
    world.add("inspections", day, result="rejected", **world.part(role))
    world.rejected = world.part(role)["serial"]
    # No clear result lifts it, on that day or later.
    later = world.chance.choice([day, DAYS])
    world.add("inspections", later, method="FPI", result="clear", **world.part(role))


TRUE_LOGS = (
    an_inspection_with_counters,
    the_change_told_again,
    a_stay_before_the_first_sheet,
    a_list_of_engines,
    a_limit_beside_the_fitting,
)
ALL_LOGS = (*TRUE_LOGS, a_rejection)


def assessed(folder, worlds):
    fleet = Fleet(folder.with_suffix(".store"))
    fleet.ingest(small_worlds.write(folder, worlds))
    fleet.assess(AS_OF)
    return fleet


def ways_safer(before, after):
    if after is None:
        return ["it has left the list"]
    ways = ["status"] * (WORST_FIRST.index(after["status"]) > WORST_FIRST.index(before["status"]))
    for key in ("cycles_to_limit", "hours_to_limit") if after["status"] == "ok" else ():
        left = [math.inf if row[key] is None else row[key] for row in (before, after)]
        ways += [key] * (left[1] > left[0] + 1e-6)
    lost = {"overflown", "cracked-in-use"} & set(before["flags"]) - set(after["flags"])
    return ways + sorted(lost)


@pytest.mark.parametrize("seed", [1])
def test_no_log_makes_a_part_look_safer(tmp_path, seed):
    worlds = [World(number, seed, is_sound=False) for number in range(WORLDS)]
    before = by_serial(assessed(tmp_path / "before", worlds).parts())
    for number, world in enumerate(worlds):
        ALL_LOGS[number % len(ALL_LOGS)](world, is_true=world.chance.random() < 0.3)
    after = by_serial(assessed(tmp_path / "after", worlds).parts())

    assert {row["status"] for row in before.values()} >= {"ok", "over-limit", "cracked"}
    for world in worlds:
        for serial in (world.part(role)["serial"] for role in ROLES):
            assert not ways_safer(before[serial], after.get(serial)), (serial, world)
        if hasattr(world, "rejected"):
            assert after[world.rejected]["status"] == "cracked", world


@pytest.mark.parametrize("seed", [1])
def test_true_logs_raise_nothing_and_give_no_low_counter(tmp_path, seed):
    worlds = [World(number, seed, is_sound=True) for number in range(WORLDS)]
    for world in worlds:
        for log in world.chance.sample(TRUE_LOGS, world.chance.randint(1, 3)):
            log(world, is_true=True)
    fleet = assessed(tmp_path / "records", worlds)
    parts, findings = by_serial(fleet.parts()), fleet.check().to_pylist()

    for world in worlds:
        assert not [row["detail"] for row in findings if world.name in str(row)], world
        for role in ROLES:
            part, truth = parts[world.part(role)["serial"]], world.counters(role, DAYS)
            assert part["status"] == "ok", world
            # Both discs are given the flying of the day of the change, or between two readings.
            is_exact = role in ("stays", "idle") or (role == "comes" and world.feed != "readings")
            for key, true in truth.items():
                assert part[key] == true if is_exact else part[key] >= true, (role, key, world)
    assert not findings
