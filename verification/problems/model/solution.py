"""Solving a model: its stages in turn, and then, if it is judged, a push to collapse."""

import time
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

import fem
from meshes.mesh.topology import Array
from verification.case.inputs import InputError
from verification.failure.criteria import NO_CURVE, Curve, Verdict
from verification.failure.mechanism import Mechanism
from verification.failure.push import push, then_by_weight
from verification.failure.standing import Loaded, put_on, take_props_away
from verification.failure.verdict import Judged
from verification.problems.model.case import ModelCase
from verification.problems.model.plan import Increment, Plan
from verification.problems.model.site import Site, opened
from verification.reporting.outcome import Frame

# Frames are thinned to about a gigabyte over all ranks, within these counts.
_BYTES_A_NODE = 150
_FEWEST_FRAMES = 8
_MOST_FRAMES = 60


@dataclass(kw_only=True)
class Solution(Judged):
    """One model's response. Each frame holds this rank's piece alone.

    Attributes:
        lost: why a stage has no answer, if one has none.
        falls_alone: how a stage collapsed, if one did.
        fall: what moved then.
        state: the forces and the monitors under the full load, or at the peak if that is lower.
    """

    case: ModelCase
    plan: Plan
    iterative: bool
    linear_iterations: int = 0
    steps: list[fem.Step] = field(default_factory=list)
    stages: list[dict[str, Any]] = field(default_factory=list)
    history: list[dict[str, Any]] = field(default_factory=list)
    frames: list[Frame] = field(default_factory=list)
    curve: Curve = NO_CURVE
    moved: list[float] = field(default_factory=list)
    state: dict[str, Any] = field(default_factory=dict)
    lost: str | None = None
    falls_alone: str | None = None
    fall: Mechanism | None = None

    def verdict_at(self, load_factor: float) -> Verdict:
        """A model that is not judged is stable once every stage is in equilibrium, but has no known margin."""
        if self.lost and not self.falls_alone:
            return "undecided"
        if self.case.failure or self.falls_alone:
            return super().verdict_at(load_factor)
        return "stable" if load_factor <= 1 else "undecided"

    @property
    def mechanism(self) -> Mechanism | None:
        """What moves as it fails, in a stage or under the push."""
        return self.fall or self.curve.mechanism


def solve(case: ModelCase, tell: Callable[[str], None], weakening: float = 1.0) -> Solution:
    """On all ranks together. Every strength is divided by `weakening`."""
    tell("reading the mesh")
    with opened(case, weakening) as site:
        run = _Run(site, tell)
        *earlier, last = site.plan.increments
        raised = case.raised_load
        try:
            if all(map(run.settle, earlier if case.failure and not raised else (*earlier, last))) and case.failure:
                run.judge(raised, last)
        except fem.NotConvergedError as error:
            run.found.lost = f"{site.now.words}, {error}"
        run.found.linear_iterations = site.solid.linear_iterations
        return run.found


class _Commentary:
    """Passes on what is being done, and adds the iterations to it where a step is slow."""

    def __init__(self, tell: Callable[[str], None]) -> None:
        self._tell = tell
        self._doing = ""
        self._said_at = time.monotonic()

    def __call__(self, doing: str) -> None:
        self._doing = doing
        self._said_at = time.monotonic()
        self._tell(doing)

    def iterating(self, iterations: int, force_ratio: float) -> None:
        if time.monotonic() - self._said_at > 1.0:
            self._said_at = time.monotonic()
            self._tell(f"{self._doing}; iteration {iterations}, force ratio {force_ratio:.1e}")


