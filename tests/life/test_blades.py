"""Expected values: Drexler's case study as recomputed, and direct simulation of a blade's crack."""

import numpy as np
import pytest

from fleetrisk import FleetRiskError, life

DISC = {
    "attachments": 28,
    "cracked_at_failure": 25,
    "threshold": 11_500,
    "first_crack": 12_800,
    "failure": 21_000,
}
BLADE = {
    "stresses": [100, 200, 400],
    "shares": [0.9, 0.09, 0.01],
    "cycles_per_hour": 50,
    "paris_c": 1e-11,
    "paris_m": 3,
    "initial_crack_mm": 0.5,
    "toughness": 60,
    "safety_factor": 7.162 / 5,
}


def test_drexlers_case_study():
    result = life.attachments(**DISC)
    chances = [row["probability"] for row in result["curve"][16:19]]
    assert chances == pytest.approx([5.748e-5, 3.006e-4, 1.373e-3], rel=3e-4)
    assert (result["allowed_cracked"], int(result["factored_life"])) == (17, 7946)
    assert result["damage_tolerant_life"] == pytest.approx(15_892.8)
    assert (round(result["detection_ratio"], 2), result["detection_reliable"]) == (1.65, False)


def simulate(blade, hours, blades=4000, steps=3000):
    """Crack lengths in mm: random numbers of cycles at each level, each growing it by Paris' law."""
    chance = np.random.default_rng(0)
    length = np.full(blades, blade["initial_crack_mm"] / 1000)
    expected = np.array(blade["shares"]) * blade["cycles_per_hour"] * hours / steps
    growth = blade["paris_c"] * (np.array(blade["stresses"]) * np.sqrt(np.pi)) ** blade["paris_m"]
    for _ in range(steps):
        load = chance.poisson(expected, (blades, 3)) @ growth
        length += load * (length + load * length ** (blade["paris_m"] / 2) / 2) ** (
            blade["paris_m"] / 2
        )
    return 1000 * length


def moments(result):
    length, density = map(np.array, result["density"].values())
    total, mean = np.trapezoid(density, length), np.trapezoid(length * density, length)
    return total, mean, np.sqrt(np.trapezoid((length - mean) ** 2 * density, length))


@pytest.mark.parametrize(("m", "c"), [(3, 1e-11), (2, 1e-10)])
@pytest.mark.thorough
def test_the_corrected_form_against_simulation(m, c):
    blade = BLADE | {"paris_m": m, "paris_c": c}
    result = life.blade(**blade, probability=0.1)
    lengths = simulate(blade, result["safe_life_hours"])
    total, mean, deviation = moments(result)
    assert (total, mean) == pytest.approx((1, lengths.mean()), rel=2e-3)
    # Three standard errors of 4,000 blades.
    assert deviation == pytest.approx(lengths.std(), rel=0.035)
    assert (lengths > result["admissible_length_mm"]).mean() == pytest.approx(0.1, abs=0.015)


def test_the_papers_form_has_too_little_spread():
    """From 0.5 to 5 mm at m = 3, the true deviation is 3.3 times that of equation 24."""
    hours = life.blade(**BLADE)["median_hours_to_admissible"]
    corrected, paper = (
        life.blade(**BLADE, hours=hours, form=form) for form in ("corrected", "paper")
    )
    assert moments(corrected)[2] / moments(paper)[2] == pytest.approx(3.3, abs=0.05)
    assert paper["safe_life_hours"] > corrected["safe_life_hours"]
    assert paper["critical_length_mm"] == pytest.approx(1000 * (60 / 400) ** 2 / np.pi)


def test_ingestion_by_equation_1():
    result = life.blade(**BLADE, ingestion_per_hour=1e-5, ingestion_fatal=0.5)
    assert result["safe_life_with_ingestion"] == pytest.approx(-np.log(1 - 0.002) / 1e-5)
    risk = life.blade(**BLADE, ingestion_per_hour=1e-3, ingestion_fatal=1e-4)["risk"]
    assert risk["with_ingestion"][-1] == risk["past_admissible"][-1] == pytest.approx(1)


@pytest.mark.parametrize(
    ("method", "arguments", "message"),
    [
        (life.blade, BLADE | {"shares": [0.9, 0.2, 0.01]}, "shares sum to 1.11, not 1"),
        (life.blade, BLADE | {"shares": [1]}, "differ in number"),
        (life.blade, BLADE | {"initial_crack_mm": 6}, "initial_crack_mm is not below"),
        (life.blade, BLADE | {"paris_c": 1e-6}, "too few for this model"),
        (life.attachments, DISC | {"cracked_at_failure": 29}, "above attachments"),
        (life.attachments, DISC | {"failure": 12_000}, "do not rise"),
    ],
)
def test_impossible_inputs_are_refused_by_name(method, arguments, message):
    with pytest.raises(FleetRiskError, match=message):
        method(**arguments)
