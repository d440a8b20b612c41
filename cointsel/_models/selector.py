"""The joint choice of the lag and the ranks."""

from __future__ import annotations

from typing import Any, Literal

from cointsel._input.arguments import choice
from cointsel._input.dates.calendar import periods_per_year
from cointsel._input.frames import build_sample
from cointsel._input.keywords import keywords_of
from cointsel._input.order import Order
from cointsel._input.reduction import at_lag, default_maxlags
from cointsel._input.requests import check_short_run
from cointsel._input.sample import Sample
from cointsel._io.saved.registry import saved_as
from cointsel._models.base import SystemModel, as_sample
from cointsel._models.reduced_rank import ReducedRankVECM
from cointsel._models.vecm import PartialVECM
from cointsel._procedures.selection import Selection
from cointsel._results.selection import SelectionResults


def model_of_order(sample: Sample, order: Order) -> PartialVECM | ReducedRankVECM:
    """Build the model that has this lag and these ranks."""
    if order.short_run_rank is None:
        return PartialVECM(
            sample, k_ar_diff=order.k_ar_diff, coint_rank=order.coint_rank
        )
    return ReducedRankVECM(sample, **order._asdict())


@saved_as("pic_selector")
class PICSelector(SystemModel):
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

    See Also
    --------
    PartialVECM.rank_test : The tests and criteria of the rank at a given lag.

    Notes
    -----
    Like BIC, PIC is consistent, but its penalty depends on the data and charges more
    for a nonstationary regressor. All criteria assume a constant error variance.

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

    @keywords_of(build_sample)
    def __init__(
        self,
        endog: Any,
        *,
        maxlags: int | None = None,
        short_run: bool = False,
        **kwargs: Any,
    ) -> None:
        sample = as_sample(endog, **kwargs)
        if maxlags is None:
            per_year = periods_per_year(sample.index)
            maxlags = default_maxlags(sample.design(0), len(sample.levels), per_year)
        super().__init__(at_lag(sample, maxlags, "maxlags"))
        self._short_run = bool(short_run)
        if short_run:
            check_short_run(self._data.design, "maxlags")

    def __getstate__(self) -> dict[str, Any]:
        options = {"maxlags": self.maxlags, "short_run": self.short_run}
        return super().__getstate__() | options

    @property
    def maxlags(self) -> int:
        """The largest number of lagged differences that is searched."""
        return self._data.k_ar_diff

    @property
    def short_run(self) -> bool:
        """Whether the short-run rank is searched."""
        return self._short_run

    def model_of(self, order: Order) -> PartialVECM | ReducedRankVECM:
        """Return the model with a given lag and ranks, unfitted, on the whole sample.

        Parameters
        ----------
        order : Order or tuple
            Any row of the grid's index, such as a runner-up.

        Returns
        -------
        PartialVECM or ReducedRankVECM
            The latter if the order has a short-run rank.
        """
        return model_of_order(self._data.sample, Order(*order))

    def fit(
        self,
        *,
        normalization: Literal["invariant", "leading"] = "invariant",
        df_correction: bool = False,
    ) -> SelectionResults:
        """Score the grid.

        Parameters
        ----------
        normalization : {"invariant", "leading"}, default "invariant"
            With ``short_run``, how PIC's penalty is normalised. Ours does not depend on
            the order or the units of the series. ``"leading"`` does: it normalises on
            the first series, as in Appendix B of Athanasopoulos et al. (2009).
        df_correction : bool, default False
            Whether the rules that end in the trace test adjust it for the sample size,
            by Reimers' (1992) factor.

        Returns
        -------
        SelectionResults
            The grid and each rule's choice. With ``short_run``, the models that the
            two-step rules do not need are fitted when they are first asked for.
        """
        choice("normalization", normalization, ("invariant", "leading"))
        if normalization == "leading" and not self.short_run:
            raise ValueError(
                'normalization="leading" needs short_run=True. Without it PIC is '
                "that of Chao and Phillips (1999), which needs no normalisation."
            )
        record = Selection(
            self._data, self.short_run, normalization, bool(df_correction)
        )
        return SelectionResults(self, record)
