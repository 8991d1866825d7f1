"""Cost beside MNE, and how it scales: python -m benchmarks.speed [part ...]"""

import multiprocessing
import os
import subprocess
import sys
import tempfile
import time
from concurrent.futures import ProcessPoolExecutor
from contextlib import ExitStack
from unittest import mock

import cloudpickle
import dask
import dask.array as da
import numpy as np
import scipy.fft
import xarray as xr
from distributed import Client, LocalCluster
from mne.time_frequency import tfr_array_morlet

import tvspec_xr as tv
from benchmarks.scenes import SCENES, TAPERS, adaptive, grid_of, multitaper
from benchmarks.timing import median_seconds
from tvspec_xr.core.neural import estimator, iteration, sweep

RNG = np.random.default_rng(0)


def trials_at_1khz(count):
    names = "gamma onset", "beta burst", "gamma and mains", "background"
    drawn = [SCENES[name].draw(count // len(names), seed=0) for name in names]
    return xr.concat([signal for signal, _ in drawn], "trial"), drawn[0][1]


def python(code, **environment):
    options = {"capture_output": True, "text": True, "check": True, "env": os.environ | environment}
    return subprocess.run([sys.executable, "-c", code], **options).stdout


def peers():
    signal, truth = trials_at_1khz(128)
    grid = grid_of(signal, truth)
    seconds = median_seconds(
        {
            "adaptive": lambda: adaptive(signal, truth),
            "multitaper": lambda: multitaper(signal, truth, *TAPERS[0]),
            "Morlet": lambda: tfr_array_morlet(
                signal.values[:, None], 1000, n_cycles=grid["freqs"] / 2, output="power", verbose="error", **grid
            ),
        }
    )
    for name, cost in seconds.items():
        print(f"{name}: {1e3 * cost / 128:.2f} ms a series; adaptive / {name} = {seconds['adaptive'] / cost:.2f}")


def sweeps():
    """Replay the sweeps of one series, as found by running the iteration's loop in Python."""
    signal, truth = trials_at_1khz(64)
    with (
        mock.patch.object(estimator, "iterate", iteration.iterate.py_func),
        mock.patch.object(iteration, "sweep", wraps=sweep.sweep) as spy,
    ):
        adaptive(signal[0], truth)
    calls, pairs = [call.args for call in spy.call_args_list], 0
    for values, _, kernel, spreads, _ in calls:
        rows, columns = values.shape
        across = sweep._across(kernel, rows).size
        for spread in spreads:
            along, _ = sweep._neighbourhood(kernel, spread, across - 1, columns)
            pairs += columns * (2 * across - 1) * (2 * along.size - 1)
    seconds = median_seconds(
        {"all": lambda: adaptive(signal, truth), "sweep": lambda: [sweep.sweep(*call) for call in calls * 64]}
    )
    print(f"sweep: {1e9 * seconds['sweep'] / 64 / pairs:.2f} ns a pair, {seconds['sweep'] / seconds['all']:.0%} of all")


def avx2():
    code = "from benchmarks.speed import *; peers(); sweeps()"
    print("With AVX2 alone:\n" + python(code, NUMBA_CPU_NAME="haswell", NUMBA_CPU_FEATURES=""), end="")


def rates():
    signals = {rate: tv.from_array(RNG.standard_normal((32, 2 * rate)), rate) for rate in (1000, 30_000)}
    for rate, signal in signals.items():
        jobs = {fmax: lambda fmax=fmax, signal=signal: signal.tvspec.adaptive(fmax=fmax) for fmax in (None, 120)}
        seconds = median_seconds(jobs | {"FFT": lambda signal=signal: scipy.fft.dct(signal.values)}, repeats=3)
        for fmax, job in jobs.items():
            print(f"2 s at {rate} Hz, fmax={fmax}: {seconds[fmax] / 0.032:.2f} ms, {job().nbytes / 32e3:.0f} kB")
        print(f"one FFT at {rate} Hz: {seconds['FFT'] / 0.032:.2f} ms")


def lengths():
    signals = {length: tv.from_array(RNG.standard_normal(length * 1000), 1000) for length in (6, 60, 600, 6000)}
    jobs = {length: lambda signal=signal: signal.tvspec.adaptive(fmax=120) for length, signal in signals.items()}
    seconds = median_seconds(jobs, repeats=3)
    for length in (60, 600, 6000):
        print(f"{length} s: {seconds[length]:.3f} s, {seconds[length] / seconds[length // 10]:.1f} times a tenth")


def batch(_):
    with dask.config.set(scheduler="synchronous"):
        tv.from_array(RNG.standard_normal((1024, 2000)), 1000).tvspec.adaptive(fmax=120)


def cores():
    """Also time processes that share nothing: virtual cores may be two halves of a real one."""
    signal = tv.from_array(RNG.standard_normal((2048, 2000)), 1000)
    noise = da.random.default_rng(0).standard_normal((128, 32, 2000), chunks=(4, -1, -1))
    lazy = tv.from_array(noise, 1000).tvspec.adaptive(fmax=120).mean("trial")

    def with_threads(count):
        with dask.config.set(num_workers=count):
            signal.tvspec.adaptive(fmax=120)

    options = {"threads_per_worker": 1, "host": "127.0.0.1", "dashboard_address": "127.0.0.1:0"}
    with ExitStack() as stack:
        jobs = {}
        for count in (1, 2):
            cluster = stack.enter_context(LocalCluster(n_workers=count, **options))
            client = stack.enter_context(Client(cluster, set_as_default=False))
            pool = stack.enter_context(ProcessPoolExecutor(count, multiprocessing.get_context("spawn")))
            jobs["threads", count] = lambda count=count: with_threads(count)
            jobs["workers", count] = lambda client=client: lazy.compute(scheduler=client)
            jobs["separate processes", count] = lambda pool=pool: list(pool.map(batch, range(2)))
        seconds = median_seconds(jobs, 5, time.monotonic)
    for kind in ("threads", "workers", "separate processes"):
        print(f"two {kind} / one = {seconds[kind, 2] / seconds[kind, 1]:.2f}")


def graph():
    signal = tv.from_array(da.zeros((3125, 32, 2048), chunks=(20, -1, -1)), 1000)
    began = time.monotonic()
    power = signal.tvspec.adaptive()
    built = time.monotonic() - began
    tasks = dict(power.data.dask)
    largest = max(len(cloudpickle.dumps(task)) for task in list(tasks.values())[::50])
    print(f"100,000 series: built in {built:.2f} s; {len(tasks)} tasks of at most {largest / 1e3:.1f} kB")


def start():
    timed = "import time, numpy, xarray; {}; began = time.monotonic(); {}; print(time.monotonic() - began)"
    print(f"import after xarray: {float(python(timed.format('pass', 'import tvspec_xr'))):.2f} s")
    setup = "import tvspec_xr as tv; x = tv.from_array(numpy.sin(numpy.arange(2000) / 3), 1000)"
    for preset in ("neural", "paper"):
        with tempfile.TemporaryDirectory() as cache:
            code = timed.format(setup, f"x.tvspec.adaptive(preset={preset!r})")
            cold, warm = (float(python(code, NUMBA_CACHE_DIR=cache)) for _ in range(2))
        print(f"first {preset} call: {cold:.1f} s on an empty cache, {warm:.2f} s on a warm one")


if __name__ == "__main__":
    for part in (peers, sweeps, avx2, rates, lengths, cores, graph, start):
        if part.__name__ in sys.argv or len(sys.argv) == 1:
            part()
