"""Data files as people download or save them.

``source`` unpacks a file, and one of the ``formats`` turns it into a table of columns.
``layouts`` finds the series in that table, ``index`` reads their dates and ``numbers``
their values. ``frame`` takes these steps in order.
"""

from cointsel._io.read.copies import repeats_dates
from cointsel._io.read.read import read_data

__all__ = ["read_data", "repeats_dates"]
