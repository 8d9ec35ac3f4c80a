"""A solid's share of the mesh: its displacement space and its surfaces' facets."""

from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components

from fem._backend import MPI, basix, dolfinx, ufl
from fem._partition import Array, Indices, Partition, require
from meshes import Mesh

__all__ = ["Array", "Domain", "Indices"]

# DOLFINx numbers corners as a tensor product, VTK around each face.
_FACE_ORDER = [0, 1, 3, 2]


class Domain(Partition):
    """Hexahedra with three components a node."""

    def __init__(self, source: Mesh | None, comm: Any) -> None:
        source = source if comm.rank == 0 else None
        super().__init__(source, comm, components=3, shapes=("hexahedron",))
        self.mesh.topology.create_connectivity(2, 3)
        # Making a space takes longer than a small solve, so stages share these two.
        self._per_cell = dolfinx.fem.Function(dolfinx.fem.functionspace(self.mesh, ("DG", 0)))
        self.scalars = dolfinx.fem.functionspace(self.mesh, ("Lagrange", 1))
        self._surfaces = {
            name: self._local_facets(source.surfaces[name] if source else np.empty((0, 4), np.int64))
            for name in self.surface_names
        }
        # Bodies share no nodes; only interfaces join them.
        self.bodies: Indices = comm.bcast(source and _bodies(source))[self.source_cells]

    def _local_facets(self, faces: NDArray[np.int64]) -> Indices:
        faces = np.ascontiguousarray(faces[:, _FACE_ORDER])
        local, marks = dolfinx.io.distribute_entity_data(self.mesh, 2, faces, np.ones(len(faces), np.int32))
        tags = dolfinx.mesh.meshtags_from_entities(self.mesh, 2, dolfinx.graph.adjacencylist(local), marks)
        return np.array(tags.indices)

    def facets(self, surface: str) -> Indices:
        """This rank's facets of a surface."""
        require(surface, self._surfaces, "surface")
        return self._surfaces[surface]

    def cells_on(self, surface: str) -> Indices:
        """The cell behind each of this rank's facets of a surface."""
        links = self.mesh.topology.connectivity(2, 3)
        return np.array(links.array[links.offsets[self.facets(surface)]])

    def face_nodes(self, surface: str) -> Indices:
        """The four nodes of each of this rank's facets of a surface, numbered as a tensor product."""
        self.mesh.topology.create_connectivity(3, 2)
        cells, facets = self.cells_on(surface), self.facets(surface)
        sides = (self.mesh.topology.connectivity(3, 2).array.reshape(-1, 6)[cells] == facets[:, None]).argmax(axis=1)
        corners = np.array(basix.topology(basix.CellType.hexahedron)[2])
        return np.take_along_axis(self.cell_nodes[cells], corners[sides], axis=1)

    def placed_share(self, surface: str) -> Array:
        """The share of each owned node's part of a surface that is on placed cells."""
        nodes = self.face_nodes(surface)
        first, second, third, fourth = np.moveaxis(self.points[nodes], 1, 0)
        areas = np.linalg.norm(np.cross(fourth - first, third - second), axis=1)
        sums = np.zeros_like(self.points)
        for column, counted in enumerate((areas * self.placed[self.cells_on(surface)], areas)):
            sums[:, column] = np.bincount(nodes.ravel(), np.repeat(counted, 4), len(sums))
        placed, whole, _ = self.to_owners(sums).T
        return np.asarray(placed / np.where(whole > 0, whole, 1.0))

    def ds(self, *surfaces: str) -> Any:
        """The measure over some surfaces. Its tag is always 1, so all surfaces share their compiled forms."""
        facets = np.unique(np.concatenate([np.empty(0, np.int32), *map(self.facets, surfaces)]))
        tags = dolfinx.mesh.meshtags(self.mesh, 2, facets, 1)
        return ufl.Measure("ds", self.mesh, subdomain_data=tags, metadata={"quadrature_degree": 3})(1)

    def per_cell(self, values: NDArray[Any] | float) -> Any:
        """A function that is constant in each cell."""
        function = self._per_cell.copy()
        function.x.array[:] = values
        return function

    def assemble(self, form: Any) -> Array:
        """Assemble a linear form into three components for each owned node."""
        vector = dolfinx.fem.assemble_vector(dolfinx.fem.form(form))
        return self.to_owners(vector.array.reshape(-1, 3)).copy()

    def probe(self, surface: str, point: tuple[float, float, float]) -> Array:
        """Weights on the owned nodes that interpolate at the point of a surface's cells nearest to `point`."""
        cells, target = self.cells_on(surface), np.array([point], dtype=float)
        corners = self.points[self.cell_nodes[cells]]
        gaps = [np.linalg.norm(dolfinx.geometry.compute_distance_gjk(target, hull)) for hull in corners]
        _, nearest_rank = self.comm.allreduce((min(gaps, default=np.inf), self.comm.rank), op=MPI.MINLOC)
        weights = np.zeros_like(self.points)
        if self.comm.rank == nearest_rank:
            nearest = int(np.argmin(gaps))
            reference = self.mesh.geometry.cmaps[0].pull_back(target, corners[nearest]).clip(0, 1)
            shape = self.space.element.basix_element.tabulate(0, reference)[0, 0]
            weights[self.cell_nodes[cells[nearest]]] = shape
        return self.to_owners(weights)[:, 0].copy()


def _bodies(mesh: Mesh) -> Indices:
    """The number of the body that each cell belongs to."""
    ends = np.repeat(mesh.cells[:, 0], 8), mesh.cells.ravel()
    links = coo_array((np.ones(mesh.cells.size, bool), ends), shape=(len(mesh.points),) * 2)
    return np.asarray(connected_components(links, directed=False)[1][mesh.cells[:, 0]])
