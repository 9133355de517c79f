"""Finite elements for a crack of unit radius in a half or quarter space, under stresses x^n.

Loads on one mesh open the crack, just behind its tip, in the ratio of their stress intensities.
Run as a module, it prints those ratios; that takes a minute and 2 GB.
"""

import itertools

import numpy as np
from scipy.linalg import solveh_banded
from scipy.sparse import coo_matrix

CORNERS = np.array(list(itertools.product((0, 1), repeat=3)))
POISSON, SECTORS, GROWTH, SMALLEST, FAR = 0.3, 14, 1.55, 0.001, 20


def graded(end):
    return np.geomspace(SMALLEST, end, int(np.log(end / SMALLEST) / np.log(GROWTH)) + 1)


def gauss_points(signs, places):
    """At each: the shape functions, their gradients in each element, and its weight."""
    for point in signs / np.sqrt(3):
        parts = (1 + signs * point) / 2
        slopes = signs / 2 * parts.prod(axis=1, keepdims=True) / parts
        jacobian = np.einsum("ak,eai->eki", slopes, places)
        gradients = np.einsum("eik,ak->eai", np.linalg.inv(jacobian), slopes)
        yield parts.prod(axis=1), gradients, np.abs(np.linalg.det(jacobian))


def stiffness(places):
    lame, shear = POISSON / (1 + POISSON) / (1 - 2 * POISSON), 0.5 / (1 + POISSON)
    points = gauss_points(2 * CORNERS - 1, places)
    outer = sum(np.einsum("e,eai,ebj->eaibj", weight, g, g) for _, g, weight in points)
    trace = np.einsum("eakbk,ij->eaibj", outer, np.eye(3))
    return lame * outer + shear * (outer.transpose(0, 1, 4, 3, 2) + trace)


def powers(x, y):
    return x[:, None] ** np.arange(4)


def ratios(is_corner, stresses=powers):
    """[deepest point or surface, stress]: each stress's K over the first's. Depth is x."""
    inner = [1e-3, 0.12, 0.25, 0.4, 0.55, *(1 - graded(0.3))[::-1]]
    tip, even = len(inner), np.linspace(0, 1, SECTORS + 1)
    angles = np.pi / 8 * (1 - np.cos(np.pi * even)) + np.pi / 4 * even
    r, z, angle = np.meshgrid(
        [*inner, 1, *(1 + graded(FAR))], [0, *graded(FAR)], angles, indexing="ij"
    )
    places = np.stack([r * np.sin(angle), r * np.cos(angle), z], axis=-1).reshape(-1, 3)
    node = np.arange(r.size).reshape(r.shape)
    offsets = CORNERS @ [node[1, 0, 0], node[0, 1, 0], 1]
    bricks = node[:-1, :-1, :-1].reshape(-1, 1) + offsets
    faces = node[:tip, 0, :-1].reshape(-1, 1) + offsets[[0, 1, 4, 5]]

    held = np.zeros((*r.shape, 3), bool)
    held[tip:, 0, :, 2] = held[-1] = held[:, -1] = True
    held[:, :, -1, 1] |= not is_corner
    held = held.ravel()
    unknowns = (3 * bricks[..., None] + np.arange(3)).reshape(-1, 24)
    i, j = np.repeat(unknowns, 24, axis=1).ravel(), np.tile(unknowns, 24).ravel()
    kept = (i >= j) & ~held[i] & ~held[j]
    entries = stiffness(places[bricks]).ravel()[kept], ((i - j)[kept], j[kept])
    bands = coo_matrix(entries, shape=((i - j).max() + 1, len(held))).toarray()
    bands[0, held] = 1

    loads = np.zeros((len(held), stresses(*np.ones((2, 1))).size))
    for shapes, _, weight in gauss_points(2 * CORNERS[:4, 1:] - 1, places[faces, :2]):
        stress = stresses(places[faces, 0] @ shapes, places[faces, 1] @ shapes)
        np.add.at(loads, 3 * faces + 2, np.einsum("e,a,en->ean", weight, shapes, stress))
    loads[held] = 0
    moved = solveh_banded(bands, loads, lower=True, overwrite_ab=True)
    opening = moved[3 * node[tip - 1, 0, [-1, 0]] + 2]
    return opening[:, 1:] / opening[:, :1]


if __name__ == "__main__":
    for kind in ("surface", "corner"):
        print(kind, ratios(kind == "corner").round(3).tolist())
