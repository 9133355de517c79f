"""The findings that a part's own history gives, and those on its engines that concern it."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from fleetrisk.arrays import Bools, Floats, Ints, begins_run, greatest_by
from fleetrisk.columns import array_of, table_of, widened
from fleetrisk.findings.cause import Reach
from fleetrisk.findings.tables import gathered, queried, worded
from fleetrisk.history.conditions import Conditions
from fleetrisk.history.expected_usage import Basis
from fleetrisk.history.fleet import SQL
from fleetrisk.history.marks import At
from fleetrisk.history.parts import History
from fleetrisk.history.prices import Mark

_SCRIPTS = (
    "sheet_mismatch",
    "log_mismatches",
    "sheet_doubt",
    "zero_counter",
    "look_mismatches",
    "cracked_attachments",
    "outcomes",
    "rejected",
    "cracks_in_use",
    "missed_inspection",
    "overflown",
    "not_on_engine",
)
_MARKED = {
    Mark.ESTIMATED: "estimated_hours",
    Mark.NO_RATE: "flew_without_rate",
    Mark.SHARED: "split_reading",
    Mark.NOT_AUTHORISED: "not_authorised",
}
_SOURCES = {
    Basis.STATED: "its engine's outlook",
    Basis.CATALOGUE: "the catalogue",
    Basis.FLEET_AVERAGE: "the average of engines with its part type",
}
_QUIET_DAYS = 7


@dataclass(frozen=True)
class Verdict:
    """What the rulebook made of each part, as far as its findings need it."""

    life_limit: Floats
    hours_limit: Floats
    # Its status is unknown, or it is over a limit with no figure for its risk.
    is_doubted: Bools
    is_due_by_presuming: Bools


class Doubts:
    def __init__(self, history: History, conditions: Conditions, verdict: Verdict) -> None:
        self._history, self._conditions, self._verdict = history, conditions, verdict

    def found(self, cause: str, chosen: Bools, **figures: Any) -> pa.Table:
        """For the chosen parts. A figure is one value, or a column with a row for every part."""
        if not len(rows := np.flatnonzero(chosen)):
            return gathered([])
        columns = {
            name: value[rows]
            if isinstance(value, np.ndarray)
            else value.take(rows)
            if isinstance(value, pa.Array | pa.ChunkedArray)
            else pa.repeat(value, len(rows))
            for name, value in figures.items()
        }
        return worded(cause, table_of(part=rows, **columns))

    def of_parts(self) -> pa.Table:
        history, places = self._history, self._history.places
        self._attach()
        return gathered(
            [
                places.findings,
                worded("possible_twin", places.twins),
                queried(history.session, SQL, *_SCRIPTS),
                self._conditions.directives.findings(),
                *self._unknown(),
                *self._of_sheets(),
                *self._of_flying(),
                *self._overflown(),
                *self._may_be_fitted(),
            ]
        )

    def of_their_engines(self) -> tuple[pa.Table, pa.Table]:
        """Each for every part that it concerns; and once, those that stand only while they do."""
        wider = self._history.fleet.findings
        self._history.session.attach(wider=widened(wider, number=np.arange(len(wider))))
        reached = self._history.session.table(SQL["reached"])
        concerned = wider.take(np.unique(array_of(reached["number"])))
        return (
            widened(wider.take(reached["number"]), part=reached["part"]),
            concerned.filter(pc.equal(concerned["reach"], Reach.SINCE_LATEST_BALANCE.name)),
        )

    def _attach(self) -> None:
        history, places, dates = self._history, self._history.places, self._history.clock.dates
        since, visited, ends = (
            history.flown_since(At.CRACK),
            history.at(At.VISIT),
            history.fleet.feeds.visit_ends,
        )
        history.session.bind(unrated=int(Mark.UNRATED))
        history.session.attach(
            standing=widened(
                history.standing(),
                life_used=history.counters.life_used,
                life_limit=self._verdict.life_limit,
                first_csn=history.first_known.csn,
            ),
            cracks=widened(places.cracks, hours=since.hours, cycles=since.cycles),
            exposing_visits=widened(
                places.exposing_visits, csli_then=visited.csli, tsli_then=visited.tsli
            ),
            visit_ends=table_of(
                engine_id=ends.engine, began=dates(ends.began), ended=dates(ends.ended)
            ),
            stray_modules=places.stray_modules,
            in_shop=table_of(engine_id=np.flatnonzero(history.fleet.feeds.engines.is_in_shop)),
        )

    def _unknown(self) -> Iterator[pa.Table]:
        """One cause for each part: the first that applies."""
        history, missing = self._history, self._conditions.missing_counters
        if not (left := self._verdict.is_doubted.copy()).any():
            return
        balances, table = history.sheets.balances, history.places.balances
        latest = np.full(history.count, -1)
        order = np.lexsort((balances.csn, balances.tsn, balances.day))
        latest[balances.part[order]] = order
        sheet = pa.array(latest, mask=latest < 0)
        others = [name for name in missing if name not in ("life_used", "csli")]
        lacking = np.full(history.count, "", dtype=object)
        for part in np.flatnonzero(left).tolist():
            lacks = (
                self._lacking(latest[part])
                if missing["life_used"][part] and latest[part] >= 0
                else []
            )
            lacking[part] = " and ".join(lacks or [name for name in others if missing[name][part]])
        figures = {name: table[name].take(sheet) for name in ("file", "row")}
        figures |= {"date": history.clock.as_of, "part_number": history.places.parts["part_number"]}
        for cause, applies in (
            *history.doubts_of_records.items(),
            ("no_limit_known", history.type == history.catalogue.no_type),
            ("no_balance", np.isnan(history.opened)),
            ("no_life_used", missing["life_used"]),
            ("no_csli", missing["csli"]),
            ("no_counter", np.any([missing[name] for name in others], axis=0)),
            ("no_usage", left),
        ):
            yield self.found(cause, left & applies, lacking=lacking, **figures)
            left = left & ~applies

    def _lacking(self, sheet: int) -> list[str]:
        sheets, balances = self._history.sheets, self._history.sheets.balances
        lacks = {
            "csn": np.isnan(balances.csn[sheet])
            and balances.per_cycle[sheet] > 0
            and not sheets.is_rated[sheet],
            "tsn": np.isnan(balances.tsn[sheet]) and balances.per_hour[sheet] > 0,
            "the cycles at one rating": np.isnan(sheets.by_rating[sheet]).any(),
            "a named counter": sheets.is_counted[sheet],
        }
        return [name for name, is_lacking in lacks.items() if is_lacking]

    def _of_sheets(self) -> Iterator[pa.Table]:
        history, own, verdict = self._history, self._history.places.own_limits, self._verdict
        sheet, rating = history.sheets.unpriced
        names = pa.array(["", *history.catalogue.ratings]).take(rating)
        yield worded(
            "sheet_without_rate", widened(history.places.balances.take(sheet), rating=names)
        )
        if not len(own):
            return
        day = history.own(np.fmax(np.fmax(own.life_limit_day, own.limits_day), own.hours_limit_day))
        source = {
            "file": history.own(own.file),
            "row": history.own(own.row),
            "date": history.clock.dates(day),
        }
        here = ~history.is_gone
        yield self.found(
            "other_limits", here & (history.by_price(lambda p: p.has_other_limits) > 0), **source
        )
        lower = [each.lower_on_sheet() or (np.nan, np.nan) for each in history.prices]
        life, hours = history.own(own.life_limit), history.own(own.hours_limit)
        for unit, value, catalogued in (
            ("cycles", *np.array(lower)[history.places.pricing].T),
            (
                "cycles",
                np.where(life == verdict.life_limit, life, np.nan),
                history.of_type(lambda e: e.reference_life or 0),
            ),
            (
                "hours",
                np.where(hours == verdict.hours_limit, hours, np.nan),
                history.of_type(lambda e: e.hours_limit or 0),
            ),
        ):
            yield self.found(
                "sheet_limit",
                here & np.less(value, catalogued),
                value=value,
                catalogued=catalogued,
                unit=unit,
                **source,
            )

    def _of_flying(self) -> Iterator[pa.Table]:
        history, marks, presumed = self._history, self._history.marks_flown, self._history.presumed
        for mark, cause in _MARKED.items():
            yield self.found(cause, marks & mark > 0)
        is_rated = history.by_price(lambda each: each.depends_on_rating) > 0
        yield self.found(
            "unrated_flying", is_rated & (marks & (Mark.UNRATED | Mark.AFTER_RATING) > 0)
        )

        is_decisive = self._verdict.is_due_by_presuming
        is_stuck = (presumed.lacks_cycles & history.needs_cycles) | (
            presumed.lacks_hours & history.needs_hours
        )
        yield self.found(
            "presumed_flying",
            ~history.is_gone & ((presumed.days > _QUIET_DAYS) | is_decisive | is_stuck),
            days=presumed.days.astype(np.int64),
            cycles=np.round(presumed.cycles),
            hours=np.round(presumed.hours),
            is_decisive=is_decisive,
        )
        is_rated_on = self._conditions.is_known & ~history.is_gone & np.isnan(history.cracked)
        for basis, source in _SOURCES.items():
            yield self.found(
                "assumed_usage",
                is_rated_on & (self._conditions.usage.basis == basis),
                source=source,
            )
        held = history.carriers.held_rates
        is_held = history.of_type(lambda entry: None in held or entry.name in held) > 0
        yield self.found("held_rates", is_held)

    def _may_be_fitted(self) -> Iterator[pa.Table]:
        """An engine that flies short of a part has one, and no record says which."""
        history, vacancies = self._history, self._history.fleet.vacancies
        is_spare = ~history.is_installed & ~history.is_gone
        flying = vacancies.filter(pc.and_(vacancies["is_flying"], vacancies["is_sure"]))
        for row in flying.group_by("type").aggregate([("engine", "min")]).to_pylist():
            chosen = is_spare & (history.type == row["type"])
            yield self.found("may_be_the_missing_part", chosen, engines=row["engine_min"])

    def _overflown(self) -> Iterator[pa.Table]:
        """Recorded flying past the limit then in force. It stays once the part has gone."""
        history, revised, catalogue = (
            self._history,
            self._history.places.revised,
            self._history.catalogue,
        )
        # Each revision that it came under ends one stretch, and now ends the last.
        part, day = (
            np.append(revised.part, history.everyone),
            np.append(revised.day, np.ones(history.count)),
        )
        counters = type(history.counters).joined([history.at(At.REVISION), history.counters])
        hard = history.of_type(
            lambda entry: (entry.inspection and entry.inspection.hard_time) or np.nan
        )
        now = np.array(
            [self._verdict.life_limit, self._verdict.hours_limit, np.where(hard > 0, hard, np.nan)]
        )
        limits = np.column_stack([np.full((3, len(revised)), np.nan), now])
        # Limits by rating reprice the past, which then cannot be held against the limit of its day.
        is_repriced = history.by_price(lambda each: bool(each.weights)) > 0
        for lineage, since in set(
            zip(history.lineage[revised.part].tolist(), revised.day.tolist(), strict=True)
        ):
            rows = np.flatnonzero(
                (history.lineage[revised.part] == lineage) & (revised.day == since)
            )
            if entry := catalogue.entry_of(catalogue.lineages[lineage], since - 1):
                life, hours = self._conditions.limits_under(revised.part[rows], entry.part_type)
                limits[:2, rows] = np.where(is_repriced[revised.part[rows]], np.nan, life), hours

        order = np.lexsort((day, part)) if len(revised) else np.arange(len(part))
        part, day, counters, limits = part[order], day[order], counters[order], limits[:, order]
        ended = history.clock.days(history.places.parts["off_engine_since"])
        date = np.fmin(day - 1, np.where(history.is_installed, np.nan, ended)[part])
        for limit, unit, values, reached, clock in (
            ("life limit", "cycles", limits[0], counters.life_used, "life_used"),
            ("life limit", "hours", limits[1], counters.tsn, "tsn"),
            ("hard time", "cycles since inspection", limits[2], counters.csli, "csn"),
        ):
            at, first = getattr(counters, clock), getattr(history.first_known, clock)[part]
            has_flown = at > np.where(begins_run(part), first, np.roll(at, 1))
            rows = _worst(part, np.where(has_flown, reached - values, np.nan), history.count)
            words = {
                name: pa.repeat(text, len(rows))
                for name, text in (("limit", limit), ("unit", unit))
            }
            figures = {
                "reached": reached[rows],
                "value": values[rows],
                "excess": (reached - values)[rows],
            }
            yield worded(
                "overflown",
                table_of(part=part[rows], date=history.clock.dates(date[rows]), **words, **figures),
            )


def _worst(part: Ints, excess: Floats, parts: int) -> Ints:
    """Each part's row with the greatest excess, if that is a whole unit or more."""
    rows = np.flatnonzero(excess >= 1)
    return np.compress(
        excess[rows] == greatest_by(part[rows], excess[rows], parts)[part[rows]], rows
    )
