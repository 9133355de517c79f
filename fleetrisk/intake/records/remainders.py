"""Comparing a printed remainder with the one worked out, and wording the doubt."""

from dataclasses import dataclass

import numpy as np

from fleetrisk.arrays import Bools, Floats
from fleetrisk.errors import counted, listed
from fleetrisk.intake.records.draft import Draft
from fleetrisk.intake.records.figures import Figures, agrees, first_known
from fleetrisk.intake.records.rated_life import ROUNDING, Rated
from fleetrisk.intake.sheet import Cells, plain


@dataclass(frozen=True, eq=False)
class Count:
    """A figure for each record, and how it was come by."""

    values: Floats
    origin: str
    columns: tuple[Figures, ...] = ()

    @classmethod
    def of(cls, column: Figures) -> "Count":
        return cls(column.values, column.heading, (column,))

    @property
    def heading(self) -> str:
        return self.columns[0].heading


class Doubts:
    """Why parts are in doubt. A doubt that the file itself gives is kept as it is."""

    def __init__(self, draft: Draft) -> None:
        self._draft = draft
        self._said: dict[int, list[str]] = {}
        given = draft.cells.get("doubt")
        self.given = ~given.blank() if given else np.zeros(len(draft.positions), dtype=bool)

    def add(self, record: int, sentence: str) -> None:
        if not self.given[record]:
            self._said.setdefault(record, []).append(sentence)

    def differ(self, rows: Bools, printed: Count, worked: Count) -> None:
        for record in np.flatnonzero(rows).tolist():
            said, found = printed.values[record], worked.values[record]
            self.add(
                record, f"{printed.heading} is {said:,.0f}, but {worked.origin} gives {found:,.0f}."
            )

    def write(self) -> None:
        draft = self._draft
        doubts = {record: " ".join(said) for record, said in sorted(self._said.items())}
        if not doubts:
            return
        given = draft.cells.get("doubt")
        texts = given.column().to_pylist() if given else [""] * len(draft.positions)
        for record, doubt in doubts.items():
            texts[record] = doubt
        draft.cells["doubt"] = Cells.of(texts)
        draft.origins.setdefault("doubt", "the sheet's own figures")
        serials = draft.cells.get("serial")
        parts = (
            f"row {draft.row_number(r)}" + (f" ({plain(serials[r])})" if serials else "")
            for r in doubts
        )
        draft.warnings.append(
            f"the figures of {counted(len(doubts), 'part')} do not agree, and each will be flagged:"
            f" {listed(parts, 5)}. {next(iter(doubts.values()))}"
        )


@dataclass(frozen=True)
class Sums:
    """The ways in which a sheet may work out a remainder."""

    limits: Floats
    limit_name: str
    factor: Floats
    rating_limits: dict[str, Floats]
    tolerance: Floats
    # The cycles of parts whose sheet takes the one count from each rating's limit.
    unsplit: Floats

    @classmethod
    def of(cls, limits: Count, factor: Floats, rated: Rated, csn: Floats) -> "Sums":
        spread = np.nan_to_num(rated.highest / rated.lowest, nan=1.0) * np.maximum(factor, 1)
        tolerance = np.where(np.isnan(rated.cycles) & (factor == 1), 1.0, ROUNDING * spread)
        return cls(
            limits.values,
            limits.origin,
            factor,
            rated.limits,
            tolerance,
            np.where(rated.is_unsplit, csn, np.nan),
        )

    def match(self, used: Floats, left: Count) -> tuple[Floats, Bools]:
        """The cycles of the limit to each printed cycle, and where the remainder then agrees."""
        one = np.ones(len(used))
        if left.origin in self.rating_limits:
            scales = [self.limits / self.rating_limits[left.origin]]
        elif left.origin:
            scales = [one * np.nan]
        elif left.heading == "life_remaining":
            scales = [one]
        else:
            scales = [
                one,
                self.factor,
                *(self.limits / each for each in self.rating_limits.values()),
            ]
        fits = [agrees(self.limits - used, left.values * scale, self.tolerance) for scale in scales]
        # Each part of a column is counted alike, so the scale that suits most is tried first.
        order = sorted(range(len(scales)), key=lambda n: -int(fits[n].sum()))
        scale, is_right = first_known(*(scales[n] for n in order)), fits[order[0]]
        for n in order[1:] if self.rating_limits else ():
            scale, is_right = np.where(fits[n] & ~is_right, scales[n], scale), is_right | fits[n]
        if left.origin in self.rating_limits:
            is_right = is_right | agrees(
                self.rating_limits[left.origin] - self.unsplit, left.values, 1.0
            )
        return scale, is_right

    def check(self, used: Count, remainders: list[Count], doubts: Doubts) -> tuple[Floats, Bools]:
        """The remainder in cycles of the limit, and where it was checked and agrees."""
        worked = self.limits - used.values
        closest = worst = np.full(len(worked), np.nan)
        is_wrong = np.zeros(len(worked), dtype=bool)
        for left in remainders:
            scale, is_right = self.match(used.values, left)
            restated = left.values * scale
            wrong = ~np.isnan(worked + restated) & ~is_right
            doubts.differ(
                wrong & ~is_wrong,
                left,
                Count(worked / scale, f"{self.limit_name} less {used.origin}"),
            )
            is_wrong |= wrong
            worst = np.fmin(worst, restated)
            is_closer = np.isnan(closest) | (np.abs(restated - worked) < np.abs(closest - worked))
            closest = np.where(is_closer & ~np.isnan(restated), restated, closest)
        # With no limit, a remainder of 0 is how some sheets say that there is none.
        closest = np.where(np.isnan(self.limits) & (closest == 0), np.nan, closest)
        return np.where(is_wrong, worst, closest), ~is_wrong & ~np.isnan(worked + closest)
