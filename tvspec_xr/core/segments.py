"""Overlapping segments of a long series, and the blocks of them that one task takes."""

import math
from typing import NamedTuple

import numpy as np

from .types import Array, Floats

_SEGMENTS_A_BLOCK = 16


class Segment(NamedTuple):
    """Samples `start` to `stop`, and the weight of their estimate at each of `samples`."""

    start: int
    stop: int
    samples: Array
    weights: Floats


class Block(NamedTuple):
    """Input samples `start` to `stop`, which give the output from `first` up to `last`."""

    segments: range
    start: int
    stop: int
    first: int
    last: int


class Layout(NamedTuple):
    """A series cut into equal `parts`, each estimated with `margin` samples either side.

    Neighbours are cross-faded over the inner half of the margin, away from their edges. A stretch
    between gaps is estimated if it has `shortest_run` samples; without that, a gap spoils the series.
    """

    size: int
    parts: int = 1
    margin: int = 0
    shortest_run: int | None = None

    def blocks(self) -> list[Block]:
        """Split the output where only one segment counts, so that two blocks share just that one."""
        cuts = [*range(0, max(self.parts - 1, 1), _SEGMENTS_A_BLOCK), self.parts - 1]
        borders = [0, *(self._border(cut) + self.margin for cut in cuts[1:-1]), self.size]
        return [
            Block(range(low, high + 1), self.span(low)[0], self.span(high)[1], first, last)
            for low, high, first, last in zip(cuts, cuts[1:], borders, borders[1:], strict=False)
        ]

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
