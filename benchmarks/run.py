"""Runs the benchmarks and prints one Markdown table for each. Use a quiet machine."""

import argparse
import importlib
import platform
from importlib.metadata import version
from pathlib import Path

SUITES = sorted(path.stem.removeprefix("bench_") for path in Path(__file__).parent.glob("bench_*.py"))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("suites", nargs="*", help=f"any of {', '.join(SUITES)}; all by default")
    parser.add_argument("--long", action="store_true", help="add the rows that take minutes")
    arguments = parser.parse_args()
    if unknown := set(arguments.suites) - set(SUITES):
        parser.error(f"no such suite: {', '.join(sorted(unknown))}")
    libraries = ", ".join(f"{name} {version(name)}" for name in ("gmpy2", "python-flint", "mpmath"))
    print(f"Python {platform.python_version()}, {libraries}")
    for suite in arguments.suites or SUITES:
        print(
            f"\n## {suite}\n\n| Work | Against | Measured | Target |\n| --- | --- | --- | --- |", flush=True
        )
        for row in importlib.import_module(f"bench_{suite}").rows(arguments.long):
            verdict = " (**missed**)" if row.met is False else ""
            print(f"| {row.work} | {row.against} | {row.measured} | {row.target}{verdict} |", flush=True)


if __name__ == "__main__":
    main()
