import itertools
import math
from dataclasses import replace

import gmsh
import numpy as np
import pytest
from pytest import approx
from scipy.integrate import quad, solve_ivp
from scipy.optimize import brentq
from scipy.special import erfc

import fem
import meshes
from verification.suite.seepage_benchmarks import CELIA_SAND, TRACY_SIDE, celia, tracy, tracy_head

SAND = fem.VanGenuchten(alpha=14.5, n=2.68)
CLAY = fem.VanGenuchten(alpha=0.8, n=1.09)
CURVES = [fem.SharpFront(), SAND, CLAY, fem.Gardner(alpha=5), CELIA_SAND.retention]
ROCK = fem.Porous(conductivity=1e-4, porosity=0.3)


def column(height, cells):
    return meshes.box(lengths=(1, 1, height), divisions=(1, 1, cells))


def seepage(mesh, material=ROCK, **boundaries):
    return fem.Seepage(mesh, materials=dict.fromkeys(mesh.regions, material), boundaries=boundaries)


def tetrahedra(lengths, size):
    gmsh.initialize(readConfigFiles=False, interruptible=False)
    try:
        gmsh.option.setNumber("General.Terminal", 0)
        gmsh.option.setNumber("Mesh.MeshSizeMax", size)
        gmsh.model.occ.addBox(0, 0, 0, *lengths)
        gmsh.model.occ.synchronize()
        gmsh.model.mesh.generate(3)
        tags, points, _ = gmsh.model.mesh.getNodes()
        cells = gmsh.model.mesh.getElementsByType(4)[1].reshape(-1, 4).astype(int) - 1
        sides = enumerate(("left", "right", "front", "back", "bottom", "top"), start=1)
        faces = {
            name: gmsh.model.mesh.getElementsByType(2, tag)[1].reshape(-1, 3).astype(int) - 1 for tag, name in sides
        }
    finally:
        gmsh.finalize()
    points = points.reshape(-1, 3)[np.argsort(tags)]
    return meshes.Mesh(
        points=points, cells=cells, regions={"body": np.arange(len(cells))}, surfaces=faces, cell_type="tetra"
    )


def test_the_curves_are_the_published_formulas():
    head = np.array([-3.0, -0.3, -0.05])
    m = 1 - 1 / 2.68
    effective = (1 + (14.5 * -head) ** 2.68) ** -m
    assert SAND.saturation(head) == approx(effective)
    assert SAND.relative_conductivity(head) == approx(
        effective**0.5 * (1 - (1 - effective ** (1 / m)) ** m) ** 2, abs=0, rel=1e-6
    )
    assert CELIA_SAND.retention.saturation(head) == approx(1.611e6 / (1.611e6 + (100 * -head) ** 3.96))
    assert CELIA_SAND.retention.relative_conductivity(head) == approx(1.175e6 / (1.175e6 + (100 * -head) ** 4.74))
    for curve in CURVES[1:]:
        assert [*curve.saturation([0, 2]), *curve.relative_conductivity([0, 2])] == [1] * 4


@pytest.mark.parametrize("shape", ["hexahedra", "tetrahedra", "wedges"])
def test_a_linear_head_gives_darcys_flow_through_a_full_tensor(shape):
    mesh = {
        "hexahedra": lambda: meshes.box(lengths=(2, 1, 1), divisions=(3, 2, 2)),
        "tetrahedra": lambda: tetrahedra((2, 1, 1), 0.4),
        "wedges": lambda: meshes.dike(
            height=1, width=2, top_length=1, upstream_angle=50, downstream_angle=70, size=0.5, cells_across=2
        ),
    }[shape]()
    tensor = np.array([[3, 0.5, 0.2], [0.5, 2, 0.1], [0.2, 0.1, 1]])
    gradient = np.array([0.3, -0.2, 0.5])
    head = fem.Head(lambda points, _: 10 + points @ gradient)
    with seepage(mesh, fem.Porous(conductivity=tensor), **dict.fromkeys(mesh.surfaces, head)) as body:
        body.steady()
        fields = body.fields()
    assert fields.at_points["total_head"] == approx(10 + mesh.points @ gradient, abs=1e-10)
    assert np.abs(fields.in_cells["darcy_velocity"] + tensor @ gradient).max() < 1e-10


