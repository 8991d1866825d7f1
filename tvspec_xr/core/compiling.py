"""How kernels are compiled: serial, free of the GIL, and cached on disk where possible."""

import hashlib
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
import numpy as np

Function = TypeVar("Function", bound=Callable[..., Any])

# Passing a literal 0 would compile the callee a second time, for that value.
ZERO = cast(int, np.intp(0))

# numba checks a cached function against its own file only. Kernels call across files,
# so their cache entries are named after the source of the whole core.
_SOURCES = sorted(Path(__file__).parent.rglob("*.py"))
_DIGEST = hashlib.sha256(b"".join(path.read_bytes() for path in _SOURCES)).hexdigest()[:8]


def compiled(function: Function) -> Function:
    """Compile a kernel. It stays serial because dask owns all parallelism."""
    function.__qualname__ += f"_{_DIGEST}"
    try:
        return cast(Function, numba.njit(cache=True, nogil=True, error_model="numpy")(function))
    except RuntimeError:  # no writable cache folder: compile in each process
        return cast(Function, numba.njit(nogil=True, error_model="numpy")(function))


def inlined(function: Function) -> Function:
    """Compile a helper of an inner loop into its callers, so that its vectors stay in registers."""
    return cast(Function, numba.njit(forceinline=True, error_model="numpy")(function))
