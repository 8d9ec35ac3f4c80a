"""A timber case by elastic beam theory."""

from analytical import walls
from verification.case.units import KILOPASCALS, METRES
from verification.problems.timber.case import TimberCase
from verification.reporting.outcome import Chart, Outcome, Row
from verification.reporting.words import needed, requirement

CHART = Chart("Deflection (m)", {"Eq. 2.15": "deflection"})


def calc(case: TimberCase) -> Outcome:
    """Answer by the closed forms alone."""
    timber = walls.Timber(**case.timber.model_dump())
    pressure = case.load.pressure
    if pressure is None:
        pressure = float(walls.timber_pressure(timber, case.load.deflection or 0))
    deflection = float(walls.timber_deflection(timber, pressure))
    deflection_words = f"{1e3 * deflection:.3g} mm"
    pressure_words = KILOPASCALS.show(pressure, 4)
    rows = [
        Row("Pressure", pressure_words, "closed form"),
        Row("Deflection at mid-span", deflection_words, "closed form"),
    ]
    allowed = case.design.allowable_deflection
    thickness = None
    if allowed is not None:
        # Stiffness grows as the cube of the thickness.
        thickness = needed(case.timber.thickness * (deflection / allowed) ** (1 / 3))
        label = f"Required thickness for {1e3 * allowed:.3g} mm"
        rows.append(Row(label, requirement(thickness, METRES), "closed form"))
    warnings = ["A deflection is not a check of strength: the timber, its supports and their anchors need their own."]
    if deflection > case.timber.span / 20:
        warnings.append("Eq. 2.15 is for deflections under about a twentieth of the span.")
    return Outcome(
        headline=f"The timber deflects {deflection_words} under {pressure_words}.",
        rows=rows,
        closed_form={"pressure": pressure, "deflection": deflection, "required_thickness": thickness},
        warnings=warnings,
    )
