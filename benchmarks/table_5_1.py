"""Print Zhai's Table 5.1 beside what is computed here, on the thesis's mesh, for docs/verification.md.

The searches have no friction on the shotcrete's edges, which is the safer case. With it, FLAC3D's value is solved once.
"""

import sys

import stopelab
from verification.suite.shotcrete import LENGTHS, SMOOTH_EDGED, TABLE_5_1

_KEYS = ("shotcrete.cohesion", "shotcrete.top_length")


def _row(angle: int, key: str, published: float) -> str:
    case = SMOOTH_EDGED.changed({"interface.friction_angle": angle, key: published})
    limits = LENGTHS if key == "shotcrete.top_length" else None
    onset = stopelab.onset(case, vary=key, range=limits).summary["numerical"]["onset"]
    rough = stopelab.run(case.changed({"shotcrete.edge_friction": True})).summary["numerical"]
    needed = (
        onset["status"] if onset["value"] is None else f"{onset['value']:.3g} | {onset['value'] / published - 1:+.0%}"
    )
    return f"| {key} | {angle}° | {published:g} | {needed} | {onset['mode']} | {rough['load_factor']:.2f} |"


if __name__ == "__main__":
    print("| input | δ | FLAC3D, published | smooth edges | difference | mode | load factor with rough edges |")
    print("|---|---|---|---|---|---|---|")
    for angle in map(int, sys.argv[1:] or TABLE_5_1):
        for key, published in zip(_KEYS, TABLE_5_1[angle], strict=True):
            print(_row(angle, key, published), flush=True)
