"""Other roads to a study's answer: Monte Carlo, FOSM and FORM."""

from __future__ import annotations

import math
from collections.abc import Callable
from functools import partial
from typing import TYPE_CHECKING, Annotated

import numpy as np
from pydantic import Field
from scipy.special import ndtri

from fleetrisk.arrays import Floats
from fleetrisk.life.common import Result, checked
from fleetrisk.lifing.damage import monte_carlo, reliability, variations
from fleetrisk.lifing.damage.integration import INSPECTED
from fleetrisk.lifing.damage.problem import Problem
from fleetrisk.lifing.flying import chance_of
from fleetrisk.model.study.inputs import LimitState, RandomInput
from fleetrisk.model.study.solved import Solved

if TYPE_CHECKING:
    from fleetrisk.compute.runners import Computing

# Fewer samples than this take less time than sharing them out.
_SAMPLES_PER_TASK = 50_000
# AC 33.70-2, Appendix 1, 3e(1).
_FEWEST_FRACTURES = 100
# Chance alone passes this many standard errors once in a thousand runs.
_DISAGREEMENT = 3.3


def _simulated(problem: Problem, seed: int, blocks: list[monte_carlo.Block]) -> list[Floats]:
    return [monte_carlo.simulate(problem, seed, block) for block in blocks]


def by_monte_carlo(
    solved: Solved, samples: int, seed: int, confidence: float, computing: Computing
) -> tuple[list[Result], list[str]]:
    problem, rows, warnings = solved.problem, [], []
    counted = [solved.counted(case) for case in range(1 + problem.is_inspected)]
    places = np.flatnonzero(np.any(counted, axis=0)).tolist()
    blocks = monte_carlo.blocks({n: solved.at_end[n].sum() for n in places}, samples)
    if computing.where is None and samples <= _SAMPLES_PER_TASK:
        sums = _simulated(problem, seed, blocks)
    else:
        from fleetrisk.compute.runners import each_of

        with computing.runner() as runner:
            count = computing.partitions or max(samples // _SAMPLES_PER_TASK, runner.width)
            size = math.ceil(len(blocks) / count)
            groups = [blocks[start : start + size] for start in range(0, len(blocks), size)]
            done = each_of(runner, [partial(_simulated, problem, seed, group) for group in groups])
        sums = [each for group in done for each in group]

    for case, (label, chosen) in enumerate(
        zip(("uninspected", "inspected"), counted, strict=False)
    ):
        own = [pair for pair in zip(blocks, sums, strict=True) if chosen[pair[0].place]]
        found = monte_carlo.estimate(own, confidence)
        fractures = int(found.fractures[case])
        risk, low, high = chance_of(np.array([found.expected, found.low, found.high])[:, case])
        integrated = float(chance_of(problem.total(solved.at_end))[case])
        error = math.log(high / risk) / ndtri((1 + confidence) / 2)
        agrees = abs(math.log(risk / integrated)) <= _DISAGREEMENT * error + problem.tolerance
        figures = {
            "risk": float(risk),
            "low": float(low),
            "high": float(high),
            "agrees": bool(agrees),
        }
        rows.append(
            {"case": label, "integrated": integrated}
            | (figures if fractures else dict.fromkeys(figures))
            | {"confidence": confidence, "samples": sum(block.samples for block, _ in own)}
            | {"fractures": fractures, "seed": seed}
        )
        if fractures < _FEWEST_FRACTURES:
            warnings.append(
                f"Only {fractures} {label} samples fractured, too few for a check. Use more."
            )
        elif not agrees:
            warnings.append(
                f"Monte Carlo gives {risk:.2e} {label}, and integration {integrated:.2e}. Rely on"
                " neither until they agree: lower the tolerance, or divide the zones."
            )
    return rows, warnings


@checked
def limit_state(
    margin: Callable[..., float], inputs: Annotated[dict[str, RandomInput], Field(min_length=1)]
) -> Result:
    """The chance that `margin` is negative, by FOSM and by FORM.

    It is called with a keyword for each of `inputs`, which are independent. Each input is a mapping
    of `distribution` (normal or lognormal), `mean` and `deviation`.
    """
    variables = [
        reliability.Variable(each.distribution == "lognormal", each.mean, each.deviation)
        for each in inputs.values()
    ]

    def at(values: Floats) -> float:
        return float(margin(**dict(zip(inputs, values.tolist(), strict=True))))

    found = {"fosm": reliability.fosm(at, variables), "form": reliability.form(at, variables)}
    fosm, form = found.values()
    return {
        "limit_state": [
            {
                "method": name.upper(),
                "index": each and each.index,
                "probability": each and each.probability,
            }
            for name, each in found.items()
        ],
        "limit_state_inputs": [
            {
                "input": name,
                "mean": each.mean,
                "fosm_importance": fosm and float(fosm.importance[place]),
                "form_importance": form and float(form.importance[place]),
                "design_point": form and float(form.point[place]),
            }
            for place, (name, each) in enumerate(inputs.items())
        ],
        "warnings": [
            f"{name.upper()} found no way to failure from these inputs, so it gives no figure."
            " That does not show that there is none."
            for name, each in found.items()
            if each is None
        ],
    }


def of_one_crack(solved: Solved, state: LimitState) -> tuple[Result, list[str]]:
    names = [place.name for place in solved.problem.places]
    place = names.index(state.place) if state.place else int(solved.at_end[:, INSPECTED].argmax())
    margin = variations.crack_margin(solved.problem, place)

    def in_units(initial_size: float, **multiples: float) -> float:
        return margin(initial_size * solved.units.length, multiples)

    result = limit_state(in_units, state.inputs)
    result["limit_state"] = [{"place": names[place]} | row for row in result["limit_state"]]
    return result, result.pop("warnings")
