"""Zhai 2021, chapter 5: barricades with shotcrete."""

from dataclasses import replace
from functools import partial
from typing import NamedTuple

import numpy as np

from analytical import shotcrete as forms
from fem.parallel.arrays import Array
from verification.figures.agreement import against, sentences
from verification.figures.barricades import (
    BY_THE_THESIS,
    INTERFACE_ANGLE,
    INTERFACE_ANGLE_LABEL,
    MAP_HEIGHT,
    TOP_LENGTH_LABEL,
    VIEW,
    DesignValue,
    Flac3dState,
    across_the_onset,
    state_panels,
)
from verification.figures.from_answers import found_values, onsets
from verification.figures.layout import FROM_ZERO, Figure, Layout, Panel, closed_form, computed, published
from verification.problems.barricade.case import BarricadeCase, too_steep
from verification.problems.barricade.closed_form import inputs
from verification.solves.answers import OnsetSearch
from verification.solves.programme import SolveProgramme
from verification.suite import thesis
from verification.suite.shotcrete import AS_PUBLISHED, COHESION, LENGTH, LIMITS, TABLE_5_1

_ANGLES = list(TABLE_5_1)
# Table 5.3. The thesis gives each range by its ends; the middle value is the base case's.
_VARIED = {
    "Fill height": ("fill.height", "H = {} m", (10, 12, 14)),
    "Drift width": ("geometry.width", "Ld = {} m", (3, 5, 7)),
    "Barricade height": ("geometry.height", "Hd = {} m", (3, 5, 7)),
    "Waste rock": ("waste_rock.friction_angle", "φ = {}°", (34, 38, 40)),
}
# Tables 5.1 and 5.2: the closed form over FLAC3D, for the cohesion and the length, by whether it is calibrated.
_PRINTED_RATIOS = {
    False: (
        (1.12, 1.21, 1.61, 2.38, 2.12, -0.55, -3.3, -4.28, -5.35),
        (1.1, 1.15, 1.36, 2.17, 1.82, -2.11, -2.5, -2.93, -3.07),
    ),
    True: (
        (1.04, 0.97, 1.03, 1.0, 0.93, 1.1, 1.44, 1.76, 2.07),
        (1.03, 0.92, 0.88, 0.91, 0.77, 0.98, 1.02, 1.15, 1.19),
    ),
}
_SETUP_NOTE = (
    "As in FLAC3D, the shotcrete's edges have friction and its bond takes no pull. A design by stopelab counts on less "
    "friction, and on a bond."
)
# Table E.4 finds the same length on cells 1 m wide as on the finest.
_WIDE_CELLS = {"mesh.size": [0.06, 1.0, 0.2]}


class _Requirement(NamedTuple):
    """An input that is searched, with its axis label, its equation, its column of Table 5.1 and its base case."""

    key: str
    label: str
    equation: str
    column: int | None
    case: BarricadeCase = AS_PUBLISHED


_COHESION = _Requirement(COHESION, "Required cohesion cs (kPa)", "Eq. 5.29", 0)
_LENGTH = _Requirement(LENGTH, "Required shotcrete length LSL (m)", "Eq. 5.30", 1)
_TOP = _Requirement("geometry.top_length", TOP_LENGTH_LABEL, "Eq. 5.31", None, AS_PUBLISHED.changed({COHESION: 200}))


def _layer(case: BarricadeCase) -> forms.Shotcrete:
    assert case.shotcrete
    return forms.Shotcrete(**case.shotcrete.model_dump(include={"height", "top_length", "cohesion"}))


def _by_closed_form(
    requirement: _Requirement, case: BarricadeCase, angles: Array, *, calibrated: bool = True
) -> float | Array:
    """The required value at some interface angles, in degrees."""
    barricade = replace(inputs(case), interface_angle=angles)
    if requirement is _TOP:
        return forms.required_top_length(barricade, _layer(case), calibrated=calibrated).governing
    form = forms.required_cohesion if requirement is _COHESION else forms.required_length
    return form(barricade, _layer(case), case.geometry.top_length, calibrated=calibrated).governing


def _searches(
    programme: SolveProgramme, requirement: _Requirement, case: BarricadeCase, angles: list[int]
) -> list[OnsetSearch | None]:
    """The thesis states its cells for Table 5.1's barricade alone."""
    meshed = case if case == AS_PUBLISHED else case.changed(_WIDE_CELLS)
    limits = LIMITS.get(requirement.key)
    return [thesis.search(programme, meshed.changed({INTERFACE_ANGLE: at}), requirement.key, limits) for at in angles]


