"""A step that stalls flows to rest, if the body can stand."""

import itertools
import json
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from pytest import approx

import fem
import meshes
from fem.parallel import checkpoints, records
from fem.solid import flowing, load_path
from fem.solid.equilibrium import Strategy

FILL = fem.MohrCoulomb(youngs_modulus=1e5, poisson_ratio=0.2, friction_angle=30, unit_weight=18)
SUPPORTS = {"bottom": "xyz", "left": "x", "front": "y", "back": "y"}


class KilledError(Exception):
    pass


@pytest.fixture
def stalling(monkeypatch):
    """Every backward-Euler step is left after a few iterations."""
    monkeypatch.setattr(load_path, "FROM_REST", Strategy(rounds=1, iterations=2, patience=2))


def section(cells, **options):
    """Of fill that yields throughout, as it settles against a wall."""
    mesh = meshes.box(lengths=(22, 22 / cells, 22), divisions=(cells, 1, cells))
    wall = {"right": fem.CoulombInterface(friction_angle=20)}
    return fem.Solid(mesh, materials={"body": FILL}, supports=SUPPORTS, interfaces=wall, **options)


def share_on_wall(solid):
    return solid.contact_force("right")[2] / solid.weight()[:, 2].sum()


def lifting_a_corner(solid, excess):
    """The weight, and a pull on one node of the top that outweighs it by some kN. Nothing can hold that node."""
    load = solid.weight()
    load[solid.nodes_on("top") & solid.nodes_on("left") & solid.nodes_on("front"), 2] = excess
    return load


def test_fill_in_shear_bands_comes_to_rest_as_a_coarse_mesh_does(monkeypatch):
    monkeypatch.setattr(load_path, "_MANY_NODES", 0)
    with section(12) as coarse:
        assert coarse.attempt(coarse.weight()).converged
        expected = share_on_wall(coarse)
    with section(34, tolerance=1e-5, persistent=False) as solid:
        ratios = []
        solid.watch = lambda _, ratio: ratios.append(ratio)
        assert solid.attempt(solid.weight()).converged
        assert min(ratios[:150]) > 1e-5
        assert share_on_wall(solid) == approx(expected, rel=0.01)
        carried = solid.contact_force("right") + sum(solid.support_forces().values())
        assert carried[2] == approx(solid.weight()[:, 2].sum(), rel=1e-6)


def test_a_small_mechanism_is_given_up_soon_though_the_force_ratio_hides_it(stalling):
    with section(8) as solid:
        ratios = []
        solid.watch = lambda _, ratio: ratios.append(ratio)
        step = solid.attempt(lifting_a_corner(solid, 0.01))
    assert ratios[-1] < 1e-4
    assert not step.converged
    assert step.iterations < 100


@pytest.mark.parametrize("friction_angle", [0, 30])
def test_a_cut_rests_under_its_collapse_load_and_not_just_over_it(stalling, friction_angle):
    soil = replace(FILL, poisson_ratio=0.3, friction_angle=friction_angle, cohesion=30, tensile_strength=1e3)
    mesh = meshes.box(lengths=(10, 1, 10), divisions=(8, 1, 8))
    with fem.Solid(mesh, materials={"body": soil}, supports=SUPPORTS) as pushed:
        steps = pushed.raise_load(pushed.weight())
        collapse = next(step for step in steps if step.converged and step.travel > 30 * step.elastic_travel)
    with fem.Solid(mesh, materials={"body": soil}, supports=SUPPORTS) as solid:
        load = collapse.load_factor * solid.weight()
        assert not solid.attempt(1.002 * load).converged
        assert solid.attempt(0.9 * load).converged


def test_a_flow_ends_alike_on_one_and_two_ranks(python):
    runs = [python(Path(__file__).with_name("flow_ranks_probe.py"), ranks=ranks) for ranks in (1, 2)]
    serial, parallel = (json.loads(run.stdout or run.stderr) for run in runs)
    assert [(converged, iterations > 20) for converged, iterations in serial["steps"]] == [(False, True), (True, True)]
    assert parallel["steps"] == serial["steps"]
    assert parallel["moved"] == approx(serial["moved"], abs=1e-6 * np.abs(serial["moved"]).max())


