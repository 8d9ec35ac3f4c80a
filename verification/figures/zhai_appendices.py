"""Zhai 2021, appendices B and C: a hole in rock, and a crushed column."""

from collections.abc import Mapping
from dataclasses import replace
from functools import partial

import numpy as np

from analytical import hole as forms
from analytical.exposed_fill import compressive_strength
from verification.figures import solves
from verification.figures.answers import HoleFields, points
from verification.figures.layout import (
    FROM_ZERO,
    AxesSettings,
    CellMap,
    Figure,
    Layout,
    Panel,
    Series,
    SolveProgramme,
    closed_form,
    computed,
    published,
)
from verification.reporting.yield_legend import YIELD_LEGEND, yield_class
from verification.suite.holes import HOLE, STRENGTH, TABLE_B_3, hole_case

_MARKER_RADII = np.geomspace(1, 10, 25)
_CURVE_RADII = np.geomspace(1, 10, 200)
_DISTANCE = "Radial distance r (m)"
_STRESS = "Stress (MPa)"
_DISPLACEMENT = "Inward displacement (mm)"
_STRESSES = {"Radial σr": "radial_stress", "Tangential σt": "hoop_stress"}
_HOLE_NOTE = "A hole of 1 m radius, under 30 MPa."
_SALENCON = "Salençon, with axial yield"


def _solved(programme: SolveProgramme, hole: forms.Hole, strength: forms.Strength | None) -> HoleFields | None:
    case = hole_case(hole, strength).changed({"mesh.sectors": programme.pick(24, 48)})
    return programme.answer(solves.hole, case, seconds=3, radii=_MARKER_RADII.tolist())


def _profiles(
    name: str, exact: forms.Field, answer: HoleFields | None, quantities: Mapping[str, str], angle: int = 0
) -> list[Series]:
    """The closed form `name` and the model, in mm or MPa, along the radius at `angle`. `quantities` are by group."""
    series = []
    for group, quantity in quantities.items():
        scale = 1e3 if quantity == "displacement" else 1e-3
        modelled = np.resize(points(answer, f"{quantity}_{angle}"), len(_MARKER_RADII))
        series += [
            closed_form(name, _CURVE_RADII, scale * getattr(exact, quantity), group),
            computed(_MARKER_RADII, scale * modelled, group),
        ]
    return series


def _plastic_stresses(programme: SolveProgramme) -> Layout:
    panels = []
    for dilation in (30, 0):
        strength = replace(STRENGTH, dilation_angle=dilation)
        exact = forms.salencon(HOLE, strength, _CURVE_RADII)
        series = _profiles(_SALENCON, exact, _solved(programme, HOLE, strength), _STRESSES)
        if dilation == 0:
            cell = TABLE_B_3[0.05]
            for group, quantity in _STRESSES.items():
                series.append(published("FLAC3D (Table B.3)", [cell.radius], [getattr(cell, quantity)], group))
        panels.append(Panel(f"ψ = {dilation}°", _DISTANCE, _STRESS, series))
    return Layout(panels, _HOLE_NOTE, height=4.2)


def _plastic_displacement(programme: SolveProgramme) -> Layout:
    series = []
    for dilation in (30, 0):
        group = f"ψ = {dilation}°"
        strength = replace(STRENGTH, dilation_angle=dilation)
        exact = forms.salencon(HOLE, strength, _CURVE_RADII)
        series += _profiles(_SALENCON, exact, _solved(programme, HOLE, strength), {group: "displacement"})
        axially_elastic = np.asarray(forms.salencon(HOLE, strength, _CURVE_RADII, axial_yield=False).displacement)
        series.append(closed_form("Salençon, axial stress elastic", _CURVE_RADII, 1e3 * axially_elastic, group))
    caption = f"{_HOLE_NOTE} The thesis's closed form keeps the axial stress elastic, though it yields near the wall."
    return Layout([Panel("", _DISTANCE, _DISPLACEMENT, series, axes=FROM_ZERO)], caption, height=4.6)


def _supported(programme: SolveProgramme) -> Layout:
    panels = []
    angles = np.linspace(0, np.pi / 2, 46)
    for megapascals in (0, 10, 15):
        hole = replace(HOLE, internal_pressure=1e3 * megapascals)
        answer = _solved(programme, hole, STRENGTH)
        maps = []
        if answer:
            in_view = np.abs(answer["corners"][..., :2]).max(axis=2).min(axis=1) < 3
            corners = answer["corners"][in_view]
            classes = yield_class(answer["yield_state"][in_view])
            maps = [CellMap("Yield state", corners[..., :2], corners.mean(axis=1), classes, legend=YIELD_LEGEND)]
        radius = forms.plastic_radius(hole, STRENGTH)
        series = []
        if radius > hole.radius:
            series = [closed_form("Edge of the plastic zone", radius * np.cos(angles), radius * np.sin(angles))]
        axes = AxesSettings(xlim=(0, 3), ylim=(0, 3))
        panels.append(Panel(f"Support of {megapascals} MPa", "x (m)", "y (m)", series, maps, axes=axes))
    return Layout(panels, f"{_HOLE_NOTE} The cells' states are computed here.", columns=3)


def _elastic(quantities: Mapping[str, str], label: str, programme: SolveProgramme) -> Layout:
    panels = []
    answer = _solved(programme, HOLE, None)
    for angle in (0, 90):
        series = _profiles("Kirsch", forms.kirsch(HOLE, _CURVE_RADII, angle), answer, quantities, angle)
        panels.append(Panel(f"θ = {angle}°", _DISTANCE, label, series))
    return Layout(panels, f"{_HOLE_NOTE} The rock is elastic.", height=4.2)


def _crushed(programme: SolveProgramme) -> Layout:
    material = solves.ColumnMaterial(
        youngs_modulus=1e5, poisson_ratio=0.3, unit_weight=20, friction_angle=40, cohesion=1000, tensile_strength=1000
    )
    cells = programme.pick(4, 8)
    answer = programme.answer(solves.column, None, seconds=1, cells=cells, material=material, preload=2000)
    shortening = 1e3 * points(answer, "travel")
    stress = points(answer, "stress") / 1e3
    coalescence = points(answer, "coalescence")[0] / 1e3
    strength = float(compressive_strength(1.0, 40))
    series = [
        closed_form("Unconfined strength", [0, shortening.max()], [strength, strength]),
        computed(shortening, stress, joined=True),
        computed([shortening[np.argmax(stress >= coalescence)]], [coalescence], name="Yield coalescence", marker="*"),
    ]
    caption = (
        "A cohesion of 1 MPa and a friction angle of 40°, from a stress of 2 MPa. The thesis does not give the "
        "column's size, which sets the displacements; here it is 1 by 1 by 3 m."
    )
    panel = Panel("", "Axial displacement (mm)", "Axial stress (MPa)", series, axes=FROM_ZERO)
    return Layout([panel], caption, height=4.4)


FIGURES = [
    Figure("B.8", "Stresses around a hole in Mohr-Coulomb rock", _plastic_stresses),
    Figure("B.9", "Displacement around a hole in Mohr-Coulomb rock", _plastic_displacement),
    Figure("B.10", "Yield around a supported hole", _supported),
    Figure("B.14", "Stresses around a hole in elastic rock", partial(_elastic, _STRESSES, _STRESS)),
    Figure(
        "B.15", "Displacement around a hole in elastic rock", partial(_elastic, {"": "displacement"}, _DISPLACEMENT)
    ),
    Figure("C.4", "A column in uniaxial compression", _crushed),
]
