import json
import shlex
from typing import NamedTuple

import pytest
from mpmath import mp

from holostep._cli.main import main


class Outcome(NamedTuple):
    status: int
    out: str
    err: str

    @property
    def json(self):
        assert self.status == 0, self.err
        return json.loads(self.out)


@pytest.fixture
def run(capsys, tmp_path, monkeypatch):
    """Runs a command line in this process, in an empty directory."""
    monkeypatch.chdir(tmp_path)

    def run(line):
        status = main(shlex.split(line))
        return Outcome(status, *capsys.readouterr())

    return run


@pytest.fixture
def covers():
    """Checks a printed number against the truth. The test then runs at 120 digits."""

    def covers(parts, error, truth, digits=30):
        assert abs(mp.mpc(parts["re"], parts["im"]) - truth) <= mp.mpf(error)
        assert mp.mpf(error) <= abs(truth) * mp.mpf(10) ** (1 - digits)

    with mp.workdps(120):
        yield covers
