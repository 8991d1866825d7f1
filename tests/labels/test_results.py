import datetime
import json
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import xarray as xr

import tvspec_xr as tv


def test_the_input_is_unchanged_and_its_unit_is_not_inherited(epochs, preset):
    signal = tv.from_mne(epochs).assign_attrs(notes={"a": None})
    before = signal.copy(deep=True)
    power = signal.tvspec.adaptive(preset=preset)
    xr.testing.assert_identical(signal, before)
    assert {power.attrs["units"], *power["unit"].values} == {"V^2/Hz"}


def test_the_settings_are_recorded(noise, reopened):
    settings = tv.Settings(max_iterations=np.int64(2))
    attrs = reopened(noise.tvspec.adaptive(window=0.3, settings=settings)).attrs
    assert (attrs["tvspec_format"], attrs["tvspec_preset"], attrs["tvspec_window"]) == (1, "neural", 0.3)
    assert tv.Settings(**json.loads(attrs["tvspec_settings"])) == settings


def test_any_attribute_can_be_saved(noise, reopened):
    odd = {"none": None, "flag": True, "table": {"a": [1]}, "day": datetime.date(2020, 1, 2), "a/b": "é", "list": []}
    noise["channel"].attrs["flag"] = False
    power = reopened(noise.assign_attrs(odd, stamp=pd.Timestamp("2020-01-02 03:04")).tvspec.adaptive())
    saved = [power.attrs[name] for name in ("none", "flag", "table", "day", "a_b", "list", "stamp")]
    assert saved == ["null", "true", '{"a": [1]}', "2020-01-02", "é", "[]", "2020-01-02T03:04:00"]


def test_results_and_diagnostics_survive_netcdf(epochs, reopened):
    found = tv.from_mne(epochs).tvspec.diagnostics()
    xr.testing.assert_identical(reopened(found), found)


def test_stacked_and_extra_dimensions(noise):
    subjects = xr.concat([noise, 2 * noise], pd.Index(["s1", "s2"], name="subject"))
    expected = subjects.tvspec.adaptive()
    stacked = subjects.stack(sweep=("subject", "trial"))
    for signal in (stacked, stacked.chunk(sweep=2)):
        xr.testing.assert_equal(signal.tvspec.adaptive().unstack().transpose(*expected.dims), expected)
    assert stacked.tvspec.adaptive(pool="sweep").dims == ("channel", "frequency", "time")
    np.testing.assert_allclose(expected[1], 4 * expected[0])


def test_a_coordinate_along_time_follows_the_decimation(noise):
    power = noise.assign_coords(force=("time", np.arange(250))).tvspec.adaptive(decim=50)
    assert power["force"].values.tolist() == [0, 50, 100, 150, 200]


def test_a_file_of_format_1_opens_and_exports():
    power = xr.load_dataarray(Path(__file__).parents[1] / "format-1.nc")
    assert (power.dims, power.attrs["units"]) == (("trial", "channel", "frequency", "time"), "V^2/Hz")
    tfr = power.tvspec.to_mne()
    np.testing.assert_array_equal(tfr.data, power)
    assert (tfr.sfreq, tfr.ch_names, tfr.freqs.tolist()) == (10, ["C3", "C4"], [10, 20, 40])
    assert tfr["stimulus"].selection.tolist() == [0, 2]
    assert tfr["hand == 'left' and rt > 0.3"].selection.tolist() == [3]
    assert tfr.metadata["hand"].dtype == "category"
    assert tfr.info["chs"][0]["loc"][0] == -0.06
    assert power.tvspec.band_power({"beta": (13, 30)}).tvspec.baseline((None, 0)).attrs["units"] == "dB"


def test_a_later_format_is_refused(power):
    with pytest.raises(ValueError, match="upgrade"):
        power.assign_attrs(tvspec_format=2).tvspec.to_mne()


def test_units_follow_the_channels_through_a_concat_unless_the_user_sets_them(epochs):
    eeg = tv.from_mne(epochs, picks="Cz")
    meg = tv.from_mne(epochs.set_channel_types({"Fz": "mag"}, on_unit_change="ignore"), picks="mag")
    both = xr.concat([eeg, meg], "channel")
    assert both.tvspec.adaptive()["unit"].values.tolist() == ["V^2/Hz", "T^2/Hz"]
    assert both.sel(channel="Fz").tvspec.adaptive().attrs["units"] == "T^2/Hz"
    assert (1e6 * eeg).assign_attrs(units="uV").tvspec.adaptive()["unit"].item() == "uV^2/Hz"
