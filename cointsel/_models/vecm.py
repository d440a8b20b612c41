"""The error-correction model, as a full or a partial system."""

from __future__ import annotations

from typing import Any, Literal

from cointsel._core.estimation.estimates import Specification
from cointsel._input.arguments import probability, resampling
from cointsel._input.restrictions import check_feasible, read_restrictions
from cointsel._io.saved.registry import saved_as
from cointsel._models.estimable import EstimableModel
from cointsel._parallel import Seed
from cointsel._procedures.fit import fit_model
from cointsel._procedures.rank import rank_test, resolve_rank
from cointsel._results.fit.vecm import PartialVECMResults
from cointsel._results.rank import RankTestResults


@saved_as("partial_vecm")
class PartialVECM(EstimableModel):
    r"""A vector error-correction model, perhaps conditional on some I(1) series.

    With :math:`X = (Y, Z)`, and :math:`X^*` for :math:`X` with the restricted terms,

    .. math::

        \Delta Y_t = \alpha \beta' X^*_{t-1} + \omega \Delta Z_t
            + \sum_{i=1}^{k} \Gamma_i \Delta X_{t-i} + \Phi d_t + u_t.

    Without :math:`Z` this is Johansen's full system.

    Parameters
    ----------
    endog : array_like or DataFrame
        The series, a column for each.
    conditioning : array_like, DataFrame or list, optional
        I(1) series that are not modelled: data, or names of columns of ``endog``.
    exog : array_like or DataFrame, optional
        Regressors outside the relations, such as impulse dummies.
    exog_coint : array_like or DataFrame, optional
        Regressors inside the relations, lagged once like the levels.
    k_ar_diff : int, default 1
        The number of lagged differences, k.
    coint_rank : int or str, default "auto"
        The number of cointegrating relations, or the rule that selects it. We
        recommend ``"guarded"``, which moves the choice of ``"auto"`` to the nearest
        plausible rank. ``"auto"`` is PIC in a full system and HQ in a partial one. The
        others are ``"trace"`` and ``"max_eig"`` at 5%, ``"aic"``, ``"bic"``, ``"hqic"``
        and ``"pic"``.
    deterministic : str, default "n"
        ``"n"`` for none, or a constant inside (``"ci"``) or outside (``"co"``) the
        relations, a trend inside (``"li"``) or outside (``"lo"``), or one of each.
    seasons : int, default 0
        The number of seasons, for centred seasonal dummies.
    first_season : int, default 0
        The season of the first row, counted from 0.
    breaks : date or list of dates, optional
        The first period of each new regime. With ``"ci"`` the level of the relations
        shifts there, and with ``"coli"`` their level and trend. The rank tests allow
        for it. Data without dates take row labels.
    outliers : date, list of dates or "auto", optional
        Periods that each get an impulse dummy. ``"auto"`` finds them in the
        unrestricted VAR, with a 5% chance of a false alarm under normal errors.
    dates : array_like, optional
        The dates of the rows, in place of the index.
    freq : str, optional
        Their frequency; by default it is inferred.
    missing : {"drop", "raise", "none"}, default "drop"
        ``"drop"`` trims incomplete rows at the two ends; the others refuse them. A
        gap in the interior is always refused.

    References
    ----------
    Cavaliere, G., De Angelis, L. and Fanelli, L. (2017). Co-integration rank
    determination in partial systems using information criteria.

    Examples
    --------
    >>> import cointsel
    >>> data = cointsel.datasets.load_danish()
    >>> model = cointsel.PartialVECM.from_formula("lrm + lry ~ ibo + ide", data)
    >>> model.rank_test().selected["hqic"]
    1
    >>> model.fit().long_run.shape
    (5, 1)
    """

    def rank_test(
        self,
        signif: float = 0.05,
        drift: bool | None = None,
        bootstrap: Literal["iid", "wild"] | None = None,
        *,
        df_correction: bool = False,
        reps: int = 999,
        rng: Seed = None,
        n_jobs: int = 1,
        progress: bool | None = None,
    ) -> RankTestResults:
        """Determine the rank by the trace and maximum-eigenvalue tests and by criteria.

        Parameters
        ----------
        signif : float, default 0.05
            The size of each test in the sequence.
        drift : bool, optional
            Whether the critical values allow for a trend in the data. By default they
            do in a full system with ``"co"`` or ``"colo"``, as statsmodels' and
            gretl's do; ``False`` gives urca's.
        bootstrap : {"iid", "wild"}, optional
            Also bootstrap the trace test, by resampling the residuals or by flipping
            their signs. This needs neither a table nor weak exogeneity.
        df_correction : bool, default False
            Multiply the statistics by ``(T - N (k + 1)) / T`` (Reimers 1992).
        reps : int, default 999
            The number of bootstrap replications.
        rng : int or numpy.random.Generator, optional
            The seed. It gives the same numbers for every ``n_jobs`` and back end.
        n_jobs : int, default 1
            The number of joblib workers; -1 takes all.
        progress : bool, optional
            Whether to show a progress bar; by default after two seconds.

        Returns
        -------
        RankTestResults
            The table, and each rule's rank.
        """
        signif = probability("signif", signif)
        plan = resampling(bootstrap, reps, rng, n_jobs, progress)
        test = rank_test(self._data, signif, drift, bool(df_correction), plan)
        return RankTestResults(self, test)

    def fit(
        self, restrictions: Any = None, normalize: Any = None
    ) -> PartialVECMResults:
        """Estimate the model by maximum likelihood.

        Parameters
        ----------
        restrictions : str, list of str, tuple or dict, optional
            Linear equations such as ``"beta[lrm, 1] + beta[lry, 1] = 0"`` or
            ``"alpha[ibo, 2] = 0"``; ``"alpha[ibo] = 0"`` holds for every relation.
            As matrices: ``(R, q)`` for ``R [vec(beta); vec(alpha)] = q``, or
            ``{"beta": H, "alpha": G}`` for columns within the span of each. With r
            times as many rows, ``{"beta": (H, h), "alpha": G}`` means
            ``vec(beta) = H phi + h`` and ``vec(alpha') = G gamma``.
        normalize : list, optional
            The variables on which beta is the identity; by default the first r.

        Returns
        -------
        PartialVECMResults
            The fitted model.
        """
        rank, rule = resolve_rank(self._data, self.coint_rank)
        if restrictions is not None:
            equations = read_restrictions(restrictions, self._data.sample, rank)
            restrictions = check_feasible(equations)
        specification = Specification(rank, None, restrictions)
        fit = fit_model(self._data, specification, rule, normalize=normalize)
        return PartialVECMResults(self, fit)


VECM = PartialVECM
