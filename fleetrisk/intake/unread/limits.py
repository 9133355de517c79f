"""The limits that a reading keeps, against which a limit in free text is weighed."""

import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass

from fleetrisk.intake.records.draft import Draft
from fleetrisk.intake.sheet import plain
from fleetrisk.intake.wording.lives import StatedLimit, as_digits, new_limits, stated_limits
from fleetrisk.intake.wording.remarks import Event, events_in

_CELLS = ("life_limit", "hours_limit", "ratings", "csn", "life_remaining")


@dataclass(frozen=True)
class KeptLimits:
    cycles: frozenset[int] = frozenset()
    hours: frozenset[int] = frozenset()
    # The cycles that are left, which a line that sums up the sheet may call a life.
    remainders: frozenset[int] = frozenset()

    @classmethod
    def joined(cls, many: Iterable["KeptLimits"]) -> "KeptLimits":
        each = list(many)
        return cls(
            frozenset().union(*(one.cycles for one in each)),
            frozenset().union(*(one.hours for one in each)),
            frozenset().union(*(one.remainders for one in each)),
        )

    def miss(self, text: str, may_be_a_remainder: bool = False) -> bool:
        """Whether the text tells of a cut or a limit that these do not show."""
        is_a_cut = Event.LIFE_CUT in events_in(text)
        shown = self.cycles | self.hours | self.remainders
        if is_a_cut and shown.isdisjoint(map(int, new_limits(text))):
            return True
        harmless = self.remainders if may_be_a_remainder else ()
        return any(self._lack(each) for each in stated_limits(text) if each.figure not in harmless)

    def _lack(self, stated: StatedLimit) -> bool:
        """Whether the stated one is none of these, and would bind sooner than one of them."""
        kept = self.hours if stated.is_of_hours else self.cycles
        return stated.figure not in kept and (not kept or stated.figure < max(kept))


def limits_of(draft: Draft, record: int) -> KeptLimits:
    return kept_in(
        {name: plain(draft.cells[name][record]) for name in _CELLS if name in draft.cells}
    )


def kept_in(record: Mapping[str, object]) -> KeptLimits:
    limit, hours, ratings, csn, remaining = (str(record.get(name) or "") for name in _CELLS)

    def figures(*texts: str) -> frozenset[int]:
        return frozenset(int(digits) for digits in map(as_digits, texts) if digits) - {0}

    cycles = figures(limit, *re.findall(r"/([^;]*)", ratings))
    left = {each - used for each in cycles for used in figures(csn)}
    return KeptLimits(cycles, figures(hours), figures(remaining) | left)
