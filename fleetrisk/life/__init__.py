"""The lifing engineer's methods: a function for each `fleetrisk life` command.

Each takes keywords named as the command's options, gives a dict with the keys of its JSON output,
and draws its chart if `plot` names a file. docs/lifing.md has the inputs and assumptions.
"""

from fleetrisk.life.blades import attachments, blade
from fleetrisk.life.databanks import databank
from fleetrisk.life.detection import pod
from fleetrisk.life.field import fit
from fleetrisk.life.safe_lives import dysfunction, safe, scatter
from fleetrisk.life.service import hours, intervals

__all__ = [
    "attachments",
    "blade",
    "databank",
    "dysfunction",
    "fit",
    "hours",
    "intervals",
    "pod",
    "safe",
    "scatter",
]
