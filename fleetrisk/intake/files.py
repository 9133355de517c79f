"""Paths → sources: which files to read, and which reader each needs."""

import hashlib
import os
from collections.abc import Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, field, replace
from functools import partial
from pathlib import Path

from fleetrisk.errors import Problem, listed, nearest
from fleetrisk.intake import limits
from fleetrisk.intake.formats.opening import TABLE_ENDINGS, sheets_of
from fleetrisk.intake.known_names import LookUp, NotYetKnown, StoredNames, look_up, not_yet
from fleetrisk.intake.layout.header import NoHeader
from fleetrisk.intake.options import Options
from fleetrisk.intake.profile_drafts import DRAFT_ENDING, help_with
from fleetrisk.intake.profiles import Profile
from fleetrisk.intake.records.particulars import ENGINE_TOTALS
from fleetrisk.intake.records.reading import read_sheet
from fleetrisk.intake.records.workbook_engines import refuse_one_name_for_workbook
from fleetrisk.intake.remembered import read_or_recall, taught_by
from fleetrisk.intake.sheet import Misunderstood, Sheet, Unreadable
from fleetrisk.intake.text_files import open_text
from fleetrisk.intake.toml_files import read_toml
from fleetrisk.intake.unread.search import require_no_news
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
    stored_names: StoredNames = lambda texts: []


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
    opened = []
    for done, path in enumerate(files):
        progress("Reading files", done, len(files))
        file = _File(path, _as_text(str(path)), options, profile, intake)
        try:
            file.read()
        except Unreadable as error:
            intake.problems.append(
                Problem(file.name, error.row, error.column, error.cause, error.fix)
            )
        except OSError as error:
            intake.problems.append(_cannot_open(file.name, error))
        else:
            opened.append(file)
    batch = [*intake.sources, *(source for file in opened for source in file.sources)]
    for file in opened:
        file.finish(partial(look_up, stored=intake.stored_names, batch=batch))
    progress("Reading files", len(files), len(files))
    intake.warnings[:] = map(_as_text, intake.warnings)
    intake.problems[:] = [replace(p, file=_as_text(p.file)) for p in intake.problems]

    known = {c.name for s in intake.sources if s.kind != CATALOGUE for c in columns_of(s.kind)}
    known |= set(ENGINE_TOTALS.values()) if "life_limit" in known else set()
    for name in options.set:
        if known and name not in known:
            fix = f"use {nearest(name, known) or 'one of ' + listed(sorted(known), 20)}"
            intake.problems.append(Problem("--set", None, name, "no file takes this column", fix))


@dataclass
class _File:
    """One file, whose logs may have to wait for the names that the rest of the batch gives."""

    path: Path
    name: str
    options: Options
    profile: Profile | None
    intake: Intake
    digest: str = ""
    sources: list[Source] = field(default_factory=list)
    waiting: list[Sheet] = field(default_factory=list)
    tableless: list[tuple[Sheet, Unreadable]] = field(default_factory=list)
    has_a_table: bool = False

    def read(self) -> None:
        before = self.path.stat()
        if not self.path.is_file() or before.st_size > limits.FILE_BYTES:
            cause = f"it is not a file within the limit of {limits.FILE_BYTES >> 30} GB"
            raise Unreadable(cause, "split it")
        with ThreadPoolExecutor(1) as aside:
            hashing = aside.submit(digest_of, self.path)
            if self.path.suffix.lower() == ".toml":
                self._read_catalogue()
            else:
                self._read_sheets()
        self.digest, after = hashing.result(), self.path.stat()
        if (after.st_size, after.st_mtime_ns) != (before.st_size, before.st_mtime_ns):
            raise Unreadable("it changed while it was read", "let it finish arriving")

    def _read_catalogue(self) -> None:
        catalogue, problems, lines = read_toml(self.path, Catalogue)
        self.intake.problems += problems
        if catalogue:
            self.intake.warnings += open_text(self.path, None).warnings()
            table = catalogue_table(catalogue, lambda key, place: lines.get((key, place)))
            self.sources.append(Source(self.name, None, CATALOGUE, table))

    def _read_sheets(self) -> None:
        encoding = self.options.encoding or (self.profile.encoding if self.profile else None)
        sheets = sheets_of(self.path, encoding, self.intake.warnings)
        if not sheets:
            raise Unreadable("it is empty", "send it again, or take it out of the batch")
        refuse_one_name_for_workbook(sheets, self.options, self.profile)
        for sheet in sheets:
            try:
                self._read_sheet(sheet, not_yet)
            except NotYetKnown:
                self.waiting.append(sheet)

    def _read_sheet(self, sheet: Sheet, names: LookUp) -> None:
        layouts = self.intake.layouts
        read = partial(read_sheet, self.name, sheet, self.options, look_up=names)
        try:
            if self.profile is None:
                reading = read_or_recall(read, sheet, layouts, self.options.kind)
            else:
                reading = read(self.profile)
                for source in reading.sources[:1]:
                    source.taught = taught_by(self.profile, self.options, reading.headings, layouts)
        except NoHeader as error:
            self.tableless.append((sheet, error))
            return
        except Unreadable as error:
            self._refuse(sheet, error)
        else:
            self.sources += reading.sources
        self.has_a_table = True

    def finish(self, names: LookUp) -> None:
        for sheet in self.waiting:
            self._read_sheet(sheet, names)
        for sheet, error in self.tableless:
            if self.has_a_table:
                self._pass_over(sheet, error)
            else:
                self._refuse(sheet, error)
        for source in self.sources:
            source.sha256 = self.digest
        self.intake.sources += self.sources

    def _pass_over(self, sheet: Sheet, why: Unreadable) -> None:
        """A workbook's cover or index is no reason to refuse it, unless it reports on a part."""
        label = label_of(self.name, sheet.name)
        if (sheet.name or "").casefold() not in map(str.casefold, self.options.ignore):
            try:
                require_no_news(sheet, self.sources, self.options)
            except Unreadable as error:
                fix = f"{why.fix}. Only if the sheet has no records, give --ignore {sheet.name!r}"
                self._refuse(
                    sheet, Misunderstood(f"{why.cause}, and {error.cause}", fix, error.row)
                )
                return
        self.intake.warnings.append(f"{label} was not read: {why.cause}.")

    def _refuse(self, sheet: Sheet, error: Unreadable) -> None:
        fix = error.fix
        if isinstance(error, Misunderstood):
            fix += ".\n" + help_with(self.name, sheet, self.options, self.intake.layouts)
        label = label_of(self.name, sheet.name)
        self.intake.problems.append(Problem(label, error.row, error.column, error.cause, fix))
