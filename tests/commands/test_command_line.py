"""The commands as a user meets them, on the demo fleet."""

import csv
import io
import json
import shutil
import subprocess
import sys
from pathlib import Path

import openpyxl
import pytest

from fleetrisk import Fleet
from fleetrisk.cli import cli
from fleetrisk.model.records import KINDS
from tests.support.ledger import CATALOGUE, ONE_DISC, by_serial, demo_today, run

REPORTS = [
    ["parts"],
    ["near-limit"],
    ["due"],
    ["fleet"],
    ["check"],
    ["part", "H104"],
    ["store", "log"],
]


@pytest.fixture(scope="module")
def demo(tmp_path_factory):
    return demo_today(tmp_path_factory.mktemp("demo"))


@pytest.fixture
def on_demo(demo, monkeypatch):
    monkeypatch.setenv("FLEETRISK_STORE", str(demo.path))


def test_the_demo_has_every_line_of_the_due_list(demo):
    lines = {(row["action"], row["priority"], row["reason"]) for row in demo.due(0).to_pylist()}
    assert lines == {
        *(("retire", "mandatory", reason) for reason in ("crack", "life", "risk")),
        ("review", "mandatory", "unknown"),
        *(
            ("inspect", "mandatory", why)
            for why in ("risk", "hard-time", "opportunity", "soft-time", "directive")
        ),
        ("inspect", "next-exposure", "soft-time"),
        ("inspect", "discretionary", "soft-time"),
    }


@pytest.mark.thorough
def test_the_demo_leaves_a_users_store_and_edits_alone(ledger, monkeypatch, no_earlier_demo_runs):
    ledger.start()
    monkeypatch.setenv("FLEETRISK_STORE", str(ledger.fleet.path))
    assert "simulated data" in run("demo").stdout
    assert run("demo").exit_code == 0
    assert "left alone" in run("demo", "--store", ledger.fleet.path).stderr
    Path("fleetrisk-demo/inputs/rates.csv").write_text("mine")
    assert run("demo").exit_code == 1
    assert Path("fleetrisk-demo/inputs/rates.csv").read_text() == "mine"
    assert len(ledger.fleet.store_log()) == 1


@pytest.mark.parametrize("command", REPORTS, ids=" ".join)
@pytest.mark.thorough
def test_every_report_in_every_format(on_demo, command):
    assert run(*command).stdout.startswith(("As of 2026-06-30; run 1", "1 batch"))
    content = json.loads(run(*command, "--format", "json").stdout)
    rows = list(csv.DictReader(io.StringIO(run(*command, "--format", "csv").stdout)))
    assert run(*command, "--output", "out.xlsx").stdout == ""
    header, *cells = openpyxl.load_workbook("out.xlsx").worksheets[0].values
    if isinstance(content, list):
        assert (len(rows), len(cells)) == (len(content), len(content))
        assert list(content[0]) == list(rows[0]) == list(header)
    else:
        assert set(header) < content.keys()


def test_a_long_table_shows_the_most_urgent_and_counts_the_rest(on_demo):
    lines = run("parts").stdout.splitlines()
    assert [line.split()[0] for line in lines[5:7]] == ["F108", "L116"]
    assert "... and 235 more rows. Give --all to see every one." in lines
    assert "more rows" not in run("parts", "--all").stdout


def test_filters(on_demo):
    def serials(*filters):
        return sorted(
            row["serial"] for row in json.loads(run("parts", "--format", "json", *filters).stdout)
        )

    assert serials("--aircraft", "SIM-01", "--part-type", "Fan disc") == ["F101", "F102"]
    assert serials("--engine", "E104", "--engine", "E113", "--part-type", "HPT disc") == [
        "H104",
        "H201",
    ]


def test_every_line_of_a_parts_history_points_at_its_source_row(demo):
    history = demo.part("H104")

    def line(row):
        return Path(row["file"]).read_text().splitlines()[row["row"] - 1]

    assert len(history["stays"]) == 2
    for row in history["usage"].to_pylist():
        assert line(row).startswith(f"{row['date']},{row['aircraft']},{row['hours']},")
    for section, text in (("stays", "HPT-104"), ("inspections", "H104"), ("balances", "H104")):
        assert all(text in line(row) for row in history[section].to_pylist())
    assert [line(row).split(",")[0] for row in history["rates"].to_pylist()] == [
        "[[part_type]]",
        "2024-12-31",
        "2025-10-01",
    ]
    assert sum(history["features"]["risk_per_efh"].to_pylist()) == pytest.approx(
        history["risk_per_efh"]
    )


