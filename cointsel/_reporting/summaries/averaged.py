"""The summary of an averaged model."""

from __future__ import annotations

import numpy as np

from cointsel._procedures.averaging import Averaged
from cointsel._reporting.render import text
from cointsel._reporting.render.notes import Gloss, Hint
from cointsel._reporting.render.summary import Summary, Table
from cointsel._reporting.summaries.common import heading
from cointsel._reporting.summaries.sample import sample_notes


def summarize(fit: Averaged) -> Summary:
    """Tabulate the weights of the ranks, and how much each regressor was shrunk."""
    k, n = fit.data.k_ar_diff, fit.design.n_series
    lags, relations = np.split(1 - fit.estimates.unshrunk_share, [n * k])
    shrunk = ["", *(f"{share:.0%}" for share in relations)]
    rows = [[r, text.fixed(w), shrunk[r]] for r, w in enumerate(fit.weights)]
    tables = [
        heading(fit.data, "Averaged VECM"),
        Table("Ranks", ["rank", "weight", "last relation shrunk by"], rows),
    ]
    if k:
        shares = [f"{share:.0%}" for share in lags.reshape(k, n).mean(axis=1)]
        header = ["lag", *map(str, range(1, k + 1))]
        tables.append(Table("Lagged differences", header, [["shrunk by", *shares]]))
    notes: list[str] = [
        Gloss(
            "A regressor that is shrunk by 0% is estimated freely, and one that is "
            "shrunk by 100% is left out. The shares are means over the equations."
        ),
        Hint(
            "This model, our own, is for forecasts and has no tests. For those, use "
            "analyze or PartialVECM."
        ),
    ]
    if count := fit.estimates.n_downweighted:
        notes.insert(
            0,
            f"Outliers cost {text.count(count, 'observation')} more than half of "
            "their weight in some equation.",
        )
    return Summary(tables, [*notes, *sample_notes(fit.sample)])
