"""What a user asks of an ingest."""

import json
from dataclasses import asdict, dataclass
from pathlib import Path

from fleetrisk.intake.options import Options


@dataclass(frozen=True)
class Request:
    options: Options
    profile: str | None = None
    correct: bool = False
    quarantine: bool = False
    dry_run: bool = False
    # For an inbox: files already stored are not read again, and it may be empty.
    only_unseen: bool = False
    leave: tuple[Path, ...] = ()

    @property
    def options_as_stored(self) -> str:
        options = {**asdict(self.options), "profile": self.profile}
        return json.dumps({name: value for name, value in options.items() if value})
