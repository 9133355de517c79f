"""Of the columns that could be a count, a limit or a remainder, those that make the sum agree."""

import itertools
import re
from dataclasses import replace

import numpy as np

from fleetrisk.arrays import Floats
from fleetrisk.intake.layout.tasks import ends_a_life
from fleetrisk.intake.measures import Unit, spaced, tags_of
from fleetrisk.intake.records.draft import Draft
from fleetrisk.intake.records.figures import VAGUE, Columns, Figures, agrees, twice
from fleetrisk.intake.records.remainders import Count
from fleetrisk.intake.sheet import Misunderstood

_A_CUT = r"\bAD\b|(?i:directive|reduced|revised|restricted|amended)"


class Choice:
    """Chooses among a table's columns of figures, and refuses where nothing tells them apart."""

    def __init__(self, draft: Draft, columns: Columns) -> None:
        self._draft = draft
        self._columns = columns

    def choose(
        self, unit: Unit, names: tuple[str, str], from_fitting: list[Count]
    ) -> tuple[Figures | None, Figures | None, Figures | None]:
        """The columns for the count, the limit and the remainder that agree best."""
        counts, limits, lefts = (
            self._columns.of(role, unit) for role in ("used", "limit", "remaining")
        )
        spent = [c.values for c in (*counts, *self._columns.of("equivalent", unit))]
        spent += [fitted.values for fitted in from_fitting]

        def merit(limit: Figures, left: Figures) -> int:
            return max((agreements(limit, used, left) for used in spent), default=0)

        limit = self.best(
            limits, [max((merit(c, left) for left in lefts), default=0) for c in limits], names[1]
        )
        if limit is None and not lefts:
            self._refuse_unproven(limits, names[1])
        limit = limit and self._lowest(limit, limits, lefts, spent, names[1])
        left = self.best(lefts, [merit(limit, c) if limit else 0 for c in lefts], None)
        # A column that is plainly the total stays so. What else agrees is a count of life.
        plain_totals = [c for c in counts if c.rank <= 1]
        has_other_source = from_fitting or (unit == "cycles" and self._columns.rated("used"))
        counts = plain_totals or counts
        merits = [agreements(limit, c.values, left) if limit and left else 0 for c in counts]
        if not plain_totals and not any(merits) and has_other_source:
            counts = []
        count = self.best(counts, merits, names[0])
        is_checked = limit and left and np.sum(limit.values * left.values > 0) > 1
        if count and count.measure.is_bare and is_checked and not any(merits):
            raise Misunderstood(
                f"the column {count.heading!r} agrees with no part's limit and remainder, so it"
                " may not be the total since new",
                f"head the column that is the total since new {names[0].upper()}, or name it as"
                f" {names[0]} in a profile. A count since an overhaul or an inspection is not that",
                self._draft.header_row,
                count.heading,
            )
        return count, limit, left

    def _refuse_unproven(self, limits: list[Figures], name: str) -> None:
        """With no remainder, nothing shows whether a limit with an unknown word is the life's."""
        for limit in limits:
            is_rated = self._columns.rated("limit")
            if (
                (limit.values > 0).any()
                and "interval" not in tags_of(limit.heading)
                and not is_rated
            ):
                raise Misunderstood(
                    f"the column {limit.heading!r} may be the life limit, but no sum shows it",
                    f"if it is, name it as {name} in a profile. If not, name it with --ignore",
                    self._draft.header_row,
                    limit.heading,
                )

    def _lowest(
        self,
        limit: Figures,
        limits: list[Figures],
        lefts: list[Figures],
        spent: list[Floats],
        name: str,
    ) -> Figures:
        """Another column, such as a directive's, may cut the limits of some parts."""
        for other in limits if limit.rank else ():
            is_lower = (other.values > 0) & (other.values < limit.values)
            if not is_lower.any() or not _may_cut_a_life(other.heading):
                continue
            is_borne_out = np.zeros(len(is_lower), dtype=bool)
            for used, left in itertools.product(spent, lefts):
                is_borne_out |= agrees(other.values - used, left.values, 1.0)
            if (is_lower & ~is_borne_out).any():
                raise twice(self._draft, name, [limit, other])
            self._draft.used_places.add(other.place)
            heading = f"the lower of {limit.heading} and {other.heading}"
            limit = replace(
                limit, heading=heading, values=np.where(is_lower, other.values, limit.values)
            )
        return limit

    def best(self, columns: list[Figures], merits: list[int], name: str | None) -> Figures | None:
        """The column that a profile names, else the one whose sums agree for the most parts.

        `merits` counts those parts. A tie between different figures is refused under `name`, if
        one is given.
        """
        ranked = [
            (-merit, c.rank, c)
            for c, merit in zip(columns, merits, strict=False)
            if merit or c.rank < VAGUE
        ]
        ranked.sort(key=lambda entry: (entry[1] > 0, *entry[:2]))
        rivals = [c for *key, c in ranked if tuple(key) == ranked[0][:2]]
        if name and any(
            not np.array_equal(c.values, rivals[0].values, equal_nan=True) for c in rivals
        ):
            raise twice(self._draft, name, rivals)
        return rivals[0] if rivals else None


def _may_cut_a_life(heading: str) -> bool:
    tags = tags_of(heading)
    is_a_cut = re.search(_A_CUT, spaced(heading)) and "interval" not in tags
    return {"life", "limit"} <= tags or bool(is_a_cut) or ends_a_life(heading)


def agreements(limit: Figures, used: Floats, left: Figures) -> int:
    return int((agrees(limit.values - used, left.values, 1.0) & (limit.values > 0)).sum())
