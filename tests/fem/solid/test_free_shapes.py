"""Ten-node tetrahedra, creased walls, a mine's coordinates and the iterative solver."""

import math
from dataclasses import replace

import numpy as np
import pytest
from pytest import approx

import fem
import fem.linear.solvers
import fem.parallel.machine
import meshes
from meshes.shapes.prism import gridded
from verification import follow_to_collapse

ROLLERS = {"bottom": "z", "left": "x", "front": "y"}
STONE = fem.MohrCoulomb.elastic(youngs_modulus=1e4, poisson_ratio=0.25, unit_weight=20)
SAND = fem.MohrCoulomb(youngs_modulus=1e5, poisson_ratio=0.2, friction_angle=30, unit_weight=18)


def test_distorted_tetrahedra_hold_the_overburden_exactly(tetrahedra):
    mesh = tetrahedra(meshes.box(lengths=(2, 2, 3), divisions=(2, 2, 3)))
    inner = ((mesh.points > 0.1) & (mesh.points < [1.9, 1.9, 2.9])).all(axis=1, keepdims=True)
    mesh = meshes.quadratic(replace(mesh, points=mesh.points + inner * [0.2, -0.15, 0.25]))
    supports = ROLLERS | {"right": "x", "back": "y"}
    with fem.Solid(mesh, materials={"body": STONE}, supports=supports) as solid:
        solid.settle(solid.weight(), reset=False)
        fields = solid.fields()
        sunk = solid.read(solid.gauge("top", (0, 0, -1), at=(0.7, 1.2, 3)))
    overburden = 20 * (3 - mesh.points[mesh.cells[:, :4], 2].mean(axis=1))
    assert fields.in_cells["stress"] == approx(np.outer(overburden, [1 / 3, 1 / 3, 1, 0, 0, 0]), abs=1e-8)
    z = mesh.points[:, 2]
    assert fields.at_points["displacement"][:, 2] == approx(-20 * (3 * z - z**2 / 2) / 1.2e4, abs=1e-12)
    assert sunk == approx(90 / 1.2e4)


def test_a_footing_on_tetrahedra_comes_near_prandtls_load_without_locking(tetrahedra):
    box = gridded([0, 0.5, 0.8, 0.93, 1, 1.07, 1.25, 1.7, 2.4, 3.3], [0, 0.4], [0, 0.7, 1.2, 1.6, 1.82, 1.94, 2])
    top = box.surfaces["top"]
    mesh = tetrahedra(replace(box, surfaces={**box.surfaces, "footing": top[box.points[top, 0].max(axis=1) < 1.01]}))
    clay = fem.MohrCoulomb(youngs_modulus=1e4, poisson_ratio=0.3, friction_angle=0, cohesion=1, tensile_strength=9)
    supports = {"bottom": "xyz", "left": "x", "right": "xz", "front": "y", "back": "y"}
    with fem.Solid(meshes.quadratic(mesh), materials={"body": clay}, supports=supports) as solid:
        steps = solid.push(solid.pressure("footing", 1.0), solid.gauge("footing", (0, 0, -1)))
        assert follow_to_collapse(solid, steps, band=None, size=2).load_factor == approx(2 + math.pi, rel=0.03)


@pytest.mark.parametrize("shape", ["hexahedra", "tetrahedra"])
def test_one_interface_around_a_corner_acts_as_its_separate_walls(tetrahedra, shape):
    box = meshes.box(lengths=(2, 2, 4), divisions=(2, 2, 4))
    box = box if shape == "hexahedra" else meshes.quadratic(tetrahedra(box))
    walls = ("bottom", "right", "back")
    mesh = replace(box, surfaces={**box.surfaces, "rock": np.concatenate([box.surfaces[name] for name in walls])})
    law = fem.CoulombInterface(friction_angle=15, normal_stiffness=1e7, shear_stiffness=1e5)
    moved = []
    for names in (walls, ["rock"]):
        contacts = dict.fromkeys(names, law)
        with fem.Solid(mesh, materials={"body": SAND}, supports={"left": "x", "front": "y"}, interfaces=contacts) as s:
            assert s.settle(s.weight(), reset=False).converged
            moved.append(s.fields().at_points["displacement"])
    assert moved[1] == approx(moved[0], abs=2e-3 * np.abs(moved[0]).max())


def test_a_uniform_stress_crosses_a_joint_between_tetrahedra(tetrahedra):
    lower = meshes.box(lengths=(1, 1, 1), divisions=(2, 1, 1))
    names = {"body": "upper", "bottom": "sole", "top": "lid", "left": "west", "front": "south"}
    upper = meshes.renamed(replace(lower, points=lower.points + np.array([0, 0, 1])), names)
    mesh = meshes.quadratic(meshes.together(tetrahedra(lower), tetrahedra(upper)))
    with fem.Solid(
        mesh,
        materials={"body": STONE, "upper": STONE},
        supports=ROLLERS | {"west": "x", "south": "y"},
        interfaces={("sole", "top"): fem.CoulombInterface(friction_angle=0)},
        tolerance=1e-9,
    ) as solid:
        solid.settle(solid.pressure("lid", 50.0))
        fields = solid.fields()
    assert fields.in_cells["stress"][:, 2] == approx(50)
    assert fields.at_points["contact_pressure"][mesh.surfaces["sole"]] == approx(50)


def settled(mesh, shift=0.0, **options):
    walls = dict.fromkeys(("right", "back"), fem.CoulombInterface(friction_angle=20))
    with fem.Solid(mesh, materials={"body": SAND}, supports=ROLLERS, interfaces=walls, **options) as solid:
        assert solid.settle(solid.weight(), reset=False).converged
        gauge = solid.gauge("top", (0, 0, -1), at=tuple(np.array([1.3, 0.4, 8]) + shift))
        *_, last = solid.push(solid.pressure("top", 40.0), gauge, up_to=1)
        return [last.elastic_travel, solid.read(gauge), *solid.contact_force("right")[::2]]


def test_a_mines_coordinates_change_nothing():
    box = meshes.box(lengths=(4, 4, 8), divisions=(3, 3, 6))
    shift = np.array([4512345.678, 5498765.432, 3000.1])
    assert settled(replace(box, points=box.points + shift), shift) == approx(settled(box), rel=1e-4)


def test_multigrid_gives_the_factors_answer():
    box = meshes.box(lengths=(4, 4, 8), divisions=(8, 8, 12))
    assert settled(box, linear_solver="iterative") == approx(settled(box, linear_solver="direct"), rel=3e-3)


@pytest.mark.parametrize(("gigabytes", "iterative"), [(8, True), (64, False)])
def test_multigrid_takes_over_where_the_factor_would_not_fit(monkeypatch, gigabytes, iterative):
    monkeypatch.setattr(fem.linear.solvers, "memory_available", lambda _: gigabytes * 1e9)
    assert fem.linear.solvers.is_iterative(fem.world(), 170_000, "auto") == iterative


def test_a_batch_jobs_memory_limit_is_found_above_its_own_group(monkeypatch, tmp_path):
    (tmp_path / "job_7/step_0").mkdir(parents=True)
    (tmp_path / "job_7/step_0/memory.max").write_text("max\n")
    (tmp_path / "job_7/memory.max").write_text("123456789\n")
    (tmp_path / "member").write_text("0::/job_7/step_0\n")
    monkeypatch.setattr(fem.parallel.machine, "_MEMBERSHIP", tmp_path / "member")
    monkeypatch.setattr(fem.parallel.machine, "_CGROUPS", tmp_path)
    assert fem.memory_available(fem.world()) == 123456789
