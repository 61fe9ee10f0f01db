"""The language of sheets and reports: messages by gettext, and numbers and dates by Babel.

Code writes whole English sentences, as in `tr("Trip {trip} leaves.", trip=name)`. Within `speaking("fr")`
they come from locales/fr.po, which scripts/update_translations.py keeps in step with the code.
"""

import io
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from functools import cache
from gettext import GNUTranslations, NullTranslations
from pathlib import Path

from hadr.errors import InputError

ENGLISH = "en"
LOCALES = Path(__file__).with_name("locales")

_spoken = ContextVar("language", default=ENGLISH)


def languages() -> list[str]:
    return [ENGLISH, *sorted(path.stem for path in LOCALES.glob("*.po"))]


def spoken() -> str:
    return _spoken.get()


@contextmanager
def speaking(language: str) -> Iterator[None]:
    """Write messages, numbers and dates in this language, in this thread, until the block ends."""
    if language not in languages():
        raise InputError(f"language is {language!r}, but must be one of {', '.join(languages())}.")
    token = _spoken.set(language)
    try:
        yield
    finally:
        _spoken.reset(token)


def tr(message: str, /, **values: object) -> str:
    """Return a message in the language that is spoken, with the values in its {braces}."""
    return translations().gettext(message).format(**values)


def tr_count(one: str, several: str, count: int, /, **values: object) -> str:
    """Return the message that fits a count, which {count} stands for."""
    message = translations().ngettext(one, several, count)
    return message.format(count=local_digits(f"{count:,}"), **values)


def marked(message: str) -> str:
    """Mark a constant for translation. `tr` translates it where it is used."""
    return message


def local_digits(number: str) -> str:
    """Return a number such as 1,234.5 with the marks of the language that is spoken."""
    return number if spoken() == ENGLISH else number.translate(_marks(spoken()))


def translations() -> NullTranslations:
    return _translations(spoken())


# Babel is imported only for other languages than English, so that commands start quickly.
@cache
def _translations(language: str) -> NullTranslations:
    if language == ENGLISH:
        return NullTranslations()

    from babel.messages.mofile import write_mo
    from babel.messages.pofile import read_po

    compiled = io.BytesIO()
    with (LOCALES / f"{language}.po").open("rb") as source:
        write_mo(compiled, read_po(source))
    compiled.seek(0)
    return GNUTranslations(compiled)


@cache
def _marks(language: str) -> dict[int, str]:
    from babel.numbers import get_decimal_symbol, get_group_symbol

    return str.maketrans({",": get_group_symbol(language), ".": get_decimal_symbol(language)})
