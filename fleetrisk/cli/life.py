"""The lifing engineer's commands."""

from typing import Any

import click

from fleetrisk.cli import options
from fleetrisk.cli.console import Console
from fleetrisk.cli.life_commands import Option, choice, command, library, number, numbers

_SAFE_LIFE = number("--safe-life", "Safe life to first crack, in reference cycles.")
_TESTS = number("--tests", "Number of tests behind the safe life.", kind=int)
_RATE = number("--rate", "Reference cycles an hour, up to the first crack.")
_SCATTER = number("--scatter", "Scatter factor of life to first crack.", 6)
_PROPAGATION: Option = options.together(
    number("--propagation-ratio", "Propagation life over initiation life.", 0.5),
    number("--propagation-rate-ratio", "Exchange rate in propagation over initiation's.", 2.5),
)
_JOINT: Option = options.together(
    _SCATTER,
    number("--propagation-scatter", "Scatter factor of propagation life.", 4),
    _PROPAGATION,
    number("--dependence", "Correlation of the two log lives.", 0.5),
)
_PARIS: Option = options.together(
    number("--paris-c", "Paris coefficient: metres a cycle, with MPa root metres."),
    number("--paris-m", "Paris exponent."),
    number("--geometry", "Geometry factor of the stress intensity.", 1),
)
_NAME = click.option("--name", help="The feature's name in the catalogue entry.")
_METHOD = click.option("--method", help="The method's name in the catalogue entry. [default: ECI]")
_DECIMAL = click.option(
    "--decimal", type=click.Choice(["point", "comma"]), help="The file's decimal mark."
)
_PART_TYPES = click.option("--part-type", multiple=True, help="Only these part types.")
_COMPLETE = click.option(
    "--complete-from-new",
    is_flag=True,
    default=None,
    help="Every crack and failure since the parts were new is on record.",
)
_FILE = click.argument("data", metavar="FILE")


@click.group()
def life() -> None:
    """Lifing methods: from tests and field findings to a catalogue entry."""


def _command(*described: Any, **how: Any) -> None:
    life.add_command(command(*described, **how))


def _fit(name: str, console: Console, arguments: dict[str, Any]) -> Any:
    if ("data" in arguments) == ("part_type" in arguments):
        raise click.UsageError("Give a FILE or --part-type, one of the two.")
    if "part_type" in arguments:
        return console.fleet().life_fit(**arguments)
    if arguments.keys() & {"event", "complete_from_new"}:
        raise click.UsageError(
            "--event and --complete-from-new go with --part-type. A FILE is taken as complete from"
            " new unless it has an entry column."
        )
    return library(name, console, arguments)


def _on_store(name: str, console: Console, arguments: dict[str, Any]) -> Any:
    with console.working() as fleet:
        return getattr(fleet, f"life_{name}")(**arguments)


