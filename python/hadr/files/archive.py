"""The limits on a workbook that is a zip archive, checked before a library spends time and memory on it."""

import io
import re
import zipfile

from hadr import limits
from hadr.files.source import past_limit, too_many_rows

_TAGS_PER_CELL = 6  # <c><is><t> and their ends


class Archive:
    def __init__(self, data: bytes, name: str) -> None:
        self.data, self._zip = data, zipfile.ZipFile(io.BytesIO(data))
        self.parts = {part.filename.replace("\\", "/").lower(): part for part in self._zip.infolist()}
        self._name, self._unpacked = name, set[zipfile.ZipInfo]()
        if "content.xml" in self.parts:  # the library for .ods is given all of it
            self._count(*self._zip.infolist())
        if any(part.compress_type > zipfile.ZIP_DEFLATED for part in self._zip.infolist()):
            raise ValueError("packed as no spreadsheet does")

    def read(self, path: str) -> bytes:
        """Return a part. Spreadsheets ignore the letter case of its name."""
        self._count(part := self.parts[path.lower()])
        with self._zip.open(part) as file:
            xml = file.read(part.file_size)
        if b"<!DOCTYPE" in xml or b"\0" in xml[:4]:
            raise ValueError("XML as no spreadsheet writes it")
        return xml

    def _count(self, *parts: zipfile.ZipInfo) -> None:
        """Only what is read counts, and so a plan's printed sheets do not."""
        self._unpacked.update(parts)
        if sum(part.file_size for part in self._unpacked) > limits.UNPACKED_BYTES:
            raise past_limit(self._name, limits.UNPACKED_BYTES, "bytes in an unpacked workbook")


def check_size(xml: bytes, name: str, values: int, value: re.Pattern[bytes]) -> None:
    """Refuse a sheet with too many `values`, or too many rows that have a `value`, without parsing it."""
    if max(values, xml.count(b"<") // _TAGS_PER_CELL) > limits.SHEET_CELLS:
        raise past_limit(name, limits.SHEET_CELLS, "values in one sheet")
    position = 0
    for _ in range(limits.ROWS + 2):
        if not (found := value.search(xml, position)) or (position := xml.find(b"row>", found.end())) < 0:
            return
    raise too_many_rows(name)
