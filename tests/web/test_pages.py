"""The overview, engine, work pack and part pages: nothing is dropped, or looks safer than it is."""

import datetime as dt

import pytest
from bs4 import BeautifulSoup

from fleetrisk import Fleet
from fleetrisk.reports.html import environment
from fleetrisk.reports.text import chance, risk
from fleetrisk.web import overview
from tests.support.ledger import CATALOGUE, Ledger
from tests.web.support import csv_rows, figures, serials, serving, sheets, table, words

ODD = ["../a/b c", "<script>alert(1)</script>", "=1+1", "50% #1?&é", ".."]
ODD_ENGINE = '<img src=x>/E "9"'
IDLE = """
[[part_type]]
name = "With no usage to assume"
part_numbers = ["A"]
life_limit = 100
risk_limit = 1e-7
feature = [{ name = "bore", model = "safe-life", safe_life = 100, tests = 5 }]
"""
ORDERS = "".join(
    f"""
[[directive]]
name = "{name}"
effective = 2025-01-01
action = "inspect"
method = "{method}"
part_numbers = ["D"]
serials = ["BOUND"]
{deadline}
"""
    for name, method, deadline in (
        ("First", "UT", 'shop_visit = "engine"'),
        ("Second", "FPI", "within_days = 30"),
        ("Third", "MPI", "within_days = 900"),
    )
)


@pytest.fixture(scope="module")
def awkward(tmp_path_factory):
    """E1 is in the shop with parts off it. E3 has a part that the catalogue lacks. E4 is in pieces,
    and its parts have several items each."""
    ledger = Ledger(tmp_path_factory.mktemp("awkward"))
    engine = ODD_ENGINE.replace('"', '""')
    ledger.ingest(
        catalogue=CATALOGUE.replace('"Wheel"', '"<b>Wheel</b>"').replace(
            "min_interval = 100", "min_interval = 100\nexempt_cycles = 9000"
        ),
        idle=IDLE + ORDERS + "[[limits]]\nengine_risk = 1e-3",
        parts="""date,part_number,serial,csn,tsn,csli,engine
2025-01-01,D,LOST,UNK,UNK,0,E1
2025-01-01,W,WORN,3000,6000,,E1
2025-01-01,D,SPENT,10000,9000,,E1
2025-01-01,D,FINE,50,100,,E1
2025-01-01,D,SHORT,9990,100,0,E1
2025-01-01,D,BINNED,50,100,,E1
2025-01-01,X,STRANGE,10,10,,E3
2025-01-01,X,STRANGER,10,10,,E2
2025-01-01,D,BOUND,500,500,200,E4
2025-01-01,D,ENDING,9990,100,2000,E4
2025-01-01,A,IDLE,200,200,,E2
2025-01-01,D,TWIN,0,0,,E2
2025-01-01,W,TWIN,10,10,,E3
"""
        + "".join(f'2025-01-01,W,{serial},3000,6000,,"{engine}"\n' for serial in ODD),
        visits="date,engine,depth\n2025-01-02,E1,engine\n2025-01-02,E4,piece-part",
        movements="date,action,part_number,serial,engine\n2025-01-03,scrap,D,BINNED,E1\n"
        + "".join(
            f"2025-01-03,remove,{p},E1\n" for p in ("D,LOST", "W,WORN", "D,SPENT", "D,SHORT")
        ),
    )
    ledger.assess("2025-01-05")
    with serving(ledger.fleet) as client:
        yield client


@pytest.mark.thorough
def test_the_overview(pages, squadron):
    page, sums = pages.page("/"), squadron.fleet()
    now = [row["serial"] for row in squadron.due(0).to_pylist() if row["priority"] == "mandatory"]
    assert serials(page, "Needs action now") == now
    assert serials(page, "Could not be assessed") == ["F108", "L116"]
    assert figures(page)["Expected failures"] == f"at least {risk(sums['expected_failures'])}"
    assert table(page, "Runs")[0]["Expected failures"] == figures(page)["Expected failures"]
    installed = [row for row in squadron.parts().to_pylist() if row["annual_risk"]]
    riskiest = sorted(installed, key=lambda row: -row["annual_risk"])[:5]
    assert serials(page, "Parts with the most risk") == [row["serial"] for row in riskiest]
    assert "Simulated data" in words(page)
    assert "risks may be too low" in words(page)
    assert f"at least {chance(sums['probability_of_any'])} chance" in words(page)


