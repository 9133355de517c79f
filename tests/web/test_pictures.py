"""The pictures, and the pages of parts with no model, no usage, presumed flying or no place."""

import datetime as dt
import re

import pytest

from fleetrisk.reports.text import chance
from tests.support.ledger import by_serial
from tests.web.support import figures, serials, serving, table, words


@pytest.fixture(scope="module")
def reader(shop):
    with serving(shop) as client:
        yield client


def strips(page, label):
    """By name: the row's words, and where each shape starts and ends on the scale."""
    region = page.find(role="region", attrs={"aria-label": label})
    ticks = [(float(text["x"][:-1]), text.text) for text in region.select("thead text")]
    (x0, v0), (x1, v1) = (
        (x, dt.datetime.strptime(v, "%b %Y").toordinal() if " " in v else int(v.replace(",", "")))
        for x, v in (ticks[0], ticks[-1])
    )

    def extent(shape):
        x = float((shape if shape.name == "rect" else shape.parent)["x"][:-1])
        ends = (x, x + float(shape.get("width", "0%")[:-1]))
        return [v0 + (end - x0) * (v1 - v0) / (x1 - x0) for end in ends]

    return {
        words(row.a): (
            words(row.select("td")[-1]),
            {shape["class"][0]: extent(shape) for shape in row.select("rect, path")},
        )
        for row in region.select("tbody tr")
    }


def days(*dates):
    return pytest.approx([dt.date.fromisoformat(d).toordinal() for d in dates], abs=1)


@pytest.mark.parametrize(
    ("probability", "said"),
    [
        (2.44e-3, "1 in 410"),
        (0.4, "1 in 2.5"),
        (8.69e-5, "1 in 12,000"),
        (1.001e-6, "1 in 1 million"),
        (6e-10, "1 in 1.7 billion"),
        (1e-40, "under 1 in a trillion"),
        (1, "almost certain"),
    ],
)
def test_a_chance_in_words(probability, said):
    assert chance(probability) == said


def test_the_timeline_has_each_engines_limit_and_visits_and_says_what_is_not_known(reader):
    rows = strips(reader.page("/engines"), "Next forced removal")
    # LATE has 12,000 - 11,900 - 40 recorded - 20 presumed = 40 cycles left, at 2 a day.
    assert rows["LATE"][1] == {
        "removal": days("2026-07-20", "2026-07-20"),
        "visit": days("2026-07-10", "2026-08-11"),
    }
    for engine, said in {
        "BIG": "over-limit now",
        "GAP": "missing no later than 2033",
        "BARE": "missing no date",
        "SHEET": "in 300 cycles, with no date",
    }.items():
        assert rows[engine][0].startswith(said)
    assert "SOLD" not in rows


def test_the_plans_stops_are_on_its_timeline(reader):
    plan = reader.get("/api/plan?months=6&spares:Spool=1").json()
    page = reader.page("/what-if?months=6&spares:Spool=1")
    rows = strips(page, "The plan, engine by engine")
    assert page.find(attrs={"name": "spares:Spool"})["value"] == "1"
    assert plan["groundings"]
    for stop in plan["groundings"]:
        assert rows[stop["engine"]][1]["stop"][0] == pytest.approx(
            dt.date.fromisoformat(stop["first_date"]).toordinal(), abs=1
        )


def test_an_engines_bars_are_its_cycles_left_with_presumed_flying_apart(reader, shop):
    page = reader.page("/engine", engine="BIG")
    rows, parts = strips(page, "Life left"), by_serial(shop.parts(engine="BIG"))
    assert (len(rows), list(rows)[:3], rows["F1"][1]) == (39, ["F1", "H1", "B35"], {})
    for serial in list(rows)[1:]:
        assert rows[serial][1]["left"] == pytest.approx(
            [0, parts[serial]["cycles_to_limit"]], abs=5
        )
    # 11,000 - 6,120 reference cycles, at 3 for each flight cycle.
    assert rows["H1"][1]["later"][1] == pytest.approx(4880 / 3, abs=5)

    late = reader.page("/engine", engine="LATE")
    assert "presumed" in strips(late, "Life left")["F2"][1]
    row = next(row for row in table(late, "Modules and parts") if row["Serial"] == "F2")
    assert (row["CSN"], row["Presumed"], row["Cycles left"]) == ("11,940", "+20 cycles", "40")
    assert "20 cycles and 30 hours more, for 10 days" in words(reader.page("/part", serial="F2"))


