"""Cycles under several thrust ratings, stored as `B=5000/24900; C=10000/20100`."""

import re
from collections.abc import Mapping

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from fleetrisk.intake.cells.numbers import NO_LIMIT, NOT_APPLICABLE, read_numbers
from fleetrisk.intake.cells.parsed import BadCell, Parsed
from fleetrisk.intake.options import Options
from fleetrisk.intake.sheet import DASHES, Cells, shown, to_mask
from fleetrisk.model.rating_limits import BARRED
from fleetrisk.model.records import Cell

_FIGURE = r"\d{1,8}(?:\.\d{1,6})?"
_ITEM = re.compile(rf"([^=;]+?) *= *(?:({_FIGURE})|UNK)(?: */ *({_FIGURE}|{BARRED}))?", re.ASCII)


def read_ratings(texts: pa.Array) -> Parsed:
    """A `ratings` column as written. The result is in one spelling, so that equal rows match."""
    values: list[str | None] = []
    faults = {}
    for place, text in enumerate(texts.to_pylist()):
        items = [_ITEM.fullmatch(item.strip()) for item in text.split(";") if text]
        found = {item[1]: item for item in items if item and _is_possible(item)}
        if len(found) < len(items):
            faults[place] = BadCell(
                f"{shown(text)} is not a list of ratings, each named once",
                "write rating=cycles/limit for each, as in B=5000/24900; C=10000/20100",
            )
            found = {}
        written = (_item(name, *found[name].group(2, 3)) for name in sorted(found))
        values.append("; ".join(written) or None)
    return Parsed(pa.array(values, pa.string()), faults)


def _is_possible(item: re.Match[str]) -> bool:
    return float(item[2] or 0) == 0 if item[3] == BARRED else float(item[3] or 1) > 0


def rating_figures(text: str) -> dict[str, tuple[float, float]]:
    """Cycles used and limit by rating, from the stored form. What is not known is NaN."""
    items = filter(None, map(_ITEM.fullmatch, text.split("; ")))
    return {
        item[1]: (float(item[2] or "nan"), float((item[3] or "nan").replace(BARRED, "nan")))
        for item in items
    }


def read_counters(texts: pa.Array) -> Parsed:
    """Named counters, stored as `N1=5200; N2=4100`."""
    parsed = read_ratings(texts)
    has_limit = to_mask(pc.match_substring_regex(texts, "=[^;]*/"))
    for place in {*parsed.faults, *np.flatnonzero(has_limit).tolist()}:
        parsed.faults[place] = BadCell(
            f"{shown(texts[place].as_py())} is not a list of counters, each named once",
            "write name=count for each, as in N1=5200; N2=4100",
        )
    return Parsed(pc.if_else(has_limit, None, parsed.values), parsed.faults)


def _item(rating: str, used: str | float | None, limit: str | float | None) -> str:
    def figure(value: str | float) -> str:
        return BARRED if value == BARRED else f"{float(value):.6f}".rstrip("0").rstrip(".")

    text = f"{rating}={'UNK' if used is None else figure(used)}"
    return text if limit is None else f"{text}/{figure(limit)}"


def fold_ratings(
    columns: Mapping[tuple[str, str], Cells],
    options: Options,
    comma_separated: bool,
    mark: str | None,
    noun: str = "rating",
) -> tuple[Parsed, Cells]:
    """One value for each distinct row of the "used" and "limit" columns of ratings or counters."""
    keys = sorted(columns)
    combinations, index = np.unique(
        np.stack([columns[key].index for key in keys], axis=1), axis=0, return_inverse=True
    )
    read = {key: _read(columns[key].texts, key[0], options, comma_separated, mark) for key in keys}
    values: list[str | None] = []
    faults = {}
    for place, combination in enumerate(combinations.tolist()):
        figures = {key: read[key][at] for key, at in zip(keys, combination, strict=True)}
        try:
            values.append(_fold(figures, options, noun))
        except BadCell as fault:
            values.append(None)
            faults[place] = fault
    texts = pa.array([value or "" for value in values], pa.string())
    return Parsed(pa.array(values, pa.string()), faults), Cells(texts, index.astype(np.int32))


# A number; "" for blank; "UNK"; "N/A"; "N/L"; or what is wrong.
_Figure = float | str | BadCell


def _read(
    texts: pa.Array, role: str, options: Options, comma_separated: bool, mark: str | None
) -> list[_Figure]:
    words = [text.upper() for text in texts.to_pylist()]
    markers = pa.array([*NOT_APPLICABLE, *(NO_LIMIT if role == "limit" else ()), *DASHES])
    marked = to_mask(pc.is_in(pc.utf8_upper(texts), markers))
    parsed = read_numbers(
        pc.if_else(marked, "", texts), Cell.TOTAL_CYCLES, options, comma_separated, mark
    )
    figures: list[_Figure] = []
    for place, (word, value) in enumerate(zip(words, parsed.values.to_pylist(), strict=True)):
        if marked[place]:
            figures.append("N/A" if word in NOT_APPLICABLE else "N/L" if word in NO_LIMIT else "")
        else:
            figures.append(parsed.faults.get(place) or ("UNK" if value is None else float(value)))
    return figures


def _fold(figures: Mapping[tuple[str, str], _Figure], options: Options, noun: str) -> str | None:
    items = []
    for rating in sorted({rating for _, rating in figures}):
        used, limit = (figures.get((role, rating), "") for role in ("used", "limit"))
        for role, figure in (("cycles", used), ("limit", limit)):
            if isinstance(figure, BadCell):
                raise BadCell(f"{role} at {noun} {rating}: {figure.cause}", figure.fix)
        if "N/A" in (used, limit) and options.na is None:
            raise BadCell(
                f"N/A at rating {rating} may mean no limit, or not authorised at that rating",
                "give --na no-limit, --na not-authorised or --na unknown",
            )
        barred = limit == 0 or (limit == "N/A" and options.na == "not-authorised")
        if used in ("", "N/A") and barred:
            items.append(_item(rating, 0, BARRED))
        elif used == "" and isinstance(limit, float):
            items.append(_item(rating, 0, limit))
        elif isinstance(used, float):
            if barred and used > 0:
                raise BadCell(
                    f"it has {used:g} cycles at rating {rating}, where it is not authorised",
                    "correct the sheet, or give life_used as the lifing authority sets it",
                )
            known_limit = limit if isinstance(limit, float) else None
            items.append(_item(rating, used, BARRED if barred else known_limit))
        elif used == "UNK" or (used == "N/A" and options.na != "not-authorised"):
            items.append(_item(rating, None, limit if isinstance(limit, float) and limit else None))
    return "; ".join(items) or None
