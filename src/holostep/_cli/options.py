"""The options that several commands share, and the objects that they stand for."""

import functools
import inspect
import math
from collections.abc import Callable, Sequence
from typing import Any

import click

from holostep import Equation, Solution
from holostep._algebra.convert import check_digits, to_number
from holostep._algebra.number import Number
from holostep._cli.command import ListOption
from holostep._cli.text_files import formula_text, number_text
from holostep._execution.job import DEFAULT_MAX_SECONDS

Decorator = Callable[[Callable[..., Any]], Callable[..., Any]]
_SIDES = ("above", "below")


def bundle(name: str, build: Callable[..., Any], *options: Decorator) -> Decorator:
    """Adds the options to a command, which then gets `build(their values)` as its one argument `name`."""

    def decorate(command: Callable[..., Any]) -> Callable[..., Any]:
        @functools.wraps(command)
        def bundled(**arguments: Any) -> Any:
            own = {key: arguments.pop(key) for key in inspect.signature(build).parameters}
            return command(**arguments, **{name: build(**own)})

        decorated: Callable[..., Any] = bundled
        for option in reversed(options):
            decorated = option(decorated)
        return decorated

    return decorate


def parameters() -> dict[str, Number]:
    """The values of --param, which is read before all other options."""
    return click.get_current_context().meta["parameters"]


def read_number(argument: str, name: str) -> Number:
    return to_number(number_text(argument), name, parameters())


class _Number(click.ParamType):
    name = "number"

    def convert(self, value: Any, param: click.Parameter | None, ctx: click.Context | None) -> Any:
        return read_number(value, param.opts[0] if param else "") if isinstance(value, str) else value


NUMBER = _Number()


def _store_parameters(context: click.Context, _: click.Parameter, settings: Sequence[str]) -> None:
    known = context.meta["parameters"] = {}
    for setting in settings:
        name, equals, value = (part.strip() for part in setting.partition("="))
        if not (equals and name.isidentifier()):
            raise click.BadParameter(f"write NAME=VALUE, as in E=1.06 or E=@FILE, not {setting[:40]!r}")
        if name in known:
            raise click.BadParameter(f"{name} is given twice")
        known[name] = read_number(value, f"--param {name}")


def _read_via(_: click.Context, __: click.Parameter, points: Sequence[str]) -> str | list[Number]:
    if not any(point in _SIDES for point in points):
        return [read_number(point, "--via") for point in points]
    if len(points) > 1:
        raise click.BadParameter("give points, or one of the words above and below, but not both")
    return points[0]


class _Digits(click.ParamType):
    name = "digits"

    def convert(self, value: Any, param: click.Parameter | None, ctx: click.Context | None) -> int:
        try:
            return check_digits(float(value))  # a float, so that 1e6 is a million
        except ValueError as error:
            self.fail(
                str(error) if "digits" in str(error) else f"{value!r} is not a whole number", param, ctx
            )


def number_option(*names: str, **settings: Any) -> Decorator:
    return click.option(*names, type=NUMBER, show_default=True, **{"metavar": "Z", **settings})


def digits_option(help: str = "Significant digits.") -> Decorator:
    return click.option(
        "--digits", "-d", type=_Digits(), default=30, show_default=True, metavar="N", help=help
    )


parameter_option = click.option(
    "--param",
    cls=ListOption,
    is_eager=True,
    expose_value=False,
    callback=_store_parameters,
    metavar="NAME=VALUE...",
    help="Values of the names in the other arguments, as in E=1.06 or E=@FILE.",
)
via_option = click.option(
    "--via",
    cls=ListOption,
    callback=_read_via,
    metavar="Z...",
    help="The corners of the path; or 'above' or 'below', the side on which to pass singular points.",
)
branch_choice = click.Choice(["+", "-"])


def read_equation(text: str) -> Equation:
    return Equation.parse(formula_text(text), parameters())


def start_solution(
    equation: Equation, at: Number, initial: tuple[Number, Number] | None, branch: str | None
) -> Solution:
    if initial and branch:
        raise click.UsageError("give initial values or a branch, but not both")
    return equation.frobenius(at, branch) if branch else equation.solution(at, *initial or (1, 0))


def _solution(
    equation: str, at: Number, initial: tuple[Number, Number] | None, branch: str | None
) -> Solution:
    return start_solution(read_equation(equation), at, initial, branch)


equation_options = bundle(
    "equation", lambda equation: read_equation(equation), click.argument("equation"), parameter_option
)
solution_options = bundle(
    "psi",
    _solution,
    click.argument("equation"),
    parameter_option,
    number_option("--at", default="0", help="Where the solution starts."),
    number_option("--initial", nargs=2, metavar="Y DY", help="Value and derivative there.  [default: 1 0]"),
    click.option(
        "--branch", type=branch_choice, help="Instead, the Frobenius solution at a regular singular point."
    ),
)
route_options = bundle(
    "route",
    lambda via, method, steps: {"via": via, "method": method, "steps": steps},
    via_option,
    click.option(
        "--method",
        type=click.Choice(["auto", "direct", "stepped"]),
        default="auto",
        help="The planner's choice, one sum, or at least two.",
    ),
    click.option("--steps", type=click.IntRange(min=1), metavar="K", help="Take exactly K steps."),
)


def max_seconds_option(default: float, help: str) -> Decorator:
    return click.option(
        "--max-seconds",
        type=float,
        default=default,
        callback=lambda _, __, seconds: None if seconds == math.inf else seconds,
        metavar="S",
        help=f"{help}; inf for no limit.  [default: {default:g}]",
    )


def _job(
    max_seconds: float | None, workers: int | None, checkpoint: str | None, keep_checkpoint: bool, quiet: bool
) -> dict[str, Any]:
    if keep_checkpoint and not checkpoint:
        raise click.UsageError("--keep-checkpoint needs --checkpoint FILE")
    saving = {"checkpoint": checkpoint, "keep_checkpoint": keep_checkpoint}
    return {"max_seconds": max_seconds, "workers": workers, "progress": not quiet, **saving}


job_options = bundle(
    "job",
    _job,
    max_seconds_option(DEFAULT_MAX_SECONDS, "Refuse a job predicted to take longer"),
    click.option("--workers", type=click.IntRange(min=1), metavar="N", help="Processes for a long job."),
    click.option("--checkpoint", metavar="FILE", help="Save progress here, and resume from it."),
    click.option("--keep-checkpoint", is_flag=True, help="Do not remove the checkpoint on success."),
    click.option("--no-progress", "quiet", is_flag=True, help="Draw no progress bar in a terminal."),
)
