"""Simulated field potentials with a known spectrum, and the errors of an estimate of them."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from mne.time_frequency import tfr_array_multitaper

import tvspec_xr as tv
from tvspec_xr.simulate import Rhythm

# Window in seconds, and time-bandwidth product. The first is MNE's customary setting.
TAPERS = ((0.5, 4), (0.4, 6), (0.6, 10), (0.95, 15))


@dataclass(frozen=True)
class Scene:
    rhythms: tuple = ()
    sfreq: float = 1000
    duration: float = 2
    fmax: float = 120
    exponent: float = 2
    mains: float | None = None

    def draw(self, trials, seed):
        """Give trials, and the truth every 2 Hz and about 10 ms, with `contrast` and `scored` on it."""
        freqs = np.arange(4, self.fmax + 1, 2.0)
        shape = {"sfreq": self.sfreq, "duration": self.duration, "exponent": self.exponent, "freqs": freqs}
        epochs, truth = tv.simulate.lfp_epochs(
            {"scene": self.rhythms}, n_trials=trials, n_channels=1, mains=self.mains, seed=seed, **shape
        )
        _, background = tv.simulate.lfp_epochs({"scene": ()}, n_trials=1, **shape)
        # Multitaper pads with zeros, so the outer quarter seconds would flatter the adaptive estimate.
        inner = abs(truth["time"] - truth["time"].mean()) < self.duration / 2 - 0.25
        scored = inner & (abs(truth["frequency"] - (self.mains or -10)) > 5)
        truth = truth[0].assign_coords(contrast=(truth / background)[0], scored=scored.T)
        return tv.from_mne(epochs)[:, 0], truth[:, :: int(self.sfreq // 100)]


SCENES = {
    "gamma onset": Scene((Rhythm(50, 5, 12, start=0.1, stop=1),)),
    "gamma, 500 Hz": Scene((Rhythm(70, 7, 10, start=0, stop=0.8),), sfreq=500, exponent=1.5),
    "beta, 1 s": Scene((Rhythm(20, 3, 12, start=0),), sfreq=250, duration=1, fmax=100),
    "theta, 4 s": Scene((Rhythm(6, 1.2, 12, start=0.5, stop=2.5),), sfreq=250, duration=4, fmax=60),
    "delta and alpha": Scene((Rhythm(4, 1, 10), Rhythm(11, 1.5, 12, stop=1)), sfreq=500, duration=3, exponent=1),
    "beta burst": Scene((Rhythm(24, 3.5, 15, start=0.3, stop=0.6),)),
    "ripple, 2 kHz": Scene((Rhythm(200, 15, 14, start=0.1, stop=0.35),), sfreq=2000, duration=1.5, fmax=260),
    "high gamma": Scene((Rhythm(110, 30, 8, start=0, stop=0.5),), fmax=200, exponent=2.5),
    "chirp": Scene((Rhythm(40, 4, 12, slope=12),), sfreq=500, duration=3),
    "gamma and mains": Scene((Rhythm(85, 6, 12, start=0, stop=1),), mains=60),
    "background": Scene(),
}


class Errors(NamedTuple):
    """In dB. All but `peak` are root mean squares."""

    plane: float  # single trials, everywhere
    rhythm: float  # single trials, where the truth is twice the background
    peak: float  # the offset of the trial mean within 3 dB of the strongest contrast
    mean: float  # the trial mean, everywhere


def errors(power, truth):
    ratio = np.asarray(power).reshape(-1, *truth.shape) / truth.values
    scored, contrast = truth["scored"].values, truth["contrast"].values

    def rms(ratios, where):
        decibels = 10 * np.log10(ratios[..., where].clip(1e-3))
        return float(np.sqrt((decibels**2).mean(-1)).mean())

    rhythm = peak = np.nan
    if contrast.max() > 2:
        rhythm = rms(ratio, scored & (contrast > 2))
        peak = abs(10 * np.log10(ratio[:, scored & (contrast > contrast.max() / 2)].mean()))
    return Errors(rms(ratio, scored), rhythm, peak, rms(ratio.mean(0), scored))


def grid_of(signal, truth):
    return {"freqs": truth["frequency"].values, "decim": round(signal.sizes["time"] / truth.sizes["time"])}


def adaptive(signal, truth, **options):
    return signal.tvspec.adaptive(**grid_of(signal, truth), **options)


def multitaper(signal, truth, window, product):
    """MNE's multitaper on the truth's grid, as a density."""
    grid, sfreq = grid_of(signal, truth), 1 / np.diff(signal["time"]).mean()
    power = tfr_array_multitaper(
        signal.values[:, None], sfreq, n_cycles=grid["freqs"] * window, time_bandwidth=product, output="power",
        verbose="error", **grid,
    )  # fmt: skip
    return power[:, 0] / (2 * sfreq)
