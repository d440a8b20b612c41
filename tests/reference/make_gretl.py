"""Recompute the numbers in gretl.json with gretl and with R's urca.

    python tests/reference/make_gretl.py            compare them with the file
    python tests/reference/make_gretl.py --write    rewrite the file

The models are those that gretl.json describes. It needs gretlcli, and Rscript with
urca. cointsel supplies the data and nothing else.
"""

import argparse
import json
import re
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np
from scipy.linalg import null_space
from scipy.stats import chi2

from cointsel import datasets

FILE = Path(__file__).with_name("gretl.json")
STEPS = 8
TOLERANCE = 1e-8
GRETL_CASES = {"n": "--nc", "ci": "--rc", "co": "", "coli": "--crt", "colo": "--ct"}
URCA_CASES = {"ci": "const", "co": "none", "coli": "trend"}
RESTRICTED_TERMS = {"ci": ["const"], "coli": ["trend"]}
# gretl's optimisers can stop at different points; the highest likelihood is kept.
OPTIMISERS = ("", "--no-scaling", "--lbfgs")

# Both programs print a matrix on one line: a mark, its name, its shape, its columns.
GRETL_EMIT = r"""
set verbose off
function void emit(string name, matrix m)
    printf "\nMATRIX %s %d %d", name, rows(m), cols(m)
    loop i = 1..nelem(m)
        printf " %.17g", vec(m)[i]
    endloop
    printf "\n"
end function
"""
R_EMIT = r"""
library(urca)
emit <- function(name, m) {
    m <- as.matrix(m)
    cat("\nMATRIX", name, dim(m), sprintf("%.17g", m), "\n")
}
"""


def load(case):
    """Return the data of a case, with its impulse dummies."""
    if case["data"] == "denmark":
        data = datasets.load_danish().rename(columns=str.upper)
    else:
        data = datasets.load_us_macro()
    for dummy in case["exog"]:
        data[dummy] = 1.0 * (data.index == dummy[1:])
    return data


def run(command, script, case):
    """Run a script beside data.csv, and return the matrices that it emits."""
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        load(case).to_csv(folder / "data.csv")
        (folder / "script").write_text(script.replace("FOLDER", folder.as_posix()))
        done = subprocess.run(
            [*command, folder / "script"], capture_output=True, text=True, check=False
        )
    if done.returncode:
        sys.exit(f"{command[0]} failed on {case['id']}:\n{done.stdout}{done.stderr}")
    matrices = {}
    for line in re.findall(r"^MATRIX (.*)", done.stdout, re.MULTILINE):
        name, rows, columns, *values = line.replace(" NA", " nan").split()
        matrices[name] = np.array(values, float).reshape(int(columns), int(rows)).T
    return matrices


def gretl(case, command, after):
    """Run ``johansen`` or ``vecm`` on a case, and then further lines."""
    lags, conditioning = case["k_ar_diff"], case["conditioning"]
    lines = [GRETL_EMIT, 'open "FOLDER/data.csv" --quiet']
    # gretl has no partial systems, so their extra regressors are made by hand.
    changes, levels = [], []
    for name in conditioning:
        lines.append(f"series {name}_level = {name}(-1)")
        levels.append(f"{name}_level")
        for lag in range(lags + 1):
            lines.append(f"series {name}_d{lag} = {name}(-{lag}) - {name}(-{lag + 1})")
            changes.append(f"{name}_d{lag}")

    words = [command, str(lags + 1)]
    if command == "vecm":
        words.append(str(case["coint_rank"]))
    words += case["endog"]
    if changes or case["exog"]:
        words += [";", *changes, *case["exog"]]
    if levels:
        words += [";", *levels]
    words.append(GRETL_CASES[case["deterministic"]])
    if case["seasons"]:
        words.append("--seasonals")
    words.append("--asy --silent" if command == "johansen" else "--silent")
    return run(
        ["gretlcli", "-b"], "\n".join([*lines, " ".join(words), *after, ""]), case
    )


def emit(**expressions):
    return [f'emit("{name}", {value})' for name, value in expressions.items()]


def beta_rows(case, in_gretl=False):
    """Name the rows of beta; gretl puts the restricted term before the conditioning."""
    terms = RESTRICTED_TERMS.get(case["deterministic"], [])
    if in_gretl:
        return case["endog"] + terms + case["conditioning"]
    return case["endog"] + case["conditioning"] + terms


def reordered(case, beta):
    return beta[[beta_rows(case, in_gretl=True).index(row) for row in beta_rows(case)]]


def long_run(case, out):
    alpha, beta = out["alpha"], reordered(case, out["beta"])
    n_series = len(case["endog"] + case["conditioning"])
    return {
        "Pi": alpha @ beta[:n_series].T,
        "alpha": alpha,
        "beta_rows": beta_rows(case),
        "beta": beta,
    }


