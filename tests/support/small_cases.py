"""Holds the default search against the enumeration."""

import hadr
from tests.support.enumeration import best_plan
from tests.support.judging import assert_sound

TOLERANCE = 0.01  # points


def miss(data, rounds=False):
    """Say how `solve` or its bound falls short on a tiny scenario, if it does. It may lose a pack a trip."""
    data["settings"].pop("haste", None)  # the enumeration looks for the most reliable plan
    scenario = hadr.Scenario.from_dict(data)
    result, best = hadr.solve(scenario, threads=1), best_plan(data)
    assert_sound(result)

    goods = {row["id"]: row for row in scenario.commodities}
    worth = [goods[row["commodity"]]["importance"] * row["priority"] for row in scenario.demand]
    packs = [goods[row["commodity"]]["pack"] or 0 for row in scenario.demand]
    rows = list(zip(scenario.demand, worth, packs, strict=True))
    scale = 100 * len(best.plan["trips"])
    points = (
        scale
        * max(each * pack for _, each, pack in rows)
        / sum(each * row["quantity"] for row, each, _ in rows)
    )
    share = scale * max(pack / row["quantity"] if row["min_share"] else 0 for row, _, pack in rows)

    if result.shortfall > best.verdict.shortfall + TOLERANCE + share:
        return f"shortfall {result.shortfall:.4f} against {best.verdict.shortfall:.4f}"
    is_fairer = result.shortfall < best.verdict.shortfall - 1e-6
    if not is_fairer and result.upper_bound < best.verdict.reliability - (1e-3 if rounds else 1e-6):
        return f"false bound {result.upper_bound:.4f} against {best.verdict.reliability:.4f}"
    if not is_fairer and result.reliability < best.verdict.reliability - TOLERANCE - points:
        return f"reliability {result.reliability:.4f} against {best.verdict.reliability:.4f}"
    return None
