"""Lifts, supports that are taken away, and pore pressure."""

import numpy as np
import pytest
from pytest import approx

import fem
import meshes
from fem.coupled import stabilisation

FILL = fem.MohrCoulomb.elastic(youngs_modulus=1e4, poisson_ratio=0.25, unit_weight=20)
CONSTRAINED = 12000
AT_REST = 1 / 3
ROLLERS = {"symmetry": "y", "left": "x", "right": "x", "floor": "z"}
STIFF = fem.CoulombInterface(friction_angle=0, normal_stiffness=1e9)
PORES = {"fill": fem.Porous(conductivity=1e-6)}


@pytest.fixture(scope="module")
def mesh():
    return meshes.stope(width=2, lifts=[2, 4], size=0.5)


def heights(mesh):
    return mesh.points[mesh.cells, 2].mean(axis=1)


def test_a_lift_is_placed_free_of_stress_and_settles_only_from_then_on(mesh):
    with fem.Solid(mesh, materials={"fill": FILL}, supports=ROLLERS, unplaced=["fill"]) as solid:
        solid.settle(solid.place("lift_1"), reset=False)
        weight = solid.place("lift_2")
        placed = solid.fields()
        solid.settle(weight, reset=False)
        settled = solid.fields()
    z = heights(mesh)
    assert placed.in_cells["stress"][:, 2] == approx(20 * np.maximum(2 - z, 0), abs=1e-9)
    assert settled.in_cells["stress"][:, [0, 2]] == approx(np.outer(20 * (4 - z), [AT_REST, 1]))
    # Placed all at once, the top would settle by 20 * 4² / 2. It misses the first lift's own 20 * 2² / 2.
    top = settled.at_points["displacement"][mesh.points[:, 2] == 4, 2]
    assert top == approx(-(160 - 40) / CONSTRAINED)


def test_a_new_lift_adds_no_force_on_the_wall_that_it_touches(mesh):
    rough = fem.CoulombInterface(friction_angle=30)
    walls = {"left": rough, "right": rough, "floor": rough}
    with fem.Solid(
        mesh, materials={"fill": FILL}, supports={"symmetry": "y"}, interfaces=walls, unplaced=["fill"]
    ) as solid:
        solid.settle(solid.place("lift_1"))
        before = solid.contact_force("right")
        weight = solid.place("lift_2")
        assert solid.contact_force("right") == approx(before)
        solid.settle(weight)
        assert sum(solid.contact_force(name)[2] for name in walls) == approx(-20 * 2 * 4 * 0.5, rel=1e-4)
    assert before[2] < 0


@pytest.mark.parametrize("held_by", ["support", "interface"])
def test_a_wall_is_swapped_for_its_forces_and_then_taken_away_bit_by_bit(mesh, held_by):
    supports = {name: axes for name, axes in ROLLERS.items() if name != "right" or held_by == "support"}
    interfaces = {"right": STIFF} if held_by == "interface" else {}
    with fem.Solid(mesh, materials={"fill": FILL}, supports=supports, interfaces=interfaces, tolerance=1e-7) as solid:
        solid.settle(solid.pressure("top", 90))
        face = solid.gauge("right", (1, 0, 0))
        load = solid.release("right")
        assert solid.settle(0 * load, reset=False).converged
        assert solid.read(face) == approx(0, abs=1e-9)
        solid.settle(load / 3)
        assert solid.fields().in_cells["stress"][:, 0] == approx(20, rel=1e-4)
        steps = list(solid.push(2 * load / 3, face, up_to=1))
        assert solid.fields().in_cells["stress"][:, [0, 2]] == approx(np.tile([0, 90], (32, 1)), abs=1e-4)
        assert (steps[-1].load_factor, steps[-1].travel) == approx((1, solid.read(face)))
    assert len(steps) > 2


def test_stages_out_of_order_are_refused(mesh):
    with fem.Solid(mesh, materials={"fill": FILL}, supports=ROLLERS, unplaced=["fill"]) as solid:
        with pytest.raises(ValueError, match="no cell is in place"):
            solid.settle(solid.weight())
        solid.place("lift_1")
        with pytest.raises(ValueError, match="in place already"):
            solid.place("fill")
        with pytest.raises(ValueError, match="no support or interface named 'top'"):
            solid.release("top")


