"""A study as a catalogue feature: each part's own hazard, and the checks on what it assumes."""

import datetime as dt
import json
import math
import tomllib

import numpy as np
import pytest
import tomli_w
from scipy import stats
from scipy.integrate import quad

from fleetrisk import FleetRiskError, life
from fleetrisk.lifing.curves import Inspections
from fleetrisk.lifing.damage.integration import found
from fleetrisk.lifing.flying import Ageing, hours_to_risk
from fleetrisk.lifing.initiation_propagation import InspectedCurves, joint_lives
from fleetrisk.lifing.safe_life import LognormalCurves
from fleetrisk.lifing.weibull import WeibullCurves
from fleetrisk.model.features.damage_tolerance import DamageTolerance
from fleetrisk.model.pod import PodCurve, by_size, one_chance
from tests.life.studies import (
    CORE,
    CURVE,
    LIFE,
    UT,
    example,
    failed_by,
    failure_rate,
    penny,
    solved,
    ut_misses,
)
from tests.support.ledger import Ledger, reference, run

START = dt.date(2015, 1, 1)
ONE = np.zeros(1, int)
HOLES = example("holes")
ECI = HOLES["inspection"][0]["pod"]
FLAT = CURVE | {"exceedance": [1e-3, 9e-4]}
WEIBULL = {"name": "rim", "model": "weibull", "shape": 2, "scale": 1e6}


def feature(study):
    return {"name": "flaws", "model": "damage-tolerance", "study": study}


def part_type(name, *features, **keys):
    usage = {"hours_per_day": 2, "cycles_per_day": 2, "risk_limit": 1e-4, "life_limit": 15_000}
    return {"name": name, "part_numbers": [name], **usage, "feature": list(features), **keys}


def catalogue(*types):
    return "# [[part_type]]\n" + tomli_w.dumps({"part_type": types})


def curves_of(study, looks, pods):
    ages, methods = np.array(looks).reshape(-1, 2).T
    inspections = Inspections.of(1, np.zeros(len(ages), int), ages, methods.astype(int))
    pods = [PodCurve(**pod) for pod in pods]
    return DamageTolerance.model_validate(feature(study)).curves(inspections, pods)


@pytest.fixture(scope="module")
def parts(shared_ledger):
    plan = {"method": "UT", "pod": {"UT": UT, "FPI": 0.9}}
    flown = penny(mission=[{"name": "m", "stress": [0, 1]}], reference_stress=1, life_per_flight=2)
    rows = {"new": 0, "plain": 12_000, "twice": 12_000, "surface-only": 12_000, "other": 12_000}
    rows |= {"at-new": 5000, "ancient": LIFE + 1, "ageless": ""}
    shared_ledger.ingest(
        catalogue=catalogue(
            part_type("T", feature(penny()), WEIBULL, inspection=plan, life_limit=1e5),
            part_type("F", feature(flown), per_cycle=1.5, risk_limit=1e-6),
        ),
        parts="date,part_number,serial,csn,tsn,engine\n2025-12-31,F,flown,16000,0,E\n"
        + "".join(f"2025-12-31,T,{serial},{csn},0,E\n" for serial, csn in rows.items()),
        looks="""
        date,part_number,serial,method,result,feature,life_used
        2020-01-01,T,twice,UT,clear,,5000
        2022-01-01,T,twice,UT,clear,flaws,9000
        2022-01-01,T,surface-only,FPI,clear,,9000
        2022-01-01,T,other,UT,clear,rim,9000
        2020-01-01,T,at-new,UT,clear,,0
        """,
    )
    return shared_ledger.assess()


def test_each_part_has_the_hazard_of_its_own_inspections(parts):
    """From the penny crack's closed form, plus the Weibull's 2 t / 1e12."""

    def hazard(age, *looks):
        return failure_rate(age) * math.prod(ut_misses(age - at) for at in looks) + 2e-12 * age

    histories = {"plain": (), "twice": (5000, 9000), "surface-only": (), "other": (), "at-new": ()}
    for serial, looks in histories.items():
        age = parts[serial]["life_used"]
        year = quad(hazard, age, age + 730, looks)[0]
        ours = [parts[serial][key] for key in ("risk_per_efh", "annual_risk")]
        assert ours == pytest.approx([hazard(age, *looks), year], rel=0.01), serial
    assert parts["flown"]["risk_per_efh"] == pytest.approx(failure_rate(12_000) * 0.75, rel=0.01)


