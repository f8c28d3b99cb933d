import numpy as np
import pytest
from scipy import sparse

from gravgis.network.least_squares import solve


@pytest.mark.parametrize("seed", range(8))
def test_solution_and_cofactors_agree_with_dense_algebra(seed):
    random = np.random.default_rng(seed)
    # Whole numbers make entries of the factor cancel exactly.
    design = np.vstack([random.integers(-1, 2, (90, 60)) * (random.random((90, 60)) < 0.06), np.eye(60)])
    observed, weights = random.normal(size=150), random.integers(1, 3, 150).astype(float)
    solution = solve(sparse.csr_array(design), observed, weights)
    inverse = np.linalg.inv(design.T @ (weights[:, None] * design))
    np.testing.assert_allclose(solution.unknowns, inverse @ design.T @ (weights * observed), atol=1e-12)
    np.testing.assert_allclose(solution.cofactors, inverse.diagonal(), rtol=1e-10)
