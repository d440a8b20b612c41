"""What all models share: their data, formulas and saving."""

from __future__ import annotations

from dataclasses import replace
from typing import Any, Literal, TypeVar

import patsy
from statsmodels.tsa.base.tsa_model import TimeSeriesModel

from cointsel._core.linalg import Array
from cointsel._input import arguments
from cointsel._input.calendar import is_dates
from cointsel._input.formula import evaluate_formula
from cointsel._input.frames import build_sample
from cointsel._input.reduction import reduce_sample
from cointsel._input.sample import Sample
from cointsel._io.saved.state import Saved
from cointsel._procedures.rank_rules import RANK_RULES

_Model = TypeVar("_Model", bound="SystemModel")
RankRule = Literal["auto", "trace", "max_eig", "aic", "bic", "hqic", "pic"]


def _view(values: Array) -> Array | None:
    """Show data without letting them be changed behind the triangle's back."""
    if not values.size:
        return None
    view = values.view()
    view.flags.writeable = False
    return view


class SystemModel(Saved, TimeSeriesModel):
    """A checked sample and the options named in ``_options``."""

    _options: tuple[str, ...] = ()

    def _attach(self, sample: Sample) -> None:
        self._sample, terms = sample, sample.terms
        # statsmodels gets a bare array: the input rules have dealt with the index.
        endog = _view(sample.levels[:, : sample.n_modelled])
        TimeSeriesModel.__init__(self, endog, hasconst=False)
        self.endog = endog  # a single series stays a column
        self.conditioning = _view(sample.levels[:, sample.n_modelled :])
        self.exog, self.exog_coint = _view(terms.exog), _view(terms.exog_coint)
        self.data.dates = sample.index if is_dates(sample.index) else None

    def _configure(self, *args: Any, **options: Any) -> None:
        """Check the model's own options and reduce the data."""
        raise NotImplementedError

    @classmethod
    def _on(cls: type[_Model], sample: Sample, **options: Any) -> _Model:
        """Build the model on a sample that has been checked already."""
        model = cls.__new__(cls)
        model._attach(sample)
        model._configure(**options)
        return model

    def _parts(self) -> dict[str, Any]:
        return {"sample": self._sample} | {
            name: getattr(self, name) for name in self._options
        }

    @classmethod
    def _from_parts(cls, parts: dict[str, Any]) -> Any:
        return cls._on(**parts)

    @property
    def endog_names(self) -> list[Any]:
        """The labels of the modelled series."""
        return list(self._sample.modelled)

    @property
    def conditioning_names(self) -> list[Any]:
        """The labels of the conditioning variables."""
        return list(self._sample.conditioning)

    @property
    def exog_names(self) -> list[Any] | None:
        """The labels of ``exog``."""
        return list(self._sample.exog) or None

    @property
    def deterministic(self) -> str:
        """The deterministic case."""
        return self._sample.terms.deterministic

    @property
    def seasons(self) -> int:
        """The number of seasons."""
        return self._sample.terms.seasons

    @property
    def formula(self) -> str | None:
        """The formula that the model was built from, if any."""
        return self._sample.formula.text if self._sample.formula else None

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
            the full system. The intercept means ``deterministic="ci"`` and ``- 1``
            means ``"n"``, unless ``deterministic`` is given.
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
        model = cls(cls._place_right_side(left, right, keywords), **keywords)
        if not model._sample.conditioning:
            parsed.raw.pop("conditioning")
        model._sample = replace(model._sample, formula=parsed)
        return model


class FixedLagModel(SystemModel):
    """A model with a given lag and a rank, or a rule for it."""

    _options: tuple[str, ...] = ("k_ar_diff", "coint_rank")

    def __init__(
        self,
        endog: Any,
        *,
        conditioning: Any = None,
        exog: Any = None,
        exog_coint: Any = None,
        k_ar_diff: int = 1,
        coint_rank: int | RankRule = "auto",
        deterministic: str = "n",
        seasons: int = 0,
        first_season: int = 0,
        dates: Any = None,
        freq: Any = None,
        missing: Literal["drop", "raise", "none"] = "drop",
    ) -> None:
        sample = build_sample(
            endog,
            conditioning=conditioning,
            exog=exog,
            exog_coint=exog_coint,
            deterministic=deterministic,
            seasons=seasons,
            first_season=first_season,
            dates=dates,
            freq=freq,
            missing=missing,
        )
        self._attach(sample)
        self._configure(k_ar_diff, coint_rank)

    def _configure(self, k_ar_diff: int, coint_rank: int | str, **own: Any) -> None:
        if isinstance(coint_rank, str):
            self._coint_rank: int | str = arguments.choice(
                "coint_rank", coint_rank, ("auto", *RANK_RULES)
            )
        else:
            self._coint_rank = arguments.integer(
                "coint_rank", coint_rank, 0, self._sample.n_modelled
            )
        self._reduced = reduce_sample(self._sample, k_ar_diff)
        if own:
            self._configure_own(**own)

    def _configure_own(self, *args: Any, **options: Any) -> None:
        """Check the options that a subclass adds."""
        raise NotImplementedError

    @property
    def k_ar_diff(self) -> int:
        """The number of lagged differences."""
        return self._reduced.design.k_ar_diff

    @property
    def coint_rank(self) -> int | str:
        """The cointegrating rank, or the rule that selects it."""
        return self._coint_rank
