"""The limits that a reading keeps, against which a limit in free text is weighed."""

import re
from collections.abc import Collection, Iterable
from dataclasses import dataclass

from fleetrisk.intake.records.draft import Draft
from fleetrisk.intake.sheet import plain
from fleetrisk.intake.wording.lives import StatedLimit, as_digits


@dataclass(frozen=True)
class KeptLimits:
    cycles: frozenset[int] = frozenset()
    hours: frozenset[int] = frozenset()
    # The cycles that are left, which a note on the whole engine may call its life.
    remainders: frozenset[int] = frozenset()

    @classmethod
    def joined(cls, many: Iterable["KeptLimits"]) -> "KeptLimits":
        each = list(many)
        return cls(
            frozenset().union(*(one.cycles for one in each)),
            frozenset().union(*(one.hours for one in each)),
            frozenset().union(*(one.remainders for one in each)),
        )

    def lacks(self, stated: StatedLimit) -> bool:
        """Whether the stated one is none of these, and would bind sooner than one of them."""
        kept = self.hours if stated.is_of_hours else self.cycles
        return stated.figure not in kept and (not kept or stated.figure < max(kept))

    def is_among(self, figures: Collection[str]) -> bool:
        return any(str(limit) in figures for limit in self.cycles | self.hours)


def limits_of(draft: Draft, record: int) -> KeptLimits:
    def cell(name: str) -> str:
        return plain(draft.cells[name][record]) if name in draft.cells else ""

    def figures(*texts: str) -> frozenset[int]:
        return frozenset(int(digits) for digits in map(as_digits, texts) if digits) - {0}

    cycles = figures(cell("life_limit"), *re.findall(r"/([^;]*)", cell("ratings")))
    left = {limit - used for limit in cycles for used in figures(cell("csn"))}
    return KeptLimits(cycles, figures(cell("hours_limit")), figures(cell("life_remaining")) | left)
