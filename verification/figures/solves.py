"""The solves behind the figures. Each task runs on all ranks together, and its answer is whole on rank 0.

A task's name and options key the cache. Its stamp leaves out the files that lay figures out, so all code that computes
an answer belongs here.
"""

import hashlib
import json
import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any, TypedDict

import numpy as np

import fem
import meshes
from verification.case.inputs import Case
from verification.case.vary import Limits
from verification.failure.criteria import CRITERION_WORDS
from verification.failure.push import follow_to_collapse
from verification.figures import answers
from verification.figures.answers import Failure
from verification.problems.barricade import model as barricades
from verification.problems.barricade.case import BarricadeCase
from verification.problems.barricade.solution import Solution as BarricadeSolution
from verification.problems.dike import model as dikes
from verification.problems.dike.case import DikeCase
from verification.problems.drainage import model as drainage
from verification.problems.drainage.case import DrainageCase
from verification.problems.exposed_fill import model as exposed_fill
from verification.problems.exposed_fill.case import ExposedFillCase
from verification.problems.filling import model as filling
from verification.problems.filling.case import FillingCase
from verification.problems.hole import model as holes
from verification.problems.hole.case import HoleCase
from verification.problems.registry import PROBLEMS
from verification.problems.stope import run as stopes
from verification.problems.stope.case import StopeCase
from verification.reporting import drawing
from verification.reporting.outcome import Progress

# One of the shapes of answers.py, as the cache sees it: anything that NumPy can save, by name.
StoredAnswer = Mapping[str, Any]

_SPREADS = Failure(failure="the slopes spread under their own weight")


@dataclass(frozen=True)
class Solve:
    """A task with all its inputs, and a rough guess of its time in s."""

    task: Callable[..., StoredAnswer | None]
    case: Case | None
    options: Mapping[str, object]
    seconds: float

    @cached_property
    def inputs(self) -> str:
        """All that the answer depends on, apart from the code, as JSON."""
        inputs = {"task": self.task.__name__, "case": self.case and self.case.to_mapping(), **self.options}
        return json.dumps(inputs, sort_keys=True)

    @property
    def key(self) -> str:
        """A name that equal solves share."""
        return f"{self.task.__name__}-{hashlib.sha256(self.inputs.encode()).hexdigest()[:16]}"

    def run(self, progress: Progress) -> StoredAnswer:
        """Solve, on all ranks together. Beyond rank 0 the answer may be empty."""
        try:
            return self.task(self.case, progress, **self.options) or {}
        except fem.NotConvergedError as error:
            return Failure(failure=str(error))


def _no_equilibrium(stage: str) -> Failure:
    return Failure(failure=f"the model found no equilibrium when {stage}")


def discharge(case: DikeCase, _: Progress) -> answers.DikeDischarge:
    """The flow through a dike."""
    return {"discharge": dikes.solve(case, dikes.cells(case)).discharge}


def saturation(case: DikeCase, _: Progress) -> answers.DikeSaturation | None:
    """The saturation on a dike's centre plane."""
    dike = dikes.solve(case, dikes.cells(case))
    if not dike.mesh:
        return None
    faces = dike.mesh.surfaces["symmetry"]
    on_faces = dike.fields.at_points["saturation"][faces].mean(axis=1)
    return {"corners": dike.mesh.points[faces], "saturation": on_faces, "surface": dike.free_surface}


def onset(case: Case, progress: Progress, key: str, limits: Limits | None = None) -> answers.OnsetValue | Failure:
    """The value of the input `key` at which failure starts, searched within `limits` or the kind's usual range."""
    search = PROBLEMS[case.kind].onset
    assert search
    numerical = search(case, key, limits, progress).numerical
    assert numerical
    result = numerical["onset"]
    status = result["status"]
    if status == "undecided":
        return Failure(failure="the search could not close in on an onset")
    if numerical.get("falls_under_own_weight"):
        return _SPREADS
    if status == "found":
        value = result["value"]
        bracket = f"stands at {result['stable_at']:.4g}; fails at {result['failed_at']:.4g}"
        remarks = [result["mode"], CRITERION_WORDS.get(result["criterion"]), bracket]
    elif status == "always_stable":
        value = result["range"][0]
        remarks = ["it still stands at this end of the range"]
    else:
        value = result["range"][1]
        remarks = ["it still fails at this end of the range", result["mode"]]
    return answers.OnsetValue(value=value, status=status, note="; ".join(filter(None, remarks)))


