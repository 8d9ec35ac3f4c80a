"""Line charts, and the canvas that every picture of a report is drawn on."""

import io
import itertools

from matplotlib.axes import Axes
from matplotlib.figure import Figure

from verification.reporting.outcome import Picture, Profile

# Dashes keep lines apart where they overlap, and in print.
DASHES = ("-", "--", "-.", ":")


def canvas(height: float = 4.2) -> tuple[Figure, Axes]:
    """An empty figure of the report's width, and of a height in inches."""
    figure = Figure(figsize=(9.0, height), layout="constrained")
    return figure, figure.add_subplot()


def load_canvas(label: str) -> tuple[Figure, Axes]:
    """A canvas for load factors, with a line at the full load."""
    figure, axes = canvas()
    axes.axhline(1.0, color="black", linewidth=0.8)
    axes.set_ylabel(label)
    axes.grid(alpha=0.25)
    return figure, axes


def png(figure: Figure) -> bytes:
    """Render a figure."""
    buffer = io.BytesIO()
    figure.savefig(buffer, format="png", dpi=130, bbox_inches="tight")
    return buffer.getvalue()


def finish(figure: Figure, axes: Axes) -> bytes:
    """Add the grid and the legend, and render."""
    axes.grid(alpha=0.3)
    axes.spines[["top", "right"]].set_visible(False)
    if axes.get_legend_handles_labels()[0]:
        axes.legend(loc="upper left", bbox_to_anchor=(1.01, 1), frameon=False)
    return png(figure)


def of_profile(profile: Profile) -> Picture:
    """Draw each column against the first."""
    figure, axes = canvas()
    (_, along), *curves = profile.columns.items()
    upright = profile.direction != "across"
    dashes = itertools.cycle(DASHES[1:] if profile.computed else DASHES)
    for name, column in curves:
        line = (column, along) if upright else (along, column)
        label = name.replace("_", " ")
        if name.startswith("computed"):
            axes.plot(*line, "-", linewidth=2.2, label=label)
        else:
            axes.plot(*line, next(dashes), linewidth=1.5, label=label)
    if upright:
        axes.set(xlabel=profile.value_label, ylabel=profile.along_label)
    else:
        axes.set(xlabel=profile.along_label, ylabel=profile.value_label)
    if profile.highest:
        axes.set_ylim(0, profile.highest)
    if profile.direction == "down":
        axes.invert_yaxis()
    source = (
        "Solid lines are computed here, and any broken ones are closed forms." if profile.computed else "Closed forms."
    )
    return Picture(profile.title, f"{profile.caption} {source}".strip(), finish(figure, axes))
