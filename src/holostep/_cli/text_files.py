"""Text from files in any common encoding, and arguments given as @FILE."""

import codecs
import re
import sys
from pathlib import Path

from holostep._errors import InputError

_LARGEST_FILE = 2**28
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),  # before UTF-16, whose mark begins this one
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
# Decimals in groups or on several lines, as tables of constants print them.
_GROUPED_DECIMALS = re.compile(r"\.(?:[0-9]{5,}+\s++)++[0-9]++(?!\.)")
_FEWEST_GROUPED = 20


def read_text(path: str) -> str:
    """With "\\n" for every line end. "-" is standard input."""
    try:
        if path == "-":
            data = sys.stdin.buffer.read(_LARGEST_FILE + 1)
        else:
            with Path(path).expanduser().open("rb") as file:
                data = file.read(_LARGEST_FILE + 1)
    except OSError as error:
        raise InputError(f"cannot read {path}: {error.strerror}") from None
    if len(data) > _LARGEST_FILE:
        raise InputError(f"{path} is larger than the limit of {_LARGEST_FILE >> 20} MB; split it")
    # Bytes of a legacy code page become U+FFFD, which may stand in a title but never parses as a number.
    text = data.decode(_encoding(data), errors="replace")
    if "\0" in text:
        raise InputError(f"{path} is not a text file; save it as CSV or plain text")
    return re.sub("\r+\n|[\r\x85\u2028]", "\n", text).replace("\ufeff", "").rstrip("\x1a")


def _encoding(data: bytes) -> str:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    head = data[:400]
    for encoding, high_bytes in (("utf-16-le", head[1::2]), ("utf-16-be", head[::2])):
        if high_bytes.count(0) > 0.7 * len(high_bytes):
            return encoding
    return "utf-8"


def formula_text(argument: str) -> str:
    """An equation or a potential. In a file it may run over several lines."""
    return " ".join(_lines(argument[1:])) if argument.startswith("@") else argument


def number_text(argument: str) -> str:
    if not argument.startswith("@"):
        return argument
    lines = _lines(argument[1:])
    if len(lines) > 1:
        raise InputError(
            f"{argument[1:]} must hold one number, but has {len(lines)} lines; "
            "end a line with \\ where the number goes on"
        )
    return lines[0]


def _lines(path: str) -> list[str]:
    text = re.sub(r"\\[ \t]*\n[ \t]*", "", re.sub(r"#.*", "", read_text(path)))
    text = _GROUPED_DECIMALS.sub(
        lambda m: "".join(m[0].split()) if len(m[0]) > _FEWEST_GROUPED else m[0], text
    )
    lines = [line.strip() for line in text.split("\n") if line.strip()]
    if not lines:
        raise InputError(f"{path} is empty")
    return lines
