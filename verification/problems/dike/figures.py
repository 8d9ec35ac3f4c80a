"""The pictures of a dike's report."""

from collections.abc import Mapping

import numpy as np

from meshes import Mesh
from verification.case.sections import run_of
from verification.problems.dike.case import DikeCase
from verification.problems.dike.model import Solution
from verification.reporting.outcome import Picture
from verification.reporting.svg.contours import Triangles
from verification.reporting.svg.marks import Dashes, Pen
from verification.reporting.svg.plot import Plot, parted
from verification.reporting.svg.scales import WETTING, Array, ColourScale

_WATER = "#cfe3f5"
_SURFACE = "#c0392b"
_DRY = "#f3eee3"
_SOURCES = {"computed here": "#1b7f4d", "closed form": "#7b3fa0", "published": "#59636e"}
# A section flatter or narrower than these, as height over length, is drawn out of scale.
_FLATTEST = 0.12
_NARROWEST = 3.0
_BANDS = 10


def pictures(
    case: DikeCase, solution: Solution, closed: Mapping[str, float | None], published: Mapping[str, float]
) -> list[Picture]:
    """The discharges side by side, and the state of the dike. `closed` and `published` are in m³/s, by method."""
    assert solution.mesh
    section = _Section(case, solution, solution.mesh)
    drawn = [*_discharges(solution.discharge, closed, published), section.saturation(), section.heads()]
    if case.geometry.abutment_angle < 90:
        drawn.append(section.abutment())
    return [*drawn, section.cells()]


def _discharges(flow: float, closed: Mapping[str, float | None], published: Mapping[str, float]) -> list[Picture]:
    applicable = {name: discharge for name, discharge in closed.items() if discharge}
    groups = [{"Finite elements": flow}, applicable, published]
    if flow <= 0 or not applicable:
        return []
    names = [name for group in groups for name in group]
    largest = max(discharge for group in groups for discharge in group.values())
    plot = Plot(
        "Discharge (m³/s)",
        "",
        x_range=(0, 1.14 * largest),
        y_range=(-0.6, len(names) - 0.4),
        height=25 * len(names),
        downwards=True,
        y_names=dict(enumerate(names)),
    )
    plot.upright(flow, Pen(_SOURCES["computed here"], 1))
    bars = [(source, discharge) for source, group in zip(_SOURCES, groups, strict=True) for discharge in group.values()]
    for row, (source, discharge) in enumerate(bars):
        bar = [(0, row - 0.3), (discharge, row - 0.3), (discharge, row + 0.3), (0, row + 0.3)]
        plot.area([bar], _SOURCES[source], source)
        # Clear of the line.
        is_just_short = flow - 0.12 * largest < discharge < flow
        plot.note((flow if is_just_short else discharge, row), f"{discharge:.3g}")
    cited = " The published values are Table 4.2 of Zhai 2021." if published else ""
    return [Picture("Discharge by each method", f"The line marks the model.{cited}", plot.svg())]


