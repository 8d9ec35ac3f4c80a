"""Excavate a hole, beside Kirsch's and Salençon's solutions."""

from dataclasses import replace

import numpy as np

from verification.case.units import KILOPASCALS, METRES
from verification.failure.criteria import convergence
from verification.problems.hole import closed_form, model
from verification.problems.hole.case import HoleCase
from verification.reporting.outcome import Frame, Outcome, Profile, Progress, Row

_STRESSES = ("radial_stress", "hoop_stress", "axial_stress")
_METHOD = (
    f"A quarter of the ground is modelled in plane strain, and held still {model.FAR:g} radii away. It starts under "
    "the far stresses, and the rock in the hole is swapped for the pressure on its wall in one step. The rock has no "
    "tension cut-off, as in the closed forms."
)
_BANDS = "Under unequal far stresses, rock with little dilation forms shear bands that depend on the mesh."


def run(case: HoleCase, progress: Progress) -> Outcome:
    """Solve, and read the stresses and the displacement at the output point."""
    closed = closed_form.calc(case)
    ground = model.mesh(case)
    progress(f"excavating in {len(ground.cells):,} cells")
    hole = model.excavate(case, ground)
    solved = {"convergence": convergence([hole.step], model.TOLERANCE)}
    if not hole.step.converged:
        return replace(
            closed,
            headline=f"No answer: the rock found no equilibrium (force ratio {hole.step.force_ratio:.1e}).",
            answered=False,
            numerical=dict.fromkeys(("displacement", *_STRESSES, "plastic_radius")) | solved,
            warnings=["Try fewer mesh.sectors, or a load.internal_pressure.", *closed.warnings],
        )
    wall = case.geometry.radius
    angle = case.output.angle
    radius = case.output.radius or wall
    found = {key: float(each[0]) for key, each in hole.along(angle, np.array([radius])).items()}
    yielded = hole.in_cells()["radius"][hole.fields.in_cells["yield_state"] > 0]
    edge = float(yielded.max(initial=wall))
    exact = closed.closed_form["displacement"]
    banded = len(yielded) > 0 and not closed.closed_form["salencon"]
    shown = {"Inward displacement": f"{1e3 * found['displacement']:.5g} mm"}
    shown |= {key.replace("_", " ").capitalize(): KILOPASCALS.show(round(found[key], 6) + 0.0, 5) for key in _STRESSES}
    shown["Radius of the plastic zone, to a cell"] = METRES.show(edge, 4) if edge > wall else "none"

    def profiles() -> list[Profile]:
        (stresses,) = closed.profiles()
        ours = hole.along(angle, stresses.columns["radius"])
        added = {f"computed_{part}": ours[f"{part}_stress"] for part in ("radial", "hoop")}
        return [stresses._replace(columns={**stresses.columns, **added})]

    return replace(
        closed,
        headline=f"At a radius of {METRES.show(radius, 4)}, the rock moves {shown['Inward displacement']} inward.",
        rows=[*(Row(name, value, "computed here") for name, value in shown.items()), *closed.rows],
        numerical={**found, "plastic_radius": edge, **solved},
        comparison=f"That is {found['displacement'] / exact - 1:+.2%} on the closed form." if exact else "",
        warnings=[*[_BANDS] * banded, *closed.warnings],
        method=[_METHOD],
        mesh=ground,
        frames=[Frame(None, hole.fields)],
        profiles=profiles,
    )
