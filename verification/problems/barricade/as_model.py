"""A barricade restated as a case of kind "model", on its exported mesh."""

import math
from dataclasses import asdict
from typing import Any

import fem
import meshes
from verification.case.inputs import CASE_FORMAT, InputError
from verification.problems.barricade import bodies
from verification.problems.barricade.case import BarricadeCase, pressures
from verification.problems.barricade.gauges import slope_runs


def mesh(case: BarricadeCase) -> meshes.Mesh | None:
    """The mesh that `run` solves on; on rank 0."""
    bodies.check_size(case, fem.memory_available(fem.world()))
    return fem.on_root(fem.world(), lambda: bodies.build_mesh(case))


def tables(case: BarricadeCase, built: meshes.Mesh) -> dict[str, Any]:
    """The same bodies, stages, load and criteria. The mesh's table is left to the caller."""
    made = bodies.Bodies(case, None)
    height = case.geometry.height
    materials, supports, first = made.parts()
    later = made.placed_later()
    stages = {}
    if later:
        stages["finishing"] = {"attach": [_first(sides) for sides in later], "zero_displacements": True}
    if case.shotcrete:
        stages["finishing"]["place"] = ["shotcrete"]
    outlet = "downstream_bare" if case.shotcrete else "downstream"
    band = {"band": ["upstream", outlet]} if outlet in built.surfaces else {}
    return {
        "format": CASE_FORMAT,
        "kind": "model",
        "mesh": {},
        "materials": {name: _material(each) for name, each in materials.items()},
        "supports": supports,
        "interfaces": {_first(sides): _interface(sides, law) for sides, law in (first | later).items()},
        "loads": {"fill": {"surface": "upstream", **_fill(case)}},
        **({"stages": stages} if stages else {}),
        "monitors": {"crest": [slope_runs(case)[0] + case.geometry.top_length / 2, 0.0, height]},
        "failure": {"load": "fill", "monitor": "crest", "direction": "x", **band},
        "design": case.design.model_dump(),
        "solver": case.solver.model_dump(exclude_none=True, exclude={"method"}),
    }


def _first(sides: str | tuple[str, str]) -> str:
    return sides if isinstance(sides, str) else sides[0]


def _material(material: fem.MohrCoulomb) -> dict[str, Any]:
    constants = asdict(material)
    if math.isinf(material.cohesion):
        return {name: constants[name] for name in ("unit_weight", "youngs_modulus", "poisson_ratio")} | {
            "elastic": True
        }
    return constants


def _interface(sides: str | tuple[str, str], law: fem.CoulombInterface) -> dict[str, Any]:
    given = {name: value for name, value in asdict(law).items() if value is not None}
    return given if isinstance(sides, str) else {"against": sides[1], **given}


def _fill(case: BarricadeCase) -> dict[str, Any]:
    if case.fill.top_pressure is None:
        return {"level": case.fill.height, "unit_weight": case.fill.unit_weight}
    (top, base) = pressures(case)
    height = case.geometry.height
    if base < top:
        raise InputError("fill.base_pressure: a model's pressure cannot fall with depth; give at least top_pressure")
    return {"pressure": top} | ({"level": height, "unit_weight": (base - top) / height} if base > top else {})
