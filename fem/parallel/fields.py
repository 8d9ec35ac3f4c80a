"""A solver's state as named arrays."""

from collections.abc import Mapping
from dataclasses import dataclass

from fem.parallel.arrays import Array, FieldArray, Indices, Numbers
from fem.parallel.collectives import gather_rows
from fem.parallel.partition import Partition


@dataclass(frozen=True, kw_only=True, eq=False)
class Fields:
    """Named arrays, in the order of the mesh that was given.

    Attributes:
        at_points: a row for each node.
        in_cells: a row for each cell.
    """

    at_points: Mapping[str, FieldArray]
    in_cells: Mapping[str, FieldArray]


@dataclass(frozen=True, kw_only=True, eq=False)
class Piece(Fields):
    """One rank's cells with their fields, from `Solid.piece`.

    Attributes:
        points: its nodes' coordinates, in m.
        cells: their nodes, in meshio's order.
        cell_type: meshio's name for their shape.
        node_numbers: those of its nodes in the whole mesh.
        cell_numbers: those of its cells.
    """

    points: Array
    cells: Indices
    cell_type: str
    node_numbers: Numbers
    cell_numbers: Numbers


def gathered(partition: Partition, local: Fields) -> Fields:
    """Bring arrays over each rank's nodes and cells together on rank 0."""
    comm = partition.comm
    nodes = partition.owned_source_nodes
    return Fields(
        at_points={name: gather_rows(comm, nodes, rows[: len(nodes)]) for name, rows in local.at_points.items()},
        in_cells={name: gather_rows(comm, partition.source_cells, rows) for name, rows in local.in_cells.items()},
    )


def piece_of(partition: Partition, local: Fields) -> Piece:
    """A copy of arrays over this rank's nodes and cells, with the ghosts and the cells that let them stand alone."""
    owned = slice(partition.owned_nodes)
    return Piece(
        at_points={name: partition.with_ghosts(rows[owned]).copy() for name, rows in local.at_points.items()},
        in_cells={name: rows.copy() for name, rows in local.in_cells.items()},
        points=partition.points,
        cells=partition.cells_as_given,
        cell_type=partition.cell_type,
        node_numbers=partition.source_nodes,
        cell_numbers=partition.source_cells,
    )
