"""A run that takes its cuts over from the one before must equal one that cuts afresh."""

import pytest

from fleetrisk.assess import cuts, snapshot
from fleetrisk.compute.runners import InProcess
from tests.rules.support import AS_OF, USAGE, day, flying, part_type
from tests.support.ledger import by_serial

BY_AIRCRAFT = USAGE.replace("engine", "aircraft")


def is_shared(ledger, run, name):
    (file,) = (ledger.fleet.path / "runs" / f"{run:06}").glob(f"flights/*/{name}-base-*")
    return file.stat().st_nlink > 1


@pytest.fixture(autouse=True)
def small_cuts_are_kept(monkeypatch):
    monkeypatch.setattr(cuts, "LEAST_KEPT", 1)


@pytest.mark.thorough
def test_a_base_serves_until_what_it_holds_changes(ledger):
    """Each engine flies 5 cycles a day."""

    def cycles(as_of, **options):
        parts = ledger.assess(as_of, **options)
        return parts["own"]["csn"], parts["carried"]["csn"]

    ledger.ingest(
        catalogue=part_type("D", "life_limit = 9000"),
        parts="date,part_number,serial,csn,tsn,engine\n2025-12-31,D,own,0,0,E1\n2025-12-31,D,carried,0,0,E2",
        movements="date,action,engine,aircraft\n2025-12-31,install,E2,A",
        usage=USAGE + flying("E1", last=1),
        by_aircraft=BY_AIRCRAFT + flying("A", last=1),
    )
    assert cycles(AS_OF) == (450, 450)
    ledger.ingest(
        more=USAGE + flying("E1", first=2, last=2), late=USAGE + flying("E1", first=0, cycles=1)
    )
    assert cycles(day(2)) == (461, 455)
    assert is_shared(ledger, 2, "own_flights") and is_shared(ledger, 2, "aircraft_flights")
    assert sum(ledger.fleet.part("own")["usage"]["cycles"].to_pylist()) == 461

    ledger.ingest(removal=f"date,action,engine,aircraft\n{day(-10)},remove,E2,A")
    assert cycles(day(2)) == (461, 400)
    assert is_shared(ledger, 3, "own_flights") and not is_shared(ledger, 3, "aircraft_flights")

    ledger.fleet.store_retract(1, file="usage.csv", row=2, reason="not flown")
    assert cycles(day(2)) == (456, 400)
    assert cycles(day(-1), known_at=1) == (445, 445)

    (base,) = (ledger.fleet.path / "runs" / "000005").glob("flights/*/own_flights-base-*")
    base.write_bytes(b"")
    ledger.fleet.assess(day(-1), known_at=1)
    assert by_serial(ledger.fleet.parts())["own"]["csn"] == 445


@pytest.mark.thorough
def test_a_later_row_may_fill_a_column_that_the_base_left_out(ledger):
    ledger.ingest(
        catalogue=part_type("D", "life_limit = 9000"),
        parts="date,part_number,serial,csn,tsn,engine\n2025-12-31,D,own,0,0,E1",
        usage=USAGE + flying("E1"),
    )
    ledger.assess(AS_OF)
    ledger.ingest(timed=f"{USAGE}{day(1)} 09:30,E1,2,1,ferry")
    assert ledger.assess(day(1))["own"]["csn"] == 451
    assert is_shared(ledger, 2, "own_flights")
    first, *_, last = ledger.fleet.part("own")["usage"].to_pylist()
    assert (first["time"], first["mission"]) == (None, None)
    assert (str(last["time"]), last["mission"]) == ("09:30:00", "ferry")


@pytest.mark.thorough
def test_a_fleet_that_grows_a_little_keeps_its_partitions(ledger, monkeypatch):
    """90 flights fill ten partitions of nine, and one more would call for an eleventh."""
    monkeypatch.setattr(snapshot, "_FLIGHTS_PER_PARTITION", 9)
    monkeypatch.setattr(InProcess, "width", 1)
    ledger.ingest(
        catalogue=part_type("D", "life_limit = 9000"),
        parts="date,part_number,serial,csn,tsn,engine\n2025-12-31,D,own,0,0,E1",
        usage=USAGE + flying("E1"),
    )
    ledger.assess(AS_OF)
    ledger.ingest(more=USAGE + flying("E1", first=1, last=1))
    assert ledger.assess(day(1))["own"]["csn"] == 455
    assert is_shared(ledger, 2, "own_flights")
