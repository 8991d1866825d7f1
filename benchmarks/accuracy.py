"""Accuracy beside multitaper, and what each step contributes: python -m benchmarks.accuracy"""

from contextlib import nullcontext
from unittest import mock

import numpy as np

import tvspec_xr as tv
from benchmarks.scenes import SCENES, TAPERS, Scene, adaptive, errors, multitaper
from tvspec_xr.core.neural import estimator, lines, repairs, whitening
from tvspec_xr.simulate import Rhythm

TRIALS = 16


def unwhitened(coefficients, needed):
    level = np.square(coefficients).mean()
    return coefficients[:needed] / np.sqrt(level), whitening.Background(np.arange(2.0), np.full(2, np.log(level)))


# Each entry takes one step out: a patch, and arguments for the call.
WITHOUT = {
    "Nothing": (nullcontext(), {}),
    "Lines": (mock.patch.object(lines, "_peaks", return_value=[]), {}),
    "Whitening": (mock.patch.object(whitening, "whitened", unwhitened), {}),
    "The iteration and repairs": (nullcontext(), {"settings": tv.Settings(max_iterations=0)}),
    "The penalty": (nullcontext(), {"settings": tv.Settings(penalty_cutoff=1e12)}),
    "Stopping point by point": (mock.patch.object(estimator, "_TOLERANCE", 1e12), {}),
    "Filling holes": (mock.patch.object(repairs, "fill_holes"), {}),
    "Restoring power": (mock.patch.object(repairs, "restore_power"), {}),
}


def row(name, *groups):
    cells = (", ".join(f"{value:.2f}" for value in np.atleast_1d(group)).replace("nan", "-") for group in groups)
    print(f"| {name} |", " | ".join(cells), "|", flush=True)


def comparison(drawn):
    print("| Scene | Adaptive: plane, rhythm, peak, mean | Multitaper | Pooled: peak, mean |")
    ours, theirs, pooled = [], [], []
    for name, (signal, truth) in drawn.items():
        ours.append(errors(adaptive(signal, truth), truth))
        theirs.append([errors(multitaper(signal, truth, *taper), truth) for taper in TAPERS])
        pooled.append(errors(adaptive(signal, truth, pool="trial"), truth))
        row(name, ours[-1], np.min(theirs[-1], 0), pooled[-1][2:])
    ours, theirs, pooled = np.nanmean(ours, 0), np.nanmean(theirs, 0).min(0), np.nanmean(pooled, 0)
    row("All", ours, theirs, pooled[2:])
    row("Ratio to multitaper", ours / theirs, 1, (pooled / theirs)[2:])


def contributions(drawn):
    print("| Left out | Plane | Rhythm | Peak | Mean | Bias at 1 Hz | Trials with a hole |")
    freqs = np.arange(8, 100, 2)
    epochs, true = tv.simulate.lfp_epochs({"": []}, n_trials=500, n_channels=1, sfreq=250, freqs=freqs, seed=0)
    brown = tv.from_array(np.random.default_rng(0).standard_normal((500, 500)).cumsum(1), 250)
    for name, (patch, options) in WITHOUT.items():
        with patch:
            found = [errors(adaptive(signal, truth, **options), truth) for signal, truth in drawn.values()]
            slow = brown.tvspec.adaptive(freqs=[1], **options).mean() / (2 / 250 / (2 * np.sin(np.pi / 250)) ** 2)
            ratio = tv.from_mne(epochs).tvspec.adaptive(freqs=freqs, **options) / true
        row(
            name,
            *np.nanmean(found, 0),
            10 * np.log10(float(slow)),
            float((ratio.min(["frequency", "time"]) < 0.25).mean()),
        )
    found = [errors(adaptive(signal, truth, preset="paper"), truth) for signal, truth in drawn.values()]
    row('All (`preset="paper"`)', *np.nanmean(found, 0))


def trial_means(signal, truth):
    yield adaptive(signal, truth).mean("trial").values
    yield adaptive(signal, truth, pool="trial").values
    for taper in TAPERS[:2]:
        yield multitaper(signal, truth, *taper).mean(0)


def timing():
    print("| | Mean of trials | Pooled | Multitaper 0.5 s | Multitaper 0.4 s |")
    for frequency, width, decibels in ((20, 3, 12), (60, 6, 12), (60, 6, 24)):
        onset = Scene((Rhythm(frequency, width, decibels, start=0.5),), sfreq=500, fmax=80)
        signal, truth = onset.draw(100, seed=0)
        before, at = truth["time"].values < 0.5, (frequency - 4) // 2
        excess = [10 * np.log10(mean / truth.values)[at, before] for mean in trial_means(signal, truth)]
        row(f"{frequency} Hz, +{decibels} dB: s before the onset with +3 dB", *((e > 3).sum() / 100 for e in excess))
        row("The same: dB at 0.5 s before", *(e[-50] for e in excess))
    drop = Rhythm(20, 3, 12, stop=0.1), Rhythm(20, 3, 12, start=0.7)
    signal, truth = Scene(drop, sfreq=500, fmax=80).draw(100, seed=0)
    depths = (10 * np.log10(mean[8, 90] / truth.values[8, 0]) for mean in trial_means(signal, truth))
    row("20 Hz, 600 ms drop of 12 dB: dB at its middle", *depths)
    for frequency, width in ((20, 3.5), (60, 6)):
        signal, truth = Scene((Rhythm(frequency, width, 15, start=0.3, stop=0.6),), sfreq=500, fmax=80).draw(100, 0)
        row(f"{frequency} Hz, 300 ms burst: dB lost", *(errors(m, truth).peak for m in trial_means(signal, truth)))


def baselines():
    """Baseline each trial of stationary noise and then average; no change is 1 for "ratio", else 0."""
    signal, _ = Scene(sfreq=250).draw(1000, seed=0)
    power = signal.tvspec.adaptive(fmin=4, fmax=100)
    for mode in ("db", "logratio", "meanlogratio", "ratio", "percent", "zscore", "zlogratio"):
        each, whole = (array.tvspec.baseline((None, 0), mode) for array in (power, power.mean("trial")))
        print(
            f"| {mode} |", " | ".join(f"{array.sel(time=slice(0.5, None)).mean():.3f}" for array in (each, whole)), "|"
        )
    change = power.tvspec.baseline((None, 0), "mean").sel(time=slice(0.5, None)).mean(["trial", "time"])
    print(f"| mean, as a share of the power | {(change / power.mean(['trial', 'time'])).mean():.3f} |")


def noise():
    """The largest error of the mean of many trials, from 2 cycles a trial up and with the edges."""
    for duration in (1, 2, 4):
        options = {"sfreq": 250, "duration": duration, "freqs": np.geomspace(2 / duration, 125, 30), "seed": 0}
        epochs, truth = tv.simulate.lfp_epochs({"noise": []}, n_trials=2000, n_channels=1, **options)
        mean = tv.from_mne(epochs).tvspec.adaptive(freqs=options["freqs"], decim=1).mean(["trial", "channel"])
        print(f"{duration} s: {abs(10 * np.log10(mean / truth)).max():.2f} dB")


if __name__ == "__main__":
    draws = {name: scene.draw(TRIALS, seed) for seed, (name, scene) in enumerate(SCENES.items())}
    comparison(draws)
    contributions(draws)
    timing()
    baselines()
    noise()
