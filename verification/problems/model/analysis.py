"""Solving a model: its stages in turn, and then, if it is judged, a push to collapse."""

import time
from collections.abc import Iterable, Sequence
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

import fem
from meshes.mesh.topology import Array
from verification.case.inputs import InputError
from verification.failure.criteria import Curve
from verification.failure.push import push, then_by_weight
from verification.failure.scope import WHOLE, Scope
from verification.failure.staging import EarlyThinning, StageEnd, StageLog
from verification.failure.standing import Loaded, put_on, take_props_away
from verification.problems.model import readings
from verification.problems.model.case import ModelCase
from verification.problems.model.description import Increment
from verification.problems.model.solution import MonitoredStep, Solution
from verification.problems.model.staged_model import StagedModel, distributed
from verification.reporting.outcome import Commentary, Frame, Summary, labelled

# Frames are thinned to about a gigabyte over all ranks, within these counts.
_BYTES_A_NODE = 150
_FEWEST_FRAMES = 8
_MOST_FRAMES = 60


def solve(case: ModelCase, progress: Commentary, weakening: float = 1.0, *, scope: Scope = WHOLE) -> Solution:
    """On all ranks together. Every strength is divided by `weakening`."""
    progress("reading the mesh")
    with distributed(case, weakening) as model:
        return _Analysis(model, progress, scope).solve()


class _Ticker:
    """Passes on what is being done, and adds the iterations to it where a step is slow."""

    def __init__(self, progress: Commentary) -> None:
        self._progress = progress
        self._doing = ""
        self._said_at = time.monotonic()

    def __call__(self, text: str) -> None:
        self._doing = text
        self._said_at = time.monotonic()
        self._progress(text)

    def iterating(self, iterations: int, force_ratio: float) -> None:
        if time.monotonic() - self._said_at > 1.0:
            self._said_at = time.monotonic()
            self._progress(f"{self._doing}; iteration {iterations}, force ratio {force_ratio:.1e}")