def _printed(requirement: _Requirement, angles: list[int]) -> list[float]:
    """FLAC3D's values in Table 5.1."""
    return [TABLE_5_1[angle][requirement.column or 0] for angle in angles]


def _plane_depth(_: SolveProgramme) -> Layout:
    changes = {"geometry.downstream_angle": 50, "fill.unit_weight": 20, "waste_rock.unit_weight": 20, COHESION: 200}
    case = AS_PUBLISHED.changed(changes)
    depths = np.linspace(0.5, 4, 71)
    by_depth = forms.required_length(inputs(case), _layer(case), 0.6, 1.5, calibrated=False, plane_depth=depths)
    needed = np.asarray(by_depth.local_mode)
    series = [closed_form("Eqs. 5.23 and 5.25", depths, needed)]
    caption = sentences(
        "Closed forms alone, as in the thesis, for a safety factor of 1.5. It finds the worst plane at the foot of the",
        f"shotcrete, 2 m down. Here that is at {depths[needed.argmax()]:.3g} m, and needs {needed.max():.3g} m.",
        "A downstream slope of 50° could not stand in the model.",
    )
    return Layout([Panel("", "Depth of the sliding plane h (m)", _LENGTH.label, series)], caption, height=4.4)


def _with_and_without(programme: SolveProgramme) -> Layout:
    shotcreted = AS_PUBLISHED.changed({"fill.height": 9, COHESION: 300, LENGTH: 0.3})
    held = Flac3dState("stands, at", 8)
    bare = thesis.state(programme, shotcreted.changed({"shotcrete": None}))
    sprayed = thesis.state(programme, shotcreted)
    panels = [
        *state_panels("No shotcrete", bare, str(Flac3dState("the top slides by", 3000))),
        *state_panels("Shotcrete 0.3 m long, of 300 kPa", sprayed, str(held)),
    ]
    caption = sentences(
        "Under 9 m of fill a top of 0.6 m is pushed off, and shotcrete holds it.",
        against(1e3 * sprayed["farthest"], held.millimetres, "FLAC3D's", "Its displacement then") if sprayed else "",
        VIEW,
        _SETUP_NOTE,
    )
    return Layout(panels, caption, height=1.25 * MAP_HEIGHT)


def _by_cohesion(angle: int, flac3d: dict[float, Flac3dState], to_see: str) -> partial[Layout]:
    case = AS_PUBLISHED.changed({INTERFACE_ANGLE: angle})
    return partial(across_the_onset, case, DesignValue(COHESION, "cs", "kPa"), flac3d, sentences(to_see, _SETUP_NOTE))


def _ratios(programme: SolveProgramme, *, calibrated: bool) -> Layout:
    angles = programme.thinned(_ANGLES)
    table = "5.2" if calibrated else "5.1"
    equation = "5.28" if calibrated else "5.27"
    requirements = {"cs ratio": (_COHESION, "cohesion"), "LSL ratio": (_LENGTH, "length")}
    series = []
    gaps = []
    for (group, (requirement, noun)), printed in zip(requirements.items(), _PRINTED_RATIOS[calibrated], strict=True):
        searches = _searches(programme, requirement, AS_PUBLISHED, angles)
        found, at_most, more_than = onsets(angles, searches, group)
        # A bound on what is needed is the opposite bound on the ratio.
        for needed, drawn_as in (
            (found, replace(found, name="Over the model")),
            (at_most, more_than),
            (more_than, at_most),
        ):
            required = _by_closed_form(requirement, AS_PUBLISHED, np.array(needed.x, float), calibrated=calibrated)
            ratios = required / np.array(needed.y, float)
            series.append(computed(needed.x, ratios, group, drawn_as.name, notes=needed.notes, marker=drawn_as.marker))
        series.append(published(f"Over FLAC3D (Table {table})", _ANGLES, printed, group, joined=True))
        gaps.append(against(found_values(searches), _printed(requirement, angles), "FLAC3D's", f"The model's {noun}"))
    series.append(closed_form("FS = 1", [15, 40], [1, 1]))
    to_see = (
        "Calibrated, it is near FLAC3D's, but for the cohesion on rough floors."
        if calibrated
        else "Uncalibrated, it is negative on rough floors: it asks for no shotcrete where both programs need some."
    )
    caption = sentences(
        f"What eq. {equation} asks for, over what is needed. Under 1, it is on the unsafe side.",
        to_see,
        *gaps,
        _SETUP_NOTE,
    )
    return Layout([Panel("", INTERFACE_ANGLE_LABEL, "FS, as closed form over numerical", series)], caption, height=4.6)


