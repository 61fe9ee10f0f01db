"""Other ways to write a scenario and its plan, and ways to have more. Each changes the JSON forms."""

import copy
import random

TABLES = ("commodities", "nodes", "stock", "demand", "vehicles", "routes")
_NAMES = (
    "id",
    "type",
    "node",
    "commodity",
    "base",
    "from",
    "to",
    "vehicle",
    "route",
    "end_route",
    "stock",
    "demand",
)
_TIMES = ("available", "until", "deadline", "opens", "closes", "departed", "not_before", "depart")


def rewritten(rewrite, scenario, plan=None):
    """Return changed copies. Every row is first given the id that it had by its position."""
    scenario, plan = copy.deepcopy((scenario, plan or {"trips": [], "shipments": []}))
    for table, prefix in (("stock", "stock"), ("demand", "demand"), ("routes", "route")):
        for number, row in enumerate(scenario[table], 1):
            row.setdefault("id", f"{prefix}-{number}")
    rewrite(scenario, plan)
    return scenario, plan


def _tables(scenario, plan):
    return [*(scenario[name] for name in TABLES), plan["trips"], plan["shipments"]]


def _rows(scenario, plan):
    return [scenario["settings"], *(row for table in _tables(scenario, plan) for row in table)]


def _change(rows, columns, change):
    for row in rows:
        for column in row.keys() & set(columns):
            row[column] = (
                [*map(change, row[column])] if isinstance(row[column], list) else change(row[column])
            )


def reorder_rows(scenario, plan):
    rng = random.Random(0)
    for table in _tables(scenario, plan):
        rng.shuffle(table)


def rename_ids(scenario, plan):
    """The new ids sort the other way round."""
    _change(_rows(scenario, plan), (*_NAMES, "trips"), lambda name: "".join(f"{999 - ord(c)}" for c in name))


def weigh_in_grams(scenario, plan):
    _change(_rows(scenario, plan), ("weight", "max_weight"), lambda weight: weight * 1000)


def pay_in_millions(scenario, plan):
    _change(_rows(scenario, plan), ("budget", "cost", "price", "cost_per_hour"), lambda money: money / 1e6)


def count_in_thousandths(scenario, plan):
    rows = _rows(scenario, plan)
    _change(rows, ("quantity", "pack"), lambda quantity: quantity * 1000)
    _change(rows, ("importance", "weight", "volume", "price"), lambda per_unit: per_unit / 1000)


def begin_a_day_later(scenario, plan):
    """For a scenario without `start`."""
    for row in scenario["stock"] + scenario["vehicles"]:
        if "route" not in row:
            row.setdefault("available", 0)
    _change(_rows(scenario, plan), (*_TIMES, "unit_available"), lambda hours: hours + 24)


def more_stock(scenario, _):
    _change(scenario["stock"], ["quantity"], lambda quantity: quantity + 7)


def more_vehicles(scenario, _):
    scenario["vehicles"] += [vehicle | {"id": f"{vehicle['id']}-twin"} for vehicle in scenario["vehicles"]]


def more_money(scenario, _):
    _change([scenario["settings"]], ["budget"], lambda budget: budget + 5)


def more_time(scenario, _):
    _change(scenario["demand"] + scenario["vehicles"], ["deadline", "until"], lambda hours: hours + 1.5)


SAME = (reorder_rows, rename_ids, weigh_in_grams, pay_in_millions, count_in_thousandths, begin_a_day_later)
MORE = (more_stock, more_vehicles, more_money, more_time)
