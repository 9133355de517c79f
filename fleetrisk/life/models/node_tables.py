"""A plain table of nodes and their stresses."""

from __future__ import annotations

from dataclasses import replace
from pathlib import Path

import numpy as np
import pyarrow.compute as pc

from fleetrisk.arrays import Floats
from fleetrisk.intake.options import Options
from fleetrisk.intake.samples import Sample, Wanted
from fleetrisk.intake.sheet import NUMBER, Cells
from fleetrisk.life.models.results import refusal

_HEADINGS = {
    "x": ("x",),
    "y": ("y",),
    "z": ("z",),
    "r": ("r", "radius"),
    "hoop": ("hoop", "hoopstress"),
    "radial": ("radial", "radialstress"),
    "axial": ("axial", "axialstress"),
    "shear": ("shear", "shearstress"),
    "sxx": ("sxx", "sx", "s11"),
    "syy": ("syy", "sy", "s22"),
    "szz": ("szz", "sz", "s33"),
    "sxy": ("sxy", "s12"),
    "syz": ("syz", "s23"),
    "sxz": ("sxz", "szx", "s13"),
}
_SOLID = ("x", "y", "z", "sxx", "syy", "szz", "sxy", "syz", "sxz")
_SECTION = ("r", "z", "hoop", "radial", "axial", "shear")
# Each set of columns that is whole: a solid, a plane model, a section, and its hoop stress alone.
_FORMS = (_SOLID, ("x", "y", "sxx", "syy", "szz", "sxy"), _SECTION, _SECTION[:3])
_MINUS = f"^({NUMBER})?[-\u2212]"


class _Signed(Sample):
    """Records are never negative, and places and stresses may be."""

    def _read(
        self, name: str, cells: Cells, column: Wanted, options: Options, commas: bool
    ) -> None:
        sizes = pc.replace_substring_regex(cells.texts, f"{_MINUS}(.)", r"\1\2")
        super()._read(name, replace(cells, texts=sizes), column, options, commas)
        is_negative = pc.match_substring_regex(cells.texts, _MINUS).to_numpy(zero_copy_only=False)
        self.columns[name] = np.where(is_negative[cells.index], -1, 1) * self.columns[name]


def read_nodes(path: Path, axis: str, decimal: str | None) -> tuple[Floats, Floats]:
    """Places in x, y and z; and six stresses, or the hoop stress alone."""
    table = _Signed(path, {name: Wanted(own, np.nan) for name, own in _HEADINGS.items()}, decimal)
    given = set(table.headings)
    # A plane model's table may keep a column of zeros for z.
    if "sxx" in given and not given & {"syz", "sxz"} and not table.columns["z"].any():
        given.remove("z")
    if not any(given == set(form) for form in _FORMS):
        forms = "; or ".join(", ".join(form) for form in _FORMS)
        cause = f"its columns of places and stresses are {', '.join(table.headings) or 'missing'}"
        raise refusal(path, cause, f"head them {forms}")
    for name in sorted(given):
        table.require(~np.isnan(table.columns[name]), name, "it is blank", "give every node's")
    table.require(~(table.columns["r"] < 0), "r", "it is negative", "give one side of the axis")
    table.refuse_faults()

    found = {name: np.nan_to_num(values) for name, values in table.columns.items()}
    if "r" in given:
        radial, around = (each for each in "xyz" if each != axis)
        found |= {radial: found["r"], around: 0 * found["r"], axis: found["z"]}
        found |= {f"s{2 * radial}": found["radial"], f"s{2 * around}": found["hoop"]}
        found |= {
            f"s{2 * axis}": found["axial"],
            "s" + "".join(sorted(radial + axis)): found["shear"],
        }
    columns = np.column_stack([found[name] for name in _SOLID])
    return columns[:, :3], found["hoop"] if given == set(_SECTION[:3]) else columns[:, 3:]
