"""A clean JSON scenario with its ids and defaults filled in, for the independent checker."""

import math
from collections import defaultdict
from datetime import datetime, time, timedelta, timezone
from typing import Any
from zoneinfo import ZoneInfo

from tests.support.laws import Law, law_of_route

Row = dict[str, Any]

EARTH_RADIUS = 6371.0088  # km, the mean radius
_POINTS_IN_TIME = ("available", "until", "deadline", "opens", "closes", "departed", "not_before")
_DEFAULTS: dict[str, Row] = {
    "settings": {"budget": math.inf, "late_tolerance": 0, "max_legs": 3, "spread": 0.25}
    | {"min_share": 0, "haste": 0},
    "commodities": {"importance": 1, "weight": 1, "volume": 0, "pack": None, "needs": ""},
    "nodes": {"handling": 0},
    "stock": {"available": 0, "available_sd": 0, "price": 0, "passable": 1, "handling": 0},
    "demand": {"priority": 1},
    "vehicles": {"max_volume": math.inf, "type": None, "count": 1, "available": 0}
    | {"until": math.inf, "max_trips": 1, "turnaround": 0, "features": "", "cost_per_hour": 0},
    "routes": {"vehicle": None, "cost": 0, "passable": 1, "opens": -math.inf, "closes": math.inf}
    | {"max_weight": math.inf, "max_trips": math.inf},
}


class Clock:
    """The local clock. Without `start`, hour 0 is midnight and every day has 24 hours."""

    def __init__(self, settings: Row) -> None:
        start = settings.get("start", "2000-01-01 00:00")
        self._zone = datetime.fromisoformat(start).tzinfo or timezone.utc
        if "start" in settings and "timezone" in settings:
            self._zone = ZoneInfo(settings["timezone"])
        self._start = self._instant(start)

    def _instant(self, text: str) -> datetime:
        moment = datetime.fromisoformat(text)
        return moment.replace(tzinfo=moment.tzinfo or self._zone).astimezone(timezone.utc)

    def hours(self, cell: float | str) -> float:
        """Return a point in time as hours that really pass after the start."""
        if isinstance(cell, str):
            return (self._instant(cell) - self._start) / timedelta(hours=1)
        return cell

    def showings(self, face: str, near: float) -> list[float]:
        """Return the hours, two days either side of `near`, at which the clock shows HH:MM."""
        hour, minute = map(int, face.split(":"))
        today = (self._start + timedelta(hours=near)).astimezone(self._zone).date()
        wall = datetime.combine(today, time()) + timedelta(hours=hour, minutes=minute)
        return [self.hours(str(wall + timedelta(days=days))) for days in range(-2, 3)]


class Tables:
    """Each table's rows by id. Routes gain `law` and `cycle`, and demand rows `worth`."""

    def __init__(self, data: Row) -> None:
        self.settings = _DEFAULTS["settings"] | _filled(data.get("settings", {}))
        self.clock = Clock(self.settings)
        self.commodities = self._read(data, "commodities", "commodity")
        self.nodes = self._read(data, "nodes", "node")
        self.stock = self._read(data, "stock", "stock")
        self.demand = self._read(data, "demand", "demand")
        self.vehicles = self._read(data, "vehicles", "vehicle")
        self.routes = self._read(data, "routes", "route")
        self._between: dict[tuple[str, str, str | None], list[Row]] = defaultdict(list)
        for route in self.routes.values():
            self._between[route["from"], route["to"], route["vehicle"]].append(self._timed(route))
        for demand in self.demand.values():
            goods = self.commodities[demand["commodity"]]
            demand["worth"] = goods["importance"] * demand["priority"]
            for column in ("late_tolerance", "min_share"):
                demand.setdefault(column, goods.get(column, self.settings[column]))
        self.worth_demanded = sum(row["worth"] * row["quantity"] for row in self.demand.values())

    def _read(self, data: Row, table: str, prefix: str) -> dict[str, Row]:
        rows = {}
        for number, cells in enumerate(data.get(table, []), 1):
            row = _DEFAULTS[table] | {"id": f"{prefix}-{number}"} | _filled(cells)
            row |= {name: self.clock.hours(row[name]) for name in _POINTS_IN_TIME if name in row}
            if row["id"] in rows:
                raise ValueError(f"two {table} rows have the id {row['id']}")
            rows[row["id"]] = row
        return rows

    def _timed(self, route: Row) -> Row:
        law: Law = law_of_route(route, self.settings["spread"])
        route["law"] = law
        route.setdefault("cycle", 2 * law.mean + 2.33 * law.sd)
        return route

    def routes_to(self, vehicle: Row, to: str) -> list[Row]:
        """Return the rows that name this vehicle most closely, open or not, or else its flight."""
        for name in (vehicle["id"], vehicle["type"]):
            if name and (rows := self._between.get((vehicle["base"], to, name))):
                return rows
        if "speed" in vehicle:
            return self._flights(vehicle, to)
        return self._between.get((vehicle["base"], to, None), [])

    def routes_of(self, vehicle: Row) -> list[Row]:
        """Return every route that this vehicle may take."""
        return [route for to in sorted(self.nodes) for route in self.routes_to(vehicle, to)]

    def _flights(self, vehicle: Row, to: str) -> list[Row]:
        """Return the route that `speed` makes, if any. Being no row, it has no id."""
        base = vehicle["base"]
        if to == base or not all("lat" in self.nodes.get(node, {}) for node in (base, to)):
            return []
        mean = _great_circle(self.nodes[base], self.nodes[to]) / vehicle["speed"]
        cost = 2 * mean * vehicle["cost_per_hour"]
        flight = {"id": None, "from": base, "to": to, "mean": mean, "cost": cost}
        return [self._timed(_DEFAULTS["routes"] | flight)]


def _filled(cells: Row) -> Row:
    return {column: cell for column, cell in cells.items() if cell is not None and cell != ""}


def _great_circle(a: Row, b: Row) -> float:
    """Return the distance in km, from the chord between the two points of a unit sphere."""

    def point(node: Row) -> tuple[float, float, float]:
        lat, lon = math.radians(node["lat"]), math.radians(node["lon"])
        return math.cos(lat) * math.cos(lon), math.cos(lat) * math.sin(lon), math.sin(lat)

    return 2 * EARTH_RADIUS * math.asin(math.dist(point(a), point(b)) / 2)
