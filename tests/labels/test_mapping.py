import dask
import dask.array as da
import numpy as np
import pytest
import xarray as xr
from distributed import Client

import tvspec_xr as tv


@pytest.mark.parametrize("method", ["adaptive", "diagnostics", "smoothed", "preperiodogram"])
def test_building_a_lazy_result_computes_nothing(noise, no_compute, method):
    with no_compute():
        lazy = getattr(noise.chunk(trial=1).tvspec, method)()
    assert dask.is_dask_collection(lazy)
    xr.testing.assert_identical(lazy.compute(), getattr(noise.tvspec, method)())


@pytest.mark.parametrize("chunks", [{"trial": 2}, {"channel": 1, "time": 60}])
@pytest.mark.parametrize("scheduler", ["synchronous", "threads"])
def test_chunks_and_threads_change_nothing(noise, preset, chunks, scheduler):
    lazy = noise.chunk(chunks).tvspec.diagnostics(preset=preset)
    xr.testing.assert_identical(lazy.compute(scheduler=scheduler), noise.tvspec.diagnostics(preset=preset))


def test_a_cluster_gives_the_same(noise, preset, cluster):
    eager = noise.tvspec.adaptive(preset=preset)
    with Client(cluster):
        xr.testing.assert_identical(noise.chunk(trial=1).tvspec.adaptive(preset=preset).compute(), eager)


def test_many_series_in_memory_give_the_same_as_each_alone(rng, preset):
    signal = tv.from_array(rng.standard_normal((100, 3, 128)), 128)
    power = signal.tvspec.adaptive(preset=preset)
    assert not dask.is_dask_collection(power)
    xr.testing.assert_identical(power[77, 1], signal[77, 1].tvspec.adaptive(preset=preset))


def test_tasks_are_sized_by_their_output(no_compute):
    signal = tv.from_array(da.zeros((10_000, 2000), chunks=-1), 1000)
    with no_compute():
        coarse, fine = signal.tvspec.adaptive(fmax=40).data, signal.tvspec.adaptive(decim=1).data
    assert max(8 * np.prod(array.chunksize) for array in (coarse, fine)) <= 2**24
    assert fine.npartitions > 20 * coarse.npartitions


@pytest.mark.filterwarnings("ignore:.*Zarr")  # its notes on the format of text and consolidated metadata
def test_workers_write_zarr(epochs, cluster, tmp_path):
    signal = tv.from_mne(epochs)
    with Client(cluster):
        signal.chunk(trial=4).tvspec.adaptive().to_zarr(tmp_path / "power.zarr")
    xr.testing.assert_equal(xr.open_dataarray(tmp_path / "power.zarr", engine="zarr"), signal.tvspec.adaptive())


@pytest.mark.filterwarnings("ignore:.*Zarr")
@pytest.mark.parametrize(("shape", "chunks"), [((50, 7, 250), (23, 7, -1)), ((1, 1, 200_000), -1)])
def test_split_tasks_and_long_recordings_still_go_into_zarr(rng, tmp_path, shape, chunks):
    lazy = tv.from_array(da.from_array(rng.standard_normal(shape), chunks), 250).tvspec.adaptive(decim=1, fmax=60)
    assert lazy.data.npartitions > 2
    lazy.to_zarr(tmp_path / "power.zarr")
    xr.testing.assert_equal(xr.open_dataarray(tmp_path / "power.zarr", engine="zarr"), lazy)
