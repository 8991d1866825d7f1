"""Channels: MNE's picks, and its Info as coordinates on `channel`."""

from typing import Any

import mne
import numpy as np
import xarray as xr
from mne.io.constants import FIFF

_ELECTRODES = ("eeg", "seeg", "ecog", "dbs")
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
        known = {*info.ch_names, *types}
        if isinstance(picks, list | tuple) and (absent := [p for p in picks if isinstance(p, str) and p not in known]):
            wanted += f", as {absent} match nothing"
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


def info_for(power: xr.DataArray, sfreq: float, original: mne.Info | None) -> mne.Info:
    """Describe a result's channels at its own rate: from the recording's Info, or else from the coordinates."""
    names = [str(name) for name in power["channel"].to_numpy()]
    if len(set(names)) < len(names):
        raise ValueError(f"MNE needs each channel name once, but the result has {names}")
    if original is None:
        return _rebuilt_info(power, names, sfreq)
    if not isinstance(original, mne.Info):
        raise TypeError(f"info must be an mne.Info, such as epochs.info, not {type(original).__name__}")
    if missing := [name for name in names if name not in original.ch_names]:
        raise ValueError(f"info lacks the result's channels {missing}")
    picked_info = mne.pick_info(original, [original.ch_names.index(name) for name in names], verbose="error")
    # MNE locks the rate of an Info, but lets a new one be made with any.
    return mne.Info({**picked_info, "sfreq": sfreq, "lowpass": min(picked_info["lowpass"], sfreq / 2)})


def _rebuilt_info(power: xr.DataArray, names: list[str], sfreq: float) -> mne.Info:
    def column(name: str, default: Any) -> list[Any]:
        labels = power[name].to_numpy() if name in power.coords and "ch_type" in power.coords else default
        return list(np.broadcast_to(labels, len(names)).tolist())

    # MNE's plots pass over "misc" channels, so one of unknown type counts as EEG.
    info = mne.create_info(names, sfreq, column("ch_type", "eeg"), verbose="error")
    info["bads"] = [name for name, bad in zip(names, column("bad", False), strict=True) if bad]
    positions = np.transpose([column(axis, np.nan) for axis in "xyz"])
    frames = column("coord_frame", FIFF.FIFFV_COORD_UNKNOWN)
    on_head = {
        name: position
        for name, position, frame, kind in zip(names, positions, frames, info.get_channel_types(), strict=True)
        if frame == FIFF.FIFFV_COORD_HEAD and kind in _ELECTRODES and np.isfinite(position).all()
    }
    if on_head:
        montage = mne.channels.make_dig_montage(on_head, coord_frame="head")
        info.set_montage(montage, on_missing="ignore", verbose="error")
    if "coil_type" in power.coords:
        for channel, position, frame, coil in zip(info["chs"], positions, frames, column("coil_type", 0), strict=True):
            channel["loc"][:3], channel["coord_frame"], channel["coil_type"] = position, frame, coil
    return info
