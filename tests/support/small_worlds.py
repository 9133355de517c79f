"""Simulated aircraft, small enough that hundreds fit in one store. Shares no code with the product.

Each has an engine, a spare, and a disc that is changed. Its names begin with its own number.
"""

import csv
import datetime as dt
import random
from collections import defaultdict

import tomli_w

OPENED, DAYS = dt.date(2026, 3, 31), 61
AS_OF = OPENED + dt.timedelta(DAYS)
LIMITS = {"life_limit": 20_000, "hours_limit": 40_000}
HOURS_A_CYCLE = 2
FEEDS = ("engine", "aircraft", "readings", "late")
# One disc stays on the engine, one comes off, one takes its place, and one is in the spare.
ROLES = ("stays", "leaves", "comes", "idle")


def date_of(day):
    return OPENED + dt.timedelta(day)


class World:
    def __init__(self, number, seed, is_sound):
        """In a sound world no part is unfit or near a limit, and no feed is late."""
        self.chance = chance = random.Random(f"{seed} {number}")
        self.name = f"W{number}X"
        self.engine, self.spare, self.aircraft = (f"{self.name}{each}" for each in "ESA")
        self.files = defaultdict(list)
        self.feed = chance.choice(FEEDS[:-1] if is_sound else FEEDS)
        self.is_catalogued = chance.random() < 0.5
        self.unit = chance.choice(list(LIMITS))
        self.change = chance.randrange(5, DAYS - 5)
        # The disc is changed before that day's flying.
        self.cycles = [0, *(chance.randint(0, 6) for _ in range(DAYS - 1)), 1]
        ages = (5_000, 12_000) if is_sound else (5_000, 19_900, 19_990, 20_050)
        self.opening = {role: chance.choice(ages) for role in ROLES}
        self._tell_of_the_parts()
        self._tell_of_the_flying()
        if not is_sound and chance.random() < 0.4:
            role, result = chance.choice(ROLES), chance.choice(["crack", "rejected"])
            self.add("inspections", chance.randrange(DAYS), result=result, **self.part(role))

    def add(self, file, day, **cells):
        self.files[file].append({"date": date_of(day), **cells})

    def part(self, role):
        return {"part_number": f"{self.name}{role}", "serial": f"{self.name}{role}7"}

    def counters(self, role, day):
        """The true ones, at the end of that day."""
        first, last = {
            "stays": (0, day),
            "leaves": (0, min(day, self.change - 1)),
            "comes": (self.change, day),
            "idle": (0, -1),
        }[role]
        csn = self.opening[role] + sum(self.cycles[first : max(last + 1, 0)])
        return {"csn": csn, "tsn": HOURS_A_CYCLE * csn}

    def meter(self, day):
        csn = 30_000 + sum(self.cycles[: day + 1])
        return {"csn": csn, "tsn": HOURS_A_CYCLE * csn}

    def _tell_of_the_parts(self):
        engines = {"stays": self.engine, "leaves": self.engine, "comes": "", "idle": self.spare}
        limit = {} if self.is_catalogued else {self.unit: LIMITS[self.unit]}
        for role, engine in engines.items():
            self.add(
                "parts", 0, engine=engine, **self.part(role), **self.counters(role, 0), **limit
            )
        self.add("movements", 0, action="install", engine=self.engine, aircraft=self.aircraft)
        self.add("movements", 0, action="spare", engine=self.spare)
        for action, role in (("remove", "leaves"), ("install", "comes")):
            self.add("movements", self.change, action=action, engine=self.engine, **self.part(role))

    def _tell_of_the_flying(self):
        if self.feed == "readings":
            for day in (0, 30, DAYS):
                self.add("readings", day, engine=self.engine, **self.meter(day))
            return
        flier = {"aircraft": self.aircraft} if self.feed == "aircraft" else {"engine": self.engine}
        for day, cycles in enumerate(self.cycles[: 20 if self.feed == "late" else None]):
            if cycles:
                self.add("usage", day, hours=HOURS_A_CYCLE * cycles, cycles=cycles, **flier)

    def part_types(self):
        numbers = [self.part(role)["part_number"] for role in ROLES] * self.is_catalogued
        return [{"name": n, "part_numbers": [n], self.unit: LIMITS[self.unit]} for n in numbers]

    def __repr__(self):
        """Its records, less the flights, for a failing test to show."""
        lines = [
            f"{file}: " + " ".join(f"{key}={value}" for key, value in row.items())
            for file, rows in self.files.items()
            for row in rows
            if file != "usage"
        ]
        return "\n".join([f"Fed by {self.feed}, with a {self.unit}.", *lines])


def write(folder, worlds):
    folder.mkdir()
    part_types = [entry for world in worlds for entry in world.part_types()]
    (folder / "catalogue.toml").write_text(tomli_w.dumps({"part_type": part_types}))
    for name in {name for world in worlds for name in world.files}:
        rows = [row for world in worlds for row in world.files.get(name, ())]
        with (folder / f"{name}.csv").open("w", newline="") as file:
            writer = csv.DictWriter(file, list(dict.fromkeys(key for row in rows for key in row)))
            writer.writeheader()
            writer.writerows(rows)
    return folder
