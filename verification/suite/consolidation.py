"""Consolidation against the series of Terzaghi and Mandel, and against Gibson's rising layer."""

import math
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from scipy.optimize import brentq

import fem
import meshes
from analytical import filling as forms
from fem.parallel.arrays import Array
from verification.backfill.saturated import Saturated
from verification.problems.filling import model
from verification.problems.filling.case import FillingCase
from verification.problems.filling.closed_form import inputs
from verification.reporting.outcome import Progress
from verification.suite.cases import case_of
from verification.suite.check import Check, Line, Source

# A body 1 m long under 100 kPa, with c_v = 1 m²/s, so that times are time factors. Its water is all but weightless.
_LOAD = 100.0
_MODULUS = 1e4
_POISSON = 0.2
_WATER = 1e-6
_SKELETON = fem.MohrCoulomb.elastic(youngs_modulus=_MODULUS, poisson_ratio=_POISSON)
_CONSTRAINED = float(forms.constrained_modulus(_MODULUS, _POISSON))
_PORES = fem.Porous(conductivity=_WATER / _CONSTRAINED)
_TIMES = (0.0, 0.02, 0.05, 0.1, 0.2, 0.5)
_CELLS = (10, 20, 40)
_TOLERANCE = 0.005

# At some distances in m and a time in s: the pore pressures in kPa, and the loaded face's settlement in m.
type Exact = Callable[[Array, float], tuple[Array, float]]


class _Specimen(NamedTuple):
    """A body that is ready to be loaded on a surface, and the direction in which that surface settles."""

    mesh: meshes.Mesh
    body: fem.Consolidation
    loaded_surface: str
    direction: tuple[float, float, float]


def _terzaghi(x: Array, time: float) -> tuple[Array, float]:
    roots = math.pi * (np.arange(200) + 0.5)
    amplitudes = 2 * np.exp(-(roots**2) * time) / roots
    pressure = _LOAD * np.cos(np.outer(x, roots)) @ (amplitudes * np.sin(roots))
    settlement = _LOAD / _CONSTRAINED * (1 - amplitudes @ (1 / roots))
    return pressure, float(settlement)


def _mandel(x: Array, time: float) -> tuple[Array, float]:
    """For incompressible grains and water: Cheng & Detournay 1988."""
    ratio = (1 - _POISSON) / (0.5 - _POISSON)
    brackets = [(n * math.pi + 1e-9, (n + 0.5) * math.pi) for n in range(200)]
    roots = np.array([brentq(lambda a: math.sin(a) - ratio * a * math.cos(a), *bracket) for bracket in brackets])
    amplitudes = np.sin(roots) / (roots - np.sin(roots) * np.cos(roots)) * np.exp(-(roots**2) * time)
    pressure = _LOAD * (np.cos(np.outer(x, roots)) - np.cos(roots)) @ amplitudes
    settlement = _LOAD / (2 * _SKELETON.shear_modulus) * (1 - _POISSON - amplitudes @ np.cos(roots))
    return pressure, float(settlement)


def _column(cells: int) -> _Specimen:
    mesh = meshes.box(lengths=(1, 0.1, 0.1), divisions=(cells, 1, 1))
    body = fem.Consolidation(
        mesh,
        materials={"body": _SKELETON},
        pores={"body": _PORES},
        drains=["right"],
        water_unit_weight=_WATER,
        supports={"left": "x", "front": "yz", "back": "yz"},
        tolerance=1e-6,
    )
    return _Specimen(mesh, body, "right", (-1.0, 0.0, 0.0))


def _between_plates(cells: int) -> _Specimen:
    """A quarter of Mandel's slab, under a smooth plate that is 10⁴ times as stiff."""
    slab = meshes.box(lengths=(1, 0.1, 1), divisions=(cells, 1, 2))
    plate = meshes.box(lengths=(1, 0.1, 1), divisions=(2, 1, 2))
    plate_names = {name: f"plate_{name}" for name in ("body", *plate.surfaces)}
    mesh = meshes.together(slab, meshes.renamed(replace(plate, points=np.add(plate.points, [0, 0, 1])), plate_names))
    supports = {"left": "x", "front": "y", "back": "y"}
    stiff = 1e4 * _MODULUS
    body = fem.Consolidation(
        mesh,
        materials={"body": _SKELETON, "plate_body": replace(_SKELETON, youngs_modulus=stiff)},
        pores={"body": _PORES, "plate_body": _PORES},
        drains=["right", "plate_front", "plate_back"],
        water_unit_weight=_WATER,
        supports={**supports, **{plate_names[name]: axes for name, axes in supports.items()}, "bottom": "z"},
        interfaces={
            ("top", "plate_bottom"): fem.CoulombInterface(friction_angle=0, normal_stiffness=stiff, shear_stiffness=1)
        },
        tolerance=1e-6,
    )
    return _Specimen(mesh, body, "plate_top", (0.0, 0.0, -1.0))


