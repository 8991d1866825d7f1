"""What the simulations share."""

from numbers import Integral

import xarray as xr

from ..core.types import Floats
from ..labels.units import density_unit


def labelled_truth(density: Floats, frequencies: Floats, times: Floats, unit: str) -> xr.DataArray:
    """Label a true spectrum like an estimate."""
    coords = {"frequency": ("frequency", frequencies, {"units": "Hz"}), "time": ("time", times, {"units": "s"})}
    attrs = {"long_name": "power", "units": density_unit(unit)}
    return xr.DataArray(density, coords, ("frequency", "time"), name="power", attrs=attrs)


def require_count(name: str, value: int) -> int:
    """Check an argument that must be a whole number from 1 up."""
    if not isinstance(value, Integral) or value < 1:
        raise ValueError(f"{name} must be a whole number from 1 up, not {value!r}")
    return value