def test_a_types_parts_lie_on_its_curve_and_all_are_counted(reader, shop):
    risks, ages = reader.page("/part-type", part_type="Fan disc").select(".chart > svg")
    curve = [tuple(map(float, xy)) for xy in re.findall(r"([\d.]+) ([\d.]+)", risks.select_one(".main path")["d"])]  # fmt: skip
    assert len(risks.select("circle")) == 6
    for point in risks.select("circle"):
        nearest = min(curve, key=lambda xy: abs(xy[0] - float(point["cx"])))
        assert nearest[1] == pytest.approx(float(point["cy"]), abs=2)
    assert [words(mark) for mark in risks.select(".limit")] == [
        "Risk limit 1.00e-07",
        "Life limit 12,000",
    ]
    heights = [float(bar["height"]) for bar in ages.select("rect")]
    assert sum(heights) / min(heights) == pytest.approx(6, abs=0.02)

    drum = table(reader.page("/part-types", q="drum"), "Part types")[0]
    assert drum["Expected failures"].startswith("at least"), "GAP lacks one"
    spool = reader.page("/part-type", part_type="Spool")
    assert (len(spool.select(".chart")), figures(spool)["Life limit"]) == (1, "20,000")
    assert "The nearest is" in words(reader.page("/part-type", 404, part_type="Fan disk"))


@pytest.mark.thorough
def test_a_types_warning_is_shown_only_where_it_applies(reader):
    for path, applies in {
        "/": True,
        "/part?serial=C1": True,
        "/part-type?part_type=HPC+drum": True,
        "/work-pack?engine=BIG": True,
        "/part?serial=S1": False,
        "/engine?engine=SHEET": False,
        "/records": False,
    }.items():
        notices = " ".join(map(words, reader.page(path).select(".notice")))
        assert ("HPC drum has had 1 crack" in notices, "In quarantine" in notices) == (
            applies,
            True,
        )


def test_parts_tracked_by_limits_alone_have_cycles_left_and_raise_no_alarm(reader):
    shown = figures(reader.page("/engine", engine="SHEET"))
    assert [shown[key] for key in ("Limiting part", "Cycles left", "Flying hours left")] == [
        "S1",
        "300",
        "not known",
    ]
    part = reader.page("/part", serial="S1")
    assert (figures(part)["Risk"], table(part, "Limits")[0]["Set at"]) == ("no model", "20,000")
    near = reader.page("/near-limit", within_cycles=300, engine="SHEET")
    assert [(r["Serial"], r["Risk/efh"]) for r in table(near, "Near limit")] == [("S1", "no model")]
    assert not serials(reader.page("/near-limit", within_cycles=299, engine="SHEET"), "Near limit")
    home = reader.page("/")
    assert [row["Engine"] for row in table(home, "Could not be assessed")] == ["BARE", "GAP"]
    assert "38 installed parts are tracked by limits alone" in words(home)
    assert len(table(home, "Alerts in the records")) == 2


@pytest.mark.thorough
def test_a_missing_part_an_empty_engine_and_a_part_that_has_left(reader):
    assert figures(reader.page("/engine", engine="GAP"))["Cycles left"] == "not known"
    assert [row["Action"] for row in table(reader.page("/due", engine="GAP"), "Due")] == ["fit"]
    (line,) = table(reader.page("/work-pack", engine="GAP", build_goal=100), "Mandatory items")
    assert (line["Work"], "HPC drum" in line["Part"]) == ("Fit", True)
    for path in ("/engine", "/work-pack"):
        assert "No parts." in words(reader.page(path, engine="BARE"))
    gone = reader.page("/part", serial="F4")
    assert (words(gone.h1), "Cycles left" in figures(gone)) == ("Fan disc F4 departed", False)
