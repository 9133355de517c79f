"""Where work runs, and Dask's threads in this process."""

import os
from collections.abc import Callable, Mapping, Sequence
from contextlib import AbstractContextManager, nullcontext
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Protocol, TypeVar

import dask.threaded
import duckdb
from dask.system import CPU_COUNT
from dask.task_spec import Task

from fleetrisk.compute.addresses import Remote
from fleetrisk.errors import FleetRiskError
from fleetrisk.version import code_version

# What a running partition may take.
_BYTES_A_THREAD = 600 * 2**20
Result = TypeVar("Result")
# The name of a stage, and the numbers of a partition.
Key = tuple[Any, ...]
Graph = Mapping[Key, Any]
# Called with each watched task's key, and its result if that is wanted here.
Done = Callable[[Any, Any], None]


class Runner(Protocol):
    @property
    def width(self) -> int:
        """How many partitions can run at once."""

    def file(self, path: Path) -> Path | bytes:
        """A file, as a task can read it."""

    def run(self, graph: Graph, wanted: Sequence[Key], done: Done) -> None:
        """Results that are not `wanted` stay where they were made, and `done` is given None."""


def signature() -> str:
    """What must be the same everywhere. DuckDB's hash decides which partition a row is in."""
    return f"fleetrisk {code_version()} on duckdb {duckdb.__version__}"


def checked(expected: str, work: Callable[..., Result], *arguments: Any) -> Result:
    """Every task checks, since a worker may join in the middle of a run."""
    if signature() != expected:
        raise FleetRiskError(
            f"A worker runs {signature()}, and this is {expected}. Install the same versions"
            " everywhere and restart the workers. Nothing was published."
        )
    return work(*arguments)


def task(key: Any, work: Callable[..., Any], *arguments: Any) -> dict[Key, Any]:
    return {key: Task(key, checked, signature(), work, *arguments)}


def each_of(runner: Runner, jobs: Sequence[Callable[[], Result]]) -> list[Result]:
    """For work that is no part of an assessment. The results come in the jobs' order."""
    graph = {k: t for number, job in enumerate(jobs) for k, t in task(("job", number), job).items()}
    results: dict[Key, Result] = {}
    runner.run(graph, list(graph), results.__setitem__)
    return [results[key] for key in graph]


class InProcess:
    @property
    def width(self) -> int:
        """Every core, as far as memory allows."""
        from psutil import virtual_memory

        cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else CPU_COUNT
        return max(min(cores, CPU_COUNT, virtual_memory().available // _BYTES_A_THREAD), 1)

    def file(self, path: Path) -> Path:
        return path

    def run(self, graph: Graph, wanted: Sequence[Key], done: Done) -> None:
        kept = set(wanted)

        def finished(key: Key, result: Any, *_: Any) -> None:
            done(key, result if key in kept else None)

        # Each result is handed over as it comes, and is then let go.
        ends = {
            ("end", n): Task(("end", n), _nothing, graph[k].ref()) for n, k in enumerate(wanted)
        }
        watching = [(None, None, None, finished, None)]
        # Leaving the pool waits for its threads, so none writes after a failure.
        with dask.threaded.ContextAwareThreadPoolExecutor(self.width) as pool:
            dask.threaded.get({**graph, **ends}, list(ends), pool=pool, callbacks=watching)


def _nothing(_: object) -> None:
    return None


@dataclass(frozen=True)
class Computing:
    """Where the partitions run: here, on this many worker processes, or on a scheduler's."""

    where: int | Remote | None = None
    partitions: int | None = None
    timeout: float = 30.0

    def runner(self) -> AbstractContextManager[Runner]:
        if self.where is None:
            return nullcontext(InProcess())
        from fleetrisk.compute.cluster import connect

        return connect(self.where, self.timeout)
