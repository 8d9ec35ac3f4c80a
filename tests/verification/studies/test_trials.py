"""`onset` on small models: inputs of either sign, and the fields that stay in memory."""

import math
import weakref
from dataclasses import dataclass, replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx

import fem
import meshes
import stopelab
from verification import Curve
from verification.case.units import METRES
from verification.case.vary import Variable
from verification.failure.scope import WHOLE
from verification.failure.verdict import Judged
from verification.studies.onset_findings import Findings
from verification.studies.trials import Subject, Trials

CLAY = {"unit_weight": 0, "youngs_modulus": 1e5, "poisson_ratio": 0.3, "friction_angle": 0, "cohesion": 50}
# It bears a pressure of 100 kPa, and a pull of 30.
CUBE = {
    "format": 1,
    "kind": "model",
    "mesh": {"box": [1, 1, 1], "size": 1},
    "materials": {"all": CLAY | {"tensile_strength": 30}},
    "supports": {"z_min": "z", "x_min": "x", "y_min": "y"},
    "loads": {"z_max": {"pressure": -20}},
    "failure": {"load": "z_max"},
}
PRESSURE = "loads.z_max.pressure"
SMALL_BLOCK = {"geometry": {"height": 6, "length": 6, "width": 6}, "mesh.size": 3, "fill.lifts": 1}


@pytest.mark.parametrize(
    ("start", "limits"),
    [
        pytest.param(-20, None, id="all negative"),
        pytest.param(-500, (-500, 0), id="up to zero"),
        pytest.param(-90, (-90, 60), id="across zero"),
    ],
)
def test_the_pull_that_a_cube_bears_is_found(start, limits):
    summary = stopelab.onset(CUBE, vary=PRESSURE, range=limits, overrides={PRESSURE: start}).summary
    onset = summary["numerical"]["onset"]
    assert onset["failed_at"] <= onset["value"] <= onset["stable_at"]
    assert (onset["failed_at"], onset["stable_at"]) == approx((-30, -30), rel=0.0102)


@pytest.mark.parametrize(
    ("top", "start", "limits"),
    [
        pytest.param(-3000.3, -2995, None, id="far below the datum"),
        pytest.param(-10, -4, (-9, 0), id="up to zero"),
        pytest.param(-12.1, 0, None, id="from zero"),
        pytest.param(-50, -10, (-500, -5), id="from far under the loaded surface"),
    ],
)
def test_the_level_that_crushes_a_cube_is_found_on_any_grid(tmp_path, top, start, limits):
    box = meshes.box(lengths=(1, 1, 1), divisions=(1, 1, 1))
    meshes.write(replace(box, points=box.points + np.array([0, 0, top - 1])), tmp_path / "cube.vtu")
    flooded = {"mesh": {"file": tmp_path / "cube.vtu"}, "loads": {"z_max": {"level": start, "unit_weight": 10.01}}}
    summary = stopelab.onset(CUBE | flooded, vary="loads.z_max.level", range=limits).summary
    onset = summary["numerical"]["onset"]
    assert onset["value"] == approx(top + 100 / 10.01, abs=0.005)
    assert 0 < onset["failed_at"] - onset["stable_at"] < 0.112


def test_a_range_of_levels_that_press_on_nothing_is_refused():
    flooded = CUBE | {"loads": {"z_max": {"level": 5, "unit_weight": 10}}}
    with pytest.raises(stopelab.InputError, match=r"presses on nothing below 1\.01 m; reach higher"):
        stopelab.onset(flooded, vary="loads.z_max.level", range=(-20, -3))


@dataclass
class Drawn(Judged):
    """A solution with no solve behind it."""

    curve: Curve
    frames: list
    falls_alone: None = None


def drawn(load_factor):
    """One that jumps at a load factor, or is undecided if that is None."""
    if load_factor is None:
        return Drawn(Curve(steps=(), displacement_jump=None, yield_coalescence=None), ["fields"])
    step = fem.Step(load_factor=load_factor, travel=1, elastic_travel=1, force_ratio=0, converged=True, iterations=1)
    return Drawn(Curve(steps=(step,), displacement_jump=1.2 * load_factor, yield_coalescence=load_factor), ["fields"])


@pytest.fixture(scope="module")
def cube():
    return stopelab.load_case(CUBE)


