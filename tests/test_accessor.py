import inspect

import pytest

import tvspec_xr as tv

ESTIMATE = (
    "dim='time', sfreq=None, fmin=None, fmax=None, freqs=None, decim=None, preset='neural', window=None, "
    "bandwidth=None, pool=None, settings=None"
)
# Released names and arguments. They may be added to, and never changed.
SIGNATURES = {
    "from_mne": "inst, *, picks=None, chunks=None",
    "from_array": "data, sfreq, *, tmin=0.0, dims=None, channels=None, units=None",
    "Settings": "*, time_kernel='epanechnikov', frequency_kernel='epanechnikov', penalty_kernel='quadratic', "
    "time_growth=1.2, frequency_growth=1.2, penalty_cutoff=2.705543454095404, snr_threshold=2.0, "
    "max_iterations=None, search_bandwidth=False, fineness=1.0",
    "paper_process": "name, *, n_times=1024, n_trials=None, freqs=None, seed=None",
    "lfp_epochs": "conditions=None, *, n_trials=20, n_channels=2, sfreq=1000.0, tmin=-0.5, duration=2.0, "
    "exponent=2.0, mains=None, freqs=None, seed=None",
    "Rhythm": "frequency, width, db, *, start=-inf, stop=inf, slope=0.0",
    "adaptive": f"*, {ESTIMATE}",
    "diagnostics": f"*, {ESTIMATE}",
    "kernel_at": "time, frequency, *, dim='time', sfreq=None, fmin=None, fmax=None, preset='neural', window=None, "
    "bandwidth=None, settings=None",
    "smoothed": "*, window=None, bandwidth=None, dim='time', sfreq=None, fmin=None, fmax=None, freqs=None, "
    "decim=None, settings=None",
    "preperiodogram": "*, dim='time', sfreq=None, fmin=None, fmax=None, freqs=None, decim=None",
    "baseline": "interval, mode='db'",
    "band_power": "bands",
    "plot": "*, db=None, ax=None, **kwargs",
    "to_mne": "info=None",
}


def test_the_public_names_and_signatures(noise):
    public = {name: getattr(module, name) for module in (tv, tv.simulate) for name in module.__all__}
    public |= {name: getattr(noise.tvspec, name) for name in dir(noise.tvspec) if not name.startswith("_")}
    assert public.pop("simulate") is tv.simulate
    found = {}
    for name, call in public.items():
        bare = [each.replace(annotation=each.empty) for each in inspect.signature(call).parameters.values()]
        found[name] = str(inspect.Signature(bare))[1:-1]
        assert "Examples\n" in call.__doc__
    assert found == SIGNATURES


@pytest.mark.parametrize(
    ("method", "arguments"), [("baseline", [(None, 0)]), ("band_power", [{"a": (1, 2)}]), ("plot", []), ("to_mne", [])]
)
def test_a_results_method_on_a_signal_says_what_to_call_first(noise, method, arguments):
    with pytest.raises(ValueError, match=r"call \.tvspec\.adaptive\(\) first"):
        getattr(noise.tvspec, method)(*arguments)


@pytest.mark.parametrize("method", ["adaptive", "diagnostics", "smoothed", "preperiodogram"])
def test_a_signals_method_on_a_result_says_what_it_takes(power, method):
    for result in (power, power.isel(frequency=3)):
        with pytest.raises(ValueError, match="call this method on a signal"):
            getattr(result.tvspec, method)()
