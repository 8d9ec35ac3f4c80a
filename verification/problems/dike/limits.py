"""The dikes that the model cannot take, refused before any meshing."""

import math

from verification.case.inputs import InputError
from verification.case.units import METRES, SPEED
from verification.problems.dike import model
from verification.problems.dike.case import SMALLEST_SHARE, DikeCase

# Past this, the flow through the tighter material is lost in the rounding of the other's heads.
_GREATEST_CONTRAST = 1e10
# Vertical over level conductivity.
_LEAST_ANISOTROPY = 1e-4
_GREATEST_ANISOTROPY = 1e2
# A dike's base over the depth of its water.
_LONGEST = 1e4


def check(case: DikeCase, memory: float) -> None:
    """Refuse a case that cannot be meshed, or solved in `memory` bytes."""
    _check_conductivities(case)
    _check_lengths(case)
    cells = model.cells(case)
    nodes = _node_estimate(case, cells)
    # The factor fills in with the mesh's thickness, until the mesh is a cube.
    bytes_a_node = 8e3 + 400 * min(cells.across, nodes ** (1 / 3))
    needed = 0.5e9 + nodes * bytes_a_node
    if needed > memory:
        raise InputError(
            f"mesh.size = {cells.size:g}: too large a mesh for this machine. Its {nodes:.2g} nodes need about "
            f"{needed / 1e9:.3g} GB of memory, and there are {memory / 1e9:.3g} GB; make the cells larger, "
            "or mesh.cells_across smaller"
        )


def _node_estimate(case: DikeCase, cells: model.Cells) -> float:
    """Cells grow above the water and far from the corners, so their counts go as logarithms of the lengths."""
    depth = model.depth(case)
    slenderness = case.geometry.length_at(depth / 2) / depth / cells.stretch
    rows = depth / cells.size * (1.5 + math.log(4 * case.geometry.height / depth - 3) / 4)
    columns = depth / cells.size * (1 + 2 * math.log1p(slenderness))
    return rows * columns * (cells.across + 1)


def _check_conductivities(case: DikeCase) -> None:
    by_key = {}
    for table, material in case.materials.items():
        by_key[f"{table}.conductivity"] = material.conductivity
        vertical = material.vertical_conductivity
        if vertical:
            by_key[f"{table}.vertical_conductivity"] = vertical
            least = material.conductivity * _LEAST_ANISOTROPY
            most = material.conductivity * _GREATEST_ANISOTROPY
            if not least * (1 - 1e-9) <= vertical <= most * (1 + 1e-9):
                raise InputError(
                    f"{table}.vertical_conductivity = {vertical:g}: must be from {least:g} to {SPEED.show(most)} "
                    f"beside this {table}.conductivity"
                )
    lowest = min(by_key, key=by_key.__getitem__)
    highest = max(by_key, key=by_key.__getitem__)
    if by_key[highest] > _GREATEST_CONTRAST * by_key[lowest] * (1 + 1e-9):
        raise InputError(
            f"{highest} = {by_key[highest]:g}: is over {_GREATEST_CONTRAST:g} times {lowest}, which rounding would "
            "swamp; lower it, since so free a flow loses no head either way"
        )


def _check_lengths(case: DikeCase) -> None:
    geometry = case.geometry
    core = case.core
    depth = model.depth(case)
    stretched_depth = depth * model.cells(case).stretch
    # Each key's length in the mesh, and what it must be a share of.
    lengths = {
        "water.upstream_level": (depth, geometry.height),
        "geometry.width": (geometry.width, depth),
        "geometry.top_length": (geometry.length_at(depth / 2), stretched_depth),
    }
    if core:
        lengths["core.height"] = (core.height or geometry.height, depth)
        base_key = "core.base_length" if core.base_length else "core.top_length"
        lengths[base_key] = (core.base_length or core.top_length, stretched_depth)
    for key, (length, reference) in lengths.items():
        least = SMALLEST_SHARE * reference
        if length < least * (1 - 1e-9):
            raise InputError(
                f"{key} = {case.get(key):g}: too small to mesh in this dike; give at least {METRES.show(least)}"
            )
    longest = _LONGEST * stretched_depth
    if geometry.length_at(0) > longest:
        raise InputError(
            f"geometry.top_length = {geometry.top_length:g}: with its slopes, the dike is too long to mesh, at over "
            f"{METRES.show(longest)}; shorten it, or use `stopelab calc`, since Dupuit's discharge suits it"
        )
    if any(abs(x) > 2 * longest for x, _ in case.core_outline()):
        raise InputError("core.top_length, core.base_length: the core is far longer than the dike; check their units")
