"""Opening recordings, and writing files that appear whole or not at all."""

import os
import uuid
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import mne

# MNE goes on with less data after these warnings. A batch job must not.
_CUT_OFF = ("Invalid tag with only", "Number of records from the header does not match")


def open_recording(path: Path) -> Any:
    """Open an epochs or raw file without loading it, whatever it is called."""
    if not path.exists():
        raise FileNotFoundError(f"{path} does not exist")
    name = path.name.lower()
    readers = [mne.io.read_raw]
    if name.endswith((".fif", ".fif.gz")):
        readers = [lambda file: mne.read_epochs(file, preload=False), mne.io.read_raw_fif]
    elif name.endswith(".set"):
        readers.append(mne.read_epochs_eeglab)

    reasons = []
    for reader in readers:
        with warnings.catch_warnings(record=True) as caught, mne.use_log_level("warning"):
            warnings.simplefilter("always")
            try:
                recording = reader(path.absolute())
            except Exception as error:
                recording = None
                reasons.append(str(error) or type(error).__name__)
        for message in (str(warning.message) for warning in caught):
            if message.startswith(_CUT_OFF):
                raise ValueError(f"{path} is cut off or damaged: {message.split('. ')[0]}")
        if recording is not None:
            return recording
    raise ValueError(f"MNE cannot read {path} as epochs or raw data: {'; '.join(dict.fromkeys(reasons))}")


def require_writable(path: Path, overwrite: bool) -> None:
    """Refuse an output path before any work is spent on it."""
    if path.is_dir():
        raise IsADirectoryError(f"{path} is a folder; give the name of a file")
    if path.exists() and not overwrite:
        raise FileExistsError(f"{path} exists; pass --overwrite to replace it")
    if not path.parent.is_dir():
        raise FileNotFoundError(f"the folder {path.parent} does not exist")
    if not os.access(path.parent, os.W_OK):
        raise PermissionError(f"the folder {path.parent} is not writable")


@contextmanager
def written_whole(path: Path, overwrite: bool) -> Iterator[Path]:
    """Give a temporary path that takes the final name only if the block succeeds."""
    partial = path.absolute().with_name(f".tvspec-{uuid.uuid4().hex[:8]}.part")
    try:
        yield partial
        require_writable(path, overwrite)  # another job may have written it meanwhile
        partial.replace(path)
    finally:
        partial.unlink(missing_ok=True)
