"""Fitted models side by side."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from typing import Any

from cointsel._input.arguments import integer
from cointsel._procedures.comparison import compare_fits
from cointsel._reporting.render.summary import Summary
from cointsel._reporting.summaries.comparison import summarize
from cointsel._results.base import record_of
from cointsel._results.fit.vecm import FittedVECM


def _by_title(fits: Any) -> dict[str, Any]:
    if isinstance(fits, Mapping):
        titled = {str(title): fit for title, fit in fits.items()}
        if len(titled) < len(fits):
            raise ValueError("Two titles in fits read the same. Rename one.")
        return titled
    listed = fits if isinstance(fits, Iterable) else [fits]
    return {f"Model {i}": fit for i, fit in enumerate(listed, 1)}


def compare(
    fits: Iterable[FittedVECM] | Mapping[Any, FittedVECM], *, digits: int | None = None
) -> Summary:
    """Set fitted models side by side, in a table for a paper.

    Each column has beta and alpha with their standard errors, the likelihood-ratio
    test of any restrictions against the same model without them, the specification,
    the sample and the information criteria. The models may differ in any of these; a
    note says when their likelihoods cannot be compared.

    Parameters
    ----------
    fits : list or dict
        Fitted models. The keys of a dict are the titles of the columns.
    digits : int, optional
        The decimals of the coefficients and standard errors. By default 3, and more in
        a column where a small one would otherwise read as zero.

    Returns
    -------
    Summary
        With ``as_text``, ``as_html``, ``as_csv`` and ``as_latex``. The LaTeX needs the
        booktabs package.

    Examples
    --------
    >>> import cointsel
    >>> data = cointsel.datasets.load_danish()
    >>> model = cointsel.PartialVECM(data, coint_rank=1, deterministic="ci", seasons=4)
    >>> unit = model.fit("beta[lrm] + beta[lry] = 0")
    >>> table = cointsel.compare({"free": model.fit(), "unit": unit}, digits=2)
    >>> for line in table.as_csv().splitlines()[2:4]:
    ...     print(line)
    "Cointegrating vector, beta",lry,-1.03,-1.00
    "Cointegrating vector, beta",lry (s.e.),0.13,
    """
    titled = _by_title(fits)
    if not titled:
        raise ValueError("fits is empty. Pass a list or a dict of fitted models.")
    for title, fit in titled.items():
        if not isinstance(fit, FittedVECM):
            raise ValueError(
                f"compare takes fitted models, but {title!r} is of the type "
                f"{type(fit).__name__}. Pass a model's fit(), or a report's results."
            )
    if digits is not None:
        digits = integer("digits", digits, 0, 15)
    records = {title: record_of(fit) for title, fit in titled.items()}
    return summarize(compare_fits(records), digits)
