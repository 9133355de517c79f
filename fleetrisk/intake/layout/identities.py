"""Bringing each part's number and serial into columns of their own, on the part's first row."""

import itertools
import re

from fleetrisk.intake.layout.columns import identities_in, is_description
from fleetrisk.intake.layout.grid import Grid
from fleetrisk.intake.layout.header import is_figure
from fleetrisk.intake.sheet import Misunderstood, plain


def counts_rows(cells: list[str]) -> bool:
    """Whether these cells run 1, 2, 3, perhaps starting again for each module."""
    numbers = [int(text) for cell in cells if (text := plain(cell)).isdecimal()]
    steps = itertools.pairwise([0, *numbers])
    return 2 * len(numbers) > len(cells) and all(this in (1, last + 1) for last, this in steps)


def drop_row_numbers(grid: Grid) -> None:
    """A column headed "S/N", or 序号 in Chinese, may only number the rows."""
    serials = [
        place
        for place, heading in enumerate(grid.headings)
        if heading.name == "serial" and place not in grid.fixed
    ]
    for place in serials:
        is_in_doubt = len(serials) > 1 or "序" in grid.headings[place].text
        if is_in_doubt and counts_rows(grid.cells(place)):
            grid.fixed[place] = None


def lift_identities(grid: Grid) -> None:
    """Some systems name each part on one row, and give its numbers on the next."""
    serial, number = grid.place("serial"), grid.place("part_number")
    described = [p for p, heading in enumerate(grid.headings) if is_description(heading.text)]
    if serial is None or number is None or not described:
        return
    parts = [p for p in grid.body if is_identifier(grid.rows[p][serial])]
    body = set(grid.body)
    if all(
        position - 1 in body
        and (above := grid.rows[position - 1])[described[0]]
        and not (above[serial] or above[number] or grid.rows[position][described[0]])
        for position in parts
    ):
        for position, place in itertools.product(parts, (serial, number)):
            grid.rows[position - 1][place], grid.rows[position][place] = (
                grid.rows[position][place],
                "",
            )
            grid.is_changed = True


def is_identifier(cell: str) -> bool:
    return re.fullmatch(r"\S*\d\S*", cell) is not None


def split_identities(grid: Grid) -> None:
    """P/N and S/N in one cell, or one above the other in one column."""
    if grid.place("serial") is not None and grid.place("part_number") is not None:
        return
    for place, heading in enumerate(grid.headings):
        order = identities_in(heading.text)
        if place in grid.fixed or not (order or grid.place("serial") is None):
            continue
        split = {p: _identities(grid.rows[p][place], order) for p in grid.body}
        found = {position: values for position, values in split.items() if values}
        # Where the heading does not say that its cells hold both, at least half must show it.
        if not (order or (found and 2 * len(found) >= len(grid.cells(place)))):
            continue
        if not found:
            found = _stacked_identities(grid, place, order)
        kept = {p: grid.rows[p][place] for p in grid.body if p not in found}
        grid.retire(place)
        for position, values in found.items():
            for name, text in values.items():
                grid.rows[position][grid.column(name)] = text
        for position, text in kept.items():
            if text:
                name = "part_number" if is_identifier(text) else "description"
                grid.rows[position][grid.column(name)] = text
        return


def _identities(cell: str, order: list[str]) -> dict[str, str]:
    labelled = re.fullmatch(
        r"(?is)(.*?)\bP/?N\b[ :.#]*(\S+?)[\s,;/]+S/?N\b[ :.#]*([^\s,;()]+)(.*)", cell
    )
    if labelled:
        words = f"{labelled[1]} {labelled[4]}".strip(" ,;()-\n")
        return {"part_number": labelled[2], "serial": labelled[3]} | (
            {"description": words} if words else {}
        )
    stroke = r"\s+[/|]\s+|\s*\n\s*" + (r"|\s*/\s*|\s+" if order and cell.count("/") < 2 else "")
    found = re.fullmatch(
        rf"(?s)(?:(\D\S*(?: \S+)*?)\s+)??([^\s/]*\d\S*?)(?:{stroke})([^\s/(]\S*)(?:\s+(.*))?", cell
    )
    if (
        not found
        or not re.search(r"\d", found[3])
        or (not order and is_figure(found[2] + found[3]))
    ):
        return {}
    names = [name for name in order if name != "description"] or ["part_number", "serial"]
    words = " ".join(filter(None, found.group(1, 4))).strip(" /-")
    words = words[1:-1] if words.startswith("(") and words.endswith(")") else words
    return dict(zip(names, found.group(2, 3), strict=True)) | (
        {"description": words} if words else {}
    )


def _stacked_identities(grid: Grid, place: int, order: list[str]) -> dict[int, dict[str, str]]:
    names = [name for name in order if name != "description"]
    filled = [p for p in grid.body if is_identifier(grid.rows[p][place])]
    pairs = list(zip(filled[::2], filled[1::2], strict=False))
    # Each pair must be set off from the next, or two parts' numbers could pass for one part.
    others = [at for at in range(len(grid.headings)) if at != place]
    is_led = any(all(grid.rows[a][at] and not grid.rows[b][at] for a, b in pairs) for at in others)
    if len(filled) % 2 or not is_led or any(below != above + 1 for above, below in pairs):
        raise Misunderstood(
            f"the column {grid.headings[place].text!r} does not give a part number and a serial"
            " for each part",
            "write them as P/N / S/N in one cell, or give each a column",
            grid.first_row + (filled or grid.body or [0])[-1],
        )
    found = {}
    for above, below in pairs:
        found[above] = dict(
            zip(names, (grid.rows[above][place], grid.rows[below][place]), strict=True)
        )
        grid.rows[below][place] = ""
    return found
