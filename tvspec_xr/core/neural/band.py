"""A series as cosine coefficients, without its trend and without the band that nobody asked for.

Coefficient k of n lies at k / (2 n) cycles per sample, and its square estimates the two-sided
density there. The transform mirrors the series at both ends, so an edge loses no power.
"""

import math

import numpy as np
import scipy.fft

from ..compiling import compiled
from ..types import Floats

# The mean and the trend take these coefficients with them.
FIRST_COEFFICIENT = 2


def lower_band(series: Floats, highest: float) -> Floats:
    """Remove the trend, and resample to about twice the frequency `highest`, keeping the density below it."""
    kept = scipy.fft.next_fast_len(math.ceil(2 * highest * series.size), real=True)
    series = detrended(series)
    return series if kept > 0.9 * series.size else scipy.fft.idct(coefficients(series)[:kept], norm="ortho")


def coefficients(series: Floats) -> Floats:
    """Transform a series, which may be overwritten."""
    return np.asarray(scipy.fft.dct(series, norm="ortho", overwrite_x=True))


@compiled
def detrended(series: Floats) -> Floats:
    """Subtract the straight line that fits best."""
    size, middle = series.size, (series.size - 1) / 2
    total = moment = 0.0
    for index in range(size):
        total += series[index]
        moment += series[index] * (index - middle)
    mean, slope = total / size, moment * 12 / (size * (size * size - 1.0))
    result = np.empty(size)
    for index in range(size):
        result[index] = series[index] - mean - slope * (index - middle)
    return result
