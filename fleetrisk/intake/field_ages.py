"""Field ages, in the layouts that life data programs and handbooks use."""

import re
from dataclasses import dataclass

import numpy as np

from fleetrisk.arrays import Bools, Floats
from fleetrisk.intake.headings import squashed
from fleetrisk.intake.samples import Data, Sample, Wanted
from fleetrisk.model.records import Cell

FAILED, CENSORED, LEFT, INTERVAL = range(4)


def _headings(text: str) -> tuple[str, ...]:
    return tuple(map(squashed, text.split(", ")))


_TIMES = "age, hours, cycles, time, life, days, months, years, miles, km, distance"
_AGE = _headings(
    f"{_TIMES}, state end time, time to f or s, time to f/s, time to event, lifetime, duration,"
    " durations, times, ages, hrs, tsn, csn, life used, operating hours, flight hours, flight"
    " cycles, age hours, age cycles, time hours, survival time, futime, kilocycles, kcycles,"
    " weeks, minutes, kilometers, mileage, stop, exit, t, x"
)
_STATUS = _headings(
    "status, event, state, state f/s, state f or s, f/s, f or s, event observed, observed, event"
    " type, category, outcome, result, condition, failure indicator, censoring indicator, censoring"
    " type, delta, dead, death, e"
)
_COUNT = _headings(
    "count, qty, quantity, frequency, freq, number in state, counts, number, number of units,"
    " units, no of units, weight, weights, num, n"
)
_LAST_CLEAR = _headings(
    "last clear, last inspected, last inspection, last inspected time, last inspection time,"
    " previous inspection, last good"
)
_ENTRY = _headings(
    "entry, entry age, entry time, age at entry, left truncation, truncation, truncation time,"
    " truncation age, left truncated, entered, enter, tl"
)
_LOWER = _headings("lower, left, lower bound, lower limit, interval start, low, from, xl, time1, l")
_START = _headings("start, start time, start age, tstart")
_UPPER = _headings(
    "upper, right, upper bound, upper limit, interval end, high, to, xr, time2, end, end time, end"
    " age, r, u"
)
_FAILED = _headings(
    "failed, failures, failure, fail, fails, cracked, cracks, number failed, no failed, number of"
    " failures, events, deaths, f"
)
_FAILED_AT = _headings(
    "failure time, failure times, failure age, time failed, ttf, "
    + ", ".join(f"{unit} to failure" for unit in _TIMES.split(", "))
)
_UNSURE_FLAGS = _headings("censor, cens, censoring, censor code, c")
_SURVIVED = (
    *_headings(
        "censored, suspended, suspensions, suspension, right censored, is censored, survivors,"
        " survived, unfailed, number censored, number suspended, number of suspensions,"
        " suspension time, suspension times, censored time, censoring time, censoring times,"
        " runout, runouts, s"
    ),
    *_UNSURE_FLAGS,
)
_INSPECTED = _headings("inspected, number inspected, no inspected, examined, tested")
_KNOWN = {
    *(*_AGE, *_STATUS, *_COUNT, *_LAST_CLEAR, *_ENTRY, *_LOWER, *_START, *_UPPER),
    *(*_FAILED, *_FAILED_AT, *_SURVIVED, *_INSPECTED),
}
_OPEN_END = (
    "inf",
    "+inf",
    "infinity",
    "∞",
    "*",
    "na",
    "nan",
    "n/a",
    "-",
    ".",
    "-1",
    "-1.0",
    "-inf",
)


def _meaning(status: int, words: str) -> dict[str, int]:
    return dict.fromkeys(words.split(), status)


_WORDS = {"failed": FAILED, "censored": CENSORED, "left": LEFT, "interval": INTERVAL}
_OFFERED = tuple(_WORDS)
_WORDS |= _meaning(FAILED, "f fail failure exact event dead died uncensored")
_WORDS |= _meaning(
    CENSORED,
    "s c r right right-censored suspended suspension survived survivor running unfailed alive"
    " runout run-out in-service censor",
)
_WORDS |= _meaning(LEFT, "l left-censored") | _meaning(INTERVAL, "i interval-censored")
_YES, _NO = "1 1.0 1,0 true yes y", "0 0.0 0,0 false no n"
_ONE_FAILED = _WORDS | _meaning(FAILED, _YES) | _meaning(CENSORED, _NO)
_ONE_CENSORED = _WORDS | _meaning(CENSORED, _YES) | _meaning(FAILED, _NO) | _meaning(LEFT, "-1")


@dataclass(frozen=True)
class Spans:
    """`count` units, from the sample's `row`, each have a life from `low` to `high`."""

    row: np.ndarray
    low: Floats
    high: Floats
    count: Floats
    entry: Floats


