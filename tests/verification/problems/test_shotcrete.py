"""Shotcrete, the roof, elastic rock and strength reduction, on coarse cells."""

import json
import math

import meshio
import numpy as np
import pytest
from pytest import approx

import stopelab
from verification import Curve
from verification.failure.mechanism import Mechanism
from verification.problems.barricade import bodies, findings
from verification.problems.barricade.solution import Solution

SMOOTH_EDGES = {"shotcrete.edge_friction": False}


@pytest.fixture(scope="module")
def solve(example):
    return lambda changes: stopelab.run(
        example("shotcrete"), overrides=SMOOTH_EDGES | {"mesh.size": [0.4, 1.25, 0.6]} | changes
    ).summary["numerical"]


@pytest.fixture(scope="module")
def as_given(solve):
    return solve({})


def test_the_defaults_are_the_thesiss(example):
    case = stopelab.load_case(example("shotcrete"))
    material = bodies.shotcrete_material(case.shotcrete)
    bond = bodies.bond(case, case.shotcrete)
    unconfined = 2 * 1200 * math.cos(math.radians(38)) / (1 - math.sin(math.radians(38)))
    assert (material.tensile_strength, bond.tensile_strength) == approx((unconfined / 10,) * 2)
    assert (bond.adhesion, bond.friction_angle, bond.brittle) == (600, 16, True)
    assert bond.normal_stiffness == bond.shear_stiffness == approx(10 * 1e5 * 0.7 / 1.3 / 0.4 / 0.2)


def test_shotcrete_holds_a_barricade_that_fails_without_it(example, as_given):
    bare = {table: keys for table, keys in example("shotcrete").items() if table != "shotcrete"}
    assert stopelab.run(bare, overrides={"solver.first_criterion_only": True}).summary["numerical"]["load_factor"] < 0.7
    assert (as_given["verdict"], as_given["mode"]) == ("stable", "global")
    assert 0 < as_given["shotcrete_force"] < 600 * (0.4 * 5 + 0.4 * 2)


@pytest.mark.parametrize(("angle", "warned"), [(17, True), (30, False)])
def test_where_flac3d_asked_for_more_shotcrete_a_warning_says_so(example, angle, warned):
    changes = {"interface.friction_angle": angle, "shotcrete.cohesion": 200, "solver.first_criterion_only": True}
    result = stopelab.run(example("shotcrete"), overrides=SMOOTH_EDGES | {"mesh.size": [0.4, 1.25, 0.6]} | changes)
    assert any("less shotcrete than FLAC3D" in each for each in result.summary["warnings"]) == warned


@pytest.mark.parametrize(("mode", "angle"), [("global", 25), ("local", 16)])
def test_a_slide_or_a_smooth_floor_is_each_enough_for_that_warning(example, mode, angle):
    case = stopelab.load_case(example("shotcrete")).changed({"interface.friction_angle": angle})
    mechanism = Mechanism(mode=mode, lowest=(0, 0, 0), highest=(1, 1, 1))
    curve = Curve(steps=(), displacement_jump=0.9, yield_coalescence=None, mechanism=mechanism)
    assert "less shotcrete than FLAC3D" in " ".join(findings.warnings(Solution(case=case, curve=curve)))


def test_both_kinds_of_edge_are_given_and_the_safer_leads(solve, as_given):
    both = solve({"shotcrete.edge_friction": None, "solver.first_criterion_only": True})
    smooth, rough = (both["shotcrete_edges"][edges]["load_factor"] for edges in ("smooth", "rough"))
    assert both["load_factor"] == smooth == as_given["load_factor"] < rough
    assert as_given["shotcrete_edges"] is None


def test_a_part_in_a_million_of_cohesion_hardly_moves_the_load_factor(root):
    """The thesis's cells but for three across, at 25°, where the band slips and sticks."""
    changes = SMOOTH_EDGES | {"interface.friction_angle": 25, "mesh.cells_across": 3}
    first, second = (
        stopelab.run(root / "examples" / "shotcrete.toml", overrides=changes | {"shotcrete.cohesion": cohesion})
        for cohesion in (320, 320.001)
    )
    found = first.summary["numerical"]
    assert second.summary["numerical"]["load_factor"] == approx(found["load_factor"], rel=0.02)
    assert found["convergence"]["steps_not_converged"] < 0.05 * found["convergence"]["steps"]
    assert found["first_band"] < found["load_factor"]


@pytest.mark.parametrize(("length", "warned"), [(0.018, True), (0.084, False)])
def test_a_skin_too_thin_to_spray_is_warned_of(example, length, warned):
    warnings = stopelab.calc(example("shotcrete"), overrides={"shotcrete.top_length": length}).summary["warnings"]
    assert any("11 mm thick" in each and "at least 0.084 m" in each for each in warnings) == warned


def test_a_bond_that_never_breaks_carries_more_and_one_with_no_tension_less(solve, as_given):
    assert solve({"shotcrete.brittle_bond": False})["load_factor"] > 1.1 * as_given["load_factor"]
    assert solve({"shotcrete.bond_strength": 0})["load_factor"] < 0.9 * as_given["load_factor"]


def test_very_stiff_rock_acts_as_rigid_walls_and_soft_rock_gives_way(solve, as_given):
    stiff, soft = (solve({"rock.youngs_modulus": modulus}) for modulus in ("3000 GPa", "500 MPa"))
    for key in ("load_factor", "sidewall_coefficient", "crest_displacement"):
        assert stiff[key] == approx(as_given[key], rel=0.02), key
    assert soft["crest_displacement"] > 1.1 * as_given["crest_displacement"]


