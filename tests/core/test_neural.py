import numpy as np
import pytest
import scipy.signal
import xarray as xr

import tvspec_xr as tv
from benchmarks import scenes
from tests.signals import coloured, db, lfp_density, rms_db
from tvspec_xr.core.neural import atoms, band, lines, tiling
from tvspec_xr.core.preperiodogram import at_points

FREQS = np.arange(4, 121, 2.0)


def lfp(rng, shape, sfreq=500):
    return tv.from_array(coloured(rng, lfp_density, sfreq, shape), sfreq)


def test_an_atom_is_the_preperiodogram_under_a_gaussian(rng):
    series = band.detrended(rng.standard_normal(1000))
    cells = tiling.tiling_for(tiling.resolution_for(1000, 1000, None, None, 1), 1000, 0.1)
    plane = atoms.raw_plane(band.coefficients(series.copy()), 1000, cells)
    row, column = 25, cells.columns // 2
    frequencies, samples = np.arange(200) / 2000, np.arange(1000)
    in_time = (samples + 0.5) * cells.columns / 1000 - 0.5 - column
    in_frequency = (frequencies - cells.frequencies[row]) / cells.atom_spreads[row]
    weights = np.exp(-(in_frequency[:, None] ** 2 + (in_time / cells.time_spreads[row]) ** 2) / 2)
    averaged = np.average(at_points(series, samples, frequencies), weights=weights)
    assert plane[row, column] == pytest.approx(averaged, rel=0.01)


@pytest.mark.parametrize("density", [lfp_density, lambda f: 1 / f, lambda f: f**-2], ids=["knee", "pink", "brown"])
def test_the_mean_of_noise_is_the_truth_up_to_the_edges(rng, density):
    freqs = np.array([1, 1.5, 2, 3, 5, 10, 20, 40, 80, 120, 125])
    power = tv.from_array(coloured(rng, density, 250, (1200, 500)), 250).tvspec.adaptive(freqs=freqs)
    assert np.abs(db(power.mean("channel") / density(power["frequency"]))).max() < 0.5


def test_single_trials_of_noise_show_no_stripes(rng):
    power = lfp(rng, (60, 1000)).tvspec.adaptive(freqs=FREQS)
    error = db(power / lfp_density(power["frequency"]))
    rows, columns = error.sel(frequency=slice(12, None)).mean("time"), error.mean("frequency")
    assert rms_db(10 ** (error / 10)) < 1.1
    assert np.abs(rows.diff("frequency", 2)).quantile(0.99) < 1.5
    assert np.abs(columns.diff("time", 2)).quantile(0.99) < 0.2


def test_it_beats_multitaper():
    single, pooled, theirs = [], [], []
    for name in ("gamma, 500 Hz", "theta, 4 s", "beta, 1 s"):
        signal, truth = scenes.SCENES[name].draw(trials=16, seed=1)
        single.append(scenes.errors(scenes.adaptive(signal, truth), truth))
        pooled.append(scenes.errors(scenes.adaptive(signal, truth, pool="trial"), truth))
        theirs.append([scenes.errors(scenes.multitaper(signal, truth, *taper), truth) for taper in scenes.TAPERS])
    single, pooled = scenes.Errors(*np.mean(single, 0)), scenes.Errors(*np.mean(pooled, 0))
    theirs = scenes.Errors(*np.mean(theirs, 0).min(0))
    assert single.plane < 0.75 * theirs.plane
    assert single.rhythm < theirs.rhythm
    assert single.mean < theirs.mean
    assert single.peak < 2.5
    assert pooled.mean < 0.6 * theirs.mean


def test_neither_fmax_nor_the_rate_changes_the_errors():
    signal, truth = scenes.SCENES["gamma onset"].draw(trials=8, seed=1)
    halved = tv.from_array(scipy.signal.resample_poly(signal, 1, 2, axis=-1), 500, tmin=-0.5, dims=signal.dims)
    usual = scenes.errors(scenes.adaptive(signal, truth), truth)
    assert scenes.errors(scenes.adaptive(halved, truth), truth) == pytest.approx(usual, rel=0.1)
    whole = signal.tvspec.adaptive(freqs=[*truth["frequency"].values, 500], decim=10)[:, :-1]
    assert scenes.errors(whole, truth) == pytest.approx(usual, rel=0.02)


