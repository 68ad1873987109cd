import cmath
import math
from fractions import Fraction
from itertools import pairwise

import mpmath as mp
import pytest
from flint import acb, acb_mat, arb
from hypothesis import assume, given, settings
from hypothesis import strategies as st
from singular.truth import (
    assert_matrix,
    assert_result,
    ball,
    bessel,
    enclosure,
    gaussian,
    heun,
    hypergeometric,
    rational,
)

import holostep as hs
from holostep._algebra.number import Exact
from holostep._planning.routing import cheapest_route

IDENTITY = acb_mat([[1, 0], [0, 1]])


def assert_same(first, second, digits=18):
    size = max(abs(entry).mid() for entry in first.entries())
    assert first.overlaps(second)
    assert all(abs(entry) < size * arb(10) ** -digits for entry in (first - second).entries())


def windings(path, equation):
    corners = [complex(point) for point in path]
    return [
        round(sum(cmath.phase((b - s) / (a - s)) for a, b in pairwise(corners)) / math.tau)
        for s in map(complex, equation.singularities)
    ]


@settings(max_examples=8)
@given(gaussian(), st.tuples(*[gaussian(1, (3, 5, 7))] * 5), st.sampled_from(["0", "1", "-4"]) | gaussian())
def test_heun_loops(a, parameters, base):
    assume(ball(a) != 0 and ball(a) != 1)
    equation = heun(a, *parameters)
    # By argument; the sort is stable, so ties stay from left to right. The base itself comes last.
    spokes = {s: ball(s) - ball(base) for s in equation.singularities}
    angles = {
        s: 4 if x.contains(0) else round(float(x.arg() if not x.imag.contains(0) else acb(x.real).arg()), 9)
        for s, x in spokes.items()
    }
    product = IDENTITY
    for point in sorted(angles, key=angles.get):
        matrix = enclosure(equation.monodromy(point, base, 60))
        first, second = ((2 * ball(nu)).exp_pi_i() for nu in point.exponents)
        assert matrix.trace().overlaps(first + second)
        assert matrix.det().overlaps(first * second)
        product = matrix * product
    around_all = enclosure(equation.monodromy("inf", base, 30))
    assert_same(product, around_all)
    assert around_all.trace().overlaps(sum((-2 * ball(x)).exp_pi_i() for x in parameters[1:3]))


@pytest.mark.parametrize(
    ("around", "base", "polygon"),
    [
        (0, "1/2", ["i/2", "-1/2", "-i/2"]),
        (3, -1, ["i", "2+i", "2", "3-i", "4", "3+i", "i"]),
        (0, 4, ["3+i", "i", "-1", "-i", "1/2", "1/2+i", "3+i"]),
        (3, "-1-i/10^40", ["-i", "3-i", "4", "3+i", "2", "2-i", "-i"]),
        (3, 0, ["1/2", "1+i", "2", "3-i", "4", "3+i", "1+i", "1/2"]),
        (0, 1, ["1/2", "i/2", "-1/2", "-i/2", "1/2"]),
        (1, 1, ["3/2", "1+i", "1/2", "1-i", "3/2"]),
        ([0, 3], "1+i", ["-1+i", "-1-i", "1/2-i", "1/2+i/2", "2+i/2", "2-i", "4-i", "4+i"]),
        ([3, 1], 2, ["2-i", "4-i", "4+i", "1/2+i", "1/2-i", "2-i"]),
        ("inf", "i", ["-5+i", "-5i", "9", "5i"]),
        (mp.inf, 0, ["-1-i", "5-5i", "5+5i", "-1+i", "-1-i"]),
    ],
)
def test_loops_are_the_stated_ones(around, base, polygon):
    equation = heun(3)
    by_hand = equation.transition([base, *polygon, base], 30)
    assert_same(enclosure(equation.monodromy(around, base, 30)), enclosure(by_hand))


