"""Balls for lazy numbers: one pass over the graph, repeated at higher precision when digits cancel."""

import math

from flint import acb, acb_poly, arb, fmpq

from holostep._algebra import balls
from holostep._algebra.lazy import CALLABLE, SPECIAL_FUNCTION, Lazy, lazy_args, postorder
from holostep._algebra.number import Exact, Number
from holostep._algebra.precision import working_precision
from holostep._algebra.zero_proof import prove_zero
from holostep._errors import PrecisionError

_GUARD_BITS = 16
_LEAST_BITS = 72  # so that a sign, a zero test and a float all come from one pass
_PROOF_BITS = 600
_SETTLED = 1 << 60  # the cached precision of a number proved to be zero


def enclose(number: Lazy, bits: int) -> acb:
    start = max(bits + _GUARD_BITS, _LEAST_BITS)
    limit = start + _spare_bits(number, bits)
    proof_bits = min(_PROOF_BITS + 2 * number.longest, limit)  # a long constant may cancel by its length
    precision, last_radius = start, math.inf
    while True:
        ball = evaluate(number, precision)
        precision = max(precision, number.cache[0])
        accuracy = ball.rel_accuracy_bits() if ball.is_finite() else -1
        if accuracy >= bits:
            break
        # Mild cancellation is cheaper to compute through than an attempt at a proof is.
        time_to_prove = precision >= proof_bits or number.uncertain or number.expense == CALLABLE
        if time_to_prove and ball.is_finite() and ball.contains(0) and _is_proved_zero(number):
            number.cache = (_SETTLED, acb(0))
            return acb(0)
        radius = balls.radius_exponent(ball)
        # Once the inputs' own radii dominate, more precision gains nothing.
        stalled = number.uncertain and precision > number.input_bits and last_radius - 1 <= radius < math.inf
        if precision >= limit or stalled or number.op == "ball":
            break
        wanted = precision + bits - accuracy + 2 * _GUARD_BITS if accuracy > 0 else 3 * precision
        precision, last_radius = min(wanted, limit), radius
    if not ball.is_finite():
        raise PrecisionError(
            "a number cannot be evaluated: it divides by something that cannot be told from zero, or takes "
            "a function at a pole; give the input exactly, in a simpler form, or to more digits"
        )
    with working_precision(start):
        return +ball


def _spare_bits(number: Lazy, bits: int) -> int:
    """How many bits may cancel before the attempt is given up."""
    if number.expense == CALLABLE:
        return max(512, bits, min(int(2 * number.longest), 1 << 12))
    if number.expense == SPECIAL_FUNCTION:
        return max(1 << 13, bits)
    return max(1 << 14, bits) + min(int(3 * number.longest), 1 << 21)


def _is_proved_zero(number: Lazy) -> bool:
    if number.verdict is None:
        number.verdict = (prove_zero(number, evaluate),)
    return bool(number.verdict[0])


def evaluate(number: Number, precision: int) -> acb:
    """One pass at a working precision. The ball may be wide, or not finite."""
    if not isinstance(number, Lazy):
        return number.ball(precision)
    cached_precision, ball = number.cache
    if ball is not None and cached_precision >= precision:
        return ball
    # Equal nodes may be distinct objects, so this pass keeps its own table besides the caches.
    found: dict[Number, acb] = {}

    def stale_args(node: Lazy) -> list[Lazy]:
        held_precision, held = node.cache
        if held is not None and held_precision >= precision:
            found[node] = held
        elif node.op == "callable":
            found[node] = node.data.ball(precision)  # here, outside the precision lock
        return [] if node in found else lazy_args(node)

    order = postorder(number, stale_args)
    with working_precision(precision):
        for node in order:
            if node not in found:
                args = [found[arg] if isinstance(arg, Lazy) else arg.ball(precision) for arg in node.args]
                ball = _apply(node, args, precision)
                found[node] = ball = acb(ball.real) if node.is_real else ball
                node.cache = (precision, ball)
    return found[number]


def _apply(node: Lazy, args: list[acb], precision: int) -> acb:
    match node.op:
        case "add":
            return args[0] + args[1]
        case "mul":
            return args[0] * args[1]
        case "pow":
            return args[0] ** node.data
        case "root":
            return args[0].sqrt() if node.data == 2 else args[0].root(node.data)
        case "conj":
            return args[0].conjugate()
        case "re":
            return acb(args[0].real)
        case "im":
            return acb(args[0].imag)
        case "function" if node.data == "gamma" and (x := _short_fraction(node.args[0])) is not None:
            return acb(arb.gamma_fmpq(x))  # a thousand times faster at 100,000 digits
        case "function":
            return getattr(args[0], node.data)()
        case "constant":
            return acb(getattr(arb, node.data)())
        case "ball":
            return balls.unpack(node.data)
    known = node.cache[1]
    return refine_root(acb_poly(args), balls.unpack(node.data) if known is None else known, precision)


def _short_fraction(number: Number) -> fmpq | None:
    if isinstance(number, Exact) and number.is_real and number.height <= 16:
        return fmpq(int(number.re.numerator), int(number.re.denominator))
    return None


def refine_root(polynomial: acb_poly, box: acb, precision: int) -> acb:
    """Interval Newton: a root in the convex box B also lies in m - p(m)/p′(B), for any m in B."""
    slope = polynomial.derivative()
    guard = 64
    while box.rel_accuracy_bits() < precision - 4:
        bits = min(precision, 2 * max(box.rel_accuracy_bits(), 0) + guard)
        with working_precision(bits):
            centre = box.mid()
            better = centre - polynomial(centre) / slope(box)
        if balls.radius_exponent(better) < balls.radius_exponent(box):
            box = better
        elif bits == precision:
            break
        else:
            guard *= 2
    return box
