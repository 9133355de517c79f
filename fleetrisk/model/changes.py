"""What one revision of a catalogue entry changes, and whether that lets parts fly further."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

from fleetrisk.model.entries import Entry

_LIMITS = (
    "life_limit hours_limit days_limit rating_limits risk_limit engine_risk aircraft_risk"
    " annual_risk"
)
_INTERVALS = "soft_time hard_time soft_hours hard_hours soft_days hard_days"
# By key: whether a higher value is the easier, and the value that stands for its absence.
_EASIER = {
    **dict.fromkeys((*_LIMITS.split(), *_INTERVALS.split()), (True, math.inf)),
    **dict.fromkeys(("exempt_cycles", "pod"), (True, 0)),
    **dict.fromkeys(("per_hour", "per_cycle", "per_counter"), (False, 0)),
    **dict.fromkeys(("safe_life", "scale", "mu", "life"), (True, math.nan)),
}


@dataclass(frozen=True)
class Change:
    # Its place in the entry, such as ("inspection", "hard_time").
    keys: tuple[str, ...]
    before: Any
    after: Any

    @property
    def drops_a_table(self) -> bool:
        """An inspection plan, a feature, or the limits by rating."""
        return isinstance(self.before, dict) and self.after is None

    @property
    def relaxes(self) -> bool:
        rule = _EASIER.get(self.keys[-1]) or _EASIER.get(self.keys[-2:][0])
        if rule is None or not all(isinstance(v, int | float | None) for v in self._values):
            return self.drops_a_table
        is_higher_easier, absent = rule
        # A rating that had no limit was flown at the harshest, or not at all.
        if self.keys[0] == "rating_limits" and None in self._values:
            return False
        before, after = (absent if value is None else value for value in self._values)
        return bool(after > before if is_higher_easier else after < before)

    @property
    def _values(self) -> tuple[Any, Any]:
        return self.before, self.after

    def __str__(self) -> str:
        name = ".".join(self.keys)
        if isinstance(self.before or self.after, dict):
            return f"{name} is {'added' if self.before is None else 'dropped'}"
        if self.keys == ("part_numbers",):
            moves = (("gains", self.after, self.before), ("loses", self.before, self.after))
            said = (f"{verb} {number}" for verb, a, b in moves for number in a if number not in b)
            return f"{name} {', '.join(said)}"
        if isinstance(self.before or self.after, list):
            return f"{name} is changed"
        return f"{name} from {_shown(self.before)} to {_shown(self.after)}"


def changes(before: Entry, after: Entry) -> list[Change]:
    return list(_between((), _keyed(before), _keyed(after)))


def _keyed(entry: Entry) -> dict[str, Any]:
    keys = entry.model_dump(exclude_none=True, exclude={"effective"})
    if "part_numbers" in keys:
        keys["part_numbers"] = sorted(keys["part_numbers"])
        keys["feature"] = {each["name"]: each for each in keys["feature"]}
    return keys


def _between(place: tuple[str, ...], before: Any, after: Any) -> Iterator[Change]:
    if isinstance(before, dict) and isinstance(after, dict):
        for key in before | after:
            yield from _between((*place, key), before.get(key), after.get(key))
    elif before != after:
        yield Change(place, before, after)


def _shown(value: object) -> str:
    return "none" if value is None else f"{value:,.10g}" if type(value) is float else str(value)
