"""The jump in displacement between nodes of one body and the facing surface of another, on any ranks."""

from typing import Any

import numpy as np
import scipy
from numpy.typing import NDArray

from fem.parallel.backend import PETSc, basix
from fem.solid.domain import Array, Domain

# A node lies on a face when it is this share of the face's size from it, or nearer.
_ON_FACE = 0.05
_CANDIDATES = 32


class Joint:
    """Ties each node to the point of the other surface that it lies on. The two meshes need not match."""

    def __init__(self, domain: Domain, nodes: NDArray[np.intp], surface: str, other: str) -> None:
        self._comm = domain.comm
        index_map = domain.space.dofmap.index_map
        numbers = index_map.local_to_global(np.arange(len(domain.points), dtype=np.int32))
        faces = domain.face_nodes(other)
        corners, partners = (np.concatenate(self._comm.allgather(a[faces])) for a in (domain.points, numbers))
        face, weights, astray = _locate(domain.points[nodes], corners)
        if self._comm.allreduce(int(astray.sum())):
            raise ValueError(f"surface '{surface}' does not lie on '{other}'; name the smaller of the two first")
        # Where a joint ends inside a body, its rim is shared; those nodes have no jump.
        if not self._comm.allreduce(int((~np.isin(numbers[nodes], partners)).sum())):
            raise ValueError(f"surfaces '{surface}' and '{other}' share nodes; each side of an interface needs its own")

        columns = np.column_stack([numbers[nodes], partners[face]])
        shares = np.column_stack([np.ones(len(nodes)), -weights])
        rows = np.repeat(np.arange(len(nodes)), columns.shape[1])
        jump = scipy.sparse.csr_array(
            (shares.ravel(), (rows, columns.ravel())), shape=(len(nodes), index_map.size_global)
        )
        jump.eliminate_zeros()
        self._jump = self._matrix(scipy.sparse.kron(jump, scipy.sparse.eye_array(3)), 3 * domain.owned_nodes)
        self._at_nodes, self._at_joint = self._jump.createVecs()

    def _matrix(self, rows: Any, own_columns: int) -> Any:
        rows = scipy.sparse.csr_array(rows)
        parts = (rows.indptr.astype(PETSc.IntType), rows.indices.astype(PETSc.IntType), rows.data.astype(float))
        return PETSc.Mat().createAIJ(((rows.shape[0], None), (own_columns, None)), csr=parts, comm=self._comm)

    def jump(self, displacement: Array) -> Array:
        """Each node's displacement less that of the point it lies on."""
        self._at_nodes.array[:] = displacement.ravel()
        self._jump.mult(self._at_nodes, self._at_joint)
        return np.array(self._at_joint.array_r).reshape(-1, 3)

    def faces_placed(self, domain: Domain) -> NDArray[np.bool_]:
        """Whether each node, if it is in place, lies on a face that is."""
        placed = domain.nodes_of(domain.placed)[: domain.owned_nodes]
        return np.asarray(np.abs(self.jump(np.repeat(placed[:, None], 3, axis=1).astype(float))[:, 0]) < 1e-6)

    def add_force(self, forces: Array, nodal: Array) -> None:
        """Add forces to the nodes, and their opposites to the other surface."""
        self._at_joint.array[:] = forces.ravel()
        self._jump.multTranspose(self._at_joint, self._at_nodes)
        nodal += self._at_nodes.array_r.reshape(-1, 3)

    def add_stiffness(self, springs: Array, matrix: Any) -> None:
        """Add a 3 x 3 spring across the joint at each node."""
        start = self._at_joint.owner_range[0] // 3
        count = len(springs)
        size = self._at_joint.size
        blocks = scipy.sparse.bsr_array(
            (springs, start + np.arange(count), np.arange(count + 1)), shape=(3 * count, size)
        )
        diagonal = self._matrix(blocks, 3 * count)
        coupled = diagonal.ptap(self._jump)
        matrix.assemble()
        matrix.axpy(1.0, coupled, PETSc.Mat.Structure.DIFFERENT_NONZERO_PATTERN)
        diagonal.destroy()
        coupled.destroy()

    def destroy(self) -> None:
        """Free PETSc's objects, on all ranks together."""
        for held in (self._jump, self._at_nodes, self._at_joint):
            held.destroy()


def _locate(points: Array, corners: Array) -> tuple[NDArray[np.intp], Array, NDArray[np.bool_]]:
    """For each point: the nearest face, its corners' weights there, and whether the point is off it."""
    face = np.zeros(len(points), np.intp)
    weights = np.zeros((len(points), corners.shape[1]))
    gaps = np.full(len(points), np.inf)
    centres = corners.mean(axis=1)
    sizes = np.linalg.norm(corners[:, :4] - corners[:, :1], axis=2).max(axis=1)
    tree = scipy.spatial.KDTree(centres)
    count = _CANDIDATES
    pending = np.arange(len(points))
    # Beside much smaller faces, a point's own face may not be among those with the nearest centres.
    while len(pending):
        near = tree.query(points[pending], k=np.arange(min(count, len(centres))) + 1)[1]
        shares, distances = _project(points[pending, None], corners[near])
        best = np.arange(len(pending)), distances.argmin(axis=1)
        face[pending] = near[best]
        weights[pending] = shares[best]
        gaps[pending] = distances[best]
        pending = pending[(gaps[pending] > 1e-6 * sizes[face[pending]]) & (count < min(len(centres), 512))]
        count *= 4
    return face, np.where(np.abs(weights) < 1e-9, 0.0, weights), gaps > _ON_FACE * sizes[face]


def _project(points: Array, nodes: Array) -> tuple[Array, Array]:
    """The nodes' weights at each face's point nearest to a point, by Gauss-Newton, and the distance."""
    square = nodes.shape[-2] == 4
    element = basix.create_element(
        basix.ElementFamily.P, basix.CellType.quadrilateral if square else basix.CellType.triangle, 1 if square else 2
    )
    arms = nodes - points[..., None, :]
    at = np.full((*nodes.shape[:-2], 2), 0.5 if square else 1 / 3)
    for _ in range(8):
        table = element.tabulate(1, at.reshape(-1, 2)).reshape(3, *nodes.shape[:-1])
        miss = np.einsum("...c,...cx->...x", table[0], arms)
        tangents = np.moveaxis(table[1:], 0, -2) @ arms
        step = np.linalg.solve(tangents @ tangents.swapaxes(-1, -2), tangents @ miss[..., None])
        at = np.clip(at - step[..., 0], 0.0, 1.0)
        at /= 1.0 if square else np.maximum(at.sum(axis=-1, keepdims=True), 1.0)
    return table[0], np.linalg.norm(miss, axis=-1)
