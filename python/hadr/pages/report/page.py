"""Gathers a plan's figures and drawings, and fills the templates with them."""

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from operator import itemgetter
from os import PathLike
from pathlib import Path
from typing import Any, NamedTuple

from jinja2 import Environment

from hadr import _core
from hadr.analysis.dependencies import Dependency, dependencies_of
from hadr.analysis.explain.explain import explain
from hadr.analysis.explain.explanation import Explanation
from hadr.analysis.simulate import Simulation, simulate
from hadr.display import words
from hadr.display.bad_day import cause_lines
from hadr.display.html import templates_of
from hadr.display.language import ENGLISH, speaking, spoken, tr
from hadr.display.manifest import Manifest, manifests, under_way
from hadr.display.names import place_names, vehicle_name
from hadr.display.needs import Needs, needs_of
from hadr.display.resources import fleet_table, hub_table
from hadr.files.backdrop import Backdrop, read_backdrop
from hadr.files.kinds import REPORT
from hadr.files.output import AnyPath, check_target, write_file
from hadr.files.writing.forms import check_report_name
from hadr.model.arguments import PlanLike, ScenarioLike, as_plan, as_scenario
from hadr.model.collector import collector_paused
from hadr.model.evaluation import feasible_judgement, loaded, worst_days
from hadr.model.options import number_option
from hadr.model.plan import Plan, Trip
from hadr.model.problem import ids_of, problem_of, routes_of
from hadr.model.scenario import Scenario, clock_of
from hadr.operation.situation import Situation
from hadr.pages.dependencies import dependency_name
from hadr.pages.explanation import (
    CAUSE_MEANINGS,
    CAUSE_NAMES,
    ask_text,
    place_limit_lines,
    trip_limit_lines,
    unfinished_lines,
)
from hadr.pages.report import svg, timeline
from hadr.pages.report.brief import brief_of
from hadr.pages.report.histogram import histogram
from hadr.pages.report.map import Map
from hadr.pages.report.positions import Link
from hadr.result import Result

_OPEN_PLACES = 20  # the others are folded away on a screen
_SHOWN = 0.05  # points: a smaller loss would be printed as 0.0


class Leftovers(NamedTuple):
    """What the plan leaves unused at one place."""

    name: str
    stock: list[str]
    vehicles: list[str]


class UnderWay(NamedTuple):
    id: str
    vehicle: str
    places: list[str]
    depart: float
    likely: float | None  # when the last of its cargo is likely to be unloaded


def report(
    scenario: ScenarioLike,
    plan: PlanLike,
    path: AnyPath,
    *,
    upper_bound: float | None = None,
    asks: int = 5,
    time_limit: float | None = None,
    seed: int = 0,
    threads: int | None = None,
    language: str = ENGLISH,
    backdrop: AnyPath | Sequence[AnyPath] = (),
) -> Path:
    """Write one HTML file on a feasible plan, and return where it went. It needs no network.

    A Result for this scenario brings its `upper_bound`.
    The causes and the best `asks` get what the rest leaves of `time_limit`.
    `language` is en, es, fr or pt. `backdrop` names GeoJSON files, such as of floods, to draw behind the map.
    """
    scenario = as_scenario(scenario)
    if upper_bound is None and isinstance(plan, Result) and plan.scenario == scenario:
        upper_bound = plan.upper_bound
    check_report_name(path)
    check_target(path)
    with speaking(language):
        search = {"asks": asks, "time_limit": time_limit, "seed": seed, "threads": threads}
        return write_report(
            report_text(scenario, as_plan(plan), upper_bound, backdrop=backdrop, **search), path
        )


def report_text(scenario: Scenario, plan: Plan, upper_bound: float | None, **search: Any) -> str:
    figures = _all_figures(scenario, plan, **search) | {"upper_bound": upper_bound}
    return _templates().get_template("report.html").render(figures)


def brief_text(situation: Situation, budget: float | None, **search: Any) -> str:
    """Return the morning brief, and the report on what remains. Cost and `budget` count from the start."""
    rows = sorted(map(routes_of(situation.original).__getitem__, situation.closed), key=itemgetter("mean"))
    closed = [(row["from"], row["to"]) for row in rows]
    figures = _all_figures(situation.scenario, situation.plan, closed=closed, **search)
    figures["under_way"] = [trip for trip in figures["under_way"] if trip.id not in situation.failed]
    figures |= {
        "brief": brief_of(situation),
        "situation": situation,
        "cost": situation.spent + figures["cost"],
        "budget": budget,
    }
    return _templates().get_template("report.html").render(figures)


def write_report(text: str, path: AnyPath) -> Path:
    return write_file(path, text, REPORT)


def _templates() -> Environment:
    return templates_of("hadr.pages.report")


def _figures(scenario: Scenario, plan: Plan) -> dict[str, Any]:
    judged = feasible_judgement(scenario, plan)
    return {
        "settings": scenario.settings,
        "clock": clock_of(scenario),
        "names": place_names(scenario),
        "language": spoken(),
        "plan": plan,
        "version": plan._changes.version if plan._changes else 1,
        "vehicles_used": len({(trip.vehicle, trip.unit) for trip in plan.trips}),
        "fleet": sum(vehicle["count"] for vehicle in scenario.vehicles),
        "reliability": judged.score.reliability,
        "bad_day": (bad_day := worst_days(scenario, plan)),
        "bad_day_causes": cause_lines(scenario, bad_day, judged.score.reliability),
        "cost": judged.score.cost,
        "budget": scenario.settings["budget"],
        "fair": any(row["min_share"] for row in scenario.demand),
        "needs": needs_of(scenario, judged),
    }


