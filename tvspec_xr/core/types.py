"""What the core passes around, and what it asks of an estimator."""

from enum import IntEnum
from typing import Any, NamedTuple, Protocol

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Singles = NDArray[np.float32]
Array = NDArray[Any]


class Status(IntEnum):
    """What became of a series. Of several that apply, the highest is reported."""

    OK = 0
    CONSTANT = 1
    GAPS = 2
    NOT_FINITE = 3


class Reading(NamedTuple):
    """Where to read the estimate of a stretch of `size` samples."""

    size: int
    frequencies: Floats
    samples: Array
    with_dof: bool = False


class Estimate(NamedTuple):
    """A one-sided density per cycle per sample, where it was asked for."""

    power: Floats
    dof: Floats | None
    iterations: int


class LocalKernel(NamedTuple):
    """The last kernel at one point, on the estimator's own cells."""

    frequencies: Floats
    positions: Floats
    penalty: Floats
    weight: Floats


class Estimator(Protocol):
    """An estimate in two phases, so that trials can be averaged between them."""

    def grid(self, size: int) -> tuple[Floats, int]:
        """Give the frequencies and the step in samples that match the estimate's resolution."""

    def observe(self, series: Floats, frequencies: Floats) -> Floats:
        """Turn a de-meaned series into a flat array of powers that may be averaged over trials."""

    def finish(self, observed: Floats, trials: int, reading: Reading) -> Estimate:
        """Estimate from the mean of `trials` observations."""


class AdaptiveEstimator(Estimator, Protocol):
    """An estimator that can also be pooled, and can show its kernels."""

    def observation_size(self, size: int, frequencies: Floats) -> int:
        """Give the length of what `observe` returns."""

    def kernel_at(self, series: Floats, sample: float, frequency: float) -> LocalKernel:
        """Give the last kernel of the cell nearest to a point."""
