"""Running a plan on arrays of series. These functions are what workers execute."""

import math
import warnings
from contextlib import suppress
from dataclasses import dataclass, field
from typing import NamedTuple, cast

import numpy as np

from .compiling import compiled
from .segments import Block, Layout, Segment, finite_runs
from .types import AdaptiveEstimator, Array, Estimate, Estimator, Floats, Reading, Status

NOT_FINITE_WARNING = (
    "some series hold NaN or infinity: their power is NaN (in a long recording, only there), "
    "and pooling leaves them out; `status` in .tvspec.diagnostics() says which"
)
# After each observation come the number of usable trials and the number with NaN or infinity.
_TALLIES = 2


@dataclass(frozen=True, eq=False)
class Plan:
    """All that a task needs besides its data. `scale` turns the core's density into the result's."""

    estimator: Estimator
    layout: Layout
    frequencies: Floats
    decim: int
    scale: float
    with_dof: bool = False
    # The first task of a lazy result that meets NaN takes its warning from here.
    unsaid: list[str] = field(default_factory=list)

    def segments(self, block: Block) -> list[Segment]:
        """Give the segments of a block."""
        samples = np.arange(block.samples.start, block.samples.stop, block.samples.step)
        return [self.layout.segment(index, samples) for index in block.segments]

    def observation_size(self, block: Block) -> int:
        """Give the room that `observe` needs for one segment."""
        estimator = cast(AdaptiveEstimator, self.estimator)
        spans = map(self.layout.span, block.segments)
        return _TALLIES + max(estimator.observation_size(stop - start, self.frequencies) for start, stop in spans)


class Output(NamedTuple):
    """The results for an array of series. `dof` has no columns unless the plan asks for it."""

    power: Floats
    dof: Floats
    iterations: Array
    status: Array


def new_output(shape: tuple[int, ...], plan: Plan, columns: int) -> Output:
    """Allocate room for an array of series."""
    plane = (*shape, plan.frequencies.size, columns)
    dof = np.empty(plane if plan.with_dof else (*shape, 0, 0))
    return Output(np.empty(plane), dof, np.zeros(shape, np.int16), np.zeros(shape, np.int8))


def estimate(data: Array, plan: Plan, block: Block, into: Output | None = None) -> Output:
    """Estimate each series on its own. `data` holds the block's samples on its last axis."""
    output = _Collector(into or new_output(data.shape[:-1], plan, len(block.samples)), plan, block)
    segments = plan.segments(block)
    for at in np.ndindex(data.shape[:-1]):
        for segment in segments:
            series = _as_floats(data[at][segment.start - block.start : segment.stop - block.start])
            parts = [(segment, *standardised(series))]
            if math.isnan(parts[0][2]):
                runs = finite_runs(series, plan.layout.shortest_run or series.size)
                output.flag(at, Status.GAPS)
                output.blank(at, segment, runs)
                parts = [(_part(segment, start, stop), *standardised(series[start:stop])) for start, stop in runs]
            for part, standard, size in parts:
                if size:
                    output.add(at, part, plan.estimator.observe(standard, plan.frequencies), 1, size)
    return output.finished()


def observe(data: Array, plan: Plan, block: Block) -> Floats:
    """Observe each series, shaped ``(..., segment, value)``, for a sum over trials."""
    observed = np.zeros((*data.shape[:-1], len(block.segments), plan.observation_size(block)))
    for at in np.ndindex(data.shape[:-1]):
        for row, (start, stop) in zip(observed[at], map(plan.layout.span, block.segments), strict=True):
            standard, size = standardised(_as_floats(data[at][start - block.start : stop - block.start]))
            if math.isnan(size):
                row[-1] = 1
                continue
            row[-2] = 1
            if size:
                values = plan.estimator.observe(standard, plan.frequencies)
                row[: values.size] = values * size * size
    return observed


def estimate_pooled(sums: Floats, plan: Plan, block: Block) -> Output:
    """Estimate from the sum over trials of what `observe` gave."""
    output = _Collector(new_output(sums.shape[:-2], plan, len(block.samples)), plan, block)
    segments = plan.segments(block)
    estimator = cast(AdaptiveEstimator, plan.estimator)
    for at in np.ndindex(sums.shape[:-2]):
        for row, segment in zip(sums[at], segments, strict=True):
            total = row[: estimator.observation_size(segment.stop - segment.start, plan.frequencies)]
            trials, left_out = int(row[-2]), row[-1]
            if left_out:
                output.flag(at, Status.GAPS)
            if not trials or not np.isfinite(total).all():
                output.blank(at, segment, [])
            elif level := np.abs(total).max():
                output.add(at, segment, total / level, trials, np.sqrt(level / trials))
    return output.finished()


