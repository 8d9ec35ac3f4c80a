"""Zhai 2021, appendices B and C: a hole in rock, and a crushed column."""

from functools import partial
from typing import Any

import numpy as np

from analytical import hole as forms
from analytical.exposed_fill import compressive_strength
from verification.figures import solves
from verification.figures.common import FROM_ZERO, case_of
from verification.figures.sheet import Figure, Map, Panel, Programme, Series, Sheet, closed, computed, published
from verification.figures.solves import Found
from verification.reporting.yield_legend import YIELD_LEGEND, yield_class

_ROCK = {"youngs_modulus": 7.076e6, "poisson_ratio": 0.25}
_STRENGTH = {"cohesion": 2170.0, "friction_angle": 30.0}
_HOLE = forms.Hole(radius=1.0, far_stress=30e3, **_ROCK)
_RADII = np.geomspace(1, 10, 25)
_LINE = np.geomspace(1, 10, 200)
_DISTANCE = "Radial distance r (m)"
_STRESS = "Stress (MPa)"
_MOVED = "Inward displacement (mm)"
_PARTS = {"Radial σr": "radial_stress", "Tangential σt": "hoop_stress"}
_GROUND = "A hole of 1 m radius, under 30 MPa."


def _dug(programme: Programme, rock: dict[str, float], pressure: float = 0.0) -> Found:
    load = {"far_stress": _HOLE.far_stress, "internal_pressure": pressure}
    tables = {"geometry.radius": 1, "load": load, "rock": _ROCK | rock, "mesh.sectors": programme.pick(24, 48)}
    return programme.solved(solves.hole, case_of("hole", tables), seconds=3, radii=_RADII.tolist())


def _profile(name: str, exact: Any, found: Found, key: str, angle: int = 0, group: str = "") -> list[Series]:
    scale = 1e3 if key == "displacement" else 1e-3
    ours = computed(_RADII, scale * np.resize(found[f"{key}_{angle}"], len(_RADII)), group)
    return [closed(name, _LINE, scale * getattr(exact, key), group), ours]


def _yielding(programme: Programme, dilation: int) -> tuple[str, Any, Found]:
    rock = _STRENGTH | {"dilation_angle": dilation}
    return "Salençon, with axial yield", forms.salencon(_HOLE, forms.Strength(**rock), _LINE), _dug(programme, rock)


def _plastic_stresses(programme: Programme) -> Sheet:
    panels = []
    for dilation in (30, 0):
        both = _yielding(programme, dilation)
        series = [each for group, key in _PARTS.items() for each in _profile(*both, key, group=group)]
        if not dilation:
            printed = zip(_PARTS, (0.221, 8.171), strict=True)
            series += [published("FLAC3D (Table B.3)", [1.026], [value], group) for group, value in printed]
        panels.append(Panel(f"ψ = {dilation}°", _DISTANCE, _STRESS, series))
    return Sheet(panels, _GROUND, height=4.2)


def _plastic_displacement(programme: Programme) -> Sheet:
    series = []
    for dilation in (30, 0):
        group = f"ψ = {dilation}°"
        strength = forms.Strength(**_STRENGTH, dilation_angle=dilation)
        series += _profile(*_yielding(programme, dilation), "displacement", group=group)
        plain = np.asarray(forms.salencon(_HOLE, strength, _LINE, axial_yield=False).displacement)
        series.append(closed("Salençon, axial stress elastic", _LINE, 1e3 * plain, group))
    caption = f"{_GROUND} The thesis's closed form keeps the axial stress elastic, though it yields near the wall."
    return Sheet([Panel("", _DISTANCE, _MOVED, series, axes=FROM_ZERO)], caption, height=4.6)


def _supported(programme: Programme) -> Sheet:
    panels = []
    turn = np.linspace(0, np.pi / 2, 46)
    for megapascals in (0, 10, 15):
        hole = forms.Hole(radius=1.0, far_stress=_HOLE.far_stress, internal_pressure=1e3 * megapascals, **_ROCK)
        edge = forms.plastic_radius(hole, forms.Strength(**_STRENGTH))
        maps = []
        if found := _dug(programme, _STRENGTH | {"dilation_angle": 0}, 1e3 * megapascals):
            near = np.abs(found["corners"][..., :2]).max(axis=2).min(axis=1) < 3
            corners = found["corners"][near]
            kinds = yield_class(found["yield_state"][near])
            maps = [Map("Yield state", corners[..., :2], corners.mean(axis=1), kinds, legend=YIELD_LEGEND)]
        series = [closed("Edge of the plastic zone", edge * np.cos(turn), edge * np.sin(turn))] * bool(edge > 1)
        axes = {"xlim": (0, 3), "ylim": (0, 3)}
        panels.append(Panel(f"Support of {megapascals} MPa", "x (m)", "y (m)", series, maps, axes=axes))
    return Sheet(panels, f"{_GROUND} The cells' states are computed here.", columns=3)


def _elastic(parts: dict[str, str], label: str, programme: Programme) -> Sheet:
    panels = []
    found = _dug(programme, {})
    for angle in (0, 90):
        exact = forms.kirsch(_HOLE, _LINE, angle)
        series = [each for group, key in parts.items() for each in _profile("Kirsch", exact, found, key, angle, group)]
        panels.append(Panel(f"θ = {angle}°", _DISTANCE, label, series))
    return Sheet(panels, f"{_GROUND} The rock is elastic.", height=4.2)


def _crushed(programme: Programme) -> Sheet:
    material = {"youngs_modulus": 1e5, "poisson_ratio": 0.3, "unit_weight": 20}
    material |= {"friction_angle": 40, "cohesion": 1000, "tensile_strength": 1000}
    cells = programme.pick(4, 8)
    found = programme.solved(solves.column, None, seconds=1, cells=cells, material=material, preload=2000)
    moved = 1e3 * found["travel"]
    stress = found["stress"] / 1e3
    joined = np.ravel(found["coalescence"])[0] / 1e3
    series = [
        closed("Unconfined strength", [0, moved.max()], [compressive_strength(1.0, 40)] * 2),
        computed(moved, stress, joined=True),
        computed([moved[np.argmax(stress >= joined)]], [joined], name="Yield coalescence", marker="*"),
    ]
    caption = (
        "A cohesion of 1 MPa and a friction angle of 40°, from a stress of 2 MPa. The thesis does not give the "
        "column's size, which sets the displacements; here it is 1 by 1 by 3 m."
    )
    return Sheet(
        [Panel("", "Axial displacement (mm)", "Axial stress (MPa)", series, axes=FROM_ZERO)], caption, height=4.4
    )


FIGURES = [
    Figure("B.8", "Stresses around a hole in Mohr-Coulomb rock", _plastic_stresses),
    Figure("B.9", "Displacement around a hole in Mohr-Coulomb rock", _plastic_displacement),
    Figure("B.10", "Yield around a supported hole", _supported),
    Figure("B.14", "Stresses around a hole in elastic rock", partial(_elastic, _PARTS, _STRESS)),
    Figure("B.15", "Displacement around a hole in elastic rock", partial(_elastic, {"": "displacement"}, _MOVED)),
    Figure("C.4", "A column in uniaxial compression", _crushed),
]
