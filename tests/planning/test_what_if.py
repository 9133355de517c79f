"""What-ifs, limits above the part, workscopes and a part's risk curve."""

import datetime as dt
import json

import pytest

from fleetrisk import BatchRefused, FleetRiskError
from tests.intake.support import read
from tests.support.ledger import CATALOGUE, Ledger, by_serial, run

AS_OF = "2025-12-31"
CUT = CATALOGUE.partition("\n\n")[0].replace("10000", "8000")
LIMITS = """
[[limits]]
engine_risk = 3e-8
aircraft_risk = 1e-5
annual_risk = 1e-6
hazard_index = [
    { name = "low", per_hour = 0, per_year = 0 },
    { name = "high", per_hour = 3e-8, per_year = 1e-6 },
    { name = "middle", per_hour = 1e-9, per_year = 1e-9 },
]
"""
RECORDS = {
    "catalogue": CATALOGUE,
    "parts": """date,part_number,serial,csn,tsn,csli,engine
        2025-12-29,D,D1,8500,9000,0,E1
        2025-12-29,W,W1,100,2900,0,E1
        2025-12-29,D,D2,7900,9000,3500,E2
        2025-12-29,W,W2,100,100,0,E2
        2025-12-29,D,D3,9000,9000,0,E3
        2025-12-29,W,W3,UNK,UNK,,E3
        2025-12-29,D,fresh,0,0,0,
        2025-12-29,D,used,5000,5000,0,
        2025-12-29,D,timed,5000,5000,3900,
        2025-12-29,D,worn,9500,9500,0,
        2025-12-29,D,unknown,UNK,UNK,,""",
    "movements": "date,action,engine,aircraft\n2025-12-29,install,E1,A1\n2025-12-29,install,E2,A1",
    "rates": "date,part_type,mission,per_hour,per_cycle\n2025-01-01,Wheel,combat,4,0\n2025-01-01,Wheel,ferry,1,0",
    # A quarter of the hours are combat, a quarter ferry.
    "usage": """date,aircraft,hours,cycles,mission
        2025-12-30,A1,3,2,
        2025-12-31,A1,1.5,1,combat
        2025-12-31,A1,1.5,1,ferry""",
}


@pytest.fixture(scope="module")
def base(tmp_path_factory):
    ledger = Ledger(tmp_path_factory.mktemp("base"))
    ledger.ingest(**RECORDS)
    ledger.parts = ledger.assess(AS_OF)
    # The run does not know this, so a what-if on it must not.
    ledger.ingest(late="date,engine,hours,cycles\n2025-12-31,E1,20,900")
    return ledger


def files_of(folder):
    return {
        path: path.read_bytes()
        for path in folder.rglob("*")
        if path.suffix in (".duckdb", ".json", ".parquet")
    }


@pytest.mark.thorough
def test_a_what_if_equals_storing_the_change_and_stores_nothing(base, ledger):
    stored = files_of(base.fleet.path)
    crack = "date,part_number,serial,method,result\n2025-12-31,W,W2,ECI,crack"
    result = base.fleet.what_if(ledger.write(cut=CUT, crack=crack))
    assert files_of(base.fleet.path) == stored

    ledger.ingest(**RECORDS)
    ledger.ingest(cut=CUT, crack=crack)
    ledger.assess(AS_OF)
    assert (result["before"], result["after"]) == (base.fleet.fleet(), ledger.fleet.fleet())
    changed = {
        s: (row["status_before"], row["status"]) for s, row in by_serial(result["changed"]).items()
    }
    assert changed == {"W2": ("ok", "cracked")} | dict.fromkeys(
        ("D1", "D3", "worn"), ("ok", "over-limit")
    )
    assert by_serial(result["moved"])["D2"]["limit_date"] == dt.date(2026, 2, 17)


@pytest.mark.thorough
def test_values_and_a_later_revision_apply_from_the_run(base, ledger):
    later = CUT.replace("module = ", "effective = 2026-03-01\nmodule = ")
    future = "date,engine,hours,cycles\n2026-01-05,E2,1,1"
    by_file = base.fleet.what_if(ledger.write(cut=later, future=future))
    assert [
        w for w in by_file["warnings"] if "--as-of 2026-01-05" in w or "applied from" in w
    ] == by_file["warnings"][-2:]

    values = ("--set", "Disc", "life_limit", 8000, "--set", "Disc", "bore.safe_life", "8_000")
    shown = run(
        "what-if", *values, "--store", base.fleet.path, "--format", "json", "--fail-on-alert"
    )
    by_value = json.loads(shown.stdout)
    assert by_value["after"]["expected_failures"] == by_file["after"]["expected_failures"]
    assert (shown.exit_code, len(by_value["changed"])) == (3, 3)


@pytest.mark.thorough
def test_utilisation_and_mission_mix_change_the_flying_ahead(base):
    """Half combat leaves a third plain and a sixth ferry: 4/2 + 2/3 + 1/6 cycles an hour, not 2.25."""
    result = base.fleet.what_if(utilisation=2, missions={"combat": 0.5})
    was, now = base.parts["W1"], by_serial(result["moved"])["W1"]
    ratio = (2 + 2 / 3 + 1 / 6) / 2.25
    assert was["exchange_rate"] == pytest.approx(2.25)
    assert now["risk_per_efh"] == pytest.approx(was["risk_per_efh"] * ratio)
    disc = by_serial(result["moved"])["D2"]
    assert disc["hours_to_limit"] == pytest.approx(base.parts["D2"]["hours_to_limit"])
    assert disc["limit_date"] == dt.date(2025, 12, 31) + dt.timedelta(496 / 4)


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ({}, "nothing to try"),
        ({"set": {"Disk": {"life_limit": 1}}}, "The nearest is 'Disc'"),
        ({"set": {"Disc": {"life_limt": 1}}}, "use life_limit"),
        (
            {"set": {"Disc": {"rim.safe_life": 1}}},
            "starts with inspection., inspection.pod., bore.",
        ),
        ({"set": {"Disc": {"bore.safe_life": -1}}}, "out of range"),
        ({"set": {"Wheel": {"inspection.pod.ECI": 2}}}, "2 is out of range"),
        ({"missions": {"combta": 0.5}}, "Missions with a rate: combat, ferry"),
        ({"missions": {"combat": 0.7, "ferry": 0.7}}, "add to 1"),
        ({"utilisation": float("nan")}, "give a factor"),
    ],
)
@pytest.mark.thorough
def test_a_change_that_cannot_be_tried_is_refused(base, arguments, words):
    with pytest.raises(FleetRiskError, match=words):
        base.fleet.what_if(**arguments)


