"""The solves behind the figures. Each takes a case and gives plain arrays, whole on rank 0.

A solve with no answer gives "failure" alone, with the reason.
"""

import hashlib
import json
import math
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

import fem
import meshes
from verification.case.inputs import Case
from verification.case.vary import Limits
from verification.failure.criteria import CRITERION_WORDS
from verification.failure.push import follow_to_collapse
from verification.problems.barricade import model as barricades
from verification.problems.dike import model as dikes
from verification.problems.drainage import model as draining
from verification.problems.exposed_fill import model as exposed
from verification.problems.filling import model as filling
from verification.problems.hole import model as holes
from verification.problems.registry import PROBLEMS
from verification.problems.stope import run as stopes
from verification.reporting import drawing
from verification.reporting.outcome import Progress

Found = Mapping[str, Any]


class _NoAnswer(Mapping[str, Any]):
    """Empty, yet gives a point that is not drawn for any key."""

    def __getitem__(self, key: str) -> Any:
        return np.array([math.nan])

    def __iter__(self) -> Iterator[str]:
        return iter(())

    def __len__(self) -> int:
        return 0


NO_ANSWER: Found = _NoAnswer()


@dataclass(frozen=True)
class Solve:
    """A task with all its inputs."""

    task: Callable[..., Found]
    case: Case | None
    options: Mapping[str, Any]
    seconds: float

    @cached_property
    def inputs(self) -> str:
        """All that the result depends on, apart from the code, as JSON."""
        inputs = {"task": self.task.__name__, "case": self.case and self.case.to_mapping(), **self.options}
        return json.dumps(inputs, sort_keys=True)

    @property
    def key(self) -> str:
        """A name that equal solves share."""
        return f"{self.task.__name__}-{hashlib.sha256(self.inputs.encode()).hexdigest()[:16]}"

    def run(self, progress: Progress) -> Found:
        """Solve, on all ranks together."""
        try:
            return self.task(self.case, progress, **self.options)
        except fem.NotConvergedError as error:
            return {"failure": str(error)}


def _at_root(read: Callable[[], Found]) -> Found:
    return fem.on_root(fem.world(), read) or {}


def _lost(stage: str) -> Found:
    return {"failure": f"the model found no equilibrium when {stage}"}


def discharge(case: Any, _: Progress) -> Found:
    """Through a dike."""
    return {"discharge": dikes.solve(case, dikes.cells(case)).discharge}


def saturation(case: Any, _: Progress) -> Found:
    """On a dike's centre plane."""
    dike = dikes.solve(case, dikes.cells(case))
    if not dike.mesh:
        return {}
    faces = dike.mesh.surfaces["symmetry"]
    wet = dike.fields.at_points["saturation"]
    return {"corners": dike.mesh.points[faces], "saturation": wet[faces].mean(axis=1), "surface": dike.free_surface}


def onset(case: Any, progress: Progress, key: str, limits: Limits | None = None) -> Found:
    """The value of an input that the case needs. `status` says if it is only a bound, at an end of the range."""
    search = PROBLEMS[case.kind].onset
    assert search
    outcome = search(case, key, limits, progress)
    assert outcome.numerical
    found = outcome.numerical["onset"]
    if found["status"] == "undecided":
        return {"failure": "the search could not close in on an onset"}
    if outcome.numerical.get("falls_under_own_weight"):
        return {"failure": "the slopes spread under their own weight"}
    if found["status"] != "found":
        stands = found["status"] == "always_stable"
        note = f"it still {'stands' if stands else 'fails'} at this end of the range"
        note += f"; {found['mode']}" if found["mode"] and not stands else ""
        return {"value": found["range"][0 if stands else 1], "status": found["status"], "note": note}
    words = (
        found["mode"],
        CRITERION_WORDS.get(found["criterion"]),
        "stands at {stable_at:.4g}",
        "fails at {failed_at:.4g}",
    )
    return {"value": found["value"], "status": "found", "note": "; ".join(filter(None, words)).format(**found)}


def _state(solution: Any, mesh: meshes.Mesh | None) -> Found:
    """The outer faces of a body in its last step of equilibrium, with their cells' values."""
    if solution.falls_alone:
        return {"failure": "the slopes spread under their own weight"}
    if solution.verdict == "undecided":
        return {"failure": "the solve found neither equilibrium under the full load nor failure"}
    if mesh is None:
        return {}
    skin = drawing.skin_of(mesh)
    last = [frame for frame in solution.frames if frame.converged][-1]
    return {
        "corners": skin.corners,
        "displacement": last.fields.at_points["displacement"][mesh.cells[skin.owners]].mean(axis=1),
        **{name: last.fields.in_cells[name][skin.owners] for name in ("stress", "yield_state")},
        "verdict": solution.verdict,
        "mode": solution.mode or "",
        "criterion": CRITERION_WORDS.get(solution.curve.criterion, ""),
        "onset": solution.load_factor or math.nan,
        "load_factor": last.load_factor,
    }


