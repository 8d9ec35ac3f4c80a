"""Zhai 2021, Figs. 6.13, E.2 and F.2: how a crest's displacement settles as the cells shrink."""

from collections.abc import Mapping, Sequence
from functools import partial

import numpy as np

from fem.parallel.arrays import Array
from verification.figures.agreement import percent, sentences
from verification.figures.layout import AxesSettings, Figure, Layout, Panel, Series, computed
from verification.problems.barricade.case import BarricadeCase
from verification.solves.answers import points
from verification.solves.barricades import crest_displacement
from verification.solves.programme import SolveProgramme
from verification.suite.shotcrete import AS_PUBLISHED, COHESION
from verification.suite.thesis import BARRICADE

type _Cases = Mapping[str, BarricadeCase]

_DISPLACEMENT = "Displacement of point R (mm)"
# In kPa: so much that nothing shears.
_STRONG = 1e5
# Table F.1, whose cases are Table 6.2's.
_STRONG_ROCK = BARRICADE.changed({"waste_rock.cohesion": _STRONG})
_NARROW = _STRONG_ROCK.changed({"geometry.width": 3})
_TABLE_F_1 = {
    "Case 0, H = 9 m": _STRONG_ROCK,
    "Case 1, Hd = 7 m": _STRONG_ROCK.changed({"geometry.height": 7}),
    "Case 2, α2 = 34°": _STRONG_ROCK.changed({"geometry.downstream_angle": 34}),
    "Case 3, φ = 40°": _STRONG_ROCK.changed({"waste_rock.friction_angle": 40}),
    "Case 4, Ld = 3 m": _NARROW,
}
_STRONG_SHOTCRETE = AS_PUBLISHED.changed({COHESION: _STRONG})
_TABLE_E_1 = {
    "Case 0, H = 10 m": _STRONG_SHOTCRETE.changed({"fill.height": 10}),
    "Case 1, Hd = 7 m": _STRONG_SHOTCRETE.changed({"geometry.height": 7}),
    "Case 2, φ = 40°": _STRONG_SHOTCRETE.changed({"waste_rock.friction_angle": 40}),
    "Case 3, Ld = 7 m": _STRONG_SHOTCRETE.changed({"geometry.width": 7}),
}
# The cells' lengths along the drift in Tables F.4 and E.3, in m.
_BARE_SIZES = (0.55, 0.25, 0.2, 0.1, 0.05)
_SHOTCRETED_SIZES = (0.6, 0.3, 0.2, 0.1, 0.06, 0.03)
_FORCE_RATIOS = (1e-3, 1e-4, 1e-5, 1e-6, 1e-7)
_POINT_R = "Point R is the crest's centre, under the full load. The thesis prints none of these displacements."


def _displacements(programme: SolveProgramme, x: Sequence[float], cases: Sequence[BarricadeCase]) -> list[Series]:
    """In mm: those of the barricades that came to rest, and of any that did not."""
    answers = [programme.answer(crest_displacement, case, seconds=1 / case.get("mesh.size")[0]) for case in cases]
    moved = 1e3 * np.concatenate([points(answer, "displacement") for answer in answers])
    ran_on = np.array([answer is not None and not answer["stood"] for answer in answers])
    return [
        computed(np.array(x)[~ran_on], moved[~ran_on], joined=True),
        computed(np.array(x)[ran_on], moved[ran_on], name="Stopped, failing", marker="^"),
    ]


def _last_changes(panels: Sequence[Panel], steps: str) -> str:
    """A sentence on how much the displacement changes between the last two points of each panel."""
    ends: list[Array] = [np.array(panel.series[0].y)[-2:] for panel in panels]
    changes = np.array([abs(pair[1] / pair[0] - 1) for pair in ends if len(pair) == 2])
    return f"{steps} it changes here by at most {percent(np.nanmax(changes))}." if np.isfinite(changes).any() else ""


def _by_cell_size(programme: SolveProgramme, cases: _Cases, all_sizes: Sequence[float]) -> tuple[list[Panel], str]:
    sizes = programme.thinned(all_sizes)
    panels = []
    for title, case in cases.items():
        series = _displacements(programme, sizes, [case.changed({"mesh.size": [size, 0.25, 0.2]}) for size in sizes])
        axes = AxesSettings(xlim=(0, None), ylim=(0, None))
        panels.append(Panel(title, "Cell length along the drift (m)", _DISPLACEMENT, series, axes=axes))
    return panels, _last_changes(panels, f"From {sizes[-2]} to {sizes[-1]} m")


def _bare(remark: str, programme: SolveProgramme) -> Layout:
    panels, by_size = _by_cell_size(programme, _TABLE_F_1, _BARE_SIZES)
    ratios = programme.thinned(_FORCE_RATIOS)
    series = _displacements(programme, ratios, [_NARROW.changed({"solver.tolerance": ratio}) for ratio in ratios])
    axes = AxesSettings(xscale="log", ylim=(0, None))
    by_ratio = Panel("Case 4, Ld = 3 m", "Largest force ratio allowed", _DISPLACEMENT, series, axes=axes)
    caption = sentences(
        "The thesis finds that the displacement settles on cells of 0.1 m, and at a force ratio of 1e-5.",
        by_size,
        _last_changes([by_ratio], f"From a ratio of {ratios[-2]:g} to {ratios[-1]:g}"),
        _POINT_R,
        "It gives no top length, which is 1.4 m here. Its waste rock has a cohesion of 100 MPa, so nothing shears,",
        "and this shows nothing of how failure depends on the cells.",
        remark,
    )
    return Layout([*panels, by_ratio], caption, columns=3, height=3.0)


def _shotcreted(programme: SolveProgramme) -> Layout:
    panels, by_size = _by_cell_size(programme, _TABLE_E_1, _SHOTCRETED_SIZES)
    caption = sentences(
        "The cases of Table E.1, with shotcrete of 100 MPa on loose waste rock. The thesis finds that the displacement",
        "settles on cells of 0.06 m.",
        by_size,
        _POINT_R,
        "Its caption repeats that of Fig. F.2, so the text and the table are followed.",
    )
    return Layout(panels, caption, height=3.0)


_SAME = "This is Fig. 6.13 again. Its caption says 10 MPa and its table 100, and nothing shears at either."

FIG_6_13 = Figure("6.13", "A crest's displacement against the cells' size", partial(_bare, ""))
FIGURES = [
    Figure("E.2", "A shotcreted crest's displacement against the cells' size", _shotcreted),
    Figure("F.2", "A crest's displacement against the cells' size", partial(_bare, _SAME)),
]
