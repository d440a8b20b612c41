"""Covariances and Wald tests of linear combinations of a fit's parameters."""

from __future__ import annotations

import warnings
from dataclasses import dataclass
from numbers import Integral
from typing import Any

import numpy as np
import pandas as pd
from statsmodels.stats.contrast import ContrastResults

from cointsel._core.linalg import Array
from cointsel._input.arguments import integer
from cointsel._input.hypotheses import HypothesisReader
from cointsel._messages import ValueWarning, listed
from cointsel._procedures.fit import Fit
from cointsel._procedures.parameters import coefficients, covariance_of, in_params

# A variance below this share of its parts is zero but for rounding.
_NO_VARIANCE = 1e-13


@dataclass(frozen=True)
class _Contrast:
    """``R theta``, its value ``q`` under the null, and its covariance.

    ``n_on_lags`` counts the rows of R that involve a lag coefficient.
    """

    effect: Array
    null: Array
    covariance: Array
    n_on_lags: int

    @property
    def stderr(self) -> Array:
        return np.sqrt(self.covariance.diagonal())


def _reader(fit: Fit) -> HypothesisReader:
    sample = fit.sample
    terms = fit.equation_terms
    keys: list[tuple[Any, Any]] = [
        (relation, name) for relation in fit.relations for name in sample.level_labels
    ]
    keys += [(name, term) for name in sample.modelled for term in terms]
    return HypothesisReader(sample, fit.rank, keys, in_params(fit))


def _is_lag(fit: Fit, positions: Array) -> Array:
    in_equations = positions - fit.estimates.beta.size
    column = in_equations % fit.equation_stderr.shape[1] - fit.rank
    return (in_equations >= 0) & (column >= fit.design.lags.start)


def _contrast(fit: Fit, hypothesis: Any) -> _Contrast:
    """Evaluate a hypothesis, unless it involves what has no known covariance."""
    reader = _reader(fit)
    left, right = reader.read(hypothesis)
    used = np.flatnonzero(left.any(axis=0))
    left, covariance = left[:, used], covariance_of(fit, used)
    if len(loose := used[np.isnan(covariance.diagonal())]):
        names = listed([f"{reader.keys[i][0]}:{reader.keys[i][1]}" for i in loose])
        raise ValueError(
            f"The restrictions of this fit do not identify {names}. Add restrictions "
            "that do, or use test_restrictions, which needs no identification."
        )
    unknown, touched = np.isnan(covariance), (left != 0).astype(float)
    parts = (np.abs(left) @ np.sqrt(covariance.diagonal())) ** 2
    covariance = left @ np.nan_to_num(covariance) @ left.T
    covariance[touched @ unknown @ touched.T > 0] = np.nan
    fixed = covariance.diagonal() <= _NO_VARIANCE * parts
    covariance[fixed] = covariance[:, fixed] = 0
    effect = left @ coefficients(fit)[used]
    on_lags = touched[:, _is_lag(fit, used)].any(axis=1)
    return _Contrast(effect, right, covariance, int(on_lags.sum()))


def _check_testable(contrast: _Contrast, needed: Array) -> None:
    if np.isnan(needed).any():
        raise ValueError(
            "The equations on beta do not identify it by themselves, so the covariance "
            "of alpha and beta with the short-run coefficients is not available. Test "
            "the two groups apart."
        )
    if len(fixed := np.flatnonzero(contrast.stderr == 0)):
        raise ValueError(
            f"There is nothing to test in equation {listed(fixed + 1)} of the "
            "hypothesis: the normalisation or the restrictions of this fit fix its "
            "left side. Leave it out, or choose other variables with normalize=."
        )


def _asymptotic_only(name: str, value: bool | None, law: str) -> None:
    if value:
        raise ValueError(
            f"{name}=True is not available: in a cointegrated model only the "
            f"asymptotic {law} distribution is known. Leave {name} out."
        )


def parameter_covariance(fit: Fit, index: pd.Index, r_matrix: Any, column: Any) -> Any:
    """Return the covariance of the parameters in ``index``, or of a part of them."""
    if r_matrix is not None:
        if column is not None:
            raise ValueError("Give r_matrix or column, not both.")
        covariance = _contrast(fit, r_matrix).covariance
        if isinstance(r_matrix, pd.DataFrame):
            return pd.DataFrame(covariance, r_matrix.index, r_matrix.index)
        return covariance
    places = in_params(fit)
    if column is None:
        return pd.DataFrame(covariance_of(fit, places), index, index)
    reader = _reader(fit)
    single = isinstance(column, tuple) or not pd.api.types.is_list_like(column)
    chosen = [
        places[integer("column", label, -len(places), len(places) - 1)]
        if isinstance(label, Integral)
        else reader.position(label)
        for label in ([column] if single else column)
    ]
    covariance = covariance_of(fit, np.array(chosen, int))
    if single:
        return float(covariance[0, 0])
    labels = pd.MultiIndex.from_tuples(
        [reader.keys[i] for i in chosen], names=index.names
    )
    return pd.DataFrame(covariance, labels, labels)


def t_test(fit: Fit, hypothesis: Any, use_t: bool | None) -> ContrastResults:
    """Test each equation of ``R theta = q`` by itself."""
    _asymptotic_only("use_t", use_t, "normal")
    contrast = _contrast(fit, hypothesis)
    _check_testable(contrast, contrast.stderr)
    return ContrastResults(
        effect=contrast.effect,
        statistic=(contrast.effect - contrast.null) / contrast.stderr,
        sd=contrast.stderr,
        distribution="norm",
    )


def wald_test(
    fit: Fit, hypothesis: Any, use_f: bool | None, scalar: bool
) -> ContrastResults:
    """Test ``R theta = q`` by ``(R theta - q)' (R V R')^+ (R theta - q)``."""
    _asymptotic_only("use_f", use_f, "chi-squared")
    contrast = _contrast(fit, hypothesis)
    _check_testable(contrast, contrast.covariance)
    rank = fit.specification.short_run_rank or 0
    if fit.estimates.indices is not None and contrast.n_on_lags > rank:
        # One zero in a factor of Gamma = C D' makes a whole row or column zero.
        raise ValueError(
            f"At short_run_rank={rank} the lag coefficients are tied together, so a "
            f"joint test of more than {rank} of them need not be chi-squared. Test "
            "them in a PartialVECM, which leaves the lags unrestricted."
        )
    # In standard errors, so that the rank does not depend on the units of the data.
    stderr = contrast.stderr
    values, vectors = np.linalg.eigh(contrast.covariance / np.outer(stderr, stderr))
    distance = vectors.T @ ((contrast.effect - contrast.null) / stderr)
    varies = values > _NO_VARIANCE * values.max()
    df = int(varies.sum())
    size = np.linalg.norm((np.abs(contrast.effect) + np.abs(contrast.null)) / stderr)
    if np.linalg.norm(distance[~varies]) > 1e-6 * size:
        raise ValueError(
            "The equations of the hypothesis contradict each other or the restrictions "
            "of this fit. Leave out those that the others determine."
        )
    if df < len(values):
        warnings.warn(
            f"Only {df} of the {len(values)} equations of the hypothesis are "
            f"independent in this model, so the test has {df} degrees of freedom.",
            ValueWarning,
            stacklevel=3,
        )
    statistic = float((distance[varies] ** 2 / values[varies]).sum())
    return ContrastResults(
        statistic=statistic if scalar else np.array([[statistic]]),
        df_denom=df,
        distribution="chi2",
        dist_args=(df,),
    )