def _all_figures(
    scenario: Scenario,
    plan: Plan,
    *,
    asks: int = 5,
    time_limit: float | None,
    seed: int,
    threads: int | None,
    backdrop: AnyPath | Sequence[AnyPath] = (),
    closed: Sequence[Link] = (),
) -> dict[str, Any]:
    """Make what every page needs first, so that the explanation can have all the time that is left."""
    stop = _core.Stop(math.inf if time_limit is None else number_option("time_limit", time_limit))
    backdrops = list(map(read_backdrop, [backdrop] if isinstance(backdrop, str | PathLike) else backdrop))
    plan = loaded(scenario, plan, stop)
    with collector_paused():
        figures, trips = _figures(scenario, plan), manifests(scenario, plan)
        most_needed = dependencies_of(scenario, plan)
        parts: Any = _templates().get_template("parts.html").module
        figures |= {
            **_simulated(simulate(scenario, plan, seed=seed, threads=threads), figures),
            **_drawings(scenario, plan, trips, figures["needs"], backdrops, most_needed, closed),
            "dependencies": [(dependency_name(scenario, each), each.points) for each in most_needed],
            "needs_table": parts.needs_table(figures["needs"], _OPEN_PLACES),
            "fleet_table": fleet_table(scenario, plan),
            "hub_table": hub_table(scenario, plan),
            "open_places": _OPEN_PLACES,
            "trips": {trip.id: trip for trip in trips},
            "sought_asks": asks > 0,
            "situation": None,
            "upper_bound": None,
        }
    left = None if time_limit is None else max(stop.seconds_left(), 0)
    explanation = explain(scenario, plan, asks=asks, seed=seed, threads=threads, time_limit=left)
    return figures | _explained(scenario, explanation)


def _explained(scenario: Scenario, explanation: Explanation) -> dict[str, Any]:
    causes = sorted(explanation.causes.items(), key=lambda cause: -cause[1])
    return {
        "causes": [
            (tr(CAUSE_NAMES[key]), tr(CAUSE_MEANINGS[key]), lost) for key, lost in causes if lost >= _SHOWN
        ],
        "asks": [(ask_text(scenario, ask), ask.gain) for ask in explanation.asks],
        "trip_limits": [
            *trip_limit_lines(scenario, explanation.trip_limits),
            *place_limit_lines(scenario, explanation.place_limits),
        ],
        "unfinished": unfinished_lines(explanation),
        "tested_all": "asks" not in explanation.unfinished,
        "search_gain": explanation.search_gain if explanation.search_gain >= _SHOWN else 0,
        "connections": [link for link in explanation.connections if link.points >= _SHOWN / 10],
        "stock_names": {row["id"]: row["aboard"] or row["commodity"] for row in scenario.stock},
        "leftovers": _leftovers(scenario, explanation),
    }


def _leftovers(scenario: Scenario, explanation: Explanation) -> list[Leftovers]:
    places = {node: Leftovers(name, [], []) for node, name in place_names(scenario).items()}
    goods = {row["id"]: row for row in scenario.commodities}
    unused: dict[tuple[str, str], float] = defaultdict(float)
    for stock in explanation.unused_stock:
        unused[stock.node, stock.commodity] += stock.quantity
    for (node, commodity), quantity in unused.items():
        places[node].stock.append(words.goods(quantity, goods[commodity]))
    for idle in explanation.idle_vehicles:
        places[idle.base].vehicles.append(f"{len(idle.units)} \N{MULTIPLICATION SIGN} {idle.vehicle}")
    return [place for place in places.values() if place.stock or place.vehicles]


def _simulated(simulation: Simulation, figures: dict[str, Any]) -> dict[str, Any]:
    needs: Needs = figures["needs"]
    chances = ((needs.places[node], chance) for node, chance in simulation.chance_of_nothing.items())
    exposed = [
        (place.name, chance) for place, chance in chances if chance >= 0.005 and not place.gets_nothing
    ]
    picture = histogram(simulation.outcomes, figures["reliability"], figures["bad_day"].points)
    return {"simulation": simulation, "histogram": picture, "exposed": exposed}


def _drawings(
    scenario: Scenario,
    plan: Plan,
    trips: Sequence[Manifest],
    needs: Needs,
    backdrops: Sequence[Backdrop],
    most_needed: Sequence[Dependency],
    closed: Sequence[Link],
) -> dict[str, Any]:
    gone = under_way(plan)
    places, clock = Map(scenario, trips, gone, needs, backdrops, most_needed, closed), clock_of(scenario)
    widths = {"wide": svg.WIDE, "narrow": svg.NARROW}
    return {
        "map": places,
        "maps": {name: places.draw(width) for name, width in widths.items() if needs.places or trips},
        "timelines": {name: timeline.timeline(trips, clock, width) for name, width in widths.items()},
        "under_way": list(_arrivals(scenario, gone)),
        "has_rounds": any(len(trip.calls) > 1 or trip.calls[0].wait_until is not None for trip in trips),
        "risky": timeline.RISKY,
    }


def _arrivals(scenario: Scenario, gone: Sequence[Trip]) -> Iterator[UnderWay]:
    names, likely = place_names(scenario), defaultdict(list)
    for index, row in enumerate(scenario.stock):
        if row["aboard"]:
            likely[row["aboard"]].append(problem_of(scenario).stock(index).available.quantile(0.5))
    for trip in gone:
        vehicle = vehicle_name(scenario.vehicles[ids_of(scenario, "vehicles").index(trip.vehicle)], trip.unit)
        places = [names[node] for node in (trip.origin, *(stop.node for stop in trip.calls))]
        yield UnderWay(trip.id, vehicle, places, trip.depart, max(likely[trip.id], default=None))
