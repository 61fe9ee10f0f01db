import math
from dataclasses import replace

import pytest
from scipy import stats

import hadr
from hadr import paper
from tests.support.timetables import timetable

STEP = 1e-4
LAWS = {
    "normal": {"distribution": "normal", "mean": 1.6, "sd": 0.6},
    "gamma": {"distribution": "gamma", "mean": 1.6, "sd": 0.6},
    "lognormal": {"distribution": "lognormal", "mean": 1.6, "sd": 0.6},
    "weibull": {"distribution": "weibull", "mean": 1.6, "sd": 0.6},
    "rayleigh": {"distribution": "rayleigh", "mean": 1.6},
    "chi2": {"distribution": "chi2", "mean": 1.6, "df": 6},
    "f": {"distribution": "f", "mean": 1.6, "df": 12, "df2": 20},
    "pert": {"best": 0.7, "likely": 1.5, "worst": 3.5},
    "samples": {"samples": [0.8, 1.1, 1.45, 1.6, 2.3, 3.0]},
    "scipy": {"distribution": stats.invgauss(0.2, scale=8)},
}
LATENESS = {"hard": 0, "erfc": 0.7, "curve": lambda late: math.exp(-late)}


def chain(law, late_tolerance=0, **stock):
    """Case 1's network with one law on every route, and with the columns that change a chance."""
    return timetable(
        commodities=[{"id": "food"}],
        nodes=[{"id": "S"}, {"id": "D", "handling": 0.25}, {"id": "F"}, {"id": "A"}],
        stock=[{"id": n, "node": n, "commodity": "food", "quantity": 40} | stock.get(n, {}) for n in "SDF"],
        demand=[
            {
                "node": "A",
                "commodity": "food",
                "quantity": 120,
                "deadline": 6,
                "late_tolerance": late_tolerance,
            }
        ],
        vehicles=[{"id": base, "base": base, "max_weight": 200} for base in "SDF"],
        routes=[{"from": a, "to": b, "passable": 0.9, **law} for a, b in ("SD", "DF", "FA")],
    )


def leaving(*departs):
    trips = [hadr.Trip(a, a, 1, None, a, b, t) for (a, b), t in zip(("SD", "DF", "FA"), departs, strict=True)]
    cargo = [hadr.Shipment(legs[0], "demand-1", q, legs) for legs, q in (("SDF", 30), ("DF", 20), ("F", 35))]
    return hadr.Plan(trips, cargo)


def exact(scenario, plan):
    return hadr.evaluate(scenario, plan).reliability


def moved(plan, trip, hours):
    return replace(plan, trips=[replace(t, depart=t.depart + hours * (t.id == trip)) for t in plan.trips])


def difference(scenario, plan, trip, back=STEP, forward=STEP, value=exact):
    return (value(scenario, moved(plan, trip, forward)) - value(scenario, moved(plan, trip, -back))) / (
        back + forward
    )


@pytest.mark.parametrize("lateness", LATENESS)
@pytest.mark.parametrize("law", LAWS)
def test_slopes_match_finite_differences_of_the_exact_reliability(law, lateness):
    scenario = chain(LAWS[law], LATENESS[lateness], D={"available": 1.5, "available_sd": 0.5})
    for plan in (
        leaving(0.2, 2.1, 4.05),
        leaving(0.5, 1.7, 5.1),
        leaving(0.1, 3.05, 4.3),
        leaving(0.1, 3.4, 6.3),
    ):
        found = paper.subgradient(scenario, plan)
        assert found.reliability == pytest.approx(exact(scenario, plan), abs=1e-5)
        for trip, slope in found.by_depart.items():
            assert slope == pytest.approx(difference(scenario, plan, trip), abs=1e-3)
        for index, slope in enumerate(found.by_quantity):
            more = [replace(s, quantity=s.quantity + (n == index)) for n, s in enumerate(plan.shipments)]
            rise = exact(scenario, replace(plan, shipments=more)) - exact(scenario, plan)
            assert slope == pytest.approx(rise, abs=1e-6)
    assert all(
        abs(slope) > 0.1 for slope in paper.subgradient(scenario, leaving(0.2, 2.1, 4.05)).by_depart.values()
    )


@pytest.mark.parametrize("zeta", [0.05, 2, 176])
@pytest.mark.parametrize("law", LAWS)
def test_slopes_at_the_homotopys_zeta_are_those_of_a_scenario_with_that_tolerance(law, zeta):
    lenient = chain(LAWS[law], zeta)
    for plan in (leaving(0.2, 2.1, 4.05), leaving(0.1, 3.4, 6.3)):
        found = paper.subgradient(chain(LAWS[law]), plan, zeta=zeta)
        assert found.reliability == pytest.approx(exact(lenient, plan), abs=1e-3)
        for trip, slope in found.by_depart.items():
            assert slope == pytest.approx(difference(lenient, plan, trip), abs=5e-3)


EXPONENTIAL = {"distribution": "gamma", "mean": 2, "sd": 2}
RECORDS = {"samples": [1, 2, 2.5, 4]}
# Each has the trip at a kink, and the direction in which it leaves the cargo more time.
KINKS = {
    "a connection with no gap": (EXPONENTIAL, 0, (1, 1.25, 4), "S", -1),
    "a departure at a hard deadline": (EXPONENTIAL, 0, (1, 3, 6), "F", -1),
    "a gap that equals a record": (RECORDS, 0, (0.5, 2.75, 4.5), "S", -1),
    "the same for the onward trip": (RECORDS, 0, (0.5, 2.25, 4.25), "F", 1),
    "a fixed time that ends at the deadline": ({"mean": 1, "sd": 0}, 0.5, (0.5, 2.5, 5), "F", -1),
}


@pytest.mark.parametrize("kink", KINKS)
def test_at_a_kink_the_slope_is_that_of_the_side_with_more_time(kink):
    law, tolerance, departs, trip, side = KINKS[kink]
    scenario, plan = chain(law, tolerance), leaving(*departs)
    earlier, later = difference(scenario, plan, trip, forward=0), difference(scenario, plan, trip, back=0)
    assert abs(earlier - later) > 0.2
    assert paper.subgradient(scenario, plan).by_depart[trip] == pytest.approx(
        later if side > 0 else earlier, abs=5e-3
    )
    for hours, slope in ((-STEP, earlier), (STEP, later)):
        beside = paper.subgradient(scenario, moved(plan, trip, hours)).by_depart[trip]
        assert beside == pytest.approx(slope, rel=0.02, abs=5e-3)


def test_at_the_jump_of_a_fixed_time_the_connection_is_made_and_flat():
    scenario, plan = chain({"mean": 1, "sd": 0}), leaving(0.5, 1.75, 2.75)
    found = paper.subgradient(scenario, plan)
    assert found.reliability == pytest.approx(100 * (30 * 0.9**3 + 20 * 0.9**2 + 35 * 0.9) / 120)
    assert found.by_depart == {"S": 0, "D": 0, "F": 0}


def test_a_broken_chain_is_named(case1, case1_plan):
    broken = replace(case1_plan, shipments=[replace(case1_plan.shipments[0], trips=("T1",))])
    with pytest.raises(hadr.InputError, match="no trip that takes it from F to S"):
        paper.subgradient(case1, broken)
