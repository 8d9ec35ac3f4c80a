"""Shotcreted barricades against FLAC3D: Zhai 2021, chapter 5 and appendix E."""

from functools import partial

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

COHESION = "shotcrete.cohesion"
LENGTH = "shotcrete.top_length"
# Section 5.4.
SHOTCRETED = BARRICADE.changed(
    {
        "geometry.top_length": 0.6,
        "fill.height": 12,
        "shotcrete": {"height": 2, "top_length": 0.4, "cohesion": 500},
        "mesh.size": [0.06, 0.25, 0.2],
        # The load factor changes little with the shotcrete, so a closer bracket would be lost in its scatter.
        "solver.bracket": 0.17,
    }
)
# The thesis gives every interface friction and adhesion, and no tensile strength, of which FLAC3D's then have none.
AS_PUBLISHED = SHOTCRETED.changed({"shotcrete.edge_friction": True, "shotcrete.bond_strength": 0})
_SETUP = "shotcrete with friction on its edges, and a bond that takes no pull"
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
# The one mesh on which the thesis saw a band of shear at that next length, and no jump.
_COALESCED_ON = (0.1, 0.25, 0.5)
_QUANTITIES = {COHESION: ("Required shotcrete cohesion", "kPa"), LENGTH: ("Required shotcrete length", "m")}
# The range of a search for the shotcrete's length, in m.
LENGTHS = (0.01, 3.0)
LIMITS = {COHESION: None, LENGTH: LENGTHS}


def _table_5_1(key: str, angle: int, programme: SolveProgramme) -> list[Line]:
    found = search(programme, AS_PUBLISHED.changed({"interface.friction_angle": angle}), key, LIMITS[key])
    quantity, unit = _QUANTITIES[key]
    published = TABLE_5_1[angle][key == LENGTH]
    source = flac3d("Table 5.1", CRITERIA["either"], f"{_SETUP}; {cells_words(AS_PUBLISHED.get('mesh.size'))}")
    return [source.within(quantity, value_of(found), published, LOCAL_TOLERANCE, unit, onset_words(found))]


def _on_mesh(size: CellSize, programme: SolveProgramme) -> list[Line]:
    sign: Sign = "either" if size == _COALESCED_ON else "jump"
    # The thesis halves the length from one trial to the next, so a closer bracket would say no more.
    case = AS_PUBLISHED.changed({"fill.height": 14, "mesh.size": size, "solver.bracket": 0.3})
    found = search(programme, case, LENGTH, LENGTHS, sign=sign, as_meshed=True)
    quantity, unit = _QUANTITIES[LENGTH]

    def against(table: str, stable: float) -> Line:
        band = (1 - LOCAL_TOLERANCE) * _NEXT_TRIED[stable], (1 + LOCAL_TOLERANCE) * stable
        tolerance = f"{LOCAL_TOLERANCE:.0%} beyond its step, {_NEXT_TRIED[stable]:g} to {stable:g}"
        source = flac3d(f"Table {table}", CRITERIA[sign], f"{_SETUP}; {cells_words(size)}")
        return source.between(quantity, value_of(found), stable, band, tolerance, unit, onset_words(found))

    return [against(table, series[size]) for table, series in _MESH_SERIES.items() if size in series]


CHECKS = [
    *(
        Check(
            f"table-5.1/{name}-{angle}",
            f"Shotcrete, interface angle {angle}°",
            FromSolves(partial(_table_5_1, key, angle)),
            "comparison",
            full=(name, angle) != ("cohesion", 16),
        )
        for name, key in (("cohesion", COHESION), ("length", LENGTH))
        for angle in TABLE_5_1
    ),
    *mesh_checks("table-e", "Shotcrete", _MESH_SERIES, _on_mesh),
]
