"""The pictures of a barricade's report."""

from collections.abc import Mapping

import numpy as np
from matplotlib.axes import Axes

from verification import _charts, _drawing
from verification._barricade import closed_form
from verification._barricade.findings import CRITERION_WORDS
from verification._barricade.model import slope_runs
from verification._barricade.solution import Solution
from verification._problem import Picture
from verification._search import Onset
from verification._vary import Variable
from verification._yield_legend import YIELD_LEGEND, yield_class

_ACTIVE_LEGEND = {"not active": YIELD_LEGEND["elastic"], "shearing actively": YIELD_LEGEND["shear now"]}
_MARKERS = {"displacement_jump": "s", "yield_coalescence": "D"}


def of_run(solution: Solution) -> list[Picture]:
    """The curve and the state of one barricade."""
    return [*_curves({"this barricade": solution}), *_state(solution, "")]


def of_search(
    solutions: Mapping[float, Solution], shown: Solution, varied: Variable, found: Onset, closed: float | None
) -> list[Picture]:
    """The search, every trial's curve, and the state of the trial that is shown."""
    labelled = {varied.unit.show(value, 4): solutions[value] for value in sorted(solutions)}
    which = f" The {varied.words} is {varied.unit.show(shown.case.get(varied.key), 4)}."
    return [*_search(solutions, varied, found, closed), *_curves(labelled), *_state(shown, which)]


def _full_load(axes: Axes) -> None:
    axes.axhline(1.0, color="black", linewidth=0.8)
    axes.set_ylabel("Load factor (1 is the fill's full pressure)")
    axes.grid(alpha=0.25)


def _search(solutions: Mapping[float, Solution], varied: Variable, found: Onset, closed: float | None) -> list[Picture]:
    if not any(solution.readings for solution in solutions.values()):
        return []
    figure, axes = _charts.canvas()
    _full_load(axes)
    values = sorted(solutions)
    for (name, marker), colour in zip(_MARKERS.items(), ("#1f5fa8", "#d9820b"), strict=True):
        met = [(v, factor) for v in values if (factor := getattr(solutions[v].curve, name)) is not None]
        if met:
            axes.plot(*np.transpose(met), marker=marker, color=colour, linewidth=1, label=CRITERION_WORDS[name])
    if bounds := [(v, s.curve.carried) for v, s in solutions.items() if s.curve.criterion is None and s.readings]:
        axes.plot(*np.transpose(bounds), "^", color="#777777", label="collapse not reached: a lower bound")
    if found.value is not None and found.stable is not None and found.failed is not None:
        axes.axvspan(found.stable, found.failed, color="#1b7f4d", alpha=0.15, label="bracket")
        axes.axvline(found.value, color="#1b7f4d", label=f"onset, computed here: {varied.unit.show(found.value)}")
    if closed is not None:
        axes.axvline(closed, color="#7b3fa0", linestyle="--", label=f"closed form: {varied.unit.show(closed)}")
    axes.set_xlabel(varied.words.capitalize() + (f" ({varied.unit.symbol})" if varied.unit.symbol else ""))
    figure.legend(loc="outside right upper", frameon=False)
    caption = "The load factor at which each criterion is met, trial by trial. Below 1 the barricade fails."
    return [Picture("The search", caption, _charts.png(figure))]


def _curves(solutions: Mapping[str, Solution]) -> list[Picture]:
    solved = {label: solution for label, solution in solutions.items() if solution.readings}
    if not solved:
        return []
    figure, axes = _charts.canvas()
    _full_load(axes)
    marks: dict[str, list[tuple[float, float]]] = {name: [] for name in (*_MARKERS, "lost")}
    for label, solution in solved.items():
        points = [(1e3 * reading.crest, reading.step.load_factor) for reading in solution.readings]
        axes.plot(
            *np.transpose([(0.0, 0.0), *points]),
            ".-",
            linewidth=1.2,
            markersize=4,
            label=f"{label}: {solution.verdict}",
        )
        marks["lost"] += [point for point, r in zip(points, solution.readings, strict=True) if not r.step.converged]
        for name in _MARKERS:
            marks[name] += [point for point in points if point[1] == getattr(solution.curve, name)][:1]
    for name, at in marks.items():
        if at:
            style, words = _MARKERS.get(name, "x"), CRITERION_WORDS.get(name, "did not converge")
            axes.plot(*np.transpose(at), style, color="black", markerfacecolor="none", label=words)
    axes.set_xlabel("Displacement of the crest's centre along the drift (mm)")
    axes.set_ylim(bottom=0)
    figure.legend(loc="outside right upper", frameon=False)
    caption = "Computed here. A plateau is collapse; a saw-tooth is a shear band that slips and sticks again."
    return [Picture("Load against displacement", caption, _charts.png(figure))]


def _state(solution: Solution, which: str) -> list[Picture]:
    mesh = solution.mesh
    if mesh is None:
        return []
    view = " Half of the barricade, cut along the drift's centre; the fill is on the left."
    view += " The shotcrete is blue." * bool(solution.case.shotcrete)
    view += " The rock around the drift is not drawn." * bool(solution.case.rock)
    pictures = [Picture("Mesh", f"{len(mesh.cells):,} hexahedra.{which}{view}", _charts.png(_drawing.cells(mesh)))]
    held = [(number, frame) for number, frame in enumerate(solution.frames) if frame.converged]
    if not held:
        return pictures
    number, last = held[-1]
    when = f"Step {number}, the last in equilibrium, at a load factor of {last.load_factor:.3f}.{which}"

    moved = 1e3 * last.fields.at_points["displacement"][mesh.cells, 0].mean(axis=1)
    figure = _drawing.cells(mesh, moved, "Displacement along the drift (mm)")
    pictures.append(Picture("Displacement", f"{when} Counted from the state under gravity.", _charts.png(figure)))

    figure = _drawing.cells(mesh, 100 * last.fields.in_cells["plastic_shear"], "Plastic shear strain (%)", "magma_r")
    wedge_note = ""
    if solution.mode == "local" and not solution.case.shotcrete:
        figure.axes[0].plot(*_wedge_line(solution), "--", color="#1f9fe0", linewidth=1.5)
        wedge_note = " The dashed line is the closed form's critical wedge."
    pictures.append(Picture("Plastic shear", when + wedge_note, _charts.png(figure)))

    if joined := next((n for n, reading in enumerate(solution.readings, start=1) if reading.coalesced), None):
        figure = _drawing.classes(mesh, solution.frames[joined].fields.in_cells["active_shear"], _ACTIVE_LEGEND)
        caption = f"Step {joined}, the first in which actively shearing cells join the two slopes.{which}"
        pictures.append(Picture("Yield coalescence", caption, _charts.png(figure)))

    figure = _drawing.classes(mesh, yield_class(last.fields.in_cells["yield_state"]), YIELD_LEGEND)
    caption = f"{when} Loose rock yields widely at loads that it carries, so yield alone is not failure."
    return [*pictures, Picture("Yield state", caption, _charts.png(figure))]


def _wedge_line(solution: Solution) -> tuple[list[float], list[float]]:
    geometry, (upstream, downstream) = solution.case.geometry, slope_runs(solution.case)
    wedge = closed_form.summary(solution.case)["critical_wedge"]
    entry, leaving = wedge["entry_depth"] / geometry.height, wedge["exit_depth"] / geometry.height
    along = [upstream * (1 - entry), upstream + geometry.top_length + downstream * leaving]
    return along, [geometry.height * (1 - entry), geometry.height * (1 - leaving)]
