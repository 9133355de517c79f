"""Studies from finite-element results: CalculiX's, closed forms on a mesh, and damaged files."""

import math
import sys
import tomllib
from pathlib import Path

import numpy as np
import pytest
import tomli_w
from scipy.integrate import quad

from fleetrisk import FleetRiskError, life
from fleetrisk.life.calibration import hard_alpha_study
from fleetrisk.life.models.meridian import section_of
from fleetrisk.life.models.reading import read_results
from fleetrisk.life.ring_case import BORE, RIM, WIDTH, hoop_stress, ring_study
from fleetrisk.life.study_files import read_study
from fleetrisk.model.features.damage_tolerance import DamageTolerance
from fleetrisk.model.study.inputs import Model
from tests.life import calculix
from tests.life.hole_case import modelled
from tests.life.studies import CURVE, UT, example, failed_by, penny
from tests.support.ledger import reference, run
from tests.web.support import program

STATED = {"length_unit": "mm", "stress_unit": "MPa", "axis": "y"}


def results(path, **keys):
    return read_results(Path(path), Model(file=str(path), **STATED | keys), "SI")


def section(path, skin=2.0, **keys):
    return section_of(results(path, **keys), skin)


def table(name, **columns):
    rows = np.column_stack([np.ravel(each) for each in np.broadcast_arrays(*columns.values())])
    np.savetxt(name, rows, "%.9g", ",", header=",".join(columns), comments="")
    return name


def zoned(study, file, **keys):
    return study | {"zone": [], "model": {"file": str(file), **STATED, "skin": 2} | keys}


@pytest.fixture
def without_the_extra(monkeypatch):
    monkeypatch.setitem(sys.modules, "pyvista", None)


@pytest.fixture(scope="module")
def solve(tmp_path_factory):
    folder, ccx = tmp_path_factory.mktemp("calculix"), program("ccx")
    return lambda name, lines: calculix.solve(folder / name, lines, ccx)


@pytest.fixture(scope="module")
def ring(solve):
    return solve("ring", calculix.plain_ring())


@pytest.fixture(scope="module")
def holed(solve):
    return solve("holed", calculix.holed_ring(2))


@pytest.mark.thorough
def test_the_ring_of_ac_33_14_1_from_calculix(ring):
    """Against its bands; and against zones made by hand, in the closed form's stresses."""
    found = results(ring)
    assert found.greatest == pytest.approx(hoop_stress(found.radius), rel=0.005)
    study = hard_alpha_study(reference("data"))
    result = life.damage(zoned(study, ring, skin=None))
    assert 1.27e-9 < result["uninspected"] / 20_000 < 1.93e-9
    assert 8.36e-10 < result["inspected"] / 20_000 < 1.53e-9
    # That study scales them to the circular's stated stress at the bore, which is 0.3% lower.
    for zone in study["zone"]:
        zone["stress"] = [each * hoop_stress(np.array(BORE)) / 572.4 for each in zone["stress"]]
    by_hand = life.damage(study)
    for case in ("uninspected", "inspected"):
        assert result[case] == pytest.approx(by_hand[case], rel=0.03)


@pytest.mark.thorough
def test_half_a_ring_from_a_table_to_the_catalogue(without_the_extra):
    """The closed form at nodes, in inches and psi, against the whole ring zoned by hand."""
    r, z = np.meshgrid(np.linspace(BORE, RIM, 26), np.linspace(-WIDTH / 2, 0, 6))
    hoop = hoop_stress(r) * 572.4 / hoop_stress(np.array(BORE))
    Path("a").mkdir()
    table("a/nodes.csv", r=r / 25.4, z=z / 25.4, hoop=hoop * 145.0377)
    study = ring_study(CURVE, UT)
    keys = {"length_unit": "in", "stress_unit": "psi", "mirror": 0, "skin": 0.508}
    Path("a/study.toml").write_text(tomli_w.dumps(zoned(study, "nodes.csv", **keys)))
    result = life.damage("a/study.toml", name="disc", plot_section="section.svg")
    by_hand = life.damage(study)
    for case in ("uninspected", "inspected"):
        assert result[case] == pytest.approx(by_hand[case], rel=0.02)
    assert result["zoning"][-1]["change"] <= 0.02 < result["zoning"][0]["change"]
    assert all(any(s in w for w in result["warnings"]) for s in ("hoop stress alone", "inferred"))
    assert "share of the inspected risk" in Path("section.svg").read_text()

    (entry,) = tomllib.loads(result["catalogue_entry"])["part_type"]["feature"]
    volume = sum(zone["volume"] for zone in entry["study"]["zone"])
    assert volume == pytest.approx(math.pi * (RIM**2 - BORE**2) * WIDTH, rel=1e-4)
    assert life.damage(entry["study"])["risk"] == pytest.approx(result["risk"], rel=1e-6)
    with pytest.raises(ValueError, match="a catalogue must hold the stresses"):
        DamageTolerance.model_validate(entry | {"study": zoned(study, "nodes.csv")})


