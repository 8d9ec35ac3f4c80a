"""Coulomb contact between a surface of the solid and rigid rock, or a surface of another body."""

import math
from typing import Any

import numpy as np
from numba import njit
from numpy.typing import NDArray

from fem.materials.mohr_coulomb import CoulombInterface
from fem.parallel.backend import PETSc, ufl
from fem.parallel.collectives import largest, total
from fem.solid.domain import Array, Domain
from fem.solid.force_sizes import summed_sizes
from fem.solid.joint import Joint

# The rock then gives way by 0.2% of the body's own compression, on any mesh. A spring tied to the
# cell size would add an error of first order in that size to the force on a confining wall.
_RIGIDITY = 500.0


@njit(cache=True, error_model="numpy")
def update_traction(
    moved: Array,
    normals: Array,
    closure: Array,
    shear: Array,
    adhesion: Array,
    tension: Array,
    constants: tuple[float, float, float],
    traction: Array,
    slip: Array,
) -> None:
    """Fill `traction` (on the rock) and the `slip` made, for points that move from a committed state.

    `closure` is the overlap along the outward normal, negative when open; `shear` is the shear traction.
    `tension` is the most pull that each point carries.
    """
    normal_stiffness, shear_stiffness, friction = constants
    for i in range(moved.shape[0]):
        closing = moved[i, 0] * normals[i, 0] + moved[i, 1] * normals[i, 1] + moved[i, 2] * normals[i, 2]
        pressure = max(normal_stiffness * (closure[i] + closing), -tension[i])
        for axis in range(3):
            traction[i, axis] = shear[i, axis] + shear_stiffness * (moved[i, axis] - closing * normals[i, axis])
        trial = math.sqrt(traction[i, 0] ** 2 + traction[i, 1] ** 2 + traction[i, 2] ** 2)
        limit = max(adhesion[i] + friction * pressure, 0.0)
        kept = limit / trial if trial > limit else 1.0
        slip[i] = (1.0 - kept) * trial / shear_stiffness
        for axis in range(3):
            traction[i, axis] = kept * traction[i, axis] + pressure * normals[i, axis]


@njit(cache=True, error_model="numpy")
def _add_at(nodes: NDArray[np.intp], areas: Array, traction: Array, nodal: Array) -> float:
    """Add the tractions' forces to some nodes, which may repeat, and return the sum of their sizes."""
    sizes = 0.0
    for i in range(len(nodes)):
        for axis in range(3):
            nodal[nodes[i], axis] += areas[i] * traction[i, axis]
        sizes += areas[i] * math.sqrt(traction[i, 0] ** 2 + traction[i, 1] ** 2 + traction[i, 2] ** 2)
    return sizes


@njit(cache=True, error_model="numpy")
def _keep(moved: Array, normals: Array, traction: Array, closure: Array, shear: Array) -> None:
    for i in range(len(closure)):
        pressure = 0.0
        for axis in range(3):
            closure[i] += moved[i, axis] * normals[i, axis]
            pressure += traction[i, axis] * normals[i, axis]
        for axis in range(3):
            shear[i, axis] = traction[i, axis] - pressure * normals[i, axis]


