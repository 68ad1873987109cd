"""Turns calls and their answers into bytes that any executor can carry.

python-flint's balls do not pickle, and neither do most callables. A number given as a callable travels as a
ball; a worker that needs more digits says so, and the caller asks the callable.
"""

import copyreg
import io
import pickle
import sys
import traceback
from collections.abc import Callable
from functools import lru_cache
from typing import Any

from flint import acb, acb_mat, acb_poly, arb

from holostep._algebra.lazy import SPECIAL_FUNCTION, Lazy, lazy_args, postorder
from holostep._algebra.source import Source
from holostep._errors import HolostepError
from holostep._execution.exact_balls import ball_matrix, matrix_data, real_ball, real_data

_FIRST_BITS = 256


class Shortage(Exception):
    """The arguments are the label of a callable, and the bits of it that a worker needs."""


class _StandIn:
    """Takes the place of a `Source` in a worker."""

    def __init__(self, label: str, bits: int, ball: acb) -> None:
        self._label, self._bits, self._ball = label, bits, ball

    def __str__(self) -> str:
        return self._label

    def ball(self, bits: int) -> acb:
        if bits > self._bits:
            raise Shortage(self._label, bits)
        return self._ball


class _SameRelease:
    """Cannot be unpickled by another release, to which the rest of the call may mean something else."""

    def __reduce__(self) -> tuple[Any, ...]:
        return _require_release, (_release(),)


def _release() -> str:
    return sys.modules["holostep"].__version__


def _require_release(wanted: str) -> None:
    if wanted != _release():
        raise HolostepError(
            f"A worker has holostep {_release()}, not {wanted}. Install the same release on all."
        )


class Shipper:
    """The caller's side."""

    def __init__(self) -> None:
        self._sources: dict[str, Source] = {}
        self._bits: dict[str, int] = {}

    def pack(self, function: Callable[[Any], Any], argument: Any) -> bytes:
        reducers = {Source: self._reduce_source, Lazy: _reduce_lazy}
        return _dumps((_SameRelease(), function, argument), reducers)

    def unpack(self, answer: bytes) -> Any:
        """Returns or raises what the function did. After a `Shortage`, packing the call anew may succeed."""
        unpickler = _Unpickler(io.BytesIO(answer))
        unpickler.sources = self._sources
        value, error = unpickler.load()
        if isinstance(error, Shortage):
            label, bits = error.args
            self._bits[label] = max(self._bits[label], bits + bits // 16 + 128)
        if error is not None:
            raise error
        return value

    def _reduce_source(self, source: Source) -> tuple[Any, ...]:
        label = str(source)
        self._sources[label] = source
        bits = self._bits.setdefault(label, _FIRST_BITS)
        return _StandIn, (label, bits, source.ball(bits))


def answer_call(call: bytes, _tag: str = "") -> bytes:
    """The worker's side. Its errors are part of the answer, so whatever else goes wrong is the executor's.

    Dask takes two calls with the same arguments for one, which a tag prevents.
    """
    reducers = {_StandIn: lambda stand_in: (_original_source, (str(stand_in),))}
    try:
        _, function, argument = pickle.loads(call)
        return _dumps((function(argument), None), reducers)
    except Exception as error:
        if not isinstance(error, HolostepError | Shortage):
            error.add_note("In a worker:\n" + traceback.format_exc())
        return _dumps((None, error), reducers)


def _original_source(label: str) -> Source:
    raise LookupError(f"only the process that sent the callable {label} can read this answer")


class _Unpickler(pickle.Unpickler):
    sources: dict[str, Source]

    def find_class(self, module: str, name: str) -> Any:
        found = super().find_class(module, name)
        return self.sources.__getitem__ if found is _original_source else found


def _reduce_lazy(number: Lazy) -> tuple[Any, ...]:
    rebuild, arguments = number.__reduce__()
    return _rebuild_sharing, (rebuild, arguments)


def _rebuild_sharing(rebuild: Callable[..., Lazy], arguments: tuple[Any, ...]) -> Lazy:
    """A worker evaluates a constant such as gamma(1/3) once, and not for every coefficient of every task."""
    top = rebuild(*arguments)
    if top.expense != SPECIAL_FUNCTION:
        return top

    def shared(x: Any) -> Any:
        return _first_seen(x) if isinstance(x, Lazy) and x.op == "function" else x

    for node in postorder(top, lazy_args):
        node.args = tuple(map(shared, node.args))
    return shared(top)


@lru_cache(maxsize=32)
def _first_seen(number: Lazy) -> Lazy:
    return number


_FLINT_REDUCERS: dict[type, Callable[[Any], Any]] = {
    arb: lambda x: (real_ball, (real_data(x),)),
    acb: lambda x: (acb, (x.real, x.imag)),
    acb_mat: lambda x: (ball_matrix, (matrix_data(x),)),
    acb_poly: lambda x: (acb_poly, (x.coeffs(),)),
}


def _dumps(value: Any, reducers: dict[Any, Any]) -> bytes:
    buffer = io.BytesIO()
    pickler = pickle.Pickler(buffer, pickle.HIGHEST_PROTOCOL)
    pickler.dispatch_table = {**copyreg.dispatch_table, **_FLINT_REDUCERS, **reducers}  # type: ignore[attr-defined]
    pickler.dump(value)
    return buffer.getvalue()
