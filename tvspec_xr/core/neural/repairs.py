"""Undoing two side effects of a penalty that is strict at low points and lenient at high ones."""

import math

import numpy as np

from ..compiling import compiled
from ..types import Floats, Singles
from .blur import surrounding_level
from .iteration import Rules

_FEW_ATOMS = 6.0  # a dip that rests on this many is doubled
_SIGNIFICANT = 6.0  # squared standard errors at which half of a loss is given back
_HIGHEST = 15.0
_FEW_CYCLES = 7.0


@compiled
def fill_holes(estimate: Singles, count: Singles, rules: Rules) -> None:
    """Raise each dip that kept few neighbours: the penalty locks a chance hole in for good."""
    few, surround = np.float32(_FEW_ATOMS / rules.trials), surrounding_level(estimate, rules.rows_a_spread)
    for row in range(estimate.shape[0]):
        for column in range(estimate.shape[1]):
            level, isolation = estimate[row, column], few / count[row, column]
            estimate[row, column] = max(level, min(level + level * isolation * isolation, surround[row, column]))


@compiled
def restore_power(estimate: Singles, raw: Singles, cycles: Floats, rules: Rules) -> None:
    """Give each row back the power that it lost, mostly to its peaks, as far as the loss exceeds noise.

    A peak averages over its lower neighbours but they reject it, so power goes missing. A row with few
    `cycles` in the series always follows its own power, as the background is least sure there.
    """
    rows, columns = raw.shape
    for row in range(rows):
        lost = total = squares = 0.0
        for column in range(columns):
            lost += raw[row, column] - estimate[row, column]
            total += estimate[row, column]
            squares += estimate[row, column] ** 2
        atoms = rules.trials * (1 + columns * rules.areas[row] * math.sqrt(4 * math.pi) * rules.rows_a_spread)
        evidence = lost * lost * atoms / (columns * squares) * min(squares / total, _HIGHEST) ** 2
        share = max(evidence / (evidence + _SIGNIFICANT), 0.9 / (1 + (cycles[row] / _FEW_CYCLES) ** 2))
        for column in range(columns):
            estimate[row, column] *= max(1 + share * lost / squares * estimate[row, column], 0.3)