def test_zones_in_series_and_a_flux_give_their_exact_flows():
    box = meshes.box(lengths=(4, 2, 1), divisions=(4, 1, 2))
    first = box.points[box.cells, 0].mean(axis=1) < 1
    regions = {"a": np.flatnonzero(first), "b": np.flatnonzero(~first)}
    mesh = meshes.Mesh(points=box.points, cells=box.cells, regions=regions, surfaces=box.surfaces)
    materials = {"a": fem.Porous(conductivity=(1e-6, 1, 5)), "b": fem.Porous(conductivity=6e-6, retention=SAND)}
    faces = {"left": fem.Flux(2e-6), "right": fem.Head(5), "top": fem.NoFlow()}
    with fem.Seepage(mesh, materials=materials, boundaries=faces) as body:
        flow = body.steady()
        heads = body.fields().at_points["total_head"]
    sealed = dict.fromkeys(("front", "back", "bottom", "top"), 0)
    assert flow.discharge == approx({"left": -4e-6, "right": 4e-6, **sealed}, rel=1e-7, abs=0)
    assert heads.max() == approx(5 + 2 + 1)


def test_tracys_cube_converges_at_second_order():
    assert tracy_head(np.full((1, 3), TRACY_SIDE / 2)) == approx(-3.92457, abs=1e-5)
    coarse = tracy(12)
    fine = tracy(24)
    assert fine.centre == approx(-3.92457, rel=0.005)
    assert math.log2(coarse.largest_error / fine.largest_error) == approx(2, abs=0.1)


def test_celias_column_keeps_its_water_and_its_front_whatever_the_steps():
    long = celia(40, tolerance=1e-2)
    usual = celia(40)
    short = celia(40, max_step=1)
    assert long.steps < usual.steps < 360 <= short.steps
    for found in (long, usual, short):
        assert found.mass_balance < 1e-6
        assert found.front == approx(short.front, rel=0.005)

    # The same column by finite differences in the pressure head, with SciPy's own steps.
    curve = CELIA_SAND.retention
    count = 200
    depth = np.linspace(0, 0.4, count + 1)

    def rate(_, inner):
        head = np.r_[-0.207, inner, -0.615]
        flux = 9.44e-5 * curve.relative_conductivity((head[1:] + head[:-1]) / 2) * (1 - np.diff(head) / depth[1])
        capacity = 0.212 * (curve.saturation(inner + 1e-6) - curve.saturation(inner - 1e-6)) / 2e-6
        return -np.diff(flux) / depth[1] / capacity

    head = solve_ivp(rate, (0, 360), np.full(count - 1, -0.615), "LSODA", lband=1, uband=1, rtol=1e-7).y[:, -1]
    assert usual.front == approx(np.interp(0.4, -head, depth[1:-1]), rel=0.01)


@pytest.mark.parametrize("curve", [fem.VanGenuchten(alpha=2, n=2.5), fem.VanGenuchten(alpha=1, n=1.4)])
def test_steady_rain_over_a_water_table_follows_its_integral(curve):
    mesh = column(0.5, 100)
    share = 0.02
    soil = fem.Porous(conductivity=1e-5, retention=curve)
    with seepage(mesh, soil, top=fem.Flux(share * 1e-5), bottom=fem.Head(0)) as body:
        body.steady()
        top = body.fields().at_points["pressure_head"].min()
    assert quad(lambda head: 1 / (1 - share / curve.relative_conductivity(head)), top, 0)[0] == approx(0.5, rel=0.002)


def test_rain_falls_through_coarse_rock_and_drains_by_a_seepage_face():
    with seepage(column(2, 10), top=fem.Flux(2.5e-5), bottom=fem.SeepageFace()) as body:
        flow = body.steady()
        fields = body.fields()
    assert flow.discharge["bottom"] == approx(2.5e-5)
    assert np.median(fields.at_points["saturation"]) == approx(0.25)
    assert fields.in_cells["darcy_velocity"][:, 2] == approx(-2.5e-5, rel=1e-5)


@pytest.mark.parametrize(("shape", "tolerance"), [("hexahedra", 1e-6), ("tetrahedra", 0.03)])
def test_the_seepage_face_of_a_rectangular_dam_is_found_on_other_cells(shape, tolerance):
    size = 0.05
    lengths = (0.5, 0.1, 1)
    mesh = tetrahedra(lengths, size) if shape == "tetrahedra" else meshes.box(lengths=lengths, divisions=(10, 1, 20))
    with seepage(mesh, fem.Porous(conductivity=1), left=fem.Reservoir(1), right=fem.Reservoir(0.5)) as body:
        flow = body.steady()
        surface = body.free_surface()
    assert flow.discharge["right"] == approx(0.075, rel=tolerance)
    assert flow.exit_height == approx({"right": 0.6624}, abs=size)
    assert surface[[0, -1], 2] == approx([1, 0.6624], abs=2 * size)


