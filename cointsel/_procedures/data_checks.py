"""What is doubtful about the data, whichever procedure they go into."""

from __future__ import annotations

import numpy as np

from cointsel._input.caveats import Caveat
from cointsel._input.reduction import LaggedSample, nearly_collinear
from cointsel._input.sample import Sample


def is_thin(data: LaggedSample) -> bool:
    """Tell whether there are fewer than two observations for each regressor."""
    return data.nobs < 2 * data.design.levels.stop


def _far_from_zero(sample: Sample) -> list[str]:
    """Name the series that want a constant, in a model that has none."""
    terms = sample.terms
    own = (values for values in (terms.exog, terms.exog_coint) if values.size)
    if terms.deterministic != "n" or any((np.ptp(a, axis=0) == 0).any() for a in own):
        return []
    far = np.abs(sample.levels.mean(axis=0)) > 3 * sample.levels.std(axis=0)
    return [str(sample.series[i]) for i in np.flatnonzero(far)]


def data_caveats(data: LaggedSample) -> list[Caveat]:
    """Look for near-identities, too few observations and a missing constant."""
    caveats: list[Caveat] = []
    if any(caveat.code == "applied" for caveat in data.sample.caveats):
        return caveats  # nothing was estimated on these data
    if names := nearly_collinear(data.sample, data.reduced):
        caveats.append(Caveat("nearly_collinear", {"names": names}))
    if is_thin(data):
        sizes = {"nobs": data.nobs, "regressors": data.design.levels.stop}
        caveats.append(Caveat("thin", sizes))
    if names := _far_from_zero(data.sample):
        caveats.append(Caveat("no_constant", {"names": names}))
    return caveats