class _Section:
    """Draws fields on a face of the mesh, seen from the side, between the two waters."""

    def __init__(self, case: DikeCase, solution: Solution, mesh: Mesh) -> None:
        self._case = case
        self._solution = solution
        self._mesh = mesh
        self._fields = {name: np.asarray(values, float) for name, values in solution.fields.at_points.items()}
        geometry = case.geometry
        self._length = geometry.length_at(0)
        crest_start = geometry.crest_centre - geometry.top_length / 2
        self._outline = [
            (0, 0),
            (self._length, 0),
            (crest_start + geometry.top_length, geometry.height),
            (crest_start, geometry.height),
        ]
        proportion = float(np.clip(geometry.height / self._length, _FLATTEST, _NARROWEST))
        self._exaggeration = proportion * self._length / geometry.height
        # Just above the free surface, so that its line leaves out the seepage face, where the pressure is zero too.
        self._just_dry = 1e-9 * geometry.height
        self._faces = {name: Triangles(mesh.points[:, ::2], mesh.surfaces[name]) for name in ("symmetry", "abutment")}

    def _canvas(self) -> Plot:
        geometry = self._case.geometry
        water = self._case.water
        length = self._length
        margin = 0.08 * max(length, self._exaggeration * geometry.height)
        plot = Plot(
            "Along the flow (m)",
            "Height (m)",
            x_range=(-margin, length + margin),
            y_range=(0, 1.12 * geometry.height),
            height=450,
            aspect=self._exaggeration,
        )
        for level, toe, inwards, angle in (
            (water.upstream_level, 0.0, 1, geometry.upstream_angle),
            (water.downstream_level, length, -1, geometry.downstream_angle),
        ):
            top = min(level, geometry.height)
            edge = toe - inwards * margin
            plot.area([[(edge, 0), (toe, 0), (toe + inwards * top * run_of(angle), top), (edge, top)]], _WATER)
        return plot

    def _bands(self, plot: Plot, surface: str, values: Array, scale: ColourScale) -> None:
        """Each band is painted over all the lower ones."""
        levels = np.linspace(scale.low, scale.high, _BANDS, endpoint=False)
        lowest, *colours = scale.bands(_BANDS)
        plot.area([self._outline], lowest)
        for level, colour in zip(levels[1:], colours, strict=True):
            plot.area(self._faces[surface].outlines(values, level), colour)
        plot.scale = scale
        plot.bands = _BANDS

    def _outlines(self, plot: Plot) -> None:
        """Of the dike, its core, and the roof over it."""
        geometry = self._case.geometry
        plot.line([*self._outline, self._outline[0]], Pen(width=1.2))
        if "core" in self._mesh.regions:
            # From its cells, since the case's outline may reach beyond the dike. A wedge lists two triangles.
            wedges = self._mesh.cells[self._mesh.regions["core"]].reshape(-1, 3)
            on_centre_plane = np.isin(wedges, self._mesh.surfaces["symmetry"]).all(axis=1)
            core = Triangles(self._mesh.points[:, ::2], wedges[on_centre_plane])
            plot.line(
                parted(core.outlines(np.ones(len(self._mesh.points)), 0)), Pen(width=1.2, dashes="dashed"), "core"
            )
        if self._case.submerged:
            plot.level(geometry.height, Pen("#59636e", 3), f"roof; head {self._case.water.upstream_level:g} m upstream")

    def _free_surface(self, plot: Plot, surface: str, label: str, dashes: Dashes = "solid") -> None:
        lines = self._faces[surface].contours(self._fields["free_surface"], -self._just_dry)
        if lines:
            plot.line(parted(lines), Pen(_SURFACE, 2.2, dashes), label)

    def _finish(self, plot: Plot, title: str, caption: str) -> Picture:
        scale = (
            ""
            if abs(self._exaggeration - 1) < 1e-9
            else f" Heights are drawn {self._exaggeration:.2g} times their true scale."
        )
        return Picture(title, f"{caption}{scale} Computed here.", plot.svg())

    def saturation(self) -> Picture:
        plot = self._canvas()
        self._bands(plot, "symmetry", self._fields["saturation"], ColourScale("Effective saturation", 0, 1, WETTING))
        self._outlines(plot)
        self._free_surface(plot, "symmetry", "free surface")
        exit_height = self._solution.exit_height
        x = self._length - exit_height * run_of(self._case.geometry.downstream_angle)
        plot.line((x, exit_height), Pen(_SURFACE, width=0, marker="circle"), f"exit, {exit_height:.3g} m")
        return self._finish(plot, "Saturation and free surface", "On the centre plane.")

    def _heads_on(self, surface: str) -> Plot:
        plot = self._canvas()
        water = self._case.water
        fall = max(water.upstream_level - water.downstream_level, 1e-6 * self._case.geometry.height)
        scale = ColourScale("Total head (m)", water.downstream_level, water.downstream_level + fall)
        self._bands(plot, surface, self._fields["total_head"], scale)
        plot.area(self._faces[surface].outlines(-self._fields["free_surface"], self._just_dry), _DRY)
        self._outlines(plot)
        return plot

    def heads(self) -> Picture:
        plot = self._heads_on("symmetry")
        self._free_surface(plot, "symmetry", "free surface")
        caption = "On the centre plane, under the free surface. Each band is a tenth of the fall."
        return self._finish(plot, "Total head", caption)

    def abutment(self) -> Picture:
        plot = self._heads_on("abutment")
        self._free_surface(plot, "abutment", "free surface on the abutment")
        self._free_surface(plot, "symmetry", "on the centre plane", "dashed")
        return self._finish(plot, "Total head on the abutment", "Seen from the centre plane.")

    def cells(self) -> Picture:
        plot = self._canvas()
        plot.line(self._faces["symmetry"].edges(), Pen("#59636e", 0.3))
        self._outlines(plot)
        caption = f"The centre plane of {len(self._mesh.cells):,} wedges, which fill half of the dike."
        return self._finish(plot, "Mesh", caption)
