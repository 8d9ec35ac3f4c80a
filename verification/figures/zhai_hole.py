"""Zhai 2021, appendix B: a hole in rock."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from functools import partial
from typing import NamedTuple

import numpy as np

from analytical import hole as forms
from fem.parallel.arrays import Array
from verification.figures.agreement import against, of_the_peak, pairs_against, sentences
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
    published,
)
from verification.reporting.yield_legend import YIELD_LEGEND, yield_class
from verification.solves.answers import HoleFields, points
from verification.solves.hole import hole as fields_around
from verification.solves.programme import SolveProgramme
from verification.suite.holes import HOLE, STRENGTH, TABLE_B_3, hole_case

_MARKER_RADII = np.geomspace(1, 10, 25)
_CURVE_RADII = np.geomspace(1, 10, 200)
_DISTANCE = "Radial distance r (m)"
_STRESS = "Stress (MPa)"
_DISPLACEMENT = "Inward displacement (mm)"
_STRESSES = {"Radial σr": "radial_stress", "Tangential σt": "hoop_stress"}
_HOLE_NOTE = "A hole of 1 m radius, under 30 MPa."
_SALENCON = "Salençon, with axial yield"


class _Profiles(NamedTuple):
    """Some quantities as series, and their values at the markers: computed here, and exact."""

    series: list[Series]
    modelled: list[Array]
    exact: list[Array]


def _solved(programme: SolveProgramme, hole: forms.Hole, strength: forms.Strength | None) -> HoleFields | None:
    case = hole_case(hole, strength).changed({"mesh.sectors": programme.pick(24, 48)})
    return programme.answer(fields_around, case, seconds=3, radii=_MARKER_RADII.tolist())


def _profiles(
    name: str,
    exact: Callable[[Array], forms.Field],
    answer: HoleFields | None,
    quantities: Mapping[str, str],
    angle: int = 0,
) -> _Profiles:
    """The closed form `name` and the model, in mm or MPa, along the radius at `angle`. `quantities` are by group."""
    profiles = _Profiles([], [], [])
    for group, quantity in quantities.items():
        scale = 1e3 if quantity == "displacement" else 1e-3
        modelled = scale * np.resize(points(answer, f"{quantity}_{angle}"), len(_MARKER_RADII))
        profiles.series.append(closed_form(name, _CURVE_RADII, scale * getattr(exact(_CURVE_RADII), quantity), group))
        profiles.series.append(computed(_MARKER_RADII, modelled, group))
        profiles.modelled.append(modelled)
        profiles.exact.append(scale * getattr(exact(_MARKER_RADII), quantity))
    return profiles


def _gap(profiles: Sequence[_Profiles], name: str, subject: str = "The model") -> str:
    return of_the_peak([each.modelled for each in profiles], [each.exact for each in profiles], name, subject)


def _plastic(programme: SolveProgramme, dilation: float, quantities: Mapping[str, str]) -> _Profiles:
    strength = replace(STRENGTH, dilation_angle=dilation)
    return _profiles(_SALENCON, partial(forms.salencon, HOLE, strength), _solved(programme, HOLE, strength), quantities)


def _plastic_stresses(programme: SolveProgramme) -> Layout:
    by_dilation = {dilation: _plastic(programme, dilation, _STRESSES) for dilation in (30, 0)}
    cell = TABLE_B_3[0.05]
    for group, quantity in _STRESSES.items():
        by_dilation[0].series.append(published("FLAC3D (Table B.3)", [cell.radius], [getattr(cell, quantity)], group))
    panels = [Panel(f"ψ = {dilation}°", _DISTANCE, _STRESS, each.series) for dilation, each in by_dilation.items()]
    exact_hoop = np.asarray(forms.salencon(HOLE, STRENGTH, cell.radius).hoop_stress) / 1e3
    caption = sentences(
        f"{_HOLE_NOTE} The tangential stress peaks where yield ends, at {forms.plastic_radius(HOLE, STRENGTH):.3f} m,",
        "whatever the dilation.",
        _gap(list(by_dilation.values()), "the exact stress"),
        against(cell.hoop_stress, exact_hoop, "the exact one", "At the wall, FLAC3D's tangential stress"),
    )
    return Layout(panels, caption, height=4.2)


def _plastic_displacement(programme: SolveProgramme) -> Layout:
    series = []
    gaps = []
    at_the_wall = []
    for dilation in (30, 0):
        group = f"ψ = {dilation}°"
        profiles = _plastic(programme, dilation, {group: "displacement"})
        strength = replace(STRENGTH, dilation_angle=dilation)
        axially_elastic = 1e3 * np.asarray(forms.salencon(HOLE, strength, _CURVE_RADII, axial_yield=False).displacement)
        series += [
            *profiles.series,
            closed_form("Salençon, axial stress elastic", _CURVE_RADII, axially_elastic, group),
        ]
        gaps.append(_gap([profiles], "the exact displacement", f"At {group} the model"))
        at_the_wall.append((axially_elastic[0], profiles.exact[0][0]))
    caption = sentences(
        f"{_HOLE_NOTE} Rock that dilates closes in farther.",
        *gaps,
        "The thesis's closed form keeps the axial stress elastic, though it yields near the wall.",
        pairs_against(at_the_wall, "the exact one", "There it"),
    )
    return Layout([Panel("", _DISTANCE, _DISPLACEMENT, series, axes=FROM_ZERO)], caption, height=4.6)


def _supported(programme: SolveProgramme) -> Layout:
    panels = []
    reaches = []
    angles = np.linspace(0, np.pi / 2, 46)
    for megapascals in (0, 10, 15):
        hole = replace(HOLE, internal_pressure=1e3 * megapascals)
        answer = _solved(programme, hole, STRENGTH)
        radius = forms.plastic_radius(hole, STRENGTH)
        maps = []
        if answer:
            in_view = np.abs(answer["corners"][..., :2]).max(axis=2).min(axis=1) < 3
            corners = answer["corners"][in_view]
            classes = yield_class(answer["yield_state"][in_view])
            maps = [CellMap("Yield state", corners[..., :2], corners.mean(axis=1), classes, legend=YIELD_LEGEND)]
            reach = np.linalg.norm(corners[classes > 0, :, :2], axis=2).max(initial=float(hole.radius))
            reaches.append(
                f"Under {megapascals} MPa the yielded cells end at {reach:.2f} m, and the exact zone at {radius:.2f}."
            )
        series = []
        if radius > hole.radius:
            series = [closed_form("Edge of the plastic zone", radius * np.cos(angles), radius * np.sin(angles))]
        axes = AxesSettings(xlim=(0, 3), ylim=(0, 3))
        panels.append(Panel(f"Support of {megapascals} MPa", "x (m)", "y (m)", series, maps, axes=axes))
    to_see = "As in the thesis, support shrinks the yielded zone, until there is none."
    return Layout(panels, sentences(_HOLE_NOTE, to_see, *reaches), columns=3)


def _elastic(quantities: Mapping[str, str], label: str, programme: SolveProgramme) -> Layout:
    answer = _solved(programme, HOLE, None)
    by_angle = {angle: _profiles("Kirsch", partial(_kirsch, angle), answer, quantities, angle) for angle in (0, 90)}
    panels = [Panel(f"θ = {angle}°", _DISTANCE, label, profiles.series) for angle, profiles in by_angle.items()]
    to_see = "The rock is elastic, and its far stresses are equal, so the two radii are alike."
    return Layout(panels, sentences(_HOLE_NOTE, to_see, _gap(list(by_angle.values()), "Kirsch's solution")), height=4.2)


def _kirsch(angle: float, radii: Array) -> forms.Field:
    return forms.kirsch(HOLE, radii, angle)


FIGURES = [
    Figure("B.8", "Stresses around a hole in Mohr-Coulomb rock", _plastic_stresses),
    Figure("B.9", "Displacement around a hole in Mohr-Coulomb rock", _plastic_displacement),
    Figure("B.10", "Yield around a supported hole", _supported),
    Figure("B.14", "Stresses around a hole in elastic rock", partial(_elastic, _STRESSES, _STRESS)),
    Figure(
        "B.15", "Displacement around a hole in elastic rock", partial(_elastic, {"": "displacement"}, _DISPLACEMENT)
    ),
]
