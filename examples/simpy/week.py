"""A week of a flood response in SimPy, which asks hadr for each day's plan. All numbers are made up.

Food lands at a port. Lorries take it to a hub, and pickups from there to four villages. Each morning the
plan is made for the stock, the needs and the vehicles that there are then. The day takes its own course:
a pickup leaves with what has reached the hub, and a vehicle that breaks down misses a day or two.
"""

import argparse
import math
import random
from collections import Counter

import simpy

import hadr

DAILY_NEED = {"Ashford": 3.0, "Brook": 2.0, "Cliff": 2.5, "Dale": 1.5}  # tonnes
HOURS = {"hub": 3.0, "Ashford": 1.5, "Brook": 2.5, "Cliff": 3.5, "Dale": 4.5}  # the mean time to get there
LANDINGS = {0: 20, 2: 12, 4: 30}  # tonnes, by day
FLEET = {"lorry": 2, "pickup": 5}
SPREAD = 0.25  # a travel time's sd over its mean
DEADLINE = 11  # hours after the morning's plan
BREAKDOWNS = 0.1  # per trip


def one_day() -> hadr.Scenario:
    """Return the network. Its quantities are filled in each morning."""
    return hadr.Scenario(
        settings={"spread": SPREAD, "orders": "timetable"},
        commodities=[{"id": "food", "unit": "t"}],
        nodes=[{"id": place} for place in ("port", *HOURS)],
        stock=[{"id": store, "node": store, "commodity": "food", "quantity": 0} for store in ("port", "hub")],
        demand=[
            {"id": village, "node": village, "commodity": "food", "quantity": 0, "deadline": DEADLINE}
            for village in DAILY_NEED
        ],
        vehicles=[
            {"id": "lorry", "base": "port", "max_weight": 6, "max_trips": 1, "max_stops": 1},
            {"id": "pickup", "base": "hub", "max_weight": 2.5, "max_trips": 1, "max_stops": 1},
        ],
        routes=[
            {"from": "port" if to == "hub" else "hub", "to": to, "mean": hours, "cost": hours}
            for to, hours in HOURS.items()
        ],
    )


class Operation:
    def __init__(self, seed: int) -> None:
        self.env, self.random = simpy.Environment(), random.Random(seed)
        self.problem = hadr.compile(one_day())
        self.stock = {"port": 0.0, "hub": 0.0}
        self.need = dict.fromkeys(DAILY_NEED, 0.0)
        self.at_base = dict(FLEET)
        self.delivered = 0.0

    def week(self):
        plan = None
        print("day  vehicles  needed  expected  delivered")
        for day in range(7):
            self.stock["port"] += LANDINGS.get(day, 0)
            for village, tonnes in DAILY_NEED.items():
                self.need[village] += tonnes

            today = self.problem.replace(stock=self.stock, demand=self.need, vehicles=self.at_base)
            result = today.solve(start_from=plan, iterations=1000)
            plan = result.plan

            loads = Counter()
            for shipment in plan.shipments:
                loads.update(dict.fromkeys(shipment.trips, shipment.quantity))
            for trip in plan.trips:
                self.env.process(self.drive(trip, loads[trip.id]))
            before = self.delivered
            yield self.env.timeout(24)

            needed = today.demand.sum()
            expected, delivered = needed * result.reliability / 100, self.delivered - before
            print(f"{day + 1:3} {today.vehicles.sum():9} {needed:7.1f} {expected:9.1f} {delivered:10.1f}")

    def drive(self, trip: hadr.Trip, planned: float):
        self.at_base[trip.vehicle] -= 1
        yield self.env.timeout(trip.depart)
        load = min(planned, self.stock[trip.origin])
        self.stock[trip.origin] -= load
        yield self.env.timeout(self.travel_time(trip))
        if trip.to in self.stock:
            self.stock[trip.to] += load
        else:
            self.need[trip.to] = max(0.0, self.need[trip.to] - load)
            self.delivered += load
        repair = self.random.uniform(20, 50) if self.random.random() < BREAKDOWNS else 0
        yield self.env.timeout(self.travel_time(trip) + repair)
        self.at_base[trip.vehicle] += 1

    def travel_time(self, trip: hadr.Trip) -> float:
        """Draw from the lognormal law that hadr plans with."""
        variance = math.log1p(SPREAD**2)
        return HOURS[trip.to] * self.random.lognormvariate(-variance / 2, math.sqrt(variance))


def main() -> None:
    parser = argparse.ArgumentParser(description="Play a made-up week of relief deliveries.")
    parser.add_argument("--seed", type=int, default=0)
    operation = Operation(parser.parse_args().seed)
    operation.env.process(operation.week())
    operation.env.run()
    left, unmet = sum(operation.stock.values()), sum(operation.need.values())
    print(f"delivered {operation.delivered:.1f} t, in store {left:.1f} t, still needed {unmet:.1f} t")


if __name__ == "__main__":
    main()
