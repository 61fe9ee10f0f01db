"""Strict JSON: no key twice, no NaN, and no nesting without end."""

import json
import math
import re
from collections import Counter
from collections.abc import Collection, Iterable, Iterator, Mapping
from itertools import chain, islice
from typing import Any

from hadr import limits
from hadr.columns import NODES, ROUTES, TRIPS
from hadr.errors import InputError
from hadr.files.source import decode, only, past_limit
from hadr.model.collector import collector_paused
from hadr.reading.by_columns import Columns, shared

_HALF_CHARACTER = re.compile("[\ud800-\udfff]")
_ENCODER = json.JSONEncoder(ensure_ascii=False, allow_nan=False)
_ROUTES = re.compile(r'"routes"\s*:\s*\[')
_BETWEEN_ROWS = re.compile(r"\}\s*,(?=\s*\{)")
_STAND_IN = "the routes, which hadr has read apart"
_BATCH = 1_000_000  # characters
_ROWS_AT_ONCE = 10_000


class _KeyTwice(dict[str, Any]):
    """Stands in for an object that repeats a key, until `_check` can say where it is."""


def parse(data: bytes, name: str) -> Any:
    """Return a file's document. If that is a scenario, its routes are `Columns`."""
    check_size(data, name)
    text = decode(data, name)
    with collector_paused():
        return _scenario(text, name) or _whole(text, name)


def check_size(data: bytes, name: str) -> None:
    if len(data) > limits.FILE_BYTES:  # of a file that is about to be written
        raise past_limit(name, limits.FILE_BYTES, "bytes in one file", "CSV files are smaller.")
    # This count takes milliseconds, where building the objects would take seconds and gigabytes.
    if len(only(data, b",]}")) > limits.CELLS:
        raise past_limit(name, limits.CELLS, "values in one file")


def _whole(text: str, name: str) -> Any:
    _check_rows(text, name, limits.ROUTES if _ROUTES.search(text) else limits.ROWS)
    return loads(text, name)


def _scenario(text: str, name: str) -> dict[str, Any] | None:
    """Read the routes in batches, and then the rest. Return None for what is no sound scenario.

    A million rows as dictionaries would take ten times the memory of their columns.
    """
    if not (start := _ROUTES.search(text)) or _STAND_IN in text:
        return None
    _check_rows(text, name, limits.ROUTES)
    parts, count, end = [], 0, None
    for batch in _batches(text, start.end()):
        rows, end = batch
        if set(map(type, rows)) != {dict}:
            return None
        part = Columns.of_rows(rows, f"{name}, {ROUTES.name}")
        if not all(map(_are_plain, [part.cells, *part.cells.values()])) and not _is_sound(rows):
            return None
        parts.append(part.replace({label: shared(cells) for label, cells in part.cells.items()}))
        if (count := count + len(rows)) > limits.ROUTES:
            raise past_limit(name, limits.ROUTES, "rows in one table")
    if end is None:
        return None
    rest = f'{text[: start.end() - 1]}"{_STAND_IN}"{text[end:]}'
    _check_rows(rest, name, limits.ROWS)
    try:
        document = loads(rest, name)
    except InputError:
        return None  # its lines and columns are not those of the file
    if not isinstance(document, dict) or document.get(ROUTES.name) != _STAND_IN:
        return None
    if NODES.name not in document or TRIPS.name in document:
        return None
    return document | {ROUTES.name: Columns.joined(parts, f"{name}, {ROUTES.name}")}


def _batches(text: str, start: int) -> Iterator[tuple[list[Any], int | None]]:
    """Yield the items of the list whose first is at `start`. With the last batch comes where the list ends.

    A cut that falls within an item leaves invalid JSON, and is then made further on.
    """
    size = _BATCH
    while True:
        cut = _BETWEEN_ROWS.search(text, start + size)
        piece = f"[{text[start : cut.start() + 1]}]" if cut else f"[{text[start:]}"
        try:
            rows, end = _first_list(piece)
        except (ValueError, RecursionError):
            if not cut:
                return
            size *= 2
            continue
        if not cut or end < len(piece):
            yield rows, start + end - 1
            return
        yield rows, None
        start, size = cut.end(), _BATCH


