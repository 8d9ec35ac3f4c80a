"""The pictures of a dike's report."""

from collections.abc import Mapping

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import Polygon
from matplotlib.tri import Triangulation

from meshes import Mesh
from verification.case.sections import run_of
from verification.problems.dike.case import DikeCase
from verification.problems.dike.model import Solution
from verification.reporting import charts
from verification.reporting.outcome import Picture

_WATER = "#cfe3f5"
_SURFACE = "#c0392b"
_DRY = "#f3eee3"
_SOURCES = {"computed here": "#1b7f4d", "closed form": "#7b3fa0", "published": "#59636e"}
# A section flatter or narrower than these, as height over length, is drawn out of scale.
_FLATTEST = 0.12
_NARROWEST = 3.0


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
    figure, axes = charts.canvas(height=1.0 + 0.26 * len(names))
    first = 0
    for (source, colour), group in zip(_SOURCES.items(), groups, strict=True):
        if group:
            bars = axes.barh(first + np.arange(len(group)), list(group.values()), 0.6, color=colour, label=source)
            axes.bar_label(bars, fmt="%.3g", padding=3, fontsize=8, bbox={"color": "white", "pad": 0.5})
        first += len(group)
    axes.axvline(flow, color=_SOURCES["computed here"], linewidth=0.8)
    axes.set_yticks(range(len(names)), names)
    axes.set_xlabel("Discharge (m³/s)")
    axes.margins(x=0.12, y=0.02)
    axes.invert_yaxis()
    cited = " The published values are Table 4.2 of Zhai 2021." if published else ""
    return [Picture("Discharge by each method", f"The line marks the model.{cited}", charts.finish(figure, axes))]


class _Section:
    """Draws fields on a face of the mesh, seen from the side, between the two waters."""

    def __init__(self, case: DikeCase, solution: Solution, mesh: Mesh) -> None:
        self._case = case
        self._solution = solution
        self._mesh = mesh
        self._fields = solution.fields.at_points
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

    def _face(self, surface: str = "symmetry") -> Triangulation:
        return Triangulation(self._mesh.points[:, 0], self._mesh.points[:, 2], self._mesh.surfaces[surface])

    def _canvas(self) -> tuple[Figure, Axes]:
        geometry = self._case.geometry
        water = self._case.water
        length = self._length
        figure, axes = charts.canvas(height=min(7.6 * self._exaggeration * geometry.height / length, 4.5) + 1.9)
        margin = 0.08 * max(length, self._exaggeration * geometry.height)
        for level, toe, inwards, angle in (
            (water.upstream_level, 0.0, 1, geometry.upstream_angle),
            (water.downstream_level, length, -1, geometry.downstream_angle),
        ):
            top = min(level, geometry.height)
            edge = toe - inwards * margin
            axes.fill([edge, toe, toe + inwards * top * run_of(angle), edge], [0, 0, top, top], color=_WATER, lw=0)
        if self._case.submerged:
            axes.axhline(geometry.height, color="#59636e", linewidth=2.5)
            axes.annotate(
                f" roof; head {water.upstream_level:g} m upstream", (-margin, 1.02 * geometry.height), fontsize=9
            )
        body = axes.add_patch(Polygon(self._outline, fill=False, edgecolor="black", linewidth=0.9, zorder=4))
        if corners := self._case.core_outline():
            core = Polygon(
                corners, fill=False, edgecolor="black", linewidth=0.9, linestyle="--", zorder=4, label="core"
            )
            axes.add_patch(core).set_clip_path(body)
        axes.set(xlim=(-margin, length + margin), ylim=(0, 1.12 * geometry.height), aspect=self._exaggeration)
        axes.set(xlabel="Along the flow (m)", ylabel="Height (m)")
        axes.spines[["top", "right"]].set_visible(False)
        return figure, axes

    def _free_surface(self, axes: Axes, surface: str, label: str, dashes: str = "-") -> None:
        face = self._face(surface)
        depth = self._fields["free_surface"]
        if depth[face.triangles].min() < 0 < depth[face.triangles].max():
            # Just under zero, so that the line leaves out the seepage face, where the pressure is zero too.
            level = -1e-9 * self._case.geometry.height
            axes.tricontour(face, depth, [level], colors=_SURFACE, linewidths=1.6, linestyles=dashes, zorder=5)
            axes.plot([], [], dashes, color=_SURFACE, label=label)

    def _finish(self, figure: Figure, axes: Axes, title: str, caption: str) -> Picture:
        if axes.get_legend_handles_labels()[0]:
            figure.legend(loc="outside upper right", ncols=4, frameon=False)
        scale = (
            ""
            if abs(self._exaggeration - 1) < 1e-9
            else f" Heights are drawn {self._exaggeration:.2g} times their true scale."
        )
        return Picture(title, f"{caption}{scale} Computed here.", charts.png(figure))

    def saturation(self) -> Picture:
        figure, axes = self._canvas()
        field = axes.tripcolor(
            self._face(), self._fields["saturation"], shading="gouraud", cmap="YlGnBu", clim=(0, 1.3)
        )
        bar = figure.colorbar(field, label="Effective saturation", location="bottom", shrink=0.6, aspect=35)
        bar.ax.set_xlim(0, 1)
        self._free_surface(axes, "symmetry", "free surface")
        exit_height = self._solution.exit_height
        x = self._length - exit_height * run_of(self._case.geometry.downstream_angle)
        axes.plot(x, exit_height, "o", color=_SURFACE, zorder=6, clip_on=False, label=f"exit, {exit_height:.3g} m")
        return self._finish(figure, axes, "Saturation and free surface", "On the centre plane.")

    def _heads_on(self, surface: str) -> tuple[Figure, Axes]:
        figure, axes = self._canvas()
        water = self._case.water
        face = self._face(surface)
        span = max(water.upstream_level - water.downstream_level, 1e-6 * self._case.geometry.height)
        levels = water.downstream_level + span * np.linspace(0, 1, 11)
        heads = self._fields["total_head"].clip(levels[0] + 1e-9 * span, levels[-1] - 1e-9 * span)
        field = axes.tricontourf(face, heads, levels, cmap="viridis")
        figure.colorbar(
            field, label="Total head (m)", location="bottom", shrink=0.8, aspect=45, ticks=levels, format="%.4g"
        )
        depth = self._fields["free_surface"]
        if depth.min() < 0:
            axes.tricontourf(
                face, depth, [2 * depth.min(), max(depth.min() / 2, -1e-9 * span)], colors=[_DRY], zorder=3
            )
        return figure, axes

    def heads(self) -> Picture:
        figure, axes = self._heads_on("symmetry")
        self._free_surface(axes, "symmetry", "free surface")
        caption = "On the centre plane, under the free surface. Each band is a tenth of the fall."
        return self._finish(figure, axes, "Total head", caption)

    def abutment(self) -> Picture:
        figure, axes = self._heads_on("abutment")
        self._free_surface(axes, "abutment", "free surface on the abutment")
        self._free_surface(axes, "symmetry", "on the centre plane", "--")
        return self._finish(figure, axes, "Total head on the abutment", "Seen from the centre plane.")

    def cells(self) -> Picture:
        figure, axes = self._canvas()
        axes.triplot(self._face(), color="#59636e", linewidth=0.2)
        caption = f"The centre plane of {len(self._mesh.cells):,} wedges, which fill half of the dike."
        return self._finish(figure, axes, "Mesh", caption)
