"""A solver's state as named arrays."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from numpy.typing import NDArray

from fem.parallel.collectives import gather_rows
from fem.parallel.partition import Partition


@dataclass(frozen=True, kw_only=True, eq=False)
class Fields:
    """Named arrays at the nodes and in the cells, in the order of the mesh that was given."""

    at_points: Mapping[str, NDArray[Any]]
    in_cells: Mapping[str, NDArray[Any]]


def gathered(
    partition: Partition, at_points: Mapping[str, NDArray[Any]], in_cells: Mapping[str, NDArray[Any]]
) -> Fields:
    """Bring arrays over each rank's nodes and cells together on rank 0."""
    comm = partition.comm
    nodes = partition.source_nodes[: partition.owned_nodes]
    return Fields(
        at_points={name: gather_rows(comm, nodes, rows[: len(nodes)]) for name, rows in at_points.items()},
        in_cells={name: gather_rows(comm, partition.source_cells, rows) for name, rows in in_cells.items()},
    )