def _last_equilibrium(
    solution: BarricadeSolution | exposed_fill.Solution, mesh: meshes.Mesh | None
) -> answers.BodyState | Failure | None:
    if solution.falls_alone:
        return _SPREADS
    if solution.verdict == "undecided":
        return Failure(failure="the solve found neither equilibrium under the full load nor failure")
    if mesh is None:
        return None
    skin = drawing.skin_of(mesh)
    last = [frame for frame in solution.frames if frame.converged][-1]
    criterion = solution.curve.criterion
    return answers.BodyState(
        corners=skin.corners,
        displacement=last.fields.at_points["displacement"][mesh.cells[skin.owners]].mean(axis=1),
        stress=last.fields.in_cells["stress"][skin.owners],
        yield_state=last.fields.in_cells["yield_state"][skin.owners],
        verdict=solution.verdict,
        mode=solution.mode or "",
        criterion=CRITERION_WORDS[criterion] if criterion else "",
        onset=solution.load_factor or math.nan,
        load_factor=last.load_factor or 0.0,
    )


def barricade_state(case: BarricadeCase, progress: Progress) -> answers.BodyState | Failure | None:
    """A barricade under the full load, or at the displacement jump if that comes first."""
    solution = barricades.solve(case.changed({"solver.first_criterion_only": False}), progress, up_to=1.0)
    return _last_equilibrium(solution, solution.mesh)


def bared_state(case: ExposedFillCase, progress: Progress) -> answers.BodyState | Failure | None:
    """Fill with its wall gone, or at the displacement jump if that comes first."""
    solution = exposed_fill.solve(case, progress, margin=False)
    return _last_equilibrium(solution, solution.filling.mesh)


def hole(case: HoleCase, _: Progress, radii: list[float]) -> answers.HoleFields | Failure:
    """The fields around a hole at some `radii`, in m; and the cells to half as far again as the last."""
    excavated = holes.excavate(case, holes.mesh(case))
    if not excavated.step.converged:
        return _no_equilibrium("the hole was dug")
    near = excavated.in_cells().radius < 1.5 * radii[-1]
    corners = excavated.mesh.points[excavated.mesh.cells]
    end_faces = corners[corners[..., 2] == corners[..., 2].min()].reshape(-1, 4, 3)
    from_centre = end_faces - end_faces.mean(axis=1, keepdims=True)
    anticlockwise = np.arctan2(from_centre[..., 1], from_centre[..., 0]).argsort()
    along_x = excavated.along(0, np.array(radii))
    along_y = excavated.along(90, np.array(radii))
    return answers.HoleFields(
        radial_stress_0=along_x.radial_stress,
        hoop_stress_0=along_x.hoop_stress,
        axial_stress_0=along_x.axial_stress,
        displacement_0=along_x.displacement,
        radial_stress_90=along_y.radial_stress,
        hoop_stress_90=along_y.hoop_stress,
        axial_stress_90=along_y.axial_stress,
        displacement_90=along_y.displacement,
        corners=np.take_along_axis(end_faces, anticlockwise[..., None], axis=1)[near],
        yield_state=excavated.fields.in_cells["yield_state"][near],
    )


class ColumnMaterial(TypedDict):
    """The arguments of a column's `fem.MohrCoulomb`, in kPa, kN/m³ and degrees."""

    youngs_modulus: float
    poisson_ratio: float
    unit_weight: float
    friction_angle: float
    cohesion: float
    tensile_strength: float


