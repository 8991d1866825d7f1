"""Names, attributes and columns in forms that netCDF can hold."""

import json
import re
import unicodedata
from collections.abc import Collection, Hashable, Mapping
from contextlib import suppress
from typing import Any

import numpy as np
import pandas as pd

from ..core.types import Array

# Attribute names that HDF5 or xarray's reader would act on.
_RESERVED = frozenset(
    {"CLASS", "NAME", "DIMENSION_LIST", "REFERENCE_LIST", "coordinates", "dtype", "scale_factor", "add_offset"}
    | {"missing_value", "_FillValue"}
)


def storable_name(name: Hashable, taken: Collection[Hashable]) -> str:
    """Replace spaces, slashes and other unsafe characters with ``_``; append ``_`` while taken."""
    safe = re.sub(r"^\W|[\s/\x00-\x1f\x7f]", "_", unicodedata.normalize("NFC", str(name)))[:60] or "_"
    while safe in taken:
        safe += "_"
    return safe


def storable_attrs(attrs: Mapping[Any, Any]) -> dict[str, Any]:
    """Keep text, numbers and flat numeric arrays. Dates become ISO text, and all else JSON."""
    result: dict[str, Any] = {}
    for name, value in attrs.items():
        result[storable_name(name, _RESERVED | result.keys())] = _storable_value(value)
    return result


def storable_column(values: Any) -> tuple[Array, dict[str, Any]]:
    """Convert a column to a plain array, with attributes from which `restored_column` rebuilds it."""
    column = pd.Series(values)
    attrs: dict[str, Any] = {"pandas_dtype": str(column.dtype)}
    if isinstance(column.dtype, pd.CategoricalDtype):
        attrs |= {"categories": _as_json(column.cat.categories.tolist()), "ordered": int(column.cat.ordered)}
        column = column.astype(object)
    if column.dtype == object:
        with suppress(OverflowError):
            column = column.convert_dtypes()
    missing = column.isna().to_numpy()
    if column.dtype.kind == "M":
        return (column if column.dt.tz is None else column.dt.tz_convert(None)).to_numpy(), attrs
    if column.dtype.kind in "biufm":
        if missing.any() and column.dtype.kind != "m":
            return column.to_numpy(float, na_value=np.nan), attrs
        return column.to_numpy(getattr(column.dtype, "numpy_dtype", None)), attrs
    texts = ["" if gap else str(value) for value, gap in zip(column, missing, strict=True)]
    if missing.any():
        marker, present = "", {text for text, gap in zip(texts, missing, strict=True) if not gap}
        while marker in present:
            marker += "?"
        attrs["missing_text"] = marker
        texts = [marker if gap else text for text, gap in zip(texts, missing, strict=True)]
    return np.array(texts, dtype=str), attrs


def restored_column(values: Array, attrs: Mapping[Any, Any]) -> pd.Series:
    """Undo `storable_column`. A column that was since given other values keeps their type."""
    column = pd.Series(values.astype(object) if values.dtype.kind in "UOT" else values)
    if "missing_text" in attrs:
        column = column.mask(column == attrs["missing_text"])
    dtype = attrs.get("pandas_dtype")
    with suppress(TypeError, ValueError):
        if dtype == "category":
            categories = pd.Index(json.loads(attrs["categories"]))
            if not column.dropna().isin(categories).all():
                return column.astype("category")
            return column.astype(pd.CategoricalDtype(categories, bool(attrs["ordered"])))
        if isinstance(pd.api.types.pandas_dtype(dtype), pd.DatetimeTZDtype):
            return column.dt.tz_localize("UTC").astype(dtype)
        if dtype is not None and (column.astype(dtype)[column.notna()] == column.dropna()).all():
            return column.astype(dtype)
    return column


def _storable_value(value: Any) -> Any:
    if isinstance(value, str):
        return str(value)
    if isinstance(value, np.datetime64) or hasattr(value, "isoformat"):
        return _as_text(value)
    with suppress(ValueError, TypeError):
        array = np.asarray(value)
        if array.dtype.kind in "iuf" and array.ndim <= 1 and array.size:
            return array.astype(float if array.dtype.kind == "f" else array.dtype.newbyteorder("="))[()]
    return _as_json(value)


def _as_json(value: Any) -> str:
    try:
        return json.dumps(value, default=_as_text, ensure_ascii=False)
    except (TypeError, ValueError):  # keys that JSON cannot hold, or a cycle
        return repr(value)


def _as_text(value: Any) -> Any:
    if hasattr(value, "isoformat"):
        return value.isoformat()
    if isinstance(value, np.ndarray | np.generic) and value.dtype.kind in "biuf":
        return value.tolist()
    return str(value)
