"""The engines, modules and parts that other records name, for a log that does not say which."""

from collections.abc import Callable, Collection
from dataclasses import dataclass, field

import pyarrow as pa
import pyarrow.compute as pc

from fleetrisk.model.tables import Source

# The part number, serial, module serial and engine of a record that holds one of some texts.
Naming = tuple[str | None, ...]
StoredNames = Callable[[Collection[str]], list[Naming]]
_NAMING = ("part_number", "serial", "module_serial", "engine")


class NotYetKnown(Exception):
    """The sheet must wait until the rest of its batch is read, so that order changes nothing."""


@dataclass
class KnownNames:
    engines: set[str] = field(default_factory=set)
    modules: set[str] = field(default_factory=set)
    # The part numbers that each serial is known under.
    part_numbers: dict[str, set[str]] = field(default_factory=dict)


LookUp = Callable[[Collection[str]], KnownNames]


def not_yet(texts: Collection[str]) -> KnownNames:
    raise NotYetKnown


def look_up(texts: Collection[str], stored: StoredNames, batch: list[Source]) -> KnownNames:
    known = KnownNames()
    sheets = [source for source in batch if source.kind == "parts"]
    for number, serial, module, engine in [*stored(texts), *_in_sheets(texts, sheets)]:
        known.engines.update([engine] if engine else [])
        known.modules.update([module] if module else [])
        if number and serial:
            known.part_numbers.setdefault(serial, set()).add(number)
    return known


def _in_sheets(texts: Collection[str], sheets: list[Source]) -> list[Naming]:
    wanted = pa.array(list(texts), pa.string())
    found: list[Naming] = []
    for source in sheets:
        table = source.table.select(_NAMING).cast(pa.schema(dict.fromkeys(_NAMING, pa.string())))
        serial, module, engine = (pc.is_in(table[name], wanted) for name in _NAMING[1:])
        rows = table.filter(pc.or_(serial, pc.or_(module, engine)))
        found += zip(*(column.to_pylist() for column in rows.columns), strict=True)
    return found
