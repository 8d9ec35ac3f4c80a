"""Stopes filled in lifts: arching, the drift, drainage and a pour."""

import math
from functools import partial
from typing import NamedTuple

from verification.case.inputs import Case
from verification.problems.barricade_load.case import LoadCase
from verification.problems.drainage.case import DrainageCase
from verification.problems.pour.case import PourCase
from verification.problems.registry import PROBLEMS
from verification.problems.stope.case import StopeCase
from verification.reporting.outcome import Progress, Summary
from verification.suite.cases import case_of
from verification.suite.check import Check, Line, Source


class ArchingStope(NamedTuple):
    """A long stope of Jaouhar et al. 2018, in m and degrees. The width is the full one."""

    width: float
    friction_angle: float
    height: float

    def case(self) -> StopeCase:
        """With the paper's fill."""
        fill = {
            "unit_weight": 18,
            "friction_angle": self.friction_angle,
            "youngs_modulus": 3e5,
            "poisson_ratio": 0.2,
            "lifts": 15,
        }
        return case_of(StopeCase, {"geometry": {"height": self.height, "width": self.width}, "fill": fill})


# Jaouhar et al. 2018, Table 1.
TABLE_1 = {
    1: ArchingStope(4.5, 35, 45),
    2: ArchingStope(4.5, 25, 45),
    3: ArchingStope(15, 38, 45),
    4: ArchingStope(10, 33, 45),
    5: ArchingStope(8, 37, 80),
    6: ArchingStope(8, 32, 20),
}
_STATICS = Source("Statics")
_ARC = "Jaouhar et al. 2018, eqs. 34 to 41"
_WALLS = {
    "bonded": "fill bonded to its walls, as the text implies of the FLAC model that the arc was fitted to",
    "Coulomb": "walls that slip at δ = φ, which are a case file's default and not the paper's",
}
_DRIFT_SETUP = "a stope of 10 by 6 m and a drift of 5 by 5 m, under 45 m of fill; walls that slip at δ = φ"
_DRIFT: dict[str, object] = {"stope": {"length": 10, "width": 6}, "drift": {"height": 5, "width": 5, "distance": 3}}


def _run(case: Case, progress: Progress) -> tuple[Summary, Summary]:
    """The `numerical` and the `closed_form` tables of a run."""
    run = PROBLEMS[case.kind].run
    assert run
    outcome = run(case, progress)
    return dict(outcome.numerical or {}), dict(outcome.closed_form)


def _at_three_quarters(stope: ArchingStope) -> StopeCase:
    return stope.case().changed({"output.depth": 0.75 * stope.height})


def _weight(number: int, progress: Progress) -> list[Line]:
    numerical, _ = _run(_at_three_quarters(TABLE_1[number]), progress)
    return [_STATICS.under("Weight that the floor and the walls do not carry", numerical["weight_balance"], 1e-3)]


def _against_the_arc(number: int, progress: Progress) -> list[Line]:
    stope = TABLE_1[number]
    greatest_stress = 18 * stope.width / 2 / math.tan(math.radians(stope.friction_angle))
    slipping = f"Slipping walls would carry all the weight at a horizontal stress of {greatest_stress:.3g} kPa."
    lines = []
    for walls, setup in _WALLS.items():
        note = "" if walls == "bonded" else slipping
        numerical, closed_form = _run(
            _at_three_quarters(stope).changed({"interface.bonded": walls == "bonded"}), progress
        )
        for name in ("vertical", "horizontal"):
            key = f"{name}_stress"
            quantity = f"{name.capitalize()} stress at 3/4 depth, {walls} walls"
            lines.append(
                Source(_ARC, setup=setup).within(quantity, numerical[key], closed_form[key], 0.15, "kPa", note)
            )
    return lines


def _force(table: Summary, state: str) -> float | None:
    """On the barricade, in kN, with the fill "drained" or "submerged"."""
    return table[state]["force"] if table[state] else None


def _along_the_drift(distance: float, progress: Progress) -> list[Line]:
    fill = {"height": 45, "unit_weight": 18, "saturated_unit_weight": 20, "friction_angle": 30, "poisson_ratio": 0.2}
    tables = _DRIFT | {"drift.distance": distance, "fill": fill, "water.level": 20}
    numerical, closed_form = _run(case_of(LoadCase, tables), progress)
    return [
        Source(f"Li & Aubertin: Zhai 2021, eq. {equation}", setup=_DRIFT_SETUP).within(
            f"Force, {state}", _force(numerical, state), closed_form[state]["force"], 0.25, "kN"
        )
        for state, equation in (("drained", "2.4"), ("submerged", "2.8"))
    ]


def _smooth_drift(progress: Progress) -> list[Line]:
    """With no friction the skeleton is at rest, K γ' z, and the water's force is known."""
    fill = {"height": 12, "unit_weight": 20, "friction_angle": 35, "poisson_ratio": 0.3}
    tables = _DRIFT | {"drift.distance": 0, "fill": fill, "interface.friction_angle": 0}
    tables |= {"water": {"level": 12, "unit_weight": 10}, "barricade": {"thickness": 2, "youngs_modulus": 1e9}}
    numerical, _ = _run(case_of(LoadCase, tables), progress)
    at_rest = 0.3 / 0.7
    face_area = 25
    mean_depth = 12 - 2.5
    return [
        _STATICS.within(f"Force, {state}", _force(numerical, state), face_area * mean_depth * weight, 0.005, "kN")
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
    numerical, _ = _run(case_of(DrainageCase, tables), progress)
    pores = 0.45 * (36 * 7.5 * 15 + 6 * 6 * 3)
    emptied = numerical["water_stored"] and pores - numerical["water_stored"]
    return [
        _STATICS.under("Water not accounted for, at the worst step", numerical["mass_balance"], 1e-5),
        _STATICS.within(
            "Pores less the water in them, once filled", emptied, numerical["water_drained"] or 1.0, 1e-5, "m³"
        ),
    ]


def _peak_force(table: Summary) -> float | None:
    return table["peak_force"]["value"] if table["peak_force"] else None


def _pour(progress: Progress) -> list[Line]:
    tables = _DRIFT | {
        "fill": {"height": 12, "unit_weight": 20, "friction_angle": 30, "consolidation_coefficient": 1e-12},
        "pour": {"rate": "0.25 m/h", "rest_heights": [6], "rest_time": "1 day"},
        "barricade.capacity": 400,
        "mesh.size": 1.25,
    }
    smooth = {"drift.distance": 0, "interface.friction_angle": 0, "fill.consolidation_coefficient": "2 m2/h"}
    undrained, undrained_forms = _run(case_of(PourCase, tables), progress)
    frictionless, frictionless_forms = _run(case_of(PourCase, tables | smooth), progress)
    as_fluid = undrained_forms["fluid"]["peak_force"]["value"]
    by_series = frictionless_forms["peak_force"]["value"]
    series = Source("Terzaghi's series on a rising layer")
    return [
        _STATICS.within("Peak force of fill that cannot drain", _peak_force(undrained), as_fluid, 0.005, "kN"),
        series.within("Peak force between smooth walls", _peak_force(frictionless), by_series, 0.01, "kN"),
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
            f"drift/{distance}m",
            f"Barricade {distance} m from the brow",
            partial(_along_the_drift, distance),
            "comparison",
            full=distance != 3,
        )
        for distance in (0, 3, 6)
    ),
]
