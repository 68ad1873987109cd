"""Bad input, results as values, uncertain input and ambient state."""

import pickle
import re
from concurrent.futures import ThreadPoolExecutor

import gmpy2
import pytest
from flint import acb, arb, ctx
from mpmath import mp
from truth import arb_digits, assert_evaluation

import holostep as hs

SINE = hs.Equation(1, 0, 1).solution(0, 0, 1)
LEGENDRE = hs.Equation("1 - z^2", "-2*z", "1/3")


@pytest.mark.parametrize(
    ("call", "error", "words"),
    [
        (lambda: LEGENDRE.solution().evaluate(2, 20), hs.SingularPathError, "singular point z = 1.*via="),
        (lambda: LEGENDRE.solution().evaluate("i", 20, via=[-1]), hs.SingularPathError, "z = -1"),
        (
            lambda: hs.Equation("z^2 - 2", 0, 1).solution().evaluate(2, 9),
            hs.SingularPathError,
            "singular point",
        ),
        (lambda: LEGENDRE.solution(at=1), hs.InputError, "singular point.*frobenius"),
        (lambda: hs.Equation("z^3", 0, 1).frobenius(0), hs.InputError, "irregular"),
        (lambda: LEGENDRE.solution().evaluate("2i", 20, method="direct"), hs.InputError, "radius 1"),
        (lambda: LEGENDRE.solution().evaluate("i", 20, method="direct"), hs.InputError, "radius 1"),
        (lambda: LEGENDRE.solution().evaluate("100i", 20, steps=2), hs.InputError, r"steps=\d+ or more"),
        (lambda: LEGENDRE.frobenius(1, "plus"), hs.InputError, "branch"),
        (lambda: hs.Equation(0, 1, 1), hs.InputError, "p2"),
        (lambda: SINE.evaluate(float("nan"), 20), hs.InputError, "NaN"),
        (lambda: SINE.evaluate(1, 0), hs.InputError, "digits"),
        (lambda: SINE.evaluate(1, 20, method="fast"), hs.InputError, "method"),
        (lambda: SINE.evaluate(1, 20, steps=0), hs.InputError, "steps"),
        (lambda: SINE.evaluate(1, 20, method="direct", steps=3), hs.InputError, "one step"),
        (lambda: SINE.evaluate(1, 20, max_seconds=-1), hs.InputError, "max_seconds"),
    ],
)
def test_bad_input_names_its_cause(call, error, words):
    with pytest.raises(error, match=words):
        call()


@pytest.mark.parametrize(
    ("p2", "z"), [("1 - z^2", "3/2"), ("z^2 - 2", -2), ("z^2 + 1", "2i"), ("z - 1 - i", "2+2i")]
)
def test_the_suggested_detour_works(p2, z):
    psi = hs.Equation(p2, 1, 1).solution()
    with pytest.raises(hs.SingularPathError) as caught:
        psi.evaluate(z, 20)
    assert psi.evaluate(z, 20, via=re.findall(r'via=\["(.*?)"\]', str(caught.value))).certified


def test_results_are_values():
    result = SINE.evaluate(1, 300)
    copy = pickle.loads(pickle.dumps(result))
    assert copy == result and copy.error >= result.error and copy.stats == result.stats
    assert isinstance(result.value, mp.mpf) and isinstance(SINE.evaluate("i", 9).value, mp.mpc)
    with pytest.raises(AttributeError):
        result.value = 1
    with mp.workdps(320):
        assert abs(result.value - mp.sin(1)) <= result.error


def test_a_detour_keeps_an_entire_solution_real():
    result = SINE.evaluate(1, 30, via=["2i"])
    assert isinstance(result.value, mp.mpf)
    with arb_digits(60):
        assert_evaluation(result, acb(1).sin(), acb(1).cos(), 30)


@pytest.mark.parametrize(
    ("value", "digits", "shown"),
    [
        ("2/3", 5, "0.66667"),
        ("-999999/1000000", 3, "-1.00"),
        ("1e30/3", 4, "3.333e+29"),
        ("1e-9/7", 2, "1.4e-10"),
        ("12345", 3, "1.23e+4"),
        ("100/3 - i/3", 5, "33.333 - 0.333i"),
        ("1 + 1e-20*i", 5, "1.0000 + 0i"),
        (0, 5, "0"),
    ],
)
def test_printing_shows_correct_digits_only(value, digits, shown):
    assert (
        str(hs.Equation(1, 0, 1).solution(0, value, 1).evaluate(0, digits)).splitlines()[0] == f"ψ  = {shown}"
    )


