"""Every compiled loop is quick to compile, and is compiled again when what it reads changes."""

import ast
import builtins
from pathlib import Path

import pytest

import bikeshare_widgets as bw

PACKAGE = Path(bw.__file__).parent
DECORATORS = {"compiled", "compiled_loosely", "compiled_in_place", "inner"}
CASTS = {"float32", "float64", "int16", "int32", "int64", "uint32", "uint64"}
SOURCES = [
    path
    for path in sorted(PACKAGE.rglob("*.py"))
    if "base.compiled import" in path.read_text("utf-8")
]


def names_in(nodes, use=ast.Load):
    found = (node for top in nodes for node in ast.walk(top) if isinstance(node, ast.Name))
    return {node.id for node in found if isinstance(node.ctx, use)}


def kernels_in(module):
    """Return the functions that are decorated, or are handed to CompiledWhenHot."""
    calls = (node for node in ast.walk(module) if isinstance(node, ast.Call))
    handed = names_in(call for call in calls if ast.unparse(call.func) == "CompiledWhenHot")
    functions = (node for node in module.body if isinstance(node, ast.FunctionDef))
    return [f for f in functions if f.name in handed or names_in(f.decorator_list) & DECORATORS]


def own_names(module):
    """Return the names that owe nothing to another file of the package."""
    own = {"np", "math", *dir(builtins)}
    for node in module.body:
        if isinstance(node, ast.FunctionDef | ast.ClassDef):
            own.add(node.name)
        elif isinstance(node, ast.Assign | ast.AnnAssign) and names_in([node.value]) <= own:
            own |= names_in([node], ast.Store)
    return own


def faults_in(source):
    module = ast.parse(source)
    for kernel in kernels_in(module):
        local = names_in(kernel.body, ast.Store) | {argument.arg for argument in kernel.args.args}
        for name in sorted(names_in(kernel.body) - local - own_names(module)):
            yield f"{kernel.name} reads {name} from another file"
        for node in (node for statement in kernel.body for node in ast.walk(statement)):
            if isinstance(node, ast.Slice):
                yield f"{kernel.name} takes a slice"
            elif isinstance(node, ast.Call) and isinstance(node.func, ast.Attribute):
                owner = ast.unparse(node.func.value)
                if owner not in ("math", "random") and node.func.attr not in CASTS:
                    yield f"{kernel.name} calls {ast.unparse(node.func)}"


@pytest.mark.parametrize("path", SOURCES, ids=lambda path: f"{path.parent.name}/{path.name}")
def test_a_kernel_is_plain_loops_that_read_only_their_own_file(path):
    assert list(faults_in(path.read_text("utf-8"))) == []


def test_each_kind_of_fault_is_found():
    source = (
        "from .calendar import DAY\nWEEK = 7 * DAY\nTWO = 2\n"
        "@compiled\ndef loop(x):\n    return TWO * WEEK * np.exp(x[1:]).sum()"
    )
    assert sorted(faults_in(source)) == [
        "loop calls np.exp",
        "loop calls np.exp(x[1:]).sum",
        "loop reads WEEK from another file",
        "loop takes a slice",
    ]
