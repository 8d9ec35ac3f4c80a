"""Print the tables of docs/shotcrete.md: what the bond and the rock change."""

from pathlib import Path
from typing import Any

import stopelab

EXAMPLES = Path(__file__).parent.parent / "examples"
ROUGH = {"interface.friction_angle": 25, "shotcrete.cohesion": 200}
BONDS: dict[str, dict[str, Any]] = {
    "the default": {},
    "3 times as stiff": {"shotcrete.bond_stiffness": 2e7},
    "a tenth as stiff": {"shotcrete.bond_stiffness": 6.7e5},
    "takes no pull": {"shotcrete.bond_strength": 0},
    "never breaks": {"shotcrete.brittle_bond": False},
}
ROCKS = {"rigid": {}, "30 GPa": {"rock.youngs_modulus": 3e7}, "1 GPa": {"rock.youngs_modulus": 1e6}}


def _solve(example: str, changes: dict[str, Any]) -> dict[str, Any]:
    overrides = {"solver.first_criterion_only": True, **changes}
    overrides |= {"shotcrete.edge_friction": False} if example == "shotcrete" else {}
    found: dict[str, Any] = stopelab.run(EXAMPLES / f"{example}.toml", overrides=overrides).summary["numerical"]
    return found


def _factor(found: dict[str, Any]) -> str:
    return "undecided" if found["load_factor"] is None else f"{found['load_factor']:.2f}, {found['mode']}"


if __name__ == "__main__":
    print("| Bond | δ 16°, 1020 kPa | δ 25°, 200 kPa |\n|---|---|---|")
    for name, bond in BONDS.items():
        print(f"| {name} |", *(f"{_factor(_solve('shotcrete', bond | case))} |" for case in ({}, ROUGH)), flush=True)
    print("\n| Example | Rock | Load factor | Side-wall coefficient | Crest displacement |\n|---|---|---|---|---|")
    for example in ("barricade", "barricade_rough", "shotcrete"):
        for name, rock in ROCKS.items():
            found = _solve(example, rock)
            results = f"{found['sidewall_coefficient']:.3f} | {1e3 * found['crest_displacement']:.2f} mm"
            print(f"| {example} | {name} | {_factor(found)} | {results} |", flush=True)
