"""The barricades of Zhai 2021, and the search that the comparisons with it share."""

from collections.abc import Callable, Iterator, Mapping
from functools import partial

from verification.case.vary import Limits
from verification.problems.barricade.case import BarricadeCase
from verification.problems.barricade.onset import onset
from verification.reporting.outcome import Progress
from verification.suite.cases import case_of
from verification.suite.check import Check, Line, Source

# Along the drift, across it and up, in m.
CellSize = tuple[float, float, float]
# Local failure scatters by several percent in both programs, and the thesis judges it by eye.
LOCAL_TOLERANCE = 0.25
# Section 6.3. A comparison needs only the first criterion, and a bracket well inside its tolerance.
BARRICADE = case_of(
    BarricadeCase,
    {
        "geometry": {"height": 5, "width": 5, "top_length": 1.4, "upstream_angle": 37, "downstream_angle": 37},
        "fill": {"height": 9, "unit_weight": 19.6},
        "waste_rock": {"unit_weight": 19.6, "youngs_modulus": 1e5, "poisson_ratio": 0.3, "friction_angle": 38},
        "interface": {"friction_angle": 30},
        "mesh": {"size": [0.1, 0.25, 0.2], "fewest_along": 1},
        "solver": {"first_criterion_only": True, "bracket": 0.08},
    },
)


def flac3d(where: str) -> Source:
    """FLAC3D's results in one part of the thesis."""
    return Source(f"FLAC3D: Zhai 2021, {where}", "published")


def search_onset(
    case: BarricadeCase, changes: Mapping[str, object], key: str, progress: Progress, limits: Limits | None = None
) -> tuple[float | None, str]:
    """The onset in one input, and a note on it. Where nothing in the range fails, the low end of the range."""
    outcome = onset(case.changed(changes), key, limits, progress)
    assert outcome.numerical
    search = outcome.numerical["onset"]
    if limits and search["status"] == "always_stable":
        return search["range"][0], "An upper bound: it still stands at this value."
    if search["value"] is None:
        return None, outcome.headline
    note = f"Stands at {search['stable_at']:.4g} and fails at {search['failed_at']:.4g}."
    if search["mode"]:
        note = f"{search['mode'].capitalize()}, by {search['criterion'].replace('_', ' ')}. {note}"
    edges = outcome.numerical["shotcrete_edges"]
    if edges:
        smooth = _shown(edges["smooth"]["onset"]["value"])
        rough = _shown(edges["rough"]["onset"]["value"])
        note += f" With no friction on the shotcrete's edges, {smooth}; with it, {rough}."
    return search["value"], note


def _shown(onset: float | None) -> str:
    return "no onset in the range" if onset is None else f"{onset:.3g}"


def mesh_checks(
    group: str,
    subject: str,
    tables: Mapping[str, Mapping[CellSize, float]],
    measure: Callable[[CellSize, Progress], list[Line]],
    default: CellSize | None = None,
) -> Iterator[Check]:
    """One check for each mesh in some tables, however many of them list it. Only `default` is in the default set."""
    for size in dict.fromkeys(size for series in tables.values() for size in series):
        name = "x".join(f"{side:g}" for side in size)
        yield Check(
            f"{group}/{name}",
            f"{subject} on cells of {name} m",
            partial(measure, size),
            "comparison",
            full=size != default,
            also=tuple(f"table-{table.lower()}" for table, series in tables.items() if size in series),
        )
