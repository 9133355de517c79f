"""A layout that a profile has explained is read again without it, and no value comes with it."""

from pathlib import Path

import pytest

from fleetrisk import BatchRefused, Fleet
from tests.support.ledger import by_serial

PARTS = "date,part_number,serial,csn,tsn,engine,life_limit\n" + "".join(
    f"2026-05-31,D,S{n},1000,2000,E1,20000\n" for n in (1, 2, 3)
)
HEADER = "Logged,P/N,Unit,Process,Call,Memo"
PROFILE = """
kind = "inspections"
columns = { date = 1, serial = "Unit", method = "Process", result = "Call" }
ignore = ["Memo"]
words = { Hold = "rejected", Go = "clear" }
"""


def write(name, *lines):
    Path(name).parent.mkdir(exist_ok=True)
    Path(name).write_text("\n".join(lines) + "\n", encoding="utf-8")
    return name


def refusal(fleet, path, **options):
    with pytest.raises(BatchRefused) as refused:
        fleet.ingest(path, **options)
    return str(refused.value)


@pytest.fixture
def fleet():
    fleet = Fleet("store")
    fleet.ingest(write("parts.csv", PARTS))
    first = write("first.csv", HEADER, "2026-06-01,D,S1,P7,Go,removed paint")
    assert refusal(fleet, first)
    fleet.ingest(first, profile=write("ndt.toml", PROFILE))
    return fleet


@pytest.mark.thorough
def test_the_daily_job_reads_it_in_any_order_of_columns_and_says_so(fleet):
    write("inbox/next.csv", "Call,Memo,Logged,P/N,Unit,Process", "HOLD,,2026-06-08,D,S2,P7")
    summary = fleet.daily("inbox", as_of="2026-06-30")
    assert "read with the remembered layout 1" in " ".join(summary["ingest"]["warnings"])
    assert by_serial(fleet.parts())["S2"]["status"] == "cracked"


def test_a_new_word_a_crack_in_the_ignored_column_and_a_new_column_ask_again(fleet):
    assert "'Defer' is not plainly" in refusal(
        fleet, write("a.csv", HEADER, "2026-06-08,D,S2,P7,Defer,")
    )
    assert "may be a crack" in refusal(
        fleet, write("b.csv", HEADER, "2026-06-08,D,S2,P7,Go,crack at rim")
    )
    assert "may be a rejection" in refusal(
        fleet, write("d.csv", HEADER, "2026-06-08,D,S2,P7,Go,unserviceable")
    )
    assert "layout" not in refusal(
        fleet, write("c.csv", HEADER + ",Extra", "2026-06-08,D,S2,P7,Go,,1")
    )


@pytest.mark.thorough
def test_words_add_up_and_a_retracted_layout_is_forgotten(fleet):
    later = PROFILE.replace('Hold = "rejected", Go = "clear"', 'Defer = "rejected"')
    fleet.ingest(
        write("a.csv", HEADER, "2026-06-08,D,S2,P7,Defer,"), profile=write("b.toml", later)
    )
    both = write("c.csv", HEADER, "2026-06-09,D,S1,P7,Go,", "2026-06-09,D,S3,P7,Defer,")
    assert fleet.ingest(both, dry_run=True)["added"] == 2
    (layout,) = fleet.store_layouts().to_pylist()
    fleet.store_retract(layout=layout["number"], reason="The shop changed its codes")
    assert refusal(fleet, both)


def test_what_the_daily_job_ignores_is_still_searched_for_cracks(fleet):
    write("inbox/sheet.csv", "Date,ESN,P/N,S/N,CSN,Memo", "2026-06-08,E1,D,S2,1000,cracked")
    with pytest.raises(BatchRefused, match="may be a crack"):
        fleet.daily("inbox", as_of="2026-06-30", ignore=["Memo"])
    assert fleet.ingest("inbox", ignore=["Memo"])["added"] == 1


@pytest.mark.thorough
def test_no_value_is_remembered():
    fleet, header = Fleet("store"), "Item code,Unit,Age,Ceiling"
    profile = """
        kind = "parts"
        columns = { part_number = "Item code", serial = "Unit", csn = "Age", life_limit = "Ceiling" }
        set = { date = "2026-05-31", engine = "E1" }
    """
    fleet.ingest(write("one.csv", header, "D,S1,1000,20000"), profile=write("p.toml", profile))
    assert "E1" not in fleet.store_layouts()["meanings"][0].as_py()
    second = write("two.csv", header, "D,S2,3000,20000")
    assert "--set date=" in refusal(fleet, second)
    assert "--set engine=" in refusal(fleet, second, set={"date": "2026-06-30"})
    titled = write("three.csv", "ESN: E2,Date: 30-Jun-2026", "", header, "D,S3,3000,20000")
    (row,) = fleet.ingest(titled, dry_run=True)["files"][0]["sample"]
    assert (str(row["date"]), row["engine"], row["csn"]) == ("2026-06-30", "E2", 3000)


@pytest.mark.thorough
def test_a_file_that_reads_by_itself_is_not_read_by_a_layout(fleet):
    header, profile = "Date,ESN,Flight Time,Cycles", 'kind = "usage"\nunits = { hours = "minutes" }'
    fleet.ingest(write("a.csv", header, "2026-06-01,E1,90,1"), profile=write("m.toml", profile))
    summary = fleet.ingest(write("b.csv", header, "2026-06-02,E1,3,1"), dry_run=True)
    assert summary["files"][0]["sample"][0]["hours"] == 3
    assert "gives them another meaning" in " ".join(summary["warnings"])