def rank_test(case):
    out = gretl(case, "johansen", emit(test="$test", pvalue="$pvalue"))
    nobs = len(load(case)) - case["k_ar_diff"] - 1
    trace, max_eig = out["test"].T
    expected = {
        "nobs": nobs,
        "eigenvalues": -np.expm1(-max_eig / nobs),
        "trace": trace,
        "max_eig": max_eig,
    }
    # In a partial system with "co" or "colo" gretl uses another distribution's table.
    if not case["conditioning"] or case["deterministic"] in ("n", "ci", "coli"):
        expected["trace_pvalues"] = out["pvalue"][:, 0]
    if not case["conditioning"]:
        expected["max_eig_pvalues"] = out["pvalue"][:, 1]
    return expected


def regressors(case):
    """Name the rows of gretl's coefficient matrix."""
    lags, deterministic = case["k_ar_diff"], case["deterministic"]
    names = ["const"] if "co" in deterministic else []
    names += [(name, lag) for name in case["endog"] for lag in range(1, lags + 1)]
    names += [(name, lag) for name in case["conditioning"] for lag in range(lags + 1)]
    names += case["exog"] + [f"season {i}" for i in range(1, case["seasons"])]
    if deterministic == "colo":
        names.append("trend")
    return names + list(range(case["coint_rank"]))


def dynamics(case):
    """Return a full system's forecasts, responses and variance decomposition."""
    n = len(case["endog"])
    lines = [f"set horizon {STEPS + 1}"]
    for i in range(n):
        lines += emit(**{f"fevd{i}": f"fevd({i + 1}, 0)"})
        lines += emit(**{f"irf{i}{j}": f"irf({i + 1}, {j + 1})" for j in range(n)})
    lines.append(f"dataset addobs {STEPS}")
    # gretl would continue an impulse dummy with ones.
    lines += [f"{name} = {name} * (t <= $nobs - {STEPS})" for name in case["exog"]]
    lines += ["fcast --out-of-sample --quiet", *emit(mean="$fcast", se="$fcse")]
    out = gretl(case, "vecm", lines)
    irf = np.array([[out[f"irf{i}{j}"][:, 0] for j in range(n)] for i in range(n)])
    return {
        "forecast": out["mean"],
        "forecast_se": out["se"],
        "irf": irf.transpose(2, 0, 1),
        "fevd": np.stack([out[f"fevd{i}"][:STEPS] for i in range(n)], axis=1),
    }


def fit(case):
    lines = emit(llf="$lnl", nobs="$T", df="$df", alpha="$jalpha", beta="$jbeta")
    lines += emit(sigma="$sigma", coefficients="$coeff", stderr="$stderr")
    full_rank = case["coint_rank"] == len(case["endog"])
    if not full_rank:
        lines += emit(beta_se="$system.vecm_info.Bse")
    out, names = gretl(case, "vecm", lines), regressors(case)

    def columns(matrix, wanted):
        return out[matrix][[names.index(name) for name in wanted]].T

    series = case["endog"] + case["conditioning"]
    lagged = [(name, lag + 1) for lag in range(case["k_ar_diff"]) for name in series]
    expected = {
        "llf": out["llf"].item(),
        "nobs": int(out["nobs"].item()),
        "df_resid": int(out["df"].item()),
        **long_run(case, out),
        "alpha_se": columns("stderr", range(case["coint_rank"])),
        "sigma_u": out["sigma"],
        "gamma": columns("coefficients", lagged),
        "gamma_se": columns("stderr", lagged),
    }
    optional = {
        "const": ["const"],
        "exog_coefs": case["exog"],
        "omega": [(name, 0) for name in case["conditioning"]],
        "trend": ["trend"],
    }
    for key, wanted in optional.items():
        if wanted and wanted[0] in names:
            expected[key] = columns("coefficients", wanted)
    if not full_rank:
        expected["beta_se"] = reordered(case, out["beta_se"])
    if not case["conditioning"]:
        expected |= dynamics(case)
    return expected


def restricted_fit(case, restrictions, options):
    """Impose restrictions that are written as in cointsel, ``beta[name, relation]``."""

    def element(match):
        matrix, name, relation = match.groups()
        row = beta_rows(case, in_gretl=True).index(name) + 1
        return f"{matrix[0]}[{relation},{row}]"

    lines = [*emit(unrestricted="$lnl"), "restrict --full --silent"]
    lines += [re.sub(r"(\w+)\[(\w+), (\d+)\]", element, r) for r in restrictions]
    lines += [f"end restrict {options}"]
    lines += emit(llf="$rlnl", lr="$test", pvalue="$pvalue")
    lines += emit(alpha="$jalpha", beta="$jbeta")
    return gretl(case, "vecm", lines)


def likelihood_ratio(out):
    lr, pvalue = out["lr"].item(), out["pvalue"].item()
    return {
        "llf": out["llf"].item(),
        "llf_unrestricted": out["unrestricted"].item(),
        "lr": lr,
        # gretl does not return its degrees of freedom, but its p-value shows them.
        "df": int(np.abs(chi2.sf(lr, np.arange(1, 50)) - pvalue).argmin()) + 1,
        "pvalue": pvalue,
    }


