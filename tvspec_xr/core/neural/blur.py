"""Gaussian smoothing of a plane whose rows each have their own time scale."""

import math

import numpy as np

from ..compiling import compiled
from ..lanes import LANES, load, splat, store
from ..types import Floats, Singles

_SURROUND = 8.0  # spreads in frequency


@compiled
def blurred(plane: Singles, time_spreads: Floats, in_time: float, in_rows: float) -> Singles:
    """Smooth by `in_time` of each row's spreads, and by `in_rows` rows. Weights are cut at the borders."""
    rows, columns = plane.shape
    flat = np.zeros(plane.size + LANES, np.float32)
    for row in range(rows):
        for column in range(columns):
            flat[row * columns + column] = plane[row, column]
    line, present = np.zeros(3 * columns + LANES, np.float32), np.zeros(3 * columns + LANES, np.float32)
    result, across = np.empty(plane.size + LANES, np.float32), _gaussian(in_rows, rows)
    for row in range(rows):
        others = range(max(row - across.size + 1, 0), min(row + across.size, rows))
        for first in range(0, columns, LANES):
            total = weight = splat(0)
            for other in others:
                total += splat(across[abs(other - row)]) * load(flat, other * columns + first)
                weight += splat(across[abs(other - row)])
            store(line, columns + first, total)
            store(present, columns + first, weight)
        store(line, 2 * columns, splat(0))
        store(present, 2 * columns, splat(0))

        stride = max(int(1.5 * time_spreads[row]), 1)
        along = _gaussian(in_time * time_spreads[row] / stride, (columns - 1) // stride + 1)
        for first in range(0, columns, LANES):
            total = weight = splat(0)
            for offset in range(1 - along.size, along.size):
                total += splat(along[abs(offset)]) * load(line, columns + first + offset * stride)
                weight += splat(along[abs(offset)]) * load(present, columns + first + offset * stride)
            store(result, row * columns + first, total / weight)  # the next row overwrites any excess
    return result[: plane.size].reshape(plane.shape)


@compiled
def surrounding_level(plane: Singles, rows_a_spread: float) -> Singles:
    """Take the harmonic mean over a wide band at each time, which a peak hardly raises."""
    return _inverse(blurred(_inverse(plane), np.full(len(plane), 1.0), 0.1, _SURROUND * rows_a_spread))


@compiled
def _inverse(plane: Singles) -> Singles:
    result = np.empty_like(plane)
    for row in range(plane.shape[0]):
        for column in range(plane.shape[1]):
            result[row, column] = np.float32(1) / plane[row, column]
    return result


@compiled
def _gaussian(spread: float, most: int) -> Singles:
    weights = np.empty(min(int(3 * spread) + 1, most), np.float32)
    for offset in range(weights.size):
        weights[offset] = math.exp(-((offset / spread) ** 2) / 2)
    return weights
