"""Time the batched kernels against numpy, on 1,000 matrices and one thread."""

import time

import numpy as np

from cointsel._core.linalg import batched, lower_moments, transpose


def speedup(ours, numpys):
    """Alternate the two calls, so that a change of load affects both."""
    times = np.empty((15, 2))
    for row in times:
        for i, call in enumerate((ours, numpys)):
            start = time.process_time()
            call()
            row[i] = time.process_time() - start
    return times[:, 1].min() / times[:, 0].min()


def past_first(a):
    return np.log1p(np.linalg.eigvalsh(lower_moments(a))[:, :-1]).sum(axis=1)


def speedups(size):
    rng = np.random.default_rng(0)
    a, b = rng.standard_normal((1000, 2 * size, size)), np.eye(size)
    # As in a bootstrap, the batch runs fastest in memory.
    moments = np.asfortranarray(transpose(a) @ a)
    r = np.asfortranarray(np.linalg.qr(a, mode="r"))
    return {
        "cholesky": speedup(
            lambda: batched.cholesky(moments.copy("K")),
            lambda: np.linalg.cholesky(moments),
        ),
        "inverse": speedup(lambda: batched.inverse(r), lambda: np.linalg.inv(r)),
        "divide": speedup(lambda: batched.divide(r, r), lambda: np.linalg.solve(r, r)),
        "moments_of_product": speedup(
            lambda: batched.moments_of_product(r, b),
            lambda: lower_moments(np.ascontiguousarray(r) @ b),
        ),
        "log_det_past_first": speedup(
            lambda: batched.log_det_past_first(r), lambda: past_first(r)
        ),
    }


if __name__ == "__main__":
    for size in 2, 4, 6, 8, 10, 12, 16:
        ratios = (f"{name} {ratio:.1f}" for name, ratio in speedups(size).items())
        print(f"{size:2} columns, times faster:", ", ".join(ratios))
