"""Fitted models side by side."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from typing import Any

from cointsel._input.arguments import choice, integer
from cointsel._input.columns import as_list, positions
from cointsel._procedures.comparison import compare_fits
from cointsel._procedures.fit import Fit
from cointsel._reporting.render.summary import Summary
from cointsel._reporting.summaries.comparison import BLOCKS, summarize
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


def _relabelled(fits: dict[str, Fit], labels: Mapping[Any, str]) -> dict[str, Fit]:
    if not isinstance(labels, Mapping):
        raise ValueError(
            "labels must be a dict from the names of series to their text."
        )
    if not labels:
        return fits
    groups = "series", "exog", "exog_coint"
    known = [n for f in fits.values() for g in groups for n in getattr(f.sample, g)]
    positions(list(labels), list(dict.fromkeys(known)), "labels")
    if len({str(labels.get(name, name)) for name in known}) < len(set(map(str, known))):
        raise ValueError("labels gives two variables the same text.")

    def renamed(fit: Fit) -> Fit:
        names: dict[str, Any] = {
            g: tuple(labels.get(n, n) for n in getattr(fit.sample, g)) for g in groups
        }
        data = replace(fit.data, sample=replace(fit.sample, **names))
        return replace(fit, data=data, source=fit.source and renamed(fit.source))

    return {title: renamed(fit) for title, fit in fits.items()}


def compare(
    fits: Iterable[FittedVECM] | Mapping[Any, FittedVECM],
    *,
    digits: int | None = None,
    labels: Mapping[Any, str] | None = None,
    blocks: Sequence[str] = BLOCKS,
) -> Summary:
    """Set fitted models side by side, in a table for a paper.

    Each column has beta and alpha with the intervals of its summary, the
    likelihood-ratio test of any restrictions against the same model without them, the
    specification, the sample and the information criteria. The models may differ in any
    of these; a note says when their likelihoods cannot be compared.

    Parameters
    ----------
    fits : list or dict
        Fitted models. The keys of a dict are the titles of the columns.
    digits : int, optional
        The decimals of the coefficients and intervals. By default 3, and more in
        a column where a small one would otherwise read as zero.
    labels : dict, optional
        The text to show for each series or regressor. It is never read as markup.
    blocks : list of str, optional
        Some of ``"beta"``, ``"alpha"``, ``"tests"``, ``"model"`` and ``"fit"``. A table
        of many relations or models fits a page only in parts.

    Returns
    -------
    Summary
        With ``as_text``, ``as_html``, ``as_csv`` and ``as_latex``. The LaTeX needs the
        booktabs package. The CSV has the asymptotic standard errors too.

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
    chosen = [choice("blocks", block, BLOCKS) for block in as_list(blocks, BLOCKS)]
    return summarize(compare_fits(_relabelled(records, labels or {})), digits, chosen)
