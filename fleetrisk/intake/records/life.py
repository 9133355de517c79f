"""A status sheet checks itself: limit less life used is the remainder that it prints.

That sum chooses between columns that could mean the same, supplies a missing CSN, and casts doubt
on a part whose figures do not agree.
"""

import itertools
import re

import numpy as np

from fleetrisk.arrays import Floats
from fleetrisk.errors import listed
from fleetrisk.intake.measures import ENGINE_MODEL, Unit, tags_of
from fleetrisk.intake.records.choice import Choice, agreements
from fleetrisk.intake.records.draft import Draft
from fleetrisk.intake.records.figures import VAGUE, Columns, Figures, agrees, first_known
from fleetrisk.intake.records.intervals import pass_over_intervals
from fleetrisk.intake.records.rated_life import (
    ROUNDING,
    Rated,
    matching_rating,
    read_rated,
    stated_rating,
)
from fleetrisk.intake.records.remainders import Count, Doubts, Sums
from fleetrisk.intake.sheet import Cells, Misunderstood, plain
from fleetrisk.model.records import Cell

_LIVES = {"life_limit", "cycle_factor"}
_CLASS = r"(?i)cat\.?|category|config\w*"
_RATING_ALONE = r"(?i:.*penalt.*)|-?\d[A-C]\d\S*|\d\d(?:\.\d)? ?[Kk]"


def read_life(draft: Draft) -> None:
    """Give the draft its counters, limits, remainder and doubts."""
    measures = {p: m for p, m in draft.layout.measures.items() if not m.counter}
    is_simple = all(
        m.role == "used" and m.is_total and m.unit and m.moment == "now" and not (m.rest or m.owner)
        for m in measures.values()
    )
    if (
        is_simple
        and len({m.unit for m in measures.values()}) == len(measures)
        and "ratings" not in draft.cells
        and not _LIVES & draft.cells.keys()
    ):
        for place, measure in measures.items():
            draft.take("tsn" if measure.unit == "hours" else "csn", place)
        if "rating" not in draft.cells and (rating := stated_rating(draft, [])):
            draft.fill("rating", rating, "title block")
    else:
        with np.errstate(invalid="ignore", divide="ignore"):
            _Life(draft).read()
    refuse_left_out(draft)


