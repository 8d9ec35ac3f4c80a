"""The user's options reach every solver within ours."""

import pytest

import fem
import meshes
from fem.linear import options
from fem.parallel.backend import PETSc

ROCK = fem.MohrCoulomb.elastic(youngs_modulus=1e5, poisson_ratio=0.3, unit_weight=20)


@pytest.fixture
def give(monkeypatch):
    """Gives PETSc options, in a process that is ours unless it is said not to be."""
    database = PETSc.Options()
    before = database.getAll()

    def insert(text, *, ours=True):
        monkeypatch.delenv("STOPELAB_OWNS_PETSC", raising=False)
        if ours:
            monkeypatch.setenv("STOPELAB_OWNS_PETSC", "1")
        database.insertString(text)

    yield insert
    for name in database.getAll().keys() - before.keys():
        database.delValue(name)


def settled():
    solid = fem.Solid(
        meshes.box(lengths=(1, 1, 1), divisions=(2, 2, 2)), materials={"body": ROCK}, supports={"bottom": "xyz"}
    )
    with solid:
        assert solid.settle(solid.weight()).converged


@pytest.mark.parametrize(
    ("text", "shown"),
    [
        ("-pc_type fieldsplit -fieldsplit_2_pc_type sor", "type: sor"),
        ("-pc_type redundant -redundant_pc_type svd", "type: svd"),
        ("-stopelab_pc_type bjacobi -sub_pc_type icc -sub_pc_factor_levels 3", "3 levels of fill"),
        ("-mat_mumps_cntl_3 -1e-30", "(absolute pivoting threshold):      -1e-30"),
    ],
)
def test_an_option_reaches_a_solver_within_ours(give, tmp_path, text, shown):
    view = tmp_path / "the view"
    give(f'{text} -ksp_view "ascii:{view}:ascii_info_detail"')
    settled()
    assert shown in view.read_text()


def test_the_options_in_a_file_reach_it_too(give, tmp_path):
    (tmp_path / "options").write_text(f"-pc_type sor\n-ksp_view ascii:{tmp_path / 'view'}\n")
    give(f"-options_file {tmp_path / 'options'}")
    settled()
    assert "type: sor" in (tmp_path / "view").read_text()


def test_another_programs_options_are_left_to_it(give):
    give("-pc_type no_such_type", ours=False)
    settled()
    assert not options.are_given()


@pytest.mark.skipif(not PETSc.Sys.hasExternalPackage("metis"), reason="this PETSc has no METIS")
def test_metis_orders_a_large_matrix(give, monkeypatch, tmp_path):
    monkeypatch.setattr(options, "_LARGE", 0)
    give(f"-ksp_view ascii:{tmp_path / 'view'}:ascii_info_detail")
    settled()
    assert "INFOG(7) (ordering option effectively used after analysis): 5" in (tmp_path / "view").read_text()
