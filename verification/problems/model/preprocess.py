"""From a case to a checked mesh and its description. It runs on one rank, and needs no solver."""

from dataclasses import dataclass, replace
from itertools import combinations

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
from verification.problems.model import cell_history
from verification.problems.model.case import ModelCase
from verification.problems.model.description import Increment, ModelDescription, Monitor
from verification.problems.model.groups import Groups, extent
from verification.problems.model.mesh_source import LoadedMesh, SizeCheck, load_mesh
from verification.problems.model.restraint import require_held
from verification.problems.model.unused import unused_keys, unused_materials

# A shut interface gives way by a hundredth of what a cell beside it does.
_GLUE = 100.0


@dataclass(frozen=True, eq=False)
class Preprocessed:
    """The meshes of the solid and of any seepage, by parts."""

    description: ModelDescription
    solid_mesh: meshes.Mesh
    seepage_mesh: meshes.Mesh | None


def named_mesh(case: ModelCase, check_size: SizeCheck) -> tuple[LoadedMesh, Groups]:
    """The mesh, cut at its lifts, and all its groups. Every name that the case uses is checked."""
    loaded = load_mesh(case.mesh, check_size)
    groups = Groups(loaded.mesh, loaded.origin, case)
    _look_up_names(case, groups)
    mesh = groups.named(only_used=False)
    for stage in case.stages.values():
        if stage.lifts > 1 and mesh.cell_type != "hexahedron":
            straight = linear(mesh)
            cut = sliced(straight, cell_history.lift_levels(mesh, stage), cell_history.cells_of(mesh, stage.place))[0]
            if cut is not straight:
                mesh = with_volume(cut, loaded.volume) if loaded.volume else cut
    if mesh.points is not loaded.mesh.points:
        # The case's own groups are among the cut mesh's already.
        groups = Groups(mesh, loaded.origin, case.model_copy(update={"regions": {}, "surfaces": {}}))
        _look_up_names(case, groups)
    return replace(loaded, mesh=mesh), groups


def _look_up_names(case: ModelCase, groups: Groups) -> None:
    """Refuse a group that does not exist, and have the others noted as used."""
    for name, regions in cell_history.initial_regions(case).items():
        groups.cells(f"materials.{name}.regions" if case.materials[name].regions else f"materials.{name}", regions)
    for name, stage in case.stages.items():
        for key in ("place", "remove", "change"):
            groups.cells(f"stages.{name}.{key}", getattr(stage, key))
    for name in case.supports:
        groups.faces(f"supports.{name}", [name])
    for name, interface in case.interfaces.items():
        groups.faces(f"interfaces.{name}", [name])
        if interface.against:
            groups.faces(f"interfaces.{name}.against", [interface.against])
    for name, load in case.loads.items():
        groups.faces(f"loads.{name}.surface" if load.surface else f"loads.{name}", [load.surface or name])
    if case.water:
        for name in case.water.surfaces:
            groups.faces(f"water.surfaces.{name}", [name])
    if case.failure and case.failure.band:
        groups.faces("failure.band", case.failure.band)


