"""One solved barricade, put into words, summary keys and a table. `run` and `onset` share these."""

from analytical.barricade import local_top_length
from verification.case.units import METRES
from verification.failure import criteria, verdict
from verification.failure.relaxing import MOST_CYCLES
from verification.problems.barricade.case import cell_size, default_cell_size, edge_is_free, pressures
from verification.problems.barricade.closed_form import OWN_WEIGHT, inputs
from verification.problems.barricade.solution import Solution
from verification.reporting.outcome import Summary

# Fine meshes fail locally at top lengths well above eq. 6.27's, so a slide within this multiple may mislead.
_NEAR_LOCAL = 2.0
# Cells count as coarser than the default from this multiple of its size.
_COARSE = 1.1
_BOND = (
    "The shotcrete's share rests on its bond, which is seldom measured. A stiffer or weaker bond breaks sooner: try "
    "other values of shotcrete.bond_stiffness and shotcrete.bond_strength."
)
_UNDER_FLAC3D = (
    "On floors with a friction angle of 15° to 17°, this model asks for 18 to 30% less shotcrete than FLAC3D did (Zhai "
    "2021, Table 5.1), which is the unsafe side."
)
# The smoothest floor of that table, in degrees, on which this model asks for more shotcrete than FLAC3D.
_OVER_FLAC3D_FROM = 18
# The pressure at the crest, over the waste rock's weight at the floor, by which the edge of the thesis's barricade has
# given way on cells as small as the thesis's.
_EDGE_BEARS = 1.5
_EDGE_HOLDS = (
    "The free crest's loaded edge holds on these cells, but under this pressure it may well give way on finer ones: "
    "see `stopelab converge`. Packing the crest tight against the roof prevents that."
)
_RELAXED = (
    "Dynamic relaxation judges by the jump of the crest's centre alone. Yield can coalesce sooner, and the loaded edge "
    "can give way unseen, so this result may be on the unsafe side of the default method's."
)
_DUCTILE_BOND = "The bond is taken never to break, which can nearly double the load carried."
_EDGES = (
    "The shotcrete's edges are taken to have friction on the rock, which jams it between the walls and can double the "
    "load carried. Leave shotcrete.edge_friction out to see the answer without it."
)


def convergence(solutions: list[Solution], tolerance: float) -> Summary:
    """How well the steps balanced, gravity included."""
    steps = [step for solution in solutions if solution.gravity for step in (solution.gravity, *solution.curve.steps)]
    return criteria.convergence(steps, tolerance)


def curve_rows(solution: Solution) -> list[Summary]:
    """The load-displacement curve, one row a step."""
    return [
        {
            "step": number,
            "load_factor": reading.step.load_factor,
            "crest_displacement": reading.crest,
            "base_displacement": reading.floor,
            "sidewall_coefficient": reading.sidewall_coefficient,
            **({"shotcrete_force": reading.shotcrete_force} if solution.case.shotcrete else {}),
            "coalesced": reading.coalesced,
            "force_ratio": reading.step.force_ratio,
            "converged": reading.step.converged,
            "iterations": reading.step.iterations,
            "travel": reading.step.travel,
        }
        for number, reading in enumerate(solution.readings, start=1)
    ]


def warnings(solution: Solution, *, edges_compared: bool = False) -> list[str]:
    """What a reader must know before relying on this solution.

    Args:
        solution: the one that is shown.
        edges_compared: whether the result gives the shotcrete's other kind of edge too.
    """
    case = solution.case
    if solution.falls_alone:
        return [f"{OWN_WEIGHT}: {solution.falls_alone}"]
    if solution.gravity and not solution.gravity.converged:
        cohesions = "the cohesion, shotcrete.cohesion" if case.shotcrete else "the cohesion"
        return [
            f"No equilibrium was found under gravity alone (force ratio {solution.gravity.force_ratio:.1e}), nor "
            "a collapse. The slopes may be barely able to stand under their own weight: check the slope angles, "
            f"{cohesions} and interface.friction_angle."
        ]
    notes = [*_mechanism_warnings(solution), *_mesh_warnings(solution), *verdict.push_warnings(solution)]
    if case.shotcrete:
        notes.append(_BOND if case.shotcrete.brittle_bond else _DUCTILE_BOND)
        if _may_be_under_flac3d(solution):
            notes.append(_UNDER_FLAC3D)
        if case.shotcrete.edge_friction and not (solution.by_edges or edges_compared):
            notes.append(_EDGES)
    if case.solver.relaxes:
        notes.append(_RELAXED)
        if solution.verdict == "undecided":
            notes.append(f"It was still moving after {MOST_CYCLES:,} cycles.")
    return notes


