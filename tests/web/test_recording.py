"""Recording work in the pages: each form shows its effect, and then adds one ordinary batch."""

import datetime as dt
import tomllib
from concurrent.futures import ThreadPoolExecutor
from threading import Event

import pytest

from fleetrisk.findings.causes import CAUSES
from fleetrisk.web import assessor, offers, review
from fleetrisk.web.short_forms import FORMS
from tests.support.ledger import by_serial
from tests.web.support import serials, table, words

DAY = dt.date(2026, 6, 30)


def box(page, label):
    return page.find("select", attrs={"aria-label": label})


def options(select):
    return {words(option): option["value"] for option in select.select("option")[1:]}


def choose(page, **labelled):
    """By each box's label, with _ for a space, and its option's words."""
    boxes = {label: box(page, label.replace("_", " ")) for label in labelled}
    return {boxes[k]["name"]: options(boxes[k])[chosen] for k, chosen in labelled.items()}


def link(page, label, row_with, action):
    region = page.find(role="region", attrs={"aria-label": label})
    row = next(each for each in region.select("tbody") if row_with in words(each))
    return row.find("a", string=action)["href"]


def stored(client, entry):
    return client.fill(entry, name="Planner")


def refusal(page):
    return words(page.find(role="alert"))


@pytest.mark.thorough
def test_a_visit_is_recorded_on_its_work_pack(planner, own_shop):
    pack = planner.page("/work-pack", engine="BIG")
    # WORN has 50 cycles left, and 90 days take 180.
    assert list(options(box(pack, "Spare in place of F1"))) == [
        "GOOD",
        "UNSEEN, once found clear by ECI",
    ]
    assert "No spare on record would last" in words(box(pack, "What became of C1").parent)
    work = choose(
        pack,
        What_became_of_F1="Scrapped",
        Spare_in_place_of_F1="UNSEEN, once found clear by ECI",
        Result_of_FPI_on_C1="Clear",
        Result_of_ECI_on_H1="Crack",
        What_became_of_H1="Removed",
        Spare_in_place_of_H1="SHELVED, out of module HPT-9",
        What_became_of_L1="Refitted",
    )
    entry = planner.fill(pack, **work, **{"close-0": "on"}, reference="WO 7")
    effect = {row["Serial"]: row for row in table(entry, "Parts that would change")}
    assert (effect["F1"]["Status"], effect["C1"]["Due"], effect["UNSEEN"]["Engine"]) == (
        "over-limit → scrapped",
        "inspect (opportunity) → nothing",
        "off → BIG",
    )
    assert (len(own_shop.store_log()), own_shop.run_info()["run"]) == (1, 1)

    with ThreadPoolExecutor() as both:
        clicks = list(both.map(lambda _: words(stored(planner, entry).h1), range(2)))
    assert clicks == ["Stored as batch 2"] * 2
    planner.assessed()
    log = own_shop.store_log().to_pylist()[1:]
    assert [(row["action"], row["recorded_by"]) for row in log] == [
        (action, "Planner (web, not signed in)") for action in ("ingest", "retract")
    ]
    assert (own_shop.run_info()["stale"], own_shop.run_info()["as_of"]) == (False, DAY)
    parts = by_serial(own_shop.parts())
    assert {
        serial: [parts[serial][key] for key in ("status", "engine", "module_serial")]
        for serial in ("F1", "UNSEEN", "H1", "SHELVED", "L1")
    } == {
        "F1": ["scrapped", None, None],
        "UNSEEN": ["ok", "BIG", None],
        "H1": ["cracked", None, None],
        "SHELVED": ["ok", "BIG", "HPT-1"],
        "L1": ["ok", "BIG", "LPT-1"],
    }
    assert not {"two-places", "bad-removal"} & set(own_shop.check()["finding"].to_pylist())
    assert own_shop.part("C1")["inspections"]["reference"].to_pylist() == ["WO 7"]
    assert "to 2026-06-30, at piece-part" in words(planner.page("/engine", engine="BIG"))

    # The page that is still open in another tab: the same work, and then that work a day earlier.
    same = choose(pack, Result_of_FPI_on_C1="Clear")
    assert words(planner.fill(pack, **same, reference="WO 7").h1) == "Nothing new"
    assert "batch 2, by Planner" in refusal(planner.fill(pack, 400, **same, date="2026-06-29"))
    assert len(own_shop.store_log()) == 3


