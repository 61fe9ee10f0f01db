"""The one place that writes: whole or not at all, never over an input, and with no loss of a person's work.

Each write names the `kind` of its content, such as "plan". A file is simply replaced only if hadr wrote it,
with that kind, and nobody has changed it. Of any other, a copy is kept first.
"""

import errno
import logging
import os
import secrets
import shutil
import sys
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import ExitStack, contextmanager, suppress
from datetime import datetime
from itertools import count
from pathlib import Path

from hadr.errors import InputError
from hadr.files import written

AnyPath = str | os.PathLike[str]

KEPT = "hadr-kept"  # the folder for those copies, beside the file

_LONG_PATH = 200  # Windows stops at 260 characters, and a draft lies deeper than its target
_ANY_LENGTH = "\\\\?\\"
_log = logging.getLogger("hadr")


def check_target(path: AnyPath, inputs: Iterable[AnyPath | None] = (), *, folder: bool = False) -> None:
    """Refuse, before any work is done, a target that is an input or that cannot be written."""
    target = Path(path)
    try:
        if any(_is_input(system_path(target), system_path(Path(source))) for source in inputs if source):
            raise InputError(f"{target} is an input, and would be overwritten. Choose another name.")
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


def holds_work(path: AnyPath, kind: str, new: bytes = b"") -> bool:
    """Say whether a file may hold work that would be lost if `new` content of this kind replaced it."""
    real = _real(Path(path))
    try:
        old = real.read_bytes() if real.is_file() else b""
    except OSError:
        return True
    return old not in (b"", new) and not written.was_written(real, kind, old)


def write_file(path: AnyPath, content: str | bytes, kind: str) -> Path:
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
                with _keeping([target] if holds_work(target, kind, data) else [], target):
                    draft.replace(real)
            except OSError as error:
                target = _save_beside(target, draft, error)
    except OSError as error:
        raise _unwritable(target, error) from None
    written.remember(_real(target), kind, data)
    return target


def write_folder(path: AnyPath, files: Mapping[str, bytes], kind: str) -> Path:
    """Write all of these files into a folder, in order, or all into a new one beside it. Other files stay."""
    target = Path(path)
    try:
        with _workspace(real := _real(target)) as workspace:
            draft = workspace / "new"
            draft.mkdir()
            drafts = [_write_through(draft / name, data) for name, data in files.items()]
            try:
                if real.exists():
                    old = [target / name for name in files if (real / name).is_file()]
                    at_risk = any(holds_work(file, kind, files[file.name]) for file in old)
                    with _keeping(old if at_risk else [], target):  # one table is of little use alone
                        _swap_in(drafts, real, workspace)
                else:
                    draft.rename(real)
            except OSError as error:
                target = _save_beside(target, draft, error)
    except OSError as error:
        raise _unwritable(target, error) from None
    for name, data in files.items():
        written.remember(_real(target / name), kind, data)
    return target


def system_path(path: Path) -> Path:
    """Return the path in a form that the system takes at any length."""
    full = os.path.abspath(path)  # noqa: PTH100  links are not to be followed
    if sys.platform != "win32" or len(full) < _LONG_PATH or full.startswith(_ANY_LENGTH):
        return path
    return Path(_ANY_LENGTH + ("UNC" + full[1:] if full.startswith("\\") else full))


def _real(path: Path) -> Path:
    return system_path(path.resolve() if path.is_symlink() else path.absolute())


@contextmanager
def _keeping(files: Sequence[Path], target: Path) -> Iterator[None]:
    """Copy the files of one folder before the block replaces them. If it cannot, the copies are removed."""
    if not files:
        yield
        return
    system_path(kept := files[0].parent / KEPT).mkdir(exist_ok=True)
    now = f"{datetime.now():%Y-%m-%d-%H%M%S}"
    for number in count(1):
        with suppress(FileExistsError):
            system_path(folder := kept / (now + f"-{number}" * (number > 1))).mkdir()
            break
    try:
        for file in files:
            copy = _write_through(system_path(folder / file.name), system_path(file).read_bytes())
            with suppress(OSError):  # not every drive has permissions
                shutil.copymode(system_path(file), copy)
        yield
    except OSError:
        shutil.rmtree(system_path(folder), ignore_errors=True)
        with suppress(OSError):  # it holds earlier copies
            system_path(kept).rmdir()
        raise
    copy = folder / target.name if target in files else folder
    _log.warning("%s may have held work of yours. A copy of what was there is kept as %s.", target, copy)


def _swap_in(drafts: Sequence[Path], target: Path, attic: Path) -> None:
    """Move drafts over their namesakes, so that old and new are never mixed. If one move fails, undo all."""
    with ExitStack() as undo:
        for old in (target / new.name for new in reversed(drafts)):
            if old.is_file():
                _require_writable(old)
                undo.callback(old.rename(attic / old.name).rename, old)
        for new in drafts:
            undo.callback(new.rename(target / new.name).rename, new)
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
