"""A saturated solid whose water drains in time."""

import math
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from fem.coupled.biot import SaturatedEquilibrium, Water
from fem.materials.mohr_coulomb import MohrCoulomb
from fem.materials.porous import Porous
from fem.parallel.backend import dolfinx
from fem.solid.domain import Array
from fem.solid.equilibrium import STAGE, Iterate
from fem.solid.solid import Interfaces, Solid, Step
from meshes import Mesh


class Consolidation(Solid):
    """Biot's consolidation of a `Solid` that stays saturated. z is up, and times are in s.

    Unit weights are saturated ones, and `stress` and the interfaces are in effective stress. `settle` and `push` give
    the water no time to flow. The pressure starts at zero; it stays so on the drains, and where the body meets cells
    that are not yet placed. Water may enter there as well as leave.

    Args:
        pores: by region. Only `conductivity` and `specific_storage`, here of the water alone, are used.
        drains: surfaces at zero pressure; the others are sealed.
        water_unit_weight: in kN/m³.

    The other arguments are those of `Solid`.
    """

    def __init__(
        self,
        mesh: Mesh | None,
        *,
        materials: Mapping[str, MohrCoulomb],
        pores: Mapping[str, Porous],
        drains: Iterable[str] = (),
        water_unit_weight: float = 9.81,
        supports: Mapping[str, str] | None = None,
        interfaces: Interfaces | None = None,
        unplaced: Iterable[str] = (),
        tolerance: float = 1e-4,
        comm: Any = None,
    ) -> None:
        if not 0 < water_unit_weight < math.inf:
            raise ValueError("water_unit_weight must be positive")
        shared: dict[str, Any] = {"supports": supports, "interfaces": interfaces, "unplaced": unplaced, "comm": comm}
        super().__init__(mesh, materials=materials, tolerance=tolerance, **shared)
        if self._domain.degree != 1:
            raise ValueError("consolidation takes hexahedra alone")
        self._water = Water(self._domain, self._continuum, pores, water_unit_weight)
        self._nodes = self._coupling().nodes[: self._domain.owned_nodes]
        self._drained = np.zeros(len(self._domain.points), bool)
        for name in drains:
            self._drained[dolfinx.fem.locate_dofs_topological(self._domain.space, 2, self._domain.facets(name))] = True
        self._duration = 0.0

    def _factorise(self) -> SaturatedEquilibrium:
        domain = self._domain
        undrained = ~(self._drained | domain.nodes_of(~domain.placed))
        return SaturatedEquilibrium(
            domain,
            self._continuum,
            list(self._contacts.values()),
            self._free,
            self._tolerance,
            water=self._water,
            coupling=self._coupling(),
            undrained=undrained[self._nodes],
            duration=self._duration,
        )

    def _lasting(self, duration: float) -> SaturatedEquilibrium:
        if not math.isclose(duration, self._duration, rel_tol=1e-9):
            self._duration = duration
            self._changed()
        equilibrium = self._equilibrium
        assert isinstance(equilibrium, SaturatedEquilibrium)
        return equilibrium

    def settle(self, load: Array, *, reset: bool = True) -> Step:
        """Add a load at once, undrained. Displacements count from the settled state, unless `reset` is False."""
        self._lasting(0.0)
        return super().settle(load, reset=reset)

    def push(self, load: Array, gauge: Array, *, up_to: float = math.inf) -> Iterator[Step]:
        """As for a `Solid`, undrained."""
        self._lasting(0.0)
        return super().push(load, gauge, up_to=up_to)

    def raise_load(self, load: Array, *, up_to: float = math.inf) -> Iterator[Step]:
        """Not for a saturated body, whose pore pressure cannot be taken back with an increment."""
        raise ValueError("a consolidating body cannot be controlled by its load's work; use push, with a gauge")

    def advance(self, duration: float, *, steps: int = 1, load: Array | None = None) -> Iterator[Step]:
        """Let time pass in equal backward-Euler steps, adding any `load` evenly. Each step is solved when asked for.

        A step's `load_factor` is the share of the duration that has passed.
        """
        _check_times(duration, steps)
        return self._steps(duration, steps, np.zeros_like(self._free) if load is None else load, 0.0)

    def pour(self, region: str, duration: float, *, steps: int = 1) -> Iterator[Step]:
        """Place a region, and `advance` while its weight comes on."""
        _check_times(duration, steps)
        weight = self.place(region)
        return self._steps(duration, steps, weight, self._water.explained(self._coupling(), region))

    def _steps(self, duration: float, steps: int, load: Array, explained: Array | float) -> Iterator[Step]:
        def solve(share: float) -> Iterate:
            equilibrium = self._lasting(duration * share / steps)
            held = self._held + load * share / steps
            equilibrium.begin_step(explained * share / steps)
            unbalanced = held - equilibrium.internal_force(np.zeros_like(load))[0]
            return equilibrium.balance(lambda: equilibrium.response(unbalanced), lambda *_: (0.0, held), STAGE)

        for number in range(1, steps + 1):
            yield replace(self._in_parts(solve, load / steps), load_factor=number / steps)

    def _arrays(self, extra: Mapping[str, NDArray[Any]]) -> tuple[dict[str, NDArray[Any]], dict[str, NDArray[Any]]]:
        at_points, in_cells = super()._arrays(extra)
        at_points["pore_pressure"] = self._water.pressure[np.argsort(self._nodes)]
        return at_points, in_cells


def _check_times(duration: float, steps: int) -> None:
    if not (0 < duration < math.inf and steps >= 1):
        raise ValueError("duration must be positive, and steps at least 1")
