"""The error-correction model whose lag coefficients have reduced rank too."""

from __future__ import annotations

from typing import Any, Literal

import numpy as np

from cointsel._core.estimation.estimates import Specification
from cointsel._input.arguments import choice, integer, probability
from cointsel._input.columns import as_list
from cointsel._input.keywords import keywords_of
from cointsel._input.requests import check_short_run
from cointsel._input.restrictions import check_feasible, read_restrictions
from cointsel._input.sample import Sample
from cointsel._io.saved.registry import saved_as
from cointsel._models.base import FixedLagModel
from cointsel._models.estimable import EstimableModel
from cointsel._procedures.fit import fit_model
from cointsel._procedures.short_run import ShortRunRankTest, resolve_ranks
from cointsel._results.fit.reduced_rank import ReducedRankVECMResults
from cointsel._results.short_run import ShortRunRankTestResults


def _are_restrictions(given: Any, sample: Sample) -> bool:
    """Tell equations or matrices from the names of series."""
    return isinstance(given, dict) or any(
        np.ndim(item) == 2
        or (isinstance(item, str) and "=" in item and item not in sample.series)
        for item in as_list(given, sample.series)
    )


@saved_as("reduced_rank_vecm")
class ReducedRankVECM(EstimableModel):
    r"""A VECM with :math:`[\Gamma_1 \dots \Gamma_k] = C D'` of rank s.

    Parameters
    ----------
    endog : array_like or DataFrame
        The series, a column for each.
    short_run_rank : int or "auto", default "auto"
        s, from 0 to K. ``"auto"`` takes HQ's choice with the levels unrestricted.
    **kwargs
        As in :class:`PartialVECM`. A criterion for ``coint_rank`` is applied at the
        short-run rank, so that two ``"auto"`` ranks follow HQ-PIC, or HQ alone in a
        partial system.

    See Also
    --------
    PICSelector : With ``short_run=True`` it chooses the lag and both ranks.

    Notes
    -----
    At a short-run rank s there are K - s combinations of the changes that the lags do
    not predict. They are the cofeatures, and the series share s cycles.

    References
    ----------
    Athanasopoulos, G., Guillén, O. T. C., Issler, J. V. and Vahid, F. (2009). Model
    selection, estimation and forecasting in VAR models with short-run and long-run
    restrictions.

    Examples
    --------
    >>> import cointsel
    >>> data = cointsel.datasets.load_us_macro()
    >>> res = cointsel.ReducedRankVECM(data, k_ar_diff=2, deterministic="co").fit()
    >>> res.coint_rank, res.short_run_rank, round(res.llf, 1)
    (0, 2, 2340.8)
    """

    _short_run_rank: int | str

    @keywords_of(FixedLagModel.__init__)
    def __init__(
        self,
        endog: Any,
        *,
        short_run_rank: int | Literal["auto"] = "auto",
        **kwargs: Any,
    ) -> None:
        super().__init__(endog, **kwargs)
        design = self._data.design
        if isinstance(short_run_rank, str):
            choice("short_run_rank", short_run_rank, ["auto"])
        else:
            short_run_rank = integer(
                "short_run_rank", short_run_rank, 0, design.n_modelled
            )
            if short_run_rank and not self.k_ar_diff:
                raise ValueError(
                    "At k_ar_diff=0 there are no lags, so short_run_rank must be 0, "
                    f"not {short_run_rank}."
                )
        check_short_run(design, "k_ar_diff")
        self._short_run_rank = short_run_rank

    def __getstate__(self) -> dict[str, Any]:
        return super().__getstate__() | {"short_run_rank": self.short_run_rank}

    @property
    def short_run_rank(self) -> int | str:
        """The rank of the lag coefficients, or ``"auto"``."""
        return self._short_run_rank

    def fit(
        self, normalize: Any = None, *, restrictions: Any = None
    ) -> ReducedRankVECMResults:
        """Estimate by switching between two reduced-rank regressions.

        It starts from the paper's values, from Johansen's beta and from random ones,
        keeps the highest maximum, and warns if that did not converge.

        Parameters
        ----------
        normalize : list, optional
            The variables on which beta is the identity; by default the first r.
        restrictions : str, list of str, tuple or dict, optional
            As in :meth:`PartialVECM.fit`. Equations may also stand first, as they do
            there.

        Returns
        -------
        ReducedRankVECMResults
            The fitted model.
        """
        ranks = resolve_ranks(self._data, self.coint_rank, self.short_run_rank)
        if restrictions is None and _are_restrictions(normalize, self._data.sample):
            restrictions, normalize = normalize, None
        if restrictions is not None:
            restrictions = check_feasible(
                read_restrictions(restrictions, self._data.sample, ranks.coint_rank)
            )
        fit = fit_model(
            self._data,
            Specification(ranks.coint_rank, ranks.short_run_rank, restrictions),
            ranks.rule,
            ranks.short_run_rule,
            normalize=normalize,
        )
        return ReducedRankVECMResults(self, fit)

    def short_run_rank_test(self, signif: float = 0.05) -> ShortRunRankTestResults:
        """Test each short-run rank against full rank, given the relations.

        Parameters
        ----------
        signif : float, default 0.05
            The size of each test in the sequence.

        Returns
        -------
        ShortRunRankTestResults
            The tests beside AIC, BIC and HQ.
        """
        if not self.k_ar_diff:
            raise ValueError(
                "At k_ar_diff=0 there are no lags, and so no short-run rank to test."
            )
        rank = resolve_ranks(
            self._data, self.coint_rank, self.short_run_rank
        ).coint_rank
        test = ShortRunRankTest(self._data, rank, probability("signif", signif))
        return ShortRunRankTestResults(self, test)
