"""How wide text is in Arial or Helvetica, for the pages that are laid out without a font at hand."""

from functools import lru_cache
from unicodedata import bidirectional, category, east_asian_width, normalize

_LETTERS_BY_WIDTH = {  # in ems
    0.22: "ijl'|\N{RIGHT SINGLE QUOTATION MARK}\N{NARROW NO-BREAK SPACE}",
    0.28: " \N{NO-BREAK SPACE}!,./:;I[\\]ft·",
    0.33: '()-`r{}"*',
    0.5: "Jcksvxyz",
    0.61: "FTZ",
    0.67: "&ABEKPSVXY",
    0.72: "CDHNRUw",
    0.78: "GOQ",
    0.83: "Mm",
    0.92: "%W",
    1.0: "…→@",
}
_WIDTHS = {letter: width for width, letters in _LETTERS_BY_WIDTH.items() for letter in letters}
_BOLD = 1.08  # times as wide
WIDEST_LETTER = max(_LETTERS_BY_WIDTH) * _BOLD


def text_width(text: str, size: float, *, bold: bool = False) -> float:
    """Return the width in the measure of the font's `size`. For other scripts than Latin, roughly."""
    return _ems(text) * size * (_BOLD if bold else 1)


@lru_cache(maxsize=4096)
def _ems(text: str) -> float:
    return sum(_WIDTHS.get(letter) or _other(letter) for letter in normalize("NFD", text))


def _other(letter: str) -> float:
    kind = category(letter)
    if kind in ("Mn", "Me", "Cf") or "\u1160" <= letter <= "\u11ff":  # the last join a Korean syllable
        return 0
    if east_asian_width(letter) in "WF" or kind == "So":
        return 1
    if bidirectional(letter) == "AL":  # Arabic
        return 0.48
    return {"Lu": 0.7, "Lo": 0.66, "Mc": 0.3}.get(kind, 0.56)
