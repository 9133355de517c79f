"""Expected values: the results that come with the reference examples and public data."""

import csv
import json
import random
import shutil
from collections import Counter

import pytest

from fleetrisk import BatchRefused, Fleet
from tests.support.ledger import CATALOGUE, by_serial, close_to, reference, thorough

DATES = ["2025-02-01", "2025-06-30", "2025-08-15"]


def keyed(rows):
    return {(row["part_number"], row["serial"]): row for row in rows}


def reports(fleet):
    sums = {k: v.to_pylist() if hasattr(v, "schema") else v for k, v in fleet.fleet().items()}
    return [
        fleet.parts().to_pylist(),
        fleet.due().to_pylist(),
        fleet.near_limit().to_pylist(),
        sums,
    ]


@pytest.fixture(scope="module")
def squadron(shared_ledger):
    shared_ledger.fleet.ingest(reference("examples/squadron"))
    return shared_ledger.fleet


@pytest.mark.parametrize("as_of", DATES)
@pytest.mark.thorough
def test_squadron(squadron, as_of):
    expected = json.loads(reference(f"examples/squadron-presumed/{as_of}.json").read_text())
    squadron.assess(as_of)

    for name, table in (("parts", squadron.parts()), ("due", squadron.due(0))):
        rows = keyed(table.to_pylist())
        assert rows.keys() == keyed(expected[name]).keys()
        for key, wanted in keyed(expected[name]).items():
            for column, value in wanted.items():
                tolerance = {"rel": 1e-6}
                if "risk" in column:
                    tolerance = {"rel": 5e-3, "abs": 5e-16}
                elif column == "hours_to_limit":
                    tolerance = {"rel": 5e-3, "abs": 1}
                assert rows[key][column] == close_to(value, **tolerance), (key, column)
    total = squadron.fleet()["expected_failures"]
    assert total == pytest.approx(expected["fleet"]["expected_failures"], rel=5e-3)


@pytest.mark.parametrize(
    ("as_of", "computing"),
    [(DATES[0], {"partitions": 2}), thorough(DATES[1], {"workers": 2, "partitions": 3})],
)
@pytest.mark.thorough
def test_squadron_is_the_same_shuffled_and_with_workers(squadron, tmp_path, as_of, computing):
    chance = random.Random(as_of)
    source = reference("examples/squadron")
    shutil.copy(source / "catalogue.toml", tmp_path / "m.toml")
    for path in source.glob("*.csv"):
        header, *rows = path.read_text().splitlines()
        chance.shuffle(rows)
        # Equal rows stay in one file, where they are two flights.
        share = {row: chance.randrange(2) for row in rows}
        for half in range(2):
            lines = [header, *(row for row in rows if share[row] == half)]
            (tmp_path / f"{chance.random()}.csv").write_text("\n".join(lines))
    shuffled = Fleet(tmp_path / "store")
    shuffled.ingest(tmp_path)

    shuffled.assess(as_of, **computing)
    squadron.assess(as_of)
    assert reports(shuffled) == reports(squadron)


@pytest.mark.thorough
def test_bearing_cage(ledger):
    """Abernethy's handbook: each of the 1,697 survivors flies 300 hours more."""
    ledger.fleet.ingest(reference("examples/bearing-cage"))
    parts = ledger.assess("1983-11-01")
    sums = ledger.fleet.fleet()
    assert sums["expected_failures"] == pytest.approx(5.0582, abs=5e-5)
    assert (sums["installed"], sums["unassessed"], sums["assumed_usage"]) == (1697, 0, 1697)
    assert Counter(row["status"] for row in parts.values())["over-limit"] == 20


@pytest.fixture
def houston(ledger):
    """The real flights, and a made-up engine with one new disc on each tail number."""
    with reference("data/bts_houston_2011_expressjet.csv").open() as file:
        flights = [row for row in csv.DictReader(file) if row["Cancelled"] == "0"]
    tails = sorted({row["TailNum"] for row in flights})
    ledger.ingest(
        catalogue=CATALOGUE,
        parts="date,part_number,serial,csn,tsn,engine\n"
        + "".join(f"2010-12-31,D,{tail},0,0,E-{tail}\n" for tail in tails),
        movements="date,action,engine,aircraft\n"
        + "".join(f"2010-12-31,install,E-{tail},{tail}\n" for tail in tails),
    )
    return flights


