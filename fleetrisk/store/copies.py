"""Backups of the whole store, and exports of the records that count."""

import json
import os
import shutil
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

import pyarrow as pa
import pyarrow.csv
import tomli_w

from fleetrisk.errors import FleetRiskError
from fleetrisk.model.records import KINDS, Cell, Column, columns_of
from fleetrisk.model.tables import RememberedLayout
from fleetrisk.progress import Progress
from fleetrisk.sql import Scripts
from fleetrisk.store.drafts import draft_in
from fleetrisk.store.events import Events, open_events
from fleetrisk.store.folder import RESTORE, StoreDamaged, StoreFolder, log, sync
from fleetrisk.store.references import find_parts_needing_no_sheet
from fleetrisk.store.remembered import live_layouts
from fleetrisk.store.runs import run_numbers, run_path
from fleetrisk.store.verification import verify

SQL = Scripts(__file__, "copies.sql")
# An ingest of the folder would take a file that ends in .toml for a catalogue.
_PROFILE_ENDING = ".toml.txt"


@contextmanager
def _new_folder(destination: Path) -> Iterator[Path]:
    """The folder appears only once it is whole."""
    if destination.exists() and (not destination.is_dir() or any(destination.iterdir())):
        raise FleetRiskError(f"{destination} already holds something. Name a new folder.")
    destination = destination.resolve()
    destination.parent.mkdir(parents=True, exist_ok=True)
    with draft_in(destination.parent, ".fleetrisk-draft-") as draft:
        yield draft
        for path in [*draft.rglob("*"), draft]:
            sync(path)
        if destination.exists():
            destination.rmdir()
        draft.rename(destination)
        sync(destination.parent)


def copy_events(folder: StoreFolder, destination: Path) -> None:
    """All but the runs, unless they are plainly damaged. The caller holds the store's lock."""
    unsettled = folder.events.with_name(folder.events.name + ".wal")
    if not folder.events.exists() and (folder.head()["batch"] or run_numbers(folder)):
        raise StoreDamaged(f"{folder.events} is missing.", RESTORE)
    for path in (folder.about_file, folder.head_file, folder.events, unsettled):
        if path.exists():
            shutil.copyfile(path, destination / path.name)
    try:
        with open_events(StoreFolder(destination, 0), "a copy"):
            pass
    except StoreDamaged as damage:
        raise _as_in_store(damage, destination, folder) from None


def _as_in_store(found: StoreDamaged, copy: Path, folder: StoreFolder) -> StoreDamaged:
    return StoreDamaged(found.damage.replace(str(copy), str(folder.path)), found.way_back)


def back_up(folder: StoreFolder, destination: Path, progress: Progress) -> None:
    """The copy is verified. Damaged events refuse the backup; a damaged run is left out of it."""
    folder.about()
    for copied in (folder.runs, folder.uploads):
        if destination.resolve().is_relative_to(copied.resolve()):
            raise FleetRiskError(f"A backup cannot go in {copied}. Name a folder elsewhere.")
    with _new_folder(destination) as path:
        copy = StoreFolder(path, folder.wait, folder.actor)
        # Runs never change, so only the events need the lock, and the database stays closed.
        with folder.lock("store backup"):
            numbers = run_numbers(folder)
            copy_events(folder, path)
        with suppress(FileNotFoundError):
            shutil.copyfile(folder.daily_file, copy.daily_file)
        copies: dict[tuple[int, int], Path] = {}
        _copy_folder(folder.uploads, copy.uploads, copies)
        for done, number in enumerate(numbers):
            progress("Copying runs", done, len(numbers))
            _copy_folder(run_path(folder, number), run_path(copy, number), copies)

        verdict = verify(copy, progress)
        if verdict.events:
            raise _as_in_store(verdict.events[0], path, folder)
        for number, damage in verdict.runs.items():
            shutil.rmtree(run_path(copy, number))
            if run_path(folder, number).exists():
                found = _as_in_store(damage, path, folder)
                log.warning(f"The backup leaves out run {number}. {found}")


