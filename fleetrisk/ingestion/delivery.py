"""The files of one ingest, found and read before the store is held."""

from collections.abc import Collection
from contextlib import suppress
from dataclasses import dataclass, field, replace
from pathlib import Path

from fleetrisk.errors import FleetRiskError, Problem, listed
from fleetrisk.ingestion.request import Request
from fleetrisk.intake.files import Intake, digest_of, find_files, read_files
from fleetrisk.intake.known_names import Naming, StoredNames
from fleetrisk.intake.profiles import find_profile, load_profile
from fleetrisk.model.tables import CATALOGUE, Source
from fleetrisk.progress import Progress
from fleetrisk.store.events import open_events
from fleetrisk.store.folder import StoreFolder
from fleetrisk.store.lookups import namings
from fleetrisk.store.remembered import live_layouts
from fleetrisk.store.set_aside import SetAside, ever_set_aside


@dataclass
class Arrival:
    """One file, and what today's readers make of it."""

    path: Path
    # Its SHA-256, unless it cannot be opened.
    digest: str | None = None
    # Its length, unless it grew while the batch was read.
    length: int | None = None
    sources: list[Source] = field(default_factory=list)
    # Faults of the file or of one of its sheets, as opposed to those of single rows.
    problems: list[Problem] = field(default_factory=list)

    @property
    def name(self) -> str:
        return str(self.path).encode(errors="replace").decode()

    @property
    def is_catalogue(self) -> bool:
        kinds = [source.kind for source in self.sources]
        return self.path.suffix.lower() == ".toml" or CATALOGUE in kinds

    @property
    def refusal(self) -> list[Problem]:
        """Why it is refused whole, if it is. That includes having too many faulty rows to list."""
        of_rows = [problem for source in self.sources for problem in source.problems]
        is_refused = self.problems or any(problem.row is None for problem in of_rows)
        return [*self.problems, *of_rows] if is_refused else []


@dataclass
class Delivery:
    arrivals: list[Arrival]
    # Faults of the command itself, such as a path that leads nowhere.
    problems: list[Problem]
    warnings: list[str]
    # Files of an inbox that are stored already and were not read, by SHA-256.
    passed_over: dict[str, Path] = field(default_factory=dict)


def read_delivery(
    folder: StoreFolder, paths: list[Path], request: Request, progress: Progress
) -> Delivery:
    if folder.exists():
        folder.about()
    intake = Intake()
    profiles = [find_profile(request.profile)] if request.profile else []
    own = [folder.runs, folder.path / "reports", folder.path]
    files = find_files(paths, intake, [*own, *request.leave, *profiles])
    if not (files or intake.problems or (request.only_unseen and folder.exists())):
        raise FleetRiskError(
            f"There are no record files in {listed(map(str, paths))}. They end in .csv, .tsv,"
            " .xlsx, .xls, .ods, .pdf, .jsonl, .parquet or, for the catalogue, .toml."
        )
    is_retracted: dict[str, bool] = {}
    set_aside: list[SetAside] = []
    if folder.exists():
        with open_events(folder, "daily" if request.only_unseen else "ingest") as events:
            intake.layouts = live_layouts(events.session)
            intake.stored_names = names_in_store(folder)
            is_retracted = events.digests_seen()
            set_aside = ever_set_aside(events.session)

    passed_over = {}
    if request.only_unseen:
        digests = {path: digest_if_readable(path) or "" for path in files}
        if retracted := [str(path) for path in files if is_retracted.get(digests[path])]:
            intake.warnings.append(f"Not read again, as they were retracted: {listed(retracted)}.")
        passed_over = {digests[path]: path for path in files if digests[path] in is_retracted}
        # One that is set aside is tried again, until it is dismissed or another file mends it.
        settled = {each.sha256 for each in set_aside}
        settled -= {each.sha256 for each in set_aside if each.is_waiting}
        settled |= passed_over.keys()
        files = [path for path in files if digests[path] not in settled]
    delivery = read_each(files, request, intake, progress)
    delivery.passed_over = passed_over
    return delivery


def names_in_store(folder: StoreFolder) -> StoredNames:
    """For reading while the store is not held. It is opened only if a log asks."""

    def look_up(texts: Collection[str]) -> list[Naming]:
        with open_events(folder, "ingest") as events:
            return namings(events, texts)

    return look_up


def read_each(files: list[Path], request: Request, intake: Intake, progress: Progress) -> Delivery:
    """Read the files, and give each its own sources and problems."""
    profile = load_profile(find_profile(request.profile)) if request.profile else None
    arrivals = {each.name: each for each in (Arrival(path, length=_length(path)) for path in files)}
    options = replace(request.options, is_standing=request.only_unseen)
    read_files(files, options, profile, intake, progress)
    for source in intake.sources:
        arrivals[source.path].sources.append(source)
    of_no_file: list[Problem] = []
    for problem in intake.problems:
        arrival = _named_in(problem.file, arrivals)
        (arrival.problems if arrival else of_no_file).append(problem)
    for arrival in arrivals.values():
        sources = arrival.sources
        arrival.digest = sources[0].sha256 if sources else digest_if_readable(arrival.path)
        if arrival.length != _length(arrival.path):
            arrival.length = None
    return Delivery(list(arrivals.values()), of_no_file, intake.warnings)


def _named_in(label: str, arrivals: dict[str, Arrival]) -> Arrival | None:
    """A label is a file's name, with any sheet's in brackets. Either may have brackets too."""
    while label and label not in arrivals:
        label = label.rpartition(" [")[0]
    return arrivals.get(label)


def digest_if_readable(path: Path) -> str | None:
    with suppress(OSError):
        return digest_of(path) if path.is_file() else None
    return None


def _length(path: Path) -> int | None:
    with suppress(OSError):
        return path.stat().st_size
    return None
