"""The points of a table: a range, a list, or a file."""

import contextlib
import re
from collections.abc import Iterator, Sequence

import click

from holostep import InputError
from holostep._algebra.number import Exact, Number
from holostep._cli.command import ListOption
from holostep._cli.fields import Record, exact_text, point_parts
from holostep._cli.options import bundle, read_number
from holostep._cli.output import note
from holostep._cli.points import Point, read_points
from holostep._cli.text_files import number_text

_USUAL_COUNT, _LARGEST_COUNT = 11, 10**6
_DECIMAL_SIGNS = {"point": ".", "comma": ",", None: None}


def given_point(argument: str, flag: str) -> Point:
    text = number_text(argument)
    return Point(read_number(text, flag), text, flag)


def range_points(ends: Sequence[str], count: int | None) -> list[Point]:
    """Evenly spaced, exactly, with both ends."""
    first, last = (given_point(end, "--range") for end in ends)
    gaps = (count or _USUAL_COUNT) - 1
    stride = (last.number - first.number) / max(gaps, 1)
    inner = (
        Point(first.number + stride * k, f"({gaps - k}*({first.text})+{k}*({last.text}))/{gaps}", "--range")
        for k in range(1, gaps)
    )
    return [first, *inner, last] if gaps else [first]


def point_record(name: str, point: Point, digits: int) -> Record:
    """The exact point, and its parts as decimals for programs that read no expressions."""
    real, imaginary = point_parts(point.number, digits)
    text = exact_text(point.number) if isinstance(point.number, Exact) else point.text
    return {name: text, f"{name}_re": real, f"{name}_im": imaginary}


@contextlib.contextmanager
def numbers_of(points: Sequence[Point]) -> Iterator[list[Number]]:
    """An error about points[k] is made to say where that point came from."""
    try:
        yield [point.number for point in points]
    except InputError as error:
        message = re.sub(r"points\[(\d+)\]", lambda m: points[int(m[1])].origin, str(error))
        raise type(error)(message) from None


def _points(
    ends: tuple[str, str] | None,
    count: int | None,
    listed: Sequence[str],
    file: str | None,
    columns: Sequence[str],
    decimal: str | None,
) -> list[Point]:
    if bool(ends) + bool(listed) + (file is not None) != 1:
        raise click.UsageError("give the points in one way: --range A B, --to Z..., or --points FILE")
    if count and not ends:
        raise click.UsageError("--count goes with --range")
    if (columns or decimal) and file is None:
        raise click.UsageError("--columns and --decimal go with --points")
    if len(columns) > 2:
        raise click.UsageError("--columns takes one column, or the real and the imaginary one")
    if file is not None:
        return read_points(file, columns, _DECIMAL_SIGNS[decimal], note)
    return range_points(ends, count) if ends else [given_point(point, "--to") for point in listed]


range_option = click.option(
    "--range", "ends", nargs=2, metavar="A B", help="Evenly spaced points from A to B."
)
count_option = click.option(
    "--count",
    type=click.IntRange(1, _LARGEST_COUNT),
    metavar="N",
    help=f"How many, with both ends.  [default: {_USUAL_COUNT}]",
)
point_options = bundle(
    "points",
    _points,
    range_option,
    count_option,
    click.option("--to", "listed", cls=ListOption, metavar="Z...", help="Or these points."),
    click.option("--points", "file", metavar="FILE", help="Or a file of points; - is standard input."),
    click.option(
        "--columns", cls=ListOption, metavar="RE [IM]", help="Its columns, by name or by number from 1."
    ),
    click.option("--decimal", type=click.Choice(["point", "comma"]), help="Its decimal sign, if in doubt."),
)
