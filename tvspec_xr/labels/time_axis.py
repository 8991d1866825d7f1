"""The sampling rate and the times in seconds, read from a coordinate."""

import math
from numbers import Real
from typing import NamedTuple

import numpy as np
import xarray as xr

from ..core.types import Floats

_SECONDS = {
    name: seconds
    for seconds, names in {
        1.0: ("", "s", "sec", "secs", "second", "seconds"),
        1e-3: ("ms", "msec", "millisecond", "milliseconds"),
        1e-6: ("us", "µs", "μs", "usec", "microsecond", "microseconds"),
        1e-9: ("ns", "nanosecond", "nanoseconds"),
        60.0: ("min", "minute", "minutes"),
        3600.0: ("h", "hr", "hour", "hours"),
    }.items()
    for name in names
}
# Labels may be rounded by this share of a step. A missing sample is a whole step.
_ROUNDING = 0.3


class TimeAxis(NamedTuple):
    """An evenly sampled dimension."""

    dim: str
    size: int
    sfreq: float


def read_time_axis(signal: xr.DataArray, dim: str, sfreq: float | None) -> TimeAxis:
    """Take the rate from the coordinate on `dim`, or from `sfreq` when there is none."""
    if sfreq is not None:
        sfreq = positive_number("sfreq", sfreq)
    if dim not in signal.coords:
        if sfreq is None:
            raise ValueError(
                f"dimension {dim!r} has no coordinate to give the sampling rate; pass sfreq= in Hz "
                f"(the dimensions are {list(signal.dims)})"
            )
        return TimeAxis(dim, signal.sizes[dim], sfreq)
    rate, uncertainty = sampling_rate(signal[dim])
    if sfreq is not None and abs(sfreq - rate) > max(2 * uncertainty, 1e-6 * rate):
        raise ValueError(
            f"sfreq={sfreq:.10g} contradicts the coordinate {dim!r}, which gives {rate:.10g} Hz; "
            f"leave sfreq out, or drop the coordinate with .drop_vars({dim!r})"
        )
    return TimeAxis(dim, signal.sizes[dim], rate if sfreq is None else sfreq)


def sampling_rate(times: xr.DataArray) -> tuple[float, float]:
    """Give the rate of evenly spaced labels, and how far their rounding leaves it uncertain."""
    seconds = in_seconds(times)
    _require_even_steps(seconds, times)
    duration = seconds[-1] - seconds[0]
    step = duration / (seconds.size - 1)
    deviation = np.abs(seconds - seconds[0] - step * np.arange(seconds.size))
    if deviation.max() > 2 * _ROUNDING * step:
        raise ValueError(
            f"the coordinate {times.name!r} changes its rate: at index {deviation.argmax()} it is "
            f"{deviation.max() / step:.1f} samples off an even grid; resample the data first"
        )
    uncertainty = float((2 * deviation.max() / duration + 1e-13) / step)
    # The roundest rate that fits makes the result the same for any way of storing the labels.
    rates = (float(f"{1 / step:.{digits}g}") for digits in range(1, 18))
    return next(rate for rate in rates if abs(rate - 1 / step) <= uncertainty), uncertainty


def in_seconds(times: xr.DataArray) -> Floats:
    """Convert time labels to seconds. Dates count from the first one."""
    values = times.to_numpy()
    if values.dtype.kind == "M":
        values = values - values[0]
    if values.dtype.kind == "m":
        return np.asarray(values / np.timedelta64(1, "s"))
    if values.dtype.kind not in "iuf":
        raise TypeError(
            f"the coordinate {times.name!r} must hold numbers, timedelta64 or datetime64, not {times.dtype}"
        )
    return values.astype(float) * _seconds_a_unit(times)


def label_in_seconds(label: object, times: xr.DataArray) -> float:
    """Convert one time as `in_seconds` would. A plain number is already in seconds."""
    if isinstance(label, Real):
        return float(label)
    if times.dtype.kind not in "mM":
        raise TypeError(f"a time must be a number of seconds, not {label!r}")
    origin = times.to_numpy()[0] if times.dtype.kind == "M" else np.timedelta64(0, "s")
    return float((np.asarray(label, dtype=times.dtype) - origin) / np.timedelta64(1, "s"))


def positive_number(name: str, value: object) -> float:
    """Check an argument that must be a finite number above 0."""
    number = as_number(name, value)
    if not 0 < number < math.inf:
        raise ValueError(f"{name} must be positive and finite, not {value}")
    return number


def as_number(name: str, value: object) -> float:
    """Check an argument that must be one real number."""
    array = np.asarray(value)
    if array.ndim or array.dtype.kind not in "iuf":
        raise TypeError(f"{name} must be a number, not {value!r}")
    return float(array)


def _seconds_a_unit(times: xr.DataArray) -> float:
    units = str(times.attrs.get("units") or "").partition(" since ")[0].strip().lower()
    if units not in _SECONDS:
        raise ValueError(
            f"the coordinate {times.name!r} has units {times.attrs['units']!r}; use one of s, ms, us, ns, "
            "min and h, or drop the coordinate and pass sfreq="
        )
    return _SECONDS[units]


def _require_even_steps(seconds: Floats, times: xr.DataArray) -> None:
    name, steps = times.name, np.diff(seconds)
    if not np.isfinite(seconds).all():
        raise ValueError(f"the coordinate {name!r} has a missing value at index {np.isfinite(seconds).argmin()}")
    if (steps < 0).all():
        raise ValueError(f"the coordinate {name!r} decreases from index 0 on; reverse it with .sortby({name!r})")
    usual = np.median(steps)
    uneven = (steps <= 0) | (np.abs(steps - usual) > 2 * _ROUNDING * abs(usual))
    if uneven.any():
        at = int(uneven.argmax())
        fault = "repeats" if steps[at] == 0 else "goes backwards" if steps[at] < 0 else "has a gap or uneven step"
        advice = "store it as float64" if times.dtype == np.float32 else "split or resample the data there"
        raise ValueError(
            f"the coordinate {name!r} {fault} between index {at} and {at + 1} ({times.to_numpy()[at]} to "
            f"{times.to_numpy()[at + 1]}; the usual step is {usual:g} s); {advice}"
        )
