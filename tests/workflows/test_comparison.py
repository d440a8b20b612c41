import csv
import io
import pickle
import re

import pytest
from helpers import FITS, close

import cointsel

DATA = cointsel.datasets.load_danish()
SHAPE = "beta[lrm] + beta[lry] = 0; beta[ibo] + beta[ide] = 0"
MODEL = cointsel.PartialVECM(DATA, coint_rank=1, deterministic="ci", seasons=4)


def cells(table):
    rows = csv.reader(io.StringIO(table.tables[0].as_csv()))
    return {(panel, row): rest for panel, row, *rest in rows}


def test_each_estimate_stands_in_its_own_row_and_column():
    reordered = cointsel.PartialVECM(DATA.iloc[:, :0:-1], coint_rank=1).fit()
    fits = [*FITS.values(), reordered]
    table = cells(cointsel.compare(fits, digits=8))
    for column, fit in enumerate(fits):
        for panel, values, errors in (
            ("Cointegrating vector {}, beta", fit.long_run, fit.stderr_coint),
            ("Loadings {}, alpha", fit.loadings, fit.stderr_alpha),
        ):
            for j in range(4):
                title = panel.format(j + 1)
                shown = {
                    row: float(rest[column].replace("n/a", "nan"))
                    for (name, row), rest in table.items()
                    if name == title
                    and rest[column]
                    and not re.search("mean|lower|upper", row)
                }
                expected = {}
                for i, name in enumerate(values.index if j < fit.coint_rank else []):
                    expected[name] = values.iloc[i, j]
                    if errors[i, j]:
                        expected[f"{name} (s.e.)"] = errors[i, j]
                assert shown == pytest.approx(expected, abs=1e-8, nan_ok=True)
        assert table["Fit", "BIC"][column] == f"{fit.bic:.2f}"


def test_restrictions_are_tested_on_the_sample_of_the_estimates():
    restricted, test = MODEL.fit(SHAPE), MODEL.fit().test_restrictions(SHAPE)
    loaded, applied = pickle.loads(pickle.dumps(restricted)), restricted.apply(DATA[8:])
    summary = cointsel.compare([MODEL.fit(), loaded, applied])
    table, panel = cells(summary), "Test of the restrictions"
    assert table[panel, "Likelihood ratio"] == ["", *[f"{test.statistic:.2f}"] * 2]
    assert table[panel, "Degrees of freedom"] == ["", "2", "2"]
    assert table[panel, "p-value"] == ["", *[f"{test.pvalue:.3f}"] * 2]
    assert table["Model and sample", "Observations"] == ["53", "53", "45"]
    assert table["Fit", "AIC"][2] == "n/a"
    assert "Model 3: The estimates and any test come from 1974Q3" in summary.extra_txt


@pytest.mark.parametrize(
    ("data", "options", "comparable"),
    [
        (DATA.iloc[:, ::-1], {"deterministic": "coli", "breaks": "1983Q1"}, True),
        (DATA[1:], {"k_ar_diff": 0}, True),
        (DATA, {"k_ar_diff": 0}, False),
        (DATA, {"conditioning": "ide"}, False),
        (DATA * [1, 1, 100, 100], {}, False),
    ],
)
def test_a_note_says_when_likelihoods_are_not_comparable(data, options, comparable):
    other = cointsel.PartialVECM(data, coint_rank=2, **options).fit()
    notes = cointsel.compare([MODEL.fit(), other]).extra_txt
    assert ("not comparable" not in notes) == comparable


def test_the_mean_of_a_relation_is_shown_where_it_has_no_constant():
    fit = cointsel.PartialVECM(DATA, coint_rank=1, deterministic="co").fit()
    mean = (DATA[1:-1] @ fit.long_run).mean()
    close(fit.equilibrium_mean, mean)
    table = cells(cointsel.compare([fit, MODEL.fit()]))
    row = table["Cointegrating vector, beta", "mean of relation"]
    assert row == [f"{mean['ec1']:.3f}", ""]
    assert re.search(rf"mean of relation +{mean['ec1']:.4f}", str(fit))


def test_latex_has_rules_minus_signs_and_escaped_names():
    data = DATA.set_axis(["<b>a&b</b>", "=1+1", r"$\x_1^2$", "[r-s]"], axis=1)
    fit = cointsel.PartialVECM(data, coint_rank=1, deterministic="ci", seasons=4).fit()
    table = cointsel.compare({"5% & #1": fit, "@x": FITS["rank 0"]}, digits=2)
    latex = table.as_latex()
    assert all(rule in latex for rule in (r"\toprule", r"\midrule", r"\bottomrule"))
    assert r"\ensuremath{-}1.03\phantom" in latex
    assert "{[}r-s{]}" in latex
    assert not re.search(r"(?<!\\)[$%#_]|[<>^~]|\\x", latex)
    for row in latex.splitlines():
        if row.endswith(r"\\") and "multicolumn" not in row:
            assert len(re.findall(r"(?<!\\)&", row)) == 2
    assert "<b>" not in table.as_html()
    assert not re.search(r"(^|,)[=@]", table.as_csv(), re.M)


@pytest.mark.parametrize(
    ("fits", "digits", "message"),
    [([], None, "empty"), ([MODEL], None, r"fit\(\)"), ([FITS["full"]], -1, "digits")],
)
def test_mistakes_are_named(fits, digits, message):
    with pytest.raises(ValueError, match=message):
        cointsel.compare(fits, digits=digits)


def test_a_folded_table_has_no_empty_rows():
    small = cointsel.PartialVECM(DATA[["lrm", "lry"]], coint_rank=1).fit()
    fits = {"a" * 30: MODEL.fit(), "b" * 30: MODEL.fit(), "c" * 30: small}
    lines = cointsel.compare(fits).as_text().splitlines()
    assert sum(line.startswith("===") for line in lines) > 1
    numbers = [line.split()[1:] for line in lines if line.startswith("  ibo")]
    assert all(numbers)
    assert sum(map(len, numbers)) == 4
