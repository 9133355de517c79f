"""Random but consistent maintenance histories, thick with same-day swaps."""

import csv
import datetime as dt
import random

import tomli_w

START, DAYS = dt.date(2024, 1, 1), 520
END = START + dt.timedelta(DAYS)
MISSIONS = ["", "", "combat", "ferry", "display"]
_COMMON = {"risk_limit": 1e-7, "hours_per_day": 3, "cycles_per_day": 2}
_SHAFT = _COMMON | {
    "name": "Shaft",
    "part_numbers": ["L"],
    "module": "LPT",
    "feature": [{"name": "spline", "model": "weibull", "shape": 3.0, "scale": 90000.0}],
}
CATALOGUE = [
    _COMMON
    | {
        "name": "Disc",
        "part_numbers": ["D"],
        "module": "FAN",
        "life_limit": 4000,
        "inspection": {"method": "ECI", "soft_time": 300, "hard_time": 900, "exempt_cycles": 20},
        "feature": [{"name": "bore", "model": "safe-life", "safe_life": 4000, "tests": 5}],
    },
    _COMMON
    | {
        "name": "Wheel",
        "part_numbers": ["W"],
        "module": "HPT",
        "per_hour": 2.0,
        "per_cycle": 0,
        "inspection": {
            "method": "ECI",
            "soft_time": 400,
            "early_reset": True,
            "pod": {"ECI": 0.9, "FPI": 0.5},
        },
        "feature": [
            {"name": "rim", "model": "initiation-propagation", "safe_life": 7000, "tests": 3}
        ],
    },
    _SHAFT | {"per_hour": 1.2, "per_cycle": 0.5, "life_limit": 9000},
    _SHAFT
    | {"per_hour": 1.5, "per_cycle": 0.25, "life_limit": 6000, "effective": dt.date(2024, 9, 1)},
]
ENGINES = [f"0{n}" for n in range(6)]
SUBJECTS = {"part": "serial", "module": "module_serial", "engine": "engine", "aircraft": "aircraft"}


def generate(seed):
    chance = random.Random(seed)
    aircraft = [("aircraft", f"A{n}") for n in range(3)]
    engines = [("engine", name) for name in ENGINES]
    modules = [("module", f"M{n}") for n in range(7)]
    hosts = {"part": engines + modules, "module": engines, "engine": aircraft}
    records = {k: [] for k in ("parts", "movements", "usage", "rates", "visits", "inspections")}
    where = dict.fromkeys(engines + modules)
    numbers = {}

    def named(*items):
        cells = {SUBJECTS[level]: name for level, name in items}
        return cells | ({"part_number": numbers[cells["serial"]]} if "serial" in cells else {})

    def register(day, host):
        part = ("part", f"{len(numbers)}E3")
        numbers[part[1]] = chance.choice("DWL")
        csn = chance.randrange(3500)
        row = {"date": day, "csn": csn, "tsn": round(csn * chance.uniform(0.9, 1.3), 1)}
        row |= {"csli": chance.randint(0, min(csn, 600))} if chance.random() < 0.8 else {}
        row |= {"life_used": round(csn * 1.1)} if chance.random() < 0.3 else {}
        records["parts"].append(row | named(part, *filter(None, [host])))
        where[part] = host

    def move(day, action, item, host):
        records["movements"].append({"date": day, "action": action, **named(item, host)})
        where[item] = host if action == "install" else None

    for host in modules + [chance.choice([*engines, None]) for _ in range(17)]:
        register(START, host)
    for item in modules[:5] + engines[:4]:
        move(START, "install", item, chance.choice(hosts[item[0]]))

    for day in (START + dt.timedelta(n) for n in range(1, DAYS + 1)):
        parts = [item for item in where if item[0] == "part"]
        for item in chance.sample(sorted(where), chance.choice([0, 0, 0, 0, 1, 2, 6])):
            target, twice = chance.choice(hosts[item[0]]), chance.random() < 0.5
            if host := where[item]:
                move(day, "remove", item, host)
                if twice or chance.random() < 0.5:
                    move(day, "install", item, chance.choice([host, target]))
            else:
                move(day, "install", item, target)
                if twice and chance.random() < 0.5:
                    move(day, "remove", item, target)
        for flier in aircraft + engines:
            if chance.random() < 0.35:
                flight = {"hours": chance.randint(5, 50) / 10, "cycles": chance.randint(1, 3)}
                flight |= {"date": day, "mission": chance.choice(MISSIONS), **named(flier)}
                records["usage"] += [flight] * chance.choice([1, 1, 1, 2])
        if chance.random() < 0.12:
            result = "crack" if chance.random() < 0.03 else "clear"
            look = {"date": day, "method": chance.choice(["ECI", "ECI", "FPI"]), "result": result}
            records["inspections"].append(look | named(chance.choice(parts)))
        if chance.random() < 0.03:
            rate = {"per_hour": chance.randint(0, 30) / 10, "per_cycle": chance.randint(1, 8) / 4}
            rate |= {"part_type": chance.choice(CATALOGUE)["name"], "date": day}
            records["rates"].append(rate | {"mission": chance.choice(MISSIONS[:-1])})
        if chance.random() < 0.06:
            visit = {"date": day, "end_date": day + dt.timedelta(chance.randrange(90))}
            visit |= {"module": chance.choice(["", "FAN", "HPT"]), **named(chance.choice(engines))}
            records["visits"].append(
                visit | {"depth": chance.choice(["engine", "module", "piece-part"])}
            )
        if chance.random() < 0.01:
            register(day, None)
    return records


def retold(records, at_dawn, seed):
    """The same history as overlapping logs would tell it, with true counters on its rows."""
    chance = random.Random(seed)

    def with_counters(row):
        return row | at_dawn.get((row.get("serial"), row["date"]), {})

    fitted = {
        (row["engine"], row["date"])
        for row in records["movements"]
        if row["action"] == "install" and "aircraft" in row
    }
    movements = []
    for row in records["movements"]:
        movements.append(with_counters(row))
        if chance.random() < 0.5:
            continue
        again = row | {"reference": "another log"}
        if row["action"] == "remove" and chance.random() < 0.5:
            host = [key for key in SUBJECTS.values() if key in row][-1]
            del again[host]
            if host == "aircraft" and (row["engine"], row["date"]) not in fitted:
                again["action"] = "spare"
                movements.pop()
        movements.append(again)
    inspections = list(map(with_counters, records["inspections"]))
    return records | {"movements": movements, "inspections": inspections}


def write(folder, records):
    folder.mkdir()
    (folder / "catalogue.toml").write_text(tomli_w.dumps({"part_type": CATALOGUE}))
    for kind, rows in records.items():
        with (folder / f"{kind}.csv").open("w", newline="") as file:
            writer = csv.DictWriter(file, sorted({key for row in rows for key in row}))
            writer.writeheader()
            writer.writerows(random.Random(0).sample(rows, len(rows)))
    return folder
