"""Zhai 2021, chapter 4: seepage through dikes."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from analytical import seepage
from fem.parallel.arrays import Array
from verification.figures.agreement import against, sentences
from verification.figures.layout import (
    FROM_ZERO,
    CellMap,
    Figure,
    Layout,
    Panel,
    Series,
    closed_form,
    computed,
    published,
)
from verification.problems.dike.case import DikeCase
from verification.problems.dike.closed_form import inputs
from verification.problems.dike.published import TABLE_4_2
from verification.solves.answers import points
from verification.solves.dikes import discharge, saturation
from verification.solves.programme import SolveProgramme
from verification.suite.cases import example
from verification.suite.seepage_benchmarks import LABORATORY

_DIKE = example(DikeCase)
_RATIO_LABEL = "Q / k (m²)"
_RESERVOIR = "water.upstream_level"
_TAILWATER = "water.downstream_level"
# The reservoir of Table 4.2, in m.
_PRINTED_LEVEL = 18.5
_EQUATIONS = {"Dupuit (eq. 4.9)": seepage.dupuit, "Eq. 4.20": seepage.calibrated_dupuit}
# Table 4.3 varies these, and Table D.1 gives their values.
_VARIANTS: dict[str, dict[str, dict[str, float]]] = {
    "Conductivity": {"k = 6.67e-6 m/s": {}, "k = 1e-3 m/s": {"material.conductivity": 1e-3}},
    "Width": {"Ld = 1 m": {}, "Ld = 5 m": {"geometry.width": 5}},
    "Upstream slope": {"α1 = 21.8°": {}, "α1 = 30°": {"geometry.upstream_angle": 30}},
    "Downstream slope": {"α2 = 26.6°": {}, "α2 = 45°": {"geometry.downstream_angle": 45}},
}
# The four tests' levels, in m, upstream and downstream.
_TEST_LEVELS = np.array([(0.12, 0.025), (0.18, 0.03), (0.22, 0.031), (0.25, 0.035)])


def _unit_dike(case: DikeCase, upstream: float | Array, downstream: float | Array) -> seepage.Dike:
    """With unit conductivity, so that its discharge is Q / k. The levels are in m."""
    return replace(inputs(case), conductivity=1.0, upstream_level=upstream, downstream_level=downstream)


def _solved_ratios(
    programme: SolveProgramme, case: DikeCase, upstream: float | Array, downstream: float | Array
) -> list[float]:
    """The model's Q / k, in m², at each pair of levels."""
    ratios = []
    for reservoir, tailwater in zip(*np.broadcast_arrays(upstream, downstream), strict=True):
        size = float(reservoir) / programme.pick(18, 36)
        changes = {_RESERVOIR: float(reservoir), _TAILWATER: float(tailwater), "mesh.size": size}
        answer = programme.answer(discharge, case.changed(changes), seconds=0.2)
        ratios.append(points(answer, "discharge")[0] / case.material.conductivity)
    return ratios


def _flac3d(group: str = "", x: float = _PRINTED_LEVEL) -> Series:
    return published("FLAC3D (Table 4.2)", [x], [TABLE_4_2["FLAC3D"] / _DIKE.material.conductivity], group)


def _no_tailwater(programme: SolveProgramme) -> Layout:
    def by_each(heads: Array) -> dict[str, float | Array]:
        dike = _unit_dike(_DIKE, heads, 0.0)
        return {
            "Dupuit (eq. 4.9)": seepage.dupuit(dike),
            "Schaffernak (eq. 4.10)": seepage.schaffernak(dike).discharge,
            "Casagrande (eq. 4.11)": seepage.casagrande(dike).discharge,
            "Pavlovsky (eq. 4.12)": seepage.pavlovsky(dike).discharge,
        }

    levels = np.array(sorted({*programme.thinned(range(2, 21, 2), 4), _PRINTED_LEVEL}), float)
    modelled = np.array(_solved_ratios(programme, _DIKE, levels, 0.0))
    heads = np.linspace(0.1, 20, 80)
    series = [closed_form(name, heads, ratios) for name, ratios in by_each(heads).items()]
    panel = Panel(
        "", "Upstream head h1 (m)", _RATIO_LABEL, [*series, computed(levels, modelled), _flac3d()], axes=FROM_ZERO
    )
    caption = sentences(
        "The dike of Table 4.2, 20 m high and 1 m wide, with no tailwater. The thesis finds Dupuit's form the best",
        "under a high reservoir.",
        *(
            against(ratios, modelled[-1], "the model", f"At 20 m, {name}")
            for name, ratios in by_each(levels[-1]).items()
        ),
        against(modelled[levels == _PRINTED_LEVEL], _flac3d().y, "FLAC3D's one printed value"),
    )
    return Layout([panel], caption, height=4.6)


def _against_tailwater(
    programme: SolveProgramme, equation: str, dikes: Mapping[str, tuple[DikeCase, float]]
) -> tuple[list[Series], Array]:
    """One of `_EQUATIONS` and the model, for each dike with its reservoir's level in m; and their values side by "
    "side."""
    series = []
    pairs = []
    for group, (case, upstream) in dikes.items():
        heads = np.linspace(0, upstream, 60)
        levels = upstream * np.array(programme.thinned(range(15), 8)) / 15
        modelled = _solved_ratios(programme, case, upstream, levels)
        series += [
            closed_form(equation, heads, _EQUATIONS[equation](_unit_dike(case, upstream, heads)), group),
            computed(levels, modelled, group),
        ]
        pairs.append(np.array([_EQUATIONS[equation](_unit_dike(case, upstream, levels)), modelled]))
    return series, np.concatenate(pairs, axis=1)


