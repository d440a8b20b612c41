"""Known breaks, in every model and procedure."""

import datetime
import json

import numpy as np
import pandas as pd
import pytest
from helpers import REFERENCE, close

import cointsel
from cointsel import PartialVECM, PICSelector, ReducedRankVECM
from cointsel._core.inference import bootstrap
from cointsel._core.model.terms import Terms
from cointsel._results.base import record_of
from cointsel.simulation import VECMProcess, monte_carlo

CASES = json.loads((REFERENCE / "breaks.json").read_text())["cases"]
DANISH = cointsel.datasets.load_danish()
LEVEL = {"deterministic": "ci", "breaks": "1983Q1"}
each_case = pytest.mark.parametrize("case", ["ci", "coli"])


def shift(index, case):
    """A shift in level, and with "coli" in trend, from 1983Q1 on."""
    since = np.array([(date - pd.Period("1982Q4")).n for date in index]).clip(0)
    size = (since > 0) + 0.1 * since * (case == "coli")
    return np.outer(size, [1, -2, 0.5, 0.3])


@pytest.mark.parametrize("case", CASES, ids=lambda case: case["id"])
def test_estimates_agree_with_gretl(case):
    data = DANISH.rename(columns=str.upper)[case["endog"] + case["conditioning"]]
    options = {k: case[k] for k in ("k_ar_diff", "seasons", "deterministic", "breaks")}
    conditioning = case["conditioning"] or None
    model = PartialVECM(data, conditioning=conditioning, coint_rank=1, **options)
    table, fit, n = model.rank_test().table.iloc[:-1], model.fit(), data.shape[1]
    close(table["trace"], case["trace"])
    close(table["max_eig"], case["max_eig"])
    np.testing.assert_allclose(table["trace_crit"], case["trace_crit"], rtol=0.02)
    assert fit.nobs == case["nobs"]
    assert fit.llf == pytest.approx(case["llf_by_rank"][1], abs=1e-5)
    close(fit.long_run.iloc[:n, 0], case["beta_rank1"][:n], 1e-5)


def statistics(data, case):
    options = {"deterministic": case, "breaks": "1983Q1", "outliers": "1977Q1"}
    model = PartialVECM(data, coint_rank=1, **options)
    fit, selection = model.fit(), PICSelector(data, maxlags=2, **options).fit()
    partial = PartialVECM(data, conditioning="ide", coint_rank=1, **options).fit()
    resampled = model.rank_test(bootstrap="iid", reps=19, rng=0)
    return {
        "bootstrap": resampled.table["bootstrap_pvalue"],
        "residuals": fit.residuals,
        "grid": selection.grid["llf"],
        "guarded": selection.selected["guarded"][:2],
        "partial": partial.residuals,
        "reduced": ReducedRankVECM(data, coint_rank=1, short_run_rank=1, **options)
        .fit()
        .llf,
        "rank 0": PartialVECM(data, coint_rank=0, **options).fit().llf,
        "restricted": fit.test_restrictions("beta[lry] = -beta[lrm]").statistic,
        "diagnostics": fit.diagnostics().table["statistic"],
        "granger": fit.test_granger_causality("lrm").test_statistic,
        "instantaneous": fit.test_inst_causality("lrm").test_statistic,
        "responses": fit.irf(4).irfs,
    }


@each_case
def test_a_shift_in_the_data_changes_no_statistic(case):
    plain = statistics(DANISH, case)
    moved = statistics(DANISH + shift(DANISH.index, case), case)
    for name in plain:
        np.testing.assert_allclose(
            np.asarray(moved[name], float),
            np.asarray(plain[name], float),
            rtol=1e-4,
            atol=1e-7,
            err_msg=name,
        )


@each_case
def test_forecasts_carry_the_shift_forward(case):
    options = {"deterministic": case, "breaks": "1983Q1", "coint_rank": 1}
    plain, moved = (
        PartialVECM(data, **options).fit().get_forecast(6).predicted_mean
        for data in (DANISH, DANISH + shift(DANISH.index, case))
    )
    close(moved - plain, shift(plain.index, case), 1e-6)


