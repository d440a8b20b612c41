import signal
import subprocess
import sys
import tracemalloc

import joblib
import numpy as np
import pandas as pd
import pytest
from distributed import Client, LocalCluster
from helpers import FITS, close, walks, within_error

from cointsel import PartialVECM, WeakExogeneityTest
from cointsel._core.inference import bootstrap
from cointsel._results.base import record_of
from cointsel.simulation import VECMProcess, monte_carlo

PROCESS = VECMProcess([-0.3, 0, 0.2], [1, -1, 0], 0.3 * np.eye(3), np.eye(3) + 0.5)


def draw(fit, scheme, size=5):
    x = record_of(fit).sample.levels
    return bootstrap.resample(
        record_of(fit).design,
        x,
        record_of(fit).system,
        scheme,
        size,
        np.random.default_rng(0),
    )


@pytest.mark.parametrize("name", ["partial", "terms", "restricted"])
def test_samples_are_rebuilt_from_the_start_and_the_residuals(name):
    fit = FITS[name]
    x, terms = record_of(fit).sample.levels, record_of(fit).sample.terms
    centred = record_of(fit).system.residuals(terms, x)
    centred -= centred.mean(axis=0)
    for sample in draw(fit, "wild"):
        close(sample[:2], x[:2])
        signs = record_of(fit).system.residuals(terms, sample) / centred
        close(signs, np.sign(signs[:, :1]) * np.ones(4), 1e-6)
    for sample in draw(fit, "iid"):
        gaps = record_of(fit).system.residuals(terms, sample)[:, None] - centred
        assert np.abs(gaps).max(axis=2).min(axis=1).max() < 1e-10


def test_conditioning_variables_are_rebuilt_with_their_own_loadings():
    x = PROCESS.simulate(5000, rng=0)
    system = record_of(PartialVECM(x, conditioning="y3", coint_rank=1).fit()).system
    np.testing.assert_allclose(system.alpha[:, 0], [-0.3, 0, 0.2], atol=0.04)


@pytest.mark.parametrize(
    "null", ["alpha[ide] = 0", "beta[lrm, 1] = 0; beta[lry, 1] = 0; beta[ibo, 2] = 0"]
)
def test_batched_statistics_equal_separate_fits(danish, null):
    keywords = {"coint_rank": 2, "deterministic": "ci"}
    test = PartialVECM(danish, **keywords).fit().test_restrictions(null)
    fit, samples = test.restricted, draw(test.restricted, "iid", 12)
    experiment = bootstrap.ratio_experiment(
        record_of(fit).system,
        record_of(fit).specification,
        record_of(test.unrestricted).specification,
    )
    separate = [
        PartialVECM(pd.DataFrame(x, columns=danish.columns), **keywords)
        .fit()
        .test_restrictions(null)
        .statistic
        for x in samples
    ]
    close(
        experiment.statistic(record_of(fit).design.reduce(samples, simulated=True)),
        separate,
        1e-5,
    )


@pytest.mark.parametrize("scheme", ["iid", "wild"])
def test_size_of_the_rank_test_without_a_table_or_weak_exogeneity(scheme):
    study = monte_carlo(
        PROCESS,
        "rank",
        100,
        conditioning="y3",
        deterministic="cili",
        bootstrap=scheme,
        bootstrap_reps=39,
        reps=400,
        rng=0,
    )
    assert within_error(study.share(2).loc["bootstrap", "frequency"], 0.05, 400)


def test_pvalue_and_its_error(danish):
    test = PartialVECM(danish, deterministic="ci").rank_test(
        bootstrap="wild", reps=199, rng=0
    )
    p = test.table["bootstrap_pvalue"][:-1]
    close(200 * p, (200 * p).round())
    close(test.bootstrap["stderr"], np.sqrt(p * (1 - p) / 199))
    assert test.selected["bootstrap"] == (p > 0.05).idxmax()
    blind = test.model.rank_test(bootstrap="iid", reps=18)
    assert blind.selected["bootstrap"] is None
    assert "can never reject at 5%" in " ".join(blind.summary().notes)


def test_failed_replications_are_counted_and_left_out():
    fit = FITS["full"]

    def fragile(reduced):
        value = reduced.long_run.eigenvalue_ratio[:, 0]
        if (value > 1.5).any():
            raise np.linalg.LinAlgError
        return value

    def run(statistic):
        experiments = [bootstrap.Experiment(record_of(fit).system, statistic)]
        return (
            record_of(fit).sample.levels,
            experiments,
            bootstrap.BootstrapOptions("iid", 99, 0),
        )

    draws = bootstrap.replicate(
        record_of(fit).design, *run(lambda t: t.long_run.eigenvalue_ratio[:, 0])
    )[0]
    x, experiments, plan = run(fragile)
    test = bootstrap.bootstrap_test(
        record_of(fit).data.reduced, x, experiments, np.ones(1), plan
    )
    kept = draws[draws <= 1.5]
    assert 0 < test.failed == 99 - len(kept)
    assert test.pvalue == (1 + (kept >= 1).sum()) / (1 + len(kept))


