"""Keeps the work of a call in a file: finished passes, products of steps, partial sums and answers."""

import contextlib
import time
import warnings
from collections import deque
from collections.abc import Iterator, Mapping
from itertools import islice
from pathlib import Path
from typing import Any

from flint import acb_mat

from holostep._algebra.number import digest_text
from holostep._errors import HolostepError
from holostep._execution import checkpoint_format
from holostep._execution.keys import RouteKeys, fingerprint, readable
from holostep._execution.resumable import Leg
from holostep._files import FilePath, remove_drafts, require_writable, write_atomically
from holostep._planning.route import Route

_SHORTEST_PAUSE, _LONGEST_PAUSE = 0.2, 60.0  # seconds between writes
_SHARE_AT_RISK = 0.1  # of the time run so far
_SHARE_WRITING = 0.05
_FEW_PASSES = 500  # beyond this many, a pass is kept only if it is slow to repeat
_SLOW_PASS_SECONDS = 0.01
_LONGEST_CONTRAST = 400  # characters

Stack = list[tuple[int, acb_mat]]


class Checkpoint:
    """An entry of a section is replaced whole, so that an interrupt always finds a state fit to save."""

    def __init__(self, path: FilePath, problem: Mapping[str, object], keep: bool) -> None:
        require_writable(path, "the checkpoint")
        self._path, self._keep = Path(path).resolve(), keep
        self._is_new, self._warned = not self._path.exists(), False
        self._opened_at = time.monotonic()
        self._due_at = self._opened_at + _SHORTEST_PAUSE
        texts = {name: readable(value) for name, value in problem.items()}
        prints = {name: fingerprint(value) for name, value in problem.items()}
        if self._is_new:
            self._content: checkpoint_format.Content = {name: {} for name in checkpoint_format.SECTIONS}
            self._content.update(problem=texts, fingerprints=prints)
        else:
            self._content = checkpoint_format.read(self._path)
            self._require_same(texts, prints)
        self.passes, self.products = self._content["passes"], self._content["products"]
        self.sums, self.answers = self._content["sums"], self._content["answers"]
        remove_drafts(self._path)
        if self._is_new:
            self._write()

    def write_if_due(self) -> None:
        if time.monotonic() >= self._due_at:
            self._write()

    def note_answer(self, key: str | None, answer: object) -> None:
        if key is not None and checkpoint_format.can_hold(answer):
            self.answers[key] = answer
            self.write_if_due()

    def close(self, error: BaseException | None) -> None:
        is_empty = not (self.passes or self.products or self.sums or self.answers)
        if error is None and self._keep:
            self.products.clear()  # what is left is of other plans
            self.sums.clear()
            self._write()
        elif error is None or (isinstance(error, HolostepError) and self._is_new and is_empty):
            with contextlib.suppress(OSError):  # no reason to lose the result
                self._path.unlink()
        elif not is_empty:
            self._write()

    def _require_same(self, texts: dict[str, str], prints: dict[str, str]) -> None:
        saved_texts, saved_prints = self._content["problem"], self._content["fingerprints"]
        for name in {**prints, **saved_prints}:
            if prints.get(name) != saved_prints.get(name):
                there, here = saved_texts.get(name, "absent"), texts.get(name, "absent")
                is_plain = there != here and len(there + here) < _LONGEST_CONTRAST
                detail = f"is {there} there, and {here} here" if is_plain else "differs"
                raise checkpoint_format.refusal(self._path, f"belongs to another problem: {name} {detail}")

    def _write(self) -> None:
        began = time.monotonic()
        try:
            write_atomically(self._path, checkpoint_format.encode(self._content))
        except OSError as error:  # a full disk must not end a long run
            if not self._warned:
                self._warned = True
                message = f"The checkpoint {str(self._path)!r} cannot be written ({error.strerror})."
                warnings.warn(f"{message} The run goes on, and will try again.", RuntimeWarning, stacklevel=2)
        now = time.monotonic()
        pause = min(max(_SHARE_AT_RISK * (now - self._opened_at), _SHORTEST_PAUSE), _LONGEST_PAUSE)
        self._due_at = now + max(pause, (now - began) / _SHARE_WRITING)


class SavedPass:
    """One route's share of a checkpoint.

    The saved product of the first steps is used only if the route begins with exactly those steps, which a
    chain of their keys shows. `stack` and `effort` are what to go on from.
    """

    def __init__(self, checkpoint: Checkpoint, route: Route) -> None:
        self._checkpoint, self._keys = checkpoint, RouteKeys(route)
        self._began = time.monotonic()
        self._handed_out: deque[str] = deque()
        self._chain, self.steps_done = "", 0
        self.stack: Stack = []
        self.effort: dict[str, Any] = {}
        finished = checkpoint.passes.get(self._keys.of_pass)
        self.is_finished = finished is not None
        if finished is not None:
            self.stack, self.effort = [(1, acb_mat(finished["matrix"]))], finished["effort"]
        elif (product := checkpoint.products.get(self._keys.of_pass)) is not None:
            chain, count = "", sum(count for count, _ in product["factors"])
            for task in islice(route.tasks(), count):
                chain = digest_text(chain, self._keys.of_step(task))
            if chain == product["chain"]:
                self._chain, self.steps_done, self.effort = chain, count, product["effort"]
                self.stack = [(count, matrix) for count, matrix in product["factors"]]

    def with_keys(self, legs: Iterator[Leg]) -> Iterator[Leg]:
        for leg in legs:
            key = self._keys.of_step(leg.task)
            self._handed_out.append(key)
            yield leg._replace(key=key)

    def note_step(self, stack: Stack, effort: dict[str, Any]) -> None:
        """The next step has joined the product."""
        checkpoint, key = self._checkpoint, self._handed_out.popleft()
        self._chain = digest_text(self._chain, key)
        checkpoint.products[self._keys.of_pass] = {
            "chain": self._chain,
            "factors": list(map(list, stack)),
            "effort": effort,
        }
        checkpoint.sums.pop(key, None)
        checkpoint.write_if_due()

    def note_end(self, matrix: acb_mat, effort: dict[str, Any]) -> None:
        checkpoint = self._checkpoint
        is_slow = time.monotonic() - self._began > _SLOW_PASS_SECONDS
        if is_slow or self.stack or len(checkpoint.passes) < _FEW_PASSES:
            checkpoint.passes[self._keys.of_pass] = {"matrix": acb_mat(matrix), "effort": effort}
        checkpoint.products.pop(self._keys.of_pass, None)
        checkpoint.write_if_due()
