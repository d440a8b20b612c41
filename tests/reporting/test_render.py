import re

import numpy as np
import pytest
from helpers import FITS

import cointsel
from cointsel._reporting.render.numbers import coefficient_format, common_format
from cointsel._reporting.render.summary import Table


@pytest.mark.parametrize(
    ("values", "stderr", "expected"),
    [
        ([1, -1.23456, 0], 0, ["1.0000", "-1.2346", "0.0000"]),
        ([5.17e-4, 0.001], 0, ["0.00052", "0.00100"]),
        ([2e-5, 1], [0.1, 0], ["0.00002", "1.00000"]),
        ([1e-17, 1], [0.1, 0], ["0.0000", "1.0000"]),
        ([1e-17, 1], 0, ["0.0000", "1.0000"]),
        ([2e-12, 1, np.nan], 0, ["2.000e-12", "1.000e+00", "n/a"]),
        ([3e9, 4.5e7], 0, ["3000000000", "45000000"]),
    ],
)
def test_a_column_has_one_format_that_hides_nothing(values, stderr, expected):
    assert list(map(coefficient_format(values, stderr), values)) == expected


def test_a_path_takes_its_format_from_its_largest_value():
    path = [0.00512, 3e-14]
    assert list(map(common_format(path), path)) == ["0.00512", "0.00000"]


@pytest.mark.parametrize(("n", "blocks"), [(3, [3]), (4, [2, 2]), (7, [3, 2, 2])])
def test_wide_tables_fold_evenly(n, blocks):
    lines = Table("", None, [["row", *["x" * 22] * n]]).as_text().splitlines()
    assert [len(line.split()) - 1 for line in lines if "row" in line] == blocks


def test_a_star_marks_a_rejection_and_a_choice_is_in_words(danish):
    test = cointsel.PartialVECM(danish, deterministic="ci", seasons=4).rank_test()
    _, tests, criteria = test.summary().tables
    starred = [["*" in row[4], "*" in row[7]] for row in tests.data[1:]]
    rejected = test.table[["trace_pvalue", "max_eig_pvalue"]][:-1] < 0.05
    assert starred == rejected.to_numpy().tolist()
    assert "*" not in criteria.as_text()
    assert "trace test" in criteria.data[1 + test.selected["trace"]][-1]
    assert "PIC" in criteria.data[1 + test.selected["pic"]][-1]
    assert re.search("Hannan-Quinn and posterior", test.summary().extra_txt)


def test_latex_has_minus_signs_in_numbers_alone():
    latex = FITS["full"].summary().as_latex()
    assert not re.search(r"& -\d", latex)
    assert "Log-likelihood" in latex
