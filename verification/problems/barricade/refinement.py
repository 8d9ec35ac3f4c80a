"""A barricade in a mesh study."""

import math
from collections.abc import Mapping
from typing import Any

from verification.problems.barricade.case import BarricadeCase, cell_size
from verification.studies.mesh_study import read_collapse
from verification.studies.refinement import Followed, Level

# The saw-tooth of a shear band or of a breaking bond, and the flatness of a slide's plateau.
_BAND_SCATTER = 0.03
_SLIDE_SCATTER = 0.001


def level(case: BarricadeCase, scale: float) -> Level:
    """The case on cells `scale` times as large. A given `mesh.cells_across` is kept."""
    import fem
    from verification.problems.barricade import bodies

    shape = case.geometry
    # Where the fewest cells allowed are smaller than those asked for, start from them, so that every side is refined.
    extents = zip(
        cell_size(case), (shape.top_length, shape.width / 2, shape.height), bodies.divisions(case), strict=True
    )
    sizes = [extent / count if extent / size < count - 0.5 else size for size, extent, count in extents]
    scaled = case.changed({"mesh.size": [scale * size for size in sizes]})
    bodies.check_size(scaled, fem.memory_available(fem.world()))
    along, across, layers = bodies.divisions(scaled)
    sides = [shape.top_length / along, shape.height / layers]
    sides += [] if case.mesh.cells_across else [shape.width / 2 / across]
    words = " x ".join(f"{size:.3g}" for size in cell_size(scaled))
    return Level(scaled, math.prod(sides) ** (1 / len(sides)), f"cells of {words} m")


def read(case: BarricadeCase, summary: Mapping[str, Any]) -> Followed:
    """The onset or the load factor, with its mode."""
    mode = summary["numerical"].get("onset", summary["numerical"])["mode"]
    slides = mode in ("global", None) and not case.shotcrete
    return read_collapse(case, summary, mode or "", _SLIDE_SCATTER if slides else _BAND_SCATTER)
