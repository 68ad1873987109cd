"""The main job, as a new user runs it: from an installed holostep that has none of its extras."""

import importlib.metadata
import importlib.resources
import json
import subprocess
import sys
from pathlib import Path

from mpmath import mp

import holostep as hs

COMMAND = Path(sys.executable).with_name("holostep")
AIRY = "y'' = z*y"
AI_AT_ZERO = ("1/(3^(2/3)*gamma(2/3))", "-1/(3^(1/3)*gamma(1/3))")


def command(*arguments, status=0):
    done = subprocess.run([COMMAND, *arguments], capture_output=True, text=True, timeout=120)
    assert done.returncode == status, done.stderr
    return done.stderr if status else done.stdout


def check_installation():
    assert Path(hs.__file__).is_relative_to(sys.prefix), hs.__file__
    assert importlib.resources.files(hs).joinpath("py.typed").is_file()
    assert command("--version").split() == ["holostep", importlib.metadata.version("holostep")]


def check_library(ai):
    for z, workers in ((mp.mpc(-100, 3), 1), (-10000, 2)):  # far enough for the workers to start
        result = ai.evaluate(z, 50, workers=workers)
        assert abs(result.value - mp.airyai(z)) <= result.error <= 1e-50 * abs(result.value)
    for z, result in enumerate(ai.evaluate_many(range(40), 30)):
        assert abs(result.value - mp.airyai(z)) <= result.error + 1e-75 * result.value
    loop = hs.Equation("2z", 1, 0).monodromy(around=0, base=1, digits=30)
    assert abs(loop.value[1, 1] + 1) <= loop.error
    assert abs(hs.Schrodinger("x^2").eigenvalue(3, digits=50).value - 7) < 1e-49


def check_command():
    for z, workers in (("-100", "1"), ("-10000", "2")):
        job = ("eval", AIRY, "--initial", *AI_AT_ZERO, "--to", z, "--digits", "50", "--workers", workers)
        answer = json.loads(command(*job, "--json"))
        assert abs(mp.mpf(answer["value"]["re"]) - mp.airyai(z)) <= mp.mpf(answer["error"]) < 1e-49
    assert command("eigen", "x^4", "--digits", "12").strip() == "1.06036209048"


def check_pictures_name_their_extra(ai):
    assert "holostep[plot]" in command("plan", AIRY, "--to", "-10", "--plot", "path.png", status=1)
    try:
        hs.plot.path(ai.plan(-10, 20))
    except hs.HolostepError as error:
        assert "holostep[plot]" in str(error)
    else:
        raise AssertionError("matplotlib was installed without the extra")


mp.dps = 80
ai = hs.Equation.parse(AIRY).solution(0, *AI_AT_ZERO)
check_installation()
check_library(ai)
check_command()
check_pictures_name_their_extra(ai)
