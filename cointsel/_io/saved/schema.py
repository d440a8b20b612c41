"""The saved format: every kind of saved object, and the names of its fields.

A saved object is a dict of plain data, ``{"kind": tag, field: value, ...}``. The tags
and field names below belong to the files, not to the classes: a class may move or
rename an attribute freely, as long as ``saved_as`` maps it to the name here. Any change
to a released entry needs a new ``FORMAT_VERSION`` and a step in ``migrations``.
"""

from __future__ import annotations

from typing import NamedTuple

FORMAT_VERSION = 3


class Kind(NamedTuple):
    """The saved fields of one kind of object, as names separated by spaces.

    ``derived`` names cached properties that depend on the tables of critical values.
    They are saved so that a loaded result outlasts the tables. ``None`` in a file
    leaves one to be computed when it is first used.
    """

    fields: str
    derived: str = ""


_RESULTS = Kind("model record")

SCHEMA = {
    # The data.
    "caveat": Kind("code values"),
    "formula": Kind("text raw terms learned_from history"),
    "terms": Kind(
        "deterministic seasons first_season exog exog_coint season_of_row trend_offset "
        "breaks outliers k_ar_diff holes"
    ),
    "sample": Kind(
        "levels n_modelled terms index series exog exog_coint caveats formula "
        "term_dates outlier_search written omits missing edge"
    ),
    "lagged_sample": Kind("sample k_ar_diff"),
    "panel": Kind("values index series n_fitted caveats"),
    # Parts of records.
    "bootstrap_test": Kind("scheme reps pvalue stderr failed explosive critical"),
    "estimates": Kind("alpha beta short_run factor converged indices confirmed"),
    "plan": Kind("scheme reps rng n_jobs progress"),
    "restrictions": Kind("on_beta on_alpha rank n_modelled n_levels"),
    "specification": Kind("rank short_run_rank restrictions subset"),
    "subset": Kind("zeros criterion first_step"),
    "system": Kind("alpha beta gamma phi sigma"),
    "trial": Kind("members statistic pvalue accepted"),
    # Models.
    "averaged_vecm": Kind("sample maxlags"),
    "irreducible_vectors": Kind("sample k_ar_diff coint_rank"),
    "partial_vecm": Kind("sample k_ar_diff coint_rank"),
    "pic_selector": Kind("sample maxlags short_run"),
    "process": Kind("system terms start names shocks df garch"),
    "reduced_rank_vecm": Kind("sample k_ar_diff coint_rank short_run_rank"),
    "weak_exogeneity_test": Kind("sample k_ar_diff coint_rank variables"),
    # Results, each followed by its record.
    "vecm_results": _RESULTS,
    "reduced_rank_results": _RESULTS,
    "fit_record": Kind(
        "data specification estimates normalized_on rule short_run_rule source",
        "plausible",
    ),
    "averaged_results": _RESULTS,
    "averaged_record": Kind("data estimates source"),
    "shrunk_estimates": Kind(
        "alpha beta gamma phi sigma usual errors unshrunk_share n_downweighted"
    ),
    "usual_changes": Kind("coefficients scale"),
    "intervals": _RESULTS,
    "intervals_record": Kind(
        "fit signif scheme reps failed long_run loadings half_life cutoffs"
    ),
    "rank_test": _RESULTS,
    "rank_record": Kind(
        "data signif drift df_correction bootstrap max_eig_bootstrap",
        "columns selected plausible",
    ),
    "short_run_rank_test": _RESULTS,
    "short_run_record": Kind("data coint_rank signif"),
    "selection": _RESULTS,
    "selection_record": Kind(
        "data short_run normalization df_correction", "orders_from_tables"
    ),
    "restriction_test": Kind("model record unrestricted"),
    "restriction_record": Kind(
        "alternative subject nulls several bootstrap subset statement "
        "subset_statistic subset_criterion correction"
    ),
    "irreducible": _RESULTS,
    "irreducible_record": Kind(
        "data test signif coint_rank rule rule_of_thumb max_size trials estimator "
        "min_size"
    ),
    "space_test": _RESULTS,
    "vector_test_record": Kind(
        "data table vector stderr signif coint_rank rule caveats"
    ),
    "bounds_test": _RESULTS,
    "bounds_record": Kind(
        "data orders criterion table bounds long_run regressors_pvalue bootstrap "
        "searched_again caveats"
    ),
    "single_equation": _RESULTS,
    "single_equation_record": Kind(
        "data tests long_run stderr bounds by_left_side settings"
    ),
    "diagnostics": _RESULTS,
    "diagnostics_record": Kind("data table n_dummied_out bootstrap"),
    "break_search": _RESULTS,
    "break_search_record": Kind(
        "data rank rule raised_from_zero trim candidates ratios bootstrap critical"
    ),
    "stability": _RESULTS,
    "stability_record": Kind("fit restrictions_dropped first statistics bootstrap"),
    "forecast": _RESULTS,
    "forecast_record": Kind(
        "data predicted_mean se_mean conditioning scenario fixed first_row "
        "dynamic_from centre distance bootstrap averaged"
    ),
    "forecast_bootstrap": Kind("scheme reps failed signif multiples"),
    "impulse_responses": _RESULTS,
    "responses_record": Kind("shocks periods method"),
    "variance_decomposition": _RESULTS,
    "decomposition_record": Kind("shocks periods"),
    "cholesky_shocks": Kind("fit chosen_order plan"),
    "structural_results": _RESULTS,
    "structure_record": Kind("fit zeros names impact default_scheme unique plan"),
    "zeros": Kind("impact long_run ranks"),
    "structural_responses": _RESULTS,
    "structural_responses_record": Kind("shocks periods"),
    "historical_decomposition": _RESULTS,
    "history_record": Kind("structure"),
    "overidentification_test": _RESULTS,
    "overidentification_record": Kind("structure statistic bootstrap"),
    "forecast_evaluation": _RESULTS,
    "evaluation_record": Kind(
        "sample baseline differences orders first reselect forecasts stderr"
    ),
    "rolling": _RESULTS,
    "rolling_record": Kind(
        "data window step rule short_run_rank stops trace trace_pvalue ranks alpha "
        "beta converged"
    ),
    "screen": Kind("record"),
    "screen_record": Kind(
        "panel k_ar_diff deterministic signif members columns status set_aside caveats"
    ),
    "monte_carlo": _RESULTS,
    "study_record": Kind("nobs reps title outcomes"),
    "report": Kind(
        "model record selection rank_test results weak_exogeneity irreducible "
        "diagnostics code"
    ),
    "report_record": Kind(
        "fit selection rank_test exogeneity irreducible diagnostics choices skipped "
        "caveats neighbours lags integration stability break_search intervals "
        "next_step forecast single_equation"
    ),
    "neighbour_record": Kind("fit exogeneity"),
}
