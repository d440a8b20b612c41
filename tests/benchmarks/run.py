"""Time cointsel beside its peers, on one thread.

Usage: python tests/benchmarks/run.py [job ...]

Each row runs in a fresh process, so that its peak memory is its own. gretl and urca are
timed where they are installed; nan means that one failed.
"""

import json
import os
import resource
import shutil
import subprocess
import sys
import tempfile
import timeit
from pathlib import Path

HERE = Path(__file__).resolve().parent
WINDOW = 250
# The job, then its rows, series, lags and replications. Each usual size comes first,
# followed by ten times its rows, series or replications.
ROWS = [
    ("fit", 200, 7, 3, 0),
    ("fit", 2000, 7, 3, 0),
    ("fit", 2000, 70, 3, 0),
    ("fit", 200_000, 10, 4, 0),
    ("fit", 1_000_000, 10, 4, 0),
    ("grid", 200, 7, 8, 0),
    ("grid", 2000, 7, 8, 0),
    ("grid", 2000, 70, 8, 0),
    ("bootstrap", 100, 4, 1, 999),
    ("bootstrap", 1000, 4, 1, 999),
    ("bootstrap", 1000, 40, 1, 999),
    ("bootstrap", 100, 4, 1, 9999),
    ("bootstrap", 200, 7, 1, 100_000),
    ("study", 157, 3, 6, 10_000),
    ("study", 157, 3, 6, 100_000),
    ("search", 500, 16, 1, 0),
    ("break_limits", 200, 7, 1, 0),
    ("lr_search", 500, 16, 1, 0),
    ("find_breaks", 200, 4, 1, 999),
    ("stability", 200, 4, 1, 999),
    ("structural", 84, 4, 2, 999),
    ("rolling", 2500, 3, 1, 0),
    ("screen", 2500, 500, 1, 0),
    ("screen", 2500, 2000, 1, 0),
    ("read", 200_000, 5, 0, 0),
    ("read", 1_000_000, 5, 0, 0),
    ("analyze", 200, 7, 4, 999),
]


def best(call):
    """Return the least time of a call, from about a second of repeats."""
    first = timeit.timeit(call, number=1)
    return min([first, *timeit.repeat(call, number=1, repeat=min(int(1 / first), 100))])


def peer(command, y, settings):
    """Run another program's script, which prints the seconds that it took."""
    import numpy as np

    if not shutil.which(command[0]):
        return None
    with tempfile.TemporaryDirectory() as folder:
        data = Path(folder, "data.csv")
        np.savetxt(
            data,
            y,
            delimiter=",",
            comments="",
            header=",".join(f"y{i}" for i in range(y.shape[1])),
        )
        environment = (
            os.environ | {"DATA": str(data)} | {k: str(v) for k, v in settings.items()}
        )
        done = subprocess.run(
            command, capture_output=True, text=True, errors="replace", env=environment
        )
    lines = [line for line in done.stdout.splitlines() if line.startswith("seconds ")]
    return float(lines[0].split()[1] if lines else "nan")


