"""Why some comparisons miss, each as an experiment of `benchmarks/causes.py` or a row beside it shows."""

_CAUSES: dict[tuple[str, ...], str] = {
    ("jaouhar/1", "jaouhar/5"): (
        "The walls. Those that slip carry tan φ, and fill that shears beside bonded ones only sin φ. The bonded rows "
        "pass."
    ),
}


def cause_of(check: str) -> str:
    """That of a check's known miss, if it has one."""
    return next((cause for checks, cause in _CAUSES.items() if check in checks), "")
