"""A cointegrated process to draw samples from."""

from __future__ import annotations

import warnings
from collections.abc import Hashable, Sequence
from typing import Any, Literal

import numpy as np
import pandas as pd

from cointsel._core.dynamics.system import System
from cointsel._core.linalg import Array
from cointsel._core.model.terms import Terms
from cointsel._input.arguments import choice, integer
from cointsel._input.sample import labelled
from cointsel._io.saved.files import Saved
from cointsel._io.saved.registry import saved_as
from cointsel._messages import CointselWarning, brief
from cointsel._parallel import Seed, seed_sequence
from cointsel._procedures.process import Process, with_terms_of
from cointsel._reporting.summaries.monte_carlo import describe
from cointsel._results.base import record_of
from cointsel._results.fit.vecm import FittedVECM


def _array(
    name: str, value: Any, rows: int | None, columns: int | None = None
) -> Array:
    """Read a matrix; a vector is one column."""
    array = np.array(value, float)
    if array.ndim < 2:
        array = array.reshape(-1, 1)
    wanted = tuple(
        have if want is None else want
        for have, want in zip(array.shape, (rows, columns), strict=False)
    )
    if array.shape != wanted or not np.isfinite(array).all():
        raise ValueError(
            f"{name} must be finite and of shape {wanted}, not {array.shape}."
        )
    return array


def _lag_matrices(gamma: Any, n: int) -> Array:
    """Read the lag coefficients, given side by side or as a list."""
    if gamma is None:
        return np.empty((n, 0))
    if np.ndim(gamma) == 3:
        gamma = np.hstack(list(gamma))
    matrices = _array("gamma", gamma, n)
    if matrices.shape[1] % n:
        raise ValueError(
            f"gamma must have {n} columns for each lag, not {matrices.shape[1]} in all."
        )
    return matrices


def _covariance(sigma: Any, n: int) -> Array:
    """Read a covariance matrix, and check it in a way that no units can upset."""
    if sigma is None:
        return np.eye(n)
    covariance = _array("sigma", sigma, n, n)
    size = np.sqrt(np.abs(covariance.diagonal())) + np.finfo(float).tiny
    correlation = covariance / size / size[:, None]
    symmetric = np.allclose(correlation, correlation.T)
    if not symmetric or np.linalg.eigvalsh(correlation)[0] < 1e-14:
        raise ValueError("sigma must be symmetric and positive definite.")
    return covariance


