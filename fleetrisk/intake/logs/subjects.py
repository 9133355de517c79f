"""What a row of a log is about, where a maintenance system calls everything a part."""

import re
from dataclasses import dataclass, replace

from fleetrisk.errors import listed
from fleetrisk.intake.cells.parsed import BadCell
from fleetrisk.intake.known_names import KnownNames
from fleetrisk.intake.logs.headings import SIDES
from fleetrisk.intake.logs.log import Log, Record
from fleetrisk.intake.logs.rows import Row, Written
from fleetrisk.intake.measures import ENGINE_MODEL
from fleetrisk.intake.sheet import plain
from fleetrisk.intake.wording.actions import is_off_the_wing
from fleetrisk.intake.wording.items import is_a_module, is_a_registration, is_an_engine

_NAMES = ("part_number", "serial", "module_serial", "engine", "aircraft")


def _texts(log: Log, *names: str) -> set[str]:
    keys = [key for name in names for key in (name, *(f"{name}_{side}" for side in SIDES))]
    return {plain(cell.text) for row in log.rows for key in keys if (cell := row.get(key))}


def part_numbers_by_serial(log: Log) -> dict[str, Written]:
    """For a log with no part numbers: that of each serial which only one known part has."""
    if _texts(log, "part_number") or not (serials := _texts(log, "serial")):
        return {}
    known, origin = log.look_up(serials).part_numbers, "the part's other records"
    numbers = {serial: known.get(serial, set()) for serial in serials}
    return {s: Written(min(each) if len(each) == 1 else "", origin) for s, each in numbers.items()}


@dataclass
class Subject:
    """The item that moved and its hosts, under the names of a movement's columns."""

    cells: dict[str, Written]

    @property
    def is_a_part(self) -> bool:
        return bool(self.cells["serial"] or self.cells["part_number"])

    @property
    def is_an_engine(self) -> bool:
        return not (self.is_a_part or self.cells["module_serial"])


class Subjects:
    """Tells engines and modules from parts, by the log's own words and by the other records."""

    def __init__(self, log: Log) -> None:
        self._log, self._numbers = log, part_numbers_by_serial(log)
        self._assemblies = _texts(log, "assembly")
        self._engines = _texts(log, "engine")
        serials = _texts(log, "serial")
        hosts = {name for host in self._assemblies | self._engines for name in _spellings(host)}
        self._known = log.look_up(serials | hosts) if serials else KnownNames()
        # The next higher assemblies that nothing shows to be an engine or a module.
        self._unproven: set[str] = set()
        self._modules = self._known.modules | {
            plain(serial.text)
            for row in log.rows
            for _, serial in row.each("serial")
            if is_a_module(row.get("description").text)
        }
        self._engines |= self._known.engines
        self._engine_numbers = {
            plain(row.get("assembly_number").text)
            for row in log.rows
            if plain(row.get("assembly").text) in self._engines
        } - {""}

    def of(self, row: Row, side: str) -> Subject:
        cells = {
            name: row.get(f"{name}_{side}", name).unless_empty() for name in (*_NAMES, "assembly")
        }
        assembly, serial = cells.pop("assembly"), plain(cells["serial"].text)
        subject = Subject(cells)
        if serial and self._is_an_engine(row, cells, assembly):
            cells["engine"] = cells["serial"]
            if not cells["aircraft"] and is_a_registration(assembly.text):
                cells["aircraft"] = assembly
            _blank(cells, "serial", "part_number", "module_serial")
            return subject
        if serial in self._modules and serial not in self._known.part_numbers:
            cells["module_serial"] = cells["serial"]
            _blank(cells, "serial", "part_number")
        elif serial in self._numbers:
            cells["part_number"] = self._numbers[serial]
        if assembly:
            self._place_in(assembly, row, subject)
        return subject

    def _is_an_engine(self, row: Row, cells: dict[str, Written], assembly: Written) -> bool:
        serial, number = plain(cells["serial"].text), plain(cells["part_number"].text)
        if is_an_engine(row.get("description").text) or number in self._engine_numbers:
            return True
        host = plain(assembly.text or cells["engine"].text)
        is_in_an_engine = host != serial and (host in self._engines or host in self._modules)
        is_a_known_part = number in self._known.part_numbers.get(serial, ())
        if is_in_an_engine or is_a_known_part or serial in self._modules:
            return False
        is_on_a_wing = not host or is_a_registration(host)
        is_like_one = serial in self._assemblies or ENGINE_MODEL.match(number) is not None
        return serial in self._engines or (is_on_a_wing and is_like_one)

    def _place_in(self, assembly: Written, row: Row, subject: Subject) -> None:
        """A part that is put into an engine which is really a module would never fly."""
        name, cells = plain(assembly.text), subject.cells
        number, described = row.get("assembly_number").text, row.get("assembly_description").text
        is_engine = (
            name in self._engines
            or plain(number) in self._engine_numbers
            or ENGINE_MODEL.match(plain(number))
            or is_an_engine(described)
        )
        if name in self._modules and name not in self._engines:
            cells["module_serial"] = assembly
        elif not cells["engine"]:
            cells["engine"] = assembly
            self._unproven.update([] if is_engine else [name])

    def doubt_unknown_hosts(self, fittings: list[Record]) -> None:
        """A part that is fitted to an engine which does not exist would never fly."""
        new_engines: dict[str, None] = {}
        for fitting in fittings:
            engine, is_a_part = plain(fitting.cells["engine"].text), fitting.cells["serial"]
            if not (engine and is_a_part) or engine in self._known.engines:
                continue
            if fault := self._doubt_of(engine):
                fitting.faults["engine"] = fault
            elif fitting.cells["engine"].origin != "engine":
                new_engines[engine] = None
        if new_engines:
            self._log.warnings.append(
                f"it fits parts to engines that no other record names: {listed(new_engines)}."
                " Check the serials."
            )

    def _doubt_of(self, engine: str) -> BadCell | None:
        if known := sorted(_spellings(engine) & self._known.engines):
            return BadCell(f"other records call engine {engine} {known[0]}", f"write {known[0]}")
        if engine in self._unproven:
            return BadCell(
                f"its next higher assembly, {engine}, is no engine or module that is on record",
                "ingest the status sheet of that engine or module with this log, or before it",
            )
        is_a_model = ENGINE_MODEL.match(engine) and "-" in engine
        if (
            engine.startswith("#")
            or engine in ("LH", "RH")
            or is_off_the_wing(engine)
            or is_a_model
        ):
            return BadCell(f"{engine!r} is not an engine's serial", "give the serial")
        return None


def _spellings(engine: str) -> set[str]:
    """How other records may write the same engine."""
    bare = re.sub(r"(?i)^(?:ESN|S/N)\W*|\.0$", "", engine)
    squashed = re.sub(r"[\W_]", "", bare).upper()
    return {engine, bare, squashed, squashed.lstrip("0")}


def _blank(cells: dict[str, Written], *names: str) -> None:
    cells.update({name: replace(cells[name], text="") for name in names})
