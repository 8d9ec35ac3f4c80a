"""Fill a stope in lifts against Coulomb walls, beside overburden, Marston's solution and the arc."""

import math
from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike

import fem
from meshes.mesh.topology import Array
from verification.backfill import materials
from verification.backfill.shape import Shape, cell_size, equal_lifts, require_proportion
from verification.backfill.stope_log import StopeLog
from verification.case.units import KILOPASCALS, METRES
from verification.problems.stope import closed_form
from verification.problems.stope.case import StopeCase
from verification.reporting.outcome import Commentary, Outcome, Picture, Profile, Progress, Row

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
_BONDED_OVERRIDES = "interface.bonded is true, so the model does not use {}; only the closed forms do."
_BAND = (
    "The walls are rougher than a shear band in this fill, which carries only the friction of {:.3g}°. Much finer "
    "cells can form one beside the wall, which raises the stresses by about a tenth. See `stopelab converge`."
)
_UNBALANCED = "Over 0.1% of the weight is not accounted for. Tighten solver.tolerance, or use more lifts."


def shape(case: StopeCase) -> Shape:
    """A vertical stope is mirrored about its centre line too."""
    require_proportion(case, "geometry.height", "geometry.width", "geometry.length")
    height = case.geometry.height
    width = case.geometry.width
    length = case.geometry.length
    vertical = case.geometry.dip == 90
    if length:
        size = cell_size(case.mesh.size, (height, width, length), across=10, most=12000 if vertical else 6000)
    else:
        size = cell_size(case.mesh.size, (height, width), across=16, most=6000)
    lifts = equal_lifts(height, case.fill.lifts or _LIFTS)
    stope = Shape(width=width, length=length, lifts=lifts, size=size, dip=case.geometry.dip, half_width=vertical)
    return stope.checked(dry=True)


def solve(case: StopeCase, progress: Commentary) -> tuple[StopeLog, dict[str, float]]:
    """Place the lifts. Also gives the weight that each surface of rock then carries, in kN."""
    log = StopeLog(shape(case), progress, case.solver.tolerance)
    fill = materials.skeleton(case.fill)
    contact = materials.rock_contact(log.shape, fill, case.interface.friction_angle, case.interface.adhesion)
    rock = materials.empty_stope(log.mesh, materials.bonded(contact) if case.interface.bonded else contact)
    with fem.Solid(log.mesh, materials={"fill": fill}, tolerance=case.solver.tolerance, **rock) as solid:
        log.place_lifts(solid)
        return log, {name: -float(solid.contact_force(name)[2]) for name in map(str, rock["interfaces"])}


def run(case: StopeCase, progress: Progress) -> Outcome:
    """Read the stresses down the centre line and across the width."""
    closed = closed_form.calc(case)
    log, carried = solve(case, progress)
    if log.lost:
        return log.unanswered(closed, _KEYS)
    depth = closed.closed_form["depth"]
    on_centre = fem.world().bcast(log.mesh and _stresses(case, log, 0.0, depth))
    stresses = {f"{name}_stress": float(stress) for name, stress in on_centre.items()}
    weight = case.fill.unit_weight * log.shape.floor_area * case.geometry.height
    imbalance = abs(sum(carried.values()) / weight - 1)
    on_walls = (sum(carried.values()) - carried["floor"]) / weight
    warnings = _wall_warnings(case)
    if imbalance > 1e-3:
        warnings.append(_UNBALANCED)
    vertical = KILOPASCALS.show(stresses["vertical_stress"], 4)
    horizontal = KILOPASCALS.show(stresses["horizontal_stress"], 4)
    return replace(
        closed,
        headline=f"The vertical stress {METRES.show(depth, 4)} down the centre is {vertical}, and the horizontal "
        f"{horizontal}.",
        rows=[
            Row("Vertical stress", vertical, "computed here"),
            Row("Horizontal stress", horizontal, "computed here"),
            Row("Weight on the walls", f"{on_walls:.1%}", "computed here"),
            Row("Weight not accounted for", f"{imbalance:.1e} of it", "computed here"),
        ],
        numerical={
            **stresses,
            "depth": depth,
            "share_on_walls": on_walls,
            "weight_balance": imbalance,
            "convergence": log.convergence(),
        },
        comparison=_comparison(case, stresses, closed),
        warnings=[*warnings, *closed.warnings],
        method=[_method(case, log.shape), log.method()],
        mesh=log.mesh,
        frames=log.frames,
        profiles=lambda: _profiles(case, log, depth),
        draw=lambda: _pictures(log),
    )


