"""Simulated aircraft whose truth is known, each with one mishap in its records.

`python -m benchmarks.mishaps` prints what is caught, and the false findings on a clean fleet.
"""

import csv
import datetime as dt
import logging
import random
import tempfile
from collections import Counter
from pathlib import Path

from fleetrisk import Fleet

OPENED, DAYS, LIFE = dt.date(2025, 6, 30), 400, 20_000
AS_OF = OPENED + dt.timedelta(DAYS)
FEEDS = ("engine", "aircraft", "readings")
MISHAPS = ("delay", "drop", "repeat", "misdate", "respell")
CATALOGUE = "".join(
    f'[[part_type]]\nname = "{name}"\npart_numbers = ["{name}"]\nlife_limit = {LIFE}\n'
    for name in ("Fan", "Hub")
)
COLUMNS = {
    "parts": "date part_number serial csn tsn engine",
    "movements": "date action part_number serial engine aircraft",
    "usage": "date engine aircraft hours cycles",
    "readings": "date engine tsn csn",
    "visits": "date end_date engine depth",
}


class Twin:
    """One engine is changed for a spare and given a new hub, and later replaces the other."""

    def __init__(self, name, feed, chance, is_worn):
        self.name, self.feed, self.chance = name, feed, chance
        self.rows = {kind: [] for kind in COLUMNS}
        self.flown, self.meters = Counter(), Counter()
        first, second, spare = self.engines = [f"{name}{letter}" for letter in "ABC"]
        self.fitted = {
            e: {number: f"{number}{e}" for number in ("Fan", "Hub")} for e in self.engines
        }
        places = [(n, s, e) for e, parts in self.fitted.items() for n, s in parts.items()]
        self.on_wing = []
        for engine in (first, second):
            self.move(0, "install", engine)
        self.read(0, self.engines)
        change, back = chance.randrange(40, 180), chance.randrange(240, DAYS - 30)
        for day in range(1, DAYS + 1):
            if day == change:
                self.change(day, first, spare)
                self.overhaul(day, first)
            elif day == back:
                self.change(day, second, first)
            else:
                self.fly(day)
            if (date_of(day) + dt.timedelta(1)).day == 1:
                self.read(day, self.on_wing)
        # A worn part is in truth past its life, by up to three months' flying.
        self.past = {}
        for number, serial, engine in [*places, ("Hub", f"New{first}", "")]:
            past = min(chance.randrange(1, 450), self.flown[serial]) if is_worn else -5000
            csn, self.past[serial] = LIFE + past - self.flown[serial], past
            self.add("parts", 0, part_number=number, serial=serial, csn=csn, tsn=csn, engine=engine)

    def add(self, kind, day, **cells):
        self.rows[kind].append({"date": date_of(day), **cells})

    def move(self, day, action, engine):
        (self.on_wing.append if action == "install" else self.on_wing.remove)(engine)
        self.add("movements", day, action=action, engine=engine, aircraft=self.name)

    def change(self, day, old, new):
        self.move(day, "remove", old)
        self.move(day, "install", new)
        self.read(day, [old, new])

    def overhaul(self, day, engine):
        self.add("visits", day + 2, end_date=date_of(day + 40), engine=engine, depth="piece-part")
        hub = {"part_number": "Hub", "engine": engine}
        self.add("movements", day + 5, action="remove", serial=self.fitted[engine]["Hub"], **hub)
        self.fitted[engine]["Hub"] = f"New{engine}"
        self.add("movements", day + 30, action="install", serial=f"New{engine}", **hub)

    def fly(self, day):
        if not (cycles := self.chance.choice([0, 4, 5, 5, 6, 6, 7, 7])):
            return
        for engine in self.on_wing:
            self.meters[engine] += cycles
            self.flown.update(dict.fromkeys(self.fitted[engine].values(), cycles))
        for name in {"engine": self.on_wing, "aircraft": [self.name]}.get(self.feed, ()):
            self.add("usage", day, hours=2 * cycles, cycles=cycles, **{self.feed: name})

    def read(self, day, engines):
        for engine in engines if self.feed == "readings" else ():
            total = self.meters[engine]
            self.add("readings", day, engine=engine, tsn=2 * total, csn=total)

    def spoil(self, mishap):
        """One record, or one run of an engine's or aircraft's. Gives what was done."""
        chance, flying = self.chance, "readings" if self.feed == "readings" else "usage"
        kind = chance.choice([flying, flying, "movements", "movements", "visits"])
        rows = self.rows[kind]
        key = "aircraft" if (kind, self.feed) == ("usage", "aircraft") else "engine"
        name = chance.choice(rows)[key]
        own = [row for row in rows if row[key] == name]
        count = chance.choice({"usage": [1, 5, 30, 90], "readings": [1, 2, 3]}.get(kind, [1]))
        first = len(own) - count if mishap == "delay" else chance.randrange(len(own))
        chosen, days = own[max(first, 0) :][:count], chance.choice([-365, -31, 31, 365])
        for row in chosen:
            if mishap in ("delay", "drop"):
                rows.remove(row)
            elif mishap == "repeat":
                rows.append(row)
            elif mishap == "misdate":
                row.update({k: row[k] + dt.timedelta(days) for k in row if "date" in k})
            else:
                row["serial" if "serial" in row else key] += "-"
        return f"{mishap} {len(chosen)} of {kind}, fed by {self.feed}: {chosen[0]}"


