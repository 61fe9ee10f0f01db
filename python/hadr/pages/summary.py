"""A plan as text for an officer: how much arrives in time, who leaves when, and whose need is not met."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from functools import cache, partial
from typing import NamedTuple

from hadr import _core
from hadr.analysis.dependencies import dependencies_of
from hadr.display import words
from hadr.display.bad_day import bad_day_lines
from hadr.display.language import marked, tr, tr_count
from hadr.display.names import place_names, points_of, vehicle_name, when
from hadr.display.resources import fleet_table, hub_table
from hadr.model.evaluation import Evaluation, forecast, judgement, late_quantities, likely_departures
from hadr.model.plan import Plan, Trip
from hadr.model.problem import ids_of, problem_of, routes_between, routes_of
from hadr.model.risks import risk_ids
from hadr.model.scenario import Row, Scenario, clock_of
from hadr.pages.dependencies import dependency_lines
from hadr.pages.explanation import limits_of_plan
from hadr.pages.nights import night_lines
from hadr.result import Result

_MOST_SHORT = 15  # rows of need that is not met, unless more than that get under half
_MOST_DEPENDENCIES = 3
_MOST_SHIPMENTS = 1000  # for a larger plan they take long, and are left to `explain`
_WORTH_A_SECOND_TRY = 20  # points
_MOST_STOPS = 12  # that are named for one trip
_WIDE_GAP = 10  # per cent
_VISIBLE = 0.005  # points: fewer would be printed as 0.00
_LATE = 0.05  # the least share of a need that is shown as late, and the chance under which a trip is
_AS_GOOD_AS_ALL = 0.995  # a share that counts as the whole need
_STOP_REASONS = {
    "optimal": marked("No plan is more reliable, and the search found no cheaper one."),
    "gap": marked("The search stopped at the gap that you asked for."),
    "time_limit": marked("The search stopped at its time limit."),
    "iterations": marked("The search stopped after the given number of iterations."),
    "converged": marked("The search stopped because it found no more improvement."),
    "interrupted": marked("The search was interrupted. This is its best plan so far."),
}


def summary(result: Result) -> str:
    """Return what `hadr solve` prints."""
    scenario = result.scenario
    view = _View(scenario, result.plan)
    head = [
        words.one_line(scenario.settings["name"] or ""),
        _reliability(scenario, result.reliability),
        *bad_day_lines(scenario, result.plan, result.reliability),
        *_trade_offs(result),
    ]
    head += [_bound(result), _cost(scenario, result.plan, result.cost)]
    limits = [] if result.stop_reason == "interrupted" else [*_dependencies(result), *limits_of_plan(result)]
    return _paragraphs(
        filter(None, head),
        [*limits, *night_lines(scenario, result.plan), *_second_tries(result)],
        view.totals(),
        fleet_table(scenario, result.plan).lines(),
        hub_table(scenario, result.plan).lines() if _has_terms_for_hubs(scenario) else [],
        view.trips(),
        view.short(),
    )


def verdict(scenario: Scenario, given: Plan, evaluation: Evaluation) -> str:
    """Return what `hadr check` prints for a plan."""
    faults = evaluation.violations
    head = [f"The plan is not feasible: {words.counted(len(faults), 'violation')}."] * bool(faults)
    head = [*(head or ["The plan is feasible."]), _reliability(scenario, evaluation.reliability)]
    if evaluation.bad_day is not None:
        head += bad_day_lines(scenario, evaluation.plan, evaluation.reliability)
    head += [_cost(scenario, given, evaluation.cost), *_shortfall(evaluation.shortfall)]
    if given.trips and not given.shipments:
        loading = "hadr loads its trips when they are feasible." if faults else "hadr loaded its trips."
        head.append(f"The plan has no shipments. {loading}")
    return _paragraphs(head, (f"- {fault}" for fault in faults))


def scenario_summary(scenario: Scenario) -> str:
    """Return a line that shows whether the tables were read in full."""
    sizes = [
        words.counted(len(scenario.commodities), "kind") + " of goods",
        words.counted(len(scenario.nodes), "place"),
        words.counted(len(scenario.stock), "stock row"),
        words.counted(len(scenario.demand), "demand row"),
        words.counted(sum(vehicle["count"] for vehicle in scenario.vehicles), "vehicle"),
        words.counted(len(scenario.routes), "route"),
        *[words.counted(len(risk_ids(scenario.risks)), "risk")] * bool(scenario.risks),
    ]
    return (
        f"{words.one_line(scenario.settings['name'] or 'The scenario')}: {words.listed(sizes, len(sizes))}."
    )


def thrift_lines(result: Result) -> Iterator[str]:
    """Say what `thrift` has saved, if anything."""
    saved = (result.cost_without_thrift or 0) - result.cost
    if (best := result.reliability_without_thrift) is not None and saved > 0:
        yield tr(
            "To spend less (thrift), the plan saves {money} against the best found, which reaches {best}.",
            money=words.number(saved),
            best=points_of(result.scenario, best),
        )


def _has_terms_for_hubs(scenario: Scenario) -> bool:
    return any(node["fixed_cost"] or node["max_weight"] is not None for node in scenario.nodes)


def _dependencies(result: Result) -> list[str]:
    scenario, plan = result.scenario, result.plan
    if len(plan.shipments) > _MOST_SHIPMENTS:
        return []
    return dependency_lines(scenario, dependencies_of(scenario, plan)[:_MOST_DEPENDENCIES])


def _second_tries(result: Result) -> Iterator[str]:
    scenario, plan = result.scenario, result.plan
    problem, demand = problem_of(scenario), ids_of(scenario, "demand").index
    pairs = zip(plan.shipments, judgement(scenario, plan).chances, strict=True)
    blocked = sum(
        problem.points(demand(s.demand)) * s.quantity * (1 - c.passable) for s, c in pairs if s.trips
    )
    if blocked >= _WORTH_A_SECOND_TRY:
        yield tr(
            "Blocked routes cost {points} points. `hadr replan` tries a blocked trip again, and "
            "`hadr simulate --policy replan` counts what that gains.",
            points=words.fixed(blocked, 1),
        )


def _paragraphs(*paragraphs: Iterable[str]) -> str:
    return "\n\n".join(filter(None, map("\n".join, paragraphs)))


def _reliability(scenario: Scenario, reliability: float) -> str:
    return tr(
        "Reliability {points}: the percentage of all need that is expected on time, weighted by importance.",
        points=points_of(scenario, reliability),
    )


def _bound(result: Result) -> str:
    figures = {
        "points": points_of(result.scenario, result.upper_bound),
        "gap": points_of(result.scenario, result.gap),
    }
    if any(row["min_share"] for row in result.scenario.demand):
        bound = tr("The best plan that is as fair has at most {points} (gap {gap} %).", **figures)
    else:
        bound = tr("The best possible plan has at most {points} (gap {gap} %).", **figures)
    if result.gap > _WIDE_GAP:
        bound += " " + tr("A wide gap need not mean a poor plan.")
    reason = _STOP_REASONS.get(result.stop_reason)
    return f"{bound} {tr(reason)}" if reason else bound


def _cost(scenario: Scenario, plan: Plan, cost: float) -> str:
    budget, trips = scenario.settings["budget"], tr_count("{count} trip", "{count} trips", len(plan.trips))
    figures = {"cost": words.number(cost), "trips": trips}
    if budget is None:
        return tr("Cost {cost}, for {trips}.", **figures)
    return tr("Cost {cost} of a budget of {budget}, for {trips}.", budget=words.number(budget), **figures)


def _shortfall(shortfall: float) -> Iterator[str]:
    if shortfall >= _VISIBLE:
        yield tr(
            "Some needs get less than their min_share, by {points} points in total.",
            points=words.fixed(shortfall, 2),
        )


def _trade_offs(result: Result) -> Iterator[str]:
    yield from _shortfall(result.shortfall)
    if (lost := result.fairness_cost) is not None:
        yield tr(
            "Fairness (min_share) lowers reliability by {points} points.",
            points=points_of(result.scenario, lost),
        )
    if (lost := result.keep_cost) is not None:
        yield tr(
            "Keeping the given trips lowers reliability by {points} points.",
            points=points_of(result.scenario, lost),
        )
    yield from thrift_lines(result)
    if saving := result.thrift_hint:
        yield tr(
            "A plan can cost {money} less, for at most {points} points. To get it, set thrift to {thrift}.",
            money=words.number(saving.saving),
            points=words.number(saving.thrift),
            thrift=f"{saving.thrift:g}",
        )
    unhurried = result.reliability_without_haste
    least = _VISIBLE * (10 if problem_of(result.scenario).is_sampled() else 1)  # it then has one decimal
    if unhurried is not None and unhurried - result.reliability >= least:
        yield tr(
            "To deliver sooner (haste), the plan accepts {points} points less than the best found, {best}.",
            points=points_of(result.scenario, unhurried - result.reliability),
            best=points_of(result.scenario, unhurried),
        )
    if hint := result.haste_hint:
        yield tr(
            "Goods can arrive {duration} sooner on average, for at most {points} points. "
            "To do so, set haste to {haste}.",
            duration=words.duration(hint.hours),
            points=words.number(hint.haste),
            haste=f"{hint.haste:g}",
        )


class _Need(NamedTuple):
    row: Row
    shipped: float
    served: float
    late: float  # that is expected to arrive, less what counts as served

    def share(self) -> float:
        return float(self.served / self.row["quantity"])


class _View:
    """The tables of a feasible plan."""

    def __init__(self, scenario: Scenario, plan: Plan) -> None:
        self._scenario, self._plan = scenario, plan
        judged = judgement(scenario, plan)
        self._loads = judged.loads
        late = late_quantities(scenario, plan)
        self._needs = list(map(_Need, scenario.demand, judged.shipped, judged.served, late))
        self._shows_late = scenario.settings["grace"] > 0 and (
            any(need.late > _LATE * need.row["quantity"] for need in self._needs)
            or any(load.weight and load.chance < _LATE for load in self._loads)
        )
        self._clock = clock_of(scenario)
        stock = ids_of(scenario, "stock").index
        self._boardings = {
            (s.trips[0], scenario.stock[stock(s.stock)]["node"]) for s in plan.shipments if s.trips
        }
        self._places = place_names(scenario)
        self._goods = {goods["id"]: words.kind_of_goods(goods) for goods in scenario.commodities}

    def totals(self) -> list[str]:
        sums: dict[str, list[float]] = {name: [0, 0, 0, 0] for name in self._goods}
        for row, *amounts in self._needs:
            for position, amount in enumerate((row["quantity"], *amounts)):
                sums[row["commodity"]][position] += amount
        rows = [(self._goods[name], *self._figures(*amounts)) for name, amounts in sums.items() if amounts[0]]
        names = self._figure_names()
        return (
            words.table((tr("Goods"), *names), rows, "<" + ">" * len(names))
            if rows
            else [tr("Nothing is needed.")]
        )

    def trips(self) -> list[str]:
        """Return a line for each trip, and under it the stops of one that is not direct."""
        if not self._plan.trips:
            return [tr("No vehicle leaves.")]
        leaves = likely_departures(self._scenario, self._plan)
        unsure = [times.at_once < 1 for times in forecast(self._scenario, self._plan) or ()]
        cargo, order = self._cargo(), sorted(range(len(leaves)), key=leaves.__getitem__)
        who = (tr("Leaves"), tr("Trip"), tr("Vehicle"), tr("From"), tr("To"))
        trips, cells = [self._plan.trips[index] for index in order], []
        for index, trip in zip(order, trips, strict=True):
            time = when(self._clock, leaves[index]) + " ~" * bool(unsure and unsure[index])
            cells.append((time, *self._trip_cells(trip, self._loads[index], cargo[trip.id])))
        header, *rows = words.table((*who, tr("Full"), tr("Chance"), tr("Cargo")), cells, "<<<<<>><")
        lines = [line for trip, row in zip(trips, rows, strict=True) for line in (row, *self._course(trip))]
        notes = [tr("Chance: that the cargo is at its final destination on time.")]
        if any(unsure):
            notes.append(tr("~: at about this time. It leaves when its vehicle is back and its cargo is in."))
        return [header, *lines, *notes]

    def short(self) -> list[str]:
        short = [need for need in self._needs if need.served < _AS_GOOD_AS_ALL * need.row["quantity"]]
        if not short:
            return [tr("Every need is met.")]
        short.sort(key=_Need.share)
        shown = max(_MOST_SHORT, sum(need.share() < 0.5 for need in short))
        rows, due = [], cache(partial(when, self._clock))
        for row, *amounts in short[:shown]:
            who = self._places[row["node"]], self._goods[row["commodity"]], due(row["deadline"])
            rows.append((*who, *self._figures(row["quantity"], *amounts)))
        header = (tr("Need not fully met"), tr("Goods"), tr("Needed by"), *self._figure_names())
        lines = words.table(header, rows, "<<<".ljust(len(header), ">"))
        if others := short[shown:]:
            more = {"number": words.number(len(others)), "share": words.percent(others[0].share())}
            lines.append(tr("And {number} more, with {share} or better.", **more))
        return [*lines, tr("`hadr explain` says why, and what would help.")]

    def _trip_cells(self, trip: Trip, load: _core.Load, cargo: dict[str, float]) -> tuple[str, ...]:
        scenario, stops = self._scenario, len(trip.calls)
        vehicle = vehicle_name(scenario.vehicles[ids_of(scenario, "vehicles").index(trip.vehicle)], trip.unit)
        to = self._places[trip.to] if stops == 1 else tr("{number} stops", number=stops)
        goods = (scenario.commodities[ids_of(scenario, "commodities").index(name)] for name in cargo)
        aboard = ", ".join(map(words.goods, cargo.values(), goods))
        chance = tr("late") if self._shows_late and load.chance < _LATE else words.percent(load.chance)
        shares = (words.percent(load.load_factor), chance if aboard else "")
        return trip.id, vehicle, self._places[trip.origin], to, *shares, aboard or tr("nothing")

    def _course(self, trip: Trip) -> Iterator[str]:
        stops = [self._places[stop.node] for stop in trip.calls]
        parts = [tr("Stops: {places}.", places=words.in_order(stops, _MOST_STOPS, ", "))] * (len(stops) > 1)
        if pickups := [
            self._places[s.node]
            for s in trip.calls
            if (trip.id, s.node) in self._boardings and s.node != trip.origin
        ]:
            parts.append(tr("It picks up at {places}.", places=words.listed(pickups, _MOST_STOPS)))
        if chosen := list(dict.fromkeys(self._chosen_routes(trip))):
            parts.append(tr("It goes by {routes}.", routes=words.listed(chosen)))
        if trip.end is not None:
            parts.append(tr("It ends at {place}.", place=self._places[trip.end]))
        if parts:
            yield "    " + words.one_line(" ".join(parts))

    def _chosen_routes(self, trip: Trip) -> Iterator[str]:
        """Name each route that is one of several between its two places."""
        scenario, vehicle = self._scenario, ids_of(self._scenario, "vehicles").index(trip.vehicle)
        for leg in trip.legs:
            if leg.route and len(routes_between(scenario, vehicle, leg.origin, leg.to)) > 1:
                row = routes_of(scenario)[ids_of(scenario, "routes").index(leg.route)]
                around = row["detour_for"] and tr("the detour around {word}", word=row["detour_for"])
                yield around or row["via"] or leg.route

    def _cargo(self) -> dict[str, dict[str, float]]:
        """Return each trip's quantity of each commodity."""
        commodity = {row["id"]: row["commodity"] for row in self._scenario.stock}
        cargo: dict[str, dict[str, float]] = defaultdict(lambda: defaultdict(float))
        position = ids_of(self._scenario, "commodities").index
        for shipment in sorted(self._plan.shipments, key=lambda part: position(commodity[part.stock])):
            for trip in shipment.trips:
                cargo[trip][commodity[shipment.stock]] += shipment.quantity
        return cargo

    def _figure_names(self) -> tuple[str, ...]:
        return tr("Needed"), tr("Planned"), tr("Expected on time"), "", *[tr("Late")] * self._shows_late

    def _figures(self, needed: float, planned: float, expected: float, late: float) -> tuple[str, ...]:
        on_time = *map(words.number, (needed, planned, expected)), words.percent(expected / needed)
        return *on_time, *[
            words.number(late if late > (1 - _AS_GOOD_AS_ALL) * needed else 0)
        ] * self._shows_late
