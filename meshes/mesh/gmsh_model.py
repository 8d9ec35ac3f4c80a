"""Running Gmsh quietly, and reading its model into arrays."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from typing import Any

import numpy as np
from numpy.typing import NDArray

from meshes.mesh.arrays import Mesh
from meshes.mesh.signals import restore_handlers

# Gmsh's element types, with their numbers of nodes.
_CELLS = {"hexahedron": (5, 8), "wedge": (6, 6), "tetra": (4, 4)}
_FACES = ((3, 4), (2, 3))


@contextmanager
def scratch_model(options: Mapping[str, float] | None = None) -> Iterator[Any]:
    """Yield an empty Gmsh model, and leave a caller's own Gmsh session as it was."""
    try:
        import gmsh
    except OSError as error:
        raise ImportError(
            f"Gmsh needs a system library that is missing ({error}). On Debian or Ubuntu: "
            "apt-get install libglu1-mesa libxcursor1 libxft2 libxinerama1"
        ) from error

    ours = not gmsh.isInitialized()
    if ours:
        gmsh.initialize(readConfigFiles=False, interruptible=False)
        restore_handlers()
    wanted = {"General.Terminal": 0, **(options or {})}
    before = {name: gmsh.option.getNumber(name) for name in wanted}
    previous = gmsh.model.getCurrent()
    for name, value in wanted.items():
        gmsh.option.setNumber(name, value)
    gmsh.model.add("stopelab")
    try:
        yield gmsh.model
    finally:
        if ours:
            gmsh.finalize()
            restore_handlers()
        else:
            gmsh.model.remove()
            gmsh.model.setCurrent(previous)
            for name, value in before.items():
                gmsh.option.setNumber(name, value)


def read_cells(model: Any, cell_type: str, scale: float) -> Mesh:
    """Return the model's cells of one shape and its physical groups, with coordinates times `scale`."""
    shape, corners = _CELLS[cell_type]
    node_tags, coordinates, _ = model.mesh.getNodes()
    cell_tags, cell_nodes = model.mesh.getElementsByType(shape)
    used = np.isin(node_tags, cell_nodes)
    node_tags = node_tags[used]
    coordinates = coordinates.reshape(-1, 3)[used]

    def members(dimension: int, shape: int) -> Iterator[tuple[str, Any, Any]]:
        for _, group in model.getPhysicalGroups(dimension):
            entities = model.getEntitiesForPhysicalGroup(dimension, group)
            tags, nodes = zip(*(model.mesh.getElementsByType(shape, e) for e in entities), strict=True)
            yield model.getPhysicalName(dimension, group), np.concatenate(tags), np.concatenate(nodes)

    return Mesh(
        points=scale * coordinates,
        cells=_positions(cell_nodes, node_tags).reshape(-1, corners),
        regions={name: _positions(tags, cell_tags) for name, tags, _ in members(3, shape)},
        surfaces={
            name: _positions(nodes, node_tags).reshape(-1, sides)
            for face, sides in _FACES
            for name, _, nodes in members(2, face)
            if len(nodes)
        },
        cell_type=cell_type,
    )


def _positions(tags: NDArray[np.uint64], among: NDArray[np.uint64]) -> NDArray[np.int64]:
    # Gmsh's tags may be unsorted and have gaps.
    order = np.argsort(among)
    return order[np.searchsorted(among, tags, sorter=order)].astype(np.int64)
