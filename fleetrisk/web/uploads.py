"""Files on their way into the store: held aside, read without storing, and then confirmed."""

import datetime as dt
import re
import secrets
import shutil
import tempfile
from collections.abc import Callable, Sequence
from dataclasses import asdict, dataclass, field
from pathlib import Path
from threading import Lock
from typing import Any, Generic, TypeVar

from werkzeug.datastructures import FileStorage

from fleetrisk.api import Fleet
from fleetrisk.api.browsing import StoreHeld
from fleetrisk.errors import BatchRefused, FleetRiskError, Problem
from fleetrisk.web.assessor import Assessment
from fleetrisk.web.column_names import free_name, kept_profile

Waiting = TypeVar("Waiting", bound="Upload")
_LONGEST_STEM = 50
# No file that is sent keeps a name that starts with a dot.
_NEW_PROFILE = ".profile.toml"


@dataclass
class Upload:
    """Its files and options never change, so what is confirmed is what was shown."""

    owner: str | None
    options: dict[str, Any]
    token: str = field(default_factory=lambda: secrets.token_hex(16))
    # The folder goes when the upload does.
    _holding: tempfile.TemporaryDirectory[str] = field(
        default_factory=lambda: tempfile.TemporaryDirectory(prefix="fleetrisk-upload-")
    )
    profile: Path | None = None
    # The name to keep it under, if the sender has made it by naming columns.
    new_profile: str | None = None
    # What the latest reading or storing gave: a summary, or else why there is none.
    summary: dict[str, Any] | None = None
    problems: Sequence[Problem] = ()
    failure: str | None = None
    confirmed_name: str = ""
    refresh: Assessment | None = None

    @property
    def folder(self) -> Path:
        return Path(self._holding.name)

    @property
    def files(self) -> list[Path]:
        return sorted(path for path in self.folder.iterdir() if path.name != _NEW_PROFILE)

    @property
    def is_stored(self) -> bool:
        return self.summary is not None and not self.summary["dry_run"]

    @property
    def would_change(self) -> bool:
        found = self.summary or {}
        keys = ("added", "quarantined", "repaired", "retracts", "layouts", "mended")
        changes = [found.get(key) for key in keys]
        changes += [file["is_new"] for file in found.get("set_aside", ())]
        changes += [file["corrected"] for file in found.get("files", ())]
        return any(changes) and not self.is_stored

    @property
    def misunderstood(self) -> str | None:
        """The first file whose fault is in what its columns or its words mean.

        The fix of the one shows its grid, and that of the other names a profile's words.
        """
        asking = (each for each in self.problems if "\n" in each.fix or "[words]" in each.fix)
        return next((self.as_sent(each.file) for each in asking), None)

    def take_profile(self, name: str, text: str) -> None:
        self.new_profile, self.profile = name, self.folder / _NEW_PROFILE
        self.profile.write_text(text, encoding="utf-8")

    def take(self, files: Sequence[FileStorage]) -> None:
        for file in files:
            path = self.folder / safe_name(file.filename or "")
            if path.exists():
                raise FleetRiskError(f"Two of the files are called {path.name}. Rename one.")
            file.save(path)

    def take_from(self, earlier: "Upload") -> None:
        for path in earlier.files:
            shutil.copyfile(path, self.folder / path.name)

    def as_sent(self, text: str) -> str:
        """Messages name a file as its sender does, without the folder that it is held in."""
        return text.replace(str(self.folder / "_")[:-1], "")

    def shown_problems(self, most: int) -> list[dict[str, Any]]:
        """Without the lines of a fix that name a draft profile on the server."""
        return [
            {k: self.as_sent(v) if isinstance(v, str) else v for k, v in asdict(problem).items()}
            | {"fix": self.as_sent(problem.fix.partition("\n")[0])}
            for problem in self.problems[:most]
        ]

    def read(self, fleet: Fleet) -> None:
        self._attempt(lambda: self._tried(fleet))

    def store(self, fleet: Fleet) -> bool:
        """Whether a batch was added. The files are kept, so that each record's source can be
        opened later. The caller lets one upload be stored at a time."""
        if self.summary is None or self.is_stored:
            return False
        now = dt.datetime.now(dt.UTC)
        kept = fleet.path / "uploads" / f"{now:%Y%m%d-%H%M%S}-{self.token[:4]}"
        kept.mkdir(parents=True)
        copies = [Path(shutil.copyfile(path, kept / path.name)) for path in self.files]
        self._attempt(lambda: self._stored(fleet, copies))
        has_batch = bool(self.summary and self.summary["batch"])
        if not (has_batch and copies):
            shutil.rmtree(kept)
        return has_batch

    def apply(self, fleet: Fleet, files: list[Path]) -> dict[str, Any]:
        return self._ingest(fleet, files, dry_run=False)

    def _ingest(self, fleet: Fleet, files: list[Path], *, dry_run: bool) -> dict[str, Any]:
        options: dict[str, Any] = self.options | {"profile": self.profile}
        return fleet.ingest(files, **options, dry_run=dry_run)

    def _tried(self, fleet: Fleet) -> dict[str, Any]:
        return self._ingest(fleet, self.files, dry_run=True)

    def _stored(self, fleet: Fleet, files: list[Path]) -> dict[str, Any]:
        if self.new_profile and self.profile:
            text = self.profile.read_text(encoding="utf-8")
            self.profile = kept_profile(fleet, free_name(fleet, self.new_profile, text))
            self.profile.parent.mkdir(exist_ok=True)
            self.profile.write_text(text, encoding="utf-8")
        return self.apply(fleet, files)

    def _attempt(self, work: Callable[[], dict[str, Any]]) -> None:
        summary, self.problems = None, ()
        try:
            summary = work()
            self.problems = [Problem(**problem) for problem in summary.get("problems", ())]
        except BatchRefused as refusal:
            self.problems = refusal.problems
        except StoreHeld as held:
            self.failure = f"The store is held by {held.holder}. Try again when that is done."
        except FleetRiskError as error:
            self.failure = str(error)
        self.summary = summary


def safe_name(sent: str) -> str:
    """The sender's name for a file, less anything that a file system would act on."""
    name = re.split(r"[/\\]", sent)[-1]
    name = "".join(c if c.isprintable() and c not in '<>:"|?*' else "_" for c in name)
    path = Path(name.strip(". ") or "upload")
    return path.stem[:_LONGEST_STEM] + path.suffix[:10]


class Held(Generic[Waiting]):
    """The latest, each for its sender alone."""

    def __init__(self, most: int) -> None:
        self._held: dict[str, Waiting] = {}
        self._most, self._lock = most, Lock()

    def hold(self, upload: Waiting) -> None:
        with self._lock:
            self._held[upload.token] = upload
            if len(self._held) > self._most:
                del self._held[next(iter(self._held))]

    def find(self, token: str, owner: str | None) -> Waiting | None:
        upload = self._held.get(token)
        return upload if upload and upload.owner == owner else None
