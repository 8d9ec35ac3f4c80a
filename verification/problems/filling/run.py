"""Fill a stope with consolidating slurry, beside the same stope with smooth walls and beside Gibson's solution."""

import math
from dataclasses import replace
from typing import NamedTuple

import numpy as np

import fem
from analytical import filling as forms
from meshes.mesh.topology import Array
from verification.backfill.saturated import Saturated
from verification.case.units import KILOPASCALS, METRES
from verification.problems.filling import closed_form, model
from verification.problems.filling.case import FillingCase
from verification.reporting.outcome import Outcome, Picture, Profile, Progress, Row, Summary, labelled

_STRESSES = ("pore_pressure", "vertical_stress", "horizontal_stress")
_PEAKS = {"peak_pore_pressure": "pore_pressure", "peak_horizontal_stress": "horizontal_stress"}
_KEYS = (*_STRESSES, "effective_vertical_stress", "effective_horizontal_stress", *_PEAKS, "smooth_walls")


class _CentreLine(NamedTuple):
    """One stope's keys for the summary, and its stresses at every plane of nodes."""

    summary: Summary
    profiles: dict[str, Array]


def run(case: FillingCase, progress: Progress) -> Outcome:
    """Solve with the walls as given, and again with smooth ones."""
    closed = closed_form.calc(case)
    filled = model.solve(case, progress)
    if filled.log.lost:
        return filled.log.unanswered(closed, _KEYS)
    filled_smooth = model.solve(case, labelled(progress, "With smooth walls: "), smooth=True)
    if filled_smooth.log.lost:
        return filled_smooth.log.unanswered(closed, _KEYS)

    log = filled.log
    rough: _CentreLine = fem.world().bcast(log.mesh and _centre_line(case, filled))
    smooth: _CentreLine = fem.world().bcast(log.mesh and _centre_line(case, filled_smooth))
    fill = Saturated.from_table(case.fill, case.water.unit_weight)
    stope, pour = closed_form.inputs(case)
    pour_as_modelled = replace(pour, consolidation_coefficient=fill.consolidation_coefficient)
    levels = filled.levels
    gibson = np.asarray(forms.pore_pressure(stope, pour_as_modelled, levels))
    gap_to_gibson = float(np.abs(smooth.profiles["pore_pressure"] - gibson).max() / gibson.max())
    peak = rough.summary["peak_horizontal_stress"]
    changes = [rough.summary[key]["value"] / smooth.summary[key]["value"] - 1 for key in _PEAKS]
    largest_stress = rough.profiles["effective_vertical_stress"].max()
    return replace(
        closed,
        headline=f"As the fill reaches {METRES.show(case.geometry.height, 4)}, the horizontal stress on the centre "
        f"line peaks at {_kilopascals(peak['value'])}, {METRES.show(peak['elevation'])} above the base.",
        rows=[*_rows(case, rough.summary, smooth.summary), *closed.rows],
        numerical={
            **rough.summary,
            "smooth_walls": smooth.summary | {"gap_to_gibson": gap_to_gibson},
            "consolidation_coefficient": fill.consolidation_coefficient,
            "convergence": log.convergence([filled_smooth.log]),
        },
        comparison="Arching changes the peak pore pressure by {:+.1%}, and the peak horizontal stress by {:+.1%}. The "
        "closed forms leave out the first. With smooth walls the pore pressure is within {:.2%} of the peak of "
        "Gibson's, at the model's c_v.".format(*changes, gap_to_gibson),
        warnings=[
            *closed.warnings,
            *fill.strain_warnings(largest_stress),
            *_drained_layer_warnings(case, fill, levels),
        ],
        method=[fill.method(), log.method()],
        tables={"history": filled.history},
        mesh=log.mesh,
        frames=log.frames,
        unknowns_per_node=4,
        profiles=lambda: _profiles(case, levels, rough, smooth, gibson),
        draw=lambda: _pictures(filled),
    )


def _centre_line(case: FillingCase, filled: model.Filled) -> _CentreLine:
    levels = filled.levels
    profiles = filled.up_the_centre(levels)
    summary: Summary = {key: float(stress) for key, stress in filled.up_the_centre(case.output.elevation).items()}
    for peak, key in _PEAKS.items():
        summary[peak] = {"value": float(profiles[key].max()), "elevation": float(levels[profiles[key].argmax()])}
    return _CentreLine(summary, profiles)


def _drained_layer_warnings(case: FillingCase, fill: Saturated, levels: Array) -> list[str]:
    """A warning if the fill drains into its base only from within the first layer of cells."""
    drained_depth = math.sqrt(fill.consolidation_coefficient * case.geometry.height / case.pour.rate)
    if not case.base.pervious or drained_depth >= levels[1]:
        return []
    return [
        f"Only about {METRES.show(drained_depth, 2)} of fill drains into the base, and the cells there are "
        f"{METRES.show(levels[1], 2)} thick. The model understates the peak pore pressure, and its stresses near the "
        "base are rough: take those from the closed forms."
    ]


def _title(key: str) -> str:
    return key.replace("_", " ").capitalize()


def _kilopascals(value: float) -> str:
    return KILOPASCALS.show(round(value, 6) + 0.0, 4)


def _rows(case: FillingCase, rough: Summary, smooth: Summary) -> list[Row]:
    def row(name: str, with_friction: float, without: float) -> Row:
        return Row(name, f"{_kilopascals(with_friction)} (smooth walls: {_kilopascals(without)})", "computed here")

    where = f"{METRES.show(case.output.elevation, 4)} above the base"
    peaks = [row(_title(key), rough[key]["value"], smooth[key]["value"]) for key in _PEAKS]
    return peaks + [row(f"{_title(key)} {where}", rough[key], smooth[key]) for key in _STRESSES]


def _profiles(
    case: FillingCase, levels: Array, rough: _CentreLine, smooth: _CentreLine, gibson_as_modelled: Array
) -> list[Profile]:
    def profile(key: str, **closed_forms: Array | float) -> Profile:
        computed = {"computed": rough.profiles[key], "computed_smooth_walls": smooth.profiles[key]}
        columns = {"elevation": levels, **computed, **closed_forms}
        caption = "Up the centre line, at the end of filling."
        return Profile(key, _title(key), caption, columns, "Above the base (m)", f"{_title(key)} (kPa)", "up")

    zheng = forms.stresses(*closed_form.inputs(case), levels)
    gibson = {"gibson": zheng.pore_pressure}
    if case.fill.yielded_coefficient(case.water.unit_weight):
        gibson["gibson_as_it_yields"] = gibson_as_modelled
    return [
        profile("pore_pressure", **gibson),
        profile("vertical_stress", zheng=zheng.vertical),
        profile("horizontal_stress", zheng=zheng.horizontal),
        profile("effective_vertical_stress", zheng=zheng.effective_vertical),
    ]


def _pictures(filled: model.Filled) -> list[Picture]:
    fields = filled.log.last_fields
    panels = {
        "Pore pressure (kPa)": fields.at_points["pore_pressure"],
        "Effective vertical stress (kPa)": fields.in_cells["stress"][:, 2],
        "Effective horizontal stress (kPa)": fields.in_cells["stress"][:, 0],
    }
    return [filled.log.section.picture("The stope", "At the end of filling.", panels)]
