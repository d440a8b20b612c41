"""Where the table is among a file's rows, and where the series are in the table.

``rows``, ``header`` and ``date_row`` find the table. Its series are its columns, unless
it is ``long``, with ``dimensions``, or its dates run ``across``; then ``labels`` name
them.
"""