@pytest.mark.parametrize("order", [0, 1, 4, "1/2", "1/3", "sqrt(2)", "2+10^-30"])
@pytest.mark.parametrize("base", [0, "2+i", -30])
def test_the_closed_form_of_a_turn_equals_a_circle(order, base):
    equation = bessel(order)
    ring = [f"({base or 1})*i^{k}" for k in range(5)]
    circle = equation.transition([base, *ring, base], 40)
    assert_same(enclosure(equation.monodromy(0, base, 40)), enclosure(circle), 35)


def test_the_turn_in_its_own_basis_is_triangular():
    result = bessel(1).monodromy(0, 0, 50)
    assert_matrix(result, [[1, acb(0, -arb.pi())], [0, 1]], 50)  # ψ₋ = 1/z - (z/2) log z + ...
    assert result.value[1, 0] == 0


@pytest.mark.parametrize("base", [1, "1/5", "-3+4i"])
def test_around_an_irregular_point(base):
    # The solutions are z^(1/3) exp(±1/z).
    equation = hs.Equation("z^4", "4*z^3/3", "-2*z^2/9 - 1")
    assert_matrix(equation.monodromy(0, base, 30), IDENTITY * rational("2/3").exp_pi_i(), 30)


def test_an_undecidable_logarithm_does_not_stop_a_loop():
    rough = hs.Equation("z^2", "z", "z^2 - m", parameters={"m": arb(1, 1e-60)})
    assert_same(enclosure(rough.monodromy(0, 1, 25)), enclosure(bessel(1).monodromy(0, 1, 25)))


@pytest.mark.parametrize("p2", ["z^4 + z + 1", "z*(z - 10^-6)*(z - 1)", "(z^2 + 1)*z", "(z - pi)*(z - 1)*z"])
def test_a_loop_winds_around_its_points_only(p2):
    equation = hs.Equation(p2, "z/3", "10^-6")
    points = equation.singularities
    for chosen in (points[:2], points[::2], points):
        path = equation.plan_monodromy(chosen, "-2i", 20).path
        assert windings(path, equation) == [int(point in chosen) for point in points]


def test_the_large_circle_is_reached_leftwards():
    equation = hs.Equation("(z+1)*(z^2+1)", "z/3", "1/5")
    way_out = [3, "-1-i/2", "-4-i/2"]
    by_hand = equation.transition([*way_out, "-4i", 5, "4i", *way_out[::-1]], 30)
    assert_same(enclosure(equation.monodromy("inf", 3, 30)), enclosure(by_hand))


def test_nothing_to_go_around():
    assert hs.Equation(1, 0, "z").monodromy("inf", 1, 10).value == mp.eye(2)


@pytest.mark.parametrize(
    ("around", "words"), [(2, "singular points are 0, 1, 3"), ([0, 0], "twice"), ([0, "inf"], "alone")]
)
def test_bad_loops(around, words):
    with pytest.raises(hs.InputError, match=words):
        heun(3).monodromy(around, "i", 10)


@pytest.mark.parametrize("z", [2, "1+10^-8", "10^6", "sqrt(7)"])
def test_sides_of_the_hypergeometric_cut(z):
    psi = hypergeometric("1/7", "2/7", "3/2").frobenius(0)
    below = ball(z).hypgeom_2f1(*map(rational, ("1/7", "2/7", "3/2")))  # Arb's value on the cut
    assert_result(psi.evaluate(z, 30, via="below"), below, 30)
    assert_result(psi.evaluate(z, 30, via="above"), below.conjugate(), 30)
    assert any(point.imag > 0 for point in psi.plan(z, 30, via="above").path)
    assert not any(point.imag > 0 for point in psi.plan(z, 30, via="below").path)


