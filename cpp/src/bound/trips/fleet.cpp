#include "bound/trips/fleet.hpp"

#include <algorithm>
#include <cmath>
#include <queue>
#include <set>

namespace hadr::bound::trips {
namespace {

constexpr double kMostLegs = 2.5e6;  // of a vehicle that roams. With more, they are not looked at
constexpr std::size_t kMostShifts = 64;
constexpr int kNever = 1 << 28;  // steps

float rounded_down(double number) { return static_cast<float>(number * (1 - 1e-7)); }
float rounded_up(double chance) { return static_cast<float>(std::min(1.0, chance * (1 + 1e-7))); }

// One risk is enough for a bound, and cannot be counted twice.
double unblocked(const Problem& problem, int route) {
  double chance = 1;
  for (const Exposure& risk : problem.exposures(route)) {
    if (risk.blocks() && !risk.is_timed()) chance = std::min(chance, 1 - risk.chance);
  }
  return chance;
}

// Dijkstra's algorithm, from `sources` along the arcs from their end `tail` to their end `head`.
template <class Length>
std::vector<double> distances(int nodes, const std::vector<Arc>& arcs, const std::vector<int>& sources,
                              int Arc::*tail, int Arc::*head, Length length) {
  std::vector<std::vector<const Arc*>> leaving(nodes);
  for (const Arc& arc : arcs) leaving[arc.*tail].push_back(&arc);
  std::vector<double> least(nodes, kNoLimit);
  std::priority_queue<std::pair<double, int>, std::vector<std::pair<double, int>>, std::greater<>> open;
  for (const int node : sources) open.emplace(least[node] = 0, node);
  while (!open.empty()) {
    const auto [known, node] = open.top();
    open.pop();
    if (known > least[node]) continue;
    for (const Arc* arc : leaving[node]) {
      if (const double next = known + length(*arc); next < least[arc->*head])
        open.emplace(least[arc->*head] = next, arc->*head);
    }
  }
  return least;
}

}  // namespace

std::vector<int> ends_of(const Vehicle& vehicle) {
  return vehicle.ends_at.empty() ? std::vector{vehicle.base} : vehicle.ends_at;
}

std::vector<int> origins_of(const Vehicle& vehicle) {
  std::set<int> origins;
  for (const Unit& unit : vehicle.units) origins.insert(unit.node.value_or(vehicle.base));
  if (std::ranges::any_of(vehicle.units, [](const Unit& unit) { return unit.max_trips > 1; })) {
    for (const int end : ends_of(vehicle)) origins.insert(end);
  }
  return {origins.begin(), origins.end()};
}

double count_legs(const Problem& problem, int vehicle) {
  const Vehicle& row = problem.vehicle(vehicle);
  const auto nodes = static_cast<double>(problem.data().nodes.size());
  const double legs = static_cast<double>(row.routes.size() + row.backwards.size()) +
                      (row.roams() && row.speed > 0 ? nodes * nodes : 0);
  return row.roams() && legs > kMostLegs ? 0 : legs;
}

std::vector<Arc> arcs_of(const Problem& problem, int vehicle, Chernoff& chernoff, const Stop& stop) {
  const Vehicle& row = problem.vehicle(vehicle);
  const std::vector<Node>& nodes = problem.data().nodes;
  std::vector<Arc> arcs;
  const auto add = [&](int from, int to, int route) {
    if (stop.requested()) return;
    const Leg leg = leg_of(problem, vehicle, from, to, route);
    arcs.push_back({from, to, route, rounded_down(chernoff.equivalent(leg)), rounded_down(leg.cost),
                    rounded_up(leg.passable), rounded_up(unblocked(problem, route))});
  };
  for (const int route : row.routes) add(problem.route(route).origin, problem.route(route).to, route);
  for (const int route : row.backwards) add(problem.route(route).to, problem.route(route).origin, route);
  for (int from = 0; row.speed > 0 && from < std::ssize(nodes); ++from) {
    for (int to = 0; nodes[from].position && to < std::ssize(nodes); ++to) {
      if (to != from && nodes[to].position) add(from, to, kFlight);
    }
  }
  return arcs;
}

Fleet::Fleet(const Problem& problem, int vehicle_index, Chernoff& chernoff, int step_count, const Stop& stop)
    : index(vehicle_index),
      vehicle(problem.vehicle(index)),
      steps(step_count),
      earliest(problem.data().nodes.size(), kNoLimit),
      passable(earliest.size()),
      pace_(problem.data().clock, vehicle) {
  const std::vector<ClockShift>& clock = problem.data().clock;
  const double days = 1.0 + local_day(clock, problem.horizon() + kSlack) - local_day(clock, 0);
  double available = kNoLimit;
  for (const Unit& unit : vehicle.units) {
    if (unit.max_trips == 0 || unit.available > problem.horizon() + kSlack) continue;
    available = std::min(available, std::max(0.0, unit.available));
    trips += std::min<double>(unit.max_trips, days * vehicle.trips_per_day), ++at_once;
  }
  if (problem.reacts()) at_once = trips;  // a trip may be planned before its unit is back
  start_ = pace_.worked(std::min(available, problem.horizon())) - kSlack;
  const double end = std::min(pace_.worked(problem.latest_deadline()) + chernoff.reach(),
                              vehicle.until < kNoLimit ? pace_.worked(vehicle.until) : kNoLimit);
  width_ = (std::max(0.0, end - start_) + 2 * kSlack) / steps;
  if (trips == 0) return;
  if (pace_.steady()) turnaround = steps_of(vehicle.turnaround);  // or else it may pass at night
  add_shifts(problem, available, problem.horizon());

  if (steps > 1 && !vehicle.roams()) {
    add_trips(problem, chernoff);
  } else if (steps > 1 && count_legs(problem, index) > 0) {
    add_stops(problem, arcs_of(problem, index, chernoff, stop));
  } else {
    std::ranges::fill(earliest, 0), std::ranges::fill(passable, 1);
    for (int node = 0; node < std::ssize(earliest); ++node) {
      const int unloading = steps_of(problem.data().nodes[node].unloading);
      calls.push_back({node, unloading, unloading, 0, unloading, 0, kNever, 0, vehicle.max_weight, 1});
    }
  }
}

int Fleet::steps_of(double hours) const {
  return static_cast<int>(std::clamp<double>((hours - 2 * kTimeTolerance) / width_, 0, kNever));
}

int Fleet::step_at(double time, double slack) const {
  if (std::isinf(time)) return time > 0 ? kNever : -1;
  return static_cast<int>(
      std::clamp<double>(std::floor((pace_.worked(time) + slack - start_) / width_), -1, kNever));
}

void Fleet::add_shifts(const Problem& problem, double available, double horizon) {
  const std::vector<ClockShift>& clock = problem.data().clock;
  for (double time = available - kSlack / 2; time <= std::min(horizon, vehicle.until) + kSlack;) {
    const bool is_last = shifts.size() + 1 == kMostShifts;
    const Interval hours = departure_hours(clock, vehicle, time);
    const double first = std::max(time, hours.first);
    const double back = vehicle.back_by && !is_last ? next_showing(clock, *vehicle.back_by, first) : kNoLimit;
    const double last = is_last ? kNoLimit : std::min(hours.last, back);
    const Shift shift{std::max(0, step_at(first, -kSlack)), step_at(last, kSlack),
                      step_at(std::min(back, vehicle.until), kSlack)};
    if (!shifts.empty() && shifts.back().end == shift.end &&
        (vehicle.roams() || shift.first <= shifts.back().last + 1)) {
      shifts.back().last = shift.last;
    } else if (shift.first < steps) {
      shifts.push_back(shift);
    }
    time = std::max(last, time) + kSlack / 2;
  }
}

void Fleet::add_trips(const Problem& problem, Chernoff& chernoff) {
  for (const int route : vehicle.routes) {
    const Route& row = problem.route(route);
    const Leg leg = leg_of(problem, index, row.origin, row.to, route);
    if (row.max_trips == 0 || leg.mean > vehicle.max_hours + kSlack) continue;
    const double unloading = problem.data().nodes[row.to].unloading;
    const double unloaded = chernoff.equivalent(leg) + unloading;
    const double cycle = problem.busy(index, route) - vehicle.turnaround + unloading;
    earliest[row.to] = std::min(earliest[row.to], unloaded);
    passable[row.to] = std::max(passable[row.to], row.passable);
    calls.push_back({row.to, steps_of(unloaded), steps_of(cycle + pace_.steady() * vehicle.turnaround), 0,
                     steps_of(cycle), step_at(row.opens, -kSlack), step_at(row.closes, kSlack),
                     problem.fare(index, route), problem.max_weight(index, route),
                     row.passable * unblocked(problem, route)});
  }
}

void Fleet::add_stops(const Problem& problem, const std::vector<Arc>& arcs) {
  const int nodes = static_cast<int>(earliest.size());
  const std::vector<int> origins = origins_of(vehicle);
  const auto hours = [](const Arc& arc) { return arc.hours; };
  const std::vector<double> out = distances(nodes, arcs, origins, &Arc::from, &Arc::to, hours);
  const std::vector<double> home = distances(nodes, arcs, ends_of(vehicle), &Arc::to, &Arc::from, hours);
  const std::vector<double> doubt = distances(nodes, arcs, origins, &Arc::from, &Arc::to, [](const Arc& arc) {
    return arc.passable < 1 ? -std::log(double{arc.passable}) : 0;
  });
  std::vector<Arc> best(nodes, {0, 0, 0, INFINITY, INFINITY, 0, 0});  // of each figure of the legs to a node
  for (const Arc& arc : arcs) {
    Arc& known = best[arc.to];
    known.hours = std::min(known.hours, arc.hours), known.cost = std::min(known.cost, arc.cost);
    known.unblocked = std::max(known.unblocked, arc.unblocked);
  }
  for (int node = 0; node < nodes; ++node) {
    const Arc& in = best[node];
    if (out[node] + home[node] + in.hours == kNoLimit || out[node] + home[node] > vehicle.max_hours + kSlack)
      continue;
    const double unloading = problem.data().nodes[node].unloading;
    earliest[node] = out[node] + unloading, passable[node] = std::exp(-doubt[node]);
    const int unloaded = steps_of(in.hours + unloading);
    calls.push_back({node, unloaded, unloaded, steps_of(out[node] - in.hours),
                     steps_of(in.hours + unloading + home[node]), 0, kNever, in.cost, vehicle.max_weight,
                     passable[node] * in.unblocked});
  }
}

}  // namespace hadr::bound::trips
