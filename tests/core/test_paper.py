import math

import numpy as np
import pytest
from numpy.testing import assert_allclose

import tvspec_xr as tv
from tests import literal

VARIANT = (
    {"b_t": 0.3, "b_f": 0.15, "alpha_t": 1.1, "alpha_f": 1.3, "c_p": 4.0, "c_s": 1.0},
    {"time_growth": 1.1, "frequency_growth": 1.3, "penalty_cutoff": 4.0, "snr_threshold": 1.0},
)
STRICT = ({"c_p": 0.5}, {"penalty_cutoff": 0.5})
KERNELS = (
    {"k_t": np.ones_like, "k_f": lambda x: (1 - 4 * x**2) ** 2, "k_p": lambda x, c: np.maximum(1 - x / c, 0)},
    {"time_kernel": "uniform", "frequency_kernel": "biweight", "penalty_kernel": "linear"},
)


def short_series(name, size, seed=0):
    signal, _ = tv.simulate.paper_process(name, n_times=size, seed=seed)
    return signal - signal.mean()


def on_full_grid(signal, b_t=None, b_f=None, **settings):
    return signal.tvspec.diagnostics(
        preset="paper",
        freqs=np.arange(signal.size // 2 + 1) / signal.size,
        window=b_t and b_t * signal.size,
        bandwidth=b_f,
        settings=tv.Settings(fineness=math.inf, **settings),
    )


@pytest.mark.parametrize(
    ("name", "size", "symbols", "settings"),
    [("X", 40, {}, {}), ("Y", 37, *STRICT), ("Z", 32, {}, {}), ("X", 31, *VARIANT), ("Z", 30, *KERNELS)],
)
def test_each_iteration_matches_the_literal_algorithm(name, size, symbols, settings):
    signal = short_series(name, size)
    steps = list(literal.iterations(signal.values, **symbols))
    growth = symbols.get("alpha_t", 1.2) * symbols.get("alpha_f", 1.2)
    for limit in range(len(steps) + 1):
        expected = literal.final(steps[: limit + 1], growth)
        result = on_full_grid(signal, symbols.get("b_t"), symbols.get("b_f"), max_iterations=limit, **settings)
        assert result["iterations"] == expected.k
        power = literal.one_sided(expected.f)
        assert_allclose(result["power"], power, rtol=0, atol=5e-5 * power.max())
        assert_allclose(result["dof"], 2 * literal.one_sided(expected.dof) / (4 * np.pi), rtol=2e-4)


def test_the_comparison_reaches_every_relaxation_and_the_roll_back():
    steps = list(literal.iterations(short_series("Y", 37).values, **STRICT[0]))
    stop = next(step.k for step in steps if step.pi_all < 1 / 1.44)
    assert 0 < literal.final(steps).k < stop - 1
    assert sum(step.cancelled for step in steps[:stop]) > 0
    assert sum(step.unstable for step in steps[:stop]) > 0


def test_kernel_at_matches_the_literal_weights():
    signal = short_series("X", 32)
    last = literal.final(literal.iterations(signal.values))
    r, i = 15, 3
    expected = np.zeros((17, 32))
    for (a, b), weight in last.w.items():
        if 0 <= r + a < 32:
            expected[min((i + b) % 32, -(i + b) % 32), r + a] += weight[r, i]
    kernel = signal.tvspec.kernel_at(r, i / 32, preset="paper", settings=tv.Settings(fineness=math.inf))
    assert_allclose(kernel["weight"], expected / expected.sum(), atol=1e-6)
    assert_allclose(kernel["penalty"][i + 2, r + 1], last.p[1, 2][r, i], atol=1e-4)


@pytest.mark.parametrize("size", [20, 23])
def test_raw_and_smoothed_estimates_match_the_literal_ones(size):
    signal, freqs = short_series("Y", size), np.arange(size // 2 + 1) / size
    raw = literal.preperiodogram(signal.values)
    assert_allclose(signal.tvspec.preperiodogram(freqs=freqs), literal.one_sided(raw), atol=1e-12)
    assert_allclose(signal.tvspec.preperiodogram(freqs=freqs[1:-1] + 1e-9), literal.one_sided(raw)[1:-1], atol=1e-5)
    smoothed = literal.weighted_mean(raw, literal.kernel(size, 0.4, 0.3))
    result = signal.tvspec.smoothed(window=0.4 * size, bandwidth=0.3, freqs=freqs)
    assert_allclose(result, literal.one_sided(smoothed), atol=1e-12)


@pytest.mark.parametrize(("name", "published"), [("X", (0.182, 0.092)), ("Y", (0.034, 0.021)), ("Z", (0.028, 0.020))])
def test_errors_are_as_published(name, published):
    signal, truth = tv.simulate.paper_process(name, n_trials=100, seed=1)
    error = (signal.tvspec.adaptive(preset="paper", freqs=truth["frequency"], decim=1) - truth) / (4 * np.pi)
    measured = np.sqrt((error**2).mean(["frequency", "time"])).mean(), abs(error).mean()
    assert (np.divide(measured, published) < 1.07).all()


def test_default_cells_cost_little_accuracy_with_a_break_inside_a_cell(rng):
    size, jump = 128, 73  # the default cells are 3.9 samples wide, with borders at 69.8 and 73.7
    deviation = np.where(np.arange(size) < jump - 1, 1, np.sqrt(10))
    signal = tv.from_array(deviation * rng.standard_normal((24, size)), 1)

    def error(fineness):
        settings = tv.Settings(fineness=fineness)
        power = signal.tvspec.adaptive(preset="paper", freqs=np.linspace(0, 0.5, 33), decim=1, settings=settings)
        return float(np.sqrt(((power - 2 * deviation**2) ** 2).mean(["frequency", "time"])).mean())

    assert error(1) == pytest.approx(error(math.inf), rel=0.04)


def test_bandwidth_search_leaves_fewer_negative_first_estimates():
    signal, _ = tv.simulate.paper_process("Y", n_trials=5, seed=0)

    def negatives(search):
        settings = tv.Settings(search_bandwidth=search, max_iterations=0)
        return int((signal.tvspec.adaptive(preset="paper", settings=settings) < 0).sum())

    assert negatives(True) < 0.8 * negatives(False)


def test_bandwidth_search_changes_nothing_without_negative_estimates(noise):
    wide = {"preset": "paper", "window": 0.5, "bandwidth": 100}
    searched = noise.tvspec.adaptive(settings=tv.Settings(search_bandwidth=True), **wide)
    assert searched.equals(noise.tvspec.adaptive(**wide))


@pytest.mark.parametrize(
    "settings",
    [
        {"time_kernel": "gauss"},
        {"time_growth": 0.5},
        {"time_growth": 1, "frequency_growth": 1},
        {"penalty_cutoff": math.nan},
        {"max_iterations": 1.5},
        {"fineness": "fine"},
    ],
)
def test_bad_settings_are_named(settings):
    with pytest.raises(ValueError, match=next(iter(settings))):
        tv.Settings(**settings)
