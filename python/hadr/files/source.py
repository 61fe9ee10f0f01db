"""Gets a file's bytes within the limits, and the text that they encode."""

import re
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from contextvars import ContextVar
from pathlib import Path

from hadr import limits
from hadr.errors import InputError
from hadr.files.output import system_path

_UNICODE = ("ascii", "utf-8", "utf-8-sig", *(f"utf-{n}{end}" for n in (16, 32) for end in ("", "-le", "-be")))
# What Windows calls "ANSI" from one country to the next. Baltic is left out: French is often taken for it.
_CODE_PAGES = (*(f"cp{n}" for n in (*range(1250, 1257), 874, 932, 949)), "gb18030", "big5")
_NOT_ASCII = re.compile(r'[^,;\t\r\n"]{0,20}[^\0-\x7f][^,;\t\r\n"]{0,40}')
_encoding: ContextVar[str | None] = ContextVar("encoding", default=None)


def past_limit(name: str, limit: int, what: str) -> InputError:
    return InputError(f"{name} is past the limit of {limit:,} {what}.")


def read_bytes(path: Path) -> bytes:
    try:
        with system_path(path).open("rb") as file:
            data = file.read(limits.FILE_BYTES + 1)
    except FileNotFoundError:
        raise InputError(f"{path} does not exist.") from None
    except OSError as error:
        hint = " If another program has it open, close it there." * isinstance(error, PermissionError)
        raise InputError(f"{path} cannot be read: {error.strerror}.{hint}") from None
    if len(data) > limits.FILE_BYTES:
        raise past_limit(path.name, limits.FILE_BYTES, "bytes in one file")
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


def decode(files: Mapping[str, bytes], notes: list[str]) -> dict[str, str]:
    """Return each file's text. Those that are not Unicode share a code page, so that their names agree."""
    found = {name: _detect(data) for name, data in files.items()}
    others = {name: data for name, data in files.items() if found[name] not in _UNICODE}
    page = _encoding.get() or _detect(b"\n".join(others.values())) or "utf-8"
    texts = {}
    for name, data in files.items():
        try:
            texts[name] = data.decode(page if name in others else found[name])
        except UnicodeError:
            raise InputError(f"{name} is not text in {page}. Save it as UTF-8, or use --encoding.") from None
    if page not in (*_UNICODE, _encoding.get()) and (word := _NOT_ASCII.search(texts[next(iter(others))])):
        notes.append(
            f"{', '.join(others)}: not Unicode, so read in the code page {page}, which gives {word[0]!r}. "
            "If that is wrong, save as UTF-8, or name the code page with --encoding."
        )
    return texts


def _detect(data: bytes) -> str:
    from chardet import detect

    known, size = _UNICODE + _CODE_PAGES, len(data) or 1
    return detect(data, max_bytes=size, include_encodings=known, compat_names=False)["encoding"] or ""
