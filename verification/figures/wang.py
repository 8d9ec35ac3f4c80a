"""Wang et al. 2020: cemented fill with an exposed face."""

import math
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import NamedTuple

import numpy as np

from analytical import exposed_fill as forms
from fem.parallel.arrays import Array
from verification.figures.agreement import against, pairs_against, sentences
from verification.figures.from_answers import ACTIVE, found_values, on_skin, onsets
from verification.figures.layout import (
    FROM_ZERO,
    AxesSettings,
    CellMap,
    Figure,
    Layout,
    Panel,
    Series,
    closed_form,
    computed,
)
from verification.problems.exposed_fill.run import COHESION
from verification.solves.answers import BodyState, OnsetSearch
from verification.solves.exposed_fill import bared_state
from verification.solves.programme import SolveProgramme
from verification.solves.states import state_at
from verification.suite.exposed_fill import ANGLES, HEIGHTS, block, collapse

# The side of the paper's blocks in plan, in m.
_SIDE = 10
_ASPECT_RATIOS = np.linspace(1.6, 5, 18)
_ASPECT_LABEL = "Aspect ratio H / L"
_COHESION_LABEL = "Required cohesion (kPa)"
_BLOCK = "A block 10 m by 10 m in plan, with δ = φ."
_COLLAPSE_NOTE = (
    "The model's points are where it collapses; a design by stopelab also counts a band of shear, and asks for more."
)
_NOT_PRINTED = "The paper sets it beside a laboratory wall, whose sizes and readings it does not print."
_HIGHEST_RATIO = 3.0
# The heights and friction angles of Fig. 13. Fig. 12's caption names one of them twice.
_SHOWN = ((50, 25), (50, 40), (40, 25), (40, 40))


class _Block(NamedTuple):
    """A bared block, with its height in m, its friction angle in degrees and its cohesion in kPa."""

    height: int
    angle: int
    cohesion: float
    state: BodyState | None


def _inputs(angle: float, height: float | Array) -> forms.ExposedFill:
    return forms.ExposedFill(height=height, length=_SIDE, width=_SIDE, unit_weight=18, friction_angle=angle)


def _slip_surfaces(_: SolveProgramme) -> Layout:
    panels = []
    toes = []
    for height in (24, 30, 50):
        series = []
        elevations = np.linspace(0, height, 101)
        for angle in (ANGLES[0], ANGLES[-1]):
            surface = forms.slip_surface(_inputs(angle, height), elevations)
            rankine = 45 + angle / 2
            rise = min(_SIDE * math.tan(math.radians(rankine)), height)
            toes.append(np.asarray(surface.angle)[0] - rankine)
            series += [
                closed_form("The curved surface (eq. 1)", surface.distance, elevations, f"φ = {angle}°"),
                closed_form("Rankine's plane", [0, rise / math.tan(math.radians(rankine))], [0, rise], f"φ = {angle}°"),
            ]
        axes = AxesSettings(xlim=(0, _SIDE), ylim=(0, height))
        panels.append(Panel(f"H = {height} m", "From the wall x (m)", "Above the floor y (m)", series, axes=axes))
    caption = sentences(
        "The surface behind a wall that gives way, in fill too narrow for Rankine's plane to reach the top. It ends",
        f"at the far corner, and leaves the toe {-max(toes):.1f}° to {-min(toes):.1f}° flatter than that plane.",
        _NOT_PRINTED,
        "So this is the closed form alone, for three of its blocks.",
    )
    return Layout(panels, caption, columns=3, height=4.6)


def _on_the_side_wall(state: BodyState | None, height: float) -> tuple[Array, Array]:
    """The depth of each layer of cells, and its mean normal stress on the side wall in kPa."""
    if state is None:
        return np.full(1, math.nan), np.full(1, math.nan)
    _, y, z = state["corners"].mean(axis=1).T
    on_wall = np.isclose(y, state["corners"][..., 1].max())
    levels, layer = np.unique(z[on_wall].round(6), return_inverse=True)
    return height - levels, np.bincount(layer, state["stress"][on_wall, 1]) / np.bincount(layer)


