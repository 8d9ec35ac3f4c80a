"""The warning for a unit that was forgotten."""

import json
from pathlib import Path

import pytest

import stopelab
from verification.case.inputs import bounds_of, keys, plausible_range, unit_of_each
from verification.case.plausible import OUTSIDE
from verification.case.units import RATIO
from verification.problems.registry import EXAMPLES, PROBLEMS
from verification.suite import laboratory, seepage_benchmarks

# A place on a mine's grid, and a direction, may have any size.
PLACES = {"x", "y", "z", "facing", "direction", "monitors"}


@pytest.fixture(scope="module")
def warnings(example):
    return lambda name, changes: stopelab.load_case(example(name), overrides=changes).implausible()


def is_physical(key, field):
    """A number that is neither a count, nor a ratio that its bounds hold on both sides."""
    if "float" not in str(field.annotation) and "Vector" not in str(field.annotation):
        return False
    is_held = unit_of_each(field) is RATIO and max(map(abs, bounds_of(field))) <= 20
    return not is_held and not PLACES & set(key.split("."))


@pytest.mark.parametrize("kind", PROBLEMS)
def test_every_physical_key_has_a_plausible_range_that_holds_its_default(kind):
    physical = {key: field for key, field in keys(PROBLEMS[kind].case).items() if is_physical(key, field)}
    assert len(physical) > 5
    assert [key for key, field in physical.items() if not plausible_range(field)] == []
    assert [key for key, field in physical.items() if plausible_range(field).warning(key, field.default)] == []


def test_examples_laboratory_models_and_zeros_are_plausible(warnings, root):
    for path in (*EXAMPLES.values(), *(root / "examples").glob("*.toml")):
        assert stopelab.load_case(path).implausible() == []
    assert warnings("barricade", laboratory.LABORATORY) == []
    assert warnings("dike", seepage_benchmarks.LABORATORY | {"water.upstream_level": 0.25}) == []
    assert warnings("model", {"materials.fill.unit_weight": 0, "materials.fill.friction_angle": 0}) == []


@pytest.mark.parametrize(
    ("name", "key", "value", "meant"),
    [
        ("barricade", "fill.unit_weight", 2, "2 t/m3"),
        ("barricade", "waste_rock.unit_weight", 2000, "2000 kg/m3"),
        ("barricade", "fill.unit_weight", 125, "125 pcf"),
        ("barricade", "waste_rock.youngs_modulus", 100, "100 MPa"),
        ("barricade", "waste_rock.youngs_modulus", 1e8, "100000000 Pa"),
        ("barricade", "interface.friction_angle", 0.26, "0.26 rad"),
        ("barricade", "geometry.top_length", 5400, "5400 mm"),
        ("barricade", "design.safety_factor", 150, "150 %"),
        ("barricade", "mesh.size", [0.4, 800, 0.4], "800 mm"),
        ("shotcrete", "shotcrete.cohesion", 1.2, "1.2 MPa"),
        ("shotcrete", "shotcrete.ucs", 30, "30 MPa"),
        ("shotcrete", "shotcrete.youngs_modulus", 10, "10 GPa"),
        ("shotcrete", "shotcrete.top_length", 75, "75 mm"),
        ("shotcrete", "shotcrete.top_length", 4, "4 in"),
        ("wall", "load.pressure", 1.5, "1.5 MPa"),
        ("timber", "design.allowable_deflection", 0.25, "0.25 in"),
        ("filling", "fill.youngs_modulus", 864000, "864000 Pa"),
        ("drainage", "fill.conductivity", 1.5e-4, "0.00015 cm/s"),
        ("exposed_fill", "fill.ucs", 1, "1 MPa"),
        ("exposed_fill", "fill.cohesion", 75000, "75000 Pa"),
        ("pour", "pour.rate", ["0.2 m/h", 0.3], "0.3 m/h"),
        ("pour", "fill.consolidation_coefficient", 0.05, "0.05 m2/h"),
        ("filling", "fill.consolidation_coefficient", 30, "30 m2/year"),
        ("filling", "fill.conductivity", 0.05, "0.05 m/h"),
        ("pour", "pour.rest_time", 48, "48 hours"),
        ("drainage", "pour.rate", 12, "12 m/day"),
        ("drainage", "fill.conductivity", 3.4e-4, "0.00034 cm/s"),
        ("dike", "material.conductivity", 0.58, "0.58 m/day"),
        ("stope", "fill.earth_pressure_coefficient", 30, "30 %"),
        ("hole", "load.far_stress", 30, "30 MPa"),
        ("wall", "material.tensile_strength", 2.5, "2.5 MPa"),
        ("timber", "design.allowable_deflection", 6, "6 mm"),
        ("model", "materials.fill.youngs_modulus", 200, "200 MPa"),
        ("model", "materials.fill.conductivity", [1e-5, 1e-5, 5], "5 m/day"),
        ("model", "loads.z_max.traction", [0, 0, -0.05], "-0.05 MPa"),
        ("model", "mesh.box", [10000, 8000, 20000], "10000 mm"),
    ],
)
def test_a_usual_slip_is_named_with_a_remedy_that_works(warnings, name, key, value, meant):
    (warning,) = warnings(name, {key: value})
    assert warning.startswith(f"{key} is taken as ")
    assert f'"{meant}"' in warning
    assert warnings(name, {key: [meant] * len(value) if isinstance(value, list) else meant}) == []


