"""Fixed kernels, and smoothing a plane with them."""

import math

import numpy as np

from .compiling import compiled
from .types import Floats


@compiled
def reach_of(width: float) -> int:
    """Count the cells on one side that lie strictly inside a kernel `width` cells wide."""
    return max(math.ceil(width / 2 - 1e-9) - 1, 0)


@compiled
def kernel_weights(width: float, exponent: int) -> Floats:
    """Weigh offsets 0 to the reach by ``(1 - x**2) ** exponent``, x being 1 at the edge."""
    weights = np.empty(reach_of(width) + 1)
    for offset in range(weights.size):
        weights[offset] = (1 - (2 * offset / width) ** 2) ** exponent
    return weights


@compiled
def mirrored(row: int, circle: int) -> int:
    """Fold a row of a frequency circle of `circle` cells into 0 to Nyquist."""
    row %= circle
    return min(row, circle - row)


@compiled
def smooth(plane: Floats, circle: int, time_weights: Floats, frequency_weights: Floats) -> Floats:
    """Average with a separable kernel, mirrored in frequency and cut in time."""
    rows, columns = plane.shape
    time_reach, frequency_reach = time_weights.size - 1, frequency_weights.size - 1
    frequency_total = 2 * frequency_weights.sum() - frequency_weights[0]
    total = np.zeros(columns)
    for offset in range(-time_reach, time_reach + 1):
        for column in range(max(0, -offset), min(columns, columns - offset)):
            total[column] += time_weights[abs(offset)] * frequency_total

    result = np.zeros((rows, columns))
    line = np.zeros(columns + 2 * time_reach)
    inside = line[time_reach : time_reach + columns]
    for row in range(rows):
        inside[:] = 0
        for offset in range(-frequency_reach, frequency_reach + 1):
            _add_scaled(inside, plane[mirrored(row + offset, circle)], frequency_weights[abs(offset)])
        for offset in range(-time_reach, time_reach + 1):
            _add_scaled(result[row], line[time_reach + offset :], time_weights[abs(offset)])
        for column in range(columns):
            result[row, column] /= total[column]
    return result


@compiled
def _add_scaled(target: Floats, source: Floats, factor: float) -> None:
    for index in range(target.size):
        target[index] += factor * source[index]


@compiled
def median(values: Floats) -> float:
    """Select the middle value, reordering `values`. numba's own median takes seconds to compile."""
    low, high, middle = 0, values.size - 1, values.size // 2
    while low < high:
        pivot, left, right = values[middle], low, high
        while left <= right:
            while values[left] < pivot:
                left += 1
            while values[right] > pivot:
                right -= 1
            if left <= right:
                values[left], values[right] = values[right], values[left]
                left, right = left + 1, right - 1
        low, high = (left if right < middle else low), (right if middle < left else high)
    return float(values[middle])
