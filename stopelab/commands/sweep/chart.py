"""The design chart of a sweep."""

import itertools
from collections.abc import Mapping, Sequence

import numpy as np
from matplotlib.axes import Axes

from stopelab.commands.sweep.design import Design
from verification.case.units import Unit
from verification.reporting.charts import DASHES, canvas, finish
from verification.reporting.outcome import Chart, Picture

_MOST_LINES = 12
_MOST_MARKERS = 40
_MOST_NAMED_ROWS = 30
# An axis is logarithmic where its ends are this many times apart.
_LOGARITHMIC_SPAN = 100
_CAPTION = "Zero means that none is needed, and a gap that there is no value."

type Units = Mapping[str, Unit | None]
# Designs that make one curve, by the words for the inputs that they share.
type Curves = Mapping[str, Sequence[Design]]


def draw(designs: Sequence[Design], units: Units, chart: Chart) -> Picture:
    """Results against the first input that makes curves; against the row, where the designs are unrelated.

    `units` has the unit of each varied key.
    """
    figure, axes = canvas(height=4.8)
    x_key, curves = _arranged(designs, units)
    y_label = chart.label
    lines = list(chart.lines.items())
    if len(curves) * len(lines) > _MOST_LINES or (len(curves) > 1 and len(lines) > 2):
        lines = lines[:1]
        y_label += f"\n{lines[0][0]}"
    if all(key.startswith("closed_form.") for _, key in lines):
        axes.set_title("Closed forms", loc="left", size="medium", color="grey")

    markers = itertools.cycle("osD^v")
    for shared_inputs, members in curves.items():
        x = [_number(design.setting(x_key)) if x_key else design.row for design in members]
        shows_points = not x_key or len(members) <= _MOST_MARKERS
        for (name, key), dashes in zip(lines, itertools.cycle(DASHES)):
            y = [_number(design.results.get(key)) for design in members]
            marker = next(markers)
            legend = ", ".join(filter(None, [shared_inputs, name])) if len(lines) > 1 else shared_inputs or name
            axes.plot(
                x, y, linestyle=dashes if x_key else "", marker=marker if shows_points else "", ms=4, label=legend
            )

    axes.set(xlabel=_axis_label(x_key, units[x_key]) if x_key else "Row", ylabel=y_label)
    if not x_key and len(designs) <= _MOST_NAMED_ROWS:
        _name_the_rows(axes, designs)
    (left, bottom), (right, top) = axes.dataLim.get_points()
    if x_key and 0 < _LOGARITHMIC_SPAN * left <= right:
        axes.set_xscale("log")
    if 0 < _LOGARITHMIC_SPAN * bottom <= top:
        axes.set_yscale("log")
    return Picture("Design chart", _CAPTION, finish(figure, axes))


def _arranged(designs: Sequence[Design], units: Units) -> tuple[str | None, Curves]:
    """The input to draw against, if any, and the designs of each curve."""
    varying = {key: unit for key, unit in units.items() if len({repr(design.setting(key)) for design in designs}) > 1}
    for key, unit in varying.items():
        curves = _curves(designs, key, varying) if unit else None
        if curves:
            return key, curves
    return None, {"": designs}


def _curves(designs: Sequence[Design], x_key: str, varying: Units) -> Curves | None:
    """The designs grouped by their other inputs and sorted along one, if that gives a few proper curves."""
    if not all(isinstance(design.setting(x_key), int | float) for design in designs):
        return None
    curves: dict[str, list[Design]] = {}
    for design in sorted(designs, key=lambda design: _number(design.setting(x_key))):
        others = (f"{key} = {_with_unit(design.setting(key), unit)}" for key, unit in varying.items() if key != x_key)
        curves.setdefault(", ".join(others), []).append(design)
    return curves if len(curves) <= _MOST_LINES and 2 * len(curves) <= len(designs) else None


def _name_the_rows(axes: Axes, designs: Sequence[Design]) -> None:
    names = [design.name[:24] or str(design.row) for design in designs]
    axes.set_xticks([design.row for design in designs], names, rotation=30, ha="right", parse_math=False)


def _axis_label(key: str, unit: Unit | None) -> str:
    return f"{key} ({unit.symbol})" if unit and unit.symbol else key


def _with_unit(value: object, unit: Unit | None) -> str:
    return unit.show(value, 6) if unit and isinstance(value, int | float) else str(value)


def _number(value: object) -> float:
    return float(value) if isinstance(value, int | float) else np.nan
