import math
from dataclasses import replace

import pytest
from scipy import stats

import hadr
from hadr import paper
from tests.support.timetables import timetable


def leaving(plan, *departs):
    return replace(plan, trips=[replace(t, depart=d) for t, d in zip(plan.trips, departs, strict=True)])


def departs(plan):
    return [trip.depart for trip in plan.trips]


def reliability(scenario, plan):
    judged = hadr.evaluate(scenario, plan)
    assert judged.feasible
    return judged.reliability


def changed(scenario, table, row, **cells):
    data = scenario.to_dict()
    (data[table] if row is None else data[table][row]).update(cells)
    return hadr.Scenario.from_dict(data)


def due_at(scenario, deadline):
    return scenario.replace(demand=[row | {"deadline": deadline} for row in scenario.to_dict()["demand"]])


def test_chances_of_one_route_and_one_late_delivery(case1):
    assert paper.transfer_probability(case1, "route-1", 1.8) == pytest.approx(stats.norm.cdf(1))
    lenient = changed(case1, "commodities", 0, late_tolerance=2)
    assert paper.late_penalty(lenient, "demand-1", 1) == pytest.approx(math.erfc(0.5))
    assert paper.late_penalty(lenient, "demand-2", 1) == 0
    with pytest.raises(hadr.InputError, match="'route-9' is not an id in routes"):
        paper.transfer_probability(case1, "route-9", 1)


def test_a_vehicle_contributes_what_its_cargo_earns(case1, case1_plan):
    first, second = stats.norm.cdf(1.713, 1.5, 0.3), stats.norm.cdf(4.4 - 1.713, 2.5, 0.8)
    last = stats.gamma.cdf(6.2 - 4.4, 4, scale=0.3)
    plane = 40 * first * second * last
    expected = {"T1": plane, "T2": plane + 20 * second * last, "T3": 59.3296}
    assert paper.contributions(case1, case1_plan) == pytest.approx(expected, abs=0.01)


def test_a_load_factor_is_the_larger_share(case1, case1_plan):
    bulky = changed(changed(case1, "commodities", 0, volume=1), "vehicles", 0, max_volume=50)
    assert paper.load_factors(bulky, case1_plan) == pytest.approx({"T1": 0.8, "T2": 0.3, "T3": 0.5})
    assert paper.average_load_factor(bulky, case1_plan) == pytest.approx(1.6 / 3)
    assert paper.average_load_factor(bulky, hadr.Plan()) == 0


def test_parallel_dispatches_share_both_ends(case1, case1_plan):
    second = replace(case1_plan.trips[2], id="T4", unit=2)
    plan = replace(case1_plan, trips=[*case1_plan.trips, second])
    assert paper.parallel_dispatches(changed(case1, "vehicles", 2, count=2), plan) == {
        ("F", "A"): ("T3", "T4")
    }


def test_rounds_are_parallel_if_they_share_their_origin_and_last_stop():
    scenario = timetable(
        nodes=[{"id": name} for name in "ABC"],
        vehicles=[{"id": "van", "base": "A", "count": 3, "max_weight": 1, "max_stops": 2}],
        routes=[{"from": origin, "to": to, "mean": 1} for origin, to in ("AB", "BC", "AC")],
    )
    trips = [
        hadr.Trip(f"T{unit}", "van", unit, None, "A", "", 0, stops=tuple(stops))
        for unit, stops in enumerate(("BC", "BC", "CB"), 1)
    ]
    assert paper.parallel_dispatches(scenario, hadr.Plan(trips)) == {("A", "C"): ("T1", "T2")}


def test_deficiencies_sum_to_what_is_missing(case1, case1_plan):
    scenario = changed(case1, "demand", 0, quantity=200)
    plan = replace(case1_plan, shipments=[s for s in case1_plan.shipments if s.stock != "stock-12"])
    missing = 100 - reliability(scenario, plan)
    assert paper.ceiling(scenario) == pytest.approx(500 / 6)
    assert list(paper.unsatisfied_demand(scenario, plan).values()) == [100, 40, 0, 0, 0]
    assert sum(paper.deficiencies(scenario, plan).values()) == pytest.approx(missing)
    expected = {"stock": 100 / 6, "fleet": 40 / 6, "time": missing - 140 / 6}
    assert paper.deficiency_causes(scenario, plan) == pytest.approx(expected)


