"""Trials: events, conditions and metadata as coordinates on `trial`."""

from collections.abc import Collection
from typing import Any

import mne
import numpy as np

from ..labels.storable import storable_column, storable_name

_EVENT_COLUMNS = ("event_sample", "event_previous", "event_id")
# Names that results use, now or after `band_power`.
_RESULT_NAMES = ("time", "frequency", "band", "power", "dof", "iterations", "status")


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
    reserved = {*taken, *coordinates, *_RESULT_NAMES}
    for position, (name, column) in enumerate(epochs.metadata.items()):
        values, attrs = storable_column(column)
        others = set(epochs.metadata.columns) - {name}
        label = storable_name(name, reserved | others | coordinates.keys())
        attrs |= {"metadata_column": str(name), "metadata_position": position}
        coordinates[label] = ("trial", values.copy(), attrs)
    return coordinates
