"""One flat array a series, all of it power, so that trials can be averaged.

It holds the raw plane, the background by row, and for each output frequency the background and the
lines at their nodes. Trials have backgrounds of their own, so the plane is stored coloured.
"""

import numpy as np

from ..compiling import compiled
from ..reading import interpolate, interpolate_rows
from ..types import Floats, Singles
from .whitening import Background, density_at

_RANGE = 1e15  # of the whitened plane either side of 1, so that float32 holds the product of two values


@compiled
def size_of(rows: int, columns: int, frequencies: int, nodes: int) -> int:
    """Count the values."""
    return rows * (columns + 1) + frequencies * (1 + nodes)


@compiled
def packed(
    white: Floats, background: Background, row_frequencies: Floats, frequencies: Floats, size: int, lines: Floats
) -> Floats:
    """Put together what was measured on a series of `size` samples."""
    rows, columns = white.shape
    by_row, by_frequency = density_at(background, row_frequencies, size), density_at(background, frequencies, size)
    observed = np.empty(size_of(rows, columns, frequencies.size, lines.shape[1]))
    for row in range(rows):
        observed[white.size + row] = by_row[row]
        for column in range(columns):
            observed[row * columns + column] = white[row, column] * by_row[row]
    by_output = _by_output(observed, rows, columns, frequencies.size)
    for index in range(frequencies.size):
        by_output[index, 0] = by_frequency[index]
        for node in range(lines.shape[1]):
            by_output[index, 1 + node] = lines[index, node]
    return observed


@compiled
def whitened_plane(observed: Floats, rows: int, columns: int) -> Singles:
    """Divide the raw plane by its background."""
    white = np.empty((rows, columns), np.float32)
    for row in range(rows):
        gain = 1 / observed[white.size + row]
        for column in range(columns):
            white[row, column] = min(max(observed[row * columns + column] * gain, 1 / _RANGE), _RANGE)
    return white


@compiled
def coloured(white: Singles, observed: Floats, rows: Floats, columns: Floats) -> Floats:
    """Read a whitened estimate at fractional cells, as a one-sided density with its lines."""
    density, whole_rows = interpolate_rows(white, rows), np.empty(rows.size)
    by_output, width = _by_output(observed, len(white), white.shape[1], rows.size), white.shape[1]
    nodes_a_column = (by_output.shape[1] - 2) / width
    for index in range(rows.size):
        whole_rows[index] = index
        for column in range(width):
            place = 1 + (column + 0.5) * nodes_a_column
            node = int(place)
            line = (node + 1 - place) * by_output[index, node] + (place - node) * by_output[index, node + 1]
            density[index, column] = 2 * by_output[index, 0] * density[index, column] + line
    return interpolate(density, whole_rows, columns)


@compiled
def _by_output(observed: Floats, rows: int, columns: int, frequencies: int) -> Floats:
    return observed[rows * (columns + 1) :].reshape((frequencies, -1))
