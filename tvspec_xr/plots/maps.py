"""Time-frequency maps, and lines where one of the two axes is gone."""

import math
from collections.abc import Hashable
from typing import Any

import numpy as np
import xarray as xr

from ..labels.results import require_result
from ..labels.time_axis import in_seconds
from ..labels.units import MIXED, unit_of

_MOST_UNASKED_PANELS = 16
_TITLE_COORDINATES = ("channel", "condition", "trial", "band")
_PANEL = {"size": 2.9, "aspect": 1.35}


def plot(result: xr.DataArray, db: bool | None, ax: Any, options: dict[str, Any]) -> Any:
    """Draw a result through xarray, with scales and labels that suit it."""
    require_result(result, "plot")
    named = {options.get(name) for name in ("row", "col", "hue")}
    result = result.squeeze([dim for dim, size in result.sizes.items() if size == 1 and dim not in named])
    axes: list[str] = [dim for dim in ("frequency", "time") if dim in result.dims and dim not in named]
    if not axes:
        raise ValueError(f"plot() needs more than one time or frequency, but the sizes are {dict(result.sizes)}")
    options = _with_facets(result, axes, ax, options)
    shown, label, centre = _scaled(_with_plain_labels(result), db)
    faceted = bool(options.keys() & {"row", "col"})
    defaults: dict[str, Any] = {"ax": ax} if not faceted else {} if "figsize" in options else dict(_PANEL)
    colourbar = len(axes) == 2 and options.pop("add_colorbar", True)
    bar_options = {"label": label} | options.pop("cbar_kwargs", {})

    if len(axes) == 1:
        drawn = shown.drop_attrs(deep=False).rename(label).plot.line(x=axes[0], **defaults | options)
    else:
        defaults |= _colours(shown, centre, options)
        defaults |= {"cbar_kwargs": bar_options} if colourbar and not faceted else {"add_colorbar": False}
        drawn = shown.plot.pcolormesh(x="time", y="frequency", **defaults | options)

    if faceted:
        _title_panels(drawn, options)
        if drawn.figlegend is None:
            drawn.fig.tight_layout()
        if colourbar:  # last, as a change of layout would move the panels under it
            drawn.add_colorbar(**bar_options)
    else:
        panel = drawn.axes if len(axes) == 2 else drawn[0].axes
        panel.set_title(_title(shown))
        if "tvspec_kernel_time" in result.attrs and len(axes) == 2:
            point = result.attrs["tvspec_kernel_time"], result.attrs["tvspec_kernel_frequency"]
            panel.plot(*point, "o", markerfacecolor="red", markeredgecolor="white", scalex=False, scaley=False)
    return drawn


def _with_facets(result: xr.DataArray, axes: list[str], ax: Any, options: dict[str, Any]) -> dict[str, Any]:
    """Give each further dimension a place: the hue of lines, columns, then rows."""
    options = {name: value for name, value in options.items() if value is not None}
    placed = [options[name] for name in ("row", "col", "hue") if name in options]
    if missing := [dim for dim in placed if dim not in result.dims]:
        advice = f"; call .groupby({missing[0]!r}).mean() first" if missing[0] in result.coords else ""
        raise ValueError(f"{missing[0]!r} is not among the dimensions {list(result.dims)}{advice}")
    if ax is not None and options.keys() & {"row", "col"}:
        raise ValueError("ax= is one panel, so it cannot be combined with row= or col=")
    left = sorted((dim for dim in result.dims if dim not in (*axes, *placed)), key=lambda dim: dim != "condition")
    places = ["hue"] * (len(axes) == 1) + ["col", "row"] * (ax is None)
    places = [name for name in places if name not in options]
    if len(left) > len(places) or math.prod(result.sizes[dim] for dim in left) > _MOST_UNASKED_PANELS:
        raise ValueError(
            f"plot() has no place for { ({dim: result.sizes[dim] for dim in left}) }; reduce each with .sel() or "
            ".mean(), or spread it over panels with col= or row="
        )
    options |= dict(zip(places, left, strict=False))
    if "col" in options and "row" not in options and result.sizes[options["col"]] > 4:
        options.setdefault("col_wrap", 4)
    return options


