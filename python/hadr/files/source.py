"""Gets a file's bytes within the limits, and the text that they encode."""

import json
import os
import re
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from pathlib import Path

from hadr import limits
from hadr.errors import InputError
from hadr.files.output import system_path

_SHOWN = 20  # characters on each side of a byte that cannot be decoded
_encoding: ContextVar[str | None] = ContextVar("encoding", default=None)


def only(data: bytes, kept: bytes) -> bytes:
    """Return the data without all other bytes. This is quicker than to count each of them."""
    return data.translate(None, bytes(range(256)).translate(None, kept))


def past_limit(name: str, limit: int, what: str, fix: str = "") -> InputError:
    return InputError(f"{name} is past the limit of {limit:,} {what}. {fix}".rstrip())


def too_many_rows(sheet: str) -> InputError:
    fix = "A longer table of routes goes in a JSON file, or in a folder of CSV files."
    return past_limit(sheet, limits.ROWS, "rows in one sheet", fix)


def read_bytes(path: Path, *, if_too_large: str = "") -> bytes:
    try:
        with system_path(path).open("rb") as file:
            size = os.fstat(file.fileno()).st_size  # 0 for a pipe
            data = b"" if size > limits.FILE_BYTES else file.read(-1 if size else limits.FILE_BYTES + 1)
    except FileNotFoundError:
        raise InputError(f"{path} does not exist.") from None
    except OSError as error:
        hint = " If another program has it open, close it there." * isinstance(error, PermissionError)
        raise InputError(f"{path} cannot be read: {error.strerror}.{hint}") from None
    if max(size, len(data)) > limits.FILE_BYTES:
        raise past_limit(path.name, limits.FILE_BYTES, "bytes in one file", if_too_large)
    if not data or data.isspace():
        raise InputError(f"{path.name} is empty. Save or export it again.")
    return data


@contextmanager
def encoded_as(encoding: str | None) -> Iterator[None]:
    """Within this block, read text that is not Unicode in this encoding."""
    try:
        "a".encode(encoding or "utf-8")
    except (LookupError, ValueError):
        raise InputError(f"encoding is {encoding!r}, but must be a name such as cp1252 or cp1251.") from None
    token = _encoding.set(encoding or _encoding.get())
    try:
        yield
    finally:
        _encoding.reset(token)


def decode(data: bytes, name: str) -> str:
    """Return a file's text: Unicode, or else the code page that the user has named.

    No code page is guessed. A few names are valid text in many of them, and a wrong guess changes names.
    """
    unicode = json.detect_encoding(data)  # UTF-8, unless the first bytes are those of UTF-16 or UTF-32
    named = _encoding.get() if unicode == "utf-8" else None
    with suppress(UnicodeDecodeError):
        return data.decode(unicode)
    try:
        return data.decode(named or unicode)
    except UnicodeDecodeError as error:
        raise _not_text(error, name, named) from None


def _not_text(error: UnicodeDecodeError, name: str, named: str | None) -> InputError:
    before = error.object[: error.start].decode(named or error.encoding, "replace")
    after = error.object[error.start :][:_SHOWN].decode(named or error.encoding, "replace")
    lines = re.split(r"\r\n?|\n", before)
    found = lines[-1][-_SHOWN:] + re.split(r"[\r\n]", after)[0]
    return InputError(
        f"{name}, line {len(lines)}: {found!r} is not text in {named or error.encoding.upper()}. Save the "
        'file as UTF-8 (in Excel, as "CSV UTF-8"), or name the code page that it was saved in with '
        "--encoding: cp1252 for Western Europe and the Americas, cp1251 for Cyrillic, cp1256 for Arabic."
    )