def test_lengths_and_stresses_scale_together(solve, as_given, example):
    case = stopelab.load_case(example("shotcrete"))
    keys = "geometry.height geometry.width geometry.top_length fill.height shotcrete.height shotcrete.top_length"
    small = {key: case.get(key) / 50 for key in [*keys.split(), "shotcrete.cohesion"]}
    small["mesh.size"] = [0.008, 0.025, 0.012]
    assert solve(small)["load_factor"] == approx(as_given["load_factor"], rel=0.02)


@pytest.mark.parametrize("key", ["shotcrete.cohesion", "shotcrete.top_length", "geometry.top_length"])
def test_onset_finds_each_requirement_beside_its_closed_form(example, key):
    changes = {"solver.bracket": 0.1, "shotcrete.cohesion": 600, "mesh.size": [0.4, 1.25, 0.6]}
    summary = stopelab.onset(example("shotcrete"), vary=key, overrides=changes).summary
    onset = summary["numerical"]["onset"]
    closed = summary["closed_form"]
    assert onset["failed_at"] < onset["value"] < onset["stable_at"]
    smooth, rough = (summary["numerical"]["shotcrete_edges"][edges]["onset"] for edges in ("smooth", "rough"))
    assert onset["value"] == max(smooth["value"] or 0, rough["value"] or 0)
    names = {"shotcrete.cohesion": "shotcrete_cohesion", "shotcrete.top_length": "shotcrete_length"}
    assert closed["onset"] == approx(closed[f"required_{names.get(key, 'top_length')}"], rel=1e-4)


def test_two_ranks_agree_with_shotcrete_a_roof_and_rock(python, tmp_path, solve):
    changes = {"rock.youngs_modulus": 3e7, "interface.roof_contact": "true", "mesh.size": [0.4, 1.25, 0.6]}
    (tmp_path / "s.toml").write_text(stopelab.new("shotcrete"))
    settings = [f"--set={key}={value}" for key, value in changes.items()]
    done = python(
        "-m", "stopelab", "run", "s.toml", *settings, "--set=shotcrete.edge_friction=false", "--json", ranks=2
    )
    assert json.loads(done.stdout)["numerical"]["load_factor"] == approx(solve(changes)["load_factor"], rel=0.02)


def test_shotcrete_that_cannot_hold_itself_up_is_not_called_stable(solve):
    assert solve({"shotcrete.cohesion": 0})["verdict"] != "stable"


def test_a_roof_stops_a_dilating_crest_from_rising(rough, tmp_path):
    def rise(contact):
        changes = {"mesh.size": [0.35, 1.25, 0.6], "waste_rock.dilation_angle": 30, "interface.roof_contact": contact}
        stopelab.run(rough, overrides=changes, out=tmp_path / str(contact))
        last = meshio.read(max((tmp_path / str(contact) / "fields").iterdir()))
        return last.point_data["displacement"][np.isclose(last.points[:, 2], 5), 2].max()

    assert 0 < rise(True) < 0.1 * rise(False)


def test_the_barricade_fails_at_the_factor_that_strength_reduction_gives(smooth):
    short = {"geometry.top_length": 4, "mesh.size": 1.25}
    summary = stopelab.run(smooth, overrides=short, strength_reduction=True).summary
    found = summary["numerical"]["strength_reduction"]
    assert found["stable_at"] <= found["safety_factor"] <= found["failed_at"] < 1
    assert found["mode"] == "global"

    def weaker(angle):
        return math.degrees(math.atan(math.tan(math.radians(angle)) / found["safety_factor"]))

    by_hand = short | {"waste_rock.friction_angle": weaker(38), "interface.friction_angle": weaker(15)}
    assert stopelab.run(smooth, overrides=by_hand).summary["numerical"]["load_factor"] == approx(1, abs=0.003)
    labels = [row["quantity"] for row in summary["table"] if "factor" in row["quantity"].lower()]
    assert len(set(labels)) == len(labels) > 3
    assert "Safety factor by strength reduction" in labels


def test_a_loose_slope_caps_the_safety_factor(smooth):
    summary = stopelab.run(smooth, overrides={"geometry.top_length": 8}, strength_reduction=True).summary
    found = summary["numerical"]["strength_reduction"]
    assert found["mode"] == "slope"
    assert found["safety_factor"] == approx(math.tan(math.radians(38)) / math.tan(math.radians(37)))


def test_a_slope_that_is_too_steep_has_a_factor_under_one(smooth):
    changes = {"geometry.top_length": 8, "geometry.downstream_angle": 45, "mesh.cells_across": 2}
    found = stopelab.run(smooth, overrides=changes, strength_reduction=True).summary["numerical"]
    assert found["verdict"] == "failed"
    assert found["strength_reduction"]["safety_factor"] == approx(math.tan(math.radians(38)))


@pytest.mark.parametrize(
    ("key", "value", "remedy"),
    [
        ("shotcrete.top_length", 1e-4, "cannot be meshed"),
        ("rock.wall_thickness", 1e6, "cannot be meshed"),
        ("interface.roof_contact", "maybe", "true or false"),
        ("mesh.cells_across", 2.5, "a whole number"),
    ],
)
def test_bad_input_is_refused_by_its_key(solve, key, value, remedy):
    with pytest.raises(stopelab.InputError, match=f"^{key} = .*{remedy}"):
        solve({key: value})


def test_seepage_has_no_strength_to_reduce(example):
    with pytest.raises(stopelab.InputError, match="no strength to reduce"):
        stopelab.run(example("dike"), strength_reduction=True)
