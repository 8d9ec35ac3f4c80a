"""Solving a model: its stages in turn, and then, if it is judged, a push to collapse."""

import time
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

import fem
from meshes._topology import Array
from verification._criteria import Curve, Verdict, follow_to_collapse, then_by_weight
from verification._inputs import InputError
from verification._model.case import ModelCase
from verification._model.plan import Increment, Plan
from verification._model.site import Site, opened
from verification._problem import Frame

# Frames are thinned to about a gigabyte over all ranks, within these counts.
_BYTES_A_NODE, _FEWEST_FRAMES, _MOST_FRAMES = 150, 8, 60


@dataclass(kw_only=True)
class Solution:
    """One model's response. Each frame holds this rank's piece alone.

    Attributes:
        lost: why a stage has no answer, if one has none.
        falls_alone: how a stage collapsed, if one did.
        state: the forces and the monitors after the last stage that was settled.
    """

    case: ModelCase
    plan: Plan
    iterative: bool
    linear_iterations: int = 0
    steps: list[fem.Step] = field(default_factory=list)
    stages: list[dict[str, Any]] = field(default_factory=list)
    history: list[dict[str, Any]] = field(default_factory=list)
    frames: list[Frame] = field(default_factory=list)
    curve: Curve = field(default_factory=lambda: Curve(steps=(), displacement_jump=None, yield_coalescence=None))
    moved: list[float] = field(default_factory=list)
    state: dict[str, Any] = field(default_factory=dict)
    lost: str | None = None
    falls_alone: str | None = None
    mode: None = None

    @property
    def verdict(self) -> Verdict:
        """The state under the full load. A model that is not judged is stable once every stage is in equilibrium."""
        if self.falls_alone or self.lost:
            return "failed" if self.falls_alone else "undecided"
        return self.curve.verdict if self.case.failure else "stable"

    @property
    def load_factor(self) -> float | None:
        """At which failure starts, if it was reached."""
        return 0.0 if self.falls_alone else self.curve.load_factor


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
        self._tell, self._doing, self._said_at = tell, "", time.monotonic()

    def __call__(self, doing: str) -> None:
        self._doing, self._said_at = doing, time.monotonic()
        self._tell(doing)

    def iterating(self, iterations: int, force_ratio: float) -> None:
        if time.monotonic() - self._said_at > 1.0:
            self._said_at = time.monotonic()
            self._tell(f"{self._doing}; iteration {iterations}, force ratio {force_ratio:.1e}")


class _Run:
    def __init__(self, site: Site, tell: Callable[[str], None]) -> None:
        self._site, self._solid, self._tell = site, site.solid, _Commentary(tell)
        site.solid.watch = self._tell.iterating
        self.found = Solution(case=site.case, plan=site.plan, iterative=site.is_iterative)
        self._most = int(np.clip(1e9 / (_BYTES_A_NODE * site.plan.nodes), _FEWEST_FRAMES, _MOST_FRAMES))
        self._size = float(site.plan.lengths[2])

    def settle(self, increment: Increment) -> bool:
        """Take a stage at once, or failing that bit by bit, which can show a collapse. Says whether to go on."""
        self._tell(f"{self._site.plan.cells:,} cells, {increment.words}")
        found, load = self.found, self._site.enter(increment)
        step, taken = self._solid.attempt(load), []
        if not step.converged:
            self._tell(f"{increment.words}, bit by bit")
            curve = self._follow(self._pushed(load, monitored=False, up_to=1.0), load, judged=False)
            if curve.verdict == "failed" and curve.carried > 0:
                found.falls_alone = f"{increment.words}, it collapses with {curve.carried:.0%} of that change made"
                found.steps += curve.steps
                return False
            taken = [step, *curve.steps]
            step = self._solid.settle((1 - (curve.steps[-1].load_factor if curve.steps else 0.0)) * load, reset=False)
        step = replace(step, load_factor=0.0, iterations=step.iterations + sum(each.iterations for each in taken))
        found.steps.append(step)
        monitors, forces = self._record(step, increment.words), self._site.forces()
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
        load = self._site.load(raised) if raised else self._site.enter(last)
        if not self._moves(load):
            key = (
                f"loads.{raised}: is zero on what is in place" if raised else f"failure: {last.words}, no load changes"
            )
            raise InputError(f"{key}, so there is nothing to raise; check it, or name another in failure.load")
        steps = self._pushed(load, monitored=True, up_to=np.inf if raised else 1.0)
        if not raised and self._moves(weight := self._solid.weight()):
            steps = then_by_weight(steps, lambda: self._pushed(weight, monitored=True, up_to=np.inf))
        self.found.curve = self._follow(steps, load, judged=True)
        self.found.steps += self.found.curve.steps

    def _moves(self, load: Array) -> bool:
        return self._solid.is_free_under(load)

    def _pushed(self, load: Array, *, monitored: bool, up_to: float) -> Iterable[fem.Step]:
        gauge = self._site.gauge(load, monitored=monitored)
        return self._solid.push(load, gauge, up_to=up_to) if self._moves(load) else ()

    def _follow(self, steps: Iterable[fem.Step], load: Array, *, judged: bool) -> Curve:
        case, gauge, words = self._site.case, self._site.gauge(load, monitored=judged), self._site.now.words
        start, band = self._solid.read(gauge), case.failure.band if judged and case.failure else None

        def watch(step: fem.Step, active: NDArray[np.bool_], _: bool) -> None:
            said = f"load factor {step.load_factor:.3f}" if judged else f"{words}, {step.load_factor:.0%} made"
            self._record(step, said, active)
            moved = self._solid.read(gauge) - start
            self.found.moved += [moved] * judged
            self._tell(f"{said}, moved {1e3 * moved:.3g} mm")

        return follow_to_collapse(
            self._solid,
            steps,
            band=(band[0], band[1]) if band else None,
            size=self._size,
            watch=watch,
            first_only=bool(case.solver.first_criterion_only),
        )

    def _record(self, step: fem.Step, words: str, active: NDArray[np.bool_] | None = None) -> dict[str, Any]:
        piece, frames = self._site.piece(active), self.found.frames
        readings = self._site.readings(piece)
        self.found.history.append({"stage": words, "converged": step.converged, "monitors": readings})
        if len(frames) >= self._most:
            # The first stays, and so does the last in equilibrium.
            held = max((number for number, frame in enumerate(frames) if frame.converged), default=0)
            frames[:] = [frame for number, frame in enumerate(frames) if number % 2 == 0 or number == held]
        frames.append(Frame(step, piece, words))
        return readings
