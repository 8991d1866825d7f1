"""Putting coordinates and attributes on what the tasks return."""

import json
from collections.abc import Hashable
from dataclasses import asdict
from typing import TYPE_CHECKING, Any

import numpy as np
import xarray as xr

from ..core.settings import Settings
from ..core.types import Floats, Status
from .request import Request
from .storable import storable_attrs, storable_column, storable_name
from .time_axis import TimeAxis
from .units import density_unit, with_units

if TYPE_CHECKING:
    from .mapping import Mapped

FORMAT = 1
RESULT_NAMES = frozenset({"time", "frequency", "power", "dof", "iterations", "status"})
# These describe the signal's values, and would be false of its power.
_OF_THE_VALUES = frozenset(
    {"units", "standard_name", "long_name", "valid_min", "valid_max", "valid_range", "actual_range", "sfreq"}
)


def result_coordinates(signal: xr.DataArray, request: Request, axis: TimeAxis, freqs: Floats, decim: int) -> xr.Dataset:
    """Carry the signal's coordinates over to the output grid, in forms that can be saved."""
    carried = signal.coords.to_dataset().copy()
    if axis.dim not in carried.coords:
        carried.coords[axis.dim] = (axis.dim, np.arange(axis.size) / axis.sfreq, {"units": "s"})
    carried = carried.isel({axis.dim: slice(None, None, decim)})
    if request.pool is not None:
        carried = _without_pooled(carried, request.pool, signal.sizes[request.pool])

    names: dict[Hashable, Hashable] = {}
    for name in list(carried.coords):
        variable = carried.variables[name]
        if name not in carried.xindexes:
            if variable.dtype.kind == "O" or not isinstance(variable.dtype, np.dtype):
                values, attrs = storable_column(np.ravel(variable.data))
                carried.coords[name] = (variable.dims, values.reshape(variable.shape), variable.attrs | attrs)
            taken = (RESULT_NAMES | set(carried.coords) - {name}) | {*names.values(), *signal.dims}
            names[name] = storable_name(name, taken)
        variable = carried.variables[name]
        variable.attrs, variable.encoding = storable_attrs(variable.attrs), {}
    carried = carried.rename_vars({old: new for old, new in names.items() if old != new})
    if axis.dim != "time":
        carried = carried.rename({axis.dim: "time"})
    return carried.assign_coords(frequency=("frequency", freqs, {"units": "Hz"}))


def labelled_power(
    power: xr.Variable, coordinates: xr.Dataset, signal: xr.DataArray, request: Request, axis: TimeAxis, method: str
) -> xr.DataArray:
    """Label the planes, and record how they were made."""
    inherited = {name: value for name, value in signal.attrs.items() if name not in _OF_THE_VALUES}
    made: dict[str, Any] = {"tvspec_method": method, "tvspec_signal_sfreq": axis.sfreq}
    if "tvspec_source" not in inherited or request.pool == "trial":
        made["tvspec_source"] = "epochs" if "trial" in (*signal.dims, *signal.coords) or request.pool else "raw"
    if method == "adaptive":
        made["tvspec_preset"] = request.preset
    if method != "preperiodogram":
        settings = asdict(request.settings or Settings())
        made["tvspec_settings"] = json.dumps(settings, default=lambda number: number.item())
    for name in ("window", "bandwidth"):
        if getattr(request, name) is not None:
            made[f"tvspec_{name}"] = float(getattr(request, name))
    if request.pool is not None:
        made["tvspec_pool"] = request.pool
    attrs = storable_attrs(inherited | made) | {"long_name": "power", "tvspec_format": FORMAT}
    array = xr.DataArray(_plane(power), coordinates.coords, name="power", attrs=attrs)
    return with_units(array, signal, density_unit)


def labelled_diagnostics(power: xr.DataArray, mapped: "Mapped") -> xr.Dataset:
    """Put the power and its diagnostics in one Dataset."""
    flags = {
        "flag_values": np.array(list(Status), np.int8),
        "flag_meanings": " ".join(status.name.lower() for status in Status),
    }
    variables = {
        "power": power,
        "dof": (power.dims, mapped.dof.data, {"long_name": "equivalent degrees of freedom"}),
        "iterations": (mapped.iterations.dims, mapped.iterations.data),
        "status": (mapped.status.dims, mapped.status.data, flags),
    }
    return xr.Dataset(variables, attrs={"tvspec_format": FORMAT})


def require_result(array: xr.DataArray, method: str) -> None:
    """Refuse a signal where a result is needed. Attributes may be gone after arithmetic."""
    if not ({"frequency", "band"} & {*array.dims, *array.coords} or "tvspec_format" in array.attrs):
        raise ValueError(
            f"{method}() needs a spectrum, but this array has no frequency, only {list(array.dims)}; "
            "call .tvspec.adaptive() first"
        )
    if array.attrs.get("tvspec_format", FORMAT) > FORMAT:
        raise ValueError(f"this result has format {array.attrs['tvspec_format']}; upgrade tvspec_xr to use it")


def require_dimension(array: xr.DataArray, dim: str, method: str) -> None:
    """Refuse a result that has lost a dimension that `method` works along."""
    if dim not in array.dims or dim not in array.coords:
        raise ValueError(
            f"{method}() needs a labelled {dim} dimension, but this result has {list(array.dims)}; "
            f"call it before you select or average over {dim}"
        )


def _plane(variable: xr.Variable) -> xr.Variable:
    return xr.Variable((*variable.dims[:-2], "frequency", "time"), variable.data)


def _without_pooled(carried: xr.Dataset, pool: str, count: int) -> xr.Dataset:
    """Drop the labels of the pooled dimension, but keep the number of trials and a condition that all share."""
    shared: dict[str, Any] = {"nave": count} if pool == "trial" else {}
    if "condition" in carried.coords and carried["condition"].dims == (pool,) and pool != "condition":
        conditions = set(carried["condition"].to_numpy().tolist())
        shared |= {"condition": conditions.pop()} if len(conditions) == 1 else {}
    return carried.drop_dims(pool, errors="ignore").assign_coords(shared)
