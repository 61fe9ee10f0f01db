"""Warnings about units of measure, which hadr cannot know and so can only doubt."""

import re
from collections import defaultdict
from collections.abc import Iterator
from statistics import median

from hadr.model.problem import most_trips
from hadr.model.scenario import Row, Scenario, route_table
from hadr.reading import cells

# A tonne is 1,000 kg. Real fleets and needs differ by less than this factor, mixed measures by more.
_APART = 200
_DOMINANT = 0.95
_ONE_MEASURE = "Are kilograms and tonnes mixed? weight and max_weight must be in one measure."
_KILOGRAMS = re.compile(r"kgs?|kilo(gram(me)?)?s?")
_TONNES = re.compile(r"m?t|(metric )?ton(ne)?s?|toneladas?")
_BULK = re.compile(r"k?gs?|l|ml|lbs?|m[23]?|cbm|(lit|met)(re|er|ro)s?|gal(lon)?s?|pounds?|grams?|usd|eur")
_COUNTABLE = re.compile(  # at the end of a word, as in MosquitoNets
    r"(tent|kit|set|tarp(aulin)?|blanket|bucket|container|jerrycan|net|box|bag|pallet|generator)(e?s)?\b"
)


def measure_warnings(scenario: Scenario) -> Iterator[str]:
    yield from _fleet_against_goods(scenario)
    yield from _mixed_limits(scenario)
    yield from _mixed_commodities(scenario)
    yield from _dominance(scenario)
    yield from _loose_pieces(scenario)


def _loose_pieces(scenario: Scenario) -> Iterator[str]:
    lacking: dict[tuple[str, str], float] = defaultdict(float)
    for sign, rows in ((1, scenario.demand), (-1, scenario.stock)):
        for row in rows:
            lacking[row["commodity"], row["node"]] += sign * row["quantity"]
    to_move = {name for (name, _), quantity in lacking.items() if quantity > 1e-9}
    unpacked = [goods for goods in scenario.commodities if goods["pack"] is None and goods["id"] in to_move]
    if loose := [goods["id"] for goods in unpacked if _is_countable(goods)]:
        yield (
            f"commodities: there is no pack for {', '.join(loose)}, so a plan may ship 3.7 pieces. "
            "Set pack to 1, or to the number in a bundle."
        )


def _totals(rows: tuple[Row, ...]) -> dict[str, float]:
    totals: dict[str, float] = defaultdict(float)
    for row in rows:
        totals[row["commodity"]] += row["quantity"]
    return totals


def _fleet_against_goods(scenario: Scenario) -> Iterator[str]:
    fleet = [vehicle for vehicle in scenario.vehicles if vehicle["max_weight"]]
    stock, demand = _totals(scenario.stock), _totals(scenario.demand)
    weight = sum(
        min(stock[goods["id"]], demand[goods["id"]]) * goods["weight"] for goods in scenario.commodities
    )
    if not fleet or not weight:
        return
    capacity = sum(vehicle["max_weight"] * vehicle["count"] * most_trips(vehicle) for vehicle in fleet)
    typical = median(vehicle["max_weight"] for vehicle in fleet)
    goods = f"The goods to be moved weigh {weight:,.6g}"
    if 0 < capacity * _APART / 4 < weight:
        yield f"{goods}, but all trips together carry {capacity:,.6g}. {_ONE_MEASURE}"
    elif typical > weight * _APART / 10:
        yield f"{goods} in all, but a typical vehicle carries {typical:,.6g}. {_ONE_MEASURE}"


def _mixed_limits(scenario: Scenario) -> Iterator[str]:
    weights = [vehicle["max_weight"] for vehicle in scenario.vehicles if vehicle["max_weight"]]
    if not weights:
        return
    typical = sorted(weights)[len(weights) // 2]
    for table, rows in (
        ("vehicles", scenario.vehicles),
        ("routes", route_table(scenario).having("max_weight")),
    ):
        for row in rows:
            weight = row["max_weight"]
            if weight and not typical / _APART < weight < typical * _APART:
                yield (
                    f"{table}: {row['id']} has a max_weight of {weight:,.6g}, where a typical vehicle has "
                    f"{typical:,.6g}. {_ONE_MEASURE}"
                )


def _mixed_commodities(scenario: Scenario) -> Iterator[str]:
    heaviest = max((vehicle["max_weight"] for vehicle in scenario.vehicles), default=None)
    weighed_in_kilograms = (heaviest or 0) >= 1000 or any(
        _KILOGRAMS.fullmatch(_unit(goods)) and goods["weight"] == 1 for goods in scenario.commodities
    )
    for goods in scenario.commodities:
        subject, piece = f"commodities: {goods['id']}", goods["weight"] * (goods["pack"] or 0)
        if heaviest is not None and piece > heaviest:
            yield f"{subject} weighs {piece:,.6g} a pack, more than any vehicle carries. {_ONE_MEASURE}"
        elif _TONNES.fullmatch(_unit(goods)) and goods["weight"] == 1 and weighed_in_kilograms:
            yield f"{subject} is counted in tonnes, but the weight of one is 1. {_ONE_MEASURE}"


def _dominance(scenario: Scenario) -> Iterator[str]:
    importance = {goods["id"]: goods["importance"] for goods in scenario.commodities}
    worth: dict[str, float] = defaultdict(float)
    for row in scenario.demand:
        if amount := importance[row["commodity"]] * row["priority"] * row["quantity"]:
            worth[row["commodity"]] += amount
    if len(worth) > 1:
        name = max(worth, key=worth.__getitem__)
        if (share := worth[name] / sum(worth.values())) >= _DOMINANT:
            yield (
                f"commodities: {name} makes up {100 * share:.4g} % of all worth, so the others hardly count. "
                "importance is per unit: a commodity that is counted in small units needs a small one."
            )


def _unit(goods: Row) -> str:
    return cells.key(goods["unit"] or "").rstrip(".")


def _is_countable(goods: Row) -> bool:
    if unit := _unit(goods):
        return not any(measure.fullmatch(unit) for measure in (_KILOGRAMS, _TONNES, _BULK))
    return bool(_COUNTABLE.search(cells.name_key(goods["id"]).replace("_", " ")))
