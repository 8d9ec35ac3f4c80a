"""Why some comparisons miss, each as an experiment of `benchmarks/causes.py` or a row beside it shows."""

_BY_THE_BOND = ("cohesion-17", "cohesion-18", "cohesion-21", "length-15", "length-16", "length-18", "length-21")
_CAUSES: dict[tuple[str, ...], str] = {
    tuple(f"table-5.1/{member}" for member in _BY_THE_BOND): (
        "The bond's tensile strength, which the thesis does not state. With none, more is needed than FLAC3D's; with "
        "a case file's, as much or up to 43% less."
    ),
    ("table-f/0.55x0.25x0.2",): (
        "The crest's edge gives way, on cells nearly three times as long as they are high. Held down by a smooth "
        "roof, a top of 0.34 m stands."
    ),
    ("nujaim-shims",): (
        "What held the crest was not measured, and little is needed: it fails at 14.6 kPa under a smooth roof, and at "
        "9.9 kPa with none and a cohesion of 0.1 kPa, as from suction."
    ),
    ("jaouhar/1", "jaouhar/5"): (
        "The walls. Those that slip carry tan φ, and fill that shears beside bonded ones only sin φ. The bonded rows "
        "pass."
    ),
}


def cause_of(check: str) -> str:
    """That of a check's known miss, if it has one."""
    return next((cause for checks, cause in _CAUSES.items() if check in checks), "")
