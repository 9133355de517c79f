"""The commands that take records in and assess them."""

from pathlib import Path
from typing import Any

import click

from fleetrisk.cli import options
from fleetrisk.cli.console import Console
from fleetrisk.reports import summaries
from fleetrisk.reports.text import printable

_KINDS = ("parts", "movements", "usage", "readings", "rates", "visits", "inspections", "outlooks")


def _pairs(
    context: click.Context, parameter: click.Parameter, texts: tuple[str, ...]
) -> dict[str, str]:
    values: dict[str, str] = {}
    for text in texts:
        name, equals, value = text.partition("=")
        if not equals or name.strip() in values:
            raise click.BadParameter(f"write COLUMN=VALUE, once for each column, not {text!r}.")
        values[name.strip()] = value
    return values


@click.command()
@click.argument("paths", metavar="PATH...", nargs=-1, required=True)
@click.option("--dry-run", is_flag=True, help="Show how the files would be read; store nothing.")
@click.option("--kind", type=click.Choice(_KINDS), help="If the header does not tell.")
@click.option(
    "--set",
    multiple=True,
    metavar="COLUMN=VALUE",
    callback=_pairs,
    help="For a column that files lack. It overrides a title block.",
)
@options.reading
@click.option(
    "--correct", is_flag=True, help="Let a known record_id, rate or file take new content."
)
@options.output
@options.store
@options.wait
def ingest(paths: tuple[str, ...], **arguments: Any) -> None:
    """Load files or folders as one batch: all or nothing."""
    console = Console(arguments)
    with console.working() as fleet:
        summary = fleet.ingest(*paths, **arguments)
    console.show(summary, lambda: summaries.ingest(summary, console.most))


@click.command()
@options.as_of
@click.option(
    "--known-at",
    metavar="BATCH|TIME",
    help="Use only the records known then. A time is this machine's, unless it ends in UTC.",
)
@options.computing
@options.fail_on_alert(options.ALERT)
@options.output
@options.store
@options.wait
def assess(**arguments: Any) -> None:
    """Recompute every part and keep the run."""
    options.require_one_place(arguments)
    console = Console(arguments)
    with console.working() as fleet:
        run = fleet.assess(**arguments)
    console.show(run, lambda: summaries.assessment(run), alert=run["alerts"] > 0)


@click.command("draft-catalogue")
@click.option("--output", "-o", metavar="FILE", help="Write it here. Name it with .toml.")
@options.store
@options.wait
def draft_catalogue(**arguments: Any) -> None:
    """Draft a catalogue from the limits on the sheets in the store."""
    if arguments["output"] not in (None, "-") and Path(arguments["output"]).exists():
        raise click.ClickException(f"{arguments['output']} exists already. Name a new file.")
    console = Console(arguments | {"form": "table"})
    text = console.fleet().draft_catalogue()
    console.show(text, lambda: [printable(text)])
