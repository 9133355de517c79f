"""Expected values: the plain replay in tests/support/day_by_day.py, with adaptive quadrature."""

import datetime as dt

import pytest

from fleetrisk import Fleet
from tests.support import histories
from tests.support.day_by_day import DayByDay
from tests.support.ledger import by_serial, close_to, thorough


@pytest.mark.parametrize("is_retold", [False, thorough(True)])
@pytest.mark.parametrize("seed", [1, *map(thorough, [0, 2, 3, 4, 5])])
@pytest.mark.thorough
def test_generated_history(tmp_path, seed, is_retold):
    records = told = histories.generate(seed)
    if is_retold:
        told = histories.retold(records, DayByDay(records, histories.END).at_dawn, seed)
    fleet = Fleet(tmp_path / "store")
    fleet.ingest(histories.write(tmp_path / "files", told))
    as_of = histories.END - dt.timedelta(70 * seed)
    fleet.assess(as_of, partitions=1 + seed % 3)
    parts, due = by_serial(fleet.parts()), by_serial(fleet.due(0))
    replay = DayByDay(records, as_of)

    assert parts.keys() == replay.parts.keys()
    for serial, row in parts.items():
        expected = replay.figures(serial)
        for key, value in expected.items():
            tolerance = {"rel": 1e-3, "abs": 1e-16} if "risk" in key else {"rel": 1e-9}
            assert row[key] == close_to(value, **tolerance), (serial, key)
        item = due.get(serial)
        assert (item and (item["priority"], item["reason"])) == replay.due(serial, expected), serial
    assert fleet.fleet()["accrued_last_year"] == pytest.approx(replay.accrued(), rel=1e-3)
    found = set(fleet.check()["finding"].to_pylist())
    assert not {"two-places", "bad-removal", "balance-mismatch"} & found

    # The trace of a part prices its flights again, one by one.
    for serial in list(parts)[:3]:
        history, opening = fleet.part(serial), replay.parts[serial]
        flown = sum(history["usage"]["cycles"].to_pylist())
        assert history["balances"]["csn"][0].as_py() + flown == opening["csn"]
        assert sum(history["usage"]["life_used"].to_pylist()) == pytest.approx(
            sum(filter(None, history["stays"]["life_used"].to_pylist()))
        )