_command(
    "safe",
    "The safe life from spin tests.",
    numbers("--failed", "Lives to first crack, in reference cycles."),
    numbers("--runout", "Lives at which tests were stopped with no crack."),
    _SCATTER,
    _NAME,
)
_command(
    "dysfunction",
    "The two-thirds dysfunction life, and its hours.",
    _SAFE_LIFE,
    _RATE,
    _PROPAGATION,
)
_command("scatter", "The combined scatter of life to burst.", _JOINT)
_command(
    "hours",
    "The hours left to each level of risk.",
    _SAFE_LIFE,
    _TESTS,
    _RATE,
    number("--life-used", "Where to count from.", "the safe life"),
    numbers("--risk", "Risks per hour. [default: 1e-7 3e-7 1e-6]"),
    _SCATTER,
    number("--dysfunction-scatter", "Scatter factor of life to burst.", 5),
    _PROPAGATION,
    _NAME,
)
_command(
    "intervals",
    "Risk-governed inspection intervals, beside fixed ones.",
    _SAFE_LIFE,
    _TESTS,
    _RATE,
    number("--pod", "The inspection's probability of detection."),
    number("--min-interval", "The least hours that make an inspection worth its cost."),
    number("--risk-limit", "Per flying hour.", 1e-7),
    _JOINT,
    _NAME,
    _METHOD,
)
_command(
    "databank",
    "A life from pseudo initial flaws.\n\nFILE has the columns cycles, final_crack_mm, stress and,"
    " optionally, geometry. Its stress is each test's stress range, in MPa.",
    _FILE,
    _PARIS,
    number("--stress", "Stress range of the feature to be lifed, in MPa."),
    number("--critical-crack-mm", "The length at which its life ends."),
    number("--probability", "The share of parts with a flaw above the design flaw.", "1/750"),
    _DECIMAL,
)
_command(
    "attachments",
    "A disc's life with cracked blade attachments.",
    number("--attachments", "Attachments on the disc.", kind=int),
    number("--cracked-at-failure", "How many had cracked at the failure life.", kind=int),
    number("--threshold", "Cycles below which no crack appears."),
    number("--first-crack", "Cycles at which a crack is first found."),
    number("--failure", "Cycles at which the worst crack is critical."),
    number("--probability", "The accepted chance of failure.", 0.001),
    number("--factor", "Divides the life, to cover other damage.", 2),
    _NAME,
)
_command(
    "blade",
    "A blade's crack under a load spectrum.",
    numbers(
        "--stresses",
        "Peak stress of each load level, in MPa. Cycles start from zero.",
        required=True,
    ),
    numbers("--shares", "The share of cycles at each level. They sum to 1.", required=True),
    number("--cycles-per-hour", "Load cycles in a flying hour."),
    _PARIS,
    number("--initial-crack-mm", "The crack that the blade begins with."),
    number("--toughness", "Fracture toughness, in MPa root metres."),
    number("--safety-factor", "Critical length over admissible length."),
    number("--ingestion-per-hour", "Foreign objects ingested in a flying hour.", 0),
    number("--ingestion-fatal", "The share of those that fail the blade at once.", 1),
    number("--probability", "The chance that sets the safe life.", 0.001),
    number("--hours", "When to give the crack's length.", "the safe life"),
    choice("--form", "corrected paper", "Whose spread of crack length.", "equations"),
    _NAME,
)
_command(
    "fit",
    "Fit a life distribution to field ages, or to the store's records.\n\nFILE has the columns"
    " age, status (failed, censored, left or interval) and, optionally, count, last_clear and"
    " entry. The usual layouts of other programs are read too, and the result says how.",
    click.argument("data", metavar="[FILE]", required=False),
    click.option("--part-type", help="Fit this part type's cracks, failures and survivors."),
    choice("--distribution", "weibull lognormal", "The distribution."),
    number("--shape", "A known Weibull shape, for Weibayes.", ""),
    click.option("--correct-shape", is_flag=True, default=None, help="Allow for a small sample."),
    number("--confidence", "Of the two-sided bounds.", 0.95),
    numbers("--at-age", "Give the chance of failure by these ages."),
    click.option(
        "--by",
        metavar="COLUMN",
        help="Fit these failure modes or groups apart. With --part-type: feature, part_number or"
        " mission.",
    ),
    click.option(
        "--event",
        type=click.Choice(["crack", "failure"]),
        help="With --part-type, the life to fit. [default: crack, unless there are only failures]",
    ),
    _COMPLETE,
    _DECIMAL,
    _NAME,
    options.run,
    options.store,
    call=_fit,
)
_command(
    "search",
    "Search the store for parts that crack early.\n\nIt compares part numbers, serial ranges,"
    " missions and features, names the serials still flying, and drafts a directive.",
    _PART_TYPES,
    number("--significance", "The chance of any false finding.", 0.05),
    _COMPLETE,
    click.option("--draft", metavar="FILE", help="Write the draft directives here, as TOML."),
    options.run,
    options.store,
    call=_on_store,
)
_command(
    "backtest",
    "Cracks and failures since a past date, against those expected.",
    click.option("--since", metavar="DATE", required=True, help="The past date."),
    _PART_TYPES,
    _COMPLETE,
    options.run,
    options.store,
    call=_on_store,
)
_command(
    "pod",
    "A probability-of-detection curve.\n\nFILE has the columns size and hit (1 or 0); or, with"
    " --threshold, size and signal.",
    _FILE,
    number("--threshold", "The signal above which a crack is reported.", ""),
    number("--floor", "Signals at or below this are noise.", ""),
    number("--saturation", "Signals at or above this are saturated.", ""),
    choice("--size-scale", "log linear", "The scale on which size acts."),
    choice("--signal-scale", "linear log", "The scale on which the signal is normal."),
    choice("--link", "logit probit", "For hits and misses."),
    number("--confidence", "Of the bound.", 0.95),
    click.option("--size-column", metavar="HEADING", help="If it is not size."),
    click.option("--response-column", metavar="HEADING", help="If it is not hit or signal."),
    number("--crack-size", "The size whose POD goes in the catalogue entry.", "a90/95"),
    _METHOD,
    _DECIMAL,
)
