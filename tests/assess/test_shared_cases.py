"""Expected values: the tables for `rules` and `mishaps` in the reference examples' README."""

import datetime as dt
import shutil

import pytest

from tests.support.ledger import by_serial, reference

date = dt.date.fromisoformat
# `tests/rules` and `test_mishaps.py` have a case of each kind.
pytestmark = pytest.mark.thorough


@pytest.fixture
def case(ledger):
    def assessed(name, as_of, **options):
        folder = reference(f"examples/{name}")
        ledger.summary = ledger.fleet.ingest(folder, **options)
        if (later := folder.with_suffix(".later")).exists():
            ledger.summary = ledger.fleet.ingest(later)
        return as_of and ledger.assess(as_of)

    return assessed


@pytest.mark.parametrize(
    ("name", "as_of", "serials", "key", "value"),
    [
        ("rules/serial-range", "2026-01-31", "GWN00A12 GWN00B7K GWN01234 GWN04571 GWN08123", "limit_date", date("2026-03-10")),
        ("rules/one-rating-extended", "2026-03-31", "F1", "cycles_to_limit", pytest.approx(150, abs=0.01)),
        ("rules/life-cut-ahead", "2026-03-31", "H1", "limit_date", date("2026-04-10")),
        ("rules/number-changes-type", "2026-11-30", "F1", "life_used", 25_430),
        ("rules/leased-in", "2026-06-30", "LEASED OWNED", "status", "over-limit"),
        ("rules/one-feature-inspected", "2026-03-31", "RIMONLY NONE TYPO", "csli", 1350),
        ("mishaps/late-readings", "2026-11-10", "H1", "limit_date", date("2026-11-20")),
        ("mishaps/back-from-shop", "2026-11-30", "H1", "limit_date", date("2026-12-30")),
        ("mishaps/re-rated", "2026-11-30", "F1", "cycles_to_limit", 1400),
        ("mishaps/respelt-serials", "2026-03-31", "AB-1234 cd567", "status", "unknown"),
    ],
)  # fmt: skip
def test_figure(case, name, as_of, serials, key, value):
    parts = case(name, as_of)
    assert [parts[serial][key] for serial in serials.split()] == [value] * len(serials.split())


@pytest.mark.parametrize(
    ("name", "serials", "life"),
    [("holes-in-the-feed", ["H1", "H2"], 20_105), ("last-month-before-removal", ["H1"], 20_040)],
)
def test_presumed_life(case, name, serials, life):
    parts = case(f"mishaps/{name}", "2026-06-30")
    for part in map(parts.get, serials):
        assert part["life_used"] + part["presumed_life"] == pytest.approx(life, abs=1)
        assert (part["status"], "presumed-flying" in part["flags"]) == ("over-limit", True)


@pytest.mark.parametrize(
    ("name", "as_of", "findings"),
    [
        ("engine-change-half-recorded", "2026-11-30", {("missing-engine", None, None)}),
        (
            "wrong-engine",
            "2026-11-30",
            {("missing-part", "E1", None), ("surplus-part", "E2", None)},
        ),
        ("overflown", "2026-03-31", {("overflown", None, "H1"), ("directive-late", "E1", "F1")}),
    ],
)
def test_findings(case, ledger, name, as_of, findings):
    parts = case(f"mishaps/{name}", as_of)
    rows = ledger.fleet.check().to_pylist()
    assert {(row["finding"], row["engine"], row["serial"]) for row in rows} >= findings
    assert "H3" not in parts or "missing-engine" in parts["H3"]["flags"]


def test_sheet_limit(case):
    parts = case("rules/sheet-limit", "2026-08-31", na="not-authorised")
    assert [parts[serial]["status"] for serial in ("F1", "PLAIN")] == ["over-limit"] * 2
    assert "not-authorised" in parts["NOTAUTH"]["flags"]


def test_quiet_revisions(case, ledger):
    case("rules/quiet-revisions", None)
    said = " ".join(ledger.summary["warnings"])
    assert "Fan disc from 2026-03-01 drops its inspection plan" in said
    assert "Shaft from 2026-03-01 changes per_cycle, but the older rates row" in said


def test_goal_from_the_shop(case, ledger):
    case("rules/goal-from-the-shop", "2026-06-30")
    assert ledger.fleet.due(engine="E1", build_goal=1000)["lasts_cycles"].to_pylist() == [585]


def test_removal_sets_off_directive(case, ledger):
    case("rules/removal-sets-off-directive", "2026-01-31")
    assert "HPT seal" in ledger.fleet.fleet(years=1)["needs"]["part_type"].to_pylist()


def test_seven_directives_with_bands(ledger, tmp_path):
    folder = shutil.copytree(
        reference("examples/rules/seven-directives"),
        tmp_path / "files",
        copy_function=shutil.copyfile,
    )
    text = (folder / "catalogue.toml").read_text()
    (folder / "catalogue.toml").write_text(
        text.replace("csn = 30000", "csn_from = 30000\ncsn = 30000")
    )
    ledger.fleet.ingest(folder)
    parts = ledger.assess("2026-03-02")
    assert [parts[s]["limit_date"] for s in ("B29990", "B31000")] == [
        date("2026-07-12"),
        date("2026-03-21"),
    ]


def test_robbed_engine(case, ledger):
    case("mishaps/robbed-engine", "2026-06-30")
    for rows in (
        ledger.fleet.due(engine=["E1", "E2", "E3"], build_goal=1000),
        ledger.fleet.plan(months=2, spares_a_month={"HPT disc": 2})["actions"],
    ):
        assert [(row["engine"], row["part_type"]) for row in rows.to_pylist()] == [
            ("E1", "HPT disc"),
            ("E3", "HPT disc"),
        ]


def test_quarantined_cracks(case, ledger):
    parts = case("mishaps/quarantined-cracks", "2026-03-30", quarantine=True)
    assert "ok" not in {row["status"] for row in parts.values()}
    assert by_serial(ledger.fleet.due(0)).keys() == parts.keys()
