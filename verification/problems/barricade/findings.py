"""One solved barricade, put into words, summary keys and a table. `run` and `onset` share these."""

from typing import Any

from analytical.barricade import local_top_length
from verification.case.units import METRES
from verification.failure import criteria, verdict
from verification.failure.criteria import JUMP_RUNAWAY
from verification.failure.relaxing import MOST_CYCLES
from verification.problems.barricade.bodies import bond, shotcrete_material
from verification.problems.barricade.case import BarricadeCase, cell_size, default_cell_size, pressures
from verification.problems.barricade.closed_form import OWN_WEIGHT, inputs
from verification.problems.barricade.solution import Solution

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


def convergence(solutions: list[Solution], tolerance: float) -> dict[str, Any]:
    """How well the steps balanced, gravity included."""
    steps = [step for s in solutions if s.gravity for step in (s.gravity, *s.curve.steps)]
    return criteria.convergence(steps, tolerance)


def curve_rows(solution: Solution) -> list[dict[str, Any]]:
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
    """What a reader must know before relying on this solution."""
    if solution.falls_alone:
        return [f"{OWN_WEIGHT}: {solution.falls_alone}"]
    if solution.gravity and not solution.gravity.converged:
        return [
            f"No equilibrium was found under gravity alone (force ratio {solution.gravity.force_ratio:.1e}), nor "
            "a collapse. The slopes may be barely able to stand under their own weight: check the slope angles, "
            f"the cohesion{', shotcrete.cohesion' * bool(solution.case.shotcrete)} and interface.friction_angle."
        ]
    case = solution.case
    found = [*_mechanism_warnings(solution), *verdict.push_warnings(solution)]
    if case.shotcrete:
        found.append(_BOND if case.shotcrete.brittle_bond else _DUCTILE_BOND)
        if solution.mode == "global" or case.interface.friction_angle < _OVER_FLAC3D_FROM:
            found.append(_UNDER_FLAC3D)
        found += [_EDGES] * bool(case.shotcrete.edge_friction and not (solution.by_edges or edges_compared))
    if case.solver.relaxes:
        found += [_RELAXED, *[f"It was still moving after {MOST_CYCLES:,} cycles."] * (solution.verdict == "undecided")]
    return found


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
    case = solution.case
    sizes = cell_size(case)
    found = []
    if solution.mode == "edge":
        found.append(
            "Loose rock that nothing presses down cannot bear the fill's pressure at the crest's edge, and a longer "
            f"top does not help. {cure(solution)}"
        )
    if solution.edge_hidden_until:
        found.append(
            "The load factor is that of the same barricade with a top as long as its height, on the default cells. On "
            "this short crest the shotcrete leaves the edge too few cells to give way in, and the curve and the "
            f"pictures go on to {verdict.shown_factor(solution.edge_hidden_until)}."
        )
    if solution.mode == "toe":
        found.append(f"A toe spreads on the floor, and a longer top does not help. {cure(solution)}")
    if solution.mode in ("local", "edge", "toe"):
        found.append(
            f"{solution.mode.capitalize()} failure depends on the mesh: finer cells usually fail sooner, so this "
            f"result may be on the unsafe side. It holds for mesh.size = {_listed(sizes)} m; see `stopelab converge`."
        )
    elif solution.mode == "global" and not case.shotcrete:
        wedge = float(local_top_length(inputs(case)))
        if case.geometry.top_length < _NEAR_LOCAL * wedge:
            found.append(
                f"Local failure is not far off: eq. 6.27 asks for a top of {METRES.show(wedge)}. It depends on the "
                f"mesh, and cells smaller than {_listed(sizes)} m may show it before the barricade slides."
            )
    usual = default_cell_size(case.geometry)
    coarse = max(sizes[0] / usual[0], sizes[2] / usual[2]) > _COARSE
    edge_is_free = pressures(case)[0] > 0 and not case.interface.is_tight
    overburden = case.waste_rock.unit_weight * case.geometry.height
    if edge_is_free and coarse and solution.mode != "edge":
        found.append(
            f"mesh.size = {_listed(sizes)} m is coarser than the default, {_listed(usual)} m, and can hide a failure "
            "of the crest's loaded edge, which is the unsafe side. Repeat this with mesh.size left out."
        )
    elif edge_is_free and solution.mode == "global" and pressures(case)[0] > _EDGE_BEARS * overburden:
        found.append(_EDGE_HOLDS)
    return found


