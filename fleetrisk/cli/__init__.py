"""The `fleetrisk` command. Each subcommand is one call on `Fleet`."""

import atexit
import gc
import io
import logging
import signal
import sys
from typing import Any

import click

from fleetrisk.cli import (
    daily,
    demo,
    documents,
    life,
    life_damage,
    planning,
    records,
    reports,
    serve,
    store,
)
from fleetrisk.errors import FleetRiskError
from fleetrisk.reports.text import printable
from fleetrisk.version import code_version


class _Commands(click.Group):
    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(self.commands)

    def invoke(self, ctx: click.Context) -> Any:
        logger, handler = logging.getLogger("fleetrisk"), _Warnings()
        logger.addHandler(handler)
        try:
            return super().invoke(ctx)
        except FleetRiskError as error:
            raise click.ClickException(printable(str(error))) from None
        finally:
            logger.removeHandler(handler)


class _Warnings(logging.Handler):
    """Gives each warning once, however many reports a command reads."""

    def __init__(self) -> None:
        super().__init__()
        self._said: set[str] = set()

    def emit(self, record: logging.LogRecord) -> None:
        if record.levelno >= logging.ERROR:
            click.echo(f"Error: {printable(self.format(record))}", file=sys.stderr)
            return
        if record.getMessage() in self._said:
            return
        self._said.add(record.getMessage())
        click.echo(f"Warning: {printable(record.getMessage())}", file=sys.stderr)


@click.group(cls=_Commands, context_settings={"help_option_names": ["-h", "--help"]})
@click.custom_version_option(lambda context: f"fleetrisk {code_version()}")
@click.option("--store", metavar="PATH", help="The store's folder; also taken after a command.")
@click.pass_context
def cli(context: click.Context, store: str | None) -> None:
    """Track life-limited engine parts: their risk, what is due, and the fleet's annual risk.

    New here? Run 'fleetrisk demo'.
    """
    context.obj = store


for _command in life_damage.COMMANDS:
    life.life.add_command(_command)
for _command in (
    demo.demo,
    records.ingest,
    records.draft_catalogue,
    records.assess,
    reports.parts,
    reports.part,
    reports.near_limit,
    reports.due,
    reports.fleet,
    reports.check,
    *documents.COMMANDS,
    *planning.COMMANDS,
    daily.daily,
    serve.serve,
    store.store,
    life.life,
):
    cli.add_command(_command)


def main() -> None:
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")
    # A scheduler's request to stop should end our workers and clear our drafts, as Ctrl-C does.
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    # Collecting garbage on the way out takes a tenth of a short command's time.
    atexit.register(gc.freeze)
    cli(prog_name="fleetrisk")
