"""The stress on a barricade's side wall, against FLAC3D: Zhai 2021, section F3."""

from dataclasses import replace
from functools import partial
from typing import NamedTuple

import numpy as np

import fem
from verification.problems.barricade import model
from verification.problems.barricade.solution import Solution
from verification.reporting.outcome import Progress
from verification.suite.check import Check, Line, Series
from verification.suite.thesis import BARRICADE, flac3d

_LAYERS = 25
_TOLERANCE = 0.07


class _Wall(NamedTuple):
    """A case's inputs, in m and degrees; FLAC3D's side-wall coefficient, and the table of its layers."""

    fill_height: float
    downstream_angle: float
    interface_angle: float
    top_length: float
    cells_along: int
    coefficient: float
    table: str


# Table F.5, with no cohesion as in section 6.3, although that table lists 100 MPa. Case 6's count of cells is not
# known, and is taken from Case 5.
_CASES = {
    5: _Wall(12, 37, 15, 5.2, 25, 1.13, "F.7"),
    6: _Wall(12, 37, 17, 3.0, 25, 1.26, "F.9"),
    7: _Wall(9, 37, 17, 1.7, 21, 1.06, "F.11"),
    8: _Wall(9, 34, 16, 1.3, 16, 1.07, "F.13"),
}
# The mean stress in kPa in each layer of 0.2 m, from the top.
_LAYER_MEANS = {
    5: """
        7.29 17.55 23.23 26.02 27.73 28.87 30.66 32.61 34.42 36.23 37.92 39.59 42.98
        42.63 46.02 47.52 49.01 50.48 52.00 53.51 54.90 56.59 58.37 60.10 61.71
    """,
    6: """
        9.34 16.52 20.95 24.91 26.48 29.33 32.27 35.72 38.65 40.62 42.28 43.66 45.09
        46.47 47.78 49.01 50.15 51.32 52.59 53.90 55.25 56.79 58.44 60.22 61.57
    """,
    7: """
        7.10 12.27 14.48 16.61 21.43 25.75 27.74 28.96 30.16 31.38 32.55 33.64 34.70
        35.77 36.92 38.09 39.27 40.50 41.72 43.03 44.35 45.76 47.03 48.21 48.16
    """,
    8: """
        7.62 13.14 17.60 22.19 24.93 26.05 26.74 27.50 28.45 29.77 31.21 32.50 33.76
        35.00 36.15 37.37 38.64 39.90 41.17 42.50 43.81 45.12 46.30 47.29 47.25
    """,
}


def _layer_means(solution: Solution) -> list[float] | None:
    """In the cells beside the wall, under the load at which the coefficient is read."""
    mesh = solution.mesh
    assert mesh
    _, y, z = mesh.points[mesh.cells].mean(axis=1).T
    beside = np.flatnonzero(np.isclose(y, y.max()))
    layers = beside[np.argsort(-z[beside])].reshape(_LAYERS, -1)
    stress = {frame.step: frame.fields.in_cells["stress"][layers, 1].mean(axis=1) for frame in solution.frames}

    def in_layer(layer: int) -> float | None:
        return solution.under_load(lambda reading: stress[reading.step][layer])

    means = [in_layer(layer) for layer in range(_LAYERS)]
    return [mean for mean in means if mean is not None] or None


def _measure(number: int, progress: Progress) -> list[Line]:
    wall = _CASES[number]
    published = np.array(_LAYER_MEANS[number].split(), dtype=float)
    changes = {
        "fill.height": wall.fill_height,
        "geometry.downstream_angle": wall.downstream_angle,
        "geometry.top_length": wall.top_length,
        "interface.friction_angle": wall.interface_angle,
        "mesh.size": [wall.top_length / wall.cells_along, 0.5, 0.2],
    }
    solution = model.solve(BARRICADE.changed(changes), progress)
    comm = fem.world()
    coefficient = solution.under_load(lambda reading: reading.sidewall_coefficient)
    when = "Under the full load."
    if solution.verdict == "failed":
        when = f"As failure starts, at a load factor of {solution.load_factor:.2f}."
    setup = f"{wall.cells_along} cells along the crest and {_LAYERS} layers, as in its tables; cohesionless waste rock"
    overall = flac3d("section F3", setup=setup).within(
        "Side-wall coefficient", coefficient, wall.coefficient, _TOLERANCE, note=when
    )

    means = comm.bcast(fem.on_root(comm, lambda: _layer_means(solution)))
    gap = means and float(np.sqrt(np.mean((means - published) ** 2)) / published.mean())
    layered = flac3d(f"Table {wall.table}", setup=setup).under(
        "Layer means: RMS difference over their mean", gap, _TOLERANCE
    )
    heights = (5 - 0.2 * (np.arange(_LAYERS) + 0.5)).round(1).tolist()
    series = means and Series("Height (m)", "Mean stress on the wall (kPa)", heights, published.tolist(), means)
    return [overall, replace(layered, series=series)]


CHECKS = [
    Check(f"side-wall/{number}", f"Side wall, case {number}", partial(_measure, number), "comparison")
    for number in _CASES
]