@compiled
def standardised(series: Floats) -> tuple[Floats, float]:
    """Remove the mean and scale to about 1, so that no product under- or overflows.

    Also give the scale, which is 0 for a constant series and NaN for one that is not finite.
    """
    lowest, highest, poison = series[0], series[0], 0.0
    for value in series:
        lowest, highest, poison = min(lowest, value), max(highest, value), poison + 0 * value
    result, spread = np.zeros(series.size), highest / 2 - lowest / 2
    if poison != 0 or spread < 1e-300:
        return result, poison
    middle, gain, total = lowest / 2 + highest / 2, 1 / spread, 0.0
    for index in range(series.size):
        result[index] = (series[index] - middle) * gain
        total += result[index]
    for index in range(series.size):
        result[index] -= total / series.size
    return result, spread


def _as_floats(series: Array) -> Floats:
    """Give every input the one type that the kernels are compiled for."""
    return np.require(series, float, ["C", "A", "W", "E"])


@compiled
def _add_weighted(target: Floats, first: int, plane: Floats, weights: Floats, scale: float) -> None:
    for row in range(plane.shape[0]):
        for column in range(plane.shape[1]):
            target[row, first + column] += plane[row, column] * (weights[column] * scale)


def _part(segment: Segment, start: int, stop: int) -> Segment:
    start, stop = segment.start + start, segment.start + stop
    first, last = np.searchsorted(segment.samples, (start, stop))
    return Segment(start, stop, segment.samples[first:last], segment.weights[first:last])


class _Collector:
    """Sums the weighted estimates of segments into one block of output."""

    def __init__(self, output: Output, plan: Plan, block: Block) -> None:
        self.output, self.plan, self.samples = output, plan, block.samples
        # Adding to untouched zeros would fault each page twice, and stall the other threads.
        output.power.fill(0)
        output.dof.fill(0)

    def add(self, at: tuple[int, ...], segment: Segment, observed: Floats, trials: int, size: float) -> None:
        if not segment.samples.size:
            return
        plan, output = self.plan, self.output
        reading = Reading(
            segment.stop - segment.start, plan.frequencies, segment.samples - segment.start, plan.with_dof
        )
        result: Estimate = plan.estimator.finish(observed, trials, reading)
        first = self.samples.index(int(segment.samples[0]))
        _add_weighted(output.power[at], first, result.power, segment.weights, float(size) * plan.scale * float(size))
        if result.dof is not None:
            _add_weighted(output.dof[at], first, result.dof, segment.weights, 1.0)
        output.iterations[at] = max(output.iterations[at], result.iterations)

    def flag(self, at: tuple[int, ...], status: Status) -> None:
        self.output.status[at] = max(self.output.status[at], status)

    def blank(self, at: tuple[int, ...], segment: Segment, runs: list[tuple[int, int]]) -> None:
        """Set to NaN the segment's samples that lie in none of its usable runs."""
        covered = np.zeros(segment.stop - segment.start, bool)
        for start, stop in runs:
            covered[start:stop] = True
        columns = (segment.samples[~covered[segment.samples - segment.start]] - self.samples.start) // self.samples.step
        self.output.power[at][:, columns] = np.nan
        if self.plan.with_dof:
            self.output.dof[at][:, columns] = np.nan

    def finished(self) -> Output:
        power, _, _, status = self.output
        highest = np.fmax.reduce(power, axis=(-2, -1), initial=np.nan)
        if np.isinf(highest).any():
            raise OverflowError("the power exceeds the range of float64; scale the data to below 1e150")
        status[(highest == 0) & (status == Status.OK)] = Status.CONSTANT
        status[np.isnan(highest)] = Status.NOT_FINITE
        if (status >= Status.GAPS).any():
            with suppress(IndexError):
                warnings.warn(self.plan.unsaid.pop(), RuntimeWarning, stacklevel=1)
        return self.output
