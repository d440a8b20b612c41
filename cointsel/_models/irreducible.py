"""The search for irreducible cointegrating relations."""

from __future__ import annotations

from typing import Literal

from cointsel._input.arguments import probability
from cointsel._io.saved.registry import saved_as
from cointsel._models.base import FixedLagModel
from cointsel._procedures.irreducible import search_irreducible
from cointsel._procedures.rank import resolve_rank
from cointsel._results.irreducible import IrreducibleResults


@saved_as("irreducible_vectors")
class IrreducibleVectors(FixedLagModel):
    """Find every set of series that cointegrates but has no subset that does.

    An identified structural relation is always such a set, and some sets can be shown
    to be structural from their pattern alone.

    Parameters
    ----------
    endog : array_like or DataFrame
        The series, a column for each.
    **kwargs
        As in :class:`PartialVECM`.

    See Also
    --------
    PartialVECMResults.test_irreducible : Tests one given set.

    Notes
    -----
    A set is accepted when a test fails to reject, so in short samples too many small
    sets are found. The standard errors of the vectors are asymptotic, and too small.

    References
    ----------
    Davidson, J. (1998). Structural relations, cointegration and identification: some
    simple results and their application. Journal of Econometrics 87, 87-113.

    Examples
    --------
    >>> import cointsel
    >>> data = cointsel.datasets.load_us_macro()[["lgdp", "lcons", "linv"]]
    >>> model = cointsel.IrreducibleVectors(data, coint_rank=2, deterministic="co")
    >>> model.fit().subsets
    [('lgdp', 'lcons'), ('lgdp', 'linv'), ('lcons', 'linv')]
    """

    def fit(
        self,
        test: Literal["wald", "lr", "residual"] = "wald",
        signif: float = 0.01,
        rule_of_thumb: bool = False,
        *,
        min_size: int = 1,
        max_size: int | None = None,
        estimator: Literal["ml", "davidson", "fmols"] = "ml",
        progress: bool | None = None,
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
        min_size : {1, 2}, default 1
            The smallest set to try. The paper starts from pairs, and so takes every
            series to have a unit root.
        max_size : int, optional
            The largest set to try. A search is refused if it could need more than
            2,000,000 Wald, 100,000 LR or 5,000 residual tests.
        estimator : {"ml", "davidson", "fmols"}, default "ml"
            ``"ml"`` refits each relation by maximum likelihood under its zeros.
            ``"davidson"`` deletes the excluded variables from the nearest unrestricted
            vector, as the paper does; that can be far off. ``"fmols"`` is fully
            modified least squares, from ``arch``; the residual test always uses it.
        progress : bool, optional
            Whether to show a progress bar; by default, after two seconds.

        Returns
        -------
        IrreducibleResults
            The sets, their vectors and their status.
        """
        signif = probability("signif", signif)
        rank, rule = None, None
        if test != "residual":
            rank, rule = resolve_rank(self._data, self.coint_rank)
        search = search_irreducible(
            self._data,
            rank,
            rule,
            test,
            signif,
            bool(rule_of_thumb),
            max_size,
            estimator,
            progress,
            min_size,
        )
        return IrreducibleResults(self, search)
