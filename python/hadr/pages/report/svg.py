"""The little that the report's drawings share. Their looks are in report.css."""

import re
from collections.abc import Iterable
from functools import cache

from markupsafe import Markup, escape

from hadr.display.lettering import text_width

# A drawing is made twice, so that its letters have their true size on a desk and on a phone.
WIDE, NARROW = 920, 340
FONT_SIZE = 11.5

_SPECIAL = re.compile("[&<>'\"]")


def tag(name: str, content: str | Iterable[Markup] = "", **attributes: str | float) -> Markup:
    """Return an element with its text and attributes escaped. `class_` is class, `a_b` is a-b."""
    pairs = "".join(
        [
            f' {_key(key)}="{_escaped(value)}"' if isinstance(value, str) else f' {_key(key)}="{value:.1f}"'
            for key, value in attributes.items()
        ]
    )
    inner = escape(content) if isinstance(content, str) else "".join(content)
    return Markup(f"<{name}{pairs}>{inner}</{name}>" if inner else f"<{name}{pairs}/>")


@cache
def _key(name: str) -> str:
    return name.strip("_").replace("_", "-")


def _escaped(value: str) -> str:
    """Most values are outlines and classes, for which a search is quicker than `escape`."""
    return escape(value) if _SPECIAL.search(value) else value


def drawing(parts: Iterable[Markup], width: float, height: float, description: str) -> Markup:
    return tag("svg", parts, viewBox=f"0 0 {width:.0f} {height:.0f}", role="img", aria_label=description)


def path(kind: str, *steps: str | float) -> Markup:
    return tag("path", class_=kind, d=outline(*steps))


def outline(*steps: str | float) -> str:
    return " ".join([step if isinstance(step, str) else f"{step:.1f}" for step in steps])


def text(words: str, x: float, y: float, kind: str = "") -> Markup:
    """Return text that takes the width of `width_of` in any font: the browser narrows or widens it."""
    length = width_of(words, bold="strong" in kind)
    return tag("text", words, x=x, y=y, class_=kind, textLength=length, lengthAdjust="spacingAndGlyphs")


def width_of(words: str, *, bold: bool = False) -> float:
    return text_width(words, FONT_SIZE, bold=bold)


def shortened(words: str, room: float, *, bold: bool = False) -> str:
    """Return what fits of a name. It loses its middle, since names often differ only at the end."""
    words = " ".join(words.split())
    if width_of(words, bold=bold) <= room:
        return words
    for kept in range(min(len(words), int(room / 3)), 3, -1):
        short = f"{words[: kept // 2].rstrip()}…{words[kept // 2 - kept :].lstrip()}"
        if width_of(short, bold=bold) <= room:
            return short
    return ""