class _Life:
    def __init__(self, draft: Draft) -> None:
        self._draft = draft
        self._columns = Columns(draft)
        self._choice = Choice(draft, self._columns)
        self._nothing = np.full(len(draft.positions), np.nan)
        self._doubts = Doubts(draft)

    def read(self) -> None:
        self._columns.settle_time_used()
        self._settle_units()
        self._columns.settle_engines_counts()
        pass_over_intervals(self._draft, self._columns, "hours")
        pass_over_intervals(self._draft, self._columns, "cycles")
        self._read_hours()
        self._read_cycles()
        self._doubts.write()

    def _settle_units(self) -> None:
        """A limit and remainder with no unit are in cycles, unless only hours make them agree."""
        columns = self._columns

        def fits(limit: Figures, left: Figures, unit: Unit) -> int:
            return max(
                (agreements(limit, used.values, left) for used in columns.of("used", unit)),
                default=0,
            )

        for limit, left in itertools.product(columns.of("limit"), columns.of("remaining")):
            if (
                limit.measure.unit is None
                and left.measure.unit is None
                and limit in columns.all
                and left in columns.all
                and fits(limit, left, "hours")
                > max(2 * fits(limit, left, "cycles"), len(self._nothing) / 2)
            ):
                columns.count_in_hours([limit, left])

    def _total_of(self, owner: str, unit: Unit) -> Count | None:
        """The engine's or the aircraft's total now."""
        for column in self._columns.of("used", unit, "now", owner):
            if column.rank < VAGUE:
                return Count.of(column)
        name = "tsn" if unit == "hours" else "csn"
        given = self._draft.options.set.get(f"{owner}_{name}")
        entries = self._draft.title.candidates(name if owner == "engine" else f"{owner} {name}")
        if text := given or (entries[0].text if len(entries) == 1 else None):
            cell = Cell.TOTAL_HOURS if unit == "hours" else Cell.TOTAL_CYCLES
            values, _ = self._draft.read(Cells.constant(text, len(self._nothing)), cell)
            return Count(values, f"the {owner}'s {plain(text)}")
        return None

    def _from_fitting(self, unit: Unit, factor: Floats | float = 1.0) -> list[Count]:
        """The part's count when it was fitted, and what has been flown since."""
        since = [Count.of(c) for c in self._columns.of("used", unit, "since fit")]
        for owner in ("engine", "aircraft"):
            now = self._total_of(owner, unit)
            for then in self._columns.of("used", unit, "fit", owner)[:1]:
                if now:
                    flown = np.where(now.values >= then.values, now.values - then.values, np.nan)
                    since.append(
                        Count(flown, f"{now.origin} - {then.heading}", (then, *now.columns))
                    )
        return [
            Count(
                fitted.values + factor * flown.values,
                f"{fitted.heading} + {flown.origin}",
                (fitted, *flown.columns),
            )
            for fitted in self._columns.of("used", unit, "fit")[:1]
            for flown in since
        ]

    def _use(self, *columns: Figures | None) -> None:
        self._draft.used_places.update(column.place for column in columns if column)

    def _values(self, column: Figures | None, name: str | None = None) -> Floats:
        """A limit, remainder or factor. A cell that cannot be read casts doubt on its part."""
        if column is None:
            is_set = name in self._draft.cells
            return (
                self._draft.read(self._draft.cells[str(name)], Cell.AMOUNT)[0]
                if is_set
                else self._nothing
            )
        self._use(column)
        for record, fault in column.faults.items():
            self._doubts.add(record, f"Under {column.heading}, {fault.cause}.")
        return column.values

    def _put_count(self, name: str, column: Figures | None, supplied: list[Count]) -> Floats:
        """The column's figures, with its blanks made good from the first source that can."""
        values = column.values if column else self._nothing
        is_open = np.isnan(values) & ~self._doubts.given
        if column:
            is_open &= column.cells.where(r"^-*$")
        origins = [column.heading] if column else []
        self._use(column)
        for source in supplied:
            if (filled := is_open & (source.values >= 0)).any():
                values, is_open = np.where(filled, source.values, values), is_open & ~filled
                origins.append(source.origin)
                self._use(*source.columns)
        if origins and name not in self._draft.shared:
            self._draft.put(
                name, values, ", else ".join(origins), column.faults if column else None
            )
        return values

    def _put(self, name: str, values: Floats, origin: str | None) -> None:
        if origin and name not in self._draft.shared:
            self._draft.put(name, values, origin)

    def _read_hours(self) -> None:
        count, limit, left = self._choice.choose(
            "hours", ("tsn", "hours_limit"), self._from_fitting("hours")
        )
        printed = self._values(left)
        stated = _zero_as_none(self._values(limit, "hours_limit"), printed)
        supplied = self._from_fitting("hours")
        if limit and left:
            supplied.append(Count(stated - printed, f"{limit.heading} - {left.heading}"))
        tsn = self._put_count("tsn", count, supplied)
        limits = self._put_limit(
            "hours_limit", Count(stated, limit.heading if limit else ""), tsn, left
        )
        if left:
            worked = limits.values - tsn
            wrong = ~np.isnan(worked + printed) & ~agrees(worked, printed, 1.0)
            working = f"{limits.origin} less {self._draft.origins.get('tsn')}"
            self._doubts.differ(wrong, Count.of(left), Count(worked, working))

    def _put_limit(self, name: str, stated: Count, used: Floats, left: Figures | None) -> Count:
        """With a remainder and no limit, the limit is what is used plus what is left."""
        if left:
            # One part with nothing left among others is spent. A column of zeros says nothing.
            is_told = (left.values != 0) | (not stated.origin and bool((left.values != 0).any()))
            is_open = (
                np.isnan(stated.values) & is_told & (used + left.values > 0) & ~self._doubts.given
            )
            if is_open.any():
                origin = stated.origin or f"the count + {left.heading}"
                stated = Count(np.where(is_open, used + left.values, stated.values), origin)
        self._put(name, stated.values, stated.origin)
        return stated

    def _read_factor(self) -> Count:
        factors = [column for column in self._columns.of("factor") if column.rank < VAGUE]
        column = self._choice.best(factors, [0] * len(factors), "cycle_factor")
        factor = Count(self._values(column, "cycle_factor"), column.heading if column else "")
        self._put("cycle_factor", factor.values, factor.origin)
        return Count(np.nan_to_num(factor.values, nan=1.0), factor.origin)

    def _stated_limit(self, limit: Figures | None, left: Figures | None, rated: Rated) -> Count:
        """With ratings it is the highest of theirs, unless a column is named life_limit."""
        own = _zero_as_none(
            self._values(limit, "life_limit"), left.values if left else self._nothing
        )
        if np.isnan(rated.highest).all() or (limit and limit.rank == 0):
            return Count(first_known(own, rated.highest), limit.heading if limit else "")
        return Count(first_known(rated.highest, own), "the limit")

    def _read_cycles(self) -> None:
        draft = self._draft
        count, limit, left = self._choice.choose(
            "cycles", ("csn", "life_limit"), self._from_fitting("cycles")
        )
        factor, supplied = self._read_factor(), self._from_fitting("cycles")
        known = first_known(count.values if count else self._nothing, *(s.values for s in supplied))
        rated = read_rated(draft, self._columns, known)
        self._state_rating(list(rated.limits))
        stated = self._stated_limit(limit, left, rated)
        spent = first_known(known, rated.cycles) * factor.values
        limits = self._put_limit("life_limit", stated, spent, left)

        remainders = self._remainders(left)
        for remainder in remainders[:1] if not self._columns.rated("used") else ():
            flown = (
                rated.limits.get(remainder.origin, stated.values) - remainder.values
            ) / factor.values
            flown = np.where(np.isnan(rated.cycles) | rated.is_unsplit, flown, np.nan)
            supplied.append(Count(flown, f"{limits.origin} - {remainder.heading}"))
        csn = self._put_count("csn", count, supplied)

        by_count = " x ".join(
            filter(None, (count.heading if count else draft.origins.get("csn"), factor.origin))
        )
        simple = Count(
            first_known(
                rated.share * limits.values, first_known(csn, rated.cycles) * factor.values
            ),
            "the cycles at each rating" if rated.limits else by_count,
        )
        sums = Sums.of(limits, factor.values, rated, csn)
        used = self._life_used(simple, count, sums, remainders)
        # life_used is given only where the other columns would not lead to it.
        is_own = (np.abs(used.values - simple.values) > sums.tolerance) | np.isnan(simple.values)
        is_own |= rated.is_unsplit & (rated.cycles == 0) & (used.values > 0)
        worked = np.where(is_own, used.values, simple.values)
        remaining, is_sound = sums.check(Count(worked, used.origin), remainders, self._doubts)
        is_own |= is_sound & ~np.isnan(rated.cycles) & np.isnan(rated.share)
        if "life_used" not in draft.cells and (is_own & ~np.isnan(worked)).any():
            draft.put("life_used", np.where(is_own, worked, np.nan), used.origin)
        self._put("life_remaining", remaining, listed((each.heading for each in remainders), 3))
        is_split = ~is_own if "life_used" not in draft.cells else draft.cells["life_used"].blank()
        self._check_counts(count, csn, np.where(is_split, rated.cycles, np.nan), remaining)

    def _remainders(self, chosen: Figures | None) -> list[Count]:
        """The printed remainders. One at a rating has that rating for its origin."""
        found = [Count(self._values(chosen), "", (chosen,))] if chosen else []
        found += [
            Count(self._values(c), rating, (c,))
            for rating, c in self._columns.rated("remaining").items()
        ]
        if not found:
            for due in self._columns.of("due"):
                owner = due.measure.owner or "part"
                if owner in ("engine", "aircraft") and (now := self._total_of(owner, "cycles")):
                    self._use(due)
                    return [Count(due.values - now.values, "", (due,))]
        return found

    def _life_used(
        self,
        simple: Count,
        count: Figures | None,
        sums: Sums,
        remainders: list[Count],
    ) -> Count:
        """The count of life that the remainders bear out. Failing that, the one so headed."""
        draft = self._draft
        if "life_used" in draft.cells:
            given, _ = draft.read(draft.cells["life_used"], Cell.TOTAL_CYCLES)
            return Count(first_known(given, simple.values), draft.origins["life_used"])
        factor = sums.factor
        equivalents = self._columns.of("equivalent")
        others = [c for c in self._columns.of("used") if c is not count and c.rank > 1]
        rivals = [
            *(Count.of(c) for c in equivalents),
            simple,
            *(Count.of(c) for c in others if not (c.values < simple.values / factor).any()),
            *(self._from_fitting("cycles", factor) if (factor != 1).any() else ()),
        ]
        rivals = [Count(first_known(r.values, simple.values), r.origin, r.columns) for r in rivals]
        best = max(
            rivals,
            key=lambda used: sum(
                int(sums.match(used.values, left)[1].sum()) for left in remainders
            ),
        )
        for rival in rivals:
            if not (np.abs(rival.values - best.values) > sums.tolerance).any():
                self._use(*rival.columns)
        return best

    def _check_counts(
        self, count: Figures | None, csn: Floats, rated_cycles: Floats, remaining: Floats
    ) -> None:
        if count is None:
            return
        summed = Count(rated_cycles, "the sum of the cycles at each rating")
        self._doubts.differ(np.abs(csn - rated_cycles) > ROUNDING, Count.of(count), summed)
        for record in np.flatnonzero(
            np.isnan(csn) & np.isnan(rated_cycles) & ~np.isnan(remaining)
        ).tolist():
            if record not in count.faults and "life_used" not in self._draft.cells:
                self._doubts.add(
                    record,
                    f"{count.heading} is not known, yet {remaining[record]:,.0f} cycles are said"
                    " to remain.",
                )

    def _state_rating(self, ratings: list[str]) -> None:
        draft = self._draft
        if "rating" in draft.cells:
            cells = draft.cells["rating"]
            texts = [
                matching_rating(plain(text), ratings) or text for text in cells.texts.to_pylist()
            ]
            draft.cells["rating"] = Cells(Cells.of(texts).column(), cells.index)
        elif rating := stated_rating(draft, ratings):
            draft.fill("rating", rating, "title block")