@pytest.mark.thorough
def test_a_pack_that_makes_no_sense_is_refused_and_keeps_what_was_typed(planner, no_figures):
    pack = planner.page("/work-pack", engine="BIG")
    spare, gone = (
        choose(pack, Spare_in_place_of_F1="GOOD"),
        choose(pack, What_became_of_F1="Removed"),
    )
    for typed, advice in (
        ({}, "Nothing was entered"),
        (spare, "Say what became of it"),
        (gone | {"spare-0": '["FD-210", "WORN"]'}, "does not offer"),
        (gone | spare | {"new-0-serial": "N"}, "More than one part"),
        (gone | {"new-0-serial": "N"}, "needs its part number, serial, CSN and TSN"),
        (gone | {"engine_csn": "many"}, "'many' is not a number"),
    ):
        again = planner.fill(pack, 400, **typed)
        assert advice in refusal(again)
    assert words(box(again, "What became of F1").find(selected=True)) == "Removed"
    entry = planner.fill(pack, **gone, **{"close-0": "on"})
    assert "closes with 2 mandatory items not done: C1, H1" in words(entry)
    changed = planner.page(entry.find("a", string="Change it")["href"])
    assert changed.find(attrs={"name": "close-0"}).has_attr("checked")
    longer = planner.page("/work-pack", engine="BIG", build_goal=5500)
    assert not box(longer, "Spare in place of F1")


@pytest.mark.thorough
def test_the_short_forms_repairs_and_answers(planner, own_shop, no_figures):
    def record(path, status=200, /, **typed):
        entry = planner.fill(planner.page(path), status, **typed)
        assert status != 200 or words(stored(planner, entry).h1).startswith("Stored"), words(entry)
        return entry

    assert [words(planner.page(f"/records/new/{name}").h1) for name in FORMS] == [
        form.title for form in FORMS.values()
    ]
    records = planner.page("/records")
    record(
        link(records, "Findings", "engine GAP", "Change a part"),
        on_serial="=C9", on_part_number="CD-330", on_csn="NEW", on_tsn="0", date="2026-06-20",
    )  # fmt: skip
    change = {"off_serial": "F3", "fate": "removed", "on_serial": "UNSEEN"}
    assert "UNSEEN is over-limit" in words(record("/records/new/part-change?engine=GAP", **change))
    record("/records/new/engine-change", aircraft="A1", off_engine="LATE", on_engine="GAP")
    record("/records/new/reading?engine=SHEET", tsn="1,000", csn="500", date="2026-05-31")
    record("/records/new/reading?engine=SHEET", tsn="1150:30", csn="600")
    assert "falls from 600" in refusal(
        record("/records/new/reading?engine=SHEET", 400, csn="590", date="2026-07-01")
    )
    record("/records/new/visit", engine="GAP", date="2026-09-01", depth="module")

    repair = link(records, "Quarantine", "crack_mm", "Repair")
    assert planner.page(repair).select_one("[name=serial]")["value"] == "C2"
    # Another date, so that the store cannot match it to the held row by itself.
    assert "Crack, mm was at fault, and is now blank" in words(record(repair, date="2026-06-06"))
    assert "no longer counts" in words(planner.page(repair, 404))

    crack = link(planner.page("/part", serial="C3"), "History", "CRACK", "Retract")
    assert "These are needed: Reason" in refusal(record(crack, 400, reason=" "))
    assert "This withdraws the crack of CD-330 serial C3" in words(record(crack, reason="Misread"))
    assert own_shop.store_log()["reason"][-1].as_py() == "Misread"
    form = planner.page("/records/new/inspection", serial="C3", part_number="CD-330")
    again = {"date": "2026-06-25", "method": "FPI", "result": "crack", "crack_mm": "1"}
    assert "had been retracted" in words(planner.fill(form, **again))
    assert words(planner.fill(form, **again, correct="on").h1) == "Check the entry"

    own_shop.assess(DAY)
    parts = by_serial(own_shop.parts())
    assert [(parts[s]["engine"], parts[s]["aircraft"]) for s in ("=C9", "UNSEEN", "F3", "F2")] == [
        ("GAP", "A1"),
        ("GAP", "A1"),
        (None, None),
        ("LATE", None),
    ]
    assert (parts["S1"]["csn"], parts["S1"]["tsn"]) == (19700 + 100, 29550 + 150.5)
    assert (parts["C3"]["status"], len(own_shop.store_quarantine())) == ("ok", 0)
    assert own_shop.part("C2")["inspections"]["date"].to_pylist() == [dt.date(2026, 6, 6)]
    findings = own_shop.check().to_pylist()
    assert [row["engine"] for row in findings if row["finding"] == "missing-part"] == ["BARE"]
    assert "Planned shop visit. From 2026-09-01" in words(planner.page("/engine", engine="GAP"))
    assert own_shop.store_verify()["ok"]


