"""The penalty step, (b) and (c), with kernels that span the same number of atoms in every row."""

from typing import NamedTuple

import numpy as np

from ..compiling import ZERO, compiled
from ..lanes import LANES, load, splat, store
from ..penalty import (
    OUTSIDE,
    SLOT,
    Neighbourhood,
    neighbours_at,
    new_table,
    penalise,
    penalties_at,
    quadrant_share,
    unfolded,
)
from ..smoothing import kernel_weights
from ..types import Floats, Singles

_MOST_ROWS = 32  # that a kernel reaches each way


class Kernel(NamedTuple):
    """A smoothing kernel. In time it is measured in each row's spreads."""

    time_reach: float
    time_stride: float  # between the neighbours that are read
    row_reach: float
    time_exponent: int
    frequency_exponent: int


class Comparison(NamedTuple):
    """The previous estimate, and how strictly each point compares its neighbours with it."""

    estimate: Singles
    strictness: Singles
    curvature: float


@compiled
def sweep(
    values: Singles, comparison: Comparison, kernel: Kernel, time_spreads: Floats, areas: Floats
) -> tuple[Singles, Singles]:
    """Average `values` under the penalised kernels. Also count the independent atoms in each average."""
    rows, columns = values.shape
    across = _across(kernel, rows)
    estimate, strictness = _framed(comparison.estimate, OUTSIDE), _framed(comparison.strictness, 1.0)
    framed = _framed(values, 0.0)
    average, count = np.empty(values.size + LANES, np.float32), np.empty(values.size + LANES, np.float32)
    for row in range(rows):
        along, around = _neighbourhood(kernel, time_spreads[row], across.size - 1, columns)
        table = new_table(around.frequency_reach, around.time_reach)
        area = splat(areas[row] * around.time_step)
        for first in range(0, columns, LANES):
            centre = _index_of(rows, columns, row, first)
            penalise(table, estimate, centre, load(strictness, centre), around, comparison.curvature)
            total = weight = squared = splat(0)
            slot = 0
            for b in range(across.size):
                for a in range(along.size):
                    plain = across[b] * along[a]
                    shared = splat(plain * quadrant_share(b, a))
                    p, q, r, s = penalties_at(table, slot)
                    w, x, y, z = neighbours_at(framed, centre, b * around.frequency_step, a * around.time_step)
                    total += shared * (p * w + q * x + r * y + s * z)
                    weight += shared * ((p + q) + (r + s))
                    squared += shared * splat(plain) * (p * p + q * q + r * r + s * s)
                    slot += SLOT
            # Lanes past the end of a row are overwritten by the next row. One cell alone is one atom.
            store(average, row * columns + first, total / weight)
            store(count, row * columns + first, splat(1) + area * (weight * weight / squared - splat(1)))
    return average[: values.size].reshape(values.shape), count[: values.size].reshape(values.shape)


def kernel_of(
    comparison: Comparison, kernel: Kernel, time_spreads: Floats, row: int, column: int
) -> tuple[Floats, Floats]:
    """Give one cell's penalties and weights over the whole plane, with no stride."""
    rows, columns = comparison.estimate.shape
    across = _across(kernel, rows)
    along, around = _neighbourhood(kernel._replace(time_stride=0.0), time_spreads[row], across.size - 1, columns)
    kept = unfolded(_penalties(comparison, around, row, column), around)
    plain = np.outer(np.r_[across[:0:-1], across], np.r_[along[:0:-1], along])
    planes = np.zeros((2, rows + kept.shape[0] - 1, columns + kept.shape[1] - 1))
    planes[:, row : row + kept.shape[0], column : column + kept.shape[1]] = kept, kept * plain
    penalty, weight = planes[:, across.size - 1 :, along.size - 1 :][:, :rows, :columns]
    return penalty, weight / weight.sum()


@compiled
def _penalties(comparison: Comparison, around: Neighbourhood, row: int, column: int) -> Singles:
    rows, columns = comparison.estimate.shape
    table, centre = new_table(around.frequency_reach, around.time_reach), _index_of(rows, columns, row, column)
    strictness = splat(comparison.strictness[row, column])
    penalise(table, _framed(comparison.estimate, OUTSIDE), centre, strictness, around, comparison.curvature)
    return table


@compiled
def _across(kernel: Kernel, rows: int) -> Floats:
    return kernel_weights(2 * max(min(kernel.row_reach, rows, _MOST_ROWS), 0.5), kernel.frequency_exponent)


@compiled
def _neighbourhood(kernel: Kernel, spread: float, frequency_reach: int, columns: int) -> tuple[Floats, Neighbourhood]:
    # A neighbour that crosses an end of the series leaves a step, so a short series needs many.
    stride = max(min(int(kernel.time_stride * spread + 0.5), columns // 16), 1)
    along = kernel_weights(2 * max(min(kernel.time_reach * spread, 4 * columns) / stride, 0.5), kernel.time_exponent)
    along = along[: (columns - 1) // stride + 1]
    return along, Neighbourhood(frequency_reach, along.size - 1, 2 * columns, stride)


@compiled
def _framed(plane: Singles, fill: float) -> Singles:
    """Flatten a plane with `fill` wherever a kernel can reach. Rows share the filling between them."""
    rows, columns = plane.shape
    result = np.full(_index_of(rows, columns, rows + min(rows, _MOST_ROWS), LANES), fill, np.float32)
    for row in range(rows):
        target = result[_index_of(rows, columns, row, ZERO) :]
        for column in range(columns):
            target[column] = plane[row, column]
    return result


@compiled
def _index_of(rows: int, columns: int, row: int, column: int) -> int:
    return (row + min(rows, _MOST_ROWS)) * 2 * columns + column