@pytest.mark.thorough
def test_a_run_that_is_stale_old_or_earlier_says_so_and_the_trend_has_each_date(
    ledger, monkeypatch
):
    monkeypatch.setattr(overview, "_forecast", lambda *_: {"failure": "It is not wanted here."})
    ledger.start()
    days = [dt.date.today() - dt.timedelta(age) for age in (30, 0, 0)]
    ledger.fleet.assess(days[0])
    with serving(ledger.fleet) as pages:
        assert "30 days ago" in words(pages.page("/due"))
        ledger.fleet.assess(days[1])
        assert not pages.page("/due").select(".notice")
        ledger.ingest(usage=f"date,engine,hours,cycles\n{days[0]},E1,20,900")
        for path in (
            "/",
            "/due",
            "/engine?engine=E1",
            "/work-pack?engine=E1",
            "/part?serial=S1",
            "/records",
        ):
            assert "Out of date." in words(pages.page(path)), path
        assert "OUT-OF-DATE" in pages.get("/due?format=csv").headers["Content-Disposition"]
        assert pages.get("/health").json()["stale"]

        ledger.fleet.assess(days[2])
        expected = [(str(n), risk(ledger.fleet.fleet(run=n)["expected_failures"])) for n in (3, 1)]
        assert [
            (r["Run"], r["Expected failures"]) for r in table(pages.page("/"), "Runs")
        ] == expected
        earlier = pages.page("/parts", run=2)
        assert "An earlier run." in words(earlier)
        assert figures(pages.page(earlier.find("a", string="S1")["href"]))["CSN"] == "1,000"
        assert not pages.page(earlier.find("a", string="Show the latest")["href"]).select(".notice")

        (ledger.fleet.path / "runs/000001/run.json").write_text("{")
    with serving(ledger.fleet) as pages:
        assert "cannot be read: runs 1." in words(pages.page("/"))


def test_many_warnings_are_one_list_and_none_is_hidden():
    run = {"stale": False, "simulated": True, "as_of": dt.date.today(), "warnings": ODD}
    notices = environment().get_template("tables.html").module.notices(run)
    page = BeautifulSoup(str(notices), "html.parser")
    assert (words(page.p), [words(item) for item in page.select("li")]) == ("5 warnings", ODD)


def test_an_empty_store_says_what_to_do_next(ledger):
    with serving(ledger.fleet) as pages:
        for path in ("/", "/due", "/batches", "/engine?engine=E1"):
            assert "fleetrisk ingest FOLDER" in words(pages.page(path))
        assert "--allow-writes" in words(pages.page("/records"))
        assert (pages.get("/api/due").status_code, pages.get("/health").json()) == (
            404,
            {"status": "empty"},
        )
        assert not ledger.fleet.path.exists()
        ledger.start()
        assert "have not been assessed" in words(pages.page("/"))


def test_a_damaged_run_is_an_error_and_not_an_empty_list(own_squadron):
    with serving(own_squadron, allow_writes=True) as pages:
        next(own_squadron.path.glob("runs/*/parts/*")).write_bytes(b"junk")
        for path in ("/", "/due", "/engine?engine=E107"):
            assert words(pages.page(path, 500).h1) == "The store cannot be read"
        next(own_squadron.path.glob("runs/*/run.json")).write_text("{")
        assert pages.get("/health").status_code == 503
        page = pages.page("/records")
        assert (
            "run.json is missing or cannot be read" in words(page),
            "Reassess" in words(page),
        ) == (True, True)


@pytest.mark.parametrize(
    ("engine", "part", "hours"),
    [
        ("E114", "H114", "86"),
        ("E103", "F103", "0"),
        ("E108", "F108", "0"),
        ("E116", "L116", "not known"),
    ],
)
@pytest.mark.thorough
def test_an_engines_limiting_part(pages, engine, part, hours):
    page = pages.page("/engine", engine=engine)
    assert (figures(page)["Limiting part"], figures(page)["Flying hours left"]) == (part, hours)
    assert len(serials(page, "Modules and parts")) == 4
    (listed,) = table(pages.page("/engines", q=engine), "Engines")
    (row,) = table(pages.page("/parts", q=part), "Parts")
    assert (listed["Worst part"], listed["Hours left"]) == (row["Status"], hours)


@pytest.mark.thorough
def test_an_uncatalogued_part_leaves_its_engines_limit_unknown(awkward):
    page = awkward.page("/engine", engine="E3")
    assert figures(page)["Flying hours left"] == "not known"
    assert figures(page)["Expected failures"].startswith("at least")
    part = awkward.page("/part", serial="STRANGE")
    assert "not in the catalogue" in words(part)
    assert table(part, "History")[0]["Detail"].endswith("life used not known")
    assert "engine E3 is not known to be under" in words(awkward.page("/work-pack", engine="E3"))
    plan = awkward.page("/what-if", months=1)
    assert words(plan).count("part number X is not in the catalogue") == 1
    # Beside a part that is over a limit, it is not the one that leaves no hours.
    shown = figures(awkward.page("/engine", engine="E2"))
    assert (shown["Limiting part"], shown["Flying hours left"]) == ("IDLE", "0")


