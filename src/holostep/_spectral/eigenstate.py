"""The public normalized bound state."""

from __future__ import annotations

import math
from collections.abc import Iterable
from typing import Any, Unpack

from flint import acb, acb_mat
from mpmath import mp

from holostep._algebra import polynomial as poly
from holostep._algebra.convert import check_digits, to_number, to_rational_function
from holostep._algebra.export import bits_to_digits
from holostep._algebra.number import ZERO, Exact, Number
from holostep._algebra.polynomial import RationalFunction
from holostep._algebra.precision import working_precision
from holostep._continuation.chain import transport
from holostep._continuation.refine import first_bits, refine
from holostep._errors import InputError
from holostep._execution.job import Job, Options
from holostep._results import Evaluation, Result
from holostep._series.expansion import Pair
from holostep._series.start import Basis
from holostep._spectral.ends import negated
from holostep._spectral.hamiltonian import Hamiltonian, reflected, without_root
from holostep._spectral.reading import check_no_pole, read_points
from holostep._spectral.shooting import bracket_bits, find_level
from holostep._spectral.states import BoundState


class Eigenstate:
    """Get one from `Schrodinger.eigenstate`. It has ∫ψ² = 1, and is positive next to the right end.

    The methods give the digits that the state was made with, unless they are asked for others.

    >>> import holostep as hs
    >>> print(hs.Schrodinger("x^2").eigenstate(3, 20).expectation("x^2"))
    3.5000000000000000000
    """

    __slots__ = ("_digits", "_energy", "_hamiltonian", "_n", "_state")

    def __init__(self, hamiltonian: Hamiltonian, n: int, digits: int, job: Job) -> None:
        self._hamiltonian, self._n, self._digits = hamiltonian, n, digits
        shooter, level = find_level(hamiltonian, n, 2 * first_bits(digits), job)
        # A symmetric problem is solved to the right of its axis, which holds half of the norm.
        share = Exact(1 if hamiltonian.axis is None else "1/2")
        self._state = state = BoundState(shooter, level.resolved(shooter, 16), share)
        state.normalize(digits, job)
        self._energy = Result(acb(state.level.narrowed(shooter, bracket_bits(digits)).ball()), digits)

    @property
    def n(self) -> int:
        """The index, which is also the number of nodes."""
        return self._n

    @property
    def energy(self) -> Result:
        return self._energy

    def evaluate(self, x: Any, digits: int | None = None, **options: Unpack[Options]) -> Evaluation:
        """ψ(x) and ψ′(x), with their digits however small they are. A complex x is reached from Re x."""
        return self._evaluate({"x": x}, digits, options)[0]

    def evaluate_many(
        self, xs: Iterable[Any], digits: int | None = None, **options: Unpack[Options]
    ) -> list[Evaluation]:
        """What `evaluate` gives for each point, in the order given, at a shared cost."""
        return self._evaluate(read_points(xs, "xs"), digits, options)

    def __call__(self, x: Any) -> Any:
        """ψ(x) as an mpmath number at mpmath's current precision."""
        return +self.evaluate(x, math.ceil(bits_to_digits(mp.prec)) + 1).value

    def expectation(self, weight: Any, digits: int | None = None, **options: Unpack[Options]) -> Result:
        """∫ weight·ψ² over the whole domain, for a polynomial or rational weight such as "x^2" or "1/r"."""
        digits, function = self._checked(digits), to_rational_function(weight, "the weight")
        check_no_pole(self._hamiltonian, function.denominator, "the weight")
        self._check_convergence(function)
        folded = self._folded(function)
        if not folded.numerator:
            return Result(acb(0), digits)
        input_bits = self._input_bits([*folded.numerator, *folded.denominator])
        with self._job("expectation", digits, options, weight=list(function[:2])) as job:
            mean = refine(
                lambda bits: self._state.mean(folded, digits, bits, job),
                lambda ball: [ball],
                digits,
                input_bits=input_bits,
            )
        return Result(mean, digits)

    def _check_convergence(self, weight: RationalFunction) -> None:
        """Before folding, in which the poles at the two ends may cancel. ψ ≈ d^ν meets d^-k if k < 2ν + 1."""
        hamiltonian = self._hamiltonian
        for end in (hamiltonian.left, hamiltonian.right):
            order = without_root(weight.denominator, end.place, 1)[1]
            if end.open or order < 2:
                continue
            coupling = end.strength / hamiltonian.s_squared if end.order == 2 else ZERO
            if (4 * coupling + 1 - (order - 2) ** 2).sign() in (0, -1):
                raise InputError(
                    f"the integral diverges at {hamiltonian.end_text(end)}, where the weight has a pole of "
                    f"order {order}; use a weight with a weaker pole"
                )

    def _folded(self, weight: RationalFunction) -> RationalFunction:
        """The part of the weight that is even about the axis, if there is one, in the distance from it."""
        axis = self._hamiltonian.axis
        if axis is None:
            return weight
        top, bottom = (poly.shift(p, axis) for p in weight[:2])
        product = poly.multiply(top, reflected(bottom))
        even = poly.cleaned(ZERO if k % 2 else c for k, c in enumerate(product))
        return poly.lowest_terms(even, poly.cleaned(poly.multiply(bottom, reflected(bottom))))

    def _evaluate(self, given: dict[str, Any], digits: int | None, options: Options) -> list[Evaluation]:
        digits, points = self._checked(digits), [self._point(value, name) for name, value in given.items()]
        if not points:
            return []
        input_bits = self._input_bits(points)
        settled: dict[Number, Pair] = {}

        def compute(bits: int) -> list[acb]:
            """Only the points that still lack their digits are computed again."""
            pending = [x for x in dict.fromkeys(points) if x not in settled]
            found = dict(zip(pending, self._pairs(pending, digits, bits, job)))
            enough = first_bits(digits) - 16
            settled.update(
                {x: pair for x, pair in found.items() if min(b.rel_accuracy_bits() for b in pair) > enough}
            )
            return [ball for x in points for ball in settled.get(x) or found[x]]

        with self._job("eigenstate values", digits, options, points=points) as job:
            balls = refine(compute, lambda found: found, digits, input_bits=input_bits, some_nonzero=True)
        return [Evaluation(value, slope, digits) for value, slope in zip(balls[::2], balls[1::2])]

    def _point(self, value: Any, name: str) -> Number:
        point = to_number(value, name)
        end = self._hamiltonian.end_at(point.real_part(), name)
        is_real = point.is_real or point.imag_part().is_zero()
        if end is not None and end.order and not (is_real and end.has_slope):
            raise InputError(
                f"{name} = {point} is at the pole of the potential, where ψ is 0 and ψ′ is infinite; "
                "give a point inside the domain"
                if is_real
                else f"{name} = {point} lies above or below a pole; give it a real part inside the domain"
            )
        return point.real_part() if is_real else point

    def _pairs(self, points: list[Number], digits: int, bits: int, job: Job) -> list[Pair]:
        axis, parity = self._hamiltonian.axis, (-1) ** self._n
        places = [x.real_part() if axis is None else x.real_part() - axis for x in points]
        flipped = [axis is not None and place.sign() == -1 for place in places]
        places = [-place if flip else place for place, flip in zip(places, flipped)]
        distinct = list(dict.fromkeys(places))
        found = dict(zip(distinct, self._state.values(distinct, digits, bits, job)))
        pairs, scale = [], self._state.normalize(digits, job)[1].ball(bits + 64)
        for x, place, flip in zip(points, places, flipped):
            value, slope = found[place]
            if flip:
                value, slope = (value, negated(slope)) if parity == 1 else (negated(value), slope)
            if not x.is_real:
                operator = self._hamiltonian.operator(self._state.energy(bits, job))
                matrix = transport(operator, Basis(x.real_part()), [x], bits, job).matrix
                with working_precision(bits + 16):
                    value, slope = (matrix * acb_mat(2, 1, [value, slope])).entries()
            with working_precision(bits + 16):  # last, or what cancels off the axis would magnify its error
                pairs.append((scale * value, scale * slope))
        return pairs

    def _input_bits(self, numbers: list[Number]) -> float:
        return min(self._hamiltonian.input_bits, *(number.input_bits for number in numbers))

    def _checked(self, digits: int | None) -> int:
        return self._digits if digits is None else check_digits(digits)

    def _job(self, task: str, digits: int, options: Options, **details: object) -> Job:
        return Job(**options).running(lambda: self._hamiltonian.problem(task, digits, n=self._n, **details))

    def __repr__(self) -> str:
        return f"<Eigenstate n = {self._n}, energy {self._energy:.{min(self._digits, 20)}g}>"
