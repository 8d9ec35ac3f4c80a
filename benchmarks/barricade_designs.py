"""Seeded random barricades over the range that mines use, each with a better twin."""

from typing import Any, NamedTuple

import numpy as np

Tables = dict[str, Any]
_WITH_ROOF = 0.3
_WITH_SHOTCRETE = 0.25


class Design(NamedTuple):
    """A case, and the one change that makes it longer or stronger."""

    tables: Tables
    improvement: dict[str, float]


def design(seed: int, number: int) -> Design:
    """One barricade on the default mesh. It does not depend on how many others are drawn."""
    random = np.random.default_rng([seed, number])

    def between(low: float, high: float) -> float:
        return round(float(random.uniform(low, high)), 2)

    def spread(low: float, high: float) -> float:
        return float(f"{np.exp(random.uniform(np.log(low), np.log(high))):.3g}")

    height = between(3, 7)
    friction = between(34, 45)
    tables: Tables = {
        "format": 1,
        "kind": "barricade",
        "geometry": {
            "height": height,
            "width": between(3, 7),
            "top_length": spread(0.5, 20),
            "upstream_angle": between(friction - 8, friction - 1),
            "downstream_angle": between(friction - 8, friction - 1),
        },
        "fill": {"height": spread(6, 60), "unit_weight": between(17, 22)},
        "waste_rock": {
            "unit_weight": between(17, 22),
            "youngs_modulus": spread(3e4, 2e5),
            "poisson_ratio": between(0.2, 0.35),
            "friction_angle": friction,
        },
        "interface": {"friction_angle": between(15, friction)},
    }
    if random.random() < _WITH_ROOF:
        roofs = [{"roof_gap": 0.0}, {"roof_gap": spread(0.01, 0.3)}, {"roof_contact": True}]
        tables["interface"] |= roofs[random.choice(len(roofs), p=[0.4, 0.4, 0.2])]
    if random.random() < _WITH_SHOTCRETE:
        tables["shotcrete"] = {
            "height": between(0.25 * height, 0.6 * height),
            "top_length": spread(0.1, 0.6),
            "cohesion": spread(150, 3000),
        }
    improvements = _improvements(tables)
    key = list(improvements)[random.integers(len(improvements))]
    return Design(tables, {key: improvements[key]})


def _improvements(tables: Tables) -> dict[str, float]:
    """Each change that keeps the barricade in range."""
    friction = tables["waste_rock"]["friction_angle"]
    floor = tables["interface"]["friction_angle"]
    changes = {
        "geometry.top_length": 1.2 * tables["geometry"]["top_length"],
        "waste_rock.friction_angle": friction + 2,
    }
    if floor + 2 <= friction:
        changes["interface.friction_angle"] = floor + 2
    if "shotcrete" in tables:
        changes["shotcrete.cohesion"] = 1.2 * tables["shotcrete"]["cohesion"]
    return changes
