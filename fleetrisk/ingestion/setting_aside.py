"""Which of a batch's refused files are set aside, and which that were set aside it mends."""

from dataclasses import asdict, dataclass, field
from pathlib import PureWindowsPath
from typing import Any

import pyarrow as pa

from fleetrisk.errors import counted, listed
from fleetrisk.ingestion.delivery import Arrival
from fleetrisk.ingestion.differences import refusal_in_words
from fleetrisk.ingestion.loose_dates import LooseDate, dates_in, has_most_of
from fleetrisk.ingestion.offers import Offer
from fleetrisk.ingestion.request import Request
from fleetrisk.intake.loose_words import MOST_WORDS, words_in
from fleetrisk.sql import Scripts, Session
from fleetrisk.store import set_aside
from fleetrisk.store.set_aside import SetAside
from fleetrisk.store.spelling import SPELLING

SQL = Scripts(__file__, "setting_aside.sql")
_MOST_PROBLEMS = 20


@dataclass
class _Refused:
    """A file that this batch sets aside."""

    offer: Offer
    words: list[str]
    dates: set[LooseDate]
    # Earlier versions of it, whose place it takes.
    replaces: list[SetAside] = field(default_factory=list)


class SettingAside:
    """Reads the views that a `Sifter` leaves. `stored` has each file that the batch stores."""

    def __init__(
        self, session: Session, refused: list[Offer], stored: dict[int, Offer], request: Request
    ) -> None:
        self._session, self._request = session, request
        self._ever = set_aside.ever_set_aside(session)
        self._new: list[_Refused] = []
        # Each file that is mended, and the number of the table that mends it.
        self._mended: dict[SetAside, int] = {}
        # For the summary of the ingest.
        self.described: list[dict[str, Any]] = []
        self.warnings: list[str] = []

        # A file that has come again as it was is not mended by a namesake.
        came_again = {earlier for offer in refused for earlier in self._earlier(offer.arrival)}
        self._open = [each for each in self._ever if each.is_waiting and each not in came_again]
        for earlier in self._ever:
            if earlier.is_waiting:
                self._find_mending(earlier, stored)
        for offer in refused:
            self._take(offer)

    @property
    def mended(self) -> list[str]:
        return [earlier.path for earlier in self._mended]

    @property
    def has_news(self) -> bool:
        return bool(self._new or self._mended)

    @property
    def leaves_any_waiting(self) -> bool:
        still = any(each.is_waiting and each not in self._mended for each in self._ever)
        return still or bool(self._new)

    def insert(self) -> None:
        session = self._session
        for earlier, by_file in self._mended.items():
            set_aside.mark_mended(session, earlier.file, by_file)
        for refused in self._new:
            arrival, problems = refused.offer.arrival, refused.offer.refusal
            lines = [str(problem) for problem in problems[:_MOST_PROBLEMS]]
            if more := len(problems) - len(lines):
                lines.append(f"And {counted(more, 'more problem')}.")
            cause = refusal_in_words(problems)
            if arrival.is_catalogue:
                cause += ". No limit or directive in it is applied"
            if len(refused.words) == MOST_WORDS:
                cause += ". It is too large for every serial in it to be flagged"
            file = set_aside.put_aside(
                session,
                arrival.name,
                _identity(arrival),
                cause,
                "\n".join(lines),
                refused.words,
                refused.dates,
            )
            for earlier in refused.replaces:
                set_aside.mark_mended(session, earlier.file, file)

    def _earlier(self, arrival: Arrival) -> list[SetAside]:
        """The times that this very file was set aside."""
        if digest := _identity(arrival):
            return [each for each in self._ever if each.sha256 == digest]
        return [each for each in self._ever if (each.sha256, each.path) == (None, arrival.name)]

    def _take(self, offer: Offer) -> None:
        arrival, earlier = offer.arrival, self._earlier(offer.arrival)
        if offer.stored_in:
            self.warnings.append(
                f"{arrival.name} is refused as it was given now, because"
                f" {refusal_in_words(offer.refusal)}. It was stored in batch {offer.stored_in},"
                " and that reading stands."
            )
            return
        is_waiting = any(each.is_waiting for each in earlier)
        # The same bytes need no second alert once they are settled. An empty file is empty anew.
        if not is_waiting and any(each.is_dismissed or each.sha256 for each in earlier):
            if not self._request.only_unseen:
                self.warnings.append(
                    f"{arrival.name} is still refused, because {refusal_in_words(offer.refusal)}."
                    " It was set aside before, and then dismissed or mended, so it raises no alert."
                )
            return
        digest = _identity(arrival)
        is_copy = digest and any(_identity(each.offer.arrival) == digest for each in self._new)
        is_new = not (is_waiting or is_copy)
        problems = [asdict(problem) for problem in offer.refusal[:_MOST_PROBLEMS]]
        self.described.append({"file": arrival.name, "is_new": is_new, "problems": problems})
        if is_new:
            words = words_in(arrival.path, self._request.options.encoding)
            dates = dates_in(arrival.path, self._request.options.encoding, words)
            versions = self._earlier_versions(arrival, words, dates)
            self._new.append(_Refused(offer, words, dates, versions))
            self.warnings.append(
                f"{arrival.name} {'would be' if self._request.dry_run else 'is'} set aside, and"
                f" nothing in it counts: {refusal_in_words(offer.refusal)}."
            )

    def _earlier_versions(
        self, arrival: Arrival, words: list[str], dates: set[LooseDate]
    ) -> list[SetAside]:
        """Those at its path whose names and dates it has too, as when it was half copied."""
        versions = []
        for each in self._open:
            if each.path == arrival.name and self._about(each) <= self._known_names(words):
                earlier_dates = set_aside.dates_of(self._session, each.file)
                if not earlier_dates or has_most_of(earlier_dates, dates):
                    versions.append(each)
        return versions

    def _find_mending(self, earlier: SetAside, stored: dict[int, Offer]) -> None:
        for file, offer in stored.items():
            if earlier.sha256 and offer.arrival.digest == earlier.sha256:
                self._mended[earlier] = file
                return
        name = PureWindowsPath(earlier.path).name
        for file, offer in stored.items() if earlier in self._open else ():
            # A file that the store had before is no mending of one that came after it.
            is_new = not offer.stored_in or not earlier.sha256
            is_namesake = is_new and PureWindowsPath(offer.arrival.name).name == name
            if is_namesake and self._takes_place_of(earlier, offer.arrival):
                self._mended[earlier] = file
                return

    def _takes_place_of(self, earlier: SetAside, namesake: Arrival) -> bool:
        """A feed may send each day's file under one name, and today's does not mend yesterday's."""
        about, dates = self._about(earlier), set_aside.dates_of(self._session, earlier.file)
        encoding = self._request.options.encoding
        words = words_in(namesake.path, encoding) if about or dates else []
        lacking = sorted(about - self._known_names(words))
        # Where the dates show that it is the same file, mending may have taken a row out of it.
        most_lacking = len(about) // 2 if dates else 0
        was = f"the file of that name which was set aside in batch {earlier.batch}"
        if len(lacking) > most_lacking:
            difference = f"it does not name {listed(lacking)}"
        elif dates and not has_most_of(dates, self._dates_of_stored(namesake, words)):
            difference = "it is of other dates"
        else:
            check = f" Check that it should not name {listed(lacking, 50)}, as that one did."
            self.warnings.append(
                f"{namesake.name} takes the place of {was}.{check if lacking else ''}"
            )
            return True
        self.warnings.append(
            f"{namesake.name} does not mend {was}, as {difference}. Send that file again, mended,"
            " or dismiss it with 'fleetrisk store retract'."
        )
        return False

    def _dates_of_stored(self, arrival: Arrival, words: list[str]) -> set[LooseDate]:
        """Its records' dates count too, in whatever way the file gives them."""
        tables = [source.table for source in arrival.sources if "date" in source.table.column_names]
        days = {day for table in tables for day in table["date"].unique().to_pylist() if day}
        written = dates_in(arrival.path, self._request.options.encoding, words)
        return written | {frozenset([day]) for day in days}

    def _about(self, earlier: SetAside) -> set[str]:
        """The known serials in it; or, if it has none, the engines and aircraft."""
        names = self._names_among(set_aside.words_of(self._session, earlier.file))
        return {name for name, is_serial in names if is_serial} or {name for name, _ in names}

    def _known_names(self, words: list[str]) -> set[str]:
        return {name for name, _ in self._names_among(words)}

    def _names_among(self, words: list[str]) -> list[tuple[Any, ...]]:
        session = self._session
        session.run(SPELLING["macros"])
        session.attach(words=pa.table({"word": pa.array(words, pa.string())}))
        return session.rows(SQL["known_names"])


def _identity(arrival: Arrival) -> str | None:
    """All empty files have one SHA-256, and dismissing one must not silence the others."""
    return None if arrival.length == 0 else arrival.digest
