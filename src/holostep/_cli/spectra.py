"""The commands for Schrödinger operators: eigen and green."""

from collections.abc import Sequence
from typing import Any

import click

from holostep import Result, Schrodinger
from holostep._algebra.number import Number
from holostep._cli import options
from holostep._cli.command import Command, ListOption
from holostep._cli.fields import Record, point_parts, provenance, result_record
from holostep._cli.grids import count_option, given_point, range_option, range_points
from holostep._cli.output import Output, note, output_options
from holostep._cli.text_files import formula_text, number_text


def _operator(potential: str, s: Number, domain: tuple[str, str]) -> Schrodinger:
    ends = tuple(map(number_text, domain))
    return Schrodinger(formula_text(potential), s, ends, parameters=options.parameters())


_operator_options = options.bundle(
    "operator",
    _operator,
    click.argument("potential"),
    options.parameter_option,
    options.number_option("--s", default="1", metavar="S", help="The s in H = -s^2 d^2/dx^2 + POTENTIAL."),
    click.option(
        "--domain", nargs=2, default=("-inf", "inf"), metavar="A B", help="Its ends.  [default: -inf inf]"
    ),
)


@click.command(
    cls=Command,
    example="""
        holostep eigen "x^4" --n 0 --digits 100
        holostep eigen "-1/r" --domain 0 inf --n 0 1 2
    """,
)
@_operator_options
@click.option(
    "--n",
    "levels",
    cls=ListOption,
    type=click.IntRange(min=0),
    metavar="N...",
    help="The levels, counted from 0.  [default: 0]",
)
@options.number_option(
    "--near", metavar="E", help="Instead, the eigenvalue near E; for complex potentials too."
)
@options.digits_option()
@output_options()
@options.job_options
def eigen(
    operator: Schrodinger,
    levels: Sequence[int],
    near: Number | None,
    digits: int,
    output: Output,
    job: dict[str, Any],
) -> None:
    """Eigenvalues of H = -s^2 d^2/dx^2 + POTENTIAL.

    States vanish at a finite end of the domain, and decay towards an infinite one.
    """
    if levels and near is not None:
        raise click.UsageError("give --n or --near, but not both")
    if len(levels) > 1 and job["checkpoint"]:
        raise click.UsageError("a checkpoint holds one level; give one --n")
    if near is None:
        found = [({"n": n}, operator.eigenvalue(n, digits, **job)) for n in levels or [0]]
    else:
        found = [({}, operator.eigenvalue_near(near, digits, **job))]
    if not all(result.certified for _, result in found):
        note("the error of this eigenvalue is an estimate, not a proved bound")
    text = "\n".join(f"{label['n']}  {result}" for label, result in found) if found[1:] else None
    _write(found, text, "levels", output)


@click.command(
    cls=Command,
    example="""
        holostep green "x^2" --energy 2+i --x -1/2 --y 1
        holostep green "x^4" --energy -1 --range -1 1 --count 3 --digits 15
    """,
)
@_operator_options
@options.number_option("--energy", required=True, metavar="E", help="Real or complex, outside the spectrum.")
@click.option("--x", "xs", cls=ListOption, metavar="X...", help="The first argument of G.")
@click.option("--y", "ys", cls=ListOption, metavar="Y...", help="The second.")
@range_option
@count_option
@options.digits_option()
@output_options()
@options.job_options
def green(
    operator: Schrodinger,
    energy: Number,
    xs: Sequence[str],
    ys: Sequence[str],
    ends: tuple[str, str] | None,
    count: int | None,
    digits: int,
    output: Output,
    job: dict[str, Any],
) -> None:
    """The Green function G(x, y), the kernel of 1/(H - E).

    H = -s^2 d^2/dx^2 + POTENTIAL. Several points give a grid, as CSV or JSON. --range stands in for --x, for
    --y, or for both.
    """
    if bool(xs and ys) == bool(ends) or (count and not ends):
        raise click.UsageError("give --x and --y, or --range A B --count N in place of one or both")
    spread = range_points(ends, count) if ends else []
    rows, columns = (
        [given_point(p, flag) for p in axis] or spread for flag, axis in (("--x", xs), ("--y", ys))
    )
    grid = operator.green_grid(energy, [x.number for x in rows], [y.number for y in columns], digits, **job)
    x_labels, y_labels = (
        [{name: point_parts(point.number, digits)[0]} for point in axis]
        for name, axis in (("x", rows), ("y", columns))
    )
    found = [(x | y, result) for x, line in zip(x_labels, grid) for y, result in zip(y_labels, line)]
    _write(found, None, "points", output)


def _write(found: Sequence[tuple[Record, Result]], text: str | None, key: str, output: Output) -> None:
    """Results, each with a record that says which one it is."""
    label, first = found[0]
    if len(found) == 1:
        output.write(first, lambda: label | result_record(first) | provenance(first))
        return

    def rows() -> list[Record]:
        return [label | result_record(result) for label, result in found]

    certified = all(result.certified for _, result in found)
    output.write_table(text, lambda: {"digits": first.digits, "certified": certified, key: rows()}, rows)


COMMANDS = [eigen, green]
