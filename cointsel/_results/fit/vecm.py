"""A fitted model. Each base class holds one topic of its interface."""

from __future__ import annotations

from collections.abc import Hashable, Iterable
from typing import Literal

from cointsel._io.saved.registry import saved_as
from cointsel._procedures.subset import subset, zero_labels
from cointsel._results.fit.dynamics import Dynamics
from cointsel._results.fit.estimates import LabelledEstimates
from cointsel._results.fit.forecasts import Forecasts
from cointsel._results.fit.hypotheses import HypothesisTests
from cointsel._results.fit.new_data import NewData


class FittedVECM(LabelledEstimates, HypothesisTests, Forecasts, NewData, Dynamics):
    """What every fitted error-correction model offers."""


@saved_as("vecm_results")
class PartialVECMResults(FittedVECM):
    """A fitted full or partial system, from ``PartialVECM.fit()``.

    It has every public name of statsmodels' ``VECMResults``, with the same shapes. In
    a partial system ``beta`` has N rows and ``gamma`` has N columns for each lag.

    Examples
    --------
    >>> import cointsel
    >>> data = cointsel.datasets.load_danish()
    >>> model = cointsel.PartialVECM(data, coint_rank=1, deterministic="ci", seasons=4)
    >>> res = model.fit()
    >>> res.long_run.round(2)
            ec1
    lrm    1.00
    lry   -1.03
    ibo    5.21
    ide   -4.22
    const -6.06
    """

    @property
    def zeros(self) -> list[tuple[Hashable, Hashable]]:
        """The (equation, term) labels of the ``params`` that are fixed at zero."""
        return zero_labels(self._record)

    def subset(
        self,
        zeros: Iterable[tuple[Hashable, Hashable]] | None = None,
        *,
        lags: Iterable[int] | None = None,
        criterion: Literal["aic", "bic", "hqic"] = "aic",
        hold_beta: bool = False,
    ) -> PartialVECMResults:
        """Fit a subset model, with zeros among the loadings and the short run.

        Without ``zeros`` or ``lags``, each equation drops its weakest lag or loading in
        turn, while that lowers the criterion (Brüggemann 2002). The deterministic terms
        stay, and so do enough loadings to keep the rank.

        Parameters
        ----------
        zeros : list of tuple, optional
            Labels of ``params``, as (equation, term). With several relations, a zero
            loading refers to this fit's normalisation.
        lags : list of int, optional
            The lags to keep, such as ``[1, 4]``.
        criterion : {"aic", "bic", "hqic"}, default "aic"
            The criterion of the search.
        hold_beta : bool, default False
            Keep this fit's beta, as JMulTi does, and do not maximise over it. The
            likelihood ratio against the full model is then overstated.

        Returns
        -------
        PartialVECMResults
            A whole fit, which keeps this one's restrictions and zeros.

        Notes
        -----
        The intervals for beta come from its bootstrapped t-ratio. After a search they,
        and all tests, take the zeros as known, and so overstate the precision.

        Examples
        --------
        >>> import cointsel
        >>> data = cointsel.datasets.load_german()
        >>> fit = cointsel.VECM(data, k_ar_diff=3, coint_rank=1, seasons=4).fit()
        >>> fit.subset(lags=[1, 3]).zeros[:2]
        [('Dp', 'L2.D.Dp'), ('Dp', 'L2.D.R')]
        """
        record = subset(self._record, zeros, lags, criterion, bool(hold_beta))
        return type(self)(self.model, record)
