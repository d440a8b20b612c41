"""A fit on other and longer data."""

import pickle

import numpy as np
import pandas as pd
import pytest
from helpers import FITS, close, each_fit, future, walks
from scipy import stats

import cointsel
from cointsel import PartialVECM

DANISH = cointsel.datasets.load_danish()
DATED = {"deterministic": "coli", "coint_rank": 1, "seasons": 4}


def own_regressors(fit, rows):
    names = ("exog", "exog_coint")
    return {n: getattr(fit, n)[rows] for n in names if getattr(fit, n) is not None}


@each_fit
def test_applied_to_its_own_data_a_fit_is_unchanged(fit):
    same = fit.apply(DANISH.iloc[::-1, ::-1], **own_regressors(fit, np.s_[::-1]))
    assert same.llf == pytest.approx(fit.llf)
    close(same.resid, fit.resid)
    close(same.bse, fit.bse)
    loaded = pickle.loads(pickle.dumps(same))
    assert "come from another sample" in str(loaded)
    assert "come from another sample" in str(loaded.get_forecast(1, **future(fit, 1)))
    again = loaded.apply(DANISH, **own_regressors(fit, np.s_[:]), refit=True)
    assert again.llf == pytest.approx(fit.llf)
    assert "another sample" not in str(again)


@each_fit
def test_appending_its_forecasts_leaves_the_later_ones(fit):
    forecast = fit.get_forecast(6, **future(fit, 6))
    path = forecast.predicted_mean.join(forecast.conditioning)
    longer = fit.append(path[:2], **future(fit, 2)).append(
        path.iloc[2], **future(fit, 1)
    )
    later = longer.get_forecast(3, **future(fit, 3)).predicted_mean
    close(later, forecast.predicted_mean[3:], 1e-9)
    assert later.index.equals(path.index[3:])
    assert longer.model.endog.shape[0] == len(DANISH) + 3


@pytest.mark.parametrize(
    "index",
    [
        DANISH.index,
        DANISH.index.to_timestamp(),
        DANISH.index.to_timestamp(how="end").normalize(),
        pd.date_range("2020-01-03", periods=55, freq="W-FRI", tz="Europe/Paris"),
        pd.RangeIndex(55),
        pd.Index(range(1950, 2005), name="year"),
    ],
    ids=["periods", "starts", "ends", "weeks", "rows", "years"],
)
@pytest.mark.parametrize("rows", [np.s_[:3], np.s_[2:20], np.s_[21:], np.s_[50:53]])
def test_trend_and_seasons_stay_tied_to_their_dates(index, rows):
    data = DANISH.set_axis(index)
    fit = PartialVECM(data.iloc[6:47], **DATED).fit()
    # The equations written out, with the trend and seasons counted from row 6.
    x, t = data.to_numpy(), np.arange(2, 55)
    change = np.diff(x, axis=0)
    seasons = ((t - 6)[:, None] % 4 == np.arange(3)) - 0.25
    errors = x[1:-1] @ fit.beta + (t - 6)[:, None] * fit.lin_trend_coint
    predicted = errors @ fit.alpha.T + change[:-1] @ fit.gamma.T
    expected = change[1:] - predicted - fit.const.T - seasons @ fit.seasonal.T
    applied, kept = fit.apply(data.iloc[rows]), np.arange(55)[rows][2:]
    close(applied.residuals, expected[kept - 2], 1e-8)
    assert applied.residuals.index.equals(index[kept])
    density = stats.multivariate_normal(cov=fit.sigma_u).logpdf(applied.resid)
    assert applied.llf == pytest.approx(density.sum())


def test_weekday_seasons_follow_the_calendar_in_new_data():
    days = pd.bdate_range("2022-01-03", periods=320).delete([17, 90, 251, 280])
    data = pd.DataFrame(walks(316, 2), days, ["a", "b"])
    fit = PartialVECM(data[:240], deterministic="co", seasons=5, coint_rank=1).fit()
    longer = fit.append(data[240:])
    close(fit.apply(data[263:]).resid, longer.resid[263:], 1e-9)
    dummies = np.eye(5)[days.day_of_week][2:, :4] - 0.2
    change = data.diff().to_numpy()
    rest = data.to_numpy()[1:-1] @ fit.pi.T + change[1:-1] @ fit.gamma.T + fit.const.T
    close(longer.resid, change[2:] - rest - dummies @ fit.seasonal.T, 1e-9)


