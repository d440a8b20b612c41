"""A forecast contest on real systems, drawn at random from panels of series.

    python replication/forecasts.py --gretl FOLDER

FOLDER is gretl's, with its FRED database in db and the euro area's data in data/misc.
"""

import sys
import warnings

import joblib
import numpy as np
import pandas as pd
from common import arguments, markdown, write
from forecast_data import euro_area, fred
from statsmodels.tsa.exponential_smoothing.ets import ETSModel
from statsmodels.tsa.vector_ar.vecm import VECM, select_coint_rank, select_order

import cointsel

ORIGINS = 10


def usual(window, steps):
    """Statsmodels' steps: the lag by AIC, and the rank by the trace test."""
    y = window.to_numpy()
    lags = select_order(y, 4, "co").aic
    rank = select_coint_rank(y, 0, lags).rank
    model = VECM(y, k_ar_diff=lags, coint_rank=rank, deterministic="co")
    return model.fit().predict(steps, alpha=0.05)


def _with_intervals(model, steps):
    forecast = model.fit().get_forecast(steps)
    return forecast.predicted_mean, *np.hsplit(forecast.conf_int().to_numpy(), 2)


def averaged(window, steps):
    """The model under test, with no option."""
    return _with_intervals(cointsel.AveragedVECM(window), steps)


def selected(window, steps):
    """The lag by PIC, and the guarded rank."""
    selection = cointsel.PICSelector(window, deterministic="co").fit()
    return _with_intervals(selection.best_model("guarded"), steps)


def differences(window, steps):
    """A VAR(1) in differences."""
    model = cointsel.VECM(window, coint_rank=0, deterministic="co")
    return _with_intervals(model, steps)


def ets(window, steps):
    """Exponential smoothing with a damped trend, for each series alone."""
    frames = []
    for _, series in window.items():
        fit = ETSModel(series, trend="add", damped_trend=True).fit(disp=False)
        ahead = fit.get_prediction(len(series), len(series) + steps - 1)
        frames.append(ahead.summary_frame()[["mean", "pi_lower", "pi_upper"]])
    return np.array(frames).T


RIVALS = usual, averaged, selected, differences, ets


def one_system(data, nobs, ends, steps):
    """Return log ratios of squared errors and coverage, ``(2, rivals, steps)``."""
    warnings.simplefilter("ignore")
    squares, inside = [], []
    for end in ends:
        window, outcome = data.iloc[end - nobs : end], data.to_numpy()[end:][:steps]
        try:
            found = [np.array(rival(window, steps)) for rival in RIVALS]
        except (ValueError, np.linalg.LinAlgError):  # an identity among the series
            continue
        mean, lower, upper = np.swapaxes(found, 0, 1)
        squares.append((mean - outcome) ** 2)
        inside.append((lower < outcome) & (outcome < upper))
    if not squares:
        return None
    squares = np.mean(squares, axis=0)
    # Clipped, so that one explosive forecast cannot decide the contest.
    ratios = np.log(squares / squares[0]).clip(-1.5, 1.5).mean(axis=-1)
    return ratios, np.mean(inside, axis=(0, 3))


def systems(panel, lengths, steps, recent, count, rng):
    """Draw 2 to 6 series, in every other system from 8 neighbouring columns."""
    for number in range(count):
        size, nobs = rng.integers(2, 7), rng.choice(lengths)
        first = rng.integers(panel.shape[1] - 8)
        pool = np.arange(first, first + 8) if number % 2 else panel.shape[1]
        earliest = len(panel) - recent if recent else nobs
        ends = np.unique(np.linspace(earliest, len(panel) - steps, ORIGINS).astype(int))
        yield panel.iloc[:, rng.choice(pool, size, replace=False)], nobs, ends, steps


def main():
    """Run the contest on every panel, and write the table."""
    args = arguments(__doc__, reps=60, gretl="gretl's folder of data")
    if args.gretl is None:
        sys.exit("Pass --gretl with the folder that holds gretl's db and data.")
    gretl, quarters, months = args.gretl, [60, 100, 140], [120, 240, 360]
    contests = {
        "US, quarterly": (
            fred(gretl, "Q", "1976Q1", "2019Q4"),
            quarters,
            [1, 4, 12],
            0,
        ),
        "US, monthly": (fred(gretl, "M", "1976-01", "2019-12"), months, [1, 4, 12], 0),
        "Euro area": (euro_area(gretl), quarters, [1, 4, 12], 0),
        "US, quarterly, from 2020Q2": (
            fred(gretl, "Q", "1976Q1", "2022Q2"),
            quarters,
            [1, 2],
            8,
        ),
        "US, monthly, from 2020-05": (
            fred(gretl, "M", "1976-01", "2022-07"),
            months,
            [1, 6],
            26,
        ),
    }
    rows = []
    for number, (name, (panel, lengths, horizons, recent)) in enumerate(
        contests.items()
    ):
        rng = np.random.default_rng([args.seed, number])
        drawn = systems(panel, lengths, horizons[-1], recent, args.reps, rng)
        tasks = (joblib.delayed(one_system)(*system) for system in drawn)
        found = np.array([one for one in joblib.Parallel(args.jobs)(tasks) if one])
        for h in horizons:
            ratios, coverage = found[..., h - 1].swapaxes(0, 1)
            cells = [
                f"{np.exp(ratio):.2f} ({100 * share:.0f})"
                for ratio, share in zip(ratios.mean(0), coverage.mean(0), strict=True)
            ]
            lost = np.mean(ratios[:, 1] > ratios[:, -1])
            rows.append([name, h, *cells, f"{100 * lost:.0f}"])
    header = ["panel", "horizon", *(rival.__name__ for rival in RIVALS), "lost to ets"]
    write(
        args.out,
        "forecasts",
        "## A forecast contest",
        f"`python replication/forecasts.py --gretl FOLDER`, with seed {args.seed} and "
        f"{args.reps} systems of 2 to 6 series from each panel, at up to {ORIGINS} "
        "origins. The panels are gretl's copies of FRED (Federal Reserve Bank of St. "
        "Louis) and of the Area Wide Model's data (Fagan, Henry and Mestre 2005), as "
        "logarithms or rates, and the first three end before 2020. A cell has the "
        "geometric mean of the squared error over that of statsmodels' usual steps, "
        "each ratio clipped to 0.22 to 4.5, and in brackets the percent of outcomes "
        "within the 95% interval. The last column is the percent of systems in which "
        "`AveragedVECM`, our own method, did worse than exponential smoothing.",
        "\n".join(f"- {rival.__name__}: {rival.__doc__}" for rival in RIVALS),
        markdown(pd.DataFrame(rows, columns=header)),
        "The constants of the point forecasts were set on another panel, FRED-QD, and "
        "kept where they also gained here. The small weight on the recent drift, and "
        "the constants of the intervals, were chosen with these panels in view.",
    )


if __name__ == "__main__":
    main()
