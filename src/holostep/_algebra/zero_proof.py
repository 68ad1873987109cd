"""Proves that a lazy number is zero. The argument is in docs/input.md, under "Deciding equality"."""

from collections.abc import Callable

from flint import acb, fmpq, fmpq_mpoly, fmpq_mpoly_ctx

from holostep._algebra import balls
from holostep._algebra.lazy import CALLABLE, Lazy, postorder
from holostep._algebra.number import Exact, I, Number
from holostep._algebra.precision import working_precision

# A number, and whether its conjugate is meant.
Term = tuple[Number, bool]
Quotient = tuple[fmpq_mpoly, fmpq_mpoly]

_ARITHMETIC = ("add", "mul", "pow", "conj", "re", "im")
_ALGEBRAIC = ("root", "polyroot")
_MAX_ATOMS = 64
_MAX_WORK = 1_000_000  # products of two short terms
_MAX_POWER = 2000
_MAX_RESULTANT_SIZE = 2e7  # bits, as predicted


class _TooLarge(Exception):
    pass


def prove_zero(number: Lazy, evaluate: Callable[[Number, int], acb]) -> bool:
    """True only if `number` is zero. It must have a finite ball, so that no denominator vanishes."""
    try:
        ring = _Ring(number, evaluate)
        if ring.numerator.is_zero():
            return True
        cofactor = ring.cofactor()
    except _TooLarge:
        return False
    if cofactor is None:
        return False
    # w^k·cofactor(w) = 0 at w = numerator, so a cofactor that is nonzero there leaves w = 0.
    for precision in (72, 512) if number.expense == CALLABLE else (72, 512, 4096, 1 << 14):
        point = ring.point(precision)
        with working_precision(precision):
            point[0] = _value(ring.numerator, point)
            if not balls.holds_zero(_value(cofactor, point)):
                return True
    return False


def _value(polynomial: fmpq_mpoly, point: list[acb]) -> acb:
    total = acb(0)
    for exponents, coefficient in polynomial.terms():
        term = acb(coefficient)
        for ball, exponent in zip(point, exponents):
            if exponent:
                term *= ball ** int(exponent)
        total += term
    return total


def _term(number: Number, conjugated: bool) -> Term:
    return number, conjugated and not number.is_real


def _children(term: Term) -> list[Term]:
    number, conjugated = term
    if not isinstance(number, Lazy) or number.op not in _ARITHMETIC + _ALGEBRAIC:
        return []
    if number.op in ("re", "im"):
        return [_term(number.args[0], False), _term(number.args[0], True)]
    return [_term(arg, conjugated != (number.op == "conj")) for arg in number.args]


