"""The terms of the paper's series, one by one."""

import math
from collections.abc import Iterator
from itertools import islice
from typing import Any, NamedTuple

from flint import acb

from holostep._algebra.convert import check_digits
from holostep._algebra.export import to_mpmath
from holostep._algebra.precision import working_precision
from holostep._paper.direct_sum import DirectSum
from holostep._paper.floating import FloatingTerms
from holostep._paper.problem import Problem
from holostep._paper.solve import DEFAULT_DIGITS, DEFAULT_TERM_LIMIT, check_limits, mantissa_bits
from holostep._series.fixed import from_fixed

_CHUNK = 8


class SeriesTerm(NamedTuple):
    """Aₘ = aₘ z^(ν+m) and (ν + m) Aₘ/z, as mpmath numbers. `derivative` is None if it was not asked for."""

    m: int
    value: Any
    derivative: Any


def series_terms(
    z: Any,
    v: Any,
    nu_plus: Any,
    nu_minus: Any,
    s: Any = 1,
    digits: int = DEFAULT_DIGITS,
    *,
    branch: str = "+",
    derivative: bool = True,
    max_terms: int | None = None,
    term_limit: int | None = DEFAULT_TERM_LIMIT,
) -> Iterator[SeriesTerm]:
    """The terms that `series_solve` sums for the same arguments, lazily, each with a mantissa of its own.

    >>> import holostep as hs
    >>> [float(term.value) for term in hs.series_terms(6, ["1/4"], "1/2", 0, branch="-", max_terms=4)]
    [1.0, 3.0, 1.5, 0.3]
    """
    limits, bits = check_limits(max_terms, term_limit), mantissa_bits(check_digits(digits))
    problem = Problem(z, v, nu_plus, nu_minus, s, branch)
    terms = _terms(problem, problem.power(bits + 16), bits, derivative)
    return _as_far_as_summed(terms, DirectSum(problem, bits, derivative, limits))


def _as_far_as_summed(terms: Iterator[SeriesTerm], total: DirectSum) -> Iterator[SeriesTerm]:
    """The sum runs alongside to decide the end. Its own terms will not do: they shorten as they fall."""
    yield next(terms)
    while total.status is None:
        given = total.terms
        total.advance()
        yield from islice(terms, total.terms - given)


def _terms(problem: Problem, power: acb, bits: int, derivative: bool) -> Iterator[SeriesTerm]:
    z = problem.z.ball(bits + 16)
    with working_precision(bits + 16):
        power, factor = power.mid(), (power / z).mid()
    for m, term in enumerate(_relative_terms(problem, bits)):
        weight = (problem.nu + m).ball(bits + 16).mid() if derivative else None
        with working_precision(bits):
            value = (term * power).mid()
            slope = None if weight is None else to_mpmath((term * weight * factor).mid())
        yield SeriesTerm(m, to_mpmath(value), slope)


def _relative_terms(problem: Problem, bits: int) -> Iterator[acb]:
    """Aₘ/A₀ for every m, without end."""
    source, m = FloatingTerms(problem, bits), 1
    yield acb(1)
    while True:
        first, last = source.index, source.index + _CHUNK * source.stride
        spread = max(problem.spread(first), problem.spread(last))
        source.set_length(bits + math.ceil(spread * (_CHUNK + 2 * source.order)))
        for index, *parts in zip(range(first, last, source.stride), *source.run(_CHUNK)):
            yield from [acb(0)] * (index - m)
            yield acb(*[from_fixed(part, source.unit) for part in parts])
            m = index + 1