def barricade_state(case: Any, progress: Progress) -> Found:
    """Under the full load, or at the displacement jump if that comes first."""
    solution = barricades.solve(case.changed({"solver.first_criterion_only": False}), progress, up_to=1.0)
    return _state(solution, solution.mesh)


def bared_state(case: Any, progress: Progress) -> Found:
    """With the wall gone, or at the displacement jump if that comes first."""
    solution = exposed.solve(case, progress, margin=False)
    return _state(solution, solution.filling.mesh)


def hole(case: Any, _: Progress, radii: list[float]) -> Found:
    """Along the x and the y axis; and the yield state of the cells within the last radius."""
    ground = holes.excavate(case, holes.mesh(case))
    if not ground.step.converged:
        return _lost("the hole was dug")
    near = ground.in_cells()["radius"] < 1.5 * radii[-1]
    corners = ground.mesh.points[ground.mesh.cells]
    corners = corners[corners[..., 2] == corners[..., 2].min()].reshape(-1, 4, 3)
    about = corners - corners.mean(axis=1, keepdims=True)
    corners = np.take_along_axis(corners, np.arctan2(about[..., 1], about[..., 0]).argsort()[..., None], axis=1)
    along = {f"{key}_{angle}": each for angle in (0, 90) for key, each in ground.along(angle, np.array(radii)).items()}
    return {**along, "corners": corners[near], "yield_state": ground.fields.in_cells["yield_state"][near]}


def column(_: None, __: Progress, cells: int, material: Mapping[str, Any], preload: float) -> Found:
    """A column 1 m square and 3 m high, crushed between rough platens from a `preload`."""
    mesh = fem.on_root(fem.world(), lambda: meshes.box(lengths=(1, 1, 3), divisions=(cells, cells, 3 * cells)))
    supports = {"bottom": "xyz", "top": "xy"}
    with fem.Solid(mesh, materials={"body": fem.MohrCoulomb(**material)}, supports=supports) as solid:
        if not solid.settle(solid.weight() + solid.pressure("top", preload)).converged:
            return _lost("the column took its first load")
        steps = solid.raise_load(solid.pressure("top", preload / 4))
        curve = follow_to_collapse(solid, steps, band=("left", "right"), size=3.0)
    held = [(0.0, 0.0), *((step.travel, step.load_factor) for step in curve.steps if step.converged)]
    travel, factor = np.array(held).T
    joined = curve.yield_coalescence or math.nan
    return {"travel": travel, "stress": preload * (1 + factor / 4), "coalescence": preload * (1 + joined / 4)}


def consolidated(case: Any, progress: Progress, offset: float = 0.0) -> Found:
    """Up a stope at the end of filling, at an offset from its centre line."""
    filled = filling.solve(case, progress)
    if filled.stages.lost:
        return _lost(filled.stages.lost)
    heights = case.geometry.height * np.linspace(0, 1, 21) ** 1.5
    return _at_root(lambda: {"height": heights, **filled.up_the_centre(heights, offset)})


def arched(case: Any, progress: Progress) -> Found:
    """The stresses in drained fill: in its cells, and on a grid of offsets by depths."""
    stages, _ = stopes.solve(case, progress)
    if stages.lost:
        return _lost(stages.lost)

    def read() -> Found:
        stress = stages.frames[-1].fields.in_cells["stress"]
        section = stages.section
        height = case.geometry.height
        # At the cells' own centres, since the one beside the wall is a shear band that nothing may be smoothed across.
        offsets = np.unique([0.0, *section.outlines()[..., 0].mean(axis=1).round(9)])
        depths = np.linspace(0, height, 21)
        grid = section.in_cells(stress, offsets[:, None], height - depths)
        sampled = {"offset": offsets, "depth": depths, "vertical": grid[..., 2], "horizontal": grid[..., 0]}
        return {**sampled, "outlines": section.outlines(), "stress": stress[section.cells]}

    return _at_root(read)


def drained(case: Any, progress: Progress) -> Found:
    """On a stope's floor over time; and down its centre line at the case's output time."""
    pour = draining.solve(case, progress)
    if pour.flow_lost or pour.stages.lost:
        return {"failure": pour.flow_lost} if pour.flow_lost else _lost(pour.stages.lost or "")
    assert pour.reported
    (step, fields) = pour.reported
    shares = np.linspace(0, 1, 13)

    def read() -> Found:
        down = draining.down_the_centre(pour.stages, fields, step.height, shares * step.height)
        history = {key: np.array([line[key] for line in pour.history]) for key in pour.history[0]}
        return {**history, "heights": (1 - shares) * step.height, "pore_pressures": down["pore_pressure"]}

    return _at_root(read)
