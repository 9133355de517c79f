"""Real scheduler and worker processes on loopback, ended by whoever started them."""

import os
import socket
import subprocess
import sys
import time
from functools import cache
from pathlib import Path

import psutil
import pytest

BIN = Path(sys.executable).parent
_OWN_MOUNTS = ["unshare", "--map-root-user", "--mount"]


def free_port():
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return probe.getsockname()[1]


@cache
def can_mount():
    try:
        return subprocess.run([*_OWN_MOUNTS, "true"], capture_output=True).returncode == 0
    except FileNotFoundError:
        return False


def with_empty_disk(folder, command, size="1m"):
    """The command, run where `folder` is an empty disk of that size for it alone."""
    if not can_mount():
        pytest.skip("this machine does not let a process have mounts of its own")
    script = f'mount -t tmpfs -o size={size} none "$0" && exec "$@"'
    return [*_OWN_MOUNTS, "sh", "-c", script, str(folder), *map(str, command)]


def listening(process):
    found = []
    for each in [process, *process.children(recursive=True)]:
        try:
            found += [c.laddr for c in each.net_connections() if c.status == psutil.CONN_LISTEN]
        except psutil.NoSuchProcess:
            continue
    return found


class Processes:
    def __init__(self, folder):
        self._folder, self._started = folder, []

    def __enter__(self):
        return self

    def __exit__(self, *_):
        for process in self._started:
            process.kill()
            process.wait()

    def start(self, command, ready, **environment):
        """Wait until its log has the text `ready`."""
        log = self._folder / f"process-{len(self._started)}.log"
        environment = os.environ | {"PATH": f"{BIN}:{os.environ['PATH']}", **environment}
        with log.open("w") as file:
            process = subprocess.Popen(command, cwd=self._folder, env=environment, stderr=file)
        self._started.append(process)
        deadline = time.monotonic() + 90
        while ready not in log.read_text():
            assert process.poll() is None and time.monotonic() < deadline, log.read_text()
            time.sleep(0.05)
        return process
