"""What a change to the records does, from a run with it and one without."""

from typing import Any

from fleetrisk.arguments import DUE_DAYS
from fleetrisk.runs.results import Results
from fleetrisk.sql import Scripts
from fleetrisk.store.runs import Run

SQL = Scripts(__file__, "effect.sql")


def effect(before: Run | None, after: Run) -> dict[str, Any]:
    """The `parts` that stand differently, and the `findings` that are raised or settled."""
    with Results(after) as results:
        now = _standing(results)
        was = {name: table.slice(0, 0) for name, table in now.items()}
        if before:
            with Results(before) as earlier:
                was = _standing(earlier)
        for name in now:
            results.attach(**{f"{name}_now": now[name], f"{name}_before": was[name]})
        return {"as_of": results.as_of, **{name: results.table(SQL[name]) for name in now}}


def _standing(results: Results) -> dict[str, Any]:
    results.attach(due_list=results.due(DUE_DAYS))
    return {"parts": results.table(SQL["standing"]), "findings": results.check()}
