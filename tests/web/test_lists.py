"""The lists and the JSON API say what the command line says."""

import json

import pytest

from fleetrisk.web import lists
from tests.support.ledger import run
from tests.web.support import csv_rows, serials, sheets, table, words


@pytest.mark.parametrize(
    ("path", "command"),
    [
        ("parts", "parts"),
        (
            "parts?aircraft=SIM-04&part_type=Fan+disc",
            "parts --aircraft=SIM-04 --part-type=Fan_disc",
        ),
        ("near-limit", "near-limit"),
        ("near-limit?within_hours=400", "near-limit --within-hours=400"),
        ("due", "due"),
        (
            "due?within_days=0&engine=E107&engine=E108",
            "due --within-days=0 --engine=E107 --engine=E108",
        ),
        ("part?serial=H104", "part H104"),
        ("fleet?engine=E116", "fleet --engine=E116"),
        ("check", "check"),
        ("store/log", "store log"),
    ],
)
@pytest.mark.thorough
def test_the_api_gives_the_command_lines_json(pages, squadron, path, command):
    arguments = [word.replace("_", " ") for word in command.split()]
    expected = json.loads(run(*arguments, "--format=json", "--store", squadron.path).stdout)
    assert expected
    assert pages.get(f"/api/{path}").json() == expected


def test_the_api_pages_names_its_run_and_refuses_what_it_does_not_know(pages, squadron):
    answers = [pages.get(f"/api/parts?per_page=30&page={number}") for number in (1, 2, 3, 4)]
    assert [row["serial"] for each in answers for row in each.json()] == squadron.parts()[
        "serial"
    ].to_pylist()
    headers = [
        answers[0].headers[f"Fleetrisk-{name}"] for name in ("Run", "As-Of", "Stale", "Rows")
    ]
    assert headers == ["1", "2026-06-30", "false", "66"]
    assert pages.get("/health").json() == {
        "status": "ok",
        "run": 1,
        "as_of": "2026-06-30",
        "stale": False,
    }
    for path, status, error in (
        ("due?within_day=400", 400, "Use within_days"),
        ("due?engine=E170", 400, "The nearest is"),
        ("due?run=9", 400, "There is no run 9"),
        ("part?serial=H1O2", 404, "The nearest is"),
        ("part", 400, "needs a value for serial"),
        ("nothing", 404, "no page"),
    ):
        response = pages.get(f"/api/{path}")
        assert (response.status_code, error in response.json()["error"]) == (status, True), path
    assert pages.post("/api/due").status_code == 405


@pytest.mark.parametrize("sort", [None, "status", "-part_type"])
@pytest.mark.thorough
def test_following_next_shows_every_part_once(pages, squadron, monkeypatch, sort):
    monkeypatch.setattr(lists, "PAGE_ROWS", 25)
    page = pages.page("/parts", sort=sort)
    shown = serials(page, "Parts")
    while link := page.find("a", string="Next"):
        assert "run=1" in link["href"]
        shown += serials(page := pages.page(link["href"]), "Parts")
    expected = squadron.parts()["serial"].to_pylist()
    assert shown == expected if sort is None else sorted(shown) == sorted(expected)
    assert "Rows 51 to 66 of 66" in words(page)
    assert serials(pages.page("/parts", sort=sort, page=99), "Parts") == shown[50:]


@pytest.mark.parametrize("name", lists.LISTINGS)
@pytest.mark.thorough
def test_every_heading_that_offers_to_sort_can(pages, name, monkeypatch):
    page = pages.page(f"/{name}")
    for link in page.select("th a"):
        # One row is enough, and quicker to lay out.
        monkeypatch.setattr(lists, "PAGE_ROWS", 1 if lists.LISTINGS[name].is_of_parts else 50)
        heading = pages.page(link["href"]).select_one("[aria-sort=ascending] a")
        assert (heading.text, "sort=-" in heading["href"]) == (link.text, True)


@pytest.mark.parametrize("sort", ["risk_per_efh", "-risk_per_efh"])
def test_a_figure_that_is_not_known_sorts_first_either_way(pages, sort):
    rows = table(pages.page("/near-limit", sort=sort), "Near limit")
    assert [(row["Serial"], row["Risk/efh"]) for row in rows[:2]] == [
        ("F108", "not known"),
        ("L116", "not known"),
    ]
    risks = [float(row["Risk/efh"]) for row in rows[2:]]
    assert risks == sorted(risks, reverse=sort.startswith("-"))
    assert "lacks csn and tsn" in rows[1]["remark"]


def test_a_search_says_what_it_hides(pages):
    page = pages.page("/near-limit", q="hpt SIM-0", status="ok")
    assert serials(page, "Near limit") == ["H114"]
    assert "hide 7, including 1 cracked, 1 unknown, 4 over-limit." in words(page)
    for text in ("%", "' OR true --", "{rows} $days", "\0"):
        assert "0 rows The search and filters hide 13, including 10 mandatory" in words(
            pages.page("/due", q=text)
        )


@pytest.mark.parametrize(
    ("query", "advice"),
    [
        ({"engine": "E170"}, "The nearest is"),
        ({"within_days": "1,000"}, "Give a whole number"),
        ({"within_hours": "nan"}, "Give a number"),
        ({"status": "craked"}, "Use one of"),
        ({"status": ["ok", "cracked"]}, "takes one value"),
        ({"sort": "serial; DROP"}, "Use one of"),
    ],
)
def test_a_bad_filter_is_refused_and_never_passes_for_an_empty_list(pages, query, advice):
    page = pages.page("/near-limit", 400, **query)
    assert advice in words(page.find(role="alert"))
    assert (page.table, page.select_one(".tally")) == (None, None)


def test_a_download_has_the_rows_shown_on_all_pages_and_says_what_it_is(pages, monkeypatch):
    query = {"priority": "mandatory", "sort": "-csli"}
    shown = serials(pages.page("/due", **query), "Due")
    monkeypatch.setattr(lists, "PAGE_ROWS", 4)
    page = pages.page("/due", page=2, **query)
    workbook, text = (
        pages.get(page.find("a", string=f"Download {form}")["href"]) for form in ("xlsx", "CSV")
    )
    book = sheets(workbook.content)
    assert (
        [row["serial"] for row in book["list"]]
        == [row["serial"] for row in csv_rows(text.content)]
        == shown
    )
    about = {row["about"]: row["detail"] for row in book["about"]}
    assert (about["run"], about["chosen: priority"]) == ("1", "mandatory")
    assert "risks may be too low" in about["Warning"]
    assert (
        text.headers["Content-Disposition"]
        == "attachment; filename=due-2026-06-30-run-1-simulated.csv"
    )


def test_find_goes_straight_to_a_part_or_an_engine(pages):
    titles = [words(pages.page("/find", q=name).h1) for name in ("H102", " E107 ", "h10")]
    assert titles == ["HPT disc H102 over-limit", "Engine E107", "Parts"]
