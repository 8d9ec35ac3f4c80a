"""A solved model in words, summary keys and tables. `run` and `onset` share these."""

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from meshes.mesh.checks import place
from verification.case.units import KILONEWTONS, KILOPASCALS
from verification.failure import verdict
from verification.failure.criteria import convergence
from verification.problems.model import figures
from verification.problems.model.case import ModelCase
from verification.problems.model.solution import Solution
from verification.reporting.outcome import Frame, Outcome, Row

CELL_WORDS = {"hexahedron": "B-bar hexahedra", "tetra10": "ten-node tetrahedra"}
_STATE = ("weight", "force_balance", "support_forces", "interface_forces", "monitors", "discharge")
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


def load_words(case: ModelCase, factor: float) -> str:
    """A load factor in a sentence."""
    if case.raised_load:
        return f"{verdict.shown_factor(factor)} times the load '{case.raised_load}'"
    last = f"stage {[*case.stages][-1]}" if case.stages else "its weight and loads"
    return (
        f"{math.floor(1000 * factor) / 10:.1f}% of {last}"
        if factor < 1
        else f"{verdict.shown_factor(factor)} times its weight"
    )


def state_words(solution: Solution) -> str | None:
    """Which state the forces and the monitors are those of."""
    if not solution.state:
        return None
    if (factor := solution.state.get("load_factor")) is None:
        when = next(row["stage"] for row in reversed(solution.stages) if row["converged"])
        return f"{when}, before the load that is judged" if solution.case.failure else str(when)
    if factor == 1:
        return "under the full load, at a load factor of 1"
    return f"at the peak, a load factor of {verdict.shown_factor(factor)}"


def mechanism_summary(solution: Solution) -> dict[str, Any] | None:
    """The mode, and the box around what moves, on the user's grid."""
    if not (found := solution.mechanism):
        return None
    origin = solution.plan.origin
    return {"mode": found.mode, "lowest": origin + found.lowest, "highest": origin + found.highest}


def _mechanism_rows(solution: Solution) -> list[Row]:
    if not (found := mechanism_summary(solution)):
        return []
    return [
        Row("Mode of failure", f"{found['mode']}: {_MECHANISMS[found['mode']]}", "computed here"),
        Row("What moves lies between", f"{place(found['lowest'])} and {place(found['highest'])}", "computed here"),
    ]


def state_rows(solution: Solution) -> list[Row]:
    """The forces and the monitors, and the state that they are of."""
    if not (state := solution.state):
        return []
    shown = {
        "Forces and monitors below are": str(state_words(solution)),
        "Weight": KILONEWTONS.show(state["weight"], 6),
    }
    if state["force_balance"] is not None:
        shown["Share of the loads not carried"] = f"{state['force_balance']:.4%}"
    forces = [(name, force) for key in ("support_forces", "interface_forces") for name, force in state[key].items()]
    scale = max((np.abs(force).max() for _, force in forces), default=0.0)
    rows = [Row(name, value, "computed here") for name, value in shown.items()]
    rows += [
        Row(f"Force on {name} along x, y, z", f"{_three(force, scale)} kN", "computed here") for name, force in forces
    ]
    for name, flow in (state["discharge"] or {}).items():
        rows.append(Row(f"Outflow through {name}", f"{flow:.4g} m³/s", "computed here"))
    for name, reading in state["monitors"].items():
        if reading:
            moved = 1e3 * reading["displacement"]
            rows.append(Row(f"Displacement of {name}", f"{_three(moved, np.abs(moved).max())} mm", "computed here"))
            rows.append(Row(f"Vertical stress at {name}", KILOPASCALS.show(reading["stress"][2], 4), "computed here"))
    return rows


def _three(vector: Any, scale: float) -> str:
    digits = 4 - int(np.floor(np.log10(scale))) if scale > 0 else 0
    return ", ".join(f"{round(float(value), digits) + 0.0:.10g}" for value in vector)


