"""A sheet's own arithmetic. Every figure here is worked by hand."""

import re
import tomllib
from pathlib import Path

import pytest

from tests.intake.support import problems, read, records

TOP = "ESN,880123,Date,2026-04-30\n"
RATED = TOP + "P/N,S/N,CSN,Used B,Used C,Limit B,Limit C,Remaining B,Remaining C\n"


def part(text, **options):
    return records(text, **options)[0]


def test_a_disc_with_no_life_left_is_doubted_with_both_figures():
    (source,), _ = read(TOP + "P/N,S/N,CSN,Life Limit,Cycles Remaining\nD,1,16000,20000,0")
    (row,) = source.table.to_pylist()
    assert row["doubt"] == "Cycles Remaining is 0, but Life Limit less CSN gives 4,000."
    assert row["life_remaining"] == 0
    assert "row 3 (1)" in source.warnings[0]


@pytest.mark.parametrize(
    ("text", "doubt"),
    [
        (TOP + "P/N,S/N,CSN,Limit,Remaining\nD,1,20100,20000,0", None),
        (TOP + "P/N,S/N,CSN,Limit,Remaining\nD,1,20100,20000,(100)", None),
        (TOP + "P/N,S/N,CSN,Limit,Remaining\nD,1,100,N/L,N/L", None),
        (TOP + "P/N,S/N,CSN,Limit,Remaining\nD,1,UNK,20000,500", "CSN is not known"),
        (
            TOP + "P/N,S/N,CSN,Limit\nD,1,100,see manual\nD,2,100,900",
            "'see manual' is not a number",
        ),
        (
            TOP + "P/N,S/N,CSN,TSN,Hours limit,Hours left\nD,1,5,900,1000,400",
            "Hours left is 400, but",
        ),
        (RATED + "D,1,15000,5000,10000,24900,20100,7511,6063", None),
        (RATED + "D,1,15000,5000,10000,24900,20100,7511,5000", "Remaining C is 5,000"),
        (RATED + "D,1,16000,5000,10000,24900,20100,7511,6063", "CSN is 16,000"),
        (
            "date,part_number,serial,csn,life_limit,life_remaining\n2026-04-30,D,1,9,20,5",
            "gives 11",
        ),
    ],
)
def test_what_is_doubted(text, doubt):
    found = part(text).get("doubt")
    assert found is None if doubt is None else doubt in found


def test_the_worse_remainder_is_restated_at_the_highest_limit():
    row = part(RATED + "D,1,15000,5000,10000,24900,20100,7511,4020")
    assert (row["life_limit"], row["life_remaining"]) == ("24900", "4980")


def test_limits_with_no_unit_are_hours_where_only_hours_agree():
    row = part(TOP + "P/N,S/N,TSN,CSN,Limit,Remaining\nD,1,9000,5000,12000,3000")
    assert (row["hours_limit"], row.get("life_limit"), row.get("doubt")) == ("12000", None, None)


def test_a_limit_of_nought_with_no_remainder_is_none():
    assert "life_limit" not in part(TOP + "P/N,S/N,CSN,Limit,Remaining\nD,1,9,0,")


def test_a_factor_on_only_some_cycles_gives_the_life_used():
    head = TOP + "P/N,S/N,CSN,FCF,Factored cycles,Limit,Remaining\n"
    assert "life_used" not in part(head + "D,1,1000,1.5,1500,9000,5000")
    row = part(head + "D,1,1000,1.5,1200,9000,5200")
    assert (row["life_used"], row["life_remaining"], row.get("doubt")) == ("1200", "7800", None)


def test_unflown_and_barred_ratings_are_kept():
    text = TOP + "P/N,S/N,CSN A,Limit A,CSN B,Limit B,CSN C,Limit C\nD,1,7,900,,800,N/A,N/A"
    assert part(text, na="not-authorised")["ratings"] == "A=7/900; B=0/800; C=0/not-authorised"


def test_cycles_at_no_stated_rating_count_at_the_harshest():
    text = "P/N,S/N,CSN,Limit 7B24,Limit 7B27\nD,1,100,900,800"
    assert part(TOP + text)["ratings"] == "7B24=0/900; 7B27=100/800"


