"""What all results share: a model, a record, saving and display."""

from __future__ import annotations

from typing import Any, Generic, NoReturn, TypeVar

import pandas as pd
from statsmodels.base.model import Results as StatsmodelsResults

from cointsel._core.inference.bootstrap import BootstrapTest
from cointsel._input.levels import EitherLevel
from cointsel._io.saved.files import Saved
from cointsel._reporting.render.summary import Summary

_Record = TypeVar("_Record")


class Results(EitherLevel, Saved, StatsmodelsResults, Generic[_Record]):
    """A labelled view of one record, which shows its summary when it is printed.

    ``model`` is there for the user, as in statsmodels. All that the view itself needs
    is in the record.
    """

    def __init__(self, model: object, record: _Record) -> None:
        StatsmodelsResults.__init__(self, model, None)
        self._record = record

    def __getstate__(self) -> dict[str, Any]:
        return {"model": self.model, "record": self._record}

    def __setstate__(self, state: dict[str, Any]) -> None:
        type(self).__init__(self, **state)

    def summary(self) -> Summary:
        """Summarise the results in tables and notes.

        Returns
        -------
        Summary
            Renders as text, HTML, LaTeX and CSV.
        """
        raise NotImplementedError

    def __str__(self) -> str:
        return self.summary().as_text()

    def __repr__(self) -> str:
        return f"<{type(self).__name__}: print it, or call .summary()>"

    def _repr_html_(self) -> str:
        return self.summary().as_html()

    def predict(
        self, exog: Any = None, transform: bool = True, *args: Any, **kwargs: Any
    ) -> NoReturn:
        """Refuse, since only a fitted model can predict."""
        raise NotImplementedError(
            f"{type(self).__name__} cannot predict. Use predict or get_forecast of a "
            "fitted model, such as PartialVECM(...).fit()."
        )


def record_of(results: Results[_Record]) -> _Record:
    """Return the record behind results, for workflows that combine several."""
    return results._record


def bootstrap_frame(test: BootstrapTest | None, index: pd.Index) -> pd.DataFrame | None:
    """Lay out a bootstrap's p-values with their Monte Carlo error."""
    if test is None:
        return None
    columns = {"pvalue": test.pvalue, "stderr": test.stderr, "reps": test.reps}
    return pd.DataFrame(
        columns | {"failed": test.failed, "explosive": test.explosive}, index
    )
