"""From a case to a checked mesh and a plan. This is the meshing: it runs on one rank, and needs no solver."""

from dataclasses import dataclass, replace

import numpy as np

import meshes
from meshes.editing.parting import parted
from meshes.editing.slicing import sliced
from meshes.editing.tetrahedra import linear
from meshes.files.stl import with_volume
from meshes.mesh.checks import cracks, place
from meshes.mesh.measures import located, volumes
from meshes.mesh.topology import Array, Numbers, Sides, area_vectors
from verification.case.inputs import InputError
from verification.problems.model import source, staging
from verification.problems.model.case import ModelCase
from verification.problems.model.groups import Groups, extent
from verification.problems.model.plan import Increment, Monitor, Plan
from verification.problems.model.restraint import require_held

# A shut interface gives way by a hundredth of what a cell beside it does.
_GLUE = 100.0


@dataclass(frozen=True, eq=False)
class Prepared:
    """The meshes of the solid and of any seepage, by parts."""

    plan: Plan
    solid: meshes.Mesh
    water: meshes.Mesh | None


def named_mesh(case: ModelCase, budget: source.Budget) -> tuple[source.Source, Groups]:
    """The mesh, cut at its lifts, and all its groups. Every name that the case uses is checked."""
    found = source.load(case.mesh, budget)
    groups = Groups(found.mesh, found.origin, case)
    _look_up(case, groups)
    mesh = groups.named(only_used=False)
    for stage in (stage for stage in case.stages.values() if stage.lifts > 1 and mesh.cell_type != "hexahedron"):
        straight = linear(mesh)
        cut = sliced(straight, staging.levels(mesh, stage), staging.cells_of(mesh, stage.place))[0]
        if cut is not straight:
            mesh = with_volume(cut, found.volume) if found.volume else cut
    if mesh.points is not found.mesh.points:
        groups = Groups(mesh, found.origin, case.model_copy(update={"regions": {}, "surfaces": {}}))
        _look_up(case, groups)
    return replace(found, mesh=mesh), groups


def _look_up(case: ModelCase, groups: Groups) -> None:
    for name, regions in staging.regions_of(case).items():
        groups.cells(f"materials.{name}" + ".regions" * bool(case.materials[name].regions), regions)
    for name, stage in case.stages.items():
        for key in ("place", "remove", "change"):
            groups.cells(f"stages.{name}.{key}", getattr(stage, key))
    surfaces = {f"supports.{name}": name for name in case.supports}
    surfaces |= {f"interfaces.{name}": name for name in case.interfaces}
    surfaces |= {f"interfaces.{name}.against": each.against for name, each in case.interfaces.items() if each.against}
    surfaces |= {
        f"loads.{name}" + ".surface" * bool(each.surface): each.surface or name for name, each in case.loads.items()
    }
    surfaces |= {f"water.surfaces.{name}": name for name in (case.water.surfaces if case.water else ())}
    for key, name in surfaces.items():
        groups.faces(key, [name])
    groups.faces("failure.band", (case.failure and case.failure.band) or ())


def prepare(case: ModelCase, found: source.Source, groups: Groups) -> Prepared:
    """Work out the stages, open the inner interfaces, find the monitors, and check that the model can be solved."""
    mesh = meshes.quadratic(groups.named(only_used=True))
    origin = found.origin
    try:
        parts, increments = staging.History(case, mesh, origin).parts()
    except staging.BareCellsError as bare:
        holding = [name for name, cells in groups.regions.items() if bare.cells[0] in cells]
        raise InputError(
            f"materials: {len(bare.cells):,} cells have none, among them {bare.where}, which is in: "
            f"{', '.join(holding)}. Add a [materials.NAME] table; the regions are: {', '.join(groups.regions)}"
        ) from None
    mesh = whole = staging.by_parts(mesh, parts)
    facing = _facing(case, groups)
    moduli = np.array(
        [[case.materials[name].youngs_modulus for name in each.materials.values()] for each in increments]
    )
    if inner := {name: far for name, far in facing.items() if far and not case.interfaces[name].against}:
        mesh = parted(mesh, inner, moduli.min(axis=0)[parts])
    glue = {}
    for name in inner:
        if not len(faces := mesh.surfaces[name]):
            raise InputError(f"interfaces.{name}: too small a surface to open; make it larger, or its cells smaller")
        if name not in case.first_interfaces:
            glue[name] = _GLUE * moduli.max() / np.linalg.norm(area_vectors(mesh.points, faces), axis=1).mean() ** 0.5
    require_held(mesh, parts, increments, case.supports, facing, list(glue), origin)
    _require_loads_to_act(case, mesh, parts, increments)
    volume = float(volumes(mesh.points, mesh.cells, mesh.cell_type).sum())
    notes = [*found.notes, *_cracks(mesh, facing, origin), *_shared_faces(case, groups)]
    if found.volume and abs(gap := volume / found.volume - 1) > 1e-3:
        notes.append(f"The cells' volume differs from the STL's by {gap:+.2%}. Make mesh.size smaller.")
    plan = Plan(
        origin=origin,
        lengths=np.ptp(mesh.points, axis=0),
        cell_type=mesh.cell_type,
        cells=len(mesh.cells),
        nodes=len(mesh.points),
        volume=volume,
        increments=increments,
        facing=facing,
        glue=glue,
        monitors={name: _monitor(name, mesh, parts, np.array(at), origin) for name, at in case.monitors.items()},
        lowest={
            name: float(mesh.points[mesh.surfaces[each.surface or name], 2].min()) for name, each in case.loads.items()
        },
        notes=notes,
    )
    return Prepared(plan, mesh, linear(whole) if case.water and case.water.surfaces else None)


