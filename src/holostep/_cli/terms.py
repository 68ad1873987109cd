"""The command that lists the terms of one series in the paper's form."""

from collections.abc import Iterator, Sequence
from typing import Any

import click
from flint import acb, arb

from holostep import CoefficientEstimate, Equation, plot, series_terms
from holostep._algebra.convert import to_number, to_polynomial
from holostep._algebra.export import part_texts
from holostep._algebra.number import ZERO, Number
from holostep._algebra.precision import digits_to_bits, working_precision
from holostep._cli import options
from holostep._cli.command import Command, ListOption
from holostep._cli.fields import Record
from holostep._cli.output import Output, output_options
from holostep._cli.text_files import number_text
from holostep._paper.solve import DEFAULT_TERM_LIMIT

_DOUBLE_DIGITS = 17


@click.command(
    cls=Command,
    example="holostep terms --v -1/4 0 1/4 --nu-plus 1/2 --nu-minus 0 --branch - --to 10 --max-terms 8",
)
@click.option("--v", cls=ListOption, required=True, metavar="V...", help="v_0 v_1 ..., or one polynomial.")
@options.number_option("--nu-plus", required=True, metavar="NU", help="One exponent at z = 0.")
@options.number_option("--nu-minus", required=True, metavar="NU", help="The other.")
@options.number_option("--s", default="1", metavar="S", help="The s of the equation.")
@options.parameter_option
@click.option("--branch", type=options.branch_choice, default="+", show_default=True, help="Which exponent.")
@options.number_option("--to", required=True, help="Where the series is summed.")
@options.digits_option("The working precision, which also decides where the sum ends.")
@click.option("--full", is_flag=True, help="Write all --digits, and not the 17 of a double.")
@click.option("--no-derivative", is_flag=True, help="Leave out the terms of the derivative.")
@click.option("--max-terms", type=click.IntRange(min=1), metavar="M", help="Stop after M terms.")
@click.option(
    "--term-limit",
    type=int,
    default=DEFAULT_TERM_LIMIT,
    show_default=True,
    metavar="M",
    help="Fail at M terms.",
)
@output_options("the estimated and the true size of the terms")
def terms(
    v: Sequence[str],
    nu_plus: Number,
    nu_minus: Number,
    s: Number,
    branch: str,
    to: Number,
    digits: int,
    full: bool,
    no_derivative: bool,
    output: Output,
    **limits: int | None,
) -> None:
    """The terms of one series at z = 0, as CSV.

    \b
    The equation is in Noreen and Olaussen's form, with p = --nu-plus and q = --nu-minus:
      -s^2 (y'' + (1 - p - q)/z y' + p q/z^2 y) + (v_0 + v_1 z + ...)/z y = 0.

    For the term A_m = a_m z^(nu+m) and the term (nu+m) A_m/z of the derivative, the columns are the natural
    logarithms of |A|, |Re A| and |Im A|, then arg A, Re A and Im A. They carry no error bound.
    """
    texts = list(map(number_text, v))
    potential = to_polynomial(texts if texts[1:] else texts[0], "--v", options.parameters()) or (ZERO,)
    problem = (potential, nu_plus, nu_minus, s)
    stream = series_terms(to, *problem, digits, branch=branch, derivative=not no_derivative, **limits)
    shown, count = digits if full else min(digits, _DOUBLE_DIGITS), 0

    def rows() -> Iterator[Record]:
        nonlocal count
        for term in stream:
            count += 1
            slope = {} if no_derivative else {"derivative": _term_record(term.derivative, shown)}
            yield {"m": term.m, **_term_record(term.value, shown), **slope}

    output.write_table(None, lambda: {"digits": digits, "terms": list(rows())}, rows)
    output.draw(lambda ax: plot.coefficients(_estimate(problem, branch), count, z=to, ax=ax))


def _estimate(problem: tuple[Any, Number, Number, Number], branch: str) -> CoefficientEstimate:
    """Here the branches go by the names of the exponents, and for an Equation by their order."""
    difference = problem[1] - problem[2]
    swapped = (difference.sign() or difference.imag_part().sign()) == -1
    return Equation.standard(*problem).estimate(0, branch="-" if (branch == "-") != swapped else "+")


def _term_record(term: Any, digits: int) -> Record:
    number = to_number(term, "a term")
    # A logarithm near zero needs the bits of the term beyond those shown.
    bits = digits_to_bits(2 * digits) + 32
    ball = number.ball(bits).mid()
    with working_precision(bits):
        sizes = {"log_abs": abs(ball), "log_re": abs(ball.real), "log_im": abs(ball.imag)}
        logs = {name: "-inf" if size.is_zero() else _text(size.log(), digits) for name, size in sizes.items()}
        parts = {"arg": ball.arg(), "re": ball.real, "im": ball.imag}
    return logs | {name: _text(part, digits) for name, part in parts.items()}


def _text(part: arb, digits: int) -> str:
    return part_texts(acb(part.mid()), digits)[0]


COMMANDS = [terms]
