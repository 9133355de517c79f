"""A status sheet checks itself: limit less life used is the remainder that it prints.

That sum chooses between columns that could mean the same, supplies a missing CSN, and casts doubt
on a part whose figures do not agree.
"""

import itertools
import re
from dataclasses import dataclass

import numpy as np

from fleetrisk.arrays import Bools, Floats
from fleetrisk.errors import counted, listed
from fleetrisk.intake.measures import ENGINE_MODEL, Unit, tags_of
from fleetrisk.intake.records.draft import Draft
from fleetrisk.intake.records.figures import VAGUE, Columns, Figures, agrees, first_known, twice
from fleetrisk.intake.records.rated_life import ROUNDING, matching_rating, read_rated, stated_rating
from fleetrisk.intake.sheet import Cells, Misunderstood, plain
from fleetrisk.model.records import Cell

_RATING_ALONE = r"-?\d[A-C]\d\S*|\d\d(?:\.\d)? ?[Kk]"


@dataclass(frozen=True, eq=False)
class _Count:
    """A figure for each record, and how it was come by."""

    values: Floats
    origin: str
    columns: tuple[Figures, ...] = ()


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


_LIVES = {"life_limit", "cycle_factor"}


class _Life:
    def __init__(self, draft: Draft) -> None:
        self._draft = draft
        self._columns = Columns(draft)
        self._nothing = np.full(len(draft.positions), np.nan)
        self._doubts: dict[int, list[str]] = {}
        given = draft.cells.get("doubt")
        self._is_doubted = ~given.blank() if given else np.zeros(len(self._nothing), dtype=bool)

    def read(self) -> None:
        self._settle_units()
        self._read_hours()
        self._read_cycles()
        self._write_doubts()

    def _settle_units(self) -> None:
        """A limit and remainder with no unit are in cycles, unless only hours make them agree."""
        columns = self._columns

        def fits(limit: Figures, left: Figures, unit: Unit) -> int:
            return max(
                (_agreements(limit, used.values, left) for used in columns.of("used", unit)),
                default=0,
            )

        for limit, left in itertools.product(columns.of("limit"), columns.of("remaining")):
            if (
                limit.measure.unit is None
                and left.measure.unit is None
                and limit in columns.all
                and left in columns.all
            ):
                if fits(limit, left, "hours") > max(
                    2 * fits(limit, left, "cycles"), len(self._nothing) / 2
                ):
                    columns.count_in_hours([limit, left])

    def _choose(
        self, unit: Unit, names: tuple[str, str]
    ) -> tuple[Figures | None, Figures | None, Figures | None]:
        """The columns for the count, the limit and the remainder that agree best."""
        counts, limits, lefts = (
            self._columns.of(role, unit) for role in ("used", "limit", "remaining")
        )
        spent = [c.values for c in (*counts, *self._columns.of("equivalent", unit))]
        spent += [fitted.values for fitted in self._from_fitting(unit)]

        def merit(limit: Figures, left: Figures) -> int:
            return max((_agreements(limit, used, left) for used in spent), default=0)

        limit = self._best(
            limits, [max((merit(c, left) for left in lefts), default=0) for c in limits], names[1]
        )
        left = self._best(lefts, [merit(limit, c) if limit else 0 for c in lefts], None)
        # A column that is plainly the total stays so. What else agrees is a count of life.
        plain_totals = [c for c in counts if c.rank <= 1]
        has_other_source = self._from_fitting(unit) or (
            unit == "cycles" and self._columns.rated("used")
        )
        counts = plain_totals or counts
        merits = [_agreements(limit, c.values, left) if limit and left else 0 for c in counts]
        if not plain_totals and not any(merits) and has_other_source:
            counts = []
        return self._best(counts, merits, names[0]), limit, left

    def _best(self, columns: list[Figures], merits: list[int], name: str | None) -> Figures | None:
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

    def _total_of(self, owner: str, unit: Unit) -> _Count | None:
        """The engine's or the aircraft's total now."""
        for column in self._columns.of("used", unit, "now", owner)[:1]:
            return _Count(column.values, column.heading, (column,))
        name = "tsn" if unit == "hours" else "csn"
        given = self._draft.options.set.get(f"{owner}_{name}")
        entries = self._draft.title.candidates(name if owner == "engine" else f"{owner} {name}")
        if text := given or (entries[0].text if len(entries) == 1 else None):
            cell = Cell.TOTAL_HOURS if unit == "hours" else Cell.TOTAL_CYCLES
            values, _ = self._draft.read(Cells.constant(text, len(self._nothing)), cell)
            return _Count(values, f"the {owner}'s {plain(text)}")
        return None

    def _from_fitting(self, unit: Unit, factor: Floats | float = 1.0) -> list[_Count]:
        """The part's count when it was fitted, and what has been flown since."""
        since = [
            _Count(c.values, c.heading, (c,)) for c in self._columns.of("used", unit, "since fit")
        ]
        for owner in ("engine", "aircraft"):
            now = self._total_of(owner, unit)
            for then in self._columns.of("used", unit, "fit", owner)[:1]:
                if now:
                    flown = np.where(now.values >= then.values, now.values - then.values, np.nan)
                    since.append(
                        _Count(flown, f"{now.origin} - {then.heading}", (then, *now.columns))
                    )
        return [
            _Count(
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
            self._doubts.setdefault(record, []).append(f"Under {column.heading}, {fault.cause}.")
        return column.values

    def _put_count(self, name: str, column: Figures | None, supplied: list[_Count]) -> Floats:
        """The column's figures, with its blanks made good from the first source that can."""
        values = column.values if column else self._nothing
        is_open = np.isnan(values) & ~self._is_doubted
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
        count, limit, left = self._choose("hours", ("tsn", "hours_limit"))
        printed = self._values(left)
        limits = _zero_as_none(self._values(limit, "hours_limit"), printed)
        supplied = self._from_fitting("hours")
        if limit and left:
            supplied.append(_Count(limits - printed, f"{limit.heading} - {left.heading}"))
        tsn = self._put_count("tsn", count, supplied)
        self._put("hours_limit", limits, limit and limit.heading)
        if limit and left:
            wrong = ~np.isnan(limits - tsn + printed) & ~agrees(limits - tsn, printed, 1.0)
            self._doubt(
                wrong, left, limits - tsn, f"{limit.heading} less {self._draft.origins.get('tsn')}"
            )

    def _read_cycles(self) -> None:
        draft, columns = self._draft, self._columns
        count, limit, left = self._choose("cycles", ("csn", "life_limit"))
        factors = [c for c in columns.of("factor") if c.rank < VAGUE]
        factor_column = self._best(factors, [0] * len(factors), "cycle_factor")
        stated_factor = self._values(factor_column, "cycle_factor")
        self._put("cycle_factor", stated_factor, factor_column and factor_column.heading)
        factor = np.nan_to_num(stated_factor, nan=1.0)
        fitted = self._from_fitting("cycles")
        known = first_known(count.values if count else self._nothing, *(f.values for f in fitted))

        rated = read_rated(draft, columns, known)
        self._state_rating(list(rated.limits))
        printed = left.values if left else self._nothing
        own_limit = _zero_as_none(self._values(limit, "life_limit"), printed)
        is_named = limit is not None and limit.rank == 0
        limits = (
            first_known(own_limit, rated.highest)
            if is_named
            else first_known(rated.highest, own_limit)
        )
        limit_name = (
            "the ratings' limits"
            if rated.limits and not is_named
            else limit.heading
            if limit
            else None
        )
        if left and limit_name is None and "life_limit" not in draft.cells:
            total = known * factor + printed
            limits, limit_name = (
                np.where((total > 0) & (printed != 0), total, np.nan),
                f"the count + {left.heading}",
            )
            # One part with nothing left among others is spent. A column of zeros says nothing.
            limits = np.where((printed == 0) & (printed != 0).any() & (total > 0), total, limits)
        self._put("life_limit", limits, limit_name)
        remainders = self._remainders(left)

        equivalents = [c for c in columns.of("equivalent") if not np.isnan(c.values).all()]
        supplied = fitted
        for remainder in remainders[:1] if not columns.rated("used") else ():
            base = rated.limits.get(remainder.origin, own_limit)
            is_open = np.isnan(rated.cycles) | rated.is_unsplit
            values = np.where(is_open, (base - remainder.values) / factor, np.nan)
            supplied = [*fitted, _Count(values, f"{limit_name} - {_heading(remainder)}")]
        csn = self._put_count("csn", count, supplied)
        counted_cycles = first_known(csn, rated.cycles)

        by_rating = np.where(np.isnan(rated.share), np.nan, rated.share * limits)
        is_priced_elsewhere = ~np.isnan(rated.cycles) & np.isnan(by_rating)
        simple = _Count(
            first_known(by_rating, counted_cycles * factor),
            "the cycles at each rating"
            if rated.limits
            else " x ".join(
                filter(None, (draft.origins.get("csn"), factor_column and factor_column.heading))
            ),
        )
        spread = np.nan_to_num(rated.highest / rated.lowest, nan=1.0) * np.maximum(factor, 1)
        is_whole = np.isnan(rated.cycles) & (factor == 1)
        sums = _Sums(
            limits,
            factor,
            rated.limits,
            np.where(is_whole, 1.0, ROUNDING * spread),
            np.where(rated.is_unsplit, csn, np.nan),
        )

        used = self._life_used(simple, equivalents, count, factor, sums, remainders)
        is_own = np.abs(used.values - simple.values) > sums.tolerance
        is_own |= np.isnan(simple.values) | (
            rated.is_unsplit & (rated.cycles == 0) & (used.values > 0)
        )
        worked = np.where(is_own, used.values, simple.values)
        remaining, is_sound = self._check(sums, _Count(worked, used.origin), remainders, limit_name)
        is_own |= is_priced_elsewhere & is_sound
        if "life_used" not in draft.cells and (is_own & ~np.isnan(worked)).any():
            draft.put("life_used", np.where(is_own, worked, np.nan), used.origin)
        self._put("life_remaining", remaining, listed(map(_heading, remainders), 3))
        self._check_counts(count, csn, np.where(is_own, np.nan, rated.cycles), remaining)

    def _remainders(self, chosen: Figures | None) -> list[_Count]:
        """The printed remainders. One at a rating has that rating for its origin."""
        found = [_Count(self._values(chosen), "", (chosen,))] if chosen else []
        found += [
            _Count(self._values(c), rating, (c,))
            for rating, c in self._columns.rated("remaining").items()
        ]
        if not found:
            for due in self._columns.of("due"):
                owner = due.measure.owner or "part"
                if owner in ("engine", "aircraft") and (now := self._total_of(owner, "cycles")):
                    self._use(due)
                    return [_Count(due.values - now.values, "", (due,))]
        return found

    def _life_used(
        self,
        simple: _Count,
        equivalents: list[Figures],
        count: Figures | None,
        factor: Floats,
        sums: "_Sums",
        remainders: list[_Count],
    ) -> _Count:
        """The count of life that the remainders bear out. Failing that, the one so headed."""
        draft = self._draft
        if "life_used" in draft.cells:
            given, _ = draft.read(draft.cells["life_used"], Cell.TOTAL_CYCLES)
            return _Count(first_known(given, simple.values), draft.origins["life_used"])
        others = [c for c in self._columns.of("used") if c is not count and c.rank > 1]
        rivals = [
            *(_Count(c.values, c.heading, (c,)) for c in equivalents),
            simple,
            *(
                _Count(c.values, c.heading, (c,))
                for c in others
                if not (c.values < simple.values / factor).any()
            ),
            *(self._from_fitting("cycles", factor) if (factor != 1).any() else ()),
        ]
        rivals = [_Count(first_known(r.values, simple.values), r.origin, r.columns) for r in rivals]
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

    def _check(
        self, sums: "_Sums", used: _Count, remainders: list[_Count], limit_name: str | None
    ) -> tuple[Floats, Bools]:
        """The remainder in cycles of the limit, and where it was checked and agrees."""
        closest, worst = self._nothing, self._nothing
        is_wrong = np.zeros(len(closest), dtype=bool)
        worked = sums.limits - used.values
        for left in remainders:
            scale, is_right = sums.match(used.values, left)
            restated = left.values * scale
            wrong = ~np.isnan(worked + restated) & ~is_right
            self._doubt(
                wrong & ~is_wrong,
                _Shown(_heading(left), left.values),
                worked / scale,
                f"{limit_name} less {used.origin}",
            )
            is_wrong |= wrong
            worst = np.fmin(worst, restated)
            is_closer = np.isnan(closest) | (np.abs(restated - worked) < np.abs(closest - worked))
            closest = np.where(is_closer & ~np.isnan(restated), restated, closest)
        # With no limit, a remainder of 0 is how some sheets say that there is none.
        remaining = np.where(
            np.isnan(sums.limits) & (closest == 0), np.nan, np.where(is_wrong, worst, closest)
        )
        return remaining, ~is_wrong & ~np.isnan(worked + closest)

    def _check_counts(
        self, count: Figures | None, csn: Floats, rated_cycles: Floats, remaining: Floats
    ) -> None:
        if count is None:
            return
        self._doubt(
            np.abs(csn - rated_cycles) > ROUNDING,
            count,
            rated_cycles,
            "the sum of the cycles at each rating",
        )
        for record in np.flatnonzero(
            np.isnan(csn) & np.isnan(rated_cycles) & ~np.isnan(remaining)
        ).tolist():
            if record not in count.faults and "life_used" not in self._draft.cells:
                self._doubts.setdefault(record, []).append(
                    f"{count.heading} is not known, yet {remaining[record]:,.0f} cycles are said to remain."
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

    def _doubt(
        self, rows: Bools, printed: "Figures | _Shown", worked: Floats, working: str
    ) -> None:
        for record in np.flatnonzero(rows).tolist():
            self._doubts.setdefault(record, []).append(
                f"{printed.heading} is {printed.values[record]:,.0f}, but {working} gives {worked[record]:,.0f}."
            )

    def _write_doubts(self) -> None:
        draft = self._draft
        doubts = {
            record: " ".join(said)
            for record, said in sorted(self._doubts.items())
            if not self._is_doubted[record]
        }
        if not doubts:
            return
        texts = (
            draft.cells["doubt"].column().to_pylist()
            if "doubt" in draft.cells
            else [""] * len(self._nothing)
        )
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
class _Shown:
    heading: str
    values: Floats


@dataclass(frozen=True)
class _Sums:
    """The ways in which a sheet may work out a remainder."""

    limits: Floats
    factor: Floats
    rating_limits: dict[str, Floats]
    tolerance: Floats
    # The cycles of parts whose sheet takes the one count from each rating's limit.
    unsplit: Floats

    def match(self, used: Floats, left: _Count) -> tuple[Floats, Bools]:
        """The cycles of the limit to each printed cycle, and where the remainder then agrees."""
        one = np.ones(len(used))
        if left.origin in self.rating_limits:
            scales = [self.limits / self.rating_limits[left.origin]]
        elif left.origin:
            scales = [one * np.nan]
        elif left.columns[0].heading == "life_remaining":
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


def _heading(remainder: _Count) -> str:
    return remainder.columns[0].heading


def _agreements(limit: Figures, used: Floats, left: Figures) -> int:
    return int((agrees(limit.values - used, left.values, 1.0) & (limit.values > 0)).sum())


def _zero_as_none(limits: Floats, remaining: Floats) -> Floats:
    return np.where((limits == 0) & (np.isnan(remaining) | (remaining == 0)), np.nan, limits)


def refuse_left_out(draft: Draft) -> None:
    """Without its ratings, factor or prorated count, a part would look younger than it is."""
    for place, heading in enumerate(draft.layout.headings):
        if place in draft.used_places or place in draft.layout.left_out:
            continue
        tags, measure = tags_of(heading), draft.layout.measures.get(place)
        is_like = tags & {"rated", "factor", "prorated"} or re.search(r"(?i)penalt", heading)
        is_like = is_like or re.fullmatch(_RATING_ALONE, heading) or ENGINE_MODEL.fullmatch(heading)
        is_beside_the_point = tags & {"hours", "unrelated", "fit", "other"} or (
            measure and measure.role == "remaining"
        )
        if (
            is_like
            and not is_beside_the_point
            and draft.peek(place).where(r"^\W?[\d.,' ]*[1-9][\d.,' ]*$").any()
        ):
            raise Misunderstood(
                f"the column {heading!r} looks like a rating, factor or prorated count, and it is not clear how it counts",
                "say what it is in a profile. Only if it has no bearing on the life used, name it with --ignore",
                draft.header_row,
                heading,
            )
