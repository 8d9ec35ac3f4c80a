"""A figure's layout as a table of all that its picture shows."""

import itertools
from collections.abc import Iterator

import numpy as np

from verification.figures.layout import Layout


def rows(layout: Layout) -> Iterator[dict[str, object]]:
    """A row for each point, and for each cell of a map. A point with no answer has no value."""
    empty = dict.fromkeys(("panel", "series", "source", "x_axis", "x", "y_axis", "y", "z", "value", "note"))
    for panel, title in zip(layout.panels, layout.titles, strict=True):
        for series in panel.series:
            name = ", ".join(filter(None, (series.group, series.name)))
            labels = {"series": name, "source": series.source, "x_axis": panel.x_label, "y_axis": panel.y_label}
            for x, y, note in itertools.zip_longest(np.ravel(series.x), np.ravel(series.y), series.notes):
                yield {**empty, **labels, "panel": title, "x": x, "y": y, "note": note}
        for cells in panel.maps:
            values = np.array(list(cells.legend))[cells.values.astype(np.intp)] if cells.legend else cells.values
            labels = {"series": cells.label, "source": "computed here", "x_axis": "x (m)", "y_axis": "y (m)"}
            for (x, y, z), value in zip(np.round(cells.centres, 6), values, strict=True):
                yield {**empty, **labels, "panel": title, "x": x, "y": y, "z": z, "value": value}
