"""What is known of public recordings, from Welch's method. The files come from these GitHub projects:

sample_ecog.edf                                   mne-tools/mne-misc-data
test.bdf                                          mne-tools/mne-python
sub-testsub_*_ieeg.vhdr, with .eeg and .vmrk      neuromodulation/py_neuromodulation (Merk et al. 2022)
ecog_lfp_data.npy                                 neuromodulation/PyPARRM
ca1.npy                                           bycycle-tools/bycycle
prestim_humandetection_600hzMEG_subject1.mat      jonescompneurolab/SpectralEvents (Shin et al. 2017)
data_resting_EO_200Hz_raw.fif                     raphaelvallat/yasa
subject04-epo.fif                                 wmvanvliet/neuroscience_tutorials
"""

import mne
import numpy as np
import pytest
from scipy.io import loadmat
from scipy.signal import welch

import tvspec_xr as tv
from tests.signals import db


def channel(path, name):
    return tv.from_mne(mne.io.read_raw(path, verbose="error"), picks=name).squeeze("channel")


def peak(power, low, high):
    return float(power.mean("time").sel(frequency=slice(low, high)).idxmax())


def test_the_seizure_rises_and_slows(recordings):
    power = channel(recordings / "sample_ecog.edf", "BTM3").tvspec.adaptive(fmax=100)
    band = power.sel(frequency=slice(11, 22)).mean("frequency")
    assert db(band.sel(time=slice(11.5, 19.5)).mean() / band.sel(time=slice(1, 9)).mean()) == pytest.approx(11, abs=2)
    assert peak(power.sel(time=slice(12, 14)), 10, 25) > peak(power.sel(time=slice(17, 19)), 10, 25) + 2
    assert peak(power, 40, 100) == pytest.approx(60, abs=1)


def test_hippocampal_theta(recordings):
    power = tv.from_array(np.load(recordings / "ca1.npy"), 1250, units="mV").tvspec.adaptive(fmax=40)
    assert peak(power, 4, 30) == pytest.approx(8, abs=0.75)


def test_resting_alpha(recordings):
    power = channel(recordings / "data_resting_EO_200Hz_raw.fif", "CZ-A2").tvspec.adaptive(fmax=30)
    assert peak(power, 7, 30) == pytest.approx(10.25, abs=0.75)


def test_the_background_between_stimulation_lines(recordings):
    data = np.load(recordings / "ecog_lfp_data.npy")
    frequencies, expected = welch(data, 1000, "blackmanharris", nperseg=2000)
    between = np.isin(frequencies, [20, 40, 70, 115, 140, 175, 225, 275, 325, 370, 425, 475])
    power = tv.from_array(data, 1000).tvspec.adaptive(freqs=frequencies[between])
    assert np.abs(db(power.mean("time") / expected[:, between])).max() < 3


def test_beta_drops_with_each_grip(recordings):
    beta = channel(next(recordings.glob("*.vhdr")), "ECOG_RIGHT_3").tvspec.adaptive(freqs=[18]).squeeze()
    assert (db(beta.sel(time=[3.5, 10.5, 15.3], method="nearest") / beta.median()) < -5).all()


def test_short_meg_trials_keep_their_beta_power(recordings):
    data = loadmat(next(recordings.glob("prestim_*.mat")))["prestim_raw_yes_no"]
    frequencies, expected = welch(data, 600, nperseg=600)
    power = tv.from_array(data, 600).tvspec.adaptive(freqs=frequencies[13:31])
    assert abs(db(power.mean() / expected[:, 13:31].mean())) < 1
