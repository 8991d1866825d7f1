"""The pre-periodogram, as a two-sided density per cycle per sample."""

import math

import numpy as np
import scipy.fft
from numpy.polynomial.chebyshev import chebval

from .compiling import compiled
from .types import Array, Floats


def on_cells(series: Floats, columns: int, circle: int) -> Floats:
    """Average over `columns` time cells and `circle` frequency cells, from 0 to Nyquist.

    With as many cells as samples this is the pre-periodogram itself.
    """
    lags = np.arange(series.size)
    # Averaging over a frequency cell multiplies the lag products by a sinc.
    taper = np.sinc(lags / circle) if circle < series.size else np.ones(series.size)
    folded = _folded_covariances(series, columns, circle, taper)
    return np.ascontiguousarray(scipy.fft.rfft(folded).real.T)


def at_points(series: Floats, samples: Array, frequencies: Floats) -> Floats:
    """Evaluate exactly at the given samples and frequencies."""
    harmonics = frequencies * series.size
    bins = harmonics.round().astype(int)
    fourier = np.abs(harmonics - bins) < 1e-9
    plane = np.empty((frequencies.size, samples.size))
    batch = max(2**20 // series.size, 1)
    for first in range(0, samples.size, batch):
        covariances = _covariances_at(series, samples[first : first + batch])
        part = plane[:, first : first + batch]
        part[fourier] = scipy.fft.rfft(covariances).real[:, bins[fourier]].T
        if not fourier.all():  # a sum of cosines is a Chebyshev series
            part[~fourier] = chebval(np.cos(2 * np.pi * frequencies[~fourier]), covariances.T).T
    return plane


@compiled
def _add_products(series: Floats, backwards: Floats, sample: int, weight: float, even: Floats, odd: Floats) -> None:
    """Add the products centred on `sample` to lags 2m (`even`) and 2m + 1 (`odd`)."""
    after, before = series[sample:], backwards[series.size - 1 - sample :]
    for m in range(min(after.size, before.size)):
        even[m] += weight * before[m] * after[m]
    for m in range(min(after.size - 1, before.size)):
        odd[m] += weight / 2 * before[m] * after[m + 1]
    for m in range(min(after.size, before.size - 1)):
        odd[m] += weight / 2 * before[m + 1] * after[m]


@compiled
def _cell_covariances(series: Floats, backwards: Floats, start: float, stop: float) -> Floats:
    """Average the products over a stretch. Lags above 0 are doubled for their negatives."""
    even, odd = np.zeros(series.size // 2 + 1), np.zeros(series.size // 2 + 1)
    for sample in range(int(start), min(math.ceil(stop), series.size)):
        share = (min(stop, sample + 1) - max(start, sample)) / (stop - start)
        _add_products(series, backwards, sample, 2 * share, even, odd)
    covariances = np.empty(series.size)
    for lag in range(series.size):
        covariances[lag] = odd[lag // 2] if lag % 2 else even[lag // 2]
    covariances[0] /= 2
    return covariances


@compiled
def _folded_covariances(series: Floats, columns: int, circle: int, taper: Floats) -> Floats:
    backwards, size = series[::-1].copy(), series.size
    folded = np.zeros((columns, circle))
    for column in range(columns):
        covariances = _cell_covariances(series, backwards, column * size / columns, (column + 1) * size / columns)
        for turn in range(0, size, circle):
            for lag in range(turn, min(turn + circle, size)):
                folded[column, lag - turn] += taper[lag] * covariances[lag]
    return folded


def _covariances_at(series: Floats, samples: Array) -> Floats:
    backwards = series[::-1].copy()
    return np.array([_cell_covariances(series, backwards, at, at + 1) for at in samples.astype(float)])
