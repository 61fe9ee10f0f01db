"""A week of a flood response in SimPy, with hadr as its dispatcher. All numbers are made up.

Food lands at a port. Lorries take it to a hub, and pickups from there to four villages. SimPy drives the
vehicles and tells a hadr.Operation what happens. Every six hours, that gives new orders. The books of the
goods are hadr's, so the simulation needs none of its own.
"""

import argparse
import math
import random

import simpy

import hadr

DAILY_NEED = {"Ashford": 3.0, "Brook": 2.0, "Cliff": 2.5, "Dale": 1.5}  # tonnes
HOURS = {"hub": 3.0, "Ashford": 1.5, "Brook": 2.5, "Cliff": 3.5, "Dale": 4.5}  # the mean time to get there
LANDINGS = {0: 20, 2: 12, 4: 30}  # tonnes, by day
SPREAD = 0.25  # a travel time's sd over its mean
BREAKDOWNS = 0.1  # per trip
EVERY = 6  # hours between two decisions


def flood() -> hadr.Scenario:
    return hadr.Scenario(
        settings={"spread": SPREAD, "orders": "timetable", "grace": 0},
        commodities=[{"id": "food", "unit": "t"}],
        nodes=[{"id": place} for place in ("port", *HOURS)],
        stock=[
            {
                "id": f"ship-{day}",
                "node": "port",
                "commodity": "food",
                "quantity": tonnes,
                "available": 24 * day,
            }
            for day, tonnes in LANDINGS.items()
        ],
        demand=[
            {
                "node": village,
                "commodity": "food",
                "quantity": tonnes,
                "opens": 8,
                "deadline": 18,
                "repeat": 7,
            }
            for village, tonnes in DAILY_NEED.items()
        ],
        vehicles=[
            {"id": "lorry", "base": "port", "count": 2, "max_weight": 6, "max_stops": 1},
            {"id": "pickup", "base": "hub", "count": 5, "max_weight": 2.5, "max_stops": 1},
        ],
        routes=[
            {"from": "port" if to == "hub" else "hub", "to": to, "mean": hours, "cost": hours}
            for to, hours in HOURS.items()
        ],
    )


class Week:
    def __init__(self, seed: int) -> None:
        self.env, self.random = simpy.Environment(), random.Random(seed)
        first = hadr.solve(scenario := flood(), iterations=3000, threads=1)
        self.operation = hadr.Operation(scenario, first, complete=True)
        self.busy: set[str] = set()

    def tell(self, event: str, subject: str, **cells: float) -> None:
        self.operation.log([{"time": self.env.now, "event": event, "id": subject, **cells}])

    def dispatch(self):
        print("day  expected  received  in store")
        for now in range(0, 7 * 24 + 1, EVERY):
            if now % 24 == 0 and now // 24 in LANDINGS:
                self.tell("arrived", f"ship-{now // 24}")
            new = self.operation.replan(now=now, freeze=0, steady=0, iterations=300, threads=1)
            for trip in new.plan.trips:
                if trip.depart < now + EVERY:
                    self.env.process(self.drive(trip))
            if now and now % 24 == 0:
                food = new.balance["food"]
                print(f"{now // 24:3} {new.reliability:9.1f} {food['received']:9.1f} {food['in_store']:9.1f}")
            yield self.env.timeout(EVERY)

    def drive(self, trip: hadr.Trip):
        unit = f"{trip.vehicle}#{trip.unit}"
        yield self.env.timeout(max(0, trip.depart - self.env.now))
        if unit in self.busy:  # the next decision will see that it has not left
            return
        self.busy.add(unit)
        self.tell("departed", trip.id)
        yield self.env.timeout(self.travel_time(trip))
        yield self.env.timeout(max(0, (trip.calls[0].wait_until or 0) - self.env.now))
        self.tell("arrived", trip.id)
        yield self.env.timeout(self.travel_time(trip))
        self.tell("back", trip.id)
        if self.random.random() < BREAKDOWNS:
            repair = self.random.uniform(20, 50)
            self.tell("down", unit, until=self.env.now + repair)
            yield self.env.timeout(repair)
        self.busy.remove(unit)

    def travel_time(self, trip: hadr.Trip) -> float:
        """Draw from the lognormal law that hadr plans with."""
        variance = math.log1p(SPREAD**2)
        return HOURS[trip.to] * self.random.lognormvariate(-variance / 2, math.sqrt(variance))


def main() -> None:
    parser = argparse.ArgumentParser(description="Play a made-up week of relief deliveries.")
    parser.add_argument("--seed", type=int, default=0)
    week = Week(parser.parse_args().seed)
    week.env.run(week.env.process(week.dispatch()))


if __name__ == "__main__":
    main()
