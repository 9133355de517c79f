"""The lifing methods' results, for a terminal."""

from collections.abc import Callable

from fleetrisk.errors import counted
from fleetrisk.reports import life_damage, life_field
from fleetrisk.reports.text import Field, Row, grid, margin, printable, risk, whole

Facts = dict[str, str]


def lines(method: str, result: Row) -> list[str]:
    facts, tables = _REPORTS[method](result)
    if "read_as" in result:
        facts = {"Read as": "; ".join(result["read_as"])} | facts
        if result["columns_left_out"]:
            facts = {"Read as": "", "Left out": ", ".join(result["columns_left_out"])} | facts
    width = max(map(len, facts))
    text = [f"{label:{width}}  {value}" for label, value in facts.items()]
    for table in tables:
        text += ["", *table]
    if result["catalogue_entry"]:
        text += ["", "For the catalogue:", "", *result["catalogue_entry"].splitlines()]
    return list(map(printable, text))


def _safe(result: Row) -> tuple[Facts, list[list[str]]]:
    check = "cannot be made: it needs a failure, and another or a later run-out"
    if result["p_value"] is not None:
        verdict = "consistent" if result["scatter_consistent"] else "NOT CONSISTENT"
        bound = "at least " * (result["sample"] == "mixed")
        check = (
            f"{verdict} with a factor of {result['scatter']:g} (chi-squared {bound}"
            f"{result['chi_squared']:.3g} on {result['degrees_of_freedom']} degrees of freedom,"
            f" p = {result['p_value']:.2g})"
        )
    return {
        "Safe life": f"{margin(result['safe_life'])} reference cycles"
        " (1 in 750 cracked, to 95% confidence)",
        "Sample": f"{result['sample']}, worth {counted(result['equivalent_tests'], 'finite test')}",
        "Mean life": f"at least {margin(result['mean_lower_bound'])}",
        "Scatter check": check,
    }, []


def _dysfunction(result: Row) -> tuple[Facts, list[list[str]]]:
    return {
        "Dysfunction life": f"{margin(result['dysfunction_life'])} reference cycles",
        "Two thirds of it": f"{margin(result['two_thirds_life'])} reference cycles",
        "Hours": f"{margin(result['hours'])}, against {margin(result['hours_to_first_crack'])} to"
        f" first crack ({result['extension']:+.1%})",
    }, []


def _scatter(result: Row) -> tuple[Facts, list[list[str]]]:
    labels = {
        "combined_scatter": f"Scatter factor at dependence {result['dependence']:g}",
        "independent": "If independent",
        "dependent": "If wholly dependent",
        "mean_of_extremes": "Mean of those two",
    }
    return {label: f"{result[key]:.2f}" for key, label in labels.items()}, []


def _hours(result: Row) -> tuple[Facts, list[list[str]]]:
    fields = (
        Field("Risk/efh", "risk_per_efh", risk),
        Field("Hours left", "hours_left", margin),
        Field("Life used", "life_used", whole),
        Field("", lambda row: "" if row["within_model"] else "where the model's range ends"),
    )
    now = (
        f"{risk(result['risk_per_efh'])} per flying hour,"
        f" at {whole(result['life_used'])} reference cycles"
    )
    return {"Risk now": now}, [grid(result["levels"], fields)]


def _intervals(result: Row) -> tuple[Facts, list[list[str]]]:
    fields = (
        Field("Inspection", "inspection", whole),
        Field("Hours", "hours", margin),
        Field("Interval", "interval", margin),
        Field("Risk/efh before it", "risk_before", risk),
    )
    over = result["fixed_over_limit_from"]
    verdict = (
        "stays under the limit"
        if over is None
        else f"PASSES THE LIMIT from about {margin(over)} hours"
    )
    return {
        "Risk limit": f"{result['risk_limit']:g} per flying hour",
        "Economic limit"
        if result["economic_limit_hours"]
        else "Plan ends at": f"{margin(result['end_hours'])} hours, after"
        f" {counted(len(result['risk_governed']), 'inspection')} (the safe life is"
        f" {margin(result['safe_life_hours'])} hours)",
        "Fixed interval": f"{margin(result['fixed_interval'])} hours; the risk {verdict}, and peaks"
        f" at {risk(result['fixed_peak_risk'])}",
    }, [
        [
            "Inspecting at the risk limit",
            *(grid(result["risk_governed"], fields) or ["None is worth its cost."]),
        ],
        ["Inspecting every half propagation life", *grid(result["fixed"], fields)],
    ]


