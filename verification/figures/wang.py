"""Wang et al. 2020: cemented fill with an exposed face."""

import math
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np

from analytical import exposed_fill as forms
from verification.figures import solves
from verification.figures.common import FROM_ZERO, case_of, on_skin, onsets, verdict_words
from verification.figures.sheet import Figure, Map, Panel, Programme, Series, Sheet, closed
from verification.figures.solves import Found
from verification.problems.exposed_fill.run import COHESION

_ANGLES = (25, 30, 35, 40)
_RATIOS = np.linspace(1.6, 5, 18)
_ASPECT = "Aspect ratio H / L"
_COHESION = "Required cohesion (kPa)"
_BLOCK = "A block 10 m by 10 m in plan, with δ = φ."
_FIRST = "The model's points are the onset of yield coalescence, which comes sooner on finer cells."
_HIGHEST_RATIO = 3.0


def _fill(angle: float, height: Any) -> forms.ExposedFill:
    return forms.ExposedFill(height=height, length=10, width=10, unit_weight=18, friction_angle=angle)


def _case(angle: float, height: float, size: float) -> Any:
    geometry = {"height": height, "length": 10, "width": 10}
    return case_of(
        "exposed_fill", {"geometry": geometry, "fill": {"unit_weight": 18, "friction_angle": angle}, "mesh.size": size}
    )


def _needed(programme: Programme, angle: float, group: str = "") -> list[Series]:
    heights, size = programme.pick(((20, 30, 50), 1.7), ((16, 20, 24, 30, 40, 50), 1.0))
    cases = [_case(angle, height, size).changed({"solver.first_criterion_only": True}) for height in heights]
    found = [programme.solved(solves.onset, case, seconds=12, key=COHESION, limits=None) for case in cases]
    return onsets([height / 10 for height in heights], found, group)


def _forces(name: str, label: str, share: Callable[[float], float], _: Programme) -> Sheet:
    series = [
        closed(name, _RATIOS, share(angle) * np.asarray(forms.side_force(_fill(angle, 10 * _RATIOS))), f"φ = {angle}°")
        for angle in _ANGLES
    ]
    caption = f"{_BLOCK} The closed form alone, as in the paper: the force is on one side of its wedge."
    return Sheet([Panel("", _ASPECT, label, series, axes=FROM_ZERO)], caption, height=4.4)


def _wedge(angle: float, group: str = "") -> Series:
    return closed("Wang (eq. 19, corrected)", _RATIOS, forms.wang_cohesion(_fill(angle, 10 * _RATIOS)), group)


def _cohesions(programme: Programme) -> Sheet:
    groups = {angle: f"φ = {angle}°" for angle in _ANGLES}
    series = [
        each for angle, group in groups.items() for each in (_wedge(angle, group), *_needed(programme, angle, group))
    ]
    return Sheet([Panel("", _ASPECT, _COHESION, series, axes=FROM_ZERO)], f"{_BLOCK} {_FIRST}", height=4.6)


def _methods(programme: Programme) -> Sheet:
    panels = []
    for angle in _ANGLES:
        mitchell = closed("Mitchell et al. 1982", _RATIOS, forms.mitchell_cohesion(_fill(angle, 10 * _RATIOS)))
        series = [_wedge(angle), mitchell, *_needed(programme, angle)]
        panels.append(Panel(f"φ = δ = {angle}°", _ASPECT, _COHESION, series, axes=FROM_ZERO))
    return Sheet(
        panels, f"{_BLOCK} Of the earlier methods that the paper draws, Mitchell's is shown. {_FIRST}", height=3.2
    )


def _displacement(state: Found, _: float, __: float) -> Map:
    moved = 1e3 * np.linalg.norm(state["displacement"], axis=1)
    return on_skin("Displacement (mm)", state["corners"], moved, own_scale=True)


def _strength_ratio(state: Found, angle: float, cohesion: float) -> Map:
    """FLAC3D's measure: the deviator at failure under the same least stress, over the present one."""
    least, _, most = np.linalg.eigvalsh(state["stress"][:, [[0, 3, 5], [3, 1, 4], [5, 4, 2]]]).T
    at_failure = least * math.tan(math.radians(45 + angle / 2)) ** 2 + forms.compressive_strength(cohesion, angle)
    ratio = ((at_failure - least) / np.maximum(most - least, 1e-9)).clip(1, _HIGHEST_RATIO)
    return on_skin(f"Strength over stress, up to {_HIGHEST_RATIO:g}", state["corners"], ratio, colours="Reds_r")


def _blocks(painted: Callable[[Found, float, float], Map], programme: Programme) -> Sheet:
    panels = []
    for height, angle in ((50, 25), (50, 40), (40, 25), (40, 40)):
        cohesion = round(float(forms.wang_cohesion(_fill(angle, height))), 2)
        case = _case(angle, height, programme.pick(1.25, 1.0)).changed({COHESION: cohesion})
        state = programme.solved(solves.bared_state, case, seconds=15)
        verdict = verdict_words(state).capitalize().replace("; ", ";\n").replace(" at ", "\nat ", 1)
        maps = [painted(state, angle, cohesion)] if state else []
        title = f"H = {height} m, φ = {angle}°\nc = {cohesion:.1f} kPa\n{verdict}"
        panels.append(Panel(title, "x (m)", "Height (m)", maps=maps, axes={"ylim": (0, 53)}))
    caption = (
        "Computed here at the cohesion of Wang's eq. 19, where the paper reports that FLAC3D's blocks stand. Half "
        "of each is shown, with its exposed face on the right. The load is the share of the wall's support taken away."
    )
    return Sheet(panels, caption, columns=4, height=6.2)


FIGURES = [
    Figure("8", "The side wall's normal force", partial(_forces, "Eq. 20", "Lateral force P (kN)", lambda _: 1.0)),
    Figure(
        "9",
        "The side wall's friction",
        partial(
            _forces,
            "Eq. 20 times tan δ",
            "Lateral resistance P tan δ (kN)",
            lambda angle: math.tan(math.radians(angle)),
        ),
    ),
    Figure("10", "Required cohesion", _cohesions),
    Figure("11", "Required cohesion by each method", _methods),
    Figure("12", "Displacement of exposed fill", partial(_blocks, _displacement)),
    Figure("13", "Strength over stress in exposed fill", partial(_blocks, _strength_ratio)),
]
