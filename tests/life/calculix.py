"""The rings of the two circulars as CalculiX models, in mm, tonnes and MPa."""

import itertools
import math
import subprocess

import numpy as np

BORE, RIM, HOLE_CIRCLE, HOLE_RADIUS, HOLE_LENGTH = 300.0, 425.0, 362.458, 6.35, 25.4
MODULUS, YIELD, HARDENING = 120_000, 834, 20
# The nodes of a quadratic element on its 3 by 3 (by 3) grid, in CalculiX's order.
QUAD = [(0, 0), (2, 0), (2, 2), (0, 2), (1, 0), (2, 1), (1, 2), (0, 1)]
BRICK = [
    (*place, level)
    for places, level in ((QUAD[:4], 0), (QUAD[:4], 2), (QUAD[4:], 0), (QUAD[4:], 2), (QUAD[:4], 1))
    for place in places
]


def steps(count, ratio=1.0):
    """From 0 to 1 with midside points. The last element is about `ratio` times the first."""
    ends = np.append(0, np.cumsum(np.geomspace(1, ratio, count)))
    return np.interp(np.arange(2 * count + 1) / 2, range(count + 1), ends / ends[-1])


def meshed(blocks, order):
    """Nodes, and each block's elements, from grids of points that agree where they meet."""
    numbers, elements = {}, []
    for grid in blocks:
        corners = itertools.product(*(range(0, size - 1, 2) for size in grid.shape[:-1]))
        points = [grid[tuple((np.array(order) + corner).T)].round(7) for corner in corners]
        elements.append(
            [[numbers.setdefault(tuple(p), len(numbers) + 1) for p in each] for each in points]
        )
    return np.array(list(numbers)), elements


def deck(nodes, elements, kind, material=()):
    lines = ["*NODE", *(f"{n}, {', '.join(f'{x:.7f}' for x in p)}" for n, p in enumerate(nodes, 1))]
    lines.append(f"*ELEMENT, TYPE={kind}, ELSET=RING")
    for number, each in enumerate(itertools.chain(*elements), 1):
        cells = list(map(str, [number, *each]))
        lines.append(",\n".join(", ".join(part) for part in (cells[:15], cells[15:]) if part))
    lines += ["*MATERIAL, NAME=TI", "*ELASTIC", f"{MODULUS}, 0.361", "*DENSITY", "4.45e-9"]
    return [*lines, *material, "*SOLID SECTION, ELSET=RING, MATERIAL=TI"]


def loads(rpm, axis, pulled, pull):
    spin = f"RING, CENTRIF, {(rpm * math.pi / 30) ** 2:.4f}, 0, 0, 0, {axis}"
    return ["*DLOAD", spin, *(f"{element}, {face}, {-pull}" for element, face in pulled)]


def solve(path, lines, program="ccx"):
    path.with_suffix(".inp").write_text("\n".join(lines) + "\n")
    done = subprocess.run([program, path.stem], cwd=path.parent, capture_output=True, text=True)
    assert "Job finished" in done.stdout and "*ERROR" not in done.stdout, done.stdout[-2000:]
    return path.with_suffix(".frd")


def axisymmetric(radii, widths, axial, rpm, pull, kind="CAX8", output="2D"):
    """A section with these widths at these radii, every other one a midside. The axis is y."""
    y = np.outer(widths, steps(axial) - 0.5)
    grid = np.stack([radii[:, None] + 0 * y, y, 0 * y], axis=-1)
    nodes, elements = meshed([grid], QUAD[: int(kind[3])])
    rim = [(len(elements[0]) - n, "P2") for n in range(axial)]
    step = [
        "*STEP",
        "*STATIC",
        *loads(rpm, "0, 1, 0", rim, pull),
        f"*EL FILE, OUTPUT={output}",
        "S",
    ]
    return [*deck(nodes, elements, kind), "*BOUNDARY", "1, 2, 2", *step, "*END STEP"]


def plain_ring(output="2D"):
    """AC 33.14-1: 100 mm wide, at 6,800 rpm with 50 MPa on the rim."""
    radii = BORE + (RIM - BORE) * steps(10)
    return axisymmetric(radii, np.full(len(radii), 100), 8, 6800, 50, output=output)


def shaped_disc(radial, axial, kind="CAX8"):
    """A made-up disc with a hub, a web and a rim."""
    radii = 60 + 240 * steps(radial)
    hub, rim = (1 + np.tanh(x) for x in ((115 - radii) / 16, (radii - 275) / 8))
    return axisymmetric(radii, 12 + 34 * hub + 12 * rim, axial, 11_000, 60, kind)


def holed_ring(fineness=1, yields=False):
    """AC 33.70-2: half of the pitch of its 40 holes, above the middle plane. The axis is z.

    If it `yields`, that is by Ramberg and Osgood's law, and a second step takes the load off.
    """
    pitch, box = math.pi / 40, 28.0
    side, outward = steps(2 * fineness), steps(4 * fineness, 40)
    height = HOLE_LENGTH / 2 * steps(3 * fineness, 1 / 12)

    def polar(r, angle):
        return np.stack(np.broadcast_arrays(r * np.cos(angle), r * np.sin(angle)), axis=-1)

    near, far, top = HOLE_CIRCLE - box, HOLE_CIRCLE + box, steps(4 * fineness)[1:-1]
    edge = [polar(far, pitch * side), polar(far - 2 * box * top, pitch)]
    edge = np.vstack([*edge, polar(near, pitch * side[::-1])])
    wall = polar(HOLE_RADIUS, math.pi * steps(8 * fineness)) + np.array([HOLE_CIRCLE, 0])
    plans = [
        polar((start + (end - start) * side)[:, None], pitch * side)
        for start, end in ((far, RIM), (BORE, near))
    ]
    plans.append(wall + (edge - wall) * outward[:, None, None])
    blocks = [
        np.stack(np.broadcast_arrays(plan[..., :1], plan[..., 1:], height), axis=-1)
        for plan in plans
    ]
    nodes, elements = meshed(blocks, BRICK)

    plastic = np.append(0, np.geomspace(1e-6, 0.05, 30))
    stress = YIELD * (np.maximum(plastic, 5e-7) / 0.002) ** (1 / HARDENING)
    material = ["*PLASTIC", *(f"{s:.3f}, {p:.4e}" for s, p in zip(stress, plastic, strict=True))]
    lines = deck(nodes, elements, "C3D20R", material if yields else ())
    numbers, (x, y, z) = np.arange(1, len(nodes) + 1), nodes.T
    lines += ["*BOUNDARY", *(f"{n}, 2, 2" for n in numbers[abs(y) < 1e-6])]
    lines += [*(f"{n}, 3, 3" for n in numbers[z == 0]), "*EQUATION"]
    for n in numbers[abs(np.arctan2(y, x) - pitch) < 1e-7]:
        lines += ["2", f"{n}, 2, 1, {n}, 1, {-math.tan(pitch):.12f}"]
    count = len(elements[0])
    rim = [(n + 1, "P4") for n in range(count - count // (2 * fineness), count)]
    for share in (1, 0)[: 1 + yields]:
        lines += ["*STEP", "*STATIC", *loads(5700 * share, "0, 0, 1", rim, 33 * share)]
        lines += ["*EL FILE, FREQUENCY=1000", "S", "*END STEP"]
    return lines
