"""Zhai 2021, chapter 4: seepage through dikes."""

from collections.abc import Mapping, Sequence
from functools import partial
from typing import Any

import numpy as np

from analytical import seepage
from verification.figures import solves
from verification.figures.common import FROM_ZERO, example
from verification.figures.sheet import Figure, Map, Panel, Programme, Series, Sheet, closed, computed, published
from verification.suite.seepage_benchmarks import LABORATORY

_DIKE = example("dike")
_RATIO = "Q / k (m²)"
_UP = "water.upstream_level"
_DOWN = "water.downstream_level"
_EQUATIONS = {"Dupuit (eq. 4.9)": seepage.dupuit, "Eq. 4.20": seepage.calibrated_dupuit}
# Table 4.3 varies these, and Table D.1 gives their values.
_VARIANTS: dict[str, dict[str, dict[str, float]]] = {
    "Conductivity": {"k = 6.67e-6 m/s": {}, "k = 1e-3 m/s": {"material.conductivity": 1e-3}},
    "Width": {"Ld = 1 m": {}, "Ld = 5 m": {"geometry.width": 5}},
    "Upstream slope": {"α1 = 21.8°": {}, "α1 = 30°": {"geometry.upstream_angle": 30}},
    "Downstream slope": {"α2 = 26.6°": {}, "α2 = 45°": {"geometry.downstream_angle": 45}},
}
# The four tests' levels, in m, upstream and downstream.
_TESTS = np.array([(0.12, 0.025), (0.18, 0.03), (0.22, 0.031), (0.25, 0.035)])


def _dike(case: Any, upstream: Any, downstream: Any) -> seepage.Dike:
    """With unit conductivity, so that its discharge is Q / k."""
    shape = case.geometry.model_dump(exclude={"abutment_angle"})
    return seepage.Dike(**shape, conductivity=1.0, upstream_level=upstream, downstream_level=downstream)


def _ratios(programme: Programme, case: Any, upstream: Any, downstream: Any) -> list[float]:
    ratios = []
    for above, below in zip(*np.broadcast_arrays(upstream, downstream), strict=True):
        levels = {_UP: float(above), _DOWN: float(below), "mesh.size": float(above) / programme.pick(18, 36)}
        flow = programme.solved(solves.discharge, case.changed(levels), seconds=0.2)["discharge"]
        ratios.append(np.ravel(flow)[0] / case.material.conductivity)
    return ratios


def _flac3d(group: str = "", x: float = 18.5) -> Series:
    return published("FLAC3D (Table 4.2)", [x], [2.15e-5 / _DIKE.material.conductivity], group)


def _no_tailwater(programme: Programme) -> Sheet:
    levels = np.array(programme.pick([4, 8, 12, 16, 18.5, 20], [*range(2, 20, 2), 18.5, 20]))
    dike = _dike(_DIKE, line := np.linspace(0.1, 20, 80), 0.0)
    series = [
        closed("Dupuit (eq. 4.9)", line, seepage.dupuit(dike)),
        closed("Schaffernak (eq. 4.10)", line, seepage.schaffernak(dike).discharge),
        closed("Casagrande (eq. 4.11)", line, seepage.casagrande(dike).discharge),
        closed("Pavlovsky (eq. 4.12)", line, seepage.pavlovsky(dike).discharge),
        computed(levels, _ratios(programme, _DIKE, levels, 0.0)),
        _flac3d(),
    ]
    panel = Panel("", "Upstream head h1 (m)", _RATIO, series, axes=FROM_ZERO)
    return Sheet([panel], "The dike of Table 4.2, 20 m high and 1 m wide, with no tailwater.", height=4.6)


def _against_tailwater(programme: Programme, equation: str, dikes: Mapping[str, tuple[Any, float]]) -> list[Series]:
    series = []
    for group, (case, upstream) in dikes.items():
        line = np.linspace(0, upstream, 60)
        levels = upstream * np.arange(n := programme.pick(6, 15)) / n
        series += [
            closed(equation, line, _EQUATIONS[equation](_dike(case, upstream, line)), group),
            computed(levels, _ratios(programme, case, upstream, levels), group),
        ]
    return series


def _tailwater_panel(title: str, series: Sequence[Series]) -> Panel:
    return Panel(title, "Downstream head h2 (m)", _RATIO, series, axes=FROM_ZERO)


def _reservoirs(equation: str, programme: Programme) -> Sheet:
    series = _against_tailwater(programme, equation, {f"h1 = {at:g} m": (_DIKE, at) for at in (15, 18.5, 20)})
    return Sheet([_tailwater_panel("", [*series, _flac3d("h1 = 18.5 m", 0)])], "Case 0 of Table 4.3.", height=4.6)


def _other_dikes(programme: Programme) -> Sheet:
    panels = []
    for title, variants in _VARIANTS.items():
        dikes = {name: (_DIKE.changed(changes), 18.5) for name, changes in variants.items()}
        panels.append(_tailwater_panel(title, _against_tailwater(programme, "Eq. 4.20", dikes)))
    caption = (
        "Cases 1 to 4 of Table 4.3, with the values of Table D.1. The thesis does not state the reservoir; it is "
        "18.5 m here. Q / k does not depend on k, so the two in (a) coincide."
    )
    return Sheet(panels, caption)


def _wetted(programme: Programme) -> Sheet:
    panels = []
    for level in (0.06, 0.13, 0.25):
        case = _DIKE.changed(LABORATORY | {_UP: level, "mesh.size": programme.pick(0.005, 0.0025)})
        maps = []
        if found := programme.solved(solves.saturation, case, seconds=1):
            corners = found["corners"]
            maps = [Map("Saturation", corners[..., ::2], corners.mean(axis=1), found["saturation"], colours="YlGnBu")]
        panels.append(Panel(f"h1 = {level} m", "Along the flow (m)", "Height (m)", maps=maps))
    caption = "The laboratory dike, computed here with no tailwater. The thesis sets photographs beside its own maps."
    return Sheet(panels, caption, columns=1, height=2.5)


def _laboratory(programme: Programme) -> Sheet:
    case = _DIKE.changed(LABORATORY | {_UP: 0.25})
    form = np.asarray(seepage.calibrated_dupuit(_dike(case, *_TESTS.T)))
    ends = [0, 1.1 * form.max()]
    series = [
        closed("Eq. 4.20", ends, ends),
        computed(form, _ratios(programme, case, *_TESTS.T)),
        published(
            "The one printed measurement", ends, [1.61e-4 / case.material.conductivity] * 2, joined=True, marker=""
        ),
    ]
    caption = (
        "Reservoirs of 0.12, 0.18, 0.22 and 0.25 m. The thesis prints one measured discharge without its levels, so it "
        "is drawn as a line; the conductivity was fitted to it through eq. 4.20."
    )
    return Sheet(
        [Panel("", "Ld (h1 − h2)(h1 + CA h2) / (2 Lm) (m²)", _RATIO, series, axes=FROM_ZERO)], caption, height=4.6
    )


FIGURES = [
    Figure("4.4", "Seepage with no tailwater", _no_tailwater),
    Figure("4.5", "Seepage against tailwater, beside Dupuit", partial(_reservoirs, "Dupuit (eq. 4.9)")),
    Figure("4.6", "Seepage against tailwater, beside eq. 4.20", partial(_reservoirs, "Eq. 4.20")),
    Figure("4.7", "Seepage through other dikes", _other_dikes),
    Figure("4.11", "Saturation in the laboratory dike", _wetted),
    Figure("4.12", "Seepage through the laboratory dike", _laboratory),
]