@pytest.mark.parametrize(
    ("command", "status", "message"),
    [
        ("part H1O4", 1, "The nearest is 'H104'"),
        ("due --engine E7", 1, "No part in run 1 has the engine 'E7'"),
        ("parts --run 9", 1, "There is no run 9"),
        ("parts --store nowhere", 1, "There is no store at nowhere"),
        ("--store nowhere parts", 1, "There is no store at nowhere"),
        ("parts --output no/such.csv", 1, "There is no folder"),
        ("ingest missing.csv", 1, "missing.csv: there is no such file"),
        ("ingest missing.csv --profile nope", 1, "bts-on-time"),
        ("assess --as-of 2001-01-01", 1, "no parts on 2001-01-01"),
        ("assess --known-at soon", 1, "neither a batch number nor a time"),
        ("store retract --reason x", 1, "Name one thing to retract"),
        ("assess --as-of 31/01/2025", 2, "YYYY-MM-DD"),
        ("assess --workers 2 --scheduler tcp://127.0.0.1:1", 2, "not both"),
        ("due --within-days -1", 2, "not in the range"),
        ("due --format xlsx", 2, "needs --output"),
        ("due --fail-on-alert", 3, ""),
        ("near-limit --fail-on-alert", 3, ""),
        ("check --fail-on-alert", 3, ""),
        ("near-limit --fail-on-alert --engine E109", 0, ""),
        ("due --fail-on-alert --engine E112", 0, ""),
    ],
)
def test_exit_status_and_message(on_demo, command, status, message):
    result = run(*command.split())
    assert result.exit_code == status
    assert message in result.stderr


@pytest.mark.thorough
def test_users_text_stays_text_and_stale_reports_say_so(ledger):
    serials = ["=1+1", "00123", "12E3", "@x", "<r>a</r>", "Ü/1 2"]
    ledger.start(parts=ONE_DISC + "".join(f"2025-01-01,D,{serial},1,1,E1\n" for serial in serials))
    ledger.assess()
    ledger.ingest(usage="date,engine,hours,cycles\n2025-02-01,E1,1,1")
    for name in ("out.csv", "out.xlsx"):
        result = run("parts", "--store", ledger.fleet.path, "--output", name)
        assert "Records have arrived since run 1" in result.stderr
    with Path("out.csv").open(encoding="utf-8-sig") as file:
        assert {"'=1+1", "'@x", "00123"} < {row["serial"] for row in csv.DictReader(file)}
    cells = openpyxl.load_workbook("out.xlsx").active["B"][1:]
    assert {(cell.value, cell.data_type) for cell in cells} == {(s, "s") for s in [*serials, "S1"]}
    assert "OUT OF DATE" in run("due", "--store", ledger.fleet.path).stdout


@pytest.mark.thorough
def test_two_parts_with_one_serial(ledger):
    ledger.start(parts=ONE_DISC + "2025-01-01,W,S1,5,5,E1\n")
    ledger.assess()
    assert "--part-number" in run("part", "S1", "--store", ledger.fleet.path).stderr
    assert ledger.fleet.part("S1", "W")["csn"] == 5


@pytest.mark.thorough
def test_the_daily_job(tmp_path):
    (inbox := tmp_path / "inbox").mkdir()
    (inbox / "catalogue.toml").write_text(CATALOGUE)
    (inbox / "parts.csv").write_text(ONE_DISC)
    job = ["daily", inbox, "--as-of", "2025-01-02", "--fail-on-alert", "--reports", inbox / "out"]
    assert "first run" in run(*job).stdout

    (inbox / "looks.csv").write_text(
        "date,part_number,serial,method,result\n2025-01-02,D,S1,ECI,crak"
    )
    assert run(*job).exit_code == 1
    (inbox / "looks.csv").write_text(
        "date,part_number,serial,method,result\n2025-01-02,D,S1,ECI,crack"
    )
    result = run(*job)
    assert result.exit_code == 3
    assert result.stdout.splitlines()[-1].split()[:5] == ["S1", "D", "E1", "ok", "cracked"]
    assert json.loads((inbox / "out/2025-01-02/due.json").read_text())[0]["reason"] == "crack"
    assert "due" in openpyxl.load_workbook(inbox / "out/2025-01-02/fleetrisk.xlsx").sheetnames

    run("store", "retract", 2, "--reason", "the wrong serial")
    result = run(*job)
    assert (result.exit_code, by_serial(Fleet().parts())["S1"]["status"]) == (0, "ok")
    assert "as they were retracted" in result.stderr


@pytest.mark.thorough
def test_the_demos_files_start_a_fleet_of_ones_own(demo):
    shutil.copytree(demo.path / "inputs", "mine")
    assert "Dry run" in run("ingest", "mine", "--dry-run").stdout
    assert run("ingest", "mine").stdout.startswith("Batch 1:")
    assert "9 alerts" in run("assess", "--as-of", "2026-06-30").stdout
    assert Fleet().parts() == demo.parts()


def test_kind_offers_every_kind():
    (kind,) = (option for option in cli.commands["ingest"].params if option.name == "kind")
    assert set(kind.type.choices) == KINDS.keys()


@pytest.mark.parametrize("report", [["near-limit"], ["due", "--engine", "E107"], ["part", "H102"]])
@pytest.mark.thorough
def test_a_report_loads_no_slow_library(on_demo, report):
    """The import log has failed attempts too, so this holds whether or not pandas is installed."""
    command = [sys.executable, "-X", "importtime", "-m", "fleetrisk", *report]
    log = subprocess.run(command, capture_output=True, text=True, check=True).stderr
    imported = {line.rpartition("|")[2].strip() for line in log.splitlines()}
    assert "duckdb" in imported
    assert not imported & {"pandas", "scipy", "pydantic", "dask", "matplotlib"}
