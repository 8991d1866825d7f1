"""The adaptive iteration: grow, penalise, relax three times, and stop."""

import math
from typing import NamedTuple

import numpy as np

from ..compiling import ZERO, compiled
from ..smoothing import kernel_weights, smooth
from ..types import Floats
from .sweep import Comparison, homogeneous_moments, sweep


class Rules(NamedTuple):
    """The constants of one run. Widths are in cells."""

    circle: int
    cell_dof: float  # a cell's area in samples x cycles per sample, times the pooled trials
    time_width: float
    frequency_width: float
    time_exponent: int
    frequency_exponent: int
    time_growth: float
    frequency_growth: float
    cutoff: float
    curvature: float
    snr_threshold: float
    max_iterations: int


class State(NamedTuple):
    """What one iteration hands to the next."""

    estimate: Floats
    local_mean: Floats
    weight: Floats
    squared_weight: Floats


class Candidate(NamedTuple):
    """The intermediate estimate of (c), with its local mean and signal-to-noise ratio from (e)."""

    estimate: Floats
    local_mean: Floats
    weight: Floats
    squared_weight: Floats
    snr: Floats


@compiled
def iterate(raw: Floats, rules: Rules) -> tuple[State, Comparison, int]:
    """Return the final state, the comparison that shaped its kernels, and its iteration."""
    growth = rules.time_growth * rules.frequency_growth
    # Comparing a flat plane penalises nothing, which gives the fixed-kernel start.
    comparison = Comparison(np.zeros(raw.shape), np.full(raw.shape, 1.0), rules.curvature, rules.circle)
    previous, kept, kept_overall = penalty_step(raw, comparison, rules, ZERO)
    state = State(previous.estimate, previous.local_mean, previous.weight, previous.squared_weight)
    fallback = state, comparison, 0
    for iteration in range(1, rules.max_iterations + 1):
        comparison = compare(state, rules)
        candidate, kept, kept_overall = penalty_step(raw, comparison, rules, iteration)
        if kept_overall < 1 / growth:
            return fallback
        cancel_negative_cross_terms(candidate, previous)
        relaxed, kept = relax_to_local_average(candidate, kept, state, rules)
        state = relax_to_previous(relaxed, state, kept, rules.curvature)
        previous = candidate
        if kept_overall >= 1 / (0.25 + 0.75 * growth):
            fallback = state, comparison, iteration
    return state, comparison, rules.max_iterations


@compiled
def kernels(rules: Rules, columns: int, iteration: int) -> tuple[Floats, Floats]:
    """Step (a): the time and frequency weights, which grow until they span the plane."""
    time_width = min(rules.time_width * rules.time_growth**iteration, columns)
    frequency_width = min(rules.frequency_width * rules.frequency_growth**iteration, rules.circle)
    return (
        kernel_weights(time_width, rules.time_exponent),
        kernel_weights(frequency_width, rules.frequency_exponent),
    )


@compiled
def compare(state: State, rules: Rules) -> Comparison:
    """Scale the discrepancy ``dof / (4 pi) * (difference / local mean) ** 2`` by its cut-off."""
    strictness = np.empty(state.estimate.shape)
    for at in np.ndindex(strictness.shape):
        dof = state.weight[at] ** 2 / state.squared_weight[at] * rules.cell_dof
        scale = max(abs(float(state.local_mean[at])), 1e-15)
        strictness[at] = math.sqrt(dof / (4 * math.pi * rules.cutoff)) / scale
    return Comparison(state.estimate, strictness, rules.curvature, rules.circle)


@compiled
def penalty_step(raw: Floats, comparison: Comparison, rules: Rules, iteration: int) -> tuple[Candidate, Floats, float]:
    """Take steps (b) to (e). Also return pi at each point, and the mean of pi_all over the circle."""
    rows, columns = raw.shape
    time_weights, frequency_weights = kernels(rules, columns, iteration)
    swept = sweep(raw, comparison, time_weights, frequency_weights)
    first_time, first_frequency = kernels(rules, columns, ZERO)
    mean, snr = homogeneous_moments(swept.estimate, comparison, first_frequency.size - 1, first_time.size - 1)
    kept_overall = 0.0
    for row in range(rows):
        copies = 1 if row == 0 or 2 * row == rules.circle else 2
        kept_overall += copies * swept.kept_overall[row].sum() / (rules.circle * columns)
    return Candidate(swept.estimate, mean, swept.weight, swept.squared_weight, snr), swept.kept, kept_overall


@compiled
def cancel_negative_cross_terms(candidate: Candidate, previous: Candidate) -> None:
    """Relaxation I, step (f): a negative estimate may not fall further."""
    for at in np.ndindex(candidate.estimate.shape):
        if candidate.estimate[at] < previous.estimate[at] < 0:
            for field in range(len(candidate)):
                candidate[field][at] = previous[field][at]


@compiled
def relax_to_local_average(candidate: Candidate, kept: Floats, previous: State, rules: Rules) -> tuple[State, Floats]:
    """Relaxation II, steps (h) to (j): where the estimate is noisy or isolated, smooth it."""
    time_weights, frequency_weights = kernels(rules, kept.shape[1], ZERO)
    average = smooth(candidate.estimate, rules.circle, time_weights, frequency_weights)
    average_weight = smooth(candidate.weight, rules.circle, time_weights, frequency_weights)
    average_kept = smooth(kept, rules.circle, time_weights, frequency_weights)
    relaxed = State(
        candidate.estimate.copy(),
        candidate.local_mean.copy(),
        candidate.weight.copy(),
        candidate.squared_weight.copy(),
    )
    relaxed_kept = kept.copy()
    for at in np.ndindex(kept.shape):
        theta = rules.snr_threshold / candidate.snr[at] if candidate.snr[at] > rules.snr_threshold else 1.0
        if candidate.weight[at] < average_weight[at] / (rules.time_growth * rules.frequency_growth):
            theta = 1.0
            relaxed.weight[at] = previous.weight[at]
            relaxed.squared_weight[at] = previous.squared_weight[at]
        relaxed.estimate[at] += theta * (average[at] - relaxed.estimate[at])
        relaxed.local_mean[at] += theta * (average[at] - relaxed.local_mean[at])
        relaxed_kept[at] += theta * (average_kept[at] - kept[at])
    return relaxed, relaxed_kept


@compiled
def relax_to_previous(relaxed: State, previous: State, kept: Floats, curvature: float) -> State:
    """Relaxation III, step (k): the more a kernel was cut, the less its point moves."""
    for at in np.ndindex(kept.shape):
        memory = 1 - kept[at] * (1 - curvature + curvature * kept[at])
        for field in range(len(relaxed)):
            relaxed[field][at] += memory * (previous[field][at] - relaxed[field][at])
    return relaxed
