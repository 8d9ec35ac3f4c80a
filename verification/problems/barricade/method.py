"""The report's account of how a barricade was solved."""

from verification.case.units import METRES
from verification.failure import verdict
from verification.failure.criteria import JUMP_RUNAWAY
from verification.problems.barricade.bodies import bond, shotcrete_material
from verification.problems.barricade.case import BarricadeCase, Interface, Shotcrete
from verification.reporting.outcome import Summary


def paragraphs(case: BarricadeCase, convergence: Summary) -> list[str]:
    """How the report's numbers came about, given the summary's `convergence` table."""
    forms = "eqs. 6.6 and 6.27, with K = 1 and the wedge kept above the floor"
    if case.shotcrete:
        forms = "eq. 5.28, which was calibrated on FLAC3D and so is no independent check of it"
    model = (
        "Half of the barricade is modelled in 3D as a Mohr-Coulomb solid, in Coulomb contact with "
        f"{'an elastic' if case.rock else 'a rigid'} floor and wall. It settles under gravity, and its crest "
        f"{_crest(case.interface)}."
    )
    if case.shotcrete:
        model += f" {_shotcrete(case, case.shotcrete)}"
    loading = _relaxation if case.solver.relaxes else _pushing
    return [
        model,
        *loading(case.solver.tolerance, convergence),
        "The closed forms are from Y. Zhai (2021), Design of barricades made of waste rocks for backfilled stopes, PhD "
        f"thesis, Polytechnique Montréal: {forms}.",
    ]


def _pushing(tolerance: float, convergence: Summary) -> list[str]:
    return [
        "Then the fill's pressure does more and more work on it, and each step is settled and solved for the load "
        "factor: the multiple of the fill's pressure that this takes. It is a safety factor on load, not on strength.",
        f"{verdict.JUMP_METHOD} {verdict.coalescence_method('the two slopes')}",
        f"A step has converged when its average force ratio is at most {tolerance:g}. Of {convergence['steps']} "
        f"steps, {convergence['steps_not_converged']} did not converge; no verdict or load factor is read from those.",
    ]


def _relaxation(tolerance: float, convergence: Summary) -> list[str]:
    return [
        "Then the fill's pressure is applied at once, and the nodes move by explicit dynamic relaxation with local "
        f"damping. The barricade stands if its crest comes to rest at a force ratio of {tolerance:g} or less, and "
        f"fails if the crest moves {JUMP_RUNAWAY:g} times its elastic displacement. Loads and inputs are bisected, "
        f"each trial from the start. That took {convergence['iterations']:,} cycles."
    ]


def _crest(interface: Interface) -> str:
    if not interface.has_roof:
        return "stays free"
    roof = f"a roof with a friction angle of {interface.roof_angle:g}°" if interface.roof_angle else "a smooth roof"
    if interface.roof_gap:
        return f"is then {METRES.show(interface.roof_gap)} under {roof}"
    return f"is then packed against {roof}"


def _shotcrete(case: BarricadeCase, layer: Shotcrete) -> str:
    edges = {
        None: "Its edges are solved with friction and with none, and the weaker leads",
        True: "Its edges have friction",
        False: "Its edges have no friction",
    }[layer.edge_friction]
    material = shotcrete_material(layer)
    joint = bond(case, layer)
    return (
        "Shotcrete is placed on it, with a tensile strength of "
        f"{material.tensile_strength:.4g} kPa. Its {'brittle' if joint.brittle else 'ductile'} bond to the roof, the "
        f"wall and the waste rock has an adhesion of {joint.adhesion:.4g} kPa, a tensile strength of "
        f"{joint.tensile_strength:.4g} kPa and a stiffness of {joint.normal_stiffness:.3g} kPa/m. {edges}."
    )
