"""Run a study over many samples."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from cointsel._input.arguments import choice, integer
from cointsel._input.frames import build_sample
from cointsel._input.sample import Sample
from cointsel._parallel import Seed, block_size, map_blocks, split
from cointsel._procedures.monte_carlo import StudyOutcomes
from cointsel.simulation._process import VECMProcess, process_of
from cointsel.simulation._results import MonteCarloResults
from cointsel.simulation._studies import (
    STUDIES,
    Outcomes,
    Study,
    check_options,
    own_study,
)

# Simulated samples have no dates and no missing values.
_DATA_KEYWORDS = [
    name
    for name in build_sample.__kwdefaults__ or ()
    if name not in ("dates", "freq", "missing")
]


def _block(
    size: int,
    rng: np.random.Generator,
    process: VECMProcess,
    nobs: int,
    burn: int,
    columns: list[int],
    study: Study,
) -> Outcomes:
    return study.run(process_of(process).draw(nobs, burn, size, rng)[..., columns], rng)


def _specimen(
    process: VECMProcess, nobs: int, burn: int, data: dict[str, Any]
) -> Sample:
    """Put one sample through the input rules, to stand for all."""
    sample = build_sample(process.simulate(nobs, burn=burn, rng=0), **data)
    if not set(sample.series) <= set(process.names) or len(sample.levels) != nobs:
        raise ValueError(
            "In a study, conditioning holds names of the process's series, and exog "
            "has nobs complete rows."
        )
    if sample.outlier_search:
        raise ValueError(
            'A built-in study fits the same model to all samples, and outliers="auto" '
            "would give each its own. Give the rows, or pass a function as the rule, "
            'such as lambda data: PartialVECM(data, outliers="auto").fit().coint_rank.'
        )
    return sample


def _setting(name: str, value: Any) -> str:
    """Write an option for the study's title, without the contents of a matrix."""
    if np.ndim(np.array(value, object)) < 2:
        return f"{name}={value!r}"
    return f"{name}=..."


def _joined(parts: list[Outcomes], sizes: list[int]) -> Outcomes:
    """Join the blocks; a rule that a block lacks has no outcome there."""
    outcomes: Outcomes = {name: [] for part in parts for name in part}
    for part, size in zip(parts, sizes, strict=True):
        for name, values in outcomes.items():
            values += part.get(name, [None] * size)
    return outcomes


def monte_carlo(
    process: VECMProcess,
    rule: str | Callable[[pd.DataFrame], Any],
    nobs: int,
    *,
    reps: int = 1000,
    burn: int = 0,
    rng: Seed = None,
    n_jobs: int = 1,
    progress: bool | None = None,
    **options: Any,
) -> MonteCarloResults:
    """Count how often rules select each model, or tests reject.

    Parameters
    ----------
    process : VECMProcess
        What the samples are drawn from.
    rule : str or callable
        A built-in study, which runs in batches, with its own ``options``:

        - ``"rank"``: the rules of ``rank_test``. ``signif``, ``drift``,
          ``df_correction``, ``bootstrap``, ``bootstrap_reps=199``.
        - ``"order"``: the rules of ``PICSelector``. ``maxlags``, ``short_run``, and
          ``criteria`` to run only some.
        - ``"weak_exogeneity"``, with ``variables``, and ``"restrictions"``, with
          ``restrictions`` and ``maintained``: whether each test rejects. ``signif``,
          ``bootstrap``, ``bootstrap_reps=199``, ``subset``.
        - ``"irreducible"``: the sets found. ``test``, ``signif``, ``rule_of_thumb``,
          ``max_size``.

        Or a function from a sample, as a DataFrame, to an outcome that can be counted
        or to a dict of outcomes by name.
    nobs : int
        The rows in each sample, those lost to lags included.
    reps : int, default 1000
        The number of samples.
    burn : int, default 0
        How many draws to discard before each sample.
    rng, n_jobs, progress
        As in :meth:`cointsel.PartialVECM.rank_test`.
    **options
        For a built-in study, also ``deterministic``, ``seasons``, ``conditioning`` (as
        names), ``exog``, and ``breaks`` and ``outliers`` (as row numbers from 0, such
        as ``process.breaks``). ``k_ar_diff`` and ``coint_rank`` are by default the
        truth.

    Returns
    -------
    MonteCarloResults
        The frequencies with their standard errors.

    Examples
    --------
    >>> from cointsel.simulation import VECMProcess, monte_carlo
    >>> process = VECMProcess([-0.5, 0], [1, -1])
    >>> study = monte_carlo(process, "rank", 100, deterministic="ci", rng=0)
    >>> bool(study.frequencies.loc["pic", 1] > 0.9)
    True
    """
    if not isinstance(process, VECMProcess):
        raise ValueError(
            "process must be a VECMProcess; VECMProcess.from_results takes a fitted "
            "model."
        )
    nobs = integer("nobs", nobs, 1)
    reps = integer("reps", reps, 1)
    burn = integer("burn", burn)
    settings = ", ".join(_setting(name, value) for name, value in options.items())
    names, columns = process.names, list(range(len(process.names)))
    if callable(rule):
        if options:
            raise TypeError(
                f"A function takes no options, but got {', '.join(options)}. Use "
                "functools.partial."
            )
        study, title = own_study(rule, process), getattr(rule, "__name__", "a function")
    else:
        title = choice("rule", rule, STUDIES)
        data = {k: options.pop(k) for k in _DATA_KEYWORDS if k in options}
        check_options(title, options)
        sample = _specimen(process, nobs, burn, data)
        study = STUDIES[title](sample, process, **options)
        columns = [names.index(n) for n in sample.series]

    blocks = split(reps, block_size((nobs + burn) * study.width, study.most), rng)
    work = partial(
        _block, process=process, nobs=nobs, burn=burn, columns=columns, study=study
    )
    parts = list(
        map_blocks(work, blocks, n_jobs=n_jobs, progress=progress, label="Monte Carlo")
    )
    outcomes = _joined(parts, [size for size, _ in blocks])
    if settings:
        title += f" ({settings})"
    return MonteCarloResults(process, StudyOutcomes(nobs, reps, title, outcomes))
