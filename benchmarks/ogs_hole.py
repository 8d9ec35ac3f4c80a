"""Write the Mohr-Coulomb hole for OpenGeoSys, and read its answer. The rings are spaced as stopelab's are."""

import math
from pathlib import Path
from string import Template
from typing import Any
from xml.etree import ElementTree

import meshio
import numpy as np

_PROJECT = Path(__file__).parent / "peers" / "hole.prj"
_FAR = 1000.0
_RINGS_A_SECTOR = 6


def write(folder: Path, sectors: int, steps: int, transition: float) -> None:
    """A quarter of the ground in eight-node cells. `transition` is the Lode angle from which the edges are rounded."""
    spread = np.linspace(0, 1, _RINGS_A_SECTOR * sectors + 1)
    rings = np.exp(spread + (math.log(_FAR) - 1) * spread**6)
    radii = np.interp(np.arange(2 * len(rings) - 1) / 2, np.arange(len(rings)), rings)
    turn = np.linspace(0, math.pi / 2, 2 * sectors + 1)
    points = np.stack(np.broadcast_arrays(np.outer(radii, np.cos(turn)), np.outer(radii, np.sin(turn)), 0.0), axis=-1)
    nodes = np.arange(points.size // 3).reshape(points.shape[:2])
    points = points.reshape(-1, 3)
    order = ((0, 0), (2, 0), (2, 2), (0, 2), (1, 0), (2, 1), (1, 2), (0, 1))
    cells = np.column_stack([(nodes[:-1:2, :-1:2] + out * len(turn) + around).ravel() for out, around in order])
    used = np.unique(cells)
    points = points[used]
    nodes = np.searchsorted(used, nodes)
    cells = np.searchsorted(used, cells)
    meshio.write(folder / "rock.vtu", meshio.Mesh(points, {"quad8": cells}))
    numbers = np.arange(len(cells)).reshape(-1, sectors)
    sides: dict[str, Any] = {"wall": np.s_[0], "far": np.s_[-1], "x_axis": np.s_[:, 0], "y_axis": np.s_[:, -1]}
    for name, side in sides.items():
        line = nodes[side]
        starts = 2 * np.arange(len(numbers[side]))
        in_the_rock = {"bulk_node_ids": line.astype(np.uint64)}, {"bulk_element_ids": [numbers[side].astype(np.uint64)]}
        meshio.write(
            folder / f"{name}.vtu", meshio.Mesh(points[line], {"line3": starts[:, None] + [0, 2, 1]}, *in_the_rock)
        )
    project = Template(_PROJECT.read_text(encoding="utf-8")).substitute(steps=steps, transition=transition)
    (folder / "hole.prj").write_text(project, encoding="utf-8")


def wall_displacement(folder: Path, steps: int) -> float:
    """Inward, on the x axis, in m."""
    field = ElementTree.parse(folder / f"out_{steps}.vtu").find(".//DataArray[@Name='displacement']")
    assert field is not None
    return -float((field.text or "").split()[0])
