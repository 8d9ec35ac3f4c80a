"""Cutting tetrahedra along level planes, so that lifts have flat tops."""

import math
from collections.abc import Iterable
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from meshes.mesh.arrays import Mesh
from meshes.mesh.measures import volumes
from meshes.mesh.topology import CREASE, EDGES, Array, Numbers, Sides, area_vectors, edges_of, numbered, paired, unit

# A node moves onto the plane along at most this share of an edge, unless a cell would then be poorer than `_FAIR`.
_REACH = 0.45
_FAIR = 0.25
_INSIDE, _ON_SURFACE, _ON_LINE, _FIXED = range(4)


def sliced(mesh: Mesh, levels: Iterable[float], within: Numbers) -> tuple[Mesh, Numbers]:
    """The mesh with none of the cells `within` crossing a level, and those cells' new numbers.

    Nodes near a level slide onto it, within their surface or crease. The edges that still cross it are cut.
    """
    marked = np.isin(np.arange(len(mesh.cells)), within)
    levels = list(levels)
    slack = 1e-7 * np.ptp(mesh.points, axis=0).max()
    for level in levels:
        if len(_crossing(mesh, marked, level, slack)):
            frozen = (np.abs(mesh.points[:, 2, None] - levels) <= slack).any(axis=1)
            mesh = _snapped(mesh, _crossing(mesh, marked, level, slack), level, frozen)
            mesh, marked = _cut(mesh, marked, _crossing(mesh, marked, level, slack), level)
    return mesh, np.flatnonzero(marked)


def _crossing(mesh: Mesh, marked: NDArray[np.bool_], level: float, slack: float) -> Numbers:
    edges = mesh.cells[marked][:, EDGES].reshape(-1, 2)
    above = mesh.points[edges, 2] - level
    return np.unique(np.sort(edges[(above.min(axis=1) < -slack) & (above.max(axis=1) > slack)]), axis=0)


def _keys(edges: Numbers, nodes: int) -> Numbers:
    return np.asarray(edges.min(axis=-1) * nodes + edges.max(axis=-1))


