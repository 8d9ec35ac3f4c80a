"""The thesis's own test, of the state under the full load, and the searches that the comparisons make with it."""

import json
import math

import pytest
from pytest import approx

import fem
import meshes
from verification.failure.criteria import Curve
from verification.failure.full_load import RUNAWAY, STRIDE, to_full_load
from verification.failure.push import Outline
from verification.solves.barricades import barricade_onset, with_most_along
from verification.solves.states import state_at
from verification.suite.thesis import BARRICADE

STRENGTH = 2 * 100 * math.tan(math.radians(60))
SLIDING = {"fill.height": 12, "interface.friction_angle": 15, "mesh": {"size": 1.25}, "solver.bracket": 0.02}


def crushed(share_of_strength, *, banded, stride=STRIDE):
    material = fem.MohrCoulomb(youngs_modulus=1e5, poisson_ratio=0.3, friction_angle=30, cohesion=100)
    mesh = meshes.box(lengths=(1, 1, 1), divisions=(1, 1, 1))
    with fem.Solid(mesh, materials={"body": material}, supports={"bottom": "z", "left": "x", "front": "y"}) as solid:
        load = solid.pressure("top", share_of_strength * STRENGTH)
        outline = Outline(size=2.0, band=("left", "right"))
        return to_full_load(solid, load, outline, lambda *_: None, banded=banded, stride=stride)


def quietly(*_, **__):
    pass


@pytest.mark.parametrize("stride", [STRIDE, None])
def test_a_body_stands_under_less_than_its_strength_and_runs_away_under_more(stride):
    standing = crushed(0.99, banded=False, stride=stride)
    failing = crushed(1.01, banded=False, stride=stride)
    assert (standing.verdict, standing.mechanism) == ("stable", None)
    assert standing.travel_under(1.0) >= 0.99 * STRENGTH / 1e5
    assert (failing.verdict, failing.criterion, failing.travel_under(1.0)) == ("failed", "displacement_jump", None)
    assert failing.displacement_jump == approx(1 / 1.01, rel=1e-3)
    assert failing.steps[-1].travel >= 2 * RUNAWAY > failing.steps[-2].travel


def test_a_band_that_lasts_ends_the_loading_sooner():
    curve = crushed(1.01, banded=True)
    assert (curve.verdict, curve.criterion) == ("failed", "yield_coalescence")
    assert curve.steps[-1].travel < 2 * RUNAWAY


class Scripted:
    """A body whose steps and bands are given, as pairs of a load factor and whether a band stays."""

    def __init__(self, monkeypatch, script):
        self.script = script
        self.stays = False
        self.first_band = None
        monkeypatch.setattr("verification.failure.full_load.ShearPaths", lambda *_: self)
        monkeypatch.setattr("verification.failure.full_load.mechanism_of", lambda *_, **__: None)

    def raise_load(self, *_, **__):
        for number, (load_factor, self.stays) in enumerate(self.script):  # noqa: B020
            travel = 0.001 * 1.25**number
            converged = load_factor is not None
            yield fem.Step(
                load_factor=load_factor or 2.0,
                travel=travel,
                elastic_travel=0.001,
                force_ratio=0,
                converged=converged,
                iterations=1,
            )

    def displacement(self):
        return 0.0

    note = motion = quietly


@pytest.mark.parametrize(
    ("script", "verdict", "coalescence"),
    [
        ([(0.9, False), (0.9, True), (0.9, True), (0.95, False), (1.0, False)], "stable", None),
        ([(0.8, False), (0.9, False), (0.95, True), (1.0, True)], "failed", 0.9),
        ([(0.8, False), (0.9, True), *[(None, False)] * 4], "undecided", None),
    ],
)
def test_only_a_band_that_is_there_at_the_end_of_converged_steps_counts(monkeypatch, script, verdict, coalescence):
    curve = to_full_load(Scripted(monkeypatch, script), None, Outline(size=5.0), quietly, banded=True, stride=STRIDE)
    assert (curve.verdict, curve.yield_coalescence) == (verdict, coalescence)


def test_the_displacement_under_a_load_is_read_between_converged_steps():
    def step(load_factor, travel, converged=True):
        return fem.Step(
            load_factor=load_factor, travel=travel, elastic_travel=0, force_ratio=0, converged=converged, iterations=1
        )

    steps = (step(0.5, 0.002), step(3.0, 0.003, converged=False), step(1.5, 0.006))
    curve = Curve(steps=steps, displacement_jump=None, yield_coalescence=None)
    assert [curve.travel_under(load) for load in (0.25, 1.0, 2.0)] == [approx(0.001), approx(0.004), None]


@pytest.fixture(scope="module")
def sliding():
    return barricade_onset(BARRICADE.changed(SLIDING), quietly, "geometry.top_length", None, "jump", None)


def test_a_search_keeps_a_standing_and_a_sliding_barricade(sliding):
    assert sliding["failed_at"] < sliding["value"] < sliding["stable_at"] <= sliding["failed_at"] / 0.98
    assert sliding["value"] == approx(5.34, rel=0.02)
    assert list(sliding["stood"]) == [length >= sliding["stable_at"] for length in sliding["tried"]]
    assert state_at(sliding, "stable")["farthest"] < 0.01 < 0.15 < state_at(sliding, "failed")["farthest"]


@pytest.mark.parametrize(("limits", "status", "bound"), [((7, 8), "always_stable", 7), ((1, 2), "always_failed", 2)])
def test_a_search_that_reaches_the_end_of_its_range_gives_that_end(limits, status, bound):
    found = barricade_onset(BARRICADE.changed(SLIDING), quietly, "geometry.top_length", limits, "jump", None)
    assert (found["status"], found["value"], state_at(found, "stable")) == (status, bound, None)


def test_a_long_crest_gets_longer_cells_and_layers_no_thinner():
    assert with_most_along(BARRICADE, 14).mesh.size == approx((0.1, 0.25, 0.2))
    assert with_most_along(BARRICADE.changed({"geometry.top_length": 5.6}), 14).mesh.size == approx((0.4, 0.25, 0.4))


def test_two_ranks_find_the_same_onset(sliding, python):
    code = f"""
import json, fem
from verification.solves.barricades import barricade_onset
from verification.suite.thesis import BARRICADE
found = barricade_onset(BARRICADE.changed({SLIDING}), lambda *_, **__: None, "geometry.top_length", None, "jump", None)
if found:
    print(json.dumps([found["value"], *found["farthest"]]))
"""
    done = python("-c", code, ranks=2)
    assert done.returncode == 0, done.stderr
    assert json.loads(done.stdout) == approx([sliding["value"], *sliding["farthest"]], rel=1e-3)
