"""The two kinds of fitted model, and their summary."""

from __future__ import annotations

import numpy as np
import pandas as pd

from cointsel._core.estimation.normalization import leading_rows, with_identity
from cointsel._core.inference.likelihood_ratio import chi2_pvalue
from cointsel._core.linalg import Array
from cointsel._reporting.render import text
from cointsel._reporting.render.summary import Summary, Table
from cointsel._reporting.render.tables import estimates_table
from cointsel._results.base import labelled
from cointsel._results.fit.checking import FitChecking
from cointsel._results.fit.dynamics import FitDynamics
from cointsel._results.fit.forecasting import FitForecasting
from cointsel._results.fit.inference import normal_quantile
from cointsel._results.fit.testing import FitTesting


class FittedVECM(FitChecking, FitDynamics, FitForecasting, FitTesting):
    """Everything that a fitted model can do."""

    def _specification_rows(self) -> list[tuple[str, str]]:
        rows = [self._rank_row()]
        if (restrictions := self._specification.restrictions) is not None:
            binding = self._unrestricted.n_params - restrictions.n_params
            rows.append(("Restrictions", f"{binding} binding on alpha and beta"))
        return rows

    def _long_run_tables(self, critical: float) -> list[Table]:
        if not self.coint_rank:
            return []
        blocks = (
            ("Cointegrating relations, beta", self.long_run, self.stderr_coint),
            ("Loadings, alpha", self.loadings, self.stderr_alpha),
        )
        return [
            estimates_table(
                title, frame.index, frame.columns, frame.to_numpy(), stderr, critical
            )
            for title, frame, stderr in blocks
        ]

    def _normalisation_notes(self) -> list[str]:
        series, rows, rank = self._sample.series, self._normalized_on, self.coint_rank
        names = text.listing(series[i] for i in rows) if rank else ""
        if not self.identified:
            if self._pinned.identified:
                return [
                    "The restrictions do not identify the relations; beta is shown as "
                    f"the identity on {names}."
                ]
            return [
                "The restrictions do not identify every relation. Where the standard "
                "error is n/a, the coefficient is one of many that fit equally well."
            ]
        if self._specification.restrictions is not None or rank in (0, len(series)):
            return []
        # The block is singular if some relation does without all of these variables.
        others = np.delete(np.arange(len(series)), rows)[None]
        if chi2_pvalue(self._space.wald(others)[0], 1) > 0.1:
            return [
                f"The normalisation on {names} is weak: a relation may do without "
                f"{'it' if rank == 1 else 'them all'}, which would inflate beta and "
                "make its standard errors unreliable. Choose other variables with "
                "normalize=."
            ]
        return [f"beta is normalised on {names}."] * (rows != list(range(rank)))

    def _model_doubts(self) -> list[str]:
        notes = [
            *self._normalisation_notes(),
            *self._ceiling_note(self.coint_rank, "The rank"),
        ]
        if not self.coint_rank:
            notes.append(
                "At rank 0 there is no cointegration: this is a VAR in differences."
            )
        if not self.converged:
            notes.append(
                "The switching algorithm did not converge; the estimates are "
                "approximate."
            )
        if self._system.explosive:
            notes.append(
                "The system has an explosive root of modulus "
                f"{self._system.largest_free_root:.3f}, so standard errors and "
                "forecasts are unreliable. Reconsider the rank."
            )
        return notes

    def _model_notes(self) -> list[str]:
        notes = self._model_doubts()
        if self._sample.conditioning and self.coint_rank:
            notes.append(
                "The standard errors of beta assume that the conditioning variables "
                "are weakly exogenous."
            )
        return notes

    def summary(self, alpha: float = 0.05) -> Summary:
        """Summarise the estimates.

        Parameters
        ----------
        alpha : float, default 0.05
            The level at which a coefficient is starred.

        Returns
        -------
        Summary
            Renders as text, HTML, LaTeX and CSV.
        """
        critical, sample = normal_quantile(alpha), self._sample
        criteria = ", ".join(
            text.fixed(value) for value in (self.aic, self.bic, self.hqic)
        )
        tables = [
            self._heading(
                "Partial vector error-correction model"
                if sample.conditioning
                else "Vector error-correction model",
                *self._specification_rows(),
                (
                    "Log-likelihood",
                    f"{self.llf:.3f} ({self.n_params} free coefficients)",
                ),
                ("AIC, BIC, HQ", criteria),
            ),
            *self._long_run_tables(critical),
        ]
        labels = [*sample.short_run_labels(self.k_ar_diff), "residual s.d."]
        values = np.vstack(
            [self._estimates.short_run.T, np.sqrt(self.sigma_u.diagonal())]
        )
        stderr = np.vstack([self._short_run_stderr(slice(None)).T, np.zeros(self.neqs)])
        columns = [f"D.{name}" for name in self.names]
        tables.append(
            estimates_table(
                "Short run, by equation", labels, columns, values, stderr, critical
            )
        )
        legend = (
            "Standard errors stand in parentheses, and * marks significance at "
            f"{text.percent(alpha)}."
        )
        return Summary(tables, [legend, *self._model_notes(), *self._data_notes()])


