"""Remembers what hadr has written, to tell its own untouched files from a person's work.

The record is a digest for each file, in the user's cache folder, since a CSV file has no place for a mark.
Without the record nothing is lost: every file then counts as a person's.
"""

import hashlib
import os
from contextlib import suppress
from pathlib import Path

_MOST_BYTES = 4_000_000  # of the record: 120,000 files. The record before it is also read


def remember(path: Path, kind: str, data: bytes) -> None:
    record, earlier = _records()
    with suppress(OSError):
        record.parent.mkdir(parents=True, exist_ok=True)
        with record.open("ab") as file:
            file.write(_line(path, kind, data))
        if record.stat().st_size > _MOST_BYTES:
            record.replace(earlier)


def was_written(path: Path, kind: str, data: bytes) -> bool:
    """Say whether hadr wrote just these bytes to this path, as this kind of content."""
    line = _line(path, kind, data)
    for record in _records():
        with suppress(OSError):
            if line in record.read_bytes():
                return True
    return False


def _records() -> tuple[Path, Path]:
    from platformdirs import user_cache_path

    folder = user_cache_path("hadr", appauthor=False)
    return folder / "written", folder / "written-before"


def _line(path: Path, kind: str, data: bytes) -> bytes:
    digest = hashlib.sha256(b"\0".join((os.fsencode(path.resolve()), kind.encode(), data)))
    return f"{digest.hexdigest()[:32]}\n".encode()
