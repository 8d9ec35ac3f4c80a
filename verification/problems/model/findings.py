"""A solved model in words, summary keys and tables. `run` and `onset` share these."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from fem.parallel.fields import Piece
from meshes.mesh.checks import place
from meshes.mesh.topology import Array
from verification.case.units import KILONEWTONS, KILOPASCALS
from verification.failure import verdict
from verification.failure.criteria import convergence
from verification.failure.flow_rule import naming_flow_rule
from verification.failure.staged_push import curve_table, shown_share
from verification.problems.model import figures
from verification.problems.model.case import ModelCase
from verification.problems.model.solution import Solution
from verification.reporting.outcome import Frame, Outcome, Row, Summary

_CELL_NAMES = {"hexahedron": "B-bar hexahedra", "tetra10": "ten-node tetrahedra"}
_STATE_KEYS = ("weight", "force_balance", "support_forces", "interface_forces", "monitors", "discharge", "runoff")
_COLUMNS = {"displacement": ("x", "y", "z"), "stress": ("xx", "yy", "zz", "xy", "yz", "xz")}
_MECHANISMS = {
    "global": "most of it moves",
    "local": "a part of it moves",
    "edge": "the top edge on the loaded side gives way",
    "toe": "a part in its lower half moves",
}
_MESH = (
    "A collapse load depends on the mesh, and coarse cells usually overstate it. Repeat it on finer ones; for an STL "
    "or a box, `stopelab converge` does."
)


def load_label(case: ModelCase) -> str:
    """What the load factor is."""
    if case.raised_load:
        return f"Multiple of the load '{case.raised_load}'"
    return "Share of the last stage; over 1, multiple of the weight"


def describe_load(case: ModelCase, factor: float) -> str:
    """A load factor in a sentence."""
    if case.raised_load:
        return f"{verdict.shown_factor(factor)} times the load '{case.raised_load}'"
    last = f"stage {[*case.stages][-1]}" if case.stages else "its weight and loads"
    if factor < 1:
        return f"{shown_share(factor)} of {last}"
    return f"{verdict.shown_factor(factor)} times its weight"


def _describe_state(solution: Solution) -> str | None:
    """Which state the forces and the monitors are those of."""
    if not solution.state:
        return None
    factor = solution.state.get("load_factor")
    if factor is None:
        when = next(row["stage"] for row in reversed(solution.stages) if row["converged"])
        return f"{when}, before the load that is judged" if solution.case.failure else str(when)
    if factor == 1:
        return "under the full load, at a load factor of 1"
    if solution.verdict == "undecided":
        return f"short of the full load, at a load factor of {verdict.shown_factor(factor)}, the highest in equilibrium"
    return f"at the peak, a load factor of {verdict.shown_factor(factor)}"


def _mechanism_summary(solution: Solution) -> Summary | None:
    """The mode, and the box around what moves, on the user's grid."""
    mechanism = solution.mechanism
    if not mechanism:
        return None
    origin = solution.description.origin
    return {"mode": mechanism.mode, "lowest": origin + mechanism.lowest, "highest": origin + mechanism.highest}


def _mechanism_rows(solution: Solution) -> list[Row]:
    mechanism = _mechanism_summary(solution)
    if not mechanism:
        return []
    return [
        Row("Mode of failure", f"{mechanism['mode']}: {_MECHANISMS[mechanism['mode']]}", "computed here"),
        Row(
            "What moves lies between",
            f"{place(mechanism['lowest'])} and {place(mechanism['highest'])}",
            "computed here",
        ),
    ]


def _state_rows(solution: Solution) -> list[Row]:
    """The forces and the monitors, and the state that they are of."""
    state = solution.state
    if not state:
        return []
    shown = {
        "Forces and monitors below are": str(_describe_state(solution)),
        "Weight": KILONEWTONS.show(state["weight"], 6),
    }
    if solution.description.is_section:
        shown["Forces and flows are"] = "per metre of a plane-strain section"
    if state["force_balance"] is not None:
        shown["Share of the loads not carried"] = f"{state['force_balance']:.4%}"
    forces = [(name, force) for key in ("support_forces", "interface_forces") for name, force in state[key].items()]
    scale = max((np.abs(force).max() for _, force in forces), default=0.0)
    rows = [Row(name, value, "computed here") for name, value in shown.items()]
    rows += [
        Row(f"Force on {name} along x, y, z", f"{_components(force, scale)} kN", "computed here")
        for name, force in forces
    ]
    for name, flow in (state["discharge"] or {}).items():
        rows.append(Row(f"Outflow through {name}", f"{flow:.4g} m³/s", "computed here"))
    for name, flow in (state["runoff"] or {}).items():
        rows.append(Row(f"Run-off from {name}", f"{flow:.4g} m³/s", "computed here"))
    for name, reading in state["monitors"].items():
        if reading:
            moved = 1e3 * reading["displacement"]
            rows.append(
                Row(f"Displacement of {name}", f"{_components(moved, np.abs(moved).max())} mm", "computed here")
            )
            rows.append(Row(f"Vertical stress at {name}", KILOPASCALS.show(reading["stress"][2], 4), "computed here"))
    return rows


