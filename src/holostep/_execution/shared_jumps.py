"""Shares out the binary splitting of one long sum.

The jumps of a sum are applied in turn, but a jump depends only on its indices. So while the caller joins
and applies one, the workers build subtrees of the next, whose length is guessed from the last two.
"""

from collections.abc import Sequence
from typing import NamedTuple

from holostep._execution.workers import Call, Workers
from holostep._series.splitting import Jump, Splitting
from holostep._series.summation import Summation

_LEAST_LEAVES = 64  # a smaller subtree is quicker to build than to send
_FIRST_RATIO = 0.7
_SAFE_SHARE = 0.95  # of the guessed length: a subtree that reaches beyond the jump is wasted


class _Subtree(NamedTuple):
    first: int
    leaves: int
    call: Call


class SharedJumps:
    def __init__(self, workers: Workers) -> None:
        self._workers = workers
        self._ahead: list[_Subtree] = []
        self._stride = self._last_leaves = 0
        self._splitting: Splitting | None = None

    def attach(self, summation: Summation) -> None:
        self._stride = summation.recurrence.stride
        summation.build_jump = self._build  # type: ignore[method-assign]

    def drop_guesses(self) -> None:
        self._workers.abandon(subtree.call for subtree in self._ahead)
        self._ahead, self._last_leaves = [], 0

    def _build(self, splitting: Splitting, first: int, leaves: int) -> Jump:
        if splitting is not self._splitting:
            self.drop_guesses()
            self._splitting = splitting
        span = splitting.leaf_length * self._stride
        ratio = min(leaves / self._last_leaves, 1.0) if self._last_leaves else _FIRST_RATIO
        subtrees, covered = [], 0
        while self._ahead and self._ahead[0].first == first + covered * span:
            if covered + self._ahead[0].leaves > leaves:
                break
            subtrees.append(self._ahead.pop(0))
            covered += subtrees[-1].leaves
        self.drop_guesses()
        if 4 * covered < 3 * leaves:
            subtrees += self._share(splitting, first + covered * span, leaves - covered)
            covered = sum(subtree.leaves for subtree in subtrees)
        self._ahead = self._share(splitting, first + leaves * span, int(leaves * ratio * _SAFE_SHARE))
        self._last_leaves = leaves
        rest = [splitting.jump(first + covered * span, leaves - covered)] if covered < leaves else []
        return _joined(splitting, [self._workers.value(subtree.call) for subtree in subtrees] + rest)

    def _share(self, splitting: Splitting, first: int, leaves: int) -> list[_Subtree]:
        count, subtrees = min(self._workers.width, leaves // _LEAST_LEAVES), []
        for k in range(count):
            size = (leaves + k) // count
            subtrees.append(_Subtree(first, size, self._workers.submit(_subtree, (splitting, first, size))))
            first += size * splitting.leaf_length * self._stride
        return subtrees


def _subtree(order: tuple[Splitting, int, int]) -> Jump:
    splitting, first, leaves = order
    return splitting.jump(first, leaves)


def _joined(splitting: Splitting, jumps: Sequence[Jump]) -> Jump:
    half = len(jumps) // 2
    if not half:
        return jumps[0]
    return splitting.compose(_joined(splitting, jumps[:half]), _joined(splitting, jumps[half:]))
