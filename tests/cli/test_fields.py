from fractions import Fraction

from flint import acb, arb
from hypothesis import example, given
from hypothesis import strategies as st

from holostep import Result
from holostep._algebra.convert import to_number
from holostep._algebra.number import Exact
from holostep._algebra.precision import working_precision
from holostep._cli.fields import exact_text, point_parts, result_record

MANTISSAS = st.integers(-(2**90), 2**90)


@given(MANTISSAS, MANTISSAS, st.integers(0, 2**20), st.integers(-3000, 3000), st.integers(1, 40))
@example(0, 0, 1, 0, 5)
@example(10**20 - 1, 0, 0, 0, 5)
@example(1, 0, 0, 0, 5)
def test_the_bound_covers_the_whole_ball_from_the_printed_value(re, im, radius, exponent, digits):
    with working_precision(200):
        ball = acb(*(arb((part, exponent), (radius, exponent)) for part in (re, im)))
    record = result_record(Result(ball, digits))
    unit = Fraction(2) ** exponent
    farthest = sum(
        (abs(Fraction(record["value"][name]) - part * unit) + radius * unit) ** 2
        for name, part in (("re", re), ("im", im))
    )
    assert (
        farthest
        <= Fraction(record["error"]) ** 2
        <= 2 * farthest + (re**2 + im**2) * unit**2 / 10**36 / 100**digits
    )


DENOMINATORS = st.sampled_from([1, 3, 8, 10, 625, 7 * 10**9, 10**30])
RATIONALS = st.builds(Fraction, st.integers(-(10**25), 10**25) | st.integers(-2, 2), DENOMINATORS)


@given(RATIONALS, RATIONALS)
def test_points_are_written_exactly(re, im):
    point = to_number(re, "re") + to_number(im, "im") * Exact(0, 1)
    assert to_number(exact_text(point), "text") == point
    for text, part in zip(point_parts(point, 20), (re, im)):
        assert abs(Fraction(text) - part) <= abs(part) / 10**19
