"""Options that several commands share."""

import datetime as dt
from collections.abc import Callable
from typing import Any, TypeVar

import click

from fleetrisk.arguments import date_of
from fleetrisk.errors import FleetRiskError

Command = TypeVar("Command", bound=Callable[..., Any])
Decorator = Callable[[Command], Command]
ALERT = "a part on an engine has a mandatory item due now, or a limit above the part is passed"


def together(*decorators: Decorator[Any]) -> Decorator[Command]:
    def apply(command: Command) -> Command:
        for decorator in reversed(decorators):
            command = decorator(command)
        return command

    return apply


def _date(context: click.Context, parameter: click.Parameter, text: str | None) -> dt.date | None:
    try:
        return None if text is None else date_of(text)
    except FleetRiskError as error:
        raise click.BadParameter(str(error)) from None


def date(flag: str, text: str) -> Decorator[Any]:
    return click.option(flag, metavar="DATE", callback=_date, help=text)


def _choice(flag: str, choices: str, text: str) -> Decorator[Any]:
    return click.option(flag, type=click.Choice(choices.split()), help=text)


store = click.option(
    "--store",
    metavar="PATH",
    help="The store's folder [default: $FLEETRISK_STORE or ./fleet-store].",
)
wait = click.option(
    "--wait",
    type=click.FloatRange(0),
    default=60,
    show_default=True,
    metavar="SECONDS",
    help="How long to wait if another command holds the store.",
)


def output_as(*more: str) -> Decorator[Any]:
    return together(
        click.option(
            "--format",
            "form",
            type=click.Choice(["table", "csv", "json", "xlsx", *more]),
            help="[default: by the ending of --output, else table]",
        ),
        click.option("--output", "-o", metavar="FILE", help="Write the result here."),
        click.option("--all", "show_all", is_flag=True, help="Show every row of a long table."),
    )


output = output_as()
run = click.option("--run", type=int, metavar="ID", help="Read this run, not the latest.")
places: Decorator[Any] = together(
    click.option("--engine", multiple=True, help="Only this engine. May be repeated."),
    click.option("--aircraft", multiple=True, help="Only this aircraft. May be repeated."),
)
filters: Decorator[Any] = together(
    places,
    click.option("--part-type", multiple=True, help="Only this part type. May be repeated."),
)
as_of = date("--as-of", "The date of the figures [default: today].")
parsing: Decorator[Any] = together(
    click.option("--profile", metavar="NAME|FILE", help="A mapping profile, such as bts-on-time."),
    _choice("--date-order", "dmy mdy ymd", "For dates such as 01/02/2025."),
    _choice("--decimal", "point comma", "The decimal mark, for numbers such as 1,500."),
    _choice("--na", "unknown no-limit not-authorised", "What N/A means on a disc sheet."),
    click.option(
        "--encoding", metavar="NAME", help="For text that is not UTF-8, UTF-16 or cp1252."
    ),
    click.option(
        "--ignore", multiple=True, metavar="HEADING", help="Leave this column out. May be repeated."
    ),
)
reading: Decorator[Any] = together(
    parsing,
    click.option(
        "--quarantine", is_flag=True, help="Take the good rows and files; keep the bad for repair."
    ),
)
computing: Decorator[Any] = together(
    click.option("--workers", type=click.IntRange(1), metavar="N", help="Use N worker processes."),
    click.option("--scheduler", metavar="ADDRESS", help="Use this Dask scheduler's workers."),
    *(
        click.option(
            f"--tls-{name}", metavar="FILE", envvar=f"FLEETRISK_TLS_{name.upper()}", help=text
        )
        for name, text in (
            ("ca", "The certificate of the cluster's authority."),
            ("cert", "This client's certificate."),
            ("key", "This client's private key."),
        )
    ),
    click.option("--allow-plain-tcp", is_flag=True, help="Reach another machine without TLS."),
    click.option(
        "--partitions",
        type=click.IntRange(1, 4096),
        metavar="N",
        help="Cut the work into N pieces.",
    ),
    click.option(
        "--timeout",
        type=click.FloatRange(1),
        default=30,
        show_default=True,
        metavar="SECONDS",
        help="How long the scheduler may be silent, or without workers.",
    ),
)


def fail_on_alert(meaning: str) -> Decorator[Any]:
    return click.option("--fail-on-alert", is_flag=True, help=f"Exit with status 3 if {meaning}.")


def require_one_place(arguments: dict[str, Any]) -> None:
    if arguments["workers"] and arguments["scheduler"]:
        raise click.UsageError("Give --workers or --scheduler, not both.")
