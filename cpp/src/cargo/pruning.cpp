#include "cargo/pruning.hpp"

#include <algorithm>
#include <ranges>
#include <set>

#include "cargo/loading.hpp"
#include "draft/orders.hpp"
#include "judge/merit.hpp"
#include "model/fixed_costs.hpp"
#include "model/packs.hpp"
#include "worlds/waits.hpp"

namespace hadr::search {
namespace {

// Drops what breaks a rule by itself. Gives false if nothing does.
bool drop_faults(Plan& plan, const Evaluation& judged) {
  std::vector<bool> dropped(plan.trips.size());
  std::vector<Shipment> shipments = plan.shipments;
  bool broken_chains = false;
  const std::size_t awaits = plan.awaits.size();
  for (const auto& [rule, index, amount, limit] : std::views::reverse(judged.violations)) {
    if (rule == Rule::circle) return plan.awaits.clear(), true;
    if (rule == Rule::awaits) plan.awaits.erase(plan.awaits.begin() + index);
  }
  if (plan.awaits.size() < awaits) return true;
  for (const auto& [rule, index, amount, limit] : judged.violations) {
    if (rule <= Rule::not_back || (Rule::max_stops <= rule && rule <= Rule::hours_per_day) ||
        rule == Rule::max_hours || rule == Rule::arrivals_per_hour)
      dropped[index] = true;
    if (rule == Rule::broken_chain || rule == Rule::needs || rule == Rule::demand_opens ||
        rule == Rule::node_max_weight) {
      shipments[index].stock = -1;
      broken_chains = true;
    }
  }
  if (!broken_chains && std::ranges::count(dropped, true) == 0) return false;
  std::erase_if(shipments, [](const Shipment& shipment) { return shipment.stock < 0; });
  plan = without({plan.trips, shipments, plan.awaits}, dropped);
  return true;
}

// Each route once.
std::set<int> routes_of(const Course& course) {
  std::set<int> routes;
  for (const Leg& leg : course.legs) routes.insert(leg.route);
  routes.erase(kFlight);
  return routes;
}

// Drops the trips that earn least until the routes' limits and the budget hold. Gives false if they did.
// With `keeps_goods`, the price of a shipment counts as a cost of its last trip.
// A trip that takes its vehicle to another base goes late, since the later trips need it.
bool drop_excess(const Problem& problem, Plan& plan, const Evaluation& judged, bool keeps_goods = false) {
  const Itinerary itinerary(problem, plan.trips);
  std::vector<int> order(plan.trips.size());
  std::map<int, int> trips_on;
  std::vector<double> costs(plan.trips.size());
  double cost = 0;
  for (const Shipment& shipment : plan.shipments) {
    const double price = keeps_goods ? problem.stock(shipment.stock).price * shipment.quantity : 0;
    (shipment.trips.empty() ? cost : costs[shipment.trips.back()]) += price;
  }
  const std::vector<FixedCosts> fixed = fixed_costs(itinerary);
  for (int trip = 0; trip < std::ssize(order); ++trip) {
    order[trip] = trip;
    cost += costs[trip] += itinerary.course(trip).cost + fixed[trip].total();
    for (const int route : routes_of(itinerary.course(trip))) ++trips_on[route];
  }
  std::ranges::stable_sort(order, {}, [&](int trip) {
    const Course& course = itinerary.course(trip);
    const double earned = judged.loads[trip].contribution;
    const bool is_needed =
        course.end != course.origin && itinerary.duties().at({course.vehicle, course.unit}).back() != trip;
    return std::tuple(plan.trips[trip].kept, is_needed, costs[trip] > 0 ? earned / costs[trip] : kNoLimit,
                      earned);
  });
  double excess = cost - problem.data().budget * (1 + 5e-10);
  const auto is_overused = [&](int route) { return trips_on[route] > problem.route(route).max_trips; };
  std::vector<bool> dropped(plan.trips.size());
  for (const int trip : order) {
    const std::set<int> routes = routes_of(itinerary.course(trip));
    if (std::ranges::none_of(routes, is_overused) && (excess <= 0 || costs[trip] == 0)) continue;
    dropped[trip] = true;
    for (const int route : routes) --trips_on[route];
    excess -= costs[trip];
  }
  if (std::ranges::count(dropped, true) == 0) return false;
  plan = without(plan, dropped);
  return true;
}

// An empty trip stays if it takes its vehicle to where a later one starts.
void keep_changes_of_base(const Itinerary& itinerary, std::vector<bool>& dropped) {
  for (const auto& [unit, duty] : itinerary.duties()) {
    bool is_followed = false;
    for (const int trip : std::views::reverse(duty)) {
      if (is_followed && itinerary.course(trip).end != itinerary.course(trip).origin) dropped[trip] = false;
      is_followed |= !dropped[trip];
    }
  }
}

Plan with_feasible_trips(const Problem& problem, Plan plan) {
  Evaluation judged = evaluate(problem, plan, kForSearch);
  while (drop_faults(plan, judged) || drop_excess(problem, plan, judged))
    judged = evaluate(problem, plan, kForSearch);
  return plan;
}

}  // namespace

Plan without(const Plan& plan, const std::vector<bool>& dropped) {
  Plan rest;
  std::vector<int> index;
  for (std::size_t trip = 0; trip < plan.trips.size(); ++trip) {
    index.push_back(static_cast<int>(rest.trips.size()));
    if (!dropped[trip]) rest.trips.push_back(plan.trips[trip]);
  }
  for (const Shipment& shipment : plan.shipments) {
    if (std::ranges::any_of(shipment.trips, [&](int trip) { return dropped[trip]; })) continue;
    for (int& trip : rest.shipments.emplace_back(shipment).trips) trip = index[trip];
  }
  for (const auto& [trip, feeder, stock, until] : plan.awaits) {
    if (dropped[trip] || (feeder != kNoTrip && dropped[feeder])) continue;
    rest.awaits.push_back({index[trip], feeder == kNoTrip ? feeder : index[feeder], stock, until});
  }
  return rest;
}

Plan tidy(const Problem& problem, const Plan& plan) {
  Plan loaded{plan.trips, {}, plan.awaits};
  std::vector<bool> empty;
  for (const Trip& trip : plan.trips) empty.push_back(!trip.kept);
  const Itinerary itinerary(problem, plan.trips);
  const std::vector<Chance> played =
      problem.data().flexible ? evaluate(problem, plan, kForSearch).chances : std::vector<Chance>();
  for (int index = 0; const Shipment& shipment : plan.shipments) {
    const double chance =
        (played.empty() ? itinerary.chance(shipment, itinerary.links(shipment)) : played[index++]).total();
    const double points = problem.points(shipment.demand) * shipment.quantity * chance;
    const Demand& row = problem.demand(shipment.demand);
    const double share = row.min_share > 0 ? 100 * shipment.quantity * chance / row.quantity : 0;
    if (points < 1.1 * kPointTolerance && share < 1e3 * kPointTolerance) continue;
    loaded.shipments.push_back(shipment);
    for (const int trip : shipment.trips) empty[trip] = false;
  }
  loaded.awaits = needed_awaits(loaded);
  keep_changes_of_base(itinerary, empty);
  return without(loaded, empty);
}

Plan within_limits(const Problem& problem, const Plan& plan) {
  Plan rest = with_feasible_trips(problem, plan);
  double money = problem.data().budget * (1 + 5e-10) - evaluate(problem, {rest.trips}).score.cost;
  for (Shipment& shipment : rest.shipments) {
    const Stock& stock = problem.stock(shipment.stock);
    if (stock.price == 0) continue;
    const double affordable = std::max(0.0, money) / stock.price;
    if (shipment.quantity > affordable) {
      shipment.quantity = whole_packs(problem.commodity(stock.commodity).pack, affordable);
    }
    money -= stock.price * shipment.quantity;
  }
  std::erase_if(rest.shipments, [](const Shipment& shipment) { return shipment.quantity == 0; });
  return rest;
}

Plan renumbered(const Problem& problem, Plan plan, const Plan& start) {
  using UnitId = std::pair<int, int>;  // its vehicle and its number
  std::map<UnitId, int> numbers;
  std::set<UnitId> taken, used;
  for (const Trip& trip : start.trips)
    taken.insert({trip.vehicle, trip.unit}), numbers[{trip.vehicle, trip.unit}] = trip.unit;
  for (const Trip& trip : plan.trips) used.insert({trip.vehicle, trip.unit});
  for (const auto& [vehicle, unit] : used) {
    const std::vector<Unit>& units = problem.vehicle(vehicle).units;
    const auto terms = [&](int number) {
      const Unit& row = units[number];
      return std::tuple(row.available, row.max_trips, row.node, row.trips_that_day, row.hours_that_day,
                        row.is_hired);
    };
    for (int number = 0; !numbers.contains({vehicle, unit}); ++number) {
      if (terms(number) == terms(unit) && taken.insert({vehicle, number}).second)
        numbers[{vehicle, unit}] = number;
    }
  }
  for (Trip& trip : plan.trips) trip.unit = numbers[{trip.vehicle, trip.unit}];
  return plan;
}

Plan with_better_waits(const Problem& problem, const Plan& plan, const Stop& stop) {
  if (plan.awaits.empty()) return plan;
  const Plan tuned = worlds::tune_waits(problem, plan, 0, stop);
  return is_better(problem, tuned, plan) ? tuned : plan;
}

Plan repair(const Problem& problem, const Plan& draft, const Aim& aim, const Stop& stop) {
  Plan rest = with_feasible_trips(problem, draft);
  Plan loaded = tidy(problem, with_better_waits(problem, load_packs(problem, rest, aim, stop), stop));
  if (problem.limits_places()) return with_feasible_trips(problem, loaded);  // other waits move planned times
  // Past the budget, it may be better to keep the goods that are bought, and to drop more trips.
  const auto is_bought = [&](const Shipment& shipment) { return problem.stock(shipment.stock).price > 0; };
  if (std::ranges::none_of(rest.shipments, is_bought) || stop.requested()) return loaded;
  if (!drop_excess(problem, rest, evaluate(problem, rest, kForSearch), true)) return loaded;
  const Plan fewer = tidy(problem, load_packs(problem, with_feasible_trips(problem, rest), aim, stop));
  const bool keeps_all = std::ranges::count(fewer.trips, true, &Trip::kept) ==
                         std::ranges::count(loaded.trips, true, &Trip::kept);
  return keeps_all && is_better(problem, fewer, loaded, aim) ? fewer : loaded;
}

}  // namespace hadr::search
