"""Fill a stope with consolidating slurry, beside the same stope with smooth walls and beside Gibson's solution."""

from dataclasses import replace
from typing import Any

import numpy as np

import fem
from analytical import filling as forms
from verification.backfill.saturated import Saturated
from verification.case.units import KILOPASCALS, METRES
from verification.problems.filling import closed_form, model
from verification.problems.filling.case import FillingCase
from verification.reporting.outcome import Outcome, Picture, Profile, Progress, Row

_STRESSES = ("pore_pressure", "vertical_stress", "horizontal_stress")
_PEAKS = {"peak_pore_pressure": "pore_pressure", "peak_horizontal_stress": "horizontal_stress"}
_KEYS = (*_STRESSES, "effective_vertical_stress", "effective_horizontal_stress", *_PEAKS, "smooth_walls")


def run(case: FillingCase, progress: Progress) -> Outcome:
    """Solve with the walls as given, and again with smooth ones."""
    closed = closed_form.calc(case)
    comm = fem.world()
    fill = Saturated.of(case.fill, case.water.unit_weight)
    rough = model.solve(case, progress)
    if rough.stages.lost:
        return rough.stages.unanswered(closed, _KEYS)
    smooth = model.solve(case, lambda text: progress(f"With smooth walls: {text}"), smooth=True)
    if smooth.stages.lost:
        return smooth.stages.unanswered(closed, _KEYS)

    stope, pour = closed_form.inputs(case)
    levels = rough.levels
    own_pour = replace(pour, consolidation_coefficient=fill.consolidation_coefficient)
    gibson: Any = forms.pore_pressure(stope, own_pour, levels)
    (found, up), (plain, up_plain) = (comm.bcast(each.stages.mesh and _read(case, each)) for each in (rough, smooth))
    gap = float(np.abs(up_plain["pore_pressure"] - gibson).max() / gibson.max())

    def profiles() -> list[Profile]:
        zheng = forms.stresses(stope, pour, levels)
        pore = {"computed": up["pore_pressure"], "computed_smooth_walls": up_plain["pore_pressure"]}
        pore |= {"gibson": zheng.pore_pressure} | ({"gibson_as_it_yields": gibson} if fill.softens else {})
        curves = {"pore_pressure": pore}
        for name in ("vertical", "horizontal", "effective_vertical"):
            key = f"{name}_stress"
            curves[key] = {"computed": up[key], "computed_smooth_walls": up_plain[key], "zheng": getattr(zheng, name)}
        return [
            Profile(
                key,
                title,
                "Up the centre line, at the end of filling.",
                {"elevation": levels, **columns},
                "Above the base (m)",
                f"{title} (kPa)",
                "up",
            )
            for key, columns in curves.items()
            for title in [key.replace("_", " ").capitalize()]
        ]

    where = f"{METRES.show(case.output.elevation, 4)} above the base"
    rows = {key.replace("_", " ").capitalize(): (found[key]["value"], plain[key]["value"]) for key in _PEAKS}
    rows |= {f"{key.replace('_', ' ').capitalize()} {where}": (found[key], plain[key]) for key in _STRESSES}
    peak = found["peak_horizontal_stress"]
    changes = [found[key]["value"] / plain[key]["value"] - 1 for key in _PEAKS]
    return replace(
        closed,
        headline=f"As the fill reaches {METRES.show(case.geometry.height, 4)}, the horizontal stress on the centre "
        f"line peaks at {_kilopascals(peak['value'])}, {METRES.show(peak['elevation'])} above the base.",
        rows=[
            *(
                Row(name, f"{_kilopascals(ours)} (smooth walls: {_kilopascals(theirs)})", "computed here")
                for name, (ours, theirs) in rows.items()
            ),
            *closed.rows,
        ],
        numerical={
            **found,
            "smooth_walls": plain | {"gap_to_gibson": gap},
            "consolidation_coefficient": fill.consolidation_coefficient,
            "convergence": rough.stages.convergence([smooth.stages]),
        },
        comparison="Arching changes the peak pore pressure by {:+.1%}, and the peak horizontal stress by {:+.1%}. The "
        "closed forms leave out the first. With smooth walls the pore pressure is within {:.2%} of the peak of "
        "Gibson's, at the model's c_v.".format(*changes, gap),
        warnings=[*fill.warnings(up["effective_vertical_stress"].max()), *closed.warnings],
        method=[fill.words(), rough.stages.method()],
        tables={"history": rough.history},
        mesh=rough.stages.mesh,
        frames=rough.stages.frames,
        unknowns_per_node=4,
        profiles=profiles,
        draw=lambda: _pictures(rough),
    )


def _kilopascals(value: float) -> str:
    return KILOPASCALS.show(round(value, 6) + 0.0, 4)


def _read(case: FillingCase, filled: model.Filled) -> tuple[dict[str, Any], dict[str, Any]]:
    """The summary's values, and the profiles at every plane of nodes."""
    up = filled.up_the_centre(filled.levels)
    levels = filled.levels
    found: dict[str, Any] = {key: float(each) for key, each in filled.up_the_centre(case.output.elevation).items()}
    for key, of in _PEAKS.items():
        found[key] = {"value": float(up[of].max()), "elevation": float(levels[up[of].argmax()])}
    return found, up


def _pictures(filled: model.Filled) -> list[Picture]:
    fields = filled.stages.frames[-1].fields
    panels = {
        "Pore pressure (kPa)": fields.at_points["pore_pressure"],
        "Effective vertical stress (kPa)": fields.in_cells["stress"][:, 2],
        "Effective horizontal stress (kPa)": fields.in_cells["stress"][:, 0],
    }
    return [filled.stages.section.picture("The stope", "At the end of filling.", panels)]
