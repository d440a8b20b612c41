"""The search for breaks and the tests of constancy, against refits and formulas."""

import itertools

import numpy as np
import pandas as pd
import pytest
from helpers import FITS, blocks, close, residuals, walks, within_error
from scipy.linalg import eigh

import cointsel
from cointsel import PartialVECM

DANISH = cointsel.datasets.load_danish()
REFORM = pd.Series(DANISH.index == "1980Q1", DANISH.index, float, "reform")
MODELS = {
    "level": {"deterministic": "ci", "coint_rank": 1, "seasons": 4},
    "trend": {"deterministic": "coli", "coint_rank": 2, "k_ar_diff": 2},
    "no lags": {"deterministic": "ci", "coint_rank": 4, "k_ar_diff": 0},
    "rank 0": {"deterministic": "coli", "coint_rank": 0},
    "partial": {"deterministic": "ci", "coint_rank": 1, "conditioning": ["ibo", "ide"]},
    "outlier": {"deterministic": "coli", "coint_rank": 1, "outliers": "1980Q1"},
}


@pytest.mark.parametrize("options", MODELS.values(), ids=list(MODELS))
def test_the_profile_is_that_of_a_fit_at_each_date(options):
    model = PartialVECM(DANISH + 1e4, **options)
    found = model.find_breaks(bootstrap=None)
    refits = [
        PartialVECM(DANISH, breaks=d, **options).fit() for d in found.profile.index
    ]
    close(found.profile, [2 * (fit.llf - model.fit().llf) for fit in refits], 1e-5)
    assert found.dates == [found.profile.idxmax()]
    assert list(found.profile.index[[0, -1]].astype(str)) == ["1976Q2", "1985Q3"]


def test_two_breaks_are_the_best_pair_and_a_known_one_is_kept():
    options = MODELS["trend"] | {"k_ar_diff": 1}
    model = PartialVECM(DANISH, **options)
    found = model.find_breaks(2, trim=0.28, bootstrap=None)
    llf = {
        rows: PartialVECM(DANISH, breaks=DANISH.index[list(rows)], **options).fit().llf
        for rows in itertools.combinations(range(16, 40), 2)
        if rows[1] - rows[0] >= 16
    }
    best = max(llf, key=llf.get)
    assert found.dates == list(DANISH.index[list(best)])
    assert found.statistic == pytest.approx(2 * (llf[best] - model.fit().llf))
    known = PartialVECM(DANISH, breaks=found.dates[0], **options)
    second = known.find_breaks(trim=0.28, bootstrap=None)
    assert second.dates == found.dates[1:]
    assert second.statistic == pytest.approx(2 * (llf[best] - known.fit().llf))


def test_a_dummy_of_the_users_own_is_not_counted_twice():
    options = {"deterministic": "coli", "coint_rank": 1}
    own = PartialVECM(DANISH, exog=REFORM, **options).find_breaks(bootstrap=None)
    ours = PartialVECM(DANISH, **MODELS["outlier"]).find_breaks(bootstrap=None)
    close(own.profile, ours.profile)


def spread(seed, shift=0.0):
    trend, noise = walks(100, 1, seed), np.diff(walks(101, 1, 1000 + seed), axis=0)
    return np.c_[trend + noise + shift * (np.arange(100) >= 60)[:, None], trend]


def test_a_break_that_hides_the_relation_is_found_and_its_advice_runs():
    model = PartialVECM(spread(0, 40), deterministic="ci", coint_rank="guarded")
    found = model.find_breaks(reps=99, rng=0)
    assert (model.fit().coint_rank, found.dates, found.pvalue) == (0, [60], 0.01)
    notes = " ".join(found.summary().notes)
    assert all(words in notes for words in ("made at rank 1", "do not hold", "['60']"))
    treated = PartialVECM(spread(0, 40), deterministic="ci", breaks=["60"])
    assert treated.fit().coint_rank == 1
    assert found.plot().axes[0].lines[1].get_xdata().tolist() == [60]


def test_the_bootstraps_have_uniform_pvalues_under_the_null():
    pvalues = []
    for seed in range(60):
        model = PartialVECM(spread(seed), deterministic="ci", coint_rank=1)
        table = model.fit().stability(reps=19, rng=seed).table
        pvalues.append([*table["pvalue"], model.find_breaks(reps=19, rng=seed).pvalue])
    for share in np.mean(np.array(pvalues) <= 0.5, axis=0):
        assert within_error(share, 0.5, 60)


def johansen(r0, r1):
    s00, s01, s11 = (a.T @ b / len(r0) for a, b in ((r0, r0), (r0, r1), (r1, r1)))
    values, vectors = eigh(s01.T @ np.linalg.solve(s00, s01), s11)
    return values[::-1], vectors[:, ::-1], s01


