"""The quick ways to order and look up. Expected values: NumPy's general ways."""

import numpy as np
import pytest

from fleetrisk.arrays import in_order, stepped
from fleetrisk.history.flights import _in_order


@pytest.mark.parametrize("seed", range(20))
def test_the_quick_ways_agree_with_the_general_ones(seed):
    chance = np.random.default_rng(seed)
    first, second = chance.integers(0, 8, (2, seed * 3))
    third = chance.choice([0.5, 2, np.nan], len(first))
    for keys in ((first, second, third), (first, np.sort(second), np.sort(third))):
        assert in_order(*keys).tolist() == np.lexsort(keys[::-1]).tolist()

    steps = np.append(0, np.sort(chance.integers(0, 8, 6)))
    for keys in (first, np.sort(first)):
        expected = [max(place for place, step in enumerate(steps) if step <= k) for k in keys]
        assert stepped(steps, np.arange(len(steps)), keys).tolist() == expected


@pytest.mark.parametrize(("engines", "seconds"), [(5, 9), (60_000, 2**34)])
def test_flights_are_ordered_whether_or_not_their_keys_can_be_packed(engines, seconds):
    chance = np.random.default_rng(0)
    engine, moment = chance.integers(-1, engines, 70_000), chance.integers(0, seconds, 70_000)
    expected = np.lexsort((moment, engine))
    assert (_in_order(engine, moment) == expected[engine[expected] >= 0]).all()