def test_still_water_leaves_the_skeleton_its_buoyant_weight_and_presses_on_the_rock_itself(mesh):
    supports = {"symmetry": "y", "left": "x", "floor": "z"}
    with fem.Solid(mesh, materials={"fill": FILL}, supports=supports, interfaces={"right": STIFF}) as solid:
        solid.settle(solid.weight() + solid.pore_pressure(8 * (4 - mesh.points[:, 2])))
        assert solid.fields().in_cells["stress"][:, 2] == approx(12 * (4 - heights(mesh)), rel=1e-4)
        force = solid.contact_force("right")[0]
        moment = solid.contact_moment("right", (1, 0, 0))[1]
    assert (force, moment / force) == approx((AT_REST * 12 * 8 * 0.5, 4 / 3), rel=0.02)


def test_poured_fill_starts_as_a_fluid_and_ends_hydrostatic(mesh):
    depth = 4 - mesh.points[:, 2]
    shared = {"supports": ROLLERS, "drains": ["top"], "water_unit_weight": 10, "unplaced": ["fill"]}
    with fem.Consolidation(mesh, materials={"fill": FILL}, pores=PORES, **shared) as body:
        steps = [*body.pour("lift_1", 1e-6), *body.pour("lift_2", 1e-6, steps=2)]
        assert body.fields().at_points["pore_pressure"] == approx(20 * depth, abs=1e-4)
        steps += body.advance(1e8, steps=3)
        assert body.fields().at_points["pore_pressure"] == approx(10 * depth, abs=1e-4)
        assert body.fields().in_cells["stress"][:, 2] == approx(10 * (4 - heights(mesh)), abs=1e-4)
        with pytest.raises(ValueError, match="duration must be positive"):
            body.advance(0)
    assert [step.load_factor for step in steps] == approx([1, 0.5, 1, 1 / 3, 2 / 3, 1])


def undrained_wiggle():
    """Under a strip load, the largest second difference of pressure down the far side, over the load."""
    mesh = meshes.stope(width=4, lifts=[4], size=0.25)
    with fem.Consolidation(mesh, materials={"fill": FILL}, pores=PORES, drains=["top"], supports=ROLLERS) as body:
        body.settle(body.pressure("top", lambda points: 100.0 * (points[:, 0] < -1)))
        pressure = body.fields().at_points["pore_pressure"]
    x, y, z = mesh.points.T
    line = np.flatnonzero((x == -2) & (y == 0) & (z < 3.1))
    return np.abs(np.diff(pressure[line[np.argsort(z[line])]], 2)).max() / 100


def test_undrained_pressure_is_smooth_and_would_oscillate_without_the_stabilisation(monkeypatch):
    assert undrained_wiggle() < 0.03
    stabilised = stabilisation.diffusion
    monkeypatch.setattr(stabilisation, "diffusion", lambda *given: 1e-9 * stabilised(*given))
    assert undrained_wiggle() > 1


def test_lifts_bring_their_water_and_all_of_it_is_accounted_for(mesh):
    curve = fem.VanGenuchten(alpha=1, n=2)
    fill = {"fill": fem.Porous(conductivity=1e-4, porosity=0.4, residual_water_content=0.05, retention=curve)}
    with fem.Seepage(mesh, materials=fill, boundaries={"right": fem.SeepageFace()}, unplaced=["fill"]) as seepage:
        seepage.start()
        for number in (1, 2):
            assert seepage.place(f"lift_{number}", lambda points, _: points[:, 2]) == approx(0.4 * 2)
            *_, flow = seepage.advance(5e3 * number)
            assert seepage.stored() + flow.volume["right"] == approx(0.8 * number, rel=1e-8)
            assert flow.mass_balance < 1e-8
            assert list(seepage.fields().in_cells["placed"]) == list(heights(mesh) < 2 * number)
    assert flow.volume["right"] > 0.1
