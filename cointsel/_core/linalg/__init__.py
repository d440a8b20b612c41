"""Matrix tools and reduced-rank regression, on batches."""

from cointsel._core.linalg.matrices import (
    Array,
    cholesky_if_accurate,
    diagonal,
    inverse,
    join,
    kron,
    log_det,
    lower_moments,
    split_space,
    squared_singular_values,
    tail_sums,
    transpose,
    triangularize,
    triangularize_product,
    unvec,
    vec,
)

__all__ = [
    "Array",
    "cholesky_if_accurate",
    "diagonal",
    "inverse",
    "join",
    "kron",
    "log_det",
    "lower_moments",
    "split_space",
    "squared_singular_values",
    "tail_sums",
    "transpose",
    "triangularize",
    "triangularize_product",
    "unvec",
    "vec",
]