def date_of(day):
    return OPENED + dt.timedelta(day)


def assessed(folder, twins):
    folder.mkdir(exist_ok=True)
    (folder / "catalogue.toml").write_text(CATALOGUE)
    for kind, columns in COLUMNS.items():
        with (folder / f"{kind}.csv").open("w", newline="") as file:
            writer = csv.DictWriter(file, columns.split())
            writer.writeheader()
            writer.writerows(row for twin in twins for row in twin.rows[kind])
    fleet = Fleet(folder / "store")
    fleet.ingest(folder, quarantine=True)
    fleet.assess(AS_OF)
    return fleet


def outcomes(folder, count, seed):
    """For each part that is past its life: how it shows, its row, and the mishap."""
    chance = random.Random(seed)
    twins = [Twin(f"T{n}X", FEEDS[n % 3], chance, is_worn=True) for n in range(count)]
    done = [twin.spoil(MISHAPS[n % 5]) for n, twin in enumerate(twins)]
    fleet = assessed(folder, twins)
    parts = {row["serial"]: row for row in fleet.parts().to_pylist()}
    listed = set(fleet.near_limit()["serial"].to_pylist())
    # That another part was overflown says nothing of this one's records.
    doubts = [row for row in fleet.check().to_pylist() if row["finding"] != "overflown"]
    doubted = {row[key] for row in doubts for key in ("engine", "aircraft")} - {None}
    for twin, mishap in zip(twins, done, strict=True):
        for serial in twin.past:
            part = parts[serial]
            ways = {
                "not ok": part["status"] != "ok",
                "flagged": set(part["flags"]) - {"assumed-usage"},
                "finding": doubted & {part[key] for key in ("engine", "last_engine", "aircraft")},
                "listed": serial in listed,
                "hidden": True,
            }
            yield next(way for way, holds in ways.items() if holds), part, twin.past[serial], mishap


def false_findings(folder, count, seed):
    """And flags, other than those that say what is presumed or assumed."""
    chance = random.Random(seed)
    twins = [Twin(f"T{n}X", FEEDS[n % 3], chance, is_worn=False) for n in range(count)]
    fleet = assessed(folder, twins)
    flags = {flag for flags in fleet.parts()["flags"].to_pylist() for flag in flags}
    return fleet.check().to_pylist(), flags - {"presumed-flying", "assumed-usage"}


if __name__ == "__main__":
    logging.disable(logging.WARNING)
    with tempfile.TemporaryDirectory() as place:
        found = list(outcomes(Path(place, "spoilt"), 1500, 1))
        print(f"{len(found):,} parts past their life:", dict(Counter(way for way, *_ in found)))
        for way, part, past, mishap in found:
            if way == "hidden":
                print(
                    f"  {past} cycles past, shown with {part['cycles_to_limit']:g} left; {mishap}"
                )
        findings, flags = false_findings(Path(place, "clean"), 600, 2)
        print(f"600 clean aircraft: {len(findings)} findings; flags {sorted(flags)}")
