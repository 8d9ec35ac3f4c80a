"""The dikes that the model cannot take, refused before any meshing."""

import math

from verification.case.inputs import InputError
from verification.case.units import METRES, SPEED
from verification.problems.dike import model
from verification.problems.dike.case import SMALLEST_SHARE, DikeCase

# Past this, the flow through the tighter material is lost in the rounding of the other's heads.
_GREATEST_CONTRAST = 1e10
# Vertical over level conductivity.
_ANISOTROPY = (1e-4, 1e2)
# A dike's base over the depth of its water.
_LONGEST = 1e4


def check(case: DikeCase, memory: float) -> None:
    """Refuse a case that cannot be meshed, or solved in `memory` bytes."""
    _check_conductivities(case)
    _check_lengths(case)
    size, stretch, across = model.cells(case)
    deep = model.depth(case)
    length = case.geometry.length_at(deep / 2) / deep / stretch
    rows = deep / size * (1.5 + math.log(4 * case.geometry.height / deep - 3) / 4)
    columns = deep / size * (1 + 2 * math.log1p(length))
    nodes = rows * columns * (across + 1)
    if (needed := 0.5e9 + nodes * (8e3 + 400 * min(across, nodes ** (1 / 3)))) > memory:
        raise InputError(
            f"mesh.size = {size:g}: too large a mesh for this machine. Its {nodes:.2g} nodes need about "
            f"{needed / 1e9:.3g} GB of memory, and there are {memory / 1e9:.3g} GB; make the cells larger, "
            "or mesh.cells_across smaller"
        )


def _check_conductivities(case: DikeCase) -> None:
    given = {}
    for table, material in case.materials.items():
        given[f"{table}.conductivity"] = level = material.conductivity
        if vertical := material.vertical_conductivity:
            given[f"{table}.vertical_conductivity"] = vertical
            least, most = (level * ratio for ratio in _ANISOTROPY)
            if not least * (1 - 1e-9) <= vertical <= most * (1 + 1e-9):
                raise InputError(
                    f"{table}.vertical_conductivity = {vertical:g}: must be from {least:g} to {SPEED.show(most)} "
                    f"beside this {table}.conductivity"
                )
    low, high = (pick(given, key=given.__getitem__) for pick in (min, max))
    if given[high] > _GREATEST_CONTRAST * given[low] * (1 + 1e-9):
        raise InputError(
            f"{high} = {given[high]:g}: is over {_GREATEST_CONTRAST:g} times {low}, which rounding would swamp; "
            "lower it, since so free a flow loses no head either way"
        )


def _check_lengths(case: DikeCase) -> None:
    shape = case.geometry
    core = case.core
    deep = model.depth(case)
    along = deep * model.cells(case).stretch
    # Each key's length in the mesh, and what it must be a share of.
    lengths = {"water.upstream_level": (deep, shape.height), "geometry.width": (shape.width, deep)}
    lengths["geometry.top_length"] = shape.length_at(deep / 2), along
    if core:
        lengths["core.height"] = core.height or shape.height, deep
        lengths["core.base_length" if core.base_length else "core.top_length"] = (
            core.base_length or core.top_length,
            along,
        )
    for key, (length, beside) in lengths.items():
        if length < (least := SMALLEST_SHARE * beside) * (1 - 1e-9):
            raise InputError(
                f"{key} = {case.get(key):g}: too small to mesh in this dike; give at least {METRES.show(least)}"
            )
    if shape.length_at(0) > _LONGEST * along:
        raise InputError(
            f"geometry.top_length = {shape.top_length:g}: with its slopes, the dike is too long to mesh, at over "
            f"{METRES.show(_LONGEST * along)}; shorten it, or use `stopelab calc`, since Dupuit's discharge suits it"
        )
    if any(abs(x) > 2 * _LONGEST * along for x, _ in case.core_outline()):
        raise InputError("core.top_length, core.base_length: the core is far longer than the dike; check their units")
