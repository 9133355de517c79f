"""One simulated store with known truths. Expected values are those truths, and closed forms."""

import datetime as dt
import json
import math
from pathlib import Path

import numpy as np
import pytest

from benchmarks import evidence
from fleetrisk import FleetRiskError
from tests.life.test_in_the_fleet import part_type
from tests.support.ledger import reference, run

START, AS_OF = dt.date(2024, 12, 31), "2025-05-15"
MODEL = '[[part_type.feature]]\nname = "bore"\nmodel = "weibull"\nshape = 3\nscale = 12000\n'
PLAN = '[part_type.inspection]\nmethod = "ECI"\npod = { ECI = 0.6 }\n'
IS_BAD = np.arange(500) // 50 == 4
FLEETS = {
    "doubled": evidence.fleet(1, 1000, 2),
    "apt": evidence.fleet(2, 500),
    "batch": evidence.fleet(3, 500, np.where(IS_BAD, 15, 1)),
    "bursting": evidence.fleet(4, 500, 3, bursts=1),
    "harsh": evidence.fleet(5, 300, np.where(np.arange(300) % 5 == 0, 12, 1)),
}


@pytest.fixture(scope="module")
def fleet(shared_ledger):
    """Each engine flies 1,000 cycles a month, and then 500. E2 flies combat."""
    sheets, looks = [], []
    for name, service in FLEETS.items():
        for n, entry in enumerate(service.entry):
            sheets.append(
                f"{START},{name},{name}{n:04},{entry},0,,E{1 + (name == 'harsh' and n % 5 == 0)}"
            )
            if service.has_failed[n]:
                looks.append(f"2025-04-20,{name},{name}{n:04},,failed,{service.failed_at[n]:.3f},")
        for n, turn, is_clear in zip(
            service.looks.part, service.looks.day, service.looks.is_clear, strict=True
        ):
            looks.append(
                f"2025-0{turn + 1}-20,{name},{name}{n:04},ECI,{'clear' if is_clear else 'crack'},,"
            )
    sheets += [f"{START},stated,stated{n},6000,0,{csli},E1" for n, csli in enumerate((2000, 0))]
    looks += [f"2025-01-20,stated,stated{n},ECI,clear,," for n in range(2)]
    sheets += [f"{START},rims,rim{n},100,0,,E1" for n in range(3)]
    looks += [
        f"2025-01-20,rims,rim{n},ECI,{result},,rim"
        for n, result in enumerate(("crack", "crack", "clear"))
    ]
    far = 'life_limit = 20000\n[[part_type.feature]]\nname = "f"\nmodel = "lognormal"\nmu = 20\nsigma = 0.3\n'
    shared_ledger.ingest(
        catalogue="".join(
            part_type(name, PLAN, MODEL).replace("1e-4", "0.1")
            for name in [*FLEETS, "stated", "rims"]
        )
        + part_type("far", far),
        parts="date,part_number,serial,csn,tsn,csli,engine\n" + "\n".join(sheets),
        looks="date,part_number,serial,method,result,life_used,feature\n" + "\n".join(looks),
        usage="date,engine,hours,cycles,mission\n"
        + "".join(
            f"2025-0{month}-{day:02},{engine},20,100,{mission}\n"
            for month in range(1, 5)
            for day in range(1, 6 if month == 4 else 11)
            for engine, mission in (("E1", "ferry"), ("E2", "combat"))
        ),
    )
    shared_ledger.fleet.assess(AS_OF, partitions=2)
    return shared_ledger.fleet


@pytest.mark.thorough
def test_late_entry_neither_hides_an_excess_nor_biases_the_fit(shared_ledger, fleet):
    doubled, apt = fleet.life_fit("doubled"), fleet.life_fit("apt")
    assert doubled["cracks_found"] / doubled["cracks_expected"] == pytest.approx(2, rel=0.2)
    assert (doubled["significant_excess"], apt["significant_excess"]) == (True, False)
    assert doubled["scale_lower"] < 12_000 / 2 ** (1 / 3) < doubled["scale_upper"]
    assert doubled["shape_lower"] < 3 < doubled["shape_upper"]
    (alarm,) = (
        f for f in shared_ledger.findings("excess-cracks") if f["detail"].startswith("doubled")
    )
    assert f"expects {doubled['cracks_expected']:.3g} " in alarm["detail"]


def test_a_part_is_sound_from_the_last_inspection_that_its_sheet_gives(fleet):
    chances = [0.6 * -math.expm1((start / 12_000) ** 3 - (7 / 12) ** 3) for start in (4000, 6000)]
    assert fleet.life_fit("stated")["cracks_expected"] == pytest.approx(sum(chances))


def test_failures_are_held_against_the_life_to_failure(shared_ledger, fleet):
    result, truth = fleet.life_fit("bursting"), FLEETS["bursting"]
    expected = ((truth.end / 12_000) ** 3 - (truth.entry / 12_000) ** 3).sum()
    assert (result["event"], result["failures_found"]) == ("failure", truth.has_failed.sum())
    assert result["failures_expected"] == pytest.approx(expected)
    assert result["scale_lower"] < 12_000 / 3 ** (1 / 3) < result["scale_upper"]
    assert [f["detail"].split()[0] for f in shared_ledger.findings("excess-failures")] == [
        "bursting"
    ]
    assert fleet.life_fit("bursting", complete_from_new=True)["scale"] > 1.05 * result["scale"]


def test_an_absurd_median_is_warned_of(shared_ledger, fleet):
    assert [f["detail"].split()[0] for f in shared_ledger.findings("far-median")] == ["far"]


