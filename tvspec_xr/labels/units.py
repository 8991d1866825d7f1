"""Units of signals and results: an attribute, and a `unit` coordinate where channels differ."""

import re
from collections.abc import Callable

import numpy as np
import xarray as xr

MIXED = "mixed"
_UNKNOWN = "a.u."
_PER_HERTZ = "/Hz"
_OF_MNE = re.compile(r"\(?(V|T|T/m|V/m\^2|M)\)?(\^2(/Hz)?)?")


def density_unit(unit: str) -> str:
    """Give the unit of the spectral density of a signal in `unit`."""
    unit = unit or _UNKNOWN
    return f"{unit if unit.replace('.', '').isalpha() else f'({unit})'}^2{_PER_HERTZ}"


def integrated_unit(unit: str) -> str:
    """Give the unit of a density's integral over frequency."""
    return unit.removesuffix(_PER_HERTZ)


def unit_of(array: xr.DataArray) -> str:
    """Give the unit of the values: `MIXED` if channels differ, and empty if unknown."""
    stated = str(array.attrs.get("units") or "")
    if not _has_unit_coordinate(array):
        return stated
    units = np.unique(array["unit"].to_numpy().astype(str))
    if units.size > 1:
        return MIXED
    # A unit of MNE's may be left over from other channels after a concat. Any other is the user's own.
    return str(units[0]) if stated in ("", MIXED) or _OF_MNE.fullmatch(stated) else stated


def with_units(array: xr.DataArray, source: xr.DataArray, convert: Callable[[str], str]) -> xr.DataArray:
    """Give `array` the units of `source`, converted."""
    unit = unit_of(source)
    if _has_unit_coordinate(array):
        labels = array["unit"].variable
        each = labels.to_numpy().astype(str) if unit == MIXED else np.full(labels.shape, unit)
        converted = np.array([convert(str(label)) for label in each.flat]).reshape(labels.shape)
        array = array.assign_coords(unit=(labels.dims, converted, labels.attrs))
        if np.unique(converted).size == 1:
            return array.assign_attrs(units=str(converted.flat[0]))
    return array.assign_attrs(units=MIXED if unit == MIXED else convert(unit))


def _has_unit_coordinate(array: xr.DataArray) -> bool:
    # A user's own `unit`, such as the name of a neuron, is no physical unit.
    return "unit" in array.coords and "ch_type" in array.coords
