"""Fits to field data, the search for a bad batch and the back-test, for a terminal."""

from fleetrisk.errors import counted
from fleetrisk.reports.text import NO_RISK_MODEL, Field, Row, grid, percent, whole

Facts = dict[str, str]
Report = tuple[Facts, list[list[str]]]
_PARAMETERS = ("shape", "scale", "mu", "sigma", "median")


def _figure(value: float | None) -> str:
    return "no bound" if value is None else f"{value:,.0f}" if value >= 1e4 else f"{value:,.4g}"


def _chance(value: float) -> str:
    return "<1e-300" if value < 1e-300 else f"{value:.2g}"


def _parameter(result: Row, key: str) -> str:
    value = f"{result[key]:,.6g}" if result[key] < 1e6 else whole(result[key])
    if f"{key}_lower" in result:
        value += f" ({_figure(result[f'{key}_lower'])} to {_figure(result[f'{key}_upper'])})"
    return value


def _rejections(result: Row) -> Facts:
    if not (count := result.get("rejections")):
        return {}
    return {"Rejections": f"{count:,}, counted neither as cracks nor as clear inspections"}


def _comparison(result: Row) -> Facts:
    if not result["has_model"]:
        return {"Model": "the catalogue has none to compare with"}
    looks = counted(result["inspections"], "inspection")
    facts = {
        "Cracks found": f"{result['cracks_found']:,} in {looks}; the model expects"
        f" {result['cracks_expected']:.3g} (p = {_chance(result['p_value'])})",
        "Failures": f"{result['failures_found']:,} in service; the model expects"
        f" {result['failures_expected']:.3g} (p = {_chance(result['failures_p_value'])})",
    }
    if result["found_before_entry"]:
        facts["Before entry"] = f"{result['found_before_entry']:,} of those, which are tested apart"
    verdict = "A SIGNIFICANT EXCESS" if result["significant_excess"] else "no significant excess"
    return facts | {"Verdict": verdict}


def fit(result: Row) -> Report:
    facts = _comparison(result) if "cracks_found" in result else {}
    facts |= _rejections(result)
    title, tables = "Pooled fit" if "groups" in result else "Fit", []
    if result.get("refused"):
        facts[title] = result["refused"]
    else:
        noun = result.get("event", "failure")
        facts[title] = (
            f"{result['distribution']}{f' life to {noun}' * ('event' in result)}, "
            f"by {result['method']},"
            f" to {counted(result['failures'], noun)} among {counted(result['units'], 'unit')}"
        )
        facts |= {key.capitalize(): _parameter(result, key) for key in _PARAMETERS if key in result}
        corrected = result.get("corrected_shape")
        if corrected and corrected < 0.98 * result["shape"]:
            facts["Corrected shape"] = (
                f"{corrected:.4g}, for so few failures (--correct-shape uses it)"
            )
        facts["Bounds"] = f"{result['confidence'] * 100:g}% two-sided, by {result['bounds_by']}"
    if "groups" in result:
        kind = "failure modes, to each of which every unit is open"
        facts["Fitted apart"] = (
            f"{result['by']}, as {kind if result['by_kind'] == 'modes' else 'groups of units'}"
        )
        tables.append(_groups(result["groups"]))
    fits = [each for each in result.get("groups", [result]) if not each.get("refused")]
    ages = [Field(key.capitalize(), key, _figure, "no bound") for key in ("age", "lower", "upper")]
    chances = [
        Field(heading, key, lambda share: f"{100 * share:.3g}%")
        for heading, key in (
            ("Chance of failure", "share_failed"),
            ("Lower", "lower"),
            ("Upper", "upper"),
        )
    ]
    for key, fields in (
        ("lives", [Field("Share failed", "share_failed", percent), *ages]),
        ("by_age", [Field("By age", "age", _figure), *chances]),
    ):
        if rows := [{"group": each.get("group"), **row} for each in fits for row in each[key]]:
            tables.append(grid(rows, [Field("", "group"), *fields]))
    return facts, tables


def _groups(groups: list[Row]) -> list[str]:
    def parameter(key: str) -> Field:
        return Field(key.capitalize(), lambda row: _parameter(row, key) if row.get(key) else None)

    counts = (Field("Units", "units", whole), Field("Failures", "failures", whole))
    refused = Field("", lambda row: "no fit" * bool(row["refused"]))
    return grid(groups, [Field("", "group"), *counts, *map(parameter, _PARAMETERS), refused])


def search(result: Row) -> Report:
    suspects = result["suspects"]
    verdict = "no group stands out" if result["comparisons"] else "too few to compare"
    facts = {
        "Searched": f"{counted(result['events'], 'crack or failure', 'cracks and failures')} in"
        f" {counted(result['part_types'], 'part type')}, as of {result['as_of']}",
        "Allowing for": f"{counted(result['comparisons'], 'set')} of comparisons, with at most a"
        f" {result['significance'] * 100:g}% chance of any false finding",
        "Found": f"{counted(len(suspects), 'GROUP', 'GROUPS')} CRACKING EARLY"
        if suspects
        else verdict,
    } | _rejections(result)
    named = (Field("Part type", "part_type"), Field("Group", "group"))
    figures = (
        Field("By", "by"),
        Field("Feature", "feature"),
        Field("Parts", "parts", whole),
        Field("Found", "found", whole),
        Field("Expected", "expected", lambda value: f"{value:.3g}"),
        Field("p", "p_value", _chance),
        Field(
            "May reach",
            lambda row: (
                row["first_serial"] and f"{row['draft_first_serial']} to {row['draft_last_serial']}"
            ),
        ),
        Field("Flying", "flying", whole),
        Field("Spares", "spares", whole),
    )
    parts = (
        Field("Part number", "part_number"),
        Field("Serial", "serial"),
        Field("Engine", "engine"),
        Field("Status", "status"),
        Field("Life used", "life_used", whole, "?"),
    )
    tables = [grid(suspects, [*named, *figures])] * bool(suspects)
    for title, key in (("Still flying", "flying"), ("Spares", "spares")):
        tables += [[title, *grid(result[key], [named[1], *parts])]] * bool(result[key])
    return facts, tables


def backtest(result: Row) -> Report:
    facts = {"Period": f"after {result['since']}, to {result['as_of']}"}
    fields = []
    for kind in ("cracks", "failures"):
        facts[kind.capitalize()] = (
            f"{result[f'{kind}_found']:,} came, and {result[f'{kind}_expected']:.3g} were expected"
            f" ({result[f'{kind}_low']:,} to {result[f'{kind}_high']:,} if the models are true;"
            f" p = {_chance(result[f'{kind}_p_value'])})"
        )
        fields += [
            Field(kind.capitalize(), f"{kind}_found", whole),
            Field("expected", f"{kind}_expected", lambda value: f"{value:.3g}", NO_RISK_MODEL),
        ]
    verdict = Field("", lambda row: "A SIGNIFICANT EXCESS" * row["significant_excess"])
    rejections = [Field("Rejections", "rejections", whole)] * bool(result["rejections"])
    return facts | _rejections(result), [
        grid(
            result["by_part_type"], [Field("Part type", "part_type"), *fields, *rejections, verdict]
        ),
        grid(result["so_far"], [Field("So far, by", "ends"), *fields]),
    ]
