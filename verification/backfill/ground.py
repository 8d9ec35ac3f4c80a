"""The fill's skeleton, and the rock that holds it."""

from dataclasses import replace
from typing import Any

import fem
import meshes
from verification.backfill.shape import Shape
from verification.case.inputs import Section
from verification.case.sections import coefficient

# Between rigid walls the stresses do not depend on it; the displacements do.
USUAL_MODULUS = 3e5
_HIGHEST_POISSON = 0.49
_ROCK = ("floor", "left", "right", "side", "drift_roof", "drift_side", "drift_end")
_MIRRORS = {"symmetry": "y", "centre": "x"}
# Over the fill's own stiffness across the stope. Stiffer walls solve several times more slowly where they slip or open.
_SHEAR = 2.0
_NORMAL = 500.0


def skeleton(fill: Section, **changes: float) -> fem.MohrCoulomb:
    """A case's fill. With no Poisson's ratio, it gets the one that gives its earth pressure coefficient at rest."""
    given = fill.model_dump(exclude_none=True)
    constants = {name: value for name, value in given.items() if name in fem.MohrCoulomb.__dataclass_fields__}
    if "poisson_ratio" not in constants:
        ratio = coefficient(given["earth_pressure_coefficient"], given["friction_angle"])
        constants["poisson_ratio"] = min(ratio / (1 + ratio), _HIGHEST_POISSON)
    return fem.MohrCoulomb(**{"youngs_modulus": USUAL_MODULUS, **constants, **changes})


def skeleton_words(material: fem.MohrCoulomb) -> str:
    """The constants that a case may have left to their defaults."""
    return (
        f"The fill has a Young's modulus of {material.youngs_modulus:.4g} kPa and a Poisson's ratio of "
        f"{material.poisson_ratio:.3g}."
    )


def wall(
    shape: Shape, fill: fem.MohrCoulomb, friction_angle: float | None, adhesion: float = 0.0, tension: float = 0.0
) -> fem.CoulombInterface:
    """The contact with the rock; by default as rough as the fill."""
    across = (fill.bulk_modulus + 4 * fill.shear_modulus / 3) / min(shape.width, shape.length or shape.width)
    return fem.CoulombInterface(
        friction_angle=fill.friction_angle if friction_angle is None else friction_angle,
        adhesion=adhesion,
        tensile_strength=tension,
        shear_stiffness=_SHEAR * across,
        normal_stiffness=_NORMAL * across,
    )


def bonded(contact: fem.CoulombInterface) -> fem.CoulombInterface:
    """The same contact, but it neither slips nor opens."""
    return replace(contact, adhesion=1e30, tensile_strength=1e30, shear_stiffness=contact.normal_stiffness)


def surroundings(
    mesh: meshes.Mesh | None, contact: fem.CoulombInterface, **others: fem.CoulombInterface
) -> dict[str, Any]:
    """The arguments of a solid that is yet to be placed: its mirror planes, and its contacts with rigid rock."""
    names = fem.world().bcast(mesh and list(mesh.surfaces))
    return {
        "supports": {name: axes for name, axes in _MIRRORS.items() if name in names},
        "interfaces": {name: others.get(name, contact) for name in _ROCK if name in names},
        "unplaced": ["fill"],
    }