def test_a_spent_part_with_no_usage_to_go_on_has_no_risk_figure(awkward):
    first = table(awkward.page("/parts", engine="E2", sort="-annual_risk"), "Parts")[0]
    assert (first["Serial"], first["Status"]) == ("IDLE", "over-limit")
    assert first["Risk/efh"] == first["Annual risk"] == "not known"
    reasons = {
        r["Serial"]: r["Why it has no figure"]
        for r in table(awkward.page("/"), "Could not be assessed")
    }
    assert "usage" in reasons["IDLE"]


@pytest.mark.thorough
def test_every_reason_is_given_in_plain_words(pages, squadron):
    expected = {
        "F108": "A crack was found",
        "L116": "records are not enough",
        "F103": "has reached its life limit",
        "H102": "A clear inspection lets it fly on",
        "L110": "no inspection would buy enough",
        "F105": "hard time of 5,000 cycles",
        "H107": "is exposed as a piece part",
        "F107": "is past its soft time of 2,000",
        "H114": "is expected on 2026-07-29 to reach its risk limit",
        "H101": "will on 2026-08-17 be exposed",
        "C112": "when its module is next available",
        "C107": "inspecting it is a choice",
        "H109": "is expected on 2026-07-21 to pass",
    }
    due = squadron.due().to_pylist()
    packs = {
        engine: csv_rows(pages.get(f"/work-pack?engine={engine}&format=csv").content)
        for engine in {item["engine"] for item in due}
    }
    for item in due:
        lines = packs[item["engine"]]
        line = next(line for line in lines if line["serial"] == item["serial"])
        assert (len({each["serial"] for each in lines}), line["priority"]) == (4, item["priority"])
        assert expected.pop(item["serial"]) in line["why"]
    assert not expected


def test_a_work_pack_warns_of_parts_that_the_due_list_leaves_out(awkward):
    assert [row["serial"] for row in awkward.get("/api/due?engine=E1").json()] == [None, "SPENT"]
    page = awkward.page("/work-pack", engine="E1")

    def listed(label):
        return sorted(row["Part"].split()[1].removesuffix("P/N") for row in table(page, label))

    assert listed("Not to be refitted") == ["BINNED", "LOST", "WORN"]
    assert [row["Work"] for row in table(page, "Mandatory items")] == ["Fit", "Retire"]
    assert listed("Other parts") == ["FINE", "SHORT"]
    remarks = " ".join(row["Remarks"] for row in table(page, "Other parts"))
    assert "If refitted, it reaches its life limit in 15 hours" in remarks
    assert remarks.count("Nothing is due") == 1
    lines = sheets(awkward.get("/work-pack?engine=E1&format=xlsx").content)["list"]
    assert sorted(line["serial"] for line in lines if "Do not refit" in line["why"]) == [
        "LOST",
        "WORN",
    ]
    assert len(serials(awkward.page("/engine", engine="E1"), "Parts taken off")) == 5
    assert "1 part is cracked or unknown" in words(awkward.page("/"))


def test_a_work_pack_has_every_item_of_a_part_and_not_only_its_earliest(awkward):
    lines = csv_rows(awkward.get("/work-pack?engine=E4&format=csv").content)
    assert [(x["serial"], x["action"], x["method"], x["reason"], x["due_date"]) for x in lines] == [
        ("BOUND", "inspect", "UT", "directive", "2025-01-05"),
        ("BOUND", "inspect", "ECI", "opportunity", "2025-01-05"),
        ("BOUND", "inspect", "FPI", "directive", "2025-01-31"),
        ("ENDING", "inspect", "ECI", "opportunity", "2025-01-05"),
        ("ENDING", "retire", "", "life", "2025-01-10"),
    ]
    assert "The directive Second orders" in lines[2]["why"]
    assert "Third orders an inspection by MPI" in lines[0]["notes"]
    page = awkward.page("/work-pack", engine="E4", within_days=3)
    assert (len(table(page, "Mandatory items")), "2 tracked parts" in words(page)) == (3, True)
    assert "Retire. It is expected on 2025-01-10" in words(awkward.page("/part", serial="ENDING"))