def test_other_counters_are_not_ratings():
    row = part(TOP + "P/N,S/N,CSN,N1 cycles,N2 cycles\nD,1,100,120,90")
    assert (row["counters"], row.get("ratings")) == ("N1=120; N2=90", None)


@pytest.mark.parametrize(
    "heading", ["7B26", "Severity factor", "Thrust rating usage", "Penalty cycles"]
)
def test_a_column_like_a_rating_is_left_out_only_by_name(heading):
    text = TOP + f"P/N,S/N,CSN,{heading}\nD,1,100,40"
    assert "looks like a rating, factor or prorated count" in problems(text)[0]
    assert part(text, ignore=(heading,)) == part(text, ignore=("D",))
    assert part(text, profile=f'kind = "parts"\nignore = ["{heading}"]')["csn"] == "100"


def test_two_columns_that_nothing_tells_apart_are_refused():
    assert "more than one heading means csn" in problems(TOP + "P/N,S/N,CSN,CSN\nD,1,100,40")[0]


def test_an_unreadable_note_refuses_nothing():
    (source,), found = read(TOP + "P/N,S/N,CSN,TSN,Mfg date,Ref,Ref\nD,1,1,1,unknown,a,b")
    assert not found
    assert "Mfg date" in source.warnings[0]


def test_set_overrides_the_title_block():
    text = "ESN,1,ESN,2\nDate,2026-01-01,Date,2026-02-02\nCSN,5\nP/N,S/N,CSN\nD,7,1"
    given = {"engine": "9", "date": "2026-03-03", "engine_csn": "50"}
    assert [(r["engine"], r["date"], r["csn"]) for r in records(text, set=given)] == [
        ("9", "2026-03-03", "1"),
        ("9", "2026-03-03", "50"),
    ]


def test_a_label_is_never_a_value():
    assert "engine" not in part("ESN:,Customer,Date:,2026-04-30\nP/N,S/N,CSN\nD,7,1")


def test_a_refusal_shows_the_grid_and_leaves_a_draft_that_can_be_corrected(drafts_folder):
    text = TOP + "P/N,S/N,Zaehler\nD,7,100"
    (problem,) = problems(text)
    assert "3 C  Zaehler: 100" in problem
    draft = Path(re.search(r"--profile (\S+)", problem)[1])
    assert draft.parent == drafts_folder
    assert tomllib.loads(draft.read_text())["columns"] == {"part_number": 1, "serial": 2}
    assert "no column for csn" in problems(text, profile=draft.read_text())[0]
    draft.write_text(corrected := draft.read_text().replace("# ? = 3", "csn = 3"))
    assert part(text, profile=corrected)["csn"] == "100"
    problems(text)
    assert draft.read_text() == corrected


def test_a_draft_that_cannot_be_written_is_printed(drafts_folder):
    drafts_folder.write_text("in the way")
    assert "serial = 2" in problems(TOP + "P/N,S/N,Zaehler\nD,7,100")[0]


def test_a_profile_pairs_the_columns_of_ratings():
    profile = 'kind = "parts"\nratings = { B = { used = "x", limit = 4 } }'
    assert part(TOP + "P/N,S/N,x,y\nD,7,100,900", profile=profile)["ratings"] == "B=100/900"


def test_a_list_of_limits_is_a_catalogue():
    import json

    rows = records("""
        Module,Description,Part Number,Limit 7B24,Limit 7B27,Hours limit
        FAN,Fan disk,F-1,"30,000",25000,
        FAN,Fan disk,F-2,"30,000",25000,
        FAN,Fan disk,F-3,20000,,50000
        FAN,Spinner,S-1,N/L,N/L,
    """)
    keys = ("name", "part_numbers", "module", "life_limit", "rating_limits", "hours_limit")
    assert [tuple(map(json.loads(row["entry"]).get, keys)) for row in rows] == [
        ("Fan disk F-1", ["F-1", "F-2"], "FAN", 30000, {"7B24": 30000, "7B27": 25000}, None),
        ("Fan disk F-3", ["F-3"], "FAN", 20000, {"7B24": 20000}, 50000),
    ]
    assert "in row 2 too" in problems("P/N,Life limit\nF-1,100\nF-1,200")[0]
