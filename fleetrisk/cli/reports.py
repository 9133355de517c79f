"""The commands that read a run."""

from collections.abc import Callable
from typing import Any

import click

from fleetrisk.api import Fleet
from fleetrisk.arguments import DUE_DAYS, NEAR_LIMIT_DAYS
from fleetrisk.cli import options
from fleetrisk.cli.console import Console
from fleetrisk.reports import lists, planning, summaries
from fleetrisk.reports import part as part_report
from fleetrisk.reports.text import printable

_OR_SET_ASIDE = ", or a file is set aside"
_reads_a_run: options.Decorator[Any] = options.together(options.run, options.output, options.store)


def _report(
    arguments: dict[str, Any],
    ask: Callable[..., Any],
    lines: Callable[[Any, int | None], list[str]],
    is_alert: Callable[[Any], bool] = lambda report: False,
) -> None:
    console = Console(arguments)
    fleet = console.fleet()
    # Fixing the run first keeps the heading and the rows together, should another be published.
    run = fleet.run_info(arguments.pop("run"))
    report = ask(fleet, run=run["run"], **arguments)
    chosen = [
        printable(f"{key.replace('_', ' ')} {', '.join(arguments[key])}")
        for key in ("engine", "aircraft", "part_type")
        if arguments.get(key)
    ]
    heading = "; ".join([summaries.run_line(run), *chosen])
    if console.form != "table":
        click.echo(heading, err=True)
    # An engine's list is a work list, and is never cut short.
    most = None if arguments.get("engine") else console.most
    # What a file that is set aside holds may belong in any report.
    alert = is_alert(report) or run["files_set_aside"] > 0
    console.show(report, lambda: [heading, *lines(report, most)], alert=alert)


@click.command()
@options.filters
@_reads_a_run
def parts(**arguments: Any) -> None:
    """List every part, the most urgent first."""
    _report(arguments, Fleet.parts, lists.parts)


@click.command()
@click.argument("serial")
@click.option("--part-number", help="Needed where two parts share the serial.")
@_reads_a_run
def part(**arguments: Any) -> None:
    """Show one part's history and how its figures arise."""
    _report(arguments, Fleet.part, lambda report, most: part_report.part(report, most and 10))


@click.command("near-limit")
@click.option(
    "--within-days",
    type=click.IntRange(0, 10**6),
    metavar="N",
    help=f"[default: {NEAR_LIMIT_DAYS}]",
)
@click.option("--within-hours", type=click.FloatRange(0), metavar="H", help="Flying hours.")
@click.option("--within-cycles", type=click.FloatRange(0), metavar="C", help="Flight cycles.")
@options.filters
@options.fail_on_alert("an installed part is over a limit, cracked or unknown" + _OR_SET_ASIDE)
@_reads_a_run
def near_limit(**arguments: Any) -> None:
    """List the parts near or past a limit, soonest first."""
    margins = [arguments[f"within_{unit}"] for unit in ("days", "hours", "cycles")]
    _report(
        arguments,
        Fleet.near_limit,
        lambda report, most: lists.near_limit(report, most, *margins),
        lambda report: any(
            row["engine"] and row["status"] != "ok"
            for row in report.select(["engine", "status"]).slice(0, 1).to_pylist()
        ),
    )


@click.command()
@click.option(
    "--within-days", type=click.IntRange(0, 10**6), default=DUE_DAYS, show_default=True, metavar="N"
)
@click.option(
    "--build-goal",
    type=click.FloatRange(0, 1e8),
    metavar="CYCLES",
    help="With --engine: add the parts that will not last this long, and spares that would.",
)
@options.filters
@options.fail_on_alert("a mandatory item is listed" + _OR_SET_ASIDE)
@_reads_a_run
def due(**arguments: Any) -> None:
    """List the inspections and retirements that are due."""
    days, goal = arguments["within_days"], arguments["build_goal"]
    if goal is not None and not arguments["engine"]:
        raise click.UsageError("--build-goal needs --engine.")
    _report(
        arguments,
        Fleet.due,
        lambda report, most: lists.due(report, most, days, goal),
        lambda report: report["priority"][:1].to_pylist() == ["mandatory"],
    )


@click.command()
@click.option("--years", type=click.IntRange(1, 30), metavar="N", help="Forecast month by month.")
@options.filters
@options.computing
@options.fail_on_alert(
    "an engine, aircraft or the fleet is not known to be under its limit" + _OR_SET_ASIDE
)
@_reads_a_run
def fleet(**arguments: Any) -> None:
    """Show the fleet's cumulative risk for the year."""
    options.require_one_place(arguments)

    def lines(report: Any, most: int | None) -> list[str]:
        ahead = planning.forecast(report, most) if arguments["years"] else []
        return [*lists.fleet(report, most and 10), *ahead]

    _report(arguments, Fleet.fleet, lines, lambda report: len(report["alerts"]) > 0)


@click.command()
@options.fail_on_alert("anything is found")
@_reads_a_run
def check(**arguments: Any) -> None:
    """List doubtful records and missed inspections."""
    _report(
        arguments,
        Fleet.check,
        lists.check,
        # That some risks are relative is worth knowing, and nothing to mend.
        lambda report: bool(set(report["finding"].to_pylist()) - {"relative-risk"}),
    )