@pytest.mark.parametrize(("rank", "n_modelled"), [(1, 4), (2, 4), (1, 2)])
def test_paths_and_statistics_follow_the_formulas(rank, n_modelled):
    conditioning = list(DANISH.columns[n_modelled:]) or None
    model = PartialVECM(
        DANISH, conditioning=conditioning, deterministic="ci", coint_rank=rank
    )
    got = model.fit().stability(trim=0.4, bootstrap=None)
    change, level, lags = blocks(DANISH, 1)
    given, nobs = np.c_[change[:, n_modelled:], lags], len(change)
    r0 = residuals(change[:, :n_modelled], given)
    r1 = residuals(np.c_[level, np.ones(nobs)], given)

    sizes = np.arange(22, nobs + 1)
    recursive = [johansen(r0[:t], r1[:t]) for t in sizes]
    values = np.array([fit[0][:n_modelled] for fit in recursive])
    betas = [
        fit[1][:, :rank] @ np.linalg.inv(fit[1][:rank, :rank]) for fit in recursive
    ]
    close(got.eigenvalues, values, 1e-6)
    close(got.long_run, [beta.T.ravel() for beta in betas], 1e-5)
    assert got.long_run.index.equals(DANISH.index[23:])

    whole, vectors, s01 = recursive[-1]
    alpha = s01 @ vectors[:, :rank]
    u = r0 - r1 @ vectors[:, :rank] @ alpha.T
    weight = np.linalg.solve(u.T @ u / nobs, alpha)
    sums = [(r1[:t] @ vectors[:, rank:]).T @ u[:t] @ weight for t in range(1, nobs + 1)]
    q = [np.trace(s @ np.linalg.solve(alpha.T @ weight, s.T)) / nobs for s in sums]
    lam, v = whole[:rank], r1 @ vectors[:, :rank]
    w = r0 @ np.linalg.solve(r0.T @ r0 / nobs, alpha) / np.sqrt(lam)
    g = ((2 * lam**0.5 * w * v - lam * (w**2 + v**2)) / (lam * (1 - lam))).sum(axis=1)
    bartlett = np.maximum(1 - abs(np.subtract.outer(range(nobs), range(nobs))) / 4, 0)
    xi = np.log(values / (1 - values))[:, :rank].sum(axis=1)
    fluctuation = (sizes * abs(xi - xi[-1])).max() / np.sqrt(g @ bartlett @ g)
    close(got.table["statistic"], [max(q), np.mean(q), fluctuation], 1e-6)


WITH_RELATIONS = {name: fit for name, fit in FITS.items() if fit.coint_rank}
WITH_RELATIONS["breaks"] = PartialVECM(
    DANISH, breaks="1983Q1", **MODELS["outlier"]
).fit()


@pytest.mark.parametrize("fit", WITH_RELATIONS.values(), ids=list(WITH_RELATIONS))
def test_every_kind_of_fit_has_paths_and_a_test(fit):
    got = fit.stability(reps=9, rng=0)
    assert np.isfinite(got.long_run).all(axis=None)
    assert got.table["pvalue"]["eigenvalues"] >= 0.1
    assert "no proof of stability" in " ".join(got.summary().notes)
    if "without this fit's restrictions" not in " ".join(got.summary().notes):
        close(got.long_run.iloc[-1], fit.long_run.T.to_numpy().ravel(), 1e-6)


def test_the_plot_has_a_panel_for_each_eigenvalue_and_free_coefficient():
    figure = FITS["partial"].stability(bootstrap=None).plot()
    titles = [ax.get_title("left") for ax in figure.axes]
    assert titles == ["eigenvalue 1", "ec1: lry", "ec1: ibo", "ec1: ide", "ec1: trend"]


def search(data=DANISH, n_breaks=1, trim=0.15, **options):
    return PartialVECM(data, **{"deterministic": "ci"} | options).find_breaks(
        n_breaks, trim
    )


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda: search(deterministic="co"), '"coli" for shifts'),
        (lambda: search(coint_rank=0), "no relation whose level"),
        (lambda: search(n_breaks=3), "n_breaks"),
        (lambda: search(n_breaks=2, trim=0.4), "Lower trim"),
        (lambda: search(trim=15), "trim must"),
        (lambda: search(DANISH[:18]), "Too few observations"),
        (lambda: search(walks(2000, 2), n_breaks=2), "Search for one break"),
        (lambda: FITS["rank 0"].stability(), "no relations"),
        (lambda: FITS["full"].stability(trim=0.999), "Too few observations"),
    ],
)
def test_refusals_name_their_cause(call, cause):
    with pytest.raises(ValueError, match=cause):
        call()


def test_a_search_that_an_outlier_blinds_is_called_inconclusive():
    def verdict(**options):
        model = PartialVECM(DANISH, **MODELS["level"], **options)
        return model.find_breaks(reps=199, rng=0).summary().notes[0]

    assert "inconclusive" in verdict()
    assert "outliers=['1984Q4']" in verdict()
    assert "do not show a break" in verdict(outliers="1984Q4")
