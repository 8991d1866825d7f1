"""Signals and measures that several tests share."""

import numpy as np


def coloured(rng, density, sfreq, shape):
    """Stationary Gaussian noise with a one-sided density, cut from a longer record."""
    length = 8 * shape[-1]
    frequencies = np.fft.rfftfreq(length, 1 / sfreq).clip(sfreq / length)
    real, imaginary = rng.standard_normal((2, *shape[:-1], frequencies.size))
    return np.fft.irfft(np.sqrt(density(frequencies) * sfreq * length / 4) * (real + 1j * imaginary))[..., : shape[-1]]


def lfp_density(frequencies):
    return 1 / (1 + (frequencies / 4) ** 2) + 1e-4


def db(ratio):
    return 10 * np.log10(ratio)


def rms_db(ratio):
    return float(np.sqrt((db(ratio) ** 2).mean()))
