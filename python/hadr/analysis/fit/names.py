"""Tells which names in a log of trips are spellings of one place or vehicle. No table of ids settles that."""

import re
import unicodedata
from collections import Counter, defaultdict
from collections.abc import Callable, Iterable

from hadr.reading import cells

_PUNCTUATION = re.compile(r"(?<!\d)[.,;:!_-]|[.,;:!_-](?!\d)")  # but Camp 1.2 is not Camp 1-2


class Names:
    """`usual` has the one spelling of each name, and `notes` what a person should check."""

    def __init__(self, names: Iterable[str]) -> None:
        typed, counts = Counter(names), Counter[str]()
        first: dict[str, str] = {}
        for name, count in typed.items():
            counts[first.setdefault(cells.key(name), name)] += count
        usual, self.notes = dict[str, str](), list[str]()
        for group in _groups(counts, _without_punctuation):
            usual |= dict.fromkeys(group, commonest := max(group, key=counts.__getitem__))
            if others := [name for name in group if name != commonest]:
                self.notes.append(f"{commonest!r} is taken to be the same as {_listed(others)}.")
        self.usual = {name: usual[first[cells.key(name)]] for name in typed}
        for group in _groups(dict.fromkeys(usual.values()), _bare_letters):
            if len(group) > 1:
                self.notes.append(f"{_listed(group)} count as different. If they are not, spell them alike.")


def _groups(names: Iterable[str], key: Callable[[str], str]) -> Iterable[list[str]]:
    groups = defaultdict(list)
    for name in names:
        groups[key(name) or name].append(name)
    return groups.values()


def _without_punctuation(name: str) -> str:
    return " ".join(_PUNCTUATION.sub(" ", cells.key(name)).split())


def _bare_letters(name: str) -> str:
    """Accents and spaces may tell two places apart, so names that differ in them are not joined."""
    letters = unicodedata.normalize("NFD", cells.key(name))
    return re.sub(r"[\u0300-\u036f\s!-/:-@_]", "", letters)


def _listed(names: list[str]) -> str:
    return " and ".join(map(repr, names))
