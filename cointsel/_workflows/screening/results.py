"""The outcome of a screen. It makes models, and so stands above the other results."""

from __future__ import annotations

from collections.abc import Hashable
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from cointsel._input.arguments import integer
from cointsel._input.sample import labelled
from cointsel._input.screening import basket_members
from cointsel._io.saved.files import Saved
from cointsel._io.saved.registry import saved_as
from cointsel._models.vecm import PartialVECM
from cointsel._procedures.screening.record import Screen, Status
from cointsel._reporting.plots import screening as plots
from cointsel._reporting.plots.canvas import Size
from cointsel._reporting.render.summary import Summary
from cointsel._reporting.summaries.screening import STATUS_NAMES, summarize

if TYPE_CHECKING:
    from matplotlib.figure import Figure


class _ByBasket:
    """``loc`` for labels that are tuples, which pandas takes for a row and a column."""

    def __init__(self, loc: Any) -> None:
        self._loc = loc

    def __getitem__(self, key: Any) -> Any:
        table = self._loc.obj
        is_label = isinstance(key, tuple) and pd.api.types.is_hashable(key)
        if is_label and key in table.index:
            return table.iloc[table.index.get_loc(key)]
        return self._loc[key]

    def __setitem__(self, key: Any, value: Any) -> None:
        self._loc[key] = value

    def __call__(self, axis: Any = None) -> Any:
        return self._loc(axis)

    def __getattr__(self, name: str) -> Any:
        return getattr(self._loc, name)


class _MixedTable(pd.DataFrame):
    """The table of baskets of several sizes."""

    @property
    def loc(self) -> _ByBasket:
        return _ByBasket(super().loc)


@saved_as("screen")
class ScreenResults(Saved):
    """The baskets of a search, best first, from :func:`screen`.

    Examples
    --------
    >>> import cointsel
    >>> data = cointsel.datasets.load_us_macro()
    >>> found = cointsel.screen(data, deterministic="co")
    >>> found.table["pvalue"].round(2).head(2).to_dict()
    {('lcons', 'linv'): 0.02, ('lgdp', 'linv'): 0.02}
    >>> found.selected  # the robust test tells them apart
    [('lcons', 'linv')]
    """

    def __init__(self, record: Screen) -> None:
        self._record = record

    def __getstate__(self) -> dict[str, Any]:
        return {"record": self._record}

    def __setstate__(self, state: dict[str, Any]) -> None:
        type(self).__init__(self, **state)

    @cached_property
    def _index(self) -> pd.Index:
        record = self._record
        if (record.members < 0).any():
            return labelled(map(record.names, range(len(record.members))), "basket")
        size = record.members.shape[1]
        return pd.MultiIndex(
            [labelled(record.panel.series)] * size,
            record.members.T,
            names=[f"series{i + 1}" for i in range(size)],
            verify_integrity=False,
        )

    @cached_property
    def table(self) -> pd.DataFrame:
        """A row for each basket, best first, indexed by the names of its series.

        ``nobs``, ``trace`` and ``pvalue`` are those of the basket's own rank test.
        ``adjusted_pvalue`` is the least ``signif`` at which it would be selected.
        ``half_life``, ``weight1``, ``weight2``, ... and the restricted ``const`` or
        ``trend`` are those of its fit at rank 1.

        ``zscore`` is the spread on the basket's last row, held out or not, in standard
        deviations from its mean or trend in the sample. ``table.loc[basket]`` looks up
        a row.

        With ``holdout``, the spread is measured from its mean or trend in the sample,
        in its standard deviations there. Over the ``holdout_nobs`` later rows, one
        that holds up has a ``holdout_mean`` near 0, a root mean square
        ``holdout_rms`` near 1, and many ``holdout_crossings`` of zero.
        """
        kind = pd.DataFrame if self._index.nlevels > 1 else _MixedTable
        return kind(self._record.columns, self._index, copy=True)

    @property
    def status(self) -> pd.Series:
        """What became of each basket of :attr:`table`.

        It is ``"selected"``, ``"reducible"`` (it cointegrates, but a part of it may
        do so alone), ``"not reverting"`` or ``"not significant"``. A basket that has
        no test is ``"too short"``, ``"collinear"`` or ``"set aside"``.
        """
        names = [STATUS_NAMES[status] for status in Status]
        values = pd.Categorical.from_codes(self._record.status.copy(), names)
        return pd.Series(values, self._index, name="status")

    @property
    def selected(self) -> list[tuple[Hashable, ...]]:
        """The names of the series in each selected basket, best first."""
        rows = np.flatnonzero(self._record.status == Status.SELECTED)
        return [self._record.names(row) for row in rows.tolist()]

    @property
    def set_aside(self) -> dict[Hashable, str]:
        """The series that are in no test, each with one word for the reason."""
        series = self._record.panel.series
        return {series[i]: why.code for i, why in self._record.set_aside.items()}

    def model(self, basket: Any) -> PartialVECM:
        """Return a basket's model at rank 1, on the rows that the screen used.

        Parameters
        ----------
        basket : tuple
            The names of its series. The rows held out are left out; ``append`` adds
            them to the fit.

        Returns
        -------
        PartialVECM
            With the screen's lag and deterministic case.
        """
        record = self._record
        data = record.data(basket_members(basket, record.panel.series, {}))
        if data.empty:
            raise ValueError("The series of this basket have no row in common.")
        return PartialVECM(
            data,
            k_ar_diff=record.k_ar_diff,
            coint_rank=1,
            deterministic=record.deterministic,
            missing="omit" if data.isna().any(axis=None) else "drop",
        )

    def summary(self) -> Summary:
        """Tabulate the best baskets, and account for the others."""
        return summarize(self._record)

    def plot(self, n_baskets: int = 6, figsize: Size = None) -> Figure:
        """Draw the spreads of the best baskets, through the rows held out.

        Parameters
        ----------
        n_baskets : int, default 6
            The most to draw. They are selected ones, unless none was selected.
        figsize : tuple, optional
            Width and height in inches.

        Returns
        -------
        Figure
            A panel for each basket.
        """
        n_baskets = integer("n_baskets", n_baskets, 1, 100)
        return plots.spreads(self._record, n_baskets, figsize)

    def __str__(self) -> str:
        return self.summary().as_text()

    def __repr__(self) -> str:
        return f"<{type(self).__name__}: print it, or call .summary()>"

    def _repr_html_(self) -> str:
        return self.summary().as_html()
