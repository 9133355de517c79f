"""Eighteen simulated months of eight twin-engined aircraft, with every kind of due item."""

import csv
import datetime as dt
import io
from dataclasses import dataclass
from pathlib import Path
from random import Random

OPENED, AS_OF = dt.date(2024, 12, 31), dt.date(2026, 6, 30)
# A year of runs, a quarter apart, for the trend.
EARLIER_RUNS = [
    dt.date.fromisoformat(d) for d in ("2025-06-30", "2025-09-30", "2025-12-31", "2026-03-31")
]
ENGINE_IN_SHOP = "E107"
_SEED = 3370
_ENGINES = [f"E{number}" for number in range(101, 117)]
_HEADERS = {
    "parts": "date,part_number,serial,csn,tsn,csli,engine,module_serial",
    "status-sheets": "date,engine,description,part_number,serial,csn,tsn,life_limit,life_remaining",
    "movements": "date,action,part_number,serial,module_serial,engine,aircraft",
    "usage": "date,aircraft,hours,cycles,mission",
    "rates": "date,part_type,mission,per_hour,per_cycle",
    "visits": "date,end_date,engine,module,depth",
    "inspections": "date,part_number,serial,method,result,crack_mm",
}
# The part number, the most cycles at the opening, and the module that it sits in.
_PARTS = {"F": ("FD-210", 8000, None), "C": ("CD-330", 9000, None), "H": ("HT-450", 1400, "HPT")}
_PARTS["L"] = ("LS-520", 4000, None)
# CSN and CSLI at the opening, for the parts that carry the story.
_STORY = {
    "F103": (11150, 900),  # past its life
    "F109": (10850, 600),  # nearing its life
    "F105": (7400, 4300),  # past its hard time
    "F107": (6100, 1900),  # in the shop, past its soft time
    "C107": (5200, 300),  # in the shop, under its soft time
    "C112": (7300, 2600),  # flying, past its soft time
    "H107": (900, 400),  # in the shop, stripped to the piece part
    "H102": (1720, 300),  # at its risk limit, where an inspection helps
    "H114": (1490, 200),  # nearing its risk limit
    "L110": (5700, None),  # at its risk limit, with no inspection to help
    "L116": (None, None),  # records lost
}
# The rest of an engine, tracked by the limits on its sheet alone: by the start of the serial.
_SHEET = {
    "BS": ("BS-110", "Booster spool", 30000),
    "FS": ("FS-120", "Fan shaft", 30000),
    "CF": ("CF-310", "HPC front shaft", 20000),
    "CA": ("CA-320", "HPC stage 1-2 spool", 20000),
    "CB": ("CB-325", "HPC stage 3 disc", 20000),
    "CS": ("CS-340", "HPC rear seal", 18000),
    "TF": ("TF-410", "HPT front shaft", 17500),
    "TS": ("TS-420", "HPT front seal", 15000),
    "TR": ("TR-460", "HPT rear shaft", 20000),
    "LA": ("LD-501", "LPT stage 1 disc", 25000),
    "LB": ("LD-502", "LPT stage 2 disc", 25000),
    "LC": ("LD-503", "LPT stage 3 disc", 25000),
    "LK": ("LK-510", "LPT cone", 25000),
}
_SHEET_STORY = {"CS106": 16900}  # nearing its life
Rows = dict[str, list[tuple[object, ...]]]


@dataclass(frozen=True)
class _Visit:
    engine: str
    begins: dt.date
    ends: dt.date | None


def simulated_files() -> dict[str, str]:
    """The same on every machine: only `Random.random` is promised never to change."""
    chance = Random(_SEED)
    rows: Rows = {kind: [] for kind in _HEADERS}
    _build_engines(rows, chance)
    _fly(rows, chance, _maintain(rows))
    _list_other_parts(rows, chance)
    files = {"catalogue.toml": Path(__file__).with_name("catalogue.toml").read_text("utf-8")}
    for kind, header in _HEADERS.items():
        text = io.StringIO()
        csv.writer(text, lineterminator="\n").writerows([header.split(","), *rows[kind]])
        files[f"{kind}.csv"] = text.getvalue()
    return files


def _aircraft(engine: str) -> str:
    return f"SIM-{_ENGINES.index(engine) // 2 + 1:02}"


