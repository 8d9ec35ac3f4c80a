"""Consolidation against the series of Terzaghi and Mandel, and against Gibson's rising layer."""

import math
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from itertools import pairwise
from typing import Any

import numpy as np
from scipy.optimize import brentq

import fem
import meshes
from analytical import filling as forms
from verification.backfill.saturated import Saturated
from verification.problems.filling import model
from verification.problems.filling.case import FillingCase
from verification.problems.filling.closed_form import inputs
from verification.reporting.outcome import Progress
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

# At some points and a time: the pore pressure, and the loaded face's settlement.
type Exact = Callable[[Any, float], tuple[Any, float]]


def _terzaghi(x: Any, time: float) -> tuple[Any, float]:
    roots = math.pi * (np.arange(200) + 0.5)
    left = 2 * np.exp(-(roots**2) * time) / roots
    return _LOAD * np.cos(np.outer(x, roots)) @ (left * np.sin(roots)), _LOAD / _CONSTRAINED * (1 - left @ (1 / roots))


def _mandel(x: Any, time: float) -> tuple[Any, float]:
    """For incompressible grains and water: Cheng & Detournay 1988."""
    ratio = (1 - _POISSON) / (0.5 - _POISSON)
    ends = [(n * math.pi + 1e-9, (n + 0.5) * math.pi) for n in range(200)]
    roots = np.array([brentq(lambda a: math.sin(a) - ratio * a * math.cos(a), *each) for each in ends])
    left = np.sin(roots) / (roots - np.sin(roots) * np.cos(roots)) * np.exp(-(roots**2) * time)
    settled = _LOAD / (2 * _SKELETON.shear_modulus) * (1 - _POISSON - left @ np.cos(roots))
    return _LOAD * (np.cos(np.outer(x, roots)) - np.cos(roots)) @ left, settled


def _column(cells: int) -> tuple[meshes.Mesh, fem.Consolidation, str, tuple[float, float, float]]:
    mesh = meshes.box(lengths=(1, 0.1, 0.1), divisions=(cells, 1, 1))
    supports = {"left": "x", "front": "yz", "back": "yz"}
    shared: dict[str, Any] = {"drains": ["right"], "water_unit_weight": _WATER, "tolerance": 1e-6}
    body = fem.Consolidation(mesh, materials={"body": _SKELETON}, pores={"body": _PORES}, supports=supports, **shared)
    return mesh, body, "right", (-1.0, 0.0, 0.0)


def _between_plates(cells: int) -> tuple[meshes.Mesh, fem.Consolidation, str, tuple[float, float, float]]:
    """A quarter of Mandel's slab, under a smooth plate that is 10⁴ times as stiff."""
    slab, plate = (meshes.box(lengths=(1, 0.1, 1), divisions=(along, 1, 2)) for along in (cells, 2))
    named = {name: f"plate_{name}" for name in ("body", *plate.surfaces)}
    mesh = meshes.together(slab, meshes.renamed(replace(plate, points=np.add(plate.points, [0, 0, 1])), named))
    supports = {"left": "x", "front": "y", "back": "y"}
    stiff = 1e4 * _MODULUS
    body = fem.Consolidation(
        mesh,
        materials={"body": _SKELETON, "plate_body": replace(_SKELETON, youngs_modulus=stiff)},
        pores={"body": _PORES, "plate_body": _PORES},
        drains=["right", "plate_front", "plate_back"],
        water_unit_weight=_WATER,
        supports={**supports, **{named[name]: axes for name, axes in supports.items()}, "bottom": "z"},
        interfaces={
            ("top", "plate_bottom"): fem.CoulombInterface(friction_angle=0, normal_stiffness=stiff, shear_stiffness=1)
        },
        tolerance=1e-6,
    )
    return mesh, body, "plate_top", (0.0, 0.0, -1.0)


