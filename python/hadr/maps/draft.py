"""`hadr.routes`: chooses the pairs of places, and writes a row for each way between them."""

from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import asdict, dataclass, field
from itertools import count
from pathlib import Path
from typing import Any

import numpy as np

from hadr import limits
from hadr.display import words
from hadr.errors import InputError
from hadr.files.output import AnyPath
from hadr.files.tables import Form, Source
from hadr.maps.doubts import doubts, long_ways
from hadr.maps.fleet import Fleet, Pair
from hadr.maps.geometry import coordinates, groups, km_between
from hadr.maps.options import DETOUR, REACH, Options
from hadr.maps.replies import read_reply
from hadr.maps.sheet import read_sheet
from hadr.maps.straight import StraightLines
from hadr.maps.ways import LeftOut, Way, Ways
from hadr.model.arguments import ScenarioLike, as_scenario
from hadr.model.scenario import Row, Scenario

_FEWEST_NEIGHBOURS = 12
_ROWS_TO_SPARE = 2_500  # with which 50 places get all their pairs
_REASONS_SHOWN = 10


@dataclass(frozen=True)
class Crossing:
    """A bridge, a ford or a ferry that new routes depend on."""

    via: str
    lat: float
    lon: float
    routes: int
    near: str  # the id of the scenario's nearest place


@dataclass(frozen=True, kw_only=True)
class Draft:
    """A scenario with new routes. Each of its places is either joined to a base or in `left_out`."""

    scenario: Scenario = field(repr=False)
    routes: list[dict[str, Any]] = field(repr=False)  # the new rows, which follow the scenario's own
    vehicles: tuple[str, ...]  # that they are for
    left_out: Mapping[str, LeftOut]  # by node
    crossings: tuple[Crossing, ...] = field(repr=False)  # the most used first
    notes: tuple[str, ...]

    def to_dict(self) -> dict[str, Any]:
        """Return what `--json` prints."""
        return {
            "routes": len(self.routes),
            "vehicles": list(self.vehicles),
            "left_out": [{"node": node, **asdict(why)} for node, why in self.left_out.items()],
            "crossings": list(map(asdict, self.crossings)),
            "notes": list(self.notes),
        }


def routes(
    scenario: ScenarioLike,
    *,
    osm: AnyPath | None = None,
    table: AnyPath | None = None,
    speed: float | None = None,
    vehicle: str | None = None,
    neighbours: int | None = None,
    cost_per_hour: float | None = None,
    profile: str | None = None,
    tonnes: float | None = None,
    axle_load: float | None = None,
    height: float | None = None,
    width: float | None = None,
    length: float | None = None,
    wet: bool = False,
    road_speeds: AnyPath | None = None,
    avoid: Iterable[str] = (),
    allow: Iterable[str] = (),
    reach: float | None = None,
    unit: str | None = None,
    detour: float | None = None,
    max_km: float | None = None,
) -> Draft:
    """Draft `routes` rows from one of three sources. The rows that are already there are kept.

    `osm` is an OpenStreetMap extract, `table` a table of times or a routing service's reply, and `speed` the
    km/h along straight lines. The other arguments are the options of `hadr routes`. No network is used.
    """
    scenario = as_scenario(scenario)
    options = Options(
        osm=osm,
        table=table,
        speed=speed,
        neighbours=neighbours,
        cost_per_hour=cost_per_hour,
        profile=profile,
        tonnes=tonnes,
        axle_load=axle_load,
        height=height,
        width=width,
        length=length,
        wet=wet,
        road_speeds=road_speeds,
        avoid=[avoid] if isinstance(avoid, str) else list(avoid),
        allow=[allow] if isinstance(allow, str) else list(allow),
        reach=reach,
        unit=unit,
        detour=detour,
        max_km=max_km,
    )
    fleet, nodes = Fleet(scenario, vehicle), scenario.nodes
    neighbours = _neighbours(options.neighbours, fleet, len(nodes))
    ways = _ways(options, scenario, fleet)
    avoided = [pair for pair, rows in fleet.rows.items() if any(map(ways.is_avoided, rows))]
    found = _sought(ways, len(nodes), fleet.bases, neighbours, avoided)
    left_out = _left_out(ways, len(nodes), fleet, found)
    if len(left_out) == len(nodes):
        raise InputError(["No place can be joined to a base.", *ways.notes, *_reasons(nodes, left_out)])
    wanted = {
        pair: way
        for pair, way in sorted(found.items())
        if pair[0] not in left_out and fleet.needs(*pair, ways.is_avoided) and not fleet.has(pair, way)
    }
    detours = {} if options.speed else long_ways(nodes, wanted)
    rows = list(_rows(scenario, fleet, wanted, detours, ways.credit, options.cost_per_hour))
    return Draft(
        scenario=scenario.replace(routes=scenario.to_dict()["routes"] + rows),
        routes=rows,
        vehicles=tuple(row["id"] for row in fleet.vehicles),
        left_out={nodes[place]["id"]: why for place, why in left_out.items()},
        crossings=tuple(_crossings(nodes, ways, wanted.values())),
        notes=(
            *fleet.cautions(),
            *ways.notes,
            *doubts(scenario, ways, wanted, detours),
            *_notes(fleet, ways, neighbours, len(nodes) - len(left_out)),
        ),
    )


