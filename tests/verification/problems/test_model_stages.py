"""Stages that change a material or restart the displacements, against a confined column's exact answers."""

import math

import pytest
from pytest import approx

import meshes
import stopelab
from verification.problems.model import run

# Constrained moduli of 120 and 500 MPa. Confined, they pass on a third and none of a vertical stress.
SOFT = {"unit_weight": 20, "youngs_modulus": 1e5, "poisson_ratio": 0.25, "elastic": True}
STIFF = {"unit_weight": 20, "youngs_modulus": 5e5, "poisson_ratio": 0, "elastic": True}
SOFT_MODULUS = 1.2e5
STIFF_MODULUS = 5e5


def column(stages, later=STIFF, **tables):
    """4 m high, between smooth walls. Stages may give its halves the `later` material."""
    return {
        "format": 1,
        "kind": "model",
        "mesh": {"box": [1, 1, 4], "size": 1},
        "regions": {"lower": {"z": [0, 2]}, "upper": {"z": [2, 4]}},
        "materials": {"all": SOFT, "later": later} if later else {"all": SOFT},
        "supports": {"z_min": "z", "x_min": "x", "x_max": "x", "y_min": "y", "y_max": "y"},
        "monitors": {"top": [0.5, 0.5, 4], "middle": [0.5, 0.5, 2], "deep": [0.5, 0.5, 0.5]},
        "stages": stages,
    } | tables


def monitored(case):
    """The rows of monitors.csv, without the second that its report takes to draw."""
    return run.run(stopelab.load_case(case), lambda text, finished=False: None).tables["monitors"]


def history(rows, monitor, quantity):
    return [row[quantity] for row in rows if row["monitor"] == monitor]


@pytest.mark.parametrize("shape", ["hexahedra", "tetrahedra"])
def test_a_changed_region_keeps_its_stress_and_takes_new_load_with_its_new_stiffness(shape, tetrahedra, tmp_path):
    box = meshes.box(lengths=(1, 1, 4), divisions=(1, 1, 4))
    meshes.write(box if shape == "hexahedra" else tetrahedra(box), tmp_path / "column.vtu")
    stages = {"cure": {"change": "lower", "material": "later"}, "press": {"load": "z_max"}}
    rows = monitored(column(stages, mesh={"file": tmp_path / "column.vtu"}, loads={"z_max": {"pressure": 60}}))
    shortening = 60 * 2 / STIFF_MODULUS + 60 * 2 / SOFT_MODULUS
    assert history(rows, "top", "displacement_z")[1:] == approx([0, -shortening], abs=1e-9)
    overburden, cured, pressed = history(rows, "deep", "stress_zz")
    assert (cured, pressed) == approx((overburden, overburden + 60))
    assert history(rows, "deep", "stress_xx") == approx([overburden / 3] * 3)


def test_a_change_of_unit_weight_is_carried_by_what_lies_under_it():
    heavy = STIFF | {"unit_weight": 25}
    numerical = stopelab.run(column({"soak": {"change": "upper", "material": "later"}}, heavy)).summary["numerical"]
    assert [stage["weight"] for stage in numerical["stages"]] == approx([80, 90])
    assert numerical["support_forces"]["z_min"][2] == approx(-90)
    middle = -10 * 2 / SOFT_MODULUS
    assert numerical["monitors"]["middle"]["displacement"][2] == approx(middle)
    assert numerical["monitors"]["top"]["displacement"][2] == approx(middle - 5 * 2**2 / 2 / STIFF_MODULUS)


def test_a_region_that_turns_to_sand_falls_to_rankines_active_state():
    sand = SOFT | {"elastic": False, "friction_angle": 20}
    case = column({"weather": {"change": "all", "material": "later"}}, sand, solver={"tolerance": 1e-8})
    xx, yy, zz, *_ = stopelab.run(case).summary["numerical"]["monitors"]["deep"]["stress"]
    active = math.tan(math.radians(45 - 20 / 2)) ** 2
    assert (xx, yy, zz) == approx((70 * active, 70 * active, 70), rel=1e-4)


@pytest.mark.parametrize(("cohesion", "verdict"), [(45, "stable"), (35, "failed")])
def test_a_pillar_that_weakens_stands_only_while_twice_its_cohesion_exceeds_its_load(cohesion, verdict):
    weightless = SOFT | {"unit_weight": 0}
    clay = weightless | {"elastic": False, "friction_angle": 0, "cohesion": cohesion}
    case = column(
        {"weather": {"change": "all", "material": "clay"}},
        materials={"all": weightless, "clay": clay},
        supports={"z_min": "z", "x_min": "x", "y_min": "y"},
        loads={"z_max": {"pressure": 80}},
    )
    assert stopelab.run(case).summary["numerical"]["verdict"] == verdict


@pytest.mark.parametrize(("zeroed", "counted"), [(False, 30 + 12), (True, 12)])
def test_displacements_count_from_the_stage_that_zeroes_them_and_stresses_stay(zeroed, counted):
    stages = {"first": {"load": "first", "zero_displacements": zeroed}, "second": {"load": "second"}}
    loads = {"first": {"surface": "z_max", "pressure": 30}, "second": {"surface": "z_max", "pressure": 12}}
    rows = monitored(column(stages, None, loads=loads))
    strains = [20 * 4 / 2 / SOFT_MODULUS, 30 / SOFT_MODULUS, counted / SOFT_MODULUS]
    assert history(rows, "top", "displacement_z") == approx([-4 * strain for strain in strains])
    assert history(rows, "deep", "stress_zz") == approx([70, 100, 112])


def test_a_stage_in_lifts_zeroes_the_displacements_after_its_last_lift_alone():
    stages = {"fill": {"place": "upper", "lifts": 2, "zero_displacements": True}, "press": {"load": "z_max"}}
    rows = monitored(column(stages, None, loads={"z_max": {"pressure": 9}}))
    expected = [-2 * pressure / SOFT_MODULUS for pressure in (20, 40, 9)]
    assert history(rows, "middle", "displacement_z")[1:] == approx(expected)