def test_the_ends_of_the_range(shared_ledger, parts):
    (doubt,) = shared_ledger.findings("study-doubt")
    assert f"F (flaws): a new part has a risk of {failed_by(0):.1e}" in doubt["detail"]
    assert parts["new"]["risk_per_efh"] == pytest.approx(
        failed_by(0) / 200 + failure_rate(0), rel=0.02
    )
    assert parts["new"]["annual_risk"] == pytest.approx(failed_by(730) + 730**2 / 1e12, rel=0.01)
    assert (parts["ancient"]["status"], parts["ageless"]["status"]) == ("over-limit", "unknown")
    assert "beyond-model" in parts["ancient"]["flags"]
    assert parts["ancient"]["annual_risk"] > parts["plain"]["annual_risk"]


def test_every_report_says_that_the_risks_are_relative(shared_ledger, parts):
    for command in (["part", "plain"], ["fleet"], ["parts", "--format", "json"]):
        said = run(*command, "--store", shared_ledger.fleet.path).stderr
        assert "F (flaws), T (flaws), and every sum of them, include relative risks" in said
    details = [row["detail"] for row in shared_ledger.findings("study-mismatch")]
    rate, alone, life_limit = details
    assert "F (flaws): no other feature gives a risk" in alone
    assert "life_per_flight is 2, but the default rate counts 1.5" in rate
    assert "covers 20,000 reference cycles, and the life limit lets parts fly longer" in life_limit


@pytest.mark.thorough
def test_a_study_is_stored_whole(ledger):
    entry = life.damage(HOLES, name="holes")["catalogue_entry"]
    head = '[[part_type]]\nname = "T"\npart_numbers = ["T"]\nrisk_limit = 1e-7\nhours_per_day = 2\ncycles_per_day = 2\n'
    ledger.ingest(
        catalogue=head + entry,
        parts="date,part_number,serial,csn,tsn,engine\n2025-01-01,T,S,6000,0,E\n",
    )
    first = ledger.assess()
    stored = tomllib.loads(head + entry)["part_type"][0]["feature"][0]["study"]
    assert life.damage(stored)["risk"] == life.damage(HOLES)["risk"]
    ledger.ingest(catalogue=head + entry.replace("count = 36", "count = 72"))
    assert ledger.assess()["S"]["risk_per_efh"] > 1.9 * first["S"]["risk_per_efh"]
    assert ledger.assess(known_at=1) == first
    (problem,) = ledger.refusal(catalogue=head + entry.replace("paris_m = 3\n", "paris_m = 30\n"))
    assert (head + entry).splitlines()[problem.row - 1] == "paris_m = 3"


@pytest.mark.parametrize("name", ["ac-33.70-2", "zones"])
@pytest.mark.thorough
def test_a_part_on_the_studys_schedule_runs_the_studys_risk(name):
    """Directly integrated. Classes of cracks, in a study with scatter, err a little high."""
    study = example(name, limit_state=None, residual_deviation=0)
    for hole in study.get("hole", []):
        hole["location"] = hole["location"][1:2]
    plans = study["inspection"] = [each | {"share": 1} for each in study["inspection"]]
    looks = sorted((age, method) for method, each in enumerate(plans) for age in each["at"])
    ends = np.array([0, *(age for age, _ in looks), LIFE], dtype=float)
    part, pods, total = np.zeros(1, int), [each["pod"] for each in plans], 0
    for done in range(len(looks) + 1):
        curves = curves_of(study, looks[:done], pods)
        start, end = ends[done : done + 1], ends[done + 1 : done + 2]
        total += (stretch := curves.cumulative_hazard(part, start, end)[0])
        ages = np.linspace(start[0] + 1, end[0], 500)
        summed = np.trapezoid(np.exp(curves.log_hazard(np.zeros(500, int), ages)), ages)
        assert done == 0 or summed == pytest.approx(stretch, rel=0.01)
    expected = life.damage(study)
    assert 0.999 < total / expected["inspected"] < 1.03
    whole = curves_of(study, [], pods).cumulative_hazard(part, ends[:1], ends[-1:])
    assert whole == pytest.approx(expected["uninspected"], rel=2e-3)


