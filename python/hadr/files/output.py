"""Writes output whole or not at all, and never over an input."""

import logging
import os
import shutil
import tempfile
from collections.abc import Iterable, Iterator, Mapping
from contextlib import ExitStack, contextmanager
from itertools import count
from pathlib import Path

from hadr.model.errors import InputError

AnyPath = str | os.PathLike[str]

_log = logging.getLogger("hadr")


def check_target(path: AnyPath, inputs: Iterable[AnyPath | None] = (), *, folder: bool = False) -> None:
    """Refuse, before any work is done, a target that is an input or that cannot be written."""
    target = Path(path)
    try:
        check_not_input(target, inputs)
        if target.exists() and target.is_dir() != folder:
            found, wanted = ("file", "folder") if folder else ("folder", "file")
            raise InputError(f"{target} is a {found}, but a {wanted} is to be written. Choose another name.")
        if is_device(target):
            return
        if not target.resolve().parent.is_dir():
            raise InputError(f"{target} cannot be written: there is no folder {target.parent}.")
        with _workspace(target):
            _require_writable(target)
    except OSError as error:
        raise _unwritable(target, error) from None


def check_not_input(path: AnyPath, inputs: Iterable[AnyPath | None]) -> None:
    if any(_is_input(Path(path), Path(source)) for source in inputs if source):
        raise InputError(f"{path} is an input, and would be overwritten. Choose another name.")


def write_file(path: AnyPath, content: str | bytes) -> Path:
    """Write a file, or a new one beside it if it is locked. Return where the content went."""
    target, data = Path(path), content.encode() if isinstance(content, str) else content
    try:
        if is_device(target):
            target.write_bytes(data)
            return target
        with _workspace(target) as workspace:
            draft = _write_through(workspace / "new", data)
            try:
                _require_writable(target)
                if target.is_file():
                    shutil.copymode(target, draft)
                draft.replace(target.resolve())
            except OSError as error:
                return _save_beside(target, draft, error)
    except OSError as error:
        raise _unwritable(target, error) from None
    return target


def write_folder(path: AnyPath, files: Mapping[str, bytes]) -> Path:
    """Write all of these files into a folder, or all into a new one beside it. Other files stay."""
    target = Path(path)
    try:
        with _workspace(target) as workspace:
            draft = workspace / "new"
            draft.mkdir()
            for name, data in files.items():
                _write_through(draft / name, data)
            try:
                if target.exists():
                    _swap_in(draft, target, workspace)
                else:
                    draft.rename(target)
            except OSError as error:
                return _save_beside(target, draft, error)
    except OSError as error:
        raise _unwritable(target, error) from None
    return target


def _swap_in(draft: Path, target: Path, attic: Path) -> None:
    """Move the draft's files over their namesakes. If one move fails, undo the others."""
    with ExitStack() as undo:
        for new in sorted(draft.iterdir()):
            old = target / new.name
            if old.is_file():
                _require_writable(old)
                undo.callback(old.rename(attic / new.name).rename, old)
            undo.callback(new.rename(old).rename, new)
        undo.pop_all()


def _is_input(target: Path, source: Path) -> bool:
    if not (_exists(target) and _exists(source)):
        return False
    tables = [file for file in source.iterdir() if file.suffix.lower() == ".csv"] if source.is_dir() else []
    return any(target.samefile(path) for path in (source, *tables))


def is_device(target: Path) -> bool:
    """Say whether this is a pipe or a terminal, which must be written to and not replaced."""
    return _exists(target) and not (target.is_file() or target.is_dir())


def _exists(path: Path) -> bool:
    return os.path.exists(path)  # noqa: PTH110  Path.exists raises for a name that is too long


def _require_writable(target: Path) -> None:
    if target.exists() and not os.access(target, os.W_OK):
        raise PermissionError(0, "it is read-only")


@contextmanager
def _workspace(target: Path) -> Iterator[Path]:
    """Give a folder on the target's disk, from which a move into place is a single step."""
    real = target.resolve()
    with tempfile.TemporaryDirectory(prefix=".hadr-", dir=real if real.is_dir() else real.parent) as folder:
        yield Path(folder)


def _write_through(path: Path, data: bytes) -> Path:
    with path.open("wb") as file:
        file.write(data)
        file.flush()
        os.fsync(file.fileno())
    return path


def _save_beside(target: Path, draft: Path, error: OSError) -> Path:
    real = target.resolve()
    names = (real.with_name(f"{real.stem}-{number}{real.suffix}") for number in count(2))
    spare = draft.rename(next(name for name in names if not name.exists()))
    _log.warning("%s cannot be written (%s). Saved as %s instead.", target, error.strerror, spare)
    return spare


def _unwritable(target: Path, error: OSError) -> InputError:
    return InputError(f"{target} cannot be written: {error.strerror}.")
