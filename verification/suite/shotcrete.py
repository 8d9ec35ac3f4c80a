"""Shotcreted barricades against FLAC3D: Zhai 2021, chapter 5 and appendix E."""

from functools import partial

from verification.reporting.outcome import Progress
from verification.suite.check import Check, Line
from verification.suite.thesis import BARRICADE, LOCAL_TOLERANCE, CellSize, flac3d, mesh_checks, search_onset

# Section 5.4.
SHOTCRETED = BARRICADE.changed(
    {
        "geometry.top_length": 0.6,
        "fill.height": 12,
        "shotcrete": {"height": 2, "top_length": 0.4, "cohesion": 500},
        "mesh.size": [0.06, 0.25, 0.2],
    }
)
SMOOTH_EDGED = SHOTCRETED.changed({"shotcrete.edge_friction": False})
# By interface angle: the cohesion in kPa for a length of 0.4 m, and the length in m for a cohesion of 500 kPa.
TABLE_5_1 = {
    15: (1230, 1.0),
    16: (1020, 0.86),
    17: (680, 0.64),
    18: (400, 0.35),
    21: (240, 0.22),
    25: (200, 0.18),
    30: (150, 0.16),
    35: (120, 0.14),
    40: (100, 0.14),
}
# The last stable length in m, by cell size.
_MESH_SERIES: dict[str, dict[CellSize, float]] = {
    "E.2": {(0.1, 0.25, up): 0.1 if up == 1 else 0.2 for up in (1, 0.5, 0.25, 0.2, 0.1)},
    "E.3": {
        (along, 0.25, 0.2): length
        for along, length in {0.6: 0.01, 0.3: 0.1, 0.2: 0.1, 0.1: 0.2, 0.06: 0.2, 0.03: 0.2}.items()
    },
    "E.4": {(0.06, across, 0.2): 0.2 for across in (1, 0.5, 0.25, 0.2, 0.1)},
}
# After each last stable length, the next one that the thesis tried, which failed.
_NEXT_TRIED = {0.2: 0.1, 0.1: 0.05, 0.01: 0.0}
_LENGTH = "Required shotcrete length"
# The range of a search for the shotcrete's length, in m.
LENGTHS = (0.01, 3.0)


def _cohesion(angle: int, progress: Progress) -> list[Line]:
    value, note = search_onset(SHOTCRETED, {"interface.friction_angle": angle}, "shotcrete.cohesion", progress)
    published = TABLE_5_1[angle][0]
    return [flac3d("Table 5.1").within("Required shotcrete cohesion", value, published, LOCAL_TOLERANCE, "kPa", note)]


def _length(angle: int, progress: Progress) -> list[Line]:
    value, note = search_onset(
        SHOTCRETED, {"interface.friction_angle": angle}, "shotcrete.top_length", progress, LENGTHS
    )
    return [flac3d("Table 5.1").within(_LENGTH, value, TABLE_5_1[angle][1], LOCAL_TOLERANCE, "m", note)]


def _on_mesh(size: CellSize, progress: Progress) -> list[Line]:
    changes = {"fill.height": 14, "mesh.size": size}
    value, note = search_onset(SHOTCRETED, changes, "shotcrete.top_length", progress, LENGTHS)

    def against(table: str, stable: float) -> Line:
        band = (1 - LOCAL_TOLERANCE) * _NEXT_TRIED[stable], (1 + LOCAL_TOLERANCE) * stable
        tolerance = f"{LOCAL_TOLERANCE:.0%} beyond its step, {_NEXT_TRIED[stable]:g} to {stable:g}"
        return flac3d(f"Table {table}").between(_LENGTH, value, stable, band, tolerance, "m", note)

    return [against(table, series[size]) for table, series in _MESH_SERIES.items() if size in series]


CHECKS = [
    *(
        Check(
            f"table-5.1/{name}-{angle}",
            f"Shotcrete, interface angle {angle}°",
            partial(measure, angle),
            "comparison",
            full=(name, angle) != ("cohesion", 16),
        )
        for name, measure in (("cohesion", _cohesion), ("length", _length))
        for angle in TABLE_5_1
    ),
    *mesh_checks("table-e", "Shotcrete", _MESH_SERIES, _on_mesh),
]
