import matplotlib.pyplot as plt
import numpy as np
import pytest

import tvspec_xr as tv


def test_power_is_drawn_in_decibels_on_the_given_axes(power):
    _, ax = plt.subplots()
    mesh = power[0, 1].T.tvspec.plot(ax=ax)
    assert (ax.get_xlabel(), ax.get_ylabel(), ax.get_title()) == ("Time (s)", "Frequency (Hz)", "Cz, cue/left, trial 0")
    assert (mesh.colorbar.ax.get_ylabel(), mesh.cmap.name) == ("Power (dB re 1 V²/Hz)", "viridis")
    np.testing.assert_allclose(mesh.get_array(), 10 * np.log10(power[0, 1]))
    np.testing.assert_allclose(power[0, 1].tvspec.plot(db=False).get_array(), power[0, 1])


@pytest.mark.parametrize(("mode", "centre"), [("db", 0), ("ratio", 1), ("zscore", 0)])
def test_a_baselined_result_diverges_from_no_change(power, mode, centre):
    mesh = power[0, 0].tvspec.baseline((None, 0), mode).tvspec.plot()
    assert (mesh.cmap.name, mesh.norm(centre)) == ("RdBu_r", pytest.approx(0.5))


def test_a_difference_stays_linear(power):
    difference = power[0, 0] - power[1, 0]
    assert difference.tvspec.plot().norm(0) == pytest.approx(0.5)
    with pytest.raises(ValueError, match="negative"):
        difference.tvspec.plot(db=True)


def test_limits_can_be_chosen(power):
    assert power[0, 0].tvspec.baseline((None, 0)).tvspec.plot(vmin=-1, vmax=3).get_clim() == (-1, 3)


def test_facets_of_a_lazy_result(epochs):
    power = tv.from_mne(epochs).chunk(trial=2).tvspec.adaptive(fmax=60)
    grid = power.groupby("condition").mean().tvspec.baseline((None, 0)).tvspec.plot(col="condition", row="channel")
    assert (grid.axs.shape, grid.axs[1, 1].get_title()) == ((5, 2), "Cz, cue/right")


def test_further_dimensions_get_panels_or_an_error(power):
    assert power[0].tvspec.plot().axs.shape == (2, 4)
    with pytest.raises(ValueError, match="no place for"):
        power.tvspec.plot()


def test_bands_are_lines(power):
    bands = power[0, 0].tvspec.band_power({"alpha": (8, 12), "beta": (13, 30)})
    lines = bands.tvspec.plot()
    assert lines[0].axes.get_ylabel() == "Power (dB re 1 V²)"
    np.testing.assert_allclose(lines[1].get_ydata(), 10 * np.log10(bands[1]))


def test_a_kernel_shows_its_point(noise):
    mesh = noise[0, 0].tvspec.kernel_at(0.5, 40)["weight"].tvspec.plot()
    assert mesh.axes.lines[0].get_xydata().tolist() == [[0.5, 40]]
    assert mesh.colorbar.ax.get_ylabel() == "Weight"


def test_text_stays_text_and_a_flat_channel_is_blank(rng):
    data = rng.standard_normal((2, 100)) * [[1], [0]]
    power = tv.from_array(data, 100, channels=[r"$\nope$", "a_b^c"], units=r"$\x$").tvspec.adaptive()
    grid = power.tvspec.plot()
    grid.fig.canvas.draw()
    assert grid.axs[0, 0].get_title() == r"\$\nope\$"
    assert grid.axs[0, 1].collections[0].get_array().mask.all()
