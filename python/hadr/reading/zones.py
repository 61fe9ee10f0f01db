"""Time zones by name, from the newer of the system's rules and those of the tzdata package."""

import re
from contextlib import suppress
from datetime import timedelta, timezone, tzinfo
from functools import cache
from importlib.resources import files
from pathlib import Path
from typing import Any
from zoneinfo import TZPATH, ZoneInfo

from hadr.reading.cells import CellError
from hadr.reading.near import Ids

_OFFSET = re.compile(r"(?:UTC|GMT)? ?([+-])(1[0-4]|0?\d)(?::?([0-5]\d))?", re.IGNORECASE)


class _PackagedZone(ZoneInfo):
    """A zone that was read from a file, and can still be sent to another process."""

    def __reduce__(self) -> tuple[Any, ...]:
        return zone_named, (self.key,)


@cache
def zone_named(name: str) -> tzinfo:
    """Return the zone of a name such as Africa/Maputo, in any letter case, or of an offset such as UTC+2."""
    if offset := _OFFSET.fullmatch(name):
        sign, hours, minutes = offset.groups()
        return timezone(int(f"{sign}1") * timedelta(hours=int(hours), minutes=int(minutes or 0)))

    import tzdata

    package = files(tzdata)
    zones = Ids((package / "zones").read_text("utf-8").split())
    key = zones.find(name.replace(" ", "_"))
    if key and _system_version() < tzdata.IANA_VERSION:
        with (package / "zoneinfo" / key).open("rb") as rules:
            return _PackagedZone.from_file(rules, key)
    with suppress(KeyError, ValueError, OSError):
        return ZoneInfo(key or name)
    raise CellError(name, f"which is not a time zone such as Africa/Maputo or UTC+2.{zones.hint(name)}")


def _system_version() -> str:
    """Return the release of the system's rules, such as 2025b, or "" if it has none or does not say."""
    for path in (Path(folder, name) for folder in TZPATH for name in ("tzdata.zi", "+VERSION")):
        with suppress(OSError), path.open(encoding="utf-8") as file:
            return file.readline().removeprefix("# version").strip().removeprefix("unknown")
    return ""
