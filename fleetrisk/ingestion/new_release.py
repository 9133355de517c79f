"""The daily job's check, once for each release, of the files that earlier releases stored."""

from collections.abc import Iterator
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any

from fleetrisk.errors import FleetRiskError
from fleetrisk.ingestion.delivery import digest_if_readable, names_in_store
from fleetrisk.ingestion.request import Request
from fleetrisk.ingestion.rereading import Rereading, places_to_look, read_under, reread
from fleetrisk.intake.files import Intake
from fleetrisk.intake.options import Options
from fleetrisk.progress import Progress
from fleetrisk.store.events import open_events
from fleetrisk.store.folder import StoreDamaged, StoreFolder, read_json, write_json
from fleetrisk.store.readings import Reading, standing_readings
from fleetrisk.store.remembered import live_layouts
from fleetrisk.version import code_version

# Files are read while the store is free, and then compared this many at a time.
_FILES_AT_ONCE = 20


class ReleaseCheck:
    """What has been checked is noted outside the hash chain. If that is lost, it is done again."""

    def __init__(self, folder: StoreFolder) -> None:
        self._folder = folder
        self._checked: set[str] = set()
        self._has_news = False
        self._digest_of = cache(digest_if_readable)
        with suppress(StoreDamaged, TypeError, KeyError):
            noted = read_json(folder.checked_file)
            if noted and noted["code_version"] == code_version():
                self._checked = set(map(str, noted["checked"]))

    def run(self, in_inbox: dict[str, Path], progress: Progress) -> list[dict[str, Any]]:
        """Each stored file that now reads differently, with a `notice` that says what to do.

        `in_inbox` has the inbox's files by SHA-256. Others are sought where they were stored from.
        """
        with open_events(self._folder, "daily") as events:
            readings, layouts = standing_readings(events.session), live_layouts(events.session)
        known = Intake(layouts=layouts, stored_names=names_in_store(self._folder))
        due = [
            (reading, path)
            for reading in readings
            if reading.last.read_by != code_version() and _key(reading) not in self._checked
            if (path := in_inbox.get(reading.last.sha256) or self._find(reading))
        ]
        notices: list[dict[str, Any]] = []
        for start in range(0, len(due), _FILES_AT_ONCE):
            progress("Reading stored files with this release", start, len(due))
            notices += self._compare(due[start : start + _FILES_AT_ONCE], known)
        self._checked |= {_key(reading) for reading, _ in due}
        self._has_news = bool(due)
        return notices

    def note_as_told(self) -> None:
        if self._has_news:
            noted = {"code_version": code_version(), "checked": sorted(self._checked)}
            write_json(self._folder.checked_file, noted)

    def _find(self, reading: Reading) -> Path | None:
        for recorded in dict.fromkeys(each.path for each in reading.files):
            for path in places_to_look(self._folder, recorded):
                with suppress(OSError):
                    may_be_it = reading.last.bytes in (None, path.stat().st_size)
                    if may_be_it and self._digest_of(path) == reading.last.sha256:
                        return path
        return None

    def _compare(self, due: list[tuple[Reading, Path]], known: Intake) -> Iterator[dict[str, Any]]:
        rereadings = []
        for reading, path in due:
            try:
                rereadings.append(self._best_rereading(reading, path, known))
            except FleetRiskError as error:
                notice = (
                    f"{path} was stored in batch {reading.batch} by an earlier release, and it is"
                    f" not known whether this one reads it alike: {str(error).rstrip('.')}. To find"
                    " out, ingest it with its profile and --dry-run."
                )
                yield {"file": str(path), "batch": reading.batch, "notice": notice}
        with open_events(self._folder, "daily") as events:
            for each in rereadings:
                if found := each.differences(events.session):
                    notice = each.notice(events, found)
                    yield {"file": each.arrival.name, "batch": each.reading.batch, "notice": notice}

    def _best_rereading(self, reading: Reading, path: Path, known: Intake) -> Rereading:
        """With its own options; or with none, if those are refused and it now needs none."""
        rereading = reread(self._folder, reading, path, known)
        unaided = Request(Options())
        if rereading.arrival.refusal and rereading.request != unaided:
            plain = read_under(unaided, reading, path, known)
            return rereading if plain.arrival.refusal else plain
        return rereading


def _key(reading: Reading) -> str:
    return f"{reading.last.sha256} {reading.last.options}"
