import dask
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
