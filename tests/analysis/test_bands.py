import numpy as np
import pytest

import tvspec_xr as tv


def test_edges_between_frequencies_are_exact_on_a_ramp(power, no_compute, reopened):
    ramp = (power * 0 + power["frequency"]).assign_attrs(power.attrs).isel(frequency=slice(None, None, -1))
    with no_compute():
        bands = ramp.chunk(trial=2).tvspec.band_power({"wide": (4, 60), "thin": (20.1, 20.2)})
    bands = reopened(bands)
    assert (bands.dims, bands.attrs["units"]) == (("trial", "channel", "band", "time"), "V^2")
    np.testing.assert_allclose(bands[0, 0, :, 0], [(60**2 - 4**2) / 2, (20.2**2 - 20.1**2) / 2])
    assert bands["band_fmax"].values.tolist() == [60, 20.2]
    assert bands["word"].dims == ("trial",)


@pytest.mark.parametrize("frequency", [6, 10, 23, 70])
def test_a_sinusoid_has_its_variance(rng, frequency):
    signal = 2 * np.sin(2 * np.pi * frequency * np.arange(1000) / 250) + 0.1 * rng.standard_normal(1000)
    power = tv.from_array(signal, 250).tvspec.adaptive()
    assert power.tvspec.band_power({"around": (frequency - 5, frequency + 5)}).mean() == pytest.approx(2, rel=0.1)


def test_wrong_bands(power):
    for band in ((1, 8), (30, 13), (50, 70)):
        with pytest.raises(ValueError, match="within the result's 4 to 60 Hz"):
            power.tvspec.band_power({"odd": band})
    with pytest.raises(TypeError, match="map names"):
        power.tvspec.band_power([(4, 8)])
    with pytest.raises(ValueError, match=r"call band_power\(\) first"):
        power.tvspec.baseline((None, 0)).tvspec.band_power({"beta": (13, 30)})
