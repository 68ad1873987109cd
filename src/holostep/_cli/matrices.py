"""The commands that give a 2×2 matrix: transition and monodromy."""

from typing import Any

import click

from holostep import Equation, MatrixResult, plot
from holostep._algebra.number import Number
from holostep._cli import options
from holostep._cli.command import Command, ListOption
from holostep._cli.fields import Record, matrix_record, provenance
from holostep._cli.output import Output, output_options

_HYPERGEOMETRIC = "z*(1-z)*y'' + (1/3 - 2*z)*y' - y/4"


@click.command(cls=Command, example=f'holostep transition "{_HYPERGEOMETRIC}" --from 0 --to 1 --digits 20')
@options.equation_options
@options.number_option("--from", "start", default="0", help="Where the path starts.")
@options.number_option("--to", required=True, help="Where it ends.")
@options.via_option
@options.digits_option("Significant digits of the largest entry.")
@output_options("the path")
@options.job_options
def transition(
    equation: Equation,
    start: Number,
    to: Number,
    via: str | list[Number],
    digits: int,
    output: Output,
    job: dict[str, Any],
) -> None:
    """The matrix that carries solutions along a path.

    It maps coordinates at --from to coordinates at --to: (y, y') at an ordinary point, and the coefficients of
    the Frobenius solutions (+, -) at a regular singular point.
    """
    _write(equation.transition([start, to], digits, via=via, **job), output)
    output.draw(lambda ax: plot.path(equation.plan_transition([start, to], digits, via=via), ax=ax))


@click.command(
    cls=Command, example=f'holostep monodromy "{_HYPERGEOMETRIC}" --around 0 --base 1/2 --digits 20'
)
@options.equation_options
@click.option(
    "--around", cls=ListOption, required=True, metavar="Z...", help="The singular points inside; inf for all."
)
@options.number_option("--base", required=True, help="Where the loop starts and ends.")
@options.digits_option("Significant digits of the largest entry.")
@output_options("the path")
@options.job_options
def monodromy(
    equation: Equation,
    around: tuple[str, ...],
    base: Number,
    digits: int,
    output: Output,
    job: dict[str, Any],
) -> None:
    """The matrix of one anticlockwise loop around singular points."""
    places = [place if place == "inf" else options.read_number(place, "--around") for place in around]
    loop = (places if places[1:] else places[0], base, digits)
    _write(equation.monodromy(*loop, **job), output)
    output.draw(lambda ax: plot.path(equation.plan_monodromy(*loop), ax=ax))


def _write(matrix: MatrixResult, output: Output) -> None:
    def rows() -> list[Record]:
        record = matrix_record(matrix)
        return [
            {"row": j, "column": k, "value": entry, "error": record["error"]}
            for j, row in enumerate(record["value"], 1)
            for k, entry in enumerate(row, 1)
        ]

    output.write_table(matrix, lambda: matrix_record(matrix) | provenance(matrix), rows)


COMMANDS = [transition, monodromy]
