"""A wall case by yield lines, membrane action, elastic flexure and punching."""

import math
from dataclasses import replace
from typing import TypedDict

from analytical import punching, walls
from verification.case.units import KILONEWTONS, KILOPASCALS, METRES
from verification.problems.wall.case import EDGES, WallCase
from verification.reporting.outcome import Chart, Outcome, Row
from verification.reporting.words import UNDER_ONE, factor

_METHODS = {
    "yield_line": "Yield line, arching moment (eq. 2.10)",
    "yield_line_tensile": "Yield line, tensile moment (eq. 2.11)",
    "flexure": "First crack (eq. 2.18)",
    "membrane": "Membrane action (eq. 2.13)",
}
_SUPPORTS = {
    "none_clamped": (),
    "bottom_clamped": ("bottom",),
    "top_and_bottom_clamped": ("top", "bottom"),
    "top_and_sides_clamped": ("left", "right", "top"),
    "all_clamped": EDGES,
}
CHART = Chart(
    "Required thickness (m)",
    {"The most by any method": "required_thickness"}
    | {name: f"{key}.required_thickness" for key, name in _METHODS.items()},
)
# Where Table 2.4 starts.
_LEAST_STRENGTH = 17_240.0


class _Rating(TypedDict):
    """A wall by one method: the pressure that it bears, in kPa, and the thickness that it needs, in m."""

    capacity: float
    safety_factor: float
    required_thickness: float


def _rated(case: WallCase, capacity: float) -> _Rating:
    pressure = case.load.pressure
    # Every one of these capacities grows as the square of the thickness.
    thickness = case.geometry.thickness * math.sqrt(case.design.safety_factor * pressure / capacity)
    return {"capacity": capacity, "safety_factor": capacity / pressure, "required_thickness": thickness}


def _wall(case: WallCase) -> walls.Wall:
    geometry = case.geometry
    return walls.Wall(height=geometry.height, width=geometry.width, clamped_edges=geometry.clamped_edges)


def _moments(case: WallCase) -> dict[str, float]:
    """The moment of resistance, in kN·m/m, for each yield-line method that the material's strengths allow."""
    thickness = case.geometry.thickness
    moments = {"yield_line": float(walls.compressive_moment(thickness, case.material.compressive_strength))}
    if case.material.tensile_strength:
        moments["yield_line_tensile"] = float(walls.tensile_moment(thickness, case.material.tensile_strength))
    return moments


def _flexural_stress(case: WallCase) -> float | None:
    if not case.flexure:
        return None
    coefficient = case.flexure.coefficient
    return float(
        walls.flexural_stress(_wall(case), case.geometry.thickness, case.load.pressure, coefficient=coefficient)
    )


def _membrane_capacity(case: WallCase) -> float:
    return float(walls.membrane_pressure(_wall(case), case.geometry.thickness, case.material.compressive_strength))


def _by_method(case: WallCase, flexural_stress: float | None) -> dict[str, _Rating]:
    """The wall as it is supported, by each method that applies."""
    wall = _wall(case)
    capacities = {key: float(walls.yield_line_pressure(wall, moment)) for key, moment in _moments(case).items()}
    if flexural_stress and case.material.tensile_strength:
        capacities["flexure"] = case.load.pressure * case.material.tensile_strength / flexural_stress
    if case.geometry.clamped_edges == EDGES:
        capacities["membrane"] = _membrane_capacity(case)
    return {key: _rated(case, capacity) for key, capacity in capacities.items()}


def _by_support(case: WallCase) -> dict[str, _Rating]:
    """The wall if it were supported otherwise, with the weaker of its moments."""
    moment = min(_moments(case).values())
    capacities = {
        key: float(walls.yield_line_pressure(replace(_wall(case), clamped_edges=edges), moment))
        for key, edges in _SUPPORTS.items()
    }
    capacities["on_its_sides_only"] = float(walls.one_way_pressure(case.geometry.width, moment))
    if case.geometry.clamped_edges != EDGES:
        capacities["all_clamped_and_arching"] = _membrane_capacity(case)
    return {key: _rated(case, capacity) for key, capacity in capacities.items()}


