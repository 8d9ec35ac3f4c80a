import math

import gmsh
import numpy as np
import pytest
from pytest import approx

import meshes

SHAPE = {"height": 10, "width": 4, "top_length": 3, "upstream_angle": 45, "downstream_angle": 90, "size": 1}


def areas(mesh, faces):
    a, b, c = mesh.points[faces].transpose(1, 0, 2)
    return np.linalg.norm(np.cross(b - a, c - a), axis=1) / 2


@pytest.mark.parametrize("top_length", [0, 3])
def test_the_named_surfaces_lie_on_the_faces_and_close_the_mesh(top_length):
    mesh = meshes.dike(**SHAPE | {"top_length": top_length}, waterline=7.3, abutment_angle=30, cells_across=3)
    x, y, z = mesh.points.T
    off = {
        "upstream": x - z,
        "downstream": x - 10 - top_length,
        "base": z,
        "symmetry": y,
        "abutment": y - 2 - z * math.sqrt(3),
    } | ({"crest": z - 10} if top_length else {})
    assert set(mesh.surfaces) == set(off)
    for name, gap in off.items():
        assert set(np.flatnonzero(np.abs(gap) < 1e-9)) == set(mesh.surfaces[name].ravel()), name
    assert areas(mesh, mesh.surfaces["symmetry"]).sum() == approx(50 + 10 * top_length)
    assert len(mesh.cells) == 3 * len(mesh.surfaces["symmetry"])


@pytest.mark.parametrize("waterline", [4, 6, 6 - 1e-7, 9.999, 10, 30])
def test_cells_follow_the_zones_and_the_waterline(waterline):
    zones = {
        "core": [(9, 0), (11, 0), (11, 6), (9, 6)],
        "toe": [(12, -1), (20, -1), (20, 1), (12, 1)],
        "air": [(0, 5), (1, 5), (0, 6)],
    }
    mesh = meshes.dike(**SHAPE, waterline=waterline, zones=zones)
    found = {name: areas(mesh, mesh.cells[cells, :3]).sum() for name, cells in mesh.regions.items()}
    assert found == approx({"shell": 67, "core": 12, "toe": 1})
    heights = mesh.points[mesh.cells, 2]
    assert not ((heights.min(axis=1) < waterline - 1e-5) & (heights.max(axis=1) > waterline + 1e-5)).any()


def test_the_thin_layers_of_a_wide_valley_stay_apart():
    mesh = meshes.dike(**SHAPE | {"width": 1e12}, abutment_angle=45, cells_across=3)
    assert len(mesh.points) == 4 * len(np.unique(mesh.surfaces["symmetry"]))


def test_a_callers_gmsh_session_is_left_alone():
    gmsh.initialize(readConfigFiles=False, interruptible=False)
    try:
        gmsh.model.add("theirs")
        meshes.dike(**SHAPE)
        assert (gmsh.model.getCurrent(), gmsh.option.getNumber("Mesh.Algorithm")) == ("theirs", 6)
    finally:
        gmsh.finalize()


@pytest.mark.parametrize("change", [{"size": 0}, {"abutment_angle": 0}, {"top_length": 0, "upstream_angle": 90}])
def test_an_impossible_dike_is_refused(change):
    with pytest.raises(ValueError, match="dike"):
        meshes.dike(**SHAPE | change)
