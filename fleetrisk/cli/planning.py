"""The commands that look ahead."""

import tomllib
from contextlib import suppress
from typing import Any

import click

from fleetrisk.arguments import PLAN_GAP, PLAN_MONTHS, PLAN_SECONDS
from fleetrisk.cli import options
from fleetrisk.cli.console import Console
from fleetrisk.reports import planning, summaries


def _values(
    context: click.Context, parameter: click.Parameter, given: tuple[tuple[str, str, str], ...]
) -> dict[str, dict[str, Any]]:
    values: dict[str, dict[str, Any]] = {}
    for part_type, key, text in given:
        value = None if text.lower() == "none" else text
        with suppress(tomllib.TOMLDecodeError):
            value = tomllib.loads(f"value = {text}")["value"]
        values.setdefault(part_type, {})[key] = value
    return values


def _by_name(
    context: click.Context, parameter: click.Parameter, pairs: tuple[tuple[str, float], ...]
) -> dict[str, float]:
    if len(dict(pairs)) < len(pairs):
        raise click.BadParameter("give it once for each name.")
    return dict(pairs)


_change: options.Decorator[Any] = options.together(
    click.argument("files", metavar="[FILE]...", nargs=-1),
    click.option(
        "--set",
        nargs=3,
        multiple=True,
        metavar="TYPE KEY VALUE",
        callback=_values,
        help="A catalogue value, such as life_limit, inspection.hard_time or FEATURE.safe_life.",
    ),
    click.option(
        "--utilisation", type=float, default=1, metavar="FACTOR", help="Multiply the flying ahead."
    ),
    click.option(
        "--mission",
        "missions",
        type=(str, float),
        multiple=True,
        metavar="NAME SHARE",
        callback=_by_name,
        help="Give a mission this share of the flying ahead, from 0 to 1.",
    ),
    options.date("--as-of", "For records dated after the run [default: the run's date]."),
    options.parsing,
    options.computing,
)
_on_a_run: options.Decorator[Any] = options.together(
    options.run, options.output, options.store, options.wait
)


def _ask(console: Console, method: str, arguments: dict[str, Any]) -> tuple[str, dict[str, Any]]:
    options.require_one_place(arguments)
    with console.working() as fleet:
        run = fleet.run_info(arguments.pop("run"))
        report = getattr(fleet, method)(*arguments.pop("files"), run=run["run"], **arguments)
    return summaries.run_line(run), report


@click.command("what-if")
@_change
@options.fail_on_alert("a part's status changes to over-limit, cracked or unknown")
@_on_a_run
def what_if(**arguments: Any) -> None:
    """Try catalogue revisions, records or other flying, and store nothing."""
    console = Console(arguments)
    heading, report = _ask(console, "what_if", arguments)
    console.show(
        report if console.form == "json" else planning.side_by_side(report),
        lambda: [heading, *planning.what_if(report, console.most)],
        alert=not {"ok", "scrapped", None}.issuperset(report["changed"]["status"].to_pylist()),
    )


@click.command()
@click.option("--spares", metavar="FILE", help="Deliveries: date, part_type and quantity.")
@click.option(
    "--spares-a-month",
    type=(str, int),
    multiple=True,
    metavar="TYPE N",
    callback=_by_name,
    help="New parts that arrive on the first of each month.",
)
@click.option("--use-stock", is_flag=True, help="Also fit the unflown spares in the store.")
@click.option("--slots", type=int, metavar="N", help="Visits to add a month [default: any number].")
@click.option("--months", type=int, default=PLAN_MONTHS, show_default=True, metavar="N")
@click.option(
    "--turnaround",
    type=int,
    default=1,
    show_default=True,
    metavar="DAYS",
    help="How long an added visit keeps an engine out of service.",
)
@click.option(
    "--concession",
    "concessions",
    type=(str, float, str),
    multiple=True,
    metavar="TYPE RISK UNTIL",
    help="Let parts fly past their life and risk limits, up to this risk per hour and this date.",
)
@click.option(
    "--time-limit", type=float, default=PLAN_SECONDS, show_default=True, metavar="SECONDS"
)
@click.option(
    "--gap",
    type=click.FloatRange(0, 1),
    default=PLAN_GAP,
    show_default=True,
    metavar="SHARE",
    help="Stop solving this close to the best possible.",
)
@_change
@options.places
@options.fail_on_alert("an engine must stop, a part has no figure, or a limit above it is passed")
@_on_a_run
def plan(**arguments: Any) -> None:
    """Plan removals and inspections, for the run or for a what-if on it."""
    console = Console(arguments)
    heading, report = _ask(console, "plan", arguments)
    console.show(
        report,
        lambda: [heading, *planning.plan(report, console.most)],
        alert=bool(
            report["grounded_days"]
            or len(report["unassessed_parts"])
            or len(report["limits_not_kept"])
        ),
    )


COMMANDS = (what_if, plan)
