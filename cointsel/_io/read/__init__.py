"""Data files as people download or save them.

``text`` and ``excel`` turn a file into rows of cells, ``layout`` finds the table
among them, ``index`` reads its dates and ``numbers`` its values.
"""

from cointsel._io.read.read import read_data

__all__ = ["read_data"]