def test_a_bad_file_is_refused_by_row(base, ledger):
    with pytest.raises(BatchRefused, match=r"bad\.csv, row 2"):
        base.fleet.what_if(ledger.write(bad="date,engine,hours,cycles\n2025-12-31,E1,lots,1"))


@pytest.mark.thorough
def test_limits_above_the_part_raise_alerts_and_a_missing_part_is_one(base, ledger):
    ledger.ingest(**RECORDS, limits=LIMITS, later="[[limits]]\neffective = 2026-01-01")
    parts = ledger.assess(AS_OF)
    sums = ledger.fleet.fleet()
    engines = {row["engine"]: row for row in sums["by_engine"].to_pylist()}
    assert engines["E1"]["risk_per_efh"] == pytest.approx(
        parts["D1"]["risk_per_efh"] + parts["W1"]["risk_per_efh"]
    )
    assert {e: (row["band"], row["alert"]) for e, row in engines.items()} == {
        "E1": ("high", "over-limit"),
        "E2": ("low", None),
        "E3": (None, "unknown"),
    }
    aircraft = {row["aircraft"]: row["risk_per_efh"] for row in sums["by_aircraft"].to_pylist()}
    assert aircraft == {
        "A1": pytest.approx(engines["E1"]["risk_per_efh"] + engines["E2"]["risk_per_efh"]),
        None: None,
    }
    alerts = [(row["level"], row["name"], row["alert"]) for row in sums["alerts"].to_pylist()]
    assert alerts == [
        ("fleet", None, "over-limit"),
        ("engine", "E1", "over-limit"),
        ("engine", "E3", "unknown"),
    ]
    assert (sums["band"], len(ledger.findings("fleet-limit"))) == ("high", 3)
    # A filter does not hide that the whole engine is over its limit.
    assert ledger.fleet.fleet(part_type="Disc")["alerts"] == sums["alerts"]
    shown = run("fleet", "--fail-on-alert", "--store", ledger.fleet.path)
    assert (shown.exit_code, "ALERT" in shown.stdout) == (3, True)

    assert ledger.fleet.assess("2026-01-01")["limit_alerts"] == 0
    assert len(base.fleet.fleet()["alerts"]) == 0


def test_a_hazard_index_must_band_every_value():
    (problem,) = read(LIMITS.replace("per_hour = 0,", "per_hour = 1e-12,"), "catalogue.toml")[1]
    assert "lowest row 0" in problem.fix


def test_a_workscope_adds_what_will_not_last_and_the_spares_that_would(base):
    """D1 has 1,496 cycles of life left, and D2 496 to its hard time."""
    scope = by_serial(base.fleet.due(0, engine=["E1", "E2", "E3"], build_goal=1500))
    assert {s: (row["action"], row["priority"], row["reason"]) for s, row in scope.items()} == {
        "W3": ("review", "mandatory", "unknown"),
        "W1": ("retire", "build-goal", "risk"),
        "D1": ("retire", "build-goal", "life"),
        "D2": ("inspect", "build-goal", "hard-time"),
        "D3": ("retire", "build-goal", "life"),
    }
    assert (scope["D1"]["lasts_cycles"], scope["D2"]["lasts_cycles"]) == pytest.approx((1496, 496))
    assert (scope["D1"]["spares"], scope["D1"]["spares_if_inspected"]) == (
        ["used", "fresh"],
        ["timed"],
    )
    assert (scope["W1"]["spares"], scope["W3"]["for_goal"]) == ([], "review")
    assert "D1" not in by_serial(base.fleet.due(0, engine="E1", build_goal=1490))
    assert run("due", "--build-goal", 10, "--store", base.fleet.path).exit_code == 2


@pytest.mark.thorough
def test_the_risk_curve_passes_through_today_and_drops_at_an_inspection(ledger):
    ledger.start(
        parts="date,part_number,serial,csn,tsn,life_used,engine\n2025-12-31,W,S1,1,3500,7000,E1\n2025-12-31,W,S2,UNK,UNK,,E1",
        inspections="date,part_number,serial,method,result,life_used\n2025-01-01,W,S1,ECI,clear,6000",
    )
    part, curve = ledger.assess()["S1"], ledger.fleet._part("S1", "W", 0, 1)["curve"]
    risks = dict(zip(*curve["points"].to_pydict().values(), strict=True))
    assert risks[0] == pytest.approx(part["risk_per_efh"])
    (inspected,) = curve["inspection_hours"]
    assert (inspected, risks[inspected + 1e-3]) == pytest.approx(
        (-500, risks[inspected - 1e-3] / 10), rel=0.01
    )
    assert all(
        (risk >= part["risk_limit"]) == (hours > part["hours_to_limit"])
        for hours, risk in risks.items()
    )
    assert ledger.fleet._part("S2", "W", 0, 1)["curve"] is None
