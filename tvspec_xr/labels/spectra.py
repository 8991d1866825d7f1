"""The estimates, from labelled signal to labelled result."""

import numpy as np
import xarray as xr

from ..core.segments import Layout, finite_runs
from ..core.tasks import standardised
from ..core.types import Estimator
from . import planning
from .arrays import with_loaded_labels
from .mapping import Mapped, map_plan
from .request import Request, checked_axis, checked_frequency, output_frequencies
from .results import FORMAT, labelled_diagnostics, labelled_power, result_coordinates
from .time_axis import TimeAxis, in_seconds, label_in_seconds


def adaptive(signal: xr.DataArray, request: Request) -> xr.DataArray:
    """Estimate with adaptive kernels."""
    axis, estimator, layout = _adaptive_setup(signal, request)
    return _estimate(signal, request, axis, estimator, layout, "adaptive")[0]


def diagnostics(signal: xr.DataArray, request: Request) -> xr.Dataset:
    """Estimate with adaptive kernels, and keep what the iteration knows besides."""
    axis, estimator, layout = _adaptive_setup(signal, request)
    return labelled_diagnostics(*_estimate(signal, request, axis, estimator, layout, "adaptive", with_dof=True))


def smoothed(signal: xr.DataArray, request: Request) -> xr.DataArray:
    """Estimate with one fixed kernel."""
    axis = checked_axis(signal, request)
    estimator = planning.smoothed_estimator(request, axis)
    return _estimate(signal, request, axis, estimator, Layout(axis.size), "smoothed")[0]


def preperiodogram(signal: xr.DataArray, request: Request) -> xr.DataArray:
    """Estimate without smoothing."""
    axis = checked_axis(signal, request)
    return _estimate(signal, request, axis, planning.raw_estimator(axis), Layout(axis.size), "preperiodogram")[0]


def kernel_at(signal: xr.DataArray, time: object, frequency: float, request: Request) -> xr.Dataset:
    """Give the penalty and weight that shaped one point of one series."""
    axis = checked_axis(signal, request)
    if signal.size != axis.size:
        others = {name: size for name, size in signal.sizes.items() if name != axis.dim}
        raise ValueError(f"kernel_at() takes one series; select one of {others} with .isel() or .sel() first")
    frequency = checked_frequency("frequency", frequency, axis)
    times = signal[axis.dim] if axis.dim in signal.coords else xr.DataArray(np.arange(axis.size) / axis.sfreq)
    start, moment = in_seconds(times)[0], label_in_seconds(time, times)
    sample = (moment - start) * axis.sfreq
    if not -0.5 <= sample < axis.size - 0.5:
        raise ValueError(f"time={time} lies outside the series, {start:g} to {in_seconds(times)[-1]:g} s")

    estimator, layout = planning.adaptive_estimator(request, axis, 1)
    first, last = layout.span(layout.index_at(sample))
    series = signal.isel({axis.dim: slice(first, last)}).to_numpy().ravel().astype(float)
    runs = finite_runs(series, layout.shortest_run or series.size)
    low, high = next((run for run in runs if run[0] <= round(sample) - first < run[1]), (0, 0))
    if low == high or not np.ptp(series[low:high]):
        raise ValueError(f"the series is constant, NaN or infinite around time={time}, so it has no kernel there")
    kernel = estimator.kernel_at(standardised(series[low:high])[0], sample - first - low, frequency / axis.sfreq)

    dims = ("frequency", "time")
    result = xr.Dataset(
        {
            "penalty": (dims, kernel.penalty, {"long_name": "penalty (1 keeps a neighbour whole)"}),
            "weight": (dims, kernel.weight, {"long_name": "weight"}),
        },
        {
            "frequency": ("frequency", kernel.frequencies * axis.sfreq, {"units": "Hz"}),
            "time": ("time", start + (first + low + kernel.positions) / axis.sfreq, {"units": "s"}),
        },
    )
    point = {"tvspec_kernel_time": moment, "tvspec_kernel_frequency": frequency, "tvspec_format": FORMAT}
    for labelled in (result, *result.data_vars.values()):
        labelled.attrs.update(point)
    freqs = output_frequencies(request, axis, result["frequency"].to_numpy())
    if not freqs.min() <= frequency <= freqs.max() * (1 + 1e-6):
        raise ValueError(f"frequency={frequency:g} Hz lies outside fmin to fmax, {freqs.min():g} to {freqs.max():g} Hz")
    return result.sel(frequency=slice(freqs.min(), freqs.max()))


def _adaptive_setup(signal: xr.DataArray, request: Request) -> tuple[TimeAxis, Estimator, Layout]:
    axis = checked_axis(signal, request)
    trials = 1 if request.pool is None else signal.sizes[request.pool]
    return axis, *planning.adaptive_estimator(request, axis, trials)


def _estimate(
    signal: xr.DataArray,
    request: Request,
    axis: TimeAxis,
    estimator: Estimator,
    layout: Layout,
    method: str,
    with_dof: bool = False,
) -> tuple[xr.DataArray, Mapped]:
    plan, freqs = planning.make_plan(request, axis, estimator, layout, with_dof)
    signal = with_loaded_labels(signal)
    coordinates = result_coordinates(signal, request, axis, freqs, plan.decim)
    mapped = map_plan(signal.variable, axis.dim, plan, request.pool)
    return labelled_power(mapped.power, coordinates, signal, request, axis, method), mapped
