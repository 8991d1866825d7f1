"""Power relative to a stretch of time, in MNE's modes and in decibels."""

import math
from collections.abc import Callable
from typing import Any

import numpy as np
import xarray as xr

from ..core.types import Array
from ..labels.arrays import with_loaded_labels
from ..labels.results import require_dimension, require_result
from ..labels.time_axis import in_seconds, label_in_seconds
from ..labels.units import with_units

# Each mode's unit; None keeps that of the power.
_UNITS = {
    "db": "dB",
    "mean": None,
    "ratio": "ratio",
    "percent": "fraction",
    "logratio": "log10 ratio",
    "meanlogratio": "log10 ratio",
    "zscore": "z",
    "zlogratio": "z",
}


def baseline(power: xr.DataArray, interval: Any, mode: str) -> xr.DataArray:
    """Rescale each series and frequency by its own values in `interval`."""
    require_result(power, "baseline")
    require_dimension(power, "time", "baseline")
    if mode not in list(_UNITS):
        raise ValueError(f"mode must be one of {list(_UNITS)}, not {mode!r}")
    if "tvspec_baseline_mode" in power.attrs:
        raise ValueError(
            f"this result already has a baseline (mode {power.attrs['tvspec_baseline_mode']!r}); "
            "call baseline() on the power itself"
        )
    power = with_loaded_labels(power)
    inside = _times_within(power["time"], interval)
    values = _rescaled(power.variable, lambda variable: variable.isel(time=inside), mode)
    result = power.copy(deep=False, data=values.transpose(*power.dims).data).drop_encoding()
    result = result.assign_attrs(
        long_name="power against baseline",
        tvspec_baseline_mode=mode,
        tvspec_baseline_interval=in_seconds(power["time"])[inside[[0, -1]]],
    )
    return with_units(result, power, lambda unit: _UNITS[mode] or unit)


def _rescaled(power: xr.Variable, within: Callable[[xr.Variable], xr.Variable], mode: str) -> xr.Variable:
    mean = within(power).mean("time")
    if mode in ("mean", "percent", "zscore"):
        change = power - mean
        return change if mode == "mean" else _divided(change, mean if mode == "percent" else _spread(within(change)))
    ratio = _divided(power, mean)
    if mode == "ratio":
        return ratio
    logs: xr.Variable = xr.apply_ufunc(_quietly, ratio, kwargs={"ufunc": np.log10}, dask="parallelized")
    if mode == "meanlogratio":
        return logs - within(logs).mean("time")
    if mode == "zlogratio":
        return _divided(logs, _spread(within(logs)))
    return 10 * logs if mode == "db" else logs


def _spread(values: xr.Variable) -> xr.Variable:
    """Take the standard deviation over time. dask's own warns about a series that is all NaN."""
    return ((values - values.mean("time")) ** 2).mean("time") ** 0.5


def _divided(values: xr.Variable, by: xr.Variable) -> xr.Variable:
    return xr.apply_ufunc(_quietly, values, by, kwargs={"ufunc": np.divide}, dask="parallelized")


def _quietly(*arrays: Array, ufunc: np.ufunc) -> Array:
    """Let a constant series, whose power is 0, become NaN without a warning from inside a task."""
    with np.errstate(divide="ignore", invalid="ignore"):
        return np.asarray(ufunc(*arrays))


def _times_within(times: xr.DataArray, interval: Any) -> Array:
    if isinstance(interval, str) or not hasattr(interval, "__len__") or len(interval) != 2:
        raise TypeError(f"interval must be (start, stop) in seconds, such as (None, 0), not {interval!r}")
    start = -math.inf if interval[0] is None else label_in_seconds(interval[0], times)
    stop = math.inf if interval[1] is None else label_in_seconds(interval[1], times)
    seconds = in_seconds(times)
    span = f"{seconds.min():g} to {seconds.max():g} s"
    if any(100 * np.abs(seconds).max() < abs(edge) < math.inf for edge in (start, stop)) and seconds.size > 1:
        raise ValueError(f"the baseline interval {tuple(interval)} must be in seconds, and the times run from {span}")
    inside = np.flatnonzero((seconds >= start) & (seconds <= stop))
    if not inside.size:
        raise ValueError(f"the baseline interval {tuple(interval)} holds none of the times, which run from {span}")
    return inside
