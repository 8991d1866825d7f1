"""Trials: events, conditions and metadata as coordinates on `trial`."""

import math
from collections.abc import Collection
from typing import Any

import mne
import numpy as np
import pandas as pd
import xarray as xr

from ..labels.results import RESULT_NAMES
from ..labels.storable import restored_column, storable_column, storable_name

_EVENT_COLUMNS = ("event_sample", "event_previous", "event_id")
_BAND_NAMES = ("band", "band_fmin", "band_fmax")  # that `band_power` adds to a result


def trial_coordinates(epochs: mne.BaseEpochs, taken: Collection[str]) -> dict[str, Any]:
    """Label the trials. A metadata column whose name is `taken` or unsafe is renamed."""
    conditions = {code: name for name, code in reversed(epochs.event_id.items())}
    coordinates: dict[str, Any] = {
        "trial": np.array(epochs.selection),
        "condition": ("trial", [conditions.get(code, str(code)) for code in epochs.events[:, 2]]),
        **{name: ("trial", column) for name, column in zip(_EVENT_COLUMNS, epochs.events.T.copy(), strict=True)},
    }
    if epochs.metadata is None:
        return coordinates
    reserved = {*taken, *coordinates, *RESULT_NAMES, *_BAND_NAMES}
    for position, (name, column) in enumerate(epochs.metadata.items()):
        values, attrs = storable_column(column)
        others = set(epochs.metadata.columns) - {name}
        label = storable_name(name, reserved | others | coordinates.keys())
        attrs |= {"metadata_column": str(name), "metadata_position": position}
        coordinates[label] = ("trial", values.copy(), attrs)
    return coordinates


def epochs_arguments(power: xr.DataArray) -> dict[str, Any]:
    """Rebuild the events, selection and metadata from the coordinates on `trial`."""
    count = power.sizes["trial"]
    columns = {
        str(name): labels.variable.set_dims({"trial": count})
        for name, labels in power.coords.items()
        # Selecting one trial leaves its labels as scalars.
        if labels.dims == ("trial",) or (not labels.ndim and _describes_trials(str(name), labels))
    }
    selection = columns.pop("trial", xr.Variable("trial", np.arange(count))).to_numpy()
    if selection.dtype.kind in "UOT":
        columns.setdefault("condition", xr.Variable("trial", selection))
    if selection.dtype.kind not in "iu" or selection.min() < 0 or np.unique(selection).size < count:
        selection = np.arange(count)
    defaults = np.arange(count), np.zeros(count), np.ones(count)
    events = np.column_stack(
        [columns.pop(name, default) for name, default in zip(_EVENT_COLUMNS, defaults, strict=True)]
    ).astype(int)
    conditions = np.asarray(columns.pop("condition", events[:, 2])).astype(str).tolist()
    event_id = dict(zip(conditions, events[:, 2].tolist(), strict=True))
    if len(set(event_id.values())) < len(event_id) or [event_id[name] for name in conditions] != events[:, 2].tolist():
        # The conditions were relabelled, and the old codes no longer tell them apart.
        event_id = {name: code for code, name in enumerate(event_id, 1)}
        events[:, 2] = [event_id[name] for name in conditions]

    ordered = sorted(columns.items(), key=lambda item: item[1].attrs.get("metadata_position", math.inf))
    metadata = pd.DataFrame(
        {
            labels.attrs.get("metadata_column", name): restored_column(labels.to_numpy(), labels.attrs)
            for name, labels in ordered
        }
    )
    return {
        "events": events,
        "event_id": event_id,
        "selection": selection.astype(int),
        "metadata": metadata.set_axis(selection) if columns else None,
    }


def _describes_trials(name: str, labels: xr.DataArray) -> bool:
    return name in ("condition", *_EVENT_COLUMNS) or "metadata_column" in labels.attrs
