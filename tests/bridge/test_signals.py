import mne
import numpy as np
import pytest
import xarray as xr
from distributed import Client

import tvspec_xr as tv


@pytest.fixture
def raw(rng):
    made = mne.io.RawArray(1e-5 * rng.standard_normal((3, 6000)), mne.create_info(3, 200, "eeg"), first_samp=1000)
    return made.set_annotations(mne.Annotations([12, 20], [0.5, 1], ["BAD_blink", "stimulus"]))


@pytest.fixture
def raw_on_disk(raw, tmp_path):
    raw.save(tmp_path / "long_raw.fif", fmt="double")
    return mne.io.read_raw(tmp_path / "long_raw.fif")


def test_epochs_keep_their_labels(epochs):
    signal = tv.from_mne(epochs)
    np.testing.assert_array_equal(signal, epochs.get_data("eeg"))
    assert signal["channel"].values.tolist() == ["Fz", "Cz", "Pz", "C3", "C4"]
    assert signal["trial"].values.tolist() == [0, 1, 3, 4, 5, 6]
    third = signal.sel(trial=3, channel="C3")
    labels = [third[name].item() for name in ("condition", "event_sample", "event_id", "rt", "word", "ch_type", "x")]
    assert labels == ["cue/right", 1600, 7, 0.3, "d", "eeg", -0.06]
    assert signal.attrs["units"] == "V"


@pytest.mark.parametrize(
    ("picks", "names"),
    [("eeg", "Fz Cz Pz C3 C4"), (["Oz", "Fz"], "Oz Fz"), ([6], "STI"), (slice(2), "Fz Cz"), ("stim", "STI")],
)
def test_picks_mean_what_they_do_in_mne(epochs, picks, names):
    signal = tv.from_mne(epochs, picks=picks)
    assert signal["channel"].values.tolist() == names.split()
    np.testing.assert_array_equal(signal, epochs.get_data(picks))


def test_the_signal_is_a_copy(epochs):
    before = epochs.get_data(copy=True)
    tv.from_mne(epochs, picks="all")[:] = 0
    np.testing.assert_array_equal(epochs.get_data(), before)


def test_evoked_has_no_trials(epochs):
    evoked = epochs.average()
    np.testing.assert_array_equal(tv.from_mne(evoked), evoked.get_data()[:5])


@pytest.mark.parametrize("chunks", [None, 1000, {"channel": 1, "time": 700}])
def test_bad_annotations_become_nan(raw, raw_on_disk, chunks):
    signal = tv.from_mne(raw_on_disk, chunks=chunks)
    expected = raw.get_data()
    expected[:, 2400:2500] = np.nan
    np.testing.assert_array_equal(signal, expected)


@pytest.mark.parametrize("chunks", [None, {"trial": 2}])
def test_projectors_and_rejection_apply_to_epochs_on_disk(raw_on_disk, chunks):
    raw_on_disk.set_eeg_reference(projection=True)
    events = mne.make_fixed_length_events(raw_on_disk, duration=2)[1:]
    epochs = mne.Epochs(raw_on_disk, events, reject={"eeg": 4.8e-5})
    signal = tv.from_mne(epochs, picks=["1"], chunks=chunks)
    assert len(epochs.events) == len(events)
    np.testing.assert_allclose(signal, epochs.get_data(["1"]), atol=1e-18)
    assert signal["trial"].values.tolist() == epochs.selection.tolist()
    assert 0 < len(signal) < len(events) - 1


def test_files_are_read_inside_the_tasks_of_any_worker(epochs, raw_on_disk, tmp_path, cluster, no_compute):
    epochs.save(tmp_path / "cue-epo.fif")
    for recording in (mne.read_epochs(tmp_path / "cue-epo.fif", preload=False), raw_on_disk):
        with no_compute():
            lazy = tv.from_mne(recording, chunks=2 if "trial" in tv.from_mne(recording).dims else 1000)
        assert not recording.preload
        xr.testing.assert_identical(lazy.compute(scheduler="threads"), tv.from_mne(recording))
        with Client(cluster):
            xr.testing.assert_identical(lazy.compute(), tv.from_mne(recording))


def test_what_is_no_recording_is_refused(epochs):
    with pytest.raises(TypeError, match="from_array"):
        tv.from_mne(np.zeros((2, 100)))
    with pytest.raises(ValueError, match="no trials"):
        tv.from_mne(epochs[[]])
    with pytest.raises(ValueError, match="picks='meg'"):
        tv.from_mne(epochs, picks="meg")
