"""Print Zhai's Table 5.1 beside what is computed here, on the thesis's mesh, for docs/verification.md.

The searches have no friction on the shotcrete's edges, which is the safer case. With it, FLAC3D's value is solved once.
"""

import sys

from printing import print_headings, print_row

import stopelab
from verification.suite.shotcrete import LENGTHS, SHOTCRETED, TABLE_5_1

_SMOOTH_EDGED = SHOTCRETED.changed({"shotcrete.edge_friction": False, "solver.bracket": 0.08})
_KEYS = ("shotcrete.cohesion", "shotcrete.top_length")


def _compare(angle: int, key: str, published: float) -> None:
    case = _SMOOTH_EDGED.changed({"interface.friction_angle": angle, key: published})
    limits = LENGTHS if key == "shotcrete.top_length" else None
    onset = stopelab.onset(case, vary=key, range=limits).summary["numerical"]["onset"]
    rough = stopelab.run(case.changed({"shotcrete.edge_friction": True})).summary["numerical"]
    if onset["value"] is None:
        needed = [onset["status"], ""]
    else:
        needed = [f"{onset['value']:.3g}", f"{onset['value'] / published - 1:+.0%}"]
    print_row(key, f"{angle}°", f"{published:g}", *needed, onset["mode"], f"{rough['load_factor']:.2f}")


if __name__ == "__main__":
    print_headings(
        "input", "δ", "FLAC3D, published", "smooth edges", "difference", "mode", "load factor with rough edges"
    )
    for angle in map(int, sys.argv[1:] or TABLE_5_1):
        for key, published in zip(_KEYS, TABLE_5_1[angle], strict=True):
            _compare(angle, key, published)
