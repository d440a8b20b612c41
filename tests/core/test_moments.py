"""The cross-products of simulated samples, against those of the design matrix."""

import numpy as np
import pytest
from helpers import close, walks

from cointsel import PartialVECM
from cointsel._core.linalg import transpose


@pytest.mark.parametrize("k_ar_diff", [0, 1, 2, 4])
@pytest.mark.parametrize(
    "keywords",
    [
        {"deterministic": "n"},
        {"deterministic": "coli", "seasons": 4},
        {"deterministic": "ci", "conditioning": [2]},
    ],
    ids=["none", "seasons", "partial"],
)
@pytest.mark.parametrize("count", [1, 300])
def test_sums_by_shifting_equal_sums_over_time(k_ar_diff, keywords, count):
    model = PartialVECM(walks(60, 3), k_ar_diff=k_ar_diff, **keywords)
    design = model._data.design
    x = 5 + np.random.default_rng(0).standard_normal((count, 60, 3)).cumsum(axis=1)
    columns = design.matrix(x, k_ar_diff + 1, 60)
    r = design.reduce(x, simulated=True).r
    close(transpose(r) @ r, transpose(columns) @ columns, 1e-12)
    # The QR route, taken when the sums are wrong enough, gives negative pivots too.
    assert (np.einsum("bii->bi", r) > 0).all()