@pytest.mark.parametrize("curve", CURVES)
def test_a_water_table_rises_into_dry_fill_and_comes_to_rest(curve):
    fill = fem.Porous(conductivity=1e-4, porosity=0.35, residual_water_content=0.05, retention=curve)
    with seepage(column(2, 40), fill, bottom=fem.Reservoir(lambda time: min(time / 1e4, 1.52))) as body:
        body.start()
        before = body.stored()
        flows = list(body.advance(1e8, tolerance=0.01))
        gained = body.stored() - before
        table = body.free_surface()[:, 2]
    fringe = 0 if curve == fem.SharpFront() else quad(curve.saturation, -0.48, 0)[0]
    assert max(flow.mass_balance for flow in flows) < 1e-6
    assert gained == approx(-flows[-1].volume["bottom"], rel=1e-6)
    assert before + gained == approx(2 * 0.05 + 0.3 * (1.52 + fringe), abs=0.3 * 0.05)
    assert table == approx(1.52, abs=0.025)


def test_a_sharp_front_rises_at_green_and_ampts_pace():
    with seepage(column(1, 100), bottom=fem.Head(1)) as body:
        body.start()
        *_, flow = body.advance(1500)
    # Porosity * dz/dt = k (1 - z) / z, integrated.
    height = brentq(lambda z: -z - math.log(1 - z) - 1e-4 * 1500 / 0.3, 0, 0.999)
    assert -flow.volume["bottom"] / 0.3 == approx(height, rel=0.015)


def test_a_dry_dike_fills_up_to_its_steady_flow():
    shape = {"height": 5, "width": 1, "top_length": 2, "upstream_angle": 37, "downstream_angle": 37}
    mesh = meshes.dike(**shape, size=0.8, waterline=4.5)
    with seepage(mesh, upstream=fem.Reservoir(lambda time: min(time / 1e4, 4.5)), downstream=fem.SeepageFace()) as body:
        body.start()
        flows = list(body.advance(1e6, tolerance=0.01))
        steady = body.steady(time=1e6)
    assert flows[0].exit_height == {}
    assert flows[-1].exit_height == steady.exit_height
    assert flows[-1].discharge["downstream"] == approx(steady.discharge["downstream"], rel=1e-4)
    assert flows[-1].mass_balance < 1e-6


def test_specific_storage_diffuses_a_head_and_the_error_follows_the_tolerance():
    mesh = meshes.box(lengths=(10, 1, 1), divisions=(200, 1, 1))
    aquifer = fem.Porous(conductivity=1e-5, porosity=0.3, specific_storage=1e-4)
    errors = []
    for tolerance in (1e-2, 1e-4):
        with seepage(mesh, aquifer, left=fem.Head(11)) as body:
            body.start(10)
            assert [*body.advance(4, tolerance=tolerance), *body.advance(10, tolerance=tolerance)][-1].time == 10
            errors.append(np.abs(body.fields().at_points["total_head"] - 10 - erfc(mesh.points[:, 0] / 2)).max())
    assert errors[1] < min(0.003, errors[0] / 4)


def test_a_sudden_flood_after_a_long_rest_is_not_stepped_over():
    taken = []
    for stops in ([1e4 + 300], [1e4, 1e4 + 300]):
        with seepage(column(1, 20), bottom=fem.Reservoir(lambda time: 1.0 if time > 1e4 else 0.2)) as body:
            body.start(0.2)
            taken.append([flow for stop in stops for flow in body.advance(stop)][-1].volume["bottom"])
    assert taken[0] == approx(taken[1], rel=0.01)


def test_a_flow_lost_in_rounding_is_no_answer():
    box = meshes.box(lengths=(4, 1, 1), divisions=(4, 1, 1))
    first = box.points[box.cells, 0].mean(axis=1) < 2
    mesh = replace(box, regions={"open": np.flatnonzero(first), "tight": np.flatnonzero(~first)})
    materials = {"open": fem.Porous(conductivity=1), "tight": fem.Porous(conductivity=1e-18)}
    body = fem.Seepage(mesh, materials=materials, boundaries={"left": fem.Head(9), "right": fem.Head(2)})
    with body, pytest.raises(fem.NotConvergedError, match="rounding swamps"):
        body.steady()


def test_still_water_stays_still():
    with seepage(column(2, 7), left=fem.Reservoir(1.1), right=fem.Reservoir(1.1)) as body:
        flow = body.steady()
    assert set(flow.discharge.values()) == {0}
    assert (flow.mass_balance, flow.exit_height) == (0, {})


@pytest.mark.parametrize(
    "boundaries", [{}, {"top": fem.Flux(1e-6)}, {"bottom": fem.SeepageFace()}, {"top": fem.Reservoir(0.5)}]
)
def test_steady_flow_with_no_fixed_head_is_refused(boundaries):
    with seepage(column(1, 4), **boundaries) as body, pytest.raises(ValueError, match="no boundary fixes the head"):
        body.steady()


def test_a_sealed_body_takes_water_only_until_it_is_full():
    with seepage(column(1, 4), top=fem.Flux(1e-5)) as body:
        body.start(2)
        with pytest.raises(ValueError, match="no boundary fixes the head"):
            body.advance(1)
        body.start()
        with pytest.raises(fem.NotConvergedError, match=r"^at (30000|29999\.\d) s"):
            list(body.advance(1e5, tolerance=0.01))
        assert body.stored() == approx(0.3)


