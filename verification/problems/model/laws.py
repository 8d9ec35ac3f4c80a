"""A case's tables as the solver's materials, interfaces, water conditions and fields of stress."""

from dataclasses import replace

import fem
from fem.materials.mohr_coulomb import FlowRule
from meshes.mesh.topology import Array
from verification.problems.model import tables
from verification.problems.model.description import depths_under

# In kPa.
_UNBREAKABLE = 1e30


def solid_law(material: tables.Material, flow_rule: FlowRule = "non_associated") -> fem.MohrCoulomb:
    """The material's skeleton. A thin one cannot dilate, and so keeps its own `flow_rule`."""
    constants = material.model_dump(include={"youngs_modulus", "poisson_ratio", "unit_weight"})
    if material.elastic:
        return replace(fem.MohrCoulomb.elastic(**constants), thin=material.thin)
    strengths = material.model_dump(include=set(tables.STRENGTH_KEYS), exclude={"ucs"})
    rule = "non_associated" if material.thin else flow_rule
    return fem.MohrCoulomb(**constants, **strengths, thin=material.thin, flow_rule=rule)


def flow_law(material: tables.Material) -> fem.Porous:
    """The material's pores."""
    assert material.conductivity
    if material.alpha and material.n:
        retention = fem.VanGenuchten(alpha=material.alpha, n=material.n)
        return fem.Porous(conductivity=material.conductivity, retention=retention)
    return fem.Porous(conductivity=material.conductivity, retention=fem.SharpFront())


def contact_law(interface: tables.Interface) -> fem.CoulombInterface:
    """The interface, once it acts."""
    return fem.CoulombInterface(**interface.model_dump(exclude={"against"}))


def shut_contact_law(stiffness: float) -> fem.CoulombInterface:
    """An inner interface before it acts, of a `stiffness` in kPa/m. It neither slips nor opens."""
    return fem.CoulombInterface(
        friction_angle=0.0,
        adhesion=_UNBREAKABLE,
        tensile_strength=_UNBREAKABLE,
        normal_stiffness=stiffness,
        shear_stiffness=stiffness,
    )


def water_boundary(
    condition: tables.WaterCondition, datum: float
) -> fem.Head | fem.Reservoir | fem.Flux | fem.SeepageFace:
    """The condition on a mesh whose z counts from `datum`, in m on the user's grid."""
    if condition.head is not None:
        return fem.Head(condition.head - datum)
    if condition.level is not None:
        return fem.Reservoir(condition.level - datum)
    return fem.SeepageFace() if condition.inflow is None else fem.Flux(condition.inflow)


def load_pressure(load: tables.Load, datum: float, points: Array) -> Array:
    """The load's pressure at some points, in kPa."""
    return load.pressure + (load.unit_weight or 0.0) * depths_under(load.level or 0.0, datum, points)
