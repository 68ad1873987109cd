"""The `holostep` command: its subcommands, and how it ends."""

import codecs
import contextlib
import io
import os
import re
import sys
import unicodedata
from collections.abc import Sequence

import click

from holostep import HolostepError, InputError, __version__
from holostep._cli import costs, matrices, spectra, terms, values
from holostep._cli.command import example_text

_FAILED, _BAD_INPUT, _INTERRUPTED, _PIPE_CLOSED = 1, 2, 130, 141
_ASCII = {
    "′": "'",
    "″": "''",
    "→": "->",
    "←": "<-",
    "±": "+/-",
    "−": "-",
    "²": "^2",
    "³": "^3",
    "∞": "inf",
    "∫": "int ",
}
_KEYWORDS = "via|around|method|steps|max_seconds|workers|checkpoint|keep_checkpoint|domain|branch|max_terms|term_limit"
_NAMED = rf"`({_KEYWORDS})`|\b(max_seconds|max_terms|term_limit)\b(?!=)"
_ASSIGNED = rf'(?<![\w(])({_KEYWORDS})=(?:[\[(]((?:"[^"]*",? ?)+)[\])]|("[^"]*"|\w+))'
_PHRASES = {
    'frobenius(at=..., branch="+")': "--branch +",
    "None for no limit": "inf for no limit",
    "in `parameters`": "with --param NAME=VALUE",
    "use eigenvalue_near": "use --near",
    ", or as an entry of `singularities`": "",
}
_EXAMPLES = """
    holostep eval "y'' = z*y" --initial 1 0 --to -100+3i --digits 50
    holostep eigen "x^4" --n 0 --digits 100
"""


@click.group(
    commands=[*values.COMMANDS, *costs.COMMANDS, *terms.COMMANDS, *matrices.COMMANDS, *spectra.COMMANDS],
    epilog=example_text(_EXAMPLES),
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100},
)
@click.version_option(__version__, message="%(prog)s %(version)s")
def holostep() -> None:
    """Proved digits for second-order linear ODEs with polynomial coefficients.

    Numbers are exact, and may be expressions such as 1/3, -2+0.5i or "sqrt(10)". @FILE reads a number or an
    equation from a file. Each command has its own --help.
    """


def main(arguments: Sequence[str] | None = None) -> int:
    """Returns the exit status."""
    if sys.stdout is None:  # closed before the start, which is no fault if the result goes to a file
        sys.stdout = io.StringIO()
    _survive_any_encoding()
    try:
        status = _run(list(sys.argv[1:] if arguments is None else arguments))
        sys.stdout.flush()
        return status
    except KeyboardInterrupt:
        return _fail("interrupted", _INTERRUPTED)
    except BrokenPipeError:
        _discard_output()
        return _PIPE_CLOSED
    except HolostepError as error:
        return _fail(_with_flags(str(error)), _BAD_INPUT if isinstance(error, InputError) else _FAILED)
    except MemoryError:
        return _fail("out of memory; ask for fewer digits or fewer points", _FAILED)
    except OSError as error:
        _discard_output()
        return _fail(str(error), _FAILED)


def _run(arguments: list[str]) -> int:
    # Not click's own main(), which turns Ctrl-C and a closed pipe into status 1.
    try:
        with holostep.make_context("holostep", arguments or ["--help"]) as context:
            holostep.invoke(context)
    except click.exceptions.Exit as end:
        return end.exit_code
    except click.ClickException as error:
        error.show()
        return error.exit_code
    return 0


def _fail(message: str, status: int) -> int:
    with contextlib.suppress(OSError):
        print(f"holostep: {message}", file=sys.stderr)
    return status


def _discard_output() -> None:
    """Python flushes stdout once more on exit, and would complain again."""
    with contextlib.suppress(OSError):
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())


def _with_flags(message: str) -> str:
    """The library names its remedies as keywords, such as via=["1+i"]; here they are flags."""
    first, newline, echoed_input = message.partition("\n")
    for phrase, on_the_command_line in _PHRASES.items():
        first = first.replace(phrase, on_the_command_line)
    first = re.sub(_NAMED, lambda m: _flag(m[1] or m[2]), first)
    first = re.sub(_ASSIGNED, lambda m: f"{_flag(m[1])} {_unquoted(m[2] or m[3])}", first)
    return first + newline + echoed_input


def _flag(keyword: str) -> str:
    return "--" + keyword.replace("_", "-")


def _unquoted(values: str) -> str:
    """Quotes stay where a shell needs them."""
    return re.sub(r'"([\w.+/-]*)"', r"\1", values.replace(",", ""))


def _survive_any_encoding() -> None:
    codecs.register_error("holostep.spell", _spelled)
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="holostep.spell")


def _spelled(error: UnicodeError) -> tuple[str, int]:
    """ψ′ becomes psi' where the stream has no such characters."""
    assert isinstance(error, UnicodeEncodeError)
    character = error.object[error.start]
    name = unicodedata.name(character, "")
    greek = name.split()[-1].lower() if name.startswith("GREEK") else ""
    plain = unicodedata.normalize("NFKD", character).replace("−", "-").encode("ascii", "ignore").decode()
    return _ASCII.get(character) or greek or plain or "?", error.start + 1
