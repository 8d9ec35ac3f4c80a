"""Each kind of case, from its keys through to its summary."""

import csv
import json
import re
from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx

import stopelab
from stopelab import InputError
from verification.case.inputs import keys, unit_of
from verification.problems.registry import EXAMPLES, PROBLEMS

CLOSED_FORMS = [name for name in EXAMPLES if name != "model"]
PATCH = {"force": 400, "patch_length": 0.3, "patch_width": 0.3, "effective_depth": 0.38}


@pytest.fixture(scope="module")
def calc(example):
    return lambda name, changes=(): stopelab.calc(example(name), overrides=dict(changes)).summary


def at(summary, key):
    value = summary["closed_form"]
    for part in key.split("."):
        value = value[part]
    return value


@pytest.mark.parametrize("name", CLOSED_FORMS)
def test_a_new_case_goes_through_calc_and_sweep_as_it_is(cli, name):
    Path("c.toml").write_text(cli("new", name)[1])
    status, out, _ = cli("calc", "c.toml", "--out", "o")
    case = stopelab.load_case("c.toml")
    summary = stopelab.load_result("o").summary
    assert status == 0
    assert "closed form" in out.lower()
    # A whole pour presses harder than the thesis's 12 m of fill, and says so.
    assert any("Beyond" in warning for warning in summary["warnings"]) == (name == "pour")
    assert stopelab.calc("o/resolved_case.toml").summary["closed_form"] == summary["closed_form"]
    tables = list(Path("o").glob("*.csv"))
    assert Path("o/report.html").read_text().count("<img") == len(tables)
    for table in tables:
        assert all(float(cell) < 1e99 for row in list(csv.reader(table.read_text().splitlines()))[1:] for cell in row)

    key = next(key for key in keys(type(case)) if "." in key)
    swept = stopelab.sweep(case, vary={key: [case.get(key), 1.1 * case.get(key)]}, out="s").summary
    assert swept["sweep"]["rows"][0]["closed_form"] == summary["closed_form"]
    assert swept["table"], "the kind's chart must name a result that exists"


@pytest.mark.parametrize(
    ("name", "changes", "expected"),
    [
        ("barricade", {}, {"yang_2017.required_top_length": 12.247, "belem.required_top_length": 2.293}),
        ("shotcrete", {}, {"required_shotcrete_cohesion": 991, "governing_mode": "global", "critical_angle": 18.59}),
        (
            "shotcrete",
            {"shotcrete.cohesion": 500},
            {"required_shotcrete_length": 0.793, "uncalibrated.required_shotcrete_length": 0.991},
        ),
        (
            "shotcrete",
            {"interface.friction_angle": 21},
            {"required_shotcrete_cohesion": 222.4, "governing_mode": "local"},
        ),
        ("shotcrete", {"shotcrete.cohesion": 0}, {"required_shotcrete_length": None}),
        (
            "dike",
            {"geometry.width": 10},
            {"discharge": 2.124e-4, "schaffernak": 2.46e-4, "casagrande": 1.801e-4, "pavlovsky": 1.441e-4},
        ),
        ("dike", {"water.downstream_level": 5}, {"schaffernak": None, "casagrande": None}),
        (
            "stope",
            {"geometry.width": 6, "fill.friction_angle": 30, "interface.friction_angle": 30},
            {"vertical_stress": 283.4, "horizontal_stress": 94.5, "marston_2d.vertical_stress": 248.3},
        ),
        (
            "stope",
            {"geometry.length": 4.5, "output.depth": 45, "fill.earth_pressure_coefficient": 1},
            {"marston_3d.vertical_stress": 18 * 4.5 / 4 / 0.7002},
        ),
        ("filling", {}, {"horizontal_stress": 167.26, "as_printed.horizontal_stress": 168.36, "time_factor": 0.4}),
        (
            "filling",
            {"geometry.height": 40, "pour.rate": "0.2 m/h", "fill.consolidation_coefficient": "0.1 m²/h"},
            {"peak_pore_pressure.value": 576.17},
        ),
        (
            "filling",
            {
                "fill.consolidation_coefficient": None,
                "fill.conductivity": "0.04176 m/h",
                "fill.youngs_modulus": 864,
                "fill.poisson_ratio": 0.2,
                "water.unit_weight": 10,
            },
            {"consolidation_coefficient": 4.009 / 3600},
        ),
        (
            "filling",
            {"fill.consolidation_coefficient": 1e-12},
            {"peak_horizontal_stress.value": 400, "as_printed": None},
        ),
        (
            "drainage",
            {"output.time": "2 d", "water.unit_weight": 9.8},
            {"pore_pressure": 73.8, "as_printed.pore_pressure": 62.84},
        ),
        (
            "drainage",
            {"fill.earth_pressure_coefficient": 0.27},
            {"printed_water_table.vertical_stress": 143.94, "as_printed.vertical_stress": 194.67},
        ),
        (
            "drainage",
            {"pour.rate": ["12 m/d", "0.1 m/d"], "water.unit_weight": 9.8},
            {"peak_pore_pressure.value": 101.0, "peak_pore_pressure.time": 86400},
        ),
        (
            "exposed_fill",
            {"design.safety_factor": 1},
            {"mitchell.required_cohesion": 57.96, "wang.required_cohesion": 30.26, "wang.required_ucs": 104.8},
        ),
        ("exposed_fill", {"geometry.height": 12}, {"wang": None}),
        ("exposed_fill", {"geometry.height": 1e4}, {"wang": None}),
        ("hole", {}, {"displacement": 17.643e-3, "kirsch.displacement": 5.2996e-3, "plastic_radius": 2.1192}),
        ("hole", {"load.far_stress_y": "10 MPa", "output.angle": 90}, {"hoop_stress": 80e3, "salencon": None}),
        (
            "wall",
            {"geometry.width": 4, "geometry.clamped_edges": "All"},
            {"yield_line.capacity": 48 * 25e3 * 0.46**2 / 8 / 16, "capacity": 48 * 2500 * 0.46**2 / 4 / 16},
        ),
        (
            "wall",
            {"flexure.coefficient": 0.4},
            {"flexural_stress": 0.4 * 100 * (4 / 0.46) ** 2, "governing_method": "flexure"},
        ),
        ("wall", {"punching": PATCH}, {"punching.capacity": 332 * 5 * 2.72 * 0.38}),
        ("timber", {"load": {"deflection": "3.603 mm"}}, {"pressure": 100}),
        (
            "barricade_load",
            {"interface.friction_angle": 0, "water.unit_weight": 10},
            {"base_pressure": (25 * 18 + 20 * 10) / 3 + 200, "fluid.force": 25 * 850},
        ),
        (
            "barricade_load",
            {"interface.friction_angle": 0, "water": None},
            {"force": 25 * 18 * 42.5 / 3, "mitchell_wedge.force": 25 * 18 * 42.5 / 3},
        ),
        ("barricade_load", {"fill.height": 2, "water": None}, {"force": 5 * 20 * 2, "drained": None}),
    ],
)
def test_keys_reach_the_closed_forms(calc, name, changes, expected):
    summary = calc(name, changes)
    for key, value in expected.items():
        assert at(summary, key) == (approx(value, rel=2e-3) if isinstance(value, int | float) else value), key


