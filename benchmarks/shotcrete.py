"""Print the tables of docs/shotcrete.md: what the bond and the rock change."""

from collections.abc import Mapping

from printing import print_headings, print_row
from timing import EXAMPLES

import stopelab
from verification.reporting.outcome import Summary

ROUGH = {"interface.friction_angle": 25, "shotcrete.cohesion": 200}
BONDS: dict[str, dict[str, float]] = {
    "the default": {},
    "3 times as stiff": {"shotcrete.bond_stiffness": 2e7},
    "a tenth as stiff": {"shotcrete.bond_stiffness": 6.7e5},
    "takes no pull": {"shotcrete.bond_strength": 0},
    "never breaks": {"shotcrete.brittle_bond": False},
}
ROCKS = {"rigid": {}, "30 GPa": {"rock.youngs_modulus": 3e7}, "1 GPa": {"rock.youngs_modulus": 1e6}}


def _solve(example: str, changes: Mapping[str, float]) -> Summary:
    """The `numerical` table of a run to the first criterion, with no friction on any shotcrete's edges."""
    overrides = {"solver.first_criterion_only": True, **changes}
    if example == "shotcrete":
        overrides["shotcrete.edge_friction"] = False
    numerical: Summary = stopelab.run(EXAMPLES / f"{example}.toml", overrides=overrides).summary["numerical"]
    return numerical


def _load_factor(numerical: Summary) -> str:
    if numerical["load_factor"] is None:
        return "undecided"
    return f"{numerical['load_factor']:.2f}, {numerical['mode']}"


def bonds() -> None:
    """The example's load factor with each bond, on its own floor and on a rough one."""
    print_headings("Bond", "δ 16°, 1020 kPa", "δ 25°, 200 kPa")
    for name, bond in BONDS.items():
        print_row(name, _load_factor(_solve("shotcrete", bond)), _load_factor(_solve("shotcrete", bond | ROUGH)))


def rocks() -> None:
    """Each example in rigid rock, and in softer ones."""
    print_headings("Example", "Rock", "Load factor", "Side-wall coefficient", "Crest displacement")
    for example in ("barricade", "barricade_rough", "shotcrete"):
        for name, rock in ROCKS.items():
            numerical = _solve(example, rock)
            coefficient = f"{numerical['sidewall_coefficient']:.3f}"
            displacement = f"{1e3 * numerical['crest_displacement']:.2f} mm"
            print_row(example, name, _load_factor(numerical), coefficient, displacement)


if __name__ == "__main__":
    bonds()
    print()
    rocks()