# At 0.3, the three legs take 1.343, 2.080 and 0.829 hours.
@pytest.mark.parametrize(
    ("deadline", "kept"),
    [(4.26, 3), (4.24, 2), (2.92, 2), (2.90, 1), (0.84, 1), (0.82, 0)],
)
def test_preprocessing_prunes_each_level_at_its_threshold(case1, deadline, kept):
    routes = paper.preprocess(due_at(case1, deadline))
    assert [vehicle for vehicle in routes if routes[vehicle]] == ["plane", "lorry", "truck"][3 - kept :]


def test_a_lower_threshold_prunes_less(case1):
    assert paper.preprocess(due_at(case1, 4), eta_c=0.05)["plane"] == ("route-1",)


def test_the_decision_graph_has_a_layer_per_vehicle_from_the_forward_bases_up(case1):
    graph = paper.decision_graph(changed(case1, "vehicles", 2, count=2))
    assert [(layer.vehicle, layer.unit) for layer in graph.layers] == [
        ("truck", 1),
        ("truck", 2),
        ("lorry", 1),
        ("plane", 1),
    ]
    assert graph.layers[0].choices == (None, "route-3")
    assert (graph.vertices, graph.edges, graph.paths) == (9, 14, 16)


def test_levels_are_worked_out_from_the_routes(case1):
    bare = case1.replace(nodes=[{"id": node} for node in "AFDS"])
    assert paper.levels(bare) == {"S": "supplier", "D": "depot", "F": "forward", "A": "destination"}


def test_algorithm_1_sends_and_loads_the_whole_chain(case1):
    plan = paper.starting_plan(case1)
    assert hadr.evaluate(case1, plan).feasible
    assert [trip.vehicle for trip in plan.trips] == ["truck", "lorry", "plane"]
    assert sum(shipment.quantity for shipment in plan.shipments) == pytest.approx(500)


def test_algorithm_1_leaves_money_for_feeders():
    case2 = hadr.example("case2")
    scenario = case2.replace(settings={"budget": 500}, stock=case2.to_dict()["stock"][:4])
    plan = paper.starting_plan(scenario)
    assert hadr.evaluate(scenario, plan).feasible
    assert sum(shipment.quantity for shipment in plan.shipments) >= 20


def test_the_homotopy_starts_where_each_leg_is_99_per_cent_sure(case1, case1_plan):
    depot = stats.norm.ppf(0.99, 1.5, 0.3)
    expected = {"T1": 0, "T2": depot, "T3": depot + stats.norm.ppf(0.99, 2.5, 0.8)}
    assert paper.starting_times(case1, case1_plan) == pytest.approx(expected)
    start = paper.starting_cargo(case1, replace(case1_plan, shipments=case1_plan.shipments[:1]))
    assert sum(shipment.quantity for shipment in start.shipments) == pytest.approx(500)
    zeta = paper.starting_zeta(case1, case1_plan)
    assert zeta == pytest.approx(176, abs=1)
    assert paper.subgradient(case1, start, zeta=zeta).reliability == pytest.approx(
        99 * (0.4 + 0.2 * 0.99 + 0.4 * 0.99**2), abs=0.01
    )


def test_without_the_homotopy_the_same_optimiser_ends_in_the_lower_maximum(case1, case1_plan):
    near = leaving(case1_plan, 0, 0.2, 3.5)
    local = paper.optimize(case1, near)
    assert reliability(case1, local) == pytest.approx(56.7476, abs=1e-3)
    assert departs(local) == pytest.approx([0, 0, 3.610], abs=0.01)
    end = paper.homotopy(case1, near)[-1]
    assert end.reliability == pytest.approx(59.3296, abs=1e-3)
    assert departs(end.plan) == pytest.approx([0, 1.713, 4.4], abs=0.01)


def test_zeta_falls_geometrically_and_reliability_with_it(case1, case1_plan):
    path = paper.homotopy(case1, case1_plan, steps=6)
    zetas, values = [step.zeta for step in path], [step.reliability for step in path]
    assert zetas == pytest.approx([*(zetas[0] * (zetas[1] / zetas[0]) ** n for n in range(6)), 0])
    assert values == sorted(values, reverse=True)