def _zero_as_none(limits: Floats, remaining: Floats) -> Floats:
    return np.where((limits == 0) & (np.isnan(remaining) | (remaining == 0)), np.nan, limits)


def refuse_left_out(draft: Draft) -> None:
    """Without its ratings, factor or prorated count, a part would look younger than it is."""
    for place, heading in enumerate(draft.layout.headings):
        if place in draft.used_places or place in draft.layout.left_out:
            continue
        tags, measure = tags_of(heading), draft.layout.measures.get(place)
        says_so = tags & {"rated", "factor", "prorated"} and not re.fullmatch(_CLASS, heading)
        is_like = says_so or re.fullmatch(_RATING_ALONE, heading) or ENGINE_MODEL.fullmatch(heading)
        is_beside_the_point = tags & {"hours", "unrelated", "fit", "other"} or (
            measure and measure.role == "remaining"
        )
        if (
            is_like
            and not is_beside_the_point
            and draft.peek(place).where(r"^\W?[\d.,' ]*[1-9][\d.,' ]*$").any()
        ):
            raise Misunderstood(
                f"the column {heading!r} looks like a rating, factor or prorated count, and it"
                " is not clear how it counts",
                "say what it is in a profile. Only if it has no bearing on the life used, name"
                " it with --ignore",
                draft.header_row,
                heading,
            )
