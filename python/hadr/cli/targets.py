"""The files and folders that a command will write. All are checked before its work begins."""

from collections.abc import Callable, Iterable
from contextlib import suppress
from pathlib import Path

from hadr.errors import InputError
from hadr.files import output
from hadr.files.kinds import LOG, PLAN, PLOT, REPORT, SCENARIO, kind_of
from hadr.files.output import AnyPath
from hadr.files.tables import Source
from hadr.files.writing.forms import check_report_name, is_folder, plot_format

_IN_WORDS = {SCENARIO: "a scenario", PLAN: "a plan", LOG: "a log of events"}


class Targets:
    """Each method takes the values of one option, refuses those that it must, and returns each path once."""

    def __init__(self, *inputs: AnyPath | None, only_new: bool = False) -> None:
        self._inputs, self._only_new = inputs, only_new
        self._options: dict[Path, str] = {}  # by path, the option that names it

    def tables(self, option: str, paths: Iterable[AnyPath], kind: str) -> list[AnyPath]:
        """For a scenario, a plan or the one table of that name, in the form that each path asks for."""
        return [path for path in paths if self._add(option, path, kind, folder=is_folder(path, kind))]

    def folders(self, option: str, paths: Iterable[AnyPath]) -> list[AnyPath]:
        """For plans."""
        return [path for path in paths if self._add(option, path, PLAN, folder=True)]

    def reports(self, option: str, paths: Iterable[AnyPath]) -> list[AnyPath]:
        return self._pages(option, paths, REPORT, check_report_name)

    def plots(self, option: str, paths: Iterable[AnyPath]) -> list[AnyPath]:
        return self._pages(option, paths, PLOT, plot_format)

    def _pages(
        self, option: str, paths: Iterable[AnyPath], kind: str, check_name: Callable[[AnyPath], object]
    ) -> list[AnyPath]:
        added = [path for path in paths if self._add(option, path, kind)]
        for path in added:
            check_name(path)
        return added

    def _add(self, option: str, path: AnyPath, kind: str, *, folder: bool = False) -> bool:
        output.check_target(path, self._inputs, folder=folder)
        if self._only_new and (any(Path(path).glob("*")) if folder else Path(path).is_file()):
            raise InputError(f"{path} is there already, and may hold your own work. Choose another name.")
        earlier = self._options.get(real := Path(path).resolve())
        if earlier not in (None, option) and not folder:
            raise InputError(f"{earlier} and {option} both name {path}. Give each a file of its own.")
        if (held := _held(path, kind)) != kind:
            raise InputError(
                f"{path} holds {_IN_WORDS[held]}, which {option} would replace with something else. "
                "Choose another name, or delete that file first."
            )
        self._options[real] = option
        return earlier != option


def _held(path: AnyPath, kind: str) -> str:
    """Return what a file holds. Of one that we cannot tell, `output` keeps a copy, so `kind` may go there."""
    with suppress(InputError):
        if output.holds_work(path, kind) and (source := Source(path)).names() != [kind]:
            return kind_of(source)
    return kind