@pytest.mark.parametrize(
    ("a", "ends", "via", "by_hand"),
    [
        (3, (4, -1), "above", ["2+i"]),
        (3, (-1, 4), "below", ["2-i"]),
        ("2+i/10^30", (-1, 4), "above", ["1/2+i", "3/2+i/9", "2-i"]),
        ("2+i/10", (-1, 4), "above", ["1/2+i", "3/2+i/9", "2-i"]),
        ("1+i/10^9", (-1, 4), "above", ["i", "1/2", "1-10^-9+i/10^9/2", "1+10^-9+i/10^9/2"]),
        ("i", ("-i", "2i"), "above", ["-1"]),
        ("i", ("2i", "-i"), "above", ["-1"]),
        ("i", ("2i", "-i"), "below", ["1/2+i/2"]),
        (3, (3, 0), "below", ["2-i"]),
        (3, (0, 3), "below", ["2-i"]),
        (3, (0, 3), "above", ["2+i"]),
    ],
)
def test_a_side_never_changes_the_sheet_at_other_points(a, ends, via, by_hand):
    equation = heun(a)
    routed, manual = (equation.transition(ends, 25, via=way) for way in (via, by_hand))
    assert_same(enclosure(routed), enclosure(manual))


def test_a_clear_segment_stays_straight():
    psi = heun(3).frobenius(0)
    assert psi.plan("1/2", 20, via="below").path == (0, 0.5)
    assert isinstance(psi.evaluate("1/2", 20, via="below").value, mp.mpf)


def test_steps_grow_like_the_logarithm_of_the_distance():
    psi = hypergeometric("1/7", "2/7", "3/2").frobenius(0)
    near, nearer, nearest = (len(psi.plan(f"2+2*i/10^{k}", 30).steps) for k in (4, 22, 40))
    assert 0.8 < (nearest - nearer) / (nearer - near) < 1.25
    assert nearest < 12 * 40
    truth = ball("2+2*i/10^20").hypgeom_2f1(*map(rational, ("1/7", "2/7", "3/2")))
    assert_result(psi.evaluate("2+2*i/10^20", 30), truth, 30)


def crossings(polygon, places):
    """The class of a path: the reduced word of its crossings of parallel rays from the singular points."""
    tilt, word = Exact(1009, 1), []
    for a, b in pairwise(polygon):
        found = []
        for k, place in enumerate(places):
            u, v = (a - place) * tilt, (b - place) * tilt
            if (u.re > 0) != (v.re > 0):
                share = u.re / (u.re - v.re)
                if u.im + share * (v.im - u.im) > 0:
                    found.append((share, k + 1 if v.re > 0 else -k - 1))
        for _, letter in sorted(found):
            word = word[:-1] if word[-1:] == [-letter] else [*word, letter]
    return word


_coordinate = st.builds(lambda x, y: x + Fraction(y, 10**9), st.integers(-3, 3), st.integers(-3, 3))
_point = st.builds(Exact, _coordinate, _coordinate)


@given(st.lists(_point, min_size=1, max_size=4, unique=True), st.lists(_point, min_size=2, max_size=9))
def test_the_cheapest_route_keeps_the_class(places, polygon):
    polygon = [point + Exact(Fraction(1, 7**11), Fraction(k + 1, 11**9)) for k, point in enumerate(polygon)]
    operator = hs.Equation("*".join(f"(z - ({p.re}) - ({p.im})*i)" for p in places), 0, "10^-30")._operator
    route = cheapest_route(operator, polygon, 100)
    assert (route[0], route[-1]) == (polygon[0], polygon[-1])
    assert crossings(route, places) == crossings(polygon, places)


def test_routes_keep_away_from_a_cluster():
    equation = heun("10^-30")
    assert len(equation.plan_monodromy("inf", "-2i", 20).steps) < 40
    assert len(equation.plan_transition([-1, "1/2"], 20, via="above").steps) < 20
    routed, manual = (equation.transition([-1, "1/2"], 25, via=way) for way in ("above", ["i"]))
    assert_same(enclosure(routed), enclosure(manual))
