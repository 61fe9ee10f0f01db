"""The workbook that an officer starts from: a worked case to overwrite, with help beside every cell."""

from pathlib import Path

from hadr.columns import FULL_TABLES, SETTINGS, TABLES
from hadr.files import output
from hadr.files.kinds import SCENARIO
from hadr.files.output import AnyPath
from hadr.files.tables import Form
from hadr.files.writing.forms import form_to_write
from hadr.files.writing.scenarios import write_scenario
from hadr.model.scenario import Scenario


def write_starter(scenario: Scenario, path: AnyPath) -> Path:
    """Write a bundled scenario in any form, and return where it went. A workbook gets help and lists."""
    if form_to_write(path) is Form.WORKBOOK:
        return output.write_file(path, _workbook(scenario), SCENARIO)
    return write_scenario(scenario.to_dict(), path)


def _workbook(scenario: Scenario) -> bytes:
    from hadr.files.writing import guidance, sheets

    document, book = scenario.to_dict(), sheets.Book()
    given = document["settings"]
    lines = [[column.name, given.get(column.name), guidance.help_line(column)] for column in SETTINGS.columns]
    lines.append(["format", document["format"], "The version of these tables. Do not change it."])
    lines += [[name, value, None] for name, value in given.items() if name not in SETTINGS.by_name]
    settings = book.add_settings([["setting", "value", "help"], *lines], guidance.HELP)
    settings.set_column("C:C", 95)
    guidance.fit_to_page(settings)
    lists = {name: guidance.ids_of(name) for name in TABLES}
    for table in FULL_TABLES.values():
        if table is not SETTINGS:
            guidance.add_guided_table(book, table, document.get(table.name, []), lists)
    return book.dumps()
