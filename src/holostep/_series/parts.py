"""The four real parts of a term, and how they multiply.

A term of a series with a logarithm is B + εA for (A + B log t) t^m, with ε² = 0: θ acts on it as m + ε.
Bit 0 of a part's index marks the imaginary unit, and bit 1 marks ε. In a real series whose step is a
square root, bit 0 marks √d instead, so that the recurrence stays in integers.
"""

REAL, IMAGINARY, EPSILON = 0, 1, 2


def product_part(first: int, second: int) -> tuple[int, bool] | None:
    """The part that a product of two parts adds to, and whether it holds i² (or d). None where ε² kills it."""
    if first & second & EPSILON:
        return None
    return first ^ second, bool(first & second & IMAGINARY)


def parts_in_use(is_complex: bool, logarithmic: bool) -> tuple[int, ...]:
    plain = (REAL, IMAGINARY) if is_complex else (REAL,)
    return plain + tuple(part | EPSILON for part in plain) if logarithmic else plain
