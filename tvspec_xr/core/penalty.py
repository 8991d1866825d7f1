"""The penalty between a point and its neighbours, for `LANES` points in time at once.

Planes are padded and flattened, so a neighbour is an index plus an offset. The penalties of
one group of centres go into a table ordered by frequency offset, time offset and quadrant.
A penalty is the share of the weight that is kept: 1 means no penalty.
"""

from typing import Any, NamedTuple

import numpy as np

from .compiling import compiled, inlined
from .lanes import LANES, load, minimum, splat, store
from .smoothing import mirrored
from .types import Array, Singles

# An estimate so far from any real one that its cell gets no weight.
OUTSIDE = 1e30
# Table entries an offset. Quadrants run: later above, earlier above, later below, earlier below.
SLOT = 4 * LANES


class Neighbourhood(NamedTuple):
    """The offsets of one quadrant, and how far one of them moves a flat index."""

    frequency_reach: int
    time_reach: int
    frequency_step: int
    time_step: int


@compiled
def padded(plane: Array, circle: int, rows: int, columns: int, fill: float) -> Singles:
    """Add mirrored `rows` and filled `columns` on each side, and room for a last group of lanes."""
    height, width = plane.shape
    result = np.full((height + 2 * rows, width + 2 * columns + LANES), fill, np.float32)
    for row in range(result.shape[0]):
        source, target = plane[mirrored(row - rows, circle)], result[row, columns:]
        for column in range(width):
            target[column] = source[column]
    return result


@compiled
def new_table(frequency_reach: int, time_reach: int) -> Singles:
    """Allocate room for the penalties of a neighbourhood, aligned to cache lines."""
    size = (frequency_reach + 1) * (time_reach + 1) * SLOT
    memory = np.empty(size + LANES, np.float32)
    skip = -(np.intp(memory.ctypes.data) // 4) % LANES
    return memory[skip : skip + size]


@compiled
def penalise(
    table: Singles, estimate: Singles, centre: int, strictness: Any, around: Neighbourhood, curvature: float
) -> None:
    """Fill `table` with the penalties of step (b), which never rise along a ray from the centre.

    The discrepancy, as a share x of its cut-off, is ``(strictness * difference) ** 2``. The
    penalty kernel is ``1 - x`` at `curvature` 0 and ``1 - x**2`` at 1.
    """
    one, level = splat(1), load(estimate, centre)
    linear, quadratic = splat(1 - curvature), splat(curvature)
    line = (around.time_reach + 1) * SLOT
    for quadrant in range(4):
        store(table, quadrant * LANES, one)
    for b in range(around.frequency_reach + 1):
        for a in range(0 if b else 1, around.time_reach + 1):
            slot = b * line + a * SLOT
            # The ray back to the centre passes between these two offsets.
            straight = slot - (SLOT if a >= b else line)
            diagonal = slot - SLOT - line if a and b else straight
            slant = splat(np.float32(min(a, b)) / np.float32(max(a, b)))
            up, later = b * around.frequency_step, a * around.time_step
            for quadrant in range(4):
                neighbour = centre + (up if quadrant < 2 else -up) + (-later if quadrant % 2 else later)
                distance = strictness * (load(estimate, neighbour) - level)
                x = minimum(distance * distance, one)
                near = load(table, straight + quadrant * LANES)
                cap = near + slant * (load(table, diagonal + quadrant * LANES) - near)
                store(table, slot + quadrant * LANES, minimum(one - x * (linear + quadratic * x), cap))


@inlined
def penalties_at(table: Singles, slot: int) -> tuple[Any, Any, Any, Any]:
    """Read one offset's penalties in the four quadrants."""
    return (
        load(table, slot),
        load(table, slot + LANES),
        load(table, slot + 2 * LANES),
        load(table, slot + 3 * LANES),
    )


@inlined
def neighbours_at(plane: Singles, centre: int, up: int, later: int) -> tuple[Any, Any, Any, Any]:
    """Read one offset's values in the four quadrants."""
    return (
        load(plane, centre + up + later),
        load(plane, centre + up - later),
        load(plane, centre - up + later),
        load(plane, centre - up - later),
    )


@inlined
def quadrant_share(b: int, a: int) -> float:
    """Say how much of an offset belongs to one quadrant: the axes lie in two, the centre in four."""
    return (1.0 if a else 0.5) * (1.0 if b else 0.5)


def unfolded(table: Singles, around: Neighbourhood) -> Array:
    """Lay the first lane of a table out over all offsets, with the centre in the middle."""
    rows, columns = around.frequency_reach + 1, around.time_reach + 1
    quadrants = table[: rows * columns * SLOT].reshape(rows, columns, 4, LANES)[..., 0].astype(float)
    above = np.hstack([quadrants[:, :0:-1, 1], quadrants[..., 0]])
    below = np.hstack([quadrants[:, :0:-1, 3], quadrants[..., 2]])
    return np.vstack([below[:0:-1], above])
