"""Ready frames, built from the data sets that statsmodels ships."""

from __future__ import annotations

import numpy as np
import pandas as pd
from statsmodels.datasets import danish_data, interest_inflation, macrodata

__all__ = ["load_danish", "load_german", "load_us_macro"]


def _quarterly(frame: pd.DataFrame, start: str) -> pd.DataFrame:
    index = pd.period_range(start, periods=len(frame), freq="Q", name="date")
    return frame.astype(float).set_axis(index)


def load_danish() -> pd.DataFrame:
    """Load Danish money demand, 1974Q1 to 1987Q3 (Johansen and Juselius 1990).

    Returns
    -------
    DataFrame
        Log real money ``lrm``, log real income ``lry``, the bond rate ``ibo`` and the
        deposit rate ``ide``.

    Examples
    --------
    >>> from cointsel.datasets import load_danish
    >>> load_danish().shape
    (55, 4)
    """
    return _quarterly(
        danish_data.load_pandas().data[["lrm", "lry", "ibo", "ide"]], "1974Q1"
    )


def load_us_macro() -> pd.DataFrame:
    """Load five US series, 1959Q1 to 2009Q3 (FRED, Federal Reserve Bank of St. Louis).

    These are the variables of King et al. (1991) and Davidson (1998), on a later
    sample and not per head.

    Returns
    -------
    DataFrame
        Logs of real output ``lgdp``, consumption ``lcons``, investment ``linv`` and
        M1 over consumer prices ``lrm``, and the bill rate ``tbilrate`` in percent.

    Examples
    --------
    >>> from cointsel.datasets import load_us_macro
    >>> list(load_us_macro())
    ['lgdp', 'lcons', 'linv', 'lrm', 'tbilrate']
    """
    raw = macrodata.load_pandas().data
    columns = {
        "lgdp": np.log(raw["realgdp"]),
        "lcons": np.log(raw["realcons"]),
        "linv": np.log(raw["realinv"]),
        "lrm": np.log(raw["m1"] / raw["cpi"]),
        "tbilrate": raw["tbilrate"],
    }
    return _quarterly(pd.DataFrame(columns), "1959Q1")


def load_german() -> pd.DataFrame:
    """Load German inflation and interest, 1972Q2 to 1998Q4 (Lütkepohl 2005).

    Returns
    -------
    DataFrame
        The change in the log GDP deflator ``Dp``, not seasonally adjusted, and the
        long-term interest rate ``R``.

    Examples
    --------
    >>> from cointsel.datasets import load_german
    >>> load_german().index[0]
    Period('1972Q2', 'Q-DEC')
    """
    return _quarterly(interest_inflation.load_pandas().data[["Dp", "R"]], "1972Q2")
