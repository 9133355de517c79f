"""Paths → sources: which files to read, and which reader each needs."""

import hashlib
import os
from collections.abc import Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, field, replace
from pathlib import Path

from fleetrisk.errors import Problem, listed, nearest
from fleetrisk.intake import limits
from fleetrisk.intake.formats.opening import TABLE_ENDINGS, sheets_of
from fleetrisk.intake.layout.header import NoHeader
from fleetrisk.intake.options import Options
from fleetrisk.intake.profile_drafts import DRAFT_ENDING, help_with
from fleetrisk.intake.profiles import Profile
from fleetrisk.intake.records.particulars import ENGINE_TOTALS
from fleetrisk.intake.records.reading import read_sheet
from fleetrisk.intake.sheet import Misunderstood, Sheet, Unreadable
from fleetrisk.intake.text_files import open_text
from fleetrisk.intake.toml_files import read_toml
from fleetrisk.model.catalogue import Catalogue
from fleetrisk.model.records import columns_of
from fleetrisk.model.tables import CATALOGUE, RememberedLayout, Source, catalogue_table, label_of
from fleetrisk.progress import Progress

_READ_IN_FOLDERS = {".toml", *TABLE_ENDINGS}


@dataclass
class Intake:
    sources: list[Source] = field(default_factory=list)
    # Faults of whole files, which no quarantine can hold.
    problems: list[Problem] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    # The layouts that the store remembers, oldest first.
    layouts: list[RememberedLayout] = field(default_factory=list)


def find_files(paths: Iterable[Path], intake: Intake, leave: Iterable[Path] = ()) -> list[Path]:
    """Named files, and the record files under named folders, each once and in a fixed order."""
    left = {path.resolve() for path in leave}
    found: dict[Path, Path] = {}
    passed_over = []
    for path in paths:
        if path.is_dir():
            for file in _walk(path, left, intake):
                if file.suffix.lower() in _READ_IN_FOLDERS and not file.name.endswith(DRAFT_ENDING):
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


def _as_text(name: str) -> str:
    """A file's name that is not valid text is still a name that the store must hold."""
    return name.encode(errors="replace").decode()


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
        name = _as_text(str(path))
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
    intake.warnings[:] = map(_as_text, intake.warnings)
    intake.problems[:] = [replace(p, file=_as_text(p.file)) for p in intake.problems]

    known = {c.name for s in intake.sources if s.kind != CATALOGUE for c in columns_of(s.kind)}
    known |= set(ENGINE_TOTALS.values()) if "life_limit" in known else set()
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

    sheets = sheets_of(path, options.encoding, intake.warnings)
    if not sheets:
        raise Unreadable("it is empty", "send it again, or take it out of the batch")
    tableless: list[tuple[Sheet, Unreadable]] = []
    for sheet in sheets:
        try:
            yield from list(read_sheet(name, sheet, options, profile))
        except NoHeader as error:
            tableless.append((sheet, error))
        except Unreadable as error:
            intake.problems.append(_problem(name, sheet, error, options))
    if len(tableless) == len(sheets):
        intake.problems += [_problem(name, sheet, error, options) for sheet, error in tableless]
    else:
        intake.warnings += [
            f"{label_of(name, s.name)} was not read: {e.cause}." for s, e in tableless
        ]


def _problem(name: str, sheet: Sheet, error: Unreadable, options: Options) -> Problem:
    fix = error.fix
    if isinstance(error, Misunderstood):
        fix += ".\n" + help_with(name, sheet, options)
    return Problem(label_of(name, sheet.name), error.row, error.column, error.cause, fix)
