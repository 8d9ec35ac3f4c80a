"""The finite-element model of one barricade: settled under gravity, then pushed to collapse."""

import math
from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

import fem
from verification._barricade import relaxed
from verification._barricade.bodies import Bodies, build_mesh
from verification._barricade.case import BarricadeCase, slope_safety_factor, too_steep
from verification._barricade.gauges import DOWNSTREAM, Gauges, slope_runs
from verification._barricade.solution import Reading, Solution
from verification._criteria import follow_to_collapse

# The sideways share of gravity that props the slopes while testing whether they need a prop.
_PROP = 0.25


def solve(
    case: BarricadeCase,
    tell: Callable[[str], None],
    weakening: float = 1.0,
    *,
    bisect: bool = False,
    up_to: float = math.inf,
) -> Solution:
    """Mesh, settle and push one barricade, on all ranks together. Every strength is divided by `weakening`.

    Dynamic relaxation gives a verdict alone, unless it is to `bisect` the load. A push ends at the load factor
    `up_to`, if the barricade carries it.
    """
    if weakening > slope_safety_factor(case) and (reason := too_steep(case)):
        return Solution(case=case, falls_alone=reason)
    bodies = Bodies(case, fem.on_root(fem.world(), lambda: build_mesh(case)), weakening)
    tell(f"settling {fem.world().bcast(bodies.mesh and len(bodies.mesh.cells)):,} cells under gravity")
    if case.solver.relaxes:
        return relaxed.solve(bodies, tell, bisect=bisect)
    with bodies.solid() as solid:
        gravity = solid.settle(solid.weight(region="waste_rock"))
        if gravity.converged:
            if contacts := bodies.placed_later():
                solid.attach(contacts)
            if case.shotcrete:
                gravity = solid.settle(solid.weight(region="shotcrete"))
            if not gravity.converged:
                return Solution(case=case, mesh=bodies.mesh, gravity=gravity)
            return _push(bodies, solid, gravity, up_to, tell)
    tell("checking whether the slopes stand")
    return Solution(case=case, mesh=bodies.mesh, gravity=gravity, falls_alone=_collapse_unloaded(bodies))


def _push(bodies: Bodies, solid: fem.Solid, gravity: fem.Step, up_to: float, tell: Callable[[str], None]) -> Solution:
    case, mesh = bodies.case, bodies.mesh
    gauges = Gauges(case, solid)
    settled, frames = gauges.read(gravity), [gauges.frame(gravity)]
    readings: list[Reading] = []

    def watch(step: fem.Step, active: NDArray[np.bool_], coalesced: bool) -> None:
        reading = gauges.read(step, coalesced=coalesced)
        readings.append(reading)
        frames.append(gauges.frame(step, active))
        tell(f"step {len(readings)}, load factor {step.load_factor:.3f}, crest moved {1e3 * reading.crest:.3g} mm")

    # A band that ends against the shotcrete does not pass through the barricade.
    outlet = "downstream_bare" if case.shotcrete else "downstream"
    curve = follow_to_collapse(
        solid,
        solid.push(gauges.fill, gauges.crest, up_to=up_to),
        band=("upstream", outlet) if fem.world().bcast(mesh and outlet in mesh.surfaces) else None,
        size=case.geometry.height,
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
