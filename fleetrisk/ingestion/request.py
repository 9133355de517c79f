"""What a user asks of an ingest."""

import json
import shlex
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Self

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

    @classmethod
    def of_stored_options(cls, text: str) -> Self:
        given = json.loads(text)
        profile = given.pop("profile", None)
        return cls(Options(**given | {"ignore": tuple(given.get("ignore", ()))}), profile)

    def command(self, path: Path, store: Path) -> str:
        """The command that ingests a file in this way, from any folder."""
        words = ["fleetrisk", "ingest", str(path.absolute())]
        for name, value in json.loads(self.options_as_stored).items():
            if isinstance(value, dict):
                value = [f"{column}={text}" for column, text in value.items()]
            elif name == "profile" and Path(value).is_file():
                value = str(Path(value).absolute())
            for each in value if isinstance(value, list) else [value]:
                words += [f"--{name.replace('_', '-')}", each]
        words += ["--correct"] * self.correct + ["--quarantine"] * self.quarantine
        return shlex.join([*words, "--store", str(store.absolute())])
