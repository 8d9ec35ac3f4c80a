"""A mesh shared out among the ranks, with its nodal space and its names."""

from collections.abc import Iterable, Mapping, Sequence
from copy import copy
from functools import cached_property
from typing import NamedTuple

import numpy as np

from fem.parallel.arrays import Array, Indices, Mask, Numbers
from fem.parallel.backend import MPI, basix, dolfinx, ufl
from fem.parallel.collectives import on_any_rank
from fem.parallel.index_limits import require_cells_fit, require_matrix_fits, require_unknowns_fit
from fem.parallel.messages import for_large_messages
from meshes import Mesh


class _CellType(NamedTuple):
    """DOLFINx's name for a shape, its order of the nodes, the degree of its functions, and the word for several."""

    name: str
    order: list[int]
    degree: int
    plural: str


# By meshio's names.
_CELL_TYPES = {
    "hexahedron": _CellType("hexahedron", [0, 1, 3, 2, 4, 5, 7, 6], 1, "hexahedra"),
    "wedge": _CellType("prism", [0, 1, 2, 3, 4, 5], 1, "wedges"),
    "tetra": _CellType("tetrahedron", [0, 1, 2, 3], 1, "tetrahedra"),
    "tetra10": _CellType(
        "tetrahedron", [0, 1, 2, 3, 9, 8, 5, 7, 6, 4], 2, "ten-node tetrahedra (see meshes.quadratic)"
    ),
}
_LINEAR = ("hexahedron", "wedge", "tetra")