class FieldAges(Sample):
    """It chooses its layout by its headings, and says in `read_as` what it chose."""

    def __init__(self, data: Data, decimal: str | None = None, by: str | None = None) -> None:
        self._open(data, _KNOWN, decimal)
        if by:
            self.labels(by, "what to fit apart")
        self._everyone = np.arange(len(self))
        self._spans: list[tuple[Floats, Floats, Floats]] = []
        has_age = self.has(_AGE)
        if self.has(_LOWER + _START) and self.has(_UPPER) and not has_age:
            self._from_bounds()
        elif has_age and self.has(_FAILED) and self.has(_INSPECTED):
            self._from_inspections()
        elif has_age and not self.has(_STATUS) and self._has_counts():
            self._from_counts()
        elif not has_age and not self.has(_STATUS) and self._has_lists():
            self._from_lists()
        else:
            self._from_statuses()

    def spans(self) -> Spans:
        is_start = "lower" not in self.headings and self.heading_of("age") in ("stop", "exit")
        entry = self._number("entry", _ENTRY + _START * is_start, "the age at entry, sound", 0)
        self.require(~(entry < 0), "entry", "it is negative", "correct it")
        for low, high, count in self._spans:
            is_after = np.where(np.isinf(high) | (low == high), entry > low, entry >= high)
            cause = "the unit's age is not above it"
            self.require(
                ~(is_after & (count > 0) & (entry > 0)), "entry", cause, "correct one of the two"
            )
        self.refuse_faults()
        low, high, count = map(np.concatenate, zip(*self._spans, strict=True))
        row = np.tile(self._everyone, len(self._spans))
        kept = (count > 0) & ((low > 0) | np.isfinite(high))
        if np.isfinite(high[kept]).all():
            self.cautions.append(
                "Every unit was read as failed. If others are still sound, add them: without"
                " them the life is far too short."
            )
        entry = entry[row[kept]]
        return Spans(row[kept], np.maximum(low[kept], entry), high[kept], count[kept], entry)

    @property
    def age_unit(self) -> str | None:
        """If its heading names one that is not cycles."""
        heading = " ".join(self.headings.get(n, "") for n in ("age", "failed", "upper")).lower()
        units = r"hours|hrs|\(h\)|days|weeks|months|years|minutes|miles|km|k(ilo)?cycles"
        found = re.search(units, heading)
        return found and ("hours" if found[0] in ("hrs", "(h)") else found[0])

    def _number(
        self, name: str, headings: tuple[str, ...], meaning: str, default: float | None = None
    ) -> Floats:
        return self.take(name, Wanted(headings, default, meaning=meaning))

    def _count(
        self,
        name: str = "count",
        headings: tuple[str, ...] = _COUNT,
        meaning: str = "how many units",
        default: float = 1,
    ) -> Floats:
        count = self.take(name, Wanted(headings, default, cell=Cell.WHOLE, meaning=meaning))
        self.require((count >= 0) & (count % 1 == 0), name, "it is not a count", "correct it")
        return count

    def _age(self, may_be_new: Bools, headings: tuple[str, ...] = _AGE) -> Floats:
        age = self._number("age", headings, "the age")
        self.require(
            (age > 0) | ((age == 0) & may_be_new), "age", "it is not above 0", "correct it"
        )
        return age

    def _is_flag(self, headings: tuple[str, ...]) -> bool:
        """Words, or only ones and zeros, with no blank."""
        texts = self.distinct(headings)
        return any(text in _WORDS for text in texts) or (
            bool(texts) and texts <= _ONE_CENSORED.keys()
        )

    def _has_counts(self) -> bool:
        if self.has(_FAILED) and self.has(_SURVIVED):
            return all(text[:1] in "0123456789" for text in self.distinct(_FAILED))
        return self.has(_FAILED) and not self._is_flag(_FAILED)

    def _has_lists(self) -> bool:
        has_flags = self._is_flag(_FAILED) or self._is_flag(_SURVIVED)
        return self.has(_FAILED_AT + _FAILED) and self.has(_SURVIVED) and not has_flags

    def _status(self) -> Floats | None:
        for headings, words, one in (
            (_STATUS, _ONE_FAILED, "failed"),
            (_FAILED, _ONE_FAILED, "failed"),
            (_SURVIVED, _ONE_CENSORED, "still sound"),
        ):
            if not self.has(headings):
                continue
            found = self.distinct(headings)
            is_coded = not found <= _WORDS.keys()
            if (
                is_coded
                and self.has(("censoringindicator", "censoringtype"))
                and headings is _STATUS
            ):
                words, one = _ONE_CENSORED, "still sound"
            meaning = "the status" + f" (1 or yes is {one})" * is_coded
            status = self.take(
                "status", Wanted(headings, None, words, meaning=meaning, offered=_OFFERED)
            )
            if is_coded and one != "failed" and not self.heading_of("status").endswith(("ed", "s")):
                self.cautions.append(
                    f"Programs differ on the column {self.headings['status']}. Here 1 was read as"
                    " still sound. If 1 is a failure, head it event."
                )
            return status
        return None

    def _from_statuses(self) -> None:
        status = self._status()
        is_new = np.zeros(len(self), dtype=bool) if status is None else status == CENSORED
        age, count = (
            self._age(is_new, _AGE + _FAILED_AT + _FAILED * (status is None)),
            self._count(),
        )
        clear = self._number("last_clear", _LAST_CLEAR, "when it was last found sound", np.nan)
        if status is None:
            # Any other column might be the status.
            if set(map(squashed, self.left_out)) - set(_ENTRY):
                self.take("status", Wanted(_STATUS))
            status = np.full(len(self), float(FAILED))
        in_order = (clear >= 0) & (clear < age)
        cause = "an interval needs one below its age"
        self.require(in_order | (status != INTERVAL), "last_clear", cause, "give it")
        cause = "it is not between 0 and the unit's age"
        self.require(~((clear > age) | (clear < 0)), "last_clear", cause, "correct it")
        low = np.where(in_order & (status != CENSORED), clear, np.where(status == LEFT, 0, age))
        self._spans.append((low, np.where(status == CENSORED, np.inf, age), count))

    def _from_bounds(self) -> None:
        status = self._status()
        if status is not None and not self.has(_LOWER):
            self.refuse(
                "beside a status, start may be the age at entry or the last at which the unit was"
                " sound",
                "head the two columns entry and age, or else lower and upper",
            )
        low, high = (
            self.take(name, Wanted(headings, default, blanks=_OPEN_END, meaning=meaning))
            for name, headings, default, meaning in (
                ("lower", _LOWER + _START, 0, "the last age at which it was sound"),
                ("upper", _UPPER, np.inf, "the age by which it had failed (blank: still sound)"),
            )
        )
        self.require(low >= 0, "lower", "it is negative", "correct it")
        self.require(
            (high >= low) & (high > 0), "upper", "it is 0, or below the lower", "correct it"
        )
        if status is not None:
            only = np.where(np.isinf(high), low, high)
            is_sound, is_open = status == CENSORED, np.isinf(high) | (low == high)
            cause = "a sound unit has two different ages"
            self.require(~is_sound | is_open | (low == 0), "upper", cause, "keep one")
            cause = "an interval needs two ages"
            self.require(~(is_open & (status == INTERVAL)), "upper", cause, "give both")
            low = np.select([is_sound, is_open & (status == LEFT)], [only, 0], low)
            high = np.where(is_sound, np.inf, only)
        self._spans.append((low, high, self._count()))

    def _from_inspections(self) -> None:
        inspected = self._count("inspected", _INSPECTED, "how many were inspected, once each", 0)
        failed = self._count("failed", _FAILED, "how many of them had failed by then", 0)
        self.require(
            failed <= inspected, "failed", "it is above the number inspected", "correct it"
        )
        age = self._age(failed == 0)
        self._spans += [(age * 0, age, failed), (age, age + np.inf, inspected - failed)]

    def _from_counts(self) -> None:
        failed = self._count("failed", _FAILED, "how many failed at that age", 0)
        sound = self._count("censored", _SURVIVED, "how many were still sound at it", 0)
        age = self._age(failed == 0)
        clear = self._number("last_clear", _LAST_CLEAR, "when they were last found sound", np.nan)
        self.require(~(clear > age), "last_clear", "it is above the age", "correct it")
        each = self._count() if (failed + sound <= 1).all() else 1
        if "last_clear" not in self.headings and failed.max() > 1:
            self.cautions.append(
                "Failures were read as coming at their row's age. If they were found at"
                " inspections, add the column last_clear."
            )
        self._spans += [
            (np.fmin(clear, age), age, failed * each),
            (age, age + np.inf, sound * each),
        ]

    def _from_lists(self) -> None:
        failed = self._number("failed", _FAILED_AT + _FAILED, "the ages of failures", np.nan)
        sound = self._number("censored", _SURVIVED, "the ages of sound units", np.nan)
        self.require(~(failed <= 0), "failed", "it is not above 0", "correct it")
        self.require(~(sound < 0), "censored", "it is negative", "correct it")
        if self.has(_COUNT + _ENTRY):
            cause = "the row has two ages, and its count or entry could be of either"
            self.require(np.isnan(failed + sound), "censored", cause, "give each age a row")
        count = self._count()
        self._spans += [
            (failed, failed, count * ~np.isnan(failed)),
            (sound, sound + np.inf, count * ~np.isnan(sound)),
        ]