def test_a_flux_cannot_draw_water_that_is_not_there():
    body = seepage(column(2, 10), top=fem.Flux(-1e-6), bottom=fem.Head(1))
    with body, pytest.raises(fem.NotConvergedError, match="draws more water"):
        body.steady()


def test_a_seepage_face_that_has_not_settled_is_no_answer():
    mesh = meshes.box(lengths=(9, 1, 6), divisions=(30, 1, 20))
    with seepage(mesh, left=fem.Reservoir(6), right=fem.Reservoir(1.2)) as body:
        with pytest.raises(fem.NotConvergedError, match="seepage face did not settle in 2 iterations"):
            body.steady(max_iterations=2)
        with pytest.raises(ValueError, match="no state yet"):
            body.fields()


def test_any_two_soils_settle_behind_a_core():
    shape = {"height": 10, "width": 5, "top_length": 3, "upstream_angle": 40, "downstream_angle": 70}
    core = {"core": [(11, 0), (15, 0), (14, 10), (12.5, 10)]}
    mesh = meshes.dike(**shape, size=1.5, waterline=9, zones=core)
    levels = {"upstream": fem.Reservoir(9), "downstream": fem.Reservoir(0)}
    flows = []
    for shell, inner in itertools.product(CURVES, repeat=2):
        materials = {
            "shell": fem.Porous(conductivity=1, retention=shell),
            "core": fem.Porous(conductivity=1e-5, retention=inner),
        }
        with fem.Seepage(mesh, materials=materials, boundaries=levels) as body:
            flow = body.steady()
        assert flow.mass_balance < 1e-6
        flows.append(flow.discharge["downstream"])
    # The first is for sharp fronts: near Dupuit's through the core's thickness at a third of the depth. Suction adds.
    assert flows[0] == approx(2.5 * 1e-5 * 81 / 2 / 3.25, rel=0.1)
    assert 0.99 * flows[0] < min(flows) < max(flows) < 1.5 * flows[0]


def test_dry_gravel_perched_on_a_tight_core_settles():
    shape = {
        "height": 21.377,
        "width": 56.85,
        "top_length": 20.898,
        "upstream_angle": 23.321,
        "downstream_angle": 15.43,
    }
    core = {"core": [(32.464, 0), (87.609, 0), (87.609, 19.356), (32.464, 19.356)]}
    mesh = meshes.dike(**shape, size=0.5494, waterline=6.593, zones=core)
    materials = {
        "shell": fem.Porous(conductivity=1, retention=fem.VanGenuchten(alpha=97.15, n=1.815)),
        "core": fem.Porous(conductivity=9.02e-6, retention=fem.Gardner(alpha=1.788)),
    }
    levels = {"upstream": fem.Reservoir(6.593), "downstream": fem.Reservoir(4.835)}
    with fem.Seepage(mesh, materials=materials, boundaries=levels) as body:
        flow = body.steady(max_iterations=40)
    # Dupuit's flow through the core, with Gardner's fringe of 1/alpha added to the depth.
    depth = (6.593 + 4.835) / 2 + 1 / 1.788
    assert flow.discharge["downstream"] == approx(9.02e-6 * 56.85 / 2 * depth * 1.758 / 55.145, rel=0.02)


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: fem.VanGenuchten(alpha=1, n=1), "n over 1"),
        (lambda: fem.Gardner(alpha=0), "alpha"),
        (lambda: fem.Porous(conductivity=(1, 0, 1)), "positive"),
        (lambda: fem.Porous(conductivity=(1, 1)), "one number, three"),
        (lambda: fem.Porous(conductivity=[[2, 1, 0], [0, 2, 0], [0, 0, 2]]), "symmetric"),
        (lambda: fem.Porous(conductivity=1, porosity=0.1, residual_water_content=0.2), "porosity"),
        (lambda: seepage(column(1, 2), roof=fem.Head(1)), "no surface named 'roof'; it has: .*top"),
        (lambda: seepage(replace(column(1, 1), cells=np.array([[0, 1, 2, 3, 4, 5, 6, 6]]))), "collapsed cells"),
        (lambda: fem.Seepage(column(1, 2), materials={}, boundaries={}), "exactly one material"),
        (lambda: seepage(column(1, 2), top=fem.Head(math.nan)).steady(), "'top' must give one finite number"),
    ],
)
def test_what_cannot_be_solved_is_refused(make, message):
    with pytest.raises(ValueError, match=message):
        make()


def test_transient_flow_needs_a_porosity():
    with seepage(column(1, 2), fem.Porous(conductivity=1), top=fem.Head(2)) as body:
        body.steady()
        with pytest.raises(ValueError, match="porosity of body"):
            body.advance(1)