class _Run:
    def __init__(self, site: Site, tell: Callable[[str], None]) -> None:
        self._site = site
        self._solid = site.solid
        self._tell = _Commentary(tell)
        site.solid.watch = self._tell.iterating
        self.found = Solution(case=site.case, plan=site.plan, iterative=site.is_iterative)
        self._most = int(np.clip(1e9 / (_BYTES_A_NODE * site.plan.nodes), _FEWEST_FRAMES, _MOST_FRAMES))

    def settle(self, increment: Increment) -> bool:
        """Take a stage, or show that the model collapses in it. Says whether to go on."""
        self._tell(f"{self._site.plan.cells:,} cells, {increment.words}")
        site = self._site
        load = site.enter(increment)
        return self._stands(put_on(self._solid, load, site.outline(), loose=site.is_loose, watch=self._watch_stage))

    def _watch_stage(self, step: fem.Step, active: NDArray[np.bool_], _: bool) -> None:
        said = f"{self._site.now.words}, bit by bit: {step.load_factor:.0%}"
        self._record(step, said, active)
        self._tell(said)

    def _stands(self, loaded: Loaded) -> bool:
        """Note how the present stage ended, and say whether in equilibrium."""
        found = self.found
        increment = self._site.now
        if collapse := loaded.collapse:
            how = (
                "it cannot stand unpropped"
                if loaded.propped
                else f"it collapses with {collapse.carried:.0%} of that change made"
            )
            found.falls_alone = f"{increment.words}, {how}"
            found.fall = collapse.mechanism
            found.steps += collapse.steps
            return False
        step = replace(loaded.step, load_factor=0.0)
        found.steps.append(step)
        monitors = self._record(step, increment.words)
        forces = self._site.forces()
        balance = {name: getattr(step, name) for name in ("converged", "force_ratio", "iterations")}
        found.stages.append(
            {"stage": increment.words, **balance, "weight": forces["weight"], "force_balance": forces["force_balance"]}
        )
        if not step.converged:
            found.lost = f"{increment.words}, the force ratio stopped at {step.force_ratio:.1e}"
            return False
        found.state = forces | {"monitors": monitors, "discharge": self._site.discharge}
        if increment.zero_displacements:
            self._solid.zero_displacements()
        return True

    def judge(self, raised: str | None, last: Increment) -> None:
        """Raise a load; or else make the last change bit by bit, and then raise the weight."""
        solid = self._solid
        load = self._site.load(raised) if raised else self._site.enter(last)
        if not solid.is_free_under(load):
            key = (
                f"loads.{raised}: is zero on what is in place" if raised else f"failure: {last.words}, no load changes"
            )
            raise InputError(f"{key}, so there is nothing to raise; check it, or name another in failure.load")
        if raised:
            self._follow(solid.raise_load(load), load, in_the_stage=False)
            return
        rest = load
        if not self._site.is_loose:
            curve = self._follow(then_by_weight(solid.raise_load(load, up_to=1.0), self._by_weight), load)
            if curve.verdict != "undecided" and curve.carried > 0:
                return
            rest = (1 - curve.steps[-1].load_factor) * load
        if self._stands(take_props_away(solid, rest, self._site.outline(), self._watch_stage)):
            self._then_by_weight(load)

    def _then_by_weight(self, load: Array) -> None:
        """Find the margin of a model that stands under its last stage."""
        found = self.found
        found.state["load_factor"] = 1.0
        standing = replace(found.steps[-1], load_factor=1.0, travel=0.0, elastic_travel=0.0)
        curve = self._follow(then_by_weight((), self._by_weight), load)
        found.curve = replace(curve, steps=(standing, *curve.steps))
        found.moved.insert(0, 0.0)

    def _by_weight(self) -> Iterable[fem.Step]:
        weight = self._solid.weight()
        return self._solid.raise_load(weight) if self._solid.is_free_under(weight) else ()

    def _follow(self, steps: Iterable[fem.Step], load: Array, *, in_the_stage: bool = True) -> Curve:
        """Take the steps that are judged. A load that is `in_the_stage` is among that stage's own."""
        site = self._site
        found = self.found
        gauge = site.gauge(load)
        start = self._solid.read(gauge)
        found.moved = []

        def watch(step: fem.Step, active: NDArray[np.bool_], _: bool) -> None:
            said = f"load factor {step.load_factor:.3f}"
            monitors = self._record(step, said, active)
            found.moved.append(self._solid.read(gauge) - start)
            self._tell(f"{said}, moved {1e3 * found.moved[-1]:.3g} mm")
            if step.converged and found.state.get("load_factor", 0.0) < step.load_factor <= 1:
                forces = site.forces((step.load_factor - in_the_stage) * load)
                found.state = forces | {"monitors": monitors, "discharge": site.discharge}
                found.state["load_factor"] = step.load_factor

        first_only = bool(site.case.solver.first_criterion_only)
        found.curve = push(self._solid, steps, site.outline(), watch, first_only=first_only)
        found.steps += found.curve.steps
        return found.curve

    def _record(self, step: fem.Step, words: str, active: NDArray[np.bool_] | None = None) -> dict[str, Any]:
        piece = self._site.piece(active)
        frames = self.found.frames
        readings = self._site.readings(piece)
        self.found.history.append({"stage": words, "converged": step.converged, "monitors": readings})
        if len(frames) >= self._most:
            # The first stays, and so does the last in equilibrium.
            held = max((number for number, frame in enumerate(frames) if frame.converged), default=0)
            frames[:] = [frame for number, frame in enumerate(frames) if number % 2 == 0 or number == held]
        frames.append(Frame(step, piece, words))
        return readings
