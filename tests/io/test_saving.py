"""Run this file, with tests on PYTHONPATH, to write a new format's fixture."""

import io
import pickle
import pickletools
import zlib
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from helpers import FITS, REFERENCE, close

import cointsel
from cointsel import _parallel
from cointsel._io.saved.registry import BY_TAG, saved_as
from cointsel._io.saved.schema import FORMAT_VERSION, SCHEMA
from cointsel._procedures import critical_values
from cointsel.simulation import VECMProcess, monte_carlo

WITHOUT_A_TABLE_IN_FORMAT_2 = (
    cointsel.OveridentificationResults,
    cointsel.BreakSearchResults,
)


def one_of_each():
    data = cointsel.datasets.load_danish()
    model = cointsel.PartialVECM.from_formula(
        "lrm + np.exp(lry) ~ ibo + ide", data.to_timestamp(), seasons=4
    )
    fit, process = model.fit(), VECMProcess([-0.5, 0], [1, -1], shocks="garch")
    reduced = cointsel.ReducedRankVECM(data, coint_rank=1, deterministic="ci")
    one_equation = cointsel.VECM.from_formula("lrm ~ lry + ibo", data)
    holed = data.copy()
    holed.iloc[[20, -1], 0] = np.nan
    structural = FITS["full"].structural(
        [("lrm", 2), ("lry", 3)], [(0, 1), (0, 2), (1, 2), (0, 3), (1, 3)], reps=19
    )
    return {
        "formula fit": fit,
        "restricted fit": FITS["not identified"],
        "fit with exog": FITS["terms"],
        "reduced fit": reduced.fit(),
        "rank test": model.rank_test(
            0.1, bootstrap="wild", reps=19, rng=0, df_correction=True
        ),
        "short-run test": reduced.short_run_rank_test(),
        "selection": cointsel.PICSelector(data, maxlags=1, short_run=True).fit(),
        "exogeneity": cointsel.WeakExogeneityTest(
            data, variables=["ide"], coint_rank=1
        ).fit(reps=19, rng=0),
        "exclusion": fit.test_exclusion(),
        "irreducible": cointsel.IrreducibleVectors(data, coint_rank=2).fit(),
        "one set": fit.test_irreducible(["lrm", "ibo"]),
        "forecast": fit.get_forecast(2),
        "bootstrap forecast": fit.get_forecast(2, bootstrap="iid", reps=39, rng=0),
        "intervals": fit.intervals(reps=39, rng=0),
        "subset": FITS["full"].subset(hold_beta=True),
        "averaged": cointsel.AveragedVECM(holed, missing="omit").fit(),
        "bounds": one_equation.bounds_test("bic", max_order=2),
        "single equation": one_equation.single_equation(reps=19),
        "responses": fit.irf(2, reps=19, rng=0),
        "shares": fit.fevd(2),
        "reordered": fit.irf(2, order=[3, 1, 0, 2], method="kilian", reps=19),
        "structural": structural,
        "structural responses": structural.irf(2),
        "structural shares": structural.fevd(2),
        "history": structural.historical_decomposition(),
        "over-identification": structural.test_overidentification(),
        "diagnostics": fit.diagnostics(),
        "stability": fit.stability(reps=19, rng=0),
        "break search": model.find_breaks(reps=19, rng=0),
        "evaluation": cointsel.evaluate_forecasts(data, ["var", "pic"], horizon=1),
        "rolling": model.rolling(40, step=5),
        "screen": cointsel.screen(data.assign(flat=1), holdout=5),
        "study": monte_carlo(process, "order", 50, maxlags=1, reps=10, rng=0),
        "report": cointsel.analyze(data, reps=19, rng=0),
    }


def numbers(result, version=FORMAT_VERSION):
    """Return what a user reads from a result, as a flat list."""
    names = "params", "table", "grid", "predicted_mean", "orth_irfs", "decomp", "losses"
    names += (
        "impact",
        "irfs",
        "contributions",
        "statistic",
        "trace",
        "long_run",
        "weights",
    )
    result = getattr(result, "results", result)
    if version < 3 and isinstance(result, cointsel.RestrictionTestResults):
        return np.ravel(result.table.filter(regex="statistic|df|_pvalue")).tolist()
    if version < 3 and isinstance(result, WITHOUT_A_TABLE_IN_FORMAT_2):
        return [result.statistic]
    values = next(v for name in names if (v := getattr(result, name, None)) is not None)
    if isinstance(values, pd.DataFrame):
        values = values.select_dtypes("number")
    return np.ravel(values).tolist()


def plain_data(raw):
    """Return what a file holds, which may call nothing but cointsel.restore."""

    class OnlyRestore(pickle.Unpickler):
        def find_class(self, module, name):
            assert (module, name) == ("cointsel", "restore")
            return lambda plain: plain

    return OnlyRestore(io.BytesIO(raw)).load()


def kinds_in(plain):
    if isinstance(plain, dict):
        own = {plain["kind"]} if isinstance(plain.get("kind"), str) else set()
        return own | kinds_in(list(plain.values()))
    if isinstance(plain, list | tuple):
        return set().union(*map(kinds_in, plain))
    return set()


RESULTS = one_of_each()


@pytest.mark.parametrize("result", RESULTS.values(), ids=list(RESULTS))
def test_round_trip(result, tmp_path):
    result.save(tmp_path / "saved")
    loaded = type(result).load(tmp_path / "saved")
    assert str(loaded) == str(result)
    close(numbers(loaded), numbers(result), 1e-12)
    assert plain_data(pickle.dumps(result))["format_version"] == FORMAT_VERSION


def test_bootstrap_bands_survive_even_without_a_seed():
    irf = FITS["full"].irf(2, reps=19)
    close(pickle.loads(pickle.dumps(irf)).conf_int(), irf.conf_int(), 1e-12)


