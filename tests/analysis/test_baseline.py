import mne.baseline
import numpy as np
import pytest
import xarray as xr

import tvspec_xr as tv

MODES = ["mean", "ratio", "percent", "logratio", "zscore", "zlogratio"]
MODES += ["meanlogratio"] * ("meanlogratio" in mne.baseline.rescale.__doc__)


@pytest.mark.parametrize("interval", [(None, 0), (-0.31, -0.1), (0.2, None)])
@pytest.mark.parametrize("mode", MODES)
def test_the_numbers_are_mnes(power, no_compute, mode, interval):
    with no_compute():
        lazy = power.chunk(trial=2, time=17).transpose("time", ...).tvspec.baseline(interval, mode)
    expected = mne.baseline.rescale(power.values, power["time"].values, interval, mode)
    np.testing.assert_allclose(lazy.transpose(*power.dims), expected, atol=1e-9 * abs(expected).max())


def test_decibels_and_units(power, reopened):
    before = power.copy(deep=True)
    decibels = reopened(power.tvspec.baseline((None, 0)))
    np.testing.assert_allclose(decibels, 10 * power.tvspec.baseline((None, 0), "logratio"))
    assert {decibels.attrs["units"], *decibels["unit"].values} == {"dB"}
    assert power.tvspec.baseline((None, 0), "mean").attrs["units"] == "V^2/Hz"
    xr.testing.assert_identical(power, before)


@pytest.mark.parametrize("mode", [*MODES[1:], "db"])
def test_a_flat_channel_becomes_nan_quietly(mode):
    power = tv.from_array(np.zeros(100), 100).tvspec.adaptive()
    assert power.tvspec.baseline((None, 0.3), mode).isnull().all()
    assert power.chunk().tvspec.baseline((None, 0.3), mode).isnull().all()


def test_the_bias_of_baselining_each_trial_is_as_documented(rng):
    power = tv.from_array(rng.standard_normal((150, 500)), 250, tmin=-0.5).tvspec.adaptive(fmin=8, fmax=100)
    after = {mode: power.tvspec.baseline((None, 0), mode).sel(time=slice(0.5, None)) for mode in ("db", "ratio")}
    assert abs(after["db"].mean()) < 0.1
    assert 1 < after["ratio"].mean() < 1.06


@pytest.mark.parametrize(
    ("arguments", "error", "text"),
    [
        (((5, 6),), ValueError, "none of the times"),
        (((0.2, 0.1),), ValueError, "none of the times"),
        (((-500, 0),), ValueError, "must be in seconds"),
        ((0,), TypeError, "start, stop"),
        (((None, 0), "dB"), ValueError, "one of"),
    ],
)
def test_wrong_arguments(power, arguments, error, text):
    with pytest.raises(error, match=text):
        power.tvspec.baseline(*arguments)


def test_a_second_baseline_is_refused(power):
    with pytest.raises(ValueError, match="already has a baseline"):
        power.tvspec.baseline((None, 0)).tvspec.baseline((None, 0))


def test_both_ends_are_included(rng):
    power = tv.from_array(rng.standard_normal(1000), 1000, tmin=-0.3).tvspec.adaptive()
    assert power.tvspec.baseline((-0.2, -0.1)).attrs["tvspec_baseline_interval"].tolist() == [-0.2, -0.1]
