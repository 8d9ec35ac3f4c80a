"""Barricades without shotcrete, against FLAC3D (Zhai 2021, chapter 6 and appendix F) and a laboratory test."""

from functools import partial

from verification.problems.barricade.onset import TOP_LENGTH
from verification.reporting.outcome import Progress
from verification.suite.check import Check, Line, Source
from verification.suite.thesis import BARRICADE, LOCAL_TOLERANCE, CellSize, flac3d, mesh_checks, search_onset

_REQUIRED = "Required top length"
# The last stable length in m, by cell size.
_MESH_SERIES: dict[str, dict[CellSize, float]] = {
    "F.2": {
        (0.1, 0.25, up): length for up, length in {0.5: 1.0, 0.3: 1.2, 0.25: 1.2, 0.2: 1.4, 0.13: 1.4, 0.1: 1.4}.items()
    },
    "F.3": {(0.1, across, 0.2): 1.4 for across in (0.5, 0.25, 0.1)},
    "F.4": {
        (along, 0.25, 0.2): length for along, length in {0.55: 1.1, 0.25: 1.1, 0.2: 1.2, 0.1: 1.4, 0.05: 1.4}.items()
    },
}
# The same, by dilation angle.
_BY_DILATION = {0: 1.4, 2: 1.4, 10: 1.5}
# Section F5. The slopes stand at the friction angle that the thesis assumes.
LABORATORY = {
    "geometry": {"height": 0.09, "width": 0.09, "top_length": 0.072, "upstream_angle": 45, "downstream_angle": 45},
    "fill": {"height": 4.63 / 13.5, "unit_weight": 13.5},
    "waste_rock.unit_weight": 13.84,
    "waste_rock.friction_angle": 45,
    "interface.friction_angle": 25,
    "mesh": {},
    "solver.bracket": 0.01,
}


def _sliding(progress: Progress) -> list[Line]:
    changes = {"fill.height": 12, "interface.friction_angle": 15, "mesh": {}, "solver.bracket": 0.01}
    value, note = search_onset(BARRICADE, changes, TOP_LENGTH, progress)
    return [flac3d("Fig. 6.3").within(_REQUIRED, value, 5.4, 0.03, "m", f"{note} FLAC3D slides at 5.3.")]


def _local(progress: Progress) -> list[Line]:
    value, note = search_onset(BARRICADE, {"fill.height": 12, "interface.friction_angle": 35}, TOP_LENGTH, progress)
    return [flac3d("Fig. 6.4").within(_REQUIRED, value, 2.1, LOCAL_TOLERANCE, "m", f"{note} FLAC3D stands at 2.2.")]


def _on_mesh(size: CellSize, progress: Progress) -> list[Line]:
    value, note = search_onset(BARRICADE, {"mesh.size": size}, TOP_LENGTH, progress)
    return [
        flac3d(f"Table {table}").within(_REQUIRED, value, series[size], LOCAL_TOLERANCE, "m", note)
        for table, series in _MESH_SERIES.items()
        if size in series
    ]


def _dilating(angle: int, progress: Progress) -> list[Line]:
    changes = {"interface.friction_angle": 35, "waste_rock.dilation_angle": angle}
    value, note = search_onset(BARRICADE, changes, TOP_LENGTH, progress)
    return [flac3d("section 6.6").within(_REQUIRED, value, _BY_DILATION[angle], LOCAL_TOLERANCE, "m", note)]


def _laboratory(progress: Progress) -> list[Line]:
    height, height_note = search_onset(BARRICADE, LABORATORY, "fill.height", progress)
    angle, note = search_onset(BARRICADE, LABORATORY, "interface.friction_angle", progress)
    measured = Source("Experiment: Nujaim et al. 2018", "published")
    caution = "No independent check: neither friction angle was measured, and the thesis fitted the interface's 25°."
    toe_pressure = height and 13.5 * height
    return [
        measured.within("Toe pressure at failure", toe_pressure, 4.63, 0.25, "kPa", f"{caution} {height_note}"),
        flac3d("section F5").within("Interface angle under which it slides", angle, 25, 0.1, "°", note),
    ]


CHECKS = [
    Check("fig-6.3", "Barricade on a smooth floor", _sliding, "comparison"),
    Check("fig-6.4", "Barricade on a rough floor", _local, "comparison", full=True),
    *mesh_checks("table-f", "Barricade", _MESH_SERIES, _on_mesh, default=(0.1, 0.25, 0.2)),
    *(
        Check(f"dilation/{angle}", f"Dilation angle of {angle}°", partial(_dilating, angle), "comparison", full=True)
        for angle in _BY_DILATION
    ),
    Check("nujaim", "Laboratory barricade", _laboratory, "comparison"),
]
