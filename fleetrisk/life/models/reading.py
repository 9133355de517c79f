"""Result files, read by PyVista and its companions; and the checks that every model must pass."""

from __future__ import annotations

import re
import warnings
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np

from fleetrisk.arrays import Floats, expand, starts_of
from fleetrisk.errors import FleetRiskError, counted, listed
from fleetrisk.life.models.node_tables import read_nodes
from fleetrisk.life.models.results import SAME_PLACE, Results, refusal
from fleetrisk.model.pod import METRES
from fleetrisk.model.study.inputs import Model
from fleetrisk.model.study.translation import KSI, UNITS

_METRES = METRES | {"m": 1.0}
_MPA = {"Pa": 1e-6, "kPa": 1e-3, "MPa": 1.0, "GPa": 1e3, "psi": KSI / 1000, "ksi": KSI}
_TABLES = (".csv", ".tsv", ".txt", ".xlsx", ".xls", ".ods")
# From xx, yy, zz, xy, yz, xz: the order of all three formats.
_TENSOR = [[0, 3, 5], [3, 1, 4], [5, 4, 2]]
# Of VTK's triangle, quadrilateral, tetrahedron, brick, wedge and pyramid.
_CORNERS = {5: 3, 9: 4, 10: 4, 12: 8, 13: 6, 14: 5}
_STRESS_NAME = re.compile(r"stress|sigma|^s$", re.IGNORECASE)
# No rotor lies outside these: its radius in metres, and its highest stress in MPa.
_RADII, _STRESSES = (0.005, 5), (1, 1e4)


def read_results(path: Path, model: Model, units: str) -> Results:
    ending = path.suffix.lower()
    if ending not in (*_READERS, *_TABLES):
        fix = f"give one that ends in {', '.join([*_READERS, *_TABLES])}"
        raise refusal(path, "this kind of file is not read", fix)
    if not path.is_file():
        raise refusal(path, "there is no such file", "give its path from the study's folder")
    if model.array and ending != ".vtu":
        raise refusal(path, "only a .vtu file has arrays to choose from", "take out array")
    if ending in _TABLES:
        _chosen_step(path, model, 1)
        grid, (points, stress) = None, read_nodes(path, model.axis, model.decimal)
    else:
        grid = _read_grid(path, model, _READERS[ending])
        points, stress = np.array(grid.points, dtype=float), np.array(grid["stress"], dtype=float)
    stress = stress.reshape(len(points), -1)
    _require_every_stress(path, points, stress)

    order = [*(n for n in range(3) if n != "xyz".index(model.axis)), "xyz".index(model.axis)]
    points = points[:, order] * (_METRES[model.length_unit] / UNITS[units].length)
    stress = stress * (_MPA[model.stress_unit] / UNITS[units].stress)
    if is_hoop_alone := stress.shape[1] == 1:
        tensor = stress[:, :, None] * np.diag([1, 1, 0])
    else:
        tensor = stress[:, _TENSOR] if stress.shape[1] == 6 else stress.reshape(-1, 3, 3)
        tensor = tensor[:, order][:, :, order]
    if grid:
        grid.points, grid["stress"] = points, tensor.reshape(-1, 9)
    results = Results(path, model, points, tensor, is_hoop_alone, grid)
    _require_a_rotor(results, units)
    return results


def _read_grid(path: Path, model: Model, reader: Callable[[Path, Model], tuple[Any, Any]]) -> Any:
    """Its solid elements, or else its plane ones, with the one array `stress`."""
    try:
        import pyvista

        with warnings.catch_warnings(), pyvista.vtk_verbosity("off"):
            warnings.simplefilter("ignore")
            # It is given when elements have been left out.
            warnings.simplefilter("error", pyvista.InvalidMeshWarning)
            grid, stress = reader(path, model)
            grid.clear_data()
            grid.point_data["stress"] = stress
            _, firsts, kinds = np.unique(grid.celltypes, return_index=True, return_inverse=True)
            dimension = np.array([grid.get_cell(first).dimension for first in firsts])
            if dimension.max(initial=0) < 2:
                raise refusal(path, "it has no plane or solid elements", "write the mesh with it")
            kept = grid.extract_cells(np.flatnonzero(dimension[kinds] == dimension.max()))
            return kept.remove_unused_points()
    except ImportError:
        cause = "the readers of finite-element files are not installed"
        raise refusal(path, cause, "install fleetrisk[fe], or give a table of nodes") from None
    except FleetRiskError:
        raise
    # The readers raise whatever a damaged file leads them into.
    except Exception as error:
        said = (str(error).strip().splitlines() or [type(error).__name__])[0].rstrip(".:")
        cause = f"it cannot be read as a {path.suffix} file ({said})"
        raise refusal(path, cause, "write it again from the solver") from None


