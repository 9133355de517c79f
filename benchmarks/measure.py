"""Whole commands, timed, with the peak memory of their largest process."""

import os
import subprocess
import sys
import tempfile
from dataclasses import dataclass
from pathlib import Path

FLEETRISK = str(Path(sys.executable).with_name("fleetrisk"))
# A child starts with its parent's peak memory, so a small process of its own launches each one.
_LAUNCHER = """
import resource, subprocess, sys, time
start = time.perf_counter()
subprocess.run(sys.argv[2:], check=True)
seconds = time.perf_counter() - start
peak = resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss
open(sys.argv[1], "w").write(f"{seconds} {peak * (1 if sys.platform == 'darwin' else 1024)}")
"""


@dataclass(frozen=True)
class Cost:
    seconds: float
    peak_bytes: int
    output: str


def cost_of(*command):
    # Writing back what the last step left would be charged to this one.
    os.sync()
    with tempfile.NamedTemporaryFile() as figures:
        launch = [sys.executable, "-c", _LAUNCHER, figures.name, *map(str, command)]
        result = subprocess.run(launch, capture_output=True, text=True)
        if result.returncode:
            sys.exit(result.stderr)
        seconds, peak = figures.read().split()
    return Cost(float(seconds), int(peak), result.stdout)


def median_of(costs):
    ordered = sorted(costs, key=lambda cost: cost.seconds)
    return ordered[len(ordered) // 2]
