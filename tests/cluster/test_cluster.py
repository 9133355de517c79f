"""Against real `dask scheduler` and `dask worker` processes. Expected: the run made in process."""

import shutil
import signal
import socket
from pathlib import Path

import psutil
import pytest

from benchmarks import simulated_fleet
from benchmarks.simulated_fleet import AS_OF
from fleetrisk import Fleet, FleetRiskError
from fleetrisk.compute.addresses import Remote
from tests.support.ledger import ROOT, run_apart, thorough
from tests.support.processes import Processes, free_port, listening, with_empty_disk

LOOPBACK_ONLY = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]


def everything(fleet):
    tables = [fleet.parts(), fleet.due(1000), fleet.near_limit(), fleet.check()]
    return [
        t.to_pylist() if hasattr(t, "schema") else t for t in (*tables, *fleet.fleet().values())
    ]


@pytest.fixture(scope="module")
def original(shared_ledger):
    simulated_fleet.write_fleet(shared_ledger.folder / "files", 40)
    shared_ledger.fleet.ingest(shared_ledger.folder / "files")
    shared_ledger.fleet.assess(AS_OF, partitions=1)
    return shared_ledger.fleet


@pytest.fixture
def store(original, tmp_path):
    return shutil.copytree(original.path, tmp_path / "store")


@pytest.fixture
def processes(tmp_path):
    with Processes(tmp_path) as started:
        yield started


@pytest.fixture
def scheduler(processes):
    port = free_port()
    process = processes.start(
        ["dask", "scheduler", "--port", str(port), *LOOPBACK_ONLY], "Scheduler at"
    )
    return process, f"tcp://127.0.0.1:{port}"


def worker(address):
    return ["dask", "worker", address, "--nthreads", "1", "--no-nanny", *LOOPBACK_ONLY]


def on_first(stage, act):
    """A progress callback that acts once, when a stage has finished its first partition."""
    return lambda name, done, total: (name, done) == (stage, 1) and act()


def fails_and_publishes_nothing(store, message, progress=None, **options):
    before = Fleet(store).parts()
    with pytest.raises(FleetRiskError, match=message):
        Fleet(store, progress=progress).assess(AS_OF, **options)
    assert [path.name for path in (store / "runs").iterdir()] == ["000001"]
    assert Fleet(store).parts() == before


@pytest.mark.thorough
def test_own_workers_listen_on_loopback_and_agree_bit_for_bit(original, store):
    before, during = set(listening(psutil.Process())), set()
    watch = on_first("Replaying usage", lambda: during.update(listening(psutil.Process())))
    Fleet(store, progress=watch).assess(AS_OF, workers=2, partitions=3)
    assert len(during - before) >= 3
    assert {address.ip for address in during - before} == {"127.0.0.1"}
    assert set(listening(psutil.Process())) == before
    assert everything(Fleet(store)) == everything(original)


@pytest.mark.thorough
def test_workers_need_no_sight_of_the_store(original, store, processes, scheduler):
    blind = processes.start(with_empty_disk(store, worker(scheduler[1])), "Registered to")
    assert not list((Path(f"/proc/{blind.pid}/root") / store.relative_to("/")).iterdir())
    result = run_apart("assess", "--as-of", AS_OF, "--store", store, "--scheduler", scheduler[1])
    assert result.returncode == 0, result.stderr
    assert everything(Fleet(store)) == everything(original)


@pytest.mark.thorough
def test_a_worker_killed_in_mid_run_costs_only_time(original, store, processes, scheduler):
    doomed, _ = (processes.start(worker(scheduler[1]), "Registered to") for _ in range(2))
    fleet = Fleet(store, progress=on_first("Replaying usage", doomed.kill))
    assert fleet.assess(AS_OF, scheduler=scheduler[1], partitions=4)["run"] == 2
    assert doomed.wait(1) == -signal.SIGKILL
    assert everything(fleet) == everything(original)


@pytest.mark.parametrize(
    ("victim", "blow", "message"),
    [
        ("scheduler", signal.SIGKILL, "was lost"),
        thorough("scheduler", signal.SIGSTOP, "was lost"),
        thorough("worker", signal.SIGKILL, "no workers for 3 s"),
    ],
)
@pytest.mark.thorough
def test_losing_the_scheduler_or_every_worker(store, processes, scheduler, victim, blow, message):
    started = {
        "scheduler": scheduler[0],
        "worker": processes.start(worker(scheduler[1]), "Registered to"),
    }
    strike = on_first("Tracing parts", lambda: started[victim].send_signal(blow))
    fails_and_publishes_nothing(
        store, message, strike, scheduler=scheduler[1], partitions=4, timeout=3
    )


@pytest.mark.thorough
def test_no_workers_and_then_one_with_other_code(store, processes, scheduler, tmp_path):
    fails_and_publishes_nothing(store, "no workers for 2 s", scheduler=scheduler[1], timeout=2)

    other = shutil.copytree(ROOT / "fleetrisk", tmp_path / "other/fleetrisk")
    with (other / "lifing/weibull.py").open("a") as file:
        file.write("# edited\n")
    processes.start(worker(scheduler[1]), "Registered to", PYTHONPATH=str(other.parent))
    fails_and_publishes_nothing(store, "A worker runs fleetrisk", scheduler=scheduler[1])


@pytest.mark.thorough
def test_an_unreachable_scheduler(store):
    with socket.socket() as silent:
        silent.bind(("127.0.0.1", 0))
        address = f"127.0.0.1:{silent.getsockname()[1]}"
        result = run_apart("assess", "--store", store, "--scheduler", address, "--timeout", 1)
    assert result.returncode == 1
    assert f"No scheduler answered at tcp://{address} within 1 s" in result.stderr
    assert "Traceback" not in result.stderr


@pytest.mark.parametrize(
    ("address", "message"),
    [
        ("tcp://scheduler.invalid:8786", "--allow-plain-tcp"),
        ("127.0.0.1.invalid:8786", "--allow-plain-tcp"),
        ("tls://scheduler.invalid:8786", "--tls-ca is not given"),
        ("ws://127.0.0.1:8786", "not a scheduler's address"),
        ("127.0.0.1", "not a scheduler's address"),
    ],
)
def test_unsafe_addresses_are_refused_from_their_text(address, message):
    with pytest.raises(FleetRiskError, match=message):
        Remote(address).checked_address()


def test_plain_tcp_is_for_loopback_or_by_request():
    assert Remote("[::1]:8786").checked_address() == "tcp://[::1]:8786"
    assert (
        Remote("a.invalid:8786", allow_plain_tcp=True).checked_address() == "tcp://a.invalid:8786"
    )
