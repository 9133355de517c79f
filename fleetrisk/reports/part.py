"""One part's figures and history, for a terminal and for its page."""

from fleetrisk.errors import counted
from fleetrisk.reports.text import (
    NONE,
    UNKNOWN,
    Field,
    Row,
    amount,
    grid,
    margin,
    missing,
    printable,
    rate,
    risk,
    source,
    status_word,
    whole,
)


def _directive_terms(row: Row) -> list[str]:
    terms = [f"at the next {row['awaits_visit']} visit"] * bool(row["awaits_visit"])
    terms += ["bans installing it"] * row["bans"]
    repeats = [(row[f"repeat_{unit}"], unit) for unit in ("cycles", "hours", "days")]
    return terms + [f"every {whole(count)} {unit}" for count, unit in repeats if count]


def _left(heading: str, key: str) -> Field:
    return Field(heading, lambda row: row[key] and max(row[key], 0), margin)


_REFERENCE = Field("Reference", "reference", look="prose")
_SOURCE = Field("Source", source, look="prose")
_WHEN = Field("Date", lambda row: f"{row['date']} {row['time'] or ''}".strip())
_FLOWN = (
    Field("Hours", "hours", amount),
    Field("Cycles", "cycles", amount),
    Field("Life used", "life_used", amount, UNKNOWN),
)
_PLACE = (Field("Engine", "engine"), Field("Module", "module_serial"))
_RATE = (Field("Per hour", "per_hour", rate), Field("Per cycle", "per_cycle", rate))
SECTIONS = {
    "findings": ("Flags", (Field("Flag", "code"), Field("Why", "detail", look="prose"), _SOURCE)),
    "directives": (
        "Directives",
        (
            Field("Directive", "name"),
            Field("Action", "action"),
            Field("Method", "method"),
            _left("Cycles left", "cycles_left"),
            _left("Hours left", "hours_left"),
            Field("By", "by_date"),
            Field("Expected", "due_date"),
            Field("Also", _directive_terms, look="prose"),
            _SOURCE,
        ),
    ),
    "features": (
        "Risk from each feature",
        (
            Field("Feature", "feature"),
            Field("Model", "model"),
            Field("Risk/efh", "risk_per_efh", risk),
            Field("In a year's flying", "annual_risk", risk),
        ),
    ),
    "ratings": (
        "Cycles left, if all are flown at one rating",
        (
            Field("Rating", "rating"),
            Field("Limit", "limit", whole),
            Field("Recorded", "cycles_used", amount),
            Field("Left", "cycles_remaining", margin, UNKNOWN),
        ),
    ),
    "balances": (
        "Balances",
        (
            Field("Date", "date"),
            Field("CSN", "csn", amount, UNKNOWN),
            Field("TSN", "tsn", amount, UNKNOWN),
            Field("Life used", "life_used", amount),
            Field("CSLI", "csli", amount),
            Field("Ratings", "ratings"),
            Field("Counters", "counters"),
            Field("Limit", "life_limit", amount),
            Field("Limit, hours", "hours_limit", amount),
            Field("Factor", "cycle_factor", rate),
            *_PLACE,
            _REFERENCE,
            _SOURCE,
        ),
    ),
    "stays": (
        "Stays on engines, with the flying since the opening balance",
        (
            *_PLACE,
            Field("From", "installed"),
            Field("To", "removed", blank="now"),
            *_FLOWN,
            Field("Fitted by", source),
            Field("Removed by", lambda row: source(row, "removal_")),
        ),
    ),
    "movements": (
        "Its own movements",
        (
            _WHEN,
            Field("Action", "action"),
            *_PLACE,
            Field("CSN", "csn", amount),
            Field("TSN", "tsn", amount),
            Field("Limit", "life_limit", amount),
            Field("Hours limit", "hours_limit", amount),
            Field("New part no.", "new_part_number"),
            _REFERENCE,
            _SOURCE,
        ),
    ),
    "rates": (
        "Flying at each exchange rate",
        (
            Field("Mission", "mission", blank="(none)"),
            Field("From", "first_date"),
            Field("To", "last_date"),
            Field("Records", "records", whole),
            *_FLOWN[:2],
            *_RATE,
            _FLOWN[2],
            Field("Rate from", source, look="prose"),
        ),
    ),
    "inspections": (
        "Inspections",
        (
            _WHEN,
            Field("Method", "method"),
            Field("Result", "result"),
            Field("Findings", "findings", look="prose"),
            Field("Feature", "feature"),
            Field("Crack mm", "crack_mm", amount),
            Field("Cracked attachments", "cracked_attachments", whole),
            Field("CSN given", "stated_csn", amount),
            Field("TSN given", "stated_tsn", amount),
            Field("At life", "life_used", amount),
            Field("CSLI before", "csli_before", amount),
            Field("Resets CSLI", lambda row: "yes" if row["resets_csli"] else "no"),
            _REFERENCE,
            _SOURCE,
        ),
    ),
}
USAGE = (
    _WHEN,
    Field("Since", "since"),
    Field("Engine", "engine"),
    Field("Aircraft", "aircraft"),
    Field("Mission", "mission"),
    Field("Basis", lambda row: None if row["basis"] == "usage" else row["basis"]),
    *_FLOWN,
    _SOURCE,
)
BASES = {
    "stated": "ASSUMED, from its engine's outlook",
    "engine": "its engine's own over the past year",
    "catalogue": "ASSUMED, from the catalogue",
    "fleet-average": "ASSUMED, from the average of engines with this part type",
}
_NO_MODEL = {
    "cracked": "no model covers a crack that has been found",
    "rejected": "no model covers a part that has been rejected",
}


