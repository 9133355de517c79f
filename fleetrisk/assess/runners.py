"""Running a stage's partitions on Dask's threads in this process."""

import os
from collections.abc import Callable
from typing import Protocol

import dask.threaded

from fleetrisk.assess.context import Context
from fleetrisk.assess.exchange import Exchange
from fleetrisk.assess.tasks import run_task, signature

# Each running partition takes a few hundred megabytes.
_MOST_THREADS = 4


class Runner(Protocol):
    @property
    def width(self) -> int:
        """How many partitions can run at once."""

    def run(
        self,
        stage: str,
        context: Context,
        buckets: int,
        exchange: Exchange,
        tick: Callable[[], None],
    ) -> None:
        """Run every partition of a stage and save its pieces, ticking as each is done."""


class InProcess:
    @property
    def width(self) -> int:
        cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
        return min(cores or 1, _MOST_THREADS)

    def run(
        self,
        stage: str,
        context: Context,
        buckets: int,
        exchange: Exchange,
        tick: Callable[[], None],
    ) -> None:
        def partition(bucket: int) -> None:
            # Loading inside the task keeps only the running partitions in memory.
            exchange.save(
                run_task(signature(), stage, context, bucket, exchange.load(stage, bucket))
            )
            tick()

        graph = {(stage, bucket): (partition, bucket) for bucket in range(buckets)}
        # Leaving the pool waits for its threads, so none writes after a failure.
        with dask.threaded.ContextAwareThreadPoolExecutor(self.width) as pool:
            dask.threaded.get(graph, list(graph), pool=pool)
