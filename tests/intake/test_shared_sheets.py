"""The sheets in ../shared/examples/sheets, through to the figures in their expected.json."""

import json
from pathlib import Path

import pytest

from fleetrisk import Fleet
from tests.intake.support import cycles_left, records
from tests.support.ledger import reference

NO_HEADER = 'kind = "usage"\ncolumns = { date = 1, aircraft = 2, hours = 4, cycles = 15 }'
# All that a file lacks.
SUPPLIED = {"three-rows-a-part.xlsx": {"engine": "771204"}}


def expected():
    return json.loads(reference("examples/sheets/expected.json").read_text())


def assert_agree(name, found, wanted):
    assert len(found) == len(wanted), name
    by_serial = {row["serial"]: row for row in found}
    for part in wanted:
        for key, value in part.items():
            got = by_serial[part["serial"]][key]
            if isinstance(value, str):
                assert got == value, (name, key)
            else:
                assert float(got) == pytest.approx(value, abs=1), (name, key)


@pytest.mark.thorough
def test_every_status_sheet_gives_its_rows():
    for name, wanted in expected().items():
        if not name.startswith("flying-"):
            rows = records(reference(f"examples/sheets/{name}"), set=SUPPLIED.get(name, {}))
            parts = [row | {"life_remaining": cycles_left(row)} for row in rows if "serial" in row]
            assert not any("doubt" in part for part in parts), name
            assert_agree(
                name,
                parts,
                [{k: v for k, v in p.items() if k != "cycles_to_limit"} for p in wanted],
            )


# What a file of more-sheets does not say, by the start of its name.
UNSAID = {
    ("at-install", "component-task", "htc-llp", "system-detail"): {"engine": "771204"},
    ("shop-serialized", "time-controlled"): {"date": "2026-05-31"},
}


@pytest.mark.thorough
def test_more_sheets_from_the_file_to_the_assessment():
    folder, sheets = reference("examples/more-sheets"), reference("examples/sheets")
    for name, wanted in json.loads((folder / "expected.json").read_text()).items():
        is_flying = name.startswith("flying-")
        unsaid = next((values for starts, values in UNSAID.items() if name.startswith(starts)), {})
        fleet = Fleet(f"store of {name}")
        fleet.ingest(sheets / "catalogue.toml", *[sheets / "before"] * is_flying)
        fleet.ingest(folder / name, set=unsaid)
        fleet.assess("2026-06-30" if is_flying else "2026-05-31")
        assert_agree(name, fleet.parts().to_pylist(), wanted)


@pytest.mark.parametrize(
    "name",
    [
        "disc-sheet.pdf",
        "flight-count-factor.xlsx",
        "flying-monthly-form.xlsx",
        "flying-no-header.csv",
        "flying-running-totals.csv",
    ],
)
@pytest.mark.thorough
def test_from_the_file_to_the_assessment(name):
    folder, is_flying = reference("examples/sheets"), name.startswith("flying-")
    fleet = Fleet("store")
    fleet.ingest(folder / "catalogue.toml", *[folder / "before"] * is_flying)
    Path("log.toml").write_text(NO_HEADER)
    fleet.ingest(folder / name, profile="log.toml" if "no-header" in name else None)
    fleet.assess("2026-06-30" if is_flying else "2026-05-31")
    assert_agree(name, fleet.parts().to_pylist(), expected()[name])
