"""Zhai 2021, chapter 5: barricades with shotcrete."""

from collections.abc import Mapping
from dataclasses import replace
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from analytical import shotcrete as forms
from verification.figures import solves
from verification.figures.common import FROM_ZERO, STATE_CAPTION, barricade_panel, for_its_floor, onsets
from verification.figures.sheet import Figure, Panel, Programme, Sheet, closed, computed, published
from verification.figures.solves import Found
from verification.problems.barricade.case import too_steep
from verification.problems.barricade.closed_form import inputs
from verification.suite.shotcrete import LENGTHS, SMOOTH_EDGED, TABLE_5_1

_ANGLE = "interface.friction_angle"
_DELTA = "Interface friction angle δ (°)"
_ANGLES = list(TABLE_5_1)
# Table 5.3. The thesis gives each range by its ends; the middle value is the base case's.
_VARIED = {
    "Fill height": ("fill.height", "H = {} m", (10, 12, 14)),
    "Drift width": ("geometry.width", "Ld = {} m", (3, 5, 7)),
    "Barricade height": ("geometry.height", "Hd = {} m", (3, 5, 7)),
    "Waste rock": ("waste_rock.friction_angle", "φ = {}°", (34, 38, 40)),
}
# Tables 5.1 and 5.2: the closed form over FLAC3D, for the cohesion and for the length.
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
_EDGES = "The model's shotcrete has no friction on its edges, which is the safer case. Coarse cells ask for less."


class _Need(NamedTuple):
    """An input that is searched, with its equation and its column of Table 5.1."""

    key: str
    label: str
    equation: str
    column: int | None
    case: Any = SMOOTH_EDGED


_COHESION = _Need("shotcrete.cohesion", "Required cohesion cs (kPa)", "Eq. 5.29", 0)
_LENGTH = _Need("shotcrete.top_length", "Required shotcrete length LSL (m)", "Eq. 5.30", 1)
_TOP = _Need(
    "geometry.top_length",
    "Required top length LBT (m)",
    "Eq. 5.31",
    None,
    SMOOTH_EDGED.changed({"shotcrete.cohesion": 200}),
)


def _layer(case: Any) -> forms.Shotcrete:
    return forms.Shotcrete(**case.shotcrete.model_dump(include={"height", "top_length", "cohesion"}))


def _required(need: _Need, case: Any, angles: Any, *, calibrated: bool = True) -> Any:
    barricade = replace(inputs(case), interface_angle=angles)
    if need is _TOP:
        return forms.required_top_length(barricade, _layer(case), calibrated=calibrated).governing
    form = forms.required_cohesion if need is _COHESION else forms.required_length
    return form(barricade, _layer(case), case.geometry.top_length, calibrated=calibrated).governing


def _searched(programme: Programme, need: _Need, case: Any, angle: float) -> Found:
    coarse = {"mesh.size": [0.15, 1, 0.33], "mesh.cells_across": 3, "solver.bracket": 0.1}
    case = case.changed({_ANGLE: angle, **programme.pick(coarse, {})})
    case = for_its_floor(case) if need is _TOP else case
    limits = LENGTHS if need is _LENGTH else None
    return programme.solved(solves.onset, case, seconds=30 if need is _TOP else 8, key=need.key, limits=limits)


def _plane_depth(_: Programme) -> Sheet:
    changes = {"geometry.downstream_angle": 50, "fill.unit_weight": 20, "waste_rock.unit_weight": 20}
    case = SMOOTH_EDGED.changed(changes | {"shotcrete.cohesion": 200})
    depths = np.linspace(0.5, 4, 71)
    needed = forms.required_length(inputs(case), _layer(case), 0.6, 1.5, calibrated=False, plane_depth=depths)
    series = [closed("Eqs. 5.23 and 5.25", depths, needed.local_mode)]
    caption = (
        "Closed forms alone, as in the thesis: a safety factor of 1.5, with shotcrete 2 m high. A downstream slope of "
        "50° could not stand in the model."
    )
    return Sheet([Panel("", "Depth of the sliding plane h (m)", _LENGTH.label, series)], caption, height=4.4)


def _states(cases: Mapping[str, tuple[Any, str]], programme: Programme) -> Sheet:
    cells = programme.pick({"mesh.cells_across": 4}, {})
    panels = [
        barricade_panel(title, programme.solved(solves.barricade_state, case.changed(cells), seconds=20), flac3d)
        for title, (case, flac3d) in cases.items()
    ]
    return Sheet(panels, STATE_CAPTION, columns=1, height=3.6)


