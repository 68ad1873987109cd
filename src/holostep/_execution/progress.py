"""Turns predicted seconds of work into reports of how far a call has come."""

import sys
import time
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

_LONGEST_PAUSE, _SHORTEST_PAUSE = 0.1, 0.01  # seconds between reports
_NOTABLE_GAIN = 0.02
_ALMOST = 0.99  # only the end of the call shows that no further pass is needed
_PRIOR_SECONDS = 0.3  # how much measured work weighs as much as the cost model
_BAR_DELAY = 0.5


@dataclass(frozen=True, slots=True)
class Progress:
    """What a `progress=` callback receives.

    `fraction` never falls, and is 1 only in the last report. `seconds_left` is an estimate, which rises
    when the precision turns out to be too low.
    """

    fraction: float
    seconds: float
    seconds_left: float

    def __float__(self) -> float:
        return self.fraction


class Meter:
    """Work is counted in predicted seconds, and the pace measured so far converts it to real ones."""

    def __init__(self, report: Callable[[Progress], object]) -> None:
        self._report = report
        self._began = self._reported_at = time.monotonic()
        self._expected = self._done = self._skipped = 0.0
        self._fraction = self._done_at_report = 0.0

    def start(self) -> None:
        self._report(Progress(0.0, 0.0, self._expected))

    def expect(self, work: float) -> None:
        """At least this much is still to do."""
        first = not self._expected
        self._expected = max(self._expected, self._done + work, 1e-9)
        if first:
            self.start()

    def skip(self, work: float) -> None:
        """Counts work that an earlier run did."""
        self._skipped += work
        self._done += work

    def add(self, work: float) -> None:
        self._done += work
        now = time.monotonic()
        pause = now - self._reported_at
        if pause < _SHORTEST_PAUSE:
            return
        # The work since the last report takes its share of what was left then, so a retry never sets it back.
        left, recent = max(self._expected - self._done, 0.0), max(self._done - self._done_at_report, 0.0)
        gain = (_ALMOST - self._fraction) * recent / (recent + left) if recent else 0.0
        if pause < _LONGEST_PAUSE and gain < _NOTABLE_GAIN:
            return
        self._fraction, self._done_at_report, self._reported_at = self._fraction + gain, self._done, now
        seconds = now - self._began
        pace = (seconds + _PRIOR_SECONDS) / (self._done - self._skipped + _PRIOR_SECONDS)
        self._report(Progress(self._fraction, seconds, left * pace))

    def finish(self) -> None:
        self._report(Progress(1.0, time.monotonic() - self._began, 0.0))


class Bar:
    """A callback that draws on stderr, once a call has lasted long enough to need it."""

    def __init__(self) -> None:
        self._bar: Any = None

    @staticmethod
    def is_visible() -> bool:
        try:
            return sys.stderr.isatty()
        except (AttributeError, ValueError):
            return False

    def __call__(self, progress: Progress) -> None:
        if progress.seconds < _BAR_DELAY or progress.fraction == 1:
            return
        from tqdm import tqdm

        times = (
            f"{tqdm.format_interval(progress.seconds)}, {tqdm.format_interval(progress.seconds_left)} left"
        )
        if self._bar is None:
            layout = "{percentage:3.0f}%|{bar}| {desc}"
            self._bar = tqdm(
                desc=times,
                total=1.0,
                initial=progress.fraction,
                bar_format=layout,
                leave=False,
                file=sys.stderr,
            )
        else:
            self._bar.n = progress.fraction
            self._bar.set_description_str(times)

    def close(self) -> None:
        if self._bar is not None:
            self._bar.close()
