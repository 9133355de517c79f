"""The forecast, the part's chart, what-ifs and plans, directives and limits above the part."""

import json
import re
from threading import Event
from urllib.parse import urlencode

import pytest
from werkzeug.exceptions import ServiceUnavailable

from fleetrisk.reports.text import risk
from fleetrisk.web.memo import Memo
from tests.support.ledger import CATALOGUE, Ledger, run
from tests.web.support import figures, serials, serving, sheets, soup_of, table, words

ORDERS = """
[[limits]]
engine_risk = 1e-12
hazard_index = [{ name = "<i>low</i>", per_hour = 0 }, { name = "<i>high</i>", per_hour = 1e-9 }]

[[directive]]
name = "AD <i>1</i>"
effective = 2025-01-02
action = "retire"
part_numbers = ["D"]
serials = ["S1"]
within_cycles = 100
"""


@pytest.fixture(scope="module")
def small(tmp_path_factory):
    ledger = Ledger(tmp_path_factory.mktemp("ahead"))
    ledger.ingest(
        catalogue=CATALOGUE + ORDERS,
        parts="""date,part_number,serial,csn,tsn,csli,engine
2025-01-01,D,S1,1000,2000,0,E1
2025-01-01,W,W1,1500,3000,0,E2
2025-01-01,W,W2,100,200,0,E3
2025-01-01,W,ANCIENT,900000,900000,0,""",
        usage="date,engine,hours,cycles\n"
        + "".join(f"2025-01-0{day},E{n},5,2\n" for day in (2, 3) for n in (1, 2, 3)),
        inspections="date,part_number,serial,method,result\n2025-01-03,D,S1,ECI,clear\n2025-01-03,W,W1,ECI,clear\n2020-01-01,W,W1,ECI,clear",
    )
    ledger.assess("2025-01-03")
    with serving(ledger.fleet) as client:
        yield client, ledger.fleet


def test_the_overview_has_the_forecast(pages):
    page, expected = pages.page("/"), pages.get("/api/fleet?years=1").json()
    assert [row["Expected failures"] for row in table(page, "Forecast")] == [
        f"at least {risk(each['expected_failures'])}" for each in expected["forecast_totals"]
    ]
    assert len(table(page, "Forecast by month")) == len(expected["forecast"]) == 12


def test_a_parts_chart_puts_its_risk_and_limit_where_its_log_axis_says(small):
    pages, fleet = small
    page, part = pages.page("/part", serial="W1"), fleet.part("W1")
    chart = page.select_one(".chart svg")
    heights = [float(line["d"].split()[1].partition("H")[0]) for line in chart.select(".grid")]
    powers = [int(label.text.partition("e")[2]) for label in chart.select(".grid + text")]

    def read_off(y):
        share = (float(y) - heights[0]) / (heights[-1] - heights[0])
        return 10 ** (powers[0] + share * (powers[-1] - powers[0]))

    def ends(selector):
        numbers = re.findall(r"[\d.]+", chart.select_one(selector)["d"])
        return numbers[:2], numbers[-2:]

    now = chart.circle
    assert read_off(now["cy"]) == pytest.approx(part["risk_per_efh"], rel=0.02, abs=0)
    assert read_off(ends(".limit path")[0][1]) == pytest.approx(1e-7, rel=0.02, abs=0)
    assert ends(".main path")[1] == ends(".ahead path")[0] == [now["cx"], now["cy"]]
    assert ends(".today path")[0][0] == now["cx"]
    assert [words(mark) for mark in chart.select(".inspection, .today")] == [
        "Inspected",
        "As of 2025-01-03",
    ]
    assert "age then is not known: 1 inspection" in words(page)
    assert "older than its model" in words(pages.page("/part", serial="ANCIENT"))


