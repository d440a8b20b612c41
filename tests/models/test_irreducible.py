import itertools

import numpy as np
import pandas as pd
import pytest
from arch.unitroot import PhillipsPerron
from arch.unitroot.cointegration import FullyModifiedOLS, phillips_ouliaris
from helpers import blocks, close, residuals, walks, within_error
from scipy import stats
from scipy.linalg import eigh

from cointsel import IrreducibleVectors, PartialVECM, ReducedRankVECM
from cointsel._core.inference import irreducible
from cointsel._core.inference.vector_tests import CointegratingSpace, on_first_member
from cointsel._core.model.design import Design
from cointsel._core.model.terms import Terms

# Davidson (1998), equation (3.3): the rows of beta for the trends; the rest is -I.
MODELS = {
    1: [[1, 0], [0, 1], [0, -1]],
    2: [[1, 1], [-1, 1], [0, 1]],
    3: [[1, 1], [2, 2], [1.5, -1]],
    4: [[1, 1, 1], [1, 0, -1]],
}


def sample(number, nobs, seed):
    rng, weights = np.random.default_rng(seed), np.array(MODELS[number])
    trends = rng.standard_normal((nobs, len(weights))).cumsum(axis=0)
    rest = trends @ weights + rng.standard_normal((nobs, weights.shape[1]))
    return pd.DataFrame(np.hstack([trends, rest]), columns=list("abcde"))


def true_sets(number):
    rank = len(MODELS[number][0])
    beta = pd.DataFrame(np.vstack([MODELS[number], -np.eye(rank)]), list("abcde"))
    found = []
    for size in range(1, 5):
        for subset in itertools.combinations("abcde", size):
            holds = np.linalg.matrix_rank(beta.drop(list(subset))) < rank
            if holds and not any(set(small) <= set(subset) for small in found):
                found.append(subset)
    return found


def search(data, number, **options):
    return IrreducibleVectors(
        data, coint_rank=len(MODELS[number][0]), k_ar_diff=0, deterministic="co"
    ).fit(**options)


@pytest.mark.parametrize("number", MODELS)
@pytest.mark.parametrize(
    ("test", "nobs", "reps"),
    [("wald", 100, 40), ("lr", 100, 40), ("residual", 1000, 8)],
)
@pytest.mark.slow
def test_the_papers_models_are_recovered(number, test, nobs, reps):
    hits = [
        search(sample(number, nobs, seed), number, test=test).subsets
        == true_sets(number)
        for seed in range(reps)
    ]
    assert np.mean(hits) >= 0.6


def test_the_wald_statistic_is_the_stated_formula(danish):
    dy, levels, lags = blocks(danish, 1)
    r0 = residuals(dy, lags)
    r1 = residuals(np.column_stack([levels, np.ones(53)]), lags)
    roots, v = (
        a[..., ::-1]
        for a in eigh(
            r1.T @ r0 @ np.linalg.solve(r0.T @ r0, r0.T @ r1) / 53, r1.T @ r1 / 53
        )
    )
    hv = (v[:4] * residuals(r0, r1).std(axis=0)[:, None])[1:]
    left, _, right = np.linalg.svd(hv[:, :2])
    a, p = right[-1], left[:, 1:]
    h, noise = p.T @ hv[:, :2] @ a, p.T @ hv[:, 2:]
    want = 53 * h @ np.linalg.solve(a**2 @ (1 / roots[:2] - 1) * noise @ noise.T, h)
    test = (
        PartialVECM(danish, coint_rank=2, deterministic="ci")
        .fit()
        .test_irreducible("lrm")
    )
    assert (test.statistic, test.df) == (pytest.approx(want, rel=1e-6), 2)


def test_limit_distributions_and_coverage():
    x = np.array([sample(1, 1000, seed).to_numpy() for seed in range(1000)])
    reduced = Design(Terms("ci"), 5, 5, 0).reduce(x)
    space = CointegratingSpace(reduced.long_run, 2, reduced.scale, reduced.nobs)
    for members, df in ([[0, 3]], 2), ([[1, 2, 4]], 1):
        for statistic in (
            space.wald(np.array(members)),
            space.likelihood_ratio(np.array(members))[0],
        ):
            assert stats.kstest(statistic[:, 0], stats.chi2(df).cdf).pvalue > 0.001
    assert (
        stats.kstest(
            space.wald_for_vector(np.array([1, 0, 0, -1, 0])), stats.chi2(3).cdf
        ).pvalue
        > 0.001
    )

    vectors, factors = space.wald_vectors(np.array([[1, 2, 4]]))
    vectors, stderr = on_first_member(vectors[:, 0], factors[:, 0], np.ones(1000, int))
    for row, truth in (2, -1), (4, -1), (5, 0):
        assert within_error(
            np.mean(np.abs(vectors[:, row] - truth) < 1.96 * stderr[:, row]), 0.95, 1000
        )


