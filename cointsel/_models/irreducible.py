"""The search for irreducible cointegrating relations."""

from __future__ import annotations

from typing import Literal

from cointsel._core.inference import irreducible
from cointsel._core.inference.vector_tests import CointegratingSpace
from cointsel._input.arguments import probability
from cointsel._input.requests import search_size
from cointsel._models.base import FixedLagModel
from cointsel._procedures import residual_test as residual
from cointsel._procedures.rank_rules import resolve_rank
from cointsel._results.irreducible import IrreducibleResults


class IrreducibleVectors(FixedLagModel, tag="irreducible_vectors"):
    """Find every set of series that cointegrates but has no subset that does.

    An identified structural relation is always such a set, and some sets can be shown
    to be structural from their pattern alone.

    Parameters
    ----------
    endog : array_like or DataFrame
        The series, a column for each.
    **kwargs
        As in :class:`PartialVECM`.

    References
    ----------
    Davidson, J. (1998). Structural relations, cointegration and identification: some
    simple results and their application. Journal of Econometrics 87, 87-113.

    Examples
    --------
    >>> import cointsel
    >>> data = cointsel.datasets.load_us_macro()[["lgdp", "lcons", "linv"]]
    >>> model = cointsel.IrreducibleVectors(data, coint_rank=2, deterministic="co")
    >>> len(model.fit().tested) >= 3
    True
    """

    def fit(
        self,
        test: Literal["wald", "lr", "residual"] = "wald",
        signif: float = 0.01,
        rule_of_thumb: bool = False,
        *,
        max_size: int | None = None,
    ) -> IrreducibleResults:
        """Test subsets by increasing size, skipping supersets of those accepted.

        Parameters
        ----------
        test : {"wald", "lr", "residual"}, default "wald"
            The first two accept a set unless they reject that the cointegrating space
            holds a vector for it. ``"residual"`` needs ``arch`` and no rank, and
            accepts a set when Phillips' Z_t rejects no cointegration.
        signif : float, default 0.01
            The level of each test.
        rule_of_thumb : bool, default False
            Multiply the critical value by 4 for sets of one or two, and by 2 for
            sets of three.
        max_size : int, optional
            The largest set to try. A search is refused if it could need more than
            2,000,000 Wald, 100,000 LR or 5,000 residual tests.

        Returns
        -------
        IrreducibleResults
            The sets, their vectors and their status.
        """
        sample = self._sample
        reduced = self._reduced
        signif = probability("signif", signif)
        rank, rule = (
            (None, None)
            if test == "residual"
            else resolve_rank(reduced, self.coint_rank)
        )
        size = search_size(len(sample.series), rank, test, rule_of_thumb, max_size)
        if rank is None:
            run = residual.residual_test(
                sample.levels, residual.trend_order(sample.terms), signif
            )
        else:
            space = CointegratingSpace(
                reduced.long_run, rank, reduced.scale, reduced.nobs
            )
            run = irreducible.system_test(space, test, signif, rule_of_thumb)
        trials = irreducible.search(run, len(sample.series), size)
        return IrreducibleResults(
            self, test, signif, rank, rule, bool(rule_of_thumb), size, trials
        )
