"""An exposed fill case by Mitchell's wedge, and with Wang's side-wall friction."""

import math
from collections.abc import Callable
from dataclasses import replace
from functools import partial

import numpy as np
from numpy.typing import NDArray

from analytical import exposed_fill as forms
from verification.case.units import KILONEWTONS, KILOPASCALS, METRES
from verification.problems.exposed_fill.case import ExposedFillCase
from verification.reporting.outcome import Chart, Outcome, Profile, Row, Summary
from verification.reporting.words import DOES_NOT_APPLY, UNDER_ONE, Span, factor, needed, outside, requirement, spans

# A cohesion for a safety factor, or a safety factor for a cohesion.
type _Equation = Callable[[forms.ExposedFill, float], float | NDArray[np.float64]]

_NAMES = {
    "mitchell": "Mitchell et al. 1982",
    "wang": "Wang et al. 2020, with wall friction",
}
_LOWER_BLOCKS = 24
CHART = Chart("Required cohesion (kPa)", {name: f"{key}.required_cohesion" for key, name in _NAMES.items()})


def _no_curved_surface(fill: forms.ExposedFill) -> str | None:
    """Why Wang's side pressure does not exist, if it does not."""
    if not 0 < fill.friction_angle < 57:
        return "fill.friction_angle between 0 and 57°"
    least = forms.least_aspect_ratio(fill.friction_angle)
    if fill.height / fill.length <= least:
        return f"geometry.height over geometry.length above {least:.3g}, and it is {fill.height / fill.length:.3g}"
    # In very slender fill eq. 16 runs away, which would read as no cohesion needed.
    with np.errstate(all="ignore"):
        if forms.side_force(fill) > fill.unit_weight * fill.height**2 * fill.width:
            return "less slender fill; here its side pressure grows beyond the overburden"
    return None


def _inputs(case: ExposedFillCase) -> forms.ExposedFill:
    friction_angle = case.fill.friction_angle
    wall_angle = case.interface.friction_angle
    return forms.ExposedFill(
        **case.geometry.model_dump(),
        unit_weight=case.fill.unit_weight,
        friction_angle=friction_angle,
        interface_angle=friction_angle if wall_angle is None else min(wall_angle, friction_angle),
        adhesion_ratio=case.interface.adhesion_ratio,
    )


def required_cohesions(case: ExposedFillCase, safety_factor: float = 1.0) -> dict[str, float]:
    """In kPa, at a safety factor: Mitchell's, and then Wang's if it applies."""
    fill = _inputs(case)
    methods: dict[str, _Equation] = {"mitchell": forms.mitchell_cohesion}
    if not _no_curved_surface(fill):
        methods["wang"] = forms.wang_cohesion
    return {name: max(float(method(fill, safety_factor)), 0.0) for name, method in methods.items()}


def safety_factor(case: ExposedFillCase) -> float:
    """Wang's where it applies, and otherwise Mitchell's."""
    fill = _inputs(case)
    method = forms.mitchell_safety_factor if _no_curved_surface(fill) else forms.wang_safety_factor
    return float(method(fill, case.fill.cohesion or 0.0))


def calc(case: ExposedFillCase) -> Outcome:
    """Answer by the closed forms alone."""
    friction_angle = case.fill.friction_angle
    cohesion = case.fill.cohesion
    target = case.design.safety_factor
    fill = _inputs(case)

    def method_summary(cohesion_for: _Equation, factor_for: _Equation) -> Summary:
        required = needed(cohesion_for(fill, target))
        return {
            "required_cohesion": required,
            "required_ucs": required and forms.compressive_strength(required, friction_angle),
            "safety_factor": None if cohesion is None else factor_for(fill, cohesion),
        }

    wang_needs = _no_curved_surface(fill)
    methods: Summary = dict.fromkeys((*_NAMES, "wang_as_printed"))
    methods["mitchell"] = method_summary(forms.mitchell_cohesion, forms.mitchell_safety_factor)
    rows = [Row("Slip plane's angle", f"{45 + friction_angle / 2:.4g}°", "closed form")]
    headline = f"Cohesion needed for a safety factor of {target:g}: {_cohesion(methods['mitchell'])} by Mitchell"
    if not wang_needs:
        methods["wang"] = method_summary(forms.wang_cohesion, forms.wang_safety_factor) | {
            "side_force": forms.side_force(fill)
        }
        methods["wang_as_printed"] = method_summary(
            partial(forms.wang_cohesion, as_printed=True), partial(forms.wang_safety_factor, as_printed=True)
        )
        rows.append(Row("Force on one side wall", KILONEWTONS.show(methods["wang"]["side_force"], 4), "closed form"))
        headline += f", and {_cohesion(methods['wang'])} by Wang"
    return Outcome(
        headline=f"{headline}.",
        rows=rows,
        # The printed form would read "none needed" for any real stope, so it stays in the summary alone.
        side_by_side=[_side_by_side_row(name, methods[key]) for key, name in _NAMES.items()],
        closed_form=methods,
        warnings=[*_warnings(case, wang_needs), *_misleading(case, methods)],
        profiles=lambda: [] if wang_needs else [_profile(fill)],
    )


