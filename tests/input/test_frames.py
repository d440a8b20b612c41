import pickle

import numpy as np
import pandas as pd
import pytest
from helpers import close, walks

import cointsel
from cointsel import PartialVECM

MODELS = [
    PartialVECM,
    cointsel.ReducedRankVECM,
    cointsel.PICSelector,
    cointsel.WeakExogeneityTest,
    cointsel.IrreducibleVectors,
]


def traces(model):
    return model.rank_test().table["trace"].to_numpy()[:-1]


def plain(data, **keywords):
    return PartialVECM(data, **{"deterministic": "ci"} | keywords)


FORMS = {
    "array": lambda d: d.to_numpy(),
    "lists": lambda d: d.to_numpy().tolist(),
    "dict": lambda d: d.to_dict("list"),
    "records": lambda d: d.to_records(index=False),
    "masked": lambda d: np.ma.masked_greater(np.vstack([np.full(4, 99), d]), 50),
    "nullable": lambda d: d.astype("Float64").reindex(
        pd.period_range("1973Q1", "1988Q4", freq="Q")
    ),
    "text": lambda d: d.astype(str),
    "object": lambda d: d.astype(object),
    "integers": lambda d: (d * 1e10).round().astype("int64"),
    "newest first": lambda d: d.iloc[::-1],
    "shuffled": lambda d: d.sample(frac=1, random_state=0),
    "text dates": lambda d: d.set_axis(d.index.astype(str)).iloc[::-1],
    "date objects": lambda d: d.set_axis(d.index.to_timestamp().date).iloc[::-1],
    "time zone": lambda d: d.to_timestamp().tz_localize("Europe/Copenhagen"),
    "years": lambda d: d.set_axis(range(1950, 2005)).iloc[::-1],
    "trading days": lambda d: d.set_axis(
        pd.bdate_range("2020-01-01", periods=57).delete([5, 30])
    ),
    "six weeks": lambda d: d.set_axis(
        pd.date_range("2020-01-01", periods=55, freq="42D")
    ),
    "row labels": lambda d: d.set_axis([f"obs {i}" for i in range(55)]),
    "repeated row numbers": lambda d: d.set_axis([*range(30), *range(25)]),
    "reversed row numbers": lambda d: d.set_axis(range(55)[::-1]),
    "integer labels": lambda d: d.set_axis([3, 2, 1, 0], axis=1),
    "tuple labels": lambda d: d.set_axis(
        pd.MultiIndex.from_product([list("ab"), list("xy")]), axis=1
    ),
    "mixed labels": lambda d: d.set_axis(
        ["const", 2.5, ("a", 1), pd.Timestamp("2020")], axis=1
    ),
}


@pytest.mark.parametrize("change", FORMS.values(), ids=list(FORMS))
def test_the_same_data_in_another_form(danish, change):
    model = plain(change(danish), coint_rank=1)
    close(traces(model), traces(plain(danish)), 1e-6)
    res = pickle.loads(pickle.dumps(model.fit()))
    assert res.long_run.index.is_unique
    assert str(res) == str(model.fit())
    assert len(res.params) == len(res.conf_int()) == res.n_params
    forecast = res.get_forecast(3)
    assert forecast.summary_frame().shape == (3, 16)
    assert len(forecast.plot().axes) == 4


def test_arguments_are_aligned_by_date(danish):
    want = traces(plain(danish.iloc[4:-2], conditioning=["ibo", "ide"]))
    y, z = danish.iloc[4:, :2], danish.iloc[:-2, 2:]
    close(traces(plain(y, conditioning=z.iloc[::-1])), want)
    close(traces(plain(y, conditioning=z.to_timestamp())), want)
    close(traces(plain(y.to_timestamp(), conditioning=z)), want)
    assert "0 at the start and 2 at the end" in str(
        plain(y, conditioning=z).rank_test()
    )


def test_arrays_follow_the_rows_as_they_were_given(danish):
    dummy = (danish.index == "1983Q1") * 1.0
    want, back = traces(plain(danish, exog=dummy)), danish.iloc[::-1]
    close(traces(plain(back, exog=dummy[::-1])), want)
    close(traces(plain(back, exog=pd.Series(dummy[::-1]))), want)
    close(traces(plain(back.to_numpy(), exog=dummy[::-1], dates=back.index)), want)
    formula = "lrm + lry + ibo + ide ~ 1"
    for exog in dummy[::-1], list(dummy[::-1]), pd.Series(dummy[::-1]):
        close(traces(PartialVECM.from_formula(formula, back, exog=exog)), want)


