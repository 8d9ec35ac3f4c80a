"""One solved barricade, put into words, summary keys and a table. `run` and `onset` share these."""

from typing import Any

from analytical.barricade import local_top_length
from verification import _criteria
from verification._barricade.bodies import bond, shotcrete_material
from verification._barricade.case import BarricadeCase, cell_size
from verification._barricade.closed_form import OWN_WEIGHT, inputs
from verification._barricade.solution import Solution
from verification._criteria import ACTIVE_SHEAR_RATIO, JUMP_GAIN, JUMP_RUNAWAY
from verification._relaxing import MOST_CYCLES
from verification._units import METRES

# Fine meshes fail locally at top lengths well above eq. 6.27's, so a slide within this multiple may mislead.
_NEAR_LOCAL = 2.0
_BOND = (
    "The shotcrete's share rests on its bond, which is seldom measured. A stiffer or weaker bond breaks sooner: try "
    "other values of shotcrete.bond_stiffness and shotcrete.bond_strength."
)
_RELAXED = (
    "Dynamic relaxation judges by the displacement jump alone. In local failure yield can coalesce sooner, so this "
    "result may be on the unsafe side of the default method's."
)
_DUCTILE_BOND = "The bond is taken never to break, which can nearly double the load carried."
_BAND_UNDER_SHOTCRETE = (
    "Failure is counted from the first shear band under the shotcrete, which then still takes up more load. That "
    "band's load factor scatters by a tenth, and the shotcrete that it calls for by up to a factor of two."
)


def convergence(solutions: list[Solution], tolerance: float) -> dict[str, Any]:
    """How well the steps balanced, gravity included."""
    steps = [step for s in solutions if s.gravity for step in (s.gravity, *s.curve.steps)]
    return _criteria.convergence(steps, tolerance)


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
        }
        for number, reading in enumerate(solution.readings, start=1)
    ]


def warnings(solution: Solution) -> list[str]:
    """What a reader must know before relying on this solution."""
    if solution.falls_alone:
        return [f"{OWN_WEIGHT}: {solution.falls_alone}"]
    if solution.gravity and not solution.gravity.converged:
        return [
            f"No equilibrium was found under gravity alone (force ratio {solution.gravity.force_ratio:.1e}), nor "
            "a collapse. The slopes may be barely able to stand under their own weight: check the slope angles, "
            f"the cohesion{', shotcrete.cohesion' * bool(solution.case.shotcrete)} and interface.friction_angle."
        ]
    found, sizes = [], cell_size(solution.case)
    if solution.mode == "local":
        found.append(
            "Local failure depends on the mesh: finer cells at the crest usually fail sooner, so this result may "
            f"be on the unsafe side. It holds for mesh.size = {_listed(sizes)} m; see `stopelab converge`."
        )
    elif solution.mode == "global" and not solution.case.shotcrete:
        wedge = float(local_top_length(inputs(solution.case)))
        if solution.case.geometry.top_length < _NEAR_LOCAL * wedge:
            found.append(
                f"Local failure is not far off: eq. 6.27 asks for a top of {METRES.show(wedge)}. It depends on the "
                f"mesh, and cells smaller than {_listed(sizes)} m may show it before the barricade slides."
            )
    if solution.case.shotcrete:
        found.append(_BOND if solution.case.shotcrete.brittle_bond else _DUCTILE_BOND)
    if solution.case.shotcrete and solution.curve.criterion == "yield_coalescence":
        found.append(_BAND_UNDER_SHOTCRETE)
    runaway = solution.edge_gives_way
    if runaway is not None and (runaway <= 1 or solution.load_factor is None):
        found.append(
            f"From a load factor of about {runaway:.2f} the crest's upstream edge is pushed out, while its centre "
            "stays put. Loose rock that nothing presses down cannot bear the fill's pressure there. This "
            "counts as failure only once the centre follows, and it depends on the mesh."
        )
    if solution.case.solver.relaxes:
        found += [_RELAXED, *[f"It was still moving after {MOST_CYCLES:,} cycles."] * (solution.verdict == "undecided")]
    elif solution.verdict == "undecided":
        found.append(
            f"Steps stopped converging above a load factor of {solution.curve.carried:.3f}, before either criterion "
            "was met. Larger cells at the crest often get further, and are enough for global sliding: try "
            f"--set mesh.size={_listed(tuple(2 * size for size in sizes)).replace(' ', '')}"
        )
    elif solution.load_factor is None:
        found.append(
            "The barricade carries the full load, but collapse was not reached: its load factor is a lower bound."
        )
    elif solution.curve.displacement_jump is None and not solution.case.solver.first_criterion_only:
        found.append("The yield zones joined, but the curve ended before the displacement jumped.")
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
        "Then the centre of its crest is moved along the drift in steps, and each step is solved for the load factor: "
        "the multiple of the fill's pressure that this takes. A load factor is not a safety factor on strength.",
        f"Displacement jump: the crest's displacement doubles while the load gains less than {JUMP_GAIN:.0%}, or "
        f"reaches {JUMP_RUNAWAY:g} times the elastic one. Yield "
        "coalescence: a face-connected path of actively shearing cells joins the two slopes; a cell is active when "
        f"a step adds {ACTIVE_SHEAR_RATIO:g} times more plastic than elastic shear strain. The first to occur governs.",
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
    crest = "is then packed against the roof" if case.interface.roof_contact else "stays free"
    if not case.shotcrete:
        return f", and its crest {crest}"
    material, joint = shotcrete_material(case.shotcrete), bond(case, case.shotcrete)
    return (
        f", and its crest {crest}. Shotcrete is placed on it, with a tensile strength of "
        f"{material.tensile_strength:.4g} kPa. Its {'brittle' if joint.brittle else 'ductile'} bond to the roof, the "
        f"wall and the waste rock has an adhesion of {joint.adhesion:.4g} kPa, a tensile strength of "
        f"{joint.tensile_strength:.4g} kPa and a stiffness of {joint.normal_stiffness:.3g} kPa/m"
    )
