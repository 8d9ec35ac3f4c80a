"""Saved fields in PyVista: one picture, and the controls that change it."""

import warnings
from collections.abc import Mapping, Sequence
from functools import partial
from pathlib import Path
from typing import Any
from xml.etree import ElementTree

import numpy as np
import pyvista

from verification.case.inputs import InputError
from verification.reporting.yield_legend import YIELD_LEGEND, yield_class

_COMPONENTS = {3: ("x", "y", "z"), 6: ("xx", "yy", "zz", "xy", "yz", "xz")}
_UNITS = {
    "displacement": "m",
    "stress": "kPa, compression positive",
    "pore_pressure": "kPa",
    "bishop_pressure": "kPa",
    "contact_pressure": "kPa",
    "contact_slip": "m",
    "contact_opening": "m",
    "pressure_head": "m",
    "total_head": "m",
    "free_surface": "m",
    "darcy_velocity": "m/s",
}
_CUTS = (None, "x", "y", "z")
# The default warp makes the largest displacement this share of the body's diagonal.
_VISIBLE = 0.02


class Scene:
    """What is shown: a field at a step, warped and perhaps cut."""

    def __init__(
        self,
        collection: Path,
        steps: Sequence[Mapping[str, Any]],
        *,
        field: str | None,
        step: int,
        warp: float | None,
        clip: str | None,
    ) -> None:
        self._collection = collection
        self._steps = steps
        self.step = step
        grid, self._labels = self._read()
        self._moves = "displacement" in self._labels
        usual = next((name for name in ("pore_pressure", "displacement") if name in self._labels), "pressure_head")
        self.field = usual if field is None else field
        if self.field not in self._labels:
            raise InputError(f"--field {field}: unknown; choose from {', '.join(self._labels)}")
        self._bounds = np.reshape(grid.bounds, (3, 2))
        largest = float(grid["displacement"].max()) if self._moves else 0.0
        self._visible_warp = float(f"{_VISIBLE * grid.length / largest:.2g}") if largest else 1.0
        self.warp = self._visible_warp if warp is None else warp
        self.axis, self.share = self._parse_cut(clip)

    def _read(self) -> tuple[Any, dict[str, str]]:
        """The step's grid with every component as a scalar of its own, and each scalar's label."""
        try:
            listed = [entry.attrib["file"] for entry in ElementTree.parse(self._collection).iter("DataSet")]
            with warnings.catch_warnings(action="error", category=UserWarning), pyvista.vtk_verbosity("off"):
                grid: Any = pyvista.read(self._collection.parent / listed[self.step])
            rigid = "total_head" in grid.point_data
            grid.point_data["moved"] = np.zeros((grid.n_points, 3)) if rigid else grid.point_data["displacement"]
        except (OSError, LookupError, UserWarning, ElementTree.ParseError):
            raise InputError(
                f"{self._collection}: step {self.step} is missing or damaged; run the case again"
            ) from None
        labels: dict[str, str] = {}
        for data in (grid.point_data, grid.cell_data):
            for name in [name for name in data if name != "moved"]:
                values = np.array(data[name])
                scalars = {name: values} if values.ndim == 1 else {}
                if values.ndim == 2:
                    if values.shape[1] == 3:
                        scalars[name] = np.linalg.norm(values, axis=1)
                    scalars |= {f"{name}_{part}": values[:, i] for i, part in enumerate(_COMPONENTS[values.shape[1]])}
                data.update(scalars)
                labels |= {each: each + (f" ({_UNITS[name]})" if name in _UNITS else "") for each in scalars}
        return grid, labels

    def _parse_cut(self, clip: str | None) -> tuple[str | None, float]:
        if clip is None:
            return None, 0.5
        axis, equals, position = (part.strip() for part in clip.lower().partition("="))
        if axis not in _CUTS:
            raise InputError(f"--clip {clip}: write x, y or z, with a coordinate if you like, as in y=1.2")
        low, high = self._bounds["xyz".index(axis)]
        try:
            share = (float(position) - low) / (high - low) if equals else 0.5
        except ValueError:
            share = np.nan
        if not 0 < share < 1:
            raise InputError(f"--clip {clip}: {axis} must be a number between {low:g} and {high:.4g}")
        return axis, float(share)

    def shape(self) -> Any:
        """The grid as drawn. A cut removes the part nearer the camera."""
        grid, _ = self._read()
        if "placed" in grid.cell_data:
            grid = grid.extract_cells(grid.cell_data["placed"] > 0)
        if self.axis:
            origin = self._bounds[:, 0] + self.share * np.ptp(self._bounds, axis=1)
            grid = grid.clip(normal=self.axis, origin=origin, invert=self.axis != "y", crinkle=True)
        return grid.warp_by_vector("moved", factor=self.warp)

    def draw(self, plotter: Any) -> None:
        """Draw the present choice, in place of the last one."""
        grid = self.shape()
        for title in list(plotter.scalar_bars.keys()):
            plotter.remove_scalar_bar(title)
        bar = {"title": f"{self._labels[self.field]}\n", "position_x": 0.2, "width": 0.6, "fmt": "%.3g"}
        colours: dict[str, Any] = {"scalars": self.field, "cmap": "viridis"}
        if self.field == "yield_state":
            grid[self.field] = yield_class(grid[self.field])
            colours |= {"cmap": list(YIELD_LEGEND.values()), "clim": (-0.5, len(YIELD_LEGEND) - 0.5)}
            colours["annotations"] = dict(enumerate(YIELD_LEGEND))
            bar |= {"title": " ", "n_labels": 0, "position_y": 0.09}
        look = {"show_edges": True, "edge_opacity": 0.35, "ambient": 0.55, "diffuse": 0.55}
        plotter.add_mesh(grid, name="body", reset_camera=False, scalar_bar_args=bar, **colours, **look)
        if not self._moves:
            self._draw_free_surface(plotter, grid)
        plotter.add_text(self._caption(), name="caption", font_size=11)

    def _draw_free_surface(self, plotter: Any, grid: Any) -> None:
        plotter.remove_actor("free surface")
        line = grid.contour([-1e-9 * grid.length], scalars="free_surface").extract_feature_edges(
            feature_edges=False, non_manifold_edges=False, manifold_edges=False
        )
        if line.n_points:
            plotter.add_mesh(line, name="free surface", color="red", line_width=4, reset_camera=False)

    def _caption(self) -> str:
        if not self._moves:
            return "Steady flow; the red line is the free surface"
        state = self._steps[self.step]
        load = state.get("stage") or (
            f"load factor {state['load_factor']:.3f}"
            if self.step and state["load_factor"] is not None
            else "gravity alone"
        )
        caption = f"Step {self.step} of {len(self._steps) - 1}, {load}{'' if state['converged'] else ', NOT CONVERGED'}"
        return f"{caption}; displacements x{self.warp:.3g}"

    def _plotter(self, *, off_screen: bool) -> Any:
        plotter: Any = pyvista.Plotter(off_screen=off_screen, window_size=[1280, 720], title="stopelab")
        self.draw(plotter)
        plotter.add_axes()
        plotter.view_vector((0.25, -1.0, 0.4), viewup=(0, 0, 1))
        wide, _, tall = np.ptp(self._bounds, axis=1)
        if tall > 0.75 * wide:
            # The whole stope, however little of it is filled at this step.
            plotter.reset_camera(bounds=self._bounds.ravel())
            plotter.camera.zoom(0.8)
        else:
            plotter.camera.zoom(1.45 if off_screen else 1.25)
        return plotter

    def save(self, path: Path) -> None:
        """Write the picture to a file."""
        # VTK warns that there is no X server before it turns to EGL.
        with pyvista.vtk_verbosity("error"):
            plotter = self._plotter(off_screen=True)
        try:
            path.parent.mkdir(parents=True, exist_ok=True)
            plotter.screenshot(path)
        except OSError as error:
            raise InputError(f"--screenshot {path}: cannot write there ({error.strerror}); give another path") from None
        finally:
            plotter.close()

    def open_window(self) -> None:
        """Show the picture with sliders for the step, the warp and the cut, and keys for the rest."""
        plotter = self._plotter(off_screen=False)
        self.add_controls(plotter)
        plotter.show()

    def add_controls(self, plotter: Any) -> dict[str, Any]:
        """Wire sliders and keys to this scene, and return the sliders by title."""

        def change(name: str, value: Any) -> None:
            if value != getattr(self, name):
                setattr(self, name, value)
                self.draw(plotter)

        def cycle(name: str, choices: Sequence[Any], by: int) -> None:
            change(name, choices[(choices.index(getattr(self, name)) + by) % len(choices)])

        sliders = (
            ("step", lambda value: change("step", round(value)), (0, max(len(self._steps) - 1, 1)), self.step, "%.0f"),
            ("warp", partial(change, "warp"), (0, 3 * max(self.warp, self._visible_warp)), self.warp, "%.0f"),
            ("cut position", partial(change, "share"), (0.01, 0.99), self.share, "%.2f"),
        )
        widgets = {}
        for place, (title, callback, span, value, digits) in enumerate(sliders if self._moves else sliders[2:]):
            left = 0.04 + 0.32 * place
            widgets[title] = plotter.add_slider_widget(
                callback,
                span,
                value=value,
                title=title,
                fmt=digits,
                pointa=(left, 0.87),
                pointb=(left + 0.27, 0.87),
                title_height=0.022,
                slider_width=0.02,
                tube_width=0.004,
            )
        for key, name, choices, by in (
            ("n", "field", list(self._labels), 1),
            ("b", "field", list(self._labels), -1),
            ("x", "axis", _CUTS, 1),
        ):
            plotter.clear_events_for_key(key)
            plotter.add_key_event(key, partial(cycle, name, choices, by))
        plotter.add_text("n, b: next, previous field    x: cut axis    q: quit", position="upper_right", font_size=9)
        return widgets
