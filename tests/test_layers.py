import ast
import subprocess
import sys
from pathlib import Path

import pytest

import tvspec_xr

ROOT = Path(tvspec_xr.__file__).parent
LEVELS = {"core": 0, "labels": 1, "bridge": 2, "analysis": 2, "plots": 2, "simulate": 2, "accessor": 3, "cli": 4}
FORBIDDEN = {
    "core": {"xarray", "dask", "mne", "pandas", "matplotlib"},
    "labels": {"mne", "matplotlib", "numba"},
}
MODULES = [path.relative_to(ROOT) for path in ROOT.rglob("*.py") if path.parent != ROOT or path.stem in LEVELS]


def imported(module):
    for node in ast.walk(ast.parse((ROOT / module).read_text())):
        if isinstance(node, ast.Import):
            yield from (alias.name.split(".") for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            package = ["tvspec_xr", *module.parts][: -node.level] if node.level else []
            source = package + (node.module.split(".") if node.module else [])
            yield from ([*source, alias.name] for alias in node.names)


@pytest.mark.parametrize("module", MODULES, ids=str)
def test_imports_point_down(module):
    layer = module.parts[0].removesuffix(".py")
    for name in imported(module):
        assert name[0] not in FORBIDDEN.get(layer, {"numba"})
        if name[0] == "tvspec_xr" and name[1] != "__version__":
            assert LEVELS[name[1]] <= LEVELS[layer], name


def test_importing_loads_no_heavy_library():
    code = "import sys, tvspec_xr; print(*{'mne', 'numba', 'matplotlib', 'scipy.fft'} & set(sys.modules))"
    assert subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True).stdout == "\n"
