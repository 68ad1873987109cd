"""The calls as users vary them, and from several threads."""

import copy
import pickle
import sys
from concurrent.futures import ThreadPoolExecutor

import flint
import gmpy2
import numpy as np
import pytest
from mpmath import mp

import holostep as hs

AIRY = hs.Equation.parse("y'' = x*y")
GAUSS = "z*(1-z)*y'' + (1/3 - 2*z)*y' - y/4"


@pytest.mark.parametrize("whole", [np.int32, np.uint8, gmpy2.mpz, float])
def test_whole_numbers_of_any_type(whole):
    psi = AIRY.solution()
    assert psi.evaluate(-5, whole(20), steps=whole(3)) == psi.evaluate(-5, 20, steps=3)
    assert len(psi.plan(-5, whole(20), steps=whole(3)).steps) == 3
    assert 3 in [row.steps for row in psi.compare(-5, whole(20), steps=[whole(3)])]


def test_singularities_are_a_list():
    assert AIRY.singularities == []
    assert [point.place for point in hs.Equation.parse(GAUSS).singularities] == [0, 1]


@pytest.mark.parametrize("function", [lambda z: -z, lambda z: z**2 - 1, mp.sin])
def test_a_function_of_the_variable_is_no_coefficient(function):
    with mp.workdps(15), pytest.raises(hs.PrecisionError, match="as text"):
        hs.Equation(1, 0, function)


def test_equations_from_sympy():
    sympy = pytest.importorskip("sympy")
    (x, n), y, u = sympy.symbols("x n"), sympy.Function("y"), sympy.Function("u")
    assert hs.Equation.parse(sympy.Eq(y(x).diff(x, 2), x * y(x))) == AIRY
    legendre = sympy.Derivative((1 - x**2) * y(x).diff(x), x) + n * (n + 1) * y(x)
    assert hs.Equation.parse(legendre, {n: 2}) == hs.Equation("1 - x^2", "-2x", 6)
    second = y(x).diff(x, 2)
    for wrong, cause in [
        (second + u(x), "one unknown"),
        (second + y(2 * x), "one unknown"),
        (sympy.Eq(x, x), "one unknown"),
        (y(x, n).diff(x, 2), "only be the variable"),
        (second + y(x) ** 2, "not linear"),
        (second + x, "inhomogeneous"),
        (second + n * y(x), "only one can be the variable"),
        (second.diff(x), "order 3"),
    ]:
        with pytest.raises(hs.InputError, match=cause):
            hs.Equation.parse(wrong)
    with pytest.raises(hs.InputError, match="both the variable and a parameter"):
        hs.Equation.parse(second + n * y(x), {x: 1})


@pytest.mark.parametrize("clone", [copy.copy, copy.deepcopy, lambda x: pickle.loads(pickle.dumps(x))])
def test_copies(clone):
    eq, oscillator = hs.Equation.parse(GAUSS), hs.Schrodinger("x^2")
    psi, state = eq.frobenius(), oscillator.eigenstate(1, 10)
    values = [eq, eq.singularities, psi.evaluate("i", 20), psi.plan("i", 20), eq.transition([0, 1], 10)]
    assert clone(values) == values and [clone(value) for value in values] == values
    assert clone(psi).evaluate("i", 20) == values[2]
    assert str(clone(state).evaluate(1)) == str(state.evaluate(1))
    assert str(clone(oscillator).eigenvalue(2, 10)) == "5.000000000"


def main_calls():
    gauss, airy, quartic = (
        hs.Equation.parse(GAUSS),
        AIRY.solution("1/3", "pi", "sqrt(2)"),
        hs.Schrodinger("x^4"),
    )
    return [
        lambda digits: airy.evaluate("-30+i", digits),
        lambda digits: gauss.frobenius().evaluate(3, digits, via="above"),
        lambda digits: airy.evaluate_many(range(-4, 4), digits)[0],
        lambda digits: airy.integrate(-3, 1, digits, times=airy, weight="sqrt(x+3)"),
        lambda digits: airy.plan(-300, digits),
        lambda digits: gauss.transition([0, 1], digits),
        lambda digits: gauss.monodromy(around=1, base="1/2", digits=digits),
        lambda digits: hs.series_solve("2+i/3", [1, "pi"], "1/2", 0, digits=digits),
        lambda digits: quartic.eigenvalue(1, digits),
        lambda digits: quartic.eigenstate(0, digits).expectation("x^2"),
        lambda digits: quartic.green(-1, 0, 1, digits),
        lambda digits: hs.special.mathieu_a(1, "1/3", digits),
        lambda digits: f"{airy.evaluate(2, digits):.20e}",
    ]


def test_threads_and_odd_ambient_precisions_change_nothing():
    """Each pass builds its own objects, so that the threads fill their caches together."""
    tasks = [(index, digits) for index in range(len(main_calls())) for digits in (12, 45, 90)]
    calls = main_calls()
    expected = [str(calls[index](digits)) for index, digits in tasks]

    def run(task):
        with gmpy2.context(precision=5, round=gmpy2.RoundUp):
            text = str(calls[task[0]](task[1]))
            assert gmpy2.get_context().precision == 5
        return text

    interval, flint_bits = sys.getswitchinterval(), flint.ctx.prec
    try:
        sys.setswitchinterval(1e-4)
        flint.ctx.prec = 3
        with mp.workprec(7), ThreadPoolExecutor(4) as pool:
            calls = main_calls()
            assert list(pool.map(run, tasks)) == expected
            assert (mp.prec, flint.ctx.prec) == (7, 3)
    finally:
        sys.setswitchinterval(interval)
        flint.ctx.prec = flint_bits
