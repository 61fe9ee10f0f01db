"""What an analyst would build in place of hadr: three mixed-integer programs on HiGHS.

mean    takes every travel time to be its mean
padded  takes every travel time to be its 85th percentile
chance  has the true objective, over a handful of departure times per vehicle and route

All three then have their cargo planned afresh with the true chances, which only helps them.
Neither that nor building the model counts towards their time. They know networks without
cycles, and none of the field columns.
"""

from collections import defaultdict
from collections.abc import Callable
from functools import cache
from itertools import pairwise

import numpy as np

from bench.baselines_network import Arc, Network
from bench.baselines_program import Program
from tests.support.laws import Law
from tests.support.tables import Row

_quantile = cache(Law.quantile)


def solve(kind: str, scenario: Row, seconds: float) -> Row:
    """Return the best plan found in so many seconds, not counting the time to build the program."""
    network = Network(scenario)
    arcs, program = BASELINES[kind](network)
    return network.plan(arcs, program.solve(seconds)[: len(arcs)])


def _with_certain_times(network: Network, takes: Callable[[Law], float]) -> tuple[list[Arc], Program]:
    """Build a flow over each node's timeline.

    Last legs leave as late as a deadline allows, and feeders when cargo comes in.
    """

    def departures(earliest: Arc, feeders: list[Arc]) -> list[float]:
        if demand := network.demand_at[earliest.to]:
            latest = [row["deadline"] - takes(earliest.law) for row in demand]
            return [depart for depart in latest if depart >= earliest.depart]
        arrivals = [feeder.depart + takes(feeder.law) for feeder in feeders]
        return [max(earliest.depart, arrival) for arrival in [earliest.depart, *arrivals]]

    arcs, program = network.arcs(departures), Program()
    network.add_vehicles(program, arcs)
    timelines = _timelines(network, arcs)
    for commodity in network.tables.commodities:
        for node, moments in timelines.items():
            held = sum(stock["quantity"] for stock in network.stock_at[node, commodity])
            rows = [program.row((commodity, node, t), held * (t == moments[0])) for t in moments]
            for now, later in pairwise(rows):
                program.column(0.0, [(now, 1), (later, -1)])
        for number, arc in enumerate(arcs):
            arrival = arc.depart + takes(arc.law) - 1e-5
            if later_moments := [t for t in timelines.get(arc.to, []) if t >= arrival]:
                leaves = program.row((commodity, arc.base, round(arc.depart, 6)))
                lands = program.row((commodity, arc.to, later_moments[0]))
                room = network.room_taken(program, commodity, number)
                program.column(0.0, [(leaves, 1), (lands, -1), *room])
    for demand in network.tables.demand.values():
        due = program.row((demand["commodity"], demand["node"], round(demand["deadline"], 6)))
        program.column(network.points_per_worth * demand["worth"], [(due, 1)], demand["quantity"])
    return arcs, program


def _timelines(network: Network, arcs: list[Arc]) -> dict[str, list[float]]:
    """Return the moments that matter at each node: hour 0, departures and deadlines."""
    moments: dict[str, set[float]] = defaultdict(lambda: {0.0})
    for arc in arcs:
        moments[arc.base].add(round(arc.depart, 6))
    for demand in network.tables.demand.values():
        moments[demand["node"]].add(round(demand["deadline"], 6))
    return {node: sorted(times) for node, times in moments.items()}


def _with_chances(network: Network) -> tuple[list[Arc], Program]:
    """Build a program over every path that has a chance above 0.3."""

    def departures(earliest: Arc, feeders: list[Arc]) -> list[float]:
        arrivals = sorted(feeder.depart + _quantile(feeder.law, 0.9) for feeder in feeders)
        ready = [arrival for arrival in arrivals if arrival > earliest.depart]
        demand = network.demand_at[earliest.to]
        if not demand:
            return [earliest.depart, *ready[:1], *ready[-1:]]
        latest = max(row["deadline"] for row in demand) - _quantile(earliest.law, 0.5)
        if not ready or ready[0] >= latest:
            return [earliest.depart]
        return [earliest.depart, *np.linspace(ready[0], latest, 5)[:-1].tolist()]

    arcs, program = network.arcs(departures), Program()
    network.add_vehicles(program, arcs)
    network.add_paths(program, network.paths(arcs, floor=0.3))
    return arcs, program


BASELINES: dict[str, Callable[[Network], tuple[list[Arc], Program]]] = {
    "mean": lambda network: _with_certain_times(network, lambda law: law.mean),
    "padded": lambda network: _with_certain_times(network, lambda law: _quantile(law, 0.85)),
    "chance": _with_chances,
}
