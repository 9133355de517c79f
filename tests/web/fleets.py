"""Two simulated fleets with many cases side by side, since each assessment costs a second."""

import datetime as dt

import tomli_w

from tests.support.ledger import Ledger

OPENED, AS_OF = dt.date(2026, 5, 31), dt.date(2026, 6, 30)
DAYS = [OPENED + dt.timedelta(n) for n in range(1, 31)]


def part_type(name, number, module, life, *features, **more):
    entry = {"name": name, "part_numbers": [number], "module": module, "life_limit": life}
    usual = {"risk_limit": 1e-7, "hours_per_day": 3, "cycles_per_day": 2, "feature": features}
    return entry | (usual if features else {}) | more


def spun(life, model="safe-life", tests=5):
    return {"name": "bore", "model": model, "safe_life": life, "tests": tests}


def plan(method, soft, **more):
    return {"inspection": {"method": method, "soft_time": soft, "exempt_cycles": 50, **more}}


TYPES = [
    part_type("Fan disc", "FD-210", "FAN", 12000, spun(12000), **plan("ECI", 2000, hard_time=5000)),
    part_type("HPC drum", "CD-330", "HPC", 15000, {"name": "holes", "model": "weibull", "shape": 5.0, "scale": 110000}, **plan("FPI", 3000)),
    part_type("HPT disc", "HT-450", "HPT", 11000, spun(7000, "initiation-propagation"), per_hour=2, per_cycle=0, **plan("ECI", 1500, early_reset=True, min_interval=200, pod={"ECI": 0.9})),
    part_type("LP shaft", "LS-520", "LPT", 14000, spun(11000, tests=3), per_hour=1, per_cycle=0.5),
]  # fmt: skip
NUMBERS = dict(zip("FCHL", (entry["part_numbers"][0] for entry in TYPES), strict=True))


def lines(header, *rows):
    return "\n".join([header, *(r if isinstance(r, str) else ",".join(map(str, r)) for r in rows)])


def simulated(folder, **files):
    ledger = Ledger(folder)
    ledger.fleet._folder.create(simulated=True)
    ledger.ingest({"quarantine": True}, **files)
    ledger.fleet.assess(AS_OF)
    return ledger.fleet


def squadron(folder):
    """Sixteen engines of four parts, with every kind of due item. Each flies 3 hours and 2 cycles a day."""
    # CSN and CSLI at the opening.
    story = {
        "F103": (11990, 900),  # past its life
        "F109": (11700, 600),  # nearing its life
        "F105": (7400, 4990),  # past its hard time
        "F107": (6100, 2700),  # in the shop, past its soft time
        "C112": (7300, 3600),  # flying, past its soft time
        "H102": (2700, 300),  # at its risk limit, where an inspection helps
        "H114": (2480, 200),  # nearing its risk limit
        "H109": (1600, 1400),  # nearing its soft time
        "L110": (6600, 0),  # at its risk limit, with no inspection to help
        "L116": ("UNK", 0),
    }
    parts = [(OPENED, "FD-210", serial, 0, 0, 0, "") for serial in ("F201", "F202")]
    for number in range(101, 117):
        for letter, part_number in NUMBERS.items():
            csn, csli = story.get(serial := f"{letter}{number}", (number * 10, 100))
            tsn = csn if csn == "UNK" else csn * 1.5
            parts.append((OPENED, part_number, serial, csn, tsn, csli, f"E{number}"))
    last_days = {107: 23, 108: 25}
    return simulated(
        folder,
        catalogue=tomli_w.dumps({"part_type": TYPES}),
        parts=lines("date,part_number,serial,csn,tsn,csli,engine", *parts),
        movements=lines(
            "date,action,part_number,serial,engine,aircraft",
            *(f"{OPENED},install,,,E{n},SIM-{(n - 99) // 2:02}" for n in range(101, 117)),
            "2026-06-09,remove,FD-210,F111,E111,",
            "2026-06-15,scrap,FD-210,F111,,",
            "2026-06-10,install,FD-210,F201,E111,",
        ),
        usage=lines(
            "date,engine,hours,cycles",
            *((day, f"E{n}", 3, 2) for n in range(101, 117) for day in DAYS[: last_days.get(n)]),
        ),
        visits=lines(
            "date,end_date,engine,module,depth",
            "2026-06-24,,E107,,module",
            "2026-06-24,,E107,HPT,piece-part",
            "2026-06-26,,E108,FAN,module",
            "2026-08-17,2026-08-28,E101,HPT,piece-part",
        ),
        inspections=lines(
            "date,part_number,serial,method,result",
            "2026-06-11,FD-210,F111,ECI,crack",
            "2026-06-14,HT-450,H104,ECI,clear",
            "2026-06-29,FD-210,F108,ECI,crack",
        ),
    )