def _build_engines(rows: Rows, chance: Random) -> None:
    for engine in _ENGINES:
        rows["movements"].append((OPENED, "install", "", "", "", engine, _aircraft(engine)))
        for letter, (number, most, module) in _PARTS.items():
            serial = letter + engine[1:]
            age = int(most * (0.2 + 0.75 * chance.random()))
            csn, csli = _STORY.get(serial, (age, min(age, int(500 * chance.random()))))
            counters = ("UNK", "UNK") if csn is None else (csn, round(csn * 1.5, 1))
            held_in = f"{module}-{engine[1:]}" if module else ""
            rows["parts"].append((OPENED, number, serial, *counters, csli, engine, held_in))
    rows["parts"] += [
        (OPENED, "HT-450", "H201", 0, 0, "", "", "HPT-201"),
        (OPENED, "FD-210", "F201", 0, 0, "", "", ""),
        (OPENED, "FD-210", "F202", 0, 0, "", "", ""),
    ]
    rows["rates"] += [
        (OPENED, "HPT disc", "combat", 3.2, 0),
        (OPENED, "Fan disc", "combat", 0, 1.2),
        (dt.date(2025, 10, 1), "HPT disc", "combat", 3.6, 0),
    ]


def _list_other_parts(rows: Rows, chance: Random) -> None:
    for engine in _ENGINES:
        age = 3000 + int(8000 * chance.random())
        for letters, (number, name, limit) in _SHEET.items():
            # Most have been in the engine from new.
            csn = age if chance.random() < 0.7 else int(age * chance.random())
            csn = _SHEET_STORY.get(serial := letters + engine[1:], csn)
            counters = (csn, round(csn * 1.5, 1), limit, limit - csn)
            rows["status-sheets"].append((OPENED, engine, name, number, serial, *counters))


def _maintain(rows: Rows) -> list[_Visit]:
    day = dt.date.fromisoformat
    visits = [
        (_Visit("E104", day("2025-05-12"), day("2025-05-23")), "HPT", "module"),
        (_Visit("E111", day("2025-09-08"), day("2025-09-26")), "FAN", "piece-part"),
        (_Visit("E113", day("2026-01-19"), day("2026-01-30")), "HPT", "module"),
        (_Visit("E107", day("2026-06-24"), None), "", "module"),
        (_Visit("E107", day("2026-06-24"), None), "HPT", "piece-part"),
        (_Visit("E108", day("2026-06-26"), None), "FAN", "module"),
        (_Visit("E101", day("2026-08-17"), day("2026-08-28")), "HPT", "piece-part"),
    ]
    rows["visits"] += [(v.begins, v.ends, v.engine, module, depth) for v, module, depth in visits]
    # An aircraft stands while one of its engines is in the shop.
    stops = {
        (v.begins - dt.timedelta(1), _aircraft(v.engine)) for v, *_ in visits if v.begins <= AS_OF
    }
    rows["movements"] += [(day, "park", "", "", "", "", name) for day, name in sorted(stops)]
    rows["movements"] += [
        ("2025-05-12", "remove", "", "", "HPT-104", "E104", ""),
        ("2025-05-20", "install", "", "", "HPT-201", "E104", ""),
        ("2025-09-09", "remove", "FD-210", "F111", "", "E111", ""),
        ("2025-09-15", "scrap", "FD-210", "F111", "", "", ""),
        ("2025-09-22", "install", "FD-210", "F201", "", "E111", ""),
        ("2026-01-19", "remove", "", "", "HPT-113", "E113", ""),
        ("2026-01-27", "install", "", "", "HPT-104", "E113", ""),
    ]
    rows["inspections"] += [
        ("2025-05-14", "HT-450", "H104", "ECI", "clear", ""),
        ("2025-09-11", "FD-210", "F111", "ECI", "crack", 0.9),
        ("2026-01-21", "HT-450", "H113", "ECI", "clear", ""),
        ("2026-06-29", "FD-210", "F108", "ECI", "crack", 0.6),
    ]
    return [visit for visit, _, _ in visits]


def _fly(rows: Rows, chance: Random, visits: list[_Visit]) -> None:
    for offset in range(1, (AS_OF - OPENED).days + 1):
        day = OPENED + dt.timedelta(offset)
        grounded = {_aircraft(v.engine) for v in visits if v.begins <= day <= (v.ends or AS_OF)}
        for aircraft in map(_aircraft, _ENGINES[::2]):
            flies, cycles = chance.random() < 0.8, 1 + int(3 * chance.random())
            hours = round(cycles * (1.1 + 0.8 * chance.random()), 1)
            mission = "combat" if chance.random() < 0.25 else ""
            if flies and aircraft not in grounded:
                rows["usage"].append((day, aircraft, hours, cycles, mission))
