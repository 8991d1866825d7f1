import mne
import numpy as np
import pandas as pd
import pytest
import xarray as xr
from mne.time_frequency import AverageTFR, EpochsTFR, RawTFR

import tvspec_xr as tv


@pytest.mark.parametrize("own_info", [False, True])
def test_epochs_come_back_through_netcdf(epochs, power, reopened, own_info):
    tfr = reopened(power).tvspec.to_mne(epochs.info if own_info else None)
    assert isinstance(tfr, EpochsTFR)
    assert (tfr.sfreq, epochs.info["sfreq"], tfr.event_id) == (50, 200, epochs.event_id)
    np.testing.assert_array_equal(tfr.data, power)
    np.testing.assert_array_equal(tfr.times, epochs.times[::4])
    np.testing.assert_array_equal(tfr.events, epochs.events)
    np.testing.assert_array_equal(tfr.selection, epochs.selection)
    pd.testing.assert_frame_equal(tfr.metadata, epochs.metadata)
    assert tfr["left"].selection.tolist() == [0, 4, 6]
    assert tfr["rt > 0.35 and word != 'g'"].selection.tolist() == [4, 5]
    assert tfr.info.get_montage().get_positions()["ch_pos"]["C3"].tolist() == [-0.06, 0, 0.07]


def test_selections_export(power):
    part = power.sel(trial=[6, 1], channel="Cz").isel(time=slice(None, None, 2)).tvspec.to_mne()
    assert (part.ch_names, part.sfreq, part.events[:, 0].tolist()) == (["Cz"], 25, [3100, 600])
    one = power.sel(trial=3, frequency=4).tvspec.to_mne()
    assert (one.shape, one.event_id, one.metadata["word"].tolist()) == ((1, 5, 1, 50), {"cue/right": 7}, ["d"])


def test_new_conditions_and_columns_export(power):
    tfr = power.assign_coords(condition=("trial", list("aabbcc")), score=("trial", np.arange(6))).tvspec.to_mne()
    assert tfr["b"].selection.tolist() == tfr["2 <= score < 4"].selection.tolist() == [3, 4]


def test_the_class_follows_the_source(epochs, power, reopened, rng):
    raw = mne.io.RawArray(rng.standard_normal((2, 500)), mne.create_info(2, 100, "ecog"))
    assert isinstance(reopened(tv.from_mne(raw).tvspec.adaptive()).tvspec.to_mne(), RawTFR)
    assert isinstance(tv.from_array(raw.get_data()[0], 100).tvspec.adaptive().tvspec.to_mne(), RawTFR)
    assert isinstance(power.mean("trial").tvspec.to_mne(), AverageTFR)
    evoked = tv.from_mne(epochs.average()).tvspec.adaptive().tvspec.to_mne()
    pooled = reopened(tv.from_mne(epochs["left"]).tvspec.adaptive(pool="trial")).tvspec.to_mne()
    assert (evoked.nave, pooled.nave, pooled.comment) == (6, 3, "cue/left")


def test_mnes_own_tools_work_and_leave_our_array_alone(epochs, tmp_path):
    power = tv.from_mne(epochs).tvspec.adaptive()
    before = power.copy(deep=True)
    tfr = power.tvspec.to_mne().apply_baseline((None, 0), "logratio")
    xr.testing.assert_identical(power, before)
    average = tfr.average()
    np.testing.assert_allclose(average.data, power.tvspec.baseline((None, 0), "logratio").mean("trial"), atol=1e-12)
    assert average.plot("Cz", show=False)[0].axes[0].get_ylabel() == "Frequency (Hz)"
    assert average.plot_topomap(fmin=8, fmax=30, show=False).axes[0].images
    groups = [tfr[name].data[:, 0] for name in ("left", "right")]
    assert mne.stats.permutation_cluster_test(groups, 4, n_permutations=20)[0].shape == power.shape[2:]


def test_eeg_and_meg_keep_their_own_units(rng, reopened):
    info = mne.create_info(["E", "M1", "M2", "M3", "G"], 100, ["eeg", "mag", "mag", "mag", "grad"])
    for channel, position in zip(info["chs"][1:], [[0, 5, 8], [5, 0, 8], [-5, 0, 8], [0, 0, 9]], strict=True):
        channel["loc"][:3] = np.array(position) / 100
    scales = np.array([1e-5, 1e-13, 1e-13, 1e-13, 1e-11])
    evoked = mne.EvokedArray(scales[:, None] * rng.standard_normal((5, 400)), info)
    power = reopened(tv.from_mne(evoked).tvspec.adaptive())
    assert power["unit"].values[[0, 1, 4]].tolist() == ["V^2/Hz", "T^2/Hz", "(T/m)^2/Hz"]
    np.testing.assert_allclose(power.integrate("frequency").mean("time"), scales**2, rtol=0.25)
    assert power.sel(channel="M1").tvspec.band_power({"all": (0, 50)}).attrs["units"] == "T^2"
    assert power.tvspec.baseline((None, 1)).attrs["units"] == "dB"
    tfr = power.tvspec.to_mne()
    assert tfr.get_channel_types() == evoked.get_channel_types()
    assert tfr.plot_topomap(ch_type="mag", show=False).axes[0].images
    with pytest.raises(ValueError, match="different units"):
        power.tvspec.plot()


def test_awkward_metadata_comes_back(epochs, reopened):
    epochs.metadata = pd.DataFrame(
        {
            "kind": pd.Categorical(["hi", "lo", None, "hi", "lo", "hi"], ["lo", "hi"], ordered=True),
            "count": pd.array([1, None, 3, 4, 5, 6], "Int64"),
            "seen": pd.array([True, None, False, True, True, False], "boolean"),
            "correct": [True, False] * 3,
            "note": ["", np.nan, "é $x$", "b", "c", "d"],
            "time": np.arange(6.0),
            "trial": np.arange(6) + 100,
            "left/right": list("lrlrlr"),
            "when": pd.date_range("2020-01-01", periods=6, tz="Europe/Berlin"),
        }
    )
    power = reopened(tv.from_mne(epochs, picks="Cz").tvspec.adaptive())
    assert {"time_", "trial_", "left_right"} <= set(power.coords)
    pd.testing.assert_frame_equal(power.tvspec.to_mne().metadata, epochs.metadata)


def test_what_mne_cannot_hold_is_refused(power, epochs):
    with pytest.raises(ValueError, match=r"also has \['condition'\]"):
        power.groupby("condition").mean().tvspec.to_mne()
    with pytest.raises(ValueError, match="gap or uneven"):
        power.isel(time=[0, 1, 2, 9]).tvspec.to_mne()
    with pytest.raises(ValueError, match=r"lacks.*Fz"):
        power.tvspec.to_mne(epochs.copy().pick("Cz").info)


def test_each_condition_keeps_its_name_and_count(epochs):
    signal = tv.from_mne(epochs[:5])
    pooled = signal.groupby("condition").map(lambda trials: trials.tvspec.adaptive(pool="trial"))
    assert [pooled.sel(condition=name).tvspec.to_mne().nave for name in ("cue/left", "cue/right")] == [2, 3]
    assert list(pooled.rename(condition="trial").tvspec.to_mne().event_id) == ["cue/left", "cue/right"]
    assert tv.from_mne(epochs["left"].average()).tvspec.adaptive().tvspec.to_mne().comment == "cue/left"
