"""A plan and its figures as pandas data frames, for a notebook."""

import math
from collections.abc import Iterator, Sequence
from datetime import datetime
from typing import Any

from hadr.display.manifest import Manifest, manifests
from hadr.model.arguments import PlanLike, ScenarioLike, as_plan, as_scenario
from hadr.model.evaluation import evaluate
from hadr.model.plan import Plan
from hadr.model.problem import ids_of
from hadr.model.scenario import Scenario, clock_of
from hadr.reading.clock import Clock

_OF_TRIPS = ("arrival", "back", "weight", "volume", "load_factor", "cost", "chance")
_OF_STOPS = ("arrival", "nine_in_ten")
_OF_SHIPMENTS = ("commodity", "from", "to", "deadline", "chance")
_MANIFEST = ("trip", "order", "stop", "goods", "quantity", "arrival", "chance")
_MANIFEST_DETAILS = ("nine_in_ten", "weight", "volume", "feeder", "onward", "pickup")
_TIMES = ("depart", "arrival", "back", "deadline")
_IDS = ("trip", "stop", "goods", "feeder", "onward", "pickup", "commodity", "from", "to")

Figures = tuple[Any, ...]


def to_frames(scenario: ScenarioLike, plan: PlanLike) -> dict[str, Any]:
    """Return the tables of a feasible plan with their figures, and its `manifest`, as pandas data frames.

    The manifest has a row for each line of the dispatch sheets: what one trip unloads at one stop. Times are
    hours after the start. Trips that are past have no figures. `Plan.from_dict` takes the frames back.
    """
    scenario = as_scenario(scenario)
    judged = evaluate(scenario, as_plan(plan))
    plan, frames = judged.plan, judged.plan.to_frames()
    by_id = {trip.id: trip for trip in manifests(scenario, plan)}
    trips = [by_id[trip.id] for trip in plan.trips]
    stops = [figures for trip in plan.trips if trip.stops for figures in _of_stops(by_id[trip.id])]
    figures = {
        "trips": _frame(list(map(_of_trip, trips)), _OF_TRIPS),
        "stops": _frame(stops, _OF_STOPS),
        "shipments": _frame(list(_of_shipments(scenario, plan, judged.chances)), _OF_SHIPMENTS),
    }
    for name in figures.keys() & frames.keys():
        past = len(frames[name]) - len(figures[name])  # these rows come first
        frames[name] = frames[name].join(figures[name].set_axis(frames[name].index[past:]))
    frames["manifest"] = _frame(list(_lines(trips)), _MANIFEST + _MANIFEST_DETAILS)
    for frame in frames.values():
        _add_local_times(frame, clock_of(scenario))
    return frames


def _of_stops(trip: Manifest) -> Iterator[Figures]:
    """A place that it only passes has no figures."""
    for call in trip.calls:
        yield from [(None, None)] * (len(call.ways) - 1)
        yield call.likely, call.nine_in_ten
    yield from [(None, None)] * (len(trip.home) - 1)


def _frame(rows: Sequence[Figures], columns: Sequence[str]) -> Any:
    """Figures are numbers also where there are no rows."""
    import pandas  # type: ignore[import-untyped]

    kinds = {name: int if name == "order" else float for name in columns if name not in _IDS}
    return pandas.DataFrame(rows, columns=columns).astype(kinds)


def _of_trip(trip: Manifest) -> Figures:
    return (
        trip.calls[-1].likely,
        trip.back,
        trip.weight,
        trip.volume,
        trip.load_factor,
        trip.cost,
        trip.chance,
    )


def _of_shipments(scenario: Scenario, plan: Plan, chances: Sequence[float]) -> Iterator[Figures]:
    stock, demand = ids_of(scenario, "stock"), ids_of(scenario, "demand")
    for shipment, chance in zip(plan.shipments, chances, strict=True):
        source, need = (
            scenario.stock[stock.index(shipment.stock)],
            scenario.demand[demand.index(shipment.demand)],
        )
        yield need["commodity"], source["node"], need["node"], need["deadline"], chance


def _lines(trips: Sequence[Manifest]) -> Iterator[Figures]:
    for trip in trips:
        for order, call in enumerate(trip.calls, 1):
            for line in call.cargo:
                chance = line.expected / line.quantity if line.quantity else None
                feeder = line.connection.feeder if line.connection else None
                main = trip.id, order, call.node["id"], line.commodity, line.quantity, call.likely, chance
                yield *main, call.nine_in_ten, line.weight, line.volume, feeder, line.onward, line.pickup


def _add_local_times(frame: Any, clock: Clock) -> None:
    """They name no zone, as on the sheets: a spreadsheet cannot hold one."""

    def local(hours: float) -> datetime | None:
        moment = clock.moment(round(hours * 60) / 60) if math.isfinite(hours) else None
        return moment and moment.replace(tzinfo=None)

    for name in _TIMES if clock.start else ():
        if name in frame:
            frame[f"{name}_at"] = frame[name].map(local).astype("datetime64[ns]")
