"""Stress intensities, growth laws and lives, against published values and closed forms."""

import math
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.integrate import cumulative_trapezoid, dblquad, quad, solve_ivp

from fleetrisk import FleetRiskError, life
from fleetrisk.lifing.damage.doubts import nominal_growth
from fleetrisk.lifing.damage.intensity import Cracks, Section, intensities
from tests.life.studies import (
    GROWTH,
    STRESS,
    C,
    M,
    critical_radius,
    example,
    paris_life,
    penny,
    solved,
)
from tests.support.ledger import reference

ROOT_Q = math.sqrt(2.464)


def factors(kind, size, stress, centre=0.0, width=10.0, points=16):
    """K over sqrt(pi a), at the deepest point and the one nearest the surface, in a unit plate."""
    distance = np.linspace(0, 1, 2001)
    section = Section(kind, 1, width, distance, stress(distance), distance, 0 * distance)
    cracks = Cracks.at([section], np.zeros(1, int), np.array([centre]))
    k, _ = intensities([section], cracks, np.array([[size]]), np.array([[centre > 0]]), points)
    return k.ravel() / math.sqrt(math.pi * size)


def lives(study, *sizes):
    return nominal_growth(solved(study).problem).life(np.array([sizes]))[0]


def flown(stress, growth=None, **mission):
    flight = {"name": "flight", "stress": stress, **mission}
    return penny(growth, mission=[flight], reference_stress=STRESS)


@pytest.mark.parametrize(
    ("kind", "is_bent", "depth", "deepest", "at_surface"),
    [
        ("surface", False, 0.2, 1.049, 1.174),
        ("surface", False, 0.8, 1.112, 1.464),
        ("surface", True, 0.2, 0.742, 1.076),
        ("surface", True, 0.6, 0.207, 1.003),
        ("corner", False, 0.2, 1.1653, 1.1480),
        ("corner", True, 0.2, 0.839, 1.084),
        ("corner", True, 0.5, 0.407, 1.046),
    ],
)
def test_raju_and_newmans_finite_element_values(kind, is_bent, depth, deepest, at_surface):
    """At a/c = 1 (NASA TP-1578, TM-85793 and TM-89070), to 5% of the larger, as they claim."""
    width = depth * (25 if kind == "corner" else 10)
    found = factors(kind, depth, lambda x: 1 - 2 * x * is_bent, width=width) * ROOT_Q
    errors = (found - [deepest, at_surface]) / max(deepest, at_surface)
    assert np.abs(errors).max() < 0.05


@pytest.mark.parametrize(
    ("depth", "elements", "miss"),
    [(0.5, [1.2041, 1.2421], 0.073), (0.8, [1.372, 1.4313], 0.113)],
)
def test_a_deep_corner_crack_in_tension_misses_their_5_per_cent(depth, elements, miss):
    """A known miss of the published equation itself. It errs high at both tips."""
    found = factors("corner", depth, np.ones_like, width=25 * depth) * ROOT_Q
    spread = math.sqrt(depth) / 25
    plain = np.polyval([-0.25, -0.44 + 1.06 / 1.3, 1.05], depth**2)
    plain *= np.polyval([27.1, -19.4, 9.4, -0.2, 1], spread)
    assert found == pytest.approx(plain * (1.08 + np.array([0.15, 0.4]) * depth**2))
    assert (found > elements).all()
    assert found[1] / elements[1] - 1 == pytest.approx(miss, abs=1e-3)


def test_the_weight_function_gives_back_the_equations_that_it_is_fitted_to():
    """By hand from Newman and Raju at a/t = 0.5: F = 1.08379, g = 1.1875, H1 = 0.775, H2 = 0.3225."""
    tension = factors("surface", 0.5, np.ones_like, width=1e4) * ROOT_Q
    assert tension == pytest.approx([1.08379, 1.08379 * 1.1875], rel=1e-5)
    bending = factors("surface", 0.5, lambda x: 1 - 2 * x, width=1e4) * ROOT_Q
    assert bending / tension == pytest.approx([0.3225, 0.775])


@pytest.mark.parametrize(
    ("depth", "deepest", "at_surface"),
    [
        (0.02, [1.044, 0.740, 0.606, 0.527], [1.198, 0.187, 0.067, 0.033]),
        (0.2, [1.059, 0.733, 0.597, 0.518], [1.226, 0.215, 0.085, 0.045]),
        (0.4, [1.073, 0.744, 0.606, 0.525], [1.299, 0.239, 0.097, 0.052]),
    ],
)
def test_api_579s_influence_coefficients(depth, deepest, at_surface):
    """Table 9B.12, as transcribed in Sandia's HELPR, for stresses (x/a)^n; to Raju and Newman's 5%
    of the uniform case."""
    powers = [
        factors("surface", depth, lambda x, n=n: (x / depth) ** n, width=1e3) for n in range(4)
    ]
    errors = np.transpose(powers) * ROOT_Q - [deepest, at_surface]
    assert np.abs(errors / [deepest[:1], at_surface[:1]]).max() < 0.05


