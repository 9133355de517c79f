"""What the web pages and the daily summary share. Templates escape every value."""

import datetime as dt
from collections.abc import Callable, Collection, Sequence

from jinja2 import ChoiceLoader, Environment, PackageLoader, StrictUndefined

from fleetrisk.arguments import DUE_DAYS, NEAR_LIMIT_DAYS
from fleetrisk.errors import counted
from fleetrisk.reports import columns, text
from fleetrisk.reports.document import DISCLAIMER
from fleetrisk.reports.text import Field, Row

_MOST_MAILED_ROWS = 200


def environment(*packages: str) -> Environment:
    """For the templates of these packages, which may use those of this one."""
    made = Environment(
        loader=ChoiceLoader([PackageLoader(name) for name in (*packages, "fleetrisk.reports")]),
        autoescape=True,
        undefined=StrictUndefined,
        lstrip_blocks=True,
        auto_reload=False,
        finalize=_plain,
    )
    styles: tuple[Callable[..., object], ...] = (
        text.amount,
        text.chance,
        text.margin,
        text.percent,
        text.rate,
        text.risk,
        text.risk_if_known,
        text.source,
        text.status_word,
        text.utc,
        text.whole,
        counted,
    )
    made.filters.update({style.__name__: style for style in styles})
    made.globals.update(
        DISCLAIMER=DISCLAIMER,
        columns=columns,
        cautions=cautions,
        concerning=concerning,
        in_use=_in_use,
        links=None,
    )
    return made


def _plain(value: object) -> object:
    """A control character in users' text could reverse the figures that follow it."""
    return text.printable(value) if type(value) is str else value


def _in_use(fields: Sequence[Field], rows: Sequence[Row]) -> list[Field]:
    """Without the columns that apply to no row."""
    if columns.BAND in fields and not any(row["band"] for row in rows):
        fields = [field for field in fields if field is not columns.BAND]
    return [field for field in fields if any(field.cell(r) not in ("", text.NONE) for r in rows)]


def cautions(run: Row, warnings: Sequence[str] | None = None) -> list[tuple[str, str]]:
    """A heading and a sentence for each thing that a reader must know before trusting a run.

    `warnings` stand in place of the run's own, where a page shows only some.
    """
    found = []
    if run["stale"]:
        since = f"Records have arrived since this run, which has batches up to {run['last_batch']}."
        found.append(("Out of date", f"{since} These figures lack them."))
    age = (dt.date.today() - run["as_of"]).days
    # A job that ran yesterday is not late yet, and a simulated fleet has no today.
    if age > 1 and not run["simulated"]:
        when = f"These figures are for {run['as_of']}, {age:,} days ago."
        found.append(("Old figures", f"{when} Parts have flown on since, and may be past a limit."))
    elif age < -1 and not run["simulated"]:
        when = f"These figures are for {run['as_of']}, which is still to come."
        found.append(("Future date", f"{when} They lack the flying between now and then."))
    return found + [("Warning", w) for w in (run["warnings"] if warnings is None else warnings)]


def concerning(warnings: Sequence[Row], part_types: Collection[str] | None) -> list[str]:
    """Those that name one of these part types. With None, those that name any."""
    return [
        each["detail"]
        for each in warnings
        if any(part_types is None or name in part_types for name in each["part_types"])
    ]


def summary(run: Row, reports: Row, previous: Row | None) -> str:
    """The daily job's reports as one file that needs nothing else to be read."""
    template = environment().get_template("summary.html")
    return template.render(
        {name.replace("-", "_"): report for name, report in reports.items()},
        run=run,
        previous=previous,
        due_days=DUE_DAYS,
        near_limit_days=NEAR_LIMIT_DAYS,
        most=_MOST_MAILED_ROWS,
    )
