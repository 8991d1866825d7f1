"""The cells that stand in for the paper's n x n grid."""

import math
from typing import NamedTuple

import numpy as np

from ..reading import column_of, interpolate
from ..types import Floats, Reading

MOST_SAMPLES = 100_000  # the pre-periodogram takes n**2 products
MOST_CELLS = 2**20
_CELLS_A_WINDOW, _CELLS_A_BANDWIDTH = 5.0, 2.5


class Cells(NamedTuple):
    """A grid over `size` samples, and the first kernel as fractions of the record and the circle."""

    size: int
    columns: int
    circle: int
    time_fraction: float
    frequency_fraction: float

    @property
    def shape(self) -> tuple[int, int]:
        """Rows from 0 to Nyquist, and columns."""
        return self.circle // 2 + 1, self.columns

    @property
    def frequencies(self) -> Floats:
        """The centre of each row."""
        return np.arange(self.shape[0]) / self.circle

    def read(self, plane: Floats, reading: Reading) -> Floats:
        """Interpolate a plane of these cells."""
        columns = column_of(reading.samples, self.size, self.columns)
        return interpolate(plane, reading.frequencies * self.circle, columns)


def first_bandwidth(size: int) -> float:
    """Give the paper's default for both widths of the first kernel."""
    return math.sqrt(math.log(size) ** 1.9 / (2 * math.pi * size))


def cells_for(size: int, time_fraction: float, frequency_fraction: float, fineness: float) -> Cells:
    """Choose cells a few times smaller than the first kernel, but none below a grid point."""
    columns = round(min(fineness * _CELLS_A_WINDOW / time_fraction, size))
    circle = min(2 * math.ceil(min(fineness * _CELLS_A_BANDWIDTH / frequency_fraction, size) / 2 - 0.1), size)
    return Cells(size, columns, circle, time_fraction, frequency_fraction)