def test_lr_equals_the_general_switching_algorithm(us):
    keywords = {"coint_rank": 3, "deterministic": "coli"}
    found = IrreducibleVectors(us, **keywords).fit("lr", 0.5)
    res = PartialVECM(us, **keywords).fit()
    for row in found.tested.query("size < 3").itertuples():
        test = res.test_restrictions(
            [f"beta[{name}, 1] = 0" for name in us if name not in row.subset]
            + [f"beta[{row.subset[0]}, 2] = 0"]
        )
        assert (row.statistic, row.df) == (
            pytest.approx(test.statistic, abs=1e-4),
            test.df,
        )


@pytest.mark.parametrize("test", ["wald", "lr", "residual"])
def test_units_and_level_change_only_what_they_should(test):
    data, units = sample(1, 1000, 0), np.array([1, 1e4, 1e-4, 10, 1])
    plain, moved = (
        IrreducibleVectors(d, coint_rank=2, k_ar_diff=0, deterministic="ci").fit(
            test, 0.001
        )
        for d in (
            data,
            (data + np.array([0, 1e3, -1e3, 0, 2e3])) * units,
        )  # a shift along a common trend
    )
    close(moved.tested["statistic"], plain.tested["statistic"], 1e-6)
    close(moved.table["phillips_perron"], plain.table["phillips_perron"], 1e-6)
    # The first relation holds a and d, so the others' levels are not its concern.
    close(moved.vectors["ic1"] * [*units, 1], plain.vectors["ic1"], 1e-6)


def test_statistics_agree_with_arch():
    data = sample(1, 500, 0)
    res = search(data, 1, test="residual", signif=0.001)
    pair = [
        phillips_ouliaris(data[y], data[[x]], "c", test_type="Zt").stat
        for y, x in ("ad", "da")
    ]
    assert res.table["statistic"].iloc[0] == pytest.approx(np.mean(pair))
    fit = FullyModifiedOLS(data["b"], data[["c", "e"]]).fit()
    close(
        -res.vectors.loc[["c", "e", "const"], "ic2"], fit.params, 0.02
    )  # the bandwidths differ
    close(res.stderr.loc[["c", "e", "const"], "ic2"], fit.std_errors, 0.1)
    for order, trend in enumerate(["n", "c", "ct"]):
        close(
            irreducible.phillips_perron(data.to_numpy().T, order),
            [PhillipsPerron(data[n], trend=trend).stat for n in data],
        )


@pytest.mark.parametrize(
    ("sets", "theorem_4", "theorem_5"),
    [
        (["qp", "qwr", "pwr"], [1, 0, 0], [0, 0, 0]),
        (["qr", "qpw", "pwr"], [1, 0, 0], [0, 0, 0]),
        (["qp", "qw", "pw"], [0, 0, 0], [0, 0, 0]),
        (["qp", "wr"], [1, 1], [1, 1]),
    ],
)
def test_the_theorems_on_market_models(sets, theorem_4, theorem_5):
    members = np.array([[name in subset for name in "qpwr"] for subset in sets], float)
    assert [a.tolist() for a in irreducible.structural_theorems(members)] == [
        theorem_4,
        theorem_5,
    ]
    assert irreducible.spanned_dimension(members) == 2
    assert not irreducible.lacks_solved_sets(members, 4)
    assert irreducible.lacks_solved_sets(members[:2], 4) == (len(sets) == 3)


def test_what_is_reported():
    data = sample(1, 1000, 0)
    res = search(data, 1, rule_of_thumb=True)
    assert res.equations["ic2"].startswith("b = ")
    assert "cannot be trusted" not in str(res)
    assert len(res.tested) == 5 + 10 + 7
    one = (
        PartialVECM(data, coint_rank=2, k_ar_diff=0, deterministic="co")
        .fit()
        .test_irreducible(list("bce"))
    )
    assert one.irreducible
    assert "no other relation contains a or d" in str(res)
    close(one.table["statistic"][1:], res.drop_statistics["ic2"].dropna())
    close(one.stderr, res.stderr.loc[list("bce"), "ic2"])
    assert [text.get_text() for text in res.plot().axes[0].texts].count("") == 5
    assert "span 1 of the 2 dimensions" in " ".join(
        search(data, 1, max_size=2).summary().notes
    )


