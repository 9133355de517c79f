"""The work pack as a form: what can be entered on each line, and the records that this makes."""

import json
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

from fleetrisk.errors import FleetRiskError, counted, listed
from fleetrisk.reports.text import Row
from fleetrisk.web import fitting
from fleetrisk.web.entries import Entry, Withdrawal

_MOST_SPARES = 30
_UNREMARKABLE = ("assumed-usage", "relative-risk", "no-limit")
_RESULTS = {"clear": "Clear", "crack": "Crack", "rejected": "Rejected"}
_UNFIT = {"crack": "cracked", "rejected": "rejected"}
Typed = Mapping[str, str]


@dataclass(frozen=True)
class PackForm:
    """Boxes are named by their line's `number`. A form is read against the run that it showed."""

    engine: str
    lines: Sequence[Row]
    spares: Sequence[Row]
    open_visits: Sequence[Row]
    last_modules: Mapping[tuple[str, str], str | None]

    @cached_property
    def _first_lines(self) -> set[int]:
        firsts = {
            (line["part_number"], line["serial"] or line["number"]): line["number"]
            for line in reversed(self.lines)
        }
        return set(firsts.values())

    def results(self, line: Row) -> dict[str, str]:
        return _RESULTS if line["action"] == "inspect" else {}

    def has_place(self, line: Row) -> bool:
        """A part moves once, however many lines it has."""
        return line["number"] in self._first_lines and bool(line["action"] or not line["engine"])

    def moves(self, line: Row) -> dict[str, str]:
        if not (self.has_place(line) and line["serial"]) or line["status"] == "scrapped":
            return {}
        if line["engine"]:
            return {fate: fate.capitalize() for fate in fitting.FATES}
        may_go_back = line["status"] in ("ok", "over-limit") and not self._is_to_retire(line)
        back = f"Refitted, with module {line['module_serial']}" if line["module_serial"] else ""
        return ({"refitted": back or "Refitted"} if may_go_back else {}) | {"scrapped": "Scrapped"}

    def likely_module(self, line: Row) -> str | None:
        """For a place that is empty. A part that is fitted outside its module would not follow it
        to another engine. None where the line itself says which module, or that there is none."""
        if line["module_serial"] or (line["serial"] and line["engine"]):
            return None
        if line["serial"]:
            return self.last_modules.get((line["part_number"], line["serial"])) or ""
        likely = {
            each["module_serial"] or self.last_modules.get((each["part_number"], each["serial"]))
            for each in self.lines
            if each["part_type"] == line["part_type"]
            or each["module"] == line["module"] is not None
        } - {None}
        return str(likely.pop()) if len(likely) == 1 else ""

    def _is_to_retire(self, line: Row) -> bool:
        return any(
            each["action"] == "retire" and each["due_date"] == each["as_of"]
            for each in self.lines
            if (each["part_number"], each["serial"]) == (line["part_number"], line["serial"])
        )

    def _spares_for(self, line: Row) -> dict[str, Row]:
        own = [
            spare
            for spare in self.spares
            if spare["part_type"] == line["part_type"]
            and (spare["for_serial"] == line["serial"] or line["serial"] is None)
            and (spare["method"] or not spare["needs_inspection"])
        ]
        return {json.dumps([each["part_number"], each["serial"]]): each for each in own}

    def offered(self, line: Row) -> dict[str, str]:
        def label(spare: Row) -> str:
            remarks = [
                *[f"P/N {spare['part_number']}"] * (spare["part_number"] != line["part_number"]),
                *[f"out of module {spare['module_serial']}"] * bool(spare["module_serial"]),
                *[f"once found clear by {spare['method']}"] * spare["needs_inspection"],
                *(flag for flag in spare["flags"] if flag not in _UNREMARKABLE),
            ]
            return ", ".join([spare["serial"], *remarks])

        spares = list(self._spares_for(line).items())[:_MOST_SPARES]
        return {key: label(spare) for key, spare in spares}

    def fill(self, entry: Entry, given: Typed) -> None:
        if not given.get("date"):
            raise FleetRiskError("Give the date of the work.")
        results = {line["number"]: self._inspect(entry, line, given) for line in self.lines}
        spares = [given.get(f"spare-{line['number']}") for line in self.lines]
        if twice := {each for each in spares if each and spares.count(each) > 1}:
            raise FleetRiskError(f"One spare is fitted in two places: {listed(twice)}.")
        unfit = {
            line["serial"]: _UNFIT[result]
            for line in self.lines
            if (result := results[line["number"]]) in _UNFIT
        }
        gone = {
            line["serial"]
            for line in filter(self.has_place, self.lines)
            if self._replace(entry, line, given, unfit.get(line["serial"]))
        }
        if self._close(entry, given):
            undone = [
                line["serial"] or line["part_type"] or "the engine's parts"
                for line in self.lines
                if line["priority"] == "mandatory"
                and not (results[line["number"]] or line["serial"] in gone)
            ]
            if undone:
                items = counted(len(undone), "mandatory item")
                entry.cautions.append(f"The visit closes with {items} not done: {listed(undone)}.")
        if not entry.rows:
            raise FleetRiskError("Nothing was entered.")

    def _inspect(self, entry: Entry, line: Row, given: Typed) -> str:
        result = _chosen(given, f"result-{line['number']}", self.results(line))
        if result:
            _add_inspection(entry, line, result, given)
        return result

    def _replace(self, entry: Entry, line: Row, given: Typed, unfit: str | None) -> bool:
        """Whether the part has left its place, or a vacant place is filled.

        `unfit` is the word for a part that this form finds cracked or rejects.
        """
        number, name = line["number"], line["serial"] or line["part_type"]
        move = _chosen(given, f"move-{number}", self.moves(line))
        spare = self._spares_for(line).get(_chosen(given, f"spare-{number}", self.offered(line)))
        new = {key: given.get(f"new-{number}-{key}", "") for key in fitting.NEW_PART}
        fits = bool(spare) + any(new.values()) + (move == "refitted")
        if fits > 1:
            raise FleetRiskError(f"More than one part is fitted in the place of {name}.")
        if fits and line["serial"] and line["engine"] and not move:
            raise FleetRiskError(f"Another part takes the place of {name}. Say what became of it.")
        if unfit and move == "refitted":
            verdict = "found cracked" if unfit == "cracked" else unfit
            raise FleetRiskError(f"{name} was {verdict}, so it cannot be refitted.")
        if unfit and line["engine"] and not move:
            entry.cautions.append(f"{name} is {unfit}, and stays on the engine.")

        # A module that is off the engine takes its new part where it stands.
        module = line["module_serial"]
        on_engine = line["engine"] or not module
        place = {
            "module_serial": module or given.get(f"module-{number}"),
            "engine": self.engine if on_engine else None,
        }
        if move == "refitted":
            item = {"part_number": None, "serial": None} if module else line
            fitting.move(entry, "install", item, place | {"engine": self.engine}, given)
        elif move:
            fitting.move(entry, fitting.FATES[move], line, line, given)
        if not (spare or any(new.values())):
            return move in fitting.FATES
        if module and not line["engine"] and not move and line["status"] != "scrapped":
            fitting.move(entry, "remove", line, line, given)
        if spare is None:
            fitting.fit_new(entry, new, place, line, given)
            return True
        if spare["needs_inspection"]:
            _add_inspection(entry, spare, "clear", given)
            entry.cautions.append(
                f"This records that the spare {spare['serial']} was found clear by"
                f" {spare['method']}, without which it would not last."
            )
        fitting.fit(entry, spare, place, given)
        return True

    def _close(self, entry: Entry, given: Typed) -> bool:
        closed = [v for place, v in enumerate(self.open_visits) if f"close-{place}" in given]
        for visit in closed:
            same = {key: visit[key] for key in ("date", "engine", "module", "depth")}
            entry.add("visits", **same, end_date=given["date"])
            # Of two end dates the later counts, so one that was only planned has to go.
            if visit["end_date"] and str(visit["end_date"]) > given["date"]:
                reason = f"The visit ended on {given['date']}, before its planned end"
                entry.withdrawals.append(
                    Withdrawal(reason, visit["batch"], visit["file"], visit["row"])
                )
        return bool(closed)


def _chosen(given: Typed, name: str, choices: Mapping[str, str]) -> str:
    if (value := given.get(name, "")) and value not in choices:
        raise FleetRiskError(f"This pack does not offer {value!r} there. Load it again.")
    return value


def _add_inspection(entry: Entry, part: Row, result: str, given: Typed) -> None:
    entry.add(
        "inspections",
        **{key: part[key] for key in ("part_number", "serial", "method")},
        **{key: given.get(key) for key in ("date", "reference")},
        result=result,
    )
