"""Gets a file's bytes within the limits, and finds the text that they encode."""

import codecs
import re
from collections.abc import Mapping
from pathlib import Path

from hadr.model import limits
from hadr.model.errors import InputError

_MARKED = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8-sig",
}
# What Windows calls "ANSI" from one country to the next.
_CODE_PAGES = (*(f"cp{number}" for number in (1252, 1250, 1251, *range(1253, 1258), 874)),)
_CODE_PAGES += ("gb18030", "cp932", "cp949", "big5")
_FIELD = r'[^,;\t\r\n"]+'
_SAMPLE = 200_000  # bytes of each file that choose the code page


def past_limit(name: str, limit: int, what: str) -> InputError:
    return InputError(f"{name} is past the limit of {limit:,} {what}.")


def read_bytes(path: Path) -> bytes:
    try:
        with path.open("rb") as file:
            data = file.read(limits.FILE_BYTES + 1)
    except FileNotFoundError:
        raise InputError(f"{path} does not exist.") from None
    except OSError as error:
        raise InputError(f"{path} cannot be read: {error.strerror}.") from None
    if len(data) > limits.FILE_BYTES:
        raise past_limit(path.name, limits.FILE_BYTES, "bytes in one file")
    if not data or data.isspace():
        raise InputError(f"{path.name} is empty. Save or export it again.")
    return data


def decode(files: Mapping[str, bytes], notes: list[str]) -> dict[str, str]:
    """Return each file's text. Files that are not Unicode are taken to share one code page."""
    texts = {name: text for name, data in files.items() if (text := _unicode(name, data)) is not None}
    if others := {name: data for name, data in files.items() if name not in texts}:
        page = _code_page(others, "\n".join(text[:_SAMPLE] for text in texts.values()))
        texts |= {name: data.decode(page) for name, data in others.items()}
        fields = (field[0] for name in others for field in re.finditer(_FIELD, texts[name]))
        example = next((field for field in fields if not field.isascii()), "")
        notes.append(
            f"{', '.join(others)}: not Unicode, so read in the code page {page}, which gives "
            f"{example[:40]!r}. If that is wrong, save as UTF-8."
        )
    return texts


def _unicode(name: str, data: bytes) -> str | None:
    encoding = next((encoding for mark, encoding in _MARKED.items() if data.startswith(mark)), None)
    if encoding is None and b"\0" in data[:2]:
        encoding = "utf-16-be" if data[0] == 0 else "utf-16-le"
    try:
        return data.decode(encoding or "utf-8")
    except UnicodeError:
        if encoding:
            raise InputError(f"{name} starts as {encoding} text, but is damaged. Save it again.") from None
        return None


def _code_page(files: Mapping[str, bytes], known: str) -> str:
    """Return the page that turns most names into ones of the `known` text, or else the likeliest."""
    import chardet

    fields = (
        field.strip() for data in files.values() for field in re.findall(_FIELD.encode(), data[:_SAMPLE])
    )
    names = list(dict.fromkeys(field for field in fields if not field.isascii()))[:200]
    guess = chardet.detect(b"\n".join(names), include_encodings=_CODE_PAGES)["encoding"] or _CODE_PAGES[0]
    pages = [codecs.lookup(guess).name, *_CODE_PAGES]
    pages.sort(key=lambda page: -sum(name.decode(page, "replace") in known for name in names))
    for page in pages:
        if all(_fits(data, page) for data in files.values()):
            return page
    raise InputError(f"{', '.join(files)}: not text in any encoding that hadr knows. Save as UTF-8.")


def _fits(data: bytes, page: str) -> bool:
    try:
        data.decode(page)
    except UnicodeError:
        return False
    return True
