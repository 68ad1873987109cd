import pytest

from holostep._execution import shared_jumps, side_by_side, supervisor
from holostep._series.summation import Summation


@pytest.fixture
def eager(monkeypatch):
    """Treats small jobs as long ones: they are shared out, followed from within, and cut into shifts."""
    for name in ("_WORTH_SENDING", "_WORTH_STARTING", "_WORTH_TRACKING"):
        monkeypatch.setattr(supervisor, name, 0.0)
    monkeypatch.setattr(side_by_side, "_SHORTEST_BATCH", 0.0)
    monkeypatch.setattr(side_by_side, "_SHORTEST_SHIFT", 0.0)
    monkeypatch.setattr(shared_jumps, "_LEAST_LEAVES", 2)


class Chunks:
    """Counts the chunks of terms summed, and presses Ctrl-C as number `stop_at` ends."""

    count, stop_at = 0, None

    def of(self, call, **options):
        self.count, self.stop_at = 0, None
        return call(**options), self.count

    def interrupt(self, call, stop_at, **options):
        self.count, self.stop_at = 0, stop_at
        with pytest.raises(KeyboardInterrupt):
            call(**options)
        self.stop_at = None


@pytest.fixture
def chunks(monkeypatch):
    counter, advance = Chunks(), Summation.advance

    def counted(summation):
        advance(summation)
        counter.count += 1
        if counter.count == counter.stop_at:
            raise KeyboardInterrupt

    monkeypatch.setattr(Summation, "advance", counted)
    return counter
