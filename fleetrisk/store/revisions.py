"""What a batch's revisions of the catalogue change, and which of that calls for a warning."""

import datetime as dt
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from fleetrisk.model.catalogue import PartType
from fleetrisk.model.changes import Change, changes
from fleetrisk.model.limits import Limits
from fleetrisk.store.events import SQL, Events

_Revisable = PartType | Limits


@dataclass(frozen=True)
class _Revised:
    name: str
    entry: _Revisable
    changes: list[Change]
    # The date of a revision that was already stored, and that ends this one.
    until: dt.date | None

    @property
    def title(self) -> str:
        since = f" from {self.entry.effective}" if self.entry.effective else ""
        return f"The revision of {self.name}{since}"


class Revisions:
    """Reads the views that a `Sifter` leaves."""

    def __init__(self, events: Events) -> None:
        self._session = events.session
        stored, after = events.catalogue(), events.catalogue("after")
        self._revised = list(_revised("[[limits]]", stored.limits, after.limits))
        for name in sorted({entry.name for entry in after.part_type}):
            own = ([e for e in each.part_type if e.name == name] for each in (stored, after))
            self._revised += _revised(name, *own)

    def described(self) -> list[str]:
        return [
            f"{each.title} changes: {'; '.join(map(str, each.changes))}."
            for each in self._revised
            if each.changes
        ]

    def warnings(self) -> Iterator[str]:
        for each in self._revised:
            eased = [change for change in each.changes if change.relaxes]
            if dropped := [change for change in eased if change.keys == ("inspection",)]:
                yield (
                    f"{each.title} drops its inspection plan, so no inspection will fall due. A"
                    " revision replaces the whole entry: repeat the plan if it still holds."
                )
            if others := [str(change) for change in eased if change not in dropped]:
                yield f"{each.title} relaxes a limit: {'; '.join(others)}."
            yield from self._overridden(each)
            if each.until:
                until = f"its revision of {each.until}"
                yield f"The new entry for {each.name} applies only until {until}."

    def _overridden(self, revised: _Revised) -> Iterator[str]:
        entry = revised.entry
        keys = [c.keys[0] for c in revised.changes if c.keys in (("per_hour",), ("per_cycle",))]
        if not (keys and isinstance(entry, PartType)):
            return
        day = entry.effective or dt.date.max
        for date, *rate in self._session.rows(SQL["general_rate"], name=entry.name, day=day):
            if rate != [entry.per_hour, entry.per_cycle]:
                yield (
                    f"{revised.title} changes {' and '.join(keys)}, but the older rates row of"
                    f" {date} overrides it, with per_hour {rate[0]:g} and per_cycle {rate[1]:g}."
                    " Send a rates row with the new figures."
                )


def _revised(
    name: str, stored: Sequence[_Revisable], after: Sequence[_Revisable]
) -> Iterator[_Revised]:
    for entry in (each for each in after if each not in stored):
        earlier = [each for each in after if each.start < entry.start][-1:]
        earlier += [each for each in stored if each.start == entry.start]
        later = [each.start for each in after if each.start > entry.start and each in stored]
        found = changes(earlier[-1], entry) if earlier else []
        yield _Revised(name, entry, found, min(later, default=None))
