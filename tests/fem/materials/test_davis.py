"""Davis's rule, against the stress on the planes along which non-associated soil slips."""

import math
from dataclasses import replace

import numpy as np
import pytest
from pytest import approx

import fem

SOIL = fem.MohrCoulomb(youngs_modulus=1e5, poisson_ratio=0.3, friction_angle=35, cohesion=10, tensile_strength=math.inf)


def tangent(angle):
    return math.tan(math.radians(angle))


@pytest.mark.parametrize("dilation", [0, 12, 35])
def test_its_strength_is_the_shear_stress_on_a_plane_that_does_not_stretch(dilation):
    # Such a plane lies at the dilation angle from the top of Mohr's circle.
    centre = 200.0
    radius = centre * math.sin(math.radians(35)) + 10 * math.cos(math.radians(35))
    normal = centre - radius * math.sin(math.radians(dilation))
    shear = radius * math.cos(math.radians(dilation))
    equivalent = replace(SOIL, dilation_angle=dilation).davis_equivalent()
    assert equivalent.cohesion + normal * tangent(equivalent.friction_angle) == approx(shear)
    assert equivalent.dilation_angle == equivalent.friction_angle


def test_variant_b_weakens_both_angles_before_it_lowers_the_strength():
    weakened = replace(SOIL, dilation_angle=10, flow_rule="davis").weakened(1.5).davis_equivalent()
    friction = math.atan(tangent(35) / 1.5)
    dilation = math.atan(tangent(10) / 1.5)
    divisor = 1.5 * (1 - math.sin(friction) * math.sin(dilation)) / (math.cos(friction) * math.cos(dilation))
    assert (weakened.cohesion, tangent(weakened.friction_angle)) == approx((10 / divisor, tangent(35) / divisor))


def test_the_stress_returns_as_the_equivalents_does():
    start = np.zeros((1, 6))
    strain = np.array([[-0.01, 0.0, 0.012, 0.004, 0.0, 0.0]])
    davis = replace(SOIL, flow_rule="davis").stress_after(start, strain)
    assert davis == approx(SOIL.davis_equivalent().stress_after(start, strain))
    assert davis != approx(SOIL.stress_after(start, strain), rel=0.01)


def test_a_thin_material_and_an_unknown_rule_are_refused():
    with pytest.raises(ValueError, match="would lock"):
        replace(SOIL, thin=True, flow_rule="davis")
    with pytest.raises(ValueError, match="flow_rule must be"):
        replace(SOIL, flow_rule="associated")