@pytest.mark.thorough
def test_a_huge_solid_disc_against_the_penny_cracks_closed_form():
    """Nearly all of it is far from any surface, and its axis is none. Radial stress is the higher."""
    r, z = np.meshgrid(np.linspace(0, 4000, 21), np.linspace(0, 4000, 5))
    table("nodes.csv", r=r, z=z, hoop=100, radial=500 - r / 20, axial=-1, shear=0)
    curve = CURVE | {"exceedance": [1e-3, 1e-11]}
    result = life.damage(
        zoned(penny(anomalies=[curve], tolerance=0.005), "nodes.csv", skin=10, mirror=0)
    )
    exact = quad(lambda r: failed_by(20_000, 500 - 50 * r) / 1000 * 2 * math.pi * r * 8, 0, 4)[0]
    assert result["uninspected"] == pytest.approx(exact, rel=0.02)


def test_the_depths_and_plates_of_a_stepped_section():
    """A hub 40 wide from a radius of 100 to 130, and a web 10 wide to 200. By hand."""
    r, z = np.meshgrid(np.arange(100, 201.0), np.arange(-20, 21.0))
    kept = (r <= 130) | (abs(z) <= 5)
    found = section(table("nodes.csv", r=r[kept], z=z[kept], hoop=700 - r[kept]))
    volume = math.pi * (40 * (130**2 - 100**2) + 10 * (200**2 - 130**2))
    # The hollow's corners are filled to about one spacing of the nodes.
    assert found.pieces.amount.sum() == pytest.approx(volume, rel=0.003)
    area = 2 * math.pi * (100 * 40 + 130 * 30 + 200 * 10 + 200**2 - 100**2)
    assert found.surface.amount.sum() == pytest.approx(area, rel=0.015)
    assert found.pieces.depths.max() == pytest.approx(925 / 60, abs=0.5)
    plates = {(100, 0, 1, 0): (100, 40), (100, 10, 1, 0): (30, 40), (170, 5, 0, -1): (10, 100)}
    for ray, plate in plates.items():
        assert found.plate(np.array([ray[:2]]), np.array([ray[2:]]), 2) == pytest.approx(plate)
    assert found.stress_at(np.array([[100, 3.3], [171.5, 0]])) == pytest.approx([600, 528.5])


def test_scattered_nodes_keep_their_cavity_and_gain_none():
    """A torus of radius 20 with one of radius 8 taken out, by Pappus."""
    chance, around = np.random.default_rng(0), np.exp(2j * np.pi * np.arange(80) / 80)
    inside = np.sqrt(chance.uniform(9**2, 19**2, 600)) * np.exp(2j * np.pi * chance.random(600))
    nodes = np.concatenate([20 * around, 8 * around[::2], inside])
    found = section(table("nodes.csv", r=150 + nodes.real, z=nodes.imag, hoop=500))
    assert len(found.breaks) == 3
    assert found.pieces.amount.sum() == pytest.approx(300 * np.pi**2 * (20**2 - 8**2), rel=0.01)


def test_anomalies_by_area_lie_on_the_whole_surface():
    r, z = np.meshgrid(np.linspace(100, 140, 9), np.linspace(0, 30, 7))
    study = penny(anomalies=[CURVE | {"per": "m2"}])
    zones = read_study(zoned(study, table("nodes.csv", r=r, z=z, hoop=500))).zone
    area = 2 * math.pi * (240 * 30 + 140**2 - 100**2)
    assert sum(zone.area for zone in zones) == pytest.approx(area, rel=1e-5)
    corners = sum(zone.area for zone in zones if zone.crack == "corner")
    assert corners == pytest.approx(2 * math.pi * 120 * 4 * 2 * 2, rel=1e-5)


