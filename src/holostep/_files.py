"""Atomic writes: a reader, or a crash, finds the old file or the new one and never a part."""

import contextlib
import errno
import glob
import os
import stat
from pathlib import Path

from holostep._errors import InputError

FilePath = str | os.PathLike[str]
_TAG_BYTES = 6


def write_atomically(path: FilePath, data: bytes | str) -> None:
    """Text is written as UTF-8. A symbolic link is followed, and permissions are kept. Raises OSError."""
    target = Path(os.path.realpath(path))
    draft = _draft_of(target)
    try:
        with open(draft, "xb") as file:
            with contextlib.suppress(OSError):
                os.chmod(draft, stat.S_IMODE(target.stat().st_mode))
            file.write(data.encode() if isinstance(data, str) else data)
            file.flush()
            os.fsync(file.fileno())
        os.replace(draft, target)
    except BaseException:
        with contextlib.suppress(OSError):
            draft.unlink()
        raise


def require_writable(path: FilePath, purpose: str) -> None:
    """Raises an InputError now if `write_atomically` would fail later. Changes nothing."""
    try:
        target = Path(os.path.realpath(path))
        if target.exists() and not target.is_file():
            raise OSError(errno.EINVAL, "it is a directory" if target.is_dir() else "it is not a plain file")
        if target.exists() and not os.access(target, os.W_OK):
            raise OSError(errno.EACCES, "it is read-only")
        draft = _draft_of(target)
        draft.touch(exist_ok=False)
        draft.unlink(missing_ok=True)
    except (OSError, ValueError) as error:
        reason = getattr(error, "strerror", None) or error
        raise InputError(
            f"Cannot write {purpose} to {os.fspath(path)!r} ({reason}). "
            "Name a file in a directory that exists and that you may write to."
        ) from None


def remove_drafts(path: FilePath) -> None:
    """Removes what writers of this path left behind when they were killed."""
    target = Path(os.path.realpath(path))
    for draft in target.parent.glob(glob.escape(_draft_prefix(target)) + "[0-9a-f]" * 2 * _TAG_BYTES):
        with contextlib.suppress(OSError):
            draft.unlink()


def _draft_prefix(target: Path) -> str:
    return f".{target.name[:100]}.draft-"


def _draft_of(target: Path) -> Path:
    return target.parent / (_draft_prefix(target) + os.urandom(_TAG_BYTES).hex())