def test_first_season_refers_to_the_first_row_given(danish):
    ragged = danish.copy()
    ragged.iloc[0, 0] = np.nan
    got = plain(ragged, seasons=4, coint_rank=1).fit().seasonal
    close(
        got,
        plain(danish.iloc[1:], seasons=4, first_season=1, coint_rank=1).fit().seasonal,
    )


def test_the_callers_data_are_neither_changed_nor_kept():
    x, exog = np.asfortranarray(walks(60, 3)), walks(60, 1, 1)
    before = x.copy()
    res = PartialVECM(x, exog=exog, coint_rank=1).fit()
    assert (x == before).all()
    assert x.flags.writeable
    want = PartialVECM(before, exog=exog.copy(), coint_rank=1).fit().resid
    x[:], exog[:], res.alpha[:] = 0, 0, 0
    close(res.resid, want)


MISTAKES = {
    "gap": (
        lambda d: d.assign(lry=d.lry.mask(d.index == "1980Q2")),
        {},
        "'lry' has no value at 1980Q2",
    ),
    "infinity": (
        lambda d: d.assign(lry=d.lry.mask(d.index == "1980Q2", np.inf)),
        {},
        "'lry' is infinite at 1980Q2",
    ),
    "ends": (
        lambda d: d.assign(lry=d.lry.shift()),
        {"missing": "raise"},
        "'lry' has no value at 1974Q1",
    ),
    "empty": (lambda d: d.assign(void=np.nan), {}, "'void' has no values"),
    "no overlap": (
        lambda d: d.assign(lrm=d.lrm[:9], lry=d.lry[20:]),
        {},
        "do not overlap",
    ),
    "no quarter": (lambda d: d.drop(d.index[9]), {}, "from 1976Q1 to 1976Q3"),
    "no month end": (
        lambda d: d.set_axis(pd.date_range("2000", periods=56, freq="ME").delete(3)),
        {},
        "2000-03-31",
    ),
    "no year": (
        lambda d: d.set_axis(np.delete(np.arange(1950, 2006), 9)),
        {},
        "from 1958 to 1960",
    ),
    "date twice": (lambda d: d.iloc[[0, *range(55)]], {}, "1974Q1 more than once"),
    "name twice": (
        lambda d: d.set_axis(list("abca"), axis=1),
        {},
        "'a' is used 2 times",
    ),
    "text": (lambda d: d.assign(country="DK"), {}, "'country' holds 'DK' at 1974Q1"),
    "date column": (lambda d: d.reset_index(), {}, "'date' holds .* set_index"),
    "complex": (lambda d: d.to_numpy() + 1j, {}, "complex"),
    "constant": (lambda d: d.assign(flat=1.0), {}, "'flat' is constant"),
    "sum": (
        lambda d: d.assign(total=d.lrm + d.lry),
        {},
        "'total' is collinear with 'lrm', 'lry'",
    ),
    "sum at a high level": (
        lambda d: (d + 1e6).assign(total=d.lrm + d.lry),
        {},
        "'total' is collinear",
    ),
    "trend": (lambda d: d.assign(year=np.arange(55.0)), {}, "year"),
    "idle dummy": (
        lambda d: d,
        {"exog": pd.Series(np.arange(55) == 0, name="d0")},
        "'d0' is zero",
    ),
    "second constant": (
        lambda d: d,
        {"exog": np.ones(55)},
        "'const' is collinear with 'exog1'",
    ),
    "extreme": (lambda d: d * 1e200, {}, "Rescale"),
    "few rows": (
        lambda d: d.iloc[:9],
        {},
        r"at least \d+ observations, and there are 9",
    ),
    "no rows": (lambda d: d.iloc[:0], {}, "no rows"),
    "transposed": (lambda d: walks(4, 200), {}, "transpose"),
    "ragged": (lambda d: [[1, 2], [3]], {}, "differ in length"),
    "cube": (lambda d: np.ones((5, 5, 5)), {}, "shape"),
    "length": (lambda d: d, {"exog": np.ones(50)}, "exog has 50 rows and endog has 55"),
    "other dates": (
        lambda d: d,
        {"exog": pd.Series(1.0, pd.period_range("2000", periods=9, freq="M"))},
        "cannot be matched",
    ),
    "unknown": (
        lambda d: d,
        {"conditioning": ["rate"]},
        "'rate', which is not among lrm",
    ),
    "all conditioned": (
        lambda d: d,
        {"conditioning": ["lrm", "lry", "ibo", "ide"]},
        "nothing to model",
    ),
    "formula": (lambda d: d, {"exog": "d1 + d2"}, "from_formula"),
    "case": (lambda d: d, {"deterministic": "cico"}, 'deterministic="cico"'),
    "seasons": (lambda d: d, {"seasons": 4.0}, "seasons must be an integer"),
    "absurd seasons": (lambda d: d, {"seasons": 10**9}, "limit is 5000"),
    "freq": (lambda d: d, {"freq": "M"}, "freq='M' does not match"),
}


