"""The mode of failure, on movements that are drawn by hand."""

import numpy as np
import pytest

import fem
import meshes
from verification.failure.mechanism import mechanism_of


@pytest.fixture(scope="module")
def block():
    """Six cells long and four high, loaded on the left."""
    rock = fem.MohrCoulomb(youngs_modulus=1e5, poisson_ratio=0.3, friction_angle=38)
    mesh = meshes.box(lengths=(6, 1, 4), divisions=(6, 1, 4))
    with fem.Solid(mesh, materials={"body": rock}, supports={"bottom": "xyz"}) as solid:
        yield solid


@pytest.mark.parametrize(
    ("top", "mode"),
    [
        pytest.param([1, 1, 0, 0, 0, 0, 0], "edge", id="the loaded edge alone"),
        pytest.param([1, 1, 1, 1, 1, 1, 1], "local", id="right through"),
        pytest.param([1, 1, 1, 1, 1, 1, 0], "edge", id="up to an outlet that stays at rest"),
        pytest.param([1, 1, 0, 0, 0, 0, 0.4], "edge", id="while the outlet ravels on its own"),
    ],
)
def test_a_top_fails_locally_only_if_the_outlet_moves_with_it(block, top, mode):
    moved = np.zeros_like(block.displacement())
    for x, distance in enumerate(top):
        for y in (0, 1):
            moved += distance * block.gauge("top", (1, 0, 0), at=(x, y, 4))
    assert mechanism_of(block.motion(moved), base="bottom", outlet="right").mode == mode
