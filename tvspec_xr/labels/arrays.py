"""Labelling a plain array as a signal."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import xarray as xr

from .time_axis import as_number, positive_number

_DEFAULT_DIMS = {1: ("time",), 2: ("channel", "time"), 3: ("trial", "channel", "time")}


def from_array(
    data: Any,
    sfreq: float,
    *,
    tmin: float = 0.0,
    dims: Sequence[str] | None = None,
    channels: Sequence[str] | None = None,
    units: str | None = None,
) -> xr.DataArray:
    """Label a NumPy or dask array as a signal.

    Parameters
    ----------
    data : array, shape (time,), (channel, time) or (trial, channel, time)
        Real samples, time last. A dask array stays lazy. Masked samples become NaN.
    sfreq : float
        Sampling rate in Hz.
    tmin : float
        Time of the first sample in seconds.
    dims : sequence of str, optional
        Other names for all the dimensions, such as ``("trial", "time")``.
    channels : sequence of str, optional
        Labels for the ``channel`` dimension.
    units : str, optional
        The unit of the samples, such as ``"V"``.

    Returns
    -------
    xarray.DataArray
        The data, with time in seconds and the other dimensions numbered from 0.

    Examples
    --------
    >>> import numpy as np, tvspec_xr as tv
    >>> tv.from_array(np.zeros((5, 2, 1000)), 500, tmin=-0.5, channels=["V1", "V4"], units="V").dims
    ('trial', 'channel', 'time')
    """
    sfreq, tmin = positive_number("sfreq", sfreq), as_number("tmin", tmin)
    if not np.isfinite(tmin):
        raise ValueError(f"tmin must be finite, not {tmin}")
    if not hasattr(data, "dask") and not np.ma.isMaskedArray(data):
        data = np.asarray(data)
    if data.ndim not in _DEFAULT_DIMS:
        raise ValueError(f"data must have 1 to 3 dimensions, time last, but has shape {data.shape}")
    require_real(data.dtype)
    names = _DEFAULT_DIMS[data.ndim] if dims is None else (dims,) if isinstance(dims, str) else tuple(dims)
    if len(set(names)) != data.ndim or len(names) != data.ndim or "time" in names[:-1]:
        raise ValueError(f"dims={names} must name each of the {data.ndim} dimensions once, time last")

    coords: dict[str, Any] = {name: np.arange(size) for name, size in zip(names, data.shape[:-1], strict=False)}
    # Counting whole samples, as MNE does, keeps a time such as -0.1 exact.
    first = round(tmin * sfreq) if abs(tmin * sfreq - round(tmin * sfreq)) < 1e-9 else tmin * sfreq
    coords[names[-1]] = (names[-1], (first + np.arange(data.shape[-1])) / sfreq, {"units": "s"})
    if channels is not None:
        labels = [channels] if isinstance(channels, str) else list(channels)
        count = len(coords["channel"]) if "channel" in names else 1
        if len(labels) != count:
            raise ValueError(f"{len(labels)} channel names were given for {count} channels (dimensions {names})")
        coords["channel"] = labels if "channel" in names else labels[0]
    return xr.DataArray(data, dims=names, coords=coords, attrs={} if units is None else {"units": units})


def with_loaded_labels(array: xr.DataArray) -> xr.DataArray:
    """Undo what ``.chunk()`` does to coordinates, since ``groupby`` refuses a lazy one.

    No scheduler is involved. A coordinate that is computed from the lazy data stays lazy.
    """
    loaded = {}
    for name, coordinate in array.coords.items():
        labels = coordinate.variable
        if labels.chunks is not None and getattr(array.data, "name", None) not in labels.data.dask.layers:
            from dask.local import get_sync

            loaded[name] = labels.compute(scheduler=get_sync, callbacks=())
    return array.assign_coords(loaded) if loaded else array


def require_real(dtype: np.dtype[Any]) -> None:
    """Refuse samples that are not real numbers."""
    if dtype.kind not in "biuf":
        advice = "pass the real part" if dtype.kind == "c" else "convert it with .astype(float)"
        raise TypeError(f"the data must be real numbers, not {dtype}; {advice}")
