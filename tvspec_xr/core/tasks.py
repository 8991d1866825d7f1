"""Running a plan on arrays of series. These functions are what workers execute."""

import warnings
from dataclasses import dataclass
from typing import NamedTuple, cast

import numpy as np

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
    warn: bool = False

    def samples(self, block: Block) -> range:
        """Give the output samples of a block."""
        return range(-(-block.first // self.decim) * self.decim, block.last, self.decim)

    def segments(self, block: Block) -> list[Segment]:
        """Give the segments of a block."""
        wanted = self.samples(block)
        samples = np.arange(wanted.start, wanted.stop, wanted.step)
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


def estimate(data: Array, plan: Plan, block: Block) -> Output:
    """Estimate each series on its own. `data` holds the block's samples on its last axis."""
    output, segments = _Collector(data.shape[:-1], plan, block), plan.segments(block)
    for at in np.ndindex(data.shape[:-1]):
        for segment in segments:
            series = data[at][segment.start - block.start : segment.stop - block.start].astype(float)
            runs = finite_runs(series, plan.layout.shortest_run or series.size)
            if runs != [(0, series.size)]:
                output.flag(at, Status.GAPS)
                output.blank(at, segment, runs)
            for start, stop in runs:
                standard, size = standardised(series[start:stop])
                if size:
                    observed = plan.estimator.observe(standard, plan.frequencies)
                    output.add(at, _part(segment, start, stop), observed, 1, size)
    return output.finished()


def observe(data: Array, plan: Plan, block: Block) -> Floats:
    """Observe each series, shaped ``(..., segment, value)``, for a sum over trials."""
    observed = np.zeros((*data.shape[:-1], len(block.segments), plan.observation_size(block)))
    for at in np.ndindex(data.shape[:-1]):
        for row, (start, stop) in zip(observed[at], map(plan.layout.span, block.segments), strict=True):
            series = data[at][start - block.start : stop - block.start].astype(float)
            if not np.isfinite(series).all():
                row[-1] = 1
                continue
            standard, size = standardised(series)
            row[-2] = 1
            if size:
                values = plan.estimator.observe(standard, plan.frequencies)
                row[: values.size] = values * size * size
    return observed


def estimate_pooled(sums: Floats, plan: Plan, block: Block) -> Output:
    """Estimate from the sum over trials of what `observe` gave."""
    output, segments = _Collector(sums.shape[:-2], plan, block), plan.segments(block)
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


def standardised(series: Floats) -> tuple[Floats, float]:
    """Remove the mean and scale to a largest value of 1, so that no product under- or overflows."""
    lowest, highest = series.min(), series.max()
    if lowest == highest:
        return np.zeros(series.size), 0.0
    largest = max(-lowest, highest)
    centred = series / largest
    centred -= centred.mean()
    spread = max(-centred.min(), centred.max())
    return centred / spread, float(spread) * float(largest)


def _part(segment: Segment, start: int, stop: int) -> Segment:
    start, stop = segment.start + start, segment.start + stop
    first, last = np.searchsorted(segment.samples, (start, stop))
    return Segment(start, stop, segment.samples[first:last], segment.weights[first:last])


class _Collector:
    """Sums the weighted estimates of segments into one block of output."""

    def __init__(self, shape: tuple[int, ...], plan: Plan, block: Block) -> None:
        self.plan, self.samples = plan, plan.samples(block)
        plane = (*shape, plan.frequencies.size, len(self.samples))
        self.output = Output(
            np.zeros(plane),
            np.zeros(plane if plan.with_dof else (*shape, 0, 0)),
            np.zeros(shape, np.int16),
            np.zeros(shape, np.int8),
        )

    def add(self, at: tuple[int, ...], segment: Segment, observed: Floats, trials: int, size: float) -> None:
        if not segment.samples.size:
            return
        plan, output = self.plan, self.output
        reading = Reading(
            segment.stop - segment.start, plan.frequencies, segment.samples - segment.start, plan.with_dof
        )
        result: Estimate = plan.estimator.finish(observed, trials, reading)
        first = self.samples.index(int(segment.samples[0]))
        columns = slice(first, first + segment.samples.size)
        with np.errstate(over="ignore", invalid="ignore"):
            output.power[at][:, columns] += result.power * (segment.weights * (size * plan.scale * size))
        if result.dof is not None:
            output.dof[at][:, columns] += result.dof * segment.weights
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
        if self.plan.warn and (status >= Status.GAPS).any():
            warnings.warn(NOT_FINITE_WARNING, RuntimeWarning, stacklevel=1)
        return self.output
