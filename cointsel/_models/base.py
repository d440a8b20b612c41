"""What all models share: their data, formulas and saving.

The constructor is the one way to build a model. In place of raw data it also takes a
sample that has been checked already, as workflows and saved files have.
"""

from __future__ import annotations

from dataclasses import replace
from typing import Any, TypeVar

import patsy
from statsmodels.tsa.base.tsa_model import TimeSeriesModel

from cointsel._core.linalg import Array
from cointsel._input import arguments
from cointsel._input.breaks import refuse_presample_outliers
from cointsel._input.dates.calendar import is_dates
from cointsel._input.formula import evaluate_formula
from cointsel._input.frames import build_sample
from cointsel._input.keywords import keywords_of
from cointsel._input.levels import EitherLevel
from cointsel._input.reduction import LaggedSample, at_lag
from cointsel._input.sample import Sample, read_only
from cointsel._io.saved.files import Saved
from cointsel._messages import advice, listed
from cointsel._procedures.outliers import with_found_outliers
from cointsel._procedures.rules import rank_rules

_Model = TypeVar("_Model", bound="SystemModel")


def as_sample(endog: Any, **keywords: Any) -> Sample:
    """Run raw data through the input rules, and let a checked sample pass."""
    return endog if isinstance(endog, Sample) else build_sample(endog, **keywords)


def _if_any(values: Array) -> Array | None:
    return read_only(values) if values.size else None


class SystemModel(EitherLevel, Saved, TimeSeriesModel):
    """A checked sample at a lag. Subclasses save their constructor's arguments."""

    def __init__(self, data: LaggedSample) -> None:
        self._data = with_found_outliers(data)
        sample = self._data.sample
        # statsmodels gets a bare array: the input rules have dealt with the index.
        endog = read_only(sample.observed[:, : sample.n_modelled])
        TimeSeriesModel.__init__(self, endog, hasconst=False)
        self.endog = endog  # a single series stays a column
        self.conditioning = _if_any(sample.observed[:, sample.n_modelled :])
        self.exog = _if_any(sample.terms.exog)
        self.exog_coint = _if_any(sample.terms.exog_coint)
        self.data.dates = sample.index if is_dates(sample.index) else None

    def __getstate__(self) -> dict[str, Any]:
        return {"sample": self._data.sample}

    def __setstate__(self, state: dict[str, Any]) -> None:
        options = dict(state)
        type(self).__init__(self, options.pop("sample"), **options)

    def __repr__(self) -> str:
        state, data = self.__getstate__(), self._data
        del state["sample"]
        names = listed(data.sample.modelled, 8)
        if data.sample.conditioning:
            names += f" given {listed(data.sample.conditioning, 8)}"
        options = advice(**state, deterministic=self.deterministic)
        span = f"{data.sample.date(0)} to {data.sample.date(-1)}"
        return f"<{type(self).__name__} of {names}, {span}; {options}; not fitted>"

    @property
    def endog_names(self) -> list[Any]:
        """The labels of the modelled series."""
        return list(self._data.sample.modelled)

    @property
    def conditioning_names(self) -> list[Any]:
        """The labels of the conditioning variables."""
        return list(self._data.sample.conditioning)

    @property
    def exog_names(self) -> list[Any] | None:
        """The labels of ``exog``."""
        return list(self._data.sample.exog) or None

    @property
    def deterministic(self) -> str:
        """The deterministic case."""
        return self._data.sample.terms.deterministic

    @property
    def seasons(self) -> int:
        """The number of seasons."""
        return self._data.sample.terms.seasons

    @property
    def breaks(self) -> list[Any]:
        """The first date of each new regime."""
        return self._data.sample.breaks

    @property
    def outliers(self) -> list[Any]:
        """The dates of the outliers, given or found."""
        return self._data.sample.outliers

    @property
    def formula(self) -> str | None:
        """The formula that the model was built from, if any."""
        return self._data.sample.formula.text if self._data.sample.formula else None

    def predict(self, params: Any, exog: Any = None, *args: Any, **kwargs: Any) -> Any:
        """Refuse, since only a fitted model can predict."""
        raise NotImplementedError(
            "A model predicts once it is fitted: use fit().predict() or "
            "fit().get_forecast() of a PartialVECM or ReducedRankVECM."
        )

    @classmethod
    def _case_of_intercept(cls) -> str:
        """Return the deterministic case that a formula's intercept stands for."""
        return "ci"

    @classmethod
    def _place_right_side(cls, left: Any, right: Any, keywords: dict[str, Any]) -> Any:
        """Put the formula's right side among the keywords, and return ``endog``."""
        if keywords.get("conditioning") is not None:
            raise ValueError(
                "With a formula, the conditioning variables go on its right side."
            )
        keywords["conditioning"] = right
        return left

    @classmethod
    def from_formula(
        cls: type[_Model], formula: str, data: Any, *, eval_env: Any = 0, **kwargs: Any
    ) -> _Model:
        """Build the model from a formula such as ``"y1 + np.log(y2) ~ z1 + z2"``.

        A formula is Python code: never evaluate one that you do not trust.

        Parameters
        ----------
        formula : str
            The left side is modelled and the right side conditioned on; ``~ 1`` is
            the full system. The intercept means ``deterministic="ci"`` (``"co"`` in
            ``AveragedVECM``) and ``- 1`` means ``"n"``, unless ``deterministic`` is
            given.
        data : DataFrame
            The columns that the formula names.
        eval_env : int or patsy.EvalEnvironment, default 0
            Where other names are looked up; 0 is the caller.
        **kwargs
            The model's other keywords. ``exog`` and ``exog_coint`` may be one-sided
            formulas or lists of column names.

        Returns
        -------
        model
            An instance of this class.
        """
        env = patsy.EvalEnvironment.capture(eval_env, reference=1)
        left, right, keywords, parsed = evaluate_formula(formula, data, env, kwargs)
        if "deterministic" not in kwargs and keywords["deterministic"] == "ci":
            keywords["deterministic"] = cls._case_of_intercept()
        model = cls(cls._place_right_side(left, right, keywords), **keywords)
        sample = model._data.sample
        if not sample.conditioning:
            parsed.raw.pop("conditioning")
        model._data = replace(model._data, sample=replace(sample, formula=parsed))
        return model


