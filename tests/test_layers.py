"""Imports point down only, and the numeric packages stay free of files and interfaces."""

import ast
import subprocess
import sys
from importlib.util import resolve_name
from pathlib import Path

import pytest

from tests.io.export.cases import write_inputs

ROOT = Path(__file__).parents[1]
NUMERIC_LAYERS = [
    {"core"},
    {"numerics", "crosstabs"},
    {"pairing", "fitting"},
    {"enrichment", "assembly", "placement"},
    {"datasets"},
    {"comparison", "lessons"},
]
LAYERS = [
    *NUMERIC_LAYERS,
    {"tasks"},  # it imports nothing, and names its parts in any layer
    {"io"},
    {"parallel"},
    {"models"},
    {"scenario"},
    {"plots"},
    {"views"},
    {"server"},
    {"cli", "apps"},
]
HEIGHT = {name: height for height, names in enumerate(LAYERS) for name in names}
# The package's own files stand as high as what they may import.
ENTRY_POINTS = {
    "__init__.py": "scenario",
    "__main__.py": "cli",
    "released_paths.py": "scenario",
    "tasks.py": "tasks",
}
NUMERIC = set().union(*NUMERIC_LAYERS)
NUMERIC_LIBRARIES = {"numpy", "scipy", "pandas", "clarabel", "numba", "threadpoolctl", "synthdash"}
GEOMETRY_LIBRARIES = {"shapely", "pyproj"}
INTERFACE_LIBRARIES = {"panel", "holoviews", "bokeh"}
FILE_MODULES = {"csv", "glob", "gzip", "io", "pathlib", "pickle", "shutil", "tempfile", "zipfile"}
FILE_CALLS = {"open", "load", "loadtxt", "save", "savetxt", "to_csv", "to_excel", "to_parquet"}
FILES = sorted(
    path.relative_to(ROOT) for top in ("synthdash", "apps") for path in (ROOT / top).rglob("*.py")
)


def faults(path, code):
    """Every rule that `code` would break if it lived at `path`."""
    layer = "apps" if path.parts[0] == "apps" else ENTRY_POINTS.get(path.parts[1], path.parts[1])
    allowed = NUMERIC_LIBRARIES | GEOMETRY_LIBRARIES
    for node in ast.walk(ast.parse(code)):
        if isinstance(node, ast.Call) and layer in NUMERIC:
            called = getattr(node.func, "attr", getattr(node.func, "id", ""))
            if called in FILE_CALLS or called.startswith(("read_", "write_")):
                yield f"calls {called}"
        for module in imported(node, ".".join(path.parent.parts)):
            top, below, *_ = [*module.split("."), ""]
            if top in ("synthdash", "apps"):
                target = "apps" if top == "apps" else below if below in HEIGHT else "scenario"
                if target != layer and HEIGHT[target] >= HEIGHT[layer]:
                    yield f"imports {target} from above"
            elif layer in NUMERIC:
                if top not in (sys.stdlib_module_names - FILE_MODULES) | allowed:
                    yield f"imports {top}"
            elif top in INTERFACE_LIBRARIES and layer not in ("plots", "views", "server", "apps"):
                yield f"imports {top}"


def imported(node, package):
    if isinstance(node, ast.Import):
        return [alias.name for alias in node.names]
    if isinstance(node, ast.ImportFrom):
        base = resolve_name("." * node.level + (node.module or ""), package)
        return [f"{base}.{alias.name}" for alias in node.names]
    return []


def test_every_package_has_a_layer():
    assert {path.parts[1] for path in FILES if len(path.parts) > 2} <= set(HEIGHT)


@pytest.mark.parametrize("path", FILES, ids=str)
def test_file_keeps_to_its_layer(path):
    assert list(faults(path, (ROOT / path).read_text(encoding="utf-8"))) == []


@pytest.mark.parametrize(
    ("layer", "code"),
    [
        ("models", "def view():\n    from synthdash.views import pairing"),
        ("io", "from ..models import pairing"),
        ("io", "from synthdash import PairingModel"),
        ("views", "from synthdash.server import solve_queue"),
        ("fitting", "from synthdash import tasks"),
        ("cli", "import panel"),
        ("pairing", "import param"),
        ("pairing", "from pathlib import Path"),
        ("pairing", "pd.read_csv(name)"),
    ],
)
def test_a_breach_is_caught(layer, code):
    assert len(list(faults(Path("synthdash", layer, "new.py"), code))) == 1


def test_the_widgets_know_no_task():
    packages = ("pairing", "fitting", "enrichment", "assembly", "comparison", "tasks", "pages")
    for path in (path for path in FILES if path.parts[1:3] == ("views", "widgets")):
        for node in ast.walk(ast.parse((ROOT / path).read_text(encoding="utf-8"))):
            for module in imported(node, ".".join(path.parent.parts)):
                assert not set(module.split(".")) & set(packages), (path, module)


def loaded_by(words, libraries):
    """Those of the libraries that a new process holds after one command."""
    code = (
        "import sys, synthdash, synthdash.cli\n"
        f"assert synthdash.cli.main({[*map(str, words)]!r}) == 0\n"
        f"print(sorted({libraries!r} & set(sys.modules)))"
    )
    done = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True)
    return ast.literal_eval(done.stdout.splitlines()[-1])


def test_a_solving_process_loads_no_interface_library():
    """It would take seconds, just as a class arrives."""
    loaded = f"sorted({INTERFACE_LIBRARIES!r} & set(sys.modules))"
    code = f"import sys, synthdash.server.example_cache\nprint({loaded})"
    done = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True)
    assert done.stdout == "[]\n"


def test_importing_and_pairing_load_no_interface_library(tmp_path):
    words = ["pair", ROOT / "data/pairing/toy.json", "--generate", "--out", tmp_path]
    assert loaded_by(words, INTERFACE_LIBRARIES) == []


def test_importing_and_fitting_load_no_geometry_library(tmp_path):
    words = ["fit", write_inputs(tmp_path / "in"), "--out", tmp_path / "out"]
    assert loaded_by(words, GEOMETRY_LIBRARIES | {"pyogrio"}) == []
