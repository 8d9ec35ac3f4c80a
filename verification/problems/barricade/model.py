"""The finite-element model of one barricade: settled under gravity, then pushed to collapse."""

import math
from dataclasses import replace
from functools import partial

import numpy as np
from numpy.typing import NDArray

import fem
from verification.failure.criteria import Curve
from verification.failure.full_load import STRIDE, to_full_load
from verification.failure.push import Follow, Outline, Watch, push
from verification.failure.scope import WHOLE, Scope
from verification.failure.standing import Loaded, put_on
from verification.failure.verdict import weakness
from verification.problems.barricade import relaxed, slopes
from verification.problems.barricade.bodies import Bodies, build_mesh
from verification.problems.barricade.case import BarricadeCase, edge_is_free, edge_variants
from verification.problems.barricade.gauges import Gauges
from verification.problems.barricade.solution import Reading, Solution
from verification.reporting.outcome import Commentary, labelled


def solve(
    case: BarricadeCase,
    commentary: Commentary,
    weakening: float = 1.0,
    *,
    bisect: bool = False,
    up_to: float = math.inf,
    scope: Scope = WHOLE,
) -> Solution:
    """Mesh, settle and push one barricade, on all ranks together.

    Args:
        case: the barricade.
        commentary: hears of each step.
        weakening: every strength is divided by this.
        bisect: whether dynamic relaxation is to bracket the load factor; otherwise it gives a verdict alone.
        up_to: the load factor at which a push ends, if the barricade carries it.
        scope: how much of each push is needed.

    Returns:
        Its response. Shotcrete is solved with smooth edges and with rough ones, and the weaker is returned.
    """
    variants = edge_variants(case)
    if not variants:
        solution = _solve(case, commentary, weakening, _pushing(case, up_to, scope), bisect=bisect)
        return _with_its_edge(solution, commentary, weakening, scope.enough)
    solutions = {
        edges: solve(
            variant, labelled(commentary, f"{edges} edges, "), weakening, bisect=bisect, up_to=up_to, scope=scope
        )
        for edges, variant in variants.items()
    }
    by_edges = {edges: replace(solution, mesh=None, frames=[]) for edges, solution in solutions.items()}
    return replace(min(solutions.values(), key=weakness), by_edges=by_edges)


def under_full_load(
    case: BarricadeCase, commentary: Commentary, *, banded: bool, stride: float | None = STRIDE
) -> Solution:
    """One barricade as meshed, judged by `to_full_load` in place of a design's criteria."""
    return _solve(case, commentary, 1.0, partial(to_full_load, banded=banded, stride=stride))


def _pushing(case: BarricadeCase, up_to: float, scope: Scope) -> Follow:
    def follow(solid: fem.Solid, fill: NDArray[np.float64], outline: Outline, watch: Watch) -> Curve:
        steps = solid.raise_load(fill, up_to=up_to)
        return push(solid, steps, outline, watch, first_only=bool(case.solver.first_criterion_only), scope=scope)

    return follow


def _with_its_edge(solution: Solution, commentary: Commentary, weakening: float, enough: float) -> Solution:
    """The solution, held to the load at which the edge of a longer crest gives way.

    Shotcrete a few cells behind the crest's edge leaves that no room to heave, which finer cells would. So a short top
    would seem stronger than a long one.
    """
    case = solution.case
    height = case.geometry.height
    may_be_hidden = case.shotcrete and case.geometry.top_length < height and edge_is_free(case)
    if not may_be_hidden or not solution.margin or case.solver.relaxes:
        return solution
    longer = case.changed({"geometry.top_length": height, "mesh": {}, "solver.first_criterion_only": True})
    # A knee shows only well beyond it, so a push that ended early sets no limit.
    up_to = math.inf if solution.is_lower_bound and enough < math.inf else solution.margin
    announce = labelled(commentary, "the crest's edge, ")
    twin = _solve(longer, announce, weakening, _pushing(longer, up_to, Scope(enough=enough)))
    if twin.mode != "edge" or twin.load_factor is None or twin.load_factor >= solution.margin:
        return solution
    curve = replace(solution.curve, displacement_jump=twin.load_factor, mechanism=twin.mechanism)
    return replace(solution, curve=curve, edge_hidden_until=solution.margin)


def _solve(
    case: BarricadeCase, commentary: Commentary, weakening: float, follow: Follow, *, bisect: bool = False
) -> Solution:
    if reason := slopes.why_it_ravels(case, weakening):
        return Solution(case=case, falls_alone=reason)
    bodies = Bodies(case, fem.on_root(fem.world(), lambda: build_mesh(case)), weakening)
    cells = fem.world().bcast(bodies.mesh and len(bodies.mesh.cells))
    commentary(f"settling {cells:,} cells under gravity")
    if case.solver.relaxes:
        return relaxed.solve(bodies, commentary, bisect=bisect)
    outline = bodies.outline()
    with bodies.solid() as solid:
        loose = case.waste_rock.cohesion == 0
        settled = put_on(
            solid,
            solid.weight(region="waste_rock"),
            replace(outline, outlet=None, gaps=()),
            loose=loose,
            repeatably=True,
        )
        if not settled.step.converged:
            return _unsettled(bodies, settled, _slopes_fall(settled))
        if contacts := bodies.placed_later():
            solid.attach(contacts)
        if case.shotcrete:
            settled = put_on(solid, solid.weight(region="shotcrete"), outline, loose=False, repeatably=True)
            if not settled.step.converged:
                return _unsettled(bodies, settled, "the shotcrete slides off. Check shotcrete.cohesion and its bond.")
        solid.zero_displacements()
        return _push(bodies, solid, settled.step, follow, commentary)


def _slopes_fall(settled: Loaded) -> str:
    collapse = settled.collapse
    if collapse and collapse.mechanism and collapse.mechanism.mode == "toe":
        return "a toe spreads before any fill is placed. Flatten the slopes, or make the floor rougher."
    when = (
        f"at {collapse.carried:.0%} of its weight" if collapse and not settled.propped else "before any fill is placed"
    )
    return f"the barricade slumps {when}. Flatten the slopes, or check the cohesion and interface.friction_angle."


def _unsettled(bodies: Bodies, settled: Loaded, reason: str) -> Solution:
    """It falls for that `reason` only if a converged curve shows so."""
    mechanism = settled.collapse.mechanism if settled.collapse else None
    return Solution(
        case=bodies.case,
        mesh=bodies.mesh,
        gravity=settled.step,
        falls_alone=reason if settled.collapse else None,
        spreads=mechanism is not None and mechanism.mode == "toe",
    )


def _push(bodies: Bodies, solid: fem.Solid, gravity: fem.Step, follow: Follow, commentary: Commentary) -> Solution:
    case = bodies.case
    gauges = Gauges(case, solid)
    settled = gauges.read(gravity)
    frames = [gauges.frame(gravity)]
    readings: list[Reading] = []

    def watch(step: fem.Step, active: NDArray[np.bool_], banded: bool) -> None:
        readings.append(gauges.read(step, coalesced=banded))
        frames.append(gauges.frame(step, active))
        commentary(f"step {len(readings)}, load factor {step.load_factor:.3f}, moved {1e3 * step.travel:.3g} mm")

    curve = follow(solid, gauges.fill, bodies.outline(), watch)
    return Solution(
        case=case, mesh=bodies.mesh, gravity=gravity, settled=settled, curve=curve, readings=readings, frames=frames
    )
