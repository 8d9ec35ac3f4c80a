"""Write the Mohr-Coulomb hole for OpenGeoSys, and read its answer. The rings are spaced as stopelab's are."""

import math
from pathlib import Path
from string import Template
from typing import NamedTuple
from xml.etree import ElementTree

import meshio
import numpy as np

from verification.problems.hole.model import ring_radii

_PROJECT = Path(__file__).parent / "peers" / "hole.prj"
# An eight-node cell's nodes, in half cells outwards and around from its first.
_QUAD8 = ((0, 0), (2, 0), (2, 2), (0, 2), (1, 0), (2, 1), (1, 2), (0, 1))


class Settings(NamedTuple):
    """What the project file leaves open.

    Attributes:
        cohesion: in MPa.
        steps: load steps.
        transition: the Lode angle from which the yield surface's edges are rounded, in degrees.
        tolerance: of Newton's last correction, over the displacement.
    """

    cohesion: float
    steps: int
    transition: float
    tolerance: float


def write(folder: Path, sectors: int, settings: Settings) -> None:
    """A quarter of the rock in eight-node cells, and its project file. `sectors` cells go around the quarter."""
    rings = ring_radii(sectors)
    radii = np.interp(np.arange(2 * len(rings) - 1) / 2, np.arange(len(rings)), rings)
    angles = np.linspace(0, math.pi / 2, 2 * sectors + 1)
    x = np.outer(radii, np.cos(angles))
    y = np.outer(radii, np.sin(angles))
    points = np.stack([x, y, np.zeros_like(x)], axis=-1).reshape(-1, 3)
    nodes = np.arange(len(points)).reshape(x.shape)
    first_nodes = nodes[:-1:2, :-1:2].ravel()
    cells = np.column_stack([first_nodes + outwards * len(angles) + around for outwards, around in _QUAD8])
    # The grid's points at the cells' centres belong to no cell.
    used = np.unique(cells)
    points = points[used]
    nodes = np.searchsorted(used, nodes)
    cells = np.searchsorted(used, cells)
    meshio.write(folder / "rock.vtu", meshio.Mesh(points, {"quad8": cells}))

    cell_grid = np.arange(len(cells)).reshape(-1, sectors)
    boundaries = {
        "wall": (nodes[0], cell_grid[0]),
        "far": (nodes[-1], cell_grid[-1]),
        "x_axis": (nodes[:, 0], cell_grid[:, 0]),
        "y_axis": (nodes[:, -1], cell_grid[:, -1]),
    }
    for name, (boundary_nodes, boundary_cells) in boundaries.items():
        starts = 2 * np.arange(len(boundary_cells))
        boundary = meshio.Mesh(
            points[boundary_nodes],
            {"line3": starts[:, None] + [0, 2, 1]},
            point_data={"bulk_node_ids": boundary_nodes.astype(np.uint64)},
            cell_data={"bulk_element_ids": [boundary_cells.astype(np.uint64)]},
        )
        meshio.write(folder / f"{name}.vtu", boundary)
    project = Template(_PROJECT.read_text(encoding="utf-8")).substitute(settings._asdict())
    (folder / "hole.prj").write_text(project, encoding="utf-8")


def wall_displacement(folder: Path, steps: int) -> float:
    """Inward, on the x axis, in m."""
    field = ElementTree.parse(folder / f"out_{steps}.vtu").find(".//DataArray[@Name='displacement']")
    assert field is not None
    return -float((field.text or "").split()[0])
