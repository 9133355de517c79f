"""Paths → sources: which files to read, and which reader each needs."""

import hashlib
import os
from collections.abc import Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, field, replace
from pathlib import Path

from fleetrisk.errors import Problem, listed, nearest
from fleetrisk.intake import limits
from fleetrisk.intake.formats.delimited import read_delimited
from fleetrisk.intake.formats.structured import read_json_lines, read_parquet
from fleetrisk.intake.layout.header import NoHeader
from fleetrisk.intake.options import Options
from fleetrisk.intake.profiles import Profile
from fleetrisk.intake.records.checker import read_sheet
from fleetrisk.intake.sheet import Sheet, Unreadable
from fleetrisk.intake.text_files import open_text
from fleetrisk.intake.toml_files import read_toml
from fleetrisk.model.catalogue import Catalogue
from fleetrisk.model.records import columns_of
from fleetrisk.model.tables import CATALOGUE, Source, catalogue_table, label_of
from fleetrisk.progress import Progress

_WORKBOOKS = {".xlsx", ".xlsm", ".xls", ".ods"}
_JSON_LINES = {".jsonl", ".ndjson"}
_READ_IN_FOLDERS = {".csv", ".tsv", ".toml", ".parquet", *_JSON_LINES, *_WORKBOOKS}
_WORKBOOK_SIGNATURES = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")


@dataclass
class Intake:
    sources: list[Source] = field(default_factory=list)
    # Faults of whole files, which no quarantine can hold.
    problems: list[Problem] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)


def find_files(paths: Iterable[Path], intake: Intake, leave: Iterable[Path] = ()) -> list[Path]:
    """Named files, and the record files under named folders, each once and in a fixed order."""
    left = {path.resolve() for path in leave}
    found: dict[Path, Path] = {}
    passed_over = []
    for path in paths:
        if path.is_dir():
            for file in _walk(path, left, intake):
                if file.suffix.lower() in _READ_IN_FOLDERS:
                    found.setdefault(file.resolve(), file)
                else:
                    passed_over.append(str(file))
        elif path.is_file():
            found.setdefault(path.resolve(), path)
        else:
            cause = "it is not an ordinary file" if path.exists() else "there is no such file"
            intake.problems.append(Problem(str(path), None, None, cause, "check the path"))
    if passed_over:
        intake.warnings.append(
            f"Not read, for their file type: {listed(passed_over)}. Name a file to have it read."
        )
    return sorted(found.values())


def _walk(folder: Path, left: set[Path], intake: Intake) -> Iterator[Path]:
    def unlisted(error: OSError) -> None:
        intake.problems.append(_cannot_open(str(error.filename), error))

    def is_wanted(path: Path) -> bool:
        # Names like these are hidden files and the locks of open spreadsheets.
        return not path.name.startswith((".", "~$")) and path.resolve() not in left

    for root, folders, names in os.walk(folder, onerror=unlisted, followlinks=True):
        left.add(Path(root).resolve())
        folders[:] = [name for name in folders if is_wanted(Path(root, name))]
        yield from filter(is_wanted, (Path(root, name) for name in sorted(names)))


def _cannot_open(path: str, error: OSError) -> Problem:
    cause = f"it cannot be opened ({error.strerror or error})"
    return Problem(path, None, None, cause, "check that it exists and that you may read it")


def digest_of(path: Path) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


def read_files(
    files: list[Path], options: Options, profile: Profile | None, intake: Intake, progress: Progress
) -> None:
    named = list(options.set)
    if profile:
        options = replace(
            options,
            set={**profile.set, **options.set},
            date_order=options.date_order or profile.date_order,
            decimal=options.decimal or profile.decimal,
            encoding=options.encoding or profile.encoding,
            na=options.na or profile.na,
        )
    for done, path in enumerate(files):
        progress("Reading files", done, len(files))
        # A name that is not valid text is still a name that the store must hold.
        name = str(path).encode(errors="replace").decode()
        try:
            before = path.stat()
            if not path.is_file() or before.st_size > limits.FILE_BYTES:
                cause = f"it is not a file within the limit of {limits.FILE_BYTES >> 30} GB"
                raise Unreadable(cause, "split it")
            with ThreadPoolExecutor(1) as aside:
                hashing = aside.submit(digest_of, path)
                sources = list(_read(path, name, options, profile, intake))
            digest, after = hashing.result(), path.stat()
            if (after.st_size, after.st_mtime_ns) != (before.st_size, before.st_mtime_ns):
                raise Unreadable("it changed while it was read", "let it finish arriving")
        except Unreadable as error:
            intake.problems.append(Problem(name, error.row, error.column, error.cause, error.fix))
        except OSError as error:
            intake.problems.append(_cannot_open(name, error))
        else:
            for source in sources:
                source.sha256 = digest
            intake.sources += sources
    progress("Reading files", len(files), len(files))

    known = {c.name for s in intake.sources if s.kind != CATALOGUE for c in columns_of(s.kind)}
    for name in named:
        if known and name not in known:
            fix = f"use {nearest(name, known) or 'one of ' + listed(sorted(known), 20)}"
            intake.problems.append(Problem("--set", None, name, "no file takes this column", fix))


def _read(
    path: Path, name: str, options: Options, profile: Profile | None, intake: Intake
) -> Iterator[Source]:
    if path.suffix.lower() == ".toml":
        catalogue, problems, lines = read_toml(path, Catalogue)
        intake.problems += problems
        if catalogue:
            intake.warnings += open_text(path, None).warnings()
            table = catalogue_table(catalogue, lambda key, place: lines.get((key, place)))
            yield Source(name, None, CATALOGUE, table)
        return

    sheets = [sheet for sheet in sheets_of(path, options, intake) if has_content(sheet)]
    if not sheets:
        raise Unreadable("it is empty", "send it again, or take it out of the batch")
    tableless: list[Problem] = []
    for sheet in sheets:
        try:
            yield from read_sheet(name, sheet, options, profile)
        except Unreadable as error:
            label = label_of(name, sheet.name)
            problem = Problem(label, error.row, error.column, error.cause, error.fix)
            (tableless if isinstance(error, NoHeader) else intake.problems).append(problem)
    if len(tableless) == len(sheets):
        intake.problems += tableless
    else:
        intake.warnings += [f"{p.file} was not read: {p.cause}." for p in tableless]


def has_content(sheet: Sheet) -> bool:
    return not all(column.blank().all() for column in sheet.columns)


def sheets_of(path: Path, options: Options, intake: Intake) -> list[Sheet]:
    """By content first: exports are often named .xls or .csv whatever they hold."""
    with path.open("rb") as file:
        signature = file.read(4)
    if signature in _WORKBOOK_SIGNATURES:
        if path.stat().st_size > limits.WORKBOOK_BYTES:
            cause = f"it is over the limit of {limits.WORKBOOK_BYTES >> 20} MB for a workbook"
            raise Unreadable(cause, "split it, or save it as CSV")
        # Loaded late: most ingests have no workbook.
        from fleetrisk.intake.formats.workbooks import read_workbook

        return read_workbook(path)
    if signature == b"PAR1" or path.suffix.lower() == ".parquet":
        return [read_parquet(path)]
    text = open_text(path, options.encoding)
    intake.warnings += text.warnings()
    if path.suffix.lower() in _JSON_LINES or signature.startswith(b'{"'):
        return [read_json_lines(text)]
    return [read_delimited(text)]