def preprocess(case: ModelCase, loaded: LoadedMesh, groups: Groups) -> Preprocessed:
    """Work out the stages, open the inner interfaces, find the monitors, and check that the model can be solved."""
    origin = loaded.origin
    named = meshes.quadratic(groups.named(only_used=True))
    try:
        parts, increments = cell_history.CellHistory(case, named, origin).parts()
    except cell_history.BareCellsError as bare:
        holding = [name for name, cells in groups.regions.items() if bare.cells[0] in cells]
        raise InputError(
            f"materials: {len(bare.cells):,} cells have none, among them {bare.where}, which is in: "
            f"{', '.join(holding)}. Add a [materials.NAME] table; the regions are: {', '.join(groups.regions)}"
        ) from None
    unopened = cell_history.by_parts(named, parts)
    facing = _facing(case, groups)
    mesh, glue = _open_interfaces(case, unopened, parts, increments, facing)
    require_held(mesh, parts, increments, case.supports, facing, list(glue), origin)
    _require_loads_to_act(case, mesh, parts, increments)
    volume = float(volumes(mesh.points, mesh.cells, mesh.cell_type).sum())
    warnings = [*unused_keys(case), *unused_materials(case, increments), *loaded.warnings]
    warnings += [*_cracks(mesh, facing, origin), *_shared_faces(case, groups)]
    excess_volume = volume / loaded.volume - 1 if loaded.volume else 0.0
    if abs(excess_volume) > 1e-3:
        warnings.append(f"The cells' volume differs from the STL's by {excess_volume:+.2%}. Make mesh.size smaller.")
    loaded_faces = {name: mesh.surfaces[load.surface or name] for name, load in case.loads.items()}
    description = ModelDescription(
        origin=origin,
        lengths=np.ptp(mesh.points, axis=0),
        cell_type=mesh.cell_type,
        cells=len(mesh.cells),
        nodes=len(mesh.points),
        volume=volume,
        increments=increments,
        facing=facing,
        glue=glue,
        monitors={name: _monitor(name, mesh, parts, np.array(point), origin) for name, point in case.monitors.items()},
        load_bases={name: float(mesh.points[faces, 2].min()) for name, faces in loaded_faces.items()},
        warnings=warnings,
    )
    return Preprocessed(description, mesh, linear(unopened) if case.water and case.water.surfaces else None)


def _open_interfaces(
    case: ModelCase, mesh: meshes.Mesh, parts: Numbers, increments: list[Increment], facing: dict[str, str | None]
) -> tuple[meshes.Mesh, dict[str, float]]:
    """The mesh opened along its inner interfaces, and the stiffness that holds each shut if it starts later."""
    inner = {name: far for name, far in facing.items() if far and not case.interfaces[name].against}
    if not inner:
        return mesh, {}
    # A row for each increment, and a column for each part.
    moduli = np.array(
        [[case.materials[name].youngs_modulus for name in increment.materials.values()] for increment in increments]
    )
    mesh = parted(mesh, inner, moduli.min(axis=0)[parts])
    glue = {}
    for name in inner:
        faces = mesh.surfaces[name]
        if not len(faces):
            raise InputError(f"interfaces.{name}: too small a surface to open; make it larger, or its cells smaller")
        if name not in case.first_interfaces:
            face_size = np.linalg.norm(area_vectors(mesh.points, faces), axis=1).mean() ** 0.5
            glue[name] = _GLUE * moduli.max() / face_size
    return mesh, glue


def _facing(case: ModelCase, groups: Groups) -> dict[str, str | None]:
    """For each interface, the surface that it acts against; None for rigid rock."""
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

    def is_exposed(loaded_sides: Numbers, increment: Increment) -> bool:
        placed = np.isin(parts, [int(part) for part in increment.placed])
        twins = sides.twin[loaded_sides]
        uncovered = (twins < 0) | ~placed[twins // sides.per_cell]
        return bool((placed[loaded_sides // sides.per_cell] & uncovered).any())

    for name, load in case.loads.items():
        loaded_sides = sides.both(sides.find(mesh.surfaces[load.surface or name]))
        if name == case.raised_load:
            while_on = increments[-1:]
        else:
            while_on = [increment for increment in increments if name in increment.loads]
        if not any(is_exposed(loaded_sides, increment) for increment in while_on):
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
    joined = [sides.find(mesh.surfaces[side]) for name, other in facing.items() if other for side in (name, other)]
    outer = sides.nodes[np.setdiff1d(sides.outside, np.concatenate([np.empty(0, np.int64), *joined]))]
    if not len(outer):
        return []
    cracked = cracks(mesh.points, outer)
    if not len(cracked):
        return []
    where = place(mesh.points[outer[cracked[0]]].mean(axis=0) + origin)
    return [
        f"At {where} and on {len(cracked) - 1:,} more faces, cells touch but share no nodes and have no interface, so "
        "they pass through each other. Merge the nodes, or add an interface."
    ]


def _shared_faces(case: ModelCase, groups: Groups) -> list[str]:
    return [
        f"The interfaces {first} and {second} share faces, where their strengths add up."
        for first, second in combinations(case.interfaces, 2)
        if np.isin(groups.surfaces[first], groups.sides.both(groups.surfaces[second])).any()
    ]
