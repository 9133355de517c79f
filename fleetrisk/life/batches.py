"""The search for a subpopulation that cracks or fails early."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field, replace
from functools import cached_property
from pathlib import Path
from typing import Annotated, Any

import numpy as np
from pydantic import Field

from fleetrisk.arrays import Bools, Floats, sum_by
from fleetrisk.life.common import Plot, Result, checked, draw, toml_lines
from fleetrisk.life.estimates import Unsupported, best_fit
from fleetrisk.life.fleet_fit import age_of_run, read, usual_event, watched
from fleetrisk.lifing.ages import Ages
from fleetrisk.lifing.censored import SMALLEST_EXTREME
from fleetrisk.lifing.clusters import chance_of_group, worst_run
from fleetrisk.lifing.findings import chances_since_entry
from fleetrisk.lifing.service_records import Service
from fleetrisk.model.directive import Directive
from fleetrisk.model.serials import Serial, SerialRange
from fleetrisk.reports.charts import Bars
from fleetrisk.reports.files import write_file
from fleetrisk.rules import excess
from fleetrisk.runs.evidence import FieldRecords, TypeRecords

# Where the events are too few to fit how they rise with age.
_USUAL_SHAPE = 3.0
_MOST_ROUNDS = 5
_DRAFT_DAYS = 30
_DRAFT = (
    "# A draft, to try with 'fleetrisk what-if' and 'fleetrisk plan'. Its action and deadline are\n"
    "# only a start: the search does not know how fast these cracks grow.\n"
)


@dataclass(frozen=True)
class Suspect:
    by: str
    group: str
    p_value: float
    members: Bools
    # The keys of a directive that reaches them, and any others that may be of their kind.
    reach: dict[str, Any] = field(default_factory=dict)
    feature: str = ""
    found: int = 0
    expected: float = 0
    # The first and last serials that have cracked.
    ends: tuple[str | None, str | None] = (None, None)


def expected_events(service: Service) -> Floats:
    """Each part's share of the cracks, and of the failures, if all the parts have one life."""

    def hazard(ages: Ages) -> Callable[[Floats], Floats]:
        try:
            fit = best_fit(ages, SMALLEST_EXTREME)
            slope, location = fit.slope, fit.location
        except Unsupported:
            slope, location = _USUAL_SHAPE, _USUAL_SHAPE * np.log(10 * ages.oldest)
        return lambda age: np.exp(np.minimum(slope * np.log(np.fmax(age, 1e-300)) - location, 50))

    def scaled(expected: Floats, events: Bools) -> Floats:
        return np.asarray(expected * events.sum() / max(expected.sum(), 1e-300))

    total = np.zeros(len(service))
    if (cracks := service.seen("crack")).any():
        none = np.full(len(service), np.nan)
        to_crack = hazard(replace(service, has_failed=none > 0, failed_at=none).crack_ages())
        chances = chances_since_entry(service, lambda age: -np.expm1(-to_crack(age)))
        chances[service.is_before_entry] = 0
        total += scaled(sum_by(service.looks.part, chances, len(service)), cracks)
    if (failures := service.seen("failure") & ~cracks).any():
        to_failure = hazard(service.failure_ages())
        flown = (to_failure(service.end) - to_failure(service.entry)).clip(0)
        total += scaled(flown, failures)
    return total


