"""Reads and writes checkpoint files. docs/long-runs.md describes the format."""

import hashlib
import json
import math
from pathlib import Path
from typing import Any

from flint import acb, acb_mat
from gmpy2 import mpz

from holostep._errors import InputError
from holostep._execution.exact_balls import ball_matrix, complex_ball, complex_data, matrix_data

FORMAT, VERSION = "holostep checkpoint", 1
SECTIONS = ("problem", "fingerprints", "passes", "products", "sums", "answers")
_LONGEST_PLAIN_BITS = 53
_HEAD_BYTES = 4096

Content = dict[str, dict[str, Any]]  # by section


def encode(content: Content) -> bytes:
    document = {"format": FORMAT, "version": VERSION, **{name: _plain(content[name]) for name in SECTIONS}}
    document["sha256"] = _checksum(document)
    lines = [f"{json.dumps(name)}: {json.dumps(item, ensure_ascii=False)}" for name, item in document.items()]
    return ("{\n" + ",\n".join(lines) + "\n}\n").encode()


def read(path: Path) -> Content:
    try:
        with path.open("rb") as file:
            head = file.read(_HEAD_BYTES)  # spares reading a huge file that was named by mistake
            document = json.loads(head + file.read()) if head.lstrip().startswith(b"{") else None
    except OSError as error:
        raise refusal(path, f"cannot be read ({error.strerror})") from None
    except (ValueError, RecursionError):
        document = None
    if not isinstance(document, dict) or document.get("format") != FORMAT:
        raise refusal(path, "is damaged, or is not a holostep checkpoint")
    version = document.get("version")
    if isinstance(version, int) and version > VERSION:
        raise InputError(
            f"The checkpoint {str(path)!r} has format version {version}, and this release reads up to "
            f"version {VERSION}. It was left untouched. Upgrade holostep, or name another file."
        )
    try:
        if document.pop("sha256", None) != _checksum(document):
            raise refusal(path, "is damaged: its checksum does not match")
        if version == VERSION:
            return {name: {key: _rich(item) for key, item in document[name].items()} for name in SECTIONS}
    except InputError:
        raise
    except (ValueError, TypeError, LookupError, AttributeError, RecursionError):
        pass
    raise refusal(path, "is damaged: it does not follow the format")


def refusal(path: Path, fault: str) -> InputError:
    return InputError(
        f"The checkpoint {str(path)!r} {fault}. It was left untouched. "
        "Name another file, or delete this one to start afresh."
    )


def can_hold(answer: Any) -> bool:
    """Whether the answer of a task would be read back as what it is."""
    if type(answer) in (list, tuple):
        return all(map(can_hold, answer))
    return type(answer) in (acb, acb_mat, int, float, bool)


def _checksum(document: dict[str, Any]) -> str:
    return hashlib.sha256(json.dumps(document, sort_keys=True, separators=(",", ":")).encode()).hexdigest()


def _plain(value: Any) -> Any:
    if isinstance(value, dict):
        return {name: _plain(item) for name, item in value.items()}
    if isinstance(value, list):
        return [_plain(item) for item in value]
    if isinstance(value, tuple):
        return {"tuple": [_plain(item) for item in value]}
    if isinstance(value, acb):
        return {"ball": _nested(complex_data(value), _hexadecimal)}
    if isinstance(value, acb_mat):
        return {"balls": _nested(matrix_data(value), _hexadecimal)}
    if isinstance(value, mpz) or (isinstance(value, int) and value.bit_length() > _LONGEST_PLAIN_BITS):
        return {"integer": _hexadecimal(value)}
    if isinstance(value, float) and not math.isfinite(value):
        return {"float": str(value)}
    return value


def _rich(value: Any) -> Any:
    match value:
        case {"balls": rows}:
            return ball_matrix(_nested(rows, _from_hexadecimal))
        case {"ball": parts}:
            return complex_ball(_nested(parts, _from_hexadecimal))
        case {"tuple": items}:
            return tuple(map(_rich, items))
        case {"integer": text}:
            return mpz(text, 16)
        case {"float": text}:
            return float(text)
        case dict():
            return {name: _rich(item) for name, item in value.items()}
        case list():
            return [_rich(item) for item in value]
    return value


def _hexadecimal(integer: Any) -> str:
    return format(int(integer), "x")


def _from_hexadecimal(text: str) -> int:
    return int(text, 16)


def _nested(value: Any, convert: Any) -> Any:
    return [_nested(item, convert) for item in value] if isinstance(value, list | tuple) else convert(value)
