"""Warnings about single numbers that are legal, but probably not what their author meant."""

from collections import defaultdict
from collections.abc import Iterator
from statistics import median

from hadr.columns import RATIONS
from hadr.model.network import great_circle
from hadr.model.scenario import Row, Scenario, clock_of, given_tables, route_table
from hadr.reading.clock import hours_into_day

_FAR = 300  # km from the middle of the places
_TIMES_AS_FAR = 10  # as three places in four are
_SLOWEST_AIRCRAFT = 70  # km/h
_LATEST_AFTERNOON = 8  # an end of the day up to this hour, with no beginning, is likely to mean p.m.
_DAILY_HOURS = (
    ("vehicles", "drives_from", "drives_until"),
    ("vehicles", "first_departure", "last_departure"),
    ("vehicles", "first_departure", "back_by"),
    ("nodes", "open_from", "open_until"),
)


def doubts(scenario: Scenario) -> Iterator[str]:
    yield from _stray_places(scenario)
    yield from _worthless_needs(scenario)
    yield from _slow_aircraft(scenario)
    yield from _half_given_columns(scenario)
    yield from _idle_head_counts(scenario)
    yield from _afternoons_as_mornings(scenario)


def _stray_places(scenario: Scenario) -> Iterator[str]:
    located = [node for node in scenario.nodes if node["lat"] is not None]
    if len(located) < 3:
        return
    east = located[len(located) // 2]["lon"]  # longitudes are taken around it, for places near 180 degrees
    lons = ((node["lon"] - east + 180) % 360 - 180 + east for node in located)
    middle = {"lat": median(node["lat"] for node in located), "lon": median(lons)}
    distances = [great_circle(middle, node) for node in located]
    far = max(_FAR, _TIMES_AS_FAR * sorted(distances)[(3 * len(located)) // 4 - 1])
    # A store abroad is no fault if its routes give the times.
    routed = {*route_table(scenario).column("from"), *route_table(scenario).column("to")}
    suppliers = ({row["node"] for row in scenario.stock} - {row["node"] for row in scenario.demand}) & routed
    for node, distance in zip(located, distances, strict=True):
        if distance > far and ((hint := _likely_slip(node, middle, far)) or node["id"] not in suppliers):
            where = f"nodes: {node['id']}, at lat {node['lat']:g} and lon {node['lon']:g},"
            kilometres = float(f"{distance:.2g}")
            advice = hint or "Check its coordinates."
            yield f"{where} is about {kilometres:,.0f} km from most other places. {advice}"


def _likely_slip(node: Row, middle: Row, far: float) -> str | None:
    lat, lon = node["lat"], node["lon"]
    if lat == lon == 0:
        return "If its position is not known, leave lat and lon empty."
    slips = {
        "Are lat and lon swapped? The other way round, it is near them.": (lon, lat),
        "Is the sign of lat wrong? South is negative.": (-lat, lon),
        "Is the sign of lon wrong? West is negative.": (lat, -lon),
    }
    distances = {
        hint: great_circle(middle, {"lat": a, "lon": b}) for hint, (a, b) in slips.items() if abs(a) <= 90
    }
    hint = min(distances, key=distances.__getitem__)
    return hint if distances[hint] <= far else None


def _worthless_needs(scenario: Scenario) -> Iterator[str]:
    """A `min_share` gets a row served all the same."""
    needs = [row for row in scenario.demand if row["quantity"] and not row["min_share"]]
    advice = "To serve it last, give it a small one, such as 0.01."
    if rows := [row for row in needs if row["priority"] == 0]:
        rule = "Such need is never served, even if a vehicle is free."
        yield f"demand: {_named(rows)} a priority of 0. {rule} {advice}"
    needed = {row["commodity"] for row in needs}
    for goods in scenario.commodities:
        if goods["importance"] == 0 and goods["id"] in needed:
            yield f"commodities: {goods['id']} has an importance of 0, so it is never sent. {advice}"


def _named(rows: list[Row]) -> str:
    first = f"{rows[0]['id']} ({rows[0]['commodity']} at {rows[0]['node']})"
    return f"{first} has" if len(rows) == 1 else f"{first} and {len(rows) - 1:,} more have"


def _slow_aircraft(scenario: Scenario) -> Iterator[str]:
    for vehicle in scenario.vehicles:
        if vehicle["speed"] and vehicle["speed"] < _SLOWEST_AIRCRAFT:
            yield (
                f"vehicles: {vehicle['id']} has a speed of {vehicle['speed']:g} km/h, which is too slow "
                "for an aircraft. A vehicle with a speed goes in a straight line, and ignores roads. For a "
                "road vehicle, leave speed empty and give routes. `hadr routes` drafts them."
            )


def _half_given_columns(scenario: Scenario) -> Iterator[str]:
    for vehicle in scenario.vehicles:
        if vehicle["night_speed"] and not vehicle["drives_from"]:
            yield f"vehicles: {vehicle['id']} has a night_speed, which counts only with drives_from."
        if vehicle["first_departure"] not in (None, "00:00") and not vehicle["last_departure"]:
            midnight = "so it may leave until midnight, and at hour 0 if that is midnight"
            yield f"vehicles: {vehicle['id']} has a first_departure but no last_departure, {midnight}."
    for number, row in enumerate(given_tables(scenario)["demand"], 1):
        is_head_count = row.get("people") is not None and row.get("quantity") is None
        if row.get("every") not in (None, 24) and row.get("repeat") is None and not is_head_count:
            yield f"demand, row {number}: every counts only with repeat, the number of times it is needed."
    show = clock_of(scenario).show
    for row in scenario.demand:
        if row["opens"] is not None and row["opens"] > row["deadline"]:
            subject = f"demand: {row['id']} ({row['commodity']} at {row['node']})"
            times = f"opens at {show(row['opens'])}, after its deadline, {show(row['deadline'])}"
            yield f"{subject} {times}. If opens is a column of your own, name it x_opens."


def _idle_head_counts(scenario: Scenario) -> Iterator[str]:
    if any(goods.get(name) is not None for goods in scenario.commodities for name in RATIONS):
        rows = [row for row in scenario.demand if row.get("people") is not None]
        if rows:
            yield f"demand: {_named(rows)} people, which counts only where quantity is empty."


def _afternoons_as_mornings(scenario: Scenario) -> Iterator[str]:
    """Daily hours may span midnight, so 7:00 to 5:00 is legal. A night from 20:00 to 5:00 is no surprise."""
    for table, first, last in _DAILY_HOURS:
        alike: dict[tuple[str | None, str], list[str]] = defaultdict(list)
        for row in getattr(scenario, table):
            if row[last] is not None:
                alike[row[first], row[last]].append(row["id"])
        for (begins, ends), ids in alike.items():
            start, end = hours_into_day(begins or "00:00"), hours_into_day(ends)
            subject = f"{table}: {ids[0]}" + (f" and {len(ids) - 1:,} more have" if ids[1:] else " has")
            fix = f"If you mean {int(end)}:{ends[3:]} p.m., write {int(end) + 12}:{ends[3:]}."
            is_one_instant = start == end and last == "last_departure"  # such as a convoy's
            if 1 <= end <= start < 13 and end < 12 and not is_one_instant:
                length = f"{end + 24 - start:.3g} hours"
                yield f"{subject} {first} {begins} and {last} {ends}, which makes a day of {length}. {fix}"
            elif begins is None and 1 <= end <= _LATEST_AFTERNOON:
                yield f"{subject} {last} {ends}, which is in the early morning. {fix}"
