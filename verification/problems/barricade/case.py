"""The inputs of a waste rock barricade."""

import math
from collections.abc import Mapping
from typing import Annotated, ClassVar, Self

from pydantic import BeforeValidator, Field, field_validator, model_validator

from verification.case import ranges
from verification.case.cemented import UCS, Cemented
from verification.case.dotted import CaseTables, with_values
from verification.case.inputs import Case, InputError, Section, at_most, choice, quantity
from verification.case.sections import EARLIER_SOLVER, CollapseSolver, Design
from verification.case.units import DEGREES, METRES, RATIO

# Zhai 2021, section 5.4.
SHOTCRETE_FRICTION_ANGLE = 38.0
_METHODS = ("implicit", "dynamic_relaxation")


class Geometry(Section):
    height: float = quantity(ranges.DRIFT_SIZE, "height of the barricade and the drift", gt=0)
    width: float = quantity(ranges.DRIFT_SIZE, "full width of the drift", gt=0)
    top_length: float = quantity(ranges.ALONG_DRIFT, "length of the crest along the drift", gt=0)
    upstream_angle: float = quantity(ranges.SLOPE, "slope that faces the fill, from the horizontal", ge=5, le=90)
    downstream_angle: float = quantity(ranges.SLOPE, "free slope, from the horizontal", ge=5, le=90)

    @property
    def steepest_angle(self) -> float:
        """That of the steeper slope, in degrees."""
        return max(self.upstream_angle, self.downstream_angle)


class Fill(Section):
    height: float | None = quantity(
        ranges.FILL_HEIGHT, "height of the fill above the drift's floor", default=None, gt=0
    )
    unit_weight: float | None = quantity(ranges.FILL_WEIGHT, "unit weight of the fill", default=None, gt=0)
    top_pressure: float | None = quantity(ranges.BARRICADE_PRESSURE, "pressure at the crest", default=None, ge=0)
    base_pressure: float | None = quantity(ranges.BARRICADE_PRESSURE, "pressure at the floor", default=None, gt=0)

    @model_validator(mode="after")
    def _has_one_complete_pair(self) -> Self:
        by_pressure = self.top_pressure is not None or self.base_pressure is not None
        pair = ("top_pressure", "base_pressure") if by_pressure else ("height", "unit_weight")
        for name in pair:
            if getattr(self, name) is None:
                raise InputError(
                    f"fill.{name}: missing; give height and unit_weight, or top_pressure and base_pressure"
                )
        return self


class WasteRock(Section):
    unit_weight: float = quantity(ranges.ROCK_WEIGHT, "unit weight of the waste rock", gt=0)
    youngs_modulus: float = quantity(ranges.WASTE_ROCK_MODULUS, "Young's modulus", gt=0)
    poisson_ratio: float = quantity(ranges.POISSON_RATIO, "Poisson's ratio", ge=0, lt=0.5)
    friction_angle: float = quantity(ranges.WASTE_ROCK_FRICTION, "angle of internal friction", gt=0, le=80)
    cohesion: float = quantity(ranges.WASTE_ROCK_STRENGTH, "cohesion", default=0.0, ge=0)
    dilation_angle: float = quantity(ranges.DILATION, "dilation angle, at most the friction angle", default=0.0, ge=0)
    tensile_strength: float = quantity(ranges.WASTE_ROCK_STRENGTH, "tension cut-off", default=0.0, ge=0)

    @model_validator(mode="after")
    def _dilates_no_more_than_friction_allows(self) -> Self:
        at_most(
            "waste_rock.dilation_angle", self.dilation_angle, "waste_rock.friction_angle", self.friction_angle, DEGREES
        )
        return self