@pytest.mark.thorough
def test_the_search_finds_what_was_planted_and_drafts_a_directive(fleet):
    text = run(
        "life", "search", "--store", fleet.path, "--draft", "draft.toml", "--plot", "s.png"
    ).stdout
    result = fleet.life_search()
    found = {row["part_type"]: row for row in result["suspects"]}
    assert {name: row["by"] for name, row in found.items()} == {
        "batch": "serial",
        "harsh": "mission",
        "rims": "feature",
    }
    assert found["harsh"]["group"] == "flew combat"
    flying = {row["serial"] for row in result["flying"] if row["part_type"] == "batch"}
    bad = {f"batch{n:04}" for n in np.flatnonzero(IS_BAD & ~FLEETS["batch"].is_cracked)}
    assert bad <= flying and len(flying) < len(bad) + 25 and min(bad) in text
    moved = fleet.what_if("draft.toml")["moved"].to_pylist()
    assert {row["serial"] for row in moved if row["part_type"] == "batch"} == flying


@pytest.mark.thorough
def test_groups_in_the_store_are_fitted_apart(fleet):
    combat, ferry = fleet.life_fit("harsh", by="mission", plot=Path("by.png"))["groups"]
    assert combat["scale_upper"] < ferry["scale_lower"]


@pytest.mark.thorough
def test_a_back_test(fleet):
    command = ["life", "backtest", "--since", "2025-01-31", "--store", fleet.path]
    result = json.loads(run(*command, "--format", "json", "--plot", "back.png").stdout)
    rows, doubled, apt = (
        {r["part_type"]: r for r in result["by_part_type"]},
        FLEETS["doubled"],
        FLEETS["apt"],
    )
    assert (
        rows["doubled"]["cracks_found"] == (~doubled.looks.is_clear & (doubled.looks.day > 0)).sum()
    )
    assert (rows["doubled"]["significant_excess"], rows["apt"]["significant_excess"]) == (
        True,
        False,
    )
    hazards = (apt.end / 12_000) ** 3 - ((apt.entry + 1000) / 12_000) ** 3
    assert rows["apt"]["failures_expected"] == pytest.approx(hazards.sum())
    assert [row["ends"][5:] for row in result["so_far"]] == ["02-28", "03-31", "04-30", "05-15"]
    with pytest.raises(FleetRiskError, match="before the run's"):
        fleet.life_backtest(AS_OF)


@pytest.mark.thorough
def test_a_back_test_from_before_the_records_covers_them_all(fleet):
    result, whole = fleet.life_backtest("2024-06-01", "bursting"), fleet.life_fit("bursting")
    for key in ("cracks_expected", "failures_expected", "failures_found"):
        assert result[key] == pytest.approx(whole[key])


@pytest.mark.thorough
def test_the_bearing_cage_as_records_gives_its_published_fit_and_no_alarm(ledger):
    """The intervals computed apart, by likelihood and bootstrap: 0 to 13 or 14; 8 or 10 to 162 or 200."""
    example = reference("examples/bearing-cage")
    rows = [row.split(",") for row in reference("data/bearing_cage.csv").read_text().split()]
    ages = [row[0] for row in rows if row[1] == "Failed" for _ in range(int(row[2]))]
    entry = run("life", "fit", reference("data/bearing_cage.csv")).stdout.split(
        "For the catalogue:"
    )[1]
    ledger.ingest(
        catalogue=(example / "catalogue.toml").read_text().split("[[part_type.feature]]")[0]
        + entry,
        parts=(example / "parts.csv").read_text()
        + "".join(f"1983-11-01,CAGE,F{a},,{a},\n" for a in ages),
        looks="date,part_number,serial,result\n"
        + "".join(f"1983-11-01,CAGE,F{a},failed\n" for a in ages),
    )
    ledger.fleet.assess("1983-11-01")
    result = ledger.fleet.life_fit("Bearing cage", complete_from_new=True)
    assert (result["shape"], result["scale"]) == pytest.approx((2.035319, 11_792.178), rel=1e-6)
    assert result["failures_expected"] == pytest.approx(6, rel=1e-3)
    assert not result["significant_excess"] and not ledger.findings("excess-failures")
    assert ledger.fleet.life_fit("Bearing cage")["catalogue_entry"] is None
    sums = ledger.fleet.fleet(years=5)
    year, total = sums["forecast"].to_pylist()[11], sums["forecast_totals"].to_pylist()[0]
    assert year["low_if_nothing_done"] <= 1 and 12 <= year["high_if_nothing_done"] <= 14
    assert 8 <= total["low"] <= 11 and 150 <= total["high"] <= 200
    assert total["interval_basis"] == "fit-uncertainty"


@pytest.mark.thorough
def test_quick_versions_of_the_simulations():
    """The margins are about three standard errors of these few fleets."""
    assert evidence.bias(10, 2000)[:2] == pytest.approx((0, 0), abs=0.08)
    assert evidence.bias(1, 4000, bursts=1.15)[1] == pytest.approx(0, abs=0.06)
    assert evidence.alarms(100, 200) <= 0.1
    assert evidence.false_findings(20, 300) <= 0.05
    assert min(evidence.planted(3, 2000)) > 0.9
    doubted, trusted = evidence.coverage(25, 1500)
    assert doubted > 0.8 > trusted
    plain, corrected = evidence.shape_bias(100, 8, 1)
    assert plain > 1.1 > corrected > 0.9
