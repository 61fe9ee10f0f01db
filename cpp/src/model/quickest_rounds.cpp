#include "model/quickest_rounds.hpp"

#include <algorithm>

#include "model/daily_hours.hpp"

namespace hadr {
namespace {

constexpr int kNone = -1;

// The stops of a branch in a tree, from below its root to the branch number `last`.
template <class Branch>
std::vector<TripStop> stops_to(const std::vector<Branch>& branches, int last) {
  std::vector<TripStop> stops;
  for (; last > 0; last = branches[last].before) stops.push_back({branches[last].node, branches[last].route});
  std::ranges::reverse(stops);
  return stops;
}

}  // namespace

struct QuickestRounds::Path {
  int before, node, route;  // the path that is one leg shorter, and that leg
  double planned;           // when its last stop is unloaded, if it leaves as soon as it can
};

struct QuickestRounds::Tree {
  std::vector<Path> paths;    // the first is the origin alone
  std::vector<int> quickest;  // by node, a path or kNone

  double done(int node) const { return quickest[node] == kNone ? kNoLimit : paths[quickest[node]].planned; }
};

QuickestRounds::QuickestRounds(const Problem& problem, int vehicle, int first_flight, double share)
    : problem_(problem),
      vehicle_(vehicle),
      first_flight_(first_flight),
      share_(share),
      roads_(problem.data().nodes.size()) {
  const auto add = [&](int route, int from, int to) {
    const Route& row = problem.route(route);
    if (is_flight(route) || row.passable == 0 || row.max_trips == 0) return;
    roads_[from].push_back({to, route, row.travel.mean()});
  };
  const Vehicle& row = problem.vehicle(vehicle);
  for (const int route : row.routes) add(route, problem.route(route).origin, problem.route(route).to);
  for (const int route : row.backwards) add(route, problem.route(route).to, problem.route(route).origin);
}

// Adds the paths that are sooner at their ends than any before, and gives their numbers.
std::vector<int> QuickestRounds::one_leg_more(Tree& tree, const std::vector<int>& paths) const {
  const std::vector<Node>& nodes = problem_.data().nodes;
  const int first_new = static_cast<int>(tree.paths.size());
  std::vector<int> sooner;
  for (const int before : paths) {
    const Path path = tree.paths[before];
    const auto take = [&](int to, int route, double mean) {
      const double hours = mean + nodes[to].unloading;
      if (path.planned + hours >= tree.done(to)) return;
      const Leg leg = leg_of(problem_, vehicle_, path.node, to, route);
      const double time = std::max(path.planned, leg.opens) + hours;
      if (time >= tree.done(to) || path.planned > leg.closes) return;
      if (tree.quickest[to] < first_new) {
        sooner.push_back(tree.quickest[to] = static_cast<int>(tree.paths.size()));
        tree.paths.emplace_back();
      }
      tree.paths[tree.quickest[to]] = {before, to, route, time};
    };
    for (const Road& road : roads_[path.node]) take(road.to, road.route, road.mean);
    // Two flights in a row are never quicker than one.
    if (problem_.vehicle(vehicle_).speed == 0 || (before > 0 && is_flight(path.route))) continue;
    for (int to = 0; to < std::ssize(nodes); ++to) {
      for (const int route : routes_between(problem_, vehicle_, path.node, to)) {
        if (is_flight(route)) take(to, route, leg_of(problem_, vehicle_, path.node, to, route).mean);
      }
    }
  }
  return sooner;
}

QuickestRounds::Tree QuickestRounds::search(int origin, double first, int most_legs) const {
  Tree tree{{{kNone, origin, 0, first}}, std::vector(roads_.size(), kNone)};
  tree.quickest[origin] = 0;
  std::vector newest = {0};
  for (int legs = 0; legs < most_legs && !newest.empty(); ++legs) newest = one_leg_more(tree, newest);
  return tree;
}

std::vector<double> QuickestRounds::to_ends(int origin, double first) const {
  const Tree tree = search(origin, first, problem_.vehicle(vehicle_).max_stops + 1);
  std::vector<double> times;
  for (int node = 0; node < std::ssize(roads_); ++node)
    times.push_back(node == origin ? kNoLimit : tree.done(node));
  return times;
}

// By node, an end that is one leg from it, or else kNone, and the route there. The origin is the first
// choice.
std::vector<TripStop> QuickestRounds::last_legs(int origin, const std::vector<int>& ends) const {
  std::vector<int> choices = ends;
  std::ranges::stable_partition(choices, [&](int end) { return end == origin; });
  const auto from = [&](int node) -> TripStop {
    for (const int end : choices) {
      for (const int route : routes_between(problem_, vehicle_, node, end)) {
        if (route == kFlight || problem_.route(route).max_trips > 0) return {end, route};
      }
    }
    return {kNone};
  };
  std::vector<TripStop> legs;
  for (int node = 0; node < std::ssize(roads_); ++node) legs.push_back(from(node));
  return legs;
}

// Gives a trip an end, after the fewest further stops. False if it can get to none.
bool QuickestRounds::complete(Trip& trip, const std::vector<int>& ends,
                              const std::vector<TripStop>& last_legs) const {
  const auto is_end = [&](int node) { return std::ranges::find(ends, node) != ends.end(); };
  const auto end_at = [&](int node, int route) { return trip.end = node, trip.end_route = route, true; };
  const TripStop last = trip.stops.back();
  if (is_end(last.node)) return end_at(last.node, last.route);
  if (trip.stops.size() == 1 && is_end(trip.origin)) return end_at(trip.origin, last.route);

  struct Call {
    int before, node, route, stops;
  };
  std::vector<Call> calls = {{kNone, last.node, last.route, static_cast<int>(trip.stops.size())}};
  std::vector<bool> seen(roads_.size());
  seen[trip.origin] = true;
  for (const TripStop& stop : trip.stops) seen[stop.node] = true;
  for (int next = 0; next < std::ssize(calls); ++next) {
    const Call call = calls[next];
    if (const TripStop& leg = last_legs[call.node]; leg.node != kNone) {
      std::ranges::copy(stops_to(calls, next), back_inserter(trip.stops));
      return end_at(leg.node, leg.route);
    }
    if (call.stops >= problem_.vehicle(vehicle_).max_stops) continue;
    for (const Road& road : roads_[call.node]) {
      if (!seen[road.to]) calls.push_back({next, road.to, road.route, call.stops + 1});
      seen[road.to] = true;
    }
  }
  return false;
}

double QuickestRounds::hours_of(const Leg& leg) {
  const auto quantile = [&] { return travel_of(problem_, leg).quantile(share_); };
  if (leg.route == kFlight) return quantile();
  const auto [known, is_new] = hours_.try_emplace(leg.route);
  if (is_new) known->second = quantile();
  return known->second;
}

std::vector<QuickestRound> QuickestRounds::to_stops(int origin, double first, const std::vector<int>& ends) {
  const Vehicle& vehicle = problem_.vehicle(vehicle_);
  const Pace pace(problem_.data().clock, vehicle);
  const Tree tree = search(origin, first, vehicle.max_stops);
  const std::vector<TripStop> legs = last_legs(origin, ends);
  std::vector<QuickestRound> rounds;
  for (int index = 1; index < std::ssize(tree.paths); ++index) {
    const Path& path = tree.paths[index];
    if (path.before > 0 && tree.quickest[path.node] != index) continue;
    Trip trip{.vehicle = vehicle_, .stops = stops_to(tree.paths, index), .origin = origin};
    const auto stops_there = std::ssize(trip.stops);
    if (!complete(trip, ends, legs)) continue;

    const Course course = course_of(problem_, trip);
    QuickestRound round{
        .to = path.node, .soonest = first, .cost = course.cost, .returns = trip.end == origin};
    round.cycle = pace.worked(course.back) - pace.worked(course.depart);
    for (int k = 0; k < stops_there; ++k) {
      const Leg& leg = course.stops[k].leg;
      const double hours = hours_of(leg) + problem_.data().nodes[leg.to].unloading;
      round.routes.push_back(leg.route);
      round.latest = std::min(round.latest, leg.closes - round.hours);
      round.soonest = std::max(round.soonest, leg.opens) + hours;
      round.weight = std::min(round.weight, leg.max_weight);
      round.hours += hours;
    }
    rounds.push_back(std::move(round));
  }
  return rounds;
}

}  // namespace hadr
