import dask.array as da
import numpy as np
import pytest
import xarray as xr

import tvspec_xr as tv
from tests.signals import coloured, db, lfp_density
from tvspec_xr.core.segments import Layout


@pytest.mark.parametrize(("size", "parts"), [(1000, 1), (1001, 2), (9973, 17), (9973, 18), (50_000, 49)])
def test_every_sample_lies_in_one_block_with_a_weight_of_one(size, parts):
    layout, total = Layout(size, parts, 40), np.zeros(size)
    for block in layout.blocks(1):
        for index in block.segments:
            segment = layout.segment(index, np.array(block.samples))
            assert ((block.start <= segment.samples) & (segment.samples < block.stop)).all()
            total[segment.samples] += segment.weights
    np.testing.assert_allclose(total, 1)


def test_a_long_recording_has_no_seams(rng):
    signal = tv.from_array(coloured(rng, lfp_density, 100, (100, 4800)), 100)
    power = signal.tvspec.adaptive(fmin=2, decim=10)
    error = db(power / lfp_density(power["frequency"])).sel(time=slice(1, 47))
    assert np.abs(error.mean(["channel", "frequency"]) - error.mean()).max() < 0.15
    roughness = np.abs(error.diff("time")).mean(["channel", "frequency"])
    assert roughness.max() < 1.5 * roughness.median()


def test_an_hour_is_read_a_few_minutes_at_a_time():
    read = []

    def load(block_id=None):
        read.append(block_id[0])
        return np.random.default_rng(block_id[0]).standard_normal(6000)

    minutes = da.map_blocks(load, chunks=((6000,) * 60,), meta=np.empty(0))
    power = tv.from_array(minutes, 100).tvspec.adaptive(fmax=10)
    assert np.isfinite(power.sel(time=slice(1900, 1910))).all()
    assert len(set(read)) <= 9


def test_blocks_and_chunks_along_time_change_nothing(rng):
    signal = tv.from_array(rng.standard_normal((2, 30_000)), 50)
    xr.testing.assert_identical(signal.chunk(time=7001).tvspec.diagnostics().compute(), signal.tvspec.diagnostics())


def test_only_a_gap_is_lost_from_a_long_recording(rng):
    signal = tv.from_array(rng.standard_normal(12_000), 200)
    gap = (signal["time"] >= 31) & (signal["time"] < 31.5)
    with pytest.warns(RuntimeWarning, match="NaN"):
        found = signal.where(~gap).tvspec.diagnostics(decim=4)
    assert found["status"] == 2
    assert (found["power"].isnull() == gap[::4]).all()
    assert found["power"].sel(time=slice(30, 32.5)).mean() == pytest.approx(0.01, rel=0.25)
    xr.testing.assert_equal(*(p.sel(time=slice(0, 13)) for p in (found["power"], signal.tvspec.adaptive(decim=4))))
