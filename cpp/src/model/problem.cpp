#include "hadr/problem.hpp"

#include <algorithm>
#include <cmath>
#include <map>
#include <tuple>

#include "laws/need_law.hpp"
#include "model/course.hpp"
#include "model/daily_hours.hpp"
#include "require.hpp"

namespace hadr {
namespace {

constexpr double kMostAmount = 1e100;  // products of three must not overflow

// Checks the cells of one row, which a fault names as it stands in ProblemData.
struct Row {
  const char* table;
  std::size_t number;

  void within(const char* name, double value, double least, double most) const {
    require_within(value, least, most, table, "[", number, "].", name);
  }
  void amount(const char* name, double value) const { within(name, value, 0, kMostAmount); }
  void limit(const char* name, double value) const { within(name, value, 0, kNoLimit); }
  void duration(const char* name, double value) const { within(name, value, 0, 1e4 * kMostHours); }
  void time(const char* name, double value) const { within(name, value, -kNoLimit, kNoLimit); }
  template <class Rows>
  void index(const char* name, int value, const Rows& rows) const {
    within(name, value, 0, static_cast<double>(rows.size()) - 1);
  }
};

void check(const Row& row, const Commodity& commodity, const ProblemData&) {
  row.amount("weight", commodity.weight);
  row.amount("volume", commodity.volume);
  row.amount("pack", commodity.pack);
}

void check(const Row& row, const Node& node, const ProblemData&) {
  row.duration("handling", node.handling);
  row.duration("unloading", node.unloading);
  row.within("open_from", node.open_from, 0, 24);
  row.within("open_until", node.open_until, 0, 24);
  row.amount("fixed_cost", node.fixed_cost);
  row.within("arrivals_per_hour", node.arrivals_per_hour, 1, kNoLimit);
  row.limit("max_weight", node.max_weight);
  row.within("position.lat", node.position.value_or(Position()).lat, -90, 90);
  row.within("position.lon", node.position.value_or(Position()).lon, -360, 360);
}

void check(const Row& row, const Stock& stock, const ProblemData& data) {
  row.index("node", stock.node, data.nodes);
  row.index("commodity", stock.commodity, data.commodities);
  row.amount("quantity", stock.quantity);
  row.amount("price", stock.price);
  row.within("passable", stock.passable, 0, 1);
  row.duration("handling", stock.handling);
}

void check(const Row& row, const Demand& demand, const ProblemData& data) {
  row.index("node", demand.node, data.nodes);
  row.index("commodity", demand.commodity, data.commodities);
  row.amount("quantity", demand.quantity);
  row.within("deadline", demand.deadline, -kMostHours, kMostHours);
  row.amount("worth", demand.worth);
  row.within("min_share", demand.min_share, 0, 100);
  row.time("opens", demand.opens);
  row.within("quantity_sd", demand.quantity_sd, 0, NeedLaw::kMostSpread * demand.quantity * (1 + 1e-9));
}

void check(const Row& row, const Risk& risk, const ProblemData& data) {
  row.within("chance", risk.chance, 0, 1);
  for (const Impact& impact : risk.impacts) {
    row.within("impacts.slower", impact.slower, 1e-3, kNoLimit);
    row.time("impacts.start", impact.start);
    row.time("impacts.end", impact.end);
    for (const int route : impact.routes.value_or(std::vector<int>()))
      row.index("impacts.routes", route, data.routes);
  }
}

void check(const Row& row, const Route& route, const ProblemData& data) {
  row.index("origin", route.origin, data.nodes);
  row.index("to", route.to, data.nodes);
  row.amount("cost", route.cost);
  row.within("passable", route.passable, 0, 1);
  row.limit("cycle", *route.cycle);
  row.time("opens", route.opens);
  row.time("closes", route.closes);
  row.limit("max_weight", route.max_weight);
  row.limit("max_trips", route.max_trips);
}

void check(const Row& row, const Vehicle& vehicle, const ProblemData& data) {
  row.index("base", vehicle.base, data.nodes);
  row.limit("max_weight", vehicle.max_weight);
  row.limit("max_volume", vehicle.max_volume);
  for (const int route : vehicle.routes) {
    row.index("routes", route, data.routes);
    require(vehicle.roams() || data.routes[route].origin == vehicle.base, "vehicles[", row.number,
            "].routes holds ", route, ", which does not start at its base");
  }
  for (const int route : vehicle.homeward) {
    row.index("homeward", route, data.routes);
    require(data.routes[route].to == vehicle.base, "vehicles[", row.number, "].homeward holds ", route,
            ", which does not end at its base");
  }
  for (const Unit& unit : vehicle.units) {
    row.time("units.available", unit.available);
    row.limit("units.max_trips", unit.max_trips);
    row.index("units.node", unit.node.value_or(vehicle.base), data.nodes);
    row.limit("units.trips_that_day", unit.trips_that_day);
    row.limit("units.hours_that_day", unit.hours_that_day);
  }
  row.time("until", vehicle.until);
  row.duration("turnaround", vehicle.turnaround);
  row.within("first_departure", vehicle.first_departure, 0, 24);
  row.within("last_departure", vehicle.last_departure, 0, 24);
  row.within("back_by", vehicle.back_by.value_or(0), 0, 24);
  row.within("max_stops", vehicle.max_stops, 1, kNoLimit);
  for (const int node : vehicle.ends_at) row.index("ends_at", node, data.nodes);
  for (const int route : vehicle.backwards) row.index("backwards", route, data.routes);
  row.amount("speed", vehicle.speed);
  row.amount("cost_per_hour", vehicle.cost_per_hour);
  row.within("drives_from", vehicle.drives_from, 0, 24);
  row.within("drives_until", vehicle.drives_until, 0, 24);
  row.within("night_speed", vehicle.night_speed, 0, 1);
  row.limit("trips_per_day", vehicle.trips_per_day);
  row.limit("hours_per_day", vehicle.hours_per_day);
  row.amount("fixed_cost", vehicle.fixed_cost);
  row.amount("cost_per_day", vehicle.cost_per_day);
  row.limit("max_hours", vehicle.max_hours);
}

void check(const Row& row, const ClockShift& shift, const ProblemData& data) {
  row.within("since", shift.since, row.number ? data.clock[row.number - 1].since : -kNoLimit, kNoLimit);
  row.within("offset", shift.offset, -kMostHours, kMostHours);
}

void check(const ProblemData& data) {
  const auto check_table = [&](const char* table, const auto& rows) {
    for (std::size_t number = 0; number < rows.size(); ++number) check({table, number}, rows[number], data);
  };
  check_table("commodities", data.commodities);
  check_table("nodes", data.nodes);
  check_table("stock", data.stock);
  check_table("demand", data.demand);
  check_table("routes", data.routes);
  check_table("vehicles", data.vehicles);
  check_table("risks", data.risks);
  require_within(data.caution, 0, 1, "caution");
  check_table("clock", data.clock);
  require_within(data.budget, 0, kNoLimit, "budget");
  require_within(data.max_legs, 0, kNoLimit, "max_legs");
  require_within(data.spread, 0, 1000, "spread");
  require_within(data.correlation, 0, 1, "correlation");
}

bool is_direct_only(const ProblemData& data) {
  const auto plain_node = [](const Node& node) {
    return node.unloading == 0 && node.open_until - node.open_from == 24;
  };
  const auto plain_vehicle = [&](const Vehicle& vehicle) {
    const auto at_base = [&](const Unit& unit) { return unit.node.value_or(vehicle.base) == vehicle.base; };
    // A dive would not choose among ways home, nor count the trips on them.
    const auto origin = [&](int route) { return data.routes[route].origin; };
    const auto has_slots = [&](int route) { return data.routes[route].max_trips < kAnyNumber; };
    if (std::ranges::adjacent_find(vehicle.homeward, {}, origin) != vehicle.homeward.end() ||
        std::ranges::any_of(vehicle.homeward, has_slots))
      return false;
    return !vehicle.roams() && vehicle.drives_until - vehicle.drives_from == 24 &&
           vehicle.trips_per_day == kAnyNumber && vehicle.hours_per_day == kNoLimit &&
           vehicle.max_hours == kNoLimit && std::ranges::all_of(vehicle.units, at_base);
  };
  return std::ranges::all_of(data.nodes, plain_node) && std::ranges::all_of(data.vehicles, plain_vehicle) &&
         std::ranges::all_of(data.demand, [](const Demand& need) { return need.opens <= 0; });
}

bool needs_worlds(const ProblemData& data) {
  if (!data.flexible && data.correlation == 0 && data.caution == 0) return false;
  const bool counts_all = data.flexible || data.caution > 0;  // correlation bears on travel times alone
  const auto flies = [&](const Vehicle& vehicle) {
    return vehicle.speed > 0 && vehicle.roams() && data.spread > 0;
  };
  const auto is_random = [&](const Route& route) {
    return route.travel.sd() > 0 || (counts_all && route.passable < 1) ||
           (data.flexible && !route.cycle_is_default);
  };
  const auto is_unsure = [&](const Stock& stock) {
    return counts_all && (stock.available.sd() > 0 || stock.passable < 1);
  };
  return std::ranges::any_of(data.vehicles, flies) || std::ranges::any_of(data.routes, is_random) ||
         std::ranges::any_of(data.stock, is_unsure);
}

// For `routes_between` and `ways_home`. Like vehicles have the same long lists, so each is sorted once.
void sort_routes(ProblemData& data) {
  const auto ends = [&](int route) {
    return std::tuple(data.routes[route].origin, data.routes[route].to, route);
  };
  std::map<std::vector<int>, const std::vector<int>*> sorted;
  for (Vehicle& vehicle : data.vehicles) {
    std::ranges::sort(vehicle.homeward, {}, ends);
    for (std::vector<int>* routes : {&vehicle.routes, &vehicle.backwards}) {
      if (!vehicle.roams() || std::ranges::is_sorted(*routes, {}, ends)) continue;
      if (const auto [found, is_new] = sorted.try_emplace(*routes, routes); is_new) {
        std::ranges::sort(*routes, {}, ends);
      } else {
        *routes = *found->second;
      }
    }
  }
}

// The least figure of the two legs of a direct trip, or else `retraced`.
template <class Figure>
double least_with_way_home(const Problem& problem, int vehicle, int route, double retraced, Figure figure) {
  const int base = problem.route(route).origin, stop = problem.route(route).to;
  const std::span<const int> ways = ways_home(problem, vehicle, stop, base);
  double least = ways.empty() ? retraced : kNoLimit;
  for (const int home : ways) {
    least = std::min(least, figure(leg_of(problem, vehicle, base, stop, route),
                                   leg_of(problem, vehicle, stop, base, home)));
  }
  return least;
}

}  // namespace

Problem::Problem(ProblemData data)
    : data_(std::move(data)), stock_at_(data_.nodes.size()), demand_at_(data_.nodes.size()) {
  for (Route& route : data_.routes) {
    const double cycle = 2 * route.travel.mean() + kSafeMargin * route.travel.sd();
    route.cycle_is_default = !route.cycle || (route.cycle_is_default && route.cycle == cycle);
    route.cycle = route.cycle.value_or(cycle);
  }
  check(data_);
  sort_routes(data_);
  add_exposures();
  need_laws_ = need_laws_of(data_.demand);
  is_sampled_ = has_risks() || has_unsure_need() || needs_worlds(data_);
  has_fixed_costs_ = std::ranges::any_of(data_.vehicles, &Vehicle::is_for_hire) ||
                     std::ranges::any_of(data_.nodes, [](const Node& node) { return node.fixed_cost > 0; });
  limits_places_ = std::ranges::any_of(data_.nodes, &Node::is_limited);
  direct_only_ = !is_sampled_ && !has_fixed_costs_ && !limits_places_ && is_direct_only(data_);
  for (int row = 0; row < std::ssize(data_.stock); ++row) stock_at_[stock(row).node].push_back(row);

  double demanded = 0;
  if (!data_.demand.empty()) latest_deadline_ = demand(0).deadline;
  for (int row = 0; row < std::ssize(data_.demand); ++row) {
    const Demand& need = demand(row);
    demand_at_[need.node].push_back(row);
    demanded += need.worth * need.quantity;
    latest_deadline_ = std::max(latest_deadline_, need.deadline);
    horizon_ = std::max(horizon_, need.deadline + need.lateness.reach());
  }
  anything_demanded_ = demanded > 0;
  for (const Demand& need : data_.demand)
    points_.push_back(anything_demanded_ ? 100 * need.worth / demanded : 0);
}

// The first list has what is for all routes.
void Problem::add_exposures() {
  std::vector<std::vector<Exposure>> lists(1);
  for (int index = 0; const Risk& risk : data_.risks) {
    for (const auto& [routes, slower, start, end] : risk.impacts) {
      if (risk.chance == 0 || slower == 1 || end <= start) continue;
      const Exposure exposure{index, risk.chance, slower, start, end};
      exposure_of_.resize(data_.routes.size());
      if (!routes) {
        for (std::vector<Exposure>& list : lists) list.push_back(exposure);
        continue;
      }
      const int known = static_cast<int>(lists.size());
      std::map<int, int> longer;
      for (const int route : *routes) {
        if (exposure_of_[route] >= known) continue;
        const auto [found, is_new] = longer.try_emplace(exposure_of_[route], static_cast<int>(lists.size()));
        if (is_new) lists.emplace_back(std::vector(lists[found->first])).push_back(exposure);
        exposure_of_[route] = found->second;
      }
    }
    ++index;
  }
  if (lists.size() > 1 || !lists[0].empty()) exposures_ = std::move(lists);
}

double Problem::max_weight(int vehicle, int route) const {
  return std::min(data_.vehicles[vehicle].max_weight, data_.routes[route].max_weight);
}

bool Problem::can_carry(int vehicle, int commodity) const {
  return (data_.commodities[commodity].needs & ~data_.vehicles[vehicle].features) == 0;
}

double Problem::busy(int vehicle, int route) const {
  const Route& out = data_.routes[route];
  const double cycle =
      least_with_way_home(*this, vehicle, route, *out.cycle, [](const Leg& there, const Leg& back) {
        return there.planned + back.planned + safe_margin(there.variance + back.variance);
      });
  return cycle + data_.vehicles[vehicle].turnaround;
}

double Problem::fare(int vehicle, int route) const {
  return least_with_way_home(*this, vehicle, route, data_.routes[route].cost,
                             [](const Leg& there, const Leg& back) { return there.cost + back.cost; });
}

}  // namespace hadr