def test_with_ample_time_the_homotopy_is_one_step(case1, case1_plan):
    (step,) = paper.homotopy(due_at(case1, 24), case1_plan)
    assert step.reliability == pytest.approx(100, abs=1e-3)


def test_the_homotopy_alone_ends_in_the_traps_lower_maximum(case1_plan):
    trap = hadr.example("case1-trap")
    assert paper.homotopy(trap, hadr.Plan(case1_plan.trips))[-1].reliability == pytest.approx(
        53.356, abs=1e-3
    )


@pytest.mark.parametrize("deadline", [5, 5.7, 6.2])
def test_a_fixed_last_leg_ends_at_its_hard_deadline_and_not_after(case1, case1_plan, deadline):
    scenario = changed(due_at(case1, deadline).replace(settings={}), "routes", 2, sd=0)
    end = paper.homotopy(scenario, case1_plan)[-1].plan
    assert end.trips[2].depart == pytest.approx(deadline - 1.2, abs=1e-4)
    assert reliability(scenario, end) > 40


def test_algorithm_3_adds_whole_chains_and_drops_the_idle(case1, case1_plan):
    assert reliability(case1, paper.improve_dispatches(case1, hadr.Plan())) == pytest.approx(
        59.3296, abs=1e-3
    )
    near = case1.replace(stock=case1.to_dict()["stock"][:5])
    assert [t.vehicle for t in paper.improve_dispatches(near, hadr.Plan(case1_plan.trips)).trips] == ["truck"]


def test_tightening_keeps_reliability_for_less_money(case1):
    data = case1.to_dict()
    data["stock"] = data["stock"][:5]
    data["vehicles"].append(
        {"id": "charter", "base": "F", "max_weight": 1000, "max_trips": 1, "max_stops": 1}
    )
    data["routes"].append(data["routes"][2] | {"vehicle": "charter", "cost": 9})
    scenario = hadr.Scenario.from_dict(data)
    dear = hadr.Plan([hadr.Trip("T1", "charter", 1, None, "F", "A", 0)])
    cheap = hadr.evaluate(scenario, paper.tighten_budget(scenario, dear))
    assert (cheap.cost, cheap.reliability) == pytest.approx((1, reliability(scenario, dear)))


@pytest.mark.parametrize(("cap", "cost"), [(100, 3), (45, 2), (39, 1), (0, 0)])
def test_a_cap_on_reliability_saves_trips(case1, case1_plan, cap, cost):
    capped = hadr.evaluate(case1, paper.tighten_budget(case1, case1_plan, cap=cap))
    assert capped.cost == cost
    assert capped.reliability >= min(cap, 59.329)


def test_the_figures_mark_the_optimum_of_each_step(case1, case1_plan):
    axes = paper.plot_contours(case1, case1_plan, "T3", "T2").axes[0]
    assert axes.lines[-1].get_xydata().tolist() == [[4.4, 1.713]]
    path = paper.homotopy(case1, case1_plan, steps=2)
    figure = paper.plot_homotopy(case1, path, "T3", "T2")
    assert [axes.lines[-1].get_xdata()[0] for axes in figure.axes] == [s.plan.trips[2].depart for s in path]


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda s, p: paper.preprocess(s, eta_c=30), "eta_c is 30"),
        (lambda s, p: paper.homotopy(s, p, eta_h=1), "eta_h is 1"),
        (lambda s, p: paper.homotopy(s, p, steps=0), "steps is 0"),
        (lambda s, p: paper.homotopy(s, p, steps=2.5), "steps is 2.5"),
        (lambda s, p: paper.optimize(s, p, zeta=math.nan), "zeta is nan"),
        (lambda s, p: paper.tighten_budget(s, p, cap=101), "cap is 101"),
        (lambda s, p: paper.plot_contours(s, p, "T3", "T9"), "'T9' is not a trip"),
    ],
)
def test_a_bad_option_is_named(case1, case1_plan, call, message):
    with pytest.raises(hadr.InputError, match=message):
        call(case1, case1_plan)
