"""A barricade's mesh, materials and contacts."""

import math
from dataclasses import dataclass, replace
from typing import Any, TypedDict

import fem
import meshes
from verification.case.inputs import InputError
from verification.case.units import METRES
from verification.failure.push import Outline
from verification.problems.barricade.case import SHOTCRETE_FRICTION_ANGLE, BarricadeCase, Shotcrete, cell_size

# A surface against a rigid wall, or two surfaces against each other.
type Sides = str | tuple[str, str]
type Contacts = dict[Sides, fem.CoulombInterface]

# Zhai 2021, section 5.4.
_SHOTCRETE = {
    "friction_angle": SHOTCRETE_FRICTION_ANGLE,
    "unit_weight": 21.6,
    "youngs_modulus": 1e7,
    "poisson_ratio": 0.3,
}
# The thesis's bond stiffness is 10 (K + 4G/3) of the waste rock over the thickness of the cells under the roof, a
# 25th of the drift's height. That length is kept on every mesh, so that refining does not change the material.
_THESIS_LAYERS = 25
# The roof gives way as much as a layer of the waste rock would that is this share of its height. Much of a crest never
# touches it, and stiffer springs there would only slow the iterations.
_ROOF_LAYER = 0.1
_ROCK_SUPPORTS = {"rock_top_and_bottom": "xyz", "rock_sides": "y", "rock_ends": "x"}
_ROCK_NODES = 2000
_FLOOR_KEYS = {"friction_angle", "adhesion", "normal_stiffness", "shear_stiffness"}
# Bytes a node of the fields that a push keeps for every step.
_FRAME_BYTES = 15e3
# The least and the greatest size of the other bodies, over the barricade's height.
_LEAST_SHARE = 1e-3
_GREATEST_SHARE = 10.0


class _Grid(TypedDict):
    """The arguments that `meshes.barricade` shares with `meshes.barricade_divisions`."""

    height: float
    width: float
    top_length: float
    size: tuple[float, float, float]
    grading: float
    fewest_along: int


def _grid(case: BarricadeCase) -> _Grid:
    return _Grid(
        height=case.geometry.height,
        width=case.geometry.width,
        top_length=case.geometry.top_length,
        size=cell_size(case),
        grading=case.mesh.grading,
        fewest_along=case.mesh.fewest_along,
    )


def divisions(case: BarricadeCase) -> tuple[int, int, int]:
    """The waste rock's cells along the drift, across its half width and up."""
    return meshes.barricade_divisions(**_grid(case))


def check_size(case: BarricadeCase, memory: float) -> None:
    """Refuse a mesh that cannot be built, or would not fit in `memory` bytes, without building it."""
    least = case.geometry.height * _LEAST_SHARE
    most = case.geometry.height * _GREATEST_SHARE
    for key in ("shotcrete.height", "shotcrete.top_length", "rock.wall_thickness", "rock.floor_thickness"):
        length = case.get(key)
        if length is not None and not least * (1 - 1e-9) <= length <= most:
            raise InputError(
                f"{key} = {length:g}: cannot be meshed beside this barricade; give {least:.3g} to {METRES.show(most)}"
            )
    along, across, layers = divisions(case)
    through_shotcrete = max(case.shotcrete.top_length / cell_size(case)[0], 4.0) if case.shotcrete else 0.0
    nodes = (along + through_shotcrete + 1.0) * (across + 1) * (layers + 1)
    if case.rock:
        nodes += _ROCK_NODES
    needed = fem.memory_needed(nodes, iterative=True) + _FRAME_BYTES * nodes
    if needed > memory:
        cells = (along + through_shotcrete) * across * layers
        raise InputError(
            f"mesh.size = {list(cell_size(case))}: too large a mesh for this machine. Its "
            f"{cells:.3g} cells need about {needed / 1e9:.3g} GB of memory, and there are "
            f"{memory / 1e9:.3g} GB; make the cells larger"
        )


def build_mesh(case: BarricadeCase) -> meshes.Mesh:
    """Half of the barricade, with its shotcrete and its rock if it has them."""
    height = case.geometry.height
    layer = case.shotcrete
    rock = case.rock
    return meshes.barricade(
        **_grid(case),
        upstream_angle=case.geometry.upstream_angle,
        downstream_angle=case.geometry.downstream_angle,
        shotcrete=(layer.height, layer.top_length) if layer else None,
        rock=(rock.wall_thickness or height / 5, rock.floor_thickness or height / 10) if rock else None,
        fan_length=height,
    )


def band_outlet(case: BarricadeCase) -> str:
    """The surface that a band of shear must reach. One that ends against the shotcrete does not pass through."""
    return "downstream_bare" if case.shotcrete else "downstream"


