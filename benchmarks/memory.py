"""Peak memory and time of whole studies, from a FIF file to netCDF: python -m benchmarks.memory

It needs 3 GB of temporary disk space.
"""

import subprocess
import sys
import tempfile
import time
from contextlib import suppress
from pathlib import Path

import mne
import numpy as np
import psutil
from distributed import LocalCluster

LIBRARY = """
import sys, mne, tvspec_xr as tv
signal = tv.from_mne(mne.read_epochs(sys.argv[1], preload=False, verbose="error"), chunks="auto")
signal.tvspec.{}.to_netcdf(sys.argv[2])
"""


def write_study(path, trials, channels):
    data = 1e-5 * np.random.default_rng(0).standard_normal((trials, channels, 2048))
    epochs = mne.EpochsArray(data, mne.create_info(channels, 1000, "seeg"), verbose="error")
    epochs.save(path, overwrite=True, verbose="error")


def measure(name, arguments, workers=()):
    """Poll the resident memory of a Python command, and add that of the `workers` that serve it."""
    began, peak = time.monotonic(), 0
    process = psutil.Popen([sys.executable, *arguments], stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
    while process.poll() is None:
        with suppress(psutil.NoSuchProcess):
            peak = max(peak, sum(each.memory_info().rss for each in (process, *workers)))
        time.sleep(0.05)
    if process.returncode:
        raise RuntimeError(f"{name} failed")
    print(f"| {name} | {peak / 1e9:.2f} GB | {time.monotonic() - began:.0f} s |", flush=True)


def main(folder):
    study, output = folder / "study-epo.fif", folder / "power.nc"
    command = ["-m", "tvspec_xr", "run", study, "-o", output, "--overwrite"]

    def library(call):
        return ["-c", LIBRARY.format(call), study, output]

    write_study(study, 675, 32)
    measure("675 x 32: `tvspec run`", command)
    output.unlink()
    with LocalCluster(n_workers=2, threads_per_worker=1, host="127.0.0.1", dashboard_address="127.0.0.1:0") as cluster:
        workers = [psutil.Process(nanny.pid) for nanny in cluster.workers.values()]
        measure("with `--scheduler`, workers included", [*command, "--scheduler", cluster.scheduler_address], workers)
    measure("`to_netcdf`", library("adaptive()"))
    measure("trial mean", library("adaptive().mean('trial')"))
    measure("pooled", library("adaptive(pool='trial')"))
    for trials in (675, 6750):
        write_study(study, trials, 4)
        measure(f"{trials} x 4: `tvspec run --fmax 120`", [*command, "--fmax", "120"])
        measure(f"{trials} x 4: trial mean", library("adaptive(fmax=120).mean('trial')"))
        measure(f"{trials} x 4: pooled", library("adaptive(fmax=120, pool='trial')"))


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as temporary:
        main(Path(temporary))