@pytest.mark.parametrize(
    ("kind", "deepest", "at_surface"),
    [
        ("surface", [0.709, 0.588, 0.516], [0.150, 0.057, 0.030]),
        ("corner", [0.716, 0.593, 0.520], [0.145, 0.053, 0.027]),
    ],
)
def test_a_shallow_crack_in_a_steep_gradient(kind, deepest, at_surface):
    """K for the stresses x/a, its square and its cube, over K for a uniform one.

    The values are `python -m tests.lifing.elements`'s. Only the first is fitted to.
    """
    powers = [factors(kind, 0.005, lambda x, n=n: (x / 0.005) ** n) for n in range(4)]
    deep, near = (np.array(powers[1:]) / powers[0]).T
    assert deep == pytest.approx(deepest, abs=0.02)
    assert near == pytest.approx(at_surface, abs=0.01)


def test_a_penny_crack_in_any_stress():
    """Sneddon's 2/pi; 4/(3 pi) under bending; and Galin's point-load solution, integrated."""
    size = 0.01
    assert factors("embedded", size, np.ones_like, 0.5) == pytest.approx(2 / math.pi, rel=1e-4)
    bent = factors("embedded", size, lambda x: (x - 0.5) / size, 0.5)
    assert bent == pytest.approx([4 / (3 * math.pi), -4 / (3 * math.pi)], rel=1e-4)

    def kernel(r, angle):
        x, y = 1 - r * math.cos(angle), r * math.sin(angle)
        return math.exp(-2 * x) * math.sqrt(max(1 - x * x - y * y, 0)) / r / math.pi**2

    exact = 2 * dblquad(kernel, 0, math.pi / 2, 0, lambda a: 2 * math.cos(a), epsabs=1e-5)[0]
    steep = factors("embedded", size, lambda x: np.exp(-2 * (x - 0.5) / size), 0.5)
    assert steep[0] == pytest.approx(exact, rel=2e-3)


@settings(max_examples=25)
@given(st.sampled_from(["surface", "corner"]), st.floats(0.01, 0.8), st.floats(0.03, 0.97))
def test_tension_anywhere_on_a_crack_opens_it(kind, depth, place):
    found = factors(kind, depth, lambda x: np.exp(-(((x / depth - place) / 0.15) ** 2)), points=32)
    assert (found > 0).all()


@pytest.mark.parametrize("m", [2, 3, M, 6])
def test_closed_form_paris_lives(m):
    sizes, c = np.array([2e-6, 1e-4, 1e-3, 1e-2]), 1e-7 / 20**m
    integral = [
        quad(lambda u: math.exp(u * (1 - m / 2)), math.log(a), math.log(critical_radius()))[0]
        for a in sizes
    ]
    exact = np.array(integral) / (c * (2 * STRESS / math.sqrt(math.pi)) ** m)
    assert lives(penny({"paris_m": m, "paris_c": [c]}), *sizes) == pytest.approx(exact, rel=1e-5)
    assert lives(penny(), 1.001 * critical_radius(), 1.0).tolist() == [0, 0]


@pytest.mark.parametrize("size", [math.nan, -1e-3, 0, math.inf])
def test_an_impossible_size_is_an_error_and_never_an_endless_life(size):
    with pytest.raises(FleetRiskError, match="must be a number above 0"):
        lives(penny(), 1e-3, size)


def test_the_threshold_stops_only_the_cracks_below_it():
    edge = math.pi * (8 / (2 * STRESS)) ** 2
    below, above = lives(penny({"threshold": 8}), 0.999 * edge, 1.005 * edge)
    assert (below, above) == (math.inf, pytest.approx(paris_life(1.005 * edge), rel=1e-4))


