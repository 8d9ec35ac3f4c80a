"""Thin bricks, against Kirchhoff's plate and statics."""

from dataclasses import replace

import numpy as np
import pytest
from pytest import approx

import fem
import meshes

SPAN = 5.0
MODULUS = 1e7
POISSON = 0.3
# The centre of a clamped square plate sinks by this times q a⁴ / D: Timoshenko and Woinowsky-Krieger.
CLAMPED = 0.00126


def elastic(thin):
    return replace(fem.MohrCoulomb.elastic(youngs_modulus=MODULUS, poisson_ratio=POISSON), thin=thin)


def sag_over_theory(thickness, through, skew, thin=True, across=3):
    """Half of the plate. Shotcrete's cells are skewed, since its layers are level."""
    mesh = meshes.box(lengths=(SPAN, SPAN / 2, thickness), divisions=(2 * across, across, through))
    mesh = replace(mesh, points=mesh.points + np.outer(mesh.points[:, 2] - thickness / 2, [skew, 0, 0]))
    held = {"front": "y", "back": "xyz", "left": "xyz", "right": "xyz"}
    with fem.Solid(mesh, materials={"body": elastic(thin)}, supports=held, tolerance=1e-8) as solid:
        assert solid.settle(solid.pressure("top", 1.0), reset=False).converged
        sag = solid.read(solid.gauge("top", (0, 0, -1), at=(SPAN / 2 + skew * thickness / 2, 0, thickness)))
    rigidity = MODULUS * thickness**3 / (12 * (1 - POISSON**2))
    return sag / (CLAMPED * SPAN**4 / rigidity)


@pytest.mark.parametrize(
    ("thickness", "through", "skew"), [(0.05, 1, 0), (0.05, 4, 0), (0.05, 4, 1.33), (0.2, 1, 0), (0.2, 4, 0)]
)
def test_a_clamped_plate_bends_as_theory_says(thickness, through, skew):
    assert sag_over_theory(thickness, through, skew) == approx(1, abs=0.1)


def test_a_thick_plate_of_skewed_cells_bends_as_on_fine_ones():
    """Its clamped edges slant with the cells, which shortens the span, so it is not theory's plate."""
    assert sag_over_theory(0.2, 4, 1.33) == approx(sag_over_theory(0.2, 4, 1.33, across=9), rel=0.1)


def test_plain_bricks_lock_on_that_plate():
    assert sag_over_theory(0.2, 4, 0, thin=False) < 0.3


def test_distorted_plates_hold_a_uniform_stress():
    mesh = meshes.box(lengths=(1, 1, 1), divisions=(2, 2, 2))
    inner = np.isclose(mesh.points, 0.5).all(axis=1)
    mesh = replace(mesh, points=mesh.points + np.outer(inner, [0.1, -0.15, 0.2]))
    held = {"bottom": "z", "left": "x", "front": "y"}
    with fem.Solid(mesh, materials={"body": elastic(True)}, supports=held) as solid:
        solid.settle(solid.pressure("top", 100.0))
        assert solid.fields().in_cells["stress"] == approx(np.tile([0, 0, 100, 0, 0, 0], (8, 1)), abs=1e-6)


def test_a_thin_material_cannot_dilate():
    with pytest.raises(ValueError, match="thin material"):
        fem.MohrCoulomb(youngs_modulus=1e7, poisson_ratio=0.2, friction_angle=30, dilation_angle=5, thin=True)
