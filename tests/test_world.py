"""Worlds that are stepped from Python, and whole operations with hadr in the loop."""

import json
import statistics

import pytest

import hadr
from tests.support.operation import PLAN, ROUND, log, operation, valley


def test_with_no_decisions_a_world_delivers_the_reliability():
    cyclone = hadr.example("cyclone")
    result = hadr.solve(cyclone, iterations=500, threads=1)
    worlds = [hadr.World(cyclone, result, seed=seed) for seed in range(80)]
    points = [world.run() and world.points for world in worlds]
    assert (
        abs(statistics.mean(points) - result.reliability) < 4 * statistics.stdev(points) / len(points) ** 0.5
    )


class TwoHours(hadr.Luck):
    def hours(self, passage):
        return 2


def test_a_world_takes_the_users_draws_and_news():
    world = hadr.World(operation(), PLAN, luck=TwoHours(operation()), news=log((10, "down", "truck#2")))
    assert [(row["time"], row["event"], row["id"]) for row in world.step()] == [
        (1, "departed", "T1"),
        (3, "arrived", "T1"),
    ]
    twin = world.copy()
    world.run()
    assert (world.is_over, world.points, twin.points) == (True, pytest.approx(50), 0)
    assert twin.run(12)[-1] == {"time": 10, "event": "down", "id": "truck#2"}


def test_a_closed_road_turns_a_round_back():
    world = hadr.World(valley(), ROUND, news=log((1.5, "closed", "BC")))
    assert [row["event"] for row in world.run(40)] == [
        "departed",
        "closed",
        "arrived",
        "arrived",
        "cancelled",
    ]
    assert world.points == pytest.approx(200 / 3)


def test_a_world_refuses_what_it_cannot_follow():
    with pytest.raises(hadr.InputError, match="the news of a world may be"):
        hadr.World(operation(), PLAN, news=log((1, "arrived", "far")))
    world = hadr.World(operation(), PLAN)
    world.run(2)
    with pytest.raises(hadr.InputError, match="T1 has left"):
        world.follow(hadr.Plan())
    with pytest.raises(hadr.InputError, match="already at 2"):
        world.run(1)


def with_weather():
    return operation().replace(
        routes=[
            row | {"distribution": "lognormal", "sd": 4, "mean": 6} for row in operation().to_dict()["routes"]
        ]
    )


def test_replanning_gains_where_trips_connect_and_hindsight_gains_more():
    plan = hadr.solve(with_weather(), iterations=1000, threads=1)
    options = {"policy": "replan", "runs": 60, "iterations": 100}
    played = hadr.simulate(with_weather(), plan, threads=1, **options)
    assert played.replanning.gain > 2 * played.replanning.gain_standard_error
    assert played.replanning.gap > 0
    assert hadr.simulate(with_weather(), plan, threads=2, **options) == played


def test_the_command_and_a_batch_play_the_policy(cli, save, tmp_path):
    scenario, options = save(with_weather()), ("--policy", "replan", "--every", 4, "--runs", 2)
    assert (
        "hindsight delivers"
        in cli(
            "simulate",
            scenario,
            save(hadr.solve(with_weather(), iterations=100).plan, "plan.json"),
            *options,
            "--threads",
            1,
        ).stdout
    )
    ran = cli("batch", scenario, "-o", tmp_path / "out", "--iterations", 200, *options, "--json")
    (row,) = json.loads(ran.stdout)["rows"]
    assert 0 < row["replanned"] <= row["hindsight"] <= 100