@pytest.mark.parametrize(("frequency", "strength"), [(50, 300), (59.93, 1e4), (130.2, 1e10)])
def test_a_line_keeps_its_place_and_power_and_spares_its_neighbours(rng, frequency, strength):
    clean = lfp(rng, (8, 1000))
    variance = strength * lfp_density(frequency)
    line = np.sqrt(2 * variance) * np.cos(2 * np.pi * (frequency * clean["time"].values + rng.random((8, 1))))
    before, after = clean.tvspec.adaptive(), (clean + line).tvspec.adaptive()
    added = (after - before).mean("channel")
    assert np.abs(added.idxmax("frequency") - frequency).max() < 0.015 * frequency + 0.3
    assert added.integrate("frequency").mean() == pytest.approx(variance, rel=0.06)
    assert rms_db((after / before).where(abs(after["frequency"] - frequency) > 5)) < 0.5


@pytest.mark.parametrize("pool", [None, "channel"])
@pytest.mark.parametrize(("amplitude", "gain"), [(2, 1.3), (20, 1.1), (1, 0.75), (2, 1.5)])
def test_a_small_change_in_a_steady_response_shows(rng, pool, amplitude, gain):
    times = np.arange(1000) / 500
    wave = np.where(times < 1, 1, gain) * amplitude * np.cos(2 * np.pi * (40 * times + rng.random((30, 1))))
    power = tv.from_array(wave + rng.standard_normal(wave.shape), 500).tvspec.adaptive(fmax=60, pool=pool)
    band = power.tvspec.band_power({"tag": (32, 48)})
    change = db(band.sel(time=slice(1.3, 1.7)).mean() / band.sel(time=slice(0.3, 0.7)).mean())
    noise = 2 * 16 / 250  # in the band, on the scale of a squared amplitude
    assert change == pytest.approx(db(((gain * amplitude) ** 2 + noise) / (amplitude**2 + noise)), abs=0.5)


@pytest.mark.parametrize("start", [0.2, 1.0])
def test_a_sinusoid_that_starts_late_is_no_line(rng, start):
    signal = lfp(rng, (8, 1000))
    signal = signal + 3 * np.cos(2 * np.pi * 40 * signal["time"]) * (signal["time"] > start)
    power = signal.tvspec.adaptive(freqs=[40]).mean("channel").squeeze()
    for series in signal.values:
        assert not lines.subtract_lines(band.detrended(series), 500, lines.node_count(1000, 500)).frequencies.size
    assert power[0] < 0.05 * power.sel(time=1.5, method="nearest")


def test_a_notch_and_a_roll_off_leave_the_rest_alone(rng):
    def filtered(f):
        return lfp_density(f) * (1 - np.exp(-(((f - 60) / 1.0) ** 2))) / (1 + (f / 150) ** 40)

    power = tv.from_array(coloured(rng, filtered, 500, (40, 1000)), 500).tvspec.adaptive().mean("channel")
    error = db(power / lfp_density(power["frequency"]))
    assert np.abs(error.sel(frequency=slice(4, 130)).where(abs(error["frequency"] - 60) > 5)).max() < 1.3
    assert error.sel(frequency=slice(200, None), time=slice(0.2, 1.8)).max() < -40


def test_window_and_bandwidth_set_the_first_kernel():
    click = tv.from_array(np.eye(1, 4000, 2000)[0], 1000)
    tone = click.copy(data=np.cos(2 * np.pi * 100 * click["time"]) * np.hanning(4000))
    first = {"window": 0.3, "bandwidth": 16, "settings": tv.Settings(max_iterations=0), "fmin": 60, "fmax": 140}
    in_time, in_frequency = (
        click.tvspec.adaptive(**first).sum("frequency"),
        tone.tvspec.adaptive(**first).sum("time"),
    )
    # An Epanechnikov kernel is sqrt(20) standard deviations wide.
    assert np.sqrt(20) * in_time["time"].weighted(in_time).std() == pytest.approx(0.3, rel=0.15)
    assert np.sqrt(20) * in_frequency["frequency"].weighted(in_frequency).std() == pytest.approx(16, rel=0.25)


def test_a_first_kernel_too_small_to_be_positive_is_widened_aloud(noise):
    with pytest.warns(UserWarning, match="widened 1.8 times"):
        assert (noise.tvspec.adaptive(window=0.1, bandwidth=5) > 0).all()


def test_pooling_works_by_condition_and_lazily(no_compute):
    epochs, truth = tv.simulate.lfp_epochs(n_trials=40, n_channels=1, sfreq=250, freqs=FREQS, seed=0)
    signal = tv.from_mne(epochs)

    def pooled(trials):
        return trials.tvspec.adaptive(freqs=FREQS, decim=5, pool="trial")

    with no_compute():
        lazy = signal.groupby("condition").map(lambda trials: pooled(trials.chunk(trial=3)))
    assert set(lazy.dims) == {"condition", "channel", "frequency", "time"}
    xr.testing.assert_allclose(lazy.compute(), signal.groupby("condition").map(pooled), rtol=1e-4, atol=0)
    assert rms_db(lazy.compute() / truth) < 1.1