@pytest.mark.parametrize(("thickness", "bending", "miss"), [(1e4, 0, 0.005), (16, 1, 0)])
def test_a_crack_that_keeps_its_shape_against_one_that_does_not(thickness, bending, miss):
    """Both tips of Newman and Raju's surface crack, stepped by SciPy to a radius of 4 mm.

    A known miss: in tension one that keeps its shape lasts 0.5% longer, which is on the unsafe side.
    """

    def k(a, c):
        r, d = a / c, 1000 * a / thickness
        f = 1.13 - 0.09 * r + (0.89 / (0.2 + r) - 0.54) * d**2 + (0.5 - 1 / (0.65 + r)) * d**4
        deep = 1 - (1.22 + 0.12 * r) * d + (0.55 - 1.05 * r**0.75 + 0.47 * r**1.5) * d**2
        near = 1 - (0.34 + 0.11 * r) * d
        # The shallow crack's correction, so that only the shape differs.
        shallow = 2 * d * max(1 - 2 * d, 0)
        deep, near = deep - shallow * (0.04 - 0.015 * d), near + shallow * 0.075
        tips = np.array([deep**bending, near**bending * (1.1 + 0.35 * d**2) * math.sqrt(r)])
        return STRESS * math.sqrt(math.pi * a / (1 + 1.464 * r**1.65)) * f * tips

    def ends(_, size):
        return size[0] * size[1] - 4e-3**2

    ends.terminal = True
    free = solve_ivp(lambda _, s: C * k(*s) ** M, (0, 1e6), [2e-4, 2e-4], events=ends, rtol=1e-8)
    zone = {"crack": "surface", "depth": None, "thickness": thickness, "distance": [0, thickness]}
    zone["stress"] = [STRESS, STRESS * (1 - 2 * bending)]
    start, end = lives(penny(zone=zone), 2e-4, 4e-3)
    assert (start - end) / free.t[-1] - 1 == pytest.approx(miss, abs=1e-3)


def test_a_life_in_a_steep_gradient_against_quadrature():
    study = example("ac-33.70-2")
    place = study["hole"][0]["location"][0]
    thickness = place["thickness"] / 1000

    def rate(a):
        def stress(x):
            return np.interp(x * place["thickness"], place["distance"], place["stress"])

        y = factors("surface", a / thickness, stress, width=25.4 / place["thickness"], points=64)
        return np.mean(C * (y * math.sqrt(math.pi * a)) ** M)

    growth = nominal_growth(solved(study).problem)
    nodes, weights = np.polynomial.legendre.leggauss(40)
    span = (growth.log_critical[0] - math.log(1e-4)) / 2
    sizes = 1e-4 * np.exp(span * (nodes + 1))
    exact = span * weights @ [a / rate(a) for a in sizes]
    assert growth.life(np.full((4, 1), 1e-4))[0, 0] == pytest.approx(exact, rel=2e-3)


@pytest.mark.parametrize(
    ("distance", "stress"),
    [([0, 0.1, 30], [1000, 400, 400]), ([0, 0.2, 0.3, 0.4, 30], [400, 400, 900, 400, 400])],
)
def test_a_life_in_a_zone_with_a_thin_layer_of_high_stress(distance, stress):
    """Against a plain sum over 400 sizes, with 400 points across each crack."""
    zone = {"crack": "surface", "depth": None, "thickness": 60}
    problem = solved(penny(zone=zone | {"distance": distance, "stress": stress})).problem
    growth, sizes = nominal_growth(problem), np.geomspace(1e-4, 5e-3, 400)
    k, _ = intensities(problem.sections, growth.cracks, sizes[None], np.zeros((1, 400), bool), 400)
    flown = cumulative_trapezoid(sizes / (C * k[:, 0] ** M).mean(axis=0), np.log(sizes), initial=0)
    left = growth.life(sizes[None])[0]
    assert left[:300] - left[-1] == pytest.approx(flown[-1] - flown[:300], rel=5e-3)


def test_an_embedded_crack_goes_on_as_the_surface_crack_around_it():
    buried = penny(zone={"thickness": 100, "depth": [1, 1]})
    at_surface = penny(zone={"thickness": 100, "crack": "surface", "depth": None})
    assert lives(buried, 0.9e-3) == pytest.approx(lives(at_surface, 1.9e-3), rel=0.01)
    assert lives(buried, 0.3e-3) < paris_life(0.3e-3)


def test_stress_ratios():
    """The circular's two laws; Walker's equation above them; and a bound where there is neither."""
    both, plain = {"ratios": [-1, 0], "paris_c": [1.281e-13, C]}, paris_life(1e-3)
    cases = [
        (flown([-500, 500], both), C / 1.281e-13 / 2**M),
        (flown([-500, 500]), 1 / 2**M),
        (flown([250, 500], {"walker": 0.6}), 1 / 0.5 ** (0.6 * M)),
        (flown([250, 500]), 1),
    ]
    for study, factor in cases:
        assert lives(study, 1e-3) == pytest.approx(plain * factor, rel=1e-4)