def _tailwater_panel(title: str, series: Sequence[Series]) -> Panel:
    return Panel(title, "Downstream head h2 (m)", _RATIO_LABEL, series, axes=FROM_ZERO)


def _reservoirs(equation: str, to_see: str, programme: SolveProgramme) -> Layout:
    dikes = {f"h1 = {level:g} m": (_DIKE, level) for level in (15, _PRINTED_LEVEL, 20)}
    series, (by_equation, modelled) = _against_tailwater(programme, equation, dikes)
    caption = sentences("Case 0 of Table 4.3.", to_see, against(by_equation, modelled, "the model", equation))
    return Layout([_tailwater_panel("", [*series, _flac3d("h1 = 18.5 m", 0)])], caption, height=4.6)


def _other_dikes(programme: SolveProgramme) -> Layout:
    panels = []
    gaps = []
    for title, variants in _VARIANTS.items():
        dikes = {name: (_DIKE.changed(changes), _PRINTED_LEVEL) for name, changes in variants.items()}
        series, (by_equation, modelled) = _against_tailwater(programme, "Eq. 4.20", dikes)
        panels.append(_tailwater_panel(title, series))
        gaps.append(against(by_equation, modelled, "the model", f"With the {title.lower()} varied, eq. 4.20"))
    caption = sentences(
        "Cases 1 to 4 of Table 4.3, with the values of Table D.1, to which eq. 4.20 was not fitted.",
        *gaps,
        "The thesis does not state the reservoir; it is 18.5 m here. Q / k does not depend on k, so the two in (a)",
        "coincide.",
    )
    return Layout(panels, caption)


def _saturation(programme: SolveProgramme) -> Layout:
    panels = []
    exits = []
    for level in (0.06, 0.13, 0.25):
        case = _DIKE.changed(LABORATORY | {_RESERVOIR: level, "mesh.size": programme.pick(0.005, 0.0025)})
        maps = []
        if answer := programme.answer(saturation, case, seconds=1):
            corners = answer["corners"]
            centres = corners.mean(axis=1)
            maps = [CellMap("Saturation", corners[..., ::2], centres, answer["saturation"], colours="YlGnBu")]
            along, up = answer["surface"][:, [0, -1]].T
            exits.append(f"{1e3 * up[along.argmax()]:.0f}")
        panels.append(Panel(f"h1 = {level} m", "Along the flow (m)", "Height (m)", maps=maps))
    caption = sentences(
        "The laboratory dike, computed here with no tailwater. Its top stays unsaturated even in (c), as the thesis",
        "sees in its photographs. It prints no number of them.",
        f"Here the water leaves the slope at {', '.join(exits)} mm above the floor." if exits else "",
    )
    return Layout(panels, caption, columns=1, height=2.5)


def _laboratory(programme: SolveProgramme) -> Layout:
    case = _DIKE.changed(LABORATORY | {_RESERVOIR: 0.25})
    by_equation = np.asarray(seepage.calibrated_dupuit(_unit_dike(case, *_TEST_LEVELS.T)))
    modelled = _solved_ratios(programme, case, *_TEST_LEVELS.T)
    ends = [0, 1.1 * by_equation.max()]
    measured = 1.61e-4 / case.material.conductivity
    series = [
        closed_form("Eq. 4.20", ends, ends),
        computed(by_equation, modelled),
        published("The one printed measurement", by_equation[-1:], [measured]),
    ]
    caption = sentences(
        "Reservoirs of 0.12, 0.18, 0.22 and 0.25 m, whose points the thesis finds on one line.",
        against(modelled, by_equation, "eq. 4.20"),
        against(modelled[-1], measured, "the measurement", "It"),
        "That is no independent check: the conductivity was fitted to it through eq. 4.20, and its levels are",
        "inferred.",
    )
    panel = Panel("", "Ld (h1 − h2)(h1 + CA h2) / (2 Lm) (m²)", _RATIO_LABEL, series, axes=FROM_ZERO)
    return Layout([panel], caption, height=4.6)


_RISES = "Dupuit's form has the flow rise with the tailwater, which neither FLAC3D's nor the model's does."
_FITTED = "Eq. 4.20 was fitted to FLAC3D at 20 m, and predicts the other two."

FIGURES = [
    Figure("4.4", "Seepage with no tailwater", _no_tailwater),
    Figure("4.5", "Seepage against tailwater, beside Dupuit", partial(_reservoirs, "Dupuit (eq. 4.9)", _RISES)),
    Figure("4.6", "Seepage against tailwater, beside eq. 4.20", partial(_reservoirs, "Eq. 4.20", _FITTED)),
    Figure("4.7", "Seepage through other dikes", _other_dikes),
    Figure("4.11", "Saturation in the laboratory dike", _saturation),
    Figure("4.12", "Seepage through the laboratory dike", _laboratory),
]