@pytest.mark.thorough
def test_houston_flights_converted(ledger, houston):
    flights = [row for row in houston if row["AirTime"]]
    ledger.ingest(
        usage="date,aircraft,hours,cycles\n"
        + "".join(
            f"2011-{row['Month']:0>2}-{row['DayofMonth']:0>2},{row['TailNum']},"
            f"{int(row['AirTime']) / 60},1\n"
            for row in flights
        )
    )
    parts = ledger.assess("2011-12-31")
    minutes, cycles = Counter(), Counter(row["TailNum"] for row in flights)
    for row in flights:
        minutes[row["TailNum"]] += int(row["AirTime"])
    assert (len(flights), minutes.total()) == (71_669, 5_964_448)
    for tail, part in parts.items():
        assert part["csn"] == cycles[tail]
        assert part["tsn"] == pytest.approx(minutes[tail] / 60, rel=1e-6)


@pytest.mark.thorough
def test_houston_flights_raw_through_the_profile(ledger, houston):
    path = reference("data/bts_houston_2011_expressjet.csv")
    summary = ledger.fleet.ingest(path, profile="bts-on-time")
    assert summary["added"] == 71_669 + 252
    assert summary["files"][0]["skipped_rows"] == ["1,132 rows left out by Cancelled"]
    assert ledger.fleet.ingest(path, profile="bts-on-time")["added"] == 0

    parts = ledger.assess("2011-12-31")
    longest, minutes = Counter(), Counter()
    for row in houston:
        longest[row["Dest"]] = max(longest[row["Dest"]], int(row["AirTime"] or 0))
    for row in houston:
        minutes[row["TailNum"]] += int(
            row["AirTime"] or longest[row["Dest"]] or max(longest.values())
        )
    cycles = Counter(row["TailNum"] for row in houston)
    diverted = {row["TailNum"] for row in houston if not row["AirTime"]}
    for tail, part in parts.items():
        assert part["csn"] == cycles[tail]
        assert part["tsn"] == pytest.approx(minutes[tail] / 60, rel=1e-6)
        assert ("estimated-hours" in part["flags"]) == (tail in diverted)


@pytest.mark.thorough
def test_records_as_they_come(ledger):
    folder, fleet = reference("examples/as-they-come"), ledger.fleet

    def counters(serial="0319414"):
        fleet.assess("2025-06-30")
        row = by_serial(fleet.parts())[serial]
        return row["tsn"], row["csn"]

    summary = fleet.ingest(reference("examples/squadron/catalogue.toml"), folder / "disc-sheet.csv")
    (sheet,) = (file for file in summary["files"] if file["kind"] == "parts")
    assert len(sheet["skipped_rows"]) == 3
    parts = ledger.assess("2024-12-15")
    assert {serial: (row["tsn"], row["csn"], row["engine"]) for serial, row in parts.items()} == {
        "0319414": (9267.5, 6086, "004200"),
        "02-01-2686": (0, 0, "004200"),
        "7897/12613": (2748, 1903, "004200"),
        "12E3": (None, None, "004200"),
    }
    assert parts["12E3"]["status"] == "unknown"

    fleet.ingest(folder / "usage-semicolon.csv")
    assert counters() == (9271.75, 6089)
    assert fleet.part("0319414")["rates"]["mission"].to_pylist() == ["Übung"]

    with pytest.raises(BatchRefused, match="--date-order"):
        fleet.ingest(folder / "usage-ambiguous.csv")
    fleet.ingest(folder / "usage-ambiguous.csv", date_order="dmy")
    fleet.ingest(folder / "readings.csv")
    assert counters() == (9684.25, 6342)

    both_rows = r"20,371 .*readings.csv, row 3\) to 20,171 .*readings-falling.csv, row 2"
    with pytest.raises(BatchRefused, match=both_rows):
        fleet.ingest(folder / "readings-falling.csv")
