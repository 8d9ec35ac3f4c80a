"""Any solid joined to the seepage solver, on bricks and tetrahedra."""

import math
from itertools import islice

import numpy as np
import pytest
from pytest import approx

import fem
import meshes
from fem.linear import solvers

SKELETON = fem.MohrCoulomb.elastic(youngs_modulus=1e4, poisson_ratio=0.25, unit_weight=20)
CONSTRAINED = 12000
ROLLERS = {"symmetry": "y", "left": "x", "right": "x", "floor": "z"}


@pytest.fixture(params=["bricks", "tetrahedra"])
def cells(request, tetrahedra):
    return (lambda mesh: mesh) if request.param == "bricks" else lambda mesh: meshes.quadratic(tetrahedra(mesh))


def column(mesh):
    """Under 100 kPa and drained on the right, with c_v = 1 m²/s and water that is all but weightless."""
    body = fem.Consolidation(
        mesh,
        materials={"body": SKELETON},
        pores={"body": fem.Porous(conductivity=1e-6 / CONSTRAINED)},
        drains=["right"],
        water_unit_weight=1e-6,
        supports={"left": "x", "front": "y", "back": "y", "top": "z", "bottom": "z"},
        tolerance=1e-7,
    )
    assert body.settle(body.pressure("right", 100), reset=False).converged
    return body


@pytest.mark.parametrize("failures", [[True], [False, True]], ids=["the water's", "the whole's"])
def test_consolidation_goes_on_after_a_factor_has_failed(monkeypatch, failures):
    mesh = meshes.box(lengths=(1, 1, 1), divisions=(4, 1, 1))
    with column(mesh) as body, column(mesh) as untroubled:
        outcomes = iter(failures)
        monkeypatch.setattr(solvers, "has_failed", lambda _: next(outcomes, False))
        with pytest.raises(fem.NotConvergedError, match="could not be factorised"):
            next(body.advance(0.1))
        assert list(body.advance(0.1)) == list(untroubled.advance(0.1))
        assert np.array_equal(body.displacement(), untroubled.displacement())


