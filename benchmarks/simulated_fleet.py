"""A seeded simulated engine programme of any size: 40 parts and 400 usage rows an engine."""

import datetime as dt

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.csv
import tomli_w

OPENED = dt.date(2024, 12, 31)
DAYS = 400
AS_OF = OPENED + dt.timedelta(DAYS)
TYPES, MODELLED, REVISED = 40, 38, 7
SECTIONS = ["FAN", "HPC", "HPT", "LPT", "GBX"]
MISSIONS = ["", "training", "combat", "ferry"]


def part_type(number):
    """A third use the model that inspections feed; each of those has a second feature."""
    life = 9000 + 250 * number
    entry = {
        "name": f"Type {number:02}",
        "part_numbers": [f"PN-{number:02}"],
        "module": SECTIONS[number % len(SECTIONS)],
        "life_limit": life,
        "risk_limit": 1e-7,
        "per_hour": 0.6,
        "per_cycle": 0.7,
        "hours_per_day": 3,
        "cycles_per_day": 2,
        "inspection": {"method": "ECI", "soft_time": 3000, "hard_time": 9000, "exempt_cycles": 100},
    }
    spun = {"name": "bore", "safe_life": 0.8 * life, "tests": 3 + number % 4}
    weibull = {"name": "arm", "model": "weibull", "shape": 4.0, "scale": 14.0 * life}
    if number % 3 == 0:
        entry["inspection"] |= {"pod": {"ECI": 0.9, "FPI": 0.6}, "min_interval": 100}
        entry["feature"] = [spun | {"model": "initiation-propagation"}, weibull]
    else:
        entry["feature"] = [spun | {"model": "safe-life"} if number % 3 == 1 else weibull]
    return entry


def catalogue():
    """The last two types have limits alone. There is a life cut to come, and a directive."""
    types = [part_type(number) for number in range(TYPES)]
    for entry in types[MODELLED:]:
        for key in ("feature", "risk_limit", "inspection", "per_hour", "per_cycle"):
            del entry[key]
    types[-2]["hours_limit"] = 30_000
    types[-1]["rating_limits"] = {"B": types[-1]["life_limit"], "C": 15_000}
    cut = {"life_limit": 9000, "effective": AS_OF + dt.timedelta(200)}
    directive = {"name": "AD 1", "effective": AS_OF - dt.timedelta(30), "action": "inspect"}
    directive |= {"method": "UT", "part_numbers": ["PN-05"], "csn": 6000, "grace_cycles": 500}
    return {
        "part_type": [*types, types[REVISED] | cut],
        "directive": [directive | {"repeat_hours": 4000}],
        "engine_model": [{"name": "Model 1", "carries": {entry["name"]: 1 for entry in types}}],
    }


def _names(prefix, numbers):
    digits = pc.utf8_lpad(pa.array(numbers).cast(pa.string()), 7, "0")
    return pc.binary_join_element_wise(prefix, digits, "")


def _dates(days):
    return pa.array(np.datetime64(OPENED) + np.asarray(days).astype("timedelta64[D]"))


def _write(path, *groups):
    """Each group is a dict of columns; a text fills its column."""
    tables = []
    for group in groups:
        rows = len(group["date"])
        columns = {k: pa.repeat(v, rows) if isinstance(v, str) else v for k, v in group.items()}
        tables.append(pa.table(columns))
    table = pa.concat_tables(tables, promote_options="default")
    pyarrow.csv.write_csv(
        table, path, pyarrow.csv.WriteOptions(quoting_style="none", quoting_header="none")
    )


def write_usage(path, engines, days, seed):
    """One engine in five is reported by its aircraft, and one in fifty is ten days late."""
    chance = np.random.default_rng(seed)
    engine = np.tile(np.arange(engines), len(days))
    by_aircraft = engine % 5 == 0
    cycles = chance.integers(1, 5, len(engine))
    usage = {
        "date": _dates(np.repeat(days, engines)),
        "engine": pc.if_else(by_aircraft, "", _names("E", engine)),
        "aircraft": pc.if_else(by_aircraft, _names("A", engine), ""),
        "hours": np.round(cycles * chance.uniform(0.8, 2.2, len(engine)), 1),
        "cycles": cycles,
        "mission": pa.array(MISSIONS).take(chance.integers(0, len(MISSIONS), len(engine))),
    }
    is_late = (engine % 50 == 1) & (np.repeat(days, engines) > DAYS - 10)
    _write(path, {name: pc.filter(column, ~is_late) for name, column in usage.items()})


