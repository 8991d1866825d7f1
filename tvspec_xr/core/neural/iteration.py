"""The adaptive iteration: grow, penalise, and let each point follow only as far as its data agree."""

import math
from typing import NamedTuple

import numpy as np

from ..compiling import ZERO, compiled
from ..types import Floats, Singles
from .blur import blurred, surrounding_level
from .sweep import Comparison, Kernel, sweep

_NEIGHBOURS = 6  # that a kernel reads each way in time, however wide it is
_CLOSEST, _FARTHEST = 1.5, 2.0  # spreads between those neighbours while they are raw cells
_BRIDGE = 1.1  # an estimate is smooth over this many times the reach of its kernel
_DIP_WEIGHT = 0.1
_HIGHEST = 15.0  # times the surrounding level, above which height adds no evidence
_POOLING = 6.0, 2.8  # spreads in time and frequency over which evidence is shared


class Rules(NamedTuple):
    """The constants of one run."""

    time_spreads: Floats
    areas: Floats
    rows_a_spread: float
    trials: float
    first: Kernel
    time_growth: float
    frequency_growth: float
    cutoff: float
    curvature: float
    tolerance: float  # the evidence at which a point follows the first wider kernel only half way
    iterations: int


@compiled
def iterate(raw: Singles, rules: Rules) -> tuple[Singles, Singles, Comparison, Kernel]:
    """Return the estimate, the atoms that each point averages, and what shaped the last kernels."""
    # Comparing a flat plane penalises nothing, which gives the fixed-kernel start.
    flat = np.full(raw.shape, 1, np.float32)
    comparison = Comparison(flat, flat, rules.curvature)
    kernel, _ = grown(rules, ZERO)
    estimate, count = sweep(raw, comparison, kernel, rules.time_spreads, rules.areas)
    planes = [raw, estimate]
    for iteration in range(1, rules.iterations + 1):
        kernel, source = grown(rules, iteration)
        comparison = compare(estimate, count, rules)
        wider, wider_count = sweep(planes[source], comparison, kernel, rules.time_spreads, rules.areas)
        resistance = resistance_to(wider, estimate, count, rules, iteration)
        estimate, count = relax(wider, estimate, resistance), relax(wider_count, count, resistance)
        planes.append(estimate)
    return estimate, count, comparison, kernel


@compiled
def grown(rules: Rules, iteration: int) -> tuple[Kernel, int]:
    """Step (a): give the kernel, and which plane it averages: 0 is the raw one, 1 the first estimate.

    A wide kernel skips cells in time, so it reads the earliest estimate that has averaged over the skips.
    """
    first = rules.first
    reach = first.time_reach * rules.time_growth**iteration
    stride, source, bridged = max(reach / _NEIGHBOURS, _CLOSEST), 0, _FARTHEST
    while bridged < stride and source < iteration:
        bridged = max(first.time_reach * rules.time_growth**source * _BRIDGE, _FARTHEST)
        source += 1
    row_reach = first.row_reach * rules.frequency_growth**iteration
    return Kernel(reach, min(stride, bridged), row_reach, first.time_exponent, first.frequency_exponent), source


@compiled
def compare(estimate: Singles, count: Singles, rules: Rules) -> Comparison:
    """Scale the paper's discrepancy, ``dof / (4 pi) * (difference / estimate) ** 2``, by its cut-off."""
    strictness, scale = np.empty_like(estimate), np.float32(rules.trials / (4 * math.pi * rules.cutoff))
    for row in range(estimate.shape[0]):
        for column in range(estimate.shape[1]):
            strictness[row, column] = np.sqrt(scale * count[row, column]) / estimate[row, column]
    return Comparison(estimate, strictness, rules.curvature)


@compiled
def resistance_to(wider: Singles, estimate: Singles, count: Singles, rules: Rules, iteration: int) -> Singles:
    """Measure the evidence around each point that the wider kernel would erase something real.

    That is the divergence of the two estimates times the atoms behind it. It counts for more high above
    the surrounding level, and for less in a dip, which on a log scale is what noise mostly makes.
    """
    growth = (rules.time_growth * rules.frequency_growth) ** (iteration - 1)
    peak = np.float32(math.sqrt(rules.trials) * growth / rules.tolerance)
    dip, highest = np.float32(peak * _DIP_WEIGHT), np.float32(_HIGHEST)
    evidence = np.empty_like(estimate)
    floor = surrounding_level(wider, rules.rows_a_spread)
    for row in range(estimate.shape[0]):
        for column in range(estimate.shape[1]):
            old, new = estimate[row, column], wider[row, column]
            divergence = min((old - new) * (old - new) / (old * new), np.float32(4))
            height = min(max(old, new) / floor[row, column], highest)
            evidence[row, column] = count[row, column] * divergence * height * (peak if old > new else dip)
    return blurred(evidence, rules.time_spreads, _POOLING[0], _POOLING[1] * rules.rows_a_spread)


@compiled
def relax(new: Singles, previous: Singles, resistance: Singles) -> Singles:
    """Step (k): move each point toward the new value, the less the more it resists."""
    result, one = np.empty_like(new), np.float32(1)
    for row in range(new.shape[0]):
        for column in range(new.shape[1]):
            held = resistance[row, column]
            result[row, column] = (new[row, column] + held * previous[row, column]) / (one + held)
    return result
