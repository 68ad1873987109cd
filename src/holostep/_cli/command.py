"""A click command that takes mathematics as arguments: values may begin with a minus sign, and come in lists."""

import re
from itertools import takewhile
from typing import Any

import click

_LONG_OPTION = re.compile(r"--([a-z][a-z-]*(=|$)|$)")


class ListOption(click.Option):
    """`--via a b` means the same as `--via a --via b`."""

    def __init__(self, *args: Any, **settings: Any) -> None:
        super().__init__(*args, **{**settings, "multiple": True})


class Command(click.Command):
    """Only `--word` and the declared short options are options; any other argument is a value."""

    def __init__(self, name: str | None, *, example: str, **settings: Any) -> None:
        super().__init__(name, **settings, epilog=example_text(example), no_args_is_help=True)

    def parse_args(self, ctx: click.Context, args: list[str]) -> list[str]:
        return super().parse_args(ctx, self._spelled_out(ctx, args) if args else args)

    def _spelled_out(self, ctx: click.Context, args: list[str]) -> list[str]:
        """The same arguments with one value to each list option, and the positional ones after `--`."""
        params = self.get_params(ctx)
        options = {name: p for p in params if isinstance(p, click.Option) for name in p.opts}
        given: list[tuple[str, list[str]]] = []
        positional: list[str] = []
        rest = list(args)
        while rest:
            word = rest.pop(0)
            if word == "--":
                positional += rest
                break
            if word not in options and not _LONG_OPTION.match(word):
                positional.append(word)
                continue
            name, equals, first = word.partition("=")
            option = options.get(name)
            if option is None or option.is_flag:
                given.append((word, []))
                continue
            rest[:0] = [first] if equals else []
            values = list(takewhile(lambda a: a not in options and not _LONG_OPTION.match(a), rest))
            if len(values) < option.nargs:
                wanted = "a value" if option.nargs == 1 else f"{option.nargs} values"
                raise click.UsageError(f"{name} needs {wanted}: {name} {option.metavar or ''}".rstrip(), ctx)
            if not isinstance(option, ListOption):
                if any(options.get(earlier) is option for earlier, _ in given):
                    raise click.UsageError(f"{name} is given twice", ctx)
                values = values[: option.nargs]
            given.append((name, values))
            del rest[: len(values)]

        lists = [values for name, values in given if isinstance(options.get(name), ListOption)]
        if not positional and any(isinstance(p, click.Argument) for p in params):
            # As in `--via 1+i "y'' = y"`, where the list has swallowed the equation.
            longer = [values for values in lists if len(values) > 1]
            likeliest = max(reversed(longer), key=lambda values: _formula_marks(values[-1]), default=None)
            positional += [likeliest.pop()] if likeliest else []
        words = []
        for name, values in given:
            is_list = isinstance(options.get(name), ListOption)
            words += [word for value in values for word in (name, value)] if is_list else [name, *values]
        return [*words, "--", *positional]


def _formula_marks(value: str) -> tuple[bool, bool]:
    return bool(re.search("['\"′″’]", value)), "=" not in value and bool(re.search("[a-hk-z]", value))


def example_text(example: str) -> str:
    """The \\b keeps click from re-wrapping the lines."""
    lines = example.strip().splitlines()
    return f"\b\nExample{'s' * (len(lines) > 1)}:\n" + "\n".join(f"  {line.strip()}" for line in lines)
