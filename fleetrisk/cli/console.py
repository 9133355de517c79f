"""One command's dealings with the terminal: its store, its progress and its result."""

from __future__ import annotations

import io
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import click

from fleetrisk.api import Fleet
from fleetrisk.progress import Progress

ALERT = 3
_ROWS_SHOWN = 40
# Work that ends sooner than this shows no progress in a log.
_PATIENCE_SECONDS = 3.0


def store_path(given: str | None) -> str | None:
    return given or click.get_current_context().find_root().obj


@contextmanager
def progress() -> Iterator[Progress]:
    """A bar on a terminal; elsewhere, a line now and then."""
    if not sys.stderr.isatty():
        last = time.monotonic()

        def log(stage: str, done: int, total: int) -> None:
            nonlocal last
            if time.monotonic() - last > _PATIENCE_SECONDS:
                last = time.monotonic()
                click.echo(f"{stage}: {done} of {total}", err=True)

        yield log
        return

    from rich.console import Console as RichConsole
    from rich.progress import Progress as Bars

    with Bars(console=RichConsole(stderr=True), transient=True, redirect_stdout=False) as bars:
        bar = bars.add_task("Starting", total=None)
        yield lambda stage, done, total: bars.update(
            bar, description=stage, completed=done, total=total
        )


class Console:
    """Takes the shared options out of a command's arguments."""

    def __init__(self, options: dict[str, Any], *more_forms: str) -> None:
        self._store = store_path(options.pop("store", None))
        self._wait = options.pop("wait", 60)
        output = options.pop("output", None)
        self._output = None if output in (None, "-") else Path(output)
        ending = self._output.suffix.lower()[1:] if self._output else ""
        self.form = options.pop("form", None) or (
            ending if ending in ("csv", "json", "xlsx", *more_forms) else "table"
        )
        # A file is for keeping, so it has every row.
        self.most = None if options.pop("show_all", False) or self._output else _ROWS_SHOWN
        self._fail_on_alert = options.pop("fail_on_alert", False)
        if self.form in ("xlsx", "pdf") and self._output is None:
            raise click.UsageError(f"--format {self.form} needs --output FILE.")
        if self._output and not self._output.absolute().parent.is_dir():
            raise click.ClickException(f"There is no folder {self._output.parent} for --output.")

    def fleet(self) -> Fleet:
        return Fleet(self._store, wait=self._wait)

    @contextmanager
    def working(self) -> Iterator[Fleet]:
        from fleetrisk.cli.allocator import reuse_freed_memory

        reuse_freed_memory()
        with progress() as report:
            yield Fleet(self._store, wait=self._wait, progress=report)

    def show(self, report: Any, lines: Callable[[], list[str]], *, alert: bool = False) -> None:
        if self.form == "table":
            report = "\n".join(lines()).rstrip() + "\n"
        if self.form == "table" and self._output is None:
            click.echo(report, nl=False)
        else:
            from fleetrisk.reports.files import write_file, write_text

            if self._output:
                write_file(report, self.form, self._output)
            else:
                if isinstance(sys.stdout, io.TextIOWrapper):
                    sys.stdout.reconfigure(encoding="utf-8")
                write_text(report, self.form, sys.stdout)
                sys.stdout.flush()
        if alert and self._fail_on_alert:
            click.get_current_context().exit(ALERT)