def _with_plain_labels(result: xr.DataArray) -> xr.DataArray:
    """Load the values, name the axes, and keep a dollar sign in a label from starting a formula."""
    result = result.compute()
    for name, labels in list(result.coords.items()):
        if name == "time" and labels.dtype.kind != "M":
            attrs = {"long_name": "Time (s)"}
            result = result.assign_coords(time=(labels.dims, in_seconds(labels), attrs))
        elif name == "frequency":
            result = result.assign_coords(frequency=(labels.dims, labels.data, {"long_name": "Frequency (Hz)"}))
        elif labels.dtype.kind in "UOT" and name in (*result.dims, *_TITLE_COORDINATES):
            texts = np.array([_escaped(text) for text in labels.to_numpy().flat]).reshape(labels.shape)
            result = result.drop_vars([name]).assign_coords({name: (labels.dims, texts)})
    for dim in result.dims:
        if dim not in result.coords:
            result = result.assign_coords({dim: np.arange(result.sizes[dim])})
    return result.sortby("frequency") if "frequency" in result.dims else result


def _scaled(result: xr.DataArray, db: bool | None) -> tuple[xr.DataArray, str, float | None]:
    """Choose decibels or not. Give the values, their label, and the value that means no change."""
    unit, mode = unit_of(result) if "units" in result.attrs else "", result.attrs.get("tvspec_baseline_mode")
    if unit == MIXED:
        raise ValueError("these channels have different units; select one type, or call baseline() first")
    negative = bool((result < 0).any())
    if db and (negative or mode not in (None, "ratio")):
        raise ValueError("db=True needs power, but these values are negative in places or against a baseline")
    if db is None:
        db = not negative and mode is None and "^2" in unit
    centre = float(mode == "ratio" and not (db or negative)) if mode or negative else None
    if db:
        result, unit = 10 * np.log10(result.where(result > 0)), "dB" if mode else f"dB re 1 {unit}"  # type: ignore[assignment]
    name = str(result.attrs.get("long_name") or result.name or "power")
    label = name[0].upper() + name[1:] + (f" ({unit.replace('^2', '²')})" if unit else "")
    return result.where(np.isfinite(result)), _escaped(label), centre


def _colours(shown: xr.DataArray, centre: float | None, options: dict[str, Any]) -> dict[str, Any]:
    colours: dict[str, Any] = {"rasterized": True, "robust": "tvspec_kernel_time" not in shown.attrs}
    if "colors" not in options:
        colours["cmap"] = "viridis" if centre is None else "RdBu_r"
    if not options.keys() >= {"vmin", "vmax"} and "norm" not in options:
        colours["center"] = False if centre is None else centre
        if centre is not None and not options.keys() & {"vmin", "vmax", "robust"} and shown.notnull().any():
            # A rhythm may fill only a small part of the map, so little is cut off.
            colours["vmax"] = centre + (float(abs(shown - centre).quantile(0.998)) or 1.0)
    return colours


def _title_panels(grid: Any, options: dict[str, Any]) -> None:
    """Name each panel by its labels alone, where these speak for themselves."""
    facets = [options[name] for name in ("row", "col") if name in options]
    for label in grid.row_labels:
        if label is not None:
            label.set_text("")
    for panel, place in zip(grid.axs.flat, grid.name_dicts.flat, strict=True):
        if place is not None:
            panel.set_title(", ".join(_described(dim, place[dim]) for dim in facets))


def _title(shown: xr.DataArray) -> str:
    names = [name for name in _TITLE_COORDINATES if name in shown.coords and not shown[name].ndim]
    return ", ".join(_described(name, shown[name].item()) for name in names)


def _described(name: Hashable, label: object) -> str:
    return label if isinstance(label, str) else f"{_escaped(name)} {label}"


def _escaped(text: object) -> str:
    return str(text).replace("$", r"\$")
