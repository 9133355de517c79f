"""Made-up sheets with the clutter of real ones, from cluttered_sheets.txt.

They tell the story of kept_sheets.py. After its name, a sheet may be marked as lacking its engine
or its date, as being of flying, or as having two ratings, which leave its discs fewer cycles.
"""

import re
from pathlib import Path

import pytest

from tests.intake.sheets import WRITERS, grid
from tests.intake.support import cycles_left, records

_, *PIECES = re.split(
    r"(?m)^## (.*)\n", Path(__file__).with_name("cluttered_sheets.txt").read_text("utf-8")
)
SHEETS = dict(zip(PIECES[::2], PIECES[1::2], strict=True))
FLYING = [name for name in SHEETS if "[flying]" in name]
STATUS = [name for name in SHEETS if name not in FLYING]
TRUTH = {"engine": "880123", "date": "2026-04-30"}


def check_status(name, form):
    given = {key: value for key, value in TRUTH.items() if f"[no {key}]" in name}
    path = WRITERS[form](grid(SHEETS[name]))
    rows = records(path, set=given)
    # Serials that begin with X are of parts with no limit.
    discs = [row for row in rows if not row.get("serial", "X").startswith("X")]
    left = (7000, 11750) if "[rated]" in name else (8000, 12000)
    assert [(row["part_number"], row["serial"], row["csn"], cycles_left(row)) for row in discs] == [
        ("F-100", "A0001", "12000", left[0]),
        ("H-200", "B0002", "3000", left[1]),
    ]
    assert [row.get("tsn", "")[:4] for row in discs] in (["", ""], ["1800", "4500"])
    assert not any({"doubt", "hours_limit"} & row.keys() for row in rows)
    assert {(row["engine"], row["date"]) for row in rows} == {tuple(TRUTH.values())}
    assert [row["csn"] for row in rows if "serial" not in row] in ([], ["21000"])
    if list(given) == ["engine"]:
        assert {row.get("engine") for row in records(path)} == {None}


@pytest.mark.parametrize("name", STATUS)
@pytest.mark.thorough
def test_a_status_sheet(name):
    check_status(name, "xlsx")


@pytest.mark.parametrize("form", ["ruled", "centred", "flush"])
@pytest.mark.parametrize("name", [name for name in STATUS if "[pdf]" in name])
@pytest.mark.thorough
def test_a_status_sheet_as_a_pdf(name, form):
    check_status(name, form)


@pytest.mark.parametrize("name", FLYING)
def test_flying(name):
    rows = records(WRITERS["xlsx"](grid(SHEETS[name])))
    assert [sum(float(row[key]) for row in rows) for key in ("hours", "cycles")] == [3.5, 2]
    assert {row["date"][:7] for row in rows} == {"2026-06"}
    assert {row.get("engine") or row["aircraft"] for row in rows} in ({"ZZ-XYZ"}, {"880123"})
