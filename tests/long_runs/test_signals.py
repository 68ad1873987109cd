"""Whole programs, with no `if __name__` guard, that are killed or interrupted."""

import json
import os
import random
import signal
import subprocess
import sys
import time

import psutil
import pytest
from long_runs.problems import AIRY

pytestmark = pytest.mark.skipif(os.name != "posix", reason="sends POSIX signals")

KILLS_ITSELF = """
import os, signal, sys
import holostep as hs
from holostep._execution import checkpoint, progress, supervisor

# Writes all the time, so that kills land inside writes as well as inside sums.
checkpoint._SHORTEST_PAUSE = checkpoint._SHARE_AT_RISK = supervisor._WORTH_TRACKING = 0
checkpoint._SHARE_WRITING = 1
progress._SHORTEST_PAUSE = progress._LONGEST_PAUSE = 0
threshold, delay = map(float, sys.argv[2:])

def watch(report):
    if report.fraction > threshold:
        os.spawnlp(os.P_NOWAIT, "sh", "sh", "-c", f"sleep {delay:.4f}; kill -9 {os.getpid()}")
        globals()["threshold"] = 2
    if report.fraction == 1 and threshold == 2:
        signal.pause()

psi = hs.Equation(1, 0, "-z").solution()
print(psi.evaluate("-40+i", 4000, steps=6, checkpoint=sys.argv[1], progress=watch))
"""

RUNS_LONG = """
import sys
import holostep as hs

def watch(report):
    if report.fraction > 0:
        print("working", flush=True)

try:
    psi = hs.Equation(1, 0, "-z").solution()
    psi.evaluate(-10**6, 50, workers=2, checkpoint=sys.argv[1], progress=watch, max_seconds=None)
except KeyboardInterrupt:
    sys.exit(130)
"""


def test_a_run_killed_at_random_moments_gives_the_same_digits(tmp_path):
    script, path, draw = tmp_path / "run.py", tmp_path / "run.checkpoint", random.Random(7)
    script.write_text(KILLS_ITSELF)

    def run(threshold):
        command = [sys.executable, script, path, str(threshold), str(draw.uniform(0, 0.01))]
        return subprocess.run(command, capture_output=True, encoding="utf-8", timeout=120)

    saved = set()
    for threshold in sorted(draw.uniform(0.05, 0.8) for _ in range(4)):
        assert run(threshold).returncode == -signal.SIGKILL
        saved.add(json.loads(path.read_bytes())["sha256"])
    assert len(saved) > 1
    assert run(3).stdout == f"{AIRY.solution().evaluate('-40+i', 4000, steps=6)}\n"
    assert list(tmp_path.iterdir()) == [script]


def is_gone(process):
    try:
        return process.status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


@pytest.mark.parametrize("how", ["ctrl-c", "kill"])
def test_no_worker_outlives_its_program(how, tmp_path):
    script, path = tmp_path / "run.py", tmp_path / "run.checkpoint"
    script.write_text("import signal; signal.signal(signal.SIGINT, signal.default_int_handler)" + RUNS_LONG)
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
    with subprocess.Popen([sys.executable, script, path], start_new_session=True, **pipes) as program:
        try:
            while not (path.exists() and json.loads(path.read_bytes())["products"]):
                assert program.stdout.readline() == b"working\n"
            children = psutil.Process(program.pid).children(recursive=True)
            if how == "ctrl-c":
                os.killpg(program.pid, signal.SIGINT)  # as a terminal does
            else:
                program.kill()
            complaints = program.communicate(timeout=30)[1]  # the workers hold stderr open while they live
        finally:
            program.kill()
    assert (program.returncode, complaints) == (130 if how == "ctrl-c" else -signal.SIGKILL, b"")
    assert len(children) == 2
    deadline = time.monotonic() + 30
    while not all(map(is_gone, children)):
        assert time.monotonic() < deadline
        time.sleep(0.01)
    assert json.loads(path.read_bytes())["products"]
