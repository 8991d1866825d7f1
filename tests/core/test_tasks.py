"""Awkward values, through the accessor."""

import warnings

import numpy as np
import pytest
import xarray as xr

import tvspec_xr as tv
from tests.signals import coloured, db, lfp_density, rms_db


@pytest.fixture
def lfp(rng):
    return tv.from_array(coloured(rng, lfp_density, 250, (6, 1000)), 250, dims=("trial", "time"))


def test_any_storage_gives_the_same(rng, preset):
    counts = rng.integers(-32768, 32768, (2, 200))
    frozen = counts.astype(float)
    frozen.flags.writeable = False
    forms = [counts.astype(dtype) for dtype in (np.int16, np.float32, ">f8", ">i2")]
    forms += [frozen, np.asfortranarray(counts, float), counts.astype(float).repeat(2, axis=1)[:, ::2]]
    expected = tv.from_array(counts.astype(float), 100).tvspec.adaptive(preset=preset)
    for data in forms:
        xr.testing.assert_identical(tv.from_array(data, 100).tvspec.adaptive(preset=preset), expected)


def test_a_drift_changes_nothing(lfp):
    np.testing.assert_allclose((lfp + 1e3 * lfp["time"]).tvspec.adaptive(), lfp.tvspec.adaptive(), rtol=1e-3)


def test_a_slow_swell_leaves_the_rhythms_alone(lfp):
    swell = 10 * lfp.std() * np.sin(2 * np.pi * 0.1 * lfp["time"])
    assert rms_db((lfp + swell).tvspec.adaptive(fmin=4) / lfp.tvspec.adaptive(fmin=4)) < 0.5


@pytest.mark.parametrize("value", [np.nan, np.inf])
def test_one_bad_series_spoils_no_other(lfp, preset, value):
    spoiled = lfp.copy()
    spoiled[[1, 4], 77] = value
    with pytest.warns(RuntimeWarning, match="NaN or infinity") as caught:
        found = spoiled.tvspec.diagnostics(preset=preset)
    assert len(caught) == 1
    assert found["status"].values.tolist() == [0, 3, 0, 0, 3, 0]
    assert found["power"][[1, 4]].isnull().all()
    xr.testing.assert_identical(found["power"][[0, 2, 3, 5]], lfp[[0, 2, 3, 5]].tvspec.adaptive(preset=preset))


def test_a_lazy_result_warns_once_when_computed(lfp):
    lazy = lfp.where(lfp["time"] != 1).chunk(trial=1).tvspec.adaptive()
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        assert lazy.compute().isnull().all()
    assert [warning.category for warning in caught] == [RuntimeWarning]


def test_pooling_leaves_a_bad_trial_out(lfp):
    with pytest.warns(RuntimeWarning, match="NaN or infinity"):
        found = lfp.where(lfp["trial"] != 2).tvspec.diagnostics(pool="trial")
    assert found["status"] == 2
    np.testing.assert_allclose(found["power"], lfp.drop_sel(trial=2).tvspec.adaptive(pool="trial"), rtol=1e-4)


@pytest.mark.parametrize("level", [0, 1e4])
def test_a_constant_has_no_power(preset, level):
    found = tv.from_array(np.full(100, level), 100).tvspec.diagnostics(preset=preset)
    assert (found["status"], abs(found["power"]).max()) == (1, 0)


@pytest.mark.parametrize(
    ("samples", "value"), [(slice(100, 250), 0), (slice(100, 150), 30), (200, 1e3), (200, 1e5)], ids=str
)
def test_damage_stays_near_its_cause(lfp, samples, value):
    damaged = lfp.copy()
    damaged[:, samples] = value
    power = damaged.tvspec.adaptive(fmin=8)
    assert (power > 0).all()
    error = (power / lfp_density(power["frequency"])).sel(time=slice(2, None))
    assert rms_db(error) < 2
    assert abs(db(error.mean())) < 0.7


def test_a_flat_stretch_shows_as_quiet(lfp):
    power = lfp.where(abs(lfp["time"] - 2) > 0.5, 0).tvspec.adaptive(fmin=20)
    assert (power / lfp_density(power["frequency"])).sel(time=slice(1.9, 2.1)).max() < 0.01


@pytest.mark.parametrize("frequency", [10, 40])
def test_a_pure_sinusoid_stays_at_its_frequency(frequency):
    power = tv.from_array(np.sin(2 * np.pi * frequency * np.arange(1000) / 250), 250).tvspec.adaptive()
    assert (power > 0).all()
    near = power.sel(frequency=slice(frequency - 5, frequency + 5)).integrate("frequency")
    assert near.mean() == pytest.approx(0.5, rel=0.1)
    assert near.mean() > 0.97 * power.integrate("frequency").mean()
