"""Solve a dike as given, beside its closed forms."""

from dataclasses import replace

import numpy as np

import fem
from verification.case.units import DISCHARGE, METRES
from verification.problems.dike import closed_form, limits, model, published
from verification.problems.dike.case import DikeCase
from verification.problems.dike.model import Cells, Solution
from verification.reporting.outcome import Frame, Outcome, Picture, Progress, Row

_MESH_CHANGE_OF_NOTE = 0.01
_BALANCE_OF_NOTE = 1e-6
_RESULT_KEYS = ("discharge", "exit_height", "mass_balance", "discharges", "iterations")


def run(case: DikeCase, progress: Progress) -> Outcome:
    """Find the steady flow, and how much it owes to the mesh."""
    limits.check(case, fem.memory_available(fem.world()))
    closed = closed_form.calc(case)
    cells = model.cells(case)
    closed_rows = [row._replace(quantity="Discharge by eq. 4.20") for row in closed.rows]
    closed = replace(closed, profiles=tuple, rows=closed_rows)
    progress(f"finding the free surface on cells of {METRES.show(cells.size)}")
    try:
        solution = model.solve(case, cells)
    except fem.NotConvergedError as error:
        return replace(
            closed,
            headline=f"No answer: {error}.",
            answered=False,
            numerical={"converged": False, **dict.fromkeys((*_RESULT_KEYS, "mesh_change")), "cell_size": cells.size},
            warnings=[
                "The model gave no discharge. Raise solver.max_iterations, or change mesh.size.",
                *closed.warnings,
            ],
        )
    progress("checking on cells twice as large")
    change = _mesh_change(case, cells, solution)
    flow = solution.discharge
    progress(f"{DISCHARGE.show(flow, 4)} in {solution.iterations} iterations", finished=True)

    results = {key: getattr(solution, key) for key in _RESULT_KEYS}
    by_method = {name: closed.closed_form[key] for key, name in closed_form.NAMES.items()}

    def draw() -> list[Picture]:
        from verification.problems.dike import figures

        return figures.pictures(case, solution, by_method, published.discharges(case))

    return replace(
        closed,
        headline=f"{DISCHARGE.show(flow, 4)} seeps through the dike." if flow else "No water flows through the dike.",
        rows=[
            *_rows(solution, change),
            *closed.rows,
            *_published_rows(case, flow),
        ],
        side_by_side=[
            {**line, "Against the model": _against(value, flow)}
            for line, value in zip(closed.side_by_side, by_method.values(), strict=True)
        ],
        numerical={"converged": True, **results, "mesh_change": change, "cell_size": cells.size},
        comparison=_comparison(closed.closed_form["discharge"], flow),
        warnings=[*_warnings(case, cells, solution, change), *closed.warnings],
        method=_method(case, cells, solution),
        tables={
            "surfaces": [{"surface": name, "discharge": value} for name, value in solution.discharges.items()],
            "free_surface": _free_surface_rows(case, solution),
        },
        mesh=solution.mesh,
        unknowns_per_node=1,
        # A flow that does not settle has raised an error.
        frames=[Frame(None, solution.fields, "steady flow", balanced=True)],
        draw=draw,
    )


def _mesh_change(case: DikeCase, cells: Cells, solution: Solution) -> float | None:
    """The share by which cells twice as large change the discharge; None if they do not settle."""
    if not solution.discharge:
        return 0.0
    try:
        return model.solve(case, cells.coarser()).discharge / solution.discharge - 1
    except fem.NotConvergedError:
        return None


def _rows(solution: Solution, change: float | None) -> list[Row]:
    shown = {
        "Discharge": closed_form.in_two_units(solution.discharge),
        "Exit height, to within a cell": METRES.show(solution.exit_height),
        "Mass balance": f"{solution.mass_balance:.1e}",
        "Change in discharge on cells twice as large": "no answer" if change is None else f"{change:+.2%}",
    }
    return [Row(name, value, "computed here") for name, value in shown.items()]


def _against(value: float | None, flow: float) -> str:
    return f"{value / flow - 1:+.1%}" if value is not None and flow else ""


def _published_rows(case: DikeCase, flow: float) -> list[Row]:
    return [
        Row(f"Zhai, Table 4.2: {name}", f"{DISCHARGE.show(value)} ({_against(value, flow)})", "published")
        for name, value in published.discharges(case).items()
    ]


def _comparison(closed: float | None, flow: float) -> str:
    if closed is None or flow <= 0:
        return ""
    ratio = closed / flow
    if not 0.5 < ratio < 2:
        return f"Eq. 4.20 gives {ratio:.3g} times the model's discharge."
    return f"Eq. 4.20 gives {abs(ratio - 1):.1%} {'more' if ratio > 1 else 'less'} than the model."


def _warnings(case: DikeCase, cells: Cells, solution: Solution, change: float | None) -> list[str]:
    warnings = []
    if case.mesh.size and cells.size < case.mesh.size:
        warnings.append(
            f"mesh.size = {case.mesh.size:g} is too coarse for this depth of water, so {METRES.show(cells.size)} was "
            f"used: {model.FEWEST_ROWS} cells over the depth."
        )
    if change is None:
        warnings.append("The check on larger cells did not settle, so the mesh's effect on the discharge is unknown.")
    elif abs(change) > _MESH_CHANGE_OF_NOTE:
        warnings.append(
            f"The discharge depends on the mesh: cells twice as large change it by {change:+.1%}. "
            f"Try mesh.size = {cells.size / 2:.3g}."
        )
    if solution.discharge <= 0 and case.water.upstream_level > case.water.downstream_level:
        warnings.append("The flow is smaller than this mesh can resolve; read it as about zero.")
    if solution.mass_balance > _BALANCE_OF_NOTE:
        warnings.append(
            f"Inflow and outflow differ by {solution.mass_balance:.1e} of the flow, which is close to rounding error: "
            "the conductivities are far apart, or the two levels nearly equal."
        )
    if case.submerged:
        warnings.append(
            "The reservoir is above the crest, so the crest is sealed, as by a drift's roof. Nothing spills."
        )
    return warnings


def _method(case: DikeCase, cells: Cells, solution: Solution) -> list[str]:
    curves = ", ".join(f"{table}: {material.retention.replace('_', ' ')}" for table, material in case.materials.items())
    return [
        f"Steady Richards flow through half of the dike ({curves}), on wedges {METRES.show(cells.size)} high under "
        f"water and smaller at the corners, {cells.across} across. "
        "The base, the abutments and the crest are sealed. Each face has still water up to its level, and above that "
        "lets water out at zero pressure wherever it is saturated.",
        f"Newton's method took {solution.iterations} iterations. Discharges are sums of the nodes' reactions, for the "
        "whole width, and positive outwards. The mass balance is their sum over the flow.",
    ]


def _free_surface_rows(case: DikeCase, solution: Solution) -> list[dict[str, float]]:
    """The free surface on the centre plane, or all of it where it varies across the valley."""
    points = solution.free_surface
    if case.geometry.abutment_angle == 90:
        points = points[points[:, 1] < 1e-9 * case.geometry.width]
    # Rounding merges the points that cells share, and adding zero clears a minus sign from a zero.
    height = case.geometry.height
    points = np.unique(np.round(points / height, 9), axis=0) * height + 0.0
    return [{"x": x, "y": y, "z": z} for x, y, z in points.tolist()]
