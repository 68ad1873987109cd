"""Builds and runs the C++ baseline, the paper's direct sum on CLN."""

import subprocess
from functools import cache
from pathlib import Path

_SOURCE = Path(__file__).with_name("direct_sum_cln.cc")
_BINARY = _SOURCE.parent.parent / "build" / "direct_sum_cln"


@cache
def _built() -> Path:
    _BINARY.parent.mkdir(exist_ok=True)
    try:
        subprocess.run(["g++", "-O2", str(_SOURCE), "-lcln", "-o", str(_BINARY)], check=True)
    except (OSError, subprocess.CalledProcessError):
        raise SystemExit("The C++ baseline needs g++ and CLN (Debian: g++ libcln-dev).") from None
    return _BINARY


def run_baseline(digits: int, long_energy: bool) -> tuple[float, float]:
    """Its best time in seconds, and its value of ψ."""
    command = [str(_built()), str(digits), "long" if long_energy else "short"]
    seconds, _, value = subprocess.run(command, check=True, capture_output=True, text=True).stdout.split()
    return float(seconds), float(value)
