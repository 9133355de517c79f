"""The one function that workers run."""

from collections.abc import Callable

import duckdb

from fleetrisk.assess.context import Context
from fleetrisk.assess.evaluate import evaluate
from fleetrisk.assess.exchange import Inputs, Piece
from fleetrisk.assess.locate import locate
from fleetrisk.assess.meter import meter
from fleetrisk.errors import FleetRiskError
from fleetrisk.version import code_version

STAGES: dict[str, Callable[[Context, int, Inputs], list[Piece]]] = {
    "locate": locate,
    "meter": meter,
    "evaluate": evaluate,
}


def signature() -> str:
    """What must be the same everywhere. DuckDB's hash decides which partition a row is in."""
    return f"fleetrisk {code_version()} on duckdb {duckdb.__version__}"


def run_task(
    expected: str, stage: str, context: Context, bucket: int, inputs: Inputs
) -> list[Piece]:
    # Every task checks, since a worker may join in the middle of a run.
    if signature() != expected:
        raise FleetRiskError(
            f"A worker runs {signature()}, and this is {expected}. Install the same versions"
            " everywhere and restart the workers. Nothing was published."
        )
    return STAGES[stage](context, bucket, inputs)