def _varied(requirement: _Requirement, titles: tuple[str, ...], to_see: str, programme: SolveProgramme) -> Layout:
    """A requirement against the interface's angle, with a panel for some of the inputs of `_VARIED`."""
    angles = programme.thinned(_ANGLES)
    curve_angles = np.linspace(15, 40, 101)
    panels = []
    modelled = []
    by_closed_form = []
    against_flac3d = ""
    for title in titles:
        key, template, values = _VARIED[title]
        series = []
        for value in values:
            case = requirement.case.changed({key: value})
            group = template.format(value)
            curve = _by_closed_form(requirement, case, curve_angles)
            series.append(closed_form(requirement.equation, curve_angles, curve, group))
            if too_steep(case):
                continue
            searches = _searches(programme, requirement, case, angles)
            series += onsets(angles, searches, group)
            modelled.append(found_values(searches))
            by_closed_form.append(_by_closed_form(requirement, case, np.array(angles, float)))
            if case == AS_PUBLISHED:
                series.append(published("FLAC3D (Table 5.1)", _ANGLES, _printed(requirement, _ANGLES), group))
                against_flac3d = against(modelled[-1], _printed(requirement, angles), "FLAC3D's printed values")
        panels.append(Panel(title, INTERFACE_ANGLE_LABEL, requirement.label, series, axes=FROM_ZERO))
    too_weak = "Waste rock of 34° cannot stand on these 37° slopes, so it has no computed points."
    caption = sentences(
        f"The cases of Table 5.3. {to_see}",
        against_flac3d,
        against(by_closed_form, modelled, "the model; under is its unsafe side", requirement.equation),
        too_weak if "Waste rock" in titles else "",
        BY_THE_THESIS,
        _SETUP_NOTE,
    )
    return Layout(panels, caption)


_FIG_5_7 = {1020.0: Flac3dState("stands, at", 6), 1010.0: Flac3dState("slides by", 1000)}
_FIG_5_8 = {
    150.0: Flac3dState("stands, at", 42),
    140.0: Flac3dState("yield coalesces, at", 130),
    130.0: Flac3dState("the top slides by", 1000),
}
_SLIDES = (
    "In the thesis the barricade slides as a block, with a sharp jump. Here it slides too, until the shotcrete jams "
    "between the walls. So there is no sharp jump, and the onset is where it has moved 0.2 m before that."
)
_SHEARS = "In the thesis a band of active shear cuts a wedge from the top, before the displacement jumps."
_MORE_LOAD = (
    "The thesis finds that more is needed on a smoother floor, under higher fill, and in a wider or a lower drift."
)
_LONG_TOPS = "The thesis finds the equation a little long where the barricade slides, and close where its top fails."

FIGURES = [
    Figure("5.4", "Shotcrete needed against the depth of the sliding plane", _plane_depth),
    Figure("5.6", "A barricade without and with shotcrete", _with_and_without),
    Figure("5.7", "Shotcrete on a smooth floor, δ = 16°", _by_cohesion(16, _FIG_5_7, _SLIDES)),
    Figure("5.8", "Shotcrete on a rough floor, δ = 30°", _by_cohesion(30, _FIG_5_8, _SHEARS)),
    Figure("5.9", "The shotcrete's closed form before calibration", partial(_ratios, calibrated=False)),
    Figure("5.10", "The shotcrete's closed form after calibration", partial(_ratios, calibrated=True)),
    Figure(
        "5.11", "Required cohesion of shotcrete 0.4 m long", partial(_varied, _COHESION, tuple(_VARIED), _MORE_LOAD)
    ),
    Figure("5.12", "Required length of shotcrete of 500 kPa", partial(_varied, _LENGTH, tuple(_VARIED), _MORE_LOAD)),
    Figure(
        "5.13",
        "Required top length under shotcrete of 200 kPa",
        partial(_varied, _TOP, ("Fill height", "Barricade height"), _LONG_TOPS),
    ),
]
