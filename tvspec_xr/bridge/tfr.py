"""Results as MNE's time-frequency objects."""

from typing import Any

import mne
import numpy as np
import xarray as xr
from mne.time_frequency import AverageTFRArray, EpochsTFRArray, RawTFRArray

from ..labels.results import require_result
from ..labels.time_axis import in_seconds, sampling_rate
from .channels import info_for
from .trials import epochs_arguments

_DIMS = ("trial", "channel", "frequency", "time")
_METHOD = "tvspec"


def to_mne(power: xr.DataArray, info: mne.Info | None) -> Any:
    """Copy a result into the class that its dimensions and its source imply."""
    require_result(power, "to_mne")
    for name in ("frequency", "time"):
        if name not in power.coords:
            raise ValueError(f"to_mne() needs a {name} coordinate, and this result has none left")
    if others := [dim for dim in power.dims if dim not in _DIMS]:
        raise ValueError(
            f"MNE holds only the dimensions {list(_DIMS)}, and this result also has {others}; "
            "select one with .sel(), average over it, or rename it to 'trial' or 'channel'"
        )
    for name in _DIMS:
        if name not in power.dims and (name != "trial" or name in power.coords):
            power = power.expand_dims(name)
    power = power.transpose(*_DIMS, missing_dims="ignore")

    times = power["time"]
    # The labels say how the result is spaced now; an attribute would be stale after slicing.
    sfreq = sampling_rate(times)[0] if times.size > 1 else float(power.attrs.get("tvspec_signal_sfreq", 1))
    info = info_for(power, sfreq, info)
    data = np.array(power.to_numpy(), dtype=float, order="C", copy=None if power.chunks else True)
    common = info, data, in_seconds(times), np.array(power["frequency"], dtype=float)
    if "trial" in power.dims:
        return EpochsTFRArray(*common, method=_METHOD, **epochs_arguments(power))
    if power.attrs.get("tvspec_source") == "raw":
        return RawTFRArray(*common, method=_METHOD)
    scalars = {name: labels.item() for name, labels in power.coords.items() if not labels.ndim}
    return AverageTFRArray(
        *common, method=_METHOD, nave=scalars.get("nave", 1), comment=str(scalars.get("condition", ""))
    )