def test_every_format_gives_the_same_section(ring, solve):
    import pyvista_frd

    grid = pyvista_frd.read(ring)
    (x, y, _), (sxx, syy, szz, sxy, *_) = grid.points.T, grid["STRESS"].T
    table("plane.csv", x=x, y=y, sxx=sxx, syy=syy, szz=szz, sxy=sxy)
    grid.points, grid["S"] = (
        grid.points[:, [1, 0, 2]] / 1000,
        grid["STRESS"][:, [1, 0, 2, 3, 5, 4]] * 1e6,
    )
    grid.save("turned.vtu")
    sections = [
        section(ring),
        section(solve("wedge", calculix.plain_ring("3D"))),
        section("plane.csv"),
        section("turned.vtu", array="S", axis="x", length_unit="m", stress_unit="Pa"),
    ]
    places = np.array([[300, 0], [333, 17], [425, -50]])
    for each in sections:
        volume = math.pi * (RIM**2 - BORE**2) * WIDTH
        assert each.pieces.amount.sum() == pytest.approx(volume, rel=1e-5)
        assert each.stress_at(places) == pytest.approx(hoop_stress(places[:, 0]), rel=0.005)
    with pytest.raises(FleetRiskError, match=r"no one stress at its nodes.*set array"):
        results("turned.vtu")


@pytest.mark.filterwarnings("ignore:.*is deprecated")
def test_an_ansys_file_against_its_readers_own_principal_stresses():
    from ansys.mapdl.reader import examples, read_binary

    keys = {"length_unit": "in", "stress_unit": "Pa", "axis": "z"}
    found = results(examples.rstfile, step=2, **keys)
    _, principal = read_binary(examples.rstfile).principal_nodal_stress(1)
    corners = principal[~np.isnan(principal[:, 0]), 0]
    assert found.greatest == pytest.approx(corners / 1e6, abs=1e-5 * corners.max() / 1e6)
    with pytest.raises(FleetRiskError, match=r"6 sets of results.*set step"):
        results(examples.rstfile, **keys)


def test_the_hole_of_ac_33_70_2_from_calculix(holed):
    """Against the shipped study, from eight times the elements: Appendix 1's 5% on risk."""
    study, shipped = read_study(modelled(holed)), read_study(example("ac-33.70-2"))
    assert study.place_names == shipped.place_names
    for ours, theirs in zip(study.hole[0].location, shipped.hole[0].location, strict=True):
        assert ours.thickness == pytest.approx(theirs.thickness, rel=0.01)
        for mine, fine in ((ours, theirs), (ours.along, theirs.along))[: 1 + bool(theirs.along)]:
            stress = np.interp(fine.distance, mine.distance, mine.stress)
            assert stress == pytest.approx(fine.stress, rel=0.015)
    risks = [life.damage(each.model_dump())["inspected"] for each in (study, shipped)]
    assert risks[0] == pytest.approx(risks[1], rel=0.05)


@pytest.mark.parametrize("tilt", [0, 90])
def test_a_hole_in_a_table_against_kirsch(tilt):
    """Tension around the rotor, which rises by a tenth from one end of the hole to the other."""
    r, angle, along = np.meshgrid(
        5 * np.geomspace(1, 5, 22), np.radians(range(0, 360, 10)), [-5, 0, 5]
    )
    ratio, load = (5 / r) ** 2, 300 + 3 * along
    # Across the ligament only that stress is read, so the others are left out.
    around = load * (1 + (ratio / 2 + 1.5 * ratio**2) * np.cos(2 * angle))
    out, side = r * np.cos(angle), r * np.sin(angle)
    radial, axial = (200 + along, -out) if tilt else (200 + out, along)
    zeros = dict.fromkeys(("syy", "szz", "sxy", "syz", "sxz"), 0) | {"syy": 1}
    table("nodes.csv", x=-side, y=radial, z=axial, sxx=around, **zeros)
    study = modelled("nodes.csv", mirror=None)
    study["hole"][0] |= {"diameter": 10, "length": 10, "radius": 200, "angle": 90, "tilt": tilt}
    with pytest.raises(FleetRiskError, match="give ligament"):
        read_study(study)
    study["hole"][0]["ligament"] = 15
    places = read_study(study).hole[0].location
    assert len(places) == 8
    for place, load in zip(places, (300, 285, 315, 313.5), strict=False):
        ratio = (5 / (5 + np.array(place.distance))) ** 2
        assert place.stress == pytest.approx(load * (1 + ratio / 2 + 1.5 * ratio**2), rel=0.015)
    assert places[1].along.stress[-1] == pytest.approx(900, rel=0.01)