class Interface(Section):
    friction_angle: float = quantity(ranges.FRICTION, "friction angle against the floor and the walls", gt=0, le=80)
    adhesion: float = quantity(ranges.WASTE_ROCK_STRENGTH, "shear strength at zero normal stress", default=0.0, ge=0)
    normal_stiffness: float | None = quantity(
        ranges.CONTACT_STIFFNESS, "contact stiffness in compression", default=None, gt=0
    )
    shear_stiffness: float | None = quantity(ranges.CONTACT_STIFFNESS, "contact stiffness in shear", default=None, gt=0)
    roof_contact: bool = Field(default=False, description="whether the crest is tight to a roof as rough as the floor")
    roof_gap: float | None = quantity(
        ranges.GAP, "from the settled crest up to the roof; else the crest never meets it", default=None, ge=0
    )
    roof_friction_angle: float | None = quantity(
        ranges.FRICTION, "friction angle against the roof; else it is smooth", default=None, ge=0, le=80
    )

    @model_validator(mode="after")
    def _has_one_roof(self) -> Self:
        if self.roof_contact and self.roof_gap:
            raise InputError(
                f"interface.roof_gap = {self.roof_gap:g}: interface.roof_contact = true means a roof with no gap; "
                "leave one of them out"
            )
        if self.roof_friction_angle is not None and not self.has_roof:
            raise InputError(
                "interface.roof_friction_angle: the crest meets no roof; add interface.roof_gap, 0 for a tight one"
            )
        return self

    @property
    def has_roof(self) -> bool:
        """Whether the crest can meet the roof."""
        return self.roof_contact or self.roof_gap is not None

    @property
    def is_tight(self) -> bool:
        """Whether the settled crest touches the roof."""
        return self.has_roof and not self.roof_gap

    @property
    def roof_angle(self) -> float:
        """The friction angle against the roof."""
        if self.roof_friction_angle is not None:
            return self.roof_friction_angle
        return self.friction_angle if self.roof_contact else 0.0

    @property
    def roof_adhesion(self) -> float:
        """The adhesion to the roof, which only one as rough as the floor has."""
        return self.adhesion if self.roof_contact and self.roof_angle else 0.0


class Shotcrete(Cemented):
    height: float = quantity(ranges.DRIFT_SIZE, "depth below the roof at which the shotcrete ends", gt=0)
    top_length: float = quantity(ranges.SHOTCRETE_THICKNESS, "thickness of the shotcrete along the roof", gt=0)
    cohesion: float = quantity(ranges.SHOTCRETE_COHESION, "cohesion of the shotcrete, unless it has a ucs", ge=0)
    ucs: float | None = quantity(ranges.SHOTCRETE_UCS, UCS, default=None, ge=0)
    adhesion_ratio: float = quantity(RATIO, "its adhesion to the rock over its cohesion", default=0.5, ge=0, le=1)
    friction_angle: float | None = quantity(ranges.FRICTION, "its friction angle", default=None, ge=0, le=80)
    unit_weight: float | None = quantity(ranges.SHOTCRETE_WEIGHT, "its unit weight", default=None, gt=0)
    youngs_modulus: float | None = quantity(ranges.SHOTCRETE_MODULUS, "its Young's modulus", default=None, gt=0)
    poisson_ratio: float | None = quantity(ranges.POISSON_RATIO, "its Poisson's ratio", default=None, ge=0, lt=0.5)
    tensile_strength: float | None = quantity(
        ranges.SHOTCRETE_TENSION, "its tension cut-off; else UCS/10", default=None, ge=0
    )
    bond_strength: float | None = quantity(
        ranges.SHOTCRETE_TENSION, "the pull that its bonds take; else its tensile strength", default=None, ge=0
    )
    bond_stiffness: float | None = quantity(
        ranges.CONTACT_STIFFNESS, "stiffness of its bonds, normal and shear", default=None, gt=0
    )
    brittle_bond: bool = Field(default=True, description="whether a bond that is pulled open is lost")
    edge_friction: bool | None = Field(
        default=None, description="whether its edges have friction on the rock; else both are solved"
    )

    @property
    def angle_taken(self) -> float:
        """Its friction angle in degrees, or else the thesis's."""
        return SHOTCRETE_FRICTION_ANGLE if self.friction_angle is None else self.friction_angle


class Rock(Section):
    youngs_modulus: float = quantity(
        ranges.ROCK_MODULUS, "Young's modulus of the rock around the drift", default=3e7, gt=0
    )
    poisson_ratio: float = quantity(ranges.POISSON_RATIO, "its Poisson's ratio", default=0.3, ge=0, lt=0.5)
    wall_thickness: float | None = quantity(
        ranges.ALONG_DRIFT, "of the rock modelled beside the drift", default=None, gt=0
    )
    floor_thickness: float | None = quantity(
        ranges.ALONG_DRIFT, "of the rock modelled below and above it", default=None, gt=0
    )


class MeshSettings(Section):
    size: Annotated[tuple[float, float, float] | None, ranges.CELL_SIZE] = Field(
        default=None, description="cell size at the crest: along the drift, across it, vertical"
    )
    grading: float = quantity(RATIO, "thickness of the lowest layer over that of the top one", default=1.0, ge=1, le=20)
    cells_across: int | None = Field(default=None, ge=2, le=1000, description="cells across the half width")
    fewest_along: int = Field(default=4, ge=1, le=1000, description="fewest cells along the crest")

    @field_validator("size", mode="before")
    @classmethod
    def _three_lengths(cls, written: object) -> tuple[float, ...] | None:
        if written is None:
            return None
        if isinstance(written, str) and written.count(",") == 2:
            written = written.strip("[] ").split(",")
        listed = list(written) if isinstance(written, list | tuple) else [written] * 3
        if len(listed) != 3:
            raise ValueError("must be one length, or three as in [0.4, 0.8, 0.4]")
        sizes = tuple(METRES.read(size) for size in listed)
        if min(sizes) <= 0:
            raise ValueError("must be greater than 0 m")
        return sizes


