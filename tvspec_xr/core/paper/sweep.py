"""The penalty step, (b) to (e): sums over every point's penalised neighbourhood."""

import math
from typing import NamedTuple

import numpy as np

from ..compiling import ZERO, compiled
from ..lanes import LANES, exceeds, load, splat, store
from ..penalty import (
    OUTSIDE,
    SLOT,
    Neighbourhood,
    neighbours_at,
    new_table,
    padded,
    penalise,
    penalties_at,
    quadrant_share,
)
from ..types import Floats, Singles

_WEIGHT, _SQUARED_WEIGHT, _ALONG_TIME, _ALONG_FREQUENCY, _SHARE = range(5)


class Comparison(NamedTuple):
    """The previous estimate, and how strictly each point compares its neighbours with it."""

    estimate: Floats
    strictness: Floats
    curvature: float
    circle: int


class Sweep(NamedTuple):
    """The results of (c) and (d) at every point."""

    estimate: Floats
    weight: Floats  # N
    squared_weight: Floats  # M
    kept: Floats  # pi
    kept_overall: Floats  # pi_all


@compiled
def sweep(raw: Floats, comparison: Comparison, time_weights: Floats, frequency_weights: Floats) -> Sweep:
    """Average `raw` under the penalised kernels, and measure how much of each was kept."""
    rows, columns = raw.shape
    stencil = _stencil(time_weights, frequency_weights, columns, comparison.circle)
    around, estimate, strictness, table = prepare(comparison, frequency_weights.size - 1, time_weights.size - 1)
    values = padded(raw, comparison.circle, around.frequency_reach, around.time_reach, 0.0).ravel()
    unpenalised = _unpenalised_measures(stencil, columns)
    sums = np.empty(8 * LANES, np.float32)
    by_lane = sums.reshape(8, LANES)
    out = np.empty((5, rows, columns))
    for row in range(rows):
        for first in range(0, columns, LANES):
            centre = index_of(around, row, first)
            penalise(table, estimate, centre, load(strictness, centre), around, comparison.curvature)
            _accumulate(sums, table, values, centre, around, stencil)
            for column in range(first, min(first + LANES, columns)):
                total, most = by_lane[:, column - first], unpenalised[column]
                along_time = max(total[3] / most[0], total[4] / most[1])
                along_frequency = max(total[5], total[6]) / most[2]
                out[0, row, column] = total[0] / total[1]
                out[1, row, column] = total[1]
                out[2, row, column] = total[2]
                out[3, row, column] = (along_time + along_frequency) / 2
                out[4, row, column] = total[7] / most[3]
    return Sweep(out[0], out[1], out[2], out[3], out[4])


@compiled
def homogeneous_moments(
    plane: Floats, comparison: Comparison, frequency_reach: int, time_reach: int
) -> tuple[Floats, Floats]:
    """Step (e): the mean and signal-to-noise ratio over near neighbours with a penalty above 1/2."""
    rows, columns = plane.shape
    around, estimate, strictness, table = prepare(comparison, frequency_reach, time_reach)
    values = padded(plane, comparison.circle, frequency_reach, time_reach, 0.0).ravel()
    moments = np.empty(2 * LANES, np.float32)
    mean, ratio = np.empty((rows, columns)), np.empty((rows, columns))
    for row in range(rows):
        for first in range(0, columns, LANES):
            centre = index_of(around, row, first)
            penalise(table, estimate, centre, load(strictness, centre), around, comparison.curvature)
            _deviations(moments, table, values, centre, around)
            for column in range(first, min(first + LANES, columns)):
                shift, square = moments[column - first], moments[LANES + column - first]
                mean[row, column] = plane[row, column] + shift
                ratio[row, column] = mean[row, column] / math.sqrt(max(square - shift * shift, 1e-30))
    return mean, ratio


@compiled
def prepare(
    comparison: Comparison, frequency_reach: int, time_reach: int
) -> tuple[Neighbourhood, Singles, Singles, Singles]:
    """Pad a comparison for `penalise`: the neighbourhood, estimate, strictness and an empty table."""
    estimate = padded(comparison.estimate, comparison.circle, frequency_reach, time_reach, OUTSIDE)
    strictness = padded(comparison.strictness, comparison.circle, frequency_reach, time_reach, 1.0)
    around = Neighbourhood(frequency_reach, time_reach, estimate.shape[1], ZERO + 1)
    return around, estimate.ravel(), strictness.ravel(), new_table(frequency_reach, time_reach)


