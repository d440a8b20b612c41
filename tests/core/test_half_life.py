"""Half-lives of batches, against the moving-average matrices."""

import numpy as np
import pytest
from helpers import close

from cointsel._core.dynamics import half_life
from cointsel._core.dynamics.system import System
from cointsel._core.linalg.jacobi import left_singular


@pytest.mark.parametrize(("rank", "lags"), [(1, 0), (1, 1), (2, 0), (2, 3)])
@pytest.mark.parametrize("most_numbers", [2**21, 2**12])
def test_half_lives_equal_the_definition(rank, lags, most_numbers, monkeypatch):
    monkeypatch.setattr(half_life, "_MOST_NUMBERS", most_numbers)
    rng = np.random.default_rng(0)
    beta, root = rng.standard_normal((2, 80, 3, 3))
    beta = beta[..., :rank]
    speed = 10 ** rng.uniform(-2.5, 0, (80, 1, rank))
    alpha = -speed * np.linalg.pinv(beta).swapaxes(1, 2)
    gamma = 0.15 * rng.standard_normal((80, 3, 3 * lags))
    sigma = root @ root.swapaxes(1, 2) + np.eye(3)
    system = System(alpha, beta, gamma, np.empty((80, 3, 0)), sigma)
    with np.errstate(all="ignore"):
        moved = system.responses(1500) @ (sigma @ beta)[:, None]
        response = (beta[:, None] * moved).sum(axis=2)
        want = half_life.halving_time((response / response[:, :1]).swapaxes(1, 2))
    got = half_life.half_lives(system)
    assert (np.isfinite(want) & (want > 50)).any()
    np.testing.assert_allclose(np.minimum(got, 1500), np.minimum(want, 1500), rtol=1e-7)


def test_a_spread_that_never_returns():
    alpha = np.array([[[0.01], [0]], [[0], [0]], [[-1e-7], [0]]])
    beta, sigma = np.tile([[1.0], [-1]], (3, 1, 1)), np.tile(np.eye(2), (3, 1, 1))
    got = half_life.half_lives(
        System(alpha, beta, alpha[..., :0], alpha[..., :0], sigma)
    )
    assert got[:, 0] == pytest.approx([np.inf, np.inf, np.log(2) / 1e-7])


@pytest.mark.parametrize("columns", [1, 2, 5])
def test_jacobi_rotations_equal_lapack(columns):
    a = np.random.default_rng(0).standard_normal((100, 6, columns))
    a[..., -1] *= 1e5
    u, squares = left_singular(a)
    want, s, _ = np.linalg.svd(a, full_matrices=False)
    np.testing.assert_allclose(squares, s**2, rtol=1e-8)
    close(np.abs(u), np.abs(want), 1e-8)


@pytest.mark.parametrize("root", [-0.3, -0.95, -0.9999, -1.0, -1.03])
def test_an_oscillating_spread_halves_when_its_swings_do(root):
    alpha, beta = np.array([[root - 1], [0]]), np.array([[1.0], [-1]])
    system = System(alpha, beta, alpha[:, :0], alpha[:, :0], np.eye(2))
    want = np.log(0.5) / np.log(-root) if root > -1 else np.inf
    assert half_life.half_lives(system) == pytest.approx([want])
