import numpy as np
import pytest
from scipy import sparse

from gravgis.adjustment.least_squares import LeastSquares


@pytest.mark.parametrize("seed", range(8))
def test_solution_cofactors_and_redundancy_agree_with_dense_algebra(seed):
    random = np.random.default_rng(seed)

    def whole_numbers(rows, density):  # they make entries of the factor cancel exactly
        return (random.integers(-1, 2, (rows, 90)) * (random.random((rows, 90)) < density)).astype(float)

    design, others = (
        np.vstack([whole_numbers(110, 0.04), np.eye(90)]),
        np.vstack([whole_numbers(9, 0.05), whole_numbers(2, 1)]),
    )
    observed, weights = random.normal(size=200), random.integers(1, 3, 200).astype(float)
    system = LeastSquares(sparse.csr_array(design), weights, also=sparse.csr_array(others))
    inverse = np.linalg.inv(design.T @ (weights[:, None] * design))
    np.testing.assert_allclose(system.unknowns(observed), inverse @ design.T @ (weights * observed), atol=1e-12)
    np.testing.assert_allclose(system.cofactors, inverse.diagonal(), rtol=1e-10)
    np.testing.assert_allclose(
        system.redundancy_numbers, 1 - weights * np.diag(design @ inverse @ design.T), atol=1e-12
    )
    np.testing.assert_allclose(
        system.cofactors_of(sparse.csr_array(others)), np.diag(others @ inverse @ others.T), atol=1e-10
    )