def test_a_holes_hazard_is_that_of_its_worst_location_at_each_age():
    study, ages = example("ac-33.70-2"), np.linspace(4000, LIFE, 9)

    def hazard(locations):
        changed = study | {"hole": [study["hole"][0] | {"location": locations}]}
        return curves_of(changed, [(4000, 0)], [ECI]).log_hazard(np.zeros(9, int), ages)

    locations = study["hole"][0]["location"]
    assert hazard(locations) == pytest.approx(np.max([hazard([at]) for at in locations], axis=0))


@pytest.mark.parametrize("share_of_peak", [0.5, 0.9999, 1.02])
def test_a_limit_is_the_first_crossing_of_a_hazard_that_rises_and_falls(share_of_peak):
    curves, ages = curves_of(example("ac-33.70-2"), [], []), np.arange(1.0, 60_000)
    features = [Ageing(each, np.ones(1), np.ones(1)) for each in (curves, WeibullCurves(6, 2e5))]
    risk = sum(np.exp(each.log_risk(np.zeros(len(ages), int), ages - 1)) for each in features)
    limit = share_of_peak * risk[:LIFE].max()
    (hours,) = hours_to_risk(features, limit, np.array([1e5]))
    assert hours == pytest.approx(min(np.argmax(risk >= limit), LIFE - 1), abs=1.01)


@pytest.mark.parametrize("model", ["study", "lognormal", "initiation-propagation"])
@pytest.mark.parametrize("share_of_peak", [0.7, 0.9995, 1.001])
def test_flying_on_clears_no_part_whose_hazard_rose_to_its_limit(model, share_of_peak):
    """Against the running peak of the hazard, on a fine grid of ages."""
    ages = np.geomspace(1, 19_999, 3000)
    parts, none = np.arange(len(ages)), Inspections.none(len(ages))
    if model == "study":
        curves = DamageTolerance.model_validate(feature(example("ac-33.70-2"))).curves(none, [])
    elif model == "lognormal":
        curves = LognormalCurves(math.log(3000), 1.0)
    else:
        curves = InspectedCurves(joint_lives(200, 3, 100, 100, 0.2, 0.5), none, [])
    risk = np.exp(curves.log_hazard(parts, ages))
    limit = share_of_peak * risk.max()
    assert risk[-1] < 0.7 * risk.max() and ages[-1] < curves.range_end
    hours = hours_to_risk([Ageing(curves, ages, np.ones(len(ages)))], limit, 0 * ages)
    assert ((hours == 0) == (np.maximum.accumulate(risk) >= limit)).all()


def test_an_inspection_clears_such_a_part_and_infant_mortality_is_outlived():
    def is_over(curves, limit):
        ageing = Ageing(curves, np.array([19_000.0]), np.ones(1))
        assert ageing.log_risk(ONE, np.zeros(1)) < math.log(limit)
        return hours_to_risk([ageing], limit, np.ones(1))[0] == 0

    study, lives = example("ac-33.70-2"), joint_lives(200, 3, 100, 100, 0.2, 0.5)
    assert is_over(curves_of(study, [(100, 0)], [ECI]), 2e-8)
    assert not is_over(curves_of(study, [(18_000, 0)], [ECI]), 2e-8)
    late = Inspections.of(1, ONE, np.array([18_999.0]), ONE)
    useless, sure = (InspectedCurves(lives, late, [pod]) for pod in (0.0, 1.0))
    limit = math.exp(useless.log_hazard(ONE, np.array([10_000.0]))[0])
    assert is_over(useless, limit) and not is_over(sure, limit)
    assert not is_over(WeibullCurves(0.5, 1e9), 1e-6)
    # Nor do anomalies that are critical from new count against a part that has flown.
    assert not is_over(curves_of(penny(zone={"spread": [1, 1]}, anomalies=[FLAT]), [], []), 1e-6)