def shotcrete_material(layer: Shotcrete) -> fem.MohrCoulomb:
    """The shotcrete, with the thesis's constants for those that the case leaves out."""
    constants: dict[str, Any] = _SHOTCRETE | layer.model_dump(include=set(_SHOTCRETE), exclude_none=True)
    unconfined = 2 * layer.cohesion * math.tan(math.radians(45 + constants["friction_angle"] / 2))
    tension = unconfined / 10 if layer.tensile_strength is None else layer.tensile_strength
    return fem.MohrCoulomb(**constants, cohesion=layer.cohesion, tensile_strength=tension, thin=True)


def waste_rock(case: BarricadeCase) -> fem.MohrCoulomb:
    """The waste rock, under the case's flow rule."""
    return fem.MohrCoulomb(**case.waste_rock.model_dump(), flow_rule=case.solver.flow_rule)


def _confined_modulus(case: BarricadeCase) -> float:
    """The waste rock's K + 4G/3."""
    return waste_rock(case).constrained_modulus


def bond(case: BarricadeCase, layer: Shotcrete) -> fem.CoulombInterface:
    """The shotcrete's bond to the roof, the wall and the waste rock."""
    default_stiffness = 10 * _confined_modulus(case) * _THESIS_LAYERS / case.geometry.height
    tension = shotcrete_material(layer).tensile_strength if layer.bond_strength is None else layer.bond_strength
    return fem.CoulombInterface(
        friction_angle=case.interface.friction_angle,
        adhesion=layer.adhesion_ratio * layer.cohesion,
        tensile_strength=tension,
        brittle=layer.brittle_bond,
        normal_stiffness=layer.bond_stiffness or default_stiffness,
        shear_stiffness=layer.bond_stiffness or default_stiffness,
    )


@dataclass(frozen=True)
class Bodies:
    """What a barricade is made of, with every strength divided by `weakening`. The mesh is on rank 0 only."""

    case: BarricadeCase
    mesh: meshes.Mesh | None
    weakening: float = 1.0

    def solid(self) -> fem.Solid:
        """The bodies before the waste rock settles, when its crest and its slopes touch nothing."""
        materials, supports, contacts = self.parts()
        return fem.Solid(
            self.mesh, materials=materials, supports=supports, interfaces=contacts, tolerance=self.case.solver.tolerance
        )

    def parts(self) -> tuple[dict[str, fem.MohrCoulomb], dict[str, str], Contacts]:
        """That solid's materials, supports and contacts."""
        case = self.case
        layer = self.case.shotcrete
        materials = {"waste_rock": waste_rock(case)}
        supports = {"symmetry": "y"}
        contacts = self._on_rock(self._friction(), floor="floor", wall="wall")
        if layer:
            materials["shotcrete"] = shotcrete_material(layer)
            supports["shotcrete_symmetry"] = "y"
            edges = bond(case, layer) if layer.edge_friction else replace(bond(case, layer), friction_angle=0.0)
            contacts |= self._on_rock(edges, shotcrete_top="roof", shotcrete_wall="wall")
        if case.rock:
            elastic = case.rock.model_dump(include={"youngs_modulus", "poisson_ratio"})
            materials["rock"] = fem.MohrCoulomb.elastic(**elastic)
            supports |= _ROCK_SUPPORTS
        weakened = {name: material.weakened(self.weakening) for name, material in materials.items()}
        return weakened, supports, contacts

    def placed_later(self) -> Contacts:
        """The contacts that are made once the waste rock has settled."""
        case = self.case
        contacts = self._on_rock(self._roof(), crest="roof") if case.interface.has_roof else {}
        if case.shotcrete:
            contacts["shotcrete_back", "downstream"] = bond(case, case.shotcrete).weakened(self.weakening)
        return contacts

    def outline(self) -> Outline:
        """What a push must know of the barricade. All ranks call it together."""
        case = self.case
        outlet = band_outlet(case)
        has_outlet = fem.world().bcast(self.mesh and outlet in self.mesh.surfaces)
        return Outline(
            size=case.geometry.height,
            length=case.geometry.height,
            band=("upstream", outlet) if has_outlet else None,
            base="floor",
            outlet="downstream",
            gaps=("crest",) if case.interface.roof_gap else (),
        )

    def _friction(self) -> fem.CoulombInterface:
        return fem.CoulombInterface(**self.case.interface.model_dump(include=_FLOOR_KEYS))

    def _roof(self) -> fem.CoulombInterface:
        interface = self.case.interface
        default_stiffness = _confined_modulus(self.case) / (_ROOF_LAYER * self.case.geometry.height)
        return replace(
            self._friction(),
            friction_angle=interface.roof_angle,
            adhesion=interface.roof_adhesion,
            normal_stiffness=interface.normal_stiffness or default_stiffness,
            gap=interface.roof_gap or 0.0,
        )

    def _on_rock(self, law: fem.CoulombInterface, **sides: str) -> Contacts:
        """The contact of each surface with its side of the drift, which is rigid unless the rock is modelled."""
        law = law.weakened(self.weakening)
        return {(surface, f"rock_{side}") if self.case.rock else surface: law for surface, side in sides.items()}
