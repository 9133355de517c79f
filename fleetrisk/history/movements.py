"""Movements → stays, for parts, modules and engines alike.

The order of one day's movements depends on where the item then is, so they are replayed. Each turn
applies the next movement of every item at once: the loop is as long as the longest history.
"""

from dataclasses import dataclass

import numpy as np
import pyarrow as pa

from fleetrisk.arrays import Bools, Ints, begins_run, least_of_run
from fleetrisk.columns import Columns
from fleetrisk.sql import Scripts, Session

SQL = Scripts(__file__, "movements.sql")

# A parts row places an item; unlike an installation, it may only confirm where the item is.
PLACE, INSTALL, REMOVE, SCRAP, DEPART = range(5)
_TWO_PLACES, _NOT_THERE, _NOT_INSTALLED, _AFTER_SCRAP = range(1, 5)
_OFF = _UNTIMED = -1
_STEPS_PER_SECOND = 64


@dataclass(frozen=True)
class _Moves(Columns):
    move: Ints
    item: Ints
    day: Ints
    second: Ints
    action: Ints
    host: Ints


@dataclass(frozen=True)
class _Names(Columns):
    """Every host that a movement may be taken to name."""

    move: Ints
    host: Ints


def drop_retold(session: Session, completing_places: str | None = None) -> None:
    """Leave one row in `moves` for each change that several logs tell of.

    `completing_places` is a script that gives such rows one spelling of their place.
    """
    if not session.value(SQL["has_same_day_rows"]):
        return
    session.run(SQL["same_day_rows"])
    if completing_places:
        session.run(completing_places)
        session.run(SQL["same_day_rows"])
    session.run(SQL["drop_retold"])


def build_stays(session: Session, name: str) -> None:
    """From the tables that movements.sql lists, make `<name>_stays` and its companions."""

    def replay() -> None:
        moves, names = (
            _Moves.of(session.table(SQL["coded"])),
            _Names.of(session.table(SQL["names"])),
        )
        session.attach(replayed=_Replay(moves, names).run())
        session.run(SQL["stays"].format(name=name))

    replay()
    # Only the stays can tell what was on a host when it left the fleet.
    if session.value(SQL["leave_with_hosts"].format(name=name)):
        replay()


class _Replay:
    def __init__(self, moves: _Moves, names: _Names) -> None:
        self._move, self._item, self._day = moves.move, moves.item, moves.day
        self._second, self._action, self._host = moves.second, moves.action, moves.host
        self._hosts = int(names.host.max(initial=0)) + 2
        self._named = np.sort(np.append(names.move * self._hosts + names.host, 2**62))
        items = int(self._item.max(initial=-1)) + 1
        self._where = np.full(items, _OFF)
        self._scrapped = np.zeros(items, dtype=bool)
        self._last_step = np.full(items, -1)
        self._leaves_that_day, self._follows_no_entry = self._find_day_visits(names)

    def _find_day_visits(self, names: _Names) -> tuple[Bools, Bools]:
        """Installations with a removal from the same host on the same day; and removals from a
        named host with no such installation."""
        item_day = np.cumsum(begins_run(self._item) | begins_run(self._day))
        row = np.empty(len(self._move), dtype=np.int64)
        row[self._move] = np.arange(len(row))
        named = row[names.move]
        is_removal = self._action[named] == REMOVE
        left = (item_day[named] * self._hosts + names.host)[is_removal]
        visits = item_day * self._hosts + self._host
        follows_no_entry = (self._action == REMOVE) & (self._host != _OFF)
        follows_no_entry[named[is_removal][np.isin(left, visits[self._action <= INSTALL])]] = False
        return np.isin(visits, left), follows_no_entry

    def run(self) -> pa.Table:
        count = len(self._move)
        columns = {name: np.zeros(count, np.int64) for name in ("step", "turn", "doubt")}
        columns |= {"host_before": np.zeros(count, np.int64), "takes_effect": np.zeros(count, bool)}
        waiting = np.ones(count, dtype=bool)
        pending = np.arange(count)
        turn = 0
        while len(pending):
            rows = self._choose(pending)
            for name, values in {"turn": turn, **self._apply(rows)}.items():
                columns[name][rows] = values
            waiting[rows] = False
            pending = pending[waiting[pending]]
            turn += 1
        return pa.table({"move": self._move, **columns})

    def _is_at_named_host(self, rows: Ints) -> Bools:
        where = self._where[self._item[rows]]
        keys = self._move[rows] * self._hosts + where
        named = self._named[np.searchsorted(self._named, keys)] == keys
        return np.asarray((where != _OFF) & (named | (self._host[rows] == _OFF)))

    def _choose(self, pending: Ints) -> Ints:
        """Each item's next movement: on its earliest day, timed ones in order of time."""
        rows = pending[self._day[pending] == least_of_run(self._item[pending], self._day[pending])]
        second = self._second[rows]
        earliest = least_of_run(self._item[rows], np.where(second == _UNTIMED, 2**31, second))
        rows = rows[(second == _UNTIMED) | (second == earliest)]

        action, is_there = self._action[rows], self._is_at_named_host(rows)
        preferences = [
            (action == PLACE) & is_there,
            (action == REMOVE) & is_there,
            # It came off a host on which no record has it, before it went on that day's.
            self._follows_no_entry[rows] & (self._where[self._item[rows]] == _OFF),
            (action == PLACE) & self._leaves_that_day[rows],
            (action == INSTALL) & self._leaves_that_day[rows],
            action == PLACE,
            action == INSTALL,
            action == REMOVE,
        ]
        rank = np.select(preferences, list(range(len(preferences))), len(preferences))
        best = rows[rank == least_of_run(self._item[rows], rank)]
        return np.compress(begins_run(self._item[best]), best)

    def _apply(self, rows: Ints) -> dict[str, Ints | Bools]:
        item, action, host = self._item[rows], self._action[rows], self._host[rows]
        before, is_there = self._where[item], self._is_at_named_host(rows)
        was_on = before != _OFF
        enters = (action <= INSTALL) & ~is_there
        is_elsewhere = (action >= REMOVE) & was_on & ~is_there
        ends = (action == SCRAP) | ((action == DEPART) & ~self._scrapped[item])
        leaves = ((action == REMOVE) & is_there) | (ends & ~is_elsewhere)
        doubt = np.select(
            [
                enters & self._scrapped[item],
                enters & was_on,
                is_elsewhere,
                (action == REMOVE) & ~was_on & ~self._scrapped[item],
            ],
            [_AFTER_SCRAP, _TWO_PLACES, _NOT_THERE, _NOT_INSTALLED],
            0,
        )
        # Removals take even steps and installations odd ones, so across items too a day's
        # removals come first.
        moment = self._day[rows] + np.maximum(self._second[rows], 0)
        step = np.maximum(moment * _STEPS_PER_SECOND, self._last_step[item] + 1)
        step += (step % 2) ^ (action <= INSTALL)

        changes = enters | leaves
        self._where[item[changes]] = np.where(enters, host, _OFF)[changes]
        self._scrapped[item[changes]] = (action == SCRAP)[changes]
        self._last_step[item[changes]] = step[changes]
        return {"step": step, "doubt": doubt, "host_before": before, "takes_effect": changes}
