import subprocess
import sys

import numpy as np
import pytest

import tvspec_xr as tv


@pytest.mark.parametrize(
    ("options", "text"),
    [
        ({"fmax": 200}, "Nyquist frequency, 125 Hz, not 200"),
        ({"fmin": 40, "fmax": 40}, "fmin=40 Hz must be below fmax=40"),
        ({"freqs": [10, -1]}, "not -1"),
        ({"freqs": [10, np.nan]}, "not nan"),
        ({"freqs": []}, "non-empty"),
        ({"freqs": [10], "fmax": 20}, "not both"),
        ({"decim": 1.5}, "whole number"),
        ({"preset": "best"}, "'neural', 'paper'"),
        ({"pool": "subject"}, "'trial', 'channel'"),
        ({"window": 200}, r"length of the series \(1 s\)"),
        ({"bandwidth": 0.1}, r"one cycle a series \(1 Hz\)"),
        ({"settings": tv.Settings(fineness=100)}, "at most 4, not 100"),
    ],
)
def test_a_wrong_argument_is_named_before_any_work(noise, no_compute, options, text):
    with no_compute(), pytest.raises(ValueError, match=text):
        noise.chunk().tvspec.adaptive(**options)


@pytest.mark.parametrize(
    ("change", "error", "text"),
    [
        (lambda signal: signal * 1j, TypeError, "not complex128"),
        (lambda signal: signal.astype(str), TypeError, "not <U"),
        (lambda signal: signal[..., :15], ValueError, "at least 16 samples, but 'time' has 15"),
        (lambda signal: signal[:0], ValueError, "'trial' has length 0"),
        (lambda signal: signal.rename(trial="frequency"), ValueError, "'frequency' dimension"),
    ],
)
def test_a_wrong_signal_is_named(noise, change, error, text):
    with pytest.raises(error, match=text):
        change(noise).tvspec.adaptive()


@pytest.mark.parametrize("field", [{"time_kernel": "round"}, {"time_growth": 0.9}, {"max_iterations": -1}])
def test_wrong_settings_are_named(field):
    with pytest.raises(ValueError, match=next(iter(field))):
        tv.Settings(**field)


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux enforces the cap")
def test_requests_past_the_limits_are_refused_under_a_cap_on_memory():
    code = """
import resource
resource.setrlimit(resource.RLIMIT_AS, (4 * 2**30,) * 2)
import numpy as np, tvspec_xr as tv
many = tv.from_array(np.broadcast_to(np.zeros(2000), (1000, 64, 2000)), 1000).tvspec
long = tv.from_array(np.zeros(100_000), 1000).tvspec
for call in (many.adaptive, long.preperiodogram, lambda: long.adaptive(preset="paper", window=0.01, bandwidth=0.1)):
    try:
        call()
    except (MemoryError, ValueError) as error:
        print(error)
"""
    lines = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True).stdout.splitlines()
    assert all(word in lines[0] for word in ("GiB", ".chunk()", "decim=", "fmax="))
    assert "50001 frequencies x 100000 times" in lines[1]
    assert "the limit is 1048576" in lines[2]