def _vtu(path: Path, model: Model) -> tuple[Any, Any]:
    import pyvista

    _chosen_step(path, model, 1)
    grid = pyvista.read(path, force_ext=".vtu")
    if not grid.n_points:
        raise ValueError("no nodes were found")
    widths = {name: values[0].size for name, values in grid.point_data.items()}
    named = [name for name in widths if widths[name] in (6, 9) and _STRESS_NAME.search(name)]
    name = model.array or (named[0] if len(named) == 1 else "")
    if widths.get(name) not in (1, 6, 9):
        raise refusal(
            path,
            f"it has no one stress at its nodes, whose arrays are {listed(widths) or 'none'}",
            "set array to a tensor, or to the hoop stress. Stress by element must first be carried"
            " to the nodes by the solver, since it understates that at a surface",
        )
    return grid, grid.point_data[name]


def _frd(path: Path, model: Model) -> tuple[Any, Any]:
    import pyvista_frd  # type: ignore[import-untyped]

    reader = pyvista_frd.FRDReader(path)
    if reader.number_time_points:
        reader.set_active_time_point(_chosen_step(path, model, reader.number_time_points))
    grid = reader.read()
    if "STRESS" not in grid.point_data:
        raise refusal(path, "it has no stresses", "ask for S under *EL FILE, and solve again")
    return grid, grid.point_data["STRESS"]


def _rst(path: Path, model: Model) -> tuple[Any, Any]:
    import pyvista
    from ansys.mapdl.reader import read_binary  # type: ignore[import-untyped]

    result = read_binary(str(path), ignore_cyclic=True)
    numbers, stress = result.nodal_stress(_chosen_step(path, model, result.nsets))
    # ANSYS keeps stresses at corner nodes alone. This grid's cells are linear, but list the rest.
    grid = result.grid
    kinds = np.flatnonzero(np.isin(grid.celltypes, list(_CORNERS)))
    starts = pyvista.convert_array(grid.GetCells().GetOffsetsArray())[kinds]
    counts = np.array([_CORNERS[kind] for kind in grid.celltypes[kinds].tolist()], np.int64)
    cells = np.insert(grid.cell_connectivity[expand(starts, counts)[0]], starts_of(counts), counts)
    corners = pyvista.UnstructuredGrid(cells, grid.celltypes[kinds], grid.points)
    return corners, stress[np.searchsorted(numbers, grid.point_data["ansys_node_num"])]


_READERS = {".vtu": _vtu, ".frd": _frd, ".rst": _rst}


def _chosen_step(path: Path, model: Model, count: int) -> int:
    step = model.step or (1 if count == 1 else 0)
    if not 1 <= step <= count:
        fix = "set step to the number of that at the reference load"
        raise refusal(path, f"it has {counted(count, 'set')} of results", fix)
    return step - 1


def _require_every_stress(path: Path, points: Floats, stress: Floats) -> None:
    if not np.isfinite(points).all():
        raise refusal(path, "a node's place is not a number", "write it again from the solver")
    # A node that a file leaves out is read as zeros, and no loaded node has just that.
    lacking = np.flatnonzero(~np.isfinite(stress).all(axis=1) | ~stress.any(axis=1))
    if len(lacking):
        first = ", ".join(f"{each:g}" for each in points[lacking[0]])
        raise refusal(
            path,
            f"stress is missing or exactly zero at {len(lacking):,} of its {len(points):,} nodes,"
            f" the first at ({first})",
            "write the stresses of the whole part, at a step in which it is loaded",
        )


def _require_a_rotor(results: Results, units: str) -> None:
    path, model, axial = results.path, results.model, results.points[:, 2]
    radius = results.radius.max() * UNITS[units].length
    if not _RADII[0] < radius < _RADII[1]:
        cause = f"in {model.length_unit}, its radius would be {radius:.3g} m"
        raise refusal(path, cause, "correct length_unit or axis")
    highest = results.greatest.max() * UNITS[units].stress
    if not _STRESSES[0] < highest < _STRESSES[1]:
        cause = f"in {model.stress_unit}, its highest stress would be {highest:.3g} MPa"
        raise refusal(path, cause, "correct stress_unit or step")
    if np.ptp(axial) < SAME_PLACE * results.size:
        raise refusal(path, f"it has no length along {model.axis}", "correct axis")
    ends = np.array([axial.min(), axial.max()])
    if model.mirror is not None and np.abs(ends - model.mirror).min() > SAME_PLACE * results.size:
        cause = f"it runs from {ends[0]:g} to {ends[1]:g} along its axis, and mirror is at neither"
        raise refusal(path, cause, f"correct mirror, in {UNITS[units].name}")
