"""What one result on several meshes comes to, in words, a table and a picture."""

from collections.abc import Mapping, Sequence
from typing import Any

from verification.case.inputs import Case, keys, unit_of
from verification.case.units import RATIO
from verification.case.vary import in_words
from verification.reporting.outcome import Outcome, Picture, Row, Summary
from verification.studies.extrapolation import LEAST_ORDER, WIDEST_BAND, Extrapolation, extrapolate
from verification.studies.refinement import Followed, Level, Refinement

_METHOD = (
    "The order is the power of the cell size that fits the three finest meshes. The extrapolated value takes that "
    "order, up to 2, to cells of no size (Richardson). The error band is 1.25 times the change still to come (Roache's "
    "grid convergence index), widened for any scatter of the result itself.",
    f"A result has not converged if its changes differ in sign, if its order may be under {LEAST_ORDER:g}, or if its "
    f"band is over {WIDEST_BAND:.0%}. The band is the mesh's share of the error alone: it says nothing of the "
    "inputs, or of what the model leaves out.",
)


def read_collapse(case: Case, summary: Mapping[str, Any], remark: str, scatter: float) -> Followed:
    """The onset of a search, or else the load factor. A lower bound is no value."""
    numerical = summary["numerical"]
    if onset := numerical.get("onset"):
        name = f"{in_words(onset['key']).capitalize()} at onset"
        unit = unit_of(keys(type(case)).get(onset["key"])) or RATIO
        closed = summary["closed_form"]["onset"]
        return Followed("numerical.onset.value", name, unit, onset["value"], closed, remark, scatter)
    lacking = numerical["load_factor_is_lower_bound"] or numerical.get("falls_under_own_weight")
    value = None if lacking else numerical["load_factor"]
    return Followed("numerical.load_factor", "Load factor", RATIO, value, None, remark, scatter)


def judge(
    levels: Sequence[Level], summaries: Sequence[Summary], refinement: Refinement[Case]
) -> tuple[Outcome, Extrapolation, Summary]:
    """The study's outcome, its verdict, and the rest of the summary's `converge` table. The finest mesh is last."""
    readings = [refinement.read(level.case, summary) for level, summary in zip(levels, summaries, strict=True)]
    solved = [
        (level.size, reading.value)
        for level, reading in zip(levels, readings, strict=True)
        if reading.value is not None
    ]
    finest = readings[-1]
    answered = len(solved) >= 3 and finest.value is not None
    if answered:
        sizes, values = zip(*solved, strict=True)
        limit = extrapolate(sizes, values, scatter=max(reading.scatter for reading in readings[-3:]))
    else:
        limit = Extrapolation(converged=False, reason="it needs a value on the finest mesh, and on two others")

    table = _table(levels, summaries, readings)
    of_the_finest = [f"Finest mesh: {warning}" for warning in summaries[-1]["warnings"]]
    outcome = Outcome(
        headline=_headline(finest, limit, [value for _, value in solved], answered=answered),
        answered=answered,
        rows=_rows(finest, levels, table, limit),
        closed_form=summaries[-1]["closed_form"],
        warnings=[*_warnings(readings, table, limit), *of_the_finest],
        method=_METHOD,
        tables={"meshes": table},
        draw=lambda: [_picture(finest, solved, limit)] if solved else [],
    )
    return outcome, limit, {"quantity": finest.key, "levels": table}


def _table(levels: Sequence[Level], summaries: Sequence[Summary], readings: Sequence[Followed]) -> list[Summary]:
    """One line a mesh."""
    table = []
    previous = None
    for number, (level, summary, reading) in enumerate(zip(levels, summaries, readings, strict=True), start=1):
        table.append(
            {
                "mesh": number,
                "cell_size": level.size,
                "cells": summary["mesh"] and summary["mesh"]["cells"],
                "value": reading.value,
                "change": reading.value / previous - 1 if reading.value and previous else None,
                "remark": reading.remark if reading.value is not None else summary["headline"],
                "seconds": summary["timings"]["solve"],
            }
        )
        previous = reading.value
    return table


def _rows(finest: Followed, levels: Sequence[Level], table: Sequence[Summary], limit: Extrapolation) -> list[Row]:
    rows = [
        Row(f"{finest.name} on {level.words}", _value_words(finest, line), "computed here")
        for level, line in zip(levels, table, strict=True)
    ]
    if limit.order is not None:
        rows.append(Row("Observed order", f"{limit.order:.2f}", "computed here"))
    if limit.value is not None and limit.error_band is not None:
        rows.append(Row("On cells of no size", _with_band(finest, limit.value, limit.error_band), "computed here"))
    if finest.closed_form is not None:
        rows.append(Row(finest.name, finest.show(finest.closed_form), "closed form"))
    return rows


def _value_words(reading: Followed, line: Summary) -> str:
    if line["value"] is None:
        return "no answer"
    asides = [] if line["change"] is None else [f"{line['change']:+.2%}"]
    if line["remark"]:
        asides.append(line["remark"])
    return reading.show(line["value"]) + (f" ({', '.join(asides)})" if asides else "")


def _with_band(reading: Followed, value: float, band: float) -> str:
    return f"{reading.show(value)} ± {reading.unit.show(band, 2)}"


def _headline(reading: Followed, limit: Extrapolation, values: Sequence[float], *, answered: bool) -> str:
    name = reading.name.lower()
    if not answered:
        return f"No answer on the {name}: {limit.reason}."
    if limit.value is not None and limit.error_band is not None:
        return f"Converged: the {name} tends to {_with_band(reading, limit.value, limit.error_band)}; {limit.reason}."
    ends = f"{reading.show(values[0])} to {reading.show(values[-1])}"
    return f"Not converged: the {name} goes from {ends} as the cells shrink, and {limit.reason}."


def _warnings(readings: Sequence[Followed], table: Sequence[Summary], limit: Extrapolation) -> list[str]:
    notes = [f"Mesh {line['mesh']} gave no value. {line['remark']}" for line in table if line["value"] is None]
    kinds = dict.fromkeys(reading.remark for reading in readings if reading.value is not None and reading.remark)
    if len(kinds) > 1:
        notes.append(f"The kind of result changes with the mesh ({', '.join(kinds)}), so its trend may change too.")
    if not limit.converged:
        notes.append("No value here is free of the mesh. Quote each with its cell size, and do not extrapolate it.")
    return notes


def _picture(reading: Followed, solved: Sequence[tuple[float, float]], limit: Extrapolation) -> Picture:
    from verification.reporting import charts

    figure, axes = charts.canvas()
    axes.plot(*zip(*solved, strict=True), "o-", label="computed here")
    if limit.value is not None:
        axes.errorbar(0, limit.value, limit.error_band, fmt="D", capsize=5, clip_on=False, label="cells of no size")
    if reading.closed_form is not None:
        axes.axhline(reading.closed_form, color="#7b3fa0", linestyle="--", label="closed form")
    axes.set(xlabel="Cell size (m)", ylabel=reading.unit.axis_label(reading.name))
    axes.set_xlim(left=0)
    caption = "Where cells are not cubes, their size is the geometric mean of the sides that were refined."
    return Picture(f"{reading.name} against cell size", caption, charts.finish(figure, axes))
