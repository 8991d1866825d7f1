"""Reading Epochs and Raw inside dask tasks, on any thread or worker."""

import gzip
import io
import pickle
import uuid
from collections.abc import Mapping
from typing import Any

import dask
import dask.array as da
import mne
import numpy as np

from ..core.types import Array


class Snapshot:
    """An MNE object from which each task makes a copy of its own.

    Epochs that are not preloaded hold an open file, which threads cannot share and which cannot be
    sent to a worker. Here it is replaced by its path, and arrays are shared among the copies.
    """

    def __init__(self, inst: Any) -> None:
        stream, buffers = io.BytesIO(), list[pickle.PickleBuffer]()
        _Reopening(stream, protocol=5, buffer_callback=buffers.append).dump(inst)
        self._pickled = stream.getvalue()
        self._buffers = [np.frombuffer(buffer.raw(), np.uint8) for buffer in buffers]

    def copy(self) -> Any:
        """Rebuild the object, with its files opened anew."""
        return pickle.loads(self._pickled, buffers=self._buffers)


class _Reopening(pickle.Pickler):
    def reducer_override(self, item: Any) -> Any:
        if isinstance(item, gzip.GzipFile | io.BufferedReader):
            return gzip.open if isinstance(item, gzip.GzipFile) else open, (item.name, "rb")
        return NotImplemented


def read(inst: Any, picks: list[int], part: slice | None = None) -> Array:
    """Read some trials of Epochs or some samples of Raw, or all. BAD annotations become NaN."""
    if isinstance(inst, mne.BaseEpochs):
        return np.asarray(inst.get_data(picks, item=part, verbose="error"))
    if isinstance(inst, mne.io.BaseRaw):
        start, stop = (part.start, part.stop) if part else (0, None)
        return np.asarray(inst.get_data(picks, start, stop, reject_by_annotation="NaN", verbose="error"))
    return np.asarray(inst.get_data(picks))


def read_lazily(inst: Any, picks: list[int], sizes: Mapping[str, int], chunks: Any) -> Any:
    """Make a dask array whose tasks read from disk."""
    along = "trial" if "trial" in sizes else "time"
    if isinstance(chunks, Mapping):
        if unknown := chunks.keys() - sizes.keys():
            raise ValueError(f"chunks names {sorted(unknown)}, but the dimensions are {list(sizes)}")
        chunks = tuple(chunks.get(dim, "auto" if dim == along else -1) for dim in sizes)
    elif not isinstance(chunks, tuple | list):
        chunks = tuple(chunks if dim == along else -1 for dim in sizes)
    shape = tuple(sizes.values())
    chunks = da.core.normalize_chunks(chunks, shape, limit=2**23, dtype=np.dtype(float))
    if getattr(inst, "preload", True):
        return da.from_array(read(inst, picks), chunks, name=False)

    # An epoch is always read whole; Raw can be read by channel.
    read_chunks = (chunks[0], shape[1:2], shape[2:]) if along == "trial" else chunks
    snapshot = dask.delayed(Snapshot(inst), name=f"recording-{uuid.uuid4().hex}", traverse=False)
    starts = [da.arange(size, chunks=(parts,)) for size, parts in zip(shape, read_chunks, strict=True)]
    axes = "abc"[: len(shape)]
    indices = [item for pair in zip(starts, axes, strict=True) for item in pair]
    meta = np.empty((0,) * len(shape))
    return da.blockwise(_read_block, axes, *indices, meta=meta, snapshot=snapshot, picks=picks).rechunk(chunks)


def _read_block(*indices: Array, snapshot: Snapshot, picks: list[int]) -> Array:
    part = indices[0] if len(indices) == 3 else indices[-1]
    channels = [picks[index] for index in indices[-2]]
    return read(snapshot.copy(), channels, slice(int(part[0]), int(part[-1]) + 1))
