"""Control by a load's own work, in long strides that pass over the teeth of a saw."""

import math

import numpy as np

from fem.parallel.arrays import Array
from fem.solid.equilibrium import Equilibrium, Iterate
from fem.solid.work_control import WorkControl


class StrideControl(WorkControl):
    """Each step is one settled increment, of a `share` of the travel so far or of the elastic travel under the load."""

    def __init__(self, equilibrium: Equilibrium, applied: Array, load: Array, most: float, share: float) -> None:
        self._share = share
        super().__init__(equilibrium, applied, load, most)

    def _solved(self) -> Iterate:
        stride = self._short_of(self._most, self._share * max(self.travel, self.unit_travel))
        solved = self._settling.settle(stride * self._direction, least=-math.inf, most=self._most)
        self._go_on(solved, rung=0)
        # The cells commit their last forces, which must be those of the state that was kept.
        self._body.internal_force(np.zeros_like(solved.increment))
        return solved
