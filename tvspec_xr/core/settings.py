"""The paper's parameters."""

import math
from dataclasses import dataclass
from numbers import Integral, Real

# Smoothing kernels are (1 - x**2) ** exponent, and penalty kernels 1 - x ** (1 + curvature).
KERNEL_EXPONENTS = {"uniform": 0, "epanechnikov": 1, "biweight": 2}
PENALTY_CURVATURES = {"linear": 0.0, "quadratic": 1.0}


@dataclass(frozen=True, kw_only=True)
class Settings:
    """Parameters of the adaptive iteration. The defaults are the paper's.

    Parameters
    ----------
    time_kernel, frequency_kernel : {"epanechnikov", "uniform", "biweight"}
        Shapes of the smoothing kernel.
    penalty_kernel : {"quadratic", "linear"}
        How a neighbour's weight falls as its discrepancy nears the cut-off.
    time_growth, frequency_growth : float
        Factors by which the kernel widens in each iteration, from 1 to 4.
    penalty_cutoff : float
        The discrepancy at which a neighbour loses all weight. Higher values smooth more. The
        default is the 90% quantile of chi-squared with one degree of freedom.
    snr_threshold : float
        The signal-to-noise ratio below which a point takes its local average. Paper preset only.
    max_iterations : int, optional
        Stop after this many iterations at the latest.
    search_bandwidth : bool
        Widen the first kernel in steps of 10%, at most five, while that leaves fewer negative
        estimates. The neural preset has none, so there it changes nothing.
    fineness : float
        Cells along each axis, relative to the default. Time grows with up to its fourth power.
        With the paper preset, ``math.inf`` gives the paper's full grid.

    Examples
    --------
    >>> import tvspec_xr as tv
    >>> tv.Settings(max_iterations=5).time_growth
    1.2
    """

    time_kernel: str = "epanechnikov"
    frequency_kernel: str = "epanechnikov"
    penalty_kernel: str = "quadratic"
    time_growth: float = 1.2
    frequency_growth: float = 1.2
    penalty_cutoff: float = 2.705543454095404
    snr_threshold: float = 2.0
    max_iterations: int | None = None
    search_bandwidth: bool = False
    fineness: float = 1.0

    def __post_init__(self) -> None:
        """Refuse values that the iteration cannot work with."""
        for name, choices in (
            ("time_kernel", KERNEL_EXPONENTS),
            ("frequency_kernel", KERNEL_EXPONENTS),
            ("penalty_kernel", PENALTY_CURVATURES),
        ):
            if getattr(self, name) not in list(choices):
                raise ValueError(f"{name} must be one of {list(choices)}, not {getattr(self, name)!r}")
        for name, lowest, highest in (
            ("time_growth", 1, 4),
            ("frequency_growth", 1, 4),
            ("penalty_cutoff", 1e-6, 1e12),
            ("snr_threshold", 0, 1e12),
            ("fineness", 0.5, math.inf),
        ):
            value = getattr(self, name)
            if not (isinstance(value, Real) and lowest <= float(value) <= highest):
                raise ValueError(f"{name} must be a number from {lowest:g} to {highest:g}, not {value!r}")
        if self.time_growth * self.frequency_growth < 1.01:
            raise ValueError("the kernel must grow: time_growth * frequency_growth must be at least 1.01")
        limit = self.max_iterations
        if limit is not None and not (isinstance(limit, Integral) and limit >= 0):
            raise ValueError(f"max_iterations must be None or a whole number from 0 up, not {limit!r}")

    def iterations_to_grow(self, in_time: float, in_frequency: float) -> int:
        """Count the iterations that widen the first kernel by the given factors."""
        needs = ((in_time, self.time_growth), (in_frequency, self.frequency_growth))
        steps = max(round(math.log(factor) / math.log(growth)) if growth > 1 else 0 for factor, growth in needs)
        return max(steps if self.max_iterations is None else min(steps, int(self.max_iterations)), 0)
