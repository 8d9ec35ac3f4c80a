"""Water moving through a rigid porous body, steadily or in time."""

import math
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from typing import Any, Self

import numpy as np
from threadpoolctl import threadpool_limits

from fem.linear.solvers import NotConvergedError
from fem.materials.porous import Porous
from fem.parallel.collectives import largest, total, world
from fem.parallel.fields import Fields
from fem.parallel.partition import Array, Partition
from fem.seepage import fields as seepage_fields
from fem.seepage.boundaries import Boundaries, Bounds, Condition, Varying
from fem.seepage.newton import Balanced, balance
from fem.seepage.richards import Richards
from fem.seepage.time_steps import Stepper
from meshes import Mesh

# A steady state whose mass balance is worse than this is no answer.
_SWAMPED = 0.05
_NO_HEAD = (
    "no boundary fixes the head, so {}; give some surface a Head, or a Reservoir whose level reaches it, "
    "or a SeepageFace that an inflow drains through"
)


@dataclass(frozen=True, kw_only=True)
class Flow:
    """A solved state of seepage. Flows are positive out of the body.

    Attributes:
        time: in s; None for steady flow.
        discharge: through each named surface, in m³/s, from the reactions. In time, the mean over the last step.
        volume: through each named surface since the start, in m³; zero for steady flow.
        mass_balance: the water that is not accounted for, over the water that has moved.
        exit_height: for each surface with an active seepage face, the z of its highest node.
        iterations: of Newton's method; in time, all since the start.
    """

    time: float | None
    discharge: Mapping[str, float]
    volume: Mapping[str, float]
    mass_balance: float
    exit_height: Mapping[str, float]
    iterations: int


