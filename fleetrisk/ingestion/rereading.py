"""Reading a stored file again as it was read then, to see whether this release agrees."""

import shlex
from dataclasses import dataclass, replace
from pathlib import Path, PureWindowsPath

from fleetrisk.errors import FleetRiskError, counted
from fleetrisk.ingestion.delivery import Arrival, read_each
from fleetrisk.ingestion.differences import differences, refusal_in_words
from fleetrisk.ingestion.request import Request
from fleetrisk.intake.files import Intake
from fleetrisk.intake.profiles import shipped_profiles
from fleetrisk.model.tables import Source
from fleetrisk.progress import silent
from fleetrisk.sql import Session
from fleetrisk.store.events import Events
from fleetrisk.store.folder import StoreFolder
from fleetrisk.store.readings import Reading, as_stored, count_withdrawn, held_rows_of
from fleetrisk.version import code_version


@dataclass(frozen=True)
class Rereading:
    """A stored file as this release reads it under some request."""

    reading: Reading
    arrival: Arrival
    request: Request

    def differences(self, session: Session, stored: list[Source] | None = None) -> list[str]:
        """`stored` spares fetching the stored rows, where the caller has them."""
        if self.arrival.refusal:
            return [f"it would be refused, because {refusal_in_words(self.arrival.refusal)}"]
        stored = stored or as_stored(session, self.reading, self.arrival.name)
        return differences(
            session, stored, self.arrival.sources, held_rows_of(session, self.reading)
        )

    def notice(self, events: Events, found: list[str]) -> str:
        """What differs, and the command that takes the new reading."""
        is_earlier = self.reading.last.read_by != code_version()
        sentences = [
            f"{self.arrival.name} was stored in batch {self.reading.batch}"
            f"{' by an earlier release' if is_earlier else ''}, and that reading stands.",
            f"{'This release' if is_earlier else 'This ingest'} reads it differently:"
            f" {'; '.join(found)}.",
        ]
        if withdrawn := count_withdrawn(events.session, self.reading):
            sentences.append(
                f"A new reading would bring back {counted(withdrawn, 'record')} of it that had"
                " been retracted or corrected."
            )
        if self.arrival.refusal:
            sentences.append(
                "Settle what the refusal asks, and give --correct to read it afresh and replace"
                " the earlier reading. A mended copy is another file and replaces nothing, so"
                " ingest it first, and then withdraw the stored reading:"
                f"\n  {retraction_command(self.reading, events.folder)}"
                "\nTo see what the refusal asks:"
            )
        else:
            sentences.append("Give --correct to read it afresh and replace the earlier reading:")
        # With --quarantine, no single row can keep the rest of the new reading out.
        advice = replace(self.request, correct=True, quarantine=not self.arrival.refusal)
        return f"{' '.join(sentences)}\n  {advice.command(self.arrival.path, events.folder.path)}"


def retraction_command(reading: Reading, folder: StoreFolder) -> str:
    """The command that withdraws this reading alone, from any folder."""
    stored = reading.last
    words = ["fleetrisk", "store", "retract", str(stored.batch), "--file", stored.path]
    return shlex.join([*words, "--reason", "misread", "--store", str(folder.path.absolute())])


def reread(folder: StoreFolder, reading: Reading, path: Path, known: Intake) -> Rereading:
    """With the options that it was stored with. Raises `FleetRiskError` if they cannot be used."""
    request = Request.of_stored_options(reading.last.options)
    if request.profile and request.profile not in shipped_profiles():
        found = next(filter(Path.is_file, places_to_look(folder, request.profile)), None)
        if found is None:
            raise FleetRiskError(f"its profile, {request.profile}, is no longer there")
        request = replace(request, profile=str(found))
    return read_under(request, reading, path, known)


def read_under(request: Request, reading: Reading, path: Path, known: Intake) -> Rereading:
    """`known` has what the readers are told of the store: its layouts and its names."""
    intake = Intake(layouts=known.layouts, stored_names=known.stored_names)
    delivery = read_each([path], request, intake, silent)
    (arrival,) = delivery.arrivals
    arrival.problems += delivery.problems
    return Rereading(reading, arrival, request)


def places_to_look(folder: StoreFolder, recorded: str) -> list[Path]:
    """The recorded path; and, for an upload, its place in a store that may have moved since."""
    names = PureWindowsPath(recorded).parts[-3:]
    is_upload = len(names) == 3 and names[0] == folder.uploads.name
    return [folder.path.joinpath(*names)] * is_upload + [Path(recorded)]
