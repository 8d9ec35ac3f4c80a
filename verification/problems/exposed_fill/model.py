"""The model of exposed fill: placed in lifts, bared on one side, then made heavier until it collapses."""

import math
from dataclasses import dataclass, field, replace
from functools import partial

import numpy as np
from numpy.typing import NDArray

import fem
import meshes
from verification.backfill import materials
from verification.backfill.shape import Shape, cell_size, equal_lifts, require_proportion
from verification.backfill.stope_log import StopeLog
from verification.failure.criteria import NO_CURVE, Curve
from verification.failure.full_load import STRIDE, to_full_load
from verification.failure.push import Follow, Outline, Watch, push, then_by_weight
from verification.failure.scope import WHOLE, Scope
from verification.failure.staged_push import shown_share
from verification.failure.verdict import Judged, shown_factor
from verification.problems.exposed_fill.case import ExposedFillCase
from verification.reporting.outcome import Commentary, Frame

_FACE = "right"


@dataclass(frozen=True, kw_only=True)
class Solution(Judged):
    """One block's response.

    Up to 1, the load factor is the share of the wall's support that is gone. From there it is the multiple of the
    fill's weight. `frames` start with the filled stope, and have one more for each step, and
    `displacements` has the face's mean one after each step, in m.
    """

    case: ExposedFillCase
    filling: StopeLog
    curve: Curve = NO_CURVE
    displacements: list[float] = field(default_factory=list)
    frames: list[Frame] = field(default_factory=list)
    # Between four walls fill cannot fall.
    falls_alone: None = None

    def drop_fields(self) -> None:
        """The mesh goes too."""
        super().drop_fields()
        self.filling.mesh = None

    @property
    def mode(self) -> None:
        """Bared, it fails in one way, which its sliding body shows."""
        return None


def shape(case: ExposedFillCase) -> Shape:
    """Half of the block, with its face at the greatest x."""
    height = case.geometry.height
    length = case.geometry.length
    width = case.geometry.width
    require_proportion(case, "geometry.height", "geometry.length", "geometry.width")
    size = cell_size(case.mesh.size, (height, length, width), across=10, most=5000)
    return Shape(width=width, length=length, lifts=equal_lifts(height, case.fill.lifts), size=size).checked(dry=True)


def material(case: ExposedFillCase) -> fem.MohrCoulomb:
    """The cured fill."""
    fill = case.fill
    compressive_strength = 2 * (fill.cohesion or 0.0) * math.tan(math.radians(45 + fill.friction_angle / 2))
    skeleton = materials.skeleton(fill, tensile_strength=fill.tensile_ratio * compressive_strength)
    return replace(skeleton, flow_rule=case.solver.flow_rule)


def solve(case: ExposedFillCase, progress: Commentary, weakening: float = 1.0, *, scope: Scope = WHOLE) -> Solution:
    """Fill, bare and load one block, on all ranks together. Every strength is divided by `weakening`."""

    def follow(solid: fem.Solid, unpropping: NDArray[np.float64], outline: Outline, watch: Watch) -> Curve:
        baring = solid.raise_load(unpropping, up_to=1.0)
        # Pushing on would pull on the bare face, so the margin is found in weight instead.
        steps = then_by_weight(baring, lambda: solid.raise_load(solid.weight()))
        return push(solid, steps, outline, watch, first_only=bool(case.solver.first_criterion_only), scope=scope)

    return _solve(case, progress, weakening, follow)


def under_full_load(case: ExposedFillCase, progress: Commentary) -> Solution:
    """One block, judged by whether it comes to rest with its face bare. A band of shear decides nothing."""
    return _solve(case, progress, 1.0, partial(to_full_load, banded=False, stride=STRIDE))


def _solve(case: ExposedFillCase, progress: Commentary, weakening: float, follow: Follow) -> Solution:
    block = shape(case)
    fill = material(case)
    adhesion_ratio = case.interface.adhesion_ratio
    filling = StopeLog(block, progress, case.solver.tolerance)
    mesh = filling.mesh and _with_far_side(filling.mesh, block)
    walls = materials.rock_contact(
        block,
        fill,
        case.interface.friction_angle,
        adhesion_ratio * fill.cohesion,
        adhesion_ratio * fill.tensile_strength,
    )
    floor = materials.rock_contact(block, fill, None, fill.cohesion, fill.tensile_strength)
    with fem.Solid(
        mesh,
        materials={"fill": fill.weakened(weakening)},
        tolerance=case.solver.tolerance,
        **materials.empty_stope(mesh, walls.weakened(weakening), floor=floor.weakened(weakening)),
    ) as solid:
        if not filling.place_lifts(solid):
            return Solution(case=case, filling=filling, frames=filling.frames[-1:])
        filled = solid.settle(0 * solid.weight())
        face = solid.gauge(_FACE, (1.0, 0.0, 0.0))
        displacements = []
        nothing_shears = np.zeros(len(solid.last_shear()[0]), np.uint8)
        frames = [Frame(filled, solid.fields({"active_shear": nothing_shears}), "filled")]
        filling.frames.clear()

        def watch(step: fem.Step, shearing: NDArray[np.bool_], _: bool) -> None:
            label = describe_load(step.load_factor)
            displacements.append(solid.read(face))
            frames.append(Frame(step, solid.fields({"active_shear": shearing.astype(np.uint8)}), label))
            progress(f"step {len(displacements)}, {label}, the face moved {1e3 * displacements[-1]:.3g} mm")

        height = case.geometry.height
        outline = Outline(size=height, length=height, band=(_FACE, "far_side"))
        curve = follow(solid, solid.release(_FACE), outline, watch)
    return Solution(case=case, filling=filling, curve=curve, displacements=displacements, frames=frames)


def describe_load(factor: float) -> str:
    """What a load factor stands for."""
    if factor < 1:
        return f"{shown_share(factor)} of the wall's support gone"
    return f"a bare face and {shown_factor(factor)} times the weight"


def _with_far_side(mesh: meshes.Mesh, block: Shape) -> meshes.Mesh:
    """Name where a slip surface from the face may end: the back wall, or the top away from the face's own edge."""
    top = mesh.surfaces["top"]
    setback = min(block.width / 2, block.lifts[-1] / 4)
    at_the_rear = mesh.points[top, 0].mean(axis=1) < block.width / 2 - setback
    far_side = np.concatenate([mesh.surfaces["left"], top[at_the_rear]])
    return replace(mesh, surfaces={**mesh.surfaces, "far_side": far_side})
