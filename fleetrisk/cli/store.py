"""The commands that look after the store."""

from typing import Any

import click

from fleetrisk.cli import options
from fleetrisk.cli.console import Console
from fleetrisk.errors import counted
from fleetrisk.reports import summaries

_common: options.Decorator[Any] = options.together(options.output, options.store, options.wait)


@click.group()
def store() -> None:
    """Look after the store: log, retract, verify, back up."""


@store.command()
@_common
def log(**arguments: Any) -> None:
    """List the batches."""
    console = Console(arguments)
    batches = console.fleet().store_log()
    console.show(batches, lambda: summaries.log(batches, console.most))


@store.command()
@_common
def quarantine(**arguments: Any) -> None:
    """List the files that are set aside, and the rows that await repair."""
    console = Console(arguments)
    rows = console.fleet().store_quarantine()
    console.show(rows, lambda: summaries.quarantine(rows, console.most))


@store.command()
@_common
def layouts(**arguments: Any) -> None:
    """List the layouts of files that the store remembers."""
    console = Console(arguments)
    remembered = console.fleet().store_layouts()
    console.show(remembered, lambda: summaries.layouts(remembered, console.most))


@store.command()
@click.argument("batch", type=int, required=False)
@click.option("--reason", required=True, help="Why. The log keeps it.")
@click.option("--record-id", metavar="ID", help="Retract the record with this record_id.")
@click.option(
    "--file",
    metavar="NAME",
    help="A file to dismiss, or to withdraw from BATCH. With --row: the record's file.",
)
@click.option("--row", type=int, metavar="N", help="Retract the records from this row.")
@click.option("--layout", type=int, metavar="N", help="Forget this remembered layout.")
@_common
def retract(**arguments: Any) -> None:
    """Withdraw a batch, file, record or layout, by appending a batch that says so."""
    console = Console(arguments)
    done = console.fleet().store_retract(**arguments)
    console.show(done, lambda: summaries.retraction(done))


@store.command()
@_common
def verify(**arguments: Any) -> None:
    """Check that no event, and no file of a run, has been altered or removed."""
    console = Console(arguments)
    with console.working() as fleet:
        result = fleet.store_verify()
    console.show(result, lambda: summaries.verification(result))
    if not result["ok"]:
        click.get_current_context().exit(1)


@store.command()
@click.argument("destination")
@_common
def backup(destination: str, **arguments: Any) -> None:
    """Copy the store to a new folder, even while it is in use."""
    console = Console(arguments)
    with console.working() as fleet:
        fleet.store_backup(destination)
    line = f"Backed up. To read the copy, give --store {destination}"
    console.show({"backup": destination}, lambda: [line])


@store.command()
@click.argument("destination")
@_common
def export(destination: str, **arguments: Any) -> None:
    """Write the records that count as plain files, in a new folder."""
    console = Console(arguments)
    counts = console.fleet().store_export(destination)
    lines = [f"  {name}: {counted(count, 'record')}" for name, count in counts.items()]
    if "quarantine.txt" in counts:
        lines.append("What quarantine.txt lists will not be ingested, nor flag its parts.")
    if any(name.startswith("layout-") for name in counts):
        lines.append("Each layout is a profile, for --profile. An ingest of the folder skips them.")
    console.show(counts, lambda: [f"Exported to {destination}:", *lines])


@store.command()
@click.option("--keep", type=click.IntRange(1), required=True, metavar="N", help="Runs to keep.")
@_common
def prune(keep: int, **arguments: Any) -> None:
    """Delete old runs to free the disk. No record is touched."""
    console = Console(arguments)
    removed = console.fleet().store_prune(keep)
    console.show({"removed": removed}, lambda: [f"Deleted {counted(len(removed), 'run')}."])