class TypeSearch:
    """One part type's. Its parts are compared with each other, so a wrong model blames none."""

    def __init__(self, parts: TypeRecords, missions: dict[str, Floats]) -> None:
        self.parts, self._numbers, self._features = parts, parts["part_number"], parts["feature"]
        self.service, self.warnings = watched(parts.service, usual_event(parts.service))
        self.is_event = self.service.seen("crack") | self.service.seen("failure")
        numbers = sorted(set(self._numbers))
        self._series = [numbers, *([each] for each in numbers if len(numbers) > 1)]
        groups = {
            "part_number": [
                Suspect("part_number", each, 1, self._numbers == each, {"part_numbers": [each]})
                for each in numbers
            ],
            "mission": list(self._by_mission(missions)),
        }
        proper = (
            [s for s in each if 0 < s.members.sum() < len(s.members)] for each in groups.values()
        )
        self._families = list(filter(None, proper))
        named = sorted(set(self._features[self.is_event]) - {""})
        is_mixed = len(set(self._features[self.is_event])) > 1
        self._modes = ["", *named * is_mixed] if self.is_event.sum() > 1 else []
        modelled = [each.name for each in parts.part_type.hazards]
        self._against_model = [name for name in named if modelled and modelled != [name]]

    def _by_mission(self, missions: dict[str, Floats]) -> Iterator[Suspect]:
        for name, share in missions.items():
            yield Suspect("mission", f"flew {name}", 1, share > 0, {"flew_mission": name})
            if ((mostly := share > 0.5) != (share > 0)).any():
                serials = {"serials": sorted(set(self.parts["serial"][mostly]))}
                yield Suspect("mission", f"mostly flew {name}", 1, mostly, serials)

    @property
    def comparisons(self) -> int:
        return len(self._modes) * (len(self._families) + 1) + len(self._against_model)

    @cached_property
    def serials(self) -> list[Serial]:
        return list(map(Serial.of, self.parts["serial"]))

    @cached_property
    def _order(self) -> np.ndarray:
        """Serials of one length count place by place, whether in letters or digits."""
        is_even = len({len(each.characters) for each in self.serials}) == 1
        keys = [each.characters if is_even else each.natural for each in self.serials]
        return np.argsort(keys, kind="stable")

    def suspects(self, level: float) -> Iterator[Suspect]:
        """The worst first. Each is set aside before the next is sought, lest it be found twice."""
        rest = np.ones(len(self.service), dtype=bool)
        for _ in range(_MOST_ROUNDS):
            found = [each for mode in self._modes for each in self._candidates(mode, rest)]
            worst = min(found, key=lambda each: (each.p_value, each.members.sum()), default=None)
            if worst is None or worst.p_value >= level:
                break
            yield worst
            rest &= ~self.reached(worst)
        yield from (s for s in map(self._of_feature, self._against_model) if s.p_value < level)

    def _candidates(self, mode: str, rest: Bools) -> Iterator[Suspect]:
        service = self.service
        if mode:
            service = service.of_mode(self._features == mode).covering(mode)
        is_event = (service.seen("crack") | service.seen("failure")) & rest
        if is_event.sum() < 2:
            return
        expected = np.zeros(len(rest))
        expected[rest] = expected_events(service[rest])
        groups = [
            replace(each, p_value=chance_of_group(is_event, expected, each.members) * len(family))
            for family in self._families
            for each in family
        ]
        for each in (*groups, *self._ranges(is_event, expected)):
            found, due = int(is_event[each.members].sum()), float(expected[each.members].sum())
            yield replace(each, feature=mode, found=found, expected=due)

    def _ranges(self, is_event: Bools, expected: Floats) -> Iterator[Suspect]:
        names = self.parts["serial"]
        for numbers in self._series:
            rows = self._order[np.isin(self._numbers, numbers)[self._order]]
            if run := worst_run(is_event[rows], expected[rows]):
                members = np.zeros(len(names), dtype=bool)
                members[rows[run.first : run.last + 1]] = True
                ends = names[rows[run.first]], names[rows[run.last]]
                reach = {
                    "part_numbers": numbers,
                    "serial_ranges": [list(names[rows[list(run.widest)]])],
                }
                chance = run.p_value * len(self._series)
                yield Suspect("serial", " to ".join(ends), chance, members, reach, ends=ends)

    def _of_feature(self, name: str) -> Suspect:
        """Against its own model; or, if the catalogue has none for it, against them all."""
        entry, service = self.parts.part_type, self.parts.service.of_mode(self._features == name)
        own = [each for each in entry.hazards if each.name == name] or entry.hazards
        alone = entry.model_copy(update={"feature": own})
        tests = (
            excess.excess_of_cracks(own, service),
            excess.excess_of_failures(alone, service, self.parts.hours),
        )
        worse, everyone = (
            min(tests, key=lambda each: each.p_value),
            np.ones(len(service), dtype=bool),
        )
        tally = worse.whole
        return Suspect(
            "feature", name, 2 * worse.p_value, everyone, {}, name, tally.found, tally.expected
        )

    def reached(self, suspect: Suspect) -> Bools:
        if "serial_ranges" not in suspect.reach:
            return suspect.members
        span = SerialRange.of(*suspect.reach["serial_ranges"][0])
        is_within = np.array([any(span.readings(each)) for each in self.serials])
        return np.asarray(is_within & np.isin(self._numbers, suspect.reach["part_numbers"]))

    def directive(self, suspect: Suspect, effective: str) -> str:
        """An inspection by the plan's method, or by one that has found these cracks."""
        entry, looks = self.parts.part_type, self.service.looks
        finders = sorted(set(looks.method[~looks.is_clear & suspect.members[looks.part]]) - {""})
        method = entry.inspection.method if entry.inspection else next(iter(finders), None)
        feature = f" ({suspect.feature})" * (bool(suspect.feature) and suspect.by != "feature")
        keys: dict[str, Any] = {"name": f"Draft: {entry.name}, {suspect.group}{feature}"}
        keys |= {"effective": effective, "action": "inspect" if method else "retire"}
        keys |= {"method": method} if method else {}
        keys |= {"feature": suspect.feature} if method and suspect.feature else {}
        keys |= {"part_numbers": self._series[0], **suspect.reach, "within_days": _DRAFT_DAYS}
        Directive.model_validate(keys)
        return toml_lines("[[directive]]", keys)


