"""The barricades of Zhai 2021, and the thesis's own test of them, which the comparisons and the figures share."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from functools import partial

from verification.case.vary import Limits
from verification.problems.barricade.case import BarricadeCase
from verification.solves.answers import BodyState, OnsetSearch
from verification.solves.barricades import Sign, barricade_onset, barricade_state
from verification.solves.programme import SolveProgramme
from verification.suite.cases import case_of
from verification.suite.check import Check, FromSolves, Line, Source

# Along the drift, across it and up, in m.
CellSize = tuple[float, float, float]
# Local failure scatters by several percent in both programs, and the thesis judges it by eye.
LOCAL_TOLERANCE = 0.25
# Section 6.3.
BARRICADE = case_of(
    BarricadeCase,
    {
        "geometry": {"height": 5, "width": 5, "top_length": 1.4, "upstream_angle": 37, "downstream_angle": 37},
        "fill": {"height": 9, "unit_weight": 19.6},
        "waste_rock": {"unit_weight": 19.6, "youngs_modulus": 1e5, "poisson_ratio": 0.3, "friction_angle": 38},
        "interface": {"friction_angle": 30},
        "mesh": {"size": [0.1, 0.25, 0.2], "fewest_along": 1},
        "solver": {"first_criterion_only": True, "bracket": 0.05},
    },
)
CRITERIA: dict[Sign, str] = {
    "either": "the state under the full load: a jump, or a band of shear from slope to slope",
    "jump": "the jump: ever more displacement under the full load",
}
# The floor's friction angle over the waste rock's, up to which Rankine's stresses in a slope's toe come near slip.
_SLIPPERY = 0.45
# The thesis's meshes have 14 to 22 cells along the crest, where it states them.
_MOST_ALONG = 24
_MOST_ALONG_IF_SLIPPERY = 14


def flac3d(where: str, criterion: str = "", setup: str = "") -> Source:
    """FLAC3D's results in one part of the thesis."""
    return Source(f"FLAC3D: Zhai 2021, {where}", "published", criterion, setup)


def cells_words(size: Sequence[float]) -> str:
    """A cell size in prose."""
    return f"cells of {' by '.join(f'{side:g}' for side in size)} m"


def _most_along(case: BarricadeCase) -> int:
    """The toe of a slope at rest spreads on a slippery floor. Short cells show that, and then find no equilibrium."""
    is_slippery = case.interface.friction_angle <= _SLIPPERY * case.waste_rock.friction_angle
    return _MOST_ALONG_IF_SLIPPERY if is_slippery else _MOST_ALONG


def _seconds(case: BarricadeCase) -> float:
    """A rough guess of one solve's time."""
    along, across, up = case.get("mesh.size") or (0.4, 0.8, 0.4)
    cells_across = case.mesh.cells_across or case.geometry.width / 2 / across
    return float(cells_across / along / up / (15 if case.shotcrete else 100))


def state(programme: SolveProgramme, case: BarricadeCase) -> BodyState | None:
    """What a barricade comes to under the full load."""
    return programme.answer(barricade_state, case, seconds=_seconds(case), most_along=_most_along(case))


def search(
    programme: SolveProgramme,
    case: BarricadeCase,
    key: str,
    limits: Limits | None = None,
    *,
    sign: Sign = "either",
    as_meshed: bool = False,
) -> OnsetSearch | None:
    """The onset in one input, by the thesis's test. Unless `as_meshed`, a long crest gets longer cells."""
    most_along = None if as_meshed else _most_along(case)
    return programme.answer(
        barricade_onset, case, seconds=3 * _seconds(case), key=key, limits=limits, sign=sign, most_along=most_along
    )


def onset_words(found: OnsetSearch | None) -> str:
    """How a search ended."""
    if found is None:
        return ""
    how = ", by ".join(filter(None, (str(found["mode"]).capitalize(), str(found["criterion"]))))
    if found["status"] == "always_stable":
        return "An upper bound: it still stands at this value."
    if found["status"] == "always_failed":
        return f"A lower bound: it still fails at this value. {how}."
    return f"{how}. Stands at {found['stable_at']:.4g} and fails at {found['failed_at']:.4g}."


def mesh_checks(
    group: str,
    subject: str,
    tables: Mapping[str, Mapping[CellSize, object]],
    compose: Callable[[CellSize, SolveProgramme], list[Line]],
    default: CellSize | None = None,
) -> Iterator[Check]:
    """One check for each mesh in some tables, however many of them list it. Only `default` is in the default set."""
    for size in dict.fromkeys(size for series in tables.values() for size in series):
        name = "x".join(f"{side:g}" for side in size)
        yield Check(
            f"{group}/{name}",
            f"{subject} on cells of {name} m",
            FromSolves(partial(compose, size)),
            "comparison",
            full=size != default,
            also=tuple(f"table-{table.lower()}" for table, series in tables.items() if size in series),
        )
