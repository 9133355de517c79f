"""A change to the flying that is expected. The past stays as it was flown."""

from collections.abc import Mapping
from dataclasses import dataclass, field


@dataclass(frozen=True)
class Scenario:
    utilisation: float = 1.0
    # The share of all flying that each of these missions is to have.
    missions: Mapping[str, float] = field(default_factory=dict)
