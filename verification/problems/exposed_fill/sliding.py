"""The body that slides out of exposed fill, and its pictures."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from verification.case.units import METRES
from verification.problems.exposed_fill import model
from verification.reporting import charts
from verification.reporting.outcome import Picture, Row, Summary
from verification.studies.onset_findings import curves_picture

LOAD_LABEL = "Load factor (1 is a bare face)"


@dataclass(frozen=True)
class SlidingBody:
    """The fill that moves at least half as far as the fastest in the last step. `speed` is that share, at the nodes.

    `behind` and `heights` trace its underside on the centre plane.
    """

    speed: NDArray[np.float64]
    volume: float
    behind: NDArray[np.float64]
    heights: NDArray[np.float64]

    def summary(self) -> Summary:
        """Its volume, and the straight line through its underside."""
        slope, toe = np.polyfit(self.behind, self.heights, 1) if len(self.behind) > 2 else (None, None)
        return {
            "volume": self.volume,
            "slip_angle": None if slope is None else math.degrees(math.atan(slope)),
            "toe_height": toe,
            "depth": float(self.behind.max(initial=0.0)),
        }

    def table(self) -> list[dict[str, float]]:
        """Its underside, one row a point."""
        return [{"behind_face": x, "height": z} for x, z in zip(self.behind, self.heights, strict=True)]


def sliding_body(solution: model.Solution) -> SlidingBody | None:
    """On rank 0, if the fill was followed to failure."""
    mesh = solution.filling.mesh
    converged = [frame for frame in solution.frames if frame.converged]
    if mesh is None or solution.load_factor is None:
        return None
    before = converged[-2].fields.at_points["displacement"]
    last = converged[-1].fields.at_points["displacement"]
    speed = np.linalg.norm(last - before, axis=1)
    speed /= speed.max()
    block = solution.filling.shape
    behind = np.linspace(0, block.width, 21)
    heights = np.linspace(0, block.lifts[-1], 401)
    moving = solution.filling.section.at_nodes(speed, block.width / 2 - behind[:, None], heights) >= 0.5
    sides = np.ptp(mesh.points[mesh.cells], axis=1)
    share_moving = (speed[mesh.cells] >= 0.5).mean(axis=1)
    # Half of the block is meshed.
    volume = 2 * float(sides.prod(axis=1) @ share_moving)
    reached = moving.any(axis=1)
    return SlidingBody(speed, volume, behind[reached], heights[moving.argmax(axis=1)][reached])


def rows(summary: Summary | None) -> list[Row]:
    """The lines of results for a body's `summary`."""
    if not summary:
        return []
    shown = {"Volume that slides": f"{summary['volume']:.0f} m³"}
    if summary["slip_angle"] is not None:
        shown["Its underside"] = (
            f"{summary['slip_angle']:.0f}°, from {METRES.show(summary['toe_height'], 2)} up the face"
        )
    return [Row(name, value, "computed here") for name, value in shown.items()]


def curves(solutions: dict[str, model.Solution]) -> list[Picture]:
    """Load against the face's displacement."""
    pushes = {name: (solution, solution.displacements) for name, solution in solutions.items()}
    return curves_picture(pushes, "Mean bulge of the face", LOAD_LABEL)


def pictures(solution: model.Solution, remark: str = "") -> list[Picture]:
    """The sliding body beside the closed forms' wedge. The `remark` goes into the caption."""
    body = sliding_body(solution)
    case = solution.case
    if body is None:
        return []
    last = [frame for frame in solution.frames if frame.converged][-1]
    panels = {
        "Movement in the last step, over the largest": body.speed,
        "Plastic shear strain (%)": 100 * last.fields.in_cells["plastic_shear"],
        "Vertical stress once filled (kPa)": solution.frames[0].fields.in_cells["stress"][:, 2],
    }
    figure = solution.filling.section.figure(panels)
    face = case.geometry.width / 2
    rise = math.tan(math.radians(45 + case.fill.friction_angle / 2))
    reach = min(case.geometry.width, case.geometry.height / rise)
    for axes in figure.axes[:2]:
        axes.plot(face - body.behind, body.heights, color="white", linewidth=2)
        axes.plot([face, face - reach], [0, rise * reach], "--", color="#ff5c5c", linewidth=2)
    caption = (
        f"Computed here, on the centre plane, with the bared face on the right; {last.stage}.{remark} The white line "
        "is the underside of the sliding body, and the dashed one is Mitchell's and Wang's plane, a closed form."
    )
    return [Picture("The sliding body", caption, charts.png(figure))]