def _ways(options: Options, scenario: Scenario, fleet: Fleet) -> Ways:
    nodes, reach = scenario.nodes, options.reach or REACH
    if options.speed is not None:
        return StraightLines(nodes, options.speed, options.detour or DETOUR, options.max_km)
    if options.table is not None:
        source = Source(options.table)
        if source.form is not Form.JSON:
            return read_sheet(source.single_grid(None), nodes, options.unit, source.notes)
        if options.unit not in (None, "seconds"):
            raise InputError(f"{source.path.name}: a routing service's times are seconds. Leave out --unit.")
        return read_reply(source.document, source.path.name, nodes, reach, source.notes)
    try:
        from hadr.maps.osm.roads import Roads
    except ModuleNotFoundError as error:
        raise InputError(f"--osm needs the package {error.name}. Run: pip install osmium shapely") from None
    return Roads(Path(options.osm or ""), scenario, fleet, options)


def _neighbours(asked: int | None, fleet: Fleet, places: int) -> int:
    usual = 0 if fleet.is_tied_to_its_base else max(_FEWEST_NEIGHBOURS, _ROWS_TO_SPARE // places)
    neighbours = min(usual if asked is None else asked, places - 1)
    if (rows := places * min(neighbours + 2 * len(fleet.bases), places - 1)) > limits.ROWS:
        raise InputError(
            f"{places:,} places, {neighbours:,} neighbours and {words.counted(len(fleet.bases), 'base')} "
            f"make about {rows:,} routes, but a table holds at most {limits.ROWS:,} rows. "
            "Lower --neighbours, or plan one region at a time."
        )
    return neighbours


def _sought(
    ways: Ways, places: int, bases: Sequence[int], neighbours: int, also: Iterable[Pair]
) -> dict[Pair, Way]:
    """Return both ways between each base and every place, each place and its neighbours, and `also`."""
    others: list[list[int]] = [[] for _ in range(places)]
    for start, end in also:
        others[start].append(end)
    found: dict[Pair, Way] = {}
    for place in dict.fromkeys([*bases, *range(places)]):
        others[place] += ways.nearest(place, places if place in bases else neighbours)
        new = [other for other in others[place] if (place, other) not in found]
        for other, there, back in ways.there_and_back(place, new):
            found[place, other], found[other, place] = there, back
    return found


def _left_out(ways: Ways, places: int, fleet: Fleet, found: Mapping[Pair, Way]) -> dict[int, LeftOut]:
    """Return the places that no chain of routes, new or old, joins to a base."""
    kept = [pair for pair, rows in fleet.rows.items() if not all(map(ways.is_avoided, rows))]
    group = groups(places, *np.array([*found, *kept], dtype=np.int64).reshape(-1, 2).T)
    joined = np.isin(group, group[fleet.bases]) & (np.bincount(group)[group] > 1)
    cut_off = LeftOut("cut off", "There is no open way from a base and back.")
    return {place: ways.left_out.get(place, cut_off) for place in range(places) if not joined[place]}


def _reasons(nodes: Sequence[Row], left_out: Mapping[int, LeftOut]) -> Iterator[str]:
    for why in list(dict.fromkeys(left_out.values()))[:_REASONS_SHOWN]:
        named = words.listed(nodes[place]["id"] for place, own in left_out.items() if own == why)
        yield f"{why.reason.capitalize()}: {named}. {why.detail}".strip()


def _crossings(nodes: Sequence[Row], ways: Ways, used: Iterable[Way]) -> Iterator[Crossing]:
    at = coordinates(nodes)
    for word, number in Counter(
        word for way in used for word in way.via if word in ways.crossings
    ).most_common():
        lat, lon = ways.crossings[word]
        nearest = int(np.nanargmin(km_between(np.array([lon, lat]), at)))
        yield Crossing(word, lat, lon, number, nodes[nearest]["id"])


def _rows(
    scenario: Scenario,
    fleet: Fleet,
    ways: Mapping[Pair, Way],
    detours: Mapping[Pair, float],
    credit: str | None,
    rate: float | None,
) -> Iterator[dict[str, Any]]:
    taken = {route["id"] for route in scenario.routes}
    for (start, end), way in ways.items():
        origin, to = scenario.nodes[start]["id"], scenario.nodes[end]["id"]
        name = f"{fleet.name or 'route'}/{origin}/{to}"
        name = next(free for n in count(1) if (free := name if n == 1 else f"{name}/{n}") not in taken)
        taken.add(name)
        mean = max(0.01, round(way.hours, 2))
        row = {
            "id": name,
            "from": origin,
            "to": to,
            "vehicle": fleet.name,
            "mean": mean,
            "sd": way.sd and round(way.sd, 2),
            "cost": rate and round(2 * mean * rate, 2),
            "via": " ".join(way.via) or None,
            "x_km": way.km and round(way.km, 1 if way.km >= 10 else 2),
            "x_detour": round(detours[start, end], 1) if (start, end) in detours else None,
            "map_credit": credit,
            "polyline": way.polyline,
        }
        yield {column: cell for column, cell in row.items() if cell is not None}


def _notes(fleet: Fleet, ways: Ways, neighbours: int, joined: int) -> Iterator[str]:
    if 0 < neighbours < joined - 1:
        yield f"Each place has routes to every base and to its {neighbours:,} nearest places (--neighbours)."
    if avoided := [row["id"] for rows in fleet.rows.values() for row in rows if ways.is_avoided(row)]:
        yield (
            f"These routes use what you avoid, but were already there and are kept: {words.listed(avoided)}. "
            "Any detours are added beside them. Log a closed event, or remove the rows."
        )