def measure(job, rows, series, lags, reps):
    import numpy as np
    import pandas as pd
    from statsmodels.tsa.vector_ar.vecm import VECM, coint_johansen

    import cointsel

    rng, rank = np.random.default_rng(0), 4 if job.endswith("search") else 1
    y = rng.standard_normal((rows, series))
    np.cumsum(y[:, rank:], axis=0, out=y[:, rank:])
    y[:, :rank] += y[:, rank:] @ rng.uniform(0.5, 1.5, (series - rank, rank))
    model = {"k_ar_diff": lags, "coint_rank": rank, "deterministic": "co"}
    quiet = {"reps": reps, "rng": 0, "progress": False}

    def fit():
        vecm = cointsel.PartialVECM(y, **model)
        return vecm.rank_test().selected, vecm.fit().stderr_alpha

    def study():
        process = cointsel.simulation.VECMProcess([-0.01, 0, 0.23], [1, -1.5, 0])
        return cointsel.simulation.monte_carlo(
            process, "order", rows, maxlags=lags, **quiet
        ).table

    def break_limits():
        # A new date for each call, since the limits are cached.
        options = model | {"deterministic": "coli", "breaks": next(break_rows)}
        return cointsel.PartialVECM(y, **options).rank_test().table

    def structural():
        shocks = cointsel.PartialVECM(y, **trending).fit().structural(**quiet)
        return shocks.irf(20).conf_int()

    def rolling():
        paths = cointsel.PartialVECM(y, **model).rolling(WINDOW)
        return paths.trace_pvalue, paths.long_run

    trending = model | {"deterministic": "coli"}
    break_rows = iter(range(40, rows - 20))
    folder = tempfile.TemporaryDirectory()
    file = Path(folder.name, "bars.csv")
    if job == "read":
        times = pd.date_range("2020", periods=rows, freq="min", name="time")
        pd.DataFrame(y.round(4), times).add_prefix("x").to_csv(file)

    jobs = {
        "break_limits": break_limits,
        "fit": fit,
        "grid": lambda: (
            cointsel.PICSelector(y, maxlags=lags, deterministic="co").fit().grid
        ),
        "bootstrap": lambda: (
            cointsel.WeakExogeneityTest(y, variables=[3], **model).fit(**quiet).pvalue
        ),
        "study": study,
        "search": lambda: cointsel.IrreducibleVectors(y, **model).fit().table,
        "lr_search": lambda: (
            cointsel.IrreducibleVectors(y, **model).fit("lr", progress=False).table
        ),
        "find_breaks": lambda: cointsel.PartialVECM(y, **trending).find_breaks(**quiet),
        "stability": lambda: cointsel.PartialVECM(y, **model).fit().stability(**quiet),
        "structural": structural,
        "rolling": rolling,
        "screen": lambda: cointsel.screen(y, progress=False).table,
        "read": lambda: cointsel.read_data(file),
        "analyze": lambda: str(cointsel.analyze(y, maxlags=lags, **quiet)),
    }
    seconds = best(jobs[job])
    megabytes = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / (
        1e6 if sys.platform == "darwin" else 976.5625
    )

    peers = dict.fromkeys(["statsmodels", "gretl", "urca"])
    if job == "fit" and rows <= 200_000:
        peers["statsmodels"] = best(
            lambda: (coint_johansen(y, 0, lags), VECM(y, **model).fit().stderr_alpha)
        )
        peers["urca"] = peer(["Rscript", HERE / "urca.R"], y, {"LAGS": lags})
    if job == "grid" and series < 20:
        orders = [(k, r) for k in range(lags + 1) for r in range(series + 1)]
        peers["statsmodels"] = best(
            lambda: [
                VECM(y[lags - k :], k_ar_diff=k, coint_rank=r, deterministic="co")
                .fit()
                .llf
                for k, r in orders
            ]
        )
    if job == "rolling":
        loop = best(
            lambda: [coint_johansen(y[i : i + WINDOW], 0, 1) for i in range(200)]
        )
        peers["statsmodels"] = loop / 200 * (rows - WINDOW + 1)
    if job == "screen":
        loop = best(lambda: [coint_johansen(y[:, [0, j]], 0, 1) for j in range(1, 201)])
        peers["statsmodels"] = loop / 200 * series * (series - 1) / 2
    if job in ("fit", "bootstrap") and rows <= 200_000 and reps < 10_000:
        peers["gretl"] = peer(
            ["gretlcli", "-b", HERE / "gretl.inp"], y, {"LAGS": lags, "REPS": reps}
        )
    return seconds, megabytes, peers


def main():
    os.environ.update(OMP_NUM_THREADS="1", OPENBLAS_NUM_THREADS="1")
    if sys.argv[1:2] == ["--row"]:
        print(json.dumps(measure(*ROWS[int(sys.argv[2])])))
        return
    print(
        "| job | rows | series | lags | replications | seconds | peak MB | "
        "statsmodels | gretl | urca |"
    )
    print("|:--" + "|--:" * 9 + "|")
    for i, (job, *sizes) in enumerate(ROWS):
        if job in sys.argv[1:] or not sys.argv[1:]:
            done = subprocess.run(
                [sys.executable, __file__, "--row", str(i)],
                capture_output=True,
                check=True,
            )
            seconds, megabytes, peers = json.loads(done.stdout)
            ratios = [
                "" if other is None else f"{other / seconds:.1f}"
                for other in peers.values()
            ]
            cells = [
                job,
                *(f"{n:,}" if n else "" for n in sizes),
                f"{seconds:.2g}",
                f"{megabytes:.0f}",
                *ratios,
            ]
            print("| " + " | ".join(cells) + " |", flush=True)


if __name__ == "__main__":
    main()
