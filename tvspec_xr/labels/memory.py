"""Refusing, before any work, a request that cannot fit in memory."""

import math
import os
from contextlib import suppress
from pathlib import Path

import xarray as xr
from dask.utils import format_bytes

from ..core.segments import Block
from ..core.tasks import Plan

# Joining the tasks' outputs copies them, and the input needs room too.
_SHARE_OF_MEMORY = 1 / 3


def require_room(signal: xr.Variable, plan: Plan, blocks: list[Block], pool: str | None, lazy: bool) -> None:
    """Check the whole result of an eager call, or the smallest task of a lazy one."""
    columns = [len(block.samples) for block in blocks]
    series = 1 if lazy else math.prod(signal.sizes[name] for name in signal.dims[:-1] if name != pool)
    shape = series, plan.frequencies.size, max(columns) if lazy else sum(columns)
    size, limit = 8 * math.prod(shape) * (2 if plan.with_dof else 1), int(memory_limit() * _SHARE_OF_MEMORY)
    if size > limit:
        advice = "" if lazy else "call .chunk() on the signal first for a lazy result, or "
        raise MemoryError(
            f"the result for {shape[0]} series x {shape[1]} frequencies x {shape[2]} times needs "
            f"{format_bytes(size)}, and the limit here is {format_bytes(limit)} (a third of the memory); "
            f"{advice}ask for less with decim= or fmax="
        )


def memory_limit() -> int:
    """Find the bytes that this process may use: the machine's, its container's or its own limit."""
    limits = []
    with suppress(AttributeError, ValueError, OSError):
        limits.append(os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE"))
    with suppress(ValueError, OSError):
        limits.append(int(Path("/sys/fs/cgroup/memory.max").read_text()))
    with suppress(ImportError):
        import resource

        limits.append(resource.getrlimit(resource.RLIMIT_AS)[0])
    return min((limit for limit in limits if limit > 0), default=16 * 2**30)
