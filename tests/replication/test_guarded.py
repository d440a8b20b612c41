"""A small version of the study of the guarded rule."""

import guarded
import guarded_designs as designs
import pandas as pd
import pytest


@pytest.fixture(scope="module")
def hard_cases():
    return {
        "walks": guarded.simulate(designs.random_walks(4, 55), 50, rng=0),
        "spread": guarded.simulate(designs.spread(20, 1000), 50, rng=0),
    }


@pytest.mark.parametrize("case", ["walks", "spread"])
def test_guarded_is_mostly_right_where_pic_is_mostly_wrong(hard_cases, case):
    right = guarded.right(hard_cases[case], guarded.LAG_SEARCHED, " searched")
    assert float(right["Guarded"]) > 50 > float(right["PIC"])


def test_coverage_counts_both_ends_of_the_range():
    samples = pd.DataFrame(
        {"lowest": [0, 1, 2, 0], "highest": [1, 1, 4, 0], "truth": 1},
        pd.Index([0, 0, 1, 1], name="process"),
    )
    assert list(guarded.coverage(samples).values()) == [
        "50.0",
        "0",
        "25.0",
        "25.0",
        "0.75",
    ]


def test_report_has_a_row_for_every_family(hard_cases):
    families = {name: family[:1] for name, family in designs.families(0).items()}
    samples = guarded.simulate_families(families, 2, seed=0)
    text = "\n".join(guarded.report(samples, hard_cases, 2, 0))
    assert [text.count(f"| {name} (1) |") for name in families] == [4] * 5
