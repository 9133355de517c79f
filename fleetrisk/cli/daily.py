"""The scheduled job."""

from typing import Any

import click

from fleetrisk.cli import options
from fleetrisk.cli.console import Console
from fleetrisk.reports import summaries


@click.command()
@click.argument("inbox")
@options.as_of
@click.option(
    "--reports", metavar="FOLDER", help="Where to write [default: reports, in the store]."
)
@click.option(
    "--keep",
    type=click.IntRange(1),
    metavar="N",
    help="Afterwards, delete all but the latest N runs and N days of reports.",
)
@options.reading
@options.computing
@options.fail_on_alert(
    options.ALERT + ", this job quarantined a row, or a stored file now reads differently"
)
@options.output
@options.store
@options.wait
def daily(**arguments: Any) -> None:
    """Ingest an inbox, assess, and write the reports.

    INBOX is a folder of record files: CSV, workbooks, .pdf, .jsonl, .parquet and .toml.
    """
    options.require_one_place(arguments)
    console = Console(arguments)
    with console.working() as fleet:
        summary = fleet.daily(**arguments)
    alert = bool(
        summary["assess"]["alerts"]
        or summary["ingest"]["quarantined"]
        or summary["read_differently"]
    )
    console.show(summary, lambda: summaries.daily(summary, console.most), alert=alert)
