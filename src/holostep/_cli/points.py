"""Files of points, as people save them. What could be read in two ways is refused."""

import json
import re
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

from holostep._algebra.convert import to_number
from holostep._algebra.number import Exact, Number
from holostep._cli.cells import BLANKS, Row, Table, excerpt, is_plain_number, split_table
from holostep._cli.text_files import read_text
from holostep._errors import InputError

_POINT = "(?:z|x|r|t|points?)"
_ROLES = {
    "whole": re.compile(_POINT),
    "real": re.compile(rf"{_POINT}?(re|real|realpart){_POINT}?"),
    "imaginary": re.compile(rf"{_POINT}?(im|imag|imaginary|imaginarypart){_POINT}?"),
}
_SECOND_COORDINATES = {"y", "theta", "θ", "phi", "φ", "arg", "angle"}
_NO_VALUE = re.compile(r"\W*(nan|inf|infinity|na|n/a|nv|null|none|[A-Z/0]+[!?])", re.IGNORECASE)
# These would parse, as something that their writer did not mean.
_MISLEADING = (
    (re.compile(r"\d{1,4}([-/])\d{1,2}\1\d{1,4}"), "looks like a date; save the column as numbers"),
    (re.compile(r"\([\d.,]+\)"), "may be an accountant's negative number; write a sign and no brackets"),
    (
        re.compile(r"000(?:[.,]\d*)?|0[1-9]\d(?:[.,]\d*)?"),
        "may be part of a number; write no blank or comma in 1000",
    ),
)
_TOTAL = re.compile(r"((grand |sub)?totals?|sum|summe|gesamt|mean|average):?", re.IGNORECASE)
_THOUSANDS = re.compile(r"[-+−]?[1-9]\d{0,2}[.,]\d{3}")
_DECIMAL_REMEDY = "say which sign marks the decimals, with --decimal point or --decimal comma"
_I = Exact(0, 1)


class Point(NamedTuple):
    number: Number
    text: str  # parses back to the same number
    origin: str = ""  # where it was read


def read_points(
    path: str, columns: Sequence[str] = (), decimal: str | None = None, note: Callable[[str], None] = print
) -> list[Point]:
    """`columns` are names or numbers from 1, and `decimal` is "." or ",". `note` hears what was assumed."""
    text = read_text(path)
    if text.lstrip().startswith(("[", "{")) and (items := _json_items(text)) is not None:
        points = [_json_point(item, f"{path}, item {k}") for k, item in enumerate(items, 1)]
    else:
        points = _Reader(path, columns, decimal, note).points(text)
    if not points:
        raise InputError(f"{path} holds no points; write one number on each line")
    return points


def _json_items(text: str) -> list[Any] | None:
    try:
        document = json.loads(text, parse_float=str, parse_int=str)
    except (ValueError, RecursionError):
        return None
    items = document.get("points") if isinstance(document, dict) else document
    return items if isinstance(items, list) else None


def _json_point(item: Any, origin: str) -> Point:
    if isinstance(item, dict):
        item = item["z"] if "z" in item else [item.get("re"), item.get("im")]
    parts = item if isinstance(item, list) and len(item) == 2 else [item]
    if not all(isinstance(part, str) for part in parts):
        raise InputError(f'{origin}: a point is a number, text such as "1+2i", or a pair [re, im]')
    return _point(parts, origin)


def _point(parts: Sequence[str], origin: str) -> Point:
    numbers = [to_number(part, origin) for part in parts]
    if len(parts) == 1:
        return Point(numbers[0], parts[0], origin)
    if not all(number.is_real for number in numbers):
        raise InputError(
            f"{origin}: a real or imaginary part is itself complex; write one point on each line"
        )
    return Point(numbers[0] + numbers[1] * _I, f"({parts[0]})+({parts[1]})*i", origin)


