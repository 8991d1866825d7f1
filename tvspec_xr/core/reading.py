"""Reading a plane of cells at any frequency and sample."""

import math

import numpy as np

from .compiling import compiled
from .types import Array, Floats


def cell_centres(size: int, columns: int) -> Floats:
    """Give the sample at the middle of each of `columns` equal time cells."""
    return (np.arange(columns) + 0.5) * size / columns - 0.5


def column_of(samples: Array | float, size: int, columns: int) -> Floats:
    """Give the fractional time cell of each sample: the inverse of `cell_centres`."""
    return (np.asarray(samples, dtype=float) + 0.5) * (columns / size) - 0.5


@compiled
def interpolate(plane: Floats, rows: Floats, columns: Floats) -> Floats:
    """Interpolate linearly at fractional rows and columns, holding the outermost cells' values."""
    height, width = plane.shape
    result, line = np.empty((rows.size, columns.size)), np.empty(width + 1)
    befores, shares = np.empty(columns.size, np.uintp), np.empty(columns.size)
    for j in range(columns.size):
        befores[j], _, shares[j] = _between(columns[j], width)
    later = line[1:]
    for i in range(rows.size):
        below, above, share = _between(rows[i], height)
        for column in range(width):
            line[column] = (1 - share) * plane[below, column] + share * plane[above, column]
        line[width] = line[width - 1]
        for j in range(columns.size):
            result[i, j] = (1 - shares[j]) * line[befores[j]] + shares[j] * later[befores[j]]
    return result


@compiled
def interpolate_rows(plane: Array, rows: Floats) -> Floats:
    """Interpolate a positive plane at fractional rows by a cubic, so that a peak may lie between two rows."""
    height, width = plane.shape
    result = np.empty((rows.size, width))
    for i in range(rows.size):
        below, above, share = _between(rows[i], height)
        for column in range(width):
            a, b = plane[max(below - 1, 0), column], plane[below, column]
            c, d = plane[above, column], plane[min(above + 1, height - 1), column]
            value = b + share / 2 * (c - a + share * (2 * a - 5 * b + 4 * c - d + share * (3 * (b - c) + d - a)))
            # Beside a cliff a cubic would swing below zero.
            result[i, column] = max(value, 0.9 * min(b, c))
    return result


@compiled
def _between(position: float, count: int) -> tuple[int, int, float]:
    position = min(max(position, 0.0), count - 1.0)
    lower = math.floor(position)
    return lower, min(lower + 1, count - 1), position - lower