def _stresses(case: StopeCase, log: StopeLog, offsets: ArrayLike, depths: ArrayLike) -> dict[str, Array]:
    """The vertical and the horizontal stress once filled; on rank 0."""
    heights = case.geometry.height - np.asarray(depths)
    stress = log.section.in_cells(log.last_fields.in_cells["stress"], offsets, heights)
    return {name: stress[..., column] for name, column in _COMPONENTS.items()}


def _comparison(case: StopeCase, stresses: dict[str, float], closed: Outcome) -> str:
    arc = closed.closed_form
    gaps = [stress / arc[key] - 1 for key, stress in stresses.items() if arc[key] > 0]
    arc_applies = case.geometry.dip == 90 and not case.geometry.length
    if not (gaps and arc_applies):
        return ""
    sentence = "Against the arc solution, the vertical stress is {:+.1%} and the horizontal {:+.1%}.".format(*gaps)
    sticks = case.interface.bonded or case.interface.adhesion or case.fill.cohesion
    return sentence + _SLIPPING if min(gaps) < -0.1 and not sticks else sentence


def _profiles(case: StopeCase, log: StopeLog, depth: float) -> list[Profile]:
    profiles = []
    for profile, name in zip(closed_form.profiles(case)[:2], _COMPONENTS, strict=True):
        computed = _stresses(case, log, 0.0, profile.columns["depth"])[name]
        profiles.append(profile._replace(columns={**profile.columns, "computed": computed}))

    mirrored = log.shape.half_width
    offsets = np.linspace(0.0 if mirrored else -0.5, 0.5, 41) * log.shape.width
    columns = {"offset": offsets}
    columns |= {f"computed_{name}": stress for name, stress in _stresses(case, log, offsets, depth).items()}
    caption = f"At a depth of {METRES.show(depth, 4)}."
    if not mirrored:
        caption += " The footwall is on the right."
    elif arc := closed_form.arc_across(case, offsets):
        columns |= {f"arc_{name}": getattr(arc, name) for name in _COMPONENTS}
    across = Profile("across", "Across the width", caption, columns, "From the centre line (m)", "Stress (kPa)")
    return [*profiles, across]


def _pictures(log: StopeLog) -> list[Picture]:
    stress = log.last_fields.in_cells["stress"]
    panels = {f"{name.capitalize()} stress (kPa)": stress[:, column] for name, column in _COMPONENTS.items()}
    panels["Size of the shear stress (kPa)"] = np.abs(stress[:, 5])
    return [log.section.picture("Stresses", "Once filled.", panels)]


def _wall_warnings(case: StopeCase) -> list[str]:
    wall_angle = case.interface.friction_angle
    if wall_angle is None:
        wall_angle = case.fill.friction_angle
    if case.interface.bonded:
        overridden = {
            "interface.friction_angle": wall_angle != case.fill.friction_angle,
            "interface.adhesion": case.interface.adhesion > 0,
        }
        keys = " or ".join(key for key, is_overridden in overridden.items() if is_overridden)
        return [_BONDED, _BONDED_OVERRIDES.format(keys)] if keys else [_BONDED]
    # Davis's angle: what a band carries once its stresses have turned to suit its dilation.
    sin_friction = math.sin(math.radians(case.fill.friction_angle))
    dilation = math.radians(case.fill.dilation_angle)
    band_angle = math.degrees(math.atan2(sin_friction * math.cos(dilation), 1 - sin_friction * math.sin(dilation)))
    return [_BAND.format(band_angle)] if wall_angle > band_angle + 1e-6 else []


def _method(case: StopeCase, stope: Shape) -> str:
    walls = "bonded to" if case.interface.bonded else "in Coulomb contact with"
    lean = f", leaning {math.tan(math.radians(90 - stope.dip)):.3g} m a metre" if stope.dip < 90 else ""
    return (
        f"The fill is a drained Mohr-Coulomb solid {'in 3D' if stope.length else 'in plane strain'}{lean}, {walls} its "
        f"floor and walls. Each of its {len(stope.lifts)} lifts is placed free of stress, and then settles under its "
        f"weight. {materials.describe_skeleton(materials.skeleton(case.fill))}"
    )