def _listed(sizes: tuple[float, ...]) -> str:
    return f"[{', '.join(f'{size:.3g}' for size in sizes)}]"


def method(case: BarricadeCase, solved: dict[str, Any]) -> list[str]:
    """The paragraphs that tell a reader of the report how its numbers came about."""
    forms = "eqs. 6.6 and 6.27, with K = 1 and the wedge kept above the floor"
    if case.shotcrete:
        forms = "eq. 5.28, which was calibrated on FLAC3D and so is no independent check of it"
    return [
        "Half of the barricade is modelled in 3D as a Mohr-Coulomb solid, in Coulomb contact with "
        f"{'an elastic' if case.rock else 'a rigid'} floor and wall. It settles under gravity{_placed(case)}.",
        *(_relaxation if case.solver.relaxes else _pushing)(case.solver.tolerance, solved),
        "The closed forms are from Y. Zhai (2021), Design of barricades made of waste rocks for backfilled stopes, PhD "
        f"thesis, Polytechnique Montréal: {forms}.",
    ]


def _pushing(tolerance: float, solved: dict[str, Any]) -> list[str]:
    return [
        "Then the fill's pressure does more and more work on it, and each step is settled and solved for the load "
        "factor: the multiple of the fill's pressure that this takes. It is a safety factor on load, not on strength.",
        f"{verdict.JUMP_METHOD} {verdict.coalescence_method('the two slopes')}",
        f"A step has converged when its average force ratio is at most {tolerance:g}. Of {solved['steps']} "
        f"steps, {solved['steps_not_converged']} did not converge; no verdict or load factor is read from those.",
    ]


def _relaxation(tolerance: float, solved: dict[str, Any]) -> list[str]:
    return [
        "Then the fill's pressure is applied at once, and the nodes move by explicit dynamic relaxation with local "
        f"damping. The barricade stands if its crest comes to rest at a force ratio of {tolerance:g} or less, and "
        f"fails if the crest moves {JUMP_RUNAWAY:g} times its elastic displacement. Loads and inputs are bisected, "
        f"each trial from the start. That took {solved['iterations']:,} cycles."
    ]


def _placed(case: BarricadeCase) -> str:
    crest = "stays free"
    if (given := case.interface).has_roof:
        roof = f"a roof with a friction angle of {given.roof_angle:g}°" if given.roof_angle else "a smooth roof"
        crest = (
            f"is then {METRES.show(given.roof_gap)} under {roof}"
            if given.roof_gap
            else f"is then packed against {roof}"
        )
    if not case.shotcrete:
        return f", and its crest {crest}"
    edges = {
        None: "Its edges are solved with friction and with none, and the weaker leads",
        True: "Its edges have friction",
        False: "Its edges have no friction",
    }[case.shotcrete.edge_friction]
    material = shotcrete_material(case.shotcrete)
    joint = bond(case, case.shotcrete)
    return (
        f", and its crest {crest}. Shotcrete is placed on it, with a tensile strength of "
        f"{material.tensile_strength:.4g} kPa. Its {'brittle' if joint.brittle else 'ductile'} bond to the roof, the "
        f"wall and the waste rock has an adhesion of {joint.adhesion:.4g} kPa, a tensile strength of "
        f"{joint.tensile_strength:.4g} kPa and a stiffness of {joint.normal_stiffness:.3g} kPa/m. {edges}"
    )