def column(
    _: None, __: Progress, cells: int, material: ColumnMaterial, preload: float
) -> answers.ColumnCurve | Failure:
    """A column 1 m square and 3 m high, with `cells` a metre, crushed between rough platens from `preload`, in kPa."""
    mesh = fem.on_root(fem.world(), lambda: meshes.box(lengths=(1, 1, 3), divisions=(cells, cells, 3 * cells)))
    supports = {"bottom": "xyz", "top": "xy"}
    with fem.Solid(mesh, materials={"body": fem.MohrCoulomb(**material)}, supports=supports) as solid:
        if not solid.settle(solid.weight() + solid.pressure("top", preload)).converged:
            return _no_equilibrium("the column took its first load")
        steps = solid.raise_load(solid.pressure("top", preload / 4))
        curve = follow_to_collapse(solid, steps, band=("left", "right"), size=3.0)
    converged = [step for step in curve.steps if step.converged]
    load_factors = np.array([0.0, *(step.load_factor for step in converged)])
    return answers.ColumnCurve(
        travel=np.array([0.0, *(step.travel for step in converged)]),
        stress=preload * (1 + load_factors / 4),
        coalescence=preload * (1 + (curve.yield_coalescence or math.nan) / 4),
    )


def consolidated(case: FillingCase, progress: Progress, offset: float = 0.0) -> answers.FillingProfile | Failure | None:
    """Up a stope at the end of filling, `offset` m from its centre line."""
    filled = filling.solve(case, progress)
    if filled.log.lost:
        return _no_equilibrium(filled.log.lost)

    def read() -> answers.FillingProfile:
        heights = case.geometry.height * np.linspace(0, 1, 21) ** 1.5
        profile = filled.up_the_centre(heights, offset)
        return {
            "height": heights,
            "pore_pressure": profile["pore_pressure"],
            "vertical_stress": profile["vertical_stress"],
            "horizontal_stress": profile["horizontal_stress"],
            "effective_vertical_stress": profile["effective_vertical_stress"],
            "effective_horizontal_stress": profile["effective_horizontal_stress"],
        }

    return fem.on_root(fem.world(), read)


def arched(case: StopeCase, progress: Progress) -> answers.ArchedStresses | Failure | None:
    """The stresses in drained fill."""
    stages, _ = stopes.solve(case, progress)
    if stages.lost:
        return _no_equilibrium(stages.lost)

    def read() -> answers.ArchedStresses:
        stress = stages.frames[-1].fields.in_cells["stress"]
        section = stages.section
        height = case.geometry.height
        # At the cells' own centres, since the one beside the wall is a shear band that nothing may be smoothed across.
        offsets = np.unique([0.0, *section.outlines()[..., 0].mean(axis=1).round(9)])
        depths = np.linspace(0, height, 21)
        grid = section.in_cells(stress, offsets[:, None], height - depths)
        return {
            "offset": offsets,
            "depth": depths,
            "vertical": grid[..., 2],
            "horizontal": grid[..., 0],
            "outlines": section.outlines(),
            "stress": stress[section.cells],
        }

    return fem.on_root(fem.world(), read)


def drained(case: DrainageCase, progress: Progress) -> answers.DrainageHistory | Failure | None:
    """On a stope's floor over time; and down its centre line at the case's output time."""
    pour = drainage.solve(case, progress)
    if pour.flow_lost:
        return Failure(failure=pour.flow_lost)
    if pour.log.lost:
        return _no_equilibrium(pour.log.lost)
    assert pour.reported
    step, fields = pour.reported

    def read() -> answers.DrainageHistory:
        depth_shares = np.linspace(0, 1, 13)
        profile = drainage.down_the_centre(pour.log, fields, step.height, depth_shares * step.height)
        history = {key: np.array([row[key] for row in pour.history]) for key in pour.history[0]}
        return {
            "time": history["time"],
            "pore_pressure": history["pore_pressure"],
            "vertical_stress": history["vertical_stress"],
            "effective_vertical_stress": history["effective_vertical_stress"],
            "heights": (1 - depth_shares) * step.height,
            "pore_pressures": profile["pore_pressure"],
        }

    return fem.on_root(fem.world(), read)