class Seepage:
    """Richards' equation on hexahedra, wedges or tetrahedra. z is up; units are m and s.

    All ranks call every method together. Use it in a `with` block, which frees the solver. A solve that finds no
    answer raises `NotConvergedError`, and leaves the state as it was before that step.

    Args:
        mesh: needed on rank 0 only.
        materials: by region.
        boundaries: by surface; the others are sealed.
        unplaced: regions that `place` adds later.
        comm: the ranks that share the work; all of them by default.
    """

    def __init__(
        self,
        mesh: Mesh | None,
        *,
        materials: Mapping[str, Porous],
        boundaries: Mapping[str, Condition],
        unplaced: Iterable[str] = (),
        comm: Any = None,
    ) -> None:
        self._comm = world() if comm is None else comm
        self._partition = Partition(mesh, self._comm)
        self._partition.leave_out(unplaced)
        self._staged = bool(total(self._comm, (~self._partition.placed).sum()))
        self._boundaries = Boundaries(self._partition, mesh, boundaries)
        self._regions = list(materials)
        with threadpool_limits(limits=1):
            self._equations = Richards(self._partition, materials)
            if self._staged:
                self._equations.take_placed()
        self._stepper: Stepper | None = None

    def __enter__(self) -> Self:
        self._threads = threadpool_limits(limits=1)
        return self

    def __exit__(self, kind: type[BaseException] | None, *_: object) -> None:
        self._threads.restore_original_limits()
        # Freeing is collective, and another error may have struck this rank alone.
        if kind in (None, NotConvergedError) or self._comm.size == 1:
            self._equations.solver.destroy()

    def steady(self, *, time: float = 0.0, max_iterations: int = 200) -> Flow:
        """Solve for the steady flow under the conditions at `time`. `advance` may carry on from it."""
        if max_iterations < 1:
            raise ValueError("max_iterations must be at least 1")
        bounds = self._boundaries.at(time)
        heights = self._partition.points[:, 2]
        highest = largest(self._comm, (bounds.pressure_head + heights)[bounds.fixed])
        if highest == -math.inf:
            owned = slice(self._partition.owned_nodes)
            if not total(self._comm, [bounds.open_to_air.sum(), bounds.supplies[:, owned].sum()]).min() > 0:
                raise ValueError(_NO_HEAD.format("the steady flow has no single answer"))
            highest = largest(self._comm, heights)
        # Still water at the highest head is wetter than the answer, and draining is the easy way for Newton's method.
        still = self._wetness_at(highest - heights)
        if self._drives_no_flow(bounds, highest):
            nothing = np.zeros(self._partition.owned_nodes)
            self._begin(still, time)
            at_rest = Balanced(still, nothing, nothing, nothing > 0, np.zeros(len(bounds.shares)), 0)
            return self._flow(at_rest, bounds, None, 0.0)
        found = balance(self._equations, bounds, still, None, max_iterations)
        exchange = np.abs(found.reactions).sum() + np.abs(bounds.supplies[:, : len(found.reactions)]).sum()
        moved = float(total(self._comm, exchange)) / 2
        mass_balance = float(abs(found.discharge.sum()) / moved) if moved else 0.0
        if mass_balance > _SWAMPED:
            raise NotConvergedError(f"rounding swamps the flow: inflow and outflow differ by {mass_balance:.0%}")
        self._begin(found.wetness, time)
        return self._flow(found, bounds, None, mass_balance)

    def start(self, head: Varying | None = None, *, time: float = 0.0) -> None:
        """Set the state that `advance` starts from: a total head as for `Head`, or dry.

        A number is therefore a water table, with still water under it. Dry is a suction of 100 km, at which a clay
        still holds some water.
        """
        self._begin(self._wetness_under(head, time), time)

    def place(self, region: str, head: Varying | None = None) -> float:
        """Add an `unplaced` region, with the water that it holds at a head as for `start`. Returns that water, in m³.

        Nodes that it shares with the body pool both waters, and show the mixture after the next step.
        """
        stepper = self._started()
        equations = self._equations
        before = self.stored()
        self._partition.place(region)
        volumes = equations.volumes
        new = equations.idle
        equations.take_placed()
        self._boundaries.take_placed()
        wetness = self._wetness_under(head, stepper.time)
        brought = equations.water(equations.state(wetness), equations.volumes - volumes)
        stepper.add(brought, np.where(new, wetness, stepper.wetness))
        return self.stored() - before

    def _wetness_under(self, head: Varying | None, time: float) -> Array:
        points = self._partition.points
        total_head = -math.inf if head is None else self._boundaries.evaluate("the start", head, points, time)
        return self._wetness_at(total_head - points[:, 2])

    def advance(self, time: float, *, tolerance: float = 1e-3, max_step: float = math.inf) -> Iterator[Flow]:
        """Step on to `time`, and yield the flow after each step. Nothing is solved until the steps are asked for.

        A step's error in the water exchanged through the boundaries is kept near `tolerance` of all that was
        exchanged, and its error in any node's saturation near 100 times `tolerance`. Conditions are sampled at the
        steps' ends: advance to each time at which one jumps, or set `max_step`.
        """
        stepper = self._started()
        if not (stepper.time <= time < math.inf and 0 < tolerance < 1 and max_step > 0):
            raise ValueError(f"time must be at least {stepper.time:g} s, tolerance from 0 to 1, and max_step positive")
        materials = self._equations.materials
        if missing := [name for name, each in zip(self._regions, materials, strict=True) if each.porosity is None]:
            raise ValueError(f"transient flow needs the porosity of {', '.join(missing)}")
        bounds = self._boundaries.at(stepper.time)
        gives = (bounds.fixed | bounds.open_to_air | (stepper.wetness < 0)).sum()
        if not total(self._comm, gives) and not any(each.specific_storage for each in materials):
            raise ValueError(_NO_HEAD.format("a saturated body with no specific_storage has no single pressure"))
        return self._steps(stepper, time, tolerance, max_step)

    def _steps(self, stepper: Stepper, time: float, tolerance: float, max_step: float) -> Iterator[Flow]:
        for found, bounds in stepper.steps(time, tolerance, max_step):
            yield self._flow(found, bounds, stepper.time, stepper.mass_balance())

    def stored(self) -> float:
        """The water in the body, in m³. A material with no porosity counts as all pores."""
        equations = self._equations
        residual = [material.residual_water_content for material in equations.materials] @ equations.volumes
        drainable = self._started().water
        return float(total(self._comm, (drainable + residual[: len(drainable)]).sum()))

    def fields(self) -> Fields:
        """The present state, on rank 0; other ranks get empty arrays.

        At the nodes: `pressure_head`, `total_head`, `saturation` (effective) and `free_surface`, which is zero on the
        free surface and positive under it. In the cells: `darcy_velocity`, and `zone`, which numbers the materials.
        A body built in stages also has `placed`, which is 1 in the cells that are.
        """
        return seepage_fields.fields(self._equations, self._started().wetness, staged=self._staged)

    def free_surface(self) -> Array:
        """Points (x, y, z) of the free surface, in order of x, on every rank."""
        return seepage_fields.free_surface(self._equations, self._started().wetness)

    def _drives_no_flow(self, bounds: Bounds, highest: float) -> bool:
        """Whether still water meets every condition. It is then the exact answer, which the cells would only blur."""
        heights = self._partition.points[:, 2]
        outlets = np.where(bounds.fixed, bounds.pressure_head + heights, heights)[bounds.fixed | bounds.open_to_air]
        fall = highest + largest(self._comm, -outlets)
        supplied = total(self._comm, np.count_nonzero(bounds.supplies))
        return bool(not supplied and fall <= 1e-12 * max(abs(highest), largest(self._comm, np.abs(heights))))

    def _wetness_at(self, pressure_head: Array) -> Array:
        return self._equations.tables.wetness(pressure_head, self._equations.driest)

    def _begin(self, wetness: Array, time: float) -> None:
        self._stepper = Stepper(self._equations, self._boundaries, np.maximum(wetness, self._equations.dry), time)

    def _started(self) -> Stepper:
        if self._stepper is None:
            raise ValueError("there is no state yet; call steady() or start() first")
        return self._stepper

    def _flow(self, found: Balanced, bounds: Bounds, time: float | None, mass_balance: float) -> Flow:
        names = self._boundaries.names
        stepper = self._started()
        owned = slice(len(found.seeping))
        heights = self._partition.points[owned, 2]
        tops = [largest(self._comm, heights[found.seeping & (share[owned] > 0)]) for share in bounds.shares]
        return Flow(
            time=time,
            discharge=dict(zip(names, (found.discharge + 0.0).tolist(), strict=True)),
            volume=dict(zip(names, stepper.volumes.tolist(), strict=True)),
            mass_balance=mass_balance,
            exit_height={name: top for name, top in zip(names, tops, strict=True) if top > -math.inf},
            iterations=found.iterations if time is None else stepper.iterations,
        )
