#include "search/direct.hpp"

#include <algorithm>
#include <cmath>
#include <map>
#include <set>

#include "cargo/parameters.hpp"
#include "model/course.hpp"
#include "model/tiers.hpp"
#include "search/parameters.hpp"
#include "timing/hazard.hpp"

namespace hadr::search {
namespace {

// From the vehicle's base, with its way home as part of its `cycle` and its cost.
Route out_and_back(const Problem& whole, int vehicle, int index) {
  Route route = whole.route(index);
  if (route.origin != whole.vehicle(vehicle).base) {
    std::swap(route.origin, route.to);
  } else if (!ways_home(whole, vehicle, route.to, route.origin).empty()) {
    route.cycle = whole.busy(vehicle, index) - whole.vehicle(vehicle).turnaround;
    route.cost = whole.fare(vehicle, index);
  }
  if (whole.reacts()) {  // a vehicle goes again when it is back
    const std::span<const int> ways = ways_home(whole, vehicle, route.to, route.origin);
    route.cycle = route.travel.mean() + (ways.empty() ? route : whole.route(ways[0])).travel.mean();
  }
  return route;
}

// As if each trip met the risks by itself.
Route with_risks(const Problem& whole, int index, Route route) {
  route.passable *= timing::usually_open(whole, index);
  double mean = 1, square = 1;  // of the factor on its time
  for (const Exposure& exposure : whole.exposures(index)) {
    if (exposure.blocks() || exposure.is_timed()) continue;
    mean *= std::lerp(1, exposure.slower, exposure.chance);
    square *= std::lerp(1, exposure.slower * exposure.slower, exposure.chance);
  }
  const double hours = route.travel.mean(), sd = route.travel.sd();
  const double variance = square * (hours * hours + sd * sd) - mean * mean * hours * hours;
  if (mean != 1 && hours > 0)
    route.travel = TravelTime::lognormal(mean * hours, std::sqrt(std::max(0.0, variance)));
  return route;
}

std::vector<Demand> in_tiers(const Problem& whole) {
  std::vector<Demand> rows;
  for (int index = 0; index < std::ssize(whole.data().demand); ++index) {
    Demand row = whole.demand(index);
    double owed = row.min_share * row.quantity;
    for (const auto& [quantity, share] : tiers_of(whole, index)) {
      if (row.quantity_sd > 0) row.min_share = std::min(100.0, std::exchange(owed, 0) / quantity);
      Demand& tier = rows.emplace_back(row);
      tier.quantity = quantity, tier.quantity_sd = 0, tier.worth *= share, tier.opens = -kNoLimit;
    }
  }
  return rows;
}

// A vehicle that rests at night leaves by day, and each full day of driving takes 24 hours.
Route with_rests(const Problem& whole, const Vehicle& vehicle, Route route) {
  const double unloading = whole.data().nodes[route.to].unloading;
  const double day =
      vehicle.drives_until - vehicle.drives_from + (vehicle.drives_until > vehicle.drives_from ? 0 : 24);
  const auto rests = [&](double hours) {
    return std::floor(hours / day) * (24 - day) * (1 - vehicle.night_speed);
  };
  const double more = unloading + rests(route.travel.mean() + unloading);
  if (more > 0) route.travel = route.travel.after(more, -kNoLimit);
  route.cycle = *route.cycle + unloading + rests(*route.cycle + unloading);
  return route;
}

Vehicle direct_vehicle(const Problem& whole, Vehicle vehicle) {
  const bool may_return = vehicle.ends_at.empty() || std::ranges::count(vehicle.ends_at, vehicle.base);
  const double days = std::floor(whole.latest_deadline() / 24) + 1;
  for (Unit& unit : vehicle.units) {
    const bool is_there = may_return && unit.node.value_or(vehicle.base) == vehicle.base;
    const double most = std::clamp(days * vehicle.trips_per_day, 0.0, static_cast<double>(unit.max_trips));
    unit = {unit.available, is_there ? static_cast<int>(most) : 0};
  }
  const Vehicle plain;
  if (vehicle.night_speed == 0 && vehicle.last_departure - vehicle.first_departure == 24) {
    vehicle.first_departure = vehicle.drives_from;
    vehicle.last_departure = vehicle.drives_until;
  }
  vehicle.routes = vehicle.backwards = vehicle.homeward = vehicle.ends_at = {};
  vehicle.max_stops = plain.max_stops;
  vehicle.drives_from = plain.drives_from;
  vehicle.drives_until = plain.drives_until;
  vehicle.trips_per_day = plain.trips_per_day;
  vehicle.hours_per_day = plain.hours_per_day;
  vehicle.fixed_cost = vehicle.cost_per_day = 0, vehicle.max_hours = plain.max_hours;
  return vehicle;
}

ProblemData direct_data(const Problem& whole, std::vector<int>& originals) {
  ProblemData data = whole.data();
  data.routes.clear();
  data.flexible = false, data.correlation = 0;
  for (Node& node : data.nodes) node = {node.handling};
  data.risks.clear(), data.caution = 0, data.demand = in_tiers(whole);
  std::map<std::tuple<int, int, double, double, double, double, double>, int>
      made;  // so that vehicles share routes and tables
  for (int index = 0; index < std::ssize(data.vehicles); ++index) {
    Vehicle& vehicle = data.vehicles[index];
    Vehicle direct = direct_vehicle(whole, vehicle);
    const auto add = [&](int route) {
      const Route both = out_and_back(whole, index, route);
      if (2 * both.travel.mean() > vehicle.max_hours + kTimeTolerance) return;
      const auto key = std::tuple(route, vehicle.base, *both.cycle, both.cost, vehicle.drives_from,
                                  vehicle.drives_until, vehicle.night_speed);
      const auto [found, is_new] = made.try_emplace(key, static_cast<int>(data.routes.size()));
      direct.routes.push_back(found->second);
      if (!is_new) return;
      data.routes.push_back(with_rests(whole, vehicle, with_risks(whole, route, both)));
      originals.push_back(route);
    };
    for (const int route : vehicle.routes) {
      if (whole.route(route).origin == vehicle.base) add(route);
    }
    for (const int route : vehicle.backwards) {
      if (vehicle.roams() && whole.route(route).to == vehicle.base) add(route);
    }
    vehicle = std::move(direct);
  }
  return data;
}

}  // namespace

// A dive gives trips to other units, and takes too long where each unit makes many.
bool suits_dives(const Plan& plan, double moves) {
  std::set<std::pair<int, int>> units;
  double stops = 0;
  for (const Trip& trip : plan.trips) {
    if (trip.kept) return false;
    units.emplace(trip.vehicle, trip.unit);
    stops += static_cast<double>(trip.stops.size());
  }
  const auto trips = std::ssize(plan.trips);
  const bool is_long = trips > kTripsPerWindow && trips > kLongDuty * std::ssize(units);
  return !is_long && stops <= kMostStopsToDive * trips &&
         moves >= std::max<double>(kLeastMovesToDive, trips * std::min<double>(trips, kMovesToDive));
}

DirectProblem::DirectProblem(const Problem& whole) : whole_(whole) {
  if (!whole.direct_only()) direct_.emplace(direct_data(whole, routes_));
}

std::vector<Trip> DirectProblem::in_whole(std::vector<Trip> trips) const {
  if (!direct_) return trips;
  for (Trip& trip : trips) {
    trip.route = trip.end_route = trip.stops[0].route = routes_[trip.stops[0].route];
  }
  return trips;
}

std::vector<Trip> DirectProblem::in_direct(const std::vector<Trip>& trips) const {
  if (!direct_) return trips;
  std::vector<Trip> direct;
  for (Trip trip : trips) {
    const Vehicle& vehicle = direct_->vehicle(trip.vehicle);
    if (trip.stops.size() != 1 || !trip.stops[0].through.empty() || trip.origin != vehicle.base) continue;
    const auto route =
        std::ranges::find(vehicle.routes, trip.stops[0].route, [&](int own) { return routes_[own]; });
    if (route == vehicle.routes.end()) continue;
    trip.route = trip.stops[0].route = *route;
    direct.push_back(std::move(trip));
  }
  return direct;
}

}  // namespace hadr::search
