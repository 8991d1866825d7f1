"""The neural preset, step by step."""

import math
from dataclasses import dataclass

import numpy as np

from ..reading import cell_centres, column_of, interpolate
from ..segments import Layout
from ..settings import KERNEL_EXPONENTS, PENALTY_CURVATURES, Settings
from ..types import Estimate, Floats, LocalKernel, Reading
from . import atoms, band, lines, observation, repairs, whitening
from .iteration import Rules, iterate
from .sweep import Kernel, kernel_of
from .tiling import CELL, Resolution, Tiling, row_frequencies, tiling_for

# Lines and the background are found below this many Hz at least, so `fmax` does not change them.
_PREPARED_BAND = 1000
# One iteration takes this many of the paper's steps of growth, in time and in frequency.
_STEPS = 4.2, 1.4
# By the last iteration the kernel has widened by these factors.
_WIDENING = 21.0, 2.8
_TOLERANCE = 7.0
# A single trial gains from a higher cut-off than the paper's; the gain fades as trials are pooled.
_LENIENCE, _POOLED_STRICTNESS = 1.35, 0.2
# Pooling shrinks both widths of the kernels by the number of trials to this power.
_POOLED_SHRINKING = 0.35
_CONTEXTS_A_SEGMENT = 8
_WIDEST_LINE = 5  # Hz each way


@dataclass(frozen=True)
class Neural:
    """The adaptive estimate for field potentials."""

    settings: Settings
    resolution: Resolution

    def layout(self, size: int) -> Layout:
        """Cut a long series into segments. Anything longer than a trial is estimated around its gaps."""
        context = self.resolution.context
        shortest_run = max(math.ceil(self.resolution.second / 2), 16) if size > 4 * context else None
        return Layout(size, max(round(size / (_CONTEXTS_A_SEGMENT * context)), 1), context, shortest_run)

    def grid(self, size: int) -> tuple[Floats, int]:
        """Give two frequencies a row, which places a peak well, and one sample a column."""
        rows = row_frequencies(self.resolution)
        halves = np.interp(np.arange(2 * rows.size - 1) / 2, np.arange(rows.size), rows)
        return halves, round(self.resolution.step)

    def tiling(self, size: int, frequencies: Floats) -> Tiling:
        """Choose the cells."""
        return tiling_for(self.resolution, size, float(frequencies.max()))

    def observation_size(self, size: int, frequencies: Floats) -> int:
        """Give the length of what `observe` returns."""
        tiling, nodes = self.tiling(size, frequencies), lines.node_count(size, self.resolution.second)
        return observation.size_of(tiling.frequencies.size, tiling.columns, frequencies.size, nodes)

    def observe(self, series: Floats, frequencies: Floats) -> Floats:
        """Keep the band, subtract the lines, whiten, and measure the cells."""
        size, second, tiling = series.size, self.resolution.second, self.tiling(series.size, frequencies)
        short = band.lower_band(series, max(_PREPARED_BAND / second, 1.5 * tiling.frequencies[-1]))
        kept = short.size / size
        found = lines.subtract_lines(short, second * kept, lines.node_count(size, second))
        if found.frequencies.size:  # a strong line tilts the trend
            short = band.detrended(short)
        white, background = whitening.whitened(band.coefficients(short), atoms.coefficients_needed(tiling, size))
        plane = atoms.raw_plane(white, size, tiling)
        line_density = self._line_density(found, kept, frequencies)
        return observation.packed(plane, background, tiling.frequencies, frequencies, size, line_density)

    def finish(self, observed: Floats, trials: int, reading: Reading) -> Estimate:
        """Iterate on the whitened plane, repair it, and put back the background and the lines."""
        tiling = self.tiling(reading.size, reading.frequencies)
        rules = self._rules(tiling, trials)
        raw = observation.whitened_plane(observed, tiling.frequencies.size, tiling.columns)
        estimate, count, _, _ = iterate(raw, rules)
        if rules.iterations:
            repairs.fill_holes(estimate, count, rules)
            repairs.restore_power(estimate, raw, tiling.cycles, rules)
        rows, columns = tiling.row_of(reading.frequencies), column_of(reading.samples, reading.size, tiling.columns)
        power = observation.coloured(estimate, observed, rows, columns)
        dof = interpolate(2 * trials * count.astype(float), rows, columns) if reading.with_dof else None
        return Estimate(power, dof, rules.iterations)

    def kernel_at(self, series: Floats, sample: float, frequency: float) -> LocalKernel:
        """Give the last kernel. A point that resisted it keeps part of its earlier estimates."""
        nyquist = np.array([0.5])
        tiling = self.tiling(series.size, nyquist)
        rules = self._rules(tiling, 1)
        raw = observation.whitened_plane(self.observe(series, nyquist), tiling.frequencies.size, tiling.columns)
        _, _, comparison, kernel = iterate(raw, rules)
        row = int(np.abs(tiling.frequencies - frequency).argmin())
        column = int(column_of(sample, series.size, tiling.columns).round().clip(0, tiling.columns - 1))
        penalty, weight = kernel_of(comparison, kernel, tiling.time_spreads, row, column)
        return LocalKernel(tiling.frequencies, cell_centres(series.size, tiling.columns), penalty, weight)

    def _line_density(self, found: lines.Lines, kept: float, frequencies: Floats) -> Floats:
        """Draw each line as a triangle one or two steps of the default grid each way, which that grid integrates."""
        density = np.zeros((frequencies.size, found.powers.shape[1]))
        for place, power in zip((found.frequencies * kept).tolist(), found.powers, strict=True):
            width = self.resolution.row_width(place)
            if width * self.resolution.second > _WIDEST_LINE:
                width /= 2
            density += np.outer(np.maximum(width - np.abs(frequencies - place), 0), power * (kept / width**2))
        return density

    def _rules(self, tiling: Tiling, trials: int) -> Rules:
        settings, resolution = self.settings, self.resolution
        # Pooling keeps a first kernel that the user chose.
        shrinking = 1.0 if resolution.spread else trials**-_POOLED_SHRINKING
        rows_a_spread = resolution.fineness / CELL
        first = Kernel(
            resolution.time_reach * shrinking,
            0.0,
            resolution.frequency_reach * shrinking * rows_a_spread,
            KERNEL_EXPONENTS[settings.time_kernel],
            KERNEL_EXPONENTS[settings.frequency_kernel],
        )
        return Rules(
            time_spreads=tiling.time_spreads,
            areas=tiling.areas,
            rows_a_spread=rows_a_spread,
            trials=float(trials),
            first=first,
            time_growth=float(settings.time_growth) ** _STEPS[0],
            frequency_growth=float(settings.frequency_growth) ** _STEPS[1],
            cutoff=float(settings.penalty_cutoff) * max(_LENIENCE * trials**-_POOLED_STRICTNESS, 0.8),
            curvature=PENALTY_CURVATURES[settings.penalty_kernel],
            tolerance=_TOLERANCE,
            iterations=settings.iterations_to_grow(_WIDENING[0] ** (1 / _STEPS[0]), _WIDENING[1] ** (1 / _STEPS[1])),
        )
