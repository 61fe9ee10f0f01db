"""The most that hadr takes. Each is far above real use, and input beyond it is refused by name."""

FILE_BYTES = 500_000_000
UNPACKED_BYTES = 200_000_000  # of a workbook
XLS_BYTES = 30_000_000  # a value takes at least 6 bytes, so this keeps to SHEET_CELLS
CELLS = 25_000_000  # values in one file, and rows times columns in one table
SHEET_CELLS = 5_000_000  # values in one sheet of a workbook
POINTS = 5_000_000  # in one backdrop
JSON_DEPTH = 32
ROWS = 250_000  # in one sheet, and in any table but routes
ROUTES = 4_000_000  # rows: all pairs of 2,000 places
COLUMNS = 2_500  # in one table

COUNT = 10_000  # units in one vehicles row
UNITS = 100_000  # in all
MAX_TRIPS = 1_000  # of one unit
MAX_LEGS = 10
MAX_STOPS = 10_000  # of one trip
HORIZON = 17_520  # hours from the start to a deadline: two years
FLIGHTS = 250_000  # routes made from `speed`
VEHICLE_ROUTES = 20_000_000  # pairs of a vehicles row and a route that applies to it
LISTED = 50_000  # values in one cell, such as the `samples` of a route
SPREAD = 100  # sd over mean
RISKS = 1_000  # rows
NEED_SPREAD = 2  # a need's sd, as a multiple of its quantity
DISASTERS = 5_000  # in the table of `preposition`
NEEDS = 64  # different words in `needs`
NUMBER = 1e18  # the size of any number, so that products of a few stay finite


def most_rows(table: str) -> int:
    return ROUTES if table == "routes" else ROWS
