"""The fill's skeleton, and its contact with the rock that holds it."""

from dataclasses import replace
from typing import TypedDict

import fem
import meshes
from verification.backfill.shape import Shape
from verification.case.inputs import Section
from verification.case.sections import coefficient

# In kPa. Between rigid walls the stresses do not depend on it; the displacements do.
_USUAL_MODULUS = 3e5
_HIGHEST_POISSON = 0.49
_ROCK_SURFACES = ("floor", "left", "right", "side", "drift_roof", "drift_side", "drift_end")
_MIRROR_PLANES = {"symmetry": "y", "centre": "x"}
# Over the fill's own stiffness across the stope. Stiffer walls solve several times more slowly where they slip or open.
_SHEAR_STIFFNESS = 2.0
_NORMAL_STIFFNESS = 500.0


class EmptyStope(TypedDict):
    """The arguments of a `fem.Solid` whose fill is yet to be placed."""

    supports: dict[str, str]
    interfaces: dict[str | tuple[str, str], fem.CoulombInterface]
    unplaced: list[str]


def skeleton(fill: Section, **changes: float) -> fem.MohrCoulomb:
    """A case's fill. With no Poisson's ratio, it gets the one that gives its earth pressure coefficient at rest."""
    table = fill.model_dump(exclude_none=True)
    constants = {name: value for name, value in table.items() if name in fem.MohrCoulomb.__dataclass_fields__}
    if "poisson_ratio" not in constants:
        at_rest = coefficient(table["earth_pressure_coefficient"], table["friction_angle"])
        constants["poisson_ratio"] = min(at_rest / (1 + at_rest), _HIGHEST_POISSON)
    return fem.MohrCoulomb(**{"youngs_modulus": _USUAL_MODULUS, **constants, **changes})


def describe_skeleton(material: fem.MohrCoulomb) -> str:
    """A sentence with the constants that a case may have left to their defaults."""
    return (
        f"The fill has a Young's modulus of {material.youngs_modulus:.4g} kPa and a Poisson's ratio of "
        f"{material.poisson_ratio:.3g}."
    )


def rock_contact(
    shape: Shape, fill: fem.MohrCoulomb, friction_angle: float | None, adhesion: float = 0.0, tension: float = 0.0
) -> fem.CoulombInterface:
    """The fill's contact with the rock, in degrees and kPa. With no `friction_angle`, it is as rough as the fill."""
    stiffness = fill.constrained_modulus / min(shape.width, shape.length or shape.width)
    return fem.CoulombInterface(
        friction_angle=fill.friction_angle if friction_angle is None else friction_angle,
        adhesion=adhesion,
        tensile_strength=tension,
        shear_stiffness=_SHEAR_STIFFNESS * stiffness,
        normal_stiffness=_NORMAL_STIFFNESS * stiffness,
    )


def bonded(contact: fem.CoulombInterface) -> fem.CoulombInterface:
    """The same contact, but it neither slips nor opens."""
    return replace(contact, adhesion=1e30, tensile_strength=1e30, shear_stiffness=contact.normal_stiffness)


def empty_stope(mesh: meshes.Mesh | None, contact: fem.CoulombInterface, **others: fem.CoulombInterface) -> EmptyStope:
    """A stope's mirror planes, and its `contact` with rigid rock on every surface but the `others`."""
    surfaces = fem.world().bcast(mesh and list(mesh.surfaces))
    return {
        "supports": {name: axes for name, axes in _MIRROR_PLANES.items() if name in surfaces},
        "interfaces": {name: others.get(name, contact) for name in _ROCK_SURFACES if name in surfaces},
        "unplaced": ["fill"],
    }
