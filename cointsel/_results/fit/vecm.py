"""A fitted model. Each base class holds one topic of its interface."""

from __future__ import annotations

from cointsel._io.saved.registry import saved_as
from cointsel._results.fit.dynamics import Dynamics
from cointsel._results.fit.estimates import LabelledEstimates
from cointsel._results.fit.forecasts import Forecasts
from cointsel._results.fit.hypotheses import HypothesisTests
from cointsel._results.fit.new_data import NewData


class FittedVECM(LabelledEstimates, HypothesisTests, Forecasts, NewData, Dynamics):
    """What every fitted error-correction model offers."""


@saved_as("vecm_results")
class PartialVECMResults(FittedVECM):
    """A fitted full or partial system, from ``PartialVECM.fit()``.

    It has every public name of statsmodels' ``VECMResults``, with the same shapes. In
    a partial system ``beta`` has N rows and ``gamma`` has N columns for each lag.

    Examples
    --------
    >>> import cointsel
    >>> data = cointsel.datasets.load_danish()
    >>> model = cointsel.PartialVECM(data, coint_rank=1, deterministic="ci", seasons=4)
    >>> res = model.fit()
    >>> res.long_run.round(2)
            ec1
    lrm    1.00
    lry   -1.03
    ibo    5.21
    ide   -4.22
    const -6.06
    """
