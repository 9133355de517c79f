"""The errors that fleetrisk raises on purpose. Each says what is wrong and how to mend it."""

import difflib
import re
from collections.abc import Iterable
from dataclasses import dataclass


class FleetRiskError(Exception):
    """A request was refused or could not be carried out. Nothing stored was lost."""


@dataclass(frozen=True)
class Problem:
    """One fault in an input file. `row` counts as a spreadsheet does, from 1."""

    file: str
    row: int | None
    column: str | None
    cause: str
    fix: str

    def __str__(self) -> str:
        place = [self.file]
        if self.row is not None:
            place.append(f"row {self.row}")
        if self.column is not None:
            place.append(f"column {self.column}")
        return f"{', '.join(place)}: {self.cause}. Fix: {self.fix}."


class BatchRefused(FleetRiskError):
    """An ingest found faults, listed in `problems`, and stored nothing."""

    def __init__(self, problems: Iterable[Problem]) -> None:
        self.problems = sorted(
            # One row may give several records, and each would repeat a fault in its date.
            dict.fromkeys(problems),
            key=lambda problem: (problem.file, problem.row or 0),
        )
        super().__init__(self.problems)

    def __str__(self) -> str:
        summary = f"The batch was refused for {counted(len(self.problems), 'problem')}"
        return "\n".join([f"{summary}; nothing was stored.", *(f"  {p}" for p in self.problems)])


def counted(count: int, noun: str, plural: str | None = None) -> str:
    return f"{count:,} {noun if count == 1 else plural or noun + 's'}"


def listed(names: Iterable[str], most: int = 8) -> str:
    names = list(names)
    more = f" and {len(names) - most:,} more" if len(names) > most else ""
    return ", ".join(names[:most]) + more


def known_name(what: str, name: str, known: Iterable[str]) -> str:
    if name not in (known := list(known)):
        like = nearest(name, known)
        advice = f"The nearest is {like!r}" if like else f"Use one of: {listed(known)}"
        raise FleetRiskError(f"There is no {what} {name!r}. {advice}.")
    return name


def misspelling_of(word: str, known: Iterable[str]) -> str | None:
    """The known key or choice that this one misspells. One that may mean something else is none."""

    def words(name: str) -> list[str]:
        return re.findall(r"[^\W_]+", name.casefold())

    def is_slip(typed: str, meant: str) -> bool:
        # Opposites differ at the front, as "install" and "uninstall" do.
        is_near = typed[:2] == meant[:2] and nearest(typed, [meant], 0.75) is not None
        return typed == meant or is_near

    typed = words(word)
    alike = [
        name
        for name in known
        if "".join(typed) == "".join(words(name))
        or (len(typed) == len(words(name)) and all(map(is_slip, typed, words(name))))
    ]
    return nearest(word, alike, 0)


def nearest(word: str, known: Iterable[str], cutoff: float = 0.6) -> str | None:
    """The known word most like this one, whatever its case."""
    by_folded = {name.casefold(): name for name in known}
    matches = difflib.get_close_matches(word.casefold(), by_folded, n=1, cutoff=cutoff)
    return by_folded[matches[0]] if matches else None
