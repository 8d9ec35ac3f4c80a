"""Cells in the order of nodes that every release of VTK reads alike."""

from meshes.mesh.topology import Numbers

WEDGE_AS_HEXAHEDRON = [0, 1, 2, 2, 3, 4, 5, 5]


def for_any_vtk(cell_type: str, cells: Numbers) -> tuple[str, Numbers]:
    """Cells as they should be written for VTK, which turned its wedge inside out between 9.6 and 9.7.

    No file can say which order it has. A collapsed hexahedron has a wedge's shape and shape functions, and a positive
    volume in both.

    Args:
        cell_type: meshio's name for the cells.
        cells: node numbers, one row a cell.

    Returns:
        The type and the cells to write. Only wedges change.
    """
    return ("hexahedron", cells[:, WEDGE_AS_HEXAHEDRON]) if cell_type == "wedge" else (cell_type, cells)
