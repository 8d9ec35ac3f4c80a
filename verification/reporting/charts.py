"""The canvas of the pictures that Matplotlib draws. It loads with the first of them."""

from __future__ import annotations

import io
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

# Dashes keep lines apart where they overlap, and in print.
DASHES = ("-", "--", "-.", ":")


def canvas(height: float = 4.2) -> tuple[Figure, Axes]:
    """An empty figure of the report's width, and of a height in inches."""
    from matplotlib.figure import Figure

    figure = Figure(figsize=(9.0, height), layout="constrained")
    return figure, figure.add_subplot()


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
