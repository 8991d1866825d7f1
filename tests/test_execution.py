"""Each of these starts a fresh Python, since numba reads its environment once."""

import os
import shutil
import subprocess
import sys
import threading
import time
from pathlib import Path

import dask
import numpy as np
import pytest
import xarray as xr
from distributed import Client, LocalCluster, wait

import tvspec_xr as tv

SIGNAL = """
import sys, numpy as np, tvspec_xr as tv
signal = tv.from_array(np.random.default_rng(0).standard_normal((80, 1000)), 500)
"""
SAVE = SIGNAL + "np.save(sys.argv[1], signal.tvspec.adaptive())"
BOUNDS = """
import math, warnings, numba, numpy as np, tvspec_xr as tv
from tvspec_xr.core.lanes import load, splat, store

@numba.njit
def read(array, index):
    store(np.empty(16, np.float32), 0, load(array, index))

@numba.njit
def write(array, index):
    store(array, index, splat(0))

for access in (read, write):
    access(np.zeros(20, np.float32), 4)
    for index in (-1, 5):
        try:
            access(np.zeros(20, np.float32), index)
        except IndexError:
            print("caught")

warnings.simplefilter("ignore", UserWarning)
rng = np.random.default_rng(0)
extremes = [
    {}, {"fineness": 0.5}, {"time_growth": 4, "frequency_growth": 4}, {"time_growth": 1, "frequency_growth": 1.5},
    {"time_growth": 1.5, "frequency_growth": 1, "penalty_cutoff": 1e-6}, {"fineness": 2, "time_kernel": "uniform"},
]
for size in (16, 17, 31, 33, 97, 256, 1009):
    for sfreq in (1, 100, 20_000):
        signal = tv.from_array(rng.standard_normal((2, size)) + 30 * np.sin(1.3 * np.arange(size)), sfreq)
        widths = [(1, 1 / size), (size, 1), (1, 1), (size, 1 / size)] if size < 100 else []
        options = [{"settings": tv.Settings(**extreme)} for extreme in extremes] + [{"freqs": [0]}]
        options += [{"window": window / sfreq, "bandwidth": bandwidth * sfreq} for window, bandwidth in widths]
        for preset in ("neural", "paper")[: 2 if sfreq == 1 else 1]:
            for option in options:
                assert np.isfinite(signal.tvspec.diagnostics(preset=preset, **option)["power"]).all(), option
            signal.tvspec.adaptive(preset=preset, pool="channel")
            for time in signal["time"].values[[0, -1]]:
                signal[0].tvspec.kernel_at(time, sfreq / 2 * (time > 0), preset=preset)
    signal.tvspec.smoothed(), signal.tvspec.preperiodogram()
tv.from_array(rng.standard_normal(33), 1).tvspec.adaptive(preset="paper", settings=tv.Settings(fineness=math.inf))
"""


def start(code, *arguments, cwd=None, **environment):
    command = [sys.executable, "-W", "error", "-c", code, *map(str, arguments)]
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
    return subprocess.Popen(command, cwd=cwd, env=os.environ | {k: str(v) for k, v in environment.items()}, **pipes)


def finish(process):
    output, errors = process.communicate(timeout=400)
    assert process.returncode == 0, errors
    return output


@pytest.fixture(scope="module")
def signal():
    return tv.from_array(np.random.default_rng(0).standard_normal((80, 1000)), 500)


def test_no_kernel_reads_or_writes_out_of_bounds(tmp_path):
    assert finish(start(BOUNDS, NUMBA_BOUNDSCHECK=1, NUMBA_CACHE_DIR=tmp_path)).split() == ["caught"] * 4


def test_four_processes_share_an_empty_cache_on_a_generic_cpu(signal, tmp_path):
    environment = {"NUMBA_CACHE_DIR": tmp_path / "cache", "NUMBA_CPU_NAME": "generic"}
    for process in [start(SAVE, tmp_path / f"{index}.npy", **environment) for index in range(4)]:
        finish(process)
    finish(start(SAVE, tmp_path / "4.npy", **environment))
    for index in range(5):
        np.testing.assert_allclose(np.load(tmp_path / f"{index}.npy"), signal.tvspec.adaptive(), rtol=1e-3)