def test_a_given_vector():
    res = PartialVECM(
        sample(1, 500, 0), coint_rank=2, k_ar_diff=0, deterministic="ci"
    ).fit()
    assert res.test_vector({"a": 1, "d": -1}).statistic == pytest.approx(
        res.test_vector([-2, 0, 0, 2, 0]).statistic
    )
    assert res.test_vector(res.beta @ [1, 2]).statistic == pytest.approx(0, abs=1e-12)
    assert not res.test_vector({"a": 1, "d": -1.2}).cointegrated
    assert not res.test_irreducible(list("abd")).irreducible


@pytest.mark.parametrize("test", ["wald", "lr", "residual"])
def test_a_stationary_series_is_no_relation(test):
    x = walks(500, 3)
    x[:, 2] = np.random.default_rng(1).standard_normal(500)
    res = IrreducibleVectors(x, coint_rank=1, deterministic="ci").fit(test, 0.001)
    assert res.table["status"].tolist() == ["stationary"]
    assert "y3 is stationary" in str(res)


def test_rank_zero_and_full_rank(danish):
    none = IrreducibleVectors(danish, coint_rank=0).fit()
    assert (none.subsets, none.vectors.shape, len(none.table)) == ([], (4, 0), 0)
    assert "no relations" in str(none)
    assert IrreducibleVectors(danish, coint_rank=4).fit().subsets == [
        (name,) for name in danish
    ]


def test_a_huge_search_is_refused_with_its_count():
    model = IrreducibleVectors(walks(300, 30), coint_rank=1, k_ar_diff=0)
    with pytest.raises(ValueError, match=r"1,073,741,823 subsets.*max_size=6"):
        model.fit()
    assert model.fit(max_size=2).tested["size"].max() == 2


def zeros_outside(subset, series):
    zeros = [f"beta[{name}, 1] = 0" for name in series if name not in subset]
    return [*zeros, f"beta[{subset[0]}, 1] = 1"]


@pytest.mark.parametrize("test", ["wald", "lr"])
@pytest.mark.parametrize(
    "options",
    [
        {"coint_rank": 1, "deterministic": "co"},
        {"coint_rank": 2, "deterministic": "ci"},
        {"coint_rank": 2, "deterministic": "coli", "conditioning": "ide"},
    ],
)
def test_vectors_are_those_of_the_restricted_fit(danish, test, options):
    found = IrreducibleVectors(danish, **options).fit(test, 0.05)
    model = PartialVECM(danish, **options)
    assert found.subsets
    for name, subset in zip(found.vectors, found.subsets, strict=True):
        fit = model.fit(zeros_outside(subset, danish))
        close(found.vectors[name], fit.long_run["ec1"], 1e-4)
        close(found.stderr[name], fit.stderr_coint[:, 0], 1e-3)


def test_davidsons_estimator_is_the_unrestricted_vector_cut_down(us):
    data = us[["lcons", "linv", "lgdp"]]
    options = {"coint_rank": 1, "deterministic": "co"}
    model, beta = (
        IrreducibleVectors(data, **options),
        PartialVECM(data, **options).fit().beta[:, 0],
    )
    ml, cut = model.fit(), model.fit(estimator="davidson")
    assert ml.subsets[1] == cut.subsets[1] == ("linv", "lgdp")
    assert ml.vectors.loc["lgdp", "ic2"] == pytest.approx(-1.321166, abs=1e-5)
    assert cut.vectors.loc["lgdp", "ic2"] == pytest.approx(beta[2] / beta[1])
    with pytest.raises(ValueError, match="estimator"):
        model.fit(estimator="ols")