def test_the_shift_can_be_tested_by_name():
    fit = PartialVECM(DANISH, coint_rank=1, **LEVEL).fit()
    test = fit.test_restrictions("beta[step_1983Q1, 1] = 0")
    impulses = pd.DataFrame({d: DANISH.index == d for d in ("1983Q1", "1983Q2")})
    null = PartialVECM(DANISH, coint_rank=1, deterministic="ci", exog=impulses).fit()
    assert test.statistic == pytest.approx(2 * (fit.llf - null.llf))


def test_a_lag_search_has_the_impulses_of_maxlags_and_its_choice_its_own():
    selection = PICSelector(DANISH, maxlags=2, **LEVEL).fit()
    later = ["1983Q2", "1983Q3"]
    rival = PartialVECM(DANISH[2:], k_ar_diff=0, coint_rank=1, outliers=later, **LEVEL)
    assert selection.grid.loc[(0, 1), "llf"] == pytest.approx(rival.fit().llf)
    direct = PartialVECM(DANISH, k_ar_diff=0, coint_rank=1, **LEVEL).fit()
    assert selection.model.model_of((0, 1)).fit().params.equals(direct.params)


def test_default_maxlags_leaves_room_for_a_short_regime():
    assert PICSelector(DANISH, deterministic="ci", breaks="1986Q4").maxlags == 2


def test_an_outlier_on_a_breaks_impulse_is_not_doubled():
    once, twice = (
        PartialVECM(DANISH, coint_rank=1, outliers=dates, **LEVEL).fit()
        for dates in (None, ["1983Q2", "1983Q2"])
    )
    assert twice.params.equals(once.params)


def test_the_bootstrap_draws_no_zero_residual():
    fit = record_of(PartialVECM(DANISH, coint_rank=1, **LEVEL).fit())
    rng, x = np.random.default_rng(0), fit.sample.levels
    for sample in bootstrap.resample(fit.design, x, fit.system, "iid", 10, rng):
        shocks = fit.system.residuals(fit.sample.terms, sample)
        assert np.abs(shocks).max(axis=1).min() > 1e-3


def test_a_formula_model_is_saved_with_its_dates(tmp_path):
    options = {"deterministic": "coli", "breaks": "1983Q1", "outliers": "auto"}
    fit = PartialVECM.from_formula("lrm + lry ~ ibo", DANISH, **options).fit()
    fit.save(tmp_path / "fit")
    loaded = cointsel.load(tmp_path / "fit")
    assert loaded.breaks == [pd.Period("1983Q1")]
    assert loaded.outliers == fit.outliers != []
    assert loaded.model.fit().params.equals(fit.params)
    assert loaded.summary().as_text() == fit.summary().as_text()
    assert "Breaks in level and trend  1983Q1" in loaded.summary().as_text()


@pytest.mark.parametrize(
    "index",
    [
        DANISH.index,
        DANISH.index.to_timestamp(),
        DANISH.index.to_timestamp(how="end").normalize(),
        DANISH.index.to_timestamp().tz_localize("Europe/Copenhagen"),
    ],
    ids=["periods", "starts", "ends", "zoned"],
)
def test_a_date_may_be_written_in_many_ways(index):
    texts = ["1983Q1", "1983:1", "Q1 1983", "1983-02", "1983-03-31", "1983"]
    others = [1983, pd.Period("1983Q1"), datetime.date(1983, 2, 1), index[36:37]]
    for date in (*texts, *others, np.datetime64("1983-01-01"), index[36]):
        model = PartialVECM(DANISH.set_axis(index), deterministic="ci", breaks=date)
        assert model.breaks == [index[36]]


