"""Writes output whole or not at all, and never over an input."""

import errno
import logging
import os
import secrets
import shutil
import sys
from collections.abc import Iterable, Iterator, Mapping
from contextlib import ExitStack, contextmanager, suppress
from itertools import count
from pathlib import Path

from hadr.errors import InputError

AnyPath = str | os.PathLike[str]

_LONG_PATH = 200  # Windows stops at 260 characters, and a draft lies deeper than its target
_ANY_LENGTH = "\\\\?\\"
_log = logging.getLogger("hadr")


def check_target(path: AnyPath, inputs: Iterable[AnyPath | None] = (), *, folder: bool = False) -> None:
    """Refuse, before any work is done, a target that is an input or that cannot be written."""
    target = Path(path)
    try:
        check_not_input(target, inputs)
        if is_device(target) and not folder:
            return
        real = _real(target)
        if real.exists() and real.is_dir() != folder:
            found, wanted = ("file", "folder") if folder else ("folder", "file")
            raise InputError(f"{target} is a {found}, but a {wanted} is to be written. Choose another name.")
        if not real.parent.is_dir():
            raise InputError(f"{target} cannot be written: there is no folder {target.parent}.")
        with _workspace(real) as workspace:
            (workspace / real.name).touch()  # only this shows whether Windows takes the name
            _require_writable(real)
    except OSError as error:
        raise _unwritable(target, error) from None


def check_not_input(path: AnyPath, inputs: Iterable[AnyPath | None]) -> None:
    if any(_is_input(system_path(Path(path)), system_path(Path(source))) for source in inputs if source):
        raise InputError(f"{path} is an input, and would be overwritten. Choose another name.")


def write_file(path: AnyPath, content: str | bytes) -> Path:
    """Write a file, or a new one beside it if it is locked. Return where the content went."""
    target, data = Path(path), content.encode() if isinstance(content, str) else content
    try:
        if is_device(target):
            target.write_bytes(data)
            return target
        with _workspace(real := _real(target)) as workspace:
            draft = _write_through(workspace / "new", data)
            if real.is_file():
                with suppress(OSError):  # a Windows share refuses chmod, as does a Windows disk under WSL
                    _require_writable(real)
                    shutil.copymode(real, draft)
            try:
                _require_writable(real)
                draft.replace(real)
            except OSError as error:
                return _save_beside(target, draft, error)
    except OSError as error:
        raise _unwritable(target, error) from None
    return target


def write_folder(path: AnyPath, files: Mapping[str, bytes]) -> Path:
    """Write all of these files into a folder, or all into a new one beside it. Other files stay."""
    target = Path(path)
    try:
        with _workspace(real := _real(target)) as workspace:
            draft = workspace / "new"
            draft.mkdir()
            for name, data in files.items():
                _write_through(draft / name, data)
            try:
                if real.exists():
                    _swap_in(draft, real, workspace)
                else:
                    draft.rename(real)
            except OSError as error:
                return _save_beside(target, draft, error)
    except OSError as error:
        raise _unwritable(target, error) from None
    return target


def system_path(path: Path) -> Path:
    """Return the path in a form that the system takes at any length."""
    full = os.path.abspath(path)  # noqa: PTH100  links are not to be followed
    if sys.platform != "win32" or len(full) < _LONG_PATH or full.startswith(_ANY_LENGTH):
        return path
    return Path(_ANY_LENGTH + ("UNC" + full[1:] if full.startswith("\\") else full))


def _real(path: Path) -> Path:
    return system_path(path.resolve() if path.is_symlink() else path.absolute())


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
def _workspace(real: Path) -> Iterator[Path]:
    """Give a folder on the target's disk, from which a move into place is a single step.

    It is not one of `tempfile`'s: on Windows, only its owner could read a file that was made in one.
    """
    folder = (real if real.is_dir() else real.parent) / f".hadr-{secrets.token_hex(4)}"
    folder.mkdir()
    try:
        yield folder
    finally:
        shutil.rmtree(folder, ignore_errors=True)


def _write_through(path: Path, data: bytes) -> Path:
    with path.open("wb") as file:
        file.write(data)
        file.flush()
        try:
            os.fsync(file.fileno())
        except OSError as error:
            if error.errno not in (errno.EINVAL, errno.ENOTSUP):  # some shared drives have no fsync
                raise
    return path


def _save_beside(target: Path, draft: Path, error: OSError) -> Path:
    real = target.resolve()
    names = (real.with_name(f"{real.stem}-{number}{real.suffix}") for number in count(2))
    spare = next(name for name in names if not system_path(name).exists())
    draft.rename(system_path(spare))
    why = "It may be open in another program, such as Excel. " * (error.errno == errno.EACCES)
    _log.warning("%s cannot be written (%s). %sSaved as %s instead.", target, error.strerror, why, spare)
    return spare


def _unwritable(target: Path, error: OSError) -> InputError:
    return InputError(f"{target} cannot be written: {error.strerror}.")