def curve_rows(solution: Solution) -> list[dict[str, Any]]:
    """The push, one row a step."""
    return [
        {"step": number, "load_factor": step.load_factor, "displacement": moved}
        | {name: getattr(step, name) for name in ("force_ratio", "converged", "iterations")}
        for number, (step, moved) in enumerate(zip(solution.curve.steps, solution.moved, strict=True), start=1)
    ]


def _monitor_rows(solution: Solution) -> list[dict[str, Any]]:
    rows = []
    for number, state in enumerate(solution.history):
        for name, reading in state["monitors"].items():
            if reading:
                row = {"step": number, "stage": state["stage"], "converged": state["converged"], "monitor": name}
                for key, value in reading.items():
                    parts = _COLUMNS.get(key)
                    row |= {f"{key}_{part}": value[at] for at, part in enumerate(parts)} if parts else {key: value}
                rows.append(row)
    return rows


def _warnings(solution: Solution) -> list[str]:
    case = solution.case
    notes = [*solution.plan.notes]
    if solution.lost:
        notes.append(
            f"No equilibrium was found, nor a collapse: {solution.lost}. The model may be barely able to stand. Check "
            "its strengths, or try more lifts."
        )
    notes += verdict.push_warnings(solution)
    if (solution.state.get("force_balance") or 0.0) > 1e-3:
        notes.append("Over 0.1% of the loads is not accounted for. Tighten solver.tolerance, or use more lifts.")
    if solution.load_factor is not None:
        notes.append(_MESH)
    if case.failure and not case.failure.band and solution.curve.steps:
        notes.append("Only the displacement jump was watched. Name two surfaces in failure.band for yield coalescence.")
    return notes


def _method(solution: Solution) -> list[str]:
    case = solution.case
    plan = solution.plan
    solver = "conjugate gradients with algebraic multigrid" if solution.iterative else "a direct factor"
    paragraphs = [
        f"The model has {plan.cells:,} {CELL_WORDS[plan.cell_type]} and {3 * plan.nodes:,} unknowns, solved with "
        f"{solver}. Strains are small, and z is up. A step has converged when its average force ratio is at most "
        f"{case.solver.tolerance:g}; no verdict is read from one that has not."
    ]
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


def showing(shown: Solution, solved: Sequence[Solution], outcome: Outcome) -> Outcome:
    """Add what both commands say of one solution. All ranks must call it, since it gathers the pictures' faces."""
    plan = shown.plan
    faces = figures.gathered(shown)
    steps = [step for each in solved for step in each.steps]
    return replace(
        outcome,
        rows=[*outcome.rows, *_mechanism_rows(shown), *state_rows(shown)],
        numerical={
            **(outcome.numerical or {}),
            **{key: shown.state.get(key) for key in _STATE},
            "state": state_words(shown),
            "state_load_factor": shown.state.get("load_factor"),
            "mechanism": mechanism_summary(shown),
            "stages": shown.stages,
            "volume": plan.volume,
            "cell_type": plan.cell_type,
            "linear_solver": "iterative" if shown.iterative else "direct",
            "convergence": convergence(steps, shown.case.solver.tolerance)
            | {"linear_iterations": sum(each.linear_iterations for each in solved)},
        },
        warnings=[*_warnings(shown), *outcome.warnings],
        method=[*_method(shown), *outcome.method],
        tables={**outcome.tables, "stages": shown.stages, "monitors": _monitor_rows(shown)},
        frames=_on_the_users_grid(shown),
        size={"cells": plan.cells, "nodes": plan.nodes, "unknowns": 3 * plan.nodes},
        draw=lambda: [*outcome.draw(), *figures.pictures(shown, faces)],
    )


def _on_the_users_grid(shown: Solution) -> list[Frame]:
    pieces: list[Any] = [frame.fields for frame in shown.frames]
    points = pieces[0].points + shown.plan.origin if pieces else None
    return [
        frame._replace(fields=replace(each, points=points)) for frame, each in zip(shown.frames, pieces, strict=True)
    ]
