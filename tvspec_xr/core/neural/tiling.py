"""The cells of the plane: narrow in frequency for slow rhythms, brief for fast activity.

Each cell is measured by an atom, a Gaussian whose spreads (standard deviations) in time and
frequency multiply to 1 / (4 pi), the least that keeps an average of the pre-periodogram positive.
"""

import math
from dataclasses import dataclass
from functools import lru_cache
from typing import NamedTuple

import numpy as np
import scipy.fft

from ..types import Array, Floats

# An atom at f Hz spreads over _SPREAD * (f + _KNEE) ** _EXPONENT Hz, and over at least _BRIEFEST seconds.
_SPREAD, _KNEE, _EXPONENT, _BRIEFEST = 0.24, 0.5, 0.6, 1 / 60
# Cells lie this many spreads apart.
CELL = 1.5
# Where it is wider than a cell, a row covers this share of its frequency with several atoms.
_RELATIVE_WIDTH = 0.035
# Rows above the highest wanted frequency, so that kernels there are whole.
_SPARE_ROWS = 10
# The first kernel reaches this many spreads each way, in time and in frequency.
_FIRST_REACH = 3.8, 2.0
# An Epanechnikov kernel is this many of its own standard deviations wide.
_FULL_WIDTH = math.sqrt(20)
_SLOWEST_RECORDING = 20  # Hz
# The least product of window and bandwidth: that of one atom.
SMALLEST_KERNEL = _FULL_WIDTH**2 / (4 * math.pi)


@dataclass(frozen=True)
class Resolution:
    """The scales of one call. `second` is in samples; `spread`, if set, holds at every frequency."""

    second: float
    spread: float | None
    time_reach: float
    frequency_reach: float
    fineness: float

    def spread_at(self, frequency: float) -> float:
        """Give an atom's spread in frequency."""
        hertz = min(_SPREAD * (frequency * self.second + _KNEE) ** _EXPONENT, 1 / (4 * math.pi * _BRIEFEST))
        return self.spread or hertz / self.second

    def row_width(self, frequency: float) -> float:
        """Give the distance between rows."""
        least = 0 if self.spread else _RELATIVE_WIDTH * frequency
        return max(CELL * self.spread_at(frequency), least) / self.fineness

    @property
    def step(self) -> float:
        """The distance between columns, in samples."""
        briefest = 1 / (4 * math.pi * self.spread) if self.spread else _BRIEFEST * self.second
        return max(CELL * briefest / self.fineness, 1.0)

    @property
    def context(self) -> int:
        """The samples on either side that matter to an estimate."""
        return math.ceil(max(2 * self.second, 3 * self.time_reach / (4 * math.pi * (self.spread or math.inf))))


class Tiling(NamedTuple):
    """The rows and columns for one length of series, and the atoms that make up each row."""

    columns: int
    highest: float  # of the atoms' frequencies
    frequencies: Floats
    cycles: Floats  # of each row in the whole series
    time_spreads: Floats  # in columns
    areas: Floats  # of a cell, in samples x cycles per sample
    atom_shares: Floats  # of each atom in its row
    atom_rows: Array
    atom_frequencies: Floats
    atom_spreads: Floats

    def row_of(self, frequencies: Floats) -> Floats:
        """Give fractional rows."""
        return np.asarray(np.interp(frequencies, self.frequencies, np.arange(self.frequencies.size)))


def resolution_for(
    sfreq: float, size: int, window: float | None, bandwidth: float | None, fineness: float
) -> Resolution:
    """Choose the scales. Of `window` and `bandwidth`, one alone keeps the first kernel's area."""
    # A short series stands in for the second. So does part of one too slow to be a field potential.
    second = min(sfreq, size) if sfreq >= _SLOWEST_RECORDING else min(max(size / 8, 16), 512)
    if not window and not bandwidth:
        return Resolution(second, None, *_FIRST_REACH, fineness)
    # How many times the first kernel spreads wider than its atom, by the sum of their variances.
    usual = np.sqrt(1 + np.square(_FIRST_REACH) / 5)
    area = SMALLEST_KERNEL * usual.prod()
    window = window or area / (bandwidth or 1)
    bandwidth = bandwidth or area / window
    excess = window * bandwidth / SMALLEST_KERNEL
    in_frequency = max(usual[1] * math.sqrt(excess / usual.prod()), 1) if excess > 1 else math.sqrt(excess)
    reaches = (math.sqrt(5 * max(factor**2 - 1, 0)) for factor in (excess / in_frequency, in_frequency))
    spread = float(np.clip(bandwidth / _FULL_WIDTH / in_frequency, 0.1 / size, 0.1))
    return Resolution(second, spread, next(reaches), next(reaches), fineness)


@lru_cache(maxsize=16)
def row_frequencies(resolution: Resolution) -> Floats:
    """List all rows from 0 to Nyquist. Only the last few depend on the sampling rate."""
    rows = [0.0]
    while rows[-1] < 0.5:
        rows.append(rows[-1] + resolution.row_width(rows[-1] + resolution.row_width(rows[-1]) / 2))
    if len(rows) > 2 and rows[-1] - 0.5 > 0.5 - rows[-2]:
        rows.pop()
    return np.array([*rows[:-1], 0.5])


@lru_cache(maxsize=64)
def tiling_for(resolution: Resolution, size: int, highest: float) -> Tiling:
    """Tile a series of `size` samples up to a little above the frequency `highest`."""
    frequencies = row_frequencies(resolution)
    frequencies = frequencies[: np.searchsorted(frequencies, highest) + round(_SPARE_ROWS * resolution.fineness) + 1]
    columns = min(scipy.fft.next_fast_len(max(round(size / resolution.step), 1)), size)
    spreads = np.array([resolution.spread_at(frequency) for frequency in frequencies])
    widths = np.array([resolution.row_width(frequency) for frequency in frequencies])
    counts = np.ceil(widths / (1.1 * CELL * spreads)).astype(int)
    rows = np.repeat(np.arange(frequencies.size), counts)
    offsets = np.concatenate([(np.arange(count) + 0.5) / count - 0.5 for count in counts])
    centres = frequencies[rows] + offsets * widths[rows]
    return Tiling(
        columns=columns,
        highest=float(centres.max()),
        frequencies=frequencies,
        cycles=frequencies * size,
        time_spreads=columns / size / (4 * np.pi * spreads),
        areas=widths * size / columns,
        atom_shares=1 / counts,
        atom_rows=rows,
        atom_frequencies=np.minimum(centres, 1 - centres),
        atom_spreads=spreads[rows],
    )
