"""How a sum ended, by the paper's numbers."""

from enum import IntEnum
from typing import Any

from holostep._errors import BudgetError, HolostepError, InputError


class SeriesStatus(IntEnum):
    """The paper's `returnStatus`. A result carries a positive one, and a `SeriesError` a negative one."""

    CONVERGED = 1
    MAX_TERMS = 2
    S_IS_ZERO = -1
    Z_IS_ZERO = -2
    INTEGER_DIFFERENCE = -3
    TERM_LIMIT = -4


class SeriesError(HolostepError):
    """`series_solve` gave up; `status` says why. It is also an `InputError`, or for -4 a `BudgetError`."""

    def __init__(self, message: str, status: SeriesStatus) -> None:
        super().__init__(message)
        self.status = status

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (str(self), self.status)


class SeriesInputError(SeriesError, InputError):
    """The statuses -1 to -3."""


class SeriesBudgetError(SeriesError, BudgetError):
    """The status -4."""


def term_limit_error(limit: int) -> SeriesError:
    return SeriesBudgetError(
        f"The sum does not converge within term_limit = {limit:,} terms. Raise term_limit, or take many short "
        "steps with Equation.standard(...).frobenius(...).evaluate(z, digits).",
        SeriesStatus.TERM_LIMIT,
    )