def test_residual_stress_shifts_the_ratio_and_the_fracture():
    """By hand: -250 MPa makes a cycle to 500 one of R = -1, which breaks at four times the radius."""
    locked = {"residual": {"distance": [0, 10_000], "stress": [-250, -250]}}
    study = penny({"ratios": [-1, 0], "paris_c": [1.281e-13, C]}, locked)
    exact = paris_life(1e-3, 250) / 2**M * C / 1.281e-13
    assert lives(study, 1e-3) == pytest.approx(exact, rel=1e-3)
    assert lives(study | {"residual_scale": 0}, 1e-3) == pytest.approx(paris_life(1e-3), rel=1e-4)
    assert lives(study | {"residual_scale": 2.1}, 1e-3) == [math.inf]


@pytest.mark.parametrize(("hot_over_cold", "worst"), [(16, 8), (1 / 16, 1 / 2)])
def test_the_temperature_rule(hot_over_cold, worst):
    """The peak comes a quarter of the way from cold to hot, and the flight reaches three quarters."""
    study = flown([0, 500, 400], temperature=[0, 100, 300])
    hot = GROWTH | {"temperature": 400, "paris_c": [C * hot_over_cold]}
    study["material"]["growth"] = [GROWTH | {"temperature": 0}, hot]
    assert lives(study, 1e-3) == pytest.approx(paris_life(1e-3) / worst, rel=1e-4)


@pytest.mark.parametrize("repeats", [1, 3])
def test_rainflow_and_the_exchange_rates(repeats):
    """ASTM E1049's history, repeated, has the cycles -4 to 5, -3 to 4, -2 to 1 and -1 to 3."""
    scales = [100 - 10 * n for n in range(repeats)]
    history = [scale * s for scale in scales for s in (5, -1, 3, -4, 4, -2, 1, -3)]
    study = flown(history[:8], hours=2) if repeats == 1 else flown([*history, 0], hours=2)
    study["material"]["fatigue_exponent"] = 4
    (row,) = life.damage(study)["missions"]
    assert row["cycles"] == 4 * repeats
    if repeats == 1:
        cycles = np.array([(-4, 5), (-3, 4), (-2, 1), (-1, 3)]) / 5
        ranges = cycles[:, 1] - cycles[:, 0]
        assert row["initiation_per_hour"] == pytest.approx(((cycles[:, 1] * ranges) ** 2).sum() / 2)
        assert row["propagation_per_flight"] == pytest.approx((ranges**M).sum())
    exact = paris_life(1e-3) / row["propagation_per_flight"]
    assert lives(study, 1e-3) == pytest.approx(exact, rel=1e-4)


def test_a_minor_cycle_counts_once_it_passes_the_threshold():
    study = flown([0, 500, *[400, 500] * 1000], {"threshold": 5, "walker": 1})
    onset = math.pi * (5 / 200) ** 2
    exact = paris_life(3e-4) - paris_life(onset) + paris_life(onset) / (1 + 1000 * 0.2**M)
    assert lives(study, 3e-4) == pytest.approx(exact, rel=0.02)


@pytest.mark.parametrize("held_at", [[100, 400], [400, 100], [400, 100, 400]])
def test_a_held_peak_takes_its_worst_temperature(held_at):
    """Growth is 16 times as fast at 0 as at 400, so 8 times at 100."""
    study = flown([0, *[500] * len(held_at), 0], temperature=[200, *held_at, 200])
    cold = GROWTH | {"temperature": 0, "paris_c": [C * 16]}
    study["material"]["growth"] = [cold, GROWTH | {"temperature": 400}]
    assert lives(study, 1e-3) == pytest.approx(paris_life(1e-3) / 8, rel=1e-4)


@pytest.mark.parametrize(
    ("stress", "temperature", "breaks_at"),
    [
        ([0, 490, 500, 0], [20, 20, 400, 100], 490),
        ([0, 500, 490, 0], [100, 400, 20, 20], 490),
        # The least toughness is passed half way between two points.
        ([0, 400, 500, 0], [0, 0, 40, 400], 450),
    ],
)
def test_toughness_is_checked_at_every_point(stress, temperature, breaks_at):
    """The penny crack's closed form, at the load that meets the least toughness."""
    study = flown(stress, temperature=temperature)
    tables = {0: 100, 20: 64.5, 40: 100, 400: 100}
    study["material"]["growth"] = [
        GROWTH | {"temperature": t, "toughness": k} for t, k in tables.items()
    ]
    result = life.damage(study, sensitivities=True)
    exact = 1000 * critical_radius(breaks_at)
    assert result["places"][0]["critical_size"] == pytest.approx(exact, rel=1e-4)
    assert {row["input"]: row for row in result["sensitivities"]}["toughness"]["uninspected"] < 0