def trials_of(case, solve, key, low, high, datum=0.0):
    subject = Subject(name="cube", solve=solve, resolution=lambda _: 0.01, strengthening=())
    varied = Variable(key=key, unit=METRES, low=low, high=high, datum=datum)
    return Trials(subject, case, varied, lambda *_, **__: None)


@pytest.mark.parametrize(
    ("key", "start", "tried"), [(PRESSURE, 0.0, 2e-5), (PRESSURE, 3e-16, 2e-5), ("initial_stress.xx", -3e-16, 0.0)]
)
def test_a_trial_that_lands_on_zero_is_one_that_the_case_accepts(cube, key, start, tried):
    trials = trials_of(cube, lambda case, _, scope: drawn(math.exp(case.get(key) - 4)), key, -10, 10)
    assert trials.search(start).value == approx(4, rel=1e-3)
    assert next(iter(trials.solutions)) == approx(tried, rel=1e-9, abs=0)


@settings(max_examples=80)
@given(
    onset=st.floats(-5, 30),
    start=st.floats(1, 20),
    slope=st.sampled_from([-0.2, 0.2]),
    scatter=st.sampled_from([0, 0.3]),
    lost_near=st.floats(-5, 30),
)
def test_the_trial_that_is_shown_is_the_only_one_left_with_its_fields(cube, onset, start, slope, scatter, lost_near):
    def with_fields():
        return [solution for solution in trials.solutions.values() if solution.frames]

    def solve(case, _, scope):
        assert len(with_fields()) <= 3
        value = case.get(PRESSURE)
        lost = abs(value - lost_near) < 1
        return drawn(None if lost else math.exp(slope * (value - onset) + scatter * math.sin(50 * value)))

    trials = trials_of(cube, solve, PRESSURE, 1, 20)
    shown = Findings.of_search(trials, start, None).shown
    assert [id(solution) for solution in with_fields()] == [id(shown)]


@pytest.mark.parametrize(
    ("kind", "changes"),
    [
        ("barricade", {"mesh.size": 2.5, "mesh.cells_across": 2}),
        ("exposed_fill", SMALL_BLOCK | {"solver.bracket": 0.2, "solver.first_criterion_only": True}),
        ("model", {"failure.vary": PRESSURE, "solver.bracket": 0.1}),
    ],
)
def test_a_search_frees_the_fields_of_its_other_trials(example, monkeypatch, kind, changes):
    arrays = []
    alive = []
    start = Trials.__init__

    def watched(trials, subject, *arguments):
        def solve(case, commentary, scope):
            alive.append(sum(array() is not None for array in arrays))
            solution = subject.solve(case, commentary, scope=scope)
            arrays.extend(weakref.ref(frame.fields.at_points["displacement"]) for frame in solution.frames[-1:])
            return solution

        start(trials, replace(subject, solve=solve), *arguments)

    monkeypatch.setattr(Trials, "__init__", watched)
    assert stopelab.onset(CUBE if kind == "model" else example(kind), overrides=changes).summary["answered"]
    assert len(alive) >= 3
    assert alive[-1] == 1


@pytest.mark.parametrize(("coarse_onset", "first"), [(10.03, 10.03), (14, 14), (50, 5)], ids=["near", "far", "none"])
def test_a_coarse_mesh_chooses_the_first_trial_and_gives_no_verdict(cube, coarse_onset, first):
    def solve(case, _, scope):
        return drawn((coarse_onset if case.mesh.size == 2 else 10) / case.get(PRESSURE))

    trials = trials_of(cube.changed({"solver.first_criterion_only": True}), solve, PRESSURE, 1, 20)
    trials.subject = replace(trials.subject, coarser=lambda case: case.changed({"mesh.size": 2}))
    search = Findings.of_search(trials, 5, None)
    assert search.onset.stable <= 10 <= search.onset.failed
    assert search.coarse_trials
    assert search.method
    assert next(iter(trials.solutions)) == approx(first, rel=1e-3)
    assert (len(trials.solutions) == 2) == (coarse_onset == 10.03)


def test_a_thorough_search_takes_no_short_cut(cube):
    scopes = []

    def solve(case, _, scope):
        scopes.append(scope)
        return drawn(10 / case.get(PRESSURE))

    trials = trials_of(cube.changed({"solver.search": "thorough"}), solve, PRESSURE, 1, 20)
    trials.subject = replace(trials.subject, coarser=lambda _: pytest.fail("a coarse mesh was asked for"))
    assert Findings.of_search(trials, 5, None).onset.value == approx(10, rel=1e-3)
    assert set(scopes) == {WHOLE}
