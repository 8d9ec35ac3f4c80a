"""Running Gmsh quietly, and reading its model into arrays."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import NDArray

from meshes.mesh.arrays import Mesh
from meshes.mesh.signals import restore_handlers
from meshes.mesh.topology import positions

if TYPE_CHECKING:
    import gmsh

# Gmsh's element types, with their numbers of nodes.
_CELLS = {"hexahedron": (5, 8), "wedge": (6, 6), "tetra": (4, 4)}
_FACES = ((3, 4), (2, 3))


@contextmanager
def scratch_model(options: Mapping[str, float] | None = None) -> Iterator[type[gmsh.model]]:
    """Yield an empty Gmsh model, and leave a caller's own Gmsh session as it was."""
    try:
        import gmsh
    except OSError as error:
        raise ImportError(
            f"Gmsh needs a system library that is missing ({error}). On Debian or Ubuntu: "
            "apt-get install libglu1-mesa libxcursor1 libxft2 libxinerama1"
        ) from error

    own_session = not gmsh.isInitialized()
    if own_session:
        gmsh.initialize(readConfigFiles=False, interruptible=False)
        restore_handlers()
    settings = {"General.Terminal": 0, **(options or {})}
    earlier_settings = {name: gmsh.option.getNumber(name) for name in settings}
    earlier_model = gmsh.model.getCurrent()
    for name, value in settings.items():
        gmsh.option.setNumber(name, value)
    gmsh.model.add("stopelab")
    try:
        yield gmsh.model
    finally:
        if own_session:
            gmsh.finalize()
            restore_handlers()
        else:
            gmsh.model.remove()
            gmsh.model.setCurrent(earlier_model)
            for name, value in earlier_settings.items():
                gmsh.option.setNumber(name, value)


def read_cells(model: type[gmsh.model], cell_type: str, scale: float) -> Mesh:
    """Return the model's cells of one shape and its physical groups, with coordinates times `scale`."""
    element_type, corners = _CELLS[cell_type]
    node_tags, coordinates, _ = model.mesh.getNodes()
    cell_tags, cell_nodes = model.mesh.getElementsByType(element_type)
    used = np.isin(node_tags, cell_nodes)
    node_tags = node_tags[used]
    coordinates = coordinates.reshape(-1, 3)[used]

    def groups(dimension: int, element_type: int) -> Iterator[tuple[str, NDArray[np.uint64], NDArray[np.uint64]]]:
        """Each physical group's name, its elements of one type, and their nodes."""
        for _, group in model.getPhysicalGroups(dimension):
            entities = model.getEntitiesForPhysicalGroup(dimension, group)
            elements = [model.mesh.getElementsByType(element_type, entity) for entity in entities]
            tags, nodes = zip(*elements, strict=True)
            yield model.getPhysicalName(dimension, group), np.concatenate(tags), np.concatenate(nodes)

    return Mesh(
        points=scale * coordinates,
        cells=positions(cell_nodes, node_tags).reshape(-1, corners),
        regions={name: positions(tags, cell_tags) for name, tags, _ in groups(3, element_type)},
        surfaces={
            name: positions(nodes, node_tags).reshape(-1, face_corners)
            for face_type, face_corners in _FACES
            for name, _, nodes in groups(2, face_type)
            if len(nodes)
        },
        cell_type=cell_type,
    )
