"""Cross-products of levels and lagged changes, for many simulated samples at once.

Lagged columns repeat each other apart from a few observations at each end. So only
the products with the current change and the level are summed over time, and the
rest follow by adding one observation and dropping another. The work then grows with
the number of lags, not with its square.

The samples are the last axis of every array, where numpy's loops are fastest.
"""

from __future__ import annotations

import numpy as np

from cointsel._core.linalg import Array, transpose

_CACHED_NUMBERS = 2**16


def _sums_over_time(x: Array, k: int) -> Array:
    """Sum products: ``(rows, N, samples)`` to ``(3 + k, N, N, samples)``.

    They are ``dX_t dX_t'``, ``X_{t-1} dX_t'``, ``X_{t-1} X_{t-1}'``, and then
    ``dX_{t-j} dX_t'`` for each lag j.
    """
    rows, n, count = x.shape
    size = min(max(_CACHED_NUMBERS // (2 * n * rows), 1), count)
    out = np.empty((count, (3 + k) * n, n))
    # The samples pass through one buffer that fits the cache; time runs fastest in it.
    buffer = np.zeros((2 * n, size, rows))
    flat_change, flat_level = buffer.reshape(2, -1)
    for start in range(0, count, size):
        part, sums = x[..., start : start + size], out[start : start + size]
        buffer[n:, : len(sums)] = part.transpose(1, 2, 0)
        np.subtract(flat_level[1:], flat_level[:-1], out=flat_change[:-1])
        columns = buffer[:, : len(sums)].swapaxes(0, 1)
        change, level = transpose(columns[:, :n, k:-1]), columns[:, n:, k:-1]
        np.matmul(columns[..., k:-1], change, out=sums[:, : 2 * n])
        np.matmul(level, transpose(level), out=sums[:, 2 * n : 3 * n])
        for j in range(1, k + 1):
            lagged = columns[:, :n, k - j : -1 - j]
            np.matmul(lagged, change, out=sums[:, (2 + j) * n : (3 + j) * n])
    return np.ascontiguousarray(out.reshape(count, -1).T).reshape(3 + k, n, n, count)


def _products_with_terms(x: Array, terms: Array, k: int) -> Array:
    """Sum the terms times ``[dX_t, ..., dX_{t-k}, X_{t-1}]``, by weighting the levels.

    Takes ``(rows, N, samples)`` and returns ``(terms, (k + 2) N, samples)``.
    """
    (rows, n, count), n_terms = x.shape, terms.shape[1]
    weights = np.zeros((n_terms, k + 2, rows))
    for j in range(k + 1):
        weights[:, j, k + 1 - j : rows - j] += terms.T
        weights[:, j, k - j : rows - j - 1] -= terms.T
    weights[:, -1, k:-1] = terms.T
    products = weights.reshape(-1, rows) @ x.reshape(rows, n * count)
    return products.reshape(n_terms, (k + 2) * n, count)


def lag_moments(x: Array, terms: Array, k: int, position: Array) -> Array:
    """Sum ``w_t w_t'`` over t, for ``w_t = [dX_t, ..., dX_{t-k}, X_{t-1}, terms_t]``.

    Parameters
    ----------
    x : ndarray
        The levels, ``(k + 1 + T, N, samples)``.
    terms : ndarray
        Regressors that all samples share, ``(T, terms)``.
    k : int
        The number of lagged changes.
    position : ndarray of int
        Where each element of ``w_t`` stands in the result.

    Returns
    -------
    ndarray
        Symmetric matrices, ``(len(w), len(w), samples)``.
    """
    n, count = x.shape[1:]
    # The largest array comes last, so that it reuses the memory of the buffers.
    squares, level_change, level_squares, *lagged = _sums_over_time(x, k)
    out = np.empty((len(position), len(position), count))
    series, shared = np.split(position, [(k + 2) * n])
    *changes, level = series.reshape(k + 2, n)

    def put(rows: Array, columns: Array, block: Array) -> None:
        out[rows[:, None], columns] = block
        if rows is not columns:
            out[columns[:, None], rows] = block.swapaxes(0, 1)

    # Lagging a sum by one period adds an observation at the start and drops the last.
    first, last = (np.diff(end, axis=0)[::-1] for end in (x[: k + 1], x[-k - 1 :]))

    def lag_once(total: Array, added: Array, dropped: Array, lag: int) -> None:
        total += added[:, None] * first[lag]
        total -= dropped[:, None] * last[lag]

    put(shared, shared, (terms.T @ terms)[..., None])
    put(shared, series, _products_with_terms(x, terms, k))
    put(level, level, level_squares)
    for gap, total in enumerate([squares, *lagged]):
        put(changes[gap], changes[0], total)
        for lag in range(k - gap):
            lag_once(total, first[lag + gap], last[lag + gap], lag)
            put(changes[lag + gap + 1], changes[lag + 1], total)
    put(level, changes[0], level_change)
    for lag in range(k):
        # X_{t-1} = X_{t-2} + dX_{t-1}
        lag_once(level_change, x[k - 1], x[-2], lag)
        level_change += out[changes[1][:, None], changes[lag + 1]]
        put(level, changes[lag + 1], level_change)
    return out
