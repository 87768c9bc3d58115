import ast
import subprocess
import sys
from graphlib import TopologicalSorter
from importlib.util import resolve_name
from pathlib import Path

import pytest

import bikeshare_widgets as bw

PACKAGE = Path(bw.__file__).parent
LAYERS = [
    "cli",
    "widgets",
    "pages",
    "advice",
    "playback",
    "simulation",
    "history",
    "calibration",
    "town",
    "files",
    "tariffs",
    "pricing",
    "core",
    "base",
]


def imports_in(layer):
    for path in (PACKAGE / layer).rglob("*.py"):
        package = ".".join(path.parent.relative_to(PACKAGE.parent).parts)
        for node in ast.walk(ast.parse(path.read_text("utf-8"))):
            if isinstance(node, ast.Import):
                yield from ((path, alias.name) for alias in node.names)
            elif isinstance(node, ast.ImportFrom):
                module = resolve_name("." * node.level + (node.module or ""), package)
                yield from ((path, f"{module}.{alias.name}") for alias in node.names)


@pytest.mark.parametrize("layer", LAYERS)
def test_imports_point_down_the_layers(layer):
    ours = [name for _, name in imports_in(layer) if name.startswith("bikeshare_widgets.")]
    assert {name.split(".")[1] for name in ours} <= set(LAYERS[LAYERS.index(layer) :])
    assert ours


def test_no_files_import_each_other_in_a_circle():
    needs = {}
    for layer in LAYERS:
        for path, name in imports_in(layer):
            module = ".".join(path.relative_to(PACKAGE.parent).with_suffix("").parts)
            needs.setdefault(module, set()).add(name.rpartition(".")[0])
    assert len(list(TopologicalSorter(needs).static_order())) > 200  # It raises on a circle.


def test_every_folder_is_a_layer():
    assert {path.parent.name for path in PACKAGE.glob("*/__init__.py")} == set(LAYERS)


def test_the_core_needs_only_numpy_and_scipy():
    imports = [*imports_in("core"), *imports_in("pricing")]
    libraries = {name.split(".")[0] for _, name in imports} - sys.stdlib_module_names
    # pandas is for Outcome.to_frame alone, and the next test shows that it waits until then.
    assert libraries == {"bikeshare_widgets", "numpy", "scipy", "pandas"}


def test_the_mathematics_loads_no_widget_table_or_compiler_library():
    program = (
        "import sys, bikeshare_widgets as bw; city = bw.example('edinburgh');"
        "bw.evaluate(city); bw.optimize(city).report(); print(*sys.modules)"
    )
    loaded = set(subprocess.check_output([sys.executable, "-c", program], text=True).split())
    assert "numpy" in loaded
    assert not loaded & {"ipywidgets", "bqplot", "traitlets", "pandas", "duckdb", "numba"}


def test_a_view_never_imports_another_view():
    for path, name in imports_in("widgets/views"):
        assert ".views." not in name, path


def test_every_public_name_loads_and_is_documented():
    manual = (Path(__file__).parents[1] / "docs" / "api.md").read_text("utf-8")
    for name in bw.__all__:
        assert getattr(bw, name).__doc__
        assert f"`{name}" in manual
