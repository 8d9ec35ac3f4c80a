"""A barricade in a mesh study."""

import math

from verification.problems.barricade.case import BarricadeCase, cell_size
from verification.reporting.outcome import Summary
from verification.studies.mesh_study import read_collapse
from verification.studies.refinement import Followed, Level

# The share by which a load factor varies by chance.
_BAND_SCATTER = 0.03
_SLIDE_SCATTER = 0.001
# With fewer cells across the half width, trials on two would cost more than they save.
_MANY_ACROSS = 6


def level(case: BarricadeCase, scale: float) -> Level:
    """The case on cells `scale` times as large. A given `mesh.cells_across` is kept."""
    import fem
    from verification.problems.barricade import bodies

    geometry = case.geometry
    # Where the fewest cells allowed are smaller than those asked for, start from them, so that every side is refined.
    extents = (geometry.top_length, geometry.width / 2, geometry.height)
    sizes = [
        extent / count if extent / size < count - 0.5 else size
        for size, extent, count in zip(cell_size(case), extents, bodies.divisions(case), strict=True)
    ]
    scaled = case.changed({"mesh.size": [scale * size for size in sizes]})
    bodies.check_size(scaled, fem.memory_available(fem.world()))
    along, across, layers = bodies.divisions(scaled)
    sides = [geometry.top_length / along, geometry.height / layers]
    if not case.mesh.cells_across:
        sides.append(geometry.width / 2 / across)
    listed = " x ".join(f"{size:.3g}" for size in cell_size(scaled))
    return Level(scaled, math.prod(sides) ** (1 / len(sides)), f"cells of {listed} m")


def narrowed(case: BarricadeCase) -> BarricadeCase | None:
    """The case on far fewer cells across the drift, if it has many. Coarser cells in the section would fail later."""
    from verification.problems.barricade import bodies

    _, across, _ = bodies.divisions(case)
    if across < _MANY_ACROSS:
        return None
    return case.changed({"mesh.cells_across": max(2, across // 4)})


def read(case: BarricadeCase, summary: Summary) -> Followed:
    """The onset or the load factor, with its mode."""
    mode = summary["numerical"].get("onset", summary["numerical"])["mode"]
    return read_collapse(case, summary, mode or "", _BAND_SCATTER if scatters(case, mode) else _SLIDE_SCATTER)


def scatters(case: BarricadeCase, mode: str | None) -> bool:
    """Whether the load factor is a tooth of a saw, as a shear band's or a breaking bond's is, and a slide's is not."""
    return case.shotcrete is not None or mode not in ("global", None)
