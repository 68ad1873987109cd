"""Cuts a text table into rows of cells, finding its delimiter."""

import csv
import re
from typing import NamedTuple

from holostep._errors import InputError

_SIGN = "[-+−–]?"
_PLAIN = re.compile(rf"{_SIGN}(\d+[.,]?\d*|[.,]\d+)([eEdD]{_SIGN}\d+|/\d+)?")
_STARTS_AS_NUMBER = re.compile(rf"[\s\"(]*{_SIGN}[.,]?\d")
_COMMA_DECIMAL = re.compile(rf"{_SIGN}\d+(,\d+)?([eE]{_SIGN}\d+)?")
_QUOTED = re.compile(r'"[^"]*"')
# A spreadsheet's #N/A or #DIV/0! is a missing point, not a comment.
_COMMENT = re.compile(r'^\s*(%|//|```)|#(?!N/A|NV\b|[A-Z/0]+[!?])(?=([^"]*"[^"]*")*[^"]*$)')
_LONGEST_CELL = 2**31 - 1
BLANKS = " "


class Row(NamedTuple):
    line: int
    cells: list[str]
    is_comment: bool = False

    def __str__(self) -> str:
        return excerpt(" ".join(self.cells))


class Table(NamedTuple):
    rows: list[Row]
    delimiter: str
    commas_in_doubt: Row | None  # a row such as 1,5, if no row shows what the commas are


def excerpt(text: str) -> str:
    return repr(text if len(text) <= 40 else text[:37] + "...")


def split_table(text: str, path: str, decimal: str | None) -> Table:
    """Empty rows, and empty cells at the end of a row, are dropped."""
    lines = []
    for number, line in enumerate(text.split("\n"), 1):
        mark = _COMMENT.search(line)
        content = line[: mark.start()] if mark else line
        if content.strip(' \t\xa0,;|"'):
            lines.append((number, content, False))
        elif mark:
            lines.append((number, line[mark.end() :], True))

    contents = [content for _, content, is_comment in lines if not is_comment]
    data = [content for content in contents if _STARTS_AS_NUMBER.match(content)] + contents[-1:]
    delimiter = _delimiter([_QUOTED.sub("0", line).strip() for line in data], decimal)
    in_doubt = delimiter == "," and not decimal and all(map(_could_be_comma_decimals, data))

    csv.field_size_limit(_LONGEST_CELL)
    rows = []
    for number, content, is_comment in lines:
        try:
            rows.append(Row(number, _cells(content, delimiter), is_comment))
        except csv.Error:
            if not is_comment:
                raise InputError(f"{path}, line {number}: a quotation mark is out of place") from None
    doubtful = (Row(n, [c.strip()]) for n, c, _ in lines if "," in c and _could_be_comma_decimals(c))
    return Table([row for row in rows if row.cells], delimiter, next(doubtful, None) if in_doubt else None)


def _could_be_comma_decimals(line: str) -> bool:
    return all(_COMMA_DECIMAL.fullmatch(word) for word in line.split())


def _delimiter(lines: list[str], decimal: str | None) -> str:
    for delimiter in ";\t|" if decimal == "," else ";\t|,":
        if any(delimiter in line for line in lines):
            return delimiter
    return BLANKS


def _cells(line: str, delimiter: str) -> list[str]:
    if delimiter == BLANKS:
        line = line.strip().replace("\t", " ")
    cells = next(csv.reader([line.rstrip()], delimiter=delimiter, skipinitialspace=True, strict=True), [])
    cells = [cell.strip() for cell in cells]
    while cells and not cells[-1]:
        cells.pop()
    if delimiter == BLANKS and len(cells) > 1 and _is_one_formula(cells):
        return [" ".join(cells)]
    return cells


def _is_one_formula(words: list[str]) -> bool:
    """As 1 + 2i or 1 -2i, whose blanks part no columns."""
    dangling = any(
        word[-1:] in ("+", "-", "−", "*", "/", "^") or word[:1] in ("*", "/", "^") for word in words
    )
    return dangling or bool(len(words) == 2 and re.fullmatch(r"[-+−].*[ijI]\)?", words[1]))


def is_plain_number(cell: str) -> bool:
    return _PLAIN.fullmatch(cell) is not None
