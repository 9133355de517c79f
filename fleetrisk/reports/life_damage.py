"""Damage tolerance results, for a terminal."""

from fleetrisk.errors import counted
from fleetrisk.reports.text import Field, Row, grid, margin, percent, rate, risk, whole

Report = tuple[dict[str, str], list[list[str]]]
_RISKS = (Field("Uninspected", "uninspected", risk), Field("Inspected", "inspected", risk))
_MOST_ZONES = 15
_VERDICTS = {True: "meets", False: "DOES NOT MEET", None: "IS NOT SHOWN TO MEET"}


def _signed(value: float) -> str:
    return f"{value:+.2f}"


def _places(result: Row) -> tuple[Field, ...]:
    unit = result["length_unit"]
    return (
        Field("Place", "place"),
        Field("Crack", "crack"),
        *_RISKS,
        Field("Share", lambda row: row["share"] or None, percent),
        Field(f"Lasts from, {unit}", "largest_lasting_size", lambda size: f"{size:.3g}"),
        Field(f"Fails at, {unit}", "critical_size", lambda size: f"{size:.3g}"),
        Field("By", "ended_by"),
    )


_TABLES: dict[str, tuple[str, *tuple[Field, ...]]] = {
    "features": (
        "Hole features",
        Field("Feature", "feature"),
        Field("Holes", "holes", whole),
        Field("Limiting location", "limiting_location"),
        Field("Before credit", "before_credit", risk),
        Field("Credit", "credit", lambda credit: f"{credit:.3g}"),
        Field("Risk", lambda row: row["inspected"] or row["uninspected"], risk),
        Field("Target", lambda row: _VERDICTS[row["meets_target"]]),
    ),
    "holes": (
        "Holes",
        Field("Set", "hole"),
        Field("Count", "count", whole),
        Field("L/D", "length_over_diameter", rate),
        Field("Frequency factor", "frequency_factor", rate),
        Field("Credit", "credit", whole),
    ),
    "zoning": (
        "Zones made from the model",
        Field("Zones", "zones", whole),
        *_RISKS,
        Field("Change on halving each", "change", percent),
    ),
    "refinement": (
        "Refinement, from each zone whole at its life-limiting site",
        Field("Sites", "sites", whole),
        *_RISKS,
        Field("Change from half as fine", "change", percent),
    ),
    "missions": (
        "Exchange rates, in reference cycles",
        Field("Mission", "mission"),
        Field("Share", "share", percent),
        Field("Cycles", "cycles", whole),
        Field("Initiation/flight", "initiation_per_flight", rate),
        Field("/hour", "initiation_per_hour", rate),
        Field("Propagation/flight", "propagation_per_flight", rate),
        Field("/hour", "propagation_per_hour", rate),
        Field("Ratio", "propagation_rate_ratio", rate),
    ),
    "sensitivities": (
        "Per cent more risk for 1% more of each input",
        Field("Input", "input"),
        Field("Uninspected", "uninspected", _signed),
        Field("Inspected", "inspected", _signed),
    ),
    "monte_carlo": (
        "Monte Carlo check",
        Field("Case", "case"),
        Field("Integrated", "integrated", risk),
        Field("Sampled", "risk", risk, "?"),
        Field("From", "low", risk, "?"),
        Field("To", "high", risk, "?"),
        Field("Confidence", "confidence", percent),
        Field("Samples", "samples", whole),
        Field("Fractured", "fractures", whole),
        Field("", lambda row: {True: "agrees", False: "DISAGREES", None: ""}[row["agrees"]]),
    ),
    "limit_state": (
        "The chance that one crack fails in the service life, uninspected",
        Field("Place", "place"),
        Field("Method", "method"),
        Field("Index", "index", lambda index: f"{index:.3f}", "?"),
        Field("Probability", "probability", risk, "?"),
    ),
    "limit_state_inputs": (
        "Its inputs, and each one's share of the variance",
        Field("Input", "input"),
        Field("Mean", "mean", rate),
        Field("Most probable at failure", "design_point", rate),
        Field("FOSM", "fosm_importance", percent),
        Field("FORM", "form_importance", percent),
    ),
}


def _tables(result: Row) -> list[list[str]]:
    tables = [
        [table[0], *grid(result[key], table[1:])]
        for key, table in _TABLES.items()
        if result.get(key)
    ]
    title = (
        "Zones" if result["refinement"] else "Locations, each as if it held its feature's anomalies"
    )
    places = result["places"]
    if result.get("zoning") and len(places) > _MOST_ZONES:
        title = f"The {_MOST_ZONES} riskiest of {len(places):,} zones; --format csv lists them all"
        places = sorted(places, key=lambda row: -row["share"])[:_MOST_ZONES]
    tables.insert(bool(result.get("features")), [title, *grid(places, _places(result))])
    return [*tables, result["notes"]]


