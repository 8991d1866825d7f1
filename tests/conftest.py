import os
from pathlib import Path

import dask
import matplotlib
import numpy as np
import pytest

import tvspec_xr as tv

matplotlib.use("agg")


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

    with LocalCluster(n_workers=2, threads_per_worker=1, host="127.0.0.1", dashboard_address=None) as local:
        yield local
