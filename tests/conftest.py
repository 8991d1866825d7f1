import os
from pathlib import Path

import dask
import matplotlib.pyplot as plt
import mne
import numpy as np
import pandas as pd
import pytest
import xarray as xr

import tvspec_xr as tv

plt.switch_backend("agg")
mne.set_log_level("warning")
POSITIONS = np.array([[0, 6, 7], [0, 0, 10], [0, -6, 7], [-6, 0, 7], [6, 0, 7], [0, -9, 1]]) / 100


@pytest.fixture
def rng():
    return np.random.default_rng(0)


@pytest.fixture
def noise(rng):
    """White noise: 3 trials, 2 channels, 1 s at 250 Hz."""
    return tv.from_array(rng.standard_normal((3, 2, 250)), 250, channels=["a", "b"], units="V")


@pytest.fixture(params=["neural", "paper"])
def preset(request):
    return request.param


@pytest.fixture(scope="session")
def recordings():
    folder = os.environ.get("TVSPEC_TEST_DATA")
    if not folder or not Path(folder).is_dir():
        pytest.skip("TVSPEC_TEST_DATA names no folder of recordings")
    return Path(folder)


@pytest.fixture
def no_compute():
    """A context in which computing any dask graph fails."""

    def refuse(*args, **kwargs):
        raise AssertionError("a dask graph was computed")

    return lambda: dask.config.set(scheduler=refuse)


@pytest.fixture(scope="session")
def cluster():
    """Two worker processes on loopback that have not imported the package."""
    from distributed import LocalCluster

    with LocalCluster(n_workers=2, threads_per_worker=1, host="127.0.0.1", dashboard_address="127.0.0.1:0") as local:
        yield local


@pytest.fixture(autouse=True)
def closed_figures():
    yield
    plt.close("all")


@pytest.fixture
def epochs(rng):
    """EEG with a bad channel, a stimulus channel, metadata and a dropped trial."""
    names = ["Fz", "Cz", "Pz", "C3", "C4", "Oz"]
    info = mne.create_info([*names, "STI"], 200, ["eeg"] * 6 + ["stim"])
    info.set_montage(mne.channels.make_dig_montage(dict(zip(names, POSITIONS, strict=True)), coord_frame="head"))
    info["bads"] = ["Oz"]
    events = np.column_stack([np.arange(7) * 500 + 100, np.zeros(7, int), [3, 7, 3, 7, 3, 7, 3]])
    metadata = pd.DataFrame({"rt": np.arange(7) / 10, "word": list("abcdefg")})
    made = mne.EpochsArray(
        1e-5 * rng.standard_normal((7, 7, 200)), info, events, -0.4, {"cue/left": 3, "cue/right": 7}, metadata=metadata
    )
    return made.drop([2])


@pytest.fixture
def power(epochs):
    return tv.from_mne(epochs).tvspec.adaptive(fmin=4, fmax=60, decim=4)


@pytest.fixture
def reopened(tmp_path):
    """Pass a result through netCDF twice, since a loaded one carries encodings of its own."""

    def through_files(result):
        for name in ("first.nc", "second.nc"):
            result.to_netcdf(tmp_path / name)
            result = (xr.load_dataset if isinstance(result, xr.Dataset) else xr.load_dataarray)(tmp_path / name)
        return result

    return through_files
