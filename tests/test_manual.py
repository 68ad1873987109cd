"""Every example, every snippet of the manual and every docstring example runs."""

import doctest
import importlib
import os
import pkgutil
import re
import subprocess
import sys
from pathlib import Path

import pytest

import holostep as hs

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
ENVIRONMENT = os.environ | {
    "PATH": f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}",
    "MPLBACKEND": "Agg",
}


def blocks(page, language):
    return re.findall(
        rf"^```{language}\n(.*?)^```", page.read_text(encoding="utf-8"), re.DOTALL | re.MULTILINE
    )


def run(command, folder):
    done = subprocess.run(command, cwd=folder, env=ENVIRONMENT, capture_output=True, text=True, timeout=200)
    assert done.returncode == 0, done.stderr[-3000:]
    return done.stdout


@pytest.mark.parametrize(
    "page", [page for page in PAGES if blocks(page, "python")], ids=lambda page: page.name
)
def test_python_snippets(page, tmp_path):
    script = tmp_path / "snippets.py"
    script.write_text("\n".join(blocks(page, "python")), encoding="utf-8")
    run([sys.executable, script], tmp_path)


def commands(page):
    """The blocks that use the command, without the lines that install or build."""
    chosen = [block for block in blocks(page, "sh") if re.search(r"^holostep ", block, re.MULTILINE)]
    return re.sub(r"^(pip|make|git) .*\n", "", "".join(chosen), flags=re.MULTILINE)


@pytest.mark.parametrize("page", [page for page in PAGES if commands(page)], ids=lambda page: page.name)
def test_command_snippets(page, tmp_path):
    assert run(["bash", "-e", "-c", commands(page)], tmp_path) or any(tmp_path.iterdir())


@pytest.mark.parametrize("example", sorted((ROOT / "examples").glob("[!_]*.py")), ids=lambda path: path.name)
def test_examples(example, tmp_path):
    assert run([sys.executable, example], tmp_path) or any(tmp_path.iterdir())


def test_docstring_examples():
    names = [module.name for module in pkgutil.walk_packages(hs.__path__, "holostep.")]
    outcomes = [doctest.testmod(importlib.import_module(name)) for name in names if "__main__" not in name]
    assert sum(outcome.attempted for outcome in outcomes) > 0
    assert not any(outcome.failed for outcome in outcomes)


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    prose = re.sub(r"```.*?```|`[^`]*`", "", page.read_text(encoding="utf-8"), flags=re.DOTALL)
    targets = re.findall(r"\]\((?!https?:)([^)#\s]+)", prose)
    assert not [target for target in targets if not (page.parent / target).exists()]
