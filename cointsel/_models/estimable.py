"""What the models that can be fitted share."""

from __future__ import annotations

from typing import Literal

from cointsel._input.arguments import resampling
from cointsel._models.base import FixedLagModel
from cointsel._parallel import Seed
from cointsel._procedures.break_search import find_breaks
from cointsel._results.break_search import BreakSearchResults


class EstimableModel(FixedLagModel):
    """An error-correction model, which can be refitted over dates."""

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
