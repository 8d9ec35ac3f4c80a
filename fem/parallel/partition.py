"""A mesh shared out among the ranks, with its nodal space and its names."""

from collections.abc import Iterable, Mapping, Sequence
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from fem.parallel.backend import basix, dolfinx, ufl
from meshes import Mesh

Array = NDArray[np.float64]
Indices = NDArray[np.int32]

# By meshio's name for a shape: DOLFINx's name, its order of the corners, and the word for several.
_SHAPES = {
    "hexahedron": ("hexahedron", [0, 1, 3, 2, 4, 5, 7, 6], "hexahedra"),
    "wedge": ("prism", [0, 1, 2, 3, 4, 5], "wedges"),
    "tetra": ("tetrahedron", [0, 1, 2, 3], "tetrahedra"),
    "tetra10": ("tetrahedron", [0, 1, 2, 3, 9, 8, 5, 7, 6, 4], "ten-node tetrahedra (see meshes.quadratic)"),
}
_LINEAR = ("hexahedron", "wedge", "tetra")


class Partition:
    """Distributes rank 0's mesh. Each cell lives on one rank; nodal arrays hold owned nodes, then ghosts.

    `placed` marks the cells that are part of the body so far.
    """

    def __init__(self, source: Mesh | None, comm: Any, *, components: int = 1, shapes: Sequence[str] = _LINEAR) -> None:
        self.comm = comm
        source = source if comm.rank == 0 else None
        cell_type, self.surface_names = comm.bcast(source and (source.cell_type, list(source.surfaces)))
        if cell_type not in shapes:
            taken = " or ".join(_SHAPES[shape][2] for shape in shapes)
            raise ValueError(f"the solver takes {taken}, not '{cell_type}' cells")

        # DOLFINx ends the process on such a cell.
        if comm.bcast(source and bool((np.diff(np.sort(source.cells), axis=1) == 0).any())):
            raise ValueError("the mesh has collapsed cells, which list a node twice")

        shape, order, _ = _SHAPES[cell_type]
        self.cell_type = cell_type
        self.degree = 2 if cell_type == "tetra10" else 1
        # DOLFINx's place for each of a cell's nodes as the mesh lists them.
        self.as_given = np.argsort(order)
        cells = (
            np.ascontiguousarray(source.cells[:, order], np.int64) if source else np.empty((0, len(order)), np.int64)
        )
        points = source.points if source else np.empty((0, 3))
        geometry = ufl.Mesh(basix.ufl.element("Lagrange", shape, self.degree, shape=(3,)))
        self.mesh = dolfinx.mesh.create_mesh(comm, cells, geometry, points)
        self._row = (components,) if components > 1 else ()
        self.space = dolfinx.fem.functionspace(self.mesh, ("Lagrange", self.degree, self._row or None))
        self.cell_nodes: Indices = np.ascontiguousarray(self.space.dofmap.list)
        self.owned_nodes: int = self.space.dofmap.index_map.size_local
        self.points: Array = self.space.tabulate_dof_coordinates()
        self._exchange = dolfinx.la.vector(self.space.dofmap.index_map, components)

        self.source_cells = np.array(self.mesh.topology.original_cell_index)
        self.source_nodes = np.empty(len(self.points), np.int64)
        self.source_nodes[self.cell_nodes] = self.mesh.geometry.input_global_indices[self.mesh.geometry.dofmaps[0]]

        regions = source.regions if source else {}
        members = {name: np.unique(cells).astype(np.int64)[:, None] for name, cells in regions.items()}
        self._regions = {name: np.sort(rows[:, 0]) for name, rows in self.dealt(members).items()}
        self.placed = np.ones(len(self.cell_nodes), bool)

    @cached_property
    def cells_as_given(self) -> Indices:
        """This rank's cells, with their nodes in the mesh's order."""
        return self.cell_nodes[:, self.as_given]

    def dealt(self, tables: Mapping[str, NDArray[np.int64]] | None) -> dict[str, NDArray[np.int64]]:
        """Send each row of rank 0's tables to the rank with the cell in its first column, under its number there."""
        held = self.comm.gather(self.source_cells)
        hands = None
        if held is not None and tables is not None:
            order = np.argsort(np.concatenate(held))
            owner = np.repeat(np.arange(len(held)), [len(each) for each in held])[order]
            local = np.concatenate([np.arange(len(each)) for each in held])[order]
            hands = [dict[str, NDArray[np.int64]]() for _ in held]
            for name, rows in tables.items():
                rows = rows[np.argsort(owner[rows[:, 0]], kind="stable")]
                ends = np.cumsum(np.bincount(owner[rows[:, 0]], minlength=len(held)))
                parts = np.split(np.column_stack([local[rows[:, 0]], rows[:, 1:]]), ends[:-1])
                for hand, part in zip(hands, parts, strict=True):
                    hand[name] = part
        return dict(self.comm.scatter(hands))

    def joined(self, name: str, regions: Iterable[str]) -> str:
        """Give several regions one more name, and return it."""
        self._regions[name] = np.concatenate([self.cells(region) for region in regions])
        return name

    def leave_out(self, regions: Iterable[str]) -> None:
        """Mark some regions as not yet placed."""
        for region in regions:
            self.placed[self.cells(region)] = False

    def place(self, region: str) -> None:
        """Make a region part of the body."""
        if self.comm.allreduce(int(self.placed[self.cells(region)].sum())):
            raise ValueError(f"region '{region}' is in place already, or a part of it; list it under `unplaced`")
        self.placed[self.cells(region)] = True

    def nodes_of(self, cells: NDArray[np.bool_]) -> NDArray[np.bool_]:
        """Which nodes, ghosts included, belong to a marked cell on any rank."""
        counts = np.zeros((len(self.points), *self._row))
        counts[self.cell_nodes[cells]] = 1.0
        marked = self.summed(counts) > 0
        return np.asarray(marked[:, 0] if self._row else marked)

    def cells(self, region: str) -> NDArray[np.intp]:
        """This rank's cells of a region."""
        require(region, self._regions, "region")
        return self._regions[region]

    def cells_by_material(self, regions: Iterable[str]) -> list[NDArray[np.intp]]:
        """This rank's cells of each region that has a material. Together they must hold every cell once."""
        cells = [self.cells(region) for region in regions]
        covered = np.bincount(np.concatenate([np.empty(0, np.intp), *cells]), minlength=len(self.cell_nodes))
        if self.comm.allreduce(int((covered != 1).sum())):
            raise ValueError("every cell needs exactly one material")
        return cells

    def to_owners(self, nodal: Array) -> Array:
        """Add the ghosts' shares to their owners. The result may be a view that the next exchange overwrites."""
        if self.comm.size == 1:
            return nodal
        self._exchange.array[:] = nodal.ravel()
        self._exchange.scatter_reverse(dolfinx.la.InsertMode.add)
        return np.asarray(self._exchange.array.reshape(-1, *self._row)[: self.owned_nodes])

    def with_ghosts(self, owned: Array) -> Array:
        """Extend owned nodes' values to the ghosts. The result may be a view, as for `to_owners`."""
        if self.comm.size == 1:
            return owned
        self._exchange.array[: owned.size] = owned.ravel()
        self._exchange.scatter_forward()
        return np.asarray(self._exchange.array.reshape(-1, *self._row))

    def summed(self, nodal: Array) -> Array:
        """All ranks' shares added up, at owned nodes and ghosts alike."""
        return self.with_ghosts(self.to_owners(nodal).copy()).copy()


def require(name: str, known: Iterable[str], what: str) -> None:
    """Refuse a name that the mesh does not have."""
    if name not in known:
        raise ValueError(f"the mesh has no {what} named '{name}'; it has: {', '.join(known)}")
