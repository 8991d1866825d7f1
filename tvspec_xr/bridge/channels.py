"""Channels: MNE's picks, and its Info as coordinates on `channel`."""

from typing import Any

import mne
import numpy as np
from mne.io.constants import FIFF

_UNITS = {
    FIFF.FIFF_UNIT_V: "V",
    FIFF.FIFF_UNIT_T: "T",
    FIFF.FIFF_UNIT_T_M: "T/m",
    FIFF.FIFF_UNIT_V_M2: "V/m^2",
    FIFF.FIFF_UNIT_AM: "Am",
    FIFF.FIFF_UNIT_MOL: "M",
    FIFF.FIFF_UNIT_CEL: "degC",
    FIFF.FIFF_UNIT_S: "S",
    FIFF.FIFF_UNIT_M: "m",
    FIFF.FIFF_UNIT_RAD: "rad",
}


def picked(info: mne.Info, picks: Any) -> list[int]:
    """Resolve picks as MNE does: a type leaves out bad channels, and a name or index does not."""
    types = info.get_channel_types()
    # MNE resolves picks in public only through a recording, so make one of a single sample.
    probe = mne.io.RawArray(np.zeros((len(types), 1)), info.copy(), verbose="error")
    try:
        names = probe.pick("data" if picks is None else picks, exclude="bads", verbose="error").ch_names
    except (ValueError, IndexError) as error:
        wanted = "good data channels" if picks is None else f"picks={picks!r}"
        shown = ", ".join(info.ch_names[:8]) + (", ..." if len(types) > 8 else "")
        raise ValueError(
            f"cannot select {wanted}: the recording has {shown}, of types {sorted(set(types))}, "
            f"and {len(info['bads'])} marked bad"
        ) from error
    indices = [info.ch_names.index(name) for name in names]
    return [index for index in indices if picks is not None or types[index] != "ref_meg"]


def channel_coordinates(info: mne.Info, picks: list[int]) -> dict[str, Any]:
    """Describe the picked channels well enough to rebuild them for a topographic map."""
    channels = [info["chs"][index] for index in picks]
    names = [channel["ch_name"] for channel in channels]
    positions = np.array([channel["loc"][:3] for channel in channels])
    positions[(positions == 0).all(axis=1)] = np.nan
    return {
        "channel": names,
        "ch_type": ("channel", info.get_channel_types(picks)),
        "unit": ("channel", [_UNITS.get(channel["unit"], "") for channel in channels]),
        "bad": ("channel", [name in info["bads"] for name in names]),
        **{axis: ("channel", values, {"units": "m"}) for axis, values in zip("xyz", positions.T, strict=True)},
        "coord_frame": ("channel", [int(channel["coord_frame"]) for channel in channels]),
        "coil_type": ("channel", [int(channel["coil_type"]) for channel in channels]),
    }