@pytest.mark.parametrize(
    ("hole", "model", "message"),
    [
        ({"radius": 360}, {}, "no such hole"),
        ({"diameter": 12}, {}, "no such hole"),
        ({"length": 20}, {}, "runs on past its ends"),
        ({"length": 30}, {}, "less than half of its wall"),
        ({}, {"mirror": None}, "give mirror"),
        ({}, {"mirror": 3}, "mirror is at neither"),
    ],
)
def test_a_hole_must_be_where_it_is_said_to_be(holed, hole, model, message):
    study = modelled(holed, **model)
    study["hole"][0] |= hole
    with pytest.raises(FleetRiskError, match=message):
        read_study(study)


def test_a_sector_with_a_hole_is_not_zoned(holed):
    with pytest.raises(FleetRiskError, match="not the same all the way round"):
        section(holed, axis="z", skin=5)


def test_missing_stresses_are_refused(ring):
    import pyvista_frd

    lines = ring.read_text().splitlines(keepends=True)
    first = next(n for n, line in enumerate(lines) if "STRESS" in line)
    Path("gap.frd").write_text("".join(lines[: first + 20] + lines[first + 23 :]))
    Path("cut.frd").write_text("".join(lines[: first + 100]))
    Path("bare.frd").write_text("".join(lines[: first - 2]))
    grid = pyvista_frd.read(ring)
    grid["STRESS"][5, 2] = np.nan
    grid.save("nan.vtu")
    grid.point_data_to_cell_data().save("cells.vtu")
    Path("blank.csv").write_text("r,z,hoop\n100,0,500\n110,0,\n100,10,500\n")
    Path("some.csv").write_text("r,z,hoop,radial\n100,0,500,1\n")
    messages = {
        "gap.frd": "missing or exactly zero at 3 of its 277 nodes",
        "cut.frd": "missing or exactly zero",
        "bare.frd": "it has no stresses",
        "nan.vtu": "at 1 of its 277 nodes",
        "cells.vtu": "Stress by element",
        "blank.csv": "row 3.*hoop.*blank",
        "some.csv": "head them",
    }
    for name, message in messages.items():
        with pytest.raises(FleetRiskError, match=message):
            results(name)


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"length_unit": "m"}, "its radius would be 425 m"),
        ({"stress_unit": "Pa"}, "correct stress_unit"),
        ({"axis": "z"}, "no length along z"),
        ({"axis": "x"}, "both sides of the axis"),
        ({"skin": 0.001}, "raise skin"),
        ({"step": 2}, "1 set of results"),
    ],
)
def test_what_is_stated_must_fit(ring, keys, message):
    with pytest.raises(FleetRiskError, match=message):
        section(ring, **keys)


@pytest.mark.parametrize("name", ["junk.vtu", "junk.frd", "junk.rst", "junk.odb"])
def test_a_damaged_file_gets_one_plain_error(name, capfd):
    Path(name).write_bytes(np.random.default_rng(0).bytes(3000))
    Path("study.toml").write_text(life.example("model")["study"].replace("disc.frd", name))
    result = run("life", "damage", "study.toml")
    assert result.exit_code == 1 and f"{name}: " in result.stderr and "Fix: " in result.stderr
    assert capfd.readouterr().err == ""


def test_units_must_be_stated():
    study = example("model")
    del study["model"]["stress_unit"]
    with pytest.raises(FleetRiskError, match=r"model\.stress_unit"):
        life.damage(study)


def test_without_the_extra_it_says_how_to_install_it(without_the_extra):
    Path("disc.frd").touch()
    with pytest.raises(FleetRiskError, match=r"install fleetrisk\[fe\]"):
        life.damage(example("model"))
