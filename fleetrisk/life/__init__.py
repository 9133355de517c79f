"""The lifing engineer's methods: a function for each `fleetrisk life` command.

Each takes keywords named as the command's options, gives a dict with the keys of its JSON output,
and draws its chart if `plot` names a file. docs/lifing.md and docs/damage-tolerance.md have the
inputs and assumptions.
"""

from fleetrisk.life.blades import attachments, blade
from fleetrisk.life.calibration import calibrate
from fleetrisk.life.damage_checks import limit_state
from fleetrisk.life.damage_tolerance import damage
from fleetrisk.life.databanks import databank
from fleetrisk.life.detection import pod
from fleetrisk.life.field import fit
from fleetrisk.life.measured_growth import paris
from fleetrisk.life.one_crack import growth
from fleetrisk.life.safe_lives import dysfunction, safe, scatter
from fleetrisk.life.service import hours, intervals
from fleetrisk.life.soft_times import soft_time
from fleetrisk.life.study_files import example

__all__ = [
    "attachments",
    "blade",
    "calibrate",
    "damage",
    "databank",
    "dysfunction",
    "example",
    "fit",
    "growth",
    "hours",
    "intervals",
    "limit_state",
    "paris",
    "pod",
    "safe",
    "scatter",
    "soft_time",
]