@checked
def search(
    records: Any,
    part_types: Any,
    *,
    significance: Annotated[float, Field(gt=0, le=0.5)] = 0.05,
    complete_from_new: bool = False,
    draft: Path | None = None,
    plot: Plot = None,
) -> Result:
    """`significance` is the chance of any false finding in the whole search."""
    eventful = records.types_with_events()
    searches = [
        _search_of(records, read(records, entry, complete_from_new))
        for entry in part_types
        if entry.name in eventful
    ]
    comparisons = sum(each.comparisons for each in searches)
    found = [
        (each, suspect)
        for each in searches
        for suspect in each.suspects(significance / max(comparisons, 1))
    ]
    found.sort(key=lambda pair: pair[1].p_value)
    suspects, serials, drafts = [], [], []
    for each, suspect in found:
        named = {"part_type": each.parts.part_type.name, "group": suspect.group}
        is_left = np.isin(each.parts["status"], ["ok", "over-limit", "unknown"])
        left = each.parts.parts.filter(each.reached(suspect) & is_left)
        left = left.select(["part_number", "serial", "engine", "status", "age"])
        serials += [named | row for row in left.rename_columns({"age": "life_used"}).to_pylist()]
        drafts.append(each.directive(suspect, records.as_of.isoformat()))
        widest = suspect.reach.get("serial_ranges", [[None, None]])[0]
        suspects.append(
            named
            | {"by": suspect.by, "feature": suspect.feature or None}
            | {"parts": int(suspect.members.sum()), "found": suspect.found}
            | {"expected": suspect.expected, "p_value": suspect.p_value * comparisons}
            | dict(zip(("first_serial", "last_serial"), suspect.ends, strict=True))
            | dict(zip(("draft_first_serial", "draft_last_serial"), widest, strict=True))
            | {"flying": len(left) - left["engine"].null_count, "spares": left["engine"].null_count}
        )
    entry = _DRAFT + "\n".join(drafts) if drafts else None
    warnings = [f"{each.parts.part_type.name}: {w}" for each in searches for w in each.warnings]
    if draft and entry:
        write_file(entry, "table", draft)
    if (draft or plot) and not entry:
        warnings.append("Nothing was found, so no draft or chart was written.")
    draw(plot if entry else None, lambda: [_chart(suspects)])
    return {
        "as_of": records.as_of,
        "part_types": len(part_types),
        "events": sum(int(each.is_event.sum()) for each in searches),
        "rejections": sum(records.rejections(entry) for entry in part_types),
        "comparisons": comparisons,
        "significance": significance,
        "suspects": suspects,
        "flying": [row for row in serials if row["engine"]],
        "spares": [row for row in serials if not row["engine"]],
        "warnings": [*age_of_run(records), *warnings],
        "catalogue_entry": entry,
    }


def _search_of(records: FieldRecords, parts: TypeRecords) -> TypeSearch:
    events = int((parts.service.is_cracked | parts.service.has_failed).sum())
    return TypeSearch(parts, records.missions(parts.part_type) if events > 1 else {})


def _chart(suspects: list[Result]) -> Bars:
    names = [f"{each['part_type']}: {each['group']}" for each in suspects]
    series = {key.capitalize(): [each[key] for each in suspects] for key in ("found", "expected")}
    return Bars("Parts that crack early", "Cracks and failures", names, series)