def _side_pressure(programme: SolveProgramme) -> Layout:
    panels = []
    means = []
    for height, angle in _SHOWN:
        fill = _inputs(angle, height)
        depths, stress = _on_the_side_wall(state_at(collapse(programme, block(height, angle)), "stable"), height)
        curve_depths = np.linspace(0, 0.995 * height, 200)
        by_equation = np.asarray(forms.side_pressure(fill, height - curve_depths))
        means.append((by_equation.mean(), stress.mean()))
        series = [closed_form("Eq. 16", by_equation, curve_depths), computed(stress, depths)]
        title = f"H = {height} m, φ = {angle}°"
        panels.append(
            Panel(title, "Lateral pressure (kPa)", "Depth (m)", series, downward=True, axes={"xlim": (0, None)})
        )
    caption = sentences(
        "The pressure on a side wall, whose friction holds the wedge up. The paper means eq. 16 to be a little low.",
        _NOT_PRINTED,
        "Here the model stands in for that wall: each layer's mean, in a bared block just short of collapse.",
        pairs_against(means, "the model's; over is its unsafe side", "Over the height, eq. 16's mean"),
    )
    return Layout(panels, caption, columns=4, height=4.4)


def _side_forces(_: SolveProgramme, *, friction: bool) -> Layout:
    """The normal force on a side of the wedge, or the `friction` that it gives."""
    name = "Eq. 20 times tan δ" if friction else "Eq. 20"
    label = "Lateral resistance P tan δ (kN)" if friction else "Lateral force P (kN)"
    series = []
    tallest = []
    for angle in ANGLES:
        normal = np.asarray(forms.side_force(_inputs(angle, _SIDE * _ASPECT_RATIOS)))
        force = math.tan(math.radians(angle)) * normal if friction else normal
        series.append(closed_form(name, _ASPECT_RATIOS, force, f"φ = {angle}°"))
        tallest.append(force[-1])
    to_see = (
        "" if friction else "As the paper says, it grows ever faster with height, and falls with the friction angle."
    )
    caption = sentences(
        f"{_BLOCK} The closed form alone, as in the paper, for one side of its wedge.",
        to_see,
        f"At H / L = 5 it is {tallest[0]:,.0f} kN at {ANGLES[0]}°, and {tallest[-1]:,.0f} kN at {ANGLES[-1]}°.",
        "The paper prints no value.",
    )
    return Layout([Panel("", _ASPECT_LABEL, label, series, axes=FROM_ZERO)], caption, height=4.4)


def _searches(programme: SolveProgramme, angle: int) -> tuple[Array, list[OnsetSearch | None]]:
    """Some of the paper's heights, and the search at each."""
    heights = programme.thinned(HEIGHTS)
    return np.array(heights, float), [collapse(programme, block(height, angle)) for height in heights]


def _beside_wang(programme: SolveProgramme, angle: int, group: str = "") -> list[Series]:
    heights, searches = _searches(programme, angle)
    wedge = forms.wang_cohesion(_inputs(angle, _SIDE * _ASPECT_RATIOS))
    modelled = onsets(list(heights / _SIDE), searches, group)
    return [closed_form("Wang (eq. 19, corrected)", _ASPECT_RATIOS, wedge, group), *modelled]


def _gap(
    programme: SolveProgramme, method: Callable[[forms.ExposedFill], float | Array], name: str, subject: str
) -> str:
    """The model against a closed form, over all blocks."""
    by_angle = {angle: _searches(programme, angle) for angle in ANGLES}
    modelled = [found_values(searches) for _, searches in by_angle.values()]
    return against(
        modelled, [method(_inputs(angle, heights)) for angle, (heights, _) in by_angle.items()], name, subject
    )


def _cohesions(programme: SolveProgramme) -> Layout:
    series = [each for angle in ANGLES for each in _beside_wang(programme, angle, f"φ = {angle}°")]
    caption = sentences(
        f"{_BLOCK} The paper draws eq. 19 alone, and notes that it falls beyond some height. That is its unsafe side.",
        _gap(programme, forms.wang_cohesion, "it", "The model"),
        _COLLAPSE_NOTE,
    )
    return Layout([Panel("", _ASPECT_LABEL, _COHESION_LABEL, series, axes=FROM_ZERO)], caption, height=4.6)


def _methods(programme: SolveProgramme) -> Layout:
    panels = []
    for angle in ANGLES:
        mitchell = forms.mitchell_cohesion(_inputs(angle, _SIDE * _ASPECT_RATIOS))
        series = [*_beside_wang(programme, angle), closed_form("Mitchell et al. 1982", _ASPECT_RATIOS, mitchell)]
        panels.append(Panel(f"φ = δ = {angle}°", _ASPECT_LABEL, _COHESION_LABEL, series, axes=FROM_ZERO))
    caption = sentences(
        f"{_BLOCK} Friction on the side walls lets Wang ask for less than Mitchell.",
        _gap(programme, forms.wang_cohesion, "Wang's cohesion", "The model"),
        _gap(programme, forms.mitchell_cohesion, "Mitchell's", "It"),
        "The paper also draws three methods of Li and Aubertin, whose equations it does not give.",
        _COLLAPSE_NOTE,
    )
    return Layout(panels, caption, height=3.2)


