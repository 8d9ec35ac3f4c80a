import math
from dataclasses import replace
from itertools import islice

import numpy as np
import pytest
from pytest import approx

import fem
import meshes
from fem.parallel.backend import dolfinx, ufl
from fem.solid.continuum import Continuum
from fem.solid.domain import Domain

ROLLERS = {"left": "x", "front": "y", "bottom": "z"}
DOWN = (0, 0, -1)


def material(**changes):
    inputs = {"youngs_modulus": 1e5, "poisson_ratio": 0.3, "friction_angle": 30, "cohesion": 1e3}
    return {"body": fem.MohrCoulomb(**inputs | changes)}


def distorted_cube():
    mesh = meshes.box(lengths=(1, 1, 1), divisions=(3, 3, 3))
    inside = (mesh.points > 1e-6) & (mesh.points < 1 - 1e-6)
    return replace(mesh, points=mesh.points + inside * np.random.default_rng(1).uniform(-0.08, 0.08, inside.shape))


def last(steps, count):
    *_, step = islice(steps, count)
    assert step.converged
    return step


def test_patch_of_distorted_cells_takes_a_uniform_stress_exactly():
    mesh = distorted_cube()
    with fem.Solid(mesh, materials=material(), supports=ROLLERS, tolerance=1e-10) as solid:
        load = solid.pressure("right", 10) + solid.pressure("back", 20) + solid.pressure("top", 40)
        factor = last(solid.push(load, solid.gauge("top", DOWN)), 1).load_factor
        fields = solid.fields()
    stress = factor * np.array([10, 20, 40])
    assert fields.in_cells["stress"] == approx(np.tile([*stress, 0, 0, 0], (27, 1)), abs=1e-9)
    assert fields.at_points["displacement"] == approx(
        -mesh.points * (1.3 * stress - 0.3 * stress.sum()) / 1e5, abs=1e-13
    )


def test_the_compiled_force_is_the_one_that_dolfinx_assembles():
    domain = Domain(
        meshes.barricade(height=2, width=2, top_length=1, upstream_angle=40, downstream_angle=60, size=(1, 1, 1)),
        fem.world(),
    )
    solid = material(tensile_strength=1e3)["body"]
    continuum = Continuum(domain, {"waste_rock": solid})
    u = dolfinx.fem.Function(domain.space)
    u.x.array[:] = np.random.default_rng(2).normal(scale=1e-6, size=u.x.array.shape)
    cells = dolfinx.fem.functionspace(domain.mesh, ("DG", 0))
    swell = dolfinx.fem.Function(cells)
    dx = ufl.dx(metadata={"quadrature_degree": 3})
    totals = dolfinx.fem.assemble_vector(dolfinx.fem.form(ufl.div(u) * ufl.TestFunction(cells) * dx))
    swell.x.array[:] = totals.array / continuum.volumes
    stress = 2 * solid.shear_modulus * ufl.dev(ufl.sym(ufl.grad(u))) + solid.bulk_modulus * swell * ufl.Identity(3)
    assembled = domain.assemble(ufl.inner(stress, ufl.grad(ufl.TestFunction(domain.space))) * dx)
    assert continuum.force(u.x.array.reshape(-1, 3))[0] == approx(assembled, abs=1e-12)
    assert (continuum.stiffness() * u.x.petsc_vec).array == approx(assembled.ravel(), abs=1e-12)


@pytest.mark.parametrize(("cohesion", "dilation"), [(0, 0), (20, 0), (20, 15)])
def test_triaxial_strength_and_dilation(cohesion, dilation):
    rock = material(cohesion=cohesion, dilation_angle=dilation)
    with fem.Solid(distorted_cube(), materials=rock, supports=ROLLERS, tolerance=1e-7) as solid:
        solid.settle(sum(solid.pressure(side, 100) for side in ("right", "back", "top")))
        gauges = [solid.gauge("top", DOWN), solid.gauge("right", (1, 0, 0)), solid.gauge("back", (0, 1, 0))]
        steps = solid.push(solid.pressure("top", 300), gauges[0])
        last(steps, 5)
        before = np.array([solid.read(gauge) for gauge in gauges])
        step = last(steps, 2)
        shortening, *bulging = [solid.read(gauge) for gauge in gauges] - before
    assert 100 + 300 * step.load_factor == approx(300 + 2 * cohesion * 3**0.5, rel=1e-5)
    assert sum(bulging) / shortening == approx(math.tan(math.radians(45 + dilation / 2)) ** 2, rel=1e-3)


def test_flags_tell_shear_from_tension_and_now_from_past():
    cube = meshes.box(lengths=(1, 1, 1), divisions=(1, 1, 1))
    with fem.Solid(cube, materials=material(cohesion=30, tensile_strength=5), supports=ROLLERS) as solid:

        def flags_after(pressure, count):
            gauge = solid.gauge("top", (0, 0, -np.sign(pressure)))
            last(solid.push(solid.pressure("top", pressure), gauge), count)
            return solid.fields().in_cells["yield_state"][0]

        assert flags_after(10, 1) == 0
        assert flags_after(200, 4) == fem.Yield.SHEAR_NOW | fem.Yield.SHEAR_PAST
        assert flags_after(-200, 1) == fem.Yield.SHEAR_PAST
        assert flags_after(-200, 2) == fem.Yield.TENSION_NOW | fem.Yield.SHEAR_PAST
        assert solid.fields().in_cells["stress"][0, 2] == approx(-5, rel=1e-3)
        assert flags_after(10, 1) == fem.Yield.SHEAR_PAST | fem.Yield.TENSION_PAST