@pytest.mark.thorough
def test_a_part_can_be_rejected_on_the_pack(planner, own_shop):
    pack = planner.page("/work-pack", engine="BIG")
    entry = planner.fill(pack, **choose(pack, Result_of_ECI_on_H1="Rejected"))
    assert "H1 is rejected, and stays on the engine" in words(entry)
    stored(planner, entry)
    planner.assessed()
    assert by_serial(own_shop.parts())["H1"]["status"] == "cracked"
    part = words(planner.page("/part", serial="H1"))
    assert "no model covers a part that has been rejected" in part
    assert "cracked" not in part.lower().replace("cracked attachments", "")
    assert "H1 was rejected at an inspection" in words(planner.page("/engine", engine="BIG"))


@pytest.mark.thorough
def test_of_two_people_with_the_same_work_only_the_first_stores_it(planner, own_shop, no_figures):
    form = planner.page("/records/new/visit", engine="GAP")
    first, second = (
        planner.fill(form, date=day, depth="module") for day in ("2026-09-01", "2026-09-02")
    )
    assert words(stored(planner, first).h1) == "Stored as batch 2"
    assert "may be recorded already" in refusal(stored(planner, second))
    told = planner.fill(form, 400, date="2026-12-01", depth="module")
    assert words(planner.fill(told).h1) == "Check the entry"

    retract = planner.page(link(planner.page("/batches"), "Batches", "visits.jsonl", "Retract"))
    first, second = (planner.fill(retract, reason="Wrong engine") for _ in range(2))
    assert "1 withdrawn" in words(first)
    assert words(stored(planner, first).h1) == "Stored as batch 3"
    assert "already retracted" in refusal(stored(planner, second))
    assert len(own_shop.store_log()) == 3


@pytest.mark.thorough
def test_the_effect_names_the_findings_and_waits_to_be_asked_on_a_large_fleet(planner, monkeypatch):
    monkeypatch.setattr(review, "_MOST_PARTS_TRIED", 10)
    repair = planner.page(link(planner.page("/quarantine"), "Quarantine", "C2", "Repair"))
    entry = planner.fill(repair, result="crack", crack_mm="0.5")
    entry = planner.page(entry.find("a", string="Work it out")["href"])
    assert serials(entry, "Parts that would change") == ["C2"]
    assert {(r["Would be"], r["Finding"]) for r in table(entry, "Findings that would change")} == {
        ("raised", "cracked-in-use"),
        ("settled", "quarantined"),
    }


def test_every_finding_that_a_new_record_settles_offers_its_form():
    by_retraction_repair_or_catalogue = {
        "cracked-in-use", "scrapped-in-use", "banned-installation", "overflown", "directive-late",
        "meter-mismatch", "over-24-hours", "possible-double", "quarantined", "directive-doubt",
    }  # fmt: skip
    codes = {cause.code for cause in CAUSES.values() if cause.fix}
    assert codes - by_retraction_repair_or_catalogue == offers.SETTLED_BY.keys()