def part(history: Row, most: int | None) -> list[str]:
    lines = [*map(printable, _summary(history)), "", "Limits", *_limits(history)]
    for key, (title, fields) in SECTIONS.items():
        if len(history[key]):
            lines += ["", title, *grid(history[key].to_pylist(), fields)]
    usage = history["usage"]
    if len(usage):
        shown = usage.slice(0 if most is None else max(len(usage) - most, 0))
        title = f"Usage: {counted(len(usage), 'record')}"
        if len(shown) < len(usage):
            title += f", of which the latest {len(shown)} follow. Give --all to see every one."
        lines += ["", title, *grid(shown.to_pylist(), USAGE)]
    return lines


def _summary(part: Row) -> list[str]:
    def known(key: str) -> str:
        return UNKNOWN if part[key] is None else amount(part[key])

    places = [
        f"{label} {part[key]}"
        for label, key in (
            ("module", "module_serial"),
            ("engine", "engine"),
            ("aircraft", "aircraft"),
        )
        if part[key]
    ]
    lines = [
        f"{part['part_type'] or 'Uncatalogued part'} {part['part_number']}, serial"
        f" {part['serial']}: {status_word(part).upper()}",
        "",
        f"Where       {', '.join([*places, *(['off the engine'] * (not part['engine']))])}",
        f"Recorded    CSN {known('csn')}, TSN {known('tsn')}, CSLI {known('csli')},"
        f" life used {known('life_used')} reference cycles",
    ]
    if presumed := presumed_flying(part):
        lines.append(f"Presumed    {presumed}")
    if part["exchange_rate"] is not None:
        lines.append(
            f"Usage       {known('hours_per_day')} hours a day at {rate(part['exchange_rate'])}"
            f" reference cycles an hour ({BASES[part['usage_basis']]})"
        )
    if part["risk_per_efh"] is not None:
        lines.append(
            f"Risk        {risk(part['risk_per_efh'])} per flying hour;"
            f" {risk(part['annual_risk'])} in the next 365 days"
        )
    elif part["status"] not in ("scrapped", "departed"):
        lines.append(f"Risk        not known: {why_no_risk(part)}")
    if part["cycles_to_limit"] is not None:
        lines.append(f"Left        {margin(part['cycles_to_limit'])} cycles to its first limit")
    if part["catalogue"]:
        lines.append(f"Catalogue   {source(part['catalogue'])}")
    return lines


def why_no_risk(part: Row) -> str:
    if part["status"] == "cracked":
        return _NO_MODEL[status_word(part)]
    return "it is tracked by its limits alone" if part["limit_only"] else "see the flags"


def presumed_flying(part: Row) -> str | None:
    if not (part["presumed_hours"] or part["presumed_cycles"]):
        return None
    return (
        f"{whole(part['presumed_cycles'])} cycles and {whole(part['presumed_hours'])} hours more,"
        f" for {counted(part['unreported_days'], 'day')} not reported. Its limits count them"
    )


def _limits(part: Row) -> list[str]:
    return grid(part["limits"].to_pylist(), limit_fields(part)) or [
        "None: the part number is not in the catalogue, and no sheet gives a limit."
    ]


def limit_fields(part: Row) -> tuple[Field, ...]:
    def styled(key: str) -> Field:
        def cell(row: Row) -> str | None:
            return (
                None if row[key] is None else (risk if row["limit"] == "risk" else amount)(row[key])
            )

        heading = {"value": "Set at", "now": "Now"}[key]
        return Field(
            heading, cell, str, lambda row: NONE if row["limit"] == "directive" else UNKNOWN
        )

    def remark(row: Row) -> str:
        words = ["binds"] * row["binds"]
        if row["limit"] == "directive":
            words.append(part["directive"])
        elif row["limit"] == "risk" and row["hours"] is not None:
            words.append(
                "inspect then"
                if part["inspection_helps"]
                else "retire then: an inspection would not buy enough"
            )
        elif row["limit"] == "risk" and part["risk_per_efh"] is not None:
            words.append(
                "not reached within the life limit" if part["life_limit"] else "never reached"
            )
        return "; ".join(words)

    return (
        Field("Limit", "limit"),
        styled("value"),
        styled("now"),
        Field("In", lambda row: None if row["unit"] == "risk" else row["unit"]),
        Field("Hours left", "hours", margin, missing(part)),
        Field("Reached", lambda row: "now" if row["hours"] == 0 else row["date"]),
        Field("", remark, look="prose"),
    )
