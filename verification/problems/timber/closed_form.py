"""A timber case by elastic beam theory."""

from analytical import walls
from verification.case.units import KILOPASCALS, METRES
from verification.problems.timber.case import TimberCase
from verification.reporting.outcome import Chart, Outcome, Row
from verification.reporting.words import needed, requirement

CHART = Chart("Deflection (m)", {"Eq. 2.15": "deflection"})


def calc(case: TimberCase) -> Outcome:
    """Answer by the closed forms alone."""
    given = case.timber
    load = case.load
    allowed = case.design.allowable_deflection
    timber = walls.Timber(**given.model_dump())
    pressure = float(walls.timber_pressure(timber, load.deflection or 0)) if load.pressure is None else load.pressure
    deflection = float(walls.timber_deflection(timber, pressure))
    # Stiffness grows as the cube of the thickness.
    thickness = None if allowed is None else needed(given.thickness * (deflection / allowed) ** (1 / 3))
    moved = f"{1e3 * deflection:.3g} mm"
    pressed = KILOPASCALS.show(pressure, 4)
    rows = [Row("Pressure", pressed, "closed form"), Row("Deflection at mid-span", moved, "closed form")]
    if allowed is not None:
        rows.append(
            Row(f"Required thickness for {1e3 * allowed:.3g} mm", requirement(thickness, METRES), "closed form")
        )
    notes = ["A deflection is not a check of strength: the timber, its supports and their anchors need their own."]
    if deflection > given.span / 20:
        notes.append("Eq. 2.15 is for deflections under about a twentieth of the span.")
    return Outcome(
        headline=f"The timber deflects {moved} under {pressed}.",
        rows=rows,
        closed_form={"pressure": pressure, "deflection": deflection, "required_thickness": thickness},
        warnings=notes,
    )
