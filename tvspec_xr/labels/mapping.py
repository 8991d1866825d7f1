"""Mapping a plan over the series of an array: directly, or as dask tasks."""

import itertools
import math
import warnings
from collections.abc import Callable, Hashable
from dataclasses import replace
from functools import partial
from typing import Any, NamedTuple

import dask
import dask.threaded
import numpy as np
import xarray as xr
from dask.array.core import slices_from_chunks

from ..core import tasks
from ..core.segments import Block
from ..core.tasks import Plan
from ..core.types import Status
from .memory import require_room
from .progress import dask_progress

# A task reads or writes about this much at most, unless one series is larger.
_TASK_BYTES = 16 * 2**20
# In-memory data is cut finer, so that all cores have work until the end.
_EAGER_TASK_SAMPLES, _MOST_EAGER_TASKS = 2**16, 256


class Mapped(NamedTuple):
    """The unlabelled results, with the planes' dimensions last."""

    power: xr.Variable
    dof: xr.Variable
    iterations: xr.Variable
    status: xr.Variable


def map_plan(signal: xr.Variable, dim: str, plan: Plan, pool: str | None) -> Mapped:
    """Estimate every series along `dim`. The result is lazy if the signal is."""
    signal, lazy = signal.transpose(..., dim), signal.chunks is not None
    blocks = plan.layout.blocks(plan.decim)
    require_room(signal, plan, blocks, pool, lazy)
    if lazy:
        return _map_blocks(signal, replace(plan, unsaid=[tasks.NOT_FINITE_WARNING]), blocks, pool)

    with dask_progress():
        scheduler = dask.base.get_scheduler() or dask.threaded.get
        if pool is None and scheduler in (dask.threaded.get, dask.local.get_sync):
            result = _map_in_place(signal, plan, blocks, scheduler)
        else:
            chunks = _eager_chunks(signal, signal.shape[-1]) | {dim: blocks[0].stop}
            result = Mapped(*dask.compute(*_map_blocks(signal.chunk(chunks), plan, blocks, pool)))
    if (result.status >= Status.GAPS).any():
        warnings.warn(tasks.NOT_FINITE_WARNING, RuntimeWarning, stacklevel=5)
    return result


def _map_blocks(signal: xr.Variable, plan: Plan, blocks: list[Block], pool: str | None) -> Mapped:
    parts = [_map_block(signal[..., block.start : block.stop], plan, block, pool) for block in blocks]
    if len(parts) == 1:
        return parts[0]
    power, dof, iterations, status = zip(*parts, strict=True)
    return Mapped(
        xr.Variable.concat(power, power[0].dims[-1]),
        xr.Variable.concat(dof, dof[0].dims[-1]),
        *_over_blocks(xr.Variable.concat(iterations, "_block"), xr.Variable.concat(status, "_block")),
    )


def _map_in_place(signal: xr.Variable, plan: Plan, blocks: list[Block], scheduler: Callable[..., Any]) -> Mapped:
    """Let threads write straight into one result, which spares a copy of it and of the signal."""
    data, dims, shape = signal.to_numpy(), signal.dims[:-1], signal.shape[:-1]
    power, dof, _, _ = tasks.new_output(shape, plan, sum(len(block.samples) for block in blocks))
    iterations, status = np.zeros((len(blocks), *shape), np.int16), np.zeros((len(blocks), *shape), np.int8)
    chunks = _eager_chunks(signal, blocks[0].stop)
    regions = slices_from_chunks([chunks[name] for name in dims]) if dims else [()]
    graph: dict[tuple[str, int], Any] = {}
    for (index, block), region in itertools.product(enumerate(blocks), regions):
        samples, at = block.samples, (*region, ...)
        first = samples.start // plan.decim
        plane = *at, slice(first, first + len(samples))
        into = tasks.Output(power[plane], dof[plane], iterations[(index, *at)], status[(index, *at)])
        part = data[(*at, slice(block.start, block.stop))]
        graph["estimate", len(graph)] = (partial(tasks.estimate, part, plan, block, into),)
    scheduler(graph, list(graph))
    return Mapped(
        xr.Variable((*dims, "_row", "_column"), power),
        xr.Variable((*dims, "_dof_row", "_dof_column"), dof),
        *_over_blocks(xr.Variable(("_block", *dims), iterations), xr.Variable(("_block", *dims), status)),
    )