def weak_exogeneity(case):
    rows = [case["endog"].index(name) + 1 for name in case["variables"]]
    return likelihood_ratio(restricted_fit(case, [f"a[{i}] = 0" for i in rows], ""))


def restriction(case):
    fits = [restricted_fit(case, case["restrictions"], o) for o in OPTIMISERS]
    best = max(fits, key=lambda out: out["llf"].item())
    # Every case is chosen to be identified.
    expected = {"identified": True, **likelihood_ratio(best)}
    if not case.get("llf_is_lower_bound"):
        expected |= long_run(case, best)
    return expected


def r_matrix(matrix):
    values = ", ".join(f"{value:.17g}" for value in matrix.ravel("F"))
    return f"matrix(c({values}), nrow = {len(matrix)})"


def r_columns(names):
    quoted = ", ".join(f'"{name}"' for name in names)
    return f"as.matrix(data[, c({quoted}), drop = FALSE])" if names else "NULL"


def free_space(case, matrix, rows):
    """Return, for R, a basis of the vectors that satisfy the zero restrictions."""
    if case["kind"] == "weak_exogeneity":
        zeros = [[name] for name in case["variables"]]
    else:
        # These restrictions set a sum of elements to zero; the others only normalise.
        sums = [r for r in case["restrictions"] if r.endswith("= 0")]
        zeros = [re.findall(rf"{matrix}\[(\w+),", r) for r in sums]
    equations = np.array([np.isin(rows, names) for names in zeros], float)
    return r_matrix(null_space(equations))


def urca(case):
    """Run the function of urca that the case names."""
    function = case["urca"]["function"]
    arguments = (
        f'{r_columns(case["endog"])}, ecdet = "{URCA_CASES[case["deterministic"]]}", '
        f'K = {case["k_ar_diff"] + 1}, spec = "transitory", '
        f"season = {case['seasons'] or 'NULL'}, dumvar = {r_columns(case['exog'])}"
    )
    lines = [
        R_EMIT,
        'data <- read.csv("FOLDER/data.csv")',
        f'z <- ca.jo({arguments}, type = "trace")',
    ]
    if function == "ca.jo":
        lines += [
            f'emit("eigenvalues", z@lambda[1:{len(case["endog"])}])',
            'emit("trace", rev(z@teststat))',
            f'emit("max_eig", rev(ca.jo({arguments}, type = "eigen")@teststat))',
        ]
        out = run(["Rscript"], "\n".join(lines), case)
        return {"function": function} | {name: m[:, 0] for name, m in out.items()}

    spaces = []
    if function in ("blrtest", "ablrtest"):
        spaces.append(f"H = {free_space(case, 'beta', beta_rows(case))}")
    if function in ("alrtest", "ablrtest"):
        spaces.append(f"A = {free_space(case, 'alpha', case['endog'])}")
    lines += [
        f"test <- {function}(z, {', '.join(spaces)}, r = {case['coint_rank']})",
        'emit("test", c(test@teststat, test@pval))',
    ]
    lr, pvalue, df = run(["Rscript"], "\n".join(lines), case)["test"][:, 0]
    return {"function": function, "lr": lr, "df": int(df), "pvalue": pvalue}


KINDS = {f.__name__: f for f in (rank_test, fit, weak_exogeneity, restriction)}


def recompute(case):
    new = case | {"expected": KINDS[case["kind"]](case)}
    if "urca" in case:
        new["urca"] = urca(case)
    return json.loads(json.dumps(new, default=np.ndarray.tolist))


def difference(old, new):
    """Return the largest difference, relative to the largest element of each entry."""
    if old == new:
        return 0.0
    if isinstance(old, dict) and isinstance(new, dict) and old.keys() == new.keys():
        return max(difference(old[key], new[key]) for key in old)
    old, new = np.array(old), np.array(new)
    if old.shape != new.shape or {old.dtype.kind, new.dtype.kind} - {"f", "i"}:
        return np.inf
    if not np.isfinite(new).all():
        return np.inf
    return np.abs(new - old).max() / np.abs(old).max()


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--write", action="store_true", help="rewrite gretl.json")
    write = parser.parse_args().write
    old = json.loads(FILE.read_text())
    new = [recompute(case) for case in old]
    gaps = [difference(*pair) for pair in zip(old, new, strict=True)]
    for case, gap in zip(old, gaps, strict=True):
        print(f"{case['id']:32}{gap:.0e}")
    if write:
        lines = (json.dumps(case, separators=(",", ":")) for case in new)
        FILE.write_text("[\n" + ",\n".join(lines) + "\n]\n")
    elif max(gaps) > TOLERANCE:
        sys.exit(f"Some numbers differ from {FILE.name} by more than {TOLERANCE}.")


if __name__ == "__main__":
    main()
