import pickle
from itertools import pairwise

import pytest

import holostep as hs

AIRY = hs.Equation(1, 0, "-z").solution(0, 1, 0)
HYPERGEOMETRIC = hs.Equation("z*(1-z)", "3/2 - 10/7*z", "-2/49").frobenius(0, "+")


def test_the_same_input_gives_the_same_plan():
    again = hs.Equation(1, 0, "-z").solution(0, 1, 0)
    again.evaluate(-300, 80)
    assert AIRY.plan("-3000+i", 50) == again.plan("-3000+i", 50) != again.plan("-3000+i", 500)


def test_the_steps_join_up_and_are_the_ones_taken():
    plan = HYPERGEOMETRIC.plan(5, 40, via=["1+i"])
    assert plan.steps[0].start == 0 and plan.steps[-1].end == 5
    assert all(first.end == second.start for first, second in pairwise(plan.steps))
    stats = HYPERGEOMETRIC.evaluate(5, 40, via=["1+i"]).stats
    assert stats.steps == len(plan.steps)
    assert plan.terms == pytest.approx(stats.terms, rel=0.15)
    assert pickle.loads(pickle.dumps(plan)) == plan


@pytest.mark.parametrize("digits", [300, 3000, 30_000, 1_000_000])
@pytest.mark.parametrize("at", ["pi", "pi + i", "1/7"])
@pytest.mark.parametrize("z", ["e", "5", "-e^5"])
def test_bit_bursts_join_up(at, z, digits):
    plan = hs.Equation("z + 200", 1, "-z").solution(at, 1, 1).plan(z, digits)
    nodes = [plan.path[0], *(x for step in plan.steps for x in (step.start, step.end)), plan.path[-1]]
    assert all(end._as_number() == start._as_number() for end, start in zip(nodes[::2], nodes[1::2]))


def test_the_choice_follows_the_problem():
    assert len(AIRY.plan(-100, 50).steps) == 1
    assert len(AIRY.plan(-20000, 50).steps) > 50
    assert len(AIRY.plan(-20000, 5000).steps) < len(AIRY.plan(-20000, 50).steps) / 3


def test_lost_digits_are_predicted():
    plan, stats = AIRY.plan(-100, 50), AIRY.evaluate(-100, 50).stats
    assert plan.lost_digits == pytest.approx(stats.lost_digits, abs=4)
    assert stats.lost_digits == pytest.approx(2 / 3 * 1000 / 2.302585, abs=4)


@pytest.mark.parametrize("count", [1, 2, 3, 16, 100])
def test_steps_forces_their_number(count):
    bessel = hs.Equation("z^2", "z", "z^2 - 1/9").frobenius(0, "+")
    for psi, z in ((AIRY, -20), (bessel, 50), (HYPERGEOMETRIC, "-1/2")):
        assert (
            len(psi.plan(z, 20, steps=count).steps) == psi.evaluate(z, 20, steps=count).stats.steps == count
        )


def test_stepped_takes_more_than_one_step():
    assert AIRY.evaluate(1, 20, method="stepped").stats.steps > 1


def test_the_kernel_follows_the_data():
    assert [step.kernel for step in AIRY.plan(3, 100_000).steps] == ["binary"]
    assert [step.kernel for step in AIRY.plan(3, 100).steps] == ["plain"]
    assert [step.kernel for step in AIRY.plan("pi", 5000).steps] == ["rectangular"]
    assert len(AIRY.plan("pi", 3_000_000).steps) > 3


@pytest.mark.parametrize("z", ["-1e30", "1e5000"])
def test_a_hopeless_path_is_refused_with_the_prediction(z):
    with pytest.raises(hs.BudgetError, match="predicted to take"):
        AIRY.evaluate(z, 30)


def test_max_seconds():
    with pytest.raises(hs.BudgetError, match=r"max_seconds = 0\.01"):
        AIRY.evaluate(-20000, 50, max_seconds=0.01)
    assert AIRY.evaluate(1, 5, max_seconds=None).certified