@pytest.mark.parametrize("model", MODELS)
@pytest.mark.parametrize(
    ("change", "keywords", "message"), MISTAKES.values(), ids=list(MISTAKES)
)
def test_mistakes_are_named(danish, model, change, keywords, message):
    with pytest.raises(ValueError, match=message) as error:
        model(change(danish), **{"deterministic": "ci"} | keywords)
    assert type(error.value) is ValueError


@pytest.mark.parametrize("model", MODELS)
def test_keywords_are_checked(danish, model):
    with pytest.raises(TypeError, match="season"):
        model(danish, season=4)
    with pytest.raises(TypeError):
        model(danish, None)


@pytest.mark.parametrize(
    "keywords",
    [{"coint_rank": 5}, {"coint_rank": "sic"}, {"k_ar_diff": -1}, {"k_ar_diff": 101}],
)
def test_orders_are_checked(danish, keywords):
    with pytest.raises(ValueError, match=next(iter(keywords))):
        plain(danish, **keywords)


def test_the_stated_number_of_rows_is_exact(danish):
    with pytest.raises(ValueError, match="at least 15 observations"):
        plain(danish.iloc[:14])
    assert np.isfinite(plain(danish.iloc[:15], coint_rank=4).fit().llf)


def test_a_rounded_identity_is_pointed_out(danish):
    data = danish.assign(total=danish.lrm + danish.lry).astype("float32")
    assert "almost exactly predictable" in " ".join(
        plain(data).rank_test().summary().notes
    )


def test_formula(danish):
    def double(x):
        return 2 * x

    data = danish.assign(m=np.exp(danish.lrm), **{"bond rate": danish.ibo.astype(str)})
    model = PartialVECM.from_formula(
        'np.log(m) + double(lry) ~ Q("bond rate") + ide', data
    )
    assert model.endog_names + model.conditioning_names == [
        "np.log(m)",
        "double(lry)",
        "bond rate",
        "ide",
    ]
    close(traces(model), traces(plain(danish, conditioning=["ibo", "ide"])))


@pytest.mark.parametrize(
    ("right", "keywords", "case"),
    [
        ("1", {}, "ci"),
        ("ibo - 1", {}, "n"),
        ("0 + ibo", {}, "n"),
        ("ibo - 1", {"deterministic": "lico"}, "coli"),
    ],
)
def test_the_intercept_sets_the_case(danish, right, keywords, case):
    assert (
        PartialVECM.from_formula(
            f"lrm + lry ~ {right}", danish, **keywords
        ).deterministic
        == case
    )


def test_formula_terms_look_back_in_time(danish):
    got = PartialVECM.from_formula("lrm.diff() + lry ~ ibo", danish.iloc[::-1])
    close(
        traces(got),
        traces(
            plain(danish.assign(lrm=danish.lrm.diff()).iloc[:, :3], conditioning="ibo")
        ),
    )


def test_exog_may_be_a_formula(danish):
    data = danish.assign(quarter=[f"q{q}" for q in danish.index.quarter])
    got = PartialVECM.from_formula(
        "lrm + lry ~ ibo", data, exog="~ C(quarter)", deterministic="co"
    )
    close(
        traces(got),
        traces(
            plain(danish.iloc[:, :3], conditioning="ibo", seasons=4, deterministic="co")
        ),
    )


