import numpy as np
import pytest
import xarray as xr

import tvspec_xr as tv
from tests import literal


@pytest.mark.parametrize("sfreq", [1, 50, 999.412, 30_000])
def test_white_noise_integrates_to_its_variance(rng, preset, sfreq):
    signal = tv.from_array(3 * rng.standard_normal((24, 1000)), sfreq)
    power = signal.tvspec.adaptive(preset=preset)
    assert float(power.integrate("frequency").mean()) == pytest.approx(9, rel=0.04)


@pytest.mark.parametrize("method", ["smoothed", "preperiodogram"])
def test_the_fixed_estimates_are_scaled_and_labelled_alike(noise, method):
    power = getattr(noise.tvspec, method)()
    assert (power.dims, power.attrs["units"]) == (("trial", "channel", "frequency", "time"), "V^2/Hz")
    np.testing.assert_allclose(power.integrate("frequency").mean("time"), noise.var("time"), rtol=0.03)


def test_the_preperiodogram_is_the_papers(rng):
    series = rng.standard_normal(40)
    power = tv.from_array(series, 8).tvspec.preperiodogram()
    np.testing.assert_allclose(
        power * 8 / (4 * np.pi), literal.preperiodogram(series - series.mean()).T[:21], atol=1e-12
    )


def test_freqs_and_decim_only_choose_where_the_estimate_is_read(noise, preset):
    fine = noise.tvspec.adaptive(freqs=np.arange(2, 101), decim=1, preset=preset)
    coarse = noise.tvspec.adaptive(freqs=[100, 2, 31], decim=7, preset=preset)
    assert coarse["frequency"].values.tolist() == [100, 2, 31]
    np.testing.assert_array_equal(coarse["time"], noise["time"][::7])
    xr.testing.assert_allclose(coarse, fine.sel(frequency=coarse["frequency"], time=coarse["time"]), rtol=1e-9)


def test_fmin_and_fmax_are_the_ends(noise, preset):
    frequency = noise.tvspec.adaptive(fmin=3, fmax=80.5, preset=preset)["frequency"].values
    assert (frequency[0], frequency[-1]) == (3, 80.5)
    assert (np.diff(frequency) > 0).all()


def test_diagnostics_hold_the_same_power(noise, preset):
    found = noise.tvspec.diagnostics(preset=preset)
    xr.testing.assert_identical(found["power"], noise.tvspec.adaptive(preset=preset))
    assert found["status"].dims == found["iterations"].dims == ("trial", "channel")
    assert (found["dof"] > 1).all()
    assert (found["status"] == 0).all()


def test_more_iterations_average_over_more(noise, preset):
    first, last = (
        noise.tvspec.diagnostics(preset=preset, settings=tv.Settings(max_iterations=count)) for count in (0, 3)
    )
    assert (first["iterations"] == 0).all()
    assert last["dof"].mean() > 1.5 * first["dof"].mean()


def test_a_kernel_stops_at_a_break(rng, preset):
    series = rng.standard_normal(1000) * np.where(np.arange(1000) < 500, 1, 10)
    kernel = tv.from_array(series, 500, tmin=-1).tvspec.kernel_at(-0.2, 100, preset=preset)
    assert float(kernel["weight"].sum()) == pytest.approx(1)
    assert kernel["weight"].sel(time=slice(0.02, None)).sum() < 1e-3
    assert kernel["weight"].sel(time=slice(None, -0.4)).sum() > 0.02
    assert kernel["penalty"].max() == 1


def test_kernel_at_takes_one_series_and_a_point_inside_it(noise):
    with pytest.raises(ValueError, match=r"one series.*trial"):
        noise.tvspec.kernel_at(0.5, 20)
    with pytest.raises(ValueError, match="outside the series"):
        noise[0, 0].tvspec.kernel_at(3, 20)
    with pytest.raises(ValueError, match="outside fmin to fmax"):
        noise[0, 0].tvspec.kernel_at(0.5, 100, fmax=40)


def test_the_paper_preset_refuses_a_long_series():
    with pytest.raises(ValueError, match="at most 100000 samples"):
        tv.from_array(np.zeros(100_001), 1000).tvspec.adaptive(preset="paper")
