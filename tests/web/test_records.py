"""Uploading and reassessing, and reading while the store is being written."""

from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from threading import Event

import pytest

from fleetrisk import Fleet
from fleetrisk.assess import pipeline
from fleetrisk.store.events import Events
from fleetrisk.web.uploads import safe_name
from tests.support.ledger import CATALOGUE, ONE_DISC
from tests.web.support import figures, serials, serving, soup_of, table, words

pytestmark = pytest.mark.usefixtures("no_figures")
CRACK = "date,part_number,serial,method,result\n2026-06-30,CD-330,C101,FPI,crack\n"


@pytest.mark.thorough
def test_from_an_empty_store_to_figures(ledger):
    with serving(ledger.fleet, allow_writes=True) as clerk:
        page, path = clerk.upload({"catalogue.toml": CATALOGUE, "parts.csv": ONE_DISC})
        assert "parts.csv, read as parts" in words(page)
        assert not ledger.fleet.path.exists()
        assert words(soup_of(clerk.send_form(path, name="Clerk 1")).h1) == "Stored as batch 1"

        clerk.send_form("/records/assessment", name="Clerk 1", as_of="2024-01-01")
        assert "The store has no parts on 2024-01-01" in words(clerk.assessed())
        clerk.send_form("/records/assessment", name="Clerk 2", as_of="2025-01-02")
        assert words(clerk.assessed().h1) == "New figures"
    assert ledger.fleet.store_log()["recorded_by"].to_pylist() == ["Clerk 1 (web, not signed in)"]
    assert ledger.fleet.run_info()["assessed_by"] == "Clerk 2 (web, not signed in)"
    assert Path(ledger.fleet.part("S1")["balances"]["file"][0].as_py()).read_text() == ONE_DISC


@pytest.mark.thorough
def test_options_settle_an_ambiguous_file_without_sending_it_again(clerk, own_squadron):
    page, path = clerk.upload({"flights.csv": "Date,FH,FC,Pilot\n01/02/2026,2,1,x\n"})
    assert words(page.h1) == "Upload refused"
    assert {row["File"] for row in table(page, "Problems")} == {"flights.csv"}
    assert words(soup_of(clerk.send_form(path, name="Clerk")).h1) == "Upload refused"

    page, path = clerk.upload(
        {}, earlier=path.rpartition("/")[2], date_order="dmy", set="engine=E101"
    )
    (row,) = table(page, "The first rows, as they are read")
    assert (row["date"], row["engine"], row["hours"]) == ("2026-02-01", "E101", "2")
    assert "Columns ignored: Pilot" in words(page)
    for _ in range(2):
        assert words(soup_of(clerk.send_form(path, name="Clerk")).h1) == "Stored as batch 2"
    assert own_squadron.store_log()["added"].to_pylist()[1:] == [1]


@pytest.mark.thorough
def test_quarantine_shows_the_rows_that_will_be_held(clerk):
    page, path = clerk.upload(
        {"looks.csv": CRACK + "2026-06-30,CD-330,C102,FPI,crak"}, quarantine="on"
    )
    assert [(row["Row"], row["Column"]) for row in table(page, "Rows for quarantine")] == [
        ("3", "result")
    ]
    clerk.send_form(path, name="Clerk")
    assert table(clerk.page("/records"), "Batches")[0]["Quarantined"] == "1"


@pytest.mark.thorough
def test_an_upload_that_the_store_has_outgrown_is_refused_at_confirmation(clerk, own_squadron):
    header = "date,engine,hours,cycles,record_id\n"
    paths = [
        clerk.upload({"a.csv": f"{header}2026-06-30,E101,{hours},1,F1"})[1] for hours in (1, 2)
    ]
    titles = [words(soup_of(clerk.send_form(path, name="Clerk")).h1) for path in paths]
    assert titles == ["Stored as batch 2", "Upload refused"]
    assert len(list(own_squadron.path.glob("uploads/*"))) == 1