def test_nowhere_to_cache(signal, tmp_path):
    # Permissions don't stop root, so a file stands wherever a cache folder would go.
    package = shutil.copytree(Path(tv.__file__).parent, tmp_path / "tvspec_xr", ignore=lambda *_: ["__pycache__"])
    for folder in [package, *filter(Path.is_dir, package.rglob("*"))]:
        (folder / "__pycache__").touch()
    blocked = dict.fromkeys(["HOME", "XDG_CACHE_HOME", "NUMBA_CACHE_DIR"], package / "__pycache__")
    assert str(package) in finish(start(SAVE + "; print(tv.__file__)", "out.npy", cwd=tmp_path, **blocked))
    np.testing.assert_array_equal(np.load(tmp_path / "out.npy"), signal.tvspec.adaptive())


def test_four_threads_start_no_thread_pool_of_numbas():
    code = SIGNAL + (
        "lazy = signal.chunk(channel=2).tvspec.adaptive()\n"
        "assert (lazy.compute(num_workers=4) == lazy.compute(scheduler='synchronous')).all()\n"
        "import numba\ntry: numba.threading_layer()\nexcept ValueError: print('none')"
    )
    assert finish(start(code, NUMBA_THREADING_LAYER="workqueue")) == "none\n"


def test_every_kernel_frees_the_gil(signal):
    from numba.core.dispatcher import Dispatcher

    signal[0].tvspec.adaptive()
    modules = [module for name, module in sys.modules.items() if name.startswith("tvspec_xr.core")]
    options = [
        item.targetoptions for module in modules for item in vars(module).values() if isinstance(item, Dispatcher)
    ]
    assert len(options) > 40
    assert all((each.get("nogil") or each.get("forceinline")) and not each.get("parallel") for each in options)


def test_an_in_memory_call_obeys_dasks_configuration(signal, monkeypatch, cluster):
    from tvspec_xr.core import tasks

    threads, estimate, expected = set(), tasks.estimate, signal.tvspec.adaptive()
    with Client(cluster) as client:
        done = len(client.cluster.scheduler.transition_log)
        xr.testing.assert_identical(signal.tvspec.adaptive(), expected)
        assert len(client.cluster.scheduler.transition_log) > done

    meeting = threading.Barrier(2, timeout=60)

    def together(*arguments):
        meeting.wait()
        return estimate(*arguments)

    monkeypatch.setattr(tasks, "estimate", together)
    with dask.config.set(num_workers=2):
        xr.testing.assert_identical(signal.tvspec.adaptive(), expected)
    monkeypatch.setattr(tasks, "estimate", lambda *a: (threads.add(threading.get_ident()), estimate(*a)))
    with dask.config.set(scheduler="synchronous"):
        signal.tvspec.adaptive()
    assert threads == {threading.get_ident()}


def test_processes_give_the_same(signal):
    lazy = signal.chunk(channel=10).tvspec.adaptive()
    xr.testing.assert_identical(lazy.compute(scheduler="processes", num_workers=2), signal.tvspec.adaptive())


def test_a_killed_worker_changes_nothing(signal):
    def slowly(block):
        time.sleep(0.1)
        return block

    slow = signal.copy(data=signal.chunk(channel=2).data.map_blocks(slowly))
    options = {"n_workers": 2, "threads_per_worker": 1, "host": "127.0.0.1", "dashboard_address": "127.0.0.1:0"}
    with LocalCluster(**options) as cluster, Client(cluster) as client:
        running = slow.tvspec.adaptive().persist()
        wait(client.futures_of(running), return_when="FIRST_COMPLETED")
        cluster.workers[0].process.process._process.kill()
        xr.testing.assert_identical(running.compute(), signal.tvspec.adaptive())
