"""Markdown tables, printed a row at a time, since a row can take minutes."""


def print_row(*cells: object) -> None:
    """Print one line of a table."""
    print(f"| {' | '.join(map(str, cells))} |", flush=True)


def print_headings(*headings: str) -> None:
    """Start a table."""
    print_row(*headings)
    print(f"|{'---|' * len(headings)}", flush=True)
