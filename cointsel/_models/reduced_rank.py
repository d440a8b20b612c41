"""The error-correction model whose lag coefficients have reduced rank too."""

from __future__ import annotations

from typing import Any, Literal

from cointsel._core.estimation.estimates import Specification
from cointsel._core.selection.criteria import short_run_criterion, short_run_scores
from cointsel._input.arguments import choice, integer, probability
from cointsel._input.requests import check_short_run
from cointsel._models.base import FixedLagModel
from cointsel._procedures import rank_rules as rules
from cointsel._results.fit.results import ReducedRankVECMResults
from cointsel._results.short_run import ShortRunRankTestResults


class ReducedRankVECM(FixedLagModel, tag="reduced_rank_vecm"):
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
    >>> res.converged, res.cofeatures.shape[1] + res.short_run_rank
    (True, 5)
    """

    _options = (*FixedLagModel._options, "short_run_rank")

    def __init__(
        self,
        endog: Any,
        *,
        short_run_rank: int | Literal["auto"] = "auto",
        **kwargs: Any,
    ) -> None:
        super().__init__(endog, **kwargs)
        self._configure_own(short_run_rank)

    def _configure_own(self, short_run_rank: int | str) -> None:
        s, most = short_run_rank, self._sample.n_modelled
        s = (
            choice("short_run_rank", s, ("auto",))
            if isinstance(s, str)
            else integer("short_run_rank", s, 0, most)
        )
        if s not in (0, "auto") and not self.k_ar_diff:
            raise ValueError(
                "At k_ar_diff=0 there are no lags, so short_run_rank must be 0, not "
                f"{s}."
            )
        check_short_run(self._reduced.design, "k_ar_diff")
        self._short_run_rank = s

    @property
    def short_run_rank(self) -> int | str:
        """The rank of the lag coefficients, or ``"auto"``."""
        return self._short_run_rank

    def _ranks(self) -> tuple[int, int, str | None]:
        """Return the cointegrating rank, the short-run rank and the former's rule."""
        reduced, rank, s = self._reduced, self.coint_rank, self.short_run_rank
        by_hq = isinstance(s, str)
        s = int(short_run_criterion(reduced, "hqic").argmin() if by_hq else s)
        if not isinstance(rank, str) or rank in rules.TESTS:
            rank, rule = rules.resolve_rank(reduced, rank)
            return rank, s, rule
        rule = rules.automatic_rule(reduced.design) if rank == "auto" else rank
        rank = int(short_run_scores(reduced, self.k_ar_diff, s)[rule].argmin())
        return rank, s, "hq-pic" if by_hq and rule == "pic" else rule

    def fit(self, normalize: Any = None) -> ReducedRankVECMResults:
        """Estimate by switching between two reduced-rank regressions.

        It starts from the paper's values and from Johansen's beta, keeps the better
        maximum, and warns if that did not converge.

        Parameters
        ----------
        normalize : list, optional
            The variables on which beta is the identity; by default the first r.

        Returns
        -------
        ReducedRankVECMResults
            The fitted model.
        """
        rank, s, rule = self._ranks()
        return ReducedRankVECMResults._fit(
            self, Specification(rank, s), rule, normalize
        )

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
        return ShortRunRankTestResults(
            self, self._ranks()[0], probability("signif", signif)
        )
