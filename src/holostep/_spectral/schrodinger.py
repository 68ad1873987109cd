"""The public Schrödinger operator."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any, Unpack

from flint import acb

from holostep._algebra.convert import check_digits, to_number
from holostep._algebra.display import polynomial_text
from holostep._equation import Equation
from holostep._errors import InputError
from holostep._execution.job import Job, Options
from holostep._results import Result
from holostep._solution import Solution
from holostep._spectral.complex_levels import complex_level_near
from holostep._spectral.cutoff import explained_decay
from holostep._spectral.decaying import DecayingSolution
from holostep._spectral.determinant import determinant_ratio_ball
from holostep._spectral.eigenstate import Eigenstate
from holostep._spectral.green import green_balls
from holostep._spectral.nearest import nearest_real_level
from holostep._spectral.reading import read_hamiltonian, read_index, read_points
from holostep._spectral.shooting import bracket_bits, find_level


class Schrodinger:
    """H = -s² d²/dx² + V on the line, a half-line or an interval.

    The potential is a number, a list with the constant term first, or text or a SymPy expression for a
    polynomial or rational function. States vanish at a finite end, and decay towards an infinite one.

    >>> import holostep as hs
    >>> print(hs.Schrodinger("x^4").eigenvalue(0, 30))
    1.06036209048418289964704601669
    """

    __slots__ = ("_hamiltonian",)

    def __init__(
        self,
        potential: Any,
        s: Any = 1,
        domain: Any = ("-inf", "inf"),
        *,
        parameters: Mapping[str, Any] | None = None,
    ) -> None:
        self._hamiltonian = read_hamiltonian(potential, s, domain, parameters)

    def equation(self, energy: Any) -> Equation:
        """(H - E)ψ = 0."""
        return Equation._of(self._hamiltonian.operator(to_number(energy, "the energy")))

    def decaying(self, energy: Any, side: str = "right", at: Any = 0) -> Solution:
        """The solution that meets the condition of the "left" or the "right" end, with ψ(at) = 1."""
        number = to_number(energy, "the energy")
        with explained_decay(number):
            return DecayingSolution(self._hamiltonian, number, side, to_number(at, "at"))

    def eigenvalue(self, n: int, digits: int, **options: Unpack[Options]) -> Result:
        """Level n of a real potential, counted from 0. Both the digits and the index are proved."""
        n, digits = read_index(n), check_digits(digits)
        with self._job("eigenvalue", digits, options, n=n) as job:
            shooter, level = find_level(self._hamiltonian, n, bracket_bits(digits), job)
            return Result(acb(level.narrowed(shooter, bracket_bits(digits)).ball()), digits)

    def eigenstate(self, n: int, digits: int, **options: Unpack[Options]) -> Eigenstate:
        """The state of level n, normalized over the whole domain."""
        n, digits = read_index(n), check_digits(digits)
        with self._job("eigenstate", digits, options, n=n) as job:
            return Eigenstate(self._hamiltonian, n, digits, job)

    def eigenvalue_near(self, guess: Any, digits: int, **options: Unpack[Options]) -> Result:
        """An eigenvalue close to `guess`: for a real potential, the closest.

        For a complex potential, `certified` says whether an eigenvalue is proved to lie within `error`.
        """
        start, digits = to_number(guess, "the guess"), check_digits(digits)
        hamiltonian, bits = self._hamiltonian, bracket_bits(digits)
        with self._job("eigenvalue_near", digits, options, guess=start) as job, explained_decay(start):
            if hamiltonian.is_real:
                return Result(acb(nearest_real_level(hamiltonian, start, bits, job)), digits)
            ball, certified = complex_level_near(hamiltonian, start, bits, job)
        return Result(ball, digits, certified=certified)

    def green(self, energy: Any, x: Any, y: Any, digits: int, **options: Unpack[Options]) -> Result:
        """G(x, y), the kernel of (H - E)⁻¹, at a real or complex energy outside the spectrum."""
        return self._green(energy, {"x": x}, {"y": y}, digits, options)[0][0]

    def green_grid(
        self, energy: Any, xs: Any, ys: Any, digits: int, **options: Unpack[Options]
    ) -> list[list[Result]]:
        """grid[j][k] = G(xs[j], ys[k]), for little more than the price of one sweep from each end."""
        return self._green(energy, read_points(xs, "xs"), read_points(ys, "ys"), digits, options)

    def determinant_ratio(
        self, reference: Schrodinger, digits: int, *, energy: Any = 0, **options: Unpack[Options]
    ) -> Result:
        """det(H - E)/det(H₀ - E), for a reference H₀ with the same s on the same finite interval."""
        if not isinstance(reference, Schrodinger):
            raise InputError(
                f"the reference must be a Schrodinger operator, not a {type(reference).__name__}; "
                "for the free one, use Schrodinger(0, domain=...) with the same domain"
            )
        number, digits = to_number(energy, "the energy"), check_digits(digits)
        other = reference._hamiltonian
        with self._job(
            "determinant_ratio", digits, options, reference=other.operator(number), energy=number
        ) as job:
            return Result(determinant_ratio_ball(self._hamiltonian, other, number, digits, job), digits)

    def _job(self, task: str, digits: int, options: Options, **details: object) -> Job:
        return Job(**options).running(lambda: self._hamiltonian.problem(task, digits, **details))

    def _green(
        self, energy: Any, xs: dict[str, Any], ys: dict[str, Any], digits: int, options: Options
    ) -> list[list[Result]]:
        number, digits, hamiltonian = to_number(energy, "the energy"), check_digits(digits), self._hamiltonian
        axes = [{name: to_number(value, name) for name, value in axis.items()} for axis in (xs, ys)]
        rows, columns = (
            [None if hamiltonian.end_at(x, name) else x.real_part() for name, x in axis.items()]
            for axis in axes
        )
        with (
            self._job("green", digits, options, energy=number, xs=rows, ys=columns) as job,
            explained_decay(number),
        ):
            entries = iter(green_balls(hamiltonian, number, rows, columns, digits, job))
        return [[Result(next(entries), digits) for _ in columns] for _ in rows]

    def __repr__(self) -> str:
        hamiltonian = self._hamiltonian
        top, bottom = (
            polynomial_text(p, hamiltonian.variable) for p in (hamiltonian.numerator, hamiltonian.denominator)
        )
        potential = top if bottom == "1" else f"({top})/({bottom})"
        return f"<Schrodinger V = {potential}, s² = {hamiltonian.s_squared}, on {hamiltonian.domain_text()}>"
