import dataclasses
import io
import sys
from concurrent.futures import ThreadPoolExecutor

import pytest
from long_runs.problems import CASES, EXP

import holostep as hs
from holostep._execution import progress


@pytest.fixture
def chatty(monkeypatch, eager):
    for name in ("_SHORTEST_PAUSE", "_LONGEST_PAUSE", "_BAR_DELAY"):
        monkeypatch.setattr(progress, name, 0.0)


@pytest.mark.parametrize("name", CASES)
@pytest.mark.parametrize("shared", [False, True])
def test_the_fraction_rises_from_0_to_1(name, shared, chatty):
    reports = []
    with ThreadPoolExecutor(2) as pool:
        CASES[name][0](progress=reports.append, executor=pool if shared else None)
    fractions = [report.fraction for report in reports]
    assert fractions == sorted(fractions)
    assert (fractions[0], fractions[-1]) == (0, 1)
    assert fractions[1 + len(fractions) // 2] > 0 and fractions[-2] < 1
    assert all(report.seconds_left >= 0 for report in reports)


def test_a_short_call_reports_too_and_reports_are_immutable():
    reports = []
    EXP.evaluate(1, 10, progress=reports.append)
    assert isinstance(reports[-1], hs.Progress)
    assert (float(reports[-1]), reports[-1].seconds_left) == (1, 0)
    with pytest.raises(dataclasses.FrozenInstanceError):
        reports[-1].fraction = 0


def test_the_time_left_follows_the_measured_pace_and_leaves_out_saved_work(monkeypatch):
    now, reports = [0.0], []
    monkeypatch.setattr(progress, "time", type("Clock", (), {"monotonic": lambda: now[0]}))
    meter = progress.Meter(reports.append)
    meter.expect(100)
    meter.skip(50)
    now[0] = 60.0  # three times slower than predicted
    meter.add(20)
    assert reports[-1].fraction == pytest.approx(0.7, abs=0.01)
    assert reports[-1].seconds_left == pytest.approx(90, rel=0.02)
    meter.expect(200)
    now[0] = 63.0
    meter.add(1)
    assert reports[-1].fraction > reports[-2].fraction
    assert reports[-1].seconds_left == pytest.approx(597, rel=0.02)


@pytest.mark.parametrize("is_terminal", [False, True])
def test_the_bar_is_drawn_only_on_a_terminal(is_terminal, chatty, monkeypatch, capsys):
    stream = type("Stream", (io.StringIO,), {"isatty": lambda _: is_terminal})()
    monkeypatch.setattr(sys, "stderr", stream)
    CASES["many steps"][0](progress=True)
    drawn = stream.getvalue()
    assert ("%|" in drawn and " left" in drawn) if is_terminal else not drawn
    assert not capsys.readouterr().out
