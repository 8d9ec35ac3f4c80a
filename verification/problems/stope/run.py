"""Fill a stope in lifts against Coulomb walls, beside overburden, Marston's solution and the arc."""

import math
from dataclasses import replace
from typing import Any

import numpy as np

import fem
from verification.backfill import ground
from verification.backfill.shape import Shape, cell_size, equal_lifts, require_proportion
from verification.backfill.stages import Stages
from verification.case.units import KILOPASCALS, METRES
from verification.problems.stope import closed_form
from verification.problems.stope.case import StopeCase
from verification.reporting.outcome import Outcome, Picture, Profile, Progress, Row

# Jaouhar et al. 2018, section 5.
_LIFTS = 15
_COMPONENTS = {"vertical": 2, "horizontal": 0}
_KEYS = ("vertical_stress", "horizontal_stress", "depth", "share_on_walls", "weight_balance")
_SLIPPING = (
    " The arc was fitted to FLAC, with the fill attached to the rock. Its horizontal stress can exceed what slipping "
    "walls need to carry the fill; set interface.bonded to compare like with like."
)
_BONDED = (
    "Beside a bonded wall the fill shears in one column of cells, so finer cells raise the stresses. See "
    "`stopelab converge`."
)
_BAND = (
    "The walls are rougher than a shear band in this fill, which carries only the friction of {:.3g}°. Much finer "
    "cells can form one beside the wall, which raises the stresses by about a tenth. See `stopelab converge`."
)
_UNBALANCED = "Over 0.1% of the weight is not accounted for. Tighten solver.tolerance, or use more lifts."


def shape(case: StopeCase) -> Shape:
    """A vertical stope is mirrored about its centre line too."""
    height, width, length, dip = (getattr(case.geometry, name) for name in ("height", "width", "length", "dip"))
    require_proportion(case, "geometry.height", "geometry.width", "geometry.length")
    if length:
        size = cell_size(case.mesh.size, (height, width, length), across=10, most=12000 if dip == 90 else 6000)
    else:
        size = cell_size(case.mesh.size, (height, width), across=16, most=6000)
    lifts = equal_lifts(height, case.fill.lifts or _LIFTS)
    return Shape(width=width, length=length, lifts=lifts, size=size, dip=dip, half_width=dip == 90).checked(dry=True)


def _contact(case: StopeCase, stope: Shape) -> fem.CoulombInterface:
    return ground.wall(stope, ground.skeleton(case.fill), case.interface.friction_angle, case.interface.adhesion)


def solve(case: StopeCase, progress: Progress) -> tuple[Stages, dict[str, float]]:
    """Place the lifts. Also gives the weight that each surface of rock then carries."""
    stages = Stages(shape(case), progress, case.solver.tolerance)
    contact = _contact(case, stages.shape)
    materials = {"fill": ground.skeleton(case.fill)}
    rock = ground.surroundings(stages.mesh, ground.bonded(contact) if case.interface.bonded else contact)
    with fem.Solid(stages.mesh, materials=materials, tolerance=case.solver.tolerance, **rock) as solid:
        stages.fill(solid)
        return stages, {name: -float(solid.contact_force(name)[2]) for name in rock["interfaces"]}


