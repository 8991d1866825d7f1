import shutil

import mne
import netCDF4
import numpy as np
import pytest
import xarray as xr

import tvspec_xr as tv
from tvspec_xr.cli import saving
from tvspec_xr.cli.main import main


@pytest.fixture
def epochs_file(tmp_path):
    epochs, _ = tv.simulate.lfp_epochs(n_trials=4, sfreq=250, duration=1, seed=0)
    epochs.save(tmp_path / "lfp-epo.fif", verbose="error")
    return tmp_path / "lfp-epo.fif"


def run(*arguments):
    try:
        return main([str(argument) for argument in arguments])
    except SystemExit as stop:
        return stop.code


def assert_one_line(capsys, text):
    lines = capsys.readouterr().err.strip().splitlines()
    assert len(lines) == 1
    assert text in lines[0]


def test_run_saves_what_the_library_gives(epochs_file, tmp_path, preset, capsys):
    options = "--picks", "LFP2", "--fmin", 4, "--fmax", 80, "--decim", 5, "--preset", preset
    assert run("run", epochs_file, "-o", tmp_path / "out.nc", *options) == 0
    assert "100%" in capsys.readouterr().err
    signal = tv.from_mne(mne.read_epochs(epochs_file, verbose="error"), picks="LFP2")
    expected = signal.tvspec.adaptive(fmin=4, fmax=80, decim=5, preset=preset)
    xr.testing.assert_identical(xr.load_dataarray(tmp_path / "out.nc"), expected.assign_attrs(source="lfp-epo.fif"))


def test_run_on_a_scheduler(epochs_file, tmp_path, cluster):
    assert run("run", epochs_file, "-o", tmp_path / "local.nc") == 0
    before = len(cluster.scheduler.transition_log)
    assert run("run", epochs_file, "-o", tmp_path / "remote.nc", "--scheduler", cluster.scheduler_address) == 0
    assert len(cluster.scheduler.transition_log) > before
    xr.testing.assert_identical(xr.load_dataarray(tmp_path / "local.nc"), xr.load_dataarray(tmp_path / "remote.nc"))


@pytest.mark.parametrize("name", ["Élan vital.FIF", "plain.fif", "packed-epo.fif.gz"])
def test_any_file_name_is_read(epochs_file, tmp_path, name):
    saved = tmp_path / ("copy-epo.fif.gz" if name.endswith(".gz") else "copy-epo.fif")
    mne.read_epochs(epochs_file, verbose="error").save(saved, verbose="error")
    saved.rename(tmp_path / name)
    assert run("run", tmp_path / name, "-o", tmp_path / "résultat 1.nc") == 0
    assert xr.load_dataarray(tmp_path / "résultat 1.nc").sizes["trial"] == 4


@pytest.mark.parametrize(
    ("options", "text"),
    [
        (["--fmax", 500], "Nyquist"),
        (["--fmax", "high"], "--fmax"),
        (["--decim", 0], "decim"),
        (["--picks", "nowhere"], "nowhere"),
        (["--preset", "best"], "--preset"),
        (["--scheduler", "no such://thing"], "no dask scheduler"),
    ],
)
def test_a_wrong_option_gets_one_line_and_no_file(epochs_file, tmp_path, capsys, options, text):
    assert run("run", epochs_file, "-o", tmp_path / "out.nc", *options) != 0
    assert_one_line(capsys, text)
    assert list(tmp_path.iterdir()) == [epochs_file]


@pytest.mark.parametrize(("kept", "text"), [(None, "does not exist"), (0, "cut off"), (0.6, "cut off")])
def test_a_missing_or_cut_file_gets_one_line(epochs_file, tmp_path, capsys, kept, text):
    broken = tmp_path / "broken-epo.fif"
    if kept is not None:
        broken.write_bytes(epochs_file.read_bytes()[: int(kept * epochs_file.stat().st_size)])
    assert run("run", broken, "-o", tmp_path / "out.nc") == 1
    assert_one_line(capsys, text)
    assert not (tmp_path / "out.nc").exists()


def test_an_output_is_replaced_only_on_request(epochs_file, tmp_path, capsys):
    output = tmp_path / "out.nc"
    output.write_text("precious")
    assert run("run", epochs_file, "-o", output) == 1
    assert_one_line(capsys, "--overwrite")
    assert output.read_text() == "precious"
    assert run("run", epochs_file, "-o", epochs_file, "--overwrite") == 1
    assert run("run", epochs_file, "-o", output, "--overwrite") == 0
    with netCDF4.Dataset(output) as file:
        assert file["power"].tvspec_format == 1


@pytest.mark.parametrize(("fault", "status"), [(KeyboardInterrupt, 130), (OSError("No space left on device"), 1)])
def test_a_failed_run_leaves_the_old_file(epochs_file, tmp_path, monkeypatch, fault, status):
    def fail(self, share):
        raise fault

    monkeypatch.setattr(saving.Bar, "show", fail)  # called once values are in the file
    (tmp_path / "out.nc").write_text("precious")
    assert run("run", epochs_file, "-o", tmp_path / "out.nc", "--overwrite") == status
    assert sorted(path.name for path in tmp_path.iterdir()) == ["lfp-epo.fif", "out.nc"]
    assert (tmp_path / "out.nc").read_text() == "precious"


def test_a_result_larger_than_the_disk_is_refused(epochs_file, tmp_path, monkeypatch, capsys):
    usage = shutil.disk_usage(tmp_path)._replace(free=1000)
    monkeypatch.setattr(shutil, "disk_usage", lambda path: usage)
    assert run("run", epochs_file, "-o", tmp_path / "out.nc") == 1
    assert_one_line(capsys, "free")


def test_demo_writes_a_result_and_a_picture(tmp_path):
    assert run("demo", "-o", tmp_path / "demo.nc") == 0
    assert np.isfinite(xr.load_dataarray(tmp_path / "demo.nc")).all()
    assert (tmp_path / "demo.png").read_bytes().startswith(b"\x89PNG")


@pytest.mark.parametrize(("name", "channels"), [("sample_ecog.edf", 78), ("subject04-epo.fif", 32), ("test.bdf", 72)])
def test_real_files(recordings, tmp_path, name, channels):
    assert run("run", recordings / name, "-o", tmp_path / "out.nc", "--fmax", 20) == 0
    power = xr.load_dataarray(tmp_path / "out.nc")
    assert power.sizes["channel"] == channels
    assert np.isfinite(power).all()
