"""Each module imports only from its own layer and those below."""

import ast
import subprocess
import sys
from pathlib import Path

import pytest

import holostep as hs

PACKAGE = Path(hs.__file__).parent
LAYERS = [
    ["_errors", "_files"],
    ["_algebra"],
    ["_series"],
    ["_planning"],
    ["_execution"],
    ["_continuation"],
    ["_constants", "_results", "_plan", "_paths"],
    ["_paper", "_estimates", "_comparison"],
    ["_solution"],
    ["_equation"],
    ["_spectral", "_functions"],
    ["special"],
    ["_canvas", "plot"],
    ["__init__"],
    ["_cli"],
    ["__main__"],
]
HEIGHT = {name: height for height, names in enumerate(LAYERS) for name in names}


def imported_parts(path):
    for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
        if isinstance(node, ast.ImportFrom):
            assert not node.level, "imports are absolute"
            names = [f"{node.module}.{alias.name}" for alias in node.names]
        else:
            names = [alias.name for alias in node.names] if isinstance(node, ast.Import) else []
        for package, *rest in (name.split(".") for name in names):
            if package == "holostep":
                yield rest[0] if rest and rest[0] in HEIGHT else "__init__"


def test_imports_point_down():
    upward = []
    for path in PACKAGE.rglob("*.py"):
        own = path.relative_to(PACKAGE).parts[0].removesuffix(".py")
        assert own in HEIGHT, f"give {own} a layer"
        upward += [
            f"{path.name} imports {part}" for part in imported_parts(path) if HEIGHT[part] > HEIGHT[own]
        ]
    assert not upward


@pytest.mark.parametrize("module", [hs, hs.special, hs.plot], ids=lambda module: module.__name__)
def test_public_names_are_documented(module):
    manual = (Path(__file__).parents[1] / "docs" / "api.md").read_text(encoding="utf-8")
    for name in module.__all__:
        assert getattr(module, name).__doc__, name
        assert name in manual, name


def test_nothing_else_is_public():
    assert {name for name in vars(hs) if not name.startswith("_")} == set(hs.__all__)


def test_heavy_libraries_load_only_when_needed():
    script = (
        "import sys, holostep as hs; hs.Equation(1, 0, 'z').solution().evaluate(3, 20); print(*sys.modules)"
    )
    loaded = set(subprocess.check_output([sys.executable, "-c", script], text=True).split())
    assert not loaded & {"networkx", "matplotlib", "numpy", "sympy", "click", "tqdm", "multiprocessing"}
