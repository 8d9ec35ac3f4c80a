"""A strong block, 2 m by 1 m by 0.5 m and of 20 kN, on rigid rock."""

import math
from dataclasses import replace
from itertools import islice

import numpy as np
import pytest
from pytest import approx
from scipy.spatial.transform import Rotation

import fem
import meshes
from fem.solid.equilibrium import Equilibrium, Iterate

STRONG = fem.MohrCoulomb(
    youngs_modulus=1e6, poisson_ratio=0.2, friction_angle=30, cohesion=1e5, tensile_strength=1e5, unit_weight=20
)


def block(slope=0.0, lengths=(2, 1, 0.5), **law):
    mesh = meshes.box(lengths=lengths, divisions=(6, 2, 2))
    mesh = replace(mesh, points=Rotation.from_euler("y", slope, degrees=True).apply(mesh.points))
    contact = {"bottom": fem.CoulombInterface(**law)}
    return fem.Solid(mesh, materials={"body": STRONG}, interfaces=contact, tolerance=1e-6)


def limit(solid, direction, surface="left", count=25):
    """The force along `direction`, spread through the block, at which it moves freely."""
    *_, step = islice(solid.push(solid.weight(direction), solid.gauge(surface, direction)), count)
    assert step.converged
    return 20 * step.load_factor


@pytest.mark.parametrize(("slope", "adhesion"), [(0, 0), (15, 0), (15, 2), (28, 2)])
def test_a_block_on_an_incline_slides_when_statics_say(slope, adhesion):
    sine = math.sin(math.radians(slope))
    cosine = math.cos(math.radians(slope))
    with block(slope, friction_angle=25, adhesion=adhesion) as solid:
        assert solid.settle(solid.weight()).converged
        assert solid.contact_force("bottom") == approx([0, 0, -20], abs=1e-4)
        push = limit(solid, (cosine, 0, -sine))
    assert push == approx(20 * (cosine * math.tan(math.radians(25)) - sine) + 2 * adhesion, rel=1e-3)


@pytest.mark.parametrize(("slope", "stays"), [(24.5, True), (25.5, False)])
def test_a_block_rests_only_below_the_friction_angle(slope, stays):
    with block(slope, friction_angle=25) as solid:
        assert solid.settle(solid.weight()).converged == stays


def test_friction_is_the_same_in_every_direction():
    with block(friction_angle=25) as solid:
        solid.settle(solid.weight())
        assert limit(solid, (0.8, 0.6, 0), count=35) == approx(20 * math.tan(math.radians(25)), rel=1e-3)


def test_slip_is_remembered_when_the_load_is_taken_off_and_reversed():
    strength = 20 * math.tan(math.radians(25))
    with block(friction_angle=25) as solid:
        solid.settle(solid.weight())
        gauge = solid.gauge("bottom", (1, 0, 0))
        limit(solid, (1, 0, 0))
        moved = solid.read(gauge)
        slip = solid.fields().at_points["contact_slip"].max()
        assert slip == approx(moved, rel=0.15)

        *_, step = islice(solid.push(solid.weight((-strength / 20, 0, 0)), -gauge), 4)
        assert step.load_factor == approx(1, rel=0.02)
        assert solid.read(gauge) > 0.85 * moved
        assert solid.fields().at_points["contact_slip"].max() == approx(slip, rel=0.02)
        assert limit(solid, (-1, 0, 0)) == approx(strength, rel=0.03)


def test_a_tall_block_tips_and_the_open_part_carries_nothing():
    with block(lengths=(0.5, 1, 2), friction_angle=40, adhesion=50) as solid:
        solid.settle(solid.weight())
        assert limit(solid, (1, 0, 0), surface="top", count=45) == approx(20 * 0.5 / 2, rel=1e-3)
        at_nodes = solid.fields().at_points
        contact = solid._body.contacts["bottom"]
        assert not contact.state.shear[contact.opening > 0].any()
    opened = at_nodes["contact_opening"] > 0
    assert opened.sum() == 6 * 3
    assert not at_nodes["contact_pressure"][opened].any()
    assert np.count_nonzero(at_nodes["contact_pressure"]) == 3


def test_a_bond_that_a_lost_solve_broke_is_whole_again_when_the_stage_is_retried(monkeypatch):
    """The first solve overshoots and is lost. Its substeps then pull with 10 kPa, on a bond that takes 15."""
    search = Equilibrium._search
    searches = []

    def overshooting(self, *arguments):
        searches.append(arguments)
        if len(searches) > 2:
            return search(self, *arguments)
        return Iterate(self.response(10 * pull), load_factor=0.0, force_ratio=1.0)

    monkeypatch.setattr(Equilibrium, "_search", overshooting)
    mesh = meshes.stope(width=2, lifts=[1], size=1)
    bond = {"floor": fem.CoulombInterface(friction_angle=30, adhesion=50, tensile_strength=15, brittle=True)}
    with fem.Solid(mesh, materials={"fill": STRONG}, interfaces=bond, unplaced=["fill"], tolerance=1e-6) as solid:
        solid.place("fill")
        pull = solid.pressure("top", -10)
        assert solid.settle(pull).converged
        assert solid.contact_force("floor") == approx(pull.sum(axis=0), abs=1e-4)
    assert len(searches) == 6
