"""A fitted model whose lag coefficients have reduced rank."""

from __future__ import annotations

import pandas as pd

from cointsel._input.sample import labelled
from cointsel._io.saved.registry import saved_as
from cointsel._procedures.short_run import short_run_factors
from cointsel._results.fit.vecm import FittedVECM


@saved_as("reduced_rank_results")
class ReducedRankVECMResults(FittedVECM):
    """A fitted model with ``gamma = C D'``, from ``ReducedRankVECM.fit()``.

    It can do all that :class:`PartialVECMResults` can.

    Examples
    --------
    >>> import cointsel, numpy as np
    >>> data = cointsel.datasets.load_danish()
    >>> model = cointsel.ReducedRankVECM(
    ...     data, coint_rank=1, short_run_rank=1, deterministic="ci"
    ... )
    >>> res = model.fit()
    >>> np.allclose(res.cofeatures.T @ res.gamma, 0)
    True
    """

    @property
    def short_run_rank(self) -> int:
        """The rank of ``gamma``, s."""
        return self._record.specification.short_run_rank or 0

    @property
    def short_run_loadings(self) -> pd.DataFrame:
        """C, K x s, which is the identity on the first equations that allow it."""
        loadings = short_run_factors(self._record).loadings
        names = [f"index{i + 1}" for i in range(loadings.shape[1])]
        return pd.DataFrame(loadings, labelled(self.names), names)

    @property
    def short_run_indices(self) -> pd.DataFrame:
        """D, Nk x s: the combinations of lagged changes that carry all the dynamics."""
        fit = self._record
        labels = labelled(fit.sample.short_run_labels(self.k_ar_diff)[fit.design.lags])
        indices = short_run_factors(fit).indices
        return pd.DataFrame(indices, labels, self.short_run_loadings.columns)

    @property
    def cofeatures(self) -> pd.DataFrame:
        """The K - s combinations of current changes that the lags do not predict."""
        vectors = short_run_factors(self._record).cofeatures
        names = [f"cofeature{i + 1}" for i in range(vectors.shape[1])]
        return pd.DataFrame(vectors, labelled(self.names), names)
