"""A plain router for a truck on NetworkX, which shares only the table of speeds with the product.

Its graph has every node of every way. It knows the tags that the tested extracts use, and no others.
"""

import csv
import random
from importlib.resources import files
from itertools import pairwise

import networkx as nx
import numpy as np
import osmium
import polyline
from osmium.geom import Coordinates, haversine_distance

TABLE = csv.DictReader(files("hadr.maps").joinpath("speeds.csv").read_text(encoding="utf-8").splitlines())
SPEEDS = {(row["road"], row["surface"]): row for row in TABLE}
PAVED = ("paved", "asphalt", "concrete", "concrete:lanes", "paving_stones")


def km_between(a, b):
    return haversine_distance(Coordinates(*a), Coordinates(*b)) / 1000


def is_closed(tags):
    too_rough = tags.get("smoothness") in ("horrible", "very_horrible", "impassable")
    return too_rough or tags.get("motor_vehicle", tags.get("access")) in ("no", "private", "permit")


def speed_and_wait(tags):
    road = tags.get("highway", "").replace("_link", "").replace("living_street", "residential")
    usually = road in ("motorway", "trunk", "primary") or tags.get("tracktype") == "grade1"
    paved = tags["surface"] in PAVED if "surface" in tags else usually
    row = (
        SPEEDS["ferry", ""]
        if tags.get("route") == "ferry"
        else SPEEDS.get((road, "paved" if paved else "unpaved"))
    )
    if not row or row["truck"] == "0" or is_closed(tags):
        return 0, 0
    if tags.get("ford") == "yes" or tags.get("bridge") == "low_water_crossing":
        row = SPEEDS["ford", ""]
    return float(row["truck"]), float(row["wait"])


def graph_of(path):
    graph, delays = nx.DiGraph(), {}
    wanted = osmium.filter.KeyFilter("highway", "route", "ford", "barrier")
    for thing in osmium.FileProcessor(path).with_locations().with_filter(wanted):
        tags = dict(thing.tags)
        if thing.is_node():
            ford = float(SPEEDS["ford", ""]["wait"]) * (tags.get("ford") == "yes")
            delays[thing.id] = None if "barrier" in tags and is_closed(tags) else ford
        elif thing.is_way() and (speed := speed_and_wait(tags))[0]:
            steps = [(a, b) for a, b in pairwise(thing.nodes) if a.location.valid() and b.location.valid()]
            lengths = [km_between((a.lon, a.lat), (b.lon, b.lat)) for a, b in steps]
            one_way = tags.get("oneway") == "yes" or tags.get("junction") == "roundabout"
            for (a, b), km in zip(steps, lengths, strict=True):
                graph.add_nodes_from((node.ref, {"at": (node.lon, node.lat)}) for node in (a, b))
                hours = km / speed[0] + speed[1] * km / (sum(lengths) or 1)
                for tail, head in [(a.ref, b.ref), (b.ref, a.ref)][: 2 - one_way]:
                    delay, other = delays.get(head, 0), graph.get_edge_data(tail, head)
                    if delay is not None and not (other and other["hours"] < hours + delay):
                        graph.add_edge(tail, head, km=km, hours=hours + delay, delay=delay)
    return graph


def add_points(graph, points):
    """Put a node for each point on its nearest edge, and on that edge's opposite.

    A point that is at a node, to within a polyline's rounding, is tied to that node.
    """
    edges = list({tuple(sorted(edge)) for edge in graph.edges})
    a, b = (np.array([complex(*graph.nodes[edge[end]]["at"]) for edge in edges]) for end in (0, 1))
    nodes = list(graph.nodes)
    spots = np.array([complex(*graph.nodes[node]["at"]) for node in nodes])
    for name, at in points.items():
        if (gaps := abs(spots - complex(*at))).min() < 1e-5:
            node = nodes[gaps.argmin()]
            graph.add_edges_from([(name, node), (node, name)], km=0, hours=0, delay=0)
            continue
        shares = np.clip(((complex(*at) - a) / (b - a + 1e-15)).real, 0, 1)
        nearest = np.argmin(abs(a + shares * (b - a) - complex(*at)))
        (first, last), share = edges[nearest], shares[nearest]
        split(graph, first, name, last, share)
        split(graph, last, name, first, 1 - share)
        edges[nearest] = first, name
        edges.append((name, last))
        a, b = np.append(a, complex(*at)), np.append(b, b[nearest])
        b[nearest] = complex(*at)


def split(graph, tail, middle, head, share):
    if edge := graph.get_edge_data(tail, head):
        graph.remove_edge(tail, head)
        km, hours, delay = edge["km"], edge["hours"] - edge["delay"], edge["delay"]
        graph.add_edge(tail, middle, km=share * km, hours=share * hours, delay=0)
        graph.add_edge(middle, head, km=(1 - share) * km, hours=(1 - share) * hours + delay, delay=delay)


def errors(path, rows, count, seed=1):
    """Return by what share the km of some rows differ from the fastest way between the ends of their lines.

    Rows under 1 km are passed over, since `x_km` is rounded to 10 m.
    """
    rows = random.Random(seed).sample([row for row in rows if row["x_km"] >= 1], count)
    graph, ends = graph_of(path), {}
    for row in rows:
        ends[row["from"]], *_, ends[row["to"]] = polyline.decode(row["polyline"], geojson=True)
    add_points(graph, ends)
    ways = (nx.bidirectional_dijkstra(graph, row["from"], row["to"], "hours")[1] for row in rows)
    return [
        abs(row["x_km"] / nx.path_weight(graph, way, "km") - 1) for row, way in zip(rows, ways, strict=True)
    ]
