"""Overlapping segments of a long series, and the blocks of them that one task takes."""

import math
from typing import NamedTuple

import numpy as np

from .types import Array, Floats

_SEGMENTS_A_BLOCK = 24


class Segment(NamedTuple):
    """Samples `start` to `stop`, and the weight of their estimate at each of `samples`."""

    start: int
    stop: int
    samples: Array
    weights: Floats


class Block(NamedTuple):
    """Input samples `start` to `stop`, which give the output at `samples`."""

    segments: range
    start: int
    stop: int
    samples: range


class Layout(NamedTuple):
    """A series cut into equal `parts`, each estimated with `margin` samples either side.

    Neighbours are cross-faded over the inner half of the margin, away from their edges. A stretch
    between gaps is estimated if it has `shortest_run` samples; without that, a gap spoils the series.
    """

    size: int
    parts: int = 1
    margin: int = 0
    shortest_run: int | None = None

    def blocks(self, decim: int) -> list[Block]:
        """Split the output, every `decim`-th sample, into equal blocks and a shorter last one, as Zarr requires."""
        length = max(_SEGMENTS_A_BLOCK * self.size // self.parts // decim, 1) * decim
        blocks = []
        for first in range(0, self.size, length):
            samples = range(first, min(first + length, self.size), decim)
            low, high = self.index_at(first - self.margin / 2 - 1), self.index_at(samples[-1] + self.margin / 2 + 1)
            blocks.append(Block(range(low, high + 1), self.span(low)[0], self.span(high)[1], samples))
        return blocks

    def span(self, index: int) -> tuple[int, int]:
        """Give the samples that a segment reads."""
        return max(self._border(index) - self.margin, 0), min(self._border(index + 1) + self.margin, self.size)

    def segment(self, index: int, samples: Array) -> Segment:
        """Find which of `samples` a segment contributes to, and how much."""
        weights = self._risen(index, samples) - self._risen(index + 1, samples)
        return Segment(*self.span(index), samples[weights > 0], weights[weights > 0])

    def index_at(self, sample: float) -> int:
        """Find the segment that weighs most at a sample."""
        return min(max(math.floor(sample * self.parts / self.size), 0), self.parts - 1)

    def _border(self, index: int) -> int:
        return index * self.size // self.parts

    def _risen(self, index: int, samples: Array) -> Floats:
        if index in (0, self.parts):
            return np.full(samples.size, float(index == 0))
        progress = np.clip((samples - self._border(index)) / self.margin + 0.5, 0, 1)
        return np.asarray(progress**2 * (3 - 2 * progress))


def finite_runs(series: Floats, shortest: int) -> list[tuple[int, int]]:
    """List the stretches without NaN or infinity that have at least `shortest` samples."""
    edges = np.flatnonzero(np.diff(np.isfinite(series), prepend=False, append=False)).reshape(-1, 2)
    return [(start, stop) for start, stop in edges.tolist() if stop - start >= shortest]