def _copy_folder(source: Path, target: Path, copies: dict[tuple[int, int], Path]) -> None:
    """What is pruned meanwhile is passed over. Hard links stay so, if the disk allows."""
    for root, _, names in os.walk(source):
        (place := target / Path(root).relative_to(source)).mkdir(parents=True, exist_ok=True)
        for name in names:
            with suppress(FileNotFoundError):
                stat = Path(root, name).stat()
                identity = (stat.st_dev, stat.st_ino)
                with suppress(KeyError, OSError):
                    os.link(copies[identity], place / name)
                    continue
                shutil.copyfile(Path(root, name), place / name)
                os.utime(place / name, ns=(stat.st_atime_ns, stat.st_mtime_ns))
                if stat.st_nlink > 1:
                    copies[identity] = place / name


def export(events: Events, destination: Path) -> dict[str, int]:
    """Gives the number of records in each file written."""
    counts = {}
    with _new_folder(destination) as folder:
        if any((catalogue := events.catalogue().model_dump(exclude_none=True)).values()):
            text = tomli_w.dumps({key: each for key, each in catalogue.items() if each})
            (folder / "catalogue.toml").write_text(text, encoding="utf-8")
            counts["catalogue.toml"] = sum(map(len, catalogue.values()))
        files = {f"{kind}.csv": (kind, f"live_{kind}") for kind in KINDS}
        find_parts_needing_no_sheet(events.session)
        for copy in range(1, events.session.value(SQL["views"]) + 1):
            name = "parts.csv" if copy == 1 else f"parts-{copy}.csv"
            files[name] = ("parts", f"(FROM exported_parts WHERE copy = {copy})")
        for name, (kind, view) in files.items():
            path = folder / name
            if rows := _export_kind(events, kind, view, path):
                counts[path.name] = rows
            else:
                path.unlink()
        if held := events.quarantined().to_pylist():
            text = json.dumps(held, indent=1, ensure_ascii=False)
            (folder / "quarantine.txt").write_text(text, encoding="utf-8")
            counts["quarantine.txt"] = len(held)
        for layout in live_layouts(events.session):
            name = f"layout-{layout.number}{_PROFILE_ENDING}"
            (folder / name).write_text(_as_profile(layout), encoding="utf-8")
            counts[name] = 1
    return counts


def _as_profile(layout: RememberedLayout) -> str:
    def without_nulls(pairs: list[tuple[str, object]]) -> dict[str, object]:
        return {key: value for key, value in pairs if value is not None}

    # TOML has no null.
    meanings = json.loads(layout.meanings, object_pairs_hook=without_nulls)
    return tomli_w.dumps({"kind": layout.kind} | meanings)


def _export_kind(events: Events, kind: str, view: str, path: Path) -> int:
    columns = columns_of(kind)
    cells = ", ".join(_as_text(kind, column) for column in columns)
    script = SQL["export"].format(rows=view, columns=cells)
    schema = pa.schema([(column.name, pa.string()) for column in columns])
    rows = 0
    with pa.OSFile(str(path), "wb") as file, pyarrow.csv.CSVWriter(file, schema) as writer:
        for chunk in events.session.chunks(script):
            writer.write_batch(chunk)
            rows += len(chunk)
    return rows


def _as_text(kind: str, column: Column) -> str:
    name = f'e."{column.name}"'
    match column.cell:
        case Cell.MOMENT:
            text = f"{name} || coalesce(' ' || e.time, '')"
        case Cell.TEXT | Cell.PROSE | Cell.COUNTERS:
            # The apostrophe keeps a spreadsheet from running the cell; ingest takes it off again.
            text = rf"regexp_replace({name}, '^(''*[-=+@])', '''\1')"
        case Cell.CHOICE | Cell.DAY | Cell.FLAG | Cell.RATINGS | Cell.WHOLE:
            text = f"{name}::VARCHAR"
        case _:
            # Never three decimals, which could be read as thousands.
            short = rf"regexp_replace({name}::VARCHAR, '\.0*$|(\.\d*[1-9])0+$', '\1')"
            text = rf"regexp_replace({short}, '(\.\d\d\d)$', '\10')"
            text = f"coalesce({text}, 'UNK')" if (kind, column.name) == ("parts", "csn") else text
    return f'{text} AS "{column.name}"'