@saved_as("process")
class VECMProcess(Saved):
    r"""A cointegrated process.

    .. math::

        \Delta X_t = \alpha \beta' X_{t-1} + \sum_{i=1}^{k} \Gamma_i \Delta X_{t-i}
            + \mu + \delta t + e_t

    Parameters
    ----------
    alpha, beta : array_like
        N x r matrices, or vectors if r is 1. ``np.zeros((N, 0))`` gives rank 0.
    gamma : array_like, optional
        The lag matrices side by side (N x Nk), or a list of them.
    sigma : array_like, optional
        The covariance of the shocks; by default the identity.
    const, trend : array_like, optional
        :math:`\mu` and :math:`\delta`. For a restricted term pass ``alpha @ rho``.
    start : array_like, optional
        The k + 1 rows before the first draw, oldest first; by default zeros.
    names : list, optional
        The labels of the series; by default ``y1``, ``y2``, ....
    shocks : {"gaussian", "student", "garch"}, default "gaussian"
        Normal, multivariate t, or GARCH(1, 1) with constant conditional correlations.
    df : float, default 5
        The degrees of freedom of the t distribution; above 2.
    garch : tuple, default (0.05, 0.94)
        The coefficients of the squared shock and of the variance; they sum below 1.
    check : bool, default True
        Whether to refuse a process that breaks the I(1) conditions.

    Examples
    --------
    >>> from cointsel.simulation import VECMProcess
    >>> process = VECMProcess([-0.5, 0], [1, -1])
    >>> process.roots.real.tolist()
    [1.0, 0.5]
    >>> process.simulate(100, rng=0).shape
    (100, 2)
    """

    def __init__(
        self,
        alpha: Any,
        beta: Any,
        gamma: Any = None,
        sigma: Any = None,
        *,
        const: Any = None,
        trend: Any = None,
        start: Any = None,
        names: Sequence[Hashable] | None = None,
        shocks: Literal["gaussian", "student", "garch"] = "gaussian",
        df: float = 5,
        garch: tuple[float, float] = (0.05, 0.94),
        check: bool = True,
    ) -> None:
        alpha = _array("alpha", alpha, None)
        n, rank = alpha.shape
        beta = _array("beta", beta, n, rank)
        gamma, sigma = _lag_matrices(gamma, n), _covariance(sigma, n)
        phi = np.zeros((n, 2))
        if const is not None:
            phi[:, :1] = _array("const", const, n, 1)
        if trend is not None:
            phi[:, 1:] = _array("trend", trend, n, 1)
        system = System(alpha, beta, gamma, phi, sigma)
        if start is None:
            start = np.zeros((system.order, n))
        start = _array("start", np.atleast_2d(start), system.order, n)
        names = tuple(f"y{i + 1}" for i in range(n)) if names is None else tuple(names)
        if len(set(names)) != n or len(names) != n:
            raise ValueError(f"names must hold {n} different labels.")
        choice("shocks", shocks, ("gaussian", "student", "garch"))
        if not 2 < df < np.inf:
            raise ValueError(
                "df must be above 2 for the shocks to have a variance, not "
                f"{brief(df)}."
            )
        if len(garch) != 2 or not (min(garch) >= 0 and sum(garch) < 1):
            raise ValueError(
                "garch must be two non-negative numbers with a sum below 1, not "
                f"{brief(garch)}."
            )
        self._record = Process(
            system, Terms("colo"), start, names, shocks, df, tuple(garch)
        )
        if check and not self.is_i1:
            raise ValueError(
                f"The process is not I(1) with rank {rank}: besides the {n - rank} "
                "unit roots it has a root of modulus "
                f"{system.largest_free_root:.4f}. It is explosive or I(2), or "
                "alpha or beta lacks full rank. Pass check=False to keep it."
            )

    @classmethod
    def from_results(cls, results: Any, **options: Any) -> VECMProcess:
        """Take the process that a fitted model describes, started where its data start.

        A partial system is completed by its marginal model. Seasonals, breaks and
        outliers are kept; ``breaks`` and ``outliers`` give their rows in a sample.

        Parameters
        ----------
        results : PartialVECMResults or ReducedRankVECMResults
            The fitted model. Any ``exog`` and ``exog_coint`` are held at their means.
        **options
            ``shocks``, ``df``, ``garch``, ``check``, ``start`` and ``names``.

        Returns
        -------
        VECMProcess
            The process.
        """
        if not isinstance(results, FittedVECM):
            raise ValueError(
                f"results must be a fitted model, not {type(results).__name__}."
            )
        fit = record_of(results)
        system, sample, n = fit.system, fit.sample, fit.system.n_series
        options.setdefault("start", sample.levels[: system.order])
        options.setdefault("names", sample.series)
        process = cls(
            system.alpha, system.beta[:n], system.gamma, system.sigma, **options
        )
        if sample.exog or sample.exog_coint:
            warnings.warn(
                "The process holds exog and exog_coint at their sample means.",
                CointselWarning,
                stacklevel=2,
            )

        process._record = with_terms_of(process._record, fit)
        return process

    def __getstate__(self) -> dict[str, Any]:
        return dict(vars(self._record))

    def __setstate__(self, state: dict[str, Any]) -> None:
        self._record = Process(**state)

    @property
    def names(self) -> list[Hashable]:
        """The labels of the series."""
        return list(self._record.names)

    @property
    def coint_rank(self) -> int:
        """The number of relations."""
        return self._record.system.alpha.shape[1]

    @property
    def k_ar_diff(self) -> int:
        """The number of lagged differences."""
        return self._record.system.order - 1

    @property
    def breaks(self) -> list[int]:
        """The rows of a sample at which a new regime begins, whatever the ``burn``."""
        return self._record.drawn_rows(self._record.terms.breaks)

    @property
    def outliers(self) -> list[int]:
        """The rows of a sample that have an outlier, whatever the ``burn``."""
        return self._record.drawn_rows(self._record.terms.outliers)

    @property
    def roots(self) -> Array:
        """The companion matrix's eigenvalues, largest modulus first."""
        return self._record.system.roots.copy()

    @property
    def is_i1(self) -> bool:
        """Whether all roots but the N - r at 1 lie inside the unit circle."""
        return bool(self._record.system.integrated_of_order_one)

    def __repr__(self) -> str:
        return f"<VECMProcess: {describe(self._record)}>"

    def simulate(
        self, nobs: int, reps: int | None = None, *, burn: int = 0, rng: Seed = None
    ) -> Any:
        """Draw samples. The starting rows are not among them.

        Parameters
        ----------
        nobs : int
            The number of rows in a sample.
        reps : int, optional
            The number of samples; by default one, as a frame.
        burn : int, default 0
            How many draws to discard first.
        rng : int or numpy.random.Generator, optional
            The seed.

        Returns
        -------
        DataFrame or ndarray
            One sample, or ``reps`` x ``nobs`` x N.
        """
        size = 1 if reps is None else integer("reps", reps, 1)
        generator = np.random.default_rng(seed_sequence(rng))
        x = self._record.draw(
            integer("nobs", nobs, 1), integer("burn", burn), size, generator
        )
        if reps is None:
            return pd.DataFrame(x[0], columns=labelled(self._record.names))
        return x


def process_of(process: VECMProcess) -> Process:
    """Return the record behind a process, for the studies that draw from it."""
    return process._record
