"""MNE's recordings as labelled signals."""

from typing import Any

import xarray as xr

from ..labels.units import with_units


def from_mne(inst: Any, *, picks: Any = None, chunks: Any = None) -> xr.DataArray:
    """Label an MNE recording as a signal. The recording is left unchanged.

    Parameters
    ----------
    inst : mne.Epochs, mne.io.Raw or mne.Evoked
        Projectors, baseline and rejection apply as in ``inst.get_data()``. Samples of a Raw under
        a BAD annotation become NaN.
    picks : str, list of str, list of int or slice, optional
        Channel names, types or indices, as in MNE. The default is the good data channels.
    chunks : dict, int or "auto", optional
        Make the result lazy, as in ``{"trial": 20}``. A number applies to the trials of Epochs or
        the samples of Raw. Data that is not preloaded is then read inside the tasks, though
        Epochs with rejection still to do are read through once here.

    Returns
    -------
    xarray.DataArray, shape (trial, channel, time) or (channel, time)
        SI units and seconds. ``trial`` holds ``epochs.selection``, and carries ``condition``,
        the events and each metadata column. ``channel`` carries ``ch_type``, ``unit``, ``bad``
        and the position ``x``, ``y``, ``z`` in metres.

    Examples
    --------
    >>> import tvspec_xr as tv
    >>> epochs, truth = tv.simulate.lfp_epochs(n_trials=4, seed=0)
    >>> lfp = tv.from_mne(epochs)
    >>> lfp.dims, lfp["condition"].values.tolist()
    (('trial', 'channel', 'time'), ['stimulus', 'blank', 'stimulus', 'blank'])
    """
    import mne

    from .channels import channel_coordinates, picked
    from .lazy import read, read_lazily
    from .trials import trial_coordinates

    if not isinstance(inst, mne.BaseEpochs | mne.io.BaseRaw | mne.Evoked):
        raise TypeError(
            f"from_mne() takes Epochs, Raw or Evoked, not {type(inst).__name__}; read a file with MNE first, "
            "or label an array with tv.from_array()"
        )
    indices = picked(inst.info, picks)
    coords = channel_coordinates(inst.info, indices) | {"time": ("time", inst.times.copy(), {"units": "s"})}
    sizes = {"channel": len(indices), "time": len(inst.times)}
    if not getattr(inst, "preload", True):
        inst = inst.copy()
    if isinstance(inst, mne.BaseEpochs):
        if not inst.preload and len(inst.events):
            inst.drop_bad(verbose="error")
        if not len(inst.events):
            raise ValueError("the Epochs hold no trials; see epochs.drop_log for why they were dropped")
        coords |= trial_coordinates(inst, coords)
        sizes = {"trial": len(inst.events)} | sizes

    data = read(inst, indices) if chunks is None else read_lazily(inst, indices, sizes, chunks)
    attrs: dict[str, Any] = {"tvspec_source": "epochs" if "trial" in sizes else "raw"}
    if isinstance(inst, mne.Evoked):
        attrs["tvspec_source"] = "evoked"
        coords |= {"nave": inst.nave, "condition": str(inst.comment or "")}
    signal = xr.DataArray(data, coords, tuple(sizes), name="signal", attrs=attrs)
    return with_units(signal, signal, str)