def _may_be_under_flac3d(solution: Solution) -> bool:
    """Whether it is like those of Table 5.1 that need less shotcrete here, which slide on smooth floors.

    Either likeness is enough: other shapes slide on rougher floors, and weak shotcrete fails locally on smooth ones.
    """
    return solution.mode == "global" or solution.case.interface.friction_angle < _OVER_FLAC3D_FROM


def cure(solution: Solution) -> str | None:
    """What mends a failure that a longer top does not."""
    if solution.mode == "toe":
        return "Flatten the slopes, or make the floor rougher."
    if solution.mode != "edge":
        return None
    lower = "lower the pressure at the crest, as by letting a plug cure first"
    if solution.case.interface.is_tight:
        return f"Only less load cures it: {lower}."
    return f"Pack the crest tight against the roof (interface.roof_gap = 0), or {lower}."


def _mechanism_warnings(solution: Solution) -> list[str]:
    """What a longer top would not mend."""
    notes = []
    if solution.mode == "edge":
        notes.append(
            "Loose rock that nothing presses down cannot bear the fill's pressure at the crest's edge, and a longer "
            f"top does not help. {cure(solution)}"
        )
    if solution.edge_hidden_until:
        notes.append(
            "The load factor is that of the same barricade with a top as long as its height, on the default cells. On "
            "this short crest the shotcrete leaves the edge too few cells to give way in, and the curve and the "
            f"pictures go on to {verdict.shown_factor(solution.edge_hidden_until)}."
        )
    if solution.mode == "toe":
        notes.append(f"A toe spreads on the floor, and a longer top does not help. {cure(solution)}")
    return notes


def _mesh_warnings(solution: Solution) -> list[str]:
    """What finer cells might show."""
    case = solution.case
    sizes = cell_size(case)
    notes = []
    if solution.mode in ("local", "edge", "toe"):
        notes.append(
            f"{solution.mode.capitalize()} failure depends on the mesh: finer cells usually fail sooner, so this "
            f"result may be on the unsafe side. It holds for mesh.size = {_listed(sizes)} m; see `stopelab converge`."
        )
    elif solution.mode == "global" and not case.shotcrete:
        wedge = float(local_top_length(inputs(case)))
        if case.geometry.top_length < _NEAR_LOCAL * wedge:
            notes.append(
                f"Local failure is not far off: eq. 6.27 asks for a top of {METRES.show(wedge)}. It depends on the "
                f"mesh, and cells smaller than {_listed(sizes)} m may show it before the barricade slides."
            )
    default = default_cell_size(case.geometry)
    coarse = max(sizes[0] / default[0], sizes[2] / default[2]) > _COARSE
    top_pressure, _ = pressures(case)
    overburden = case.waste_rock.unit_weight * case.geometry.height
    if edge_is_free(case) and coarse and solution.mode != "edge":
        notes.append(
            f"mesh.size = {_listed(sizes)} m is coarser than the default, {_listed(default)} m, and can hide a failure "
            "of the crest's loaded edge, which is the unsafe side. Repeat this with mesh.size left out."
        )
    elif edge_is_free(case) and solution.mode == "global" and top_pressure > _EDGE_BEARS * overburden:
        notes.append(_EDGE_HOLDS)
    return notes


def _listed(sizes: tuple[float, ...]) -> str:
    return f"[{', '.join(f'{size:.3g}' for size in sizes)}]"
