"""What the models that can be fitted share."""

from __future__ import annotations

from typing import Literal

from cointsel._input.arguments import probability, resampling
from cointsel._models.base import FixedLagModel
from cointsel._parallel import Seed
from cointsel._procedures.break_search import find_breaks
from cointsel._procedures.rank import rank_test
from cointsel._procedures.rolling import roll
from cointsel._results.break_search import BreakSearchResults
from cointsel._results.rank import RankTestResults
from cointsel._results.rolling import RollingResults


class EstimableModel(FixedLagModel):
    """An error-correction model, which can be refitted over dates."""

    _short_run_rank: int | str | None = None  # None leaves the lags unrestricted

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

        The lag coefficients are left unrestricted, whatever their rank in the model.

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
            their signs. This needs neither a table nor weak exogeneity. ``"wild"``
            allows for changing volatility, and then also gives the plausible ranks and
            the guarded rank.
        df_correction : bool, default False
            Multiply the statistics by ``(T - N (k + 1)) / T`` (Reimers 1992).
        reps : int, default 999
            The number of bootstrap replications.
        rng : int or numpy.random.Generator, optional
            The seed. It gives the same numbers for every ``n_jobs`` and back end.
        n_jobs : int, default 1
            The number of joblib workers; -1 takes all.
        progress : bool, optional
            Whether to show a progress bar; by default after two seconds, in a terminal
            or a notebook.

        Returns
        -------
        RankTestResults
            The table, and each rule's rank.
        """
        signif = probability("signif", signif)
        plan = resampling(bootstrap, reps, rng, n_jobs, progress)
        test = rank_test(self._data, signif, drift, bool(df_correction), plan)
        return RankTestResults(self, test)

    def find_breaks(
        self,
        n_breaks: int = 1,
        trim: float = 0.15,
        *,
        bootstrap: Literal["iid", "wild"] | None = "iid",
        reps: int = 999,
        rng: Seed = None,
        n_jobs: int = 1,
        progress: bool | None = None,
    ) -> BreakSearchResults:
        """Search for shifts in level (``"ci"``), or in level and trend (``"coli"``).

        The likelihood ratio of the breaks is maximised over their dates, at the model's
        lag and cointegrating rank and with unrestricted lag coefficients. The bootstrap
        repeats that search on samples from the model without them. Any ``breaks`` that
        the model has are kept. If a rule selects rank 0, the search is made at rank 1.

        Parameters
        ----------
        n_breaks : {1, 2}, default 1
            How many dates to search for. Two take much longer, since every pair is
            tried; the limit is 200,000 pairs.
        trim : float, default 0.15
            The share of the observations that each regime must have.
        bootstrap, reps, rng, n_jobs, progress
            As in :meth:`PartialVECM.rank_test`, but with ``"iid"`` by default.

        Returns
        -------
        BreakSearchResults
            The dates, the test and the profile.

        Examples
        --------
        >>> import cointsel
        >>> data = cointsel.datasets.load_german()
        >>> data.loc["1985Q1":, "R"] += 0.1
        >>> model = cointsel.PartialVECM(data, deterministic="ci", seasons=4)
        >>> model.find_breaks(bootstrap=None).dates
        [Period('1985Q1', 'Q-DEC')]
        """
        plan = resampling(bootstrap, reps, rng, n_jobs, progress)
        search = find_breaks(self._data, self.coint_rank, n_breaks, trim, plan)
        return BreakSearchResults(self, search)

    def rolling(
        self, window: int | None = None, step: int = 1, *, progress: bool | None = None
    ) -> RollingResults:
        """Test the rank and estimate the relations in moving or expanding windows.

        Each window gives what a fit to its rows alone would. So a rule for a rank
        chooses anew in each, and a number gives paths that can be compared.

        Parameters
        ----------
        window : int, optional
            The number of rows in a window, with those that the lags take up. By
            default the windows expand, from the shortest that can be fitted.
        step : int, default 1
            The number of rows from the end of one window to the end of the next.
        progress : bool, optional
            Whether to show a progress bar; by default after two seconds.

        Returns
        -------
        RollingResults
            The paths, dated by each window's last row.

        Examples
        --------
        >>> import cointsel
        >>> data = cointsel.datasets.load_danish()
        >>> model = cointsel.PartialVECM(data, coint_rank=1, deterministic="ci")
        >>> model.rolling(40).long_run["ec1", "ibo"].round(1).tolist()[-3:]
        [6.8, 6.6, 7.2]
        """
        ranks = self.coint_rank, self._short_run_rank
        return RollingResults(self, roll(self._data, window, step, *ranks, progress))
