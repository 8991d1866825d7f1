"""Finding steady sinusoids, such as mains and stimulation, and subtracting them.

A line is a narrow peak whose amplitude holds throughout the series. A burst fails that test and
stays in. The complex amplitude is a polynomial in time, which follows the drift of the mains.
"""

import cmath
import math
from functools import lru_cache
from typing import NamedTuple

import numpy as np
import scipy.fft

from ..compiling import compiled
from ..smoothing import median
from ..types import Array, Floats

_PROMINENCE = 40.0  # of a peak over the level around it
_LOBE = 5  # bins from a peak to where the taper's main lobe has ended
_STEADINESS = 0.25  # how far the amplitude may stray, as a share of its mean
_SIGNIFICANT = 12.0  # a squared error of this many noise variances is no accident
_NODES_A_SECOND, _FEWEST_STRETCHES = 10, 16
_CYCLES_A_STRETCH = 1.5  # a slower sinusoid cannot be told from its own image
_REFITS = 3


class Lines(NamedTuple):
    """Frequencies in cycles per sample, and each line's variance at nodes spread evenly from start to end."""

    frequencies: Floats
    powers: Floats


def node_count(size: int, second: float) -> int:
    """Count the points in time at which a line is measured."""
    return max(round(_NODES_A_SECOND * size / second), _FEWEST_STRETCHES) + 1


def subtract_lines(series: Floats, second: float, nodes: int) -> Lines:
    """Take the lines out of `series`, in place. A `second` is that many samples."""
    taper, basis = _tools(series.size, nodes - 1)
    stretch = series.size / (nodes - 1)
    bins = scipy.fft.next_fast_len(series.size, real=True)
    surround = max(4 * _LOBE, round(5 * bins / second))
    peaks = _peaks(scipy.fft.rfft(series * taper, bins), math.ceil(_CYCLES_A_STRETCH * bins / stretch), surround)
    if not len(peaks):
        return Lines(np.empty(0), np.empty((0, nodes)))
    place, _, noise = np.ascontiguousarray(peaks[np.argsort(-peaks[:, 1])].T)
    steady, powers = _subtract_steady(series, place / bins, noise, basis)
    return Lines(place[steady] / bins, powers[steady])


