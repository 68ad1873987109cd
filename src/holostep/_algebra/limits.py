"""Limits on input: far above real use, and checked before the work they guard is done."""

from holostep._errors import InputError

MAX_DIGITS = 10**8
MAX_DEGREE = 1000
MAX_NESTING = 100
MAX_TOKENS = 50_000
MAX_LITERAL_DIGITS = 10**7
MAX_DECIMAL_EXPONENT = 10**6  # of what text may stand for
MAX_BINARY_EXPONENT = 4 * MAX_DIGITS  # of a binary float, which is expanded to a fraction


class Allowance:
    """The arithmetic that one piece of input may ask for, in bits of results: about a second's worth."""

    def __init__(self) -> None:
        self._left = 2e7

    def grant(self, input_bits: float) -> None:
        """Long input earns longer results: the limit is on short text that explodes."""
        self._left += 200 * input_bits

    def spend(self, bits: float) -> None:
        self._left -= bits
        if self._left < 0:
            raise InputError("the expression is too large to expand; use smaller powers or shorter numbers")


def check_degree(degree: int) -> None:
    if degree > MAX_DEGREE:
        raise InputError(f"the degree is above the limit of {MAX_DEGREE}")


def check_magnitude(decimal_exponent: float) -> None:
    if abs(decimal_exponent) > MAX_DECIMAL_EXPONENT + 1:
        raise InputError(
            f"the number is outside the limits 1e-{MAX_DECIMAL_EXPONENT} to 1e{MAX_DECIMAL_EXPONENT}; "
            "rescale the problem"
        )
