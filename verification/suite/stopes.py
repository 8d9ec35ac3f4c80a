"""Stopes filled in lifts: arching, the drift, drainage and a pour."""

import math
from collections.abc import Mapping
from functools import partial
from typing import Any

from verification.case.inputs import Case, with_values
from verification.problems.registry import PROBLEMS
from verification.reporting.outcome import Outcome, Progress
from verification.suite.check import Check, Line, Source

# Jaouhar et al. 2018, Table 1: the full width, the friction angle and the height.
TABLE_1 = {1: (4.5, 35, 45), 2: (4.5, 25, 45), 3: (15, 38, 45), 4: (10, 33, 45), 5: (8, 37, 80), 6: (8, 32, 20)}
_STATICS = Source("Statics")
_ARC = Source("Jaouhar et al. 2018, eqs. 34 to 41")
_DRIFT: dict[str, Any] = {"stope": {"length": 10, "width": 6}, "drift": {"height": 5, "width": 5, "distance": 3}}


def _solved(kind: str, tables: Mapping[str, Any], progress: Progress) -> tuple[Mapping[str, Any], Mapping[str, Any]]:
    """The `numerical` and the `closed_form` tables of a run. `tables` may have dotted keys."""
    problem = PROBLEMS[kind]
    case: Case = problem.case.from_mapping(with_values({"format": 1, "kind": kind}, tables))
    assert problem.run
    outcome: Outcome = problem.run(case, progress)
    return outcome.numerical or {}, outcome.closed_form


def _jaouhar(number: int, progress: Progress, **interface: Any) -> tuple[Mapping[str, Any], Mapping[str, Any]]:
    width, angle, height = TABLE_1[number]
    fill = {"unit_weight": 18, "friction_angle": angle, "youngs_modulus": 3e5, "poisson_ratio": 0.2, "lifts": 15}
    tables = {"geometry": {"height": height, "width": width}, "fill": fill, "interface": interface}
    return _solved("stope", tables | {"output.depth": 0.75 * height}, progress)


def _weight(number: int, progress: Progress) -> list[Line]:
    found, _ = _jaouhar(number, progress)
    return [_STATICS.under("Weight that the floor and the walls do not carry", found["weight_balance"], 1e-3)]


def _against_the_arc(number: int, progress: Progress) -> list[Line]:
    width, angle, _ = TABLE_1[number]
    most = 18 * width / 2 / math.tan(math.radians(angle))
    notes = {
        "Coulomb": f"Slipping walls would carry all the weight at a horizontal stress of {most:.3g} kPa.",
        "bonded": "As in the paper's FLAC model, to which the arc was fitted.",
    }
    lines = []
    for walls, note in notes.items():
        found, closed = _jaouhar(number, progress, bonded=walls == "bonded")
        for name in ("vertical", "horizontal"):
            key = f"{name}_stress"
            quantity = f"{name.capitalize()} stress at 3/4 depth, {walls} walls"
            lines.append(_ARC.within(quantity, found[key], closed[key], 0.15, "kPa", note))
    return lines


def _along_the_drift(distance: float, progress: Progress) -> list[Line]:
    fill = {"height": 45, "unit_weight": 18, "saturated_unit_weight": 20, "friction_angle": 30, "poisson_ratio": 0.2}
    tables = _DRIFT | {"drift.distance": distance, "fill": fill, "water.level": 20}
    found, closed = _solved("barricade_load", tables, progress)
    return [
        Source(f"Li & Aubertin: Zhai 2021, eq. {equation}").within(
            f"Force, {state}", found[state] and found[state]["force"], closed[state]["force"], 0.25, "kN"
        )
        for state, equation in (("drained", "2.4"), ("submerged", "2.8"))
    ]


def _smooth_drift(progress: Progress) -> list[Line]:
    """With no friction the skeleton is at rest, K γ' z, and the water's force is known."""
    fill = {"height": 12, "unit_weight": 20, "friction_angle": 35, "poisson_ratio": 0.3}
    tables = _DRIFT | {"drift.distance": 0, "fill": fill, "interface.friction_angle": 0}
    found, _ = _solved(
        "barricade_load",
        tables | {"water": {"level": 12, "unit_weight": 10}, "barricade.thickness": 2, "barricade.youngs_modulus": 1e9},
        progress,
    )
    at_rest = 0.3 / 0.7
    head = 25 * (12 - 2.5)
    return [
        _STATICS.within(f"Force, {state}", found[state] and found[state]["force"], head * weight, 0.005, "kN")
        for state, weight in (("drained", 20 * at_rest), ("submerged", 10 * at_rest + 10))
    ]


def _drainage(progress: Progress) -> list[Line]:
    """Liu et al. 2020, Tables 7 and 8."""
    tables = {
        "geometry": {"height": 36, "width": 7.5, "length": 15},
        "barricade": {"height": 6, "width": 6, "thickness": 0.3, "distance": 3, "conductivity": 1.7e-3},
        "fill": {"unit_weight": 18, "unsaturated_unit_weight": 14, "friction_angle": 31.5, "conductivity": 3.4e-6},
        "pour": {"rate": "12 m/day", "rest_heights": [12], "rest_time": "1 day"},
        "mesh.size": 1.5,
    }
    found, _ = _solved("drainage", tables, progress)
    pores = 0.45 * (36 * 7.5 * 15 + 6 * 6 * 3)
    left = found["water_stored"] and pores - found["water_stored"]
    return [
        _STATICS.under("Water not accounted for, at the worst step", found["mass_balance"], 1e-5),
        _STATICS.within("Pores less the water in them, once filled", left, found["water_drained"] or 1.0, 1e-5, "m³"),
    ]


def _pour(progress: Progress) -> list[Line]:
    tables = _DRIFT | {
        "fill": {"height": 12, "unit_weight": 20, "friction_angle": 30, "consolidation_coefficient": 1e-12},
        "pour": {"rate": "0.25 m/h", "rest_heights": [6], "rest_time": "1 day"},
        "barricade.capacity": 400,
        "mesh.size": 1.25,
    }
    smooth = {"drift.distance": 0, "interface.friction_angle": 0, "fill.consolidation_coefficient": "2 m2/h"}
    (tight, closed), (level, series) = (_solved("pour", tables | each, progress) for each in ({}, smooth))

    def force(table: Mapping[str, Any]) -> Any:
        return table["peak_force"] and table["peak_force"]["value"]

    return [
        _STATICS.within("Peak force of fill that cannot drain", force(tight), force(closed["fluid"]), 0.005, "kN"),
        Source("Terzaghi's series on a rising layer").within(
            "Peak force between smooth walls", force(level), force(series), 0.01, "kN"
        ),
    ]


CHECKS = [
    *(Check(f"arching/{n}", f"Jaouhar's case {n}", partial(_weight, n)) for n in TABLE_1),
    Check("smooth-drift", "Barricade in a smooth stope", _smooth_drift),
    Check("drainage", "Liu's stope, draining as it fills", _drainage),
    Check("pour", "Pour with a rest", _pour),
    *(
        Check(f"jaouhar/{n}", f"Jaouhar's case {n}", partial(_against_the_arc, n), "comparison", full=True)
        for n in TABLE_1
    ),
    *(
        Check(
            f"drift/{at}m", f"Barricade {at} m from the brow", partial(_along_the_drift, at), "comparison", full=at != 3
        )
        for at in (0, 3, 6)
    ),
]
