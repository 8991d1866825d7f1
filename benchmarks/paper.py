"""The paper's table of errors, and the cost of its algorithm: python -m benchmarks.paper"""

import itertools
import math

import numpy as np

import tvspec_xr as tv
from benchmarks.timing import median_seconds
from tests import literal

FREQS = (np.arange(32) + 0.5) / 64
WIDTHS = np.geomspace(0.08, 1, 12)
PUBLISHED = {  # RMSE and MAE of the adaptive estimate, then of the oracle kernel
    "X": ((0.182, 0.092), (0.270, 0.174)),
    "Y": ((0.034, 0.021), (0.033, 0.022)),
    "Z": ((0.028, 0.020), (0.031, 0.024)),
}


def errors(power, truth):
    """Mean RMSE and MAE over repetitions, on the paper's scale."""
    error = (power.to_numpy() - truth.to_numpy()) / (4 * np.pi)
    return np.sqrt((error**2).mean((1, 2))).mean(), np.abs(error).mean()


def oracle(signal, truth, widths):
    """The errors of the fixed kernel that turns out best."""
    grid = {"freqs": FREQS, "decim": 1}
    return min(errors(signal.tvspec.smoothed(window=t * 1024, bandwidth=f, **grid), truth) for t, f in widths)


def error_table():
    print(
        "| RMSE, MAE | Published | `paper` | `neural` | Published oracle | Oracle, equal widths | Oracle, any widths |"
    )
    for name, (published, published_oracle) in PUBLISHED.items():
        signal, truth = tv.simulate.paper_process(name, n_trials=100, freqs=FREQS, seed=0)
        row = [
            published,
            errors(signal.tvspec.adaptive(freqs=FREQS, decim=1, preset="paper"), truth),
            errors(signal.tvspec.adaptive(freqs=FREQS, decim=1), truth),
            published_oracle,
            oracle(signal, truth, zip(WIDTHS, WIDTHS, strict=True)),
            oracle(signal, truth, itertools.product(WIDTHS[:6], WIDTHS[5::2])),
        ]
        print(f"| {name} |", " | ".join(f"{rmse:.4f}, {mae:.4f}" for rmse, mae in row), "|")


def cost():
    for name in PUBLISHED:
        signal, _ = tv.simulate.paper_process(name, n_trials=30, seed=0)
        seconds = median_seconds({name: lambda signal=signal: signal.tvspec.adaptive(preset="paper")})
        print(f"{name}: {1e3 * seconds[name] / 30:.2f} ms a series of 1024 samples")
    signal, _ = tv.simulate.paper_process("X", n_times=64, n_trials=2, seed=0)
    full = tv.Settings(fineness=math.inf)
    seconds = median_seconds(
        {
            "literal": lambda: [literal.final(literal.iterations(x - x.mean())) for x in signal.to_numpy()],
            "full grid": lambda: signal.tvspec.adaptive(preset="paper", settings=full),
            "cells": lambda: signal.tvspec.adaptive(preset="paper"),
        },
        repeats=1,
    )
    for name in ("full grid", "cells"):
        print(f"64 samples: literal / compiled on {name} = {seconds['literal'] / seconds[name]:.0f}")


if __name__ == "__main__":
    error_table()
    cost()
