"""What ``tvspec run`` and ``tvspec demo`` do."""

import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import xarray as xr
from dask.utils import format_bytes

from .. import simulate
from ..bridge.signals import from_mne
from .files import open_recording, require_writable, written_whole
from .saving import save


def run(
    file: Path,
    output: Path,
    overwrite: bool,
    picks: list[str] | None = None,
    scheduler: str | None = None,
    **options: Any,
) -> None:
    """Estimate the spectra of a recording, and save them."""
    if output.exists() and file.exists() and output.samefile(file):
        raise ValueError(f"{output} is the recording itself; choose another output")
    require_writable(output, overwrite)
    recording = open_recording(file)
    if picks is not None:
        picks = [part for pick in picks for part in ([pick] if pick in recording.ch_names else pick.split(","))]
    power = from_mne(recording, picks=picks, chunks="auto").tvspec.adaptive(**options)
    with _client(scheduler) as client, written_whole(output, overwrite) as partial:
        save(power.assign_attrs(source=file.name), partial, client)
    shape = " x ".join(f"{size} {dim}" for dim, size in power.sizes.items())
    print(f"wrote {output}: {shape}, {format_bytes(output.stat().st_size)}")


def demo(output: Path, overwrite: bool) -> None:
    """Simulate epochs, pass them through `run`, and draw the result beside the truth."""
    picture = output.with_suffix(".png")
    if picture == output:
        raise ValueError(f"{output} would be both the netCDF file and the picture; end it in .nc")
    require_writable(picture, overwrite)
    epochs, truth = simulate.lfp_epochs(n_trials=40, seed=0)
    with tempfile.TemporaryDirectory() as folder:
        file = Path(folder) / "simulated-epo.fif"
        epochs.save(file, verbose="error")
        run(file, output, overwrite, fmin=2, fmax=100)
    with xr.open_dataarray(output) as power, written_whole(picture, overwrite) as partial:
        _draw(truth, power.isel(channel=0), partial)
    print(f"wrote {picture}")


def _draw(truth: xr.DataArray, power: xr.DataArray, path: Path) -> None:
    from matplotlib.figure import Figure

    trials = power.sel(trial=power["condition"] == "stimulus")
    truth = truth.sel(condition="stimulus").interp(frequency=power["frequency"], time=power["time"])
    panels = {"Truth": truth, "One trial": trials[0], f"Mean of {len(trials)} trials": trials.mean("trial")}
    figure = Figure(figsize=(12, 3.8), layout="constrained")
    for axes, (title, plane) in zip(figure.subplots(1, 3, sharey=True), panels.items(), strict=True):
        plane.tvspec.plot(ax=axes, vmin=-128, vmax=-100, add_colorbar=axes.get_subplotspec().is_last_col())
        axes.set_title(title)
        axes.label_outer()
    figure.savefig(path, format="png", dpi=130)


@contextmanager
def _client(address: str | None) -> Iterator[Any]:
    if address is None:
        yield None
        return
    try:
        from distributed import Client
    except ImportError:
        raise ImportError("--scheduler needs dask's distributed package: pip install distributed") from None
    try:
        client = Client(address, timeout=10, set_as_default=False)
    except (OSError, ValueError) as error:
        raise ConnectionError(f"no dask scheduler answers at {address}: {error}") from error
    with client:
        yield client
