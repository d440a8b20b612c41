"""Where the table is among a file's rows, and where the series are in the table.

``rows`` and ``header`` find the table. Its series are its columns, unless it is
``long`` or its dates run ``across``; then ``labels`` name them.
"""
