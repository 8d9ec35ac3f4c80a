"""Each table that the README and the docs have of the suite, and where it goes."""

import re
from collections import Counter
from collections.abc import Callable, Sequence
from functools import partial

from verification.suite import CHECKS
from verification.suite.causes import cause_of

from .markdown import errors, grouped, marked, number, side_by_side, table, value
from .record import RECORD, Row

type Rows = Sequence[Row]

PAGES = (RECORD.parent / "verification.md", RECORD.parents[1] / "README.md")
_BLOCK = re.compile(r"(<!-- suite: ([\w.-]+) -->\n).*?(<!-- end -->)", re.DOTALL)
_ORDER = "Observed order"
_FLAC3D = "FLAC3D, published"
# The README's lines, by the groups of checks that each sums up.
_FAMILIES = {
    "FLAC3D: the top length of a barricade that slides": ("fig-6.3",),
    "FLAC3D: that of one whose top is pushed off, on 12 meshes": ("fig-6.4", "table-f", "dilation"),
    "FLAC3D: the shotcrete needed, at nine floor angles": ("table-5.1",),
    "FLAC3D: the same on 14 meshes, which the thesis finds to a factor of two": ("table-e",),
    "FLAC3D: stress on the side walls": ("side-wall",),
    "FLAC3D and xslope: seepage through a dike": ("dike",),
    "Wang's wedge: the cohesion of 24 exposed blocks": ("wang",),
    "Jaouhar's arc: stresses in six stopes": ("jaouhar",),
    "Nujaim's laboratory barricade that slid": ("nujaim",),
    "Nujaim's with shims, which collapsed": ("nujaim-shims",),
}


def _of(rows: Rows, *groups: str) -> list[Row]:
    return [row for row in rows if row.group in groups]


def _passing(rows: Rows) -> str:
    return marked(f"{sum(row.verdict == 'pass' for row in rows)} of {len(rows)}", *rows)


def _tally(rows: Rows) -> str:
    exact = [row for row in rows if row.nature == "verification"]
    lines = [["Exact solutions", _passing(exact), ""]]
    for name, groups in _FAMILIES.items():
        if family := _of(rows, *groups):
            lines.append([name, _passing(family), errors(*(row for row in family if row.reference))])
    return table(["Set against", "Rows within tolerance", "Difference"], lines)


def _extent(rows: Rows) -> str:
    seconds = {row.check: row.seconds or 0.0 for row in rows}
    lacking = Counter(check.groups[0] for check in CHECKS if check.name not in seconds)
    words = f"Of {len(rows)} rows in {len(seconds)} checks, {sum(row.verdict == 'pass' for row in rows)} pass."
    default = sum(seconds.get(check.name, 0.0) for check in CHECKS if not check.full)
    hours = sum(seconds.values()) / 3600
    words += f" They took {hours:.1f} hours of one core, and the default set {default / 60:.0f} minutes."
    return " ".join(
        [words, *(f"**{count} checks of `{group}` have not been run.**" for group, count in lacking.items())]
    )


def _exact(rows: Rows) -> str:
    lines = []
    for group, members in grouped((row for row in rows if row.nature == "verification"), lambda row: row.group).items():
        orders = [row for row in members if row.quantity.startswith(_ORDER)]
        observed = sorted(row.value or 0.0 for row in orders)
        order = " to ".join(dict.fromkeys(f"{each:.2f}" for each in (*observed[:1], *observed[-1:])))
        first = [f"`{group}`", members[0].source, marked(order, *orders)]
        for quantity, alike in grouped((row for row in members if row not in orders), lambda row: row.quantity).items():
            tolerance = "; ".join(dict.fromkeys(row.tolerance for row in alike))
            lines.append([*first[:2], quantity, errors(*alike), tolerance, first[2]])
            first = ["", "", ""]
    return table(["Check", "Reference", "Quantity", "Error", "Tolerance", _ORDER], lines)


