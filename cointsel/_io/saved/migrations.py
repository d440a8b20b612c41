"""Bring the plain data of an older format up to date, one version at a time.

``MIGRATIONS[v][tag]`` turns one object of format ``v`` into one of format ``v + 1``.
The objects inside it have been migrated already. A step knows plain data only, so that
no later change to a class can break it.
"""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from typing import Any

from cointsel._io.saved.encoding import rebuild
from cointsel._io.saved.schema import FORMAT_VERSION
from cointsel._io.saved.values import Parts

Step = Callable[[Parts], Parts]


def _caveat(code: str, **values: Any) -> Parts:
    items = {"kind": "dict", "items": list(values.items())}
    return {"kind": "caveat", "code": code, "values": items}


def _sentences(notes: Any) -> tuple[Parts, ...]:
    return tuple(_caveat("sentence", text=note) for note in notes)


def _data(old: Parts) -> Parts:
    """Return the sample and the lag of a result's model."""
    model = old["model"]
    lag = model["maxlags"] if "maxlags" in model else model["k_ar_diff"]
    return {"kind": "lagged_sample", "sample": model["sample"], "k_ar_diff": lag}


def _with_record(old: Parts, tag: str, **added: Any) -> Parts:
    """Move a result's own fields into a record, as format 2 has them."""
    outer = {"kind": old.pop("kind"), "model": old.pop("model")}
    return outer | {"record": {"kind": tag, **old, **added}}


def _terms(old: Parts) -> Parts:
    no_dummies = {"breaks": (), "outliers": (), "k_ar_diff": 0}
    return old | {"season_of_row": None, "trend_offset": 0} | no_dummies


def _sample(old: Parts) -> Parts:
    old["caveats"] = _sentences(old.pop("notes"))
    return old | {"term_dates": {"kind": "dict", "items": []}, "outlier_search": None}


def _estimates(old: Parts) -> Parts:
    old["factor"] = old.pop("root")
    return old | {"confirmed": True}


def _fit(old: Parts) -> Parts:
    by_hq = old["model"].get("short_run_rank") == "auto"
    return _with_record(
        old,
        "fit_record",
        data=_data(old),
        short_run_rule="hqic" if by_hq else None,
        source=None,
        plausible=None,
    )


def _rank_test(old: Parts) -> Parts:
    derived = dict.fromkeys(["columns", "selected", "plausible"])
    return _with_record(old, "rank_record", data=_data(old), **derived)


def _selection(old: Parts) -> Parts:
    return _with_record(
        old,
        "selection_record",
        data=_data(old),
        short_run=old["model"]["short_run"],
        orders_from_tables=None,
    )


def _restriction_test(old: Parts) -> Parts:
    unrestricted = old.pop("unrestricted")
    nulls = [(label, fit["record"]) for label, fit in old["nulls"]["items"]]
    statement = [_caveat("row", name=n, text=text) for n, text in old["statement"]]
    new = _with_record(
        old,
        "restriction_record",
        alternative=unrestricted["record"],
        nulls={"kind": "dict", "items": nulls},
        statement=tuple(statement),
    )
    return new | {"unrestricted": unrestricted}


def _space_test(old: Parts) -> Parts:
    # Format 1 held the rank and its rule as a line of the summary.
    rank, _, title = old.pop("rank")[1].partition(", selected by ")
    rules = {"trace test": "trace", "max. eigenvalue test": "max_eig", "HQ": "hqic"}
    caveats = _sentences(old.pop("notes"))
    return _with_record(
        old,
        "vector_test_record",
        data=_data(old),
        coint_rank=int(rank),
        rule=rules.get(title, title.lower()) or None,
        caveats=caveats,
    )


def _on_data(old: Parts, tag: str, **added: Any) -> Parts:
    return _with_record(old, tag, data=_data(old), **added)


def _irreducible(old: Parts) -> Parts:
    estimators = {"wald": "davidson", "lr": "ml_delta", "residual": "fmols"}
    return _on_data(old, "irreducible_record", estimator=estimators[old["test"]])