def _facing(case: ModelCase, groups: Groups) -> dict[str, str | None]:
    facing: dict[str, str | None] = {}
    for name, interface in case.interfaces.items():
        inner = groups.sides.twin[groups.faces("", filter(None, [name, interface.against]))] >= 0
        if inner.any() and interface.against:
            raise InputError(f"interfaces.{name}.against: these surfaces are inside the mesh; leave `against` out")
        if inner.any() and not inner.all():
            raise InputError(
                f"interfaces.{name}: the surface is partly inside the mesh and partly on its outside. Name each part "
                'in a [surfaces.NAME] table, one of them with without = "outside"'
            )
        # No plain name has a space.
        facing[name] = f"{name} (far side)" if inner.any() else interface.against
    return facing


def _require_loads_to_act(case: ModelCase, mesh: meshes.Mesh, parts: Numbers, increments: list[Increment]) -> None:
    """A load on faces with placed cells on both sides, or on neither, would silently do nothing."""
    sides = Sides(mesh)
    raised = case.raised_load
    for name, load in case.loads.items():
        own = sides.both(sides.find(mesh.surfaces[load.surface or name]))
        bare = False
        for each in increments[-1:] if name == raised else (each for each in increments if name in each.loads):
            placed = np.isin(parts, [int(part) for part in each.placed])
            bare |= (placed[own // sides.each] & ((sides.twin[own] < 0) | ~placed[sides.twin[own] // sides.each])).any()
        if not bare:
            raise InputError(
                f"loads.{name}: its surface is buried, or not in place, whenever the load is on; name a surface on the "
                "outside, or remove what covers it"
            )


def _monitor(name: str, mesh: meshes.Mesh, parts: Numbers, point: Array, origin: Array) -> Monitor:
    cells, weights = located(mesh, point - origin)
    if not len(cells):
        raise InputError(f"monitors.{name}: {place(point)} is outside the mesh; move it. {extent(mesh.points, origin)}")
    return Monitor(cells, [str(part) for part in parts[cells]], mesh.cells[cells], weights)


def _cracks(mesh: meshes.Mesh, facing: dict[str, str | None], origin: Array) -> list[str]:
    sides = Sides(mesh)
    joined = [sides.find(mesh.surfaces[each]) for name, other in facing.items() if other for each in (name, other)]
    outer = sides.nodes[np.setdiff1d(sides.outside, np.concatenate([np.empty(0, np.int64), *joined]))]
    if not len(outer) or not len(found := cracks(mesh.points, outer)):
        return []
    where = place(mesh.points[outer[found[0]]].mean(axis=0) + origin)
    return [
        f"At {where} and on {len(found) - 1:,} more faces, cells touch but share no nodes and have no interface, so "
        "they pass through each other. Merge the nodes, or add an interface."
    ]


def _shared_faces(case: ModelCase, groups: Groups) -> list[str]:
    names = list(case.interfaces)
    return [
        f"The interfaces {first} and {second} share faces, where their strengths add up."
        for number, first in enumerate(names)
        for second in names[number + 1 :]
        if np.isin(groups.surfaces[first], groups.sides.both(groups.surfaces[second])).any()
    ]
