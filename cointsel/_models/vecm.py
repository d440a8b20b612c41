"""The error-correction model, as a full or a partial system."""

from __future__ import annotations

import warnings
from collections.abc import Mapping
from typing import Any, Literal

from cointsel._core.estimation.estimates import Specification
from cointsel._input.arguments import resampling
from cointsel._input.restrictions import check_feasible, read_restrictions
from cointsel._io.saved.registry import saved_as
from cointsel._messages import CointselWarning
from cointsel._models.estimable import EstimableModel
from cointsel._parallel import Seed
from cointsel._procedures.bounds import DOUBTS, bounds_test
from cointsel._procedures.fit import fit_model
from cointsel._procedures.rank import resolve_rank
from cointsel._procedures.single_equation import single_equation
from cointsel._results.fit.vecm import PartialVECMResults
from cointsel._results.single_equation import BoundsTestResults, SingleEquationResults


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
    missing : {"drop", "omit", "raise", "none"}, default "drop"
        ``"drop"`` trims incomplete rows at the two ends, and refuses a hole between
        them. ``"omit"`` leaves out the observations that need a missing value or an
        absent date, and forecasts use the values at a ragged edge. The others refuse
        any missing value.

    See Also
    --------
    PICSelector : Chooses the lag and the rank together.
    analyze : Specifies, fits and checks a model in one call.
    ReducedRankVECM : Also restricts the rank of the lag coefficients.

    Notes
    -----
    ``VECM`` is another name for this class. Without ``conditioning`` it is the ordinary
    model, and gives the estimates of statsmodels' ``VECM``. Its default of no constant
    is statsmodels' too, and is rarely what real data need.

    References
    ----------
    Johansen, S. (1995). Likelihood-Based Inference in Cointegrated Vector
    Autoregressive Models. Oxford University Press.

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

    def bounds_test(
        self,
        order: Mapping[Any, int] | Literal["aic", "bic", "hqic"] | None = None,
        *,
        max_order: int | None = None,
        bootstrap: Literal["iid", "wild"] | None = None,
        reps: int = 999,
        rng: Seed = None,
        n_jobs: int = 1,
        progress: bool | None = None,
    ) -> BoundsTestResults:
        """Test for a long-run relation of one modelled series, in an ARDL model.

        Cases 1 to 5 of Pesaran, Shin and Smith (2001) are ``deterministic="n"``,
        ``"ci"``, ``"co"``, ``"coli"`` and ``"colo"``. Seasons, dummies and holes are
        kept. It warns if the full system speaks against a single equation.

        Parameters
        ----------
        order : dict or {"aic", "bic", "hqic"}, optional
            The ARDL order, in levels, of any series; the others have ``k_ar_diff + 1``.
            A criterion chooses all orders, and the test is then on the sample that
            ``max_order`` leaves.
        max_order : int, optional
            The highest order that a criterion tries; by default 4, or less in a short
            or an annual sample.
        bootstrap, reps, rng, n_jobs, progress
            As in :meth:`rank_test`. Use it in short samples. It takes the regressors
            to be I(1), and repeats any search.

        Returns
        -------
        BoundsTestResults
            F and t, their bounds, the verdict and the long-run coefficients.
        """
        plan = resampling(bootstrap, reps, rng, n_jobs, progress)
        test = bounds_test(self._data, order, max_order, plan)
        for caveat in test.caveats:
            message = DOUBTS[caveat.code].format(**caveat.values)
            warnings.warn(message, CointselWarning, stacklevel=2)
        return BoundsTestResults(self, test)

    def single_equation(
        self,
        lags: int | None = None,
        leads: int | None = None,
        bandwidth: int | None = None,
        *,
        bootstrap: Literal["iid", "wild"] | None = "iid",
        reps: int = 999,
        rng: Seed = 0,
    ) -> SingleEquationResults:
        """Set the usual single-equation methods beside maximum likelihood.

        The tests are those of Engle and Granger (1987), of Phillips and Ouliaris (1990)
        and the bounds test. The estimates are ML at rank 1, OLS, DOLS and FM-OLS. It
        needs one modelled series, and the ``arch`` extra.

        Parameters
        ----------
        lags, leads : int, optional
            Those of the changes in DOLS: by default 1 up to 125 rows, and then growing
            with the cube root. ``lags`` also serves the Engle-Granger test, which
            otherwise has ``k_ar_diff``.
        bandwidth : int, optional
            Of Bartlett's kernel; by default ``4 (rows / 100)^(2/9)``, rounded down.
        bootstrap, reps, rng
            For the bounds test, as in :meth:`rank_test`. The seed is fixed, so that
            the table repeats.

        Returns
        -------
        SingleEquationResults
            Its ``summary().as_latex()`` is a table for a paper.
        """
        plan = resampling(bootstrap, reps, rng, 1, None)
        found = single_equation(self._data, lags, leads, bandwidth, plan)
        return SingleEquationResults(self, found)


VECM = PartialVECM