class Partition:
    """Distributes rank 0's mesh. Each cell lives on one rank; nodal arrays hold owned nodes, then ghosts.

    Attributes:
        placed: the cells that are part of the body so far.
        source_cells: the number of each of this rank's cells in the mesh that was given.
        source_nodes: the same for its nodes.
    """

    def __init__(
        self, source: Mesh | None, comm: MPI.Comm, *, components: int = 1, shapes: Sequence[str] = _LINEAR
    ) -> None:
        """`components` are the unknowns at each node, and `shapes` the cell types that the caller can solve on."""
        comm = for_large_messages(comm)
        self.comm = comm
        source = source if comm.rank == 0 else None
        self.cell_type: str = comm.bcast(source and source.cell_type)
        self.surface_names: list[str] = comm.bcast(source and list(source.surfaces))
        if self.cell_type not in shapes:
            taken = " or ".join(_CELL_TYPES[shape].plural for shape in shapes)
            raise ValueError(f"the solver takes {taken}, not '{self.cell_type}' cells")
        require_cells_fit(*comm.bcast(source and source.cells.shape))
        require_unknowns_fit(components * comm.bcast(source and len(source.points)))
        # DOLFINx ends the process on such a cell.
        if comm.bcast(source and bool((np.diff(np.sort(source.cells), axis=1) == 0).any())):
            raise ValueError("the mesh has collapsed cells, which list a node twice")

        cell_type = _CELL_TYPES[self.cell_type]
        # DOLFINx's place for each of a cell's nodes as the mesh lists them.
        self.as_given = np.argsort(cell_type.order)
        cells = source.cells[:, cell_type.order] if source else np.empty((0, len(cell_type.order)))
        points = source.points if source else np.empty((0, 3))
        geometry = ufl.Mesh(basix.ufl.element("Lagrange", cell_type.name, cell_type.degree, shape=(3,)))
        self.mesh = dolfinx.mesh.create_mesh(comm, np.ascontiguousarray(cells, np.int64), geometry, points)
        self.source_cells: Numbers = np.array(self.mesh.topology.original_cell_index)
        self._number_nodes(cell_type.degree, components)
        require_matrix_fits(comm, self.cell_nodes, components)

        regions = source.regions if source else {}
        members = {name: np.unique(listed).astype(np.int64)[:, None] for name, listed in regions.items()}
        self._regions = {name: np.sort(rows[:, 0]) for name, rows in self.scatter_by_cell(members).items()}
        self.placed: Mask = np.ones(len(self.cell_nodes), bool)

    def _number_nodes(self, degree: int, components: int) -> None:
        self.degree = degree
        self.components = components
        self.space = dolfinx.fem.functionspace(
            self.mesh, ("Lagrange", degree, (components,) if components > 1 else None)
        )
        self.index_map = self.space.dofmap.index_map
        self.cell_nodes: Indices = np.ascontiguousarray(self.space.dofmap.list)
        self.owned_nodes: int = self.index_map.size_local
        self.points: Array = self.space.tabulate_dof_coordinates()
        self._exchanges: dict[int, dolfinx.la.Vector] = {}
        geometry = self.mesh.geometry
        self.source_nodes: Numbers = np.empty(len(self.points), np.int64)
        # A cell lists its corners first.
        listed = geometry.dofmaps[0][:, : self.cell_nodes.shape[1]]
        self.source_nodes[self.cell_nodes] = geometry.input_global_indices[listed]

    def corners(self) -> "Partition":
        """The same cells on the same ranks, with one unknown at each corner. The two share `placed`."""
        # The unknowns of both go into one matrix.
        require_unknowns_fit((self.components + 1) * self.index_map.size_global)
        require_matrix_fits(self.comm, self.cell_nodes, self.components + 1)
        linear = copy(self)
        linear._number_nodes(1, 1)
        return linear

    @cached_property
    def cells_as_given(self) -> Indices:
        """This rank's cells, with their nodes in the mesh's order."""
        return self.cell_nodes[:, self.as_given]

    @property
    def owned_source_nodes(self) -> Numbers:
        """The `source_nodes` of the nodes that this rank owns."""
        return self.source_nodes[: self.owned_nodes]

    def scatter_by_cell(self, tables: Mapping[str, Numbers] | None) -> dict[str, Numbers]:
        """Send each row of rank 0's tables to the rank with the cell in its first column, under its number there."""
        cells_by_rank = self.comm.gather(self.source_cells)
        if cells_by_rank is None or tables is None:
            return dict(self.comm.scatter(None))
        counts = [len(cells) for cells in cells_by_rank]
        order = np.argsort(np.concatenate(cells_by_rank))
        owner = np.repeat(np.arange(len(counts)), counts)[order]
        local = np.concatenate([np.arange(count) for count in counts])[order]
        messages: list[dict[str, Numbers]] = [{} for _ in counts]
        for name, rows in tables.items():
            rows = rows[np.argsort(owner[rows[:, 0]], kind="stable")]
            ends = np.cumsum(np.bincount(owner[rows[:, 0]], minlength=len(counts)))
            renumbered = np.column_stack([local[rows[:, 0]], rows[:, 1:]])
            for message, part in zip(messages, np.split(renumbered, ends[:-1]), strict=True):
                message[name] = part
        return dict(self.comm.scatter(messages))

    def join_regions(self, name: str, regions: Iterable[str]) -> None:
        """Give several regions one more name."""
        self._regions[name] = np.concatenate([self.cells(region) for region in regions])

    def place_all_but(self, regions: Iterable[str]) -> None:
        """Make every cell part of the body, except those of some regions."""
        self.placed[:] = True
        for region in regions:
            self.placed[self.cells(region)] = False

    def place(self, region: str) -> None:
        """Make a region part of the body."""
        if on_any_rank(self.comm, self.placed[self.cells(region)]):
            raise ValueError(f"region '{region}' is in place already, or a part of it; list it under `unplaced`")
        self.placed[self.cells(region)] = True

    def is_partly_placed(self) -> bool:
        """Whether any cell, on any rank, is not in place."""
        return on_any_rank(self.comm, ~self.placed)

    def nodes_of(self, cells: Mask) -> Mask:
        """Which nodes, ghosts included, belong to a marked cell on any rank."""
        counts = np.zeros(len(self.points))
        counts[self.cell_nodes[cells]] = 1.0
        return self.summed(counts) > 0

    def placed_nodes(self) -> Mask:
        """Which owned nodes belong to a placed cell."""
        return self.nodes_of(self.placed)[: self.owned_nodes]

    def cells(self, region: str) -> Numbers:
        """This rank's cells of a region."""
        require(region, self._regions, "region")
        return self._regions[region]

    def cells_by_material(self, regions: Iterable[str]) -> list[Numbers]:
        """This rank's cells of each region that has a material. Together they must hold every cell once."""
        cells = [self.cells(region) for region in regions]
        covered = np.bincount(np.concatenate([np.empty(0, np.intp), *cells]), minlength=len(self.cell_nodes))
        if on_any_rank(self.comm, covered != 1):
            raise ValueError("every cell needs exactly one material")
        return cells

    def from_corners(self, corners: Array) -> Array:
        """A linear field at all of this rank's nodes, from its values at each cell's corners."""
        middles = self.cell_nodes.shape[1] - corners.shape[1]
        edges = basix.topology(self.mesh.basix_cell())[1][:middles]
        at_nodes = np.zeros(len(self.points))
        at_nodes[self.cell_nodes] = np.column_stack([corners, *(corners[:, ends].mean(axis=1) for ends in edges)])
        return at_nodes

    def _exchange(self, nodal: Array) -> dolfinx.la.Vector:
        width = nodal.shape[1] if nodal.ndim == 2 else 1
        if width not in self._exchanges:
            self._exchanges[width] = dolfinx.la.vector(self.index_map, width)
        return self._exchanges[width]

    def to_owners(self, nodal: Array) -> Array:
        """Add the ghosts' shares to their owners. The result may be a view that the next exchange overwrites."""
        if self.comm.size == 1:
            return nodal
        exchange = self._exchange(nodal)
        exchange.array[:] = nodal.ravel()
        exchange.scatter_reverse(dolfinx.la.InsertMode.add)
        return np.asarray(exchange.array.reshape(nodal.shape)[: self.owned_nodes])

    def with_ghosts(self, owned: Array) -> Array:
        """Extend owned nodes' values to the ghosts. The result may be a view, as for `to_owners`."""
        if self.comm.size == 1:
            return owned
        exchange = self._exchange(owned)
        exchange.array[: owned.size] = owned.ravel()
        exchange.scatter_forward()
        return np.asarray(exchange.array.reshape(len(self.points), *owned.shape[1:]))

    def summed(self, nodal: Array) -> Array:
        """All ranks' shares added up, at owned nodes and ghosts alike."""
        return self.with_ghosts(self.to_owners(nodal).copy()).copy()

    @cached_property
    def _constant_by_cell(self) -> dolfinx.fem.Function:
        # Making a space takes longer than a small solve, so stages share this one.
        return dolfinx.fem.Function(dolfinx.fem.functionspace(self.mesh, ("DG", 0)))

    def per_cell(self, values: Array | Mask | float) -> dolfinx.fem.Function:
        """A function that is constant in each cell."""
        function = self._constant_by_cell.copy()
        function.x.array[:] = values
        return function


def displacement_of(unknowns: ufl.Argument) -> ufl.core.expr.Expr:
    """The first three components of a solid's trial or test function."""
    return unknowns if unknowns.ufl_shape == (3,) else ufl.as_vector([unknowns[axis] for axis in range(3)])


def require(name: str, known: Iterable[str], what: str) -> None:
    """Refuse a name that the mesh does not have."""
    if name not in known:
        raise ValueError(f"the mesh has no {what} named '{name}'; it has: {', '.join(known)}")
