"""What every group of `Fleet`'s methods stands on."""

from __future__ import annotations

import os
from collections.abc import Callable
from contextlib import suppress
from functools import wraps
from pathlib import Path
from typing import Any, ParamSpec, TypeVar

import duckdb

from fleetrisk.arguments import PathLike, require_at_least
from fleetrisk.errors import FleetRiskError
from fleetrisk.progress import Progress, silent
from fleetrisk.runs.results import Names, Results
from fleetrisk.store.folder import StoreDamaged, StoreFolder, log
from fleetrisk.store.runs import Run, damage_in_run, describe, find_run, run_numbers

_Arguments = ParamSpec("_Arguments")
_Result = TypeVar("_Result")


def explained(method: Callable[_Arguments, _Result]) -> Callable[_Arguments, _Result]:
    """Faults of the disk and the database reach the caller as one kind of error."""

    @wraps(method)
    def guarded(*args: _Arguments.args, **kwargs: _Arguments.kwargs) -> _Result:
        try:
            return method(*args, **kwargs)
        except FleetRiskError:
            raise
        except Exception as error:
            # Damage that the quick check of a run missed can surface as any kind of error.
            if damage := _damage_in_run_read(method, args, kwargs):
                raise damage from error
            if not isinstance(error, OSError | duckdb.Error):
                raise
            raise FleetRiskError(
                f"{method.__name__.replace('_', '-')} failed: {str(error).splitlines()[0]}. Check"
                " the disk's free space and permissions, then try again; earlier batches and runs"
                " were not changed."
            ) from error

    return guarded


def _damage_in_run_read(
    method: Callable[..., object], args: tuple[Any, ...], kwargs: dict[str, Any]
) -> StoreDamaged | None:
    """For a method that takes `run`."""
    import inspect

    with suppress(TypeError, OSError):
        call = inspect.signature(method).bind(*args, **kwargs)
        call.apply_defaults()
        if "run" in call.arguments:
            folder, asked = call.arguments["self"]._folder, call.arguments["run"]
            for number in run_numbers(folder)[-1:] if asked is None else [asked]:
                return damage_in_run(folder, number)
    return None


class OnStore:
    def __init__(
        self, path: PathLike | None = None, *, wait: float = 60, progress: Progress | None = None
    ) -> None:
        require_at_least(0, wait=wait)
        place = Path(path or os.environ.get("FLEETRISK_STORE") or "fleet-store")
        self._folder = StoreFolder(place, wait)
        self._progress = progress or silent

    @property
    def path(self) -> Path:
        return self._folder.path

    def _run(self, run: int | None) -> Run:
        """With its warnings logged."""
        found = find_run(self._folder, run)
        warned(describe(self._folder, found))
        return found

    def _results(self, run: int | None, *filters: Names) -> Results:
        return Results(self._run(run), *filters)


def warned(summary: dict[str, Any]) -> dict[str, Any]:
    for warning in summary["warnings"]:
        log.warning(warning)
    return summary
