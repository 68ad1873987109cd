"""The commands that give values and integrals of a solution: eval, table and integrate."""

from collections.abc import Iterator
from typing import Any

import click

from holostep import Equation, Solution, plot
from holostep._algebra.number import Number
from holostep._cli import options
from holostep._cli.command import Command
from holostep._cli.fields import Record, provenance, result_record
from holostep._cli.grids import numbers_of, point_options, point_record
from holostep._cli.output import Output, output_options
from holostep._cli.points import Point
from holostep._cli.text_files import formula_text


@click.command(
    "eval",
    cls=Command,
    example="""
        holostep eval "y'' = z*y" --initial 1 0 --to -100+3i --digits 50
        holostep eval "z^2*y'' + z*y' + (z^2 - n^2)*y" --param n=1/3 --branch + --to -2 --via i
    """,
)
@options.solution_options
@options.number_option("--to", required=True, help="Where to evaluate.")
@options.digits_option()
@options.route_options
@output_options("the solution along the path")
@options.job_options
def evaluate(
    psi: Solution, to: Number, digits: int, route: dict[str, Any], output: Output, job: dict[str, Any]
) -> None:
    """The value and the derivative of a solution at one point.

    The solution is continued along the polygon from --at through --via to --to.
    """
    result = psi.evaluate(to, digits, **route, **job)
    output.write(result, lambda: result_record(result) | provenance(result))
    output.draw(lambda ax: plot.solution(psi, to, via=route["via"], ax=ax))


@click.command(
    cls=Command, example="""holostep table "y'' = z*y" --initial 1 0 --range -2 2 --count 5 --digits 20"""
)
@options.solution_options
@point_options
@options.via_option
@click.option("--path", "as_path", is_flag=True, help="Follow the points in order, for a contour that winds.")
@options.digits_option()
@output_options("the values")
@options.job_options
def table(
    psi: Solution,
    points: list[Point],
    via: str | list[Number],
    as_path: bool,
    digits: int,
    output: Output,
    job: dict[str, Any],
) -> None:
    """Values and derivatives at many points, as CSV or JSON.

    Each point is reached as by eval, from --at through --via, unless --path is given.
    """
    with numbers_of(points) as numbers:
        results = psi.evaluate_many(numbers, digits, path=as_path, via=via, **job)

    def rows() -> Iterator[Record]:
        return (point_record("z", z, digits) | result_record(result) for z, result in zip(points, results))

    certified = all(result.certified for result in results)
    output.write_table(None, lambda: {"digits": digits, "certified": certified, "points": list(rows())}, rows)
    output.draw(lambda ax: plot.values(numbers, results, ax=ax))


@click.command(
    cls=Command,
    example="""
        holostep integrate "y'' = z*y" --initial 1 0 --from -7 --to 3 --squared
        holostep integrate "y'' = -y" --to pi --weight "z^2" --times "y'' = -4*y" --times-initial 0 2
    """,
)
@options.solution_options
@options.number_option("--from", "start", help="The lower limit.  [default: --at]")
@options.number_option("--to", required=True, help="The upper limit.")
@options.via_option
@click.option(
    "--weight", default="1", metavar="W", help='A rational function, or a power such as "z^(-1/2)".'
)
@click.option("--squared", is_flag=True, help="Integrate W*y^2.")
@click.option("--times", metavar="EQUATION", help="Integrate W*y*u, where u solves this equation.")
@options.number_option("--times-at", help="Where u starts.  [default: --at]")
@options.number_option("--times-initial", nargs=2, metavar="U DU", help="As --initial, for u.")
@click.option("--times-branch", type=options.branch_choice, help="As --branch, for u.")
@options.digits_option()
@output_options()
@options.job_options
def integrate(
    psi: Solution,
    start: Number | None,
    to: Number,
    via: str | list[Number],
    weight: str,
    squared: bool,
    digits: int,
    output: Output,
    job: dict[str, Any],
    **second: Any,
) -> None:
    """The integral of W*y, W*y^2 or W*y*u along a path.

    Without --times, the options --times-at, --times-initial and --times-branch choose u among the solutions
    of EQUATION.
    """
    given = click.get_current_context().params
    factor = psi if squared else None
    if any(value is not None for value in second.values()):
        if squared:
            raise click.UsageError("give --squared or a second solution, but not both")
        equation: Equation = options.read_equation(second["times"] or given["equation"])
        at = given["at"] if second["times_at"] is None else second["times_at"]
        factor = options.start_solution(equation, at, second["times_initial"], second["times_branch"])
    lower = given["at"] if start is None else start
    integrand: dict[str, Any] = {
        "times": factor,
        "weight": formula_text(weight),
        "parameters": options.parameters(),
    }
    result = psi.integrate(lower, to, digits, via=via, **integrand, **job)
    output.write(result, lambda: result_record(result) | provenance(result))


COMMANDS = [evaluate, table, integrate]