def _listed(groups: Sequence[str], rows: Rows) -> str:
    def line(row: Row) -> list[str]:
        # A row with a reference of zero has nothing to show but its difference.
        reference = f"{number(row.reference)} {row.unit}".strip().replace(" °", "°")
        pair = [reference, value(row)] if row.reference else ["", ""]
        return [f"`{row.check}`", row.quantity, row.source, *pair, errors(row)]

    headings = ["Check", "Quantity", "Source", "Reference", "Computed here", "Difference"]
    return table(headings, map(line, _of(rows, *groups)))


def _table_5_1(rows: Rows) -> str:
    by_input = grouped(_of(rows, "table-5.1"), lambda row: f"{row.quantity} in {row.unit}, at δ")
    return "\n\n".join(
        side_by_side(corner, {f"{row.member.rpartition('-')[2]}°": row for row in alike}, _FLAC3D)
        for corner, alike in by_input.items()
    )


def _meshes(group: str, rows: Rows) -> str:
    def size(row: Row) -> list[float]:
        return [float(side) for side in row.member.split("x")]

    tables = []
    for source, alike in sorted(grouped(_of(rows, group), lambda row: row.source).items()):
        axis = max(range(3), key=lambda axis: len({size(row)[axis] for row in alike}))
        ordered = sorted(alike, key=lambda row: -size(row)[axis])
        columns = {f"{size(row)[axis]:g}{' J' if row.criterion.startswith('the jump') else ''}": row for row in ordered}
        tables.append(
            side_by_side(f"{source.rpartition(', ')[2]}: {('along', 'across', 'up')[axis]}", columns, _FLAC3D)
        )
    return "\n\n".join(tables)


def _crossed(group: str, corner: str, place: Callable[[Row], tuple[str, str]], rows: Rows) -> str:
    """Each row's value and error, in the line and the column that it has its `place` in."""
    cells = {place(row): f"{value(row)} ({errors(row)})" for row in _of(rows, group)}
    lines = dict.fromkeys(line for line, _ in cells)
    columns = dict.fromkeys(column for _, column in cells)
    return table([corner, *columns], ([line, *(cells.get((line, column), "") for column in columns)] for line in lines))


def _wang_place(row: Row) -> tuple[str, str]:
    height, angle = row.member.split("m-")
    return f"φ = {angle}°", f"{height} m"


def _misses(rows: Rows) -> str:
    missed = grouped((row for row in rows if row.verdict != "pass"), lambda row: cause_of(row.check))
    lines = [
        [
            ", ".join(dict.fromkeys(f"`{row.check}`" for row in alike)),
            errors(*alike).strip("*"),
            cause or "Not isolated.",
        ]
        for cause, alike in missed.items()
    ]
    return table(["Checks", "Difference", "Cause"], lines)


_TABLES: dict[str, Callable[[Rows], str]] = {
    "tally": _tally,
    "extent": _extent,
    "exact": _exact,
    "misses": _misses,
    "others": partial(_listed, ("slope", "dike", "side-wall")),
    "laboratory": partial(_listed, ("nujaim", "nujaim-shims")),
    "barricades": partial(_listed, ("fig-6.3", "fig-6.4", "dilation")),
    "drift": partial(_listed, ("drift",)),
    "table-5.1": _table_5_1,
    "table-e": partial(_meshes, "table-e"),
    "table-f": partial(_meshes, "table-f"),
    "wang": partial(_crossed, "wang", "Height", _wang_place),
    "jaouhar": partial(
        _crossed, "jaouhar", "Case", lambda row: (row.quantity.replace(" at 3/4 depth", ""), row.member)
    ),
}


def with_tables(page: str, rows: Rows) -> str:
    """A page with each of its marked blocks written afresh."""
    return _BLOCK.sub(lambda block: f"{block[1]}{_TABLES[block[2]](rows)}\n{block[3]}", page)
