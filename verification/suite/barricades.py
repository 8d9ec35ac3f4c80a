"""Barricades without shotcrete, against FLAC3D: Zhai 2021, chapter 6 and appendix F."""

from functools import partial

from verification.problems.barricade.onset import TOP_LENGTH
from verification.solves.answers import value_of
from verification.solves.barricades import Sign
from verification.solves.programme import SolveProgramme
from verification.suite.check import Check, FromSolves, Line
from verification.suite.thesis import (
    BARRICADE,
    CRITERIA,
    LOCAL_TOLERANCE,
    CellSize,
    cells_words,
    flac3d,
    mesh_checks,
    onset_words,
    search,
)

# Figs. 6.3 and 6.4. The thesis finds the first to 0.1 m, which is 2% of it.
ON_A_SMOOTH_FLOOR = BARRICADE.changed({"fill.height": 12, "interface.friction_angle": 15, "solver.bracket": 0.02})
ON_A_ROUGH_FLOOR = BARRICADE.changed({"fill.height": 12, "interface.friction_angle": 35})

_REQUIRED = "Required top length"
_FREE_CREST = "a free crest"
_THESIS_MESH = f"{_FREE_CREST}; {cells_words(BARRICADE.get('mesh.size'))}"
# By cell size: the last stable length in m, and what the thesis saw at the next shorter one.
_MESH_SERIES: dict[str, dict[CellSize, tuple[float, Sign]]] = {
    "F.2": {
        (0.1, 0.25, 0.5): (1.0, "jump"),
        (0.1, 0.25, 0.3): (1.2, "either"),
        (0.1, 0.25, 0.25): (1.2, "either"),
        (0.1, 0.25, 0.2): (1.4, "either"),
        (0.1, 0.25, 0.13): (1.4, "either"),
        (0.1, 0.25, 0.1): (1.4, "jump"),
    },
    "F.3": {(0.1, 0.5, 0.2): (1.4, "either"), (0.1, 0.25, 0.2): (1.4, "jump"), (0.1, 0.1, 0.2): (1.4, "jump")},
    "F.4": {
        (0.55, 0.25, 0.2): (1.1, "jump"),
        (0.25, 0.25, 0.2): (1.1, "jump"),
        (0.2, 0.25, 0.2): (1.2, "either"),
        (0.1, 0.25, 0.2): (1.4, "either"),
        (0.05, 0.25, 0.2): (1.4, "either"),
    },
}
# In m. On fine cells a longer top would take hours, and one of twice FLAC3D's is a miss already.
_TOP_LENGTHS = (0.3, 2.8)
# The last stable length in m, by dilation angle.
_BY_DILATION = {0: 1.4, 2: 1.4, 10: 1.5}


def _sliding(programme: SolveProgramme) -> list[Line]:
    found = search(programme, ON_A_SMOOTH_FLOOR, TOP_LENGTH)
    source = flac3d("Fig. 6.3", CRITERIA["either"], f"{_FREE_CREST}; cells not stated, and 14 along the crest here")
    return [source.within(_REQUIRED, value_of(found), 5.4, 0.03, "m", f"{onset_words(found)} FLAC3D slides at 5.3.")]


def _local(programme: SolveProgramme) -> list[Line]:
    found = search(programme, ON_A_ROUGH_FLOOR, TOP_LENGTH)
    note = f"{onset_words(found)} FLAC3D stands at 2.2."
    source = flac3d("Fig. 6.4", CRITERIA["either"], _THESIS_MESH)
    return [source.within(_REQUIRED, value_of(found), 2.1, LOCAL_TOLERANCE, "m", note)]


def _on_mesh(size: CellSize, programme: SolveProgramme) -> list[Line]:
    lines = []
    for table, series in _MESH_SERIES.items():
        if size in series:
            length, sign = series[size]
            case = BARRICADE.changed({"mesh.size": size})
            found = search(programme, case, TOP_LENGTH, _TOP_LENGTHS, sign=sign, as_meshed=True)
            source = flac3d(f"Table {table}", CRITERIA[sign], f"{_FREE_CREST}; {cells_words(size)}")
            lines.append(source.within(_REQUIRED, value_of(found), length, LOCAL_TOLERANCE, "m", onset_words(found)))
    return lines


def _dilating(angle: int, programme: SolveProgramme) -> list[Line]:
    case = BARRICADE.changed({"interface.friction_angle": 35, "waste_rock.dilation_angle": angle})
    found = search(programme, case, TOP_LENGTH)
    source = flac3d("section 6.6", CRITERIA["either"], _THESIS_MESH)
    return [source.within(_REQUIRED, value_of(found), _BY_DILATION[angle], LOCAL_TOLERANCE, "m", onset_words(found))]


CHECKS = [
    Check("fig-6.3", "Barricade on a smooth floor", FromSolves(_sliding), "comparison"),
    Check("fig-6.4", "Barricade on a rough floor", FromSolves(_local), "comparison", full=True),
    *mesh_checks("table-f", "Barricade", _MESH_SERIES, _on_mesh, default=(0.1, 0.25, 0.2)),
    *(
        Check(
            f"dilation/{angle}",
            f"Dilation angle of {angle}°",
            FromSolves(partial(_dilating, angle)),
            "comparison",
            full=True,
        )
        for angle in _BY_DILATION
    ),
]