def damage(result: Row) -> Report:
    several = len(result["features"]) > 1
    life = f" in {whole(result['service_life'])} flights" + ", for all features" * several
    facts = {"Study": result["title"] or "untitled", "Units": result["units"]}
    if model := result["model"]:
        unit, volume = result["length_unit"], model["volume"]
        facts["Model"] = f"{model['file']}, with {whole(model['nodes'])} nodes"
        facts["Its extent"] = (
            f"radius {model['least_radius']:.4g} to {model['greatest_radius']:.4g} {unit}"
            + (f"; volume {volume:.4g} {unit}3" if volume else "")
            + f"; highest stress {model['highest_stress']:.4g}"
        )
    facts["Uninspected"] = risk(result["uninspected"]) + life
    inspected = result["inspected"]
    facts["Inspected"] = "the study plans none" if inspected is None else risk(inspected) + life
    judged = (
        f"{'the worst feature, at ' * several}{risk(result['risk'])}"
        f" ({risk(result['risk_per_flight'])} a flight)"
    )
    facts["Verdict"] = (
        f"none: {judged}, and the study has no target"
        if result["target"] is None
        else f"{judged} {_VERDICTS[result['meets_target']]} the target of {result['target']:g}"
    )
    return facts, _tables(result)


def calibrate(result: Row) -> Report:
    facts = {"Case": result["case"].upper().replace("-", " ", 1), "Verdict": result["verdict"]}
    if "shortest_hole_in_band_mm" in result:
        shortest, longest = result["shortest_hole_in_band_mm"], result["longest_hole_in_band_mm"]
        facts["In both bands"] = (
            f"holes from {shortest:.1f} to {longest:.1f} mm long"
            if shortest
            else "no hole's length"
        )
    fields = (
        Field("Case", "case"),
        Field("Result", "result", risk),
        Field("Accepted from", "low", risk),
        Field("To", "high", risk),
        Field("", lambda row: "inside" if row["in_band"] else "OUTSIDE"),
    )
    return facts, [
        [result["unit"].capitalize(), *grid(result["bands"], fields)],
        ["Assumptions", *(f"- {each}" for each in result["assumptions"])],
        *_tables(result),
    ]


def soft_time(result: Row) -> Report:
    if result["outcome"] == "found":
        answer = f"{whole(result['soft_time'])} flight cycles, at a risk of {risk(result['risk'])}"
    elif result["outcome"] == "not-needed":
        answer = "none is needed: the target is met with no inspection"
    elif result["outcome"] == "not-shown":
        answer = "NOT SHOWN: the integration did not converge"
    else:
        answer = "NONE MEETS THE TARGET, even with an inspection at every visit"
    return {
        "Longest soft time": answer,
        "Target": f"{result['target']:g} in the service life",
        "At every visit": risk(result["at_every_visit"]),
        "Uninspected": risk(result["uninspected"]),
        "Inspection": f"{result['method']}, of {result['share']:.0%} of the parts due",
        "Shop visits": f"{result['intervals']}; mean interval {whole(result['mean_interval'])}",
    }, [result["notes"]]


def growth(result: Row) -> Report:
    unit, life, curve = result["length_unit"], result["life"], result["curve"]
    ending = (
        "reaching the toughness"
        if result["ended_by"] == "toughness"
        else "leaving the range of its solution or stress profile, which errs short"
    )
    facts = {
        "Place": f"{result['place']} ({result['crack']} crack)",
        "Life": f"a crack of {result['initial_size']:g} {unit} stops growing before it fails"
        if life is None
        else f"{margin(life)} flights from {result['initial_size']:g} {unit}; the service life is"
        f" {whole(result['service_life'])}",
        "Fails at": f"{result['critical_size']:.3g} {unit}, on {ending}",
    }
    if size := result["breaks_through_at"]:
        facts["Breaks through at"] = f"{size:.3g} {unit}"
    rows = [dict(zip(curve, row, strict=True)) for row in zip(*curve.values(), strict=True)]
    fields = (
        Field("Flights", "flights", margin),
        Field(f"Size, {unit}", "size", lambda size: f"{size:.3g}"),
        Field("Stress intensity", "intensity", lambda k: f"{k:.3g}", "?"),
    )
    return facts, [grid(rows[::10], fields), result["notes"]]


def paris(result: Row) -> Report:
    scatter, deviation = result["life_scatter"], result["paris_m_deviation"]
    return {
        "Data": f"{counted(result['readings'], 'reading')} of"
        f" {counted(len(result['specimens']), 'specimen')}, at ranges of stress intensity from"
        f" {result['least_intensity']:.3g} to {result['greatest_intensity']:.3g}",
        "Units": result["units"],
        "Exponent": f"{result['paris_m']:.3f}"
        + (f"; specimens' own have a standard deviation of {deviation:.2g}" if deviation else ""),
        "Coefficient": f"{result['paris_c']:.4g}, the median",
        "Life scatter": "UNKNOWN: it needs two specimens"
        if scatter is None
        else f"{scatter:.3g}, as a coefficient of variation",
        "Misfit": f"{result['misfit']:.1%} of a specimen's life",
        "Median life": f"{margin(result['median_life'])} cycles, from"
        f" {result['initial_length']:.4g} to {result['final_length']:.4g} {result['length_unit']}",
    }, [["For a study, with its toughness added:", "", *result["study_entry"].splitlines()]]
