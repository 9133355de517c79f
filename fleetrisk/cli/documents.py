"""The commands that give a document to hand over."""

from collections.abc import Callable
from typing import Any

import click

from fleetrisk.api import Fleet
from fleetrisk.cli import options
from fleetrisk.cli.console import Console
from fleetrisk.reports import documents
from fleetrisk.reports.document import Document

_is_a_document: options.Decorator[Any] = options.together(
    options.run, options.output_as("pdf"), options.store
)


def _hand_over(
    arguments: dict[str, Any], ask: Callable[..., Any], lay_out: Callable[..., Document]
) -> None:
    console = Console(arguments, "pdf")
    fleet = console.fleet()
    run = fleet.run_info(arguments.pop("run"))
    document = lay_out(ask(fleet, run=run["run"], **arguments), run)
    most = None if arguments.get("engine") or arguments.get("serial") else console.most
    report = document if console.form in ("pdf", "table") else document.as_data(console.form)
    console.show(report, lambda: document.lines(most))


@click.command()
@click.option("--engine", required=True, help="The engine's serial.")
@_is_a_document
def status(**arguments: Any) -> None:
    """Give an engine's life-limited part status sheet."""
    _hand_over(arguments, Fleet.status, documents.status)


@click.command()
@click.argument("serial", required=False)
@click.option("--part-number", help="Needed where two parts share the serial.")
@options.filters
@_is_a_document
def trace(**arguments: Any) -> None:
    """Trace a part back to birth, with the breaks in its chain.

    With no SERIAL, list whether each part reaches back to birth.
    """
    _hand_over(arguments, Fleet.trace, documents.trace if arguments["serial"] else documents.chains)


@click.command()
@options.filters
@_is_a_document
def directives(**arguments: Any) -> None:
    """Give each directive's status, part by part."""
    _hand_over(arguments, Fleet.directives, documents.directives)


COMMANDS = (status, trace, directives)
