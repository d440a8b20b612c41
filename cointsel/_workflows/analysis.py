"""Run every step of a specification."""

from __future__ import annotations

from dataclasses import replace
from typing import Any, Literal

import patsy

from cointsel._input.arguments import MAX_LAGS, integer, resampling
from cointsel._input.caveats import Caveat
from cointsel._input.frames import build_sample
from cointsel._input.keywords import keywords_of
from cointsel._parallel import Seed
from cointsel._procedures.data_checks import changing_volatility
from cointsel._procedures.integration import integration_orders
from cointsel._results.report import Report
from cointsel._workflows.assembly import assemble
from cointsel._workflows.call import Call
from cointsel._workflows.specification import Budget, Search


class _Default(str):
    """A default value, which can be told from the same value given by the user."""


_IID: Any = _Default("iid")
_EXTRA_LAGS, _REPS = 3, 999


@keywords_of(build_sample)
def analyze(
    data: Any,
    formula: str | None = None,
    *,
    deterministic: str | None = None,
    maxlags: int | None = None,
    k_ar_diff: int | None = None,
    coint_rank: int | str = "auto",
    extra_lags: int = _EXTRA_LAGS,
    forecast: int | None = None,
    breaks: Any = None,
    outliers: Any = None,
    bootstrap: Literal["iid", "wild"] | None = _IID,
    reps: int = _REPS,
    rng: Seed = None,
    n_jobs: int = 1,
    progress: bool | None = None,
    eval_env: Any = 0,
    **kwargs: Any,
) -> Report:
    """Specify, fit and check a cointegrated VAR, and report on it.

    Strong seasonality gets dummies first. The lag starts from PIC's, or HQ's in a
    partial system, and is raised until the residuals pass the LM test. The rank follows
    the guarded rule. If the variance changes, every bootstrap is wild. Then come the
    intervals, weak exogeneity, the irreducible relations, outliers, stability and a
    forecast. A step that would be slow gets fewer replications, or is skipped with its
    reason.

    Parameters
    ----------
    data : array_like or DataFrame
        The series, a column for each.
    formula : str, optional
        As in :meth:`PartialVECM.from_formula`; by default all columns are modelled.
    deterministic : str, optional
        By default ``"coli"`` if a trend in the relations is significant at 1%, else
        ``"co"`` if a drift is, else ``"ci"``; each at its own lag and rank. A partial
        system that drifts gets ``"coli"``. A formula with ``- 1`` means ``"n"``.
    maxlags : int, optional
        As in :class:`PICSelector`.
    k_ar_diff : int, optional
        The lag, in place of the selected one.
    coint_rank : int or str, default "auto"
        The rank or its rule, as in :class:`PartialVECM`. Here ``"auto"`` is the guarded
        rank of the rank tests, wild bootstrap included, but never full rank for series
        that have a unit root.
    extra_lags : int, default 3
        The most lags that are added to remove autocorrelation.
    forecast : int, optional
        The periods to forecast with :class:`AveragedVECM`, or 0 for none. By default a
        year, from 4 to 12 periods, unless the model has ``exog`` or ``exog_coint``.
    breaks, outliers : date or list of dates, optional
        As in :class:`PartialVECM`; ``outliers`` may be ``"auto"``. Under breaks the
        deterministic case is ``"ci"`` or ``"coli"``. The report adds neither unasked.
    bootstrap, reps, rng, n_jobs, progress
        As in :meth:`PartialVECM.rank_test`. Unless ``bootstrap`` is given, it is
        ``"wild"`` if the variance changes and ``"iid"`` otherwise. The intervals have
        the fixed seed of a fit's summary, so that the two agree.
    eval_env : int or patsy.EvalEnvironment, default 0
        Where the formula's other names are looked up; 0 is the caller.
    **kwargs
        ``seasons``, ``conditioning``, ``exog`` and the other data keywords of
        :class:`PartialVECM`. ``seasons=0`` keeps seasonal dummies out. Unless
        ``missing`` is given, a few holes and a ragged edge get ``"omit"``.

    Returns
    -------
    Report
        It displays itself in Jupyter, and ``to_html`` writes it as a page.

    See Also
    --------
    PartialVECM : The model, for a specification of your own.

    Notes
    -----
    The procedure is our own. Its intervals and tests take the choices before them as
    given. ``analyze(data, **report.next_step)`` follows its advice.

    Examples
    --------
    >>> import cointsel
    >>> data = cointsel.datasets.load_danish()
    >>> report = cointsel.analyze(data, seasons=4, rng=0)
    >>> report.results.deterministic, report.results.coint_rank
    ('ci', 1)
    """
    plan = resampling(bootstrap and str(bootstrap), reps, rng, n_jobs, progress)
    extra_lags = integer("extra_lags", extra_lags, 0, MAX_LAGS)
    keywords = {
        "formula": formula,
        "deterministic": deterministic,
        "maxlags": maxlags,
        "k_ar_diff": k_ar_diff
        if k_ar_diff is None
        else integer("k_ar_diff", k_ar_diff, 0, MAX_LAGS),
        "coint_rank": None
        if isinstance(coint_rank, str) and coint_rank == "auto"
        else coint_rank,
        "breaks": breaks,
        "outliers": outliers,
        **kwargs,
    }
    env = patsy.EvalEnvironment.capture(eval_env, reference=2)
    call = Call(data, env, {name: v for name, v in keywords.items() if v is not None})
    call = call.with_few_holes_omitted()
    first, choices = call.specify()

    caveats = []
    if changing_volatility(first.data):
        caveats.append(Caveat("volatility"))
        if plan is not None and bootstrap is _IID:
            plan = replace(plan, scheme="wild")
    budget, orders = (
        Budget(plan, bootstrap is not _IID),
        integration_orders(first.data.sample),
    )
    # Under changing volatility only the wild bootstrap can tell autocorrelation.
    misled = caveats and (plan is None or plan.scheme != "wild")
    search = Search(first, budget, orders, "coint_rank" not in call.keywords)

    options: dict[str, Any] = {"bootstrap": bootstrap} if bootstrap is not _IID else {}
    options |= {"extra_lags": extra_lags} if extra_lags != _EXTRA_LAGS else {}
    options |= {"reps": reps} if reps != _REPS else {}
    options |= {"rng": rng} if isinstance(rng, int) else {}
    extra_lags = 0 if misled or k_ar_diff is not None else extra_lags
    options |= {} if forecast is None else {"forecast": integer("forecast", forecast)}
    return assemble(call, search, choices, extra_lags, caveats, options, progress)
