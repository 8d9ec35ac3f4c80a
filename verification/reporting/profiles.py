"""The picture of a profile."""

import itertools

import numpy as np

from verification.reporting.outcome import Picture, Profile
from verification.reporting.svg.marks import Dashes, Pen
from verification.reporting.svg.plot import Plot
from verification.reporting.svg.scales import LINE_COLOURS

# Dashes keep lines apart where they overlap, and in print.
_DASHES: tuple[Dashes, ...] = ("solid", "dashed", "dash-dot", "dotted")


def of_profile(profile: Profile) -> Picture:
    """Draw each column against the first."""
    upright = profile.direction != "across"
    labels = (profile.value_label, profile.along_label) if upright else (profile.along_label, profile.value_label)
    plot = Plot(*labels, downwards=profile.direction == "down")
    if profile.highest:
        plot.y_range = (0, profile.highest)
    (_, along), *curves = profile.columns.items()
    dashes = itertools.cycle(_DASHES[1:] if profile.computed else _DASHES)
    for (name, column), colour in zip(curves, itertools.cycle(LINE_COLOURS)):
        pen = Pen(colour, 2.8) if name.startswith("computed") else Pen(colour, 2, next(dashes))
        plot.line(np.column_stack((column, along) if upright else (along, column)), pen, name.replace("_", " "))
    source = (
        "Solid lines are computed here, and any broken ones are closed forms." if profile.computed else "Closed forms."
    )
    return Picture(profile.title, f"{profile.caption} {source}".strip(), plot.svg())
