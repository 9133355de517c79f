"""A change tried on a copy of the store, which is assessed as any store is and then thrown away."""

import datetime as dt
import tempfile
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, TypeVar

import tomli_w
from pydantic import ValidationError

from fleetrisk.assess.overlay import Overlay
from fleetrisk.assess.pipeline import assess
from fleetrisk.compute.runners import Computing
from fleetrisk.errors import FleetRiskError, counted, known_name, listed
from fleetrisk.history.scenario import Scenario
from fleetrisk.ingestion import Request, ingest
from fleetrisk.intake.files import Intake, find_files
from fleetrisk.intake.options import Options
from fleetrisk.intake.toml_files import read_toml, wording
from fleetrisk.model.catalogue import Catalogue, PartType, in_force
from fleetrisk.model.records import KINDS
from fleetrisk.model.tables import CATALOGUE
from fleetrisk.progress import Progress
from fleetrisk.sql import Scripts, Session, connect
from fleetrisk.store.copies import copy_events
from fleetrisk.store.drafts import draft_in
from fleetrisk.store.events import open_events
from fleetrisk.store.folder import StoreFolder
from fleetrisk.store.runs import Run
from fleetrisk.version import code_version

SQL = Scripts(__file__, "what_if.sql")
_Entry = TypeVar("_Entry")


@dataclass(frozen=True)
class Change:
    files: list[Path]
    request: Request
    # By part type: keys such as life_limit, inspection.hard_time or FEATURE.safe_life.
    values: Mapping[str, Mapping[str, Any]]
    flying: Scenario
    as_of: dt.date | None
    computing: Computing

    def __bool__(self) -> bool:
        return bool(self.files or self.values or self.as_of or self.flying != Scenario())

    def described(self) -> list[str]:
        flying = self.flying
        return [
            *(str(file) for file in self.files),
            *(
                f"{name}: {key} = {'none' if value is None else value}"
                for name, values in self.values.items()
                for key, value in values.items()
            ),
            *[f"utilisation {flying.utilisation:g} times"] * (flying.utilisation != 1),
            *(f"{share:.0%} of flying is {name}" for name, share in flying.missions.items()),
        ]


@dataclass
class Trial:
    """A copy of the store as the run knew it."""

    folder: StoreFolder
    run: Run
    as_of: dt.date
    computing: Computing
    progress: Progress
    warnings: list[str] = field(default_factory=list)

    def unchanged(self) -> Run:
        """The run itself, unless the date or the code would make the comparison unfair."""
        about = self.run.about
        if (about["as_of"], about["code_version"]) == (self.as_of.isoformat(), code_version()):
            return self.run
        return assess(
            self.folder,
            self.as_of,
            about["last_batch"],
            self.computing,
            self.progress,
            None,
            self.run,
        )

    def changed(self, change: Change, before: Run | None = None) -> Run:
        """Given the run `before` it, a change to some part types alone assesses only those."""
        stored, is_of_catalogue = self._catalogue(), change.flying == Scenario()
        if change.files:
            summary = ingest(self.folder, change.files, change.request, self.progress)
            is_of_catalogue &= all(file["kind"] == CATALOGUE for file in summary["files"])
            self.warnings += summary["warnings"]
            self._warn_of_no_effect(summary)
        if revised := self._revised(change, self._catalogue() if change.files else stored):
            path = self.folder.path.parent / "what-if.toml"
            path.write_text(tomli_w.dumps(revised), encoding="utf-8")
            ingest(self.folder, [path], Request(Options(), correct=True), self.progress)
        overlay = None
        if before and is_of_catalogue:
            overlay = Overlay.between(before, stored, self._catalogue())
        where = self.computing, self.progress
        run = assess(self.folder, self.as_of, None, *where, change.flying, self.run, overlay)
        self.warnings += [
            f"With the change: {warning}"
            for warning in run.about["warnings"]
            if warning not in self.run.about["warnings"]
        ]
        if self.as_of > dt.date.fromisoformat(self.run.about["as_of"]):
            self.warnings.append(
                f"Up to {self.as_of}, days with no record are presumed flown at the expected usage,"
                " and no inspection or change of part is."
            )
        return run

    def _catalogue(self) -> Catalogue:
        with open_events(self.folder, "what-if") as events:
            return events.catalogue()

    def _warn_of_no_effect(self, summary: dict[str, Any]) -> None:
        if summary["batch"] is None:
            self.warnings.append("The files hold nothing that the run did not already have.")
            return
        with open_events(self.folder, "what-if") as events:
            for kind in sorted(KINDS.keys() - {"visits", "rates", "outlooks"}):
                script = SQL["later_rows"].format(kind=kind)
                count, last = events.session.rows(script, batch=summary["batch"], day=self.as_of)[0]
                if count:
                    self.warnings.append(
                        f"{counted(count, 'row')} of {kind} dated after {self.as_of} changed"
                        f" nothing. Give --as-of {last} to see their effect."
                    )

    def _revised(self, change: Change, stored: Catalogue) -> dict[str, list[dict[str, Any]]]:
        """The files' next revisions, and the values, as a catalogue that starts on the date."""
        catalogues = [
            catalogue
            for path in find_files(change.files, Intake())
            if path.suffix.lower() == ".toml" and (catalogue := read_toml(path, Catalogue)[0])
        ]
        revised = self._next({(e.start, e.name): e for c in catalogues for e in c.part_type})
        limits = self._next({(e.start, "[[limits]]"): e for c in catalogues for e in c.limits})
        current = {entry.name: entry for entry in in_force(stored.part_type, self.as_of)} | revised
        for name, values in change.values.items():
            revised[name] = _with_values(current[known_name("part type", name, current)], values)
        return {
            key: [
                e.model_dump(exclude_none=True) | {"effective": self.as_of}
                for e in entries.values()
            ]
            for key, entries in (("part_type", revised), ("limits", limits))
            if entries
        }

    def _next(self, offered: dict[tuple[dt.date, str], _Entry]) -> dict[str, _Entry]:
        coming: dict[str, _Entry] = {}
        for start, name in sorted(key for key in offered if key[0] > self.as_of):
            fate = f"applied from {self.as_of}"
            if name in coming:
                fate = f"left out of the figures for {self.as_of}, and takes effect on its date"
            self.warnings.append(f"The revision of {name} from {start} is {fate}.")
            coming.setdefault(name, offered[start, name])
        return coming


