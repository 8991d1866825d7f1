"""Signals whose true time-varying spectrum is known."""

from .lfp import Rhythm, lfp_epochs
from .processes import paper_process

__all__ = ["Rhythm", "lfp_epochs", "paper_process"]