def test_an_explosive_process_is_flagged():
    x = VECMProcess([0.05, 0], [1, -1], check=False).simulate(120, rng=0)
    test = PartialVECM(x, k_ar_diff=0).rank_test(bootstrap="iid", reps=39, rng=0)
    assert test.bootstrap["explosive"].tolist() == [False, True]
    assert "explosive root for rank 1" in str(test)


def test_memory_does_not_grow_with_the_replications():
    model = WeakExogeneityTest(
        walks(200, 7), variables=[6], coint_rank=1, deterministic="co"
    )
    tracemalloc.start()
    model.fit(reps=10_000, rng=0, progress=False)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 50e6  # the samples alone would take 112 MB


def numbers(n_jobs):
    fit, options = FITS["full"], {"rng": 1, "n_jobs": n_jobs}
    return [
        fit.model.rank_test(bootstrap="wild", reps=2100, **options)
        .bootstrap["pvalue"]
        .tolist(),
        fit.test_restrictions(
            "alpha[ide] = 0", bootstrap="iid", reps=2100, **options
        ).pvalue,
        fit.irf(2, reps=1100, **options).conf_int()[0].tolist(),
        monte_carlo(PROCESS, "order", 60, maxlags=2, reps=2100, **options)
        .outcomes.to_numpy()
        .tolist(),
        monte_carlo(PROCESS, lambda data: data.iloc[-1, 0], 20, reps=50, **options)
        .outcomes.to_numpy()
        .tolist(),
    ]


def test_every_back_end_gives_identical_numbers():
    want = numbers(1)
    assert numbers(2) == want
    options = {
        "host": "127.0.0.1",
        "dashboard_address": "127.0.0.1:0",
        "processes": True,
    }
    with (
        LocalCluster(n_workers=2, threads_per_worker=1, **options) as cluster,
        Client(cluster) as client,
    ):
        with joblib.parallel_config(backend="dask"):
            assert numbers(-1) == want
        done = client.run(lambda dask_worker: dask_worker.state.executed_count)
    assert sum(done.values()) >= 14


def test_seeds(danish):
    def pvalue(rng):
        return (
            WeakExogeneityTest(danish, coint_rank=1)
            .fit(reps=99, rng=rng)
            .pvalue.tolist()
        )

    sequence, generator = np.random.SeedSequence(3), np.random.default_rng(3)
    assert pvalue(3) == pvalue(sequence) == pvalue(sequence) != pvalue(4)
    assert pvalue(np.random.default_rng(3)) == pvalue(generator) != pvalue(generator)
    with pytest.raises(ValueError, match="rng"):
        pvalue(0.5)


def test_progress(danish, capsys):
    for progress in True, False:
        PartialVECM(danish).rank_test(bootstrap="iid", reps=19, progress=progress)
        assert ("bootstrap" in capsys.readouterr().err) == progress


ENDLESS = """
import contextlib, signal, joblib
from distributed import Client
from cointsel.simulation import VECMProcess, monte_carlo

if __name__ == "__main__":
    signal.signal(signal.SIGINT, signal.default_int_handler)
    with contextlib.ExitStack() as stack:
        if {dask}:
            options = dict(host="127.0.0.1", dashboard_address="127.0.0.1:0")
            stack.enter_context(Client(n_workers=2, **options))
            stack.enter_context(joblib.parallel_config(backend="dask"))
        process = VECMProcess([-0.5, 0], [1, -1])
        monte_carlo(process, "rank", 2000, reps=10**7, n_jobs={n_jobs}, progress=True)
"""


@pytest.mark.skipif(sys.platform == "win32", reason="sends a POSIX signal")
@pytest.mark.parametrize(("n_jobs", "dask"), [(1, False), (2, False), (-1, True)])
def test_ctrl_c_stops_a_run(tmp_path, n_jobs, dask):
    script = tmp_path / "endless.py"
    script.write_text(ENDLESS.format(n_jobs=n_jobs, dask=dask))
    with subprocess.Popen([sys.executable, script], stderr=subprocess.PIPE) as run:
        try:
            seen = b""
            while seen.count(b"Monte Carlo") < 2 and (more := run.stderr.read1()):
                seen += more
            run.send_signal(signal.SIGINT)
            assert (
                b"KeyboardInterrupt" in run.communicate(timeout=60)[1]
            )  # the run takes an hour
        finally:
            run.kill()