@pytest.mark.thorough
def test_forms_that_are_wrongly_filled_in_change_nothing(clerk, own_squadron):
    path = clerk.upload({"looks.csv": CRACK})[1]
    for target, fields, status, advice in (
        (path, {"name": " "}, 400, "Give your name"),
        ("/records/uploads", {}, 400, "No file was chosen"),
        (
            "/records/uploads",
            {"files": {"a.csv": CRACK}, "profile": str(own_squadron.path / "store.json")},
            400,
            "Profile cannot be",
        ),
        ("/records/uploads", {"files": {"a.csv": CRACK}, "set": "engine"}, 400, "column=value"),
        ("/records/uploads", {"files": {"x/a.csv": CRACK, "y/a.csv": CRACK}}, 400, "Rename one"),
        ("/records/uploads", {"files": {"big.csv": "x" * 1_100_000}}, 413, "up to 1 MB"),
        ("/records/uploads/unheard-of", {"name": "Clerk"}, 404, "no longer held"),
        ("/records/assessment", {"name": "Clerk", "as_of": "30/06/2026"}, 400, "YYYY-MM-DD"),
    ):
        assert advice in words(soup_of(clerk.send_form(target, **fields), status))
    assert (len(own_squadron.store_log()), own_squadron.run_info()["run"]) == (1, 1)


@pytest.mark.parametrize(
    ("sent", "kept"),
    [
        ("../../store.json", "store.json"),
        ("C:\\Users\\x\\Flüge März.csv", "Flüge März.csv"),
        ("..", "upload"),
        ("<b>\0\u202e.csv", "_b___.csv"),
        ("é" * 300 + ".xlsx", "é" * 50 + ".xlsx"),
    ],
)
def test_a_files_name_cannot_lead_anywhere(sent, kept):
    assert safe_name(sent) == kept


def paused(monkeypatch, owner, name):
    """Stop the real work on its way into this function, until it is let go."""
    arrived, let_go, real = Event(), Event(), getattr(owner, name)

    def waiting(*arguments, **options):
        arrived.set()
        assert let_go.wait(60)
        return real(*arguments, **options)

    monkeypatch.setattr(owner, name, waiting)
    return arrived, let_go


def pages_answer(client):
    for path in (
        "/",
        "/due",
        "/near-limit",
        "/engine?engine=E101",
        "/work-pack?engine=E101",
        "/part?serial=C101",
    ):
        assert "run 1 " in words(client.page(path))
    assert client.get("/health").json()["run"] == 1


@pytest.mark.thorough
def test_pages_keep_answering_during_an_ingest_and_an_assessment(
    own_squadron, monkeypatch, tmp_path
):
    (tmp_path / "looks.csv").write_text(CRACK)
    with serving(own_squadron, allow_writes=True) as clerk, ThreadPoolExecutor() as aside:
        arrived, let_go = paused(monkeypatch, Events, "appending")
        ingest = aside.submit(Fleet(own_squadron.path).ingest, tmp_path / "looks.csv")
        assert arrived.wait(60)
        pages_answer(clerk)
        assert "The store is held by ingest" in words(clerk.page("/records"))
        let_go.set()
        assert ingest.result()["batch"] == 2

        arrived, let_go = paused(monkeypatch, pipeline, "take_snapshot")
        form = {
            "token": clerk.page("/records").select_one("[name=token]")["value"],
            "name": "Clerk",
            "as_of": "2026-06-30",
        }
        assert words(soup_of(clerk.post("/records/assessment", data=form)).h1) == "Assessing"
        assert arrived.wait(60)
        pages_answer(clerk)
        assert "has started one" in words(clerk.page("/records"))
        assert clerk.post("/records/assessment", data=form).status_code == 409
        let_go.set()
        page = clerk.assessed()
    assert (serials(page, "Changes"), figures(page)["Not assessed"]) == (["C101"], "3")
