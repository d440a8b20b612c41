"""The joint choice of the lag and the ranks."""

from __future__ import annotations

from typing import Any

from cointsel._input.calendar import periods_per_year
from cointsel._input.frames import build_sample, check_keywords
from cointsel._input.order import Order
from cointsel._input.reduction import default_maxlags, reduce_sample
from cointsel._input.requests import check_short_run
from cointsel._input.sample import Sample
from cointsel._models.base import SystemModel
from cointsel._models.reduced_rank import ReducedRankVECM
from cointsel._models.vecm import PartialVECM
from cointsel._results.selection import SelectionResults


def model_of_order(sample: Sample, order: Order) -> PartialVECM | ReducedRankVECM:
    """Build the model that has this lag and these ranks."""
    if order.short_run_rank is None:
        return PartialVECM._on(
            sample, k_ar_diff=order.k_ar_diff, coint_rank=order.coint_rank
        )
    return ReducedRankVECM._on(sample, **order._asdict())


class PICSelector(SystemModel, tag="pic_selector"):
    """Choose the lag and the ranks together, by PIC and by AIC, BIC and HQ.

    Every model is fitted to the same rows: those that the longest lag leaves.

    Parameters
    ----------
    endog : array_like or DataFrame
        The series, a column for each.
    maxlags : int, optional
        The largest number of lagged differences. By default a year's worth (2 for
        annual data, 8 if the frequency is finer than monthly or unknown), cut so
        that there are two rows for each regressor.
    short_run : bool, default False
        Whether to search the rank of the lag coefficients too.
    **kwargs
        As in :class:`PartialVECM`, without ``k_ar_diff`` and ``coint_rank``.

    References
    ----------
    Chao, J. C. and Phillips, P. C. B. (1999). Model selection in partially
    nonstationary vector autoregressive processes with reduced rank structure.
    Journal of Econometrics 91.

    Examples
    --------
    >>> import cointsel
    >>> data = cointsel.datasets.load_german()
    >>> cointsel.PICSelector(data, deterministic="ci", seasons=4).fit().order
    Order(k_ar_diff=0, coint_rank=1, short_run_rank=None)
    """

    _options = ("maxlags", "short_run")

    def __init__(
        self,
        endog: Any,
        *,
        maxlags: int | None = None,
        short_run: bool = False,
        **kwargs: Any,
    ) -> None:
        check_keywords(type(self).__name__, kwargs)
        self._attach(build_sample(endog, **kwargs))
        self._configure(maxlags, short_run)

    def _configure(self, maxlags: int | None, short_run: bool) -> None:
        sample, self._short_run = self._sample, bool(short_run)
        if maxlags is None:
            maxlags = default_maxlags(
                sample.design(0), len(sample.levels), periods_per_year(sample.index)
            )
        self._reduced = reduce_sample(sample, maxlags, "maxlags")
        if short_run:
            check_short_run(self._reduced.design, "maxlags")

    @property
    def maxlags(self) -> int:
        """The largest number of lagged differences that is searched."""
        return self._reduced.design.k_ar_diff

    @property
    def short_run(self) -> bool:
        """Whether the short-run rank is searched."""
        return self._short_run

    def _build(self, order: Order) -> PartialVECM | ReducedRankVECM:
        """Build a model of this order on the whole sample; the results' factory."""
        return model_of_order(self._sample, order)

    def fit(self) -> SelectionResults:
        """Score the grid.

        Returns
        -------
        SelectionResults
            The grid and each rule's choice. With ``short_run``, the models that the
            two-step rules do not need are fitted when they are first asked for.
        """
        return SelectionResults(self)