def test_terzaghis_column_on_tetrahedra_converges_at_second_order(tetrahedra):
    errors = []
    for count in (4, 8, 16):
        mesh = meshes.quadratic(tetrahedra(meshes.box(lengths=(1, 1 / count, 1 / count), divisions=(count, 1, 1))))
        with column(mesh) as body:
            assert all(step.converged for step in body.advance(0.2, steps=count**2 // 4))
            pressure = body.fields().at_points["pore_pressure"]
        roots = math.pi * (np.arange(50) + 0.5)
        exact = 100 * np.cos(np.outer(mesh.points[:, 0], roots)) @ (2 * np.exp(-0.2 * roots**2) * np.sin(roots) / roots)
        errors.append(np.abs(pressure - exact).max())
    assert errors[-1] < 0.5
    assert math.log2(errors[1] / errors[2]) == approx(2, abs=0.2)


def test_with_no_time_to_drain_the_pressure_does_not_overshoot_the_load(cells):
    mesh = cells(meshes.box(lengths=(1, 0.1, 0.1), divisions=(10, 1, 1)))
    with column(mesh) as body:
        pressure = body.fields().at_points["pore_pressure"]
    assert pressure[mesh.points[:, 0] < 0.5] == approx(100, abs=0.01)
    assert pressure.max() < 102


def test_poured_fill_starts_as_a_fluid(cells):
    mesh = cells(meshes.stope(width=2, lifts=[1, 2], size=1))
    pores = {"fill": fem.Porous(conductivity=1e-6)}
    options = {"supports": ROLLERS, "drains": ["top"], "unplaced": ["fill"], "tolerance": 1e-7}
    with fem.Consolidation(mesh, materials={"fill": SKELETON}, pores=pores, **options) as body:
        assert all(step.converged for lift in ("lift_1", "lift_2") for step in body.pour(lift, 1e-6))
        assert body.fields().at_points["pore_pressure"] == approx(20 * (2 - mesh.points[:, 2]), abs=1e-3)


def test_in_the_end_the_pressure_is_that_of_steady_seepage(cells, tetrahedra):
    bricks = meshes.stope(width=4, lifts=[1, 2], size=1)
    mesh = cells(bricks)
    pores = {"lift_1": fem.Porous(conductivity=(4e-6, 4e-6, 1e-6)), "lift_2": fem.Porous(conductivity=2e-5)}
    boundaries = {"left": fem.Head(9), "right": fem.Reservoir(4), "top": fem.Flux(1e-6)}
    with fem.Seepage(bricks if mesh is bricks else tetrahedra(bricks), materials=pores, boundaries=boundaries) as flow:
        flow.steady()
        steady = 10 * flow.fields().at_points["pressure_head"]
    with fem.Solid(mesh, materials={"fill": SKELETON}, supports=ROLLERS, tolerance=1e-7) as solid:
        fem.saturate(solid, mesh, pores=pores, boundaries=boundaries, water_unit_weight=10)
        assert all(step.converged for step in solid.advance(1e10, steps=2))
        assert solid.fields().at_points["pore_pressure"][: len(steady)] == approx(steady, rel=1e-6)
        with pytest.raises(ValueError, match="saturated already"):
            fem.saturate(solid, mesh, pores=pores, boundaries={})


def test_digging_sucks_at_once_and_swells_in_time(cells):
    """Taking 2 m off a drained column of 4 m takes 40 kPa off the water below, and leaves its skeleton as it was."""
    mesh = cells(meshes.stope(width=0.5, lifts=[2, 4], size=0.25))
    heights = mesh.points[:, 2]
    materials = {"lift_1": SKELETON, "lift_2": SKELETON}
    with fem.Solid(mesh, materials=materials, supports=ROLLERS, tolerance=1e-7) as solid:
        pores = {"fill": fem.Porous(conductivity=1e-6)}
        fem.saturate(solid, mesh, pores=pores, boundaries={"top": fem.SeepageFace()}, water_unit_weight=10)
        weight = solid.weight()
        assert all(step.converged for step in solid.advance(1e12, load=weight))
        unloading = solid.become(materials, ["lift_1"]) + solid.weight() - weight
        assert solid.settle(unloading).converged
        deep = heights < 0.8
        assert solid.fields().at_points["pore_pressure"][deep] == approx(10 * (4 - heights[deep]) - 40, abs=0.05)
        assert all(step.converged for step in solid.advance(1e12))
        assert solid.fields().at_points["pore_pressure"] == approx(10 * np.maximum(2 - heights, 0), abs=1e-3)
        assert solid.support_forces()["floor"][2] == approx(solid.weight().sum(axis=0)[2])


@pytest.mark.parametrize("held_by", ["support", "interface"])
def test_a_wall_that_is_taken_away_gives_up_the_pore_pressure_too_and_no_time_passes(held_by):
    mesh = meshes.box(lengths=(1, 1, 1), divisions=(2, 1, 2))
    supports = {"left": "x", "front": "y", "back": "y", "bottom": "z"}
    smooth = fem.CoulombInterface(friction_angle=0, normal_stiffness=1e9)
    wall = {"supports": supports | {"right": "x"}} if held_by == "support" else {"supports": supports}
    wall["interfaces"] = {"right": smooth} if held_by == "interface" else {}
    pores = {"body": fem.Porous(conductivity=1e-9)}
    with fem.Consolidation(mesh, materials={"body": SKELETON}, pores=pores, tolerance=1e-7, **wall) as body:
        assert all(step.converged for step in body.advance(1e-3, load=body.pressure("top", 80)))
        load = body.release("right")
        assert load.sum(axis=0)[0] == approx(80, rel=1e-4)
        assert body.attempt(load).converged
        assert body.fields().at_points["pore_pressure"] == approx(40, rel=1e-4)


def test_an_undrained_push_finds_the_strength_at_constant_mean_effective_stress():
    mesh = meshes.box(lengths=(1, 1, 1), divisions=(1, 1, 2))
    sand = fem.MohrCoulomb(youngs_modulus=1e4, poisson_ratio=0.3, friction_angle=30)
    options = {"supports": {"left": "x", "front": "y", "bottom": "z"}, "initial_stress": (100, 100, 100, 0, 0, 0)}
    with fem.Solid(mesh, materials={"body": sand}, tolerance=1e-6, **options) as solid:
        fem.saturate(solid, mesh, pores={"body": fem.Porous(conductivity=1e-6)}, boundaries={})
        assert solid.settle(sum(solid.pressure(side, 100) for side in ("right", "back", "top"))).converged
        *_, step = islice(solid.raise_load(solid.pressure("top", 100)), 10)
        assert (step.converged, step.load_factor) == (True, approx(1.2, rel=1e-4))
        assert solid.fields().at_points["pore_pressure"] == approx(40, rel=1e-3)
        with pytest.raises(ValueError, match="relaxation cannot follow a consolidating body"):
            solid.relax(solid.weight(), solid.gauge("top", (0, 0, 1)))