def _cohesion(result: Summary) -> str:
    return requirement(result["required_cohesion"], KILOPASCALS)


def _side_by_side_row(name: str, result: Summary | None) -> dict[str, str]:
    return {
        "Method": name,
        "Cohesion needed": _cohesion(result) if result else DOES_NOT_APPLY,
        "UCS needed": requirement(result["required_ucs"], KILOPASCALS) if result else "",
        "Safety factor": factor(result["safety_factor"]) if result and result["safety_factor"] is not None else "",
    }


def _warnings(case: ExposedFillCase, wang_needs: str | None) -> list[str]:
    geometry = case.geometry
    slenderness = Span("geometry.height over geometry.length", geometry.height / geometry.length, 1.6, 5)
    if wang_needs:
        notes = [f"Wang's curved surface needs {wang_needs}."]
    else:
        notes = outside("Wang's method", slenderness, *spans(case, {"fill.friction_angle": (25, 40)}))
    reach = geometry.width * math.tan(math.radians(45 + case.fill.friction_angle / 2))
    if geometry.height < reach:
        notes.append(
            f"The published wedge needs geometry.height of at least W tan β = {METRES.show(reach)}. Here the plane "
            "comes out at the surface, so the wedge is cut off there."
        )
    if case.design.safety_factor < 1:
        notes.append(UNDER_ONE)
    return notes


def _misleading(case: ExposedFillCase, methods: Summary) -> list[str]:
    """Warnings for results that the equations give, and that no fill would."""
    notes = []
    for key, name in _NAMES.items():
        result = methods[key]
        if result and (result["required_cohesion"] == 0 or result["safety_factor"] == math.inf):
            notes.append(
                f"By {name}, nothing is left to drive the wedge: friction and the side walls carry all of it. That "
                "is outside the method's range, and no proof of safety. A bare face with no cohesion falls, and a "
                "smaller body can still slide out; check with `stopelab run`."
            )
    if methods["wang"] and (lower := _neediest_lower_block(case, methods["wang"]["required_cohesion"])):
        height, cohesion = lower
        notes.append(
            f"Wang's required cohesion falls as the face grows this high, which is the unsafe side: a face of "
            f"{METRES.show(height)} needs {requirement(cohesion, KILOPASCALS)} by the same equation, and the top of "
            "this one is such a face. Use at least that, and check with `stopelab onset`."
        )
    return notes


def _neediest_lower_block(case: ExposedFillCase, required: float | None) -> tuple[float, float] | None:
    """The height and the cohesion by Wang of the lower block that needs most, if that is more than `required`."""
    fill = _inputs(case)
    least = fill.length * forms.least_aspect_ratio(fill.friction_angle)
    heights = np.linspace(least, fill.height, _LOWER_BLOCKS + 1)[1:-1]
    cohesions = np.asarray(forms.wang_cohesion(replace(fill, height=heights), case.design.safety_factor))
    most = int(cohesions.argmax())
    if required is None or cohesions[most] <= required:
        return None
    return float(heights[most]), float(cohesions[most])


def _profile(fill: forms.ExposedFill) -> Profile:
    elevations = np.linspace(0.01, 1, 100) * fill.height
    return Profile(
        "side_pressure",
        "Pressure on a side wall",
        "Wang's eq. 16, with the curved slip surface.",
        {"elevation": elevations, "side_pressure": forms.side_pressure(fill, elevations)},
        "Above the floor (m)",
        "Normal stress (kPa)",
        "up",
    )
