"""Parsing the command line, and turning any failure into one line."""

import argparse
import signal
import sys
import warnings
from collections.abc import Sequence
from pathlib import Path
from typing import NoReturn

from .. import __version__
from ..labels.request import PRESETS


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        self.exit(2, f"tvspec: error: {message} (see '{self.prog} --help')\n")


def main(arguments: Sequence[str] | None = None) -> int:
    """Run the command, and return its exit status."""
    options = vars(_parser().parse_args(arguments))
    from . import commands

    command = getattr(commands, options.pop("command"))
    # A batch system stops a job with SIGTERM; treating it as Ctrl-C removes the unfinished file.
    previous = signal.signal(signal.SIGTERM, signal.default_int_handler)
    try:
        with warnings.catch_warnings():
            warnings.showwarning = lambda message, *_: _report("warning", message)
            command(**options)
    except KeyboardInterrupt:
        _report("error", "interrupted; nothing was written")
        return 130
    except Exception as error:
        _report("error", str(error) or type(error).__name__)
        return 1
    finally:
        signal.signal(signal.SIGTERM, previous)
    return 0


def _report(kind: str, message: object) -> None:
    print(f"tvspec: {kind}: {' '.join(str(message).split())}", file=sys.stderr)


def _parser() -> argparse.ArgumentParser:
    parser = _Parser(prog="tvspec", description="Adaptive time-varying spectra of neural recordings.")
    parser.add_argument("--version", action="version", version=__version__)
    commands = parser.add_subparsers(dest="command", required=True)

    run = commands.add_parser("run", help="estimate the spectra of a recording and save them as netCDF")
    run.add_argument("file", type=Path, metavar="FILE", help="an epochs or raw file that MNE reads")
    run.add_argument("-o", "--output", type=Path, required=True, metavar="OUT.nc", help="the file to write")
    run.add_argument("--picks", nargs="+", metavar="PICK", help="channel names or types (default: good data channels)")
    run.add_argument("--fmin", type=float, metavar="HZ", help="lowest frequency (default: 0)")
    run.add_argument("--fmax", type=float, metavar="HZ", help="highest frequency (default: Nyquist)")
    run.add_argument("--decim", type=int, metavar="K", help="keep every K-th sample (default: the resolution)")
    run.add_argument("--preset", choices=PRESETS, default=PRESETS[0], help="the estimator (default: %(default)s)")
    run.add_argument("--scheduler", metavar="ADDRESS", help="a dask scheduler whose workers can read FILE")
    run.add_argument("--overwrite", action="store_true", help="replace OUT.nc if it exists")

    demo = commands.add_parser("demo", help="estimate simulated LFP and draw it beside the truth")
    demo.add_argument(
        "-o", "--output", type=Path, default=Path("tvspec-demo.nc"), metavar="OUT.nc",
        help="the file to write, with a .png beside it (default: %(default)s)",
    )  # fmt: skip
    demo.add_argument("--overwrite", action="store_true", help="replace the files if they exist")
    return parser