def test_a_flow_that_is_given_up_changes_nothing(stalling):
    with section(6) as solid, section(6) as untried:
        assert not solid.attempt(lifting_a_corner(solid, 500)).converged
        assert solid.attempt(solid.weight()) == untried.attempt(untried.weight())
        assert np.array_equal(solid.displacement(), untried.displacement())
        for name, field in untried.fields().in_cells.items():
            assert np.array_equal(solid.fields().in_cells[name], field)


def test_a_bond_that_the_flow_opens_breaks(stalling):
    rock = fem.MohrCoulomb.elastic(youngs_modulus=1e5, poisson_ratio=0.0)
    bond = fem.CoulombInterface(friction_angle=30, tensile_strength=20, brittle=True, normal_stiffness=1e6)
    mesh = meshes.box(lengths=(1, 1, 1), divisions=(1, 1, 2))
    supports = {"left": "x", "front": "y", "top": "z"}
    with fem.Solid(mesh, materials={"body": rock}, supports=supports, interfaces={"bottom": bond}) as solid:
        equilibrium = solid._path.equilibrium
        load = solid.pressure("bottom", 30)
        start = np.zeros_like(load)
        equilibrium.body.internal_force(start)
        rested = flowing.Flow(equilibrium, start, load).to_rest(flowing.Iterate(start, 0.0, 1.0))
        equilibrium.body.commit()
        assert rested.force_ratio <= 1e-4
        assert solid.contact_force("bottom")[2] == 0


def saved_run(folder, *, resume, killed_at=None):
    """A flow that is given up, and then one that comes to rest. Returns their outcome, and the iterations done."""
    checkpoint = checkpoints.Checkpoint(folder, fem.world(), resume=resume, prepare=lambda: None)
    done = itertools.count()

    def watch(*_):
        if next(done) == killed_at:
            raise KilledError

    with checkpoints.saving_to(checkpoint), section(6) as solid:
        solid.watch = watch
        steps = [solid.attempt(lifting_a_corner(solid, 500)), solid.attempt(solid.weight())]
        return (steps, solid.displacement().tolist(), solid.fields().in_cells["stress"].tolist()), next(done)


@pytest.mark.parametrize("left", [None, 10, 30])
def test_a_killed_flow_resumes_to_the_last_digit(stalling, monkeypatch, tmp_path_factory, left):
    monkeypatch.setattr(checkpoints, "_WITHIN_STEP", 0.0)
    folder = tmp_path_factory.mktemp("whole")
    whole, iterations = saved_run(folder, resume=False)
    assert [step.converged for step in whole[0]] == [False, True]
    if left:
        folder = tmp_path_factory.mktemp("killed")
        with pytest.raises(KilledError):
            saved_run(folder, resume=False, killed_at=iterations - left)
    assert saved_run(folder, resume=True) == (whole, {None: 0, 10: 20, 30: 40}[left])


def test_a_stall_that_an_earlier_release_saved_does_not_flow(stalling, monkeypatch, tmp_path):
    encoded = records.encoded

    def as_released(notes, *rows):
        return encoded({name: note for name, note in notes.items() if name != "may_flow"}, *rows)

    def attempts(*, resume):
        checkpoint = checkpoints.Checkpoint(tmp_path, fem.world(), resume=resume, prepare=lambda: None)
        with checkpoints.saving_to(checkpoint), section(6) as solid:
            converged = solid.attempt(solid.weight()).converged
            next(solid.raise_load(solid.weight()))
        return converged, checkpoint.reused

    with monkeypatch.context() as released:
        released.setattr(records, "encoded", as_released)
        released.setattr(flowing.Flow, "to_rest", lambda _, stalled: stalled)
        assert attempts(resume=False) == (False, 0)
    assert attempts(resume=True) == (False, 2)
