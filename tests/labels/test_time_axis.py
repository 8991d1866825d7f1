import numpy as np
import pytest
import xarray as xr

import tvspec_xr as tv

STEPS = np.arange(500)
LABELS = {
    "float32": ((STEPS / 250 - 0.5).astype(np.float32), {}),
    "timedelta": (STEPS * np.timedelta64(4, "ms"), {}),
    "datetime": (np.datetime64("2021-03-04T05:06:07", "ns") + STEPS * np.timedelta64(4, "ms"), {}),
    "milliseconds": (STEPS * 4, {"units": "ms"}),
    "hours in": (STEPS / 250 + 5 * 3600, {}),
}


@pytest.fixture
def series(rng):
    return tv.from_array(rng.standard_normal(500), 250)


def burst(sfreq, tmin, rng):
    times = tmin + np.arange(2000) / sfreq
    wave = np.exp(-(((times - 1) / 0.12) ** 2)) * np.cos(2 * np.pi * 40 * times)
    return tv.from_array(wave + 0.05 * rng.standard_normal(2000), sfreq, tmin=tmin)


def centre(power):
    near = power.sel(frequency=slice(20, 60))
    return [float(near[dim].weighted(near**2).mean()) for dim in ("frequency", "time")]


@pytest.mark.parametrize("kind", LABELS)
def test_any_kind_of_label_gives_the_same_and_is_kept(series, reopened, kind):
    signal = series.assign_coords(time=("time", *LABELS[kind]))
    power, expected = reopened(signal.tvspec.adaptive(decim=5)), series.tvspec.adaptive(decim=5)
    np.testing.assert_array_equal(power, expected)
    np.testing.assert_array_equal(power["frequency"], expected["frequency"])
    np.testing.assert_array_equal(power["time"], signal["time"][::5])
    assert power["time"].dtype.kind == signal["time"].dtype.kind
    assert power.tvspec.to_mne().sfreq == 50
    assert power.tvspec.plot().get_array().shape == power.shape
    assert np.isfinite(power.tvspec.baseline((None, None))).all()


def test_other_names_and_orders(noise):
    expected = noise.tvspec.adaptive()
    xr.testing.assert_identical(noise.rename(time="times").tvspec.adaptive(dim="times"), expected)
    xr.testing.assert_identical(noise.transpose("time", ...).tvspec.adaptive(), expected)
    xr.testing.assert_identical(noise.drop_vars("time").tvspec.adaptive(sfreq=250), expected)
    for signal in (noise.rename(time="times"), noise.drop_vars("time")):
        with pytest.raises(ValueError, match="'trial', 'channel', 'time"):
            signal.tvspec.adaptive()


@pytest.mark.parametrize(
    ("samples", "text"),
    [
        (np.delete(STEPS, 100), "gap or uneven step between index 99 and 100"),
        (np.insert(STEPS, 7, 7), "repeats between index 7 and 8"),
        (STEPS[::-1], "decreases from index 0"),
    ],
)
def test_an_uneven_axis_is_refused_with_its_place(series, samples, text):
    with pytest.raises(ValueError, match=text):
        series[samples].tvspec.adaptive()


def test_a_contradicting_rate_is_refused(series):
    with pytest.raises(ValueError, match=r"sfreq=500 contradicts.*250 Hz"):
        series.tvspec.adaptive(sfreq=500)


@pytest.mark.parametrize("step", [1, 2])
def test_an_odd_rate_and_slicing_keep_frequencies_right(rng, step):
    power = burst(999.412, 0, rng).assign_attrs(sfreq=999.412)[::step].tvspec.adaptive()
    assert centre(power) == pytest.approx([40, 1], rel=0.01)
    assert power["frequency"][-1] == pytest.approx(999.412 / 2 / step)


@pytest.mark.parametrize("decim", [1, 3, 4, 8])
def test_decimation_moves_nothing(rng, decim):
    power = burst(1000, -0.002, rng).tvspec.adaptive(decim=decim, fmax=100)
    assert centre(power) == pytest.approx([40, 1], rel=0.008)
    tfr = power.tvspec.to_mne()
    assert (tfr.sfreq, tfr.times[0]) == pytest.approx((1000 / decim, -0.002))
