"""Strict JSON: no key twice, no NaN, and no nesting without end."""

import json
import math
import re
from collections import Counter
from collections.abc import Mapping
from typing import Any

from hadr import limits
from hadr.errors import InputError
from hadr.files.source import decode, past_limit

_HALF_CHARACTER = re.compile("[\ud800-\udfff]")
_ENCODER = json.JSONEncoder(ensure_ascii=False, allow_nan=False)


class _KeyTwice(dict[str, Any]):
    """Stands in for an object that repeats a key, until `_check` can say where it is."""


def parse(data: bytes, name: str) -> Any:
    # These counts take milliseconds, where building the objects would take seconds and gigabytes.
    if data.count(b",") + data.count(b"]") + data.count(b"}") > limits.CELLS:
        raise past_limit(name, limits.CELLS, "values in one file")
    if data.count(b"{") > limits.ROWS and _most_rows(data) > limits.ROWS:
        raise past_limit(name, limits.ROWS, "rows in one table")
    return loads(decode(data, name), name)


def loads(text: str, name: str) -> Any:
    document = loads_unchecked(text, name)
    _check([document], (name,))
    return document


def loads_unchecked(text: str, name: str) -> Any:
    """Return any valid JSON. The caller looks at the values that it uses."""
    try:
        return json.loads(text, object_pairs_hook=_object)
    except json.JSONDecodeError as error:
        found = repr(text[error.pos : error.pos + 20].partition("\n")[0])
        raise InputError(
            f"{name}, line {error.lineno}, column {error.colno}: not valid JSON at {found} ({error.msg}). "
            "JSON has no comments, and no comma after a last item."
        ) from None
    except RecursionError:
        raise _too_deep(name) from None
    except ValueError:
        raise InputError(f"{name} holds a number of thousands of digits.") from None


def dumps(document: Any) -> str:
    """Return JSON with a row on each line, which people can read and version control can compare."""
    return _indented(document, "") + "\n"


def one_line(value: Any) -> str:
    return _ENCODER.encode(value)


def _indented(value: Any, indent: str) -> str:
    inner = f"\n{indent} "
    if isinstance(value, list | tuple) and value and isinstance(value[0], Mapping):
        return f"[{','.join(inner + one_line(row) for row in value)}\n{indent}]"
    if isinstance(value, Mapping) and value and not indent:
        items = (f"{inner}{one_line(key)}: {_indented(item, ' ')}" for key, item in value.items())
        return f"{{{','.join(items)}\n}}"
    return one_line(value)


def _most_rows(data: bytes) -> int:
    """Return the most objects between one end of a list and the next."""
    most = start = 0
    while (end := data.find(b"]", start)) >= 0:
        if end - start > limits.ROWS:
            most = max(most, data.count(b"{", data.find(b"[", start, end), end))
        start = end + 1
    return most


def _object(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    found = dict(pairs)
    if len(found) < len(pairs):
        return _KeyTwice(key=Counter(key for key, _ in pairs).most_common(1)[0][0])
    return found


def _check(holder: dict[str, Any] | list[Any], path: tuple[str | int, ...]) -> None:
    if len(path) > limits.JSON_DEPTH + 1:
        raise _too_deep(str(path[0]))
    if isinstance(holder, _KeyTwice):
        raise InputError(f"{_place(path)}: the key {holder['key']!r} is there twice. Keep one.")
    if isinstance(holder, list) and len(holder) > limits.ROWS and isinstance(holder[0], dict):
        raise past_limit(_place(path), limits.ROWS, "rows in one table")
    for key, value in holder.items() if isinstance(holder, dict) else enumerate(holder, 1):
        if _is_broken(key) or _is_broken(value):
            raise InputError(f"{_place(path)}: {key!r} holds half of a \\u escape pair. Save the file again.")
        if isinstance(value, dict | list):
            _check(value, (*path, key))
        elif isinstance(value, float) and not math.isfinite(value):
            raise InputError(
                f"{_place((*path, key))} is {json.dumps(value)}, but must be a finite number. "
                "For no value or no limit, leave it out."
            )


def _is_broken(value: object) -> bool:
    return type(value) is str and not value.isascii() and bool(_HALF_CHARACTER.search(value))


def _place(path: tuple[str | int, ...]) -> str:
    name, _, *steps = path
    return ", ".join([str(name), *(f"row {step}" if isinstance(step, int) else step for step in steps)])


def _too_deep(name: str) -> InputError:
    return past_limit(name, limits.JSON_DEPTH, "levels of nesting in JSON")
