"""The aperiodic background: a curve that passes under peaks, but bends at a knee or a roll-off.

Dividing by it leaves a plane that is flat wherever nothing happens, so kernels can grow there.
"""

import math
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from scipy.special import digamma, polygamma

from ..compiling import ZERO, compiled, inlined
from ..types import Array, Floats
from .band import FIRST_COEFFICIENT

_BIN_WIDTH = 0.12  # in log frequency
_STIFFNESS = 80.0  # against bending, relative to the weight of a bin
_UPWARD = 4.0  # times stiffer against bending up, which following a peak takes twice
_CLIFF, _HINGE = 2.5, 10.0  # a fall of the log over two bins, and the stiffness there
_KINK = 0.02  # a bend costs its square up to this size, and only its size beyond
_PEAK = 1.0  # standard errors above the curve at which a bin has lost half its weight
_MOST_WEIGHT = 60.0  # so that a long series does not pull the curve into its peaks
_ROUNDS = 7
_NOISY_KNOTS = 8
_QUIETEST = 1e-32


class _Bins(NamedTuple):
    edges: Array
    knots: Floats  # logs of the first coefficient, of the middle of each bin, and of the end
    biases: Floats  # of the log of a mean of squares
    weights: Floats
    coefficient_places: Floats


class Background(NamedTuple):
    """The log of the two-sided density, straight between knots in the log of the coefficient number."""

    places: Floats
    levels: Floats


def whitened(coefficients: Floats, needed: int) -> tuple[Floats, Background]:
    """Fit the background to all coefficients, and divide the first `needed` by its root."""
    return _whitened(coefficients, needed, _bins(coefficients.size))


@compiled
def density_at(background: Background, frequencies: Floats, size: int) -> Floats:
    """Give the background of a series of `size` samples at frequencies in any order."""
    density = np.empty(frequencies.size)
    for index in range(frequencies.size):
        place = math.log(max(2 * size * frequencies[index], 1.0))
        density[index] = math.exp(_level_at(background, place, ZERO)[0])
    return density


@compiled
def _whitened(coefficients: Floats, needed: int, bins: _Bins) -> tuple[Floats, Background]:
    background = Background(bins.knots, _fit(coefficients, bins))
    white, knot = np.empty(min(needed, coefficients.size)), ZERO
    for index in range(white.size):
        level, knot = _level_at(background, bins.coefficient_places[index], knot)
        white[index] = coefficients[index] * math.exp(-level / 2)
    return white, background


@inlined
def _level_at(background: Background, place: float, knot: int) -> tuple[float, int]:
    """Search upward from `knot`. Also return the knot below `place`."""
    places, levels = background
    while knot < places.size - 2 and places[knot + 1] < place:
        knot += 1
    share = min(max((place - places[knot]) / (places[knot + 1] - places[knot]), 0.0), 1.0)
    return levels[knot] + share * (levels[knot + 1] - levels[knot]), knot


@lru_cache(maxsize=16)
def _bins(size: int) -> _Bins:
    edges = [FIRST_COEFFICIENT]
    while size - edges[-1] >= 1.5 * (width := max(round(_BIN_WIDTH * edges[-1]), 2)):
        edges.append(edges[-1] + width)
    borders = np.array([*edges, size])
    halves = np.diff(borders) / 2
    return _Bins(
        borders,
        np.log([FIRST_COEFFICIENT, *np.sqrt(borders[:-1] * (borders[1:] - 1.0)), size]),
        digamma(halves) - np.log(halves),
        np.pad(np.minimum(1 / polygamma(1, halves), _MOST_WEIGHT), 1),
        np.log(np.maximum(np.arange(size), 1)),
    )


@compiled
def _fit(coefficients: Floats, bins: _Bins) -> Floats:
    """Smooth the log of each bin's mean power by reweighted, penalised least squares."""
    count = bins.knots.size
    observed, levels = np.zeros(count), np.zeros(count)
    for index in range(count - 2):
        total = 0.0
        for number in range(bins.edges[index], bins.edges[index + 1]):
            total += coefficients[number] ** 2
        mean = total / (bins.edges[index + 1] - bins.edges[index])
        observed[index + 1] = math.log(mean + _QUIETEST) - bins.biases[index]

    stiffness = _stiffness(observed, bins.weights)
    for refit in range(_ROUNDS):
        bands, right = np.zeros((count + 2, 3)), np.zeros(count + 2)
        for index in range(count):
            excess = max(observed[index] - levels[index], 0.0) if refit else 0.0
            bands[index, 0] += bins.weights[index] / (1 + bins.weights[index] * (excess / _PEAK) ** 2)
            right[index] = bands[index, 0] * observed[index]
        for index in range(count - 2):
            before = _BIN_WIDTH / (bins.knots[index + 1] - bins.knots[index])
            after = _BIN_WIDTH / (bins.knots[index + 2] - bins.knots[index + 1])
            stencil = before, -before - after, after
            bend = before * (levels[index] - levels[index + 1]) + after * (levels[index + 2] - levels[index + 1])
            cost = stiffness[index + 1] / math.sqrt(1 + (bend / _KINK) ** 2)
            cost *= _UPWARD if bend > 0 else 1.0
            for row in range(3):
                for column in range(row, 3):
                    bands[index + row, column - row] += cost * stencil[row] * stencil[column]
        levels = _solve(bands, right)
    # The first bins are so noisy that a steep rise there is chance, and colouring by it would invent a peak.
    for index in range(min(_NOISY_KNOTS, count - 1) - 1, -1, -1):
        levels[index] = max(levels[index], levels[index + 1] - (bins.knots[index + 1] - bins.knots[index]))
    return levels


@compiled
def _stiffness(observed: Floats, weights: Floats) -> Floats:
    """Stiffen the curve against peaks, but hinge it where a filter takes the power far below all before."""
    stiffness, lowest = np.empty(weights.size), np.full(weights.size, np.inf)
    for index in range(weights.size):
        stiffness[index] = _STIFFNESS * (1 + weights[index])
        lowest[index] = min(lowest[index - 1], observed[index] if weights[index] > 1 else np.inf)
    for index in range(2, weights.size):
        if _CLIFF < lowest[index - 2] - lowest[index] < np.inf:
            stiffness[index - 2 : index + 2] = _HINGE
    return stiffness


@compiled
def _solve(bands: Floats, right: Floats) -> Floats:
    """Solve a positive definite system given its diagonal and two upper bands, with two spare rows of 0."""
    count = right.size - 2
    for row in range(count):
        for offset in (1, 2):
            factor = bands[row, offset] / bands[row, 0]
            right[row + offset] -= factor * right[row]
            for column in range(offset, 3):
                bands[row + offset, column - offset] -= factor * bands[row, column]
    for row in range(count - 1, -1, -1):
        right[row] = (right[row] - bands[row, 1] * right[row + 1] - bands[row, 2] * right[row + 2]) / bands[row, 0]
    return right[:count]