def _on_shocks(old: Parts, tag: str, **added: Any) -> Parts:
    shocks = {
        "kind": "cholesky_shocks",
        "fit": old.pop("fit")["record"],
        "chosen_order": None,
        "plan": old.pop("plan", None),
    }
    return _with_record(old, tag, shocks=shocks, **added)


def _forecast(old: Parts) -> Parts:
    added = dict.fromkeys(["fixed", "first_row", "dynamic_from", "centre"])
    return _on_data(old, "forecast_record", **added)


def _formula(old: Parts) -> Parts:
    no_terms = {"kind": "dict", "items": []}
    return old | {"terms": no_terms, "learned_from": None, "history": None}


def _evaluation(old: Parts) -> Parts:
    return _with_record(old, "evaluation_record", sample=old["model"])


def _report(old: Parts) -> Parts:
    """Keep the reasons and doubts, which format 1 held as finished sentences."""

    def record(step: str) -> Parts | None:
        return None if old[step] is None else old[step]["record"]

    def worded(reasons: Parts) -> Parts:
        items = [
            (name, _caveat("given") if text == "given" else _sentences([text])[0])
            for name, text in reasons["items"]
        ]
        return {"kind": "dict", "items": items}

    old["record"] = {
        "kind": "report_record",
        "fit": record("results"),
        "selection": record("selection"),
        "rank_test": record("rank_test"),
        "exogeneity": record("weak_exogeneity"),
        "irreducible": record("irreducible"),
        "diagnostics": record("diagnostics"),
        "choices": worded(old.pop("reasons")),
        "skipped": worded(old.pop("skipped")),
        "caveats": _sentences(old.pop("doubts")),
        "neighbours": (),
        "lags": None,
        "integration": None,
        "stability": None,
        "break_search": None,
    }
    return old


def _adding(**fields: Any) -> Step:
    return lambda old: old | fields


MIGRATIONS: dict[int, dict[str, Step]] = {
    1: {
        "terms": _terms,
        "formula": _formula,
        "sample": _sample,
        "estimates": _estimates,
        "vecm_results": _fit,
        "reduced_rank_results": _fit,
        "rank_test": _rank_test,
        "short_run_rank_test": partial(_on_data, tag="short_run_record"),
        "selection": _selection,
        "restriction_test": _restriction_test,
        "irreducible": _irreducible,
        "space_test": _space_test,
        "diagnostics": partial(_on_data, tag="diagnostics_record", n_dummied_out=0),
        "forecast": _forecast,
        "impulse_responses": partial(_on_shocks, tag="responses_record", method="hall"),
        "variance_decomposition": partial(_on_shocks, tag="decomposition_record"),
        "forecast_evaluation": _evaluation,
        "monte_carlo": partial(_with_record, tag="study_record"),
        "report": _report,
    },
    2: {
        "sample": _adding(written=(), omits=False, missing=None, edge=None),
        "terms": _adding(holes=()),
        "selection_record": _adding(normalization="invariant", df_correction=False),
        "irreducible_record": _adding(min_size=1),
        "specification": _adding(subset=None),
        "bootstrap_test": _adding(critical=None),
        "restriction_record": _adding(
            subset_statistic=None, subset_criterion=None, correction="2.14"
        ),
        "forecast_record": _adding(distance=None, bootstrap=None, averaged=False),
        "evaluation_record": _adding(stderr=None),
        "report_record": _adding(
            intervals=None, next_step=None, forecast=None, single_equation=None
        ),
        "rank_record": _adding(max_eig_bootstrap=None),
        "diagnostics_record": _adding(bootstrap=None),
    },
}


def _apply(steps: dict[str, Step], old: Parts) -> Parts:
    step = steps.get(old["kind"])
    return old if step is None else step(old)


def migrate(plain: Any, version: int) -> Any:
    """Return the plain data of format ``version`` in today's format."""
    for older in range(version, FORMAT_VERSION):
        plain = rebuild(plain, partial(_apply, MIGRATIONS[older]), {})
    return plain
