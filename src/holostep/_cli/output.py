"""Where a result goes, and in which format. Every destination is checked before the work starts."""

import csv
import io
import json
import os
import sys
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from pathlib import Path
from types import SimpleNamespace
from typing import Any

import click

from holostep import InputError
from holostep._canvas import detached_axes, require_matplotlib
from holostep._cli.fields import Record, flattened
from holostep._cli.options import Decorator, bundle
from holostep._files import require_writable, write_atomically

_PICTURE_FORMATS = ("png", "svg", "pdf")


def note(message: str) -> None:
    print(f"holostep: note: {message}", file=sys.stderr)


@dataclass(frozen=True)
class Output:
    format: str  # text, json or csv
    path: str | None
    picture: str | None

    def write(self, text: object, record: Callable[[], Record]) -> None:
        """One result, which is one row of CSV."""
        self.write_table(text, record, lambda: [{k: v for k, v in record().items() if k != "stats"}])

    def write_table(
        self, text: object, document: Callable[[], Record], rows: Callable[[], Iterable[Record]]
    ) -> None:
        """Only what the format needs is built. Without a `text`, the rows are the default."""
        lines: Iterable[str]
        if self.format == "json":
            lines = (json.dumps(document(), indent=2) + "\n").splitlines(keepends=True)
        else:
            lines = _csv_lines(rows()) if self.format == "csv" or text is None else [f"{text}\n"]
        if self.path is None:
            _print(lines)
            return
        content = "".join(lines)
        try:
            write_atomically(self.path, content)
        except OSError as error:
            _print([content])
            raise InputError(
                f"cannot write {self.path} ({error.strerror}), so the result went to stdout"
            ) from None

    def draw(self, drawing: Callable[[Any], object]) -> None:
        """`drawing` gets the axes. Call this after `write`, so that a failure here loses no result."""
        if self.picture is None:
            return
        axes, image = detached_axes(), io.BytesIO()
        drawing(axes)
        axes.figure.savefig(image, format=_suffix(self.picture), dpi=150)
        write_atomically(self.picture, image.getvalue())


def _print(lines: Iterable[str]) -> None:
    sys.stdout.writelines(lines)
    sys.stdout.flush()


def _csv_lines(rows: Iterable[Record]) -> Iterator[str]:
    """Lazily, so that `| head` ends a long stream."""
    # writerow returns what the file's write does, here the line itself.
    writer = csv.writer(SimpleNamespace(write=str), lineterminator="\n")
    for k, row in enumerate(map(flattened, rows)):
        if k == 0:
            yield writer.writerow(row)
        yield writer.writerow(row.values())


def _suffix(path: str | None) -> str:
    return Path(path or "").suffix.lower().removeprefix(".")


def _checked_output(as_json: bool, as_csv: bool, path: str | None, picture: str | None = None) -> Output:
    if as_json and as_csv:
        raise click.UsageError("give --json or --csv, but not both")
    path = None if path == "-" else path
    given = click.get_current_context().params
    files = [os.path.realpath(file) for file in (path, picture, given.get("checkpoint")) if file]
    if len(set(files)) < len(files):
        raise click.UsageError("--output, --plot and --checkpoint need a file each")
    if path is not None:
        require_writable(path, "the output")
    if picture is not None:
        if _suffix(picture) not in _PICTURE_FORMATS:
            raise click.UsageError(f"the name after --plot must end in .{', .'.join(_PICTURE_FORMATS)}")
        require_writable(picture, "the picture")
        require_matplotlib()
    by_name = _suffix(path) if _suffix(path) in ("json", "csv") else "text"
    return Output("json" if as_json else "csv" if as_csv else by_name, path, picture)


def output_options(picture: str | None = None) -> Decorator:
    """`picture` says what --plot draws, for a command that has one."""
    options = [
        click.option("--json", "as_json", is_flag=True, help="Write JSON, with all digits as strings."),
        click.option("--csv", "as_csv", is_flag=True, help="Write CSV."),
        click.option(
            "--output", "-o", "path", metavar="FILE", help="Write to FILE; .json or .csv sets the format."
        ),
    ]
    if picture is None:
        return bundle(
            "output", lambda as_json, as_csv, path: _checked_output(as_json, as_csv, path), *options
        )
    plot_option = click.option(
        "--plot", "picture", metavar="FILE", help=f"Draw {picture} (.png, .svg, .pdf)."
    )
    return bundle("output", _checked_output, *options, plot_option)