def _freedom(mesh: Mesh, edges: Numbers) -> tuple[Numbers, Numbers]:
    """What each node must stay on, and what each of some edges lies on."""
    sides = Sides(mesh)
    count = len(mesh.points)
    groups = np.zeros(len(mesh.cells), np.int64)
    for cells in mesh.regions.values():
        groups[cells] += groups.max() + 1
        groups = np.unique(groups, return_inverse=True)[1]
    own = np.arange(len(sides.twin))
    twin = sides.twin
    labels = ((twin < 0) | (groups[own // sides.each] != groups[twin // sides.each])).astype(np.int64)
    for faces in mesh.surfaces.values():
        labels[sides.both(sides.find(faces))] += labels.max() + 1
        labels = np.unique(np.append(labels, 0), return_inverse=True)[1][:-1]
    shown = np.flatnonzero((labels > 0) & (own > twin))
    rims = edges_of(sides.nodes[shown])
    normals = unit(area_vectors(mesh.points, sides.nodes[shown]))
    numbers = numbered(rims)
    first, second = paired(numbers)
    sharp = np.bincount(numbers) != 2
    bent = np.abs((normals[first // 3] * normals[second // 3]).sum(axis=1)) < math.cos(CREASE)
    sharp[numbers[first[bent | (labels[shown[first // 3]] != labels[shown[second // 3]])]]] = True
    lines = np.unique(np.sort(rims[sharp[numbers]]), axis=0)

    of_nodes = np.full(count, _INSIDE)
    pulls = np.zeros((count, 3))
    along = unit(mesh.points[lines[:, 1]] - mesh.points[lines[:, 0]])
    np.add.at(pulls, lines, np.stack([along, -along], axis=1))
    of_nodes[rims] = _ON_SURFACE
    of_nodes[lines] = _ON_LINE
    of_nodes[(np.linalg.norm(pulls, axis=1) > CREASE) | (np.bincount(lines.ravel(), minlength=count) > 2)] = _FIXED
    wanted = _keys(edges, count)
    return of_nodes, np.sum([np.isin(wanted, _keys(each, count)) for each in (rims, lines)], axis=0)


def quality(points: Array, cells: Numbers) -> Array:
    """1 for a regular tetrahedron, 0 for a flat one, and negative inside out."""
    squares = (np.diff(points[cells[:, EDGES]], axis=2) ** 2).sum(axis=(1, 2, 3)) / 6
    return np.asarray(6 * math.sqrt(2) * volumes(points, cells, "tetra") / squares**1.5)


def _meeting(points: Array, edges: Numbers, level: float) -> tuple[Array, Array]:
    """The share of each edge at which it meets a level, and the point there."""
    start = points[edges[:, 0]]
    end = points[edges[:, 1]]
    shares = (level - start[:, 2]) / (end[:, 2] - start[:, 2])
    met = start + shares[:, None] * (end - start)
    met[:, 2] = level
    return shares, met


def _snapped(mesh: Mesh, crossing: Numbers, level: float, frozen: NDArray[np.bool_]) -> Mesh:
    edges = np.concatenate([crossing, crossing[:, ::-1]])
    (of_nodes, of_edges) = _freedom(mesh, edges)
    (shares, met) = _meeting(mesh.points, edges, level)
    allowed = np.flatnonzero((shares < _REACH) & (of_nodes[edges[:, 0]] == of_edges) & ~frozen[edges[:, 0]])
    allowed = allowed[np.argsort(np.linalg.norm(met - mesh.points[edges[:, 0]], axis=1)[allowed], kind="stable")]
    nodes, shortest = np.unique(edges[allowed, 0], return_index=True)
    points = mesh.points.copy()
    effort = np.zeros(len(mesh.points))
    points[nodes] = met[allowed[shortest]]
    effort[nodes] = shares[allowed[shortest]]
    cells = mesh.cells[(effort[mesh.cells] > 0).any(axis=1)]
    least = np.minimum(0.9 * quality(mesh.points, cells), _FAIR)
    while len(spoilt := cells[quality(points, cells) < least]):
        farthest = spoilt[np.arange(len(spoilt)), effort[spoilt].argmax(axis=1)]
        points[farthest] = mesh.points[farthest]
        effort[farthest] = 0.0
    return replace(mesh, points=points)


def _cut(mesh: Mesh, marked: NDArray[np.bool_], edges: Numbers, level: float) -> tuple[Mesh, NDArray[np.bool_]]:
    if not len(edges):
        return mesh, marked
    # All cells take their edges in one order, longest first, so that neighbours cut their shared face alike.
    edges = edges[np.argsort(-np.linalg.norm(np.diff(mesh.points[edges], axis=1), axis=(1, 2)), kind="stable")]
    cells, parents = _bisected(mesh.cells, EDGES, edges, len(mesh.points))
    cut = replace(
        mesh,
        points=np.concatenate([mesh.points, _meeting(mesh.points, edges, level)[1]]),
        cells=cells,
        regions={name: np.flatnonzero(np.isin(parents, members)) for name, members in mesh.regions.items()},
        surfaces={
            name: _bisected(faces, EDGES[:3], edges, len(mesh.points))[0] for name, faces in mesh.surfaces.items()
        },
    )
    return cut, marked[parents]


def _bisected(rows: Numbers, table: list[list[int]], edges: Numbers, first_new: int) -> tuple[Numbers, Numbers]:
    """Simplices cut at a new node on each of `edges`, and the one that each came from."""
    count = first_new + len(edges)
    parents = np.arange(len(rows))
    keys = _keys(edges, count)
    order = np.argsort(keys)
    while True:
        own = _keys(rows[:, table], count)
        nearest = order[np.searchsorted(keys, own, sorter=order).clip(max=len(keys) - 1)]
        turns = np.where(keys[nearest] == own, nearest, len(keys))
        if not len(due := np.flatnonzero(turns.min(axis=1) < len(keys))):
            return rows, parents
        ends = np.array(table)[turns[due].argmin(axis=1)]
        new = first_new + turns[due].min(axis=1)
        added = len(rows) + np.arange(len(due))
        rows = np.concatenate([rows, rows[due]])
        parents = np.concatenate([parents, parents[due]])
        rows[due, ends[:, 0]] = rows[added, ends[:, 1]] = new