def _displacement(bared: _Block, state: BodyState) -> list[CellMap]:
    del bared
    return [
        replace(on_skin("Towards the void (mm)", state["corners"], 1e3 * state["displacement"][:, 0]), own_scale=True)
    ]


def _strength_ratio(bared: _Block, state: BodyState) -> list[CellMap]:
    """FLAC3D's measure: the deviator at failure under the same minor stress, over the present one."""
    tensors = state["stress"][:, [[0, 3, 5], [3, 1, 4], [5, 4, 2]]]
    minor, _, major = np.linalg.eigvalsh(tensors).T
    unconfined = forms.compressive_strength(bared.cohesion, bared.angle)
    at_failure = minor * math.tan(math.radians(45 + bared.angle / 2)) ** 2 + unconfined
    ratio = ((at_failure - minor) / np.maximum(major - minor, 1e-9)).clip(1, _HIGHEST_RATIO)
    ratios = replace(
        on_skin(f"Strength over stress, up to {_HIGHEST_RATIO:g}", state["corners"], ratio), colours="bone"
    )
    flags = on_skin("Shear", state["corners"], state["active_shear"].astype(np.intp))
    active = flags.values > 0
    shearing = CellMap(flags.label, flags.polygons[active], flags.centres[active], 0 * flags.values[active])
    return [ratios, replace(shearing, legend={ACTIVE: "#d1495b"})] if active.any() else [ratios]


def _on_both_sides(programme: SolveProgramme, height: int, angle: int) -> tuple[_Block, _Block]:
    """A block at Wang's cohesion, and at the nearest on the other side of its onset."""
    cohesion = round(float(forms.wang_cohesion(_inputs(angle, height))), 2)
    state = programme.answer(bared_state, block(height, angle).changed({COHESION: cohesion}), seconds=height / 3)
    found = collapse(programme, block(height, angle))
    stands = state is not None and state["verdict"] == "stable"
    other = (found["failed_at"] if stands else found["stable_at"]) if found else math.nan
    other_state = state_at(found, "failed" if stands else "stable")
    return _Block(height, angle, cohesion, state), _Block(height, angle, other, other_state)


def _verdict(state: BodyState | None) -> str:
    if state is None:
        return "No answer"
    if state["verdict"] == "stable":
        return f"Stands, at {1e3 * state['farthest']:.0f} mm"
    return f"Collapses, {state['carried']:.1%} bared"


def _blocks(maps_of: Callable[[_Block, BodyState], list[CellMap]], to_see: str, programme: SolveProgramme) -> Layout:
    at_wangs, others = zip(*(_on_both_sides(programme, height, angle) for height, angle in _SHOWN), strict=True)
    panels = []
    for bared in (*at_wangs, *others):
        title = f"H = {bared.height} m, φ = {bared.angle}°\nc = {bared.cohesion:.1f} kPa\n{_verdict(bared.state)}"
        maps = maps_of(bared, bared.state) if bared.state else []
        panels.append(Panel(title, "x (m)", "z (m)", maps=maps, axes={"ylim": (-1, 53)}))
    standing = sum(bared.state is not None and bared.state["verdict"] == "stable" for bared in at_wangs)
    needed = found_values([collapse(programme, block(height, angle)) for height, angle in _SHOWN])
    caption = sentences(
        to_see,
        f"The top row has the cohesion of eq. 19, at which all four stand in FLAC3D. Here {standing} do.",
        against(needed, [bared.cohesion for bared in at_wangs], "eq. 19's", "The cohesion that they need"),
        "The bottom row has each block just on the other side of its onset.",
        "Half of each is shown, cut along its centre, with the bared face on the right.",
    )
    return Layout(panels, caption, columns=4, height=4.8)


_WEDGE = "What moves is a wedge on a plane from the toe, as in the paper."
_RATIO = (
    "A ratio of 1 is yield, and red cells flow. A block just short of collapse has a band of them too, and hangs on "
    "its side walls. So neither tells whether it stands, which the displacement does."
)

FIGURES = [
    Figure("3", "The curved slip surface", _slip_surfaces),
    Figure("7", "Pressure on a side wall", _side_pressure),
    Figure("8", "The side wall's normal force", partial(_side_forces, friction=False)),
    Figure("9", "The side wall's friction", partial(_side_forces, friction=True)),
    Figure("10", "Required cohesion", _cohesions),
    Figure("11", "Required cohesion by each method", _methods),
    Figure("12", "Displacement of exposed fill", partial(_blocks, _displacement, _WEDGE)),
    Figure("13", "Strength over stress in exposed fill", partial(_blocks, _strength_ratio, _RATIO)),
]
