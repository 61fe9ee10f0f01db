"""Places Madagascar's real stock anew, and judges that on past disasters that it was not chosen on.

Run `python -m bench.prepositioning FOLDER`, for the folder of the ESUPS tables. The data has no fleet,
deadline or spread. Assumed: 3 trucks of 10 t and 40 m3 at each warehouse, a lognormal time of 2 h plus 1.1
times the driving time with an sd of 35 %, a deadline of 12 h and a tolerance of 4 h.
"""

import argparse
import statistics
import time
from pathlib import Path
from typing import Any

import pandas as pd

import hadr

_ITEMS = ["Buckets", "Kitchenset", "Mosquitonets", "Tarpaulins", "WaterContainers"]

Rows = list[dict[str, Any]]


def madagascar(folder: Path) -> tuple[hadr.Scenario, list[Rows]]:
    """Return the scenario, and the demand of each of the last 64 disasters."""

    def table(name: str) -> Any:
        return pd.read_csv(folder / f"{name}.csv")

    driving = table("distanceMatrix").pivot_table(
        "drivingTime_hrs", "depotGglAddressAscii", "disasterGglAddressAscii"
    )
    served = table("personsPerItem").groupby("Item").PersonsPerItem.first()
    items = table("items").set_index("ItemName").loc[_ITEMS]
    held = table("inventory-actual").pivot_table("Total", "gglAddress", "ItemName", "sum")
    held = held.reindex(driving.index)[_ITEMS].fillna(0)
    people = table("disasters").pivot_table("TotAffected", "DisasterID", "gglAddress", "sum")
    people = people.reindex(columns=driving.columns).fillna(0)
    scenario = hadr.Scenario(
        settings={"late_tolerance": 4, "spread": 0.35, "format": "hadr-scenario/1"},
        commodities=[
            {"id": name, "importance": served[name], "weight": weight, "volume": volume}
            for name, (weight, volume) in items.iterrows()
        ],
        nodes=[{"id": f"W {name}"} for name in driving.index]
        + [{"id": f"R {name}"} for name in driving.columns],
        stock=[
            {"node": f"W {at}", "commodity": name, "quantity": q} for (at, name), q in held.stack().items()
        ],
        vehicles=[
            {"id": f"truck-{number}", "base": f"W {at}", "count": 3, "max_weight": 10, "max_volume": 40}
            for number, at in enumerate(driving.index)
        ],
        routes=[
            {"from": f"W {at}", "to": f"R {to}", "mean": 2 + 1.1 * h}
            for (at, to), h in driving.stack().items()
        ],
    )
    return scenario, [
        [
            {"node": f"R {region}", "commodity": name, "quantity": count / served[name], "deadline": 12}
            for region, count in row[row > 0].items()
            for name in _ITEMS
        ]
        for _, row in people[people.sum(axis=1) > 0].tail(64).iterrows()
    ]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    scenario, disasters = madagascar(parser.parse_args().folder)

    def held_out(stocked: hadr.Scenario) -> float:
        problems = (hadr.compile(stocked.replace(demand=demand)) for demand in disasters[1::2])
        return statistics.mean(problem.solve(iterations=2000).reliability for problem in problems)

    print("| Stock | Disasters to choose on | Seconds | Reliability on 32 others |\n|---|--:|--:|--:|")
    print(f"| As it lies | | | {held_out(scenario):.1f} |")
    for copies in (1, 10):
        rows = [row | {"disaster": n} for n, demand in enumerate(disasters[::2] * copies) for row in demand]
        started = time.perf_counter()
        placed = hadr.preposition(scenario, rows).scenario
        seconds, name = time.perf_counter() - started, "32" if copies == 1 else f"The same {copies} times"
        print(f"| Placed anew | {name} | {seconds:.1f} | {held_out(placed):.1f} |", flush=True)


if __name__ == "__main__":
    main()