@compiled
def index_of(around: Neighbourhood, row: int, column: int) -> int:
    """Find a cell in a plane that was padded by the neighbourhood's reach."""
    return (row + around.frequency_reach) * around.frequency_step + column + around.time_reach


@compiled
def _stencil(time_weights: Floats, frequency_weights: Floats, columns: int, circle: int) -> Singles:
    stencil = np.empty((frequency_weights.size, time_weights.size, 5), np.float32)
    for b in range(frequency_weights.size):
        for a in range(time_weights.size):
            share, weight = quadrant_share(b, a), frequency_weights[b] * time_weights[a]
            # Directions are those of the paper's square grid, whatever the shape of a cell.
            radius = max(math.hypot(a / columns, b / circle), 1e-30)
            stencil[b, a, _WEIGHT] = share * weight
            stencil[b, a, _SQUARED_WEIGHT] = share * weight * weight
            stencil[b, a, _ALONG_TIME] = share * a / columns / radius
            stencil[b, a, _ALONG_FREQUENCY] = share * b / circle / radius
            stencil[b, a, _SHARE] = share
    return stencil


@compiled
def _unpenalised_measures(stencil: Singles, columns: int) -> Floats:
    """Normalisers of (d) by column: later, earlier, either way in frequency, overall."""
    within = np.zeros((stencil.shape[1], 5))
    for a in range(stencil.shape[1]):
        for term in range(5):
            within[a, term] = within[a - 1, term] if a else 1e-30  # no room in a direction gives 0
            for b in range(stencil.shape[0]):
                within[a, term] += stencil[b, a, term]
    measures = np.empty((columns, 4))
    for column in range(columns):
        later = within[min(columns - 1 - column, len(within) - 1)]
        earlier = within[min(column, len(within) - 1)]
        measures[column, 0] = 2 * later[_ALONG_TIME]
        measures[column, 1] = 2 * earlier[_ALONG_TIME]
        measures[column, 2] = later[_ALONG_FREQUENCY] + earlier[_ALONG_FREQUENCY]
        measures[column, 3] = 2 * (later[_SHARE] + earlier[_SHARE])
    return measures


@compiled
def _accumulate(
    sums: Singles, table: Singles, values: Singles, centre: int, around: Neighbourhood, stencil: Singles
) -> None:
    total = weight = squared = later = earlier = above = below = overall = splat(0)
    slot = 0
    for b in range(around.frequency_reach + 1):
        for a in range(around.time_reach + 1):
            p, q, r, s = penalties_at(table, slot)
            w, x, y, z = neighbours_at(values, centre, b * around.frequency_step, a)
            kept = (p + q) + (r + s)
            total += splat(stencil[b, a, _WEIGHT]) * (p * w + q * x + r * y + s * z)
            weight += splat(stencil[b, a, _WEIGHT]) * kept
            squared += splat(stencil[b, a, _SQUARED_WEIGHT]) * (p * p + q * q + r * r + s * s)
            later += splat(stencil[b, a, _ALONG_TIME]) * (p + r)
            earlier += splat(stencil[b, a, _ALONG_TIME]) * (q + s)
            above += splat(stencil[b, a, _ALONG_FREQUENCY]) * (p + q)
            below += splat(stencil[b, a, _ALONG_FREQUENCY]) * (r + s)
            overall += splat(stencil[b, a, _SHARE]) * kept
            slot += SLOT
    for index, value in enumerate((total, weight, squared, later, earlier, above, below, overall)):
        store(sums, index * LANES, value)


@compiled
def _deviations(moments: Singles, table: Singles, values: Singles, centre: int, around: Neighbourhood) -> None:
    """Take moments about the centre's own value, which float32 can hold without cancellation."""
    count = shift = square = splat(0)
    level, slot = load(values, centre), 0
    for b in range(around.frequency_reach + 1):
        for a in range(around.time_reach + 1):
            penalties = penalties_at(table, slot)
            neighbours = neighbours_at(values, centre, b * around.frequency_step, a)
            for quadrant in range(4):
                member = splat(quadrant_share(b, a)) * exceeds(penalties[quadrant], splat(0.5))
                deviation = neighbours[quadrant] - level
                count += member
                shift += member * deviation
                square += member * deviation * deviation
            slot += SLOT
    store(moments, 0, shift / count)
    store(moments, LANES, square / count)
