"""`hadr.routes`: chooses the pairs of places, and writes a row for each way between them."""

import math
from array import array
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import asdict, dataclass, field
from functools import cached_property
from itertools import count
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any, cast

import numpy as np
from numpy.typing import ArrayLike

from hadr import limits
from hadr.display import words
from hadr.errors import InputError
from hadr.files.output import AnyPath
from hadr.files.tables import Form, Source
from hadr.maps.arrays import read_array
from hadr.maps.doubts import doubts, long_ways
from hadr.maps.fleet import Fleet
from hadr.maps.geometry import Ints, coordinates, groups, km_between
from hadr.maps.options import DETOUR, DETOURS, REACH, Options
from hadr.maps.replies import read_reply
from hadr.maps.sheet import read_sheet
from hadr.maps.straight import StraightLines
from hadr.maps.ways import Found, LeftOut, Way, Ways
from hadr.model.arguments import ScenarioLike, as_scenario
from hadr.model.scenario import Row, Scenario, given_tables, route_table
from hadr.reading import cells
from hadr.reading.by_columns import Cells, Columns

if TYPE_CHECKING:
    from hadr.maps.osm.roads import Roads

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
    _rows: Columns = field(repr=False)
    vehicles: tuple[str, ...]  # that the new rows are for
    left_out: Mapping[str, LeftOut]  # by node
    crossings: tuple[Crossing, ...] = field(repr=False)  # the most used first
    notes: tuple[str, ...]

    @cached_property
    def routes(self) -> list[dict[str, Any]]:
        """The new rows, which follow the scenario's own."""
        return list(self._rows)

    @property
    def detours(self) -> dict[str, int]:
        """How many of the new rows go around each crossing."""
        return dict(Counter(filter(None, self._rows.cells.get("detour_for", ()))))

    def to_dict(self) -> dict[str, Any]:
        """Return what `--json` prints."""
        return {
            "routes": len(self._rows),
            "vehicles": list(self.vehicles),
            "left_out": [{"node": node, **asdict(why)} for node, why in self.left_out.items()],
            "crossings": list(map(asdict, self.crossings)),
            "detours": self.detours,
            "notes": list(self.notes),
        }


