"""A stope's model in a mesh study or a sweep."""

from collections.abc import Callable, Mapping
from functools import reduce
from typing import Any

from verification.case.inputs import Case
from verification.case.units import METRES, Unit
from verification.reporting.outcome import Chart
from verification.studies.refinement import Followed, Level, Refinement


def scaling(shape: Callable[[Any], Any]) -> Callable[[Case, float], Level]:
    """A kind's `Refinement.level`, from the function that gives its checked `Shape`."""

    def level(case: Case, scale: float) -> Level:
        scaled = case.changed({"mesh.size": scale * shape(case).size})
        size = shape(scaled).size
        return Level(scaled, size, f"cells of {METRES.show(size)}")

    return level


def following(shape: Callable[[Any], Any], key: str, name: str, unit: Unit) -> Refinement[Any]:
    """Follow a dotted key that the model's summary and the closed forms' both have."""

    def read(_: Case, summary: Mapping[str, Any]) -> Followed:
        found, closed = (
            reduce(lambda table, part: table and table[part], key.split("."), summary[name])
            for name in ("numerical", "closed_form")
        )
        return Followed(f"numerical.{key}", name, unit, found, closed)

    return Refinement(scaling(shape), read)


def led_by(key: str, closed: Chart) -> Callable[[Any, str], Chart]:
    """The closed forms' chart, with a `numerical` key first in a sweep that solves."""
    solved = Chart(closed.label, {"Computed here": f"numerical.{key}", **closed.lines})
    return lambda _, command: closed if command == "calc" else solved