def data_of(model: SystemModel) -> LaggedSample:
    """Return a model's sample and lag, for workflows that combine several models."""
    return model._data


class FixedLagModel(SystemModel):
    """A model with a given lag and a rank, or a rule for it."""

    @keywords_of(build_sample)
    def __init__(
        self,
        endog: Any,
        *,
        k_ar_diff: int = 1,
        coint_rank: int | str = "auto",
        **kwargs: Any,
    ) -> None:
        sample = as_sample(endog, **kwargs)
        if isinstance(coint_rank, str):
            coint_rank = arguments.choice(
                "coint_rank", coint_rank, ["auto", *rank_rules()]
            )
        else:
            coint_rank = arguments.integer(
                "coint_rank", coint_rank, 0, sample.n_modelled
            )
        self._coint_rank = coint_rank
        if isinstance(endog, Sample):
            # Data under applied parameters may be too short to estimate on, so whether
            # they allow the lag is checked when that is first tried.
            lag = arguments.integer("k_ar_diff", k_ar_diff, 0, arguments.MAX_LAGS)
            data = LaggedSample(sample, lag)
        else:
            data = at_lag(sample, k_ar_diff)
        if kwargs.get("outliers") is not None:
            refuse_presample_outliers(sample, data.k_ar_diff)
        super().__init__(data)

    def __getstate__(self) -> dict[str, Any]:
        options = {"k_ar_diff": self.k_ar_diff, "coint_rank": self.coint_rank}
        return super().__getstate__() | options

    @property
    def k_ar_diff(self) -> int:
        """The number of lagged differences."""
        return self._data.k_ar_diff

    @property
    def coint_rank(self) -> int | str:
        """The cointegrating rank, or the rule that selects it."""
        return self._coint_rank
