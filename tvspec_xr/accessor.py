"""The ``.tvspec`` accessor. Each method hands over to a function."""

from collections.abc import Mapping
from typing import Any

import xarray as xr
from numpy.typing import ArrayLike

from .analysis.bands import band_power
from .analysis.baseline import baseline
from .core.settings import Settings
from .labels.request import Request
from .plots.maps import plot


def _spectra() -> Any:
    from .labels import spectra  # imports numba

    return spectra


def _request(arguments: dict[str, Any]) -> Request:
    """Collect the estimation arguments from a method's ``locals()``."""
    return Request(**{name: arguments[name] for name in arguments.keys() & Request.__annotations__.keys()})


@xr.register_dataarray_accessor("tvspec")  # type: ignore[no-untyped-call]
class TvspecAccessor:
    """Time-varying spectra of a signal, and what to do with them."""

    def __init__(self, array: xr.DataArray) -> None:
        self._array = array

    def adaptive(
        self,
        *,
        dim: str = "time",
        sfreq: float | None = None,
        fmin: float | None = None,
        fmax: float | None = None,
        freqs: ArrayLike | None = None,
        decim: int | None = None,
        preset: str = "neural",
        window: float | None = None,
        bandwidth: float | None = None,
        pool: str | None = None,
        settings: Settings | None = None,
    ) -> xr.DataArray:
        """Estimate the time-varying spectrum of each series, with kernels that adapt to it.

        Parameters
        ----------
        dim : str
            The time dimension. Its coordinate gives the sampling rate.
        sfreq : float, optional
            Sampling rate in Hz, for a dimension that has no coordinate.
        fmin, fmax : float, optional
            The first and last frequency in Hz. The defaults are 0 and Nyquist.
        freqs : array_like, shape (frequency,), optional
            Exactly these frequencies in Hz, in place of `fmin` and `fmax`.
        decim : int, optional
            Read the estimate at ``time[::decim]``. The default matches its resolution.
        preset : {"neural", "paper"}
            "neural" is prepared for field potentials, and never negative. "paper" is the published
            algorithm on the de-meaned series, negative values and all.
        window, bandwidth : float, optional
            Full widths of the first, smallest kernel, in seconds and Hz.
        pool : str, optional
            A dimension, usually "trial", whose series share one estimate. It leaves the result.
        settings : Settings, optional
            Parameters of the iteration.

        Returns
        -------
        xarray.DataArray, shape (..., frequency, time)
            One-sided density in units² per Hz, so its integral over frequency is the variance.
            It is lazy if the signal is backed by dask. A series with NaN or infinity gives NaN.

        Examples
        --------
        >>> import numpy as np, tvspec_xr as tv
        >>> noise = tv.from_array(np.random.default_rng(0).normal(size=(4, 2, 1000)), 500, units="V")
        >>> power = noise.tvspec.adaptive()
        >>> power.dims, power.attrs["units"]
        (('trial', 'channel', 'frequency', 'time'), 'V^2/Hz')
        >>> round(float(power.integrate("frequency").mean()), 1)
        1.0
        """
        return _spectra().adaptive(self._array, _request(locals()))

    def diagnostics(
        self,
        *,
        dim: str = "time",
        sfreq: float | None = None,
        fmin: float | None = None,
        fmax: float | None = None,
        freqs: ArrayLike | None = None,
        decim: int | None = None,
        preset: str = "neural",
        window: float | None = None,
        bandwidth: float | None = None,
        pool: str | None = None,
        settings: Settings | None = None,
    ) -> xr.Dataset:
        """Estimate as `adaptive` does, with the same arguments, and report how it went.

        Returns
        -------
        xarray.Dataset
            ``power`` (..., frequency, time), as from `adaptive`.
            ``dof`` (..., frequency, time): the degrees of freedom that each point averages over.
            ``iterations`` (...): the last iteration that was used.
            ``status`` (...): 0 ok, 1 constant, 2 gaps left out, 3 no finite data to use.

        Examples
        --------
        >>> import numpy as np, tvspec_xr as tv
        >>> data = np.random.default_rng(0).normal(size=(2, 1000))
        >>> data[1] = 3.0
        >>> tv.from_array(data, 500).tvspec.diagnostics()["status"].values.tolist()
        [0, 1]
        """
        return _spectra().diagnostics(self._array, _request(locals()))

    def kernel_at(
        self,
        time: Any,
        frequency: float,
        *,
        dim: str = "time",
        sfreq: float | None = None,
        fmin: float | None = None,
        fmax: float | None = None,
        preset: str = "neural",
        window: float | None = None,
        bandwidth: float | None = None,
        settings: Settings | None = None,
    ) -> xr.Dataset:
        """Show the kernel that shaped one point of a single series.

        Parameters
        ----------
        time : float, numpy.timedelta64 or numpy.datetime64
            The point's time: seconds, or a label of the coordinate's kind.
        frequency : float
            The point's frequency in Hz.
        dim, sfreq, fmin, fmax, preset, window, bandwidth, settings
            As in `adaptive`.

        Returns
        -------
        xarray.Dataset, shape (frequency, time)
            On the estimator's own cells, in Hz and seconds, for the cell nearest to the point.
            ``penalty`` runs from 1, for a neighbour that is kept whole, to 0. ``weight`` is the
            penalised kernel, and sums to 1 unless `fmin` or `fmax` cuts it.

        Examples
        --------
        >>> import tvspec_xr as tv
        >>> signal, truth = tv.simulate.paper_process("X", seed=1)
        >>> kernel = signal.tvspec.kernel_at(500, 0.25, preset="paper")
        >>> float(kernel["weight"].sel(time=slice(620, None)).sum())  # past the break at 576
        0.0
        """
        return _spectra().kernel_at(self._array, time, frequency, _request(locals()))

    def smoothed(
        self,
        *,
        window: float | None = None,
        bandwidth: float | None = None,
        dim: str = "time",
        sfreq: float | None = None,
        fmin: float | None = None,
        fmax: float | None = None,
        freqs: ArrayLike | None = None,
        decim: int | None = None,
        settings: Settings | None = None,
    ) -> xr.DataArray:
        """Smooth the pre-periodogram with one fixed kernel: the paper's non-adaptive estimate.

        Parameters
        ----------
        window, bandwidth : float, optional
            The kernel's full widths in seconds and Hz. The defaults are the paper's first kernel.
        dim, sfreq, fmin, fmax, freqs, decim
            As in `adaptive`.
        settings : Settings, optional
            Only its smoothing kernels and fineness apply.

        Returns
        -------
        xarray.DataArray, shape (..., frequency, time)
            One-sided density in units² per Hz. A small kernel leaves negative values.

        Examples
        --------
        >>> import tvspec_xr as tv
        >>> signal, truth = tv.simulate.paper_process("Y", seed=0)
        >>> signal.tvspec.smoothed(window=200, bandwidth=0.2, freqs=[0.1, 0.2], decim=4).shape
        (2, 256)
        """
        return _spectra().smoothed(self._array, _request(locals()))

    def preperiodogram(
        self,
        *,
        dim: str = "time",
        sfreq: float | None = None,
        fmin: float | None = None,
        fmax: float | None = None,
        freqs: ArrayLike | None = None,
        decim: int | None = None,
    ) -> xr.DataArray:
        """Compute the raw pre-periodogram of each de-meaned series.

        Parameters
        ----------
        dim, sfreq, fmin, fmax, freqs, decim
            As in `adaptive`. The default grid is every sample and every Fourier frequency.

        Returns
        -------
        xarray.DataArray, shape (..., frequency, time)
            One-sided density in units² per Hz: very noisy, and often negative.

        Examples
        --------
        >>> import tvspec_xr as tv
        >>> signal, truth = tv.simulate.paper_process("Y", n_times=128, seed=0)
        >>> signal.tvspec.preperiodogram().shape
        (65, 128)
        """
        return _spectra().preperiodogram(self._array, _request(locals()))

    def baseline(self, interval: tuple[Any, Any], mode: str = "db") -> xr.DataArray:
        """Express a result relative to a stretch of time, for each series and frequency.

        Parameters
        ----------
        interval : (float or None, float or None)
            Start and stop in seconds, both included. None is the first or last time.
        mode : {"db", "mean", "ratio", "percent", "logratio", "meanlogratio", "zscore", "zlogratio"}
            "db" is 10 log10 of power over its mean in the interval. The others give MNE's numbers,
            so "percent" is a fraction. The z modes divide by the spread over the interval, which
            smoothing makes tiny, so they are no test statistics.

        Returns
        -------
        xarray.DataArray, shape as the result's
            With the mode's units, and lazy if the result is. NaN gaps are left out of the baseline.

        Examples
        --------
        >>> import tvspec_xr as tv
        >>> epochs, truth = tv.simulate.lfp_epochs(n_trials=4, seed=0)
        >>> power = tv.from_mne(epochs).tvspec.adaptive(fmax=100)
        >>> power.mean("trial").tvspec.baseline((None, -0.2)).attrs["units"]
        'dB'
        """
        return baseline(self._array, interval, mode)

    def band_power(self, bands: Mapping[str, tuple[float, float]]) -> xr.DataArray:
        """Integrate a result over named frequency bands.

        Parameters
        ----------
        bands : dict of str to (float, float)
            Each band's edges in Hz, within the result's frequencies. They need not be on its grid.

        Returns
        -------
        xarray.DataArray, shape (..., band, time)
            Units², lazy if the result is. ``band_fmin`` and ``band_fmax`` hold the edges.

        Examples
        --------
        >>> import tvspec_xr as tv
        >>> epochs, truth = tv.simulate.lfp_epochs(n_trials=4, seed=0)
        >>> power = tv.from_mne(epochs).tvspec.adaptive(fmax=100)
        >>> bands = power.tvspec.band_power({"beta": (13, 30), "gamma": (40, 80)})
        >>> bands.dims, bands.attrs["units"]
        (('trial', 'channel', 'band', 'time'), 'V^2')
        """
        return band_power(self._array, bands)

    def plot(self, *, db: bool | None = None, ax: Any = None, **kwargs: Any) -> Any:
        """Draw a result as time-frequency maps, or as lines if it lacks one of those dimensions.

        Parameters
        ----------
        db : bool, optional
            Show decibels. By default they are used for power that has no baseline and is never
            negative. Signed and baselined values get a diverging colour map.
        ax : matplotlib.axes.Axes, optional
            Where to draw a single panel.
        **kwargs
            For xarray's ``plot.pcolormesh`` or ``plot.line``, such as ``col``, ``row``, ``col_wrap``,
            ``hue``, ``vmin``, ``vmax`` and ``cmap``. Dimensions that you don't place are spread over
            up to 16 panels or lines.

        Returns
        -------
        matplotlib.collections.QuadMesh, list of matplotlib.lines.Line2D, or xarray.plot.FacetGrid
            As from xarray.

        Examples
        --------
        >>> import tvspec_xr as tv
        >>> epochs, truth = tv.simulate.lfp_epochs(n_trials=4, seed=0)
        >>> power = tv.from_mne(epochs).tvspec.adaptive(fmax=100)
        >>> power.groupby("condition").mean().tvspec.plot(col="condition", row="channel").axs.shape
        (2, 2)
        """
        return plot(self._array, db, ax, kwargs)

    def to_mne(self, info: Any = None) -> Any:
        """Copy a result into an MNE time-frequency object.

        Parameters
        ----------
        info : mne.Info, optional
            The recording's own, for all that it holds besides channel names, types, bads and
            positions. It is left unchanged.

        Returns
        -------
        mne.time_frequency.EpochsTFR, AverageTFR or RawTFR
            EpochsTFR, shape (trial, channel, frequency, time), if there are trials. Otherwise RawTFR
            for a continuous recording, and AverageTFR for the rest. The values stay a density in
            units² per Hz; MNE's own Morlet power is ``sfreq`` times that.

        Examples
        --------
        >>> import tvspec_xr as tv
        >>> epochs, truth = tv.simulate.lfp_epochs(n_trials=4, seed=0)
        >>> tfr = tv.from_mne(epochs).tvspec.adaptive(freqs=[20, 60], decim=10).tvspec.to_mne()
        >>> tfr["stimulus"].shape, tfr.sfreq
        ((2, 2, 2, 200), 100.0)
        """
        from .bridge.tfr import to_mne  # imports MNE

        return to_mne(self._array, info)
