"""The workbook that an officer starts from: a worked case to overwrite, with help beside every cell."""

from pathlib import Path

from hadr.files import output
from hadr.files.output import AnyPath
from hadr.files.scenarios import write_scenario
from hadr.files.tables import Form, form_to_write
from hadr.model.columns import SETTINGS, TABLES
from hadr.model.scenario import Scenario


def write_starter(scenario: Scenario, path: AnyPath) -> Path:
    """Write a bundled scenario in any form, and return where it went. A workbook gets help and lists."""
    if form_to_write(path) is Form.WORKBOOK:
        return output.write_file(path, _workbook(scenario))
    return write_scenario(scenario.to_dict(), path)


def _workbook(scenario: Scenario) -> bytes:
    from hadr.files import guidance, sheets

    document, workbook = scenario.to_dict(), sheets.new_workbook()
    given = document["settings"]
    lines = [[column.name, given.get(column.name), guidance.help_line(column)] for column in SETTINGS.columns]
    lines += [[name, value, None] for name, value in given.items() if name not in SETTINGS.by_name]
    settings = sheets.add_settings(workbook, [["setting", "value", "help"], *lines])
    settings.column_dimensions["C"].width = 95
    for cell in settings["C"][1:]:
        cell.font = guidance.HELP_FONT
    for table in TABLES.values():
        if table is SETTINGS:
            continue
        sheet = guidance.add_guided_table(workbook, table, document[table.name])
        for index, cell in enumerate(sheet[guidance.HEADER_ROW]):
            column = table.by_name.get(cell.value)
            if column and column.refers:  # a route's vehicle may also be a type, which no list of ids has
                strict = column.refers != "vehicles"
                guidance.add_drop_down(sheet, index, guidance.ids_of(column.refers), strict=strict)
    return sheets.dumps(workbook)