def routes(
    scenario: ScenarioLike,
    *,
    osm: AnyPath | None = None,
    table: AnyPath | ArrayLike | None = None,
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
    detours: int | None = None,
    reach: float | None = None,
    unit: str | None = None,
    detour: float | None = None,
    max_km: float | None = None,
) -> Draft:
    """Draft `routes` rows from one of three sources. The rows that are already there are kept.

    `osm` is an OpenStreetMap extract, and `speed` the km/h along straight lines. `table` is a file with a
    table of times or a routing service's reply, a square data frame, or a square array in the order of
    `nodes`. The other arguments are the options of `hadr routes`. No network is used.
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
        detours=detours,
        reach=reach,
        unit=unit,
        detour=detour,
        max_km=max_km,
    )
    fleet, nodes = Fleet(scenario, vehicle), scenario.nodes
    neighbours = _neighbours(options, fleet, len(nodes))
    ways = _ways(options, scenario, fleet)
    avoided = ways.avoided(fleet.rows)
    found = _sought(ways, len(nodes), fleet.bases, neighbours, fleet.pairs(avoided))
    left_out = _left_out(ways, len(nodes), fleet, found, avoided)
    if len(left_out) == len(nodes):
        raise InputError(["No place can be joined to a base.", *ways.notes, *_reasons(nodes, left_out)])
    found = found.taken(
        np.flatnonzero(~np.isin(found.starts, list(left_out)) & fleet.lacking(found, avoided))
    )
    roundabout = {} if options.speed else long_ways(nodes, found)
    rows = _rows(
        scenario,
        fleet,
        ways,
        _with_detours(scenario, options, fleet, ways, found),
        roundabout,
        options.cost_per_hour,
    )
    return Draft(
        scenario=scenario.replace(routes=Columns.joined([given_tables(scenario)["routes"], rows], "routes")),
        _rows=rows,
        vehicles=tuple(row["id"] for row in fleet.vehicles),
        left_out={nodes[place]["id"]: why for place, why in left_out.items()},
        crossings=tuple(_crossings(nodes, ways, found.details)),
        notes=(
            *fleet.cautions(),
            *ways.notes,
            *doubts(scenario, ways, found, roundabout),
            *_notes(
                [scenario.routes[row]["id"] for row in avoided.tolist()],
                neighbours,
                len(nodes) - len(left_out),
            ),
        ),
    )


def _ways(options: Options, scenario: Scenario, fleet: Fleet) -> Ways:
    nodes, reach = scenario.nodes, options.reach or REACH
    if options.speed is not None:
        return StraightLines(nodes, options.speed, options.detour or DETOUR, options.max_km)
    if options.table is not None and not isinstance(options.table, str | PathLike):
        return read_array(options.table, nodes, options.unit)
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


def _with_detours(scenario: Scenario, options: Options, fleet: Fleet, ways: Ways, found: Found) -> Found:
    if not options.osm:
        return found
    from hadr.maps.osm.detours import with_detours

    feared = [word for risk in scenario.risks if not risk["slower"] for word in cells.words(risk["via"])]
    count = DETOURS if options.detours is None else options.detours
    return with_detours(cast("Roads", ways), found, fleet.bases, feared, count)


def _neighbours(options: Options, fleet: Fleet, places: int) -> int:
    """A table gives every pair at no cost, so none is dropped unless they are too many."""
    keeps_all = options.table is not None and places * (places - 1) <= limits.ROUTES
    usual = places if keeps_all else max(_FEWEST_NEIGHBOURS, _ROWS_TO_SPARE // places)
    usual = 0 if fleet.is_tied_to_its_base else usual
    neighbours = min(usual if options.neighbours is None else options.neighbours, places - 1)
    most = limits.ROWS if options.osm else limits.ROUTES  # a map's rows are long, and slow to find
    if (rows := places * min(neighbours + 2 * len(fleet.bases), places - 1)) > most:
        raise InputError(
            f"{places:,} places, {neighbours:,} neighbours and {words.counted(len(fleet.bases), 'base')} "
            f"make about {rows:,} routes, but hadr drafts at most {most:,} rows from this source. "
            "Lower --neighbours, or plan one region at a time."
        )
    return neighbours


def _sought(ways: Ways, places: int, bases: Sequence[int], neighbours: int, also: tuple[Ints, Ints]) -> Found:
    """Return both ways between each base and every place, each place and its neighbours, and `also`.

    They are in the order of their starts, and then of their ends.
    """
    wanted, done, parts = defaultdict(list), defaultdict[int, list[int]](list), []
    for start, end in np.transpose(also).tolist():
        wanted[start].append(end)
    for place in dict.fromkeys([*bases, *range(places)]):
        others = {*wanted[place], *ways.nearest(place, places if place in bases else neighbours)}
        new = sorted(others.difference(done.pop(place, ())))
        parts.append(ways.there_and_back(place, np.array(new, np.int64)))
        for other in new:
            done[other].append(place)
    found = Found.joined(parts)
    return found.taken(np.argsort(found.starts * places + found.ends))


def _left_out(ways: Ways, places: int, fleet: Fleet, found: Found, avoided: Ints) -> dict[int, LeftOut]:
    """Return the places that no chain of routes, new or old, joins to a base."""
    starts, ends = fleet.pairs(fleet.rows[~np.isin(fleet.rows, avoided)])
    group = groups(places, np.concatenate([found.starts, starts]), np.concatenate([found.ends, ends]))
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
    source: Ways,
    ways: Found,
    detours: Mapping[int, float],
    rate: float | None,
) -> Columns:
    ids, size = np.array([node["id"] for node in scenario.nodes], object), len(ways.starts)
    origins, ends, hours = (
        ids[ways.starts].tolist(),
        ids[ways.ends].tolist(),
        array("d", ways.hours.tobytes()),
    )
    means = hours if source.is_exact else [max(0.01, round(mean, 2)) for mean in hours]
    lengths = [] if np.isnan(ways.km).all() else ways.km.tolist()
    columns: dict[str, Cells] = {
        "id": _free_ids(scenario, fleet.name or "route", origins, ends),
        "from": origins,
        "to": ends,
        "vehicle": [fleet.name] * size,
        "mean": means,
        "sd": [way.sd and round(way.sd, 2) for way in ways.details],
        "cost": [] if rate is None else [rate and round(2 * mean * rate, 2) for mean in means],
        "via": [" ".join(way.via) or None for way in ways.details],
        "x_km": [None if math.isnan(km) else round(km, 1 if km >= 10 else 2) for km in lengths],
        "x_detour": [
            round(detours[way], 1) if way in detours else None for way in range(size if detours else 0)
        ],
        "detour_for": [way.detour_for for way in ways.details],
        "map_credit": [source.credit] * size,
        "polyline": [way.polyline for way in ways.details],
    }
    return Columns({name: own for name, own in columns.items() if own.count(None) < len(own)}, size)


def _free_ids(scenario: Scenario, prefix: str, origins: Sequence[str], ends: Sequence[str]) -> list[str]:
    """Return none for a table that no person would read. Its ids would take more room than its times."""
    if len(origins) > limits.ROWS and not route_table(scenario).cells.has("id"):
        return []
    ids = [f"{prefix}/{origin}/{to}" for origin, to in zip(origins, ends, strict=True)]
    taken = set(route_table(scenario).cells.cells.get("id", ()))
    may_repeat = taken or len(set(ids)) < len(ids)
    for index, name in enumerate(ids if may_repeat else ()):
        if name in taken:
            ids[index] = next(free for n in count(2) if (free := f"{name}/{n}") not in taken)
        taken.add(ids[index])
    return ids


def _notes(avoided: Sequence[str], neighbours: int, joined: int) -> Iterator[str]:
    if 0 < neighbours < joined - 1:
        yield f"Each place has routes to every base and to its {neighbours:,} nearest places (--neighbours)."
    if avoided:
        yield (
            f"These routes use what you avoid, but were already there and are kept: {words.listed(avoided)}. "
            "Any detours are added beside them. Log a closed event, or remove the rows."
        )
