"""Labelled input is matched by label, and messages blame the right thing."""

import numpy as np
import pandas as pd
import pytest

from cointsel import PartialVECM
from cointsel._input.frames import build_sample

ROWS = ["lrm", "lry", "ibo", "ide", "const"]


def model(data, rank=1, **options):
    return PartialVECM(data, deterministic="ci", coint_rank=rank, **options)


def test_relations_go_by_their_printed_names(danish):
    named = model(danish, 2).fit(
        "beta[lry, ec2] = 0; alpha['ibo', 'ec1'] = 0; beta[ide, ec2] = 0"
    )
    numbered = model(danish, 2).fit(
        "beta[lry, 2] = 0; alpha[ibo, 1] = 0; beta[ide, 2] = 0"
    )
    np.testing.assert_array_equal(named.beta, numbered.beta)
    with pytest.raises(ValueError, match="count from 1 to 2"):
        model(danish, 2).fit("beta[lry, ec3] = 0")
    with pytest.raises(ValueError, match="by its number or name"):
        model(danish).fit("beta[lry, first] = 0")


def test_labelled_restrictions_may_come_in_any_order(danish):
    want = model(danish).fit("beta[lrm] = 1; beta[lry] = -1").long_run
    basis = pd.DataFrame(np.eye(5)[:, 2:], ROWS)[::-1]
    offset = pd.Series([1, -1, 0, 0, 0], ROWS).iloc[[2, 0, 4, 1, 3]]
    left = pd.DataFrame(np.eye(2), ["p", "q"], ["beta[lry, ec1]", "beta[lrm, 1]"])
    for given in {"beta": (basis, offset)}, (left, pd.Series({"q": 1, "p": -1})):
        pd.testing.assert_frame_equal(
            model(danish).fit(given).long_run, want, atol=1e-6
        )
    with pytest.raises(ValueError, match="R has a column 'x'"):
        model(danish).fit((left.set_axis(["x", "y"], axis=1), 0))


def test_stacked_relations_are_matched_by_label(danish):
    want = model(danish, 2).fit(
        "beta[lrm, 1] = 1; beta[lry, 1] = -1; beta[ibo, 1] = 0;"
        "beta[ibo, 2] = 1; beta[lrm, 2] = 0"
    )
    index = pd.MultiIndex.from_product([["ec1", "ec2"], ROWS])
    basis = pd.DataFrame(np.eye(10)[:, [3, 4, 6, 8, 9]], index)
    offset = pd.DataFrame({"ec1": [1, -1, 0, 0, 0], "ec2": [0, 0, 1, 0, 0]}, ROWS)
    for given in (
        (basis[::-1].swaplevel(), offset.iloc[::-1, ::-1]),
        (basis.to_numpy(), offset.to_numpy()),
    ):
        got = model(danish, 2).fit({"beta": given})
        pd.testing.assert_frame_equal(got.long_run, want.long_run, atol=1e-5)


@pytest.mark.parametrize(
    "ratio", [[1, -1.5], (1, -1.5), pd.Series({"lrm": 1, "lry": -1})]
)
def test_a_hedge_ratio_without_the_constant_is_explained(danish, ratio):
    with pytest.raises(ValueError, match="such as const free"):
        model(danish[["lrm", "lry"]]).fit({"beta": ratio})


def test_dates_and_arguments_follow_shuffled_row_numbers(danish):
    numbered = danish.reset_index(drop=True)
    shuffled, dates = numbered.sample(frac=1, random_state=0), pd.Series(danish.index)
    got = build_sample(shuffled.iloc[:, :3], conditioning=numbered.ide, dates=dates)
    np.testing.assert_array_equal(got.levels, danish)
    fit = PartialVECM.from_formula("lrm + lry ~ ide", shuffled, dates=dates).fit()
    assert fit.llf == PartialVECM.from_formula("lrm + lry ~ ide", danish).fit().llf


def test_labelled_arguments_beside_an_array_match_each_other(danish):
    data = danish.set_axis([f"obs {i}" for i in range(55)])
    got = build_sample(data.lrm.to_numpy(), conditioning=data.lry, exog=data.ibo[::-1])
    np.testing.assert_array_equal(got.terms.exog[:, 0], data.ibo)


def test_a_formula_puts_the_callers_variables_on_the_rows_of_the_data(danish):
    want = PartialVECM.from_formula("lrm + lry ~ ibo", danish, coint_rank=1).fit().llf
    back = danish[::-1]
    for data, rate in (danish, back.ibo), (back, back.ibo), (back, back.ibo.to_numpy()):  # noqa: B007
        got = PartialVECM.from_formula("lrm + lry ~ rate", data, coint_rank=1)
        assert got.fit().llf == pytest.approx(want)


def test_one_future_row_may_be_labelled_by_variable(danish):
    fit = model(danish[:-1], conditioning=["ibo", "ide"]).fit()
    pd.testing.assert_frame_equal(
        fit.get_forecast(1, conditioning=danish.iloc[-1][::-1]).predicted_mean,
        fit.get_forecast(1, conditioning=danish).predicted_mean,
    )


@pytest.mark.parametrize(
    "term", ["np.log(x)", "I(x ** 0.5)", "np.log(x).diff()", "np.log(x - ide)"]
)
def test_an_undefined_term_is_not_called_missing(danish, term):
    def notes(negative):
        data = danish.assign(x=danish.lry.mask(danish.index.isin(negative), -1))
        fit = PartialVECM.from_formula(f"lrm + {term} ~ 1", data[::-1]).fit()
        return " ".join(fit.summary().notes)

    assert "not defined" not in notes([])
    assert "not defined in 2 of the trimmed rows, first at 1987Q2" in notes(
        danish.index[-2:]
    )
    with pytest.raises(ValueError, match="is not defined at 1979Q1"):
        notes(danish.index[20:22])


def test_a_missing_value_under_a_logarithm_is_called_missing(danish):
    data = danish.assign(lry=danish.lry.mask(danish.index == "1979Q1"))
    with pytest.raises(ValueError, match="has no value at 1979Q2"):
        PartialVECM.from_formula("lrm + np.log(lry).shift() ~ 1", data)


@pytest.mark.parametrize(("case", "term"), [("cico", "constant"), ("cololi", "trend")])
def test_a_term_on_both_sides_is_explained(danish, case, term):
    with pytest.raises(ValueError, match=f"unrestricted {term} .* already includes"):
        PartialVECM(danish, deterministic=case)


@pytest.mark.parametrize(
    "name",
    ["k_ar_diff", "coint_rank", "deterministic", "seasons", "missing", "dates", "freq"],
)
def test_messages_do_not_print_a_frame(danish, name):
    with pytest.raises(ValueError, match=name) as error:
        PartialVECM(danish, **{name: danish})
    assert "\n" not in str(error.value)