@pytest.mark.parametrize(
    ("name", "changes", "requirement", "key", "factor"),
    [
        ("shotcrete", {}, "required_shotcrete_cohesion", "shotcrete.cohesion", "safety_factor"),
        (
            "shotcrete",
            {"interface.friction_angle": 33},
            "required_shotcrete_length",
            "shotcrete.top_length",
            "safety_factor",
        ),
        ("shotcrete", {}, "required_top_length", "geometry.top_length", "safety_factor"),
        ("exposed_fill", {}, "wang.required_cohesion", "fill.cohesion", "wang.safety_factor"),
        ("wall", {"flexure.coefficient": 0.3}, "required_thickness", "geometry.thickness", "safety_factor"),
        (
            "wall",
            {"geometry.clamped_edges": "all"},
            "membrane.required_thickness",
            "geometry.thickness",
            "membrane.safety_factor",
        ),
    ],
)
def test_a_requirement_gives_back_the_designs_safety_factor(calc, name, changes, requirement, key, factor):
    changes = changes | {"design.safety_factor": 1.4}
    assert at(calc(name, changes | {key: at(calc(name, changes), requirement)}), factor) == approx(1.4)


def test_the_timbers_required_thickness_gives_the_allowed_deflection(calc):
    assert at(calc("timber", {"timber.thickness": at(calc("timber"), "required_thickness")}), "deflection") == approx(
        0.006
    )


def test_a_negative_requirement_reads_none_needed(calc):
    summary = calc("shotcrete", {"interface.friction_angle": 35, "geometry.top_length": 6})
    assert [row["value"] for row in summary["table"][:2]] == ["none needed"] * 2
    assert at(summary, "required_shotcrete_cohesion") == 0


