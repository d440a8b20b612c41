"""What a newcomer types, and what a notebook and a page then show."""

import inspect
import re
import shutil
import subprocess

import pytest
from helpers import FITS, close

import cointsel

DANISH = cointsel.datasets.load_danish()
MODELS = ["VECM", "ReducedRankVECM", "WeakExogeneityTest", "IrreducibleVectors"]


@pytest.mark.parametrize("name", [*MODELS, "PICSelector", "analyze"])
@pytest.mark.parametrize(
    ("guess", "ours"), [("lags", "k_ar_diff|maxlags"), ("trend", "deterministic")]
)
def test_a_likely_guess_leads_to_our_keyword(name, guess, ours):
    call = getattr(cointsel, name)
    with pytest.raises(TypeError, match=rf"{call.__name__}\(\).*Use ({ours})"):
        call(DANISH, **{guess: 1})
    assert {"seasons", "breaks", "missing"} <= set(inspect.signature(call).parameters)


def test_short_names_and_either_name_of_a_level():
    fit = cointsel.VECM(DANISH, coint_rank="hq", deterministic="ci").fit()
    assert fit.model.coint_rank == "hqic"
    close(fit.conf_int(signif=0.2), fit.conf_int(0.2))
    assert fit.model.rank_test(alpha=0.2).signif == 0.2
    with pytest.raises(ValueError, match="only one"):
        fit.conf_int(0.1, signif=0.2)
    assert "lrm, lry" in repr(fit.model)


def test_a_reduced_rank_model_takes_restrictions_and_tests_its_rank():
    model, held = FITS["reduced"].model, "beta[lrm] + beta[lry] = 0"
    test = model.fit().test_restrictions(held)
    assert model.fit(held).llf == pytest.approx(test.restricted.llf)
    assert "Short-run rank" in str(test)
    plain = cointsel.VECM(DANISH, k_ar_diff=2, deterministic="ci")
    close(model.rank_test().table, plain.rank_test().table)


def test_responses_and_shares_come_as_frames():
    fit = FITS["full"]
    irf, shares, structural = fit.irf(3), fit.fevd(3), fit.structural().irf(3)
    assert irf.to_frame(orth=True).loc[3, ("lry", "ibo")] == irf.orth_irfs[3, 1, 2]
    assert shares.to_frame().loc[3, ("lry", "ibo")] == shares.decomp[1, 2, 2]
    assert (
        structural.to_frame().loc[2, ("ibo", "permanent1")] == structural.irfs[2, 2, 0]
    )


def test_a_logged_series_is_found_by_either_name():
    fit = cointsel.VECM.from_formula("np.log(lrm) + lry ~ 1", DANISH).fit()
    for forecast in fit.get_forecast(2), fit.get_forecast(2).in_original_units():
        close(
            forecast.summary_frame(endog="lrm"),
            forecast.summary_frame(endog="np.log(lrm)"),
        )


def test_tables_take_blocks_and_labels():
    labels = {"lrm": "Money & credit"}
    table = cointsel.compare([FITS["full"]], labels=labels, blocks=["beta"]).as_latex()
    own = FITS["full"].summary().as_latex(["beta", "Short run"], labels)
    for latex in table, own:
        assert r"Money \& credit" in latex
        assert not re.search("lrm|Loadings", latex)
    with pytest.raises(ValueError, match="labels names 'm1'"):
        cointsel.compare([FITS["full"]], labels={"m1": "Money"})


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="needs LaTeX")
def test_latex_fits_an_article_page(tmp_path):
    fit = FITS["full"]
    table = cointsel.compare([fit, FITS["restricted"]]).as_latex()
    results = fit, fit.model.rank_test(bootstrap="wild", reps=19), fit.diagnostics()
    body = "\n\n".join(each.summary().as_latex() for each in results)
    assert "bootstrap=" not in body.replace(r"Use bootstrap=", "")
    (tmp_path / "t.tex").write_text(
        r"\documentclass{article}\usepackage{booktabs}\begin{document}"
        rf"\begin{{table}}\caption{{x}}{table}\end{{table}}{body}\end{{document}}"
    )
    command = ["pdflatex", "-interaction=nonstopmode", "t.tex"]
    log = subprocess.run(
        command, cwd=tmp_path, capture_output=True, text=True, check=True
    )
    excess = re.findall(
        r"(?:Overfull .hbox \(|too large for page by )([\d.]+)pt", log.stdout
    )
    assert max(map(float, excess), default=0) < 20


def test_a_plot_shows_once_in_a_notebook(monkeypatch):
    nbclient, nbformat = (
        pytest.importorskip("nbclient"),
        pytest.importorskip("nbformat"),
    )
    monkeypatch.delenv("MPLBACKEND", raising=False)
    plot = "cointsel.VECM(cointsel.datasets.load_danish()).fit().plot_roots()"
    sources = ["%matplotlib inline\nimport cointsel", plot, f"figure = {plot}"]
    cells = list(map(nbformat.v4.new_code_cell, sources))
    book = nbclient.execute(nbformat.v4.new_notebook(cells=cells))
    images = [
        sum("image/png" in o.get("data", {}) for o in c.outputs) for c in book.cells
    ]
    assert images == [0, 1, 1]