def test_a_range_that_ends_with_the_life_limit_leaves_that_to_bind():
    ages, rate = np.linspace(1, LIFE - 1, 50), np.full(50, 0.7 / 3)
    curves = DamageTolerance.model_validate(feature(penny())).curves(Inspections.none(50), [])
    assert np.isinf(hours_to_risk([Ageing(curves, ages, rate)], 1, (LIFE - ages) / 0.7 * 3)).all()


@pytest.mark.thorough
def test_the_shared_parts_past_their_service_life(ledger):
    folder = reference("examples/studies/past-service-life")
    ledger.fleet.ingest([folder / "catalogue.toml", folder / "parts.csv"])
    parts = ledger.assess("2026-01-01")
    assert {row["status"] for row in parts.values()} == {"over-limit"}
    assert [name for name in parts if "beyond-model" not in parts[name]["flags"]] == ["A-half"]
    assert parts["D-three"]["risk_per_efh"] >= parts["A-half"]["risk_per_efh"]


@pytest.mark.thorough
def test_a_part_past_the_peak_of_its_hazard_stays_over_the_limit_and_says_why(ledger):
    wide = {"name": "rim", "model": "lognormal", "mu": math.log(3000), "sigma": 1}
    ledger.ingest(
        catalogue=catalogue(part_type("P", wide, risk_limit=2e-4, life_limit=30_000)),
        parts="date,part_number,serial,csn,tsn\n2025-12-31,P,young,200,0\n2025-12-31,P,old,19000,0",
    )
    parts, lives = ledger.assess(), stats.lognorm(1, scale=3000)
    # SciPy's hazard is 2.8e-4 at its peak, and has fallen under the limit by this age.
    assert parts["old"]["risk_per_efh"] == pytest.approx(lives.pdf(19e3) / lives.sf(19e3), rel=1e-3)
    assert (parts["old"]["status"], parts["young"]["status"]) == ("over-limit", "ok")
    assert [name for name in parts if "past-peak" in parts[name]["flags"]] == ["old"]


@pytest.mark.thorough
def test_a_model_with_no_crack_size_reads_a_curve_at_the_first_crack(ledger):
    at_first = stats.norm.cdf(math.log(0.762 / 0.8) / math.log(1.5) * stats.norm.ppf(0.9))
    assert one_chance(PodCurve(**ECI)) == pytest.approx(at_first)
    spun = {"name": "rim", "model": "initiation-propagation", "safe_life": 5760, "tests": 5}
    pods = {"curve": ECI, "chance": float(at_first), "stated": ECI | {"first_crack_pod": 0.9}}
    types = [
        part_type(n, spun, inspection={"method": "E", "pod": {"E": p}}) for n, p in pods.items()
    ]
    ledger.ingest(
        catalogue=catalogue(*types),
        parts="date,part_number,serial,csn,tsn\n"
        + "".join(f"2025-12-31,{n},{n},7000,0\n" for n in pods),
        looks="date,part_number,serial,method,result,life_used\n"
        + "".join(f"2025-01-01,{n},{n},E,clear,6000\n" for n in pods),
    )
    risks = [row["risk_per_efh"] for row in map(ledger.assess().get, pods)]
    # The last is half of the separate implementation's 3.648e-8, which is at 2 cycles an hour.
    assert risks == pytest.approx([risks[1], risks[0], 1.824e-8], rel=1e-3)
    (problem,) = ledger.refusal(catalogue=catalogue(*types).replace("a90", "a9", 1))
    assert problem.fix == "use a90"


@pytest.mark.thorough
def test_cracks_that_a_study_does_not_expect_are_noticed(ledger):
    ledger.ingest(
        catalogue=catalogue(part_type("T", feature(HOLES))),
        parts="date,part_number,serial,csn,tsn\n2025-01-01,T,S,9000,0\n",
        looks="date,part_number,serial,method,result\n2025-02-01,T,S,ECI,crack\n",
    )
    assert ledger.assess()["S"]["risk_per_efh"] is None
    assert len(ledger.findings("excess-cracks")) == 1
    assert "too little flying" in ledger.findings("unchecked-intervals")[0]["detail"]
    assert "the inspection plan does not call for" in str(ledger.findings("study-mismatch"))


def day(number):
    return START + dt.timedelta(int(number))