class _Errors(NamedTuple):
    """The largest over all times: in pressure as a share of the undrained one, and in settlement of its own."""

    pressure: float | None
    settlement: float | None


def _errors(specimen: _Specimen, exact: Exact, cells: int) -> _Errors:
    mesh = specimen.mesh
    nodes = np.unique(mesh.cells[mesh.regions["body"]])
    errors = []
    with specimen.body as body:
        gauge = body.gauge(specimen.loaded_surface, specimen.direction)
        steps = [body.settle(body.pressure(specimen.loaded_surface, _LOAD), reset=False)]
        for start, end in pairwise(_TIMES):
            # The steps shrink as the square of the cells, so that both errors fall alike.
            steps += body.advance(end - start, steps=cells**2 // 10)
            pressure = fem.world().bcast(body.fields().at_points["pore_pressure"])[nodes]
            exact_pressure, exact_settlement = exact(mesh.points[nodes, 0], end)
            errors.append([np.abs(pressure - exact_pressure).max(), abs(body.read(gauge) / exact_settlement - 1)])
    if not all(step.converged for step in steps):
        return _Errors(None, None)
    in_pressure, in_settlement = np.max(errors, axis=0)
    undrained, _ = exact(np.zeros(1), 1e-3)
    return _Errors(in_pressure / undrained[0], in_settlement)


def _against_series(source: str, build: Callable[[int], _Specimen], exact: Exact, progress: Progress) -> list[Line]:
    by_mesh = []
    for cells in _CELLS:
        progress(f"{cells} cells")
        by_mesh.append(_errors(build(cells), exact, cells))
    series = Source(source)
    note = f"At time factors from {_TIMES[1]:g} to {_TIMES[-1]:g}."
    return [
        series.under("Largest error in pore pressure", by_mesh[-1].pressure, _TOLERANCE, note),
        series.under("Largest error in settlement", by_mesh[-1].settlement, _TOLERANCE, note),
        series.order("pore pressure", [errors.pressure for errors in by_mesh]),
    ]


# Zheng et al. 2019, Fig. 5.
FIG_5 = case_of(
    FillingCase,
    {
        "geometry": {"height": 12, "width": 4},
        "fill": {
            "unit_weight": 20,
            "friction_angle": 10,
            "youngs_modulus": 864,
            "poisson_ratio": 0.2,
            "conductivity": 1.16e-5,
        },
        "pour": {"rate": "0.5 m/h"},
        "water": {"unit_weight": 10},
    },
)
_GIBSON: dict[str, dict[str, object]] = {
    "c_v of 4 m²/h": {"fill.consolidation_coefficient": "4 m2/h"},
    "the paper's k, E and ν": {},
    "c_v of 4 m²/h, on an impervious base": {"fill.consolidation_coefficient": "4 m2/h", "base.pervious": False},
}


def _gibson_gap(case: FillingCase, progress: Progress) -> float | None:
    """The largest error in pore pressure, over its peak, between smooth walls."""
    filled = model.solve(case, progress, smooth=True)
    if filled.log.lost:
        return None
    stope, pour = inputs(case)
    cv = Saturated.from_table(case.fill, case.water.unit_weight).consolidation_coefficient
    exact = np.asarray(forms.pore_pressure(stope, replace(pour, consolidation_coefficient=cv), filled.levels))
    modelled = fem.world().bcast(filled.log.mesh and filled.up_the_centre(filled.levels))["pore_pressure"]
    return float(np.abs(modelled - exact).max() / exact.max())


def _gibson(progress: Progress) -> list[Line]:
    lines = []
    for variant, changes in _GIBSON.items():
        case = FIG_5.changed(changes)
        gaps = [_gibson_gap(case.changed({"mesh.size": size}), progress) for size in (2.0, 1.0, 0.5)]
        cv_per_hour = 3600 * Saturated.from_table(case.fill, case.water.unit_weight).consolidation_coefficient
        listed = ", ".join("no answer" if gap is None else f"{gap:.2%}" for gap in gaps)
        note = f"As the lifts halve: {listed}. The yielding skeleton's c_v is {cv_per_hour:.3g} m²/h."
        lines.append(Source("Gibson 1958").under(f"Error over the peak, with {variant}", gaps[-1], 0.02, note))
    return lines


CHECKS = [
    Check("terzaghi", "Consolidating column", partial(_against_series, "Terzaghi", _column, _terzaghi)),
    Check("mandel", "Consolidating slab", partial(_against_series, "Mandel 1953", _between_plates, _mandel)),
    Check("gibson", "Zheng's Fig. 5 with smooth walls", _gibson),
]
