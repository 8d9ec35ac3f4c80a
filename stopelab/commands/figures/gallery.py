"""From figures to the solves that they need, and from those solves to files and a summary."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from verification.figures import render, table
from verification.figures.agreement import sentences
from verification.figures.from_answers import bounds_words
from verification.figures.layout import Figure, Paper
from verification.reporting.outcome import Outcome, Picture, Progress, Summary
from verification.solves.programme import SolveProgramme, StoredAnswer

type Chosen = Mapping[str, tuple[Paper, Figure]]
_REDUCED = "Reduced programme: fewer points or coarser cells than with --full."
_METHOD = (
    "Filled markers and maps are computed here, in the place of the papers' FLAC or Plaxis. Lines are closed forms. "
    "Hollow markers are published, and appear only where a paper prints the number: nothing is read off its plots.",
    "The axes follow the papers' captions and text. A solve with no answer is a cross on the axis.",
)


class Gallery(NamedTuple):
    """The outcome, each figure's entry in the summary, and the pictures by their file names."""

    outcome: Outcome
    entries: list[Summary]
    files: dict[str, bytes]


def draw_gallery(chosen: Chosen, solved: Mapping[str, StoredAnswer], progress: Progress, *, full: bool) -> Gallery:
    """Draw some figures from the results of their solves, which `solved` has by key."""
    entries: list[Summary] = []
    files: dict[str, bytes] = {}
    tables = {}
    pictures = []
    for name, (paper, figure) in chosen.items():
        progress(f"drawing {name}")
        programme = SolveProgramme(full=full, known=solved)
        with np.errstate(all="ignore"):
            sheet = figure.compose(programme)
        failures = programme.failures
        heading = f"{paper.citation}, Fig. {figure.number}: {figure.title}"
        caption = sentences(sheet.caption, bounds_words(sheet.panels))
        if failures:
            caption += f" {len(failures)} of its {len(programme.asked)} solves gave no answer."
        if programme.reduced:
            caption += f" {_REDUCED}"
        files |= {f"{name}.{suffix}": content for suffix, content in render.pictures(sheet, heading, caption).items()}
        tables[name] = list(table.rows(sheet))
        pictures.append(Picture(heading, caption, files[f"{name}.png"]))
        entries.append(
            {
                "name": name,
                "paper": paper.name,
                "title": figure.title,
                "caption": caption,
                "reduced": programme.reduced,
                "solves": len(programme.asked),
                "unanswered": failures,
                "files": [f"{name}.{suffix}" for suffix in ("png", "pdf", "csv")],
            }
        )
    warnings = [
        f"{entry['name']} lacks a result: {why}." for entry in entries for why in dict.fromkeys(entry["unanswered"])
    ]
    outcome = Outcome(
        headline=_headline(entries),
        rows=[],
        closed_form={},
        warnings=warnings,
        answered=not warnings,
        method=_METHOD,
        tables=tables,
        draw=lambda: pictures,
    )
    return Gallery(outcome, entries, files)


def _headline(entries: list[Summary]) -> str:
    noun = "figures" if len(entries) > 1 else "figure"
    programmes = ", on reduced programmes" if any(entry["reduced"] for entry in entries) else ""
    return f"Redrew {len(entries)} {noun}{programmes}."
