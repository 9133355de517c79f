"""The arguments that say where to compute."""

from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING, Any

from fleetrisk.arguments import PathLike, require_at_least
from fleetrisk.errors import FleetRiskError

if TYPE_CHECKING:
    from fleetrisk.compute.runners import Computing


def computing_of(
    *,
    workers: int | None = None,
    scheduler: str | None = None,
    tls_ca: PathLike | None = None,
    tls_cert: PathLike | None = None,
    tls_key: PathLike | None = None,
    allow_plain_tcp: bool = False,
    partitions: int | None = None,
    timeout: float = 30,
) -> Computing:
    from fleetrisk.compute.addresses import Remote
    from fleetrisk.compute.runners import Computing

    require_at_least(1, workers=workers, partitions=partitions, timeout=timeout)
    if workers and scheduler:
        raise FleetRiskError("Give workers or a scheduler, not both.")
    ca, cert, key = (Path(file) if file else None for file in (tls_ca, tls_cert, tls_key))
    where = Remote(scheduler, ca, cert, key, allow_plain_tcp) if scheduler else workers
    return Computing(where, partitions, timeout)


def taken_from(arguments: dict[str, Any]) -> Computing:
    """Removes those that it takes."""
    names = computing_of.__kwdefaults__ or {}
    return computing_of(**{name: arguments.pop(name) for name in names if name in arguments})
