import numpy as np
import pytest
from scipy.signal import welch

import tvspec_xr as tv


@pytest.mark.parametrize("name", "XYZ")
def test_a_process_has_the_variance_of_its_truth(name):
    signal, truth = tv.simulate.paper_process(name, n_times=64, n_trials=20_000, seed=0)
    np.testing.assert_allclose(signal.var("trial"), truth.integrate("frequency"), rtol=0.05)


def test_lfp_has_the_spectrum_of_its_truth():
    gamma = tv.simulate.Rhythm(60, 6, 12, start=0)
    epochs, truth = tv.simulate.lfp_epochs({"on": [gamma]}, n_trials=300, sfreq=250, tmin=-1, seed=0)
    for moment, half in ((-0.5, slice(250)), (0.5, slice(250, None))):
        _, measured = welch(epochs.get_data()[..., half], 250, nperseg=250)
        expected = truth.sel(condition="on", time=moment)
        np.testing.assert_allclose(measured.mean((0, 1))[3:120], expected[3:120], rtol=0.17)


def test_a_seed_repeats_the_draw():
    first, again, other = (tv.simulate.lfp_epochs(n_trials=2, seed=seed)[0].get_data() for seed in (1, 1, 2))
    assert (first == again).all()
    assert (first != other).all()


def test_impossible_simulations_are_refused():
    with pytest.raises(ValueError, match="'X', 'Y' or 'Z'"):
        tv.simulate.paper_process("W")
    with pytest.raises(ValueError, match="needs sfreq above 120"):
        tv.simulate.lfp_epochs(sfreq=100)
