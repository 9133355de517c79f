"""Risk tracking and inspection planning for life-limited aero-engine parts.

The names here and in `fleetrisk.life` are the public interface. Other submodules may change.
"""

from fleetrisk.api import Fleet
from fleetrisk.errors import BatchRefused, FleetRiskError, Problem
from fleetrisk.version import RELEASE as __version__

__all__ = ["BatchRefused", "Fleet", "FleetRiskError", "Problem", "__version__"]
