"""Expected values: what Python's own csv and json modules read back."""

import csv
import io
import json

import pyarrow as pa
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from openpyxl import load_workbook

from fleetrisk.reports import cells
from fleetrisk.reports.files import write_text

TEXT = st.text(st.sampled_from("a1 =+-@'\",\r\n\t\\é漢\x7f"), max_size=5)
COLUMNS = {
    "text": (pa.string(), TEXT),
    "float": (pa.float64(), st.floats(allow_nan=False, allow_infinity=False)),
    "int": (pa.int64(), st.integers(-(2**63), 2**63 - 1)),
    "bool": (pa.bool_(), st.booleans()),
    "date": (pa.date32(), st.dates()),
    "time": (pa.time64("us"), st.times()),
    "texts": (pa.list_(pa.string()), st.lists(TEXT, max_size=2)),
}
ROWS = st.lists(
    st.fixed_dictionaries({name: st.none() | kind for name, (_, kind) in COLUMNS.items()}),
    max_size=7,
)


def written(report, form):
    write_text(report, form, file := io.StringIO(newline=""))
    return file.getvalue()


@settings(max_examples=60)
@given(ROWS)
def test_every_value_reads_back(rows):
    table = pa.Table.from_pylist(rows, pa.schema({n: t for n, (t, _) in COLUMNS.items()}))
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(cells, "_ROWS_AT_ONCE", 3)
        as_json, within, as_csv = (
            written(*each) for each in ((table, "json"), ({"t": table}, "json"), (table, "csv"))
        )
    plain = json.loads(json.dumps(rows, default=lambda moment: moment.isoformat()))
    assert json.loads(as_json) == json.loads(within)["t"] == plain
    assert all(isinstance(row["float"], float | None) for row in json.loads(as_json))
    read = list(csv.DictReader(io.StringIO(as_csv, newline="")))
    for row, got in zip(rows, read, strict=True):
        assert (float(got["float"]) if got["float"] else None) == row["float"]
        for name in COLUMNS.keys() - {"float"}:
            value = "; ".join(row[name]) if isinstance(row[name], list) else row[name]
            is_formula = isinstance(value, str) and value.lstrip("'")[:1] in tuple("=+-@\t\r")
            assert got[name] == "'" * is_formula + ("" if value is None else str(value))


@pytest.mark.thorough
def test_the_daily_workbook_says_what_it_leaves_to_the_csv(ledger, monkeypatch):
    monkeypatch.setattr("fleetrisk.daily._MOST_SHEET_ROWS", 2)
    ledger.write(
        parts="date,part_number,serial,csn,tsn,engine,life_limit\n"
        + "".join(f"2025-01-01,P,S{n},{n},0,E1,3\n" for n in (1, 3, 4, 5))
    )
    ledger.fleet.daily(ledger.folder, as_of="2025-01-01")
    day = ledger.fleet.path / "reports/2025-01-01"
    book, due = load_workbook(day / "fleetrisk.xlsx"), (day / "due.csv").read_text().splitlines()
    assert [row[1] for row in book["due"].values] == [line.split(",")[1] for line in due[:3]]
    said = "The sheet due has the first 2 of 3 rows. All are in due.csv."
    assert (said,) in book["left out"].values