class PartialVECMResults(FittedVECM, tag="vecm_results"):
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


class ReducedRankVECMResults(FittedVECM, tag="reduced_rank_results"):
    """A fitted model with ``gamma = C D'``, from ``ReducedRankVECM.fit()``.

    It can do all that :class:`PartialVECMResults` can.

    Examples
    --------
    >>> import cointsel, numpy as np
    >>> data = cointsel.datasets.load_danish()
    >>> model = cointsel.ReducedRankVECM(
    ...     data, coint_rank=1, short_run_rank=1, deterministic="ci"
    ... )
    >>> res = model.fit()
    >>> np.allclose(res.cofeatures.T @ res.gamma, 0)
    True
    """

    @property
    def short_run_rank(self) -> int:
        """The rank of ``gamma``, s."""
        return self._specification.short_run_rank or 0

    def _factors(self) -> tuple[Array, list[int]]:
        """Return C, free of units, and the equations on which it is the identity."""
        indices = self._estimates.indices
        scale = self._reduced.scale[: self.neqs, None]
        if indices is None:
            return np.eye(self.neqs, self.short_run_rank), list(
                range(self.short_run_rank)
            )
        lags = self._reduced.dynamics[0]
        unit_free = self.gamma @ lags.T @ lags @ indices / scale
        return unit_free, leading_rows(unit_free)

    @property
    def short_run_loadings(self) -> pd.DataFrame:
        """C, K x s, which is the identity on the first equations that allow it."""
        unit_free, rows = self._factors()
        loadings = with_identity(
            unit_free * self._reduced.scale[: self.neqs, None], rows
        )
        return pd.DataFrame(
            loadings, labelled(self.names), [f"index{i + 1}" for i in range(len(rows))]
        )

    @property
    def short_run_indices(self) -> pd.DataFrame:
        """D, Nk x s: the combinations of lagged changes that carry all the dynamics."""
        labels = self._sample.short_run_labels(self.k_ar_diff)[self._design.lags]
        return pd.DataFrame(
            self.gamma[self._factors()[1]].T,
            labelled(labels),
            self.short_run_loadings.columns,
        )

    @property
    def cofeatures(self) -> pd.DataFrame:
        """The K - s combinations of current changes that the lags do not predict."""
        rows = self._factors()[1]
        rest = np.delete(np.arange(self.neqs), rows)
        vectors = np.eye(self.neqs)[:, rest]
        vectors[rows] -= self.short_run_loadings.to_numpy()[rest].T
        return pd.DataFrame(
            vectors,
            labelled(self.names),
            [f"cofeature{i + 1}" for i in range(len(rest))],
        )

    def _specification_rows(self) -> list[tuple[str, str]]:
        rule = ", selected by HQ" * (
            self.model.short_run_rank == "auto" and self.k_ar_diff > 0
        )
        return [
            *super()._specification_rows(),
            ("Short-run rank", f"{self.short_run_rank}{rule}"),
        ]

    def _long_run_tables(self, critical: float) -> list[Table]:
        tables, frame = super()._long_run_tables(critical), self.cofeatures
        if 0 < self.short_run_rank < self.neqs:
            rows = (
                [name, *map(text.number, row)]
                for name, row in zip(frame.index, frame.to_numpy(), strict=True)
            )
            tables.append(
                Table(
                    "Cofeatures: changes that the lags do not predict",
                    ["", *frame.columns],
                    rows,
                )
            )
        return tables
