"""Help, errors, signals, pipes and encodings."""

import contextlib
import errno
import os
import signal
import subprocess
import sys
from pathlib import Path

import pytest

from holostep._cli.main import holostep

SINE = """ "y'' = -y" --initial 0 1 """
HOLOSTEP = [sys.executable, "-m", "holostep"]
posix_only = pytest.mark.skipif(os.name != "posix", reason="needs signals and terminals")


@pytest.mark.parametrize("command", ["", *holostep.commands])
def test_every_help_has_examples_that_run(run, command):
    shown = run(f"{command} --help")
    examples = [line.split(None, 1)[1] for line in shown.out.splitlines() if line.startswith("    holostep ")]
    assert shown.status == 0 and shown.out.isascii()
    assert examples
    for example in examples:
        outcome = run(example)
        assert example.startswith(command)
        assert (outcome.status, outcome.err) == (0, "") and outcome.out


def test_help_loads_no_heavy_library():
    code = "import sys; from holostep._cli.main import main; main(['--help']); print(*sys.modules)"
    loaded = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True).stdout
    assert "click" in loaded.split()
    assert not {"matplotlib", "networkx", "numpy", "sympy", "tqdm", "multiprocessing"} & set(loaded.split())


@pytest.mark.parametrize(
    ("line", "status", "message"),
    [
        ("evaluate", 2, "No such command"),
        (f"eval {SINE}", 2, "--to"),
        (f"eval {SINE} --to --digits 5", 2, "--to needs a value"),
        (f"eval {SINE} --to 1 --to 2", 2, "twice"),
        (f"eval {SINE} --to 1 --digit 5", 2, "--digits"),
        (f"eval {SINE} --to 1 --digits 0", 2, "at least 1"),
        (f"eval {SINE} --to 1 --digits 2.5", 2, "whole number"),
        (f"eval {SINE} --to 1+", 2, "--to: the text ends too early"),
        (f"eval {SINE} --to @missing", 2, "cannot read missing"),
        (f"eval {SINE} --to 1 --branch +", 2, "not both"),
        (f"eval {SINE} --to 1 --param E", 2, "NAME=VALUE"),
        (f"eval {SINE} --to 1 --param E=1 E=2", 2, "twice"),
        (f"eval {SINE} --to 1 --via above 2", 2, "not both"),
        (f"eval {SINE} --to 1 --max-seconds 0", 2, "--max-seconds must be"),
        (f"eval {SINE} --to 1 --plot picture.doc", 2, ".png"),
        (f"eval {SINE} --to 1 -o same --checkpoint same", 2, "a file each"),
        (f"eval {SINE} --to 1e30", 1, "raise --max-seconds"),
        ("""eval "z*y'' + y" --to 1""", 2, "--branch +"),
        ("""eval "z*y'' + y" --at 1 --to -1""", 2, "--via above"),
        (f"table {SINE}", 2, "--range A B"),
        (f"table {SINE} --range 0 1 --count 1000000000", 2, "--count"),
        ("eigen 1/x", 2, "--domain 0 inf"),
        ("eigen i*x^3", 2, "--near"),
        ("""eval "y'' = E*x*y" --to 1""", 2, "--param"),
        ("green x^2 --energy 0 --x 1", 2, "--y"),
        ("terms --v 1 --nu-plus 1/2 --nu-minus 0 --to 1e6 --term-limit 9 -o out.csv", 1, "--term-limit"),
    ],
)
def test_errors_are_short_and_name_the_remedy(run, line, status, message):
    outcome = run(line)
    assert (outcome.status, outcome.out) == (status, "")
    assert message in outcome.err
    assert len(outcome.err) < 400
    assert not os.listdir()


@pytest.mark.parametrize("flag", ["-o missing/out.txt", "-o .", "--plot missing/out.png"])
def test_an_unwritable_path_fails_before_the_work(run, monkeypatch, flag):
    monkeypatch.setattr("holostep.Solution.evaluate", lambda *_, **__: pytest.fail("the work began"))
    outcome = run(f"eval {SINE} --to 1 {flag}")
    assert outcome.status == 2
    assert "Cannot write" in outcome.err


def test_a_failed_write_loses_neither_the_old_file_nor_the_result(run, monkeypatch):
    def full_disk(_):
        raise OSError(errno.ENOSPC, "No space left on device")

    Path("out.txt").write_text("old")
    monkeypatch.setattr(os, "fsync", full_disk)
    outcome = run(f"eval {SINE} --to 1 -o out.txt")
    assert outcome.status != 0 and "No space" in outcome.err
    assert "0.8414709848" in outcome.out
    assert (os.listdir(), Path("out.txt").read_text()) == (["out.txt"], "old")


@pytest.mark.parametrize("encoding", ["ascii", "cp1252"])
def test_output_survives_a_narrow_encoding(encoding):
    line = [*HOLOSTEP, "eval", "y'' = y", "--to", "1", "-d", "3"]
    done = subprocess.run(line, capture_output=True, env={**os.environ, "PYTHONIOENCODING": encoding})
    assert (done.returncode, done.stdout.splitlines()) == (0, [b"psi  = 1.54", b"psi' = 1.18"])


@posix_only
def test_a_closed_pipe_is_silent():
    line = [*HOLOSTEP, "terms", "--v", "1", "--nu-plus", "1/2", "--nu-minus", "0", "--to", "1e9"]
    with subprocess.Popen(line, stdout=subprocess.PIPE, stderr=subprocess.PIPE) as process:
        assert process.stdout.readline().startswith(b"m,")
        process.stdout.close()
        assert (process.stderr.read(), process.wait(60)) == (b"", 141)


@posix_only
def test_a_terminal_gets_a_progress_bar_and_ctrl_c_ends_cleanly(tmp_path):
    import pty
    import termios

    screen, terminal = pty.openpty()
    termios.tcsetwinsize(terminal, (24, 80))
    line = [*HOLOSTEP, "eval", "y'' = z*y", "--to", "-100000", "-o", str(tmp_path / "out")]
    # A shell starts background jobs with SIGINT ignored, and children inherit that.
    with subprocess.Popen(
        line, stderr=terminal, preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL)
    ) as process:
        os.close(terminal)
        shown, interrupted = b"", False
        with contextlib.suppress(OSError):  # how Linux ends a terminal's output
            while piece := os.read(screen, 4096):
                shown += piece
                if b" left" in shown and not interrupted:
                    process.send_signal(signal.SIGINT)
                    interrupted = True
        os.close(screen)
        assert process.wait(60) == 130
    assert b"interrupted" in shown and b"Traceback" not in shown
    assert not os.listdir(tmp_path)


@posix_only
def test_ctrl_c_while_the_package_loads():
    code = (
        "import signal, sys, _holostep_command; signal.signal(signal.SIGINT, signal.default_int_handler); "
        "sys.addaudithook(lambda e, args: e == 'import' and args[0] == 'flint' and signal.raise_signal(2)); "
        "_holostep_command.main()"
    )
    done = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, timeout=60)
    assert (done.returncode, done.stderr) == (130, "holostep: interrupted\n")