@pytest.mark.parametrize(
    ("index", "date"),
    [
        (pd.RangeIndex(1950, 2005), "1986"),
        (pd.RangeIndex(100, 155), 136),
        (pd.Index([f"obs {i}" for i in range(55)]), "obs 36"),
        (pd.bdate_range("2019-12-13", periods=55), "2020-02"),
        (pd.date_range("2020-01-01", periods=55, freq="h"), "2020-01-02 12:00"),
    ],
)
def test_other_indexes_take_their_own_labels(index, date):
    data = DANISH.set_axis(index).copy()
    data.iloc[:3, 0] = np.nan
    assert PartialVECM(data, deterministic="ci", breaks=date).breaks == [index[36]]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"breaks": "2050Q1"}, "2050Q1, outside the sample"),
        ({"breaks": "1974Q3"}, "before the break at 1974Q3.*k_ar_diff=0"),
        ({"breaks": "1987Q1", "deterministic": "coli"}, "1987Q1 on.*needs 4"),
        ({"breaks": "1987Q1", "outliers": "1987Q3"}, "besides its outliers"),
        ({"breaks": ["1980Q2", "1980Q1"]}, "between the breaks at 1980Q1 and 1980Q2"),
        ({"breaks": ["1980Q1", 1980]}, "1980Q1 twice"),
        ({"breaks": "1983Q1", "deterministic": "co"}, 'Use "ci".*or "coli"'),
        ({"breaks": 36}, "36, which cannot be read as a date"),
        ({"breaks": "auto"}, "find_breaks"),
        ({"outliers": DANISH.index > "1980"}, "mask"),
        ({"outliers": 1983}, "covers 4 observations"),
        ({"outliers": "1974Q2"}, "1974Q2.*first fitted observation is 1974Q3"),
    ],
)
def test_impossible_dates_are_refused_by_name(options, message):
    with pytest.raises(ValueError, match=message):
        PartialVECM(DANISH, **{"deterministic": "ci"} | options)


def test_the_residual_search_refuses_breaks():
    with pytest.raises(ValueError, match="no critical values under breaks"):
        cointsel.IrreducibleVectors(DANISH, **LEVEL).fit("residual")


@each_case
@pytest.mark.parametrize(("start", "stop"), [(0, 20), (20, 45), (37, 55)])
def test_a_window_keeps_terms_and_labels_on_their_dates(case, start, stop):
    options = {"deterministic": case, "breaks": "1983Q1", "outliers": "1977Q1"}
    whole = record_of(PartialVECM(DANISH, coint_rank=1, **options).fit()).sample
    part, rows = whole.window(start, stop), stop - start
    close(part.terms.unrestricted(0, rows), whole.terms.unrestricted(start, stop))
    close(part.terms.restricted(0, rows), whole.terms.restricted(start, stop))
    assert part.level_labels == whole.level_labels
    assert part.short_run_labels(1) == whole.short_run_labels(1)


@each_case
def test_every_window_can_estimate_what_is_left_to_it(case):
    terms = Terms(case, breaks=(20, 28), outliers=(5, 18, 31))
    for start in range(36):
        left = terms.window(start, start + 15).estimable(15, 2)
        columns = np.c_[left.unrestricted(3, 15), left.restricted(3, 15)]
        assert np.linalg.matrix_rank(columns) == columns.shape[1]
    assert terms.window(10, 40).estimable(30, 2).breaks == (10, 18)


@each_case
def test_a_process_keeps_the_breaks_of_its_fit(case):
    options = {"deterministic": case, "breaks": "1983Q1", "outliers": "1977Q1"}
    fit = PartialVECM(DANISH, coint_rank=1, seasons=4, **options).fit()
    process = VECMProcess.from_results(fit)
    assert (process.breaks, process.outliers) == ([34], [10])
    # Whatever the shocks, the fit's own equation must return them.
    record, drawn = record_of(fit), process.simulate(53, rng=0)
    shocks = record.system.residuals(record.sample.terms, np.r_[DANISH[:2], drawn])
    noise = VECMProcess(*np.zeros((2, 4, 0)), sigma=fit.sigma_u).simulate(53, rng=0)
    close(shocks, np.diff(noise, axis=0, prepend=0))


def test_a_burn_in_does_not_move_a_break():
    data = DANISH + 10 * shift(DANISH.index, "ci")
    process = VECMProcess.from_results(PartialVECM(data, coint_rank=1, **LEVEL).fit())
    assert process.simulate(53, burn=25, rng=0)["lry"].diff().abs().idxmax() == 34


def test_a_study_takes_breaks_as_the_model_does():
    process, options = VECMProcess([-0.2, 0], [1, -1]), {"deterministic": "ci"}
    options |= {"breaks": 30, "outliers": 10, "k_ar_diff": 1}
    batched = monte_carlo(process, "rank", 60, reps=20, rng=0, **options)
    one_by_one = monte_carlo(
        process,
        lambda data: PartialVECM(data, **options).rank_test().selected,
        60,
        reps=20,
        rng=0,
    )
    assert batched.outcomes.equals(one_by_one.outcomes)
    with pytest.raises(ValueError, match="pass a function"):
        monte_carlo(process, "rank", 60, outliers="auto")
