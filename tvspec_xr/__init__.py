"""Adaptive time-varying spectra of neural recordings. Importing this adds ``.tvspec`` to DataArrays."""

from . import accessor as _accessor  # noqa: F401
from . import simulate
from .bridge.signals import from_mne
from .core.settings import Settings
from .labels.arrays import from_array

__version__ = "0.1.0"
__all__ = ["Settings", "from_array", "from_mne", "simulate"]
