"""The commands that show what a sum costs: plan and compare."""

import dataclasses
from typing import Any

import click

from holostep import InputError, Plan, Solution, Stats, Step, plot
from holostep._algebra.number import Number
from holostep._cli import options
from holostep._cli.command import Command, ListOption
from holostep._cli.fields import Record, point_parts
from holostep._cli.output import Output, output_options
from holostep._comparison import DEFAULT_ROW_SECONDS

_MOST_STEPS_LISTED = 100_000


@click.command(cls=Command, example="""holostep plan "y'' = z*y" --initial 1 0 --to -2000 --digits 50""")
@options.solution_options
@options.number_option("--to", required=True, help="Where the path ends.")
@options.digits_option()
@options.route_options
@output_options("the path with its discs and the singular points")
def plan(psi: Solution, to: Number, digits: int, route: dict[str, Any], output: Output) -> None:
    """The steps that eval would take, and their predicted cost.

    Nothing is summed.
    """
    found = psi.plan(to, digits, **route)

    def document() -> Record:
        totals = {name: getattr(found, name) for name in ("terms", "lost_digits", "working_bits", "seconds")}
        path = [_point_record(vertex, digits) for vertex in found.path]
        return {"digits": digits, **totals, "path": path, "steps": _step_records(found, digits)}

    output.write_table(found, document, lambda: _step_records(found, digits))
    output.draw(lambda ax: plot.path(found, ax=ax))


def _step_records(found: Plan, digits: int) -> list[Record]:
    if found.steps[_MOST_STEPS_LISTED : _MOST_STEPS_LISTED + 1]:
        raise InputError(
            f"JSON and CSV list at most {_MOST_STEPS_LISTED:,} steps; plain text shows a summary"
        )
    return [
        {field.name: getattr(step, field.name) for field in dataclasses.fields(Step)}
        | {name: _point_record(getattr(step, name), digits) for name in ("start", "centre", "end")}
        for step in found.steps
    ]


def _point_record(point: Any, digits: int) -> Record:
    return dict(zip(("re", "im"), point_parts(point._as_number(), digits)))


@click.command(cls=Command, example="""holostep compare "y'' = z*y" --initial 1 0 --to -100 --digits 50""")
@options.solution_options
@options.number_option("--to", required=True, help="Where the path ends.")
@options.digits_option()
@options.via_option
@click.option(
    "--steps", cls=ListOption, type=click.IntRange(min=1), metavar="K...", help="In place of 2, 4, 8, ..."
)
@options.max_seconds_option(DEFAULT_ROW_SECONDS, "Only predict a row that would take longer")
@output_options("the cost against the number of steps")
def compare(
    psi: Solution,
    to: Number,
    digits: int,
    via: str | list[Number],
    steps: tuple[int, ...],
    max_seconds: float | None,
    output: Output,
) -> None:
    """One step against many: predicted and measured cost.

    The rows are the direct sum, K = 2, 4, 8, ... steps, and the automatic plan.
    """
    found = psi.compare(to, digits, via=via, steps=steps or None, max_seconds=max_seconds)
    rows = [
        {
            "plan": row.label,
            "method": row.method,
            "predicted": _stats_record(row.predicted),
            "measured": _stats_record(row.measured),
            "winner": row is found.winner,
            "note": row.note,
        }
        for row in found
    ]
    output.write_table(found, lambda: {"digits": digits, "rows": rows}, lambda: rows)
    output.draw(lambda ax: plot.cost(found, ax=ax))


def _stats_record(stats: Stats | None) -> Record:
    """All fields even for a row that was not run, so that CSV has the same columns throughout."""
    return {field.name: stats and getattr(stats, field.name) for field in dataclasses.fields(Stats)}


COMMANDS = [plan, compare]
