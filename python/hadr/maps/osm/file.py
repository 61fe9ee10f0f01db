"""Opens an OpenStreetMap file, and finds in its XML what osmium passes over."""

import bz2
import gzip
from collections import defaultdict
from collections.abc import Callable
from pathlib import Path
from typing import Any
from xml.parsers import expat

import osmium

from hadr.errors import InputError
from hadr.files.output import system_path

ASK_OVERPASS = "With Overpass, ask for [out:xml], and end the query with: (._;>;); out body;"
DAMAGE = (
    RuntimeError,
    ValueError,
    OSError,
    EOFError,
    LookupError,
    expat.ExpatError,
    osmium.InvalidLocationError,
)

_FORMATS = {".pbf": "pbf", ".o5m": "o5m", ".opl": "opl", ".osm": "osm", ".xml": "osm"}
_FORMATS |= {".osm.gz": "osm.gz", ".osm.bz2": "osm.bz2"}
_XML: dict[str, Callable[[Path, str], Any]] = {"osm": open, "osm.gz": gzip.open, "osm.bz2": bz2.open}


class MapFile:
    def __init__(self, path: Path) -> None:
        self.name = path.name
        self._path = system_path(path.resolve())  # osmium would fetch a name that starts like a web address
        if not self._path.is_file():
            raise InputError(
                f"{path} is a folder, not a map." if self._path.exists() else f"{path} does not exist."
            )
        formats = [form for ending, form in _FORMATS.items() if self.name.lower().endswith(ending)]
        if not formats:
            raise InputError(
                f"{self.name} is not an OpenStreetMap extract, whose name ends in .osm.pbf or .osm."
                + f" {ASK_OVERPASS}" * self.name.endswith("json")
            )
        self._format = formats[0]

    def read(self, kinds: Any, *filters: Any) -> Any:
        """Return the nodes, ways or relations that pass the filters."""
        things = osmium.FileProcessor(osmium.io.File(str(self._path), self._format), kinds)
        for each in filters:
            things.with_filter(each)
        return things

    def header(self) -> Any:
        return self.read(osmium.osm.NOTHING).header

    def deleted(self) -> dict[str, set[int]]:
        """Return the ids of each "node", "way" and "relation" that XML marks as deleted, as JOSM does.

        Overpass ends a download that failed with a remark, in XML that is otherwise sound. That is refused.
        """
        deleted: dict[str, set[int]] = defaultdict(set)
        if self._format not in _XML:
            return deleted
        parser, remarks = expat.ParserCreate(), list[str]()

        def start(name: str, attributes: dict[str, str]) -> None:
            if name in ("nd", "tag"):
                return
            if attributes.get("action") == "delete" or attributes.get("visible") == "false":
                deleted[name].add(int(attributes["id"]))
            elif name in ("remark", "error"):
                remarks.append(" error " * (name == "error"))
                parser.CharacterDataHandler = remarks.append
                parser.EndElementHandler = end

        def end(_: str) -> None:
            parser.CharacterDataHandler = parser.EndElementHandler = None

        parser.StartElementHandler = start
        with _XML[self._format](self._path, "rb") as file:
            parser.ParseFile(file)
        if "error" in (said := " ".join("".join(remarks).split())).lower():
            raise InputError(
                f"{self.name} is an incomplete download, so it may lack roads and barriers. The service "
                f"wrote: {said[:200]!r}. Download it again, with a smaller area or a longer timeout."
            )
        return deleted