@pytest.mark.thorough
def test_the_earliest_of_all_a_parts_items_is_its_row_of_the_due_list(squadron):
    """The two are worked out apart, so this keeps their rules the same."""
    keys = ("serial", "action", "priority", "reason", "method", "due_date")
    due = [
        row for row in squadron.due(2000).to_pylist() if row["reason"] not in ("crack", "unknown")
    ]
    for engine in ("E101", "E105", "E107", "E110", "E114"):
        items = squadron._engine(engine, 2000, 1)["outstanding"][0]
        firsts = {item["serial"]: [item[key] for key in keys] for item in reversed(items)}
        assert firsts == {
            r["serial"]: [r[key] for key in keys] for r in due if r["engine"] == engine
        }


@pytest.mark.thorough
def test_a_parts_history_is_traced_to_its_rows(pages, squadron, awkward):
    binned = table(awkward.page("/part", serial="BINNED"), "History")
    assert [line["Event"] for line in binned[:2]] == ["Scrapped", "Removed"]
    page = pages.page("/part", serial="F111")
    history = table(page, "History")
    assert [line["Event"] for line in history] == [
        "Scrapped",
        "Inspected",
        "Removed",
        "On engine",
        "Opening balance",
    ]
    for line in history + table(page, "Usage records"):
        file, _, row = line["Source"].removesuffix(" (batch 1)").rpartition(":")
        assert (
            (squadron.path / file).read_text().splitlines()[int(row) - 1].startswith(line["Date"])
        )
    assert "do not reach back to birth" in words(page)
    assert "it was new on 2026-05-31" in words(pages.page("/part", serial="F201"))
    book = sheets(pages.get("/part?serial=F111&format=xlsx").content)
    assert len(book["usage"]) == len(squadron.part("F111")["usage"])


@pytest.mark.parametrize("serial", ["F108", "L116"])
def test_a_cracked_or_unknown_part_has_no_figure_and_no_curve(pages, serial):
    page = pages.page("/part", serial=serial)
    assert figures(page)["Risk per hour"] == figures(page)["Annual risk"] == "not known"
    assert (page.select_one(".chart"), "There is no curve" in words(page)) == (None, True)


def test_a_name_that_is_wrong_or_shared(pages, awkward):
    assert "The nearest is 'H102'" in words(pages.page("/part", 404, serial="H1O2"))
    assert "No part in run 1 has the engine" in words(pages.page("/work-pack", 404, engine="E999"))
    assert [row["Part no."] for row in table(awkward.page("/part", serial="TWIN"), "Parts")] in (
        ["D", "W"],
        ["W", "D"],
    )


@pytest.mark.thorough
def test_users_text_stays_text_and_odd_names_work_in_addresses(awkward):
    due = awkward.page("/due")
    engine = awkward.page(due.find("a", string=ODD_ENGINE)["href"])
    pack = awkward.page(engine.find("a", string="Work pack")["href"])
    parts = [awkward.page(due.find("a", string=serial)["href"]) for serial in ODD]
    assert [words(page.h1) for page in parts] == [
        f"<b>Wheel</b> {serial} over-limit" for serial in ODD
    ]
    refusal = awkward.page("/due", 400, q='"><b>', engine="<img src=y>")
    for page in (awkward.page("/"), due, engine, pack, refusal, *parts):
        assert page.select("img, b, script:not([src])") == []

    workbook, text = (
        awkward.get(pack.find("a", string=f"Download {form}")["href"]) for form in ("xlsx", "CSV")
    )
    assert {line["serial"] for line in sheets(workbook.content)["list"]} == set(ODD)
    assert "'=1+1" in [line["serial"] for line in csv_rows(text.content)]
    assert (
        text.headers["Content-Disposition"]
        == "attachment; filename=work-pack-img-src-x-E-9-2025-01-05-run-1.csv"
    )


@pytest.mark.thorough
def test_the_daily_summary_is_one_file_with_all_that_is_urgent(own_squadron, tmp_path):
    (inbox := tmp_path / "inbox").mkdir()
    (inbox / "new.csv").write_text(
        "date,part_number,serial,csn,tsn,engine\n2026-06-30,FD-210,<b>N</b>,UNK,UNK,E101"
    )
    folder = tmp_path / Fleet(own_squadron.path).daily(inbox, as_of="2026-06-30")["reports"]
    page = BeautifulSoup((folder / "summary.html").read_text(encoding="utf-8"), "html.parser")
    assert page.select("[src], [href], script, b") == []
    assert serials(page, "Due within 90 days") == own_squadron.due()["serial"].to_pylist()
    assert serials(page, "Installed, and not assessed") == ["F108", "<b>N</b>", "L116"]
    assert serials(page, "Changed since run 1") == ["<b>N</b>"]
    assert f"at least {risk(own_squadron.fleet()['expected_failures'])}" in words(page)
    assert "(run 1: at least " in words(page)
    assert "risks may be too low" in words(page)
    assert "due" in sheets((folder / "fleetrisk.xlsx").read_bytes())