class _Ring:
    """The number as a quotient of polynomials over ℚ in its atoms, with the relations among the atoms."""

    def __init__(self, number: Lazy, evaluate: Callable[[Number, int], acb]) -> None:
        self._evaluate = evaluate
        top: Term = (number, False)
        order = postorder(top, _children)
        atoms = [term for term in order if isinstance(term[0], Lazy) and term[0].op not in _ARITHMETIC]
        if len(atoms) > _MAX_ATOMS:
            raise _TooLarge
        # In lexicographic order an atom must outrank those that its relation mentions.
        self._atoms: list[Term] = [*reversed(atoms), (I, False)]
        self._context = fmpq_mpoly_ctx.get(("x", len(self._atoms) + 1), "lex")
        self._w, *variables = self._context.gens()
        self._variable = dict(zip(self._atoms, variables))
        self._one = self._context.constant(1)
        self._i = variables[-1]
        self._relations: dict[Term, fmpq_mpoly] = {(I, False): self._i**2 + 1}
        self._work = 0.0
        quotients: dict[Term, Quotient] = {}
        for term in order:
            quotients[term] = self._quotient(term, [quotients[child] for child in _children(term)])
        self.numerator = quotients[top][0]

    def point(self, precision: int) -> list[acb]:
        """Balls for the variables, with 0 for w."""
        found = [(self._evaluate(atom, precision), conjugated) for atom, conjugated in self._atoms]
        return [acb(0), *(ball.conjugate(exact=True) if conjugated else ball for ball, conjugated in found)]

    def cofactor(self) -> fmpq_mpoly | None:
        """Eliminates the algebraic atoms from w - numerator, and strips w^k; None unless k > 0."""
        vanishing = self._w - self.numerator
        for index, atom in enumerate(self._atoms, start=1):
            if atom in self._relations and vanishing.degrees()[index] > 0:
                relation = self._relations[atom]
                if _resultant_size(vanishing, relation, index) > _MAX_RESULTANT_SIZE:
                    raise _TooLarge
                vanishing = self._reduced(vanishing.resultant(relation, index))
        if vanishing.is_zero():
            return None
        order = min(exponents[0] for exponents in vanishing.monoms())
        return vanishing / self._w**order if order else None

    def _quotient(self, term: Term, args: list[Quotient]) -> Quotient:
        number, conjugated = term
        if isinstance(number, Exact):
            re, im = (fmpq(int(q.numerator), int(q.denominator)) for q in (number.re, number.im))
            return self._i * (-im if conjugated else im) + re, self._one
        assert isinstance(number, Lazy)
        match number.op:
            case "add":
                return self._add(args[0], args[1])
            case "mul":
                return self._multiply(*args)
            case "pow":
                return self._power(args[0], number.data)
            case "conj":
                return args[0]
            case "re":
                return self._multiply(self._add(args[0], args[1]), (self._one / 2, self._one))
            case "im":
                difference = self._add(args[0], (-args[1][0], args[1][1]))
                return self._multiply(difference, (-self._i / 2, self._one))
        variable = self._variable[term]
        if number.op == "root":
            self._relations[term] = args[0][1] * variable**number.data - args[0][0]
        elif number.op == "polyroot":
            total = args[-1]
            for coefficient in reversed(args[:-1]):
                total = self._add((total[0] * variable, total[1]), coefficient, cancel=False)
            self._relations[term] = total[0]
        return variable, self._one

    def _product(self, a: fmpq_mpoly, b: fmpq_mpoly) -> fmpq_mpoly:
        self._spend(len(a) * len(b) * (1 + (_height(a) + _height(b)) / 200) + 100)
        return self._reduced(a * b)

    def _spend(self, work: float) -> None:
        self._work += work
        if self._work > _MAX_WORK:
            raise _TooLarge

    def _reduced(self, polynomial: fmpq_mpoly) -> fmpq_mpoly:
        """Subtracts multiples of the relations, which leaves the value as it is."""
        for relation in reversed(self._relations.values()):
            if not relation.is_zero():
                polynomial %= relation
        return polynomial

    def _lowest(self, top: fmpq_mpoly, bottom: fmpq_mpoly) -> Quotient:
        if bottom.is_constant() and not bottom.is_zero():
            return top / bottom, self._one
        degree = int(max(top.total_degree(), bottom.total_degree()))
        self._spend((len(top) + len(bottom)) * degree * (1 + (_height(top) + _height(bottom)) / 200))
        common = top.gcd(bottom)  # divides a denominator, so its value is not zero
        return top / common, bottom / common

    def _add(self, a: Quotient, b: Quotient, cancel: bool = True) -> Quotient:
        if a[1] == b[1]:
            top, bottom = a[0] + b[0], a[1]
        else:
            top, bottom = self._product(a[0], b[1]) + self._product(b[0], a[1]), self._product(a[1], b[1])
        return self._lowest(top, bottom) if cancel else (top, bottom)

    def _multiply(self, a: Quotient, b: Quotient) -> Quotient:
        return self._lowest(self._product(a[0], b[0]), self._product(a[1], b[1]))

    def _power(self, base: Quotient, exponent: int) -> Quotient:
        if abs(exponent) > _MAX_POWER:
            raise _TooLarge
        result = base
        for bit in bin(abs(exponent))[3:]:
            result = self._multiply(result, result)
            if bit == "1":
                result = self._multiply(result, base)
        return result if exponent > 0 else self._rationalised(result[1], result[0])

    def _rationalised(self, top: fmpq_mpoly, bottom: fmpq_mpoly) -> Quotient:
        """Takes i out of the denominator, where it would hide common factors from a gcd over ℚ."""
        if bottom.degrees()[-1] > 0:
            partner, point = bottom.compose(*self._context.gens()[:-1], -self._i), self.point(72)
            with working_precision(256):
                usable = not balls.holds_zero(_value(partner, point))
            if usable:
                return self._lowest(self._product(top, partner), self._product(bottom, partner))
        return top, bottom


def _resultant_size(a: fmpq_mpoly, b: fmpq_mpoly, index: int) -> float:
    """A rough bound on the bits of the resultant in variable `index`."""
    a_degrees, b_degrees = ([int(degree) for degree in p.degrees()] for p in (a, b))
    m, n = a_degrees[index], b_degrees[index]
    terms = 1
    for other, (in_a, in_b) in enumerate(zip(a_degrees, b_degrees)):
        if other != index:
            terms *= n * in_a + m * in_b + 1
    return min(terms, len(a) ** n * len(b) ** m) * (n * (_height(a) + 8) + m * (_height(b) + 8))


def _height(polynomial: fmpq_mpoly) -> int:
    return max((c.height_bits() for c in polynomial.coeffs()), default=0)
