"""A solid's share of the mesh: its displacement space and its surfaces' facets."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from fem.parallel.backend import MPI, basix, dolfinx, ufl
from fem.parallel.collectives import rows_from_root
from fem.parallel.forms import compiled
from fem.parallel.partition import Array, Indices, Partition, require
from meshes import Mesh
from meshes.mesh.topology import SIDES, Sides, area_vectors, bodies, patch_colours

__all__ = ["Array", "Domain", "Indices"]


class _Surface(NamedTuple):
    """This rank's faces, each as a cell and its facet by DOLFINx's count. An inner face is there from both cells."""

    cells: Indices
    sides: Indices
    colours: Indices


class Domain(Partition):
    """Hexahedra or ten-node tetrahedra, with three components a node."""

    def __init__(self, source: Mesh | None, comm: Any) -> None:
        source = source if comm.rank == 0 else None
        super().__init__(source, comm, components=3, shapes=("hexahedron", "tetra10"))
        self.mesh.topology.create_connectivity(2, 3)
        self.mesh.topology.create_connectivity(3, 2)
        sides = basix.topology(self.mesh.basix_cell())[2]
        self.cell_facets: Indices = self.mesh.topology.connectivity(3, 2).array.reshape(-1, len(sides))
        # Making a space takes longer than a small solve, so stages share these two.
        self._per_cell = dolfinx.fem.Function(dolfinx.fem.functionspace(self.mesh, ("DG", 0)))
        self.scalars = dolfinx.fem.functionspace(self.mesh, ("Lagrange", self.degree))
        ours = np.array([sides.index(sorted(self.as_given[side])) for side in SIDES[self.cell_type]])
        self._surfaces = {
            name: _Surface(
                *(np.ascontiguousarray(each, np.int32) for each in (rows[:, 0], ours[rows[:, 1]], rows[:, 2]))
            )
            for name, rows in self.dealt(_faces(source) if source else None).items()
        }
        # Bodies share no nodes; only interfaces join them.
        self.bodies: Indices = rows_from_root(comm, bodies(source.cells) if source else None, self.source_cells)

    def _surface(self, name: str) -> _Surface:
        require(name, self._surfaces, "surface")
        return self._surfaces[name]

    def facets(self, surface: str) -> Indices:
        """This rank's facets of a surface."""
        cells, sides, _ = self._surface(surface)
        return np.unique(self.cell_facets[cells, sides])

    def cells_on(self, surface: str) -> Indices:
        """The cell behind each of this rank's faces of a surface."""
        return self._surface(surface).cells

    def face_nodes(self, surface: str) -> Indices:
        """The nodes of each of those faces, in Basix's order: a tensor product, or corners and then middles."""
        cells, sides, _ = self._surface(surface)
        table = np.array(self.space.element.basix_element.entity_closure_dofs[2])
        return np.take_along_axis(self.cell_nodes[cells], table[sides], axis=1)

    def patches(self, surface: str) -> list[NDArray[np.bool_]]:
        """Those faces in a few sets, none of which has a crease."""
        colours = self._surface(surface).colours
        return [colours == each for each in range(1 + self.comm.allreduce(int(colours.max(initial=0)), op=MPI.MAX))]

    def placed_share(self, surface: str, faces: NDArray[np.bool_]) -> Array:
        """The share of each owned node's part of some of a surface's faces that is on placed cells."""
        nodes = self.face_nodes(surface)[faces]
        areas = np.linalg.norm(
            area_vectors(self.points, nodes[:, [0, 1, 3, 2] if self.degree == 1 else [0, 1, 2]]), axis=1
        )
        sums = np.zeros_like(self.points)
        for column, counted in enumerate((areas * self.placed[self.cells_on(surface)[faces]], areas)):
            sums[:, column] = np.bincount(nodes.ravel(), np.repeat(counted, nodes.shape[1]), len(sums))
        placed, whole, _ = self.to_owners(sums).T
        return np.asarray(placed / np.where(whole > 0, whole, 1.0))

    def middles(self) -> NDArray[np.bool_]:
        """Which owned nodes lie between corners."""
        marked = np.zeros(len(self.points), bool)
        marked[self.cell_nodes[:, len(basix.topology(self.mesh.basix_cell())[0]) :]] = True
        return marked[: self.owned_nodes]

    def ds(self, *surfaces: str, faces: NDArray[np.bool_] | slice = slice(None)) -> Any:
        """The measure over some surfaces. Its tag is always 1, so all surfaces share their compiled forms."""
        listed = (np.column_stack(self._surface(name)[:2])[faces] for name in surfaces)
        pairs = np.unique(np.concatenate([np.empty((0, 2), np.int32), *listed]), axis=0)
        return ufl.Measure("ds", self.mesh, subdomain_data=[(1, pairs.ravel())], metadata={"quadrature_degree": 3})(1)

    def per_cell(self, values: NDArray[Any] | float) -> Any:
        """A function that is constant in each cell."""
        function = self._per_cell.copy()
        function.x.array[:] = values
        return function

    def assemble(self, form: Any) -> Array:
        """Assemble a linear form into three components for each owned node."""
        vector = dolfinx.fem.assemble_vector(compiled(form))
        return self.to_owners(vector.array.reshape(-1, 3)).copy()

    def probe(self, surface: str, point: tuple[float, float, float]) -> Array:
        """Weights on the owned nodes that interpolate at the point of a surface's cells nearest to `point`."""
        cells = self.cells_on(surface)
        target = np.zeros((1, 3))
        # Counted from the point, since DOLFINx's tolerances do not suit a mine's grid.
        corners = self.points[self.cell_nodes[cells]] - point
        gaps = [np.linalg.norm(dolfinx.geometry.compute_distance_gjk(target, hull)) for hull in corners]
        _, nearest_rank = self.comm.allreduce((min(gaps, default=np.inf), self.comm.rank), op=MPI.MINLOC)
        weights = np.zeros_like(self.points)
        if self.comm.rank == nearest_rank:
            nearest = int(np.argmin(gaps))
            reference = self.mesh.geometry.cmaps[0].pull_back(target, corners[nearest]).clip(0, 1)
            reference /= max(reference.sum(), 1.0) if self.degree == 2 else 1.0
            shape = self.space.element.basix_element.tabulate(0, reference)[0, 0]
            weights[self.cell_nodes[cells[nearest]]] = shape
        return self.to_owners(weights)[:, 0].copy()


def _faces(mesh: Mesh) -> dict[str, NDArray[np.int64]]:
    """For each surface, rows of a cell, its side and the colour of that side's patch."""
    sides = Sides(mesh)
    found = {}
    for name, faces in mesh.surfaces.items():
        own = sides.both(np.setdiff1d(sides.find(faces), [-1]))
        found[name] = np.column_stack([*np.divmod(own, sides.each), patch_colours(mesh.points, sides.nodes[own])])
    return found