def test_a_strip_footing_reaches_prandtls_load_without_locking():
    # Fully integrated hexahedra go on hardening here; a coarse mesh that does not lock is a few percent high.
    mesh = meshes.box(lengths=(4, 0.125, 2), divisions=(32, 1, 16))
    top = mesh.surfaces["top"]
    mesh = replace(mesh, surfaces={**mesh.surfaces, "footing": top[mesh.points[top, 0].mean(axis=1) < 1]})
    clay = material(friction_angle=0, cohesion=100, tensile_strength=math.inf)
    supports = {"left": "x", "right": "x", "bottom": "xyz", "front": "y", "back": "y"}
    with fem.Solid(mesh, materials=clay, supports=supports) as solid:
        steps = solid.push(solid.pressure("footing", 100 * (2 + math.pi)), solid.gauge("footing", DOWN))
        early = last(steps, 25)
        late = last(steps, 12)
    assert late.load_factor == approx(1, abs=0.03)
    assert late.load_factor == approx(early.load_factor, abs=0.005)


def test_each_region_has_its_own_material():
    mesh = meshes.box(lengths=(1, 1, 2), divisions=(1, 1, 4))
    lower = mesh.points[mesh.cells, 2].mean(axis=1) < 1
    mesh = replace(mesh, regions={"upper": np.flatnonzero(~lower), "lower": np.flatnonzero(lower)})
    moduli = {"upper": 1e4, "lower": 4e4}
    layers = {name: material(youngs_modulus=modulus, poisson_ratio=0)["body"] for name, modulus in moduli.items()}
    with fem.Solid(mesh, materials=layers, supports=ROLLERS) as solid:
        step = last(solid.push(solid.pressure("top", 100), solid.gauge("top", DOWN)), 2)
    assert step.travel == approx(100 * step.load_factor * (1 / 1e4 + 1 / 4e4))


def test_a_gauge_reads_between_nodes():
    with fem.Solid(distorted_cube(), materials=material(), supports=ROLLERS) as solid:
        step = last(solid.push(solid.pressure("top", 100), solid.gauge("top", DOWN)), 1)
        assert solid.read(solid.gauge("top", (1, 0, 0), at=(0.45, 0.2, 1))) == approx(0.45 * 0.3 * step.travel)


def test_a_load_that_cannot_be_carried_is_marked_as_not_converged():
    with fem.Solid(distorted_cube(), materials=material(cohesion=10), supports=ROLLERS) as solid:
        assert not solid.settle(solid.pressure("top", 1.05 * 20 * 3**0.5)).converged


def test_faults_in_a_model_are_named():
    cube = distorted_cube()
    with pytest.raises(ValueError, match=r"no surface named 'lid'.*top"):
        fem.Solid(cube, materials=material(), supports={"lid": "z"})
    with pytest.raises(ValueError, match="inverted"):
        fem.Solid(replace(cube, points=cube.points * [1, 1, -1]), materials=material())
    with pytest.raises(ValueError, match="exactly one material"):
        fem.Solid(replace(cube, regions={"body": np.arange(5)}), materials=material())


@pytest.mark.parametrize("poisson_ratio", [0, 0.3, 0.49])
def test_dilating_points_share_their_room_and_keep_one_pressure(poisson_ratio):
    rock = material(cohesion=50, dilation_angle=30, poisson_ratio=poisson_ratio, tensile_strength=math.inf)
    continuum = Continuum(Domain(distorted_cube(), fem.world()), rock)
    continuum.prestress(lambda _: np.array([500.0, 500, 500, 0, 0, 0]))
    moved = np.random.default_rng(3).normal(scale=2e-3, size=(64, 3))
    continuum.force(moved)
    (block,) = continuum.blocks
    pressure = block.by_cell(block.trial.stress)[..., :3].mean(axis=2)
    sheared = ~block.by_cell(block.trial.opening).any(axis=1)
    assert (block.by_cell(block.trial.shearing)[sheared].std(axis=1) > 1e-4).sum() > 5
    assert np.ptp(pressure[sheared], axis=1).max() < 1e-6 * np.abs(pressure).max()

    plain = np.empty((*pressure.shape, 6))
    block.operator.strains(moved, plain)
    shared = plain.copy()
    block.law.share_dilation(block.by_cell(block.start.stress), block.cells.volumes, shared)
    added = (shared - plain)[..., :3].sum(axis=2) * block.cells.volumes
    assert added.any()
    assert added.sum(axis=1) == approx(0, abs=1e-12)


def test_an_initial_stress_is_released_where_nothing_holds_it():
    options = {"supports": ROLLERS | {"right": "x", "back": "y"}, "initial_stress": (10, 20, 70, 0, 0, 0)}
    with fem.Solid(distorted_cube(), materials=material(tensile_strength=1e3), **options, tolerance=1e-9) as solid:
        assert solid.settle(solid.weight(), reset=False).converged
        assert solid.fields().in_cells["stress"][0] == approx([10 - 30, 20 - 30, 0, 0, 0, 0], abs=1e-6)
        assert solid.read(solid.gauge("top", (0, 0, 1))) == approx(70 * 1.3 * 0.4 / 0.7 / 1e5)


def test_weakening_divides_every_strength():
    rock = material(friction_angle=45, dilation_angle=40, cohesion=30, tensile_strength=6)["body"].weakened(3**0.5)
    assert (rock.friction_angle, rock.dilation_angle, rock.cohesion, rock.tensile_strength) == approx(
        (30, 30, 10 * 3**0.5, 2 * 3**0.5)
    )
    law = fem.CoulombInterface(friction_angle=45, adhesion=3, tensile_strength=6).weakened(3**0.5)
    assert (law.friction_angle, law.adhesion, law.tensile_strength) == approx((30, 3**0.5, 2 * 3**0.5))
    with pytest.raises(ValueError, match="positive"):
        rock.weakened(0)