def run(case: StopeCase, progress: Progress) -> Outcome:
    """Read the stresses down the centre line and across the width."""
    closed = closed_form.calc(case)
    fill = ground.skeleton(case.fill)
    comm = fem.world()
    stages, carried = solve(case, progress)
    if stages.lost:
        return stages.unanswered(closed, _KEYS)
    stope = stages.shape
    mesh = stages.mesh
    height = case.geometry.height
    depth = closed.closed_form["depth"]
    weight = fill.unit_weight * stope.area * height
    stress = stages.frames[-1].fields.in_cells["stress"]

    def at(offsets: Any, depths: Any) -> dict[str, Any]:
        values = stages.section.in_cells(stress, offsets, height - np.asarray(depths))
        return {name: values[..., column] for name, column in _COMPONENTS.items()}

    found = {f"{name}_stress": float(value) for name, value in comm.bcast(mesh and at(0.0, depth)).items()}
    balance = abs(sum(carried.values()) / weight - 1)
    on_walls = (sum(carried.values()) - carried["floor"]) / weight
    gaps = [found[key] / closed.closed_form[key] - 1 for key in found if closed.closed_form[key] > 0]
    like_the_arc = stope.half_width and not stope.length
    comparison = ""
    if gaps and like_the_arc:
        comparison = "Against the arc solution, the vertical stress is {:+.1%} and the horizontal {:+.1%}.".format(
            *gaps
        )
        sticks = case.interface.bonded or case.interface.adhesion or fill.cohesion
        comparison += _SLIPPING * (min(gaps) < -0.1 and not sticks)

    def profiles() -> list[Profile]:
        down = closed_form.profiles(case)[:2]
        across = np.linspace(-0.5 * (not stope.half_width), 0.5, 41) * stope.width
        arc = closed_form.across(case, across) if stope.half_width else None
        columns = {"offset": across, **{f"computed_{name}": each for name, each in at(across, depth).items()}}
        columns |= {f"arc_{name}": getattr(arc, name) for name in _COMPONENTS if arc}
        caption = f"At a depth of {METRES.show(depth, 4)}." + " The footwall is on the right." * (not stope.half_width)
        return [
            *(
                each._replace(columns={**each.columns, "computed": at(0.0, each.columns["depth"])[name]})
                for each, name in zip(down, _COMPONENTS, strict=True)
            ),
            Profile("across", "Across the width", caption, columns, "From the centre line (m)", "Stress (kPa)"),
        ]

    def draw() -> list[Picture]:
        panels = {f"{name.capitalize()} stress (kPa)": stress[:, column] for name, column in _COMPONENTS.items()}
        return [
            stages.section.picture(
                "Stresses", "Once filled.", panels | {"Size of the shear stress (kPa)": np.abs(stress[:, 5])}
            )
        ]

    shown = {key.replace("_", " ").capitalize(): KILOPASCALS.show(value, 4) for key, value in found.items()}
    shown |= {"Weight on the walls": f"{on_walls:.1%}", "Weight not accounted for": f"{balance:.1e} of it"}
    return replace(
        closed,
        headline=f"The vertical stress {METRES.show(depth, 4)} down the centre is {shown['Vertical stress']}, and the "
        f"horizontal {shown['Horizontal stress']}.",
        rows=[Row(name, value, "computed here") for name, value in shown.items()],
        numerical=found
        | {"depth": depth, "share_on_walls": on_walls, "weight_balance": balance, "convergence": stages.convergence()},
        comparison=comparison,
        warnings=[*_mesh_warnings(case, _contact(case, stope)), *[_UNBALANCED] * (balance > 1e-3), *closed.warnings],
        method=[_method(case, stope, fill), stages.method()],
        mesh=mesh,
        frames=stages.frames,
        profiles=profiles,
        draw=draw,
    )


def _mesh_warnings(case: StopeCase, contact: fem.CoulombInterface) -> list[str]:
    if case.interface.bonded:
        return [_BONDED]
    # Davis's angle: what a band carries once its stresses have turned to suit its dilation.
    friction = math.radians(case.fill.friction_angle)
    dilation = math.radians(case.fill.dilation_angle)
    band = math.degrees(
        math.atan2(math.sin(friction) * math.cos(dilation), 1 - math.sin(friction) * math.sin(dilation))
    )
    return [_BAND.format(band)] * (contact.friction_angle > band + 1e-6)


def _method(case: StopeCase, stope: Shape, fill: fem.MohrCoulomb) -> str:
    walls = "bonded to" if case.interface.bonded else "in Coulomb contact with"
    lean = f", leaning {math.tan(math.radians(90 - stope.dip)):.3g} m a metre" * (stope.dip < 90)
    return (
        f"The fill is a drained Mohr-Coulomb solid {'in 3D' if stope.length else 'in plane strain'}{lean}, {walls} its "
        f"floor and walls. Each of its {len(stope.lifts)} lifts is placed free of stress, and then settles under its "
        f"weight. {ground.skeleton_words(fill)}"
    )
