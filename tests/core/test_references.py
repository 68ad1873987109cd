import json
from pathlib import Path

import pytest
from flint import acb, arb
from truth import arb_digits, assert_bounded

import holostep as hs

CASES = json.loads((Path(__file__).parents[1] / "references" / "paths.json").read_text())


def reference(pair, digits):
    """Given to ten more digits than asked for."""
    number = acb(*pair).mid()
    slack = arb(0, abs(number) * arb(10) ** -(digits + 8))
    return number + acb(slack, slack)


@pytest.mark.parametrize("case", [case for case in CASES if "value" in case], ids=lambda case: case["id"])
def test_reference_value(case):
    equation = (
        hs.Equation.standard(**case["standard"]) if "standard" in case else hs.Equation(*case["equation"])
    )
    start, digits = case["start"], case["digits"]
    psi = equation.frobenius(**start) if "branch" in start else equation.solution(**start)
    result = psi.evaluate(case["z"], digits, via=case["via"])
    with arb_digits(digits + 30):
        assert_bounded(result.value, result.error, reference(case["value"], digits), digits, margin=7)
        derivative = reference(case["derivative"], digits)
        assert_bounded(result.derivative, result.derivative_error, derivative, digits, margin=7)
