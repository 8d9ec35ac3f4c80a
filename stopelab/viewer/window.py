"""The 3D window: the sliders and the keys that change a scene."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import NamedTuple

import pyvista

from stopelab.viewer.scene import CUT_AXES, Scene


class _Slider(NamedTuple):
    title: str
    on_change: Callable[[float], None]
    span: tuple[float, float]
    value: float
    number_format: str


def open_window(scene: Scene) -> None:
    """Show a scene with its controls, until the user closes it."""
    plotter = scene.plotter(off_screen=False)
    add_controls(scene, plotter)
    plotter.show()


def add_controls(scene: Scene, plotter: pyvista.Plotter) -> dict[str, object]:
    """Wire sliders and keys to a scene, and return VTK's sliders by title."""

    def change(choice: str, value: object) -> None:
        if value != getattr(scene, choice):
            setattr(scene, choice, value)
            scene.draw(plotter)

    def cycle(choice: str, options: Sequence[object], by: int) -> None:
        index = options.index(getattr(scene, choice))
        change(choice, options[(index + by) % len(options)])

    widgets = {}
    for index, slider in enumerate(_sliders(scene, change)):
        left = 0.04 + 0.32 * index
        widgets[slider.title] = plotter.add_slider_widget(
            slider.on_change,
            slider.span,
            value=slider.value,
            title=slider.title,
            fmt=slider.number_format,
            pointa=(left, 0.87),
            pointb=(left + 0.27, 0.87),
            title_height=0.022,
            slider_width=0.02,
            tube_width=0.004,
        )
    actions = {
        "n": partial(cycle, "field", list(scene.labels), 1),
        "b": partial(cycle, "field", list(scene.labels), -1),
        "x": partial(cycle, "cut_axis", CUT_AXES, 1),
    }
    for key, action in actions.items():
        plotter.clear_events_for_key(key)
        plotter.add_key_event(key, action)
    plotter.add_text("n, b: next, previous field    x: cut axis    q: quit", position="upper_right", font_size=9)
    return widgets


def _sliders(scene: Scene, change: Callable[[str, object], None]) -> list[_Slider]:
    """One for each choice that has more than one value."""
    sliders = []
    last_step = len(scene.steps) - 1
    if last_step > 0:
        sliders.append(_Slider("step", lambda value: change("step", round(value)), (0, last_step), scene.step, "%.0f"))
    if scene.moves:
        most_warp = 3 * max(scene.warp, scene.visible_warp)
        sliders.append(_Slider("warp", partial(change, "warp"), (0, most_warp), scene.warp, "%.0f"))
    sliders.append(_Slider("cut position", partial(change, "cut_position"), (0.01, 0.99), scene.cut_position, "%.2f"))
    return sliders
