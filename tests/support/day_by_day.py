"""The rules of docs/records.md and docs/results.md, applied one day and one part at a time.

Shares no code with the product: no running totals, no stays, no SQL.
"""

import datetime as dt
import itertools
import math
from collections import defaultdict

from tests.support import quadrature
from tests.support.histories import CATALOGUE, START, SUBJECTS


def entry_on(number, day):
    entries = [e for e in CATALOGUE if number in e["part_numbers"]]
    return [e for e in entries if e.get("effective", dt.date.min) <= day][-1]


class DayByDay:
    def __init__(self, records, as_of):
        self.records, self.as_of = records, as_of
        self.parts, self.where = {}, {}
        self.flown = defaultdict(list)
        by_day = defaultdict(lambda: defaultdict(list))
        for kind, rows in records.items():
            for row in rows:
                by_day[row["date"]][kind].append(row)
        for day in (START + dt.timedelta(n) for n in range((as_of - START).days + 1)):
            self.live(day, by_day[day])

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
        touched = self.move(day, rows["movements"])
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

    def figures(self, serial):
        part = self.parts[serial]
        number, engine = part["part_number"], self.above(("part", serial), "engine")
        entry = entry_on(number, self.as_of)
        row = {key: part[key] for key in ("csn", "tsn", "csli", "life_used")} | {"engine": engine}
        if part["cracked"]:
            return row | {"status": "cracked", "risk_per_efh": None}
        flights = [f for f in self.flown[engine] if (self.as_of - f["date"]).days < 365]
        if flights:
            days = min(365, (self.as_of - self.flown[engine][0]["date"]).days + 1)
        else:
            days, flights = 1, [{"mission": "", "hours": 3, "cycles": 2}]
        life = sum(
            self.price(number, f["mission"], self.as_of, f["hours"], f["cycles"]) for f in flights
        )
        rate = life / sum(f["hours"] for f in flights)
        (feature,), age = entry["feature"], part["life_used"]
        year = quadrature.cumulative_hazard(feature, age, age + 365 * life / days, part["credits"])
        return row | {
            "exchange_rate": rate,
            "risk_per_efh": rate * quadrature.hazard(feature, age, part["credits"]),
            "annual_risk": -math.expm1(-year) if engine else 0,
        }

    def accrued(self):
        total = 0
        for part in self.parts.values():
            (feature,), began = (
                entry_on(part["part_number"], self.as_of)["feature"],
                part["year_began_at"],
            )
            ages = [began, *(age for age, _ in part["credits"] if age > began), part["life_used"]]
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
        plan, csli = entry.get("inspection"), part["csli"]
        if part["cracked"]:
            return "mandatory", "crack"
        if part["life_used"] >= entry.get("life_limit", math.inf):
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
