"""Computing a lazy result into a netCDF file, a few chunks at a time."""

import shutil
import warnings
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import dask.array as da
import netCDF4
import numpy as np
import xarray as xr
from dask.system import CPU_COUNT
from dask.utils import format_bytes

from ..core.tasks import NOT_FINITE_WARNING
from ..labels.progress import Bar

_CHUNKS_A_THREAD = 6


def save(power: xr.DataArray, path: Path, client: Any) -> None:
    """Write what ``power.to_netcdf(path)`` would, from this process alone.

    Workers then need no access to the output folder, and no file locks between machines.
    """
    free = shutil.disk_usage(path.parent).free
    if power.nbytes > free:
        raise OSError(
            f"the result needs {format_bytes(power.nbytes)}, and the disk has {format_bytes(free)} free; "
            "ask for less with --fmax, --decim or --picks"
        )
    threads = CPU_COUNT if client is None else max(sum(client.nthreads().values()), 1)
    # xarray writes the labels. The values follow, into a variable declared as xarray would.
    power.coords.to_dataset().reset_coords().to_netcdf(path, engine="netcdf4")
    bar, missing = Bar(), False
    with warnings.catch_warnings(), netCDF4.Dataset(path, "a") as file:
        warnings.filterwarnings("ignore", NOT_FINITE_WARNING[:20])
        values = file.createVariable(str(power.name), "f8", tuple(map(str, power.dims)), fill_value=np.nan)
        values.setncatts(
            power.attrs | {"coordinates": " ".join(str(name) for name in power.coords if name not in power.dims)}
        )
        for done, (region, chunk) in enumerate(_computed(power.data, threads * _CHUNKS_A_THREAD, client), 1):
            missing |= bool(np.isnan(chunk).any())
            try:
                values[region] = chunk
            except RuntimeError as error:
                raise OSError(f"writing failed, perhaps because the disk is full: {error}") from error
            bar.show(done / power.data.npartitions)
    bar.close()
    if missing:
        warnings.warn(NOT_FINITE_WARNING, RuntimeWarning, stacklevel=1)


def _computed(array: da.Array, batch: int, client: Any) -> Iterator[tuple[tuple[slice, ...], Any]]:
    regions, chunks = da.core.slices_from_chunks(array.chunks), array.to_delayed().ravel()
    for first in range(0, len(regions), batch):
        part = slice(first, first + batch)
        yield from zip(regions[part], da.compute(*chunks[part], scheduler=client), strict=True)
