"""The design chart of a sweep."""

import itertools
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from stopelab.commands.sweep.design import Design
from verification.case.units import Unit
from verification.reporting.charts import DASHES, canvas, finish
from verification.reporting.outcome import Picture

_MOST_LINES = 12
_MOST_MARKERS = 40
_MOST_NAMED_ROWS = 30


def draw(designs: Sequence[Design], units: Mapping[str, Unit | None], label: str, lines: Mapping[str, str]) -> Picture:
    """Results against the first input that makes curves; against the row, where the designs are unrelated.

    `units` has each varied key, and `lines` each result's summary key by its name.
    """
    figure, axes = canvas(height=4.8)
    varying = [key for key in units if len({repr(design.setting(key)) for design in designs}) > 1]
    along, groups = next(
        ((key, found) for key in varying if units[key] and (found := _curves(designs, key, varying, units))),
        (None, {"": list(designs)}),
    )
    caption = "Zero means that none is needed, and a gap that there is no value."
    if len(groups) * len(lines) > _MOST_LINES or (len(groups) > 1 and len(lines) > 2):
        lines = dict([next(iter(lines.items()))])
        label = f"{label}\n{next(iter(lines))}"
    if all(key.startswith("closed_form.") for key in lines.values()):
        axes.set_title("Closed forms", loc="left", size="medium", color="grey")

    drawn = itertools.product(groups.items(), zip(lines.items(), itertools.cycle(DASHES)))
    for ((group, members), ((name, key), dashes)), marker in zip(drawn, itertools.cycle("osD^v")):
        x = [design.setting(along) if along else design.row for design in members]
        y = [_number(design.results.get(key)) for design in members]
        legend = ", ".join(filter(None, [group, name if len(lines) > 1 or not group else ""]))
        shows_points = not along or len(members) <= _MOST_MARKERS
        axes.plot(x, y, linestyle=dashes if along else "", marker=marker if shows_points else "", ms=4, label=legend)

    unit = units[along] if along else None
    axes.set(xlabel=f"{along} ({unit.symbol})" if unit and unit.symbol else along or "Row", ylabel=label)
    if not along and len(designs) <= _MOST_NAMED_ROWS:
        names = [next(iter(design.labels.values()), "")[:24] or str(design.row) for design in designs]
        axes.set_xticks([design.row for design in designs], names, rotation=30, ha="right", parse_math=False)
    (left, low), (right, high) = axes.dataLim.get_points()
    if along and 0 < 100 * left <= right:
        axes.set_xscale("log")
    if 0 < 100 * low <= high:
        axes.set_yscale("log")
    return Picture("Design chart", caption, finish(figure, axes))


def _curves(
    designs: Sequence[Design], along: str, varying: Sequence[str], units: Mapping[str, Unit | None]
) -> dict[str, list[Design]] | None:
    """The designs grouped by their other inputs and sorted along one, if that gives a few proper curves."""
    if not all(isinstance(design.setting(along), int | float) for design in designs):
        return None
    groups: dict[str, list[Design]] = {}
    for design in sorted(designs, key=lambda design: design.setting(along)):
        others = (f"{key} = {shown(design.setting(key), units[key])}" for key in varying if key != along)
        groups.setdefault(", ".join(others), []).append(design)
    return groups if len(groups) <= _MOST_LINES and 2 * len(groups) <= len(designs) else None


def shown(value: Any, unit: Unit | None) -> str:
    """An input with its unit, if it has one."""
    return unit.show(value, 6) if unit and isinstance(value, int | float) else str(value)


def _number(value: Any) -> float:
    return float(value) if isinstance(value, int | float) else np.nan