def shop(folder):
    """BIG has forty parts, and is in the shop. SHEET is known from its sheet alone, and has never
    flown. LATE stopped reporting ten days ago. GAP lacks a part, BARE has none, and SOLD has left."""
    on_big = [
        ("FD-210", "F1", 11990, 900, "", "", ""),
        ("CD-330", "C1", 5000, 3500, "", "", ""),
        ("HT-450", "H1", 2000, 900, "HPT-1", "", ""),
        ("LS-520", "L1", 2000, 0, "LPT-1", "", ""),
        *(
            (f"P-{n}", f"B{n:02}", 3000 + 450 * n, "", "", f"Stage {n} disc", 20000 + 5000 * (n % 3 == 0))
            for n in range(1, 37)
        ),
    ]  # fmt: skip
    placed = {
        "BIG": on_big,
        "SHEET": [("Q-1", "S1", 19700, "", "", "Spool", 20000), ("Q-2", "S2", 100, "", "", "Seal", 9000)],
        "LATE": [("FD-210", "F2", 11900, 100, "", "", ""), ("CD-330", "C2", 800, 100, "", "", "")],
        "GAP": [("FD-210", "F3", 4000, 100, "", "", ""), ("CD-330", "C3", 900, 100, "", "", "")],
        "SOLD": [("FD-210", "F4", 500, 100, "", "", "")],
        # Spares: one that is nearly spent, one that is sound, one past its hard time, one in a module.
        "": [
            ("FD-210", "WORN", 11950, 0, "", "", ""),
            ("FD-210", "GOOD", 3000, 0, "", "", ""),
            ("FD-210", "UNSEEN", 6000, 5500, "", "", ""),
            ("HT-450", "SHELVED", 10, 0, "HPT-9", "", ""),
        ],
    }  # fmt: skip
    parts = [
        (OPENED, number, serial, csn, csn * 1.5, csli, module, name, limit, engine)
        for engine, own in placed.items()
        for number, serial, csn, csli, module, name, limit in own
    ]
    flown = {"BIG": 20, "LATE": 20, "GAP": 30, "BARE": 30}
    return simulated(
        folder,
        catalogue=tomli_w.dumps({"part_type": TYPES}),
        parts=lines(
            "date,part_number,serial,csn,tsn,csli,module_serial,description,life_limit,engine",
            *parts,
        ),
        movements=lines(
            "date,action,part_number,serial,engine,aircraft",
            f"{OPENED},install,,,LATE,A1",
            "2026-06-01,depart,,,SOLD,",
            "2026-06-20,remove,CD-330,C3,GAP,",
            "2026-06-22,remove,LS-520,L1,BIG,",
        ),
        usage=lines(
            "date,engine,hours,cycles",
            *((day, engine, 3, 2) for engine, days in flown.items() for day in DAYS[:days]),
        ),
        visits=lines(
            "date,end_date,engine,depth",
            "2026-06-21,2026-07-20,BIG,piece-part",
            "2026-07-10,2026-08-10,LATE,module",
        ),
        inspections=lines(
            "date,part_number,serial,method,result,crack_mm",
            "2026-06-05,CD-330,C2,FPI,clear,none",
            "2026-06-25,CD-330,C3,FPI,crack,1",
        ),
    )
