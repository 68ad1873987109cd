"""Scoped use of python-flint's precision, which all threads share."""

import math
import os
import threading

from flint import ctx

BITS_PER_DIGIT = math.log2(10)

_lock = threading.RLock()


def _renew_lock() -> None:
    global _lock
    _lock = threading.RLock()


if hasattr(os, "register_at_fork"):
    # A forked child would inherit a lock held by a thread that it does not have.
    os.register_at_fork(after_in_child=_renew_lock)


class working_precision:
    """`with working_precision(bits):` runs ball arithmetic at `bits` and restores the caller's setting.

    The block holds a re-entrant lock. Never yield, or wait for another thread, inside it.
    """

    __slots__ = ("_bits", "_held", "_saved")

    def __init__(self, bits: int) -> None:
        self._bits = max(int(bits), 2)

    def __enter__(self) -> None:
        self._held = _lock
        self._held.acquire()
        self._saved = ctx.prec
        ctx.prec = self._bits

    def __exit__(self, *exception: object) -> None:
        ctx.prec = self._saved
        self._held.release()


def digits_to_bits(digits: float) -> int:
    return math.ceil(digits * BITS_PER_DIGIT)