def _first_list(text: str) -> tuple[list[Any], int]:
    """Return the list with which the text begins, and where it ends.

    Each key has a colon. So if the rows have as many keys as there are colons, no key is there twice.
    """
    rows, end = json.JSONDecoder().raw_decode(text)
    if set(map(type, rows)) == {dict} and sum(map(len, rows)) == text.count(":", 0, end):
        return rows, end
    return json.JSONDecoder(object_pairs_hook=_object).raw_decode(text)


def _is_sound(rows: list[Any]) -> bool:
    try:
        _check(rows, ("", 1, ROUTES.name))
    except InputError:
        return False
    return True


def _check_rows(text: str, name: str, most: int) -> None:
    """Refuse more objects than this between one end of a list and the next."""
    start = 0 if text.count("{") > most else len(text)
    while (end := text.find("]", start)) >= 0:
        if end - start > most and text.count("{", text.find("[", start, end), end) > most:
            raise past_limit(name, most, "rows in one table")
        start = end + 1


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
    if isinstance(value, Columns) and not value:
        return "[]"
    if isinstance(value, list | tuple | Columns) and value and isinstance(value[0], Mapping):
        return f"[{inner}{f',{inner}'.join(_lines(value, inner))}\n{indent}]"
    if isinstance(value, Mapping) and value and not indent:
        items = (f"{inner}{one_line(key)}: {_indented(item, ' ')}" for key, item in value.items())
        return f"{{{','.join(items)}\n}}"
    return one_line(value)


def _lines(rows: Iterable[Any], inner: str) -> Iterator[str]:
    """Yield many rows at a time, since each call of the encoder takes longer than a row does."""
    remaining = iter(rows)
    while batch := list(islice(remaining, _ROWS_AT_ONCE)):
        parts = one_line(batch)[1:-1].split("}, {")
        # The split is exact unless a cell holds the same signs.
        is_exact = len(parts) == len(batch) and set(map(type, batch)) == {dict}
        yield f"}},{inner}{{".join(parts) if is_exact else f",{inner}".join(map(one_line, batch))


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
    if isinstance(holder, list) and holder and isinstance(holder[0], dict):
        if len(holder) > (most := limits.most_rows(str(path[-1]))):
            raise past_limit(_place(path), most, "rows in one table")
        if len(path) <= limits.JSON_DEPTH and _are_flat_and_sound(holder):
            return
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


def _are_flat_and_sound(rows: list[Any]) -> bool:
    if set(map(type, rows)) != {dict}:
        return False
    keys, values = set(chain.from_iterable(rows)), list(chain.from_iterable(map(dict.values, rows)))
    return _are_plain(keys) and _are_plain(values)


def _are_plain(values: Collection[Any]) -> bool:
    """Say whether none of them holds others, is a number that is not finite, or is broken text."""
    kinds = set(map(type, values))

    def those(kind: type) -> Iterable[Any]:
        return values if kinds == {kind} else filter(kind.__instancecheck__, values) if kind in kinds else ()

    is_flat = kinds.isdisjoint((list, dict, _KeyTwice))
    return is_flat and math.isfinite(sum(those(float))) and not _is_broken("".join(those(str)))


def _is_broken(value: object) -> bool:
    return type(value) is str and not value.isascii() and bool(_HALF_CHARACTER.search(value))


def _place(path: tuple[str | int, ...]) -> str:
    name, _, *steps = path
    return ", ".join([str(name), *(f"row {step}" if isinstance(step, int) else step for step in steps)])


def _too_deep(name: str) -> InputError:
    return past_limit(name, limits.JSON_DEPTH, "levels of nesting in JSON")
