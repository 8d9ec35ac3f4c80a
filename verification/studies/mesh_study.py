"""What one result on several meshes comes to, in words, a table and a picture."""

from collections.abc import Mapping, Sequence
from typing import Any

from verification.case.inputs import Case, keys, unit_of
from verification.case.units import RATIO
from verification.case.vary import in_words
from verification.reporting.outcome import Outcome, Picture, Row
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
    if found := numerical.get("onset"):
        name = f"{in_words(found['key']).capitalize()} at onset"
        unit = unit_of(keys(type(case)).get(found["key"])) or RATIO
        closed = summary["closed_form"]["onset"]
        return Followed("numerical.onset.value", name, unit, found["value"], closed, remark, scatter)
    lacking = numerical["load_factor_is_lower_bound"] or numerical.get("falls_under_own_weight")
    value = None if lacking else numerical["load_factor"]
    return Followed("numerical.load_factor", "Load factor", RATIO, value, None, remark, scatter)


def judge(
    levels: Sequence[Level], summaries: Sequence[Mapping[str, Any]], refinement: Refinement[Any]
) -> tuple[Outcome, Extrapolation, dict[str, Any]]:
    """The study's outcome, its verdict, and the rest of the summary's `converge` table."""
    readings = [refinement.read(level.case, summary) for level, summary in zip(levels, summaries, strict=True)]
    solved = [(level.size, each.value) for level, each in zip(levels, readings, strict=True) if each.value is not None]
    last = readings[-1]
    answered = len(solved) >= 3 and readings[-1].value is not None
    if answered:
        sizes, values = zip(*solved, strict=True)
        found = extrapolate(sizes, values, scatter=max(reading.scatter for reading in readings[-3:]))
    else:
        found = Extrapolation(converged=False, reason="it needs a value on the finest mesh, and on two others")

    table = [
        {
            "mesh": number,
            "cell_size": level.size,
            "cells": summary["mesh"] and summary["mesh"]["cells"],
            "value": reading.value,
            "change": reading.value / before.value - 1 if number > 1 and reading.value and before.value else None,
            "remark": reading.remark if reading.value is not None else summary["headline"],
            "seconds": summary["timings"]["solve"],
        }
        for number, (level, summary, reading, before) in enumerate(
            zip(levels, summaries, readings, [last, *readings], strict=False), start=1
        )
    ]
    rows = [
        Row(f"{last.name} on {level.words}", _value_words(last, line), "computed here")
        for level, line in zip(levels, table, strict=True)
    ]
    if found.order is not None:
        rows.append(Row("Observed order", f"{found.order:.2f}", "computed here"))
    if found.value is not None and found.error_band is not None:
        rows.append(Row("On cells of no size", _with_band(last, found.value, found.error_band), "computed here"))
    if last.closed_form is not None:
        rows.append(Row(last.name, last.show(last.closed_form), "closed form"))
    outcome = Outcome(
        headline=_headline(last, found, [value for _, value in solved], answered=answered),
        answered=answered,
        rows=rows,
        closed_form=summaries[-1]["closed_form"],
        warnings=[*_warnings(readings, table, found), *(f"Finest mesh: {each}" for each in summaries[-1]["warnings"])],
        method=_METHOD,
        tables={"meshes": table},
        draw=lambda: [_picture(last, solved, found)] if solved else [],
    )
    return outcome, found, {"quantity": last.key, "levels": table}


def _value_words(reading: Followed, line: Mapping[str, Any]) -> str:
    if line["value"] is None:
        return "no answer"
    extras = [*([] if line["change"] is None else [f"{line['change']:+.2%}"]), *filter(None, [line["remark"]])]
    return reading.show(line["value"]) + (f" ({', '.join(extras)})" if extras else "")


def _with_band(reading: Followed, value: float, band: float) -> str:
    return f"{reading.show(value)} ± {reading.unit.show(band, 2)}"


def _headline(reading: Followed, found: Extrapolation, values: Sequence[float], *, answered: bool) -> str:
    name = reading.name.lower()
    if not answered:
        return f"No answer on the {name}: {found.reason}."
    if found.value is not None and found.error_band is not None:
        return f"Converged: the {name} tends to {_with_band(reading, found.value, found.error_band)}; {found.reason}."
    ends = f"{reading.show(values[0])} to {reading.show(values[-1])}"
    return f"Not converged: the {name} goes from {ends} as the cells shrink, and {found.reason}."


def _warnings(readings: Sequence[Followed], table: Sequence[Mapping[str, Any]], found: Extrapolation) -> list[str]:
    notes = [f"Mesh {line['mesh']} gave no value. {line['remark']}" for line in table if line["value"] is None]
    if len(kinds := dict.fromkeys(r.remark for r in readings if r.value is not None and r.remark)) > 1:
        notes.append(f"The kind of result changes with the mesh ({', '.join(kinds)}), so its trend may change too.")
    if not found.converged:
        notes.append("No value here is free of the mesh. Quote each with its cell size, and do not extrapolate it.")
    return notes


def _picture(reading: Followed, solved: Sequence[tuple[float, float]], found: Extrapolation) -> Picture:
    from verification.reporting import charts

    figure, axes = charts.canvas()
    axes.plot(*zip(*solved, strict=True), "o-", label="computed here")
    if found.value is not None:
        axes.errorbar(0, found.value, found.error_band, fmt="D", capsize=5, clip_on=False, label="cells of no size")
    if reading.closed_form is not None:
        axes.axhline(reading.closed_form, color="#7b3fa0", linestyle="--", label="closed form")
    axes.set(xlabel="Cell size (m)", ylabel=reading.name + (f" ({reading.unit.symbol})" if reading.unit.symbol else ""))
    axes.set_xlim(left=0)
    caption = "Where cells are not cubes, their size is the geometric mean of the sides that were refined."
    return Picture(f"{reading.name} against cell size", caption, charts.finish(figure, axes))
