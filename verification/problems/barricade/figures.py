"""The pictures of a barricade's report."""

from collections.abc import Mapping

import numpy as np

from verification.failure.criteria import carried
from verification.problems.barricade import closed_form
from verification.problems.barricade.gauges import slope_runs
from verification.problems.barricade.solution import RelaxedSolution, Solution
from verification.reporting import bodies, drawing
from verification.reporting.outcome import Picture
from verification.reporting.svg.marks import Pen
from verification.reporting.svg.scales import MAGMA
from verification.reporting.yield_legend import YIELD_LEGEND, yield_class
from verification.studies.onset_findings import Findings, curves_picture

_ACTIVE_LEGEND = {"not active": YIELD_LEGEND["elastic"], "shearing actively": YIELD_LEGEND["shear now"]}
_MATERIALS = {"waste rock": "#e4dccb", "shotcrete": "#9fb4c7"}
_LOAD = "Load factor (1 is the fill's full pressure)"


def of_run(solution: Solution) -> list[Picture]:
    """The curve and the state of one barricade."""
    return [*_curves({"this barricade": solution}), *_state(solution, "")]


def of_search(search: Findings[Solution]) -> list[Picture]:
    """The search, every trial's curve, and the state of the trial that is shown."""
    solutions = search.trials.solutions
    varied = search.trials.varied
    shown = search.shown
    labelled = {varied.unit.show(value, 4): solutions[value] for value in sorted(solutions)}
    which = f" The {varied.words} is {varied.unit.show(shown.case.get(varied.key), 4)}."
    return [*search.pictures(_LOAD), *_curves(labelled), *_state(shown, which)]


def _curves(solutions: Mapping[str, Solution]) -> list[Picture]:
    moved = {
        label: (solution, [step.travel for step in solution.curve.steps])
        for label, solution in solutions.items()
        if not solution.case.solver.relaxes
    }
    return curves_picture(moved, "Displacement of the loaded point that moves most", _LOAD)


def _state(solution: Solution, which: str) -> list[Picture]:
    """The mesh and the fields. `which` is a sentence for the captions that tells this trial from the others."""
    mesh = solution.mesh
    if mesh is None:
        return []
    view = " Half of the barricade, cut along the drift's centre; the fill is on the left."
    if solution.case.shotcrete:
        view += " The shotcrete is blue."
    if solution.case.rock:
        view += " The rock around the drift is not drawn."
    skin = drawing.skin_of(mesh)
    is_shotcrete = np.isin(np.arange(len(mesh.cells)), mesh.regions.get("shotcrete", []))
    plot = bodies.classes(skin, is_shotcrete.astype(int), _MATERIALS)
    plot.legend.clear()
    pictures = [Picture("Mesh", f"{len(mesh.cells):,} hexahedra.{which}{view}", plot.svg())]
    converged = [(number, frame) for number, frame in enumerate(solution.frames) if frame.converged]
    if not converged:
        return pictures
    number, last = converged[-1]
    when = f"Step {number}, the last in equilibrium, at a load factor of {last.load_factor:.3f}.{which}"
    if isinstance(solution, RelaxedSolution) and solution.runaway:
        last = solution.frames[1 + solution.readings.index(solution.runaway)]
        when = f"Running away at a load factor of {last.load_factor:.3f}.{which}"

    moved = 1e3 * last.fields.at_points["displacement"][mesh.cells, 0].mean(axis=1)
    plot = bodies.cells(skin, moved, "Displacement along the drift (mm)")
    pictures.append(Picture("Displacement", f"{when} Counted from the state under gravity.", plot.svg()))

    plot = bodies.cells(skin, 100 * last.fields.in_cells["plastic_shear"], "Plastic shear strain (%)", MAGMA)
    wedge_note = ""
    if solution.mode == "local" and not solution.case.shotcrete:
        plot.line(np.transpose(_wedge_line(solution)), Pen("#1f9fe0", 2, "dashed"))
        wedge_note = " The dashed line is the closed form's critical wedge."
    pictures.append(Picture("Plastic shear", when + wedge_note, plot.svg()))

    if joined := _coalesced_step(solution):
        plot = bodies.classes(skin, solution.frames[joined].fields.in_cells["active_shear"], _ACTIVE_LEGEND)
        caption = f"Step {joined}, by which actively shearing cells have joined the two slopes for good.{which}"
        pictures.append(Picture("Yield coalescence", caption, plot.svg()))

    plot = bodies.classes(skin, yield_class(last.fields.in_cells["yield_state"]), YIELD_LEGEND)
    caption = f"{when} Loose rock yields widely at loads that it carries, so yield alone is not failure."
    return [*pictures, Picture("Yield state", caption, plot.svg())]


def _coalesced_step(solution: Solution) -> int | None:
    """The number of the first step with the path of shear that stays."""
    coalescence = solution.curve.yield_coalescence
    for number, reading in enumerate(solution.readings, start=1):
        if coalescence is not None and reading.coalesced and carried(solution.curve.steps[:number]) >= coalescence:
            return number
    return None


def _wedge_line(solution: Solution) -> tuple[list[float], list[float]]:
    """The x and the z of the two ends of eq. 6.27's slip plane."""
    geometry = solution.case.geometry
    upstream, downstream = slope_runs(solution.case)
    wedge = closed_form.summary(solution.case)["critical_wedge"]
    entry = wedge["entry_depth"] / geometry.height
    leaving = wedge["exit_depth"] / geometry.height
    along = [upstream * (1 - entry), upstream + geometry.top_length + downstream * leaving]
    return along, [geometry.height * (1 - entry), geometry.height * (1 - leaving)]