def test_a_long_result_prints_whole():
    assert len(str(SINE.evaluate(1, 6000)).splitlines()[0]) == len("ψ  = 0.") + 6000


def test_singularities_stand_for_their_exact_places():
    equation = hs.Equation("z^2 - 2", "z", 1)
    point = equation.singularities[1]
    assert point.regular and point.exponents == (0.5, 0) and abs(point.place - 2**0.5) < 1e-15
    assert "exponents 1/2 and 0" in repr(equation.mobius(0, 1, 1, 0).singularities[0])
    results = {equation.frobenius(at, "+").evaluate(2, 200).value for at in (point, point.place, "sqrt(2)")}
    assert len(results) == 1


def rough(value, digits):
    with arb_digits(digits + 20):
        return arb(arb(value).mid(), arb(10) ** -digits)


@pytest.mark.parametrize("role", ["coefficient", "value", "z", "at"])
def test_uncertain_input_spoils_little_and_says_what_it_needs(role):
    def run(known, digits):
        given = {"coefficient": 1, "value": 1, "z": 300, "at": 0}
        given[role] = rough(given[role], known)
        psi = hs.Equation(1, 0, given["coefficient"]).solution(given["at"], given["value"], 0)
        return psi.evaluate(given["z"], digits)

    with arb_digits(120):
        assert_evaluation(run(45, 30), acb(300).cos(), -acb(300).sin(), 30)
    assert run(45, 30).error > 1e-47
    with pytest.raises(hs.PrecisionError, match=r"needs about \d+ digits") as caught:
        run(45, 50)
    assert run(int(re.search(r"about (\d+)", str(caught.value))[1]), 50).certified


@pytest.mark.parametrize("shift", [-1, 0, 1])
@pytest.mark.parametrize("role", ["at", "z"])
def test_an_uncertain_end_costs_no_more_than_it_must(role, shift):
    given = {"at": 2, "z": 5}
    given[role] = rough(given[role], 10)
    result = hs.Equation("z^2", 0, -6).solution(given["at"], 8, 12).evaluate(given["z"], 8)
    with arb_digits(60):
        at, z = (acb(x) + (name == role) * shift * acb("1e-10") for name, x in (("at", 2), ("z", 5)))
        rising, falling = (16 + 12 * at) / 5 * (z / at) ** 3, (24 - 12 * at) / 5 * (z / at) ** -2
        assert_evaluation(result, rising + falling, (3 * rising - 2 * falling) / z, 8)


def test_an_end_that_cannot_be_told_from_the_start():
    for via in ((), ["1/4"]):
        result = hs.Equation("1 - z", 0, 1).solution(0, 1, 3).evaluate(arb(0, 1e-20), 15, via=via)
        assert 3e-20 <= result.error < 1e-19 and abs(result.value - 1) < 1e-20


def test_ambient_precision_is_neither_read_nor_changed():
    def run():
        return hs.Equation("z^2", "z", "z^2 - pi").frobenius(0, "-").evaluate("-30+i", 60, via=["i"])

    expected = run()
    with mp.workprec(5), arb_digits(-15), gmpy2.context(precision=3):
        before = ctx.prec
        result = run()
        assert (result, result.error, str(result)) == (expected, expected.error, str(expected))
        assert (mp.prec, ctx.prec, gmpy2.get_context().precision) == (5, before, 3)


def test_threads_at_different_precisions():
    psi = hs.Equation("z^2", "z", "z^2 - 2").frobenius(0, "+")
    jobs = [(z, digits) for z in (3, "pi", 400) for digits in (5, 40, 300, 900)]
    with ThreadPoolExecutor(6) as pool:
        results = list(pool.map(lambda job: psi.evaluate(*job), jobs))
    with arb_digits(1200):
        nu = acb(2).sqrt()
        scale = (nu + 1).gamma() * 2**nu
        for (z, digits), result in zip(jobs, results):
            x = acb.pi() if z == "pi" else acb(z)
            slope = (x.bessel_j(nu - 1) - x.bessel_j(nu + 1)) / 2
            assert_evaluation(result, scale * x.bessel_j(nu), scale * slope, digits)


def test_calling_a_solution_follows_mpmath():
    with mp.workdps(45):
        assert abs(mp.findroot(SINE, 3) - mp.pi) < mp.mpf(10) ** -43