@pytest.mark.thorough
def test_columns_that_are_named_once_are_kept_as_a_profile(planner, own_shop, no_figures):
    page, _ = planner.upload({"log.csv": "Wann,Motor,Dauer,Zahl\n2026-06-21,LATE,90,2\n"})
    assert (words(page.h1), "draft" in words(page)) == ("Upload refused", False)
    page = planner.page(page.select_one(".tabs").find("a", string="usage")["href"])
    assert "LATE" in words(page.find(role="region", attrs={"aria-label": "The grid, as it was understood"}))  # fmt: skip
    names = {f"column-{n}": name for n, name in enumerate(("date", "engine", "hours", "cycles"), 1)}
    for wrong, advice in (
        ({"profile": "../x"}, "letters, digits"),
        ({"profile": "bts-on-time"}, "There is a profile called"),
        ({"profile": "x", "column-4": "hours"}, "Two columns are named hours"),
    ):
        assert advice in words(planner.fill(page, 400, **(names | wrong)))
    page = planner.fill(page, **names, profile="motor-log", hours_in="minutes")
    assert table(page, "The first rows, as they are read")[0]["hours"] == "1.5"
    kept = own_shop.path / "uploads/profiles/motor-log.toml"
    assert not kept.exists()
    assert words(stored(planner, page).h1) == "Stored as batch 2"
    assert tomllib.loads(kept.read_text())["kind"] == "usage"

    # In another order, which a profile of positions would misread.
    later = "Wann,Motor,Zahl,Dauer\n2026-06-22,LATE,1,30\n"
    page, _ = planner.upload({"next.csv": later}, profile="motor-log")
    assert table(page, "The first rows, as they are read")[0]["hours"] == "0.5"


@pytest.mark.thorough
def test_a_verdict_that_is_explained_once_is_remembered(planner, own_shop, no_figures):
    part = own_shop.parts().to_pylist()[0]

    def log(day, verdict):
        return f"Date,P/N,S/N,Method,Result\n{day},{part['part_number']},{part['serial']},ECI,{verdict}\n"

    page, _ = planner.upload({"ndt.csv": log("2026-06-21", "<b>Hold")})
    assert "What do these words mean? " in words(page)
    page = planner.fill(page, **{"word-<b>Hold": "rejected"}, profile="ndt")
    assert table(page, "The first rows, as they are read")[0]["result"] == "rejected"
    stored(planner, page)

    page, _ = planner.upload({"next.csv": log("2026-06-22", "<b>Hold")})
    assert "read with the remembered layout 1" in words(page)
    page, _ = planner.upload({"third.csv": log("2026-06-23", "Defer")})
    assert (
        page.find("select", attrs={"name": "word-<b>Hold"}).find(selected=True)["value"]
        == "rejected"
    )
    assert page.find("select", attrs={"name": "word-Defer"}).find(selected=True) is None


@pytest.mark.thorough
def test_a_column_that_looks_like_life_is_left_out_or_named_as_a_rating(planner, no_figures):
    sheet = "Date,ESN,P/N,S/N,CSN,TSN,Limit,Factor,Factor 2\n2026-06-01,E9,Z,Z1,100,150,9000,1,2\n"
    page, path = planner.upload({"sheet.csv": sheet})
    assert words(page.h1) == "Upload refused"
    page, _ = planner.upload({}, earlier=path.rpartition("/")[2], ignore="Factor; Factor 2")
    assert words(page.h1) == "Check the upload"

    sheet = "Date,ESN,P/N,S/N,CSN,TSN,Alpha,Beta\n2026-06-01,E9,Z,Z1,100,150,100,9000\n"
    _, path = planner.upload({"sheet.csv": sheet})
    rated = {
        "column-7": "rating:used",
        "column-8": "rating:limit",
        "rating-7": "B",
        "rating-8": "B",
    }
    page = planner.fill(planner.page(f"{path}/columns?columns=sheet.csv"), form=-2, **rated, profile="r")  # fmt: skip
    assert table(page, "The first rows, as they are read")[0]["ratings"] == "B=100/9000"


def test_batches_that_come_during_an_assessment_share_the_next(monkeypatch):
    let_go, done, made = Event(), Event(), []

    def assess(fleet, job):
        assert let_go.wait(60)
        made.append(job)
        job.result = {}
        if len(made) == 3:
            done.set()

    monkeypatch.setattr(assessor, "_assess", assess)
    queue = assessor.Assessor(None)
    first, second, third = (queue.refresh(DAY, name) for name in "abc")
    assert (first is second, second is third) == (False, True)
    assert [queue.start(DAY, "d"), queue.start(DAY, "e")] == [True, False]
    let_go.set()
    assert done.wait(60)
    assert [job.actor for job in made] == ["a", "b", "d"]


@pytest.mark.parametrize("path", ["/records/new/reading", "/records/retract?batch=1"])
def test_a_server_that_only_reads_has_no_forms(pages, path):
    assert "Writing is off" in words(pages.page(path, 403))