@lru_cache(maxsize=16)
def _tools(size: int, stretches: int) -> tuple[Floats, Floats]:
    """Make a Blackman-Harris taper of unit energy, and polynomials that are orthonormal over the nodes."""
    angle = 2 * np.pi * (np.arange(size) + 0.5) / size
    taper = 0.35875 - 0.48829 * np.cos(angle) + 0.14128 * np.cos(2 * angle) - 0.01168 * np.cos(3 * angle)
    root = np.sqrt([0.5, *[1] * (stretches - 1), 0.5])
    degree = min(3 + stretches // 25, 24)
    polynomials = np.polynomial.legendre.legvander(np.linspace(-1, 1, stretches + 1), degree)
    return taper / np.sqrt(np.square(taper).sum()), np.linalg.qr(polynomials * root[:, None])[0].T.copy() / root


@compiled
def _peaks(spectrum: Array, margin: int, surround: int) -> Floats:
    """List the fractional bin, the height and the surrounding density of each prominent peak."""
    power = np.empty(spectrum.size)
    for index in range(power.size):
        power[index] = spectrum[index].real ** 2 + spectrum[index].imag ** 2 + 1e-40
    peaks, count = np.empty((power.size // 2, 3)), 0
    around = np.empty(2 * surround)
    for index in range(max(margin, _LOBE), power.size - max(margin, _LOBE)):
        height = power[index]
        if not power[index - 1] < height >= power[index + 1] or height < 8 * power[index - _LOBE]:
            continue
        found = below = 0
        for offset in range(_LOBE, surround):
            for other in (index - offset, index + offset):
                if 0 < other < power.size:
                    around[found] = power[other]
                    found += 1
                    below += _PROMINENCE * power[other] < math.log(2) * height
        if 2 * below > found:  # the median, taken as a mean, is low enough
            left, right = math.log(power[index - 1] / height), math.log(power[index + 1] / height)
            peaks[count, 0] = index + (left - right) / (2 * (left + right))
            peaks[count, 1] = height
            peaks[count, 2] = median(around[:found]) / math.log(2)
            count += 1
    return peaks[:count]


@compiled
def _subtract_steady(series: Floats, frequencies: Floats, noise: Floats, basis: Floats) -> tuple[Array, Floats]:
    """Subtract each candidate that is steady, strongest first. Say which were, and give their powers."""
    nodes = basis.shape[1]
    envelopes = np.zeros((frequencies.size, nodes), np.complex128)
    steady, powers = np.zeros(frequencies.size, np.bool_), np.zeros((frequencies.size, nodes))
    # Lines leak into each other's fits, and less so each time that the others are subtracted.
    for refit in range(_REFITS + 1):
        for line in range(frequencies.size):
            if refit and not steady[line]:
                continue
            envelope, variance = envelopes[line], 4 * noise[line] * (nodes - 1) / series.size
            measured = _demodulate(series, frequencies[line], envelope)
            fitted = _polynomial_fit(measured, basis, variance)
            if refit or _is_steady(measured, fitted, _local_noise(series, frequencies[line], nodes, variance)):
                steady[line] = True
                _fill_power(powers[line], measured, fitted)
                for node in range(nodes):
                    envelope[node], fitted[node] = fitted[node], envelope[node] - fitted[node]
                _add_sinusoid(series, frequencies[line], fitted)
    return steady, powers


@compiled
def _fill_power(power: Floats, measured: Array, fitted: Array) -> None:
    """Follow the measured amplitude, so that a small change shows even where the fit ignores it.

    The power of what the fit leaves is not counted: that stays in the series.
    """
    for node in range(power.size):
        total = 0.0
        for near in (max(node - 1, 0), node, node, min(node + 1, power.size - 1)):
            total += abs(measured[near]) ** 2 - abs(measured[near] - fitted[near]) ** 2
        power[node] = max(total / 8, 0.0)


@compiled
def _demodulate(series: Floats, frequency: float, subtracted: Array) -> Array:
    """Measure the complex amplitude under a triangle around each node, with what was `subtracted` before."""
    stretch = series.size / (subtracted.size - 1)
    measured = np.zeros(subtracted.size, np.complex128)
    phasor, turn, pace = 2 / stretch + 0j, cmath.exp(-2j * math.pi * frequency), 1 / stretch
    for node in range(subtracted.size - 1):
        total = moment = 0j
        for index in range(math.ceil(node * stretch), min(math.ceil((node + 1) * stretch), series.size)):
            value = series[index] * phasor
            total += value
            moment += value * (index * pace - node)
            phasor *= turn
        measured[node] += total - moment
        measured[node + 1] += moment
    for node in range(subtracted.size):
        measured[node] = measured[node] * (1 if 0 < node < subtracted.size - 1 else 2) + subtracted[node]
    return measured


@compiled
def _add_sinusoid(series: Floats, frequency: float, envelope: Array) -> None:
    stretch = series.size / (envelope.size - 1)
    phasor, turn, pace = 1 + 0j, cmath.exp(2j * math.pi * frequency), 1 / stretch
    for node in range(envelope.size - 1):
        start, change = envelope[node], envelope[node + 1] - envelope[node]
        for index in range(math.ceil(node * stretch), min(math.ceil((node + 1) * stretch), series.size)):
            series[index] += ((start + change * (index * pace - node)) * phasor).real
            phasor *= turn


@compiled
def _polynomial_fit(measured: Array, basis: Floats, variance: float) -> Array:
    """Keep the constant, and each higher polynomial that stands out from the noise."""
    fitted = np.zeros(measured.size, np.complex128)
    for degree in range(basis.shape[0]):
        amount = -(basis[degree, 0] * measured[0] + basis[degree, -1] * measured[-1]) / 2
        for node in range(measured.size):
            amount += basis[degree, node] * measured[node]
        if not degree or abs(amount) ** 2 > _SIGNIFICANT / 3 * variance:
            for node in range(measured.size):
                fitted[node] += amount * basis[degree, node]
    return fitted


@compiled
def _local_noise(series: Floats, frequency: float, nodes: int, variance: float) -> Floats:
    """Raise the variance at nodes where an artefact shows on both sides of the line."""
    offset, nothing = 2 * (nodes - 1) / series.size, np.zeros(nodes, np.complex128)
    below, above = _demodulate(series, frequency - offset, nothing), _demodulate(series, frequency + offset, nothing)
    noise = np.empty(nodes)
    for node in range(nodes):
        lower = upper = 0.0
        for near in range(max(node - 1, 0), min(node + 2, nodes)):
            lower, upper = lower + abs(below[near]) ** 2 / 3, upper + abs(above[near]) ** 2 / 3
        noise[node] = max(min(lower, upper), variance if 0 < node < nodes - 1 else 2 * variance)
    return noise


@compiled
def _is_steady(measured: Array, fitted: Array, noise: Floats) -> bool:
    """Compare the amplitude with its mean over short stretches and, where noise hides less, long ones."""
    amplitude = 0.0
    for value in fitted:
        amplitude += abs(value) / fitted.size
    errors, variances = np.zeros(noise.size + 1, np.complex128), np.zeros(noise.size + 1)
    for node in range(noise.size):
        errors[node + 1] = errors[node] + measured[node] - amplitude * fitted[node] / (abs(fitted[node]) + 1e-300)
        variances[node + 1] = variances[node] + noise[node]
    length = 1
    while 4 * length <= noise.size:
        for first in range(noise.size - length + 1):
            chance = math.sqrt(_SIGNIFICANT * (variances[first + length] - variances[first]))
            if abs(errors[first + length] - errors[first]) > max(_STEADINESS * amplitude * length, chance):
                return False
        length *= 2
    return True
