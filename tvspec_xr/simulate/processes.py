"""The three processes of van Delft & Eichler (2019), section 4."""

import numpy as np
import xarray as xr
from numpy.typing import ArrayLike

from ..core.types import Floats
from ..labels.arrays import from_array
from .truth import labelled_truth, require_count


def paper_process(
    name: str,
    *,
    n_times: int = 1024,
    n_trials: int | None = None,
    freqs: ArrayLike | None = None,
    seed: int | np.random.Generator | None = None,
) -> tuple[xr.DataArray, xr.DataArray]:
    """Draw one of the paper's processes, sampled at 1 Hz.

    Parameters
    ----------
    name : {"X", "Y", "Z"}
        X is white noise whose variance jumps from 1 to 10. Y is a moving average that changes
        smoothly. Z is white noise that breaks into a shifted Y.
    n_times : int
        Samples in a series.
    n_trials : int, optional
        Independent repetitions. Left out, there is one series and no ``trial`` dimension.
    freqs : array_like, shape (frequency,), optional
        Where to give the truth, in Hz. The default is 65 frequencies from 0 to 0.5.
    seed : int or numpy.random.Generator, optional
        Makes the draw repeatable.

    Returns
    -------
    signal : xarray.DataArray, shape (time,) or (trial, time)
    truth : xarray.DataArray, shape (frequency, time)
        One-sided density per Hz, as the estimates are. The paper's f is this over 4 pi.

    Examples
    --------
    >>> import tvspec_xr as tv
    >>> signal, truth = tv.simulate.paper_process("X", n_trials=3, seed=0)
    >>> signal.shape, truth.integrate("frequency")[[0, -1]].round(6).values.tolist()
    ((3, 1024), [1.0, 10.0])
    """
    require_count("n_times", n_times)
    trials = () if n_trials is None else (require_count("n_trials", n_trials),)
    present, past = _coefficients(name, np.arange(1, n_times + 1) / n_times)
    noise = np.random.default_rng(seed).standard_normal((*trials, n_times + 1))
    signal = from_array(present * noise[..., 1:] + past * noise[..., :-1], 1, dims=("trial",) * len(trials) + ("time",))
    frequencies = np.linspace(0, 0.5, 65) if freqs is None else np.atleast_1d(freqs).astype(float)
    density = 2 * (present**2 + past**2 + 2 * present * past * np.cos(2 * np.pi * frequencies[:, None]))
    return signal, labelled_truth(density, frequencies, signal["time"].to_numpy(), "")


def _coefficients(name: str, progress: Floats) -> tuple[Floats, Floats]:
    """Give the weights of the present and the previous innovation."""
    if name == "X":
        return np.where(progress > 0.5625, np.sqrt(10), 1.0), np.zeros(progress.size)
    if name == "Y":
        return np.cos(2 * np.pi * progress), -(progress**2)
    if name == "Z":
        present, past = _coefficients("Y", progress - 0.2)
        return np.where(progress > 0.4, present, 1.0), np.where(progress > 0.4, past, 0.0)
    raise ValueError(f"name must be 'X', 'Y' or 'Z', not {name!r}")
