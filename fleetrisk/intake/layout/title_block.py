"""What a title block says of the engine and the date, once rival entries are weighed."""

from __future__ import annotations

from dataclasses import dataclass, replace

from fleetrisk.intake.layout.labels import UNLABELLED, Entry
from fleetrisk.intake.layout.stations import station_in
from fleetrisk.intake.sheet import Unreadable, plain

_OF_AN_ENGINE = ("engine", "tsn", "csn", "position", "model", "rating")


@dataclass(frozen=True)
class Title:
    entries: tuple[Entry, ...] = ()
    first_row: int = 1
    # The positions of blank rows, which part one engine's block from the next.
    gaps: tuple[int, ...] = ()
    # It says that the parts are life-limited, and speaks of no other kind of control.
    is_of_lives: bool = False

    def candidates(self, name: str) -> list[Entry]:
        """The different values that have the best claim to this name."""
        entries = [entry for entry in self.entries if entry.name == name]
        if name == "engine":
            entries += [replace(entry, rank=1) for entry in self._engine_serials()]
        best = min((entry.rank for entry in entries), default=0)
        return list({plain(e.text): e for e in reversed(entries) if e.rank == best}.values())[::-1]

    def value(self, name: str) -> Entry | None:
        found = self.candidates(name)
        if len(found) > 1 and found[0].rank != UNLABELLED:
            fixes = {
                "date": "give the day on which the figures stood with --set date=...",
                "engine": "give each row its engine, or each engine a sheet",
                "aircraft": "give each row its aircraft, or each aircraft a sheet",
            }
            raise Unreadable(
                f"the title block gives {name} twice: {plain(found[0].text)!r} and"
                f" {plain(found[1].text)!r}",
                fixes.get(name, f"give each row its {name}, or delete the one that does not apply"),
                self.first_row + found[1].position,
                name,
            )
        return found[0] if len(found) == 1 else None

    def _block(self, entry: Entry) -> int:
        return sum(gap < entry.position for gap in self.gaps)

    def _engine_serials(self) -> list[Entry]:
        """A bare "S/N" is the engine's, unless it stands among the aircraft's particulars."""
        aircraft = {plain(entry.text) for entry in self.entries if entry.name == "msn"}
        serials = []
        for entry in self.entries:
            if entry.name == "serial" and plain(entry.text) not in aircraft:
                near = {e.name for e in self.entries if self._block(e) == self._block(entry)}
                is_aircrafts = any(name.startswith("aircraft") for name in near)
                if not is_aircrafts or near & {"model", "part number", "msn", "tsn", "csn"}:
                    serials.append(entry)
        return serials

    def by_engine(self) -> dict[str, Title]:
        """A title block for each engine that this one names."""
        engines = self.candidates("engine")
        if len(engines) < 2:
            return {plain(engine.text): self for engine in engines}
        shared = [e for e in self.entries if e.name not in (*_OF_AN_ENGINE, "serial")]
        own: dict[Entry, list[Entry]] = {
            engine: [replace(engine, name="engine")] for engine in engines
        }
        for entry in self.entries:
            if entry.name in _OF_AN_ENGINE[1:]:
                own[min(engines, key=lambda e: self._distance(entry, e, engines))].append(entry)
        return {plain(e.text): replace(self, entries=(*shared, *own[e])) for e in engines}

    def _distance(self, entry: Entry, engine: Entry, engines: list[Entry]) -> tuple[int, ...]:
        if entry.station and any(each.station for each in engines):
            return (entry.station != engine.station,)
        if len({each.position for each in engines}) == 1:
            return (abs(entry.place - engine.place), entry.place < engine.place)
        # One under another: each engine's block is laid out as the first is.
        lead = engines[0].position - min(
            e.position
            for e in self.entries
            if e.name in (*_OF_AN_ENGINE, "serial") and self._block(e) == self._block(engines[0])
        )
        below = entry.position - (engine.position - lead)
        return (self._block(entry) != self._block(engine), below < 0, abs(below))

    def station(self) -> str | None:
        stations = {station_in(entry.text) for entry in self.entries if entry.name == "position"}
        stations |= {entry.station for entry in self.entries if entry.name == "engine"}
        stations.discard(None)
        return stations.pop() if len(stations) == 1 else None

    def followed_by(self, later: Title) -> Title:
        """The title block for the records below a later one, which may name another engine."""
        engines = later.by_engine()
        known = self.by_engine()
        # A bare serial further down is more often a module's than another engine's.
        is_named = any(e.name == "engine" for e in later.entries) or (
            engines and later.candidates("model")
        )
        if not is_named or engines.keys() == known.keys():
            named = {entry.name for entry in self.entries}
            news = [
                e
                for e in later.entries
                if e.name == "date" and e.rank < UNLABELLED - 1 and is_named
            ]
            news += [e for e in later.entries if e.name in ("aircraft", "month")]
            news += [e for e in later.entries if e.name == "date" and "date" not in named]
            return self._with(news, {entry.name for entry in news})
        before = known.get(next(iter(engines))) if len(engines) == 1 else None
        entries = [e for e in later.entries if e.name != "date" or e.rank < UNLABELLED - 1]
        names = {entry.name for entry in entries}
        if before:
            return before
        return replace(self._with(entries, {*names, *_OF_AN_ENGINE, "serial"}), gaps=later.gaps)

    def _with(self, entries: list[Entry], dropped: set[str]) -> Title:
        kept = [entry for entry in self.entries if entry.name not in dropped]
        return replace(self, entries=(*kept, *entries))
