"""Small versions of the studies of bands and structural shocks."""

import bands
import bands_studentised
import numpy as np
import structural
from bands_designs import HORIZON, Design, danish, designs
from helpers import close, within_error

DESIGNS = designs()


def test_the_scripts_own_estimator_agrees_with_the_package():
    design = DESIGNS["rank 2"]
    samples = design.samples(60, 1, seed=0)
    (theta,), (stderr,) = bands_studentised.estimate(samples, design)
    irf = design.fit(samples[0]).irf(HORIZON)
    close(irf.orth_irfs, theta)
    close(irf.stderr(orth=True), stderr)


def test_corrected_bands_cover_where_halls_do_not():
    hits, _ = bands.study(DESIGNS["slow pair"], 60, 80, seed=0, bootstrap_reps=99)
    hall, *_, kilian = hits.mean(axis=(1, 2))
    assert hall < 0.9 < kilian


def test_structural_bands_cover():
    zeros = structural.permanent_and_transitory(2, 1)
    hits = structural.coverage(DESIGNS["slow pair"], zeros, 60, 60, seed=0)
    assert (hits.mean(axis=0) > 0.88).all()


def test_the_bootstrap_holds_its_size_where_chi_squared_does_not():
    zeros = {"impact": [(1, 0)], "long_run": [(0, 1)]}
    design = Design(*np.zeros((2, 2, 0)), 0.7 * np.eye(2), np.eye(2), "co")
    chi2, bootstrap = structural.rejections(
        design, zeros, 200, 60, 0, bootstrap_reps=19
    )
    assert within_error(bootstrap, 0.05, 60)
    assert not within_error(chi2, 0.05, 60)


def test_the_process_of_the_size_study_has_the_zeros():
    design = structural.under_null(danish(), structural.LABOUR_SUPPLY)
    _, long_run = structural.true_effects(design, structural.LABOUR_MARKET)
    assert abs(long_run[2, 2]) < 1e-10 * np.abs(long_run).max()
