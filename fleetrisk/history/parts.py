"""By part, once its engines have been metered: its counters, and all else that its past tells."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from fleetrisk.arrays import Bools, Floats, Ints, greatest_by, least_by, sum_by
from fleetrisk.columns import Columns, array_of, widened
from fleetrisk.history.carriers import Carriers
from fleetrisk.history.catalogue import Catalogued
from fleetrisk.history.clock import MILLION
from fleetrisk.history.counters import CSN, LIFE, TSN, replay_counters
from fleetrisk.history.expected_usage import Users
from fleetrisk.history.fleet import Fleetwide
from fleetrisk.history.logged_counters import priced_floors
from fleetrisk.history.marks import At
from fleetrisk.history.meter import Answers
from fleetrisk.history.places import Places
from fleetrisk.history.presumed import Unrecorded
from fleetrisk.history.prices import Lane, Prices
from fleetrisk.history.sheets import read_sheets
from fleetrisk.model.catalogue import PartType
from fleetrisk.rules.condition import ClearInspections
from fleetrisk.rules.directives import Flown
from fleetrisk.sql import Scripts, Session

SQL = Scripts(__file__, "parts.sql")


@dataclass(frozen=True)
class Counters(Columns):
    """As recorded. NaN is unknown."""

    tsn: Floats
    csn: Floats
    life_used: Floats
    csli: Floats
    tsli: Floats


@dataclass(frozen=True)
class Examinations(Columns):
    part: Ints
    day: Ints
    method: np.ndarray
    # Empty for the whole part.
    feature: np.ndarray
    is_clear: Bools
    is_evidence: Bools
    is_tolerated: Bools
    # It is the plan's inspection, and of the whole part; and the CSLI above which it resets CSLI.
    is_by_plan: Bools
    resets_above: Floats
    stated_life: Floats


class History:
    """One partition's parts. An engine's number is -1 for none."""

    def __init__(
        self,
        session: Session,
        catalogue: Catalogued,
        carriers: Carriers,
        fleet: Fleetwide,
        places: Places,
        answers: Answers,
    ) -> None:
        self.session, self.catalogue, self.clock = session, catalogue, catalogue.clock
        self.carriers, self.fleet, self.places, self.answers = carriers, fleet, places, answers
        parts, marks = places.parts, places.marks
        self.count, self.everyone = len(parts), np.arange(len(parts))
        self.type, self.lineage = array_of(parts["type"]), array_of(parts["lineage"])
        self.opened = self.clock.days(parts["opened"])
        self.prices = [Prices(catalogue, key) for key in places.price_keys]
        self._settle_whereabouts()

        session.attach(
            part_types=catalogue.types(),
            revisions=catalogue.revisions(),
            engines=carriers.engines,
            shop_visits=carriers.shop_visits,
            stays=places.stays,
            in_modules=places.in_modules,
            examinations=widened(places.examinations, number=np.arange(len(places.examinations))),
        )
        self.looks = Examinations.of(session.table(SQL["examinations"]))
        self.sheets = read_sheets(catalogue, places.balances, self.prices, places.balance_pricing)
        amounts = (answers.hours, answers.cycles, answers.life)
        self._flown = np.array([sum_by(places.asked[0], each, len(marks)) for each in amounts])
        floors = priced_floors(places.floors, self.clock, self.prices, places.pricing)
        self.replayed = replay_counters(
            marks, self._flown, self.sheets.balances, floors, self.looks.resets_above
        )
        # With no type there is no exchange rate.
        self.replayed.at_marks[LIFE, self.type[marks.part] == catalogue.no_type] = np.nan
        self.counters = self.at(At.NOW)

        balances = self.sheets.balances
        self.settled = np.fmax(self._latest_sheet(balances.gives_life), self.opened)
        self.unrecorded = Unrecorded(self.clock, fleet, places.legs, self.users, self.prices)
        self.presumed = self.unrecorded.beyond_floors(
            self.unrecorded.presumed(self.everyone, self.settled + 1),
            self.settled + 1,
            floors,
            self.replayed.raised_by,
        )
        self._settle_cracks()
        session.attach(
            standing=self.standing(),
            balances=self.balances(),
            examinations=self.examinations(),
            raising_floors=self._raising_floors(),
        )

    def _raising_floors(self) -> pa.Table:
        """The logs' counters that are above the history's. Logs round, so it takes a whole unit."""
        floors, allowed = self.places.floors, self.replayed.allowed / MILLION
        return widened(floors, replayed=allowed).filter(array_of(floors["stated"]) - allowed >= 1)

    def _settle_whereabouts(self) -> None:
        parts, clock = self.places.parts, self.clock
        engine, last = (
            array_of(pc.fill_null(parts[n], -1)) for n in ("engine_id", "last_engine_id")
        )
        self.used_after_scrap: Bools = array_of(parts["used_after_scrap"])
        # A part goes with its scrapped engine, unless that engine has flown since.
        scrapped = clock.days(self.carriers.engines["scrapped"])
        scrapped[self.fleet.feeds.engines.last_record > scrapped] = np.nan
        with_engine = np.where(self.used_after_scrap, np.nan, np.append(scrapped, np.nan)[engine])
        self.scrapped = np.fmin(clock.days(parts["scrapped"]), with_engine)
        self.engine: Ints = np.where(np.isnan(with_engine), engine, -1)
        self.last_engine: Ints = np.where(np.isnan(with_engine), last, engine)
        self.is_installed: Bools = self.engine >= 0
        self.has_departed: Bools = array_of(pc.is_valid(parts["departed"]))
        self.is_gone: Bools = self.has_departed | ~np.isnan(self.scrapped)

    def _settle_cracks(self) -> None:
        """Cracked attachments within the allowance may fly to the damage-tolerant life."""
        tolerated = self.looks[self.looks.is_tolerated]
        found = least_by(tolerated.part, tolerated.day, self.count)
        life = self.of_type(lambda entry: entry.attachments.life if entry.attachments else np.nan)
        self.tolerant_life = np.where(np.isnan(found), np.nan, life)
        outflown = np.where(self.counters.life_used < life, np.nan, found)
        self.cracked = np.fmin(self.clock.days(self.places.parts["cracked"]), outflown)

    def of_type(self, value: Callable[[PartType], float]) -> Floats:
        """For each part, by its type in force. 0 with none."""
        return np.take(np.array([*map(value, self.catalogue.part_types), 0], float), self.type)

    def by_price(self, value: Callable[[Prices], float | None]) -> Floats:
        return np.array(list(map(value, self.prices)), dtype=float)[self.places.pricing]

    def own(self, values: Floats) -> Floats:
        """For each part, from a column of its sheets' own limits."""
        every = np.full(self.count, np.nan)
        every[self.places.own_limits.part] = values
        return every

    def at(self, kind: At) -> Counters:
        return Counters(*self.replayed.at_marks[:, self.places.marks.of(kind)] / MILLION)

    @cached_property
    def first_known(self) -> Counters:
        return Counters(*self.replayed.first_known / MILLION)

    def flown_since(self, kind: At) -> Flown:
        """As recorded, from each such mark. A later sheet may show flying that usage does not."""
        marks = self.places.marks
        then = marks.of(kind)
        now = marks.of(At.NOW).start + marks.part[then]
        by_flying, by_sheets = (
            each[:, now] - each[:, then]
            for each in (self._flown, self.replayed.at_marks[: LIFE + 1])
        )
        since = np.fmax(by_flying, by_sheets) / MILLION
        return Flown(since[CSN], since[TSN])

    def _latest_sheet(self, chosen: Bools) -> Floats:
        balances = self.sheets.balances
        return greatest_by(balances.part[chosen], balances.day[chosen], self.count)

    def _under_directives(self, *keys: str) -> Bools:
        subjects = self.places.subjects
        counts = [
            any(getattr(d, key) is not None for key in keys) for d, *_ in self.catalogue.directives
        ]
        chosen = np.array(counts, dtype=bool)[subjects.directive]
        chosen |= ("csn" in keys) & ~np.isnan(subjects.threshold)
        return np.bincount(subjects.part[chosen], minlength=self.count) > 0

    @cached_property
    def needs_hours(self) -> Bools:
        """For its life used or a limit. Its risk per hour needs only a usage."""
        by_type = self.of_type(lambda entry: entry.needs_tsn or entry.needs_tsli) > 0
        by_sheet = ~np.isnan(self.own(self.places.own_limits.hours_limit))
        by_order = self._under_directives("tsn", "within_hours", "repeat_hours")
        return by_type | by_sheet | by_order | (self.by_price(lambda each: each.uses[0]) > 0)

    @cached_property
    def needs_cycles(self) -> Bools:
        by_order = self._under_directives("csn", "within_cycles", "repeat_cycles")
        by_price = self.needs_life & (self.by_price(lambda each: each.uses[1]) > 0)
        return by_price | by_order | (self.of_type(lambda entry: entry.needs_csli) > 0)

    @cached_property
    def has_model(self) -> Bools:
        return self.of_type(lambda entry: bool(entry.hazards)) > 0

    @cached_property
    def needs_life(self) -> Bools:
        own = np.fmax(
            self.own(self.places.own_limits.life_limit), self.by_price(lambda p: p.reference_life)
        )
        return self.has_model | ~np.isnan(own)

    @cached_property
    def users(self) -> Users:
        needs_hours = self.needs_hours | self.has_model
        return Users(self.engine, self.type, self.places.pricing, needs_hours, self.needs_life)

    @cached_property
    def lacks_flying(self) -> Bools:
        """It has flown, nothing gives a counter that it needs, and no sheet has since."""
        lacks, balances = np.zeros(self.count, dtype=bool), self.sheets.balances
        for name, days in self.fleet.feeds.unread.items():
            if not len(days):
                continue
            stated = balances.life_used
            if name in ("tsn", "csn"):
                needs = self.needs_hours if name == "tsn" else self.needs_cycles
                stated = np.fmax(stated, getattr(balances, name))
            else:
                rates = [each.rate(Lane(counter=name), 0).per_cycle for each in self.prices]
                needs = np.array(rates)[self.places.pricing] > 0
            since = self._latest_sheet(~np.isnan(stated)) + 1
            lacks |= needs & self.unrecorded.touches(days, self.everyone, since)
        return lacks

    @cached_property
    def twin_is_worse(self) -> Bools:
        part, other = (array_of(self.places.twins[name]) for name in ("part", "other"))
        life = np.where(
            np.isnan(self.counters.life_used), self.counters.csn, self.counters.life_used
        )
        is_unfit = ~np.isnan(np.fmin(self.cracked, self.scrapped))
        is_worse = is_unfit[other] | ~(life[other] < life[part] + 1)
        return np.bincount(part[is_worse], minlength=self.count) > 0

    @cached_property
    def doubts_of_records(self) -> dict[str, Bools]:
        """Why a part's records cannot be trusted, by cause."""
        return {
            "used_after_scrap": self.used_after_scrap,
            "lacks_flying": self.lacks_flying,
            "back_without_sheet": array_of(self.places.parts["is_back_without_sheet"]),
            "sheet_is_held": array_of(self.places.parts["sheet_is_held"]) & ~np.isnan(self.opened),
            "twin_is_worse": self.twin_is_worse,
        }

    @cached_property
    def marks_flown(self) -> Ints:
        """Every Mark of the flying that reached each part."""
        mark = self.places.asked[0]
        rows = np.flatnonzero((self.places.marks.kind[mark] == At.NOW) & (self.answers.marks > 0))
        marks = np.zeros(self.count, np.int64)
        np.bitwise_or.at(marks, self.places.marks.part[mark[rows]], self.answers.marks[rows])
        return marks

    @cached_property
    def cycles_by_rating(self) -> Floats:
        """From its latest sheet with ratings, and the flying since. The first column is none."""
        marks, balances, mark = self.places.marks, self.sheets.balances, self.places.asked[0]
        if not self.catalogue.ratings:
            return np.zeros((self.count, 0))
        flown = np.column_stack(
            [sum_by(mark, each, len(marks)) for each in self.answers.by_rating.T]
        )
        cycles = flown[marks.of(At.NOW)]
        is_whole = self.sheets.is_rated & ~np.isnan(self.sheets.by_rating).any(axis=1)
        rows = np.flatnonzero(
            is_whole & (balances.day == self._latest_sheet(is_whole)[balances.part])
        )
        rows = rows[np.lexsort(self.sheets.by_rating[rows].T)]
        part = balances.part[rows]
        cycles[part] = cycles[part] - flown[rows] + self.sheets.by_rating[rows]
        return np.asarray(cycles / MILLION)

    @cached_property
    def inspected_at(self) -> Floats:
        """Each inspection's life used. One from before the history must give a life that the part
        had by then."""
        then, stated = self.at(At.INSPECTION).life_used, self.looks.stated_life / MILLION
        earlier = np.where(stated <= self.first_known.life_used[self.looks.part], stated, np.nan)
        return np.where(np.isnan(then), earlier, np.fmin(then, stated))

    @cached_property
    def clear_inspections(self) -> ClearInspections:
        looks, ages = self.looks, (self.inspected_at, self.at(At.INSPECTION).tsn)
        return ClearInspections(looks.part, looks.day, looks.method, looks.feature, *ages)[
            looks.is_clear
        ]

    @cached_property
    def last_inspection(self) -> tuple[Floats, Floats]:
        """By the plan's method: its day, and the life used then."""
        chosen = self.looks.is_by_plan
        part = self.looks.part[chosen]
        day, life = (
            greatest_by(part, v[chosen], self.count) for v in (self.looks.day, self.inspected_at)
        )
        return day, life

    @cached_property
    def new_on(self) -> Floats:
        first = self.first_known
        was_new = (first.csn == 0) & ~(first.tsn > 0)
        stated = self.own(self.places.own_limits.new_on)
        # An opening fitting's balance is dated the day before it.
        balances = self.sheets.balances
        by_fitting = np.bincount(balances.part[balances.is_fitting], minlength=self.count)
        return np.where(np.isnan(stated) & was_new, self.opened + by_fitting, stated)

    @cached_property
    def interval_began(self) -> Floats:
        last = np.fmax(self.last_inspection[0], self.own(self.places.own_limits.last_inspected))
        return np.where(np.isnan(last), self.new_on, last)

    @cached_property
    def a_year_ago(self) -> tuple[Counters, Bools]:
        """With no balance that old, the year counts from the first. And whether it is whole."""
        then, first = (
            self.replayed.at_marks[:, self.places.marks.of(At.YEAR_AGO)],
            self.replayed.first_known,
        )
        is_whole = ~np.isnan(then[LIFE]) | (first[LIFE] == 0)
        return Counters(*np.where(np.isnan(then), first, then) / MILLION), is_whole

    def standing(self) -> pa.Table:
        """For the scripts that ask where each part is."""
        return widened(
            self.places.parts,
            engine_id=pa.array(self.engine, mask=~self.is_installed),
            last_engine_id=pa.array(self.last_engine, mask=self.last_engine < 0),
            is_gone=self.is_gone,
            settled=self.clock.dates(self.settled),
            cracked=self.clock.dates(self.cracked),
            marks=self.marks_flown,
        )

    def balances(self) -> pa.Table:
        """What each sheet says, and what the history said just before it."""
        said, then = self.sheets.balances, self.at(At.SHEET)
        stated = {
            name: getattr(said, name) / MILLION for name in ("tsn", "csn", "life_used", "csli")
        }
        return widened(
            self.places.balances.select(
                ["part", "date", "ratings", "doubt", "is_fitting", "file", "row"]
            ),
            **stated,
            per_hour=said.per_hour,
            per_cycle=said.per_cycle,
            tsn_then=then.tsn,
            csn_then=then.csn,
            life_then=then.life_used,
            csli_then=then.csli,
        )

    def examinations(self) -> pa.Table:
        """With the counters at each, and the flying since."""
        then, since = self.at(At.INSPECTION), self.flown_since(At.INSPECTION)
        return widened(
            self.places.examinations,
            tsn_then=then.tsn,
            csn_then=then.csn,
            life_then=then.life_used,
            csli_then=then.csli,
            tsli_then=then.tsli,
            age=self.inspected_at,
            resets_csli=self.replayed.resets_csli,
            cycles_since=since.cycles,
            hours_since=since.hours,
        )