@pytest.mark.parametrize(
    ("formula", "message"),
    [
        ("lrm + lry ~ lry", "'lry' stands on both sides"),
        ("lrm + np.exp(lry) ~ lry", "'lry' stands on both sides"),
        ("lrm - lry ~ ibo", r"I\(a - b\)"),
        ("(lrm - lry) + ide ~ ibo", r"I\(a - b\)"),
        ("lrm ~ ibo - ide", r"I\(a - b\)"),
        ("lrm + lry", "on its left"),
        ("lrm + LRY ~ 1", "'LRY', which is not a column .* lry"),
        ("lrm + ~", "cannot be read"),
        ("lrm + f(x ~ 1", "cannot be read"),
        ("lrm + lry ibo ~ 1", "lry ibo"),
        ("lrm + country ~ 1", "'country' holds 'DK'"),
        ("lrm + hole ~ 1", "'hole' has no value at 1980Q2"),
        ("lrm + np.log(lry - 5.9) ~ 1", "is not defined at 1974Q2"),
    ],
)
def test_formula_mistakes(danish, formula, message):
    data = danish.assign(country="DK", hole=danish.lry.mask(danish.index == "1980Q2"))
    with pytest.raises(ValueError, match=message):
        PartialVECM.from_formula(formula, data)


@pytest.mark.parametrize(
    "index",
    [
        1974 + np.arange(55) / 4,
        pd.MultiIndex.from_product([range(1974, 1988), range(1, 5)])[:55],
        [100 * (1974 + i // 4) + i % 4 + 1 for i in range(55)],
    ],
    ids=["decimal", "year and quarter", "digits"],
)
def test_dates_held_as_numbers_are_sorted_and_checked(danish, index):
    data = danish.set_axis(index)
    close(traces(plain(data[::-1])), traces(plain(danish)))
    assert str(plain(data).fit().get_forecast(1).predicted_mean.index[0]) == "1987Q4"
    with pytest.raises(ValueError, match="1976Q2 to 1976Q4"):
        plain(data.iloc[np.r_[:10, 11:55]])


@pytest.mark.parametrize(
    ("index", "note"),
    [
        (np.arange(55)[::-1], "The index descends"),
        (np.arange(1950, 2005)[::-1], "read as years"),
        (np.r_[:10, 11:56], "row numbers skip"),
        (pd.date_range("2020", periods=85)[np.r_[:20, 50:85]], "dates jump from"),
    ],
)
def test_a_doubtful_order_of_rows_is_noted(danish, index, note):
    assert note in " ".join(plain(danish.set_axis(index)).fit().summary().notes)
    assert note not in " ".join(plain(danish).fit().summary().notes)


def test_arguments_of_different_frequencies_are_refused(danish):
    months = pd.date_range("1974", periods=165, freq="MS")
    with pytest.raises(ValueError, match="frequencies differ"):
        plain(danish, exog=pd.Series(walks(165, 1)[:, 0], months))


def test_common_slips_get_their_way_out(danish):
    with pytest.raises(ValueError, match=r"data\[\['ide'\]\]"):
        plain(danish, exog=["ide"])
    with pytest.raises(ValueError, match=r"write np\.log"):
        PartialVECM.from_formula("log(lrm) + lry ~ 1", danish)


def test_a_thin_sample_is_noted(danish):
    assert "only 48 observations for 29" in " ".join(
        plain(danish, k_ar_diff=6).fit().summary().notes
    )
    grid = cointsel.PICSelector(danish, maxlags=8, deterministic="ci").fit()
    assert "Trust a smaller maxlags" in " ".join(grid.summary().notes)


def test_periods_may_be_older_than_timestamps(danish):
    old = danish.set_axis(pd.period_range("1620", periods=55, freq="Y"))
    assert plain(old).fit().get_forecast(1).predicted_mean.index[0].year == 1675


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda x: PartialVECM({"a": 1, "b": 2}), "In endog, each name"),
        (lambda x: PartialVECM.from_formula("a ~ b", {"a": [1], "b": []}), "In data"),
        (lambda x: PartialVECM(x[:2], dates=[[1, 2], [1]]), "one date for each row"),
        (
            lambda x: PartialVECM(x).fit().get_forecast(2, scenario={"lrm": [[1], []]}),
            "one value for each period",
        ),
    ],
)
def test_ragged_input_is_named(danish, call, cause):
    with pytest.raises(ValueError, match=cause):
        call(danish)
