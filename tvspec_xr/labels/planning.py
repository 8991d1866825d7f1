"""From a checked request to the one plan that all tasks of a call share."""

import warnings

import numpy as np

from ..core.neural.estimator import Neural
from ..core.neural.tiling import SMALLEST_KERNEL, resolution_for
from ..core.paper import estimators as paper
from ..core.paper.grid import MOST_CELLS, MOST_SAMPLES
from ..core.segments import Layout
from ..core.settings import Settings
from ..core.tasks import Plan
from ..core.types import AdaptiveEstimator, Estimator, Floats
from .request import Request, first_kernel, output_frequencies
from .time_axis import TimeAxis

_FINEST = 4


def adaptive_estimator(request: Request, axis: TimeAxis, trials: int) -> tuple[AdaptiveEstimator, Layout]:
    """Set up the requested preset, and the segments that it works in."""
    settings = request.settings or Settings()
    window, bandwidth = first_kernel(request, axis)
    if request.preset == "neural":
        return _neural_estimator(settings, axis, window, bandwidth)
    estimator = paper.Adaptive(settings, window, bandwidth, trials)
    _require_paper_size(axis, estimator.observation_size(axis.size, np.empty(0)))
    return estimator, Layout(axis.size)


def smoothed_estimator(request: Request, axis: TimeAxis) -> Estimator:
    """Set up the fixed-kernel estimate."""
    estimator = paper.Smoothed(request.settings or Settings(), *first_kernel(request, axis))
    _require_paper_size(axis, estimator.observation_size(axis.size, np.empty(0)) // 16)  # one cheap pass
    return estimator


def raw_estimator(axis: TimeAxis) -> Estimator:
    """Set up the pre-periodogram."""
    _require_paper_size(axis, 0)
    return paper.Raw()


def make_plan(
    request: Request, axis: TimeAxis, estimator: Estimator, layout: Layout, with_dof: bool = False
) -> tuple[Plan, Floats]:
    """Choose the output grid. Also return its frequencies in Hz."""
    natural, step = estimator.grid(axis.size)
    freqs = output_frequencies(request, axis, natural * axis.sfreq)
    decim = min(int(request.decim or step), axis.size)
    return Plan(estimator, layout, np.minimum(freqs / axis.sfreq, 0.5), decim, 1 / axis.sfreq, with_dof), freqs


def _neural_estimator(
    settings: Settings, axis: TimeAxis, window: float | None, bandwidth: float | None
) -> tuple[Neural, Layout]:
    if settings.fineness > _FINEST:
        raise ValueError(f"the neural preset takes a fineness of at most {_FINEST}, not {settings.fineness}")
    if window and bandwidth and window * bandwidth < SMALLEST_KERNEL:
        warnings.warn(
            f"window x bandwidth is {window * bandwidth:.2g}, and a positive estimate needs {SMALLEST_KERNEL:.2g}, "
            f"so both are widened {(SMALLEST_KERNEL / window / bandwidth) ** 0.5:.2g} times",
            stacklevel=6,
        )
    resolution = resolution_for(axis.sfreq, axis.size, window, bandwidth, float(settings.fineness))
    estimator = Neural(settings, resolution)
    return estimator, estimator.layout(axis.size)


def _require_paper_size(axis: TimeAxis, cells: int) -> None:
    if axis.size > MOST_SAMPLES:
        raise ValueError(
            f"the paper's estimates take at most {MOST_SAMPLES} samples a series, and this one has {axis.size}; "
            "use .tvspec.adaptive(preset='neural'), or cut the recording into epochs"
        )
    if cells > MOST_CELLS:
        raise ValueError(
            f"this first kernel needs a grid of {cells} cells, and the limit is {MOST_CELLS}; "
            "widen window= or bandwidth=, or lower the fineness"
        )
