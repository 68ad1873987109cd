"""Installs holostep into clean environments outside the checkout, and tries it there.

    python scripts/portability.py [CHECK ...]

wheel, sdist, git  install from that source, and run the main job
oldest             run the tests with each dependency at its lower bound
newest             run the tests with the newest mpmath, and so without SymPy, which holds it back
pythons            run the tests under each of $PYTHONS, or else under the other versions on PATH

All run by default. `newest` uses the last of those Pythons. pytest takes options from $PYTEST_ADDOPTS.
"""

import os
import subprocess
import sys
import tempfile
import time
import tomllib
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]
EXTRAS = PROJECT["optional-dependencies"]
NOT_NEEDED_TO_TEST = ("holostep[plot]", "sympy", "distributed", "hatchling", "ruff", "mypy")
TEST_TOOLS = [name for name in EXTRAS["test"] if name not in NOT_NEEDED_TO_TEST]


def run(*command, folder):
    environment = {name: value for name, value in os.environ.items() if name != "PYTHONPATH"}
    subprocess.run(command, cwd=folder, env=environment, check=True)


def install(folder, *requirements, python=sys.executable):
    """Returns the interpreter of a new environment. It is filled by this one's pip, which saves installing one."""
    run(python, "-m", "venv", "--without-pip", "venv", folder=folder)
    fresh = folder / "venv" / "bin" / "python"
    pip = (sys.executable, "-m", "pip", "--python", fresh, "--disable-pip-version-check")
    run(*pip, "install", "--quiet", "--no-compile", *requirements, folder=folder)
    return fresh


def built(kind, folder):
    run(sys.executable, "-m", "hatchling", "build", "--target", kind, "--directory", folder, folder=ROOT)
    (archive,) = folder.glob("holostep-*")
    return archive


def run_main_job(folder, source):
    run(install(folder, source), ROOT / "scripts" / "main_job.py", folder=folder)


def run_tests(folder, *requirements, python=sys.executable):
    fresh = install(folder, ROOT, *TEST_TOOLS, *requirements, python=python)
    run(
        fresh,
        "-c",
        "import sys, mpmath; print(sys.version, 'with mpmath', mpmath.__version__)",
        folder=folder,
    )
    run(fresh, "-m", "pytest", "-q", "-p", "no:cacheprovider", folder=ROOT)


def other_pythons():
    if "PYTHONS" in os.environ:
        return os.environ["PYTHONS"].split()
    names = [f"python3.{minor}" for minor in range(11, 20) if minor != sys.version_info.minor]
    return [
        name
        for name in names
        if subprocess.run(f"{name} -V", shell=True, capture_output=True).returncode == 0
    ]


def wheel(folder):
    run_main_job(folder, built("wheel", folder))


def sdist(folder):
    run_main_job(folder, built("sdist", folder))


def git(folder):
    run_main_job(folder, f"git+{ROOT.as_uri()}")


def oldest(folder):
    pins = [name.replace(">=", "==") for name in (*PROJECT["dependencies"], *EXTRAS["plot"])]
    run_tests(folder, "--only-binary", ":all:", *pins, "sympy")


def newest(folder):
    run_tests(folder, "mpmath>=1.4", *EXTRAS["plot"], python=[sys.executable, *other_pythons()][-1])


def pythons(folder):
    if not other_pythons():
        sys.exit("no other Python is on PATH; name some in PYTHONS")
    for index, python in enumerate(other_pythons()):
        (folder / str(index)).mkdir()
        run_tests(folder / str(index), *EXTRAS["plot"], "sympy", python=python)


CHECKS = {check.__name__: check for check in (wheel, sdist, git, oldest, newest, pythons)}


def main(names):
    if not set(names) <= set(CHECKS):
        sys.exit(__doc__)
    failed = []
    for name in names or CHECKS:
        began = time.monotonic()
        with tempfile.TemporaryDirectory(prefix="holostep-") as folder:
            try:
                CHECKS[name](Path(folder))
            except (subprocess.CalledProcessError, FileNotFoundError) as error:
                print(error, file=sys.stderr)
                failed.append(name)
        print(
            f"{name}: {'FAILED' if name in failed else 'ok'} in {time.monotonic() - began:.0f} s", flush=True
        )
    return f"failed: {', '.join(failed)}" if failed else 0


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
