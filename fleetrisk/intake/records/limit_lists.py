"""A spreadsheet of part numbers and their limits → entries of the catalogue."""

from collections import Counter
from dataclasses import replace

import numpy as np

from fleetrisk.errors import Problem
from fleetrisk.intake.cells.numbers import NOT_APPLICABLE
from fleetrisk.intake.cells.words import read_identifiers
from fleetrisk.intake.headings import squashed
from fleetrisk.intake.layout.body import description_in
from fleetrisk.intake.measures import Unit
from fleetrisk.intake.records.draft import Draft
from fleetrisk.intake.records.figures import VAGUE, Columns, Figures, twice
from fleetrisk.intake.records.life import refuse_left_out
from fleetrisk.intake.sheet import Misunderstood, column_letter, plain
from fleetrisk.model.catalogue import Catalogue, PartType
from fleetrisk.model.tables import CATALOGUE, Source, catalogue_table, label_of


def read_limit_list(path: str, draft: Draft) -> Source:
    layout, label = draft.layout, label_of(path, draft.sheet.name)
    columns = Columns(draft)
    cycles, hours, ratings = (
        _limit(draft, columns, "cycles"),
        _limit(draft, columns, "hours"),
        columns.rated("limit"),
    )
    limits = [column for column in (cycles, hours, *ratings.values()) if column]
    draft.used_places.update(column.place for column in limits)
    module = next(
        (p for p, text in enumerate(layout.headings) if squashed(text) in ("module", "section")),
        None,
    )
    layout = replace(
        layout, descriptions=[place for place in layout.descriptions if place != module]
    )
    numbers = draft.at(layout.places["part_number"])
    names = read_identifiers(numbers.texts, may_be_blank=True)
    refuse_left_out(draft)

    problems, skipped = [], list(draft.skipped)
    groups: dict[str, tuple[int, PartType]] = {}
    seen: dict[str, tuple[int, PartType]] = {}
    for record, position in enumerate(draft.positions.tolist()):
        row, text = draft.row_number(record), int(numbers.index[record])
        faults = [
            (c.heading, c.faults[record].cause, c.faults[record].fix)
            for c in limits
            if record in c.faults
        ]
        if (number := names.values[text].as_py()) is None:
            fault = names.faults.get(text)
            faults.append(
                (
                    "part_number",
                    fault.cause if fault else "it is blank",
                    fault.fix if fault else "give the part number",
                )
            )
        faults += [
            (
                c.heading,
                "N/A may mean no limit, or not authorised at that rating",
                "leave it blank, or give --na",
            )
            for c in ratings.values()
            if c.cells[record].upper() in NOT_APPLICABLE and draft.options.na is None
        ]
        problems += [Problem(label, row, *fault) for fault in faults]
        by_rating = {
            rating: limit for rating, c in ratings.items() if (limit := _figure(c, record))
        }
        if faults:
            continue
        if not (by_rating or _figure(cycles, record) or _figure(hours, record)):
            skipped.append(f"row {row}: {number} (no limit)")
            continue
        entry = PartType.model_validate(
            {
                "name": " ".join(plain(description_in(draft.sheet.row(position), layout)).split())
                or number,
                "part_numbers": [number],
                "module": None
                if module is None
                else plain(draft.sheet.unmerged(module)[position]) or None,
                "life_limit": _figure(cycles, record) or max(by_rating.values(), default=None),
                "rating_limits": by_rating or None,
                "hours_limit": _figure(hours, record),
            }
        )
        if (first := seen.setdefault(number, (row, entry)))[1] != entry:
            cause = f"{number} is in row {first[0]} too, with another name or limit"
            problems.append(Problem(label, row, "part_number", cause, "keep one row for it"))
        elif first[0] == row:
            _, same = groups.setdefault(
                entry.model_dump_json(exclude={"part_numbers"}), (row, entry.model_copy(deep=True))
            )
            same.part_numbers.extend({number} - set(same.part_numbers))
    if not groups and not problems:
        raise Misunderstood(
            "it lists part numbers, but no limit for any",
            "add a column headed Life limit",
            draft.header_row,
        )

    rows, entries = [row for row, _ in groups.values()], [entry for _, entry in groups.values()]
    uses = Counter(entry.name for entry in entries)
    entries = [
        e if uses[e.name] == 1 else e.model_copy(update={"name": f"{e.name} {e.part_numbers[0]}"})
        for e in entries
    ]
    table = catalogue_table(
        Catalogue.model_construct(part_type=entries), lambda _, place: rows[place]
    )
    used = {*draft.used_places, module, *layout.descriptions[:1], layout.places.get("description")}
    ignored = [
        text or f"column {column_letter(p)}"
        for p, text in enumerate(layout.headings)
        if p not in used and text
    ]
    return Source(
        path,
        draft.sheet.name,
        CATALOGUE,
        table,
        problems=problems,
        ignored_columns=ignored,
        skipped_rows=skipped,
    )


def _limit(draft: Draft, columns: Columns, unit: Unit) -> Figures | None:
    found = columns.of("limit", unit)
    found = [column for column in found if column.rank < VAGUE] or found
    if len(found) > 1:
        raise twice(draft, f"the limit in {unit}", found)
    return found[0] if found else None


def _figure(column: Figures | None, record: int) -> float | None:
    return None if column is None else float(np.nan_to_num(column.values[record])) or None