class Contact:
    """Penalty springs at a surface's nodes, which unlike Gauss points give tractions free of oscillation.

    A node on a crease has a spring for each wall. A six-node face's corners have no share of its area, and none.
    """

    def __init__(
        self, domain: Domain, surface: str, other: str | None, law: CoulombInterface, modulus: float, volume: float
    ) -> None:
        """`other` is the facing surface, or None for rigid rock. `modulus` is K + 4G/3 of a body of that `volume`."""
        self._domain = domain
        self._surface = surface
        self._comm = domain.comm
        self.law = law
        v = ufl.TestFunction(domain.space)
        self._patches = []
        outwards = []
        for faces in domain.patches(surface):
            outward = domain.assemble(ufl.dot(ufl.FacetNormal(domain.mesh), v) * domain.ds(surface, faces=faces))
            areas = np.linalg.norm(outward, axis=1) * (domain.middles() if domain.degree == 2 else 1.0)
            nodes = np.flatnonzero(areas > 1e-12 * largest(domain.comm, areas))
            self._patches.append((faces, nodes))
            outwards.append(outward[nodes])
        self.nodes: NDArray[np.intp] = np.concatenate([nodes for _, nodes in self._patches])
        self._areas = self._whole_areas = np.linalg.norm(np.concatenate(outwards), axis=1)
        self._normals = np.concatenate(outwards) / self._areas[:, None]
        self._joint = Joint(domain, self.nodes, surface, other) if other else None
        self.joins_bodies = other is not None

        body = modulus * float(total(domain.comm, self._areas.sum())) / volume
        friction = math.tan(math.radians(law.friction_angle))
        self._constants = (
            float(law.normal_stiffness or _RIGIDITY * body),
            float(law.shear_stiffness or body),
            friction,
        )

        count = len(self.nodes)
        self._closure = np.full(count, 0.0 - law.gap)
        self._trial_slip = np.zeros(count)
        self.slip = np.zeros(count)
        self._shear, self._traction, self._moved = (np.zeros((count, 3)) for _ in range(3))
        self._adhesion = np.zeros(count)
        self._tension = np.full(count, float(law.tensile_strength))
        self.cover()

    def cover(self) -> None:
        """Act on the placed part of the surface. A node that gains area keeps its force, so the gain is unstressed."""
        domain = self._domain
        shares = np.concatenate([domain.placed_share(self._surface, faces)[nodes] for faces, nodes in self._patches])
        areas = self._whole_areas * shares * (self._joint.faces_placed(domain) if self._joint else 1.0)
        kept = np.minimum(self._areas / np.where(areas > 0, areas, np.inf), 1.0)
        self._closure = kept * (self._closure + self.law.gap) - self.law.gap
        self._shear = kept[:, None] * self._shear
        self._areas = areas
        self._absent = np.flatnonzero(areas == 0)

    def add_stiffness(self, matrix: Any) -> None:
        """Add the springs' stiffness when closed and stuck."""
        normal, shear, _ = self._constants
        across = self._normals[:, :, None] * self._normals[:, None, :]
        blocks = self._areas[:, None, None] * (normal * across + shear * (np.eye(3) - across))
        if self._joint:
            self._joint.add_stiffness(blocks, matrix)
            return
        for node, block in zip(self.nodes.astype(PETSc.IntType), blocks, strict=True):
            matrix.setValuesBlockedLocal([node], [node], block, addv=True)

    def begin_step(self) -> None:
        """Give adhesion to the nodes that touch the other side, or are still bonded to it."""
        self._adhesion[:] = self.law.adhesion * ((self._tension > 0) | (self._closure >= 0))

    def add_force(self, increment: Array, nodal: Array) -> float:
        """Add the forces after a displacement increment, and return the sum of their sizes."""
        self._moved = self._joint.jump(increment) if self._joint else increment.take(self.nodes, axis=0)
        if len(self._absent):
            self._moved[self._absent] = 0.0
        state = (self._normals, self._closure, self._shear, self._adhesion, self._tension)
        update_traction(self._moved, *state, self._constants, self._traction, self._trial_slip)
        if not self._joint:
            return float(_add_at(self.nodes, self._areas, self._traction, nodal))
        forces = self._areas[:, None] * self._traction
        self._joint.add_force(forces, nodal)
        return float(summed_sizes(forces))

    def release_opened(self) -> int:
        """Take adhesion and a brittle bond from nodes that the trial state opened, and count them.

        Both drop to nothing on opening. Iterations cannot settle across such a jump, so it is
        applied between solves.
        """
        pull = -self._constants[0] * (self._closure + self._along_normal(self._moved))
        opened = (pull > self._tension) & np.where(self._tension > 0, self.law.brittle, self._adhesion > 0)
        self._adhesion[opened] = self._tension[opened] = 0.0
        return int(opened.sum())

    def state(self) -> Array:
        """Each spring's closure, slip and shear traction, the pull that it takes, and its adhesion."""
        return np.column_stack([self._closure, self.slip, self._shear, self._tension, self._adhesion])

    def restore(self, state: Array) -> None:
        """Go to what `state` gave. That also undoes `release_opened`, which acts before any commit."""
        self._closure = state[:, 0].copy()
        self.slip = state[:, 1].copy()
        self._shear = state[:, 2:5].copy()
        self._tension = state[:, 5].copy()
        self._adhesion = state[:, 6].copy()

    @property
    def spring_numbers(self) -> NDArray[np.int64]:
        """A number for each row of `state`, the same on any count of ranks."""
        patches = np.repeat(np.arange(len(self._patches)), [len(nodes) for _, nodes in self._patches])
        return np.asarray(self._domain.source_nodes[self.nodes] * len(self._patches) + patches)

    def commit(self) -> None:
        """Keep the state of the last call to `add_force`."""
        _keep(self._moved, self._normals, self._traction, self._closure, self._shear)
        self.slip = self.slip + self._trial_slip

    @property
    def pressure(self) -> Array:
        """The committed normal stress at each node, positive in compression."""
        return np.asarray(np.maximum(self._constants[0] * self._closure, -self._tension) + 0.0)

    @property
    def opening(self) -> Array:
        """The committed gap at each node."""
        return np.asarray(np.maximum(-self._closure, 0.0))

    def at_nodes(self) -> Array:
        """Pressure, slip and opening at the owned nodes; NaN off the surface. A corner takes its middles' mean."""
        domain = self._domain
        values = np.full((domain.owned_nodes, 3), np.nan)
        np.fmax.at(values, self.nodes, np.column_stack([self.pressure, self.slip, self.opening]))
        if domain.degree == 1:
            return values
        faces = domain.face_nodes(self._surface)
        sums = np.zeros_like(domain.points)
        counts = np.zeros_like(domain.points)
        middles = domain.with_ghosts(values)[faces[:, 3:]]
        np.add.at(sums, faces[:, :3], (middles.sum(axis=1, keepdims=True) - middles) / 2)
        np.add.at(counts, faces[:, :3], 1.0)
        counts = domain.to_owners(counts).copy()
        return np.where(counts > 0, domain.to_owners(sums) / np.maximum(counts, 1.0), values)

    def resultant(self) -> Array:
        """The committed force on the other side, summed over all ranks."""
        return total(self._comm, self._areas @ self._committed())

    def moment(self, about: Array) -> Array:
        """That force's moment about a point."""
        return total(self._comm, self._areas @ np.cross(self._domain.points[self.nodes] - about, self._committed()))

    def _committed(self) -> Array:
        return np.asarray(self._shear + self.pressure[:, None] * self._normals)

    def destroy(self) -> None:
        """Free PETSc's objects, on all ranks together."""
        if self._joint:
            self._joint.destroy()

    def _along_normal(self, vectors: Array) -> Array:
        return np.asarray((vectors * self._normals).sum(axis=1))
