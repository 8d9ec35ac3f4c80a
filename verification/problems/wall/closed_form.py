"""A wall case by yield lines, membrane action, elastic flexure and punching."""

import math
from dataclasses import replace
from typing import Any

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


def calc(case: WallCase) -> Outcome:
    """Answer by the closed forms alone."""
    shape = case.geometry
    material = case.material
    load = case.load.pressure
    target = case.design.safety_factor
    wall = walls.Wall(height=shape.height, width=shape.width, clamped_edges=shape.clamped_edges)
    tensile = material.tensile_strength
    moments = {"yield_line": walls.compressive_moment(shape.thickness, material.compressive_strength)}
    if tensile:
        moments["yield_line_tensile"] = walls.tensile_moment(shape.thickness, tensile)

    def judged(capacity: Any) -> dict[str, float]:
        # Every one of these capacities grows as the square of the thickness.
        thickness = shape.thickness * math.sqrt(target * load / capacity)
        return {"capacity": capacity, "safety_factor": capacity / load, "required_thickness": thickness}

    methods = {key: judged(walls.yield_line_pressure(wall, moment)) for key, moment in moments.items()}
    stress = None
    if case.flexure:
        stress = float(walls.flexural_stress(wall, shape.thickness, load, coefficient=case.flexure.coefficient))
        if tensile:
            methods["flexure"] = judged(load * tensile / stress)
    weaker = min(moments.values())
    others = {
        key: walls.yield_line_pressure(replace(wall, clamped_edges=edges), weaker) for key, edges in _SUPPORTS.items()
    }
    others["on_its_sides_only"] = walls.one_way_pressure(shape.width, weaker)
    membrane = walls.membrane_pressure(wall, shape.thickness, material.compressive_strength)
    if shape.clamped_edges == EDGES:
        methods["membrane"] = judged(membrane)
    else:
        others["all_clamped_and_arching"] = membrane

    weakest = min(methods, key=lambda key: methods[key]["capacity"])
    lowest = methods[weakest]
    patch = _punching(case)
    enough = "enough" if lowest["safety_factor"] >= target else "too thin"
    headline = (
        f"By the weakest method, a {METRES.show(shape.thickness, 4)} wall is {enough} for a safety factor of {target:g}"
    )
    rows = [
        Row("Weakest method", _METHODS[weakest], "closed form"),
        Row(
            f"Required thickness (safety factor {target:g})",
            METRES.show_at_least(lowest["required_thickness"]),
            "closed form",
        ),
    ]
    if stress:
        rows.append(Row("Elastic bending stress (eq. 2.18)", KILOPASCALS.show(stress, 4), "closed form"))
    if patch:
        words = f"{KILONEWTONS.show_at_most(patch['capacity'], 4)}, a safety factor of {factor(patch['safety_factor'])}"
        rows.append(Row("Punching capacity (eqs. 2.37 to 2.39)", words, "closed form"))
        headline += "; the patch falls short in punching" if patch["safety_factor"] < target else ""
    other_supports = {key: judged(capacity) for key, capacity in others.items()}
    listed = {_METHODS[key]: each for key, each in methods.items()}
    listed |= {f"If {key.replace('_', ' ')}": each for key, each in other_supports.items()}
    return Outcome(
        headline=f"{headline}.",
        rows=rows,
        side_by_side=[
            {
                "Method": name,
                "Capacity": KILOPASCALS.show_at_most(each["capacity"], 4),
                "Safety factor": factor(each["safety_factor"]),
                "Thickness needed": METRES.show_at_least(each["required_thickness"]),
            }
            for name, each in listed.items()
        ],
        closed_form={
            **lowest,
            "governing_method": weakest,
            **dict.fromkeys(_METHODS),
            **methods,
            "flexural_stress": stress,
            "punching": patch,
            "other_supports": other_supports,
        },
        warnings=_warnings(case, lowest["required_thickness"]),
    )


def _punching(case: WallCase) -> dict[str, float] | None:
    if not case.punching:
        return None
    patch: dict[str, Any] = case.punching.model_dump(exclude={"force"})
    patch["compressive_strength"] = case.material.compressive_strength
    capacity = float(punching.aci_capacity(**patch))
    return {
        "capacity": capacity,
        "safety_factor": capacity / case.punching.force,
        "capacity_as_printed": float(punching.aci_capacity(**patch, as_printed=True)),
    }


def _warnings(case: WallCase, required_thickness: float) -> list[str]:
    shape = case.geometry
    notes = []
    if case.material.tensile_strength is None:
        notes.append(
            "With no material.tensile_strength, only the arching moment is checked. It needs edges that bear hard "
            "against stiff rock; without that, the wall is several times weaker."
        )
    if case.material.compressive_strength < _LEAST_STRENGTH:
        notes.append(
            "Membrane action takes its stress block from a table for concrete of 17.24 MPa and up; "
            f"material.compressive_strength is {case.material.compressive_strength / 1e3:.3g} MPa."
        )
    if max(shape.thickness, required_thickness) > min(shape.height, shape.width) / 4:
        notes.append(
            "These methods are for walls thinner than about a quarter of their span. A thicker one is a plug, which "
            "shears or leaks along its edges; that is not checked."
        )
    return notes + [UNDER_ONE] * (case.design.safety_factor < 1)