def _with(angle: float, cohesion: float, flac3d: str) -> dict[str, tuple[Any, str]]:
    return {f"cs = {cohesion} kPa": (SMOOTH_EDGED.changed({_ANGLE: angle, "shotcrete.cohesion": cohesion}), flac3d)}


def _ratios(programme: Programme, *, calibrated: bool) -> Sheet:
    angles = programme.pick([15, 16, 18, 21, 25, 30, 40], _ANGLES)
    series = []
    for need, group, printed in zip(
        (_COHESION, _LENGTH), ("cs ratio", "LSL ratio"), _PRINTED_RATIOS[calibrated], strict=True
    ):
        ours = onsets(angles, [_searched(programme, need, SMOOTH_EDGED, angle) for angle in angles])[0]
        form = _required(need, SMOOTH_EDGED, np.array(ours.x), calibrated=calibrated)
        series += [
            computed(ours.x, form / np.array(ours.y), group, "Over the model", notes=ours.notes, joined=True),
            published(f"Over FLAC3D (Table 5.{1 + calibrated})", _ANGLES, printed, group),
        ]
    series.append(closed("FS = 1", [15, 40], [1, 1]))
    caption = (
        f"What eq. 5.{27 + calibrated} asks for, over what the model needs. Under 1, the closed form is on the "
        f"unsafe side. An angle at which the model needs no shotcrete has no ratio. {_EDGES}"
    )
    return Sheet([Panel("", _DELTA, "FS, as closed form over numerical", series)], caption, height=4.6)


def _programme(need: _Need, titles: tuple[str, ...], programme: Programme) -> Sheet:
    panels = []
    angles = programme.pick([16 if need is _TOP else 15, 21, 30], _ANGLES)
    line = np.linspace(15, 40, 101)
    for title in titles:
        (key, words, values) = _VARIED[title]
        series = []
        for value in values:
            case = need.case.changed({key: value})
            group = words.format(value)
            series.append(closed(need.equation, line, _required(need, case, line), group))
            if not too_steep(case):
                series += onsets(angles, [_searched(programme, need, case, angle) for angle in angles], group)
            if need.column is not None and value == need.case.get(key):
                series.append(
                    published("FLAC3D (Table 5.1)", _ANGLES, [row[need.column] for row in TABLE_5_1.values()], group)
                )
        panels.append(Panel(title, _DELTA, need.label, series, axes=FROM_ZERO))
    steep = " Waste rock of 34° cannot stand on these 37° slopes, so it has no computed points." * (
        "Waste rock" in titles
    )
    return Sheet(panels, f"The cases of Table 5.3.{steep} {_EDGES}")


_LOW_FILL = {"fill.height": 9, "shotcrete.cohesion": 300, "shotcrete.top_length": 0.3}
_FIG_5_6 = {
    "No shotcrete": (SMOOTH_EDGED.changed({"fill.height": 9, "shotcrete": None}), "the top slides by 3 m"),
    "Shotcrete": (SMOOTH_EDGED.changed(_LOW_FILL), "stands, at 8 mm"),
}
_FIG_5_7 = _with(16, 1020, "stands, at 6 mm") | _with(16, 1010, "slides by 1 m")
_FIG_5_8 = (
    _with(30, 150, "stands, at 42 mm") | _with(30, 140, "yield coalesces, at 130 mm") | _with(30, 130, "slides by 1 m")
)

FIGURES = [
    Figure("5.4", "Shotcrete needed against the depth of the sliding plane", _plane_depth),
    Figure("5.6", "A barricade without and with shotcrete", partial(_states, _FIG_5_6)),
    Figure("5.7", "Shotcrete on a smooth floor, δ = 16°", partial(_states, _FIG_5_7)),
    Figure("5.8", "Shotcrete on a rough floor, δ = 30°", partial(_states, _FIG_5_8)),
    Figure("5.9", "The shotcrete's closed form before calibration", partial(_ratios, calibrated=False)),
    Figure("5.10", "The shotcrete's closed form after calibration", partial(_ratios, calibrated=True)),
    Figure("5.11", "Required cohesion of shotcrete 0.4 m long", partial(_programme, _COHESION, tuple(_VARIED))),
    Figure("5.12", "Required length of shotcrete of 500 kPa", partial(_programme, _LENGTH, tuple(_VARIED))),
    Figure(
        "5.13",
        "Required top length under shotcrete of 200 kPa",
        partial(_programme, _TOP, ("Fill height", "Barricade height")),
    ),
]
