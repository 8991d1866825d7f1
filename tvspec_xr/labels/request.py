"""Checking a call's arguments, in seconds and Hz."""

import math
from dataclasses import dataclass
from numbers import Integral

import numpy as np
import xarray as xr
from numpy.typing import ArrayLike

from ..core.settings import Settings
from ..core.types import Floats
from .arrays import require_real
from .time_axis import TimeAxis, as_number, positive_number, read_time_axis

FEWEST_SAMPLES = 16
PRESETS = ("neural", "paper")
# Nyquist computed from rounded time labels may be this much off.
_SLACK = 1 + 1e-6


@dataclass(frozen=True, kw_only=True)
class Request:
    """The arguments of a call, as the user gave them."""

    dim: str = "time"
    sfreq: float | None = None
    fmin: float | None = None
    fmax: float | None = None
    freqs: ArrayLike | None = None
    decim: int | None = None
    preset: str = "neural"
    window: float | None = None
    bandwidth: float | None = None
    pool: str | None = None
    settings: Settings | None = None


def checked_axis(signal: xr.DataArray, request: Request) -> TimeAxis:
    """Check the signal and the arguments that don't concern frequency, and read the time axis."""
    _check_signal(signal, request.dim)
    axis = read_time_axis(signal, request.dim, request.sfreq)
    if request.preset not in PRESETS:
        raise ValueError(f"preset must be one of {list(PRESETS)}, not {request.preset!r}")
    if not isinstance(request.settings, Settings | None):
        raise TypeError(f"settings must be a tvspec_xr.Settings, not {request.settings!r}")
    decim = request.decim
    if decim is not None and (isinstance(decim, bool) or not isinstance(decim, Integral) or decim < 1):
        raise ValueError(f"decim must be a whole number from 1 up, not {decim!r}")
    others = [name for name in signal.dims if name != request.dim]
    if request.pool is not None and request.pool not in others:
        raise ValueError(f"pool={request.pool!r} must name one of the dimensions besides time, {others}")
    return axis


def first_kernel(request: Request, axis: TimeAxis) -> tuple[float | None, float | None]:
    """Convert `window` to samples and `bandwidth` to cycles per sample."""
    window = bandwidth = None
    if request.window is not None:
        window = positive_number("window", request.window) * axis.sfreq
        if not 1 / _SLACK <= window <= axis.size * _SLACK:
            raise ValueError(
                f"window={request.window} s must lie between one sample ({1 / axis.sfreq:g} s) "
                f"and the length of the series ({axis.size / axis.sfreq:g} s)"
            )
    if request.bandwidth is not None:
        bandwidth = positive_number("bandwidth", request.bandwidth) / axis.sfreq
        if not 1 / _SLACK <= bandwidth * axis.size <= axis.size * _SLACK:
            raise ValueError(
                f"bandwidth={request.bandwidth} Hz must lie between one cycle a series "
                f"({axis.sfreq / axis.size:g} Hz) and the sampling rate ({axis.sfreq:g} Hz)"
            )
    return window, bandwidth


def output_frequencies(request: Request, axis: TimeAxis, natural: Floats) -> Floats:
    """Give `freqs`, or the estimator's `natural` frequencies from `fmin` to `fmax`, both included."""
    if request.freqs is not None:
        if request.fmin is not None or request.fmax is not None:
            raise ValueError("pass either freqs, or fmin and fmax, not both")
        freqs = np.atleast_1d(request.freqs)
        if freqs.ndim != 1 or not freqs.size or freqs.dtype.kind not in "iuf":
            raise ValueError(f"freqs must be a flat, non-empty list of numbers in Hz, not {request.freqs!r}")
        for extreme in (freqs.min(), freqs.max()):
            checked_frequency("freqs", extreme, axis)
        return freqs.astype(float)

    lowest = 0.0 if request.fmin is None else checked_frequency("fmin", request.fmin, axis)
    highest = axis.sfreq / 2 if request.fmax is None else checked_frequency("fmax", request.fmax, axis)
    if lowest >= highest:
        raise ValueError(f"fmin={lowest:g} Hz must be below fmax={highest:g} Hz")
    # A frequency that all but repeats an end gives way to it.
    crowded = np.gradient(natural) / 4
    inside = natural[(natural > lowest + crowded) & (natural < highest - crowded)]
    return np.concatenate([[lowest], inside, [highest]])


def checked_frequency(name: str, value: object, axis: TimeAxis) -> float:
    """Check that a frequency lies between 0 and Nyquist."""
    frequency = as_number(name, value)
    if math.isnan(frequency) or not 0 <= frequency <= axis.sfreq / 2 * _SLACK:
        raise ValueError(
            f"{name} must lie between 0 and the Nyquist frequency, {axis.sfreq / 2:.10g} Hz, not {frequency:.10g}"
        )
    return frequency


def _check_signal(signal: xr.DataArray, dim: str) -> None:
    if "frequency" in signal.dims or "tvspec_format" in signal.attrs:
        found = "has a 'frequency' dimension" if "frequency" in signal.dims else "is a tvspec result"
        raise ValueError(
            f"this array already {found}; call this method on a signal, as made by tv.from_mne() or "
            "tv.from_array(). If 'frequency' labels something else, rename it first"
        )
    if dim not in signal.dims:
        raise ValueError(f"there is no dimension {dim!r}; pass dim= with one of {list(signal.dims)}")
    if dim != "time" and "time" in signal.dims:
        raise ValueError(f"the result calls {dim!r} 'time', so rename the other dimension 'time' first")
    require_real(signal.dtype)
    if signal.sizes[dim] < FEWEST_SAMPLES:
        raise ValueError(f"a series needs at least {FEWEST_SAMPLES} samples, but {dim!r} has {signal.sizes[dim]}")
    for name, size in signal.sizes.items():
        if not size:
            raise ValueError(f"dimension {name!r} has length 0, so there is no series to estimate")
