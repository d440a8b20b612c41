"""What a forecast comparison knows at each origin."""

import numpy as np
import pandas as pd
import pytest
from helpers import close

import cointsel
from cointsel import PartialVECM, evaluate_forecasts

DANISH = cointsel.datasets.load_danish()
DATA = DANISH[["lrm", "lry"]]
EXOG = DANISH[["ibo", "ide"]].diff().fillna(0)


def errors(specification=(1, 1), data=DATA, start="1982Q1", **options):
    contest = evaluate_forecasts(
        data, {"model": specification}, start=start, horizon=1, **options
    )
    return contest.errors.droplevel(["specification", "horizon"])


def error_after(origin, future=None, **options):
    """Forecast one period from a model that is built by hand."""
    fit = PartialVECM(DATA[:origin], coint_rank=1, **options).fit()
    forecast = fit.get_forecast(1, **future or {}).predicted_mean
    return (DATA.loc[forecast.index] - forecast).iloc[0]


@pytest.mark.parametrize(
    ("origin", "known"),
    [
        ("1982Q4", {}),
        ("1983Q2", {"outliers": ["1983Q1", "1983Q2"]}),
        ("1983Q3", {"breaks": "1983Q1"}),
        ("1985Q2", {"breaks": "1983Q1", "outliers": "1985Q2"}),
    ],
)
def test_dates_enter_once_they_have_passed(origin, known):
    found = errors(deterministic="ci", breaks="1983Q1", outliers="1985Q2")
    close(found.loc[origin], error_after(origin, deterministic="ci", **known))


@pytest.mark.parametrize("rule", ["guarded", "var", (1, 1)])
def test_the_future_changes_no_earlier_forecast(rule):
    options = {"deterministic": "ci", "outliers": "auto", "reselect": True}
    changed = DATA.copy()
    changed.loc["1987Q1":] += 1
    plain = errors(rule, start="1986Q1", **options)
    moved = errors(rule, changed, "1986Q1", **options)
    close(moved[:"1986Q3"], plain[:"1986Q3"])
    assert np.isfinite(moved).all(axis=None)


def test_rules_choose_again_across_a_break():
    found = errors("hq-pic", deterministic="coli", breaks="1983Q1", reselect=True)
    close(found[:"1982Q4"], errors("hq-pic", deterministic="coli", reselect=True)[:5])


@pytest.mark.parametrize("argument", ["exog", "exog_coint"])
@pytest.mark.parametrize("before", [0, 1])
def test_a_dummy_enters_once_it_has_changed(argument, before):
    step = pd.Series(abs((DATA.index >= "1983Q1") - before), DATA.index, name="step")
    found, given = errors(**{argument: step}), {argument: step}
    close(found.loc["1982Q4"], error_after("1982Q4", deterministic="co"))
    close(
        found.loc["1984Q1"], error_after("1984Q1", given, deterministic="co", **given)
    )
    summary = evaluate_forecasts(DATA, [(1, 1)], start="1982Q1", **given).summary()
    assert "The effect of step cannot be estimated" in summary.as_text()


def test_a_column_that_is_always_redundant_is_still_refused():
    with pytest.raises(ValueError, match="'twice' is collinear with 'ibo'"):
        errors(exog=EXOG.assign(twice=2 * EXOG["ibo"]))


@pytest.mark.parametrize("columns", [["ide", "ibo"], ["ide"]])
def test_future_exog_is_matched_by_name(columns):
    def own(rows):
        return PartialVECM(rows, exog=EXOG[columns], coint_rank=1, deterministic="co")

    close(errors(own, start=-3, exog=EXOG), errors(start=-3, exog=EXOG[columns]))
    with pytest.raises(ValueError, match="has ide in exog"):
        errors(own, exog=EXOG.rename(columns={"ide": "other"}))


def test_a_formula_gets_the_raw_columns_of_future_exog():
    def own(rows):
        data = rows.join(DANISH["ibo"])
        return PartialVECM.from_formula(
            "lrm + lry ~ 1", data, exog="np.log(ibo)", coint_rank=1
        )

    expected = errors(start=-3, exog=np.log(DANISH["ibo"]), deterministic="ci")
    close(errors(own, start=-3, exog=DANISH["ibo"]), expected)


@pytest.mark.parametrize("start", [50, -5])
def test_a_row_number_counts_the_rows_that_were_given(start):
    data = DATA.copy()
    data.iloc[:4, 0] = data.iloc[-2:, 1] = np.nan
    assert errors(data=data, start=start).index[0] == DATA.index[49]


@pytest.mark.parametrize("progress", [True, False])
def test_progress_is_shown_on_request(progress, capsys):
    errors(start=-2, progress=progress)
    assert ("forecasts" in capsys.readouterr().err) == progress


@pytest.mark.parametrize(
    ("mistake", "message"),
    [
        ({"specifications": 2}, "A specification is"),
        ({"specifications": None}, "A specification is"),
        ({"specifications": []}, "specifications is empty"),
        ({"baseline": ["var"]}, "not among the specifications"),
    ],
)
def test_a_mistaken_specification_is_named(mistake, message):
    with pytest.raises(ValueError, match=message):
        evaluate_forecasts(DATA, **mistake)
