"""The raw plane: the pre-periodogram averaged under each cell's atom.

That average is the squared output of a Gaussian filter, so it is never negative, has no
cross-terms, and takes a short FFT a row in place of all the lag products.
"""

import math
from functools import lru_cache

import numpy as np
import scipy.fft

from ..compiling import compiled
from ..types import Array, Floats
from .band import FIRST_COEFFICIENT
from .tiling import Tiling

_TAILS = 9.0  # spreads, beyond which a filter passes under 1e-17 of the power
_ATOMS_AT_ONCE = 128


def coefficients_needed(tiling: Tiling, size: int) -> int:
    """Count the cosine coefficients that the atoms reach."""
    highest = tiling.highest + _TAILS * tiling.atom_spreads[-1]
    return min(math.ceil(2 * size * highest) + FIRST_COEFFICIENT + 1, size)


def raw_plane(coefficients: Floats, size: int, tiling: Tiling) -> Floats:
    """Measure the two-sided density in every cell, from the first coefficients of `size` samples."""
    plane = np.zeros((tiling.frequencies.size, tiling.columns))
    centring = _centring(tiling.columns)
    for first in range(0, tiling.atom_rows.size, _ATOMS_AT_ONCE):
        atoms = slice(first, first + _ATOMS_AT_ONCE)
        centres, spreads = 2 * size * tiling.atom_frequencies[atoms], 2 * size * tiling.atom_spreads[atoms]
        filtered = _filtered(coefficients, size, centres, spreads, centring)
        outputs = scipy.fft.ifft(filtered, norm="forward", overwrite_x=True)
        _add_power(plane, outputs, tiling.atom_rows[atoms], (size - centres) / spreads, tiling)
    return plane


@lru_cache(maxsize=16)
def _centring(columns: int) -> Array:
    """Give the phases that move each column to the middle of its stretch of time."""
    return np.exp(np.arange(2 * columns) * (0.5j * np.pi / columns))


@compiled
def _filtered(coefficients: Floats, size: int, centres: Floats, spreads: Floats, centring: Array) -> Array:
    """Weigh the coefficients by each Gaussian, and fold them so that an FFT gives just the columns."""
    circle = centring.size
    result, folded = np.empty((centres.size, circle), np.complex128), np.empty(circle)
    for atom in range(centres.size):
        centre, spread = centres[atom], spreads[atom]
        first = max(math.ceil(centre - _TAILS * spread), FIRST_COEFFICIENT)
        last = min(max(math.floor(centre + _TAILS * spread), first), 2 * size - FIRST_COEFFICIENT)
        # From one coefficient to the next a Gaussian changes by a ratio that itself shrinks steadily.
        weight, ratio = 1.0, math.exp(-(2 * (first - centre) + 1) / (4 * spread**2))
        shrinking = math.exp(-1 / (2 * spread**2))
        place, sign, energy = first % circle, 1.0, 0.0
        folded[:] = 0
        for number in range(first, last + 1):
            source = min(number, 2 * size - number)  # past Nyquist they return, negated
            if source < coefficients.size:
                folded[place] += (sign if number < size else -sign) * weight * coefficients[source]
                energy += weight * weight
            weight, ratio, place = weight * ratio, ratio * shrinking, place + 1
            if place == circle:
                place, sign = 0, -sign
        gain = 1 / math.sqrt(energy + 1e-300)
        for place in range(circle):
            result[atom, place] = centring[place] * (gain * folded[place])
    return result


@compiled
def _add_power(plane: Floats, outputs: Array, rows: Array, below_nyquist: Floats, tiling: Tiling) -> None:
    columns = plane.shape[1]
    for atom in range(rows.size):
        # Where Nyquist meets an edge, a filter and its mirror image cancel by a known share.
        overlap = math.exp(-(below_nyquist[atom] ** 2) / 2)
        for column in range(columns):
            power = outputs[atom, column].real ** 2 + outputs[atom, column].imag ** 2
            if overlap > 0.01:
                from_edge = (min(column, columns - 1 - column) + 0.5) / tiling.time_spreads[rows[atom]]
                power /= max(1 - overlap * math.exp(-(from_edge**2) / 2), 0.25)
            plane[rows[atom], column] += power * tiling.atom_shares[rows[atom]]