def test_the_shared_cold_take_off():
    result = life.damage(reference("examples/studies/cold-take-off.toml"))
    found = result["places"][0]["critical_size"], result["risk"]
    assert found == pytest.approx((3.48, 2.89e-6), rel=2e-3)


def test_a_corner_crack_feels_the_rise_along_its_hole():
    """K over that from the face's stress alone, at the face's tip and the wall's, in the circular's
    hole. The values are `python -m tests.life.hole_case`'s, from finite elements of the crack."""
    elements = np.array([[1.011, 1.022, 1.04, 1.06], [1.05, 1.089, 1.143, 1.199]])
    corner, sizes = solved(example("ac-33.70-2")).problem.sections[1], np.array([[0.5, 1, 2, 4]])

    def k(section):
        cracks = Cracks.at([section], np.zeros(1, int), np.zeros(1))
        return intensities([section], cracks, sizes / 1000, sizes < 0, 16)[0][:, 0]

    plain = k(replace(corner, along=None))
    assert k(corner) / plain == pytest.approx(elements, rel=0.015)
    assert k(replace(corner, along=(corner.along[0], 1 / corner.along[1]))) == pytest.approx(plain)


@pytest.mark.parametrize("share", [0.02, 0.2, 0.4, 0.6])
def test_an_edge_crack_against_brown_and_srawleys_polynomials(share):
    """In tension and in bending, to 2%."""
    tension = np.polyval([30.39, -21.72, 10.55, -0.231, 1.12], share)
    bending = np.polyval([14.0, -13.08, 7.33, -1.40, 1.122], share)
    assert factors("edge", share, np.ones_like) == pytest.approx(tension, rel=0.02)
    assert factors("edge", share, lambda x: 1 - 2 * x) == pytest.approx(bending, rel=0.02)


def centre_cracked_life(start, end, width):
    """Feddersen's secant, by quadrature. In metres."""

    def pace(a):
        return 1 / C / (STRESS * math.sqrt(math.pi * a / math.cos(math.pi * a / width))) ** M

    return quad(pace, start, end)[0]


def test_the_growth_curve_of_a_through_crack():
    """It takes the highest stress through the thickness."""
    zone = {"crack": "through", "depth": None, "thickness": 3, "width": 30}
    study = penny(zone=zone | {"distance": [0, 3], "stress": [300, STRESS]})
    found = life.growth(study, size=0.5)
    flights, sizes, intensity = map(np.array, found["curve"].values())
    exact = [centre_cracked_life(5e-4, size / 1000, 0.03) for size in sizes]
    assert flights == pytest.approx(exact, rel=2e-3)
    assert (found["life"], intensity[-1]) == pytest.approx((exact[-1], 64.5), rel=2e-3)
    assert life.growth(study, size=20)["life"] == 0
    assert life.growth(penny({"threshold": 8}), size=0.1)["life"] is None
    with pytest.raises(FleetRiskError, match="Use core"):
        life.growth(study, size=1, place="cor")


def test_a_surface_crack_breaks_through_a_thin_web():
    zone = {"crack": "surface", "depth": None, "thickness": 2, "width": 60}
    stopped, onward = (
        life.growth(penny(zone=zone | {"breaks_through": flag}), size=0.3) for flag in (None, True)
    )
    assert (stopped["ended_by"], onward["ended_by"]) == ("range", "toughness")
    assert onward["breaks_through_at"] == pytest.approx(stopped["critical_size"])
    more = centre_cracked_life(1.6e-3, onward["critical_size"] / 1000, 0.06)
    assert onward["life"] == pytest.approx(stopped["life"] + more, rel=2e-3)


def test_a_corner_crack_goes_on_as_one_through_its_hole():
    study = example("ac-33.70-2")
    corner = study["hole"][0]["location"][1] | {"breaks_through": True}
    through = {"name": "through", "crack": "through", "along": None, "breaks_through": None}
    through["stress"] = [each * 937 / 757 for each in corner["stress"]]
    study["hole"][0] |= {"length": 2, "location": [corner, corner | through]}
    late, whole = (
        life.growth(study, size=1.01, place=name) for name in solved(study).study.place_names
    )
    assert (late["breaks_through_at"], whole["crack"]) == (pytest.approx(1), "through")
    assert late["life"] == pytest.approx(whole["life"], rel=5e-3) and late["life"] > 0