@pytest.mark.thorough
def test_directives_and_limits_above_the_part(small):
    pages, fleet = small
    part, engine, pack, home = map(
        pages.page, ("/part?serial=S1", "/engine?engine=E2", "/work-pack?engine=E1", "/")
    )
    assert [(row["Directive"], row["Cycles left"]) for row in table(part, "Directives")] == [
        ("AD <i>1</i>", "96")
    ]
    assert table(part, "Limits")[-1]["Remarks"] == "binds; AD <i>1</i>"
    # This inspection earns no credit, and is marked all the same.
    assert {"Inspected", "Directive in 240 h"} <= {words(mark) for mark in part.select(".mark")}
    assert (
        "The directive AD <i>1</i> orders its removal"
        in table(pack, "Mandatory items")[0]["Reason"]
    )
    alerts = [(row["name"], row["band"]) for row in fleet.fleet()["alerts"].to_pylist()]
    assert alerts
    for page in (engine, home):
        assert [(row["Name"], row["Band"]) for row in table(page, "Alerts")] == alerts
    assert [page.i for page in (part, engine, pack, home)] == [None] * 4
    assert "binds; AD <i>1</i>" in run("part", "S1", "--store", fleet.path).stdout


def test_a_build_goal_adds_to_the_work_pack(pages):
    page = pages.page("/work-pack", engine="E107", build_goal=6000)
    (added,) = table(page, "To make the build goal")
    assert ("L107" in added["Part"], added["Work"]) == (True, "Retire")
    reasons = " ".join(row["Reason"] for row in table(page, "Mandatory items"))
    assert "only a replacement would make it" in reasons


@pytest.mark.thorough
def test_a_life_cut_shows_who_is_affected_and_the_plan(small):
    pages, fleet = small
    change = {"part_type": "Wheel", "life_limit": 5000}
    terms = {
        "spares:Wheel": 1,
        "slots": 1,
        "months": 3,
        "concession_risk": "1e-7",
        "concession_until": "2025-01-20",
    }
    page = pages.page("/what-if", **change, **terms)
    (row,) = table(page, "Parts whose status changes")
    assert (row["Serial"], row["Status was"], row["Limit"]) == ("W1", "ok", "life")
    assert figures(page)["Over a limit"] == "1"
    assert serials(page, "Flying on a concession") == ["W1"]

    plan = pages.get(f"/api/plan?{urlencode(change | terms)}").json()
    options = "--set Wheel life_limit 5000 --spares-a-month Wheel 1 --slots 1 --months 3 --concession Wheel 1e-7 2025-01-20"
    expected = json.loads(
        run("plan", *options.split(), "--format=json", "--store", fleet.path).stdout
    )
    assert plan | {"solver_seconds": 0} == expected | {"solver_seconds": 0}
    for title, key in (
        ("Groundings", "groundings"),
        ("Removals and inspections", "actions"),
    ):
        assert serials(page, title) == [each["serial"] for each in plan[key]] != []
    assert "2 engines must stop" in words(page)
    books = [
        sheets(pages.get(link["href"]).content)
        for link in page.find_all("a", string="Download xlsx")
    ]
    assert (books[0]["changed"][0]["serial"], len(books[1]["actions"])) == (
        "W1",
        len(plan["actions"]),
    )
    assert (len(fleet.store_log()), fleet.run_info()["run"]) == (1, 1)


@pytest.mark.parametrize(
    ("query", "advice"),
    [
        ({"life_limit": "5,000", "part_type": "Wheel"}, "no separators"),
        ({"life_limit": 5000}, "needs a value for part_type"),
        ({"risk_limit": 2, "part_type": "Wheel"}, "Wheel, risk_limit"),
        ({"spares:Weel": 1}, "The nearest is 'Wheel'"),
    ],
)
def test_a_what_if_that_cannot_be_tried_says_why(small, query, advice):
    assert advice in words(small[0].page("/what-if", 400, **query).find(role="alert"))


def test_a_link_from_another_site_only_fills_in_the_form(small):
    page = soup_of(small[0].get("/what-if?utilisation=2", headers={"Sec-Fetch-Site": "cross-site"}))
    assert (page.select_one("[name=utilisation]")["value"], figures(page)) == ("2", {})


def test_slow_work_goes_on_behind_the_page_and_a_failure_is_tried_again():
    memo, let_go, calls = Memo(2), Event(), []

    def work():
        calls.append(let_go.wait(60))
        if len(calls) == 1:
            raise ServiceUnavailable
        return "done"

    assert [memo.get_soon("key", work, 0) for _ in range(2)] == [None, None]
    let_go.set()
    with pytest.raises(ServiceUnavailable):
        memo.get("key", work)
    assert [memo.get("key", work), memo.get_soon("key", work, 0), len(calls)] == ["done", "done", 2]
