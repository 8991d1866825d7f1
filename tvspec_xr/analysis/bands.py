"""Power in named frequency bands."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import xarray as xr

from ..core.types import Floats
from ..labels.arrays import with_loaded_labels
from ..labels.results import require_dimension, require_result
from ..labels.time_axis import as_number
from ..labels.units import integrated_unit, with_units


def band_power(power: xr.DataArray, bands: Mapping[str, Any]) -> xr.DataArray:
    """Integrate a density over each band, with straight lines between its frequencies."""
    require_result(power, "band_power")
    require_dimension(power, "frequency", "band_power")
    if power.attrs.get("tvspec_baseline_mode", "mean") != "mean":
        raise ValueError("only a density can be integrated; call band_power() first, and baseline() on its result")
    if "band" in (*power.coords, *power.dims):
        raise ValueError("the result already has a coordinate 'band'; rename it first")
    if not isinstance(bands, Mapping) or not bands:
        raise TypeError(f"bands must map names to (low, high) in Hz, such as {{'beta': (13, 30)}}, not {bands!r}")
    power = with_loaded_labels(power)
    frequencies, order = np.unique(power["frequency"], return_index=True)
    edges = np.array([_checked_edges(name, band, frequencies) for name, band in bands.items()])

    integrals = []
    for low, high in edges:
        weights = _weights(frequencies, low, high)
        part = power.variable.isel(frequency=order[weights > 0]) * xr.Variable("frequency", weights[weights > 0])
        integrals.append(part.sum("frequency", skipna=False))
    dims = ["band" if dim == "frequency" else dim for dim in power.dims]
    coords = {name: labels for name, labels in power.coords.items() if "frequency" not in labels.dims}
    result = xr.DataArray(xr.Variable.concat(integrals, "band").transpose(*dims), coords, name=power.name)
    result = result.assign_coords(
        band=list(bands),
        band_fmin=("band", edges[:, 0], {"units": "Hz"}),
        band_fmax=("band", edges[:, 1], {"units": "Hz"}),
    )
    return with_units(result.assign_attrs(power.attrs), power, integrated_unit)


def _checked_edges(name: str, band: Any, frequencies: Floats) -> tuple[float, float]:
    if np.shape(band) != (2,):
        raise TypeError(f"band {name!r} must be (low, high) in Hz, not {band!r}")
    low, high = (as_number(f"an edge of band {name!r}", edge) for edge in band)
    if not frequencies[0] <= low < high <= frequencies[-1]:
        raise ValueError(
            f"band {name!r} is {low:g} to {high:g} Hz, but must rise and lie within the result's "
            f"{frequencies[0]:g} to {frequencies[-1]:g} Hz"
        )
    return low, high


def _weights(frequencies: Floats, low: float, high: float) -> Floats:
    """Share the part of each interval that lies in the band between the interval's two ends."""
    inside = frequencies.clip(low, high)
    widths, middles = np.diff(inside), (inside[:-1] + inside[1:]) / 2
    upper = widths * (middles - frequencies[:-1]) / np.diff(frequencies)
    return np.asarray(np.append(widths - upper, 0) + np.append(0, upper))
