"""The files of one ingest, found and read before the store is held."""

import os
from dataclasses import dataclass, field
from pathlib import Path

from fleetrisk.errors import FleetRiskError, listed
from fleetrisk.ingestion.request import Request
from fleetrisk.intake.files import Intake, digest_of, find_files, read_files
from fleetrisk.intake.profiles import find_profile, load_profile
from fleetrisk.progress import Progress
from fleetrisk.store.events import open_events
from fleetrisk.store.folder import StoreFolder
from fleetrisk.store.remembered import live_layouts
from fleetrisk.store.returning import format_1_digests


@dataclass
class Delivery:
    intake: Intake = field(default_factory=Intake)
    # Files that format 1 stored, by path and SHA-256. Each is read apart, since what today's
    # readers make of it may not count.
    old: dict[tuple[str, str], Intake] = field(default_factory=dict)
    # The length of each file that did not grow while the batch was read.
    lengths: dict[str, int] = field(default_factory=dict)


def read_delivery(
    folder: StoreFolder, paths: list[Path], request: Request, progress: Progress
) -> Delivery:
    delivery = Delivery()
    intake = delivery.intake
    profile_path = find_profile(request.profile) if request.profile else None
    profile = load_profile(profile_path) if profile_path else None
    own = [folder.runs, folder.path / "reports", folder.path]
    files = find_files(paths, intake, [*own, *request.leave, *filter(None, [profile_path])])
    if folder.exists():
        with open_events(folder, "daily" if request.only_unseen else "ingest") as events:
            intake.layouts = live_layouts(events.session)
            seen = events.digests_seen()
    if request.only_unseen and folder.exists():
        standing = {path: seen.get(digest_of(path)) for path in files}
        if retracted := [str(path) for path in files if standing[path]]:
            intake.warnings.append(f"Not read again, as they were retracted: {listed(retracted)}.")
        files = [path for path in files if standing[path] is None]
    elif not files and not intake.problems:
        raise FleetRiskError(
            f"There are no record files in {listed(map(str, paths))}. They end in .csv, .tsv,"
            " .xlsx, .xls, .ods, .pdf, .jsonl, .parquet or, for the catalogue, .toml."
        )
    before = _lengths(files)
    if files and folder.exists() and folder.began_in_format_1() and not request.only_unseen:
        with open_events(folder, "ingest") as events:
            old = format_1_digests(events.session)
        digests = {path: digest_of(path) for path in files if os.access(path, os.R_OK)}
        for path in filter(lambda path: digests[path] in old, digests):
            apart = delivery.old[_name(path), digests[path]] = Intake(layouts=intake.layouts)
            read_files([path], request.options, profile, apart, progress)
        files = [path for path in files if digests.get(path) not in old]
    read_files(files, request.options, profile, intake, progress)
    delivery.lengths = dict(before.items() & _lengths(files).items())
    return delivery


def _name(path: Path) -> str:
    return str(path).encode(errors="replace").decode()


def _lengths(files: list[Path]) -> dict[str, int]:
    return {_name(path): path.stat().st_size for path in files if path.is_file()}