def _swaps(chance, engines, count):
    """Pairs of engines that trade one item, and the day on which they do."""
    pairs = chance.permutation(engines)[: 2 * count].reshape(2, count)
    day = np.tile(chance.integers(1, DAYS - 5, count), 2)
    return pairs.ravel(), pairs[::-1].ravel(), day


def write_fleet(folder, engines, days=DAYS):
    """Everything but the usage goes in `folder`/base. More `days` lengthen the past."""
    chance = np.random.default_rng(engines)
    base = folder / "base"
    base.mkdir(parents=True)
    types = catalogue()["part_type"][:TYPES]
    (base / "catalogue.toml").write_text(tomli_w.dumps(catalogue()))
    numbers = pa.array([entry["part_numbers"][0] for entry in types])

    part = np.arange(engines * TYPES)
    engine, kind = np.divmod(part, TYPES)
    section = kind % len(SECTIONS)
    in_module = section > 0
    csn = (chance.uniform(0, 0.5, len(part)) * (9000 + 250 * kind)).astype(int) * (days <= DAYS)
    module = engine * len(SECTIONS) + section
    parts = {
        "date": _dates(np.full(len(part), DAYS - days)),
        "part_number": numbers.take(kind),
        "serial": _names("S", part),
        "csn": csn,
        "tsn": np.round(csn * chance.uniform(1.2, 1.8, len(part)), 1),
        "csli": (csn * chance.uniform(0, 1, len(part))).astype(int),
        "engine": _names("E", engine),
        "module_serial": pc.if_else(in_module, _names("M", module), ""),
        "rating": pc.if_else(engine % 10 == 3, "C", "B"),
    }
    _write(base / "parts.csv", parts)

    fitted = np.arange(0, engines, 5)
    on_wing = {"engine": _names("E", fitted), "aircraft": _names("A", fitted)}
    moves = [{"date": _dates(fitted * 0 + DAYS - days), "action": "install", **on_wing}]
    # A fifth of the modules and of the loose-fitted parts change engines.
    items = [("module_serial", "M", len(SECTIONS), place) for place in range(1, len(SECTIONS))]
    items += [("serial", "S", TYPES, place) for place in range(0, TYPES, len(SECTIONS))]
    for column, prefix, per_engine, place in items:
        source, target, day = _swaps(chance, engines, engines // 10)
        item = {column: _names(prefix, source * per_engine + place)}
        if column == "serial":
            item["part_number"] = numbers[place].as_py()
        for action, host, later in (("remove", source, 0), ("install", target, 3)):
            moves.append(
                {"date": _dates(day + later), "action": action, "engine": _names("E", host), **item}
            )
    _write(base / "movements.csv", *moves)

    inspected = part[kind % 3 == 0]
    looks = [
        {
            "date": _dates(chance.integers(first, first + DAYS // 2, len(inspected))),
            "part_number": numbers.take(kind[inspected]),
            "serial": _names("S", inspected),
            "method": method,
            "result": "clear",
        }
        for first, method in ((1, "ECI"), (DAYS // 2, "FPI"))
    ]
    _write(base / "inspections.csv", *looks)

    names = [entry["name"] for entry in types[:MODELLED]]
    rates = [
        {"date": _dates([day] * MODELLED), "part_type": names, "mission": mission}
        | {"per_hour": [0.6 * severity] * MODELLED, "per_cycle": [0.7 * severity] * MODELLED}
        for day, mission, severity in (
            (DAYS - days, "training", 1.1),
            (DAYS - days, "combat", 1.5),
            (DAYS - days, "ferry", 0.8),
            (200, "combat", 1.7),
        )
    ]
    _write(base / "rates.csv", *rates)

    visiting = chance.permutation(engines)[: engines // 20]
    start = chance.integers(DAYS - 1, DAYS + 90, len(visiting))
    visits = {
        "date": _dates(start),
        "end_date": _dates(start + 20),
        "engine": _names("E", visiting),
    }
    _write(base / "visits.csv", visits | {"depth": "module"})

    write_usage(folder / "usage.csv", engines, np.arange(DAYS - days + 1, DAYS + 1), engines + 1)
