"""The README's picture: python -m benchmarks.picture"""

from pathlib import Path

import matplotlib.pyplot as plt

from benchmarks.scenes import TAPERS, Scene, adaptive, multitaper
from tvspec_xr.simulate import Rhythm

if __name__ == "__main__":
    beta = Rhythm(18, 2.5, 12, stop=0), Rhythm(18, 2.5, 12, start=0.9)
    signal, truth = Scene((*beta, Rhythm(60, 6, 14, start=0, stop=0.9)), fmax=100).draw(trials=1, seed=1)
    panels = {
        "Truth": truth,
        "Multitaper (0.5 s, 3 tapers)": multitaper(signal, truth, *TAPERS[0])[0],
        "tvspec_xr, no tuning": adaptive(signal, truth)[0],
    }
    background = truth / truth["contrast"]
    figure, panel_axes = plt.subplots(1, 3, figsize=(11, 3.3), sharey=True, layout="constrained")
    for axes, (title, power) in zip(panel_axes, panels.items(), strict=True):
        contrast = truth.copy(data=power) / background
        mesh = contrast.tvspec.plot(db=True, ax=axes, vmin=-15, vmax=15, cmap="RdBu_r", add_colorbar=False)
        axes.set_title(title)
        axes.label_outer()
    figure.colorbar(mesh, label="Power over the 1/f background (dB)")
    figure.savefig(Path(__file__).parents[1] / "docs" / "one-trial.png", dpi=110)
