"""Panels of real series for the forecast contest, from the files that gretl ships."""

import re

import numpy as np
import pandas as pd

import cointsel

_ENTRY = re.compile(r"(\S+) +(.*)\n([AQMDB5-7]) +(\S+) - (\S+) +n = (\d+)")


def modelled(series, is_rate):
    """Take 100 times the logarithm of a positive quantity, and leave a rate alone."""
    return series if is_rate or series.min() <= 0 else 100 * np.log(series)


def usable(panel):
    """Keep the complete series that change in nearly every period."""
    panel = panel.dropna(axis=1)
    return panel.loc[:, panel.diff().ne(0).mean() > 0.7]


def fred(gretl, frequency, first, last):
    """Read the seasonally adjusted series and the rates of gretl's FRED database."""
    values = np.fromfile(gretl / "db/fedstl.bin", "<f4").astype(float)
    index, columns, end = (gretl / "db/fedstl.idx").read_text("latin-1"), {}, 0
    for name, title, own, start, _, count in _ENTRY.findall(index):
        end += int(count)
        is_rate = "%" in title
        if own != frequency or ("NSA" in title and not is_rate):
            continue
        start = start.replace(".", "Q" if own == "Q" else "-")
        dates = pd.period_range(start, periods=int(count), freq=own)
        series = pd.Series(values[end - int(count) : end], dates).replace(-999, np.nan)
        series = series.reindex(pd.period_range(first, last, freq=own))
        columns[name] = modelled(series, is_rate)
    return usable(pd.DataFrame(columns))


def euro_area(gretl):
    """Read the Area Wide Model's database (Fagan, Henry and Mestre 2005)."""
    data = cointsel.read_data(gretl / "data/misc/AWM18.gdt")
    rates = ("STN", "LTN", "URX")
    return usable(data.apply(lambda series: modelled(series, series.name in rates)))
