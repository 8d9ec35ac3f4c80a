"""The finite-element model of one barricade: settled under gravity, then pushed to collapse."""

import math
from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import NDArray

import fem
import meshes
from verification._barricade.bodies import Bodies, build_mesh
from verification._barricade.case import BarricadeCase, pressures, slope_safety_factor, too_steep
from verification._barricade.solution import Reading, Solution
from verification._criteria import follow_to_collapse
from verification._problem import Frame
from verification._sections import run_of

DOWNSTREAM, UP = (1.0, 0.0, 0.0), (0.0, 0.0, 1.0)
# The sideways share of gravity that props the slopes while testing whether they need a prop.
_PROP = 0.25


def solve(case: BarricadeCase, tell: Callable[[str], None], weakening: float = 1.0) -> Solution:
    """Mesh, settle and push one barricade, on all ranks together. Every strength is divided by `weakening`."""
    if weakening > slope_safety_factor(case) and (reason := too_steep(case)):
        return Solution(case=case, falls_alone=reason)
    bodies = Bodies(case, fem.on_root(fem.world(), lambda: build_mesh(case)), weakening)
    tell(f"settling {fem.world().bcast(bodies.mesh and len(bodies.mesh.cells)):,} cells under gravity")
    with bodies.solid() as solid:
        gravity = solid.settle(solid.weight(region="waste_rock"))
        if gravity.converged:
            if contacts := bodies.placed_later():
                solid.attach(contacts)
            if case.shotcrete:
                gravity = solid.settle(solid.weight(region="shotcrete"))
            if not gravity.converged:
                return Solution(case=case, mesh=bodies.mesh, gravity=gravity)
            return _push(case, bodies.mesh, solid, gravity, tell)
    tell("checking whether the slopes stand")
    return Solution(case=case, mesh=bodies.mesh, gravity=gravity, falls_alone=_collapse_unloaded(bodies))


def slope_runs(case: BarricadeCase) -> tuple[float, float]:
    """The horizontal lengths of the upstream and the downstream slope."""
    geometry = case.geometry
    return geometry.height * run_of(geometry.upstream_angle), geometry.height * run_of(geometry.downstream_angle)


def _push(
    case: BarricadeCase, mesh: meshes.Mesh | None, solid: fem.Solid, gravity: fem.Step, tell: Callable[[str], None]
) -> Solution:
    height, length = case.geometry.height, case.geometry.top_length
    runs, (top, base) = slope_runs(case), pressures(case)
    fill = solid.pressure("upstream", lambda points: np.maximum(base + (top - base) * points[:, 2] / height, 0.0))
    crest = solid.gauge("crest", DOWNSTREAM, at=(runs[0] + length / 2, 0.0, height))
    edge = [solid.gauge("crest", way, at=(runs[0], 0.0, height)) for way in (DOWNSTREAM, UP)]
    face = [solid.gauge("upstream", way) for way in (DOWNSTREAM, UP)]
    floor = solid.gauge("floor", DOWNSTREAM)
    # The overburden summed over one wall: Zhai 2021, section F3.
    overburden = case.waste_rock.unit_weight * height**2 / 2 * (length + sum(runs) / 3)
    bonded = ("shotcrete_top", "shotcrete_wall") if case.shotcrete else ()

    def measure(step: fem.Step, coalesced: bool) -> Reading:
        return Reading(
            step=step,
            crest=solid.read(crest),
            floor=solid.read(floor),
            sidewall_coefficient=float(solid.contact_force("wall")[1]) / overburden,
            shotcrete_force=2 * sum(float(solid.contact_force(name)[0]) for name in bonded),
            coalesced=coalesced,
            edge=math.hypot(*map(solid.read, edge)),
            face=math.hypot(*map(solid.read, face)),
        )

    def frame(step: fem.Step, active: NDArray[Any]) -> Frame:
        return Frame(step, solid.fields({"active_shear": active.astype(np.uint8)}))

    settled, frames = measure(gravity, False), [frame(gravity, np.zeros_like(solid.last_shear()[0]))]
    readings: list[Reading] = []

    def watch(step: fem.Step, active: NDArray[np.bool_], coalesced: bool) -> None:
        reading = measure(step, coalesced)
        readings.append(reading)
        frames.append(frame(step, active))
        tell(f"step {len(readings)}, load factor {step.load_factor:.3f}, crest moved {1e3 * reading.crest:.3g} mm")

    # A band that ends against the shotcrete does not pass through the barricade.
    outlet = "downstream_bare" if case.shotcrete else "downstream"
    curve = follow_to_collapse(
        solid,
        solid.push(fill, crest),
        band=("upstream", outlet) if fem.world().bcast(mesh and outlet in mesh.surfaces) else None,
        size=height,
        watch=watch,
        first_only=bool(case.solver.first_criterion_only),
    )
    return Solution(
        case=case, mesh=mesh, gravity=gravity, settled=settled, curve=curve, readings=readings, frames=frames
    )


def _collapse_unloaded(bodies: Bodies) -> str | None:
    """Look for converged evidence that the barricade falls under gravity, since a lost solve proves nothing."""
    case = bodies.case
    runs, length = slope_runs(case), case.geometry.top_length

    def outward(points: NDArray[np.float64]) -> NDArray[np.float64]:
        return np.outer(np.tanh((points[:, 0] - runs[0] - length / 2) / (0.1 * case.geometry.height)), DOWNSTREAM)

    def limit(solid: fem.Solid, load: NDArray[np.float64]) -> float:
        # The load serves as its own gauge, so that any mechanism it drives is followed.
        gauge = load / fem.world().allreduce(float(np.abs(load).sum()))
        curve = follow_to_collapse(solid, solid.push(load, gauge), band=None, size=case.geometry.height)
        return math.inf if curve.displacement_jump is None or curve.carried == 0 else curve.displacement_jump

    remedy = "Flatten the slopes, or check the cohesion and interface.friction_angle."
    if case.waste_rock.cohesion > 0:
        with bodies.solid() as solid:
            if (share := limit(solid, solid.weight(region="waste_rock"))) < 1:
                return f"the barricade collapses at {share:.0%} of its weight. {remedy}"
    # Without cohesion, strength grows with weight, so prop the slopes and take the prop away instead.
    with bodies.solid() as solid:
        prop = _PROP * solid.weight(outward, region="waste_rock")
        if solid.settle(solid.weight(region="waste_rock") - prop).converged and limit(solid, prop) < 1:
            return f"the barricade slumps or spreads on the floor before any fill is placed. {remedy}"
    return None
