"""A barricade restated as a case of kind "model", on its exported mesh."""

import math
from dataclasses import asdict

import fem
import meshes
from verification.case.dotted import CaseTables
from verification.case.inputs import CASE_FORMAT, InputError
from verification.problems.barricade import bodies
from verification.problems.barricade.case import BarricadeCase, pressures
from verification.problems.barricade.gauges import slope_runs


def mesh(case: BarricadeCase) -> meshes.Mesh | None:
    """The mesh that `run` solves on; on rank 0."""
    bodies.check_size(case, fem.memory_available(fem.world()))
    return fem.on_root(fem.world(), lambda: bodies.build_mesh(case))


def tables(case: BarricadeCase, built: meshes.Mesh) -> CaseTables:
    """The same bodies, stages, load and criteria. The mesh's table is left to the caller."""
    barricade = bodies.Bodies(case, None)
    height = case.geometry.height
    materials, supports, at_first = barricade.parts()
    later = barricade.placed_later()
    stages = {}
    if later:
        stages["finishing"] = {"attach": [_first_side(sides) for sides in later], "zero_displacements": True}
    if case.shotcrete:
        stages["finishing"]["place"] = ["shotcrete"]
    outlet = bodies.band_outlet(case)
    band = {"band": ["upstream", outlet]} if outlet in built.surfaces else {}
    return {
        "format": CASE_FORMAT,
        "kind": "model",
        "mesh": {},
        "materials": {name: _material(material) for name, material in materials.items()},
        "supports": supports,
        "interfaces": {_first_side(sides): _interface(sides, law) for sides, law in (at_first | later).items()},
        "loads": {"fill": {"surface": "upstream", **_fill(case)}},
        **({"stages": stages} if stages else {}),
        "monitors": {"crest": [slope_runs(case)[0] + case.geometry.top_length / 2, 0.0, height]},
        "failure": {"load": "fill", "monitor": "crest", "direction": "x", **band},
        "design": case.design.model_dump(),
        "solver": case.solver.model_dump(exclude_none=True, exclude={"method"}),
    }


def _first_side(sides: bodies.Sides) -> str:
    return sides if isinstance(sides, str) else sides[0]


def _material(material: fem.MohrCoulomb) -> CaseTables:
    # A model has one flow rule, among its solver's keys.
    constants = {name: value for name, value in asdict(material).items() if name != "flow_rule"}
    if math.isinf(material.cohesion):
        elastic = {name: constants[name] for name in ("unit_weight", "youngs_modulus", "poisson_ratio")}
        return elastic | {"elastic": True}
    return constants


def _interface(sides: bodies.Sides, law: fem.CoulombInterface) -> CaseTables:
    constants = {name: value for name, value in asdict(law).items() if value is not None}
    return constants if isinstance(sides, str) else {"against": sides[1], **constants}


def _fill(case: BarricadeCase) -> CaseTables:
    if case.fill.top_pressure is None:
        return {"level": case.fill.height, "unit_weight": case.fill.unit_weight}
    top, base = pressures(case)
    height = case.geometry.height
    if base < top:
        raise InputError("fill.base_pressure: a model's pressure cannot fall with depth; give at least top_pressure")
    if base == top:
        return {"pressure": top}
    return {"pressure": top, "level": height, "unit_weight": (base - top) / height}
