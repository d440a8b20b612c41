"""The kernels for many small matrices, against LAPACK."""

import numpy as np
import pytest
from helpers import close

from cointsel._core.linalg import (
    batched,
    cholesky_if_accurate,
    transpose,
    triangularize_product,
)


def draws(*shape):
    return np.random.default_rng(0).standard_normal(shape)


@pytest.mark.parametrize("batch", [(70,), (8, 9)])
@pytest.mark.parametrize("size", [1, 2, 5, 12])
def test_factors_and_their_inverses(batch, size):
    a = draws(*batch, 30, size)
    want = transpose(np.linalg.cholesky(transpose(a) @ a))
    close(cholesky_if_accurate(np.tril(transpose(a) @ a)), want, 1e-12)
    close(batched.inverse(want), np.linalg.inv(want), 1e-12)
    close(batched.divide(a, want), a @ np.linalg.inv(want), 1e-12)


@pytest.mark.parametrize("batch", [(70,), (8, 9)])
@pytest.mark.parametrize("collinear", [False, True])
def test_factor_of_a_product(batch, collinear):
    a, b = draws(*batch, 8, 8), draws(8, 5)
    if collinear:
        b[:, 4] = b[:, 3] + 1e-7 * b[:, 4]
    want = np.abs(np.linalg.qr(a @ b, mode="r"))
    got = np.abs(triangularize_product(a, b, simulated=True))
    np.testing.assert_allclose(got, want, rtol=1e-6)


@pytest.mark.parametrize("last", [0, -1])
def test_one_bad_matrix_sends_the_batch_to_qr(last):
    moments = np.empty((3, 3, 70)).T
    moments[:] = np.eye(3)
    moments[5, 2, 2] = last
    assert cholesky_if_accurate(moments) is None


@pytest.mark.parametrize("shape", [(1, 1), (4, 1), (2, 3), (4, 4), (5, 3), (7, 6)])
@pytest.mark.parametrize(
    "values", [None, 1, 0, [1e3, 1, 1e-3], [1, 1 - 1e-7, 0.5], [1e-6, 1e-7]], ids=str
)
def test_log_det_past_the_first_singular_value(shape, values):
    a = draws(200, *shape)
    if values is not None:
        left, _, right = np.linalg.svd(a, full_matrices=False)
        a = left * np.resize(values, min(shape)) @ right
    want = np.log1p(np.linalg.svd(a, compute_uv=False)[:, 1:] ** 2).sum(axis=1)
    np.testing.assert_allclose(batched.log_det_past_first(a), want, 1e-8, 1e-8)