@pytest.fixture(scope="module")
def visited(tmp_path_factory):
    """Ten engines a type fly 1,000 cycles every 100 days, and are opened every so many days."""
    ledger = Ledger(tmp_path_factory.mktemp("visited"))
    plan = {"method": "ECI", "soft_time": 3000, "pod": {"ECI": ECI}}
    every = {"apt": 400, "slow": 900, "never": 9000, "metered": 400, "harsh": 400}
    types = [part_type(name, feature(HOLES), module="HPT", inspection=plan) for name in every]
    types[-1] |= {"per_cycle": 2, "inspection": plan | {"soft_time": 4000}}
    types[2]["inspection"] = plan | {"pod": {"ECI": 0.9}}
    parts, usage, readings, visits = [], [], [], []
    for name, days in every.items():
        for engine in (f"{name}{n}" for n in range(10)):
            parts.append(f"{START},{name},{engine},0,0,{engine}")
            if name == "metered":
                readings += [f"{day(d)},{engine},{10 * d},{10 * d}" for d in range(0, 3601, 1200)]
            else:
                usage += [f"{day(d)},{engine},20,100" for d in range(5, 3600, 10)]
            # Only the first of these exposes the part, and only once the records have begun.
            for module, depth, step in (
                ("HPT", "module", days),
                ("FAN", "module", 300),
                ("", "engine", 700),
            ):
                visits += [
                    f"{day(d)},{day(d + 2)},{engine},{module},{depth}"
                    for d in range(step, 3601, step)
                ]
            visits.append(f"{day(-2000)},{day(-1990)},{engine},,piece-part")
    ledger.ingest(
        catalogue=catalogue(*types),
        parts="\n".join(["date,part_number,serial,csn,tsn,engine", *parts]),
        usage="\n".join(["date,engine,hours,cycles", *usage]),
        readings="\n".join(["date,engine,tsn,csn", *readings]),
        visits="\n".join(["date,end_date,engine,module,depth", *visits]),
    )
    ledger.fleet.assess(day(3600))
    return ledger


def test_check_warns_of_intervals_longer_than_assumed(visited):
    """The study assumes about 4,500 flights. Each of harsh's counts as two."""
    named = {row["detail"].split()[4] for row in visited.findings("long-intervals")}
    assert named == {"slow", "never", "harsh"}
    assert visited.findings("unchecked-intervals") == []
    assert "harsh (flaws): it assumes ECI at a soft time of 3,000" in str(
        visited.findings("study-mismatch")
    )
    assert "never (flaws): it assumes ECI with another POD" in str(
        visited.findings("study-mismatch")
    )


@pytest.mark.thorough
def test_the_soft_time_from_the_stores_visits(visited):
    def assumed(interval):
        plan = HOLES["inspection"][0] | {"shop_visits": {"intervals": [interval]}}
        return life.soft_time(HOLES | {"inspection": [plan]})["soft_time"]

    times = {name: visited.fleet.life_soft_time(name) for name in ("apt", "metered", "harsh")}
    assert [times[name]["mean_interval"] for name in times] == pytest.approx([4000] * 3)
    assert times["apt"]["intervals"] == "the store's: 80 whole, on 10 engines"
    assert times["apt"]["soft_time"] == times["metered"]["soft_time"] == assumed(4000)
    assert times["harsh"]["soft_time"] == assumed(8000) // 2
    command = ["life", "soft-time", "--part-type", "slow", "--store", visited.fleet.path]
    assert json.loads(run(*command, "--format", "json").stdout)["soft_time"] == assumed(9000)
    with pytest.raises(FleetRiskError, match="the store gives no intervals"):
        visited.fleet.life_soft_time("never")


@pytest.mark.parametrize("count", [1, 3, 8, 20])
def test_surface_inspections_never_clear_a_rare_buried_anomaly(count):
    """Buried anomalies are under a ten-thousandth of the risk, and keep their closed form."""
    surface = CORE | {"name": "skin", "crack": "surface", "depth": None, "stress": [600]}
    study = penny() | {"zone": [surface, CORE | {"volume": 1e6}]}
    looks, age = [(500 * (n + 1), 0) for n in range(count)], 500.0 * count + 100

    def hazard(study):
        return math.exp(curves_of(study, looks, [ECI]).log_hazard(ONE, np.array([age]))[0])

    skin, buried = (hazard(study | {"zone": [zone]}) for zone in study["zone"])
    assert buried == pytest.approx(failure_rate(age) / 1000, rel=0.01, abs=0)
    assert hazard(study) == pytest.approx(skin + buried, rel=1e-3, abs=0)


