"""A progress bar on standard error. dask's own polls from a thread, which delays every call."""

import sys
import time
from typing import Any

from dask.callbacks import Callback

_WIDTH = 30
_QUIET_SECONDS = 2.0


class Bar:
    """A bar that stays hidden for the first `delay` seconds."""

    def __init__(self, delay: float = 0.0) -> None:
        self._delay, self._began, self._percent = delay, time.monotonic(), -1

    def show(self, share: float) -> None:
        """Draw the share of the work that is done."""
        percent, elapsed = int(100 * share), time.monotonic() - self._began
        if percent != self._percent and elapsed >= self._delay:
            self._percent = percent
            filled = "#" * (percent * _WIDTH // 100)
            print(f"\rtvspec [{filled:<{_WIDTH}}] {percent:3d}% {elapsed:.0f} s", end="", file=sys.stderr, flush=True)

    def close(self) -> None:
        """End the line, if anything was drawn."""
        if self._percent >= 0:
            print(file=sys.stderr)


def dask_progress() -> Callback:
    """Make a context in which a long computation on a local scheduler shows a bar."""
    bar = Bar(_QUIET_SECONDS)

    def after_task(key: Any, result: Any, graph: Any, state: dict[str, Any], worker: Any) -> None:
        done = len(state["finished"])
        bar.show(done / (done + sum(len(state[name]) for name in ("ready", "waiting", "running"))))

    return Callback(posttask=after_task, finish=lambda *_: bar.close())
