"""Mapping a plan over the series of an array: directly, or as dask tasks."""

import math
import warnings
from collections.abc import Callable, Hashable
from dataclasses import replace
from typing import Any, NamedTuple

import dask
import numpy as np
import xarray as xr

from ..core import tasks
from ..core.segments import Block
from ..core.tasks import Plan
from ..core.types import Status
from .memory import require_room
from .progress import dask_progress

# A task reads or writes about this much at most, unless one series is larger.
_TASK_BYTES = 16 * 2**20
# In-memory data is cut finer, so that all cores have work until the end.
_EAGER_TASK_SAMPLES = 2**15


class Mapped(NamedTuple):
    """The unlabelled results, with the planes' dimensions last."""

    power: xr.Variable
    dof: xr.Variable
    iterations: xr.Variable
    status: xr.Variable


def map_plan(signal: xr.Variable, dim: str, plan: Plan, pool: str | None) -> Mapped:
    """Estimate every series along `dim`. The result is lazy if the signal is."""
    signal, lazy = signal.transpose(..., dim), signal.chunks is not None
    blocks = [block for block in plan.layout.blocks() if plan.samples(block)]
    require_room(signal, plan, blocks, pool, lazy)
    if lazy:
        return _map_blocks(signal, replace(plan, warn=True), blocks, pool)

    series = signal.size // signal.shape[-1]
    series_a_task = max(_EAGER_TASK_SAMPLES // signal.shape[-1], 1)
    if series <= series_a_task and len(blocks) == 1 and pool is None:
        result = _map_blocks(signal, plan, blocks, pool)
    else:
        whole = {name: (size,) for name, size in signal.sizes.items()}
        chunks = _split(whole, dim, max(series_a_task, series // 256))
        chunks[dim] = blocks[0].stop
        with dask_progress():
            result = Mapped(*dask.compute(*_map_blocks(signal.chunk(chunks), plan, blocks, pool)))
    if (result.status >= Status.GAPS).any():
        warnings.warn(tasks.NOT_FINITE_WARNING, RuntimeWarning, stacklevel=5)
    return result


def _map_blocks(signal: xr.Variable, plan: Plan, blocks: list[Block], pool: str | None) -> Mapped:
    parts = [_map_block(signal[..., block.start : block.stop], plan, block, pool) for block in blocks]
    if len(parts) == 1:
        return parts[0]
    power, dof, iterations, status = zip(*parts, strict=True)
    statuses = xr.Variable.concat(status, "_block")
    highest, lowest = statuses.max("_block"), statuses.min("_block")
    # A status that describes a whole series holds only if it holds in every block.
    mixed = (highest >= Status.GAPS).astype(np.int8) * np.int8(Status.GAPS)
    return Mapped(
        xr.Variable.concat(power, power[0].dims[-1]),
        xr.Variable.concat(dof, dof[0].dims[-1]),
        xr.Variable.concat(iterations, "_block").max("_block"),
        highest.where(highest == lowest, mixed),
    )


def _map_block(signal: xr.Variable, plan: Plan, block: Block, pool: str | None) -> Mapped:
    dim = signal.dims[-1]
    rows, columns = plan.frequencies.size, len(plan.samples(block))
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
    if signal.chunks is None:
        return signal
    series_a_task = max(_TASK_BYTES // (8 * max(output_values, signal.shape[-1])), 1)
    return signal.chunk(_split(signal.chunksizes, signal.dims[-1], series_a_task))


def _split(chunks: Any, dim: Hashable, series_a_task: int) -> dict[Hashable, Any]:
    """Cut chunks, outer dimensions first, so that none holds more than `series_a_task` series."""
    result: dict[Hashable, Any] = {dim: -1}
    for name in reversed([name for name in chunks if name != dim]):
        pieces = [(size, math.ceil(size / series_a_task)) for size in chunks[name] if size]
        result[name] = tuple((size + index) // count for size, count in pieces for index in range(count))
        series_a_task = max(series_a_task // max(result[name]), 1)
    return result
