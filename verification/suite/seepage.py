"""Seepage with known answers: two dams, a dike, a cube and a column."""

from collections.abc import Callable, Mapping
from functools import partial
from typing import NamedTuple

import numpy as np

import fem
from verification.problems.dike import model
from verification.problems.dike.case import DikeCase
from verification.problems.dike.published import TABLE_4_2
from verification.reporting.outcome import Progress
from verification.suite import seepage_benchmarks
from verification.suite.cases import example
from verification.suite.check import Check, Line, Source
from verification.suite.thesis import flac3d


class _DikeFlow(NamedTuple):
    """In m³/s and m. The results are None if the flow did not settle."""

    discharge: float | None
    exit_height: float | None
    cell_size: float


def _if_settled[T](solve: Callable[[], T]) -> T | None:
    try:
        return solve()
    except fem.NotConvergedError:
        return None


def _solve_dike(changes: Mapping[str, float]) -> _DikeFlow:
    """The example dike with some changes."""
    case = example(DikeCase).changed(changes)
    cells = model.cells(case)
    solution = _if_settled(lambda: model.solve(case, cells))
    if solution is None:
        return _DikeFlow(None, None, cells.size)
    return _DikeFlow(solution.discharge, solution.exit_height, cells.size)


def _exit_height(source: Source, flow: _DikeFlow, low: float, high: float) -> Line:
    """The exit must be within a cell of the source's range, in m."""
    cell = flow.cell_size
    band = (low - cell, high + cell)
    return source.between("Exit height", flow.exit_height, (low + high) / 2, band, f"a cell, {cell:.2g}", "m")


def _dam(length: float, upstream: float, downstream: float, exit_height: float, _: Progress) -> list[Line]:
    flow = _solve_dike(seepage_benchmarks.rectangular_dam(length, upstream, downstream))
    exact = (upstream**2 - downstream**2) / (2 * length)
    return [
        Source("Charny 1951").within("Discharge over conductivity", flow.discharge, exact, 0.002, "m"),
        _exit_height(Source("Polubarinova-Kochina 1962", "published"), flow, exit_height, exit_height),
    ]


def _dike(_: Progress) -> list[Line]:
    flow = _solve_dike({})
    source = Source("xslope 1.1.1, extrapolated from four meshes", "published", setup="the same dike, in plane flow")
    thesis = flac3d("Table 4.2", setup="cells of 1.6 by 1 m there, and a case file's default here")
    return [
        source.within("Discharge", flow.discharge, 2.091e-5, 0.005, "m³/s"),
        _exit_height(source, flow, 7.8, 7.9),
        thesis.within("Discharge", flow.discharge, TABLE_4_2["FLAC3D"], 0.05, "m³/s"),
    ]


def _tracy(_: Progress) -> list[Line]:
    cubes = [_if_settled(partial(seepage_benchmarks.tracy, count)) for count in (8, 16, 32)]
    exact = seepage_benchmarks.tracy_head(np.full((1, 3), seepage_benchmarks.TRACY_SIDE / 2))[0]
    source = Source("Tracy 2006")
    return [
        source.within("Pressure head at the centre", cubes[-1] and cubes[-1].centre, exact, 0.005, "m"),
        source.order("the largest error in head, m", [cube and cube.largest_error for cube in cubes]),
    ]


def _celia(_: Progress) -> list[Line]:
    long_steps = _if_settled(partial(seepage_benchmarks.celia, 40, tolerance=1e-2))
    short_steps = _if_settled(partial(seepage_benchmarks.celia, 40, tolerance=1e-4))
    source = Source("Celia et al. 1990")
    balance = None
    shift = None
    steps = ""
    if long_steps and short_steps:
        balance = max(long_steps.mass_balance, short_steps.mass_balance)
        shift = abs(long_steps.front / short_steps.front - 1)
        steps = f"From {long_steps.steps} to {short_steps.steps} time steps."
    return [
        source.under("Mass balance", balance, 1e-6),
        source.under("Relative shift of the front", shift, 0.01, steps),
    ]


CHECKS = [
    Check("dam/long", "Rectangular dam, 9 m long", partial(_dam, 9, 6, 1.2, 1.774)),
    Check("dam/short", "Rectangular dam, 0.5 m long", partial(_dam, 0.5, 1, 0.5, 0.6624)),
    Check("tracy", "Unsaturated flow in a cube", _tracy),
    Check("celia", "Infiltration into a column", _celia),
    Check("dike", "Trapezoidal dike", _dike, "comparison"),
]
