"""Wang et al. 2020: cemented fill with an exposed face."""

import math
from collections.abc import Callable
from dataclasses import replace
from functools import partial

import numpy as np

from analytical import exposed_fill as forms
from fem.parallel.arrays import Array
from verification.figures import solves
from verification.figures.answers import BodyState
from verification.figures.from_answers import on_skin, onsets, verdict_words
from verification.figures.layout import FROM_ZERO, CellMap, Figure, Layout, Panel, Series, SolveProgramme, closed_form
from verification.problems.exposed_fill.run import COHESION
from verification.suite.exposed_fill import ANGLES, HEIGHTS, block

_ASPECT_RATIOS = np.linspace(1.6, 5, 18)
_ASPECT_LABEL = "Aspect ratio H / L"
_COHESION_LABEL = "Required cohesion (kPa)"
_BLOCK = "A block 10 m by 10 m in plan, with δ = φ."
_COALESCENCE_NOTE = "The model's points are the onset of yield coalescence, which comes sooner on finer cells."
_HIGHEST_RATIO = 3.0


def _inputs(angle: float, height: float | Array) -> forms.ExposedFill:
    return forms.ExposedFill(height=height, length=10, width=10, unit_weight=18, friction_angle=angle)


def _searched(programme: SolveProgramme, angle: float, group: str = "") -> list[Series]:
    """The cohesion that the model needs, against the aspect ratio."""
    heights: tuple[int, ...] = programme.pick((20, 30, 50), HEIGHTS)
    settings = {"mesh.size": programme.pick(1.7, 1.0), "solver.first_criterion_only": True}
    cases = [block(height, angle).changed(settings) for height in heights]
    searches = [programme.answer(solves.onset, case, seconds=12, key=COHESION, limits=None) for case in cases]
    return onsets([height / 10 for height in heights], searches, group)


def _side_forces(_: SolveProgramme, *, friction: bool) -> Layout:
    """The normal force on a side of the wedge, or the `friction` that it gives."""
    name = "Eq. 20 times tan δ" if friction else "Eq. 20"
    label = "Lateral resistance P tan δ (kN)" if friction else "Lateral force P (kN)"
    series = []
    for angle in ANGLES:
        normal = np.asarray(forms.side_force(_inputs(angle, 10 * _ASPECT_RATIOS)))
        force = math.tan(math.radians(angle)) * normal if friction else normal
        series.append(closed_form(name, _ASPECT_RATIOS, force, f"φ = {angle}°"))
    caption = f"{_BLOCK} The closed form alone, as in the paper: the force is on one side of its wedge."
    return Layout([Panel("", _ASPECT_LABEL, label, series, axes=FROM_ZERO)], caption, height=4.4)


def _wedge(angle: float, group: str = "") -> Series:
    return closed_form(
        "Wang (eq. 19, corrected)", _ASPECT_RATIOS, forms.wang_cohesion(_inputs(angle, 10 * _ASPECT_RATIOS)), group
    )


def _cohesions(programme: SolveProgramme) -> Layout:
    series = []
    for angle in ANGLES:
        group = f"φ = {angle}°"
        series += [_wedge(angle, group), *_searched(programme, angle, group)]
    return Layout(
        [Panel("", _ASPECT_LABEL, _COHESION_LABEL, series, axes=FROM_ZERO)], f"{_BLOCK} {_COALESCENCE_NOTE}", height=4.6
    )


def _methods(programme: SolveProgramme) -> Layout:
    panels = []
    for angle in ANGLES:
        mitchell = forms.mitchell_cohesion(_inputs(angle, 10 * _ASPECT_RATIOS))
        series = [
            _wedge(angle),
            closed_form("Mitchell et al. 1982", _ASPECT_RATIOS, mitchell),
            *_searched(programme, angle),
        ]
        panels.append(Panel(f"φ = δ = {angle}°", _ASPECT_LABEL, _COHESION_LABEL, series, axes=FROM_ZERO))
    caption = f"{_BLOCK} Of the earlier methods that the paper draws, Mitchell's is shown. {_COALESCENCE_NOTE}"
    return Layout(panels, caption, height=3.2)


def _displacement(state: BodyState, _angle: float, _cohesion: float) -> CellMap:
    millimetres = 1e3 * np.linalg.norm(state["displacement"], axis=1)
    return replace(on_skin("Displacement (mm)", state["corners"], millimetres), own_scale=True)


def _strength_ratio(state: BodyState, angle: float, cohesion: float) -> CellMap:
    """FLAC3D's measure: the deviator at failure under the same minor stress, over the present one."""
    tensors = state["stress"][:, [[0, 3, 5], [3, 1, 4], [5, 4, 2]]]
    minor, _, major = np.linalg.eigvalsh(tensors).T
    at_failure = minor * math.tan(math.radians(45 + angle / 2)) ** 2 + forms.compressive_strength(cohesion, angle)
    ratio = ((at_failure - minor) / np.maximum(major - minor, 1e-9)).clip(1, _HIGHEST_RATIO)
    label = f"Strength over stress, up to {_HIGHEST_RATIO:g}"
    return replace(on_skin(label, state["corners"], ratio), colours="Reds_r")


def _blocks(map_of: Callable[[BodyState, float, float], CellMap], programme: SolveProgramme) -> Layout:
    """Four bared blocks. `map_of` takes a block's state, its friction angle in degrees and its cohesion in kPa."""
    panels = []
    for height, angle in ((50, 25), (50, 40), (40, 25), (40, 40)):
        cohesion = round(float(forms.wang_cohesion(_inputs(angle, height))), 2)
        case = block(height, angle).changed({"mesh.size": programme.pick(1.25, 1.0), COHESION: cohesion})
        state = programme.answer(solves.bared_state, case, seconds=15)
        verdict = verdict_words(state).capitalize().replace("; ", ";\n").replace(" at ", "\nat ", 1)
        maps = [map_of(state, angle, cohesion)] if state else []
        title = f"H = {height} m, φ = {angle}°\nc = {cohesion:.1f} kPa\n{verdict}"
        panels.append(Panel(title, "x (m)", "Height (m)", maps=maps, axes={"ylim": (0, 53)}))
    caption = (
        "Computed here at the cohesion of Wang's eq. 19, where the paper reports that FLAC3D's blocks stand. Half "
        "of each is shown, with its exposed face on the right. The load is the share of the wall's support taken away."
    )
    return Layout(panels, caption, columns=4, height=6.2)


FIGURES = [
    Figure("8", "The side wall's normal force", partial(_side_forces, friction=False)),
    Figure("9", "The side wall's friction", partial(_side_forces, friction=True)),
    Figure("10", "Required cohesion", _cohesions),
    Figure("11", "Required cohesion by each method", _methods),
    Figure("12", "Displacement of exposed fill", partial(_blocks, _displacement)),
    Figure("13", "Strength over stress in exposed fill", partial(_blocks, _strength_ratio)),
]
