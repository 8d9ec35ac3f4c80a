"""From figures to the solves that they need, and from those solves to files and a summary."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from verification.figures import render
from verification.figures.sheet import Figure, Paper, Programme
from verification.figures.solves import Found, Solve
from verification.reporting.outcome import Outcome, Picture, Progress

Chosen = Mapping[str, tuple[Paper, Figure]]
_REDUCED = "Reduced programme: fewer points or coarser cells than with --full."
_METHOD = (
    "Filled markers and maps are computed here, in the place of the papers' FLAC or Plaxis. Lines are closed forms. "
    "Hollow markers are published, and appear only where a paper prints the number: nothing is read off its plots.",
    "The axes follow the papers' captions and text. A figure says if a solve gave no answer, and leaves it out.",
)


def solves_of(chosen: Chosen, *, full: bool) -> tuple[dict[str, Solve], dict[str, str]]:
    """Every solve once, by its key; and the first figure that uses each."""
    needed: dict[str, Solve] = {}
    users: dict[str, str] = {}
    for name, (_, figure) in chosen.items():
        with np.errstate(all="ignore"):
            figure.compose(programme := Programme(full=full, known={}))
        needed |= programme.asked
        users = dict.fromkeys(programme.asked, name) | users
    return needed, users


def drawn(
    chosen: Chosen, known: Mapping[str, Found], tell: Progress, *, full: bool
) -> tuple[Outcome, list[dict[str, Any]], dict[str, bytes]]:
    """The outcome, each figure's entry in the summary, and the pictures by their file names."""
    entries: list[dict[str, Any]] = []
    files: dict[str, bytes] = {}
    tables = {}
    pictures = []
    for name, (paper, figure) in chosen.items():
        tell(f"drawing {name}")
        with np.errstate(all="ignore"):
            sheet = figure.compose(programme := Programme(full=full, known=known))
        failures = [str(known[key]["failure"]) for key in programme.asked if "failure" in known[key]]
        lost = [f"{len(failures)} of its {len(programme.asked)} solves gave no answer."] * bool(failures)
        heading = f"{paper.citation}, Fig. {figure.number}: {figure.title}"
        caption = " ".join([sheet.caption, *lost, *[_REDUCED] * programme.reduced])
        files |= {f"{name}.{suffix}": content for suffix, content in render.pictures(sheet, heading, caption).items()}
        tables[name] = list(render.table(sheet))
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
        f"{each['name']} lacks a result: {why}." for each in entries for why in dict.fromkeys(each["unanswered"])
    ]
    count = f"{len(entries)} figure{'s' * (len(entries) > 1)}"
    outcome = Outcome(
        headline=f"Redrew {count}" + (", on reduced programmes." if any(each["reduced"] for each in entries) else "."),
        rows=[],
        closed_form={},
        warnings=warnings,
        answered=not warnings,
        method=_METHOD,
        tables=tables,
        draw=lambda: pictures,
    )
    return outcome, entries, files
