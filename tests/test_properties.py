"""What holds for any series, tried on seeded random ones."""

import numpy as np
import pytest
import xarray as xr

import tvspec_xr as tv

KINDS = (
    lambda rng, size: rng.standard_normal(size),
    lambda rng, size: rng.standard_normal(size).cumsum(),
    lambda rng, size: rng.standard_cauchy(size),
    lambda rng, size: rng.standard_normal(size) * np.exp(np.linspace(0, rng.uniform(-4, 4), size)),
    lambda rng, size: rng.standard_normal(size) + 20 * np.sin(rng.uniform(0.3, 2.5) * np.arange(size)),
)
DEGENERATE = (
    lambda rng, size: np.eye(1, size, rng.integers(size))[0],
    lambda rng, size: np.arange(size, dtype=float),
    lambda rng, size: (-1.0) ** np.arange(size),
    lambda rng, size: 1.0 * (np.arange(size) > rng.integers(size - 1)),
    lambda rng, size: np.sign(np.sin(rng.uniform(0.3, 1) * np.arange(size))),
    lambda rng, size: rng.standard_normal(size) * 10 ** rng.uniform(-100, 100, size),
    lambda rng, size: np.cos(np.pi * rng.integers(1, size) * (np.arange(size) + 0.5) / size),
)


def drawn(seed, kinds=KINDS):
    rng = np.random.default_rng(seed)
    size, sfreq = int(np.exp(rng.uniform(np.log(16), np.log(3000)))), rng.choice([1, 50, 256, 999.412, 30_000])
    return tv.from_array(np.array([kind(rng, size) for kind in kinds]), sfreq)


def assert_close(found, expected, share=1e-3):
    """Allow float32 rounding, and the rare point where it tips one of the paper's hard decisions."""
    scale = abs(expected) + 1e-3 * abs(expected).mean(("frequency", "time"))
    assert (abs(found - expected.values) / scale).quantile(0.99) < share


@pytest.mark.parametrize("seed", range(8))
def test_power_scales_with_the_square(seed, preset):
    signal = drawn(seed)
    expected = signal.tvspec.adaptive(preset=preset)
    for scale in (1e-15, -3, 1e9):
        assert_close((scale * signal).tvspec.adaptive(preset=preset) / scale**2, expected)


@pytest.mark.parametrize("seed", range(8))
def test_an_offset_changes_nothing(seed, preset):
    signal = drawn(seed)
    shifted = signal + 1e4 * signal.std("time")
    assert_close(shifted.tvspec.adaptive(preset=preset), signal.tvspec.adaptive(preset=preset))


@pytest.mark.parametrize("seed", range(8))
def test_reversing_time_reverses_the_result(seed, preset):
    signal = drawn(seed)
    backwards = signal.copy(data=signal.values[:, ::-1]).tvspec.adaptive(preset=preset, decim=1)
    assert_close(backwards[..., ::-1], signal.tvspec.adaptive(preset=preset, decim=1), 0.01)


@pytest.mark.parametrize("seed", range(5))
def test_chunks_and_the_order_of_dimensions_change_nothing(seed, preset):
    rng, flat = np.random.default_rng(seed), drawn(seed)
    signal = xr.concat([flat, flat[::-1].drop_vars("channel")], "trial")
    shuffled = signal.transpose(*rng.permutation(signal.dims).tolist())
    lazy = shuffled.chunk({dim: int(rng.integers(size // 4, size)) + 1 for dim, size in signal.sizes.items()})
    expected = signal.tvspec.adaptive(preset=preset)
    for other in (shuffled, lazy):
        xr.testing.assert_identical(other.tvspec.adaptive(preset=preset).transpose(*expected.dims).compute(), expected)


@pytest.mark.parametrize("seed", range(30))
def test_any_finite_series_gives_a_finite_result(seed):
    signal = drawn(seed, KINDS + DEGENERATE)
    for options in ({}, {"pool": "channel"}):
        found = signal.tvspec.diagnostics(**options)
        assert (np.isfinite(found["power"]) & (found["power"] >= 0) & np.isfinite(found["dof"])).all()
    assert (signal[: len(KINDS)].tvspec.adaptive() > 0).all()  # only a constant segment has no power at all
    assert np.isfinite(signal.tvspec.adaptive(preset="paper")).all()