@pytest.mark.parametrize("version", range(1, FORMAT_VERSION + 1))
def test_files_of_every_format_open_whole(version):
    raw = (REFERENCE / f"saved_v{version}.pickle").read_bytes()
    saved = pickle.loads(raw)
    assert not [
        arg
        for _, arg, _ in pickletools.genops(raw)
        if isinstance(arg, str) and "cointsel._" in arg
    ]
    for name, (result, values) in saved.items():
        assert type(result) is type(RESULTS[name])
        assert result.summary().tables
        close(numbers(result, version), values, 1e-6)
    assert saved["formula fit"][0].model.formula == "lrm + np.exp(lry) ~ ibo + ide"
    assert saved["responses"][0].conf_int()[0].shape == (3, 4, 4)


def test_the_latest_fixture_holds_every_kind():
    raw = (REFERENCE / f"saved_v{FORMAT_VERSION}.pickle").read_bytes()
    assert set(SCHEMA) - kinds_in(plain_data(raw)) == set()


def test_every_kind_of_the_schema_has_a_class():
    assert set(BY_TAG) == set(SCHEMA)


def test_a_class_that_strays_from_the_schema_is_refused(monkeypatch):
    @dataclass
    class Renamed:
        code: str
        numbers: dict

    with pytest.raises(TypeError, match="Caveat is saved as 'caveat' already"):
        saved_as("caveat")(Renamed)
    with pytest.raises(TypeError, match="no kind 'new'"):
        saved_as("new")(Renamed)
    monkeypatch.setitem(SCHEMA, "new", SCHEMA["caveat"])
    with pytest.raises(TypeError, match="differ in numbers, values"):
        saved_as("new")(Renamed)


class Annotated(cointsel.PartialVECM):
    def __init__(self, source):
        super().__init__(cointsel.datasets.load_danish(), coint_rank=1)
        self.source = source


def test_a_subclass_loads_as_itself_or_says_that_it_cannot(monkeypatch):
    fit = Annotated("Danmarks Nationalbank").fit()
    raw = pickle.dumps(fit)
    model = pickle.loads(raw).model
    assert (type(model), model.source) == (Annotated, "Danmarks Nationalbank")
    monkeypatch.delitem(globals(), "Annotated")
    with pytest.warns(UserWarning, match="saved as a Annotated.*loads as a PartialV"):
        assert pickle.loads(raw).llf == fit.llf


def test_a_loaded_result_outlasts_the_tables_and_the_block_size(danish, monkeypatch):
    model = cointsel.PartialVECM(danish, deterministic="ci")
    selection = cointsel.PICSelector(danish, deterministic="ci").fit()
    saved = [model.rank_test(), selection, model.fit(), FITS["full"].irf(2, reps=49)]
    raw, summaries = pickle.dumps(saved), [str(result) for result in saved]
    bands = saved[-1].conf_int()
    monkeypatch.setattr(critical_values, "quantile", lambda *_: 1e3)
    monkeypatch.setattr(critical_values, "upper_tail", lambda _, test, x: 0 * x)
    monkeypatch.setattr(_parallel, "_BLOCK_BYTES", 2**15)
    assert str(model.rank_test()) != summaries[0]
    loaded = pickle.loads(raw)
    assert [str(result) for result in loaded] == summaries
    close(loaded[-1].conf_int(), bands, 1e-12)


def test_the_tables_that_format_1_looks_up_are_unchanged():
    # Format 1 saved no critical values. Before regenerating the tables, give its
    # migration a copy of these.
    folder = Path(cointsel.__file__).parent / "_distributions" / "tables"
    lines = [(folder / f"{n}.csv").read_text().split() for n in ("trace", "max_eig")]
    assert zlib.crc32(repr(lines).encode()) == 1896409950


@pytest.mark.parametrize(
    ("damage", "cause"),
    [
        (lambda state: state.pop("format_version"), "no format version"),
        (lambda state: state.pop("object"), "lacks the field 'object'"),
        (lambda state: state["object"]["record"].pop("rule"), r"fields \(rule\)"),
        (lambda state: state["object"].update(kind="fitt"), "unknown kind 'fitt'"),
        (lambda state: state["object"]["model"].update(k_ar_diff=-1), "k_ar_diff"),
    ],
)
def test_a_damaged_state_says_what_is_wrong(damage, cause):
    _, (state,) = FITS["full"].__reduce__()
    damage(state)
    with pytest.raises(ValueError, match=f"damaged.*{cause}"):
        cointsel.restore(state)


def test_what_cannot_be_loaded_says_why(tmp_path):
    with pytest.raises(ValueError, match="Upgrade cointsel"):
        cointsel.restore({"format_version": 99})
    FITS["full"].save(path := tmp_path / "fit")
    with pytest.raises(ValueError, match="not a RankTestResults"):
        cointsel.RankTestResults.load(path)
    path.write_bytes(path.read_bytes()[:100])
    with pytest.raises(ValueError, match="cut short"):
        cointsel.load(path)


def test_a_failed_save_leaves_the_old_file(tmp_path, monkeypatch):
    (path := tmp_path / "fit").write_text("old")

    def full_disk(_, file, protocol):
        file.write(b"half")
        raise OSError("no space")

    monkeypatch.setattr(pickle, "dump", full_disk)
    with pytest.raises(OSError, match="no space"):
        FITS["full"].save(path)
    assert [p.read_text() for p in tmp_path.iterdir()] == ["old"]


if __name__ == "__main__":
    fixture = {name: (r, numbers(r)) for name, r in RESULTS.items()}
    with (REFERENCE / f"saved_v{FORMAT_VERSION}.pickle").open("xb") as file:
        pickle.dump(fixture, file, protocol=4)
