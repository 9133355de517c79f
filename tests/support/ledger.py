"""Tiny stores, written out inside tests."""

import subprocess
import sys
from pathlib import Path
from textwrap import dedent

import pytest
from click.testing import CliRunner

from fleetrisk import BatchRefused, Fleet
from fleetrisk.cli import cli

ROOT = Path(__file__).parents[2]
COMMAND = [sys.executable, "-m", "fleetrisk"]

# Life used is flight cycles for a Disc, and twice the hours for a Wheel.
CATALOGUE = """
[[part_type]]
name = "Disc"
part_numbers = ["D", "D2"]
module = "FAN"
life_limit = 10000
risk_limit = 1e-7
hours_per_day = 3
cycles_per_day = 2
[part_type.inspection]
method = "ECI"
soft_time = 1500
hard_time = 4000
exempt_cycles = 100
[[part_type.feature]]
name = "bore"
model = "safe-life"
safe_life = 10000
tests = 5

[[part_type]]
name = "Wheel"
part_numbers = ["W"]
module = "HPT"
life_limit = 20000
risk_limit = 1e-7
per_hour = 2
per_cycle = 0
hours_per_day = 3
cycles_per_day = 2
[part_type.inspection]
method = "ECI"
min_interval = 100
pod = { ECI = 0.9, FPI = 0.6 }
[[part_type.feature]]
name = "rim"
model = "initiation-propagation"
safe_life = 5760
tests = 5
"""
ONE_DISC = """
date,part_number,serial,csn,tsn,engine
2025-01-01,D,S1,1000,2000,E1
"""


def reference(path):
    """A file of the reference material, which is kept outside the project."""
    found = ROOT.parent / "shared" / path
    if not found.exists():
        pytest.skip(f"the reference file {path} is not beside the project")
    return found


def thorough(*values):
    """A case that only `make test-all` runs."""
    return pytest.param(*values, marks=pytest.mark.thorough)


def demo_today(path):
    """The demo without its year of earlier runs."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr("fleetrisk.demo.EARLIER_RUNS", [])
        return Fleet.demo(path)


def close_to(value, **tolerance):
    return pytest.approx(value, **tolerance) if isinstance(value, int | float) else value


def by_serial(table):
    return {row["serial"]: row for row in table.to_pylist()}


def run(*arguments):
    """The command line, in this process. An exception that escapes it fails the test."""
    return CliRunner().invoke(cli, list(map(str, arguments)), catch_exceptions=False)


def run_apart(*arguments, **options):
    return subprocess.run(
        [*COMMAND, *map(str, arguments)], capture_output=True, text=True, timeout=180, **options
    )


class Ledger:
    def __init__(self, folder):
        self.folder = folder
        self.fleet = Fleet(folder / "store")

    def write(self, **texts):
        paths = []
        for name, text in texts.items():
            paths.append(self.folder / (name + (".toml" if "[[" in text else ".csv")))
            paths[-1].write_text(dedent(text).lstrip("\n"), encoding="utf-8")
        return paths

    def ingest(self, options=None, **texts):
        return self.fleet.ingest(self.write(**texts), **(options or {}))

    def start(self, **texts):
        return self.ingest(**{"catalogue": CATALOGUE, "parts": ONE_DISC, **texts})

    def refusal(self, options=None, **texts):
        with pytest.raises(BatchRefused) as refused:
            self.ingest(options, **texts)
        return refused.value.problems

    def assess(self, as_of="2025-12-31", **options):
        self.fleet.assess(as_of, **options)
        return by_serial(self.fleet.parts())

    def findings(self, code):
        return [row for row in self.fleet.check().to_pylist() if row["finding"] == code]
