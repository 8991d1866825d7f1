"""The typical level of each row, which a seizure or an artefact does not raise as it does the mean."""

import math

import numpy as np

from ..compiling import compiled
from ..smoothing import median
from ..types import Floats, Singles
from .blur import blurred

_LOCAL = 1.5, 2.5  # spreads in time and frequency that are averaged before the median
_MEDIAN_BIAS = 0.12  # of the log of such an average in one trial
_ACROSS = 9.0  # spreads in frequency, too many for one rhythm to matter
_RANGE = 1e15  # either side of 1, so that float32 holds the product of two values


@compiled
def typical_levels(plane: Floats, time_spreads: Floats, rows_a_spread: float, trials: int) -> Floats:
    """Take each row's median over time, and smooth its log across rows."""
    rows, columns = plane.shape
    local = blurred(relative_to(plane, np.ones(rows)), time_spreads, _LOCAL[0], _LOCAL[1] * rows_a_spread)
    logs, values = np.empty((rows, 1), np.float32), np.empty(columns)
    for row in range(rows):
        for column in range(columns):
            values[column] = local[row, column]
        logs[row, 0] = math.log(median(values)) + _MEDIAN_BIAS / trials
    smooth, levels = blurred(logs, time_spreads, 1.0, _ACROSS * rows_a_spread), np.empty(rows)
    for row in range(rows):
        levels[row] = math.exp(smooth[row, 0])
    return levels


@compiled
def relative_to(plane: Floats, levels: Floats) -> Singles:
    """Divide each row by its level, and keep the result positive."""
    result = np.empty(plane.shape, np.float32)
    for row in range(plane.shape[0]):
        gain = 1 / levels[row]
        for column in range(plane.shape[1]):
            result[row, column] = min(max(plane[row, column] * gain, 1 / _RANGE), _RANGE)
    return result
