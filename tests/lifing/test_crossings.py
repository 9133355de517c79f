"""Expected values: closed forms."""

import numpy as np
import pytest

from fleetrisk.lifing.crossings import Brackets, crossings

ROOTS = np.random.default_rng(0).uniform(0.05, 9.95, 500)


def solved(shape, width=1e-9):
    """Each function is `shape` moved along to one of ROOTS. Also its evaluations, on average."""
    calls, rows = [], np.arange(len(ROOTS))

    def function(at, rows):
        calls.append(len(rows))
        return shape(at - ROOTS[rows])

    low, high = ROOTS * 0, ROOTS * 0 + 10
    given = Brackets(rows, low, high, shape(low - ROOTS), shape(high - ROOTS))
    return crossings(function, given, width), sum(calls) / len(ROOTS)


@pytest.mark.parametrize(
    ("shape", "most_evaluations"),
    [
        (lambda x: 3 * x, 1),
        (lambda x: x - x * x / 25, 2),
        (lambda x: np.logaddexp(x, 4 * x) - np.log(2), 7),
        (lambda x: np.expm1(3 * x), 20),
        (lambda x: np.maximum(x, -0.01), 20),
    ],
)
def test_a_root_is_found_in_few_evaluations(shape, most_evaluations):
    found, evaluations = solved(shape)
    assert found == pytest.approx(ROOTS, abs=1e-5)
    assert evaluations <= most_evaluations


@pytest.mark.parametrize("height", [1e-3, 1, 600])
def test_a_jump_is_never_found_late(height):
    found, _ = solved(lambda x: np.where(x < 0, -1, height), width=1e-4)
    assert ((found <= ROOTS) & (found >= ROOTS - 1e-4)).all()
