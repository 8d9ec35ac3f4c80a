"""Seepage with known answers: two dams, a dike, a cube and a column."""

import tomllib
from collections.abc import Callable, Mapping
from functools import partial
from typing import Any

import numpy as np

import fem
from verification.problems.dike import DIKE, model
from verification.reporting.outcome import Progress
from verification.suite import seepage_benchmarks as problems
from verification.suite.check import Check, Line, Source
from verification.suite.thesis import flac3d


def _settled[T](solve: Callable[[], T]) -> T | None:
    try:
        return solve()
    except fem.NotConvergedError:
        return None


def _through(changes: Mapping[str, Any]) -> tuple[float | None, float | None, float]:
    """The discharge, the exit height and the cell size of the example dike with some changes."""
    case = DIKE.case.from_mapping(tomllib.loads(DIKE.examples["dike"].read_text(encoding="utf-8"))).changed(changes)
    cells = model.cells(case)
    found = _settled(lambda: model.solve(case, cells))
    return (found.discharge, found.exit_height, cells.size) if found else (None, None, cells.size)


def _exit(source: Source, height: float | None, low: float, high: float, cell: float) -> Line:
    return source.between(
        "Exit height", height, (low + high) / 2, (low - cell, high + cell), f"a cell, {cell:.2g}", "m"
    )


def _dam(length: float, upstream: float, downstream: float, exit_height: float, _: Progress) -> list[Line]:
    levels = {"water.upstream_level": upstream, "water.downstream_level": downstream}
    flow, height, cell = _through(
        problems.VERTICAL | levels | {"geometry.top_length": length, "geometry.height": upstream}
    )
    exact = (upstream**2 - downstream**2) / (2 * length)
    return [
        Source("Charny 1951").within("Discharge over conductivity", flow, exact, 0.002, "m"),
        _exit(Source("Polubarinova-Kochina 1962", "published"), height, exit_height, exit_height, cell),
    ]


def _dike(_: Progress) -> list[Line]:
    flow, height, cell = _through({})
    source = Source("xslope 1.1.1, extrapolated from four meshes", "published")
    return [
        source.within("Discharge", flow, 2.091e-5, 0.005, "m³/s"),
        _exit(source, height, 7.8, 7.9, cell),
        flac3d("Table 4.2").within("Discharge", flow, 2.15e-5, 0.05, "m³/s", "FLAC3D's cells are 1.6 by 1 m."),
    ]


def _tracy(_: Progress) -> list[Line]:
    cubes = [_settled(partial(problems.tracy, count)) for count in (8, 16, 32)]
    exact = problems.tracy_head(np.full((1, 3), problems.TRACY_SIDE / 2))[0]
    source = Source("Tracy 2006")
    return [
        source.within("Pressure head at the centre", cubes[-1] and cubes[-1].centre, exact, 0.005, "m"),
        source.order("the largest error in head, m", [cube and cube.largest_error for cube in cubes]),
    ]


def _celia(_: Progress) -> list[Line]:
    long, short = (_settled(partial(problems.celia, 40, tolerance=tolerance)) for tolerance in (1e-2, 1e-4))
    source = Source("Celia et al. 1990")
    balance = long and short and max(long.mass_balance, short.mass_balance)
    shift = long and short and abs(long.front / short.front - 1)
    steps = f"From {long.steps} to {short.steps} time steps." if long and short else ""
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
