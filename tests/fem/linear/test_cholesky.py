"""The streamed factor, against MUMPS and a dense solve."""

import json
from pathlib import Path

import numpy as np
import pytest
from pytest import approx
from scipy.sparse import csr_array, eye_array, kron, random_array

import fem
import meshes
from fem.linear import cholesky, solvers
from fem.parallel.backend import PETSc


def factor_of(dense):
    rows = csr_array(dense)
    parts = (rows.indptr.astype(PETSc.IntType), rows.indices.astype(PETSc.IntType), rows.data)
    matrix = PETSc.Mat().createAIJ(rows.shape, csr=parts)
    # The factor uses the matrix's communicator, so the matrix must outlive it.
    (factor := cholesky.Cholesky(matrix, np.arange(len(dense) // 3))).matrix = matrix
    return factor


def scattered(nodes, density):
    """A definite matrix on a random graph. A thin one falls into several pieces."""
    links = kron(random_array((nodes, nodes), density=density, rng=nodes), np.arange(1, 10).reshape(3, 3))
    return (links @ links.T + eye_array(3 * nodes)).toarray()


@pytest.mark.parametrize(("nodes", "density"), [(2, 0.5), (40, 0.0), (60, 0.01), (150, 0.02), (30, 0.9)])
def test_it_solves_any_pattern(nodes, density):
    matrix = scattered(nodes, density)
    forces = np.sin(np.arange(3.0 * nodes))
    assert factor_of(matrix).solve(forces) == approx(np.linalg.solve(matrix, forces), abs=1e-10)


def test_it_knows_a_matrix_that_is_not_definite():
    matrix = scattered(30, 0.05)
    assert factor_of(matrix).definite
    matrix[7, 7] = -1.0
    assert not factor_of(matrix).definite


def test_a_short_factor_corrects_closely_and_is_not_used_where_it_would_not(monkeypatch):
    monkeypatch.setattr(cholesky, "_SHORTENED", 0)
    matrix = scattered(60, 0.02)
    forces = np.sin(np.arange(180.0))
    exact = np.linalg.solve(matrix, forces)
    error = np.abs(factor_of(matrix).correction(forces) - exact).max()
    assert 1e-9 < error / np.abs(exact).max() < 1e-2
    nearly_singular = matrix - (1 - 1e-9) * np.linalg.eigvalsh(matrix)[0] * np.eye(180)
    factor = factor_of(nearly_singular)
    assert factor.correction(forces).tolist() == factor.solve(forces).tolist()


def settled():
    rock = fem.MohrCoulomb.elastic(youngs_modulus=1e5, poisson_ratio=0.3, unit_weight=20)
    mesh = meshes.box(lengths=(2, 1, 3), divisions=(7, 5, 9))
    with fem.Solid(mesh, materials={"body": rock}, supports={"bottom": "xyz"}, tolerance=1e-10) as solid:
        assert solid.settle(solid.weight((0.3, 0.1, -1))).converged
        return solid.fields().at_points["displacement"], solid._path.equilibrium.elastic


def test_single_precision_storage_leaves_the_answer_as_mumps_gives_it(monkeypatch):
    monkeypatch.setattr(cholesky, "_CACHED", 0)
    ours, streamed = settled()
    monkeypatch.setattr(solvers, "_MOST_STREAMED", 0)
    theirs, mumps = settled()
    assert (streamed._factor._factor.entries.dtype, type(mumps)) == (np.float32, solvers.Factorisation)
    assert ours == approx(theirs, abs=1e-8 * np.abs(theirs).max())


def test_the_factor_and_relaxation_agree_on_one_two_and_three_ranks(python):
    runs = [python(Path(__file__).with_name("factor_ranks_probe.py"), ranks=ranks) for ranks in (1, 2, 3)]
    serial, *others = (json.loads(run.stdout or run.stderr) for run in runs)
    for found in others:
        assert found["solver"] == "Streamed"
        assert found["moved"] == approx(serial["moved"], abs=1e-8 * np.abs(serial["moved"]).max())
        assert found["relaxed"] == approx(serial["relaxed"], rel=1e-6)