class Solver(CollapseSolver):
    method: Annotated[str, BeforeValidator(lambda written: choice(written, _METHODS))] | None = Field(
        default=None, description='"implicit", the default; or "dynamic_relaxation", for a second opinion'
    )

    @property
    def relaxes(self) -> bool:
        """Whether the method is FLAC3D's."""
        return self.method == "dynamic_relaxation"

    @property
    def is_quick(self) -> bool:
        """Relaxation is a second opinion, and takes no short cut."""
        return super().is_quick and not self.relaxes


class BarricadeCase(Case):
    """A trapezoidal waste rock barricade that holds back fluid fill."""

    named_in_full: ClassVar[tuple[str, ...]] = ("rock", "shotcrete.tensile_strength")
    before_they_existed: ClassVar[Mapping[str, object]] = EARLIER_SOLVER

    geometry: Geometry
    fill: Fill
    waste_rock: WasteRock
    interface: Interface
    shotcrete: Shotcrete | None = None
    rock: Rock | None = None
    design: Design = Design()
    mesh: MeshSettings = MeshSettings()
    solver: Solver = Solver()

    @model_validator(mode="after")
    def _shotcrete_fits(self) -> Self:
        if self.shotcrete:
            at_most("shotcrete.height", self.shotcrete.height, "geometry.height", self.geometry.height, METRES)
        return self

    def to_mapping(self) -> CaseTables:
        """The case as nested tables, with the cell size that is used even where none was given."""
        return with_values(super().to_mapping(), {"mesh.size": list(cell_size(self))})


def pressures(case: BarricadeCase) -> tuple[float, float]:
    """The fill's pressure, in kPa, at the crest's level and at the floor. The first is negative under a lower fill."""
    fill = case.fill
    if fill.top_pressure is not None and fill.base_pressure is not None:
        return fill.top_pressure, fill.base_pressure
    assert fill.height and fill.unit_weight
    return fill.unit_weight * (fill.height - case.geometry.height), fill.unit_weight * fill.height


def edge_is_free(case: BarricadeCase) -> bool:
    """Whether the fill presses on the crest's edge, and no roof holds that down."""
    top, _ = pressures(case)
    return top > 0 and not case.interface.is_tight


def default_cell_size(geometry: Geometry) -> tuple[float, float, float]:
    """One that is enough for sliding as a block, and shows the crest's edge."""
    return 0.08 * geometry.height, 0.16 * geometry.width, 0.08 * geometry.height


def cell_size(case: BarricadeCase) -> tuple[float, float, float]:
    """The cells' size at the crest, in m: along the drift, across it and up."""
    geometry = case.geometry
    along, across, up = case.mesh.size or default_cell_size(geometry)
    if case.mesh.cells_across:
        across = geometry.width / 2 / case.mesh.cells_across
    return along, across, up


def edge_variants(case: BarricadeCase) -> dict[str, BarricadeCase]:
    """The case with "smooth" and with "rough" edges to its shotcrete; nothing if it has none, or says which."""
    if not case.shotcrete or case.shotcrete.edge_friction is not None:
        return {}
    return {edges: case.changed({"shotcrete.edge_friction": edges == "rough"}) for edges in ("smooth", "rough")}


def slope_safety_factor(case: BarricadeCase) -> float:
    """The safety factor against a shallow slide of a cohesionless slope; infinite with any cohesion."""
    rock = case.waste_rock
    if rock.cohesion:
        return math.inf
    return math.tan(math.radians(rock.friction_angle)) / math.tan(math.radians(case.geometry.steepest_angle))


def too_steep(case: BarricadeCase) -> str | None:
    """Why a slope cannot stand, if statics alone say so. A coarse mesh could hide such a shallow slide."""
    rock = case.waste_rock
    for name in ("upstream_angle", "downstream_angle"):
        angle = getattr(case.geometry, name)
        if rock.cohesion == 0 and angle > rock.friction_angle:
            return (
                f"geometry.{name} is {angle:g}°, steeper than the {rock.friction_angle:g}° friction angle of "
                "waste rock with no cohesion. Flatten the slope."
            )
    return None