@pytest.mark.parametrize("saved", [False, True], ids=["fresh", "loaded"])
def test_a_formula_is_evaluated_again_with_what_it_learned(saved):
    raw = np.exp(DANISH).assign(shock=np.cos(np.arange(55.0)))
    formula = "np.log(lrm) + center(lry) ~ np.log(ibo)"
    old = PartialVECM.from_formula(
        formula, raw[:45], exog="shock.shift()", **DATED
    ).fit()
    fit = old
    for rows in raw[45:50], raw[50:]:
        fit = (pickle.loads(pickle.dumps(fit)) if saved else fit).append(rows)
    by_hand = {
        "np.log(lrm)": DANISH["lrm"],
        "center(lry)": raw["lry"] - raw["lry"][:45].mean(),
        "np.log(ibo)": DANISH["ibo"],
        "shock.shift()": raw["shock"].shift(),
    }
    close(fit.resid, old.apply(pd.DataFrame(by_hand)).resid, 1e-10)
    close(fit.apply(raw[30:]).resid, fit.resid[30:], 1e-10)


def test_a_loaded_formula_does_not_swap_the_callers_function_for_patsys():
    def center(x):
        return x - 1

    fit = PartialVECM.from_formula(
        "lrm + center(lry) ~ 1", DANISH[:50], coint_rank=1
    ).fit()
    assert fit.append(DANISH[50:]).y_all[1, -1] == DANISH["lry"].iloc[-1] - 1
    with pytest.raises(ValueError, match="Pass the transformed columns"):
        pickle.loads(pickle.dumps(fit)).append(DANISH[50:])


def test_refit_keeps_the_restrictions():
    restrictions = "beta[lrm, 1] = 1; beta[lry, 1] = -1"
    old, whole = (
        PartialVECM(x, **DATED).fit(restrictions) for x in (DANISH[:45], DANISH)
    )
    close(old.append(DANISH[45:], refit=True).params, whole.params)


EARLY = PartialVECM(DANISH[:45], **DATED).fit()
DAYS = pd.DataFrame(walks(60, 2), pd.bdate_range("2024-01-01", periods=60))
DAILY = PartialVECM(DAYS[:51], coint_rank=1).fit()
MEANS = PartialVECM.from_formula("lrm + I(lry - lry.mean()) ~ 1", DANISH, coint_rank=1)


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda: EARLY.append(DANISH[46:]), "gap between 1985Q1 and 1985Q3"),
        (
            lambda: EARLY.append(DANISH[45:].drop(DANISH.index[48])),
            "gap between 1985Q4",
        ),
        (lambda: DAILY.append(DAYS[52:]), "gap between 2024-03-11 and 2024-03-13"),
        (lambda: EARLY.append(DANISH[44:]), "overlap.*1985Q1"),
        (lambda: EARLY.append(DANISH[45:].drop(columns="ide")), "rows lacks ide"),
        (lambda: EARLY.append(DANISH[45:].assign(ibo=np.nan)), "'ibo'.*1985Q2"),
        (lambda: EARLY.append(DANISH[45:], exog=np.ones(10)), "has no exog"),
        (lambda: EARLY.apply(DANISH[:2]), "at least 3 complete rows"),
        (lambda: EARLY.apply(DANISH.to_numpy()), "tied to the periods"),
        (
            lambda: EARLY.apply(DANISH.to_timestamp().resample("MS").ffill()),
            "frequency",
        ),
        (lambda: EARLY.apply(DANISH).test_exclusion(), "refit=True"),
        (lambda: EARLY.apply(DANISH).diagnostics(), "refit=True"),
        (lambda: FITS["terms"].apply(DANISH), "lacks exog1.*pass exog="),
        (lambda: MEANS.fit().apply(DANISH[9:]), "center"),
    ],
)
def test_refusals_name_their_cause(call, cause):
    with pytest.raises(ValueError, match=cause):
        call()


@pytest.mark.parametrize("deterministic", ["ci", "coli"])
@pytest.mark.parametrize("rows", [np.s_[:20], np.s_[20:], np.s_[37:], np.s_[44:]])
def test_breaks_and_outliers_stay_tied_to_their_dates(deterministic, rows):
    options = {"deterministic": deterministic, "coint_rank": 1}
    fit = PartialVECM(DANISH, breaks="1983Q1", outliers="1976Q2", **options).fit()
    applied = pickle.loads(pickle.dumps(fit.apply(DANISH[rows])))
    expected = fit.residuals.loc[applied.residuals.index]
    np.testing.assert_allclose(applied.resid, expected, atol=1e-10)
    assert applied.params.index.equals(fit.params.index)


def test_refit_drops_the_break_that_the_data_do_not_hold():
    fit = PartialVECM(DANISH, breaks="1983Q1", **DATED).fit()
    early = fit.apply(DANISH[:34], refit=True)
    assert early.llf == pytest.approx(PartialVECM(DANISH[:34], **DATED).fit().llf)
    assert not early.breaks
