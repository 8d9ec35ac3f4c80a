"""Coulomb contact between a surface of the solid and rigid rock, or a surface of another body."""

import math

import numpy as np
from numba import njit

from fem.materials.interface import CoulombInterface, SpringState, advance_springs, update_traction
from fem.parallel.arrays import Array, Mask, Numbers
from fem.parallel.backend import PETSc, ufl
from fem.parallel.collectives import global_max, global_sum
from fem.solid import columns
from fem.solid.domain import Domain
from fem.solid.force_ratio import sum_of_norms
from fem.solid.joint import Joint

# The rock then gives way by 0.2% of the body's own compression, on any mesh. A spring tied to the
# cell size would add an error of first order in that size to the force on a confining wall.
_RIGIDITY = 500.0


class Contact:
    """Penalty springs at a surface's nodes, which unlike Gauss points give tractions free of oscillation.

    A node on a crease has a spring for each wall. A six-node face's corners have no share of its area, and none.

    Attributes:
        nodes: of each spring.
        areas: that each stands for, where cells are in place.
        normals: outward.
        state: what the next increment starts from. Setting it back undoes any broken bonds too.
    """

    def __init__(
        self, domain: Domain, surface: str, other: str | None, law: CoulombInterface, modulus: float, volume: float
    ) -> None:
        """`other` is the facing surface, or None for rigid rock. `modulus` is K + 4G/3 of a body of that `volume`."""
        self._domain = domain
        self._surface = surface
        self.law = law
        self.joins_bodies = other is not None
        self._patches: list[tuple[Mask, Numbers]] = []
        area_vectors = np.concatenate([self._add_patch(faces) for faces in domain.patches(surface)])
        self.nodes: Numbers = np.concatenate([nodes for _, nodes in self._patches])
        self._whole_areas: Array = np.linalg.norm(area_vectors, axis=1)
        self.areas = self._whole_areas
        self.normals = area_vectors / self.areas[:, None]
        self._joint = Joint(domain, self.nodes, surface, other) if other else None

        body_stiffness = modulus * float(global_sum(domain.comm, self.areas.sum())) / volume
        self._normal_stiffness = float(law.normal_stiffness or _RIGIDITY * body_stiffness)
        self._shear_stiffness = float(law.shear_stiffness or body_stiffness)
        self.weaken(1.0)

        count = len(self.nodes)
        self.state = SpringState(
            closure=np.full(count, 0.0 - law.gap),
            slip=np.zeros(count),
            shear=np.zeros((count, 3)),
            tension=np.full(count, float(law.tensile_strength)),
            adhesion=np.zeros(count),
        )
        self._trial_jump = np.zeros((count, 3))
        self._trial_traction = np.zeros((count, 3))
        self._trial_slip = np.zeros(count)
        self.take_placed()

    def weaken(self, factor: float) -> None:
        """Divide the law's friction, and what adhesion and tension the springs have, by `factor`."""
        self._weakening = factor
        friction = math.tan(math.radians(self.law.friction_angle)) / factor
        self._constants = (self._normal_stiffness, self._shear_stiffness, friction)

    def _add_patch(self, faces: Mask) -> Array:
        """Give springs to some faces with no crease, and return each one's area along its outward normal."""
        domain = self._domain
        outward = ufl.dot(ufl.FacetNormal(domain.mesh), domain.test)
        area_vectors = domain.assemble(outward * domain.ds(self._surface, faces=faces))[:, :3]
        areas = np.linalg.norm(area_vectors, axis=1)
        if domain.degree == 2:
            areas *= domain.middles()
        nodes = np.flatnonzero(areas > 1e-12 * global_max(domain.comm, areas))
        self._patches.append((faces, nodes))
        return area_vectors[nodes]

    def take_placed(self) -> None:
        """Act on the placed part of the surface. A node that gains area keeps its force, so the gain is unstressed."""
        domain = self._domain
        shares = np.concatenate([domain.placed_share(self._surface, faces)[nodes] for faces, nodes in self._patches])
        areas = self._whole_areas * shares
        if self._joint:
            areas *= self._joint.faces_placed()
        diluted = np.minimum(self.areas / np.where(areas > 0, areas, np.inf), 1.0)
        closure = diluted * (self.state.closure + self.law.gap) - self.law.gap
        self.state = self.state._replace(closure=closure, shear=diluted[:, None] * self.state.shear)
        self.areas = areas
        self._absent = np.flatnonzero(areas == 0)

    def add_stiffness(self, matrix: PETSc.Mat) -> None:
        """Add the springs' stiffness when closed and stuck."""
        across = self.normals[:, :, None] * self.normals[:, None, :]
        along = np.eye(3) - across
        blocks = self.areas[:, None, None] * (self._normal_stiffness * across + self._shear_stiffness * along)
        if self._joint:
            self._joint.add_stiffness(blocks, matrix)
            return
        unknowns = self._domain.components * self.nodes[:, None] + np.arange(3)
        for rows, block in zip(unknowns.astype(PETSc.IntType), blocks, strict=True):
            matrix.setValuesLocal(rows, rows, block, addv=True)

    def renew_adhesion(self) -> None:
        """Give adhesion to the springs that touch the other side, or are still bonded to it."""
        touching = (self.state.tension > 0) | (self.state.closure >= 0)
        self.state = self.state._replace(adhesion=np.where(touching, float(self.law.adhesion), 0.0))

    def add_force(self, increment: Array, nodal: Array) -> float:
        """Add the forces after a trial increment of the unknowns, and return the sum of their norms."""
        jump = self._joint.jump(increment) if self._joint else increment.take(self.nodes, axis=0)
        if len(self._absent):
            jump[self._absent] = 0.0
        self._trial_jump = jump
        closure, _, shear, tension, adhesion = self.state
        if self._weakening != 1:
            tension = tension / self._weakening
            adhesion = adhesion / self._weakening
        traction = self._trial_traction
        update_traction(
            jump, self.normals, closure, shear, adhesion, tension, self._constants, traction, self._trial_slip
        )
        if not self._joint:
            return float(_add_at(self.nodes, self.areas, traction, nodal))
        forces = self.areas[:, None] * traction
        self._joint.add_force(forces, nodal)
        return sum_of_norms(forces)

    def break_opened(self) -> int:
        """Take adhesion and a brittle bond from the springs that the trial opened, and count them.

        Both drop to nothing on opening. Iterations cannot settle across such a jump, so it is applied between solves.
        """
        state = self.state
        closing = (self._trial_jump[:, :3] * self.normals).sum(axis=1)
        pull = -self._normal_stiffness * (state.closure + closing)
        breakable = np.where(state.tension > 0, self.law.brittle, state.adhesion > 0)
        opened = (pull > state.tension / self._weakening) & breakable
        self.state = state._replace(tension=state.tension * ~opened, adhesion=state.adhesion * ~opened)
        return int(opened.sum())

    def commit(self) -> None:
        """Keep the state of the last call to `add_force`."""
        state = self.state
        closure = state.closure.copy()
        shear = np.empty_like(state.shear)
        advance_springs(self._trial_jump, self.normals, self._trial_traction, closure, shear)
        self.state = SpringState(closure, state.slip + self._trial_slip, shear, state.tension, state.adhesion)

    def numbered_table(self) -> tuple[Numbers, Array]:
        """A number for each spring, the same on any count of ranks, and the `state` as one table."""
        patches = np.repeat(np.arange(len(self._patches)), [len(nodes) for _, nodes in self._patches])
        return self._domain.source_nodes[self.nodes] * len(self._patches) + patches, columns.joined(self.state)

    def restore_table(self, table: Array) -> None:
        """Go to what `numbered_table` gave."""
        self.state = SpringState(*columns.split(table, self.state))

    @property
    def pressure(self) -> Array:
        """The committed normal stress at each spring, in kPa and positive in compression."""
        most_pull = self.state.tension / self._weakening
        return np.asarray(np.maximum(self._normal_stiffness * self.state.closure, -most_pull) + 0.0)

    @property
    def opening(self) -> Array:
        """The committed gap at each spring, in m."""
        return np.asarray(np.maximum(-self.state.closure, 0.0))

    def at_nodes(self) -> Array:
        """Pressure, slip and opening at the owned nodes; NaN off the surface. A corner takes its middles' mean."""
        domain = self._domain
        nodal = np.full((domain.owned_nodes, 3), np.nan)
        np.fmax.at(nodal, self.nodes, np.column_stack([self.pressure, self.state.slip, self.opening]))
        if domain.degree == 1:
            return nodal
        faces = domain.face_nodes(self._surface)
        sums = np.zeros_like(domain.points)
        counts = np.zeros_like(domain.points)
        middles = domain.with_ghosts(nodal)[faces[:, 3:]]
        np.add.at(sums, faces[:, :3], (middles.sum(axis=1, keepdims=True) - middles) / 2)
        np.add.at(counts, faces[:, :3], 1.0)
        counts = domain.to_owners(counts).copy()
        return np.where(counts > 0, domain.to_owners(sums) / np.maximum(counts, 1.0), nodal)

    def forces(self) -> Array:
        """The committed force of each spring on the other side, in kN."""
        return np.asarray(self.areas[:, None] * (self.state.shear + self.pressure[:, None] * self.normals))

    def destroy(self) -> None:
        """Free PETSc's objects, on all ranks together."""
        if self._joint:
            self._joint.destroy()


@njit(cache=True, error_model="numpy")
def _add_at(nodes: Numbers, areas: Array, traction: Array, nodal: Array) -> float:
    """Add the tractions' forces to some nodes, which may repeat, and return the sum of their norms."""
    norms = 0.0
    for i in range(len(nodes)):
        for axis in range(3):
            nodal[nodes[i], axis] += areas[i] * traction[i, axis]
        norms += areas[i] * math.sqrt(traction[i, 0] ** 2 + traction[i, 1] ** 2 + traction[i, 2] ** 2)
    return norms
