import numpy as np
import pandas as pd
import pytest
from helpers import CASES, close, residuals
from scipy import stats
from statsmodels.tsa.coint_tables import c_sja, c_sjt

from cointsel import critical_value, rank_pvalue
from cointsel._distributions import generate, lookup
from cointsel._distributions.limits import (
    FORMS,
    Cell,
    all_cells,
    limit_statistics,
    paired_statistics,
)


@pytest.mark.parametrize(("order", "case"), [(-1, "n"), (0, "co"), (1, "colo")])
@pytest.mark.parametrize(("test", "published"), [("trace", c_sjt), ("max_eig", c_sja)])
def test_tables_agree_with_mackinnon_haug_michelis(order, case, test, published):
    ours = [critical_value(n, deterministic=case, test=test) for n in range(1, 13)]
    np.testing.assert_allclose(
        ours, [published(n, order)[1] for n in range(1, 13)], rtol=0.006
    )


@pytest.mark.parametrize(
    "cell", [Cell(case, drift, 3, 2 * (not drift)) for case, drift in FORMS]
)
def test_leading_blocks_equal_the_literal_functional(cell):
    e = np.random.default_rng(0).standard_normal((200, 6))
    b = (e.cumsum(axis=0) - e)[:, : 3 + cell.n_conditioning]
    u = np.arange(200.0)[:, None] / 200
    one, trend = u**0, np.hstack([u**0, u])
    f = {
        ("n", False): b,
        ("ci", False): np.hstack([b, one]),
        ("co", False): residuals(b, one),
        ("coli", False): residuals(np.hstack([b, u]), one),
        ("colo", False): residuals(b, trend),
        ("co", True): residuals(np.hstack([b[:, :-1], u]), one),
        ("colo", True): residuals(np.hstack([b[:, :-1], u**2]), trend),
    }[cell[:2]]
    roots = np.linalg.eigvalsh(
        e[:, :3].T @ f @ np.linalg.solve(f.T @ f, f.T @ e[:, :3])
    )
    close(limit_statistics(e.T[None], [cell]).ravel(), [roots.sum(), roots[-1]])


def test_every_cell_is_monotone_and_invertible():
    levels = [0.99999, 0.9, 0.5, 0.037, 0.002, 1e-7]
    for case, drift, n, j, _ in all_cells(12, 8):
        for test in "trace", "max_eig":
            options = {"deterministic": case, "drift": drift, "test": test}
            values = [critical_value(n, j, signif=p, **options) for p in levels]
            np.testing.assert_allclose(
                rank_pvalue(values, n, j, **options), levels, rtol=1e-6
            )
            pvalues = rank_pvalue(np.linspace(0, 2 * values[-1], 300), n, j, **options)
            assert pvalues[0] == 1
            assert (np.diff(pvalues) <= 0).all()


def test_the_simulated_chi_squared_cell_is_right_into_the_far_tail():
    tails, rows = lookup._table("trace")
    simulated = lookup._Tabulated(rows[Cell("co", True, 1, 0)][2:], tails)
    for p, slack in (0.3, 0.01), (0.05, 0.02), (1e-3, 0.15), (1e-5, 0.5):
        assert simulated.pvalue(stats.chi2.isf(p, 1)) == pytest.approx(p, rel=slack)


@pytest.mark.slow
def test_gamma_approximation_holds_for_fifty_series():
    cells = [
        Cell(case, drift, n, j)
        for case, drift in FORMS
        for n, j in [(50, 0), (13, 0), (20, 30), (2, 40)]
        if not (drift and j)
    ]
    fine, coarse = paired_statistics(400, np.random.default_rng(0), cells, 4000)[:, 0]
    for (case, drift, n, j, _), draws, rough in zip(cells, fine, coarse, strict=True):
        unbiased = draws * draws.mean() / rough.mean()
        pvalues = rank_pvalue(unbiased, n, j, deterministic=case, drift=drift)
        assert stats.kstest(pvalues, "uniform").pvalue > 0.001 / len(cells)


def test_generator_resumes_to_the_same_tables(tmp_path, monkeypatch):
    def run(name):
        (tmp_path / name).mkdir(exist_ok=True)
        words = [
            "--draws",
            "6000",
            "--steps",
            "100",
            "--trends",
            "2",
            "--conditioning",
            "1",
            "--jobs",
            "1",
        ]
        generate.main(
            [
                *words,
                "--out",
                str(tmp_path / name),
                "--checkpoint",
                str(tmp_path / f"{name}.npz"),
            ]
        )
        return pd.read_csv(tmp_path / name / "trace.csv", comment="#")

    whole, real, calls = run("whole"), generate._bin_numbers, []

    def interrupted(*args, **kwargs):
        calls.append(1)
        if len(calls) == 3:
            raise KeyboardInterrupt
        return real(*args, **kwargs)

    monkeypatch.setattr(generate, "_bin_numbers", interrupted)
    with pytest.raises(KeyboardInterrupt):
        run("resumed")
    pd.testing.assert_frame_equal(run("resumed"), whole)
    assert len(calls) == 4
    bundled = [
        critical_value(r[3], r[4], deterministic=r[1], drift=bool(r[2]))
        for r in whole.itertuples()
    ]
    np.testing.assert_allclose(whole["0.05"], bundled, rtol=0.1)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"n_trends": 0}, "n_trends"),
        ({"deterministic": "cili"}, "no table"),
        ({"signif": 5}, "signif"),
        ({"test": "max"}, "test must be"),
        ({"n_trends": 13, "test": "max_eig"}, "end at 12"),
        ({"n_trends": 101}, "100 series"),
        ({"n_conditioning": 1, "deterministic": "co", "drift": True}, "full system"),
    ],
)
def test_mistakes(arguments, message):
    with pytest.raises(ValueError, match=message):
        critical_value(**{"n_trends": 2, "deterministic": CASES[1]} | arguments)
