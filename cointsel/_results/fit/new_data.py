"""A fitted model on other rows than those that it was estimated on."""

from __future__ import annotations

from typing import Any, TypeVar

from cointsel._input.new_data import extended_sample, other_sample
from cointsel._input.sample import Sample
from cointsel._io.saved.registry import with_fields
from cointsel._procedures.fit import Fit
from cointsel._procedures.new_data import apply_fit, estimate_again, without_source
from cointsel._results.base import Results

_Fitted = TypeVar("_Fitted", bound="NewData")


class NewData(Results[Fit]):
    """A fitted model on other rows than those that it was estimated on."""

    def _on_sample(self: _Fitted, sample: Sample, refit: bool) -> _Fitted:
        fit = (estimate_again if refit else apply_fit)(self._record, sample)
        ranks = {"coint_rank": fit.rank}
        if fit.specification.short_run_rank is not None:
            ranks["short_run_rank"] = fit.specification.short_run_rank
        model = with_fields(self.model, sample=without_source(fit.sample), **ranks)
        return type(self)(model, fit)

    def apply(
        self: _Fitted,
        data: Any,
        *,
        conditioning: Any = None,
        exog: Any = None,
        exog_coint: Any = None,
        refit: bool = False,
    ) -> _Fitted:
        """Apply the parameters to other observations of the same variables.

        Trends, seasons, breaks and outliers stay tied to their dates. The residuals,
        the likelihood and the forecasts are those of the new data.

        Parameters
        ----------
        data : DataFrame or array_like
            The variables, matched by name. A formula model takes the raw columns. An
            array holds the modelled and then the conditioning series, and will not do
            if a formula transforms them.
        conditioning, exog, exog_coint : DataFrame or array_like, optional
            Those variables, unless ``data`` has columns of their names.
        refit : bool, default False
            Estimate again, at the same lag, ranks and restrictions.

        Returns
        -------
        PartialVECMResults or ReducedRankVECMResults
            A new fit; this one is unchanged.

        Examples
        --------
        >>> import cointsel
        >>> data = cointsel.datasets.load_danish()
        >>> early = data[:"1984"]
        >>> model = cointsel.PartialVECM(early, coint_rank=1, deterministic="ci")
        >>> later = model.fit().apply(data["1987":])
        >>> later.equilibrium_errors["ec1"].round(3).tolist()
        [-0.323, -0.335, -0.304]
        """
        others = {"conditioning": conditioning, "exog": exog, "exog_coint": exog_coint}
        fit = self._record
        sample = other_sample(fit.sample, data, others, fit.estimation.sample)
        return self._on_sample(sample, refit)

    def append(
        self: _Fitted,
        rows: Any,
        *,
        conditioning: Any = None,
        exog: Any = None,
        exog_coint: Any = None,
        refit: bool = False,
    ) -> _Fitted:
        """Add the observations that came next. A gap or an overlap is refused.

        Parameters
        ----------
        rows : DataFrame or array_like
            The new observations only, in any form that :meth:`apply` takes.
        conditioning, exog, exog_coint, refit
            As in :meth:`apply`.

        Returns
        -------
        PartialVECMResults or ReducedRankVECMResults
            A new fit on the longer sample, whose forecasts start after ``rows``.

        Examples
        --------
        >>> import cointsel
        >>> data = cointsel.datasets.load_danish()
        >>> early = data[:"1986"]
        >>> model = cointsel.PartialVECM(early, coint_rank=1, deterministic="ci")
        >>> longer = model.fit().append(data["1987":])
        >>> longer.get_forecast(1).predicted_mean["lrm"].round(3).to_dict()
        {Period('1987Q4', 'Q-DEC'): 12.022}
        """
        others = {"conditioning": conditioning, "exog": exog, "exog_coint": exog_coint}
        fit = self._record
        sample = extended_sample(fit.sample, rows, others, fit.estimation.sample)
        return self._on_sample(sample, refit)
