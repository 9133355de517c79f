"""The rules of docs/records.md and docs/results.md, applied one day and one part at a time.

Shares no code with the product: no running totals, no stays, no SQL.
"""

import datetime as dt
import itertools
import math
from collections import defaultdict

from tests.support import quadrature
from tests.support.histories import CATALOGUE, ENGINES, START, SUBJECTS


def entry_on(number, day):
    entries = [e for e in CATALOGUE if number in e["part_numbers"]]
    return [e for e in entries if e.get("effective", dt.date.min) <= day][-1]


class DayByDay:
    def __init__(self, records, as_of):
        self.records, self.as_of = records, as_of
        self.parts, self.where = {}, {}
        self.flown = defaultdict(list)
        # By serial and day: its counters before that day's flying.
        self.at_dawn = {}
        # By engine and day: its parts, and whether it was on a wing at some time.
        self.carried, self.on_wing = defaultdict(dict), defaultdict(dict)
        by_day = defaultdict(lambda: defaultdict(list))
        for kind, rows in records.items():
            for row in rows:
                by_day[row["date"]][kind].append(row)
        for day in (START + dt.timedelta(n) for n in range((as_of - START).days + 1)):
            self.live(day, by_day[day])
        self.feeds = {engine: self.feed(engine) for engine in self.on_wing}

    def above(self, item, level):
        while item and item[0] != level:
            item = self.where.get(item)
        return item and item[1]

    def price(self, number, mission, day, hours, cycles):
        entry = entry_on(number, day)
        rates = [
            r for r in self.records["rates"] if r["part_type"] == entry["name"] and r["date"] <= day
        ]
        candidates = [entry, *(r for r in rates if not r["mission"])]
        rate = (candidates + [r for r in rates if r["mission"] == mission])[-1]
        return hours * rate.get("per_hour", 0) + cycles * rate.get("per_cycle", 1)

    def live(self, day, rows):
        for serial, part in self.parts.items():
            self.at_dawn[serial, day] = {"csn": part["csn"], "tsn": round(part["tsn"], 1)}
        touched = self.move(day, rows["movements"])
        winged = set().union(*(v for (level, _), v in touched.items() if level == "aircraft"))
        for engine in ENGINES:
            self.carried[engine][day] = touched["engine", engine].copy()
            self.on_wing[engine][day] = engine in winged
        for row in rows["inspections"]:
            self.inspect(day, self.parts[row["serial"]], row)
        for row in rows["usage"]:
            engines = [row["engine"]] if "engine" in row else touched["aircraft", row["aircraft"]]
            for engine in engines:
                self.flown[engine].append(row)
                for serial in touched["engine", engine]:
                    part = self.parts[serial]
                    part["tsn"] += row["hours"]
                    part["csn"] += row["cycles"]
                    part["csli"] += row["cycles"]
                    part["life_used"] += self.price(
                        part["part_number"], row["mission"], day, row["hours"], row["cycles"]
                    )
        for row in rows["parts"]:
            self.open(day, row)
        if day == self.as_of - dt.timedelta(365):
            for part in self.parts.values():
                part["year_began_at"] = part["life_used"]

    def open(self, day, row):
        entry = entry_on(row["part_number"], day)
        life = row["tsn"] * entry.get("per_hour", 0) + row["csn"] * entry.get("per_cycle", 1)
        part = {"life_used": life, "csli": row["csn"], **row, "credits": [], "cracked": False}
        part |= {"inspected": dt.date.min, "left_engine": day, "came_loose": day}
        self.parts[row["serial"]] = part | {"year_began_at": part["life_used"]}
        item, *hosts = [(level, row[key]) for level, key in SUBJECTS.items() if key in row]
        self.where[item] = hosts[0] if hosts else None

    def move(self, day, rows):
        """Which parts each engine, and which engines each aircraft, held at some time today."""
        touched = defaultdict(set)
        phases = [[], [], []]
        for row in rows:
            item, host = [(level, row[key]) for level, key in SUBJECTS.items() if key in row]
            if row["action"] == "install":
                phases[1].append((item, host))
            else:
                phases[0 if self.where.get(item) else 2].append((item, None))
        for moves in [[], *phases]:
            was_on = {serial for serial in self.parts if self.above(("part", serial), "engine")}
            self.where.update(moves)
            for (level, name), host in moves:
                if level == "part" and host is None:
                    self.parts[name]["came_loose"] = day
            for item in self.where:
                level = {"part": "engine", "engine": "aircraft"}.get(item[0])
                if level and (host := self.above(item, level)):
                    touched[level, host].add(item[1])
                elif item[0] == "part" and item[1] in was_on:
                    self.parts[item[1]]["left_engine"] = day
        return touched

    def inspect(self, day, part, row):
        plan = entry_on(part["part_number"], self.as_of).get("inspection", {})
        if row["result"] == "crack":
            part["cracked"] = True
            return
        part["credits"].append((part["life_used"], plan.get("pod", {}).get(row["method"], 0)))
        if row["method"] == plan.get("method"):
            part["inspected"] = day
            if plan.get("early_reset") or part["csli"] > plan["soft_time"]:
                part["csli"] = 0

    def feed(self, engine):
        """The flights that give its usage, their days in service, and its unreported days."""
        flown = {flight["date"] for flight in self.flown[engine]}
        visits = [visit for visit in self.records["visits"] if visit["engine"] == engine]
        serving, is_shelved = [], False
        for day, is_on_wing in self.on_wing[engine].items():
            came_off = self.on_wing[engine].get(day - dt.timedelta(1))
            is_shelved = (is_shelved or came_off) and not is_on_wing and day not in flown
            in_shop = any(visit["date"] <= day <= visit["end_date"] for visit in visits)
            if day in flown or not (is_shelved or in_shop):
                serving.append(day)
        if not flown:
            return [], 0, serving
        gaps = [
            list(run) for heard, run in itertools.groupby(serving, flown.__contains__) if not heard
        ]
        # These feeds speak every few days, so a fortnight's silence is the most that passes.
        holes = [
            day for gap in gaps if len(gap) > 14 and min(flown) < gap[0] < max(flown) for day in gap
        ]
        year = [d for d in serving if min(flown) <= d and 0 <= (max(flown) - d).days < 365]
        flights = [flight for flight in self.flown[engine] if flight["date"] >= year[0]]
        return flights, len(set(year) - set(holes)), holes + [d for d in serving if d > max(flown)]

    def usage(self, number, engine):
        """Hours, cycles and life a day."""
        flights, days, _ = self.feeds.get(engine, ([], 0, []))
        if not flights:
            days, flights = 1, [{"mission": "", "hours": 3, "cycles": 2}]
        life = sum(
            self.price(number, f["mission"], self.as_of, f["hours"], f["cycles"]) for f in flights
        )
        return [sum(f[key] for f in flights) / days for key in ("hours", "cycles")] + [life / days]

    def presumed(self, serial):
        """Days, cycles and life."""
        part, totals = self.parts[serial], [0, 0, 0]
        for engine, (*_, unreported) in self.feeds.items():
            days = sum(serial in self.carried[engine][d] and d > part["date"] for d in unreported)
            _, cycles, life = self.usage(part["part_number"], engine)
            totals = [a + b * days for a, b in zip(totals, (1, cycles, life), strict=True)]
        return totals

    def figures(self, serial):
        part = self.parts[serial]
        unreported, _, presumed_life = self.presumed(serial)
        number, engine = part["part_number"], self.above(("part", serial), "engine")
        entry = entry_on(number, self.as_of)
        row = {key: part[key] for key in ("csn", "tsn", "csli", "life_used")} | {
            "engine": engine,
            "unreported_days": unreported,
        }
        if part["cracked"]:
            return row | {"status": "cracked", "risk_per_efh": None}
        hours, _, life = self.usage(number, engine)
        rate = life / hours
        (feature,), age = entry["feature"], part["life_used"] + presumed_life
        year = quadrature.cumulative_hazard(feature, age, age + 365 * life, part["credits"])
        return row | {
            "exchange_rate": rate,
            "risk_per_efh": rate * quadrature.hazard(feature, age, part["credits"]),
            "annual_risk": -math.expm1(-year) if engine else 0,
        }

    def accrued(self):
        total = 0
        for serial, part in self.parts.items():
            now = part["life_used"] + self.presumed(serial)[2]
            (feature,), began = (
                entry_on(part["part_number"], self.as_of)["feature"],
                part["year_began_at"],
            )
            ages = [began, *(age for age, _ in part["credits"] if age > began), now]
            hazard = sum(
                quadrature.cumulative_hazard(
                    feature, start, end, [c for c in part["credits"] if c[0] <= start]
                )
                for start, end in itertools.pairwise(ages)
                if end > start
            )
            total += -math.expm1(-hazard)
        return total

    def due(self, serial, figures):
        """(priority, reason) on the as-of date, or None."""
        part, engine = self.parts[serial], figures["engine"]
        entry = entry_on(part["part_number"], self.as_of)
        _, presumed_cycles, presumed_life = self.presumed(serial)
        plan, csli = entry.get("inspection"), part["csli"] + presumed_cycles
        if part["cracked"]:
            return "mandatory", "crack"
        if part["life_used"] + presumed_life >= entry.get("life_limit", math.inf):
            return "mandatory", "life"
        if engine and figures["risk_per_efh"] >= entry["risk_limit"]:
            return "mandatory", "risk"
        if not plan:
            return None
        if csli >= plan.get("hard_time", math.inf):
            return "mandatory", "hard-time"
        exposures = [
            (visit["depth"], visit["date"])
            for visit in self.records["visits"]
            if visit["engine"] == engine
            and visit["date"] <= self.as_of <= visit["end_date"]
            and visit["module"] in ("", entry["module"])
            and visit["depth"] != "engine"
        ]
        if not self.where["part", serial]:
            exposures.append(("piece-part", part["came_loose"]))
        elif not engine:
            exposures.append(("module", part["left_engine"]))
        open_to = {
            depth
            for depth, began in exposures
            if part["inspected"] < began and csli > plan.get("exempt_cycles", 0)
        }
        if "piece-part" in open_to:
            return "mandatory", "opportunity"
        if csli > plan["soft_time"]:
            return "mandatory" if exposures else "next-exposure", "soft-time"
        return ("discretionary", "soft-time") if open_to else None