def _errors(build: Callable[[int], Any], exact: Exact, cells: int) -> tuple[float, float] | None:
    """The largest over all times: in pressure as a share of the undrained one, and in settlement of its own."""
    mesh, body, loaded, way = build(cells)
    nodes = np.unique(mesh.cells[mesh.regions["body"]])
    errors = []
    with body:
        gauge = body.gauge(loaded, way)
        steps = [body.settle(body.pressure(loaded, _LOAD), reset=False)]
        for start, end in pairwise(_TIMES):
            # The steps shrink as the square of the cells, so that both errors fall alike.
            steps += body.advance(end - start, steps=cells**2 // 10)
            pressure = fem.world().bcast(body.fields().at_points["pore_pressure"])[nodes]
            expected, settlement = exact(mesh.points[nodes, 0], end)
            errors.append([np.abs(pressure - expected).max(), abs(body.read(gauge) / settlement - 1)])
    in_pressure, in_settlement = np.max(errors, axis=0)
    undrained = exact(np.zeros(1), 1e-3)[0][0]
    return (in_pressure / undrained, in_settlement) if all(step.converged for step in steps) else None


def _against_series(source: str, build: Callable[[int], Any], exact: Exact, progress: Progress) -> list[Line]:
    found = []
    for cells in _CELLS:
        progress(f"{cells} cells")
        found.append(_errors(build, exact, cells) or (None, None))
    series = Source(source)
    note = f"At time factors from {_TIMES[1]:g} to {_TIMES[-1]:g}."
    return [
        series.under("Largest error in pore pressure", found[-1][0], _TOLERANCE, note),
        series.under("Largest error in settlement", found[-1][1], _TOLERANCE, note),
        series.order("pore pressure", [each[0] for each in found]),
    ]


# Zheng et al. 2019, Fig. 5.
FIG_5 = FillingCase.from_mapping(
    {
        "format": 1,
        "kind": "filling",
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
    }
)
_GIBSON: dict[str, dict[str, Any]] = {
    "c_v of 4 m²/h": {"fill.consolidation_coefficient": "4 m2/h"},
    "the paper's k, E and ν": {},
    "c_v of 4 m²/h, on an impervious base": {"fill.consolidation_coefficient": "4 m2/h", "base.pervious": False},
}


def _gibson_gap(case: FillingCase, progress: Progress) -> float | None:
    filled = model.solve(case, progress, smooth=True)
    (stope, pour) = inputs(case)
    if filled.stages.lost:
        return None
    own = Saturated.of(case.fill, case.water.unit_weight).consolidation_coefficient
    exact: Any = forms.pore_pressure(stope, replace(pour, consolidation_coefficient=own), filled.levels)
    ours = fem.world().bcast(filled.stages.mesh and filled.up_the_centre(filled.levels))["pore_pressure"]
    return float(np.abs(ours - exact).max() / exact.max())


def _gibson(progress: Progress) -> list[Line]:
    lines = []
    for words, changes in _GIBSON.items():
        case = FIG_5.changed(changes)
        gaps = [_gibson_gap(case.changed({"mesh.size": size}), progress) for size in (2.0, 1.0, 0.5)]
        spread = 3600 * Saturated.of(case.fill, case.water.unit_weight).consolidation_coefficient
        listed = ", ".join("no answer" if gap is None else f"{gap:.2%}" for gap in gaps)
        note = f"As the lifts halve: {listed}. The yielding skeleton's c_v is {spread:.3g} m²/h."
        lines.append(Source("Gibson 1958").under(f"Error over the peak, with {words}", gaps[-1], 0.02, note))
    return lines


CHECKS = [
    Check("terzaghi", "Consolidating column", partial(_against_series, "Terzaghi", _column, _terzaghi)),
    Check("mandel", "Consolidating slab", partial(_against_series, "Mandel 1953", _between_plates, _mandel)),
    Check("gibson", "Zheng's Fig. 5 with smooth walls", _gibson),
]