def _components(vector: Array, scale: float) -> str:
    """Each to the decimal place of `scale`'s fifth digit, so that rounding errors show as 0."""
    digits = 4 - int(np.floor(np.log10(scale))) if scale > 0 else 0
    return ", ".join(f"{round(float(value), digits) + 0.0:.10g}" for value in vector)


def curve_rows(solution: Solution) -> list[Summary]:
    """The push, one row a step."""
    return curve_table(solution.curve, "displacement", solution.displacements)


def _monitor_rows(solution: Solution) -> list[Summary]:
    return [
        {"step": number, "stage": step.label, "converged": step.converged, "monitor": name, **_by_component(reading)}
        for number, step in enumerate(solution.history)
        for name, reading in step.monitors.items()
        if reading
    ]


def _by_component(reading: dict[str, Array]) -> Summary:
    columns: Summary = {}
    for key, quantity in reading.items():
        if key in _COLUMNS:
            columns |= {f"{key}_{suffix}": part for suffix, part in zip(_COLUMNS[key], quantity, strict=True)}
        else:
            columns[key] = quantity
    return columns


def _warnings(solution: Solution, *, reduced: bool) -> list[str]:
    case = solution.case
    notes = [*solution.description.warnings, *solution.water_warnings]
    if solution.lost:
        notes.append(
            f"No equilibrium was found, nor a collapse: {solution.lost}. The model may be barely able to stand. Check "
            "its strengths, or try more lifts."
        )
    notes += verdict.push_warnings(solution)
    if (solution.state.get("force_balance") or 0.0) > 1e-3:
        notes.append("Over 0.1% of the loads is not accounted for. Tighten solver.tolerance, or use more lifts.")
    if solution.load_factor is not None or reduced:
        notes.append(_MESH)
    if case.failure and not case.failure.band and solution.curve.steps:
        notes.append("Only the displacement jump was watched. Name two surfaces in failure.band for yield coalescence.")
    return notes


def _method(solution: Solution) -> list[str]:
    case = solution.case
    description = solution.description
    solver = "conjugate gradients with algebraic multigrid" if solution.iterative else "a direct factor"
    paragraphs = [
        f"The model has {description.cells:,} {_CELL_NAMES[description.cell_type]} and {description.unknowns:,} "
        f"unknowns, solved with {solver}. Strains are small, and z is up. A step has converged when its average force "
        f"ratio is at most {case.solver.tolerance:g}; no verdict is read from one that has not."
    ]
    if description.axes:
        paragraphs.append(description.axes)
    if case.water:
        paragraphs.append(
            "Stresses and interface forces are effective ones. The water is still or in steady flow at each stage, "
            "with no suction and no excess pressure from loading."
        )
    if case.failure:
        paragraphs += [
            "The load does more and more work, and each step is settled and solved for the load factor. "
            f"{load_label(case)}.",
            f"{verdict.JUMP_METHOD} {verdict.coalescence_method('the two surfaces of failure.band')}",
        ]
    return paragraphs


def with_solution(shown: Solution, solved: Sequence[Solution], outcome: Outcome) -> Outcome:
    """Add what both commands say of one solution. All ranks must call it, since it gathers the pictures' faces."""
    description = shown.description
    states = figures.gather_states(shown, _describe_state(shown))
    outcome = naming_flow_rule(outcome, shown.case.solver)
    steps = [step for trial in solved for step in trial.steps]
    return replace(
        outcome,
        rows=[*outcome.rows, *_mechanism_rows(shown), *_state_rows(shown)],
        numerical={
            **(outcome.numerical or {}),
            **{key: shown.state.get(key) for key in _STATE_KEYS},
            "state": _describe_state(shown),
            "state_load_factor": shown.state.get("load_factor"),
            "state_step": shown.state_step,
            "mechanism": _mechanism_summary(shown),
            "stages": shown.stages,
            "volume": description.volume,
            "cell_type": description.cell_type,
            "is_section": description.is_section,
            "linear_solver": "iterative" if shown.iterative else "direct",
            "convergence": convergence(steps, shown.case.solver.tolerance)
            | {"linear_iterations": sum(trial.linear_iterations for trial in solved)},
        },
        warnings=[*_warnings(shown, reduced=shown.case.solver.strength_reduction), *outcome.warnings],
        method=[*_method(shown), *outcome.method],
        tables={**outcome.tables, "stages": shown.stages, "monitors": _monitor_rows(shown)},
        frames=_on_the_users_grid(shown),
        size={"cells": description.cells, "nodes": description.nodes, "unknowns": description.unknowns},
        draw=lambda: [*outcome.draw(), *figures.pictures(shown, states)],
    )


def _on_the_users_grid(shown: Solution) -> list[Frame]:
    pieces = [frame.fields for frame in shown.frames if isinstance(frame.fields, Piece)]
    if not pieces:
        return []
    # All frames share one array of points.
    points = pieces[0].points + shown.description.origin
    return [
        frame._replace(fields=replace(piece, points=points)) for frame, piece in zip(shown.frames, pieces, strict=True)
    ]