def test_the_likeliest_unit_is_named_first(warnings):
    for key, meant in [("rate", "0.2 m/h"), ("rate", "12 m/day"), ("rest_time", "3 days"), ("rest_time", "48 hours")]:
        (warning,) = warnings("pour", {f"pour.{key}": float(meant.split()[0])})
        assert f'write "{meant}"' in warning


def test_one_of_two_pressures_in_megapascals_is_warned_of(warnings):
    (warning,) = warnings("barricade", {"fill.top_pressure": 0.14, "fill.base_pressure": 240})
    assert '"0.14 MPa"' in warning


def test_a_slope_given_as_its_run_is_warned_of(warnings):
    (warning,) = warnings("dike", {"geometry.downstream_angle": 2.5})
    assert "is taken as 2.5°" in warning


def test_a_value_that_no_unit_explains_is_still_warned_of(warnings):
    assert warnings("barricade", {"waste_rock.friction_angle": "75 deg"}) == [
        "waste_rock.friction_angle is taken as 75°, outside the plausible range of 15 to 60°. "
        "Check the number and its unit."
    ]


def test_keys_that_disagree_through_a_slip_are_refused_with_the_slip(warnings):
    with pytest.raises(stopelab.InputError, match=r'(?s)at most geometry\.height.*write "2000 mm"'):
        warnings("shotcrete", {"shotcrete.height": 2000})


def test_the_warning_stands_beside_the_headline_and_first_in_the_summary(cli, rough):
    status, printed, _ = cli("calc", rough, "--set", "waste_rock.unit_weight=2000", "--out", "o")
    summary = json.loads(Path("o/summary.json").read_text())
    assert status == 0
    assert OUTSIDE in summary["warnings"][0]
    assert " ".join(printed.split()).startswith(f"{summary['headline']} Warning: {summary['warnings'][0]}")
    assert printed.count("is taken as") == 1
    assert OUTSIDE in Path("o/report.html").read_text().partition("<table>")[0]


def test_each_row_of_closed_forms_has_its_own_and_only_one(example):
    swept = stopelab.sweep(example("filling"), vary={"pour.rate": [0.2, "0.2 m/h"]}).summary
    slipped, right = (row["warnings"] for row in swept["sweep"]["rows"])
    assert [text for text in slipped if "pour.rate" in text] == slipped[:1]
    assert 'write "0.2 m/h"' in slipped[0]
    assert "pour.rate" not in " ".join(right)
    assert swept["warnings"][0] == f"Row 1: {slipped[0]}"


def test_solves_and_exports_say_it_once(example, tmp_path):
    slip = {"rock.youngs_modulus": 7076, "rock.cohesion": "30 MPa", "mesh.sectors": 4}
    hole = stopelab.load_case(example("hole"), overrides=slip)
    (warning,) = hole.implausible()
    swept = stopelab.sweep(hole, vary={"rock.youngs_modulus": [7076, "7076 MPa"]}, command="run").summary
    slipped, right = swept["sweep"]["rows"]
    for summary in (slipped, stopelab.converge(hole).summary, stopelab.export(hole, tmp_path / "m.vtu").summary):
        assert [text for text in summary["warnings"] if OUTSIDE in text] == summary["warnings"][:1] == [warning]
    assert OUTSIDE not in " ".join(right["warnings"])
    assert [text for text in swept["warnings"] if OUTSIDE in text] == [f"Row 1: {warning}"]
