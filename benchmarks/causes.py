"""The experiments behind the causes that docs/verification.md gives for the suite's misses.

Each repeats a row that misses with one thing changed. Name some of them to run those alone.
"""

import sys
from collections.abc import Callable, Mapping

from printing import print_headings, print_row

from verification.problems.barricade.case import BarricadeCase
from verification.problems.barricade.onset import TOP_LENGTH
from verification.solves.barricades import Sign, barricade_onset
from verification.suite import laboratory
from verification.suite.shotcrete import AS_PUBLISHED, COHESION, LENGTH, LIMITS, TABLE_5_1
from verification.suite.thesis import BARRICADE

# Table E.4 finds the same shotcrete on these cells, which take a quarter of the time.
_SHOTCRETED = AS_PUBLISHED.changed({"mesh.size": [0.06, 1.0, 0.2]})


def _quietly(text: str, *, finished: bool = False) -> None:
    del text, finished


def _search(
    row: str, change: str, published: float, case: BarricadeCase, key: str, sign: Sign, **options: None
) -> None:
    found: Mapping[str, object] = barricade_onset(case, _quietly, key, LIMITS.get(key), sign, None, **options) or {}
    result = found.get("failure") or f"{found['value']:.3g}, {found['status']}, {found['mode']}"
    print_row(row, change, f"{published:g}", str(result))


def _bond() -> None:
    """Whether the shotcrete's bond takes a pull, which the thesis does not say."""
    bonded = _SHOTCRETED.changed({"shotcrete.bond_strength": None})
    for name, key, angles in (("cohesion", COHESION, (17, 18, 21)), ("length", LENGTH, (15, 16, 18, 21))):
        for angle in angles:
            case = bonded.changed({"interface.friction_angle": angle})
            published = TABLE_5_1[angle][key == LENGTH]
            _search(f"table-5.1/{name}-{angle}", "a bond that takes a pull", published, case, key, "either")


def _edge() -> None:
    """Whether it is the crest's edge that fails on long, flat cells. A tight, smooth roof holds only that down."""
    roofed = {"mesh.size": [0.55, 0.25, 0.2], "interface.roof_gap": 0, "interface.roof_friction_angle": 0}
    _search("table-f/0.55x0.25x0.2", "a tight, smooth roof", 1.1, BARRICADE.changed(roofed), TOP_LENGTH, "jump")


def _strides() -> None:
    """What the long steps do, beside those of a design's push."""
    for row, published, changes in (
        ("table-f/0.1x0.5x0.2", 1.4, {}),
        ("fig-6.4, on those cells", 2.1, {"fill.height": 12, "interface.friction_angle": 35}),
    ):
        case = BARRICADE.changed({"mesh.size": [0.1, 0.5, 0.2], **changes})
        _search(row, "none", published, case, TOP_LENGTH, "either")
        _search(row, "a design's short steps", published, case, TOP_LENGTH, "either", stride=None)


def _shims() -> None:
    """The two things that the thesis names as holding this crest: the roof, and suction in the wet rock."""
    for change, changes in {
        "a smooth roof": {"interface.roof_gap": 1e-5},
        "a free crest, and a cohesion of 0.1 kPa": {"waste_rock.cohesion": 0.1},
        "a free crest, and a cohesion of 0.5 kPa": {"waste_rock.cohesion": 0.5},
    }.items():
        pressure, how = laboratory.toe_pressure(laboratory.WITH_SHIMS | changes, _quietly)
        print_row("nujaim-shims", change, f"{laboratory.COLLAPSED_AT:g}", f"{pressure or float('nan'):.3g}. {how}")


_EXPERIMENTS: dict[str, Callable[[], None]] = {"bond": _bond, "edge": _edge, "strides": _strides, "shims": _shims}

if __name__ == "__main__":
    print_headings("row", "changed", "published", "computed here")
    for experiment in sys.argv[1:] or _EXPERIMENTS:
        _EXPERIMENTS[experiment]()
