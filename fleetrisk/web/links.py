"""Addresses. Names go in the query, where a slash, a space or a dot means nothing to a router."""

from urllib.parse import urlencode

from flask import g, request

from fleetrisk.reports.text import Row


def earlier_run() -> int | None:
    """The run that is shown, unless it is the latest."""
    return g.run["run"] if "run" in g and g.run["run"] < g.state["runs"][-1] else None


def to(path: str, /, **query: object) -> str:
    """A reader of an earlier run stays in that run."""
    query.setdefault("run", earlier_run())
    given = {name: value for name, value in query.items() if value not in (None, "", [])}
    return f"{path}?{urlencode(given, doseq=True)}" if given else path


def here(**changes: object) -> str:
    kept = {name: list(filter(None, values)) for name, values in request.args.lists()}
    return to(request.path, **(kept | changes))


def pinned(**changes: object) -> str:
    """The next page, or a download, is of the run on the screen even if another has come since."""
    return here(run=g.run["run"] if "run" in g else None, **changes)


def part(row: Row) -> str:
    return to("/part", serial=row["serial"], part_number=row["part_number"])


def engine(name: str) -> str:
    return to("/engine", engine=name)


def part_type(name: str) -> str:
    return to("/part-type", part_type=name)


class Sorting:
    """For a table's headings: a click sorts by the column, and another reverses it."""

    def state(self, key: str) -> str | None:
        return {key: "ascending", f"-{key}": "descending"}.get(request.args.get("sort", ""))

    def link(self, key: str) -> str:
        return here(sort=f"-{key}" if self.state(key) == "ascending" else key, page=None)
