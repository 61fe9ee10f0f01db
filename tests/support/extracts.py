"""Made-up OpenStreetMap extracts, and scenarios on them. A point is km east and km north of an origin."""

import math
import random
from itertools import pairwise

import osmium

import hadr

KM_PER_DEGREE = math.radians(6371.0088)


def lon_lat(point, origin=(30, 0)):
    east, north = point
    lat = origin[1] + north / KM_PER_DEGREE
    lon = origin[0] + east / KM_PER_DEGREE / math.cos(math.radians(origin[1]))
    return round((lon + 180) % 360 - 180, 7), round(lat, 7)


class Extract:
    """Ways meet where they have the same point. Ways and nodes count their ids from 1."""

    def __init__(self, origin=(30, 0)):
        self.origin = origin
        self.nodes, self.node_tags, self.ways, self.relations = {}, {}, [], []

    def way(self, *points, **tags):
        """Add a way. It is a paved primary road, unless the tags make it something else."""
        if not tags.keys() & {"highway", "route", "waterway", "natural"}:
            tags["highway"] = "primary"
        return self.line(*points, **tags)

    def line(self, *points, **tags):
        """Add a way with these tags alone."""
        self.ways.append(([self.nodes.setdefault(point, len(self.nodes) + 1) for point in points], tags))
        return self

    def node(self, point, **tags):
        self.nodes.setdefault(point, len(self.nodes) + 1)
        self.node_tags[point] = tags
        return self

    def relation(self, *ways, **tags):
        self.relations.append(([("w", way, "") for way in ways], tags))
        return self

    def write(self, path, without=()):
        with osmium.SimpleWriter(path, overwrite=True) as writer:
            for point, number in self.nodes.items():
                if point not in without:
                    at, tags = lon_lat(point, self.origin), self.node_tags.get(point, {})
                    writer.add_node(osmium.osm.mutable.Node(id=number, location=at, tags=tags))
            for number, (nodes, tags) in enumerate(self.ways, 1):
                writer.add_way(osmium.osm.mutable.Way(id=number, nodes=nodes, tags=tags))
            for number, (members, tags) in enumerate(self.relations, 1):
                writer.add_relation(osmium.osm.mutable.Relation(id=number, members=members, tags=tags))
        return path


def scenario_at(places, origin=(30, 0), **tables):
    """Return a scenario with these points as its nodes, and a truck at the first. None is no coordinates."""
    nodes = [
        {"id": name} | (dict(zip(("lon", "lat"), lon_lat(point, origin), strict=True)) if point else {})
        for name, point in places.items()
    ]
    return _served(nodes, **tables)


def named_places(path):
    """Return a scenario with an extract's own places as its nodes, and trucks at the largest town."""
    found = osmium.FileProcessor(path, osmium.osm.NODE).with_filter(osmium.filter.KeyFilter("place"))
    ranked = []
    for node in found:
        rank = {"city": 0, "town": 1}.get(node.tags["place"], 2)
        population = node.tags.get("population", "")
        row = {"id": f"P{node.id}", "name": node.tags.get("name"), "lat": node.lat, "lon": node.lon}
        ranked.append(((rank, -int(population) if population.isdigit() else 0, node.id), row))
    nodes = [row for _, row in sorted(ranked)]
    trucks = {"id": "truck", "base": nodes[0]["id"], "max_weight": 5000, "max_stops": 20}
    return _served(nodes, vehicles=[trucks | {"count": max(1, len(nodes) // 20)}])


def _served(nodes, **tables):
    base, *others = (node["id"] for node in nodes)
    usual = {
        "commodities": [{"id": "food", "unit": "kg"}],
        "stock": [{"node": base, "commodity": "food", "quantity": 300 * len(others)}],
        "demand": [{"node": node, "commodity": "food", "quantity": 300, "deadline": 24} for node in others],
        "vehicles": [{"id": "truck", "base": base, "max_weight": 5000, "max_stops": 10}],
    }
    return hadr.Scenario(nodes=nodes, **usual | tables)


def countryside(side, places, seed=1):
    """Return winding roads of all kinds between `side` by `side` junctions, with a town and villages."""
    draw, extract = random.Random(seed), Extract()
    corner = {
        (i, j): (2 * i + draw.uniform(-0.6, 0.6), 2 * j + draw.uniform(-0.6, 0.6))
        for i in range(side)
        for j in range(side)
    }
    lines = [[(i, j) for j in range(side)] for i in range(side)]
    for number, line in [*enumerate(lines), *enumerate(zip(*lines, strict=True))]:
        for a, b in pairwise(complex(*corner[at]) for at in line):
            tags = {"highway": "primary", "ref": f"N{number}"} if number % 8 == 0 else _minor_road(draw)
            bend = 1j * (b - a) * draw.uniform(-0.15, 0.15)
            between = [a + (b - a) * k / 16 + bend * math.sin(k * math.pi / 8) for k in range(1, 16)]
            extract.way(*((point.real, point.imag) for point in (a, *between, b)), **tags)
    extract.node(corner[0, 0], place="town")
    for _ in range(places - 1):
        extract.node((draw.uniform(0, 2 * side - 2), draw.uniform(0, 2 * side - 2)), place="village")
    return extract


def _minor_road(draw):
    kinds = [{"highway": kind} for kind in ("tertiary", "unclassified", "track", "path")]
    extras = [{"oneway": "yes"}, {"bridge": "yes"}, {"surface": "asphalt"}, {"access": "private"}, {}]
    return draw.choices(kinds, (3, 4, 2, 1))[0] | draw.choices(extras, (2, 1, 2, 1, 14))[0]
