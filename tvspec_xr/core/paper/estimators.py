"""The paper's three estimates: raw, smoothed with a fixed kernel, and adaptive."""

from dataclasses import dataclass

import numpy as np

from .. import preperiodogram
from ..compiling import compiled
from ..lanes import load
from ..penalty import Neighbourhood, penalise, unfolded
from ..reading import cell_centres, column_of
from ..settings import KERNEL_EXPONENTS, PENALTY_CURVATURES, Settings
from ..smoothing import kernel_weights, mirrored, smooth
from ..types import Estimate, Floats, LocalKernel, Reading, Singles
from .grid import Cells, cells_for, first_bandwidth
from .iteration import Rules, iterate, kernels
from .sweep import Comparison, index_of, prepare

_SEARCH_STEP, _SEARCH_STEPS = 1.1, 5


@dataclass(frozen=True)
class Raw:
    """The pre-periodogram at single samples and frequencies."""

    def grid(self, size: int) -> tuple[Floats, int]:
        """Give the Fourier frequencies and every sample."""
        return np.arange(size // 2 + 1) / size, 1

    def observe(self, series: Floats, frequencies: Floats) -> Floats:
        """Keep the series, since the products to take depend on where they are read."""
        return series

    def finish(self, observed: Floats, trials: int, reading: Reading) -> Estimate:
        """Evaluate the pre-periodogram."""
        return Estimate(2 * preperiodogram.at_points(observed, reading.samples, reading.frequencies), None, 0)


@dataclass(frozen=True)
class _OnCells:
    """An estimate from cell averages. Widths are in samples and cycles per sample."""

    settings: Settings
    window: float | None = None
    bandwidth: float | None = None
    trials: int = 1

    def first_kernel(self, size: int) -> tuple[float, float]:
        """Give the first kernel's widths as fractions of the record and the circle."""
        # Pooled trials afford a smaller start, down to a quarter of the area.
        default = first_bandwidth(size) * max(self.trials**-0.25, 0.5)
        return self.window / size if self.window else default, self.bandwidth or default

    def cells(self, size: int) -> Cells:
        """Choose the grid."""
        return cells_for(size, *self.first_kernel(size), self.settings.fineness)

    def grid(self, size: int) -> tuple[Floats, int]:
        """Give the cells' frequencies and width."""
        cells = self.cells(size)
        return cells.frequencies, size // cells.columns

    def observation_size(self, size: int, frequencies: Floats) -> int:
        """Count the cells."""
        rows, columns = self.cells(size).shape
        return rows * columns

    def observe(self, series: Floats, frequencies: Floats) -> Floats:
        """Average the pre-periodogram over each cell."""
        cells = self.cells(series.size)
        return preperiodogram.on_cells(series, cells.columns, cells.circle).ravel()

    def _smooth(self, raw: Floats, cells: Cells, widening: float = 1.0) -> Floats:
        time_width = min(cells.time_fraction * widening, 1.0) * cells.columns
        frequency_width = min(cells.frequency_fraction * widening, 1.0) * cells.circle
        time_weights = kernel_weights(time_width, KERNEL_EXPONENTS[self.settings.time_kernel])
        frequency_weights = kernel_weights(frequency_width, KERNEL_EXPONENTS[self.settings.frequency_kernel])
        return smooth(raw, cells.circle, time_weights, frequency_weights)


class Smoothed(_OnCells):
    """The fixed-kernel estimate."""

    def cells(self, size: int) -> Cells:
        """Choose a finer grid than the iteration's: one pass is cheap, and the kernel never grows."""
        return cells_for(size, *self.first_kernel(size), 4 * self.settings.fineness)

    def finish(self, observed: Floats, trials: int, reading: Reading) -> Estimate:
        """Smooth once."""
        cells = self.cells(reading.size)
        return Estimate(cells.read(2 * self._smooth(observed.reshape(cells.shape), cells), reading), None, 0)


class Adaptive(_OnCells):
    """The published algorithm."""

    def finish(self, observed: Floats, trials: int, reading: Reading) -> Estimate:
        """Run the iteration."""
        cells = self.cells(reading.size)
        level = np.abs(observed).mean()  # the sweep is float32
        raw = observed.reshape(cells.shape) / level
        rules = self._rules(raw, cells, trials)
        state, _, iterations = iterate(raw, rules)
        dof = None
        if reading.with_dof:
            # The paper's count is of Fourier coefficients, which have two degrees of freedom each.
            dof = cells.read(2 * rules.cell_dof * state.weight**2 / state.squared_weight, reading)
        return Estimate(cells.read(2 * level * state.estimate, reading), dof, iterations)

    def kernel_at(self, series: Floats, sample: float, frequency: float) -> LocalKernel:
        """Give the last kernel, with the weight of mirrored frequencies folded back."""
        cells = self.cells(series.size)
        raw = preperiodogram.on_cells(series, cells.columns, cells.circle)
        raw /= np.abs(raw).mean()
        rules = self._rules(raw, cells, 1)
        _, comparison, iterations = iterate(raw, rules)
        in_time, in_frequency = kernels(rules, cells.columns, iterations)
        row = min(round(frequency * cells.circle), cells.shape[0] - 1)
        column = int(column_of(sample, cells.size, cells.columns).round().clip(0, cells.columns - 1))
        table, around = _penalties(comparison, in_frequency.size - 1, in_time.size - 1, row, column)

        offsets = np.arange(1 - in_time.size, in_time.size)
        inside = (column + offsets >= 0) & (column + offsets < cells.columns)
        columns, offsets = column + offsets[inside], offsets[inside]
        penalty, weight = np.zeros(cells.shape), np.zeros(cells.shape)
        for b, kept in enumerate(unfolded(table, around)[:, inside], 1 - in_frequency.size):
            at = mirrored(row + b, cells.circle), columns
            penalty[at] = np.maximum(penalty[at], kept)
            weight[at] += kept * in_frequency[abs(b)] * in_time[abs(offsets)]
        positions = cell_centres(cells.size, cells.columns)
        return LocalKernel(cells.frequencies, positions, penalty, weight / weight.sum())

    def _rules(self, raw: Floats, cells: Cells, trials: int) -> Rules:
        settings = self.settings
        widening = self._search(raw, cells) if settings.search_bandwidth else 1.0
        in_time, in_frequency = cells.time_fraction * widening, cells.frequency_fraction * widening
        return Rules(
            circle=cells.circle,
            cell_dof=trials * cells.size / cells.columns / cells.circle,
            time_width=in_time * cells.columns,
            frequency_width=in_frequency * cells.circle,
            time_exponent=KERNEL_EXPONENTS[settings.time_kernel],
            frequency_exponent=KERNEL_EXPONENTS[settings.frequency_kernel],
            time_growth=float(settings.time_growth),
            frequency_growth=float(settings.frequency_growth),
            cutoff=float(settings.penalty_cutoff),
            curvature=PENALTY_CURVATURES[settings.penalty_kernel],
            snr_threshold=float(settings.snr_threshold),
            max_iterations=settings.iterations_to_grow(1 / in_time, 1 / in_frequency),
        )

    def _search(self, raw: Floats, cells: Cells) -> float:
        """Widen the first kernel for as long as each small step leaves fewer negative estimates."""
        widening, negatives = 1.0, (self._smooth(raw, cells) < 0).sum()
        for _ in range(_SEARCH_STEPS):
            fewer = (self._smooth(raw, cells, widening * _SEARCH_STEP) < 0).sum()
            if fewer >= negatives:
                break
            widening, negatives = widening * _SEARCH_STEP, fewer
        return widening


@compiled
def _penalties(
    comparison: Comparison, frequency_reach: int, time_reach: int, row: int, column: int
) -> tuple[Singles, Neighbourhood]:
    around, estimate, strictness, table = prepare(comparison, frequency_reach, time_reach)
    centre = index_of(around, row, column)
    penalise(table, estimate, centre, load(strictness, centre), around, comparison.curvature)
    return table, around
