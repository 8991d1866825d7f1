"""LFP-like epochs: a 1/f background plus rhythms that switch on and off."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import KW_ONLY, dataclass
from typing import TYPE_CHECKING

import numpy as np
import xarray as xr
from numpy.typing import ArrayLike

from ..core.types import Floats
from ..labels.time_axis import positive_number
from .truth import labelled_truth, require_count

if TYPE_CHECKING:
    import mne

_LEVEL = 1e-10  # V^2/Hz below the knee
_KNEE = 4.0  # Hz
_FLOOR = 1e-4  # amplifier noise, relative to the level


@dataclass(frozen=True)
class Rhythm:
    """Gaussian noise with a bell-shaped spectrum, present from `start` to `stop`.

    Parameters
    ----------
    frequency : float
        The peak's frequency at time 0, in Hz.
    width : float
        The peak's standard deviation in Hz.
    db : float
        The height of the spectrum over the background at `frequency`, in decibels.
    start, stop : float
        When the rhythm is on, in seconds. The default is throughout.
    slope : float
        How fast the peak moves, in Hz per second.

    Examples
    --------
    >>> import tvspec_xr as tv
    >>> burst = tv.simulate.Rhythm(20, 3, 15, start=0.2, stop=0.5)
    >>> epochs, truth = tv.simulate.lfp_epochs({"burst": [burst]}, n_trials=2, seed=0)
    """

    frequency: float
    width: float
    db: float
    _: KW_ONLY
    start: float = -math.inf
    stop: float = math.inf
    slope: float = 0.0

    def __post_init__(self) -> None:
        """Refuse a rhythm that has no spectrum."""
        for name in ("frequency", "width", "db"):
            positive_number(name, getattr(self, name))


def lfp_epochs(
    conditions: Mapping[str, Sequence[Rhythm]] | None = None,
    *,
    n_trials: int = 20,
    n_channels: int = 2,
    sfreq: float = 1000.0,
    tmin: float = -0.5,
    duration: float = 2.0,
    exponent: float = 2.0,
    mains: float | None = None,
    freqs: ArrayLike | None = None,
    seed: int | np.random.Generator | None = None,
) -> tuple["mne.EpochsArray", xr.DataArray]:
    """Draw LFP-like epochs, and give their true spectrum.

    Parameters
    ----------
    conditions : dict of str to list of Rhythm, optional
        The rhythms of each condition. Trials take the conditions in turn. By default, beta goes on
        throughout "blank", and gives way to gamma from 0 to 0.8 s in "stimulus".
    n_trials, n_channels : int
        Each series is drawn independently.
    sfreq : float
        Sampling rate in Hz.
    tmin, duration : float
        Start and length of a trial in seconds.
    exponent : float
        The background falls as frequency to this power, above a knee at 4 Hz.
    mains : float, optional
        Add a sinusoid at this frequency in Hz, with the power of 300 Hz of the background there.
        The truth leaves it out.
    freqs : array_like, shape (frequency,), optional
        Where to give the truth, in Hz. The default is every 1 Hz up to Nyquist or 500 Hz.
    seed : int or numpy.random.Generator, optional
        Makes the draw repeatable.

    Returns
    -------
    epochs : mne.EpochsArray, shape (trial, channel, time)
        Volts.
    truth : xarray.DataArray, shape (condition, frequency, time)
        One-sided density in V² per Hz.

    Examples
    --------
    >>> import tvspec_xr as tv
    >>> epochs, truth = tv.simulate.lfp_epochs(n_trials=6, seed=0)
    >>> epochs.get_data().shape, truth.shape
    ((6, 2, 2000), (2, 501, 2000))
    """
    import mne

    if conditions is None:
        beta = Rhythm(18, 2.5, 12, stop=0), Rhythm(18, 2.5, 12, start=0.8)
        conditions = {"stimulus": [*beta, Rhythm(60, 6, 14, start=0, stop=0.8)], "blank": [Rhythm(18, 2.5, 12)]}
    if not conditions:
        raise ValueError("conditions must name at least one condition, such as {'rest': []}")
    sfreq = positive_number("sfreq", sfreq)
    size = require_count("duration * sfreq", round(positive_number("duration", duration) * sfreq))
    times = (round(tmin * sfreq) + np.arange(size)) / sfreq
    codes = np.arange(require_count("n_trials", n_trials)) % len(conditions)
    frequencies = np.arange(min(sfreq / 2, 500) // 1 + 1) if freqs is None else np.atleast_1d(freqs).astype(float)
    source = _Source(times, sfreq, exponent, np.random.default_rng(seed))

    data = np.empty((n_trials, require_count("n_channels", n_channels), size))
    planes = []
    for code, rhythms in enumerate(conditions.values()):
        for trial in np.flatnonzero(codes == code):
            data[trial] = [source.draw(rhythms, mains) for _ in range(n_channels)]
        planes.append(labelled_truth(source.density(rhythms, frequencies), frequencies, times, "V"))

    epochs = mne.EpochsArray(
        data,
        mne.create_info([f"LFP{number + 1}" for number in range(n_channels)], sfreq, "seeg"),
        np.column_stack([np.arange(n_trials) * size, np.zeros(n_trials, int), codes + 1]),
        tmin=times[0],
        event_id={name: code + 1 for code, name in enumerate(conditions) if code < n_trials},
        verbose="error",
    )
    return epochs, xr.concat(planes, "condition").assign_coords(condition=list(conditions))


@dataclass(frozen=True)
class _Source:
    times: Floats
    sfreq: float
    exponent: float
    rng: np.random.Generator

    def density(self, rhythms: Sequence[Rhythm], frequencies: Floats) -> Floats:
        plane = np.repeat(self._background(frequencies)[:, None], self.times.size, axis=1)
        for rhythm in rhythms:
            plane += self._peak(rhythm, frequencies[:, None] - rhythm.slope * self.times) * self._gate(rhythm)
        return plane

    def draw(self, rhythms: Sequence[Rhythm], mains: float | None) -> Floats:
        # A longer record is cut short, so that the series does not wrap around.
        frequencies = np.fft.rfftfreq(4 * self.times.size, 1 / self.sfreq).astype(float)
        series = self._noise(self._background(frequencies), 0.0)
        for rhythm in rhythms:
            if rhythm.frequency >= self.sfreq / 2:
                raise ValueError(f"a rhythm at {rhythm.frequency} Hz needs sfreq above {2 * rhythm.frequency} Hz")
            series += self._noise(self._peak(rhythm, frequencies), rhythm.slope) * self._gate(rhythm)
        if mains is not None:
            amplitude = np.sqrt(2 * 300 * self._background(np.asarray(positive_number("mains", mains))))
            series += amplitude * np.cos(2 * np.pi * (mains * self.times + self.rng.random()))
        return series

    def _noise(self, density: Floats, slope: float) -> Floats:
        length = 4 * self.times.size
        real, imaginary = self.rng.standard_normal((2, density.size)) * np.sqrt(density * self.sfreq / length)
        analytic = np.fft.ifft(real + 1j * imaginary, length, norm="forward")[: self.times.size]
        return np.real(analytic * np.exp(1j * np.pi * slope * self.times**2))

    def _background(self, frequencies: Floats) -> Floats:
        return _LEVEL * (1 / (1 + (frequencies / _KNEE) ** self.exponent) + _FLOOR)

    def _peak(self, rhythm: Rhythm, frequencies: Floats) -> Floats:
        height = self._background(np.asarray(rhythm.frequency)) * (10 ** (rhythm.db / 10) - 1)
        return np.asarray(height * np.exp(-(((frequencies - rhythm.frequency) / rhythm.width) ** 2) / 2))

    def _gate(self, rhythm: Rhythm) -> Floats:
        return ((self.times >= rhythm.start) & (self.times < rhythm.stop)).astype(float)