@pytest.mark.thorough
def test_classes_of_cracks_against_a_sum_over_every_crack():
    study = example("zones", limit_state=None, residual_deviation=0)
    pods, whole = [each["pod"] for each in study["inspection"]], solved(study)
    methods = [by_size(PodCurve(**pod)) for pod in pods]
    (batch,) = whole.solution.mesh.batches(whole.problem)
    shares, chance = whole.solution.mesh.shares[batch.site, None], np.random.default_rng(1)
    ratios = []
    for count in [1, 2, 6, 17, 60] * 3:
        age = chance.uniform(0.2, 1) * LIFE
        ages, used = np.sort(chance.uniform(1, age, count)), chance.random(count) < chance.random()
        failed = batch.exceeding(batch.log_size_at(age * np.array([0.999, 1.001])))
        rate = np.diff(failed)[..., 0] * shares / (0.002 * age)
        for number, method in enumerate(methods):
            if (used == number).any():
                rate *= (1 - found(batch, method, age - ages[used == number])).prod(axis=-1)
        looks = list(zip(ages, used, strict=True))
        hazards = [
            curves_of(study, looks[:done], pods).log_hazard(ONE, np.array([age]))[0]
            for done in range(count + 1)
        ]
        ratios.append(math.exp(hazards[-1]) / rate.sum())
        assert np.diff(hazards).max() < 1e-12
    assert ratios == pytest.approx([1] * 15, rel=0.1)
    # It errs high, but for an inspection that falls just beside a jump in a crack's POD.
    assert sorted(ratios)[1] > 0.995


@pytest.mark.parametrize(("gap", "count"), [(5000, 1), (2000, 3), (1000, 8), (500, 20)])
def test_classes_of_cracks_never_overstate_what_many_inspections_find(gap, count):
    """Against the closed form, summed over a wide spread of stress."""
    study = penny(zone={"stress": [900], "spread": [1, 0.4]}, stress_scatter=0.1, tolerance=0.005)
    z = np.linspace(-7, 7, 141)
    stress = np.outer(np.linspace(360, 900, 200), np.exp(z * math.sqrt(math.log(1.01))))
    ages, age = gap * np.arange(1, count + 1), gap * (count + 0.9)
    unseen = failure_rate(age, stress) * math.prod(ut_misses(age - at, stress) for at in ages)
    exact = np.trapezoid(unseen @ stats.norm.pdf(z) * 0.1, dx=1 / 199)
    curves = curves_of(study, [(at, 0) for at in ages], [UT])
    assert 0.995 < math.exp(curves.log_hazard(ONE, np.array([age]))[0]) / exact < 1.1


@pytest.mark.thorough
def test_a_plans_times_are_held_against_the_study_in_its_own_flights(ledger):
    """At two reference cycles a flight, 3,000 flight cycles are 6,000 of the study's flights."""
    study = penny(inspection=[{"method": "UT", "pod": UT, "at": [3000, 6000]}])
    cases = {"mild": (1, 3000), "harsh": (2, 3000), "halved": (2, 1500)}
    plan = {"method": "UT", "pod": {"UT": UT}}
    types = [
        part_type(name, feature(study), per_cycle=rate, inspection=plan | {"hard_time": time})
        for name, (rate, time) in cases.items()
    ]
    ledger.ingest(
        catalogue=catalogue(*types),
        parts="date,part_number,serial,csn,tsn\n2025-01-01,mild,S,0,0\n",
    )
    ledger.assess()
    details = [row["detail"] for row in ledger.findings("study-mismatch")]
    (late,) = [each for each in details if "no hard time ensures" in each]
    assert late.startswith("In the study of harsh (flaws): it assumes UT at most 3,000 flights")
    assert "counts a flight cycle as 2 of them" in late
    (unlike,) = [each for each in details if "has no missions" in each]
    assert ["harsh" in unlike, "halved" in unlike, "mild" in unlike] == [True, True, False]