class _Analysis:
    """Fills in one `Solution`, step by step."""

    def __init__(self, model: StagedModel, progress: Commentary, scope: Scope) -> None:
        self._scope = scope
        self._model = model
        self._solid = model.solid
        self._progress = _Ticker(progress)
        model.solid.watch = self._progress.iterating
        description = model.description
        most_frames = int(np.clip(1e9 / (_BYTES_A_NODE * description.nodes), _FEWEST_FRAMES, _MOST_FRAMES))
        announce_stage = labelled(self._progress, f"{description.cells:,} cells, ")
        self._thinning = EarlyThinning(most_frames)
        self._log = StageLog(announce_stage, model.case.solver.tolerance, self._thinning)
        self._solution = Solution(
            case=model.case,
            description=description,
            iterative=model.is_iterative,
            steps=self._log.steps,
            frames=self._log.frames,
        )

    def solve(self) -> Solution:
        case = self._model.case
        increments = self._model.description.increments
        solution = self._solution
        log = self._log
        try:
            if not case.failure:
                self._settle_all(increments)
            elif case.raised_load:
                if self._settle_all(increments):
                    self._raise_load(case.raised_load)
            elif self._settle_all(increments[:-1]):
                self._push_stage(increments[-1])
        except fem.NotConvergedError as error:
            solution.lost = f"{self._model.increment.label}, {error}"
        if log.lost:
            solution.lost = f"{log.lost}, the force ratio stopped at {log.steps[-1].force_ratio:.1e}"
        if self._model.water:
            solution.water_warnings = list(self._model.water.warnings.values())
        solution.linear_iterations = self._solid.linear_iterations
        of_the_state = (index for index, frame in enumerate(log.frames) if frame.fields is self._thinning.spared)
        solution.state_step = next(of_the_state, None)
        return solution

    def _settle_all(self, increments: Sequence[Increment]) -> bool:
        return self._log.solve_in_turn(increments, self._settle, self._zero_if_asked)

    def _settle(self, increment: Increment) -> StageEnd | None:
        model = self._model
        load = model.enter(increment)
        loaded = put_on(self._solid, load, model.outline(), loose=model.is_loose, watch=self._watch_stage)
        return self._end_stage(loaded)

    def _zero_if_asked(self, increment: Increment, _: fem.Fields) -> None:
        if increment.zero_displacements:
            self._solid.zero_displacements()

    def _watch_stage(self, step: fem.Step, shearing: NDArray[np.bool_], _: bool) -> None:
        label = f"{self._model.increment.label}, bit by bit: {step.load_factor:.0%}"
        self._log.add_frame(Frame(step, self._observe(step, label, shearing), label))
        self._progress(label)

    def _end_stage(self, loaded: Loaded) -> StageEnd | None:
        """Note how the present stage ended. A collapse leaves no end for the log."""
        solution = self._solution
        label = self._model.increment.label
        if collapse := loaded.collapse:
            if loaded.propped:
                solution.falls_alone = f"{label}, it cannot stand unpropped"
            else:
                solution.falls_alone = f"{label}, it collapses with {collapse.carried:.0%} of that change made"
            solution.stage_mechanism = collapse.mechanism
            self._log.steps.extend(collapse.steps)
            return None
        step = loaded.step
        fields = self._observe(step, label)
        state = self._state()
        solution.stages.append(
            {
                "stage": label,
                "converged": step.converged,
                "force_ratio": step.force_ratio,
                "iterations": step.iterations,
                "weight": state["weight"],
                "force_balance": state["force_balance"],
            }
        )
        if step.converged:
            self._report(state, fields)
        return StageEnd(step, fields)

    def _raise_load(self, name: str) -> None:
        """Push by a load that was held back."""
        load = self._model.load(name)
        self._require_movement(load, f"loads.{name}: is zero on what is in place")
        self._push(self._solid.raise_load(load), load, already_applied=0.0)

    def _push_stage(self, increment: Increment) -> None:
        """Make the last change bit by bit, and then raise the weight."""
        solid = self._solid
        load = self._model.enter(increment)
        self._require_movement(load, f"failure: {increment.label}, no load changes")
        remainder = load
        if not self._model.is_loose:
            curve = self._push(then_by_weight(solid.raise_load(load, up_to=1.0), self._raise_weight), load)
            if curve.verdict != "undecided" and curve.carried > 0:
                return
            remainder = (1 - curve.steps[-1].load_factor) * load
        end = self._end_stage(take_props_away(solid, remainder, self._model.outline(), self._watch_stage))
        if end and self._log.record(increment.label, end):
            self._push_by_weight(load)

    def _push_by_weight(self, stage_load: Array) -> None:
        """Find the margin of a model that stands under its last stage."""
        solution = self._solution
        solution.state["load_factor"] = 1.0
        standing = replace(self._log.steps[-1], load_factor=1.0, travel=0.0, elastic_travel=0.0)
        self._log.frames[-1] = self._log.frames[-1]._replace(step=standing)
        if self._scope.under_full_load:
            self._scope.under_full_load(self._solid, self._model.outline())
        curve = self._push(then_by_weight((), self._raise_weight), stage_load)
        solution.curve = replace(curve, steps=(standing, *curve.steps))
        solution.displacements.insert(0, 0.0)

    def _raise_weight(self) -> Iterable[fem.Step]:
        weight = self._solid.weight()
        return self._solid.raise_load(weight) if self._solid.is_free_under(weight) else ()

    def _require_movement(self, load: Array, fault: str) -> None:
        if not self._solid.is_free_under(load):
            raise InputError(f"{fault}, so there is nothing to raise; check it, or name another in failure.load")

    def _push(self, steps: Iterable[fem.Step], load: Array, *, already_applied: float = 1.0) -> Curve:
        """Take the steps that are judged. The model counts the share `already_applied` of `load` among its own."""
        solution = self._solution
        gauge = readings.curve_gauge(self._model, load)
        start = self._solid.read(gauge)
        solution.displacements = []

        def watch(step: fem.Step, shearing: NDArray[np.bool_], _: bool) -> None:
            label = f"load factor {step.load_factor:.3f}"
            fields = self._observe(step, label, shearing)
            self._log.add_frame(Frame(step, fields, label))
            solution.displacements.append(self._solid.read(gauge) - start)
            self._progress(f"{label}, moved {1e3 * solution.displacements[-1]:.3g} mm")
            if step.converged and solution.state.get("load_factor", 0.0) < step.load_factor <= 1:
                state = self._state((step.load_factor - already_applied) * load)
                self._report(state | {"load_factor": step.load_factor}, fields)

        first_only = bool(solution.case.solver.first_criterion_only)
        solution.curve = push(
            self._solid, steps, self._model.outline(), watch, first_only=first_only, scope=self._scope
        )
        self._log.steps.extend(solution.curve.steps)
        return solution.curve

    def _observe(self, step: fem.Step, label: str, shearing: NDArray[np.bool_] | None = None) -> fem.Fields:
        """Add the monitors after a step to the history, and give this rank's fields."""
        piece = readings.fields(self._model, shearing)
        self._solution.history.append(MonitoredStep(label, step.converged, readings.monitors(self._model, piece)))
        return piece

    def _report(self, state: Summary, fields: fem.Fields) -> None:
        """Make a state the one that the results are of, so that its frame is kept too."""
        self._solution.state = state
        self._thinning.spared = fields

    def _state(self, extra_load: Array | None = None) -> Summary:
        """The forces, the monitors and the flows at the step last observed."""
        water = self._model.water
        return {
            **readings.forces(self._model, extra_load),
            "monitors": self._solution.history[-1].monitors,
            "discharge": water.discharge if water else None,
            "runoff": water.runoff if water else None,
        }
