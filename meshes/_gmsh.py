"""Running Gmsh quietly, and reading its model into arrays."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import numpy as np
from numpy.typing import NDArray

from meshes._mesh import Mesh

_QUADRANGLE, _HEXAHEDRON = 3, 5


@contextmanager
def scratch_model() -> Iterator[Any]:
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
    terminal, previous = gmsh.option.getNumber("General.Terminal"), gmsh.model.getCurrent()
    gmsh.option.setNumber("General.Terminal", 0)
    gmsh.model.add("stopelab")
    try:
        yield gmsh.model
    finally:
        if ours:
            gmsh.finalize()
        else:
            gmsh.model.remove()
            gmsh.model.setCurrent(previous)
            gmsh.option.setNumber("General.Terminal", terminal)


def read_hexahedra(model: Any, scale: float) -> Mesh:
    """Return the model's hexahedra and physical groups, with coordinates times `scale`."""
    node_tags, coordinates, _ = model.mesh.getNodes()
    cell_tags, cell_nodes = model.mesh.getElementsByType(_HEXAHEDRON)

    def members(dimension: int, shape: int) -> Iterator[tuple[str, Any, Any]]:
        for _, group in model.getPhysicalGroups(dimension):
            entities = model.getEntitiesForPhysicalGroup(dimension, group)
            tags, nodes = zip(*(model.mesh.getElementsByType(shape, e) for e in entities), strict=True)
            yield model.getPhysicalName(dimension, group), np.concatenate(tags), np.concatenate(nodes)

    return Mesh(
        points=scale * coordinates.reshape(-1, 3),
        cells=_positions(cell_nodes, node_tags).reshape(-1, 8),
        regions={name: _positions(tags, cell_tags) for name, tags, _ in members(3, _HEXAHEDRON)},
        surfaces={name: _positions(nodes, node_tags).reshape(-1, 4) for name, _, nodes in members(2, _QUADRANGLE)},
    )


def _positions(tags: NDArray[np.uint64], among: NDArray[np.uint64]) -> NDArray[np.int64]:
    # Gmsh's tags may be unsorted and have gaps.
    order = np.argsort(among)
    return order[np.searchsorted(among, tags, sorter=order)].astype(np.int64)
