"""One simulated fleet with its store, and the floor that work on it is measured against."""

import json
import shutil
import sys

from benchmarks import simulated_fleet
from benchmarks.measure import FLEETRISK, cost_of
from benchmarks.simulated_fleet import AS_OF, DAYS


def step(*arguments):
    cost = cost_of(sys.executable, "-m", "benchmarks.steps", *arguments)
    return json.loads(cost.output), cost


class Programme:
    def __init__(self, folder, engines, repeats=1, days=DAYS):
        self.folder, self.engines, self.store = folder, engines, folder / "store"
        self.usage, self.repeats = folder / "usage.csv", repeats
        simulated_fleet.write_fleet(folder, engines, days)
        self.base = cost_of(FLEETRISK, "ingest", folder / "base", "--store", folder / "base-store")

    def run(self, *arguments):
        return cost_of(FLEETRISK, *arguments, "--store", self.store)

    def ingest(self):
        shutil.rmtree(self.store, ignore_errors=True)
        shutil.copytree(self.folder / "base-store", self.store)
        return self.run("ingest", self.usage)

    def assess(self):
        return self.run("assess", "--as-of", AS_OF)

    def assess_afresh(self):
        """With no earlier run whose partitions could serve again."""
        shutil.rmtree(self.store / "runs", ignore_errors=True)
        return self.assess()

    def beside_floor(self, work):
        """The floor is taken just before each repeat, since a shared machine's speed drifts."""
        pairs = [(step("floor", self.usage)[0], work()) for _ in range(self.repeats)]
        return sorted(pairs, key=lambda pair: pair[1].seconds / pair[0])[self.repeats // 2]
