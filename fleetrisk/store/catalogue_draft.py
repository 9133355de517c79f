"""A catalogue drafted from the limits on the sheets in the store."""

from collections import Counter
from dataclasses import dataclass, field
from typing import Any

import tomli_w

from fleetrisk.errors import FleetRiskError
from fleetrisk.model.rating_limits import limits_by_rating
from fleetrisk.sql import Scripts
from fleetrisk.store.events import Events

SQL = Scripts(__file__, "catalogue_draft.sql")
_HEADING = """\
# Drafted from the sheets in the store. Check each limit against the engine manual, and add each
# type's module and inspection plan. Then ingest this file.
"""


@dataclass
class _Said:
    """By one part number's sheets."""

    names: set[str] = field(default_factory=set)
    # By key, or by rating.
    plain: dict[str, set[float]] = field(default_factory=dict)
    rated: dict[str, set[float]] = field(default_factory=dict)

    def limits(self) -> dict[str, Any]:
        """The lowest of each, so that the draft lets no part fly further than its sheet does."""
        limits: dict[str, Any] = {key: _figure(min(values)) for key, values in self.plain.items()}
        rated = {rating: _figure(min(values)) for rating, values in sorted(self.rated.items())}
        if any(rated.values()):
            most = min(limits.pop("life_limit", max(rated.values())), max(rated.values()))
            limits["rating_limits"] = {name: min(limit, most) for name, limit in rated.items()}
        return limits

    def disagreements(self) -> list[str]:
        return [
            f"{key} {' or '.join(f'{value:,.10g}' for value in sorted(values))}"
            for key, values in (self.plain | self.rated).items()
            if len(values) > 1
        ]


def draft_catalogue(events: Events) -> str:
    """As TOML, for the part numbers that no part type has."""
    types = events.catalogue().part_type
    said = _by_number(events, {number for entry in types for number in entry.part_numbers})
    if not said:
        raise FleetRiskError("Every part number in the store is in the catalogue already.")
    groups: dict[tuple[str, str], list[str]] = {}
    for number, each in said.items():
        if limits := each.limits():
            key = min(each.names, default=number), tomli_w.dumps(limits)
            groups.setdefault(key, []).append(number)

    uses = Counter([*(name for name, _ in groups), *{entry.name for entry in types}])
    text = _HEADING
    for (name, _), numbers in sorted(groups.items()):
        text += "\n[[part_type]]\n"
        for number in numbers:
            if differing := said[number].disagreements():
                text += f"# The lowest of {number}'s sheets is taken: {'; '.join(differing)}\n"
        entry = {
            "name": name if uses[name] == 1 else f"{name} {numbers[0]}",
            "part_numbers": numbers,
        }
        table = tomli_w.dumps(entry | said[numbers[0]].limits())
        text += table.replace("\n[rating_limits]\n", "[part_type.rating_limits]\n")
    if unlimited := [number for number, each in said.items() if not each.limits()]:
        text += "\n# No sheet gives a limit for these, so their parts stay unknown:\n"
        text += "".join(f"#   {' '.join([n, *sorted(said[n].names)[:1]])}\n" for n in unlimited)
    return text


def _by_number(events: Events, catalogued: set[str]) -> dict[str, _Said]:
    said: dict[str, _Said] = {}
    for number, name, cycles, hours, ratings in events.session.rows(SQL["limits"]):
        if number in catalogued:
            continue
        each = said.setdefault(number, _Said())
        each.names.update(filter(None, [name]))
        rated = {k: v for k, v in limits_by_rating(ratings or "").items() if v is not None}
        for rating, limit in rated.items():
            each.rated.setdefault(rating, set()).add(limit)
        plain = {"life_limit": None if any(rated.values()) else cycles, "hours_limit": hours}
        for key, limit in plain.items():
            if limit:
                each.plain.setdefault(key, set()).add(limit)
    return said


def _figure(value: float) -> float:
    return int(value) if value == int(value) else value
