"""A mesh shared out among the ranks, with its displacement space and its names."""

from collections.abc import Iterable
from typing import Any

import numpy as np
from numpy.typing import NDArray

from fem._backend import MPI, basix, dolfinx, ufl
from meshes import Mesh

Array = NDArray[np.float64]
Indices = NDArray[np.int32]

# DOLFINx numbers corners as a tensor product, VTK around each face.
_CELL_ORDER = [0, 1, 3, 2, 4, 5, 7, 6]
_FACE_ORDER = [0, 1, 3, 2]


class Domain:
    """Distributes rank 0's mesh. Each cell lives on one rank; nodal arrays hold owned nodes, then ghosts."""

    def __init__(self, source: Mesh | None, comm: Any) -> None:
        self.comm = comm
        source = source if comm.rank == 0 else None
        cell_type, regions, surfaces = comm.bcast(
            source and (source.cell_type, list(source.regions), list(source.surfaces))
        )
        if cell_type != "hexahedron":
            raise ValueError(f"the solver takes hexahedra, not '{cell_type}' cells")

        cells = np.ascontiguousarray(source.cells[:, _CELL_ORDER]) if source else np.empty((0, 8), np.int64)
        points = source.points if source else np.empty((0, 3))
        geometry = ufl.Mesh(basix.ufl.element("Lagrange", cell_type, 1, shape=(3,)))
        self.mesh = dolfinx.mesh.create_mesh(comm, cells, geometry, points)
        self.mesh.topology.create_connectivity(2, 3)
        self.space = dolfinx.fem.functionspace(self.mesh, ("Lagrange", 1, (3,)))
        self.cell_nodes: Indices = np.ascontiguousarray(self.space.dofmap.list)
        self.owned_nodes: int = self.space.dofmap.index_map.size_local
        self.points: Array = self.space.tabulate_dof_coordinates()
        self._exchange = dolfinx.la.vector(self.space.dofmap.index_map, 3)

        self.source_cells = np.array(self.mesh.topology.original_cell_index)
        self.source_nodes = np.empty(len(self.points), np.int64)
        self.source_nodes[self.cell_nodes] = self.mesh.geometry.input_global_indices[self.mesh.geometry.dofmaps[0]]

        self._regions = {
            name: np.flatnonzero(np.isin(self.source_cells, comm.bcast(source and source.regions[name])))
            for name in regions
        }
        self._surfaces = {
            name: self._local_facets(source.surfaces[name] if source else np.empty((0, 4), np.int64))
            for name in surfaces
        }

    def _local_facets(self, faces: NDArray[np.int64]) -> Indices:
        faces = np.ascontiguousarray(faces[:, _FACE_ORDER])
        local, marks = dolfinx.io.distribute_entity_data(self.mesh, 2, faces, np.ones(len(faces), np.int32))
        tags = dolfinx.mesh.meshtags_from_entities(self.mesh, 2, dolfinx.graph.adjacencylist(local), marks)
        return np.array(tags.indices)

    def cells(self, region: str) -> NDArray[np.intp]:
        """This rank's cells of a region."""
        _require(region, self._regions, "region")
        return self._regions[region]

    def facets(self, surface: str) -> Indices:
        """This rank's facets of a surface."""
        _require(surface, self._surfaces, "surface")
        return self._surfaces[surface]

    def cells_on(self, surface: str) -> Indices:
        """The cell behind each of this rank's facets of a surface."""
        links = self.mesh.topology.connectivity(2, 3)
        return np.array(links.array[links.offsets[self.facets(surface)]])

    def ds(self, surface: str) -> Any:
        """The measure over a surface. Its tag is always 1, so all surfaces share their compiled forms."""
        tags = dolfinx.mesh.meshtags(self.mesh, 2, self.facets(surface), 1)
        return ufl.Measure("ds", self.mesh, subdomain_data=tags, metadata={"quadrature_degree": 3})(1)

    def assemble(self, form: Any) -> Array:
        """Assemble a linear form into three components for each owned node."""
        vector = dolfinx.fem.assemble_vector(dolfinx.fem.form(form))
        return self.to_owners(vector.array.reshape(-1, 3)).copy()

    def to_owners(self, nodal: Array) -> Array:
        """Add the ghosts' shares to their owners. The result may be a view that the next exchange overwrites."""
        if self.comm.size == 1:
            return nodal
        self._exchange.array[:] = nodal.ravel()
        self._exchange.scatter_reverse(dolfinx.la.InsertMode.add)
        return np.asarray(self._exchange.array.reshape(-1, 3)[: self.owned_nodes])

    def with_ghosts(self, owned: Array) -> Array:
        """Extend owned nodes' values to the ghosts. The result may be a view, as for `to_owners`."""
        if self.comm.size == 1:
            return owned
        self._exchange.array[: owned.size] = owned.ravel()
        self._exchange.scatter_forward()
        return np.asarray(self._exchange.array.reshape(-1, 3))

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


def _require(name: str, known: Iterable[str], what: str) -> None:
    if name not in known:
        raise ValueError(f"the mesh has no {what} named '{name}'; it has: {', '.join(known)}")
