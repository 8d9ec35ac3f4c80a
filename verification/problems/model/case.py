"""The inputs of a user's own model, and the checks that need no mesh."""

import difflib
from collections.abc import Collection, Iterable, Mapping, Sequence
from typing import Annotated, ClassVar, Self

from pydantic import BeforeValidator, Field, model_validator

from verification.case.inputs import Case, InputError
from verification.case.sections import EARLIER_SOLVER, Design
from verification.problems.model import tables
from verification.problems.model.key_types import Axes, MonitoredPoint, by_name

_NAMED = BeforeValidator(by_name)
_MOST_LISTED = 60


class ModelCase(Case):
    """Any mesh, with materials, contacts, loads and water by the names of its groups. Stages run in their order."""

    file_keys: ClassVar[tuple[str, ...]] = ("mesh.file",)
    before_they_existed: ClassVar[Mapping[str, object]] = {
        "mesh.tie": False,
        "initial_stress.overburden": "effective",
        **EARLIER_SOLVER,
    }

    mesh: tables.MeshSource
    regions: Annotated[dict[str, tables.RegionChoice], _NAMED] = {}
    surfaces: Annotated[dict[str, tables.SurfaceChoice], _NAMED] = {}
    materials: Annotated[dict[str, tables.Material], _NAMED] = {}
    supports: Annotated[dict[str, Axes], _NAMED] = Field(default={}, description="directions held")
    interfaces: Annotated[dict[str, tables.Interface], _NAMED] = {}
    loads: Annotated[dict[str, tables.Load], _NAMED] = {}
    water: tables.Water | None = None
    initial_stress: tables.InitialStress | None = None
    stages: Annotated[dict[str, tables.Stage], _NAMED] = {}
    monitors: Annotated[dict[str, MonitoredPoint], _NAMED] = Field(default={}, description="a point to follow")
    failure: tables.Failure | None = None
    design: Design = Design()
    solver: tables.Solver = tables.Solver()

    @model_validator(mode="after")
    def _stages_name_what_exists(self) -> Self:
        acting = {*self.supports, *self.first_interfaces}
        for name, stage in self.stages.items():
            key = f"stages.{name}"
            require_names(f"{key}.material", filter(None, [stage.material]), self.materials, "material")
            require_names(f"{key}.load", stage.load, self.loads, "load")
            require_names(f"{key}.unload", stage.unload, self.loads, "load")
            require_names(f"{key}.attach", stage.attach, self.interfaces, "interface")
            require_names(f"{key}.release", stage.release, sorted(acting), "support or interface that still acts")
            acting -= set(stage.release)
            if again := acting & set(stage.attach):
                raise InputError(f"{key}.attach: '{min(again)}' acts already; release it first, or leave it out")
            acting |= set(stage.attach)
            if stage.water and not self.water:
                raise InputError(f"{key}.water: the case has no water; add a [water] table")
        return self

    @model_validator(mode="after")
    def _failure_names_what_exists(self) -> Self:
        if failure := self.failure:
            require_names("failure.load", filter(None, [failure.load]), self.loads, "load")
            require_names("failure.monitor", filter(None, [failure.monitor]), self.monitors, "monitor")
            if any(failure.load in (*stage.load, *stage.unload) for stage in self.stages.values()):
                raise InputError(f"failure.load: '{failure.load}' comes on after the stages; take it out of them")
        return self

    @model_validator(mode="after")
    def _water_can_flow(self) -> Self:
        if self.water and self.water.surfaces:
            for name, material in self.materials.items():
                if material.conductivity is None:
                    raise InputError(f"materials.{name}.conductivity: missing; seepage needs one for every material")
            for name, interface in self.interfaces.items():
                if interface.against:
                    raise InputError(
                        f"interfaces.{name}.against: water cannot seep between separate bodies; mesh them as one, and "
                        "put the interface on the inner surface"
                    )
        return self

    @property
    def raised_load(self) -> str | None:
        """The load that is held back until the stages are done, and then raised."""
        return self.failure.load if self.failure else None

    @property
    def first_interfaces(self) -> list[str]:
        """Those that act from the start: all but the ones that a stage attaches before any releases them."""
        changes = [(stage.release, stage.attach) for stage in self.stages.values()]
        return [name for name in self.interfaces if not _starts_later(name, changes)]

    @property
    def first_loads(self) -> list[str]:
        """Those that act from the start, by the same rule."""
        changes = [(stage.unload, stage.load) for stage in self.stages.values()]
        return [name for name in self.loads if name != self.raised_load and not _starts_later(name, changes)]


def _starts_later(name: str, changes: Sequence[tuple[Collection[str], Collection[str]]]) -> bool:
    """Whether a stage starts something before any ends it, given what each stage ends and then starts."""
    for ended, started in changes:
        if name in ended or name in started:
            return name not in ended
    return False


def require_names(key: str, names: Iterable[str], known: Collection[str], noun: str) -> None:
    """Refuse a name under the input `key` that is not `known`, and list those that are. `noun` says what they name."""
    for name in names:
        if name not in known:
            listed = ", ".join([*known][:_MOST_LISTED])
            if len(known) > _MOST_LISTED:
                listed += f" and {len(known) - _MOST_LISTED} more"
            close = difflib.get_close_matches(name, list(known), n=1)
            hint = f" Did you mean {close[0]}?" if close else ""
            raise InputError(f"{key}: there is no {noun} named '{name}'; there are: {listed or 'none'}.{hint}")
