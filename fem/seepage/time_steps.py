"""Backward-Euler time steps whose length follows their own error."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from fem.linear.options import NotConvergedError
from fem.parallel.arrays import Array
from fem.parallel.collectives import global_max, global_sum
from fem.seepage.boundaries import Boundaries, NodalConditions
from fem.seepage.newton import FlowSolution, balance
from fem.seepage.richards import Richards, Storage
from fem.seepage.wetness import SATURATION

# As shares of the time asked for: the first step, the shortest that is retried for accuracy, and the shortest of all.
_FIRST = 1e-4
_SHORTEST_FOR_ACCURACY = 1e-6
_SHORTEST = 1e-12
_ITERATIONS = 25
_GROWTH = 2.0
_CUT = 0.25
# A step is taken again when its error is this many times the tolerance.
_REJECTED = 4.0
# A front crosses a node in a jump, so one node's saturation is allowed this many times the tolerance.
_SATURATION_ALLOWANCE = 100.0


@dataclass(frozen=True)
class _Rates:
    """At the owned nodes: the flow across the boundary, and the rate at which saturation changes."""

    exchange: Array
    filling: Array


class TimeStepper:
    """Carries a state through time, and keeps the account of its water."""

    def __init__(self, equations: Richards, boundaries: Boundaries, wetness: Array, time: float) -> None:
        self._equations = equations
        self._boundaries = boundaries
        self._comm = equations.partition.comm
        self.wetness = wetness
        self.time = time
        self.water = equations.water(equations.state(wetness))
        self._first_water = self.water
        self._length: float | None = None
        self._rates: _Rates | None = None
        self._exchanged = 0.0
        self._rounding = 0.0
        self.volumes = np.zeros(len(boundaries.names))
        self.iterations = 0

    def add(self, water: Array, wetness: Array) -> None:
        """Take the water that new cells bring to each owned node. The next step finds the wetness that holds it."""
        self.water = self.water + water
        self._first_water = self._first_water + water
        self.wetness = wetness

    def steps(self, end: float, tolerance: float, longest: float) -> Iterator[tuple[FlowSolution, NodalConditions]]:
        """Step on to the time `end`, and yield each state that is kept."""
        span = end - self.time
        while self.time < end:
            wanted = min(self._length or _FIRST * span, longest)
            left = end - self.time
            # Two equal steps finish, rather than a full one and a sliver.
            length = left if wanted >= left * (1 - 1e-9) else min(wanted, left / 2)
            end_of_step = float(end) if length == left else self.time + length
            conditions = self._boundaries.at(end_of_step)
            water = self.water
            try:
                solution = balance(self._equations, conditions, self.wetness, Storage(water, 1 / length), _ITERATIONS)
            except NotConvergedError as error:
                self.iterations += _ITERATIONS
                if length < _SHORTEST * max(span, abs(self.time)):
                    raise NotConvergedError(
                        f"at {self.time:.6g} s, even in a step of {length:.2g} s, {error}"
                    ) from None
                self._length = _CUT * length
                continue
            self.iterations += solution.iterations
            rates = self._rates_of(solution, conditions, water, length)
            exchanged, rounding = length * global_sum(
                self._comm, [np.abs(rates.exchange).sum(), solution.rounding.sum()]
            )
            error_ratio = self._error(rates, length, exchanged + rounding / tolerance) / tolerance
            # The error goes as the square of the step.
            fitting = length * max(0.9 / np.sqrt(max(error_ratio, 1e-12)), _CUT)
            self._length = max(min(fitting, _GROWTH * wanted), min(length, _SHORTEST_FOR_ACCURACY * span))
            if error_ratio > _REJECTED and self._length < length:
                continue
            self.wetness = solution.wetness
            self.time = end_of_step
            self._rates = rates
            self.water = self._equations.water(self._equations.state(self.wetness))
            self._exchanged += exchanged
            self._rounding += rounding
            self.volumes = self.volumes + length * solution.discharge
            yield solution, conditions

    def _rates_of(self, solution: FlowSolution, conditions: NodalConditions, water: Array, length: float) -> _Rates:
        equations = self._equations
        owned = slice(len(water))
        before = equations.state(self.wetness)
        after = equations.state(solution.wetness)
        # A node under a fixed head fills at once, in a step of any length; that is no error of the step.
        fixed = conditions.fixed[owned]
        filled = np.where(fixed, equations.water(after) - water, 0.0)
        change = (equations.mean(after, SATURATION) - equations.mean(before, SATURATION))[owned]
        exchange = solution.reactions - filled / length + conditions.supplies[:, owned].sum(axis=0)
        return _Rates(exchange, np.where(fixed, 0.0, change / length))

    def _error(self, rates: _Rates, length: float, exchanged: float) -> float:
        """Half the gap between this step and a forward one: in the water exchanged so far, or in any saturation."""
        last = self._rates or _Rates(rates.exchange, np.zeros_like(rates.filling))
        change_of_exchange = float(global_sum(self._comm, np.abs(rates.exchange - last.exchange).sum()))
        water = change_of_exchange / (self._exchanged + exchanged)
        saturation = global_max(self._comm, np.abs(rates.filling - last.filling)) / _SATURATION_ALLOWANCE
        return length / 2 * max(water, saturation)

    def mass_balance(self) -> float:
        """The water that is not accounted for since the start, over the water that has moved."""
        gains = self.water - self._first_water
        gained, moved = global_sum(self._comm, [gains.sum(), np.abs(gains).sum()])
        moved = (moved + np.abs(self.volumes).sum()) / 2
        return float(abs(gained + self.volumes.sum()) / moved) if moved > self._rounding else 0.0