def _over_blocks(iterations: xr.Variable, status: xr.Variable) -> tuple[xr.Variable, xr.Variable]:
    highest, lowest = status.max("_block"), status.min("_block")
    # A status that describes a whole series holds only if it holds in every block.
    mixed = (highest >= Status.GAPS).astype(np.int8) * np.int8(Status.GAPS)
    return iterations.max("_block"), highest.where(highest == lowest, mixed)


def _eager_chunks(signal: xr.Variable, samples: int) -> dict[Hashable, Any]:
    series_a_task = max(_EAGER_TASK_SAMPLES // samples, signal.size // signal.shape[-1] // _MOST_EAGER_TASKS, 1)
    return _split({name: (size,) for name, size in signal.sizes.items()}, signal.dims[-1], series_a_task)


def _map_block(signal: xr.Variable, plan: Plan, block: Block, pool: str | None) -> Mapped:
    dim = signal.dims[-1]
    rows, columns = plan.frequencies.size, len(block.samples)
    plane_values = rows * columns * (2 if plan.with_dof else 1)
    sizes = {"_row": rows, "_column": columns, "_dof_row": rows * plan.with_dof, "_dof_column": columns * plan.with_dof}
    planes = [["_row", "_column"], ["_dof_row", "_dof_column"], [], []]
    dtypes = [float, float, np.int16, np.int8]

    def apply(task: Callable[..., Any], data: xr.Variable, inputs: list[Hashable], outputs: Any, types: Any) -> Any:
        return xr.apply_ufunc(
            task,
            data,
            kwargs={"plan": plan, "block": block},
            input_core_dims=[inputs],
            output_core_dims=outputs,
            dask="parallelized",
            output_dtypes=types,
            dask_gufunc_kwargs={"output_sizes": {name: sizes[name] for names in outputs for name in names}},
            keep_attrs=False,
        )

    if pool is None:
        return Mapped(*apply(tasks.estimate, _sized(signal, plane_values), [dim], planes, dtypes))
    sizes |= {"_segment": len(block.segments), "_value": plan.observation_size(block)}
    signal = _sized(signal, max(sizes["_segment"] * sizes["_value"], plane_values))
    observed = apply(tasks.observe, signal, [dim], [["_segment", "_value"]], [float])
    sums = observed.sum(pool, skipna=False)
    return Mapped(*apply(tasks.estimate_pooled, sums, ["_segment", "_value"], planes, dtypes))


def _sized(signal: xr.Variable, output_values: int) -> xr.Variable:
    """Join the chunks along time, and split the others until a task is of moderate size."""
    series_a_task = max(_TASK_BYTES // (8 * max(output_values, signal.shape[-1])), 1)
    return signal.chunk(_split(signal.chunksizes, signal.dims[-1], series_a_task))


def _split(chunks: Any, dim: Hashable, series_a_task: int) -> dict[Hashable, Any]:
    """Cut chunks, outer dimensions first, so that none holds more than `series_a_task` series."""
    result: dict[Hashable, Any] = {dim: -1}
    for name in reversed([name for name in chunks if name != dim]):
        largest, total = max(chunks[name]), sum(chunks[name])
        piece = math.ceil(largest / math.ceil(largest / series_a_task))
        # Zarr takes only equal chunks and a shorter last one.
        even = tuple(min(piece, total - start) for start in range(0, total, piece))
        result[name] = chunks[name] if piece == largest else even
        series_a_task = max(series_a_task // max(result[name]), 1)
    return result
