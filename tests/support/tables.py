"""A clean JSON scenario with its ids and defaults filled in, for the independent checker."""

import math
from collections import defaultdict
from collections.abc import Iterator
from typing import Any

from tests.support.laws import REACH, Law, law_of_route
from tests.support.local_time import Clock, Pace

Row = dict[str, Any]

EARTH_RADIUS = 6371.0088  # km, the mean radius
_POINTS_IN_TIME = ("available", "until", "deadline", "opens", "closes", "departed", "not_before")
_DEFAULTS: dict[str, Row] = {
    "settings": {"budget": math.inf, "late_tolerance": 0, "max_legs": 3, "spread": 0.25}
    | {"min_share": 0, "haste": 0},
    "commodities": {"importance": 1, "weight": 1, "volume": 0, "pack": None, "needs": ""},
    "nodes": {"handling": 0, "unloading": 0, "fixed_cost": 0}
    | {"arrivals_per_hour": math.inf, "max_weight": math.inf},
    "stock": {"available": 0, "available_sd": 0, "price": 0, "passable": 1, "handling": 0},
    "demand": {"priority": 1, "opens": -math.inf, "repeat": 1, "every": 24},
    "vehicles": {"max_volume": math.inf, "type": None, "count": 1, "available": 0}
    | {"until": math.inf, "turnaround": 0, "features": "", "cost_per_hour": 0, "max_stops": 1}
    | {"night_speed": 0, "trips_per_day": math.inf, "hours_per_day": math.inf}
    | {"trips_that_day": 0, "hours_that_day": 0, "trips_made": 0}
    | {"fixed_cost": 0, "cost_per_day": 0, "max_hours": math.inf},
    "routes": {"vehicle": None, "cost": 0, "passable": 1, "opens": -math.inf, "closes": math.inf}
    | {"max_weight": math.inf, "max_trips": math.inf},
}


class Tables:
    """Each table's rows by id. Routes gain `law`, `cycle` and `own_cycle`, and demand rows `worth`."""

    def __init__(self, data: Row) -> None:
        self.settings = _DEFAULTS["settings"] | _filled(data.get("settings", {}))
        self.clock = Clock(self.settings)
        self.commodities = self._read(data, "commodities", "commodity")
        self.nodes = self._read(data, "nodes", "node")
        self.stock = self._read(data, "stock", "stock")
        demand = self._read(data, "demand", "demand").values()
        self.demand = {row["id"]: row for short in demand for row in self._repeated(short)}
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
        self.horizon = max([0, *(r["deadline"] + REACH * r["late_tolerance"] for r in self.demand.values())])
        self._paces: dict[str, Pace] = {}
        self._flown: dict[tuple[str, str, str], list[Row]] = {}
        for vehicle in self.vehicles.values():
            daily = min(vehicle["trips_per_day"], vehicle["hours_per_day"]) < math.inf
            vehicle.setdefault("max_trips", math.inf if daily else 1)
            vehicle["node"] = vehicle["base"]

    def _repeated(self, row: Row) -> Iterator[Row]:
        def later(time: float, hours: float) -> float:
            whole_days = row["every"] % 24 == 0 and math.isfinite(time)
            return self.clock.days_later(time, round(hours / 24)) if whole_days else time + hours

        for number in range(row["repeat"]):
            times = {name: later(row[name], number * row["every"]) for name in ("deadline", "opens")}
            yield row | times | ({"id": f"{row['id']}#{number + 1}"} if row["repeat"] > 1 else {})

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
        route["law"], route["own_cycle"] = law, route.get("cycle")
        route.setdefault("cycle", 2 * law.mean + 2.33 * law.sd)
        return route

    def pace(self, vehicle: Row) -> Pace:
        if vehicle["id"] not in self._paces:
            self._paces[vehicle["id"]] = Pace(self.clock, vehicle, days=int(self.horizon / 24) + 60)
        return self._paces[vehicle["id"]]

    def ends(self, vehicle: Row) -> list[str]:
        """Return where the vehicle's trips may end."""
        ends = vehicle.get("ends_at", [vehicle["base"]])
        return list(self.nodes) if ends == "any" else ends

    def openings(self, node: str) -> list[float]:
        """Return the times that are worth waiting for at a node: when it, or a need there, opens."""
        times = {row["opens"] for row in self.demand.values() if row["node"] == node}
        if face := self.nodes[node].get("open_from"):
            times.update(self.clock.showings(face, 0, range(int(self.horizon / 24) + 2)))
        return sorted(time for time in times if 0 < time <= self.horizon)

    def routes_between(self, vehicle: Row, origin: str, to: str) -> list[Row]:
        """Return the rows that name this vehicle most closely, open or not, or else its flight."""
        roams = self.roams(vehicle)
        if not roams and vehicle["base"] not in (origin, to):
            return []
        names = [name for name in (vehicle["id"], vehicle["type"]) if name] + [None] * (
            "speed" not in vehicle
        )
        for name in names:
            for ends in [(origin, to), (to, origin)][: 1 + roams]:
                if rows := self._between.get((*ends, name)):
                    return rows
        if (key := (vehicle["id"], origin, to)) not in self._flown:
            self._flown[key] = self._flights(vehicle, origin, to) if "speed" in vehicle else []
        return self._flown[key]

    def ways_home(self, vehicle: Row, stop: str, origin: str) -> list[Row]:
        """Return the rows that run from a trip's only stop to its origin."""
        return [
            row for row in self.routes_between(vehicle, stop, origin) if row["id"] and row["from"] == stop
        ]

    @staticmethod
    def roams(vehicle: Row) -> bool:
        return vehicle["max_stops"] > 1 or "ends_at" in vehicle

    def routes_of(self, vehicle: Row) -> list[Row]:
        """Return every route that this vehicle may take from its base."""
        return [r for to in sorted(self.nodes) for r in self.routes_between(vehicle, vehicle["base"], to)]

    def _flights(self, vehicle: Row, origin: str, to: str) -> list[Row]:
        """Return the route that `speed` makes, if any. Being no row, it has no id."""
        if to == origin or not all("lat" in self.nodes.get(node, {}) for node in (origin, to)):
            return []
        mean = _great_circle(self.nodes[origin], self.nodes[to]) / vehicle["speed"]
        cost = 2 * mean * vehicle["cost_per_hour"]
        flight = {"id": None, "from": origin, "to": to, "mean": mean, "cost": cost}
        return [self._timed(_DEFAULTS["routes"] | flight)]


def _filled(cells: Row) -> Row:
    return {column: cell for column, cell in cells.items() if cell is not None and cell != ""}


def _great_circle(a: Row, b: Row) -> float:
    """Return the distance in km, from the chord between the two points of a unit sphere."""

    def point(node: Row) -> tuple[float, float, float]:
        lat, lon = math.radians(node["lat"]), math.radians(node["lon"])
        return math.cos(lat) * math.cos(lon), math.cos(lat) * math.sin(lon), math.sin(lat)

    return 2 * EARTH_RADIUS * math.asin(math.dist(point(a), point(b)) / 2)
