import openpyxl
import pytest

import hadr
from tests.fuzz_readers import STORED


@pytest.fixture(scope="session")
def awkward():
    """A scenario with codes, scripts, a formula as a name, and a night in which the clocks change."""
    return hadr.read(STORED / "scenario.json")


@pytest.fixture
def read_csv(case1, tmp_path):
    """Read Case 1 as a folder in which these files, given as text or bytes, replace its own."""
    folder = hadr.convert(case1, tmp_path / "scenario")

    def read(**files):
        for name, content in files.items():
            (folder / f"{name}.csv").write_bytes(content.encode() if isinstance(content, str) else content)
        return hadr.read(folder)

    return read


@pytest.fixture
def read_sheet(case1, tmp_path):
    """Read Case 1 as a workbook in which one sheet has these rows. `formats` are number formats by cell."""
    path = hadr.convert(case1, tmp_path / "scenario.xlsx")

    def read(title, rows, formats=None, merged=()):
        workbook = openpyxl.load_workbook(path)
        del workbook[title]
        sheet = workbook.create_sheet(title)
        for row in rows:
            sheet.append(row)
        for cell, number_format in (formats or {}).items():
            sheet[cell].number_format = number_format
        for cells in merged:
            sheet.merge_cells(cells)
        workbook.save(path)
        return hadr.read(path)

    return read
