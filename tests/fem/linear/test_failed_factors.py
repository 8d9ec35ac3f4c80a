"""A factorisation that fails, or that runs short of workspace."""

import json
from pathlib import Path

import numpy as np
import pytest
from pytest import approx
from scipy.sparse import coo_array, diags_array, eye_array, kronsum

import fem
from fem.linear import options
from fem.linear.jacobian import JacobianSolver
from fem.linear.solvers import Factorisation
from fem.parallel.backend import PETSc

SIDE = 30
_LINE = diags_array([1.0, 1.0], offsets=[-1, 1], shape=(SIDE, SIDE))
# The diagonal of a grid's matrix is so small that MUMPS puts off many pivots.
WEAK = coo_array(kronsum(_LINE, _LINE) + 1e-4 * eye_array(SIDE**2))
DOMINANT = np.where(WEAK.row == WEAK.col, 5.0, WEAK.data)
RIGHT = np.ones(SIDE**2)


def matrix_of(entries):
    matrix = PETSc.Mat().create()
    matrix.setSizes(WEAK.shape)
    matrix.setType("aij")
    matrix.setPreallocationCOO(WEAK.row.astype(PETSc.IntType), WEAK.col.astype(PETSc.IntType))
    matrix.setValuesCOO(entries)
    return matrix


def product(entries, vector):
    return coo_array((entries, WEAK.coords)) @ vector


@pytest.fixture
def no_spare_workspace():
    with options.defaults({"mat_mumps_icntl_14": 0}):
        yield
        assert options.users_options().getInt("mat_mumps_icntl_14") == 0


@pytest.mark.parametrize("spoilt", [0.0, np.nan, np.inf])
def test_the_jacobian_after_a_singular_one_is_solved(spoilt):
    solver = JacobianSolver(matrix_of(DOMINANT))
    for scale in (1, 2):
        assert not np.isfinite(solver.solve(spoilt * DOMINANT, RIGHT)).any()
        assert product(scale * DOMINANT, solver.solve(scale * DOMINANT, RIGHT)) == approx(RIGHT)


def test_a_jacobian_that_is_singular_on_one_rank_fails_on_all_and_the_next_is_solved(python):
    done = python(Path(__file__).with_name("failure_ranks_probe.py"), ranks=2)
    found = np.array(json.loads(done.stdout or done.stderr))
    assert np.isnan(found[::2]).all()
    assert found[1::2] == approx(0.5)


def test_a_jacobian_that_outgrows_its_workspace_gets_more(no_spare_workspace):
    solver = JacobianSolver(matrix_of(DOMINANT))
    for entries in (DOMINANT, WEAK.data, 2 * DOMINANT):
        assert product(entries, solver.solve(entries, RIGHT)) == approx(RIGHT)


def test_a_matrix_like_consolidations_that_outgrows_its_workspace_gets_more(no_spare_workspace):
    factor = Factorisation(matrix_of(WEAK.data), np.ones(SIDE**2, bool), definite=False)
    assert WEAK @ factor.solve(RIGHT) == approx(RIGHT)


def test_a_singular_matrix_is_a_solve_with_no_answer():
    with pytest.raises(fem.NotConvergedError, match=r"could not be factorised \(MUMPS's error -\d+\); check the supp"):
        Factorisation(matrix_of(0 * DOMINANT), np.ones(SIDE**2, bool), definite=False)