@pytest.mark.parametrize("reduced", [False, True])
def test_one_set_and_one_vector_agree_with_test_restrictions(danish, reduced):
    options = {"coint_rank": 2, "deterministic": "ci"}
    if reduced:
        fit = ReducedRankVECM(danish, short_run_rank=1, **options).fit()
    else:
        fit = PartialVECM(danish, **options).fit()
    one = fit.test_irreducible(["ide", "ibo"])
    want = fit.test_restrictions(zeros_outside(["ide", "ibo"], danish))
    close(one.vector, want.restricted.long_run["ec1"][one.vector.index], 1e-4)
    close(one.stderr, want.restricted.stderr_coint[[3, 2, 4], 0], 1e-3)
    spread = fit.test_vector({"ibo": 1, "ide": -1})
    known = [*zeros_outside(["ibo", "ide"], danish), "beta[ide, 1] = -1"]
    for test, lr in (one, want), (spread, fit.test_restrictions(known)):
        row = test.table.iloc[0]
        close(
            row[["lr_statistic", "lr_df", "lr_pvalue"]],
            [lr.statistic, lr.df, lr.pvalue],
            1e-5,
        )
        assert test.statistic == row["statistic"]


def test_the_verdict_rests_on_the_likelihood_ratio(us):
    fit = PartialVECM(us, coint_rank=3, deterministic="co").fit()
    test = fit.test_vector({"lcons": 1, "lgdp": -1}, signif=0.001)
    notes = " ".join(test.summary().notes)
    assert test.pvalue < 0.001 < test.table["lr_pvalue"].iloc[0]
    assert not test.cointegrated
    assert "the LR test does not reject" in notes
    assert "disagrees" in notes


def test_a_unit_root_is_flagged_beside_the_label(us):
    found = IrreducibleVectors(us, coint_rank=3, deterministic="co").fit()
    errors = us @ found.vectors
    failed = [PhillipsPerron(errors[name]).pvalue > 0.05 for name in errors]
    assert 0 < sum(failed) < len(failed)
    (table,) = (t for t in found.summary().tables if t.title.startswith("Tests"))
    for labels in (
        found.table["status"],
        [row[-1] for row in table.data[1:]],
        [tick.get_text() for tick in found.plot().axes[0].get_yticklabels()],
    ):
        assert ["unit root" in label for label in labels] == failed


def test_the_unit_root_test_removes_the_restricted_terms():
    step = (np.arange(300) >= 150) * 1.0
    data = sample(1, 300, 0)[["a", "d"]]
    data["d"] += 30 * step
    options = {"coint_rank": 1, "deterministic": "ci", "exog_coint": step}
    found = IrreducibleVectors(data, exog=np.diff(step, prepend=0), **options).fit()
    error = np.column_stack([data, np.ones(300), step]) @ found.vectors["ic1"]
    close(found.table["phillips_perron"], [PhillipsPerron(error).stat])
    assert "unit root" not in found.table["status"]["ic1"]


@pytest.mark.parametrize("deterministic", ["ci", "coli"])
def test_the_unit_root_test_removes_a_break(deterministic):
    data = sample(1, 300, 0)[["a", "d"]]
    options = {"coint_rank": 1, "deterministic": deterministic, "breaks": 150}
    shifted = data.assign(d=data["d"] + 30 * (data.index >= 150))
    plain, moved = (
        IrreducibleVectors(x, **options).fit().table for x in (data, shifted)
    )
    close(moved["phillips_perron"], plain["phillips_perron"], 1e-6)
    assert "unit root" not in moved["status"]["ic1"]


def test_a_large_lr_search_agrees_with_the_restricted_fits():
    x = walks(150, 11)
    options = {"coint_rank": 3, "deterministic": "ci"}
    tested = IrreducibleVectors(x, **options).fit("lr", max_size=3).tested
    fit = PartialVECM(x, **options).fit()
    for row in tested.iloc[::40].itertuples():
        want = fit.test_restrictions(zeros_outside(row.subset, fit.names))
        assert row.statistic == pytest.approx(want.statistic, abs=1e-5)


def test_progress(danish, capsys):
    model = IrreducibleVectors(danish, coint_rank=1)
    model.fit(progress=False)
    assert not capsys.readouterr().err
    model.fit(progress=True)
    assert "subsets" in capsys.readouterr().err


@pytest.mark.parametrize(
    ("vector", "message"),
    [
        (["lrm", "lry", "ibo", "ide"], "use test_irreducible"),
        ("lrm", "takes numbers"),
        ({"lrm": "a"}, "takes numbers"),
        ([[1, 2], [3]], "takes numbers"),
        ({"lrm": [1, 2]}, "a finite coefficient"),
        ({"lrm": 0}, "not all zero"),
    ],
)
def test_a_vector_must_hold_numbers(danish, vector, message):
    with pytest.raises(ValueError, match=message):
        PartialVECM(danish, coint_rank=1).fit().test_vector(vector)
