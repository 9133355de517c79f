"""Plans under limits above the part; what-ifs on one type; a solver that fails."""

from types import SimpleNamespace

import pyarrow.compute as pc
import pytest

from tests.rules.support import AS_OF, USAGE, flying, part_type, weibull

RISKY = ("risk_limit = 1e-5", "life_limit = 90000", weibull("bore", scale=40_000))


@pytest.fixture(scope="module")
def fleet(shared_ledger):
    """Closed form: at half a cycle an hour, the risk is 2 n^3 / 40,000^4, or 2e-7 at 6,350 cycles."""
    shared_ledger.ingest(
        catalogue=part_type("Disc", *RISKY)
        + part_type("Seal", "life_limit = 7000")
        + "[[limits]]\nengine_risk = 2e-7",
        parts="""date,part_number,serial,csn,tsn,engine
        2025-12-31,Disc,old,5500,0,E1
        2025-12-31,Seal,old,100,0,E1
        2025-12-31,Disc,young,100,0,E2
        2025-12-31,Seal,worn,6400,0,E2""",
        usage=USAGE + flying("E1", "E2"),
    )
    shared_ledger.assess(AS_OF, partitions=2)
    return shared_ledger.fleet


def test_a_plan_keeps_to_an_engines_limit_or_stops_the_engine(fleet):
    """The old disc reaches 6,350 cycles on day 80."""
    plan = fleet.plan(engine="E1", months=6, spares_a_month={"Disc": 1})
    first = plan["actions"].to_pylist()[0]
    assert (first["serial"], first["action"], first["risk_per_efh"] < 2e-7) == (
        "old",
        "retire",
        True,
    )
    assert (plan["grounded_days"], len(plan["limits_not_kept"])) == (0, 0)
    (stop,) = fleet.plan(engine="E1", months=6)["groundings"].to_pylist()
    assert 50 < (stop["first_date"] - AS_OF).days <= 80


@pytest.mark.thorough
def test_a_plan_says_which_limit_it_cannot_keep(fleet, ledger):
    plan = fleet.plan(ledger.write(limits="[[limits]]\nannual_risk = 1e-9"), months=3)
    assert plan["limits_not_kept"].select(["level", "month"]).to_pylist() == [
        {"level": "fleet", "month": "2026-04"}
    ]
    assert any("cannot keep to the fleet limit" in warning for warning in plan["warnings"])


@pytest.mark.thorough
def test_a_what_if_on_one_type_equals_a_whole_assessment(fleet, monkeypatch):
    def tried():
        result = fleet.what_if(set={"Disc": {"life_limit": 5000, "bore.scale": 30_000}})
        return [result[key] for key in ("before", "after", "changed", "moved", "warnings")]

    alone = tried()
    monkeypatch.setattr("fleetrisk.assess.overlay.Overlay.between", lambda *_: None)
    assert alone == tried()
    assert alone[2]["serial"].to_pylist() == ["old"]


@pytest.mark.thorough
def test_a_what_if_on_one_type_keeps_the_parts_that_engines_lack(ledger, monkeypatch):
    ledger.ingest(
        catalogue=part_type("Disc", *RISKY)
        + part_type("Seal", "life_limit = 7000")
        + '[[engine_model]]\nname = "M"\ncarries = { Disc = 1, Seal = 1 }',
        parts="""date,part_number,serial,csn,tsn,engine
        2025-12-31,Disc,fitted,100,0,E1
        2025-12-31,Disc,loose,5500,0,
        2025-12-31,Seal,alone,100,0,E2""",
        usage=USAGE + flying("E1", "E2"),
    )
    ledger.assess(AS_OF)

    def tried():
        result = ledger.fleet.what_if(set={"Disc": {"life_limit": 5000}})
        return [result[key] for key in ("after", "changed", "warnings")]

    after, changed, _ = alone = tried()
    assert after["unassessed_parts"].filter(pc.field("status") == "missing").select(
        ["engine", "part_type"]
    ).to_pydict() == {"engine": ["E1", "E2"], "part_type": ["Seal", "Disc"]}
    assert "missing-part" in changed["flags"][0].as_py()
    monkeypatch.setattr("fleetrisk.assess.overlay.Overlay.between", lambda *_: None)
    assert alone == tried()


def test_a_solver_that_fails_is_not_said_to_be_out_of_time(fleet, monkeypatch):
    failure = SimpleNamespace(status=4, message="numerical trouble")
    monkeypatch.setattr("fleetrisk.planning.programme.linprog", lambda *_, **__: failure)
    plan = fleet.plan(months=6, spares_a_month={"Seal": 1})
    assert plan["solver"] == "failed"
    assert any("numerical trouble" in warning for warning in plan["warnings"])


@pytest.mark.thorough
def test_a_new_directive_that_is_due_in_two_days_is_a_change(ledger, tmp_path):
    ledger.write(
        catalogue=part_type("Seal", "life_limit = 7000"),
        usage=USAGE + flying("E1"),
        parts="date,part_number,serial,csn,tsn,engine\n2025-12-31,Seal,S,0,0,E1",
    )
    ledger.fleet.daily(tmp_path, as_of=AS_OF)
    terms = (f"effective = {AS_OF}", 'action = "retire"', "within_days = 2")
    ledger.write(directive=part_type("Seal", *terms, table="directive"))
    (change,) = ledger.fleet.daily(tmp_path, as_of=AS_OF)["changes"].to_pylist()
    assert (change["brought_forward"], (change["due_date"] - AS_OF).days) == (True, 2)
