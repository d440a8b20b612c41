"""Data files as people download or save them.

``source`` unpacks a file, and one of the ``formats`` turns it into a table of columns.
``date_columns`` and ``layouts`` find the dates and the series in that table, and
``index`` and ``numbers`` read them. ``frame`` takes these steps in order.
"""

from cointsel._io.read.copies import repeats_dates
from cointsel._io.read.read import read_data

__all__ = ["read_data", "repeats_dates"]