def calc(case: WallCase) -> Outcome:
    """Answer by the closed forms alone."""
    target = case.design.safety_factor
    flexural_stress = _flexural_stress(case)
    by_method = _by_method(case, flexural_stress)
    by_support = _by_support(case)
    patch = _punching(case)
    weakest = min(by_method, key=lambda key: by_method[key]["capacity"])
    governing = by_method[weakest]

    verdict = "enough" if governing["safety_factor"] >= target else "too thin"
    thickness = METRES.show(case.geometry.thickness, 4)
    headline = f"By the weakest method, a {thickness} wall is {verdict} for a safety factor of {target:g}"
    required = METRES.show_at_least(governing["required_thickness"])
    rows = [
        Row("Weakest method", _METHODS[weakest], "closed form"),
        Row(f"Required thickness (safety factor {target:g})", required, "closed form"),
    ]
    if flexural_stress:
        rows.append(Row("Elastic bending stress (eq. 2.18)", KILOPASCALS.show(flexural_stress, 4), "closed form"))
    if patch:
        words = f"{KILONEWTONS.show_at_most(patch['capacity'], 4)}, a safety factor of {factor(patch['safety_factor'])}"
        rows.append(Row("Punching capacity (eqs. 2.37 to 2.39)", words, "closed form"))
        if patch["safety_factor"] < target:
            headline += "; the patch falls short in punching"
    ratings = {_METHODS[key]: rating for key, rating in by_method.items()}
    ratings |= {f"If {key.replace('_', ' ')}": rating for key, rating in by_support.items()}
    return Outcome(
        headline=f"{headline}.",
        rows=rows,
        side_by_side=[
            {
                "Method": name,
                "Capacity": KILOPASCALS.show_at_most(rating["capacity"], 4),
                "Safety factor": factor(rating["safety_factor"]),
                "Thickness needed": METRES.show_at_least(rating["required_thickness"]),
            }
            for name, rating in ratings.items()
        ],
        closed_form={
            **governing,
            "governing_method": weakest,
            **dict.fromkeys(_METHODS),
            **by_method,
            "flexural_stress": flexural_stress,
            "punching": patch,
            "other_supports": by_support,
        },
        warnings=_warnings(case, governing["required_thickness"]),
    )


def _punching(case: WallCase) -> dict[str, float] | None:
    if not case.punching:
        return None
    patch = case.punching.model_dump(exclude={"force"})
    patch["compressive_strength"] = case.material.compressive_strength
    capacity = float(punching.aci_capacity(**patch))
    return {
        "capacity": capacity,
        "safety_factor": capacity / case.punching.force,
        "capacity_as_printed": float(punching.aci_capacity(**patch, as_printed=True)),
    }


def _warnings(case: WallCase, required_thickness: float) -> list[str]:
    geometry = case.geometry
    warnings = []
    if case.material.tensile_strength is None:
        warnings.append(
            "With no material.tensile_strength, only the arching moment is checked. It needs edges that bear hard "
            "against stiff rock; without that, the wall is several times weaker."
        )
    if case.material.compressive_strength < _LEAST_STRENGTH:
        warnings.append(
            "Membrane action takes its stress block from a table for concrete of 17.24 MPa and up; "
            f"material.compressive_strength is {case.material.compressive_strength / 1e3:.3g} MPa."
        )
    if max(geometry.thickness, required_thickness) > min(geometry.height, geometry.width) / 4:
        warnings.append(
            "These methods are for walls thinner than about a quarter of their span. A thicker one is a plug, which "
            "shears or leaks along its edges; that is not checked."
        )
    if case.design.safety_factor < 1:
        warnings.append(UNDER_ONE)
    return warnings