@pytest.mark.parametrize(
    ("name", "changes", "words"),
    [
        ("barricade", {"geometry.height": 8}, "geometry.height is 8 m, outside 3 to 7 m"),
        (
            "barricade",
            {"fill.top_pressure": 300, "fill.base_pressure": 400},
            "fill.base_pressure is 400 kPa, outside 176.4 to 240",
        ),
        (
            "shotcrete",
            {"fill.height": 20, "shotcrete.height": 4},
            "outside 9 to 18 m; shotcrete.height is 4 m, outside 1 to 3 m",
        ),
        (
            "shotcrete",
            {"interface.friction_angle": 30, "shotcrete.height": 1},
            "a plane 1.86 m below the crest needs more",
        ),
        (
            "shotcrete",
            {"interface.friction_angle": 30, "shotcrete.height": 5, "geometry.top_length": 1},
            "Do not leave the shotcrete out",
        ),
        ("shotcrete", {"geometry.downstream_angle": 45}, "cannot stand"),
        ("dike", {"geometry.downstream_angle": 60}, "outside 26.6 to 45°"),
        (
            "stope",
            {"fill.friction_angle": 45, "geometry.width": 2},
            "outside 25 to 40°; geometry.height over geometry.width is 22.5",
        ),
        ("stope", {"fill.friction_angle": 2}, "does not reach the wall"),
        ("filling", {"pour.rate": 0.1}, 'write "0.1 m/h"'),
        ("drainage", {"retention.exponent": 0.8}, "outside 0.25 to 0.62"),
        ("drainage", {}, "pore pressure exceeds the total stress"),
        ("drainage", {"output.depth": 3}, "above the water table"),
        ("drainage", {"output.depth": 3}, "exceeds the total stress on the floor"),
        ("shotcrete", {"shotcrete.cohesion": 50, "fill.height": 18}, "asks for a longer top with this shotcrete"),
        ("exposed_fill", {"geometry.height": 45}, "a face of 27 m needs 38 kPa"),
        ("exposed_fill", {"fill.cohesion": 200}, "By Mitchell et al. 1982, nothing is left to drive the wedge"),
        ("exposed_fill", {"geometry.height": 16}, "at least W tan β = 17.3 m"),
        ("exposed_fill", {"geometry.height": 12}, "above 1.42, and it is 1.2"),
        ("exposed_fill", {"geometry.height": 80}, "outside 1.6 to 5"),
        ("barricade_load", {"drift.distance": 9}, "from 0 to under 8.33 m"),
        ("wall", {"material.compressive_strength": "8 MPa"}, "17.24 MPa and up"),
        ("wall", {"geometry.thickness": 2}, "a plug"),
        ("timber", {"timber.thickness": 0.04}, "a twentieth of the span"),
        ("hole", {"load.internal_pressure": "55 MPa"}, "yields outward"),
    ],
)
def test_a_warning_names_the_range(calc, name, changes, words):
    assert words in " ".join(calc(name, changes)["warnings"])


def test_a_low_block_of_weak_fill_is_within_the_wedges_range(calc):
    assert calc("exposed_fill", {"geometry.height": 20, "fill.cohesion": 20})["warnings"] == []


@pytest.mark.parametrize(
    ("name", "changes"),
    [
        ("shotcrete", {"shotcrete.height": 6}),
        ("dike", {"water.downstream_level": 19}),
        ("dike", {"geometry.top_length": 0, "geometry.upstream_angle": 90, "geometry.downstream_angle": 90}),
        ("stope", {"output.depth": 50}),
        ("stope", {"fill.earth_pressure_coefficient": "passive"}),
        ("stope", {"fill.lifts": 2.5}),
        ("filling", {"fill.consolidation_coefficient": None}),
        ("filling", {"pour.rate": "5 m"}),
        ("drainage", {"pour.rest_heights": [20, 12]}),
        ("drainage", {"pour.rate": [1e-4] * 3}),
        ("drainage", {"pour.rest_time": [1, 2]}),
        ("drainage", {"output.depth": 13, "output.time": "1 day"}),
        ("drainage", {"retention.air_entry_pressure": -200}),
        ("exposed_fill", {"interface.friction_angle": 35}),
        ("barricade_load", {"fill.saturated_unit_weight": 9}),
        ("wall", {"geometry.clamped_edges": ["roof"]}),
        ("timber", {"load.pressure": 100, "load.deflection": 0.004}),
        ("hole", {"rock.cohesion": 0}),
        ("hole", {"output.radius": 0.5}),
    ],
)
def test_impossible_input_is_refused_by_its_key(calc, name, changes):
    with pytest.raises(InputError, match=f"^{next(iter(changes))}"):
        calc(name, changes)


@pytest.mark.parametrize(("name", "command"), [("timber", "run"), ("wall", "onset")])
def test_what_has_no_model_is_not_solved_as_something_else(example, name, command):
    with pytest.raises(InputError, match="use `stopelab calc`"):
        getattr(stopelab, command)(example(name))


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("name", CLOSED_FORMS)
@settings(max_examples=60)
@given(data=st.data())
def test_any_input_is_answered_or_refused_and_never_with_nan(calc, example, name, data):
    tables = example(name)
    declared = keys(PROBLEMS[tables["kind"]].case)
    numbers = [key for key, field in declared.items() if unit_of(field) and key.partition(".")[0] in tables]
    extremes = st.sampled_from([0, 1e-12, 1e-3, 0.4999, 1, 5, 56.99, 80, 90, 1e4, 1e12])
    changes = data.draw(st.dictionaries(st.sampled_from(numbers), extremes, min_size=1, max_size=3))
    try:
        summary = calc(name, changes)
    except InputError:
        return
    assert not re.search(r"\b(nan|inf)\b", json.dumps(summary, allow_nan=False))
