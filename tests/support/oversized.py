"""Scenario files that are each past one of the stated limits, and an ordinary one of any length."""

import json
import zipfile

import hadr
from hadr import limits

_SHEET = "xl/worksheets/sheet1.xml"


def long_scenario(rows):
    """Return Case 1 with this many demand rows, ten at each place."""
    data = hadr.example("case1").to_dict()
    data["nodes"] += [{"id": f"village-{n}"} for n in range(rows // 10 + 1)]
    data["demand"] = [
        {"node": f"village-{n // 10}", "commodity": "water", "quantity": 1 + n % 97, "deadline": 6 + n / 1000}
        for n in range(rows)
    ]
    return data


def _json(folder, **tables):
    path = folder / "scenario.json"
    path.write_text(json.dumps(hadr.example("case1").to_dict() | tables), "utf-8")
    return path


def _csv(folder, text, table="nodes"):
    path = hadr.convert(hadr.example("case1"), folder / "scenario")
    (path / f"{table}.csv").write_text(text, "utf-8")
    return path


def _workbook(folder, rows, times):
    """Return Case 1 as a workbook whose first sheet holds these rows, so many times over."""
    path = folder / "scenario.xlsx"
    with (
        zipfile.ZipFile(hadr.convert(hadr.example("case1"), folder / "case1.xlsx")) as plain,
        zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as large,
    ):
        for name in set(plain.namelist()) - {_SHEET}:
            large.writestr(name, plain.read(name))
        head, end, tail = plain.read(_SHEET).partition(b"</sheetData>")
        with large.open(_SHEET, "w") as sheet:
            sheet.writelines([head, *[rows] * times, end, tail])
    return path


def _ods(folder, rows):
    """Return a workbook whose only sheet holds these rows."""
    names = " ".join(
        f'xmlns:{name}="urn:oasis:names:tc:opendocument:xmlns:{name}:1.0"'
        for name in ("office", "table", "text")
    )
    sheet = f'<office:spreadsheet><table:table table:name="nodes">{rows}</table:table></office:spreadsheet>'
    content = f"<office:document-content {names}><office:body>{sheet}</office:body></office:document-content>"
    with zipfile.ZipFile(
        path := folder / "scenario.ods", "w", zipfile.ZIP_DEFLATED, compresslevel=1
    ) as archive:
        archive.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        archive.writestr("content.xml", content)
    return path


def _ods_row(rows=1, columns=1):
    cell = f'<table:table-cell office:value-type="string" table:number-columns-repeated="{columns}">'
    end = "<text:p>x</text:p></table:table-cell></table:table-row>"
    return f'<table:table-row table:number-rows-repeated="{rows}">{cell}{end}'


def _huge_xls(folder):
    (path := folder / "scenario.xls").write_bytes(b"\xd0\xcf\x11\xe0" + bytes(limits.XLS_BYTES))
    return path


def _huge_file(folder):
    with (path := folder / "scenario.json").open("wb") as file:
        file.truncate(2 * limits.FILE_BYTES)
    return path


def _deep(folder):
    (path := folder / "scenario.json").write_text('{"nodes": ' + "[" * 10**5 + "]" * 10**5 + "}")
    return path


def _fleet(rows=1, **cells):
    return [{"id": f"v{n}", "base": "S", "max_weight": 1} | cells for n in range(rows)]


def _flights(folder):
    nodes = [{"id": name, "lat": 0, "lon": 0} for name in ["S", "D", "F", "A", *map(str, range(5000))]]
    return _json(folder, nodes=nodes, vehicles=_fleet(5000, speed=200))


def _pairs(folder):
    return _json(folder, vehicles=_fleet(5000), routes=[{"from": "S", "to": "D", "mean": 1}] * 5000)


def _far_deadline(folder):
    return _json(folder, demand=[{"node": "A", "commodity": "water", "quantity": 1, "deadline": 1e9}])


def _many_samples(folder):
    return _json(folder, routes=[{"from": "S", "to": "D", "samples": list(range(100_000))}])


def _many_needs(folder):
    goods = hadr.example("case1").to_dict()["commodities"]
    return _json(folder, commodities=[*goods, {"id": "odd", "needs": " ".join(f"w{n}" for n in range(100))}])


_ROW = b'<row><c t="inlineStr"><is><t>x</t></is></c></row>'

# What is too large: the limit that the refusal must name, and what writes the file into a folder.
OVERSIZED = {
    "file size": (limits.FILE_BYTES, _huge_file),
    "unpacked workbook": (limits.UNPACKED_BYTES, lambda folder: _workbook(folder, b" " * 10**6, 201)),
    "JSON nesting": (limits.JSON_DEPTH, _deep),
    "rows in JSON": (limits.ROWS, lambda folder: _json(folder, nodes=[{"id": "x"}] * 300_000)),
    "rows in CSV": (limits.ROWS, lambda folder: _csv(folder, "id\n" + "x\n" * 300_000)),
    "routes in JSON": (limits.ROUTES, lambda folder: _json(folder, routes=[{}] * (limits.ROUTES + 1))),
    "routes in CSV": (limits.ROUTES, lambda folder: _csv(folder, "from\n" + "x\n" * 5_000_000, "routes")),
    "rows in a workbook": (limits.ROWS, lambda folder: _workbook(folder, _ROW * 1000, 300)),
    "rows in an .ods file": (limits.ROWS, lambda folder: _ods(folder, _ods_row() * 300_000)),
    "repeated values in an .ods file": (
        limits.SHEET_CELLS,
        lambda folder: _ods(folder, _ods_row(10**5, 900)),
    ),
    ".xls file size": (limits.XLS_BYTES, _huge_xls),
    "values": (limits.CELLS, lambda folder: _csv(folder, "id\n" + ("x," * 109 + "x\n") * 250_000)),
    "columns": (limits.COLUMNS, lambda folder: _csv(folder, "id" + ",x" * 5000 + "\nS\n")),
    "samples": (limits.LISTED, _many_samples),
    "count": (limits.COUNT, lambda folder: _json(folder, vehicles=_fleet(count=10**9))),
    "units in all": (limits.UNITS, lambda folder: _json(folder, vehicles=_fleet(1000, count=limits.COUNT))),
    "max_trips": (limits.MAX_TRIPS, lambda folder: _json(folder, vehicles=_fleet(max_trips=10**9))),
    "max_legs": (limits.MAX_LEGS, lambda folder: _json(folder, settings={"max_legs": 10**6})),
    "horizon": (limits.HORIZON, _far_deadline),
    "routes from speed": (limits.FLIGHTS, _flights),
    "vehicles times routes": (limits.VEHICLE_ROUTES, _pairs),
    "needs": (limits.NEEDS, _many_needs),
}
