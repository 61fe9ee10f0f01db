"""Plays operations in a world that knows nothing of hadr's books, and holds the books against it."""

import math
from collections import defaultdict
from typing import Any, NamedTuple

import hadr
from hadr import Replanning
from hadr.model.problem import problem_of
from tests.support.world import World


class Played(NamedTuple):
    in_time: float  # points, with lateness taken off as in reliability
    at_all: float
    upset: int = 0  # trips that were changed or cancelled
    replans: int = 0


def play_fixed(scenario: hadr.Scenario, plan: hadr.Plan, seed: int, breakdowns: float = 0) -> Played:
    world = World(scenario, seed, breakdowns)
    world.follow(plan, math.inf)
    return Played(world.delivered(in_time=True), world.delivered(in_time=False))


def play_replanning(
    scenario: hadr.Scenario, plan: hadr.Plan, seed: int, every: float, breakdowns: float = 0, **options: Any
) -> Played:
    world, upset = World(scenario, seed, breakdowns), 0
    steps = math.ceil(problem_of(scenario).latest_deadline() / every)
    for step in range(1, steps + 1):
        world.follow(plan, step * every)
        new = hadr.replan(scenario, plan, world.events, now=world.now, seed=seed, threads=1, **options)
        check_books(new, world)
        plan, upset = hadr.Plan.from_dict(new.to_dict()), upset + len(new.changed) + len(new.cancelled)
    world.follow(plan, math.inf)
    return Played(world.delivered(in_time=True), world.delivered(in_time=False), upset, steps)


def check_books(new: Replanning, world: World) -> None:
    """Raise unless the new scenario has every unit of stock once, and where it really is."""
    books: dict[tuple[str | None, str], float] = defaultdict(float)
    for row in new.scenario.stock:
        under_way = (
            row["route"]
            or row["available_sd"]
            or (row["available"] > new.now and "received/" not in row["id"])
        )
        books[None if under_way else row["node"], row["commodity"].removeprefix("received/")] += row[
            "quantity"
        ]
    truth = world.whereabouts()
    for place in books.keys() | truth.keys():
        if not math.isclose(books[place], truth[place], rel_tol=1e-7, abs_tol=1e-5):
            raise AssertionError(
                f"At hour {new.now}, {place} has {truth[place]}, but the books say {books[place]}."
            )
