"""A file that was stored half copied, and comes back whole. Totals are worked from the rows."""

import random

import pytest

from tests.store.support import live

WHOLE = "date,engine,cycles,hours\n2025-02-01,E1,1,12\n2025-02-01,E1,1,12.5\n2025-02-02,E1,1,3\n"
HALF = WHOLE[: WHOLE.index(".5")]


def flown(ledger):
    return live(ledger.fleet, "usage", "count(*), sum(hours)")


@pytest.mark.thorough
def test_the_whole_row_replaces_the_cut_one_under_any_name(ledger):
    ledger.start(usage=HALF)
    summary = ledger.ingest(again=WHOLE)
    assert flown(ledger) == (3, 27.5)
    assert any("cut short in row 3" in warning for warning in summary["warnings"])
    for text in (HALF, WHOLE):
        assert ledger.ingest(usage=text)["batch"] is None
    ledger.fleet.store_retract(summary["batch"], reason="undo")
    assert flown(ledger) == (2, 24)


@pytest.mark.parametrize(
    ("first", "second", "expected"),
    [
        (HALF, HALF + "\n2025-02-01,E1,1,12.5\n", (3, 36.5)),
        (HALF, WHOLE.replace("12\n", "11\n"), (5, 50.5)),
    ],
    ids=["it only lacked its last newline", "it is another file"],
)
@pytest.mark.thorough
def test_a_row_that_was_not_cut_stays(ledger, first, second, expected):
    ledger.ingest(usage=first)
    ledger.ingest(usage=second)
    assert flown(ledger) == expected


@pytest.mark.thorough
def test_wherever_the_copying_stops_the_file_ends_as_if_sent_once(ledger):
    """A cut row may be stored wrongly, quarantined, or clash with its own record_id."""
    header = "record_id,date,engine,cycles,hours\r\n"
    for engine, cut in enumerate(random.Random(3).sample(range(3, 9), 4)):
        text = (
            header
            + f"a{engine},2025-02-01,E{engine},1,2\r\nb{engine},2025-02-02,E{engine},10,12.5\r\n"
        )
        for content in (text[:-cut], text):
            (path := ledger.folder / "usage.csv").write_bytes(content.encode())
            ledger.fleet.ingest(path, quarantine=True)
    assert (flown(ledger), len(ledger.fleet.store_quarantine())) == ((8, 58), 0)