def _role(name: str) -> str | None:
    """Units in brackets, as in "x [m]", do not count."""
    letters = re.sub(r"[\W_]", "", re.sub(r"\[.*\]|\s\(.*\)", "", name.lower()))
    return next((role for role, pattern in _ROLES.items() if pattern.fullmatch(letters)), None)


def _is_number(cell: str) -> bool:
    try:
        to_number(cell.replace(",", "."), "")
    except InputError:
        return False
    return True


def _is_words(cell: str) -> bool:
    """Not a number, and not a slip for one, such as 1.5x, O.5, sqr(2) or "about 3"."""
    if _is_number(cell) or _NO_VALUE.fullmatch(cell):
        return False
    if len(cell.split()) == 2 and any(map(is_plain_number, cell.split())):
        return False
    return not re.search(r"\d", cell) or bool(re.search(r"[^\W\d]{3}(?![\w(]*\()|^[^\W\d]\w*$", cell))


class _Reader:
    def __init__(
        self, path: str, columns: Sequence[str], decimal: str | None, note: Callable[[str], None]
    ) -> None:
        self._path, self._columns, self._decimal, self._note = path, columns, decimal, note

    def points(self, text: str) -> list[Point]:
        table = split_table(text, self._path, self._decimal)
        header, rows = self._header_and_data(table)
        if table.commas_in_doubt and not (header and len(header.cells) > 1):
            if not (header and _role(header.cells[0])):
                row = table.commas_in_doubt
                raise self._error(row, f"{row} may have decimal commas or be columns; {_DECIMAL_REMEDY}")
            table = split_table(text, self._path, ",")
            header, rows = self._header_and_data(table)
        if not rows:
            return []
        chosen = self._chosen_columns(header, rows[0])
        for row in rows:
            self._check_shape(row, header, rows[0], chosen, table.delimiter)
        comma = self._has_decimal_commas(
            [(row, row.cells[k]) for row in rows for k in chosen], table.delimiter
        )
        for row in table.rows:
            if row.line < rows[0].line and not row.is_comment and row is not header:
                self._note(f"{self._origin(row)}: skipped {row} as a title")
        if header is None and len(chosen) == 2 and not self._columns:
            self._note(f"{self._path}: took the two columns as real and imaginary parts")
        return [
            _point(
                [row.cells[k].replace(",", ".") if comma else row.cells[k] for k in chosen], self._origin(row)
            )
            for row in rows
        ]

    def _origin(self, row: Row) -> str:
        return f"{self._path}, line {row.line}"

    def _error(self, row: Row, problem: str) -> InputError:
        return InputError(f"{self._origin(row)}: {problem}")

    def _names_a_column(self, row: Row) -> bool:
        named = any(_role(cell) or (cell in self._columns and not cell.isdigit()) for cell in row.cells)
        return named and not any(map(is_plain_number, row.cells))

    def _header_and_data(self, table: Table) -> tuple[Row | None, list[Row]]:
        """Titles, then perhaps a header, which may be a comment as NumPy writes it, then the data."""
        above: list[Row] = []
        for k, row in enumerate(table.rows):
            cells = [" ".join(row.cells)] if table.delimiter == BLANKS else list(filter(None, row.cells))
            is_title = all(map(_is_words, cells)) or (
                not _is_number(cells[0]) and self._header_follows(table, k)
            )
            if not (row.is_comment or self._names_a_column(row) or is_title):
                break
            above.append(row)
        rows = [row for row in table.rows[len(above) :] if not row.is_comment]
        width = len(rows[0].cells) if rows else 0
        fitting = [
            row
            for row in above
            if len(row.cells) == width
            or not (row.is_comment or (table.delimiter == BLANKS and row.cells[1:]))
        ]
        named = [row for row in fitting if self._names_a_column(row)]
        unnamed = [row for row in fitting if len(row.cells) == width > 1 and not row.is_comment]
        header = max(named or unnamed, key=lambda row: (not row.is_comment, row.line), default=None)
        # Files that were joined repeat their header.
        return header, [row for row in rows if header is None or row.cells != header.cells]

    def _header_follows(self, table: Table, index: int) -> bool:
        """Then a row such as "Run,7" is still part of the title."""
        if any(self._names_a_column(row) and not row.is_comment for row in table.rows[:index]):
            return False
        return any(self._names_a_column(row) and not row.is_comment for row in table.rows[index : index + 10])

    def _chosen_columns(self, header: Row | None, first: Row) -> list[int]:
        names = header.cells if header else []
        if self._columns:
            return [self._column(column, names) for column in self._columns]
        if header is None and len(first.cells) <= 2:
            return list(range(len(first.cells)))
        whole, real, imaginary = (
            [k for k, name in enumerate(names) if _role(name) == role] for role in _ROLES
        )
        if len(whole) == 1 and _SECOND_COORDINATES.isdisjoint(map(str.lower, names)):
            # Beside x, the columns re and im are a function's; z_re and z_im are the point again.
            parts = [names[k].lower() for k in real + imaginary]
            if all(names[whole[0]].lower() in re.split(r"[\W_]", part) for part in parts):
                return whole
        elif not whole and len(real) == 1 and (len(imaginary) == 1 or len(names) == 1):
            return real + imaginary
        raise self._error(
            header or first,
            f"cannot tell which columns of {header or first} hold the points; "
            "give one, or the real and the imaginary one, as in --columns 1 2",
        )

    def _column(self, column: str, names: list[str]) -> int:
        if names.count(column) == 1:
            return names.index(column)
        if column.isdecimal() and int(column[:9]) > 0:
            return int(column[:9]) - 1
        choices = f"one of {', '.join(names)}, or " if names else ""
        raise InputError(f"{self._path} has no single column {column!r}; give {choices}a number from 1")

    def _check_shape(
        self, row: Row, header: Row | None, first: Row, chosen: list[int], delimiter: str
    ) -> None:
        width, model = len(row.cells), header or first
        may_be_shorter = header is not None and delimiter != BLANKS
        if width > len(model.cells) or (width < len(model.cells) and not may_be_shorter):
            raise self._error(
                row,
                f"{row} has {width} column{'s' * (width > 1)}, but line {model.line} has {len(model.cells)}",
            )
        if width > len(chosen) and any(map(_TOTAL.fullmatch, row.cells)):
            raise self._error(row, f"{row} looks like a total and not a point; delete the line")
        for k in chosen:
            if k >= width or not row.cells[k]:
                raise self._error(row, f"column {k + 1} is empty; fill it in or delete the line")
            may_be_cut = delimiter in (BLANKS, ",") and k > 0 and header is None
            for pattern, problem in _MISLEADING if may_be_cut else _MISLEADING[:-1]:
                if pattern.fullmatch(row.cells[k]):
                    raise self._error(row, f"{excerpt(row.cells[k])} {problem}")
        formulas = delimiter == BLANKS and width > 1 and not all(map(is_plain_number, row.cells))
        if formulas and header is None and not self._columns and _is_number(" ".join(row.cells)):
            raise self._error(row, f"{row} may be one number or two; remove the blank, or put a comma there")

    def _has_decimal_commas(self, cells: list[tuple[Row, str]], delimiter: str) -> bool:
        with_comma = [(row, cell) for row, cell in cells if "," in cell]
        with_point = [(row, cell) for row, cell in cells if "." in cell]
        comma = self._decimal == "," if self._decimal else bool(with_comma)
        for row, cell in (with_point if comma else with_comma)[:1]:
            raise self._error(
                row,
                f"{excerpt(cell)} does not go with decimal {'commas' if comma else 'points'}; "
                "use one decimal sign throughout, and no separator of thousands",
            )
        marked = with_comma or (with_point if delimiter == ";" else [])
        if marked and not self._decimal and all(_THOUSANDS.fullmatch(cell) for _, cell in marked):
            row, cell = marked[0]
            raise self._error(row, f"{excerpt(cell)} may have decimals or thousands; {_DECIMAL_REMEDY}")
        return comma
