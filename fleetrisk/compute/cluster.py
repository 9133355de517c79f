"""Running on worker processes: our own, or a Dask scheduler's."""

import logging
import tempfile
import threading
import time
import uuid
from collections.abc import Iterator, Sequence
from concurrent.futures import CancelledError
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from typing import Any

import dask
from dask.task_spec import Task, TaskRef
from dask.tokenize import normalize_token
from distributed import Client, Future, KilledWorker, LocalCluster, Security

from fleetrisk.compute.addresses import Remote
from fleetrisk.compute.runners import Done, Graph, Key, checked, signature
from fleetrisk.errors import FleetRiskError

_NOTHING_PUBLISHED = "Nothing was published; the last run still stands."
_SETTINGS = {
    # The graph carries the records, so that a task can be run again if its worker dies.
    "distributed.admin.large-graph-warning-threshold": "10GB",
    "distributed.admin.system-monitor.gil.enabled": False,
    # At their defaults, these two checks take a twentieth of a core from an idle scheduler.
    "distributed.admin.tick.interval": "500ms",
    "distributed.admin.system-monitor.interval": "5s",
    "distributed.worker.profile.enabled": False,
    # Dask's default has every large array asked of the system afresh, which doubles its cost.
    "distributed.nanny.pre-spawn-environ.MALLOC_TRIM_THRESHOLD_": None,
}


class _Tasks(dict[Key, Any]):
    """A graph whose keys are its own, so that Dask need not hash the records in it for a name."""


normalize_token.register(_Tasks, list)


class Cluster:
    def __init__(self, client: Client, address: str, timeout: float) -> None:
        self._client, self._address, self._timeout = client, address, timeout
        self.width = self._await_workers()

    def _threads(self) -> int:
        client = self._client
        try:
            if client.status != "running" or client.scheduler is None:
                raise OSError
            cores: Any = client.sync(client.scheduler.ncores, callback_timeout=self._timeout)
        except (OSError, CancelledError):
            raise self._lost() from None
        return int(sum(cores.values()))

    def _lost(self) -> FleetRiskError:
        return FleetRiskError(f"The scheduler at {self._address} was lost. {_NOTHING_PUBLISHED}")

    def _await_workers(self) -> int:
        deadline = time.monotonic() + self._timeout
        while not (threads := self._threads()):
            if time.monotonic() > deadline:
                raise FleetRiskError(
                    f"The scheduler at {self._address} has had no workers for {self._timeout:g} s."
                    f" Start some with 'dask worker'. {_NOTHING_PUBLISHED}"
                )
            time.sleep(0.1)
        return threads

    def file(self, path: Path) -> bytes:
        """Workers share no files with this process."""
        return path.read_bytes()

    def run(self, graph: Graph, wanted: Sequence[Key], done: Done) -> None:
        """Results stay on the workers, and Dask moves them, or makes again any that is lost."""
        name, kept = uuid.uuid4().hex, set(wanted)
        # Another run on this scheduler must not take our results for its own.
        keys = {key: (f"{key[0]}-{name}", *key[1:]) for key in graph}
        renamed = _Tasks({own: graph[key].substitute(keys, key=own) for key, own in keys.items()})
        watched = [key for key in graph if getattr(graph[key], "func", None) is checked]
        # Waiting for a task's own result would keep that result on its worker.
        for key in set(watched) - kept:
            told = (f"done-{keys[key][0]}", *key[1:])
            renamed[told], keys[key] = Task(told, id, TaskRef(keys[key])), told
        with self._translating():
            futures = self._client.get(renamed, [keys[key] for key in watched], sync=False)
        running: dict[Future[Any], Key] = dict(zip(futures, watched, strict=True))
        some_done = threading.Event()
        for future in futures:
            future.add_done_callback(lambda _: some_done.set())
        while running:
            some_done.wait(timeout=1)
            some_done.clear()
            self._await_workers()
            for future in [each for each in running if each.done()]:
                try:
                    with self._translating():
                        result = future.result(timeout=self._timeout)
                except TimeoutError:
                    # Its worker died with the result; the scheduler is computing it again.
                    continue
                future.release()
                key = running.pop(future)
                done(key, result if key in kept else None)

    @contextmanager
    def _translating(self) -> Iterator[None]:
        try:
            yield
        except (FleetRiskError, TimeoutError):
            raise
        except KilledWorker:
            raise FleetRiskError(
                "Several workers died on one partition, most likely for want of memory. Give each"
                f" worker more, or use more --partitions. {_NOTHING_PUBLISHED}"
            ) from None
        except (Exception, CancelledError) as error:
            self._threads()
            raise FleetRiskError(
                f"The cluster could not run a task ({type(error).__name__}: {error}). The scheduler"
                f" and every worker need {signature()}. {_NOTHING_PUBLISHED}"
            ) from error


@contextmanager
def connect(where: int | Remote, timeout: float) -> Iterator[Cluster]:
    """To this many worker processes of our own, or to a running scheduler."""
    with ExitStack() as stack:
        stack.enter_context(dask.config.set(_SETTINGS))
        stack.enter_context(_quiet("distributed", "distributed.client", "tornado"))
        if isinstance(where, int):
            folder = stack.enter_context(tempfile.TemporaryDirectory(ignore_cleanup_errors=True))
            local = stack.enter_context(_start_workers(where, folder))
            address, security = local.scheduler_address, None
        else:
            address, security = where.checked_address(), _security(where)
        try:
            client = Client(
                address,
                security=security,
                timeout=timeout,
                set_as_default=False,
                direct_to_workers=isinstance(where, int),
            )
        except Exception as error:
            tls = (
                " Check that its certificate and yours come from one authority." if security else ""
            )
            raise FleetRiskError(
                f"No scheduler answered at {address} within {timeout:g} s"
                f" ({error.__cause__ or error}).{tls} {_NOTHING_PUBLISHED}"
            ) from None
        stack.callback(_close, client)
        yield Cluster(client, address, timeout)


def _start_workers(count: int, folder: str) -> LocalCluster:
    try:
        # Without a port of their own, the status pages would listen on every interface.
        return LocalCluster(
            n_workers=count,
            threads_per_worker=1,
            processes=True,
            host="127.0.0.1",
            scheduler_port=0,
            dashboard_address="127.0.0.1:0",
            worker_dashboard_address="127.0.0.1:0",
            scheduler_kwargs={"dashboard": False},
            local_directory=folder,
            memory_limit=0,
            silence_logs=logging.CRITICAL,
        )
    except RuntimeError as error:
        raise FleetRiskError(
            f"The workers did not start ({error}). In a script, call assess under"
            " 'if __name__ == \"__main__\":'."
        ) from error


def _security(remote: Remote) -> Security | None:
    if not remote.uses_tls:
        return None
    return Security(
        tls_ca_file=str(remote.tls_ca),
        tls_client_cert=str(remote.tls_cert),
        tls_client_key=str(remote.tls_key),
        require_encryption=True,
    )


def _close(client: Client) -> None:
    with suppress(Exception):
        client.close(timeout=2)


@contextmanager
def _quiet(*names: str) -> Iterator[None]:
    """Dask logs tracebacks for faults that are reported here in a sentence."""
    levels = {logging.getLogger(name): logging.getLogger(name).level for name in names}
    try:
        for logger in levels:
            logger.setLevel(logging.CRITICAL + 1)
        yield
    finally:
        for logger, level in levels.items():
            logger.setLevel(level)
