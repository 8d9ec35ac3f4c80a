"""A stope case by overburden, Marston's solution and the circular arc."""

from dataclasses import asdict, replace

import numpy as np
from numpy.typing import NDArray

from analytical import NoSolutionError
from analytical import stope as forms
from verification.backfill.arching import arching_stope
from verification.case.units import KILOPASCALS, METRES
from verification.problems.stope.case import StopeCase
from verification.reporting.outcome import Chart, Outcome, Profile, Row, Summary
from verification.reporting.words import Span, outside, rougher_than_fill, shown, spans

_NAMES = {
    "arc": "Circular arc, centre line (eqs. 34 to 41)",
    "arc_at_wall": "Circular arc, at the wall",
    "arc_uncalibrated": "Circular arc, uncalibrated (eqs. 31 to 33)",
    "marston_2d": "Marston, two walls",
    "marston_3d": "Marston, four walls",
    "overburden": "Overburden",
}
CHART = Chart(
    "Vertical stress (kPa)",
    {_NAMES[key]: f"{key}.vertical_stress" for key in ("arc", "marston_2d", "marston_3d", "overburden")},
)


def _down_the_centre(stope: forms.Stope, depth: float | NDArray[np.float64]) -> dict[str, forms.Stresses | None]:
    return {
        "arc": forms.arc(stope, depth),
        "marston_2d": forms.marston(replace(stope, length=None), depth),
        "marston_3d": None if stope.length is None else forms.marston(stope, depth),
        "overburden": forms.overburden(stope, depth),
    }


def arc_across(case: StopeCase, offset: float | NDArray[np.float64]) -> forms.Stresses | None:
    """The arc solution at the reported depth, `offset` m off the centre; None where the arc is too tight for that."""
    try:
        return forms.arc(*_inputs(case), offset)
    except NoSolutionError:
        return None


def _inputs(case: StopeCase) -> tuple[forms.Stope, float]:
    """The stope as the closed forms take it, and the depth to report."""
    stope = arching_stope(case.fill, case.interface, **case.geometry.model_dump(exclude={"dip"}))
    return stope, case.geometry.height if case.output.depth is None else case.output.depth


def _keyed(stresses: forms.Stresses) -> Summary:
    return {"vertical_stress": stresses.vertical, "horizontal_stress": stresses.horizontal}


def calc(case: StopeCase) -> Outcome:
    """Answer by the closed forms alone."""
    stope, depth = _inputs(case)
    results = _down_the_centre(stope, depth) | {
        "arc_at_wall": arc_across(case, stope.width / 2),
        "arc_uncalibrated": forms.arc(stope, depth, calibrated=False),
    }
    methods: Summary = {key: stresses and _keyed(stresses) for key, stresses in results.items()}
    vertical = KILOPASCALS.show(methods["arc"]["vertical_stress"], 4)
    horizontal = KILOPASCALS.show(methods["arc"]["horizontal_stress"], 4)
    return Outcome(
        headline=f"By the arc solution, the vertical stress {METRES.show(depth, 4)} down the centre is {vertical}.",
        rows=[Row("Vertical stress", vertical, "closed form"), Row("Horizontal stress", horizontal, "closed form")],
        side_by_side=[
            {
                "Method": name,
                "Vertical": shown(methods[key]["vertical_stress"], KILOPASCALS),
                "Horizontal": shown(methods[key]["horizontal_stress"], KILOPASCALS),
            }
            for key, name in _NAMES.items()
            if methods[key]
        ],
        closed_form={**methods["arc"], "depth": depth, **methods},
        warnings=_warnings(case, reaches_wall=bool(methods["arc_at_wall"])),
        profiles=lambda: profiles(case),
    )


def _warnings(case: StopeCase, *, reaches_wall: bool) -> list[str]:
    geometry = case.geometry
    fill = case.fill
    wall_angle = case.interface.friction_angle
    slenderness = Span("geometry.height over geometry.width", geometry.height / geometry.width, 2.5, 15)
    notes = outside("the arc solution", *spans(case, {"fill.friction_angle": (25, 40)}), slenderness)
    notes += rougher_than_fill(wall_angle, fill.friction_angle)
    if wall_angle is not None and wall_angle < fill.friction_angle:
        notes.append("The arc solution was fitted only for walls as rough as the fill, which these are not.")
    if geometry.length is not None:
        notes.append("The arc solution is for a long stope, and leaves out geometry.length. Marston's counts it.")
    if geometry.dip < 90:
        notes.append("The closed forms are for vertical walls, and leave out geometry.dip.")
    if fill.cohesion or case.interface.adhesion:
        notes.append("Only Marston's solution counts interface.adhesion, and none counts fill.cohesion.")
    if not reaches_wall:
        notes.append("With so low a friction angle the fitted arc does not reach the wall, so it has no stress there.")
    return notes


def profiles(case: StopeCase) -> list[Profile]:
    """The vertical and the horizontal stress down the centre line, then both across the width."""
    stope, depth = _inputs(case)
    depths = np.linspace(0, stope.height, 91)
    offsets = np.linspace(0, stope.width / 2, 41)
    down = {key: stresses for key, stresses in _down_the_centre(stope, depths).items() if stresses}
    curves = [
        Profile(
            f"{name}_stress",
            f"{name.capitalize()} stress down the centre line",
            "Marston's values are means across the stope.",
            {"depth": depths, **{key: getattr(stresses, name) for key, stresses in down.items()}},
            "Depth (m)",
            f"{name.capitalize()} stress (kPa)",
            "down",
        )
        for name in ("vertical", "horizontal")
    ]
    if arc := arc_across(case, offsets):
        caption = f"The arc solution at a depth of {METRES.show(depth, 4)}."
        columns = {"offset": offsets, **asdict(arc)}
        curves.append(
            Profile("across", "Across the width", caption, columns, "From the centre line (m)", "Stress (kPa)")
        )
    return curves