def _databank(result: Row) -> tuple[Facts, list[list[str]]]:
    flaws, largest = result["pseudo_flaws_mm"], result["largest_flaw_mm"]
    return {
        "Life": f"{margin(result['life'])} cycles",
        "Design flaw": f"{result['design_flaw_mm']:.4g} mm,"
        f" exceeded by 1 part in {whole(1 / result['probability'])}",
        "Largest flaw": "the fit sets none"
        if largest is None
        else f"{largest:.4g} mm, which gives {margin(result['life_from_largest_flaw'])} cycles",
        "Pseudo flaws": f"{len(flaws)}, from {min(flaws):.4g} to {max(flaws):.4g} mm",
        "Weibull of 1/flaw": ", ".join(
            f"{key} {result[key]:.4g}" for key in ("threshold", "shape", "scale")
        )
        + " (per mm)",
    }, []


def _attachments(result: Row) -> tuple[Facts, list[list[str]]]:
    allowed, ratio = result["allowed_cracked"], result["detection_ratio"]
    fields = (
        Field("Cracked", "cracked", whole),
        Field("Probability", "probability", lambda value: f"{value:.3e}"),
        Field("Life", "life", margin),
        Field("", lambda row: "allowed" * (row["cracked"] == allowed)),
    )
    verdict = "met" if result["detection_reliable"] else "NOT MET"
    return {
        "Allowed cracked attachments": str(allowed),
        "Damage-tolerant life": f"{result['damage_tolerant_life']:,.1f} cycles",
        "After the factor": f"{margin(result['factored_life'])} cycles",
        "Reliable detection": verdict
        + ("" if ratio is None else f" (ratio {ratio:.2f}; it needs 2)"),
    }, [grid(result["curve"][max(allowed - 2, 0) : allowed + 3], fields)]


def _blade(result: Row) -> tuple[Facts, list[list[str]]]:
    facts = {
        "Safe life": f"{margin(result['safe_life_hours'])} hours, with a chance of"
        f" {result['probability']:g} of passing the admissible length ({result['form']} form)"
    }
    if result["safe_life_with_ingestion"] < result["safe_life_hours"]:
        facts["With ingestion"] = f"{margin(result['safe_life_with_ingestion'])} hours"
    for which in ("admissible", "critical"):
        facts[f"{which.capitalize()} length"] = (
            f"{result[f'{which}_length_mm']:.4g} mm, reached by half of blades at"
            f" {margin(result[f'median_hours_to_{which}'])} hours"
        )
    length = result["median_length_mm"]
    facts[f"At {margin(result['hours'])} hours"] = (
        f"median crack {'past critical' if length is None else f'{length:.4g} mm'}; chance past"
        f" admissible {risk(max(result['past_admissible'], 1e-300))},"
        f" past critical {risk(max(result['past_critical'], 1e-300))}"
    )
    return facts, []


def _pod(result: Row) -> tuple[Facts, list[list[str]]]:
    return {
        "Data": f"{counted(result['cracks'], 'crack')}, {result['kind']},"
        f" on a {result['size_scale']} scale of size",
        "a50": f"{result['a50']:.4g}",
        "a90": f"{result['a90']:.4g}",
        f"a90/{result['confidence'] * 100:g}": f"{result['a90_95']:.4g}",
    }, []


_REPORTS: dict[str, Callable[[Row], tuple[Facts, list[list[str]]]]] = {
    "safe": _safe,
    "dysfunction": _dysfunction,
    "scatter": _scatter,
    "hours": _hours,
    "intervals": _intervals,
    "databank": _databank,
    "attachments": _attachments,
    "blade": _blade,
    "fit": life_field.fit,
    "search": life_field.search,
    "backtest": life_field.backtest,
    "pod": _pod,
    "damage": life_damage.damage,
    "soft-time": life_damage.soft_time,
    "growth": life_damage.growth,
    "paris": life_damage.paris,
    "calibrate": life_damage.calibrate,
}
