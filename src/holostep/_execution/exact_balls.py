"""Balls as plain integers and back, with the radius unchanged, so that a saved or shipped result is the same."""

from collections.abc import Sequence

from flint import acb, acb_mat, arb

from holostep._algebra.balls import man_exp

RealData = tuple[int, ...]  # (mantissa, exponent) of the midpoint and of the radius; empty if not finite
MatrixData = Sequence[Sequence[Sequence[RealData]]]  # rows of (real part, imaginary part)


def real_data(ball: arb) -> RealData:
    return (*man_exp(ball.mid()), *man_exp(ball.rad())) if ball.is_finite() else ()


def real_ball(data: Sequence[int]) -> arb:
    if not data:
        return arb("nan")
    mid, (mantissa, exponent) = (data[0], data[1]), data[2:]
    if mantissa > 1:
        # Arb adds a last bit to any radius that it is given, so one just below comes out right.
        ball = arb(mid, ((mantissa << 40) - 1, exponent - 40))
        if man_exp(ball.rad()) == (mantissa, exponent):
            return ball
    return arb(mid, (mantissa, exponent))


def complex_data(ball: acb) -> tuple[RealData, RealData]:
    return real_data(ball.real), real_data(ball.imag)


def complex_ball(data: Sequence[RealData]) -> acb:
    return acb(*map(real_ball, data))


def matrix_data(matrix: acb_mat) -> MatrixData:
    return [list(map(complex_data, row)) for row in matrix.tolist()]


def ball_matrix(data: MatrixData) -> acb_mat:
    return acb_mat([list(map(complex_ball, row)) for row in data])