@contextmanager
def trying(store: StoreFolder, run: Run, change: Change, progress: Progress) -> Iterator[Trial]:
    as_of = change.as_of or dt.date.fromisoformat(run.about["as_of"])
    with draft_in(Path(tempfile.gettempdir()), "fleetrisk-what-if-") as place:
        # The copy holds every record, and others may share the machine.
        place.chmod(0o700)
        folder = StoreFolder(place / "store", store.wait)
        folder.path.mkdir()
        progress("Copying the store", 0, 1)
        with store.lock("what-if"):
            copy_events(store, folder.path)
        folder.head_file.unlink(missing_ok=True)
        with Session(connect(folder.events)) as session:
            for (table,) in session.rows(SQL["batched_tables"]):
                session.run(SQL["forget"].format(table=table), last=run.about["last_batch"])
        yield Trial(folder, run, as_of, change.computing, progress)


def _tables_in(table: dict[str, Any], prefix: str = "") -> dict[str, dict[str, Any]]:
    """By dotted name, at any depth."""
    found: dict[str, dict[str, Any]] = {}
    for name, inner in table.items():
        if isinstance(inner, dict):
            found |= {prefix + name: inner, **_tables_in(inner, f"{prefix}{name}.")}
    return found


def _with_values(entry: PartType, values: Mapping[str, Any]) -> PartType:
    data = entry.model_dump(exclude_none=True)
    tables = {"": data, **_tables_in(data | {each["name"]: each for each in data["feature"]})}
    for key, value in values.items():
        table, _, name = key.rpartition(".")
        if table not in tables or key in ("name", "effective"):
            prefixes = listed(f"{each}." for each in tables if each)
            raise FleetRiskError(
                f"{entry.name} has no {key} to set. Give a key such as life_limit, or one that"
                f" starts with {prefixes}"
            )
        tables[table][name] = value
    try:
        return PartType.model_validate(data)
    except ValidationError as error:
        fault = error.errors()[0]
        key = str(fault["loc"][-1]) if fault["loc"] else ""
        cause, fix = wording(fault, key, PartType.model_json_schema())
        raise FleetRiskError(f"{entry.name}, {key or 'as set'}: {cause}. Fix: {fix}.") from None
