#include "model/quickest_rounds.hpp"

#include <algorithm>
#include <queue>

#include "model/daily_hours.hpp"
#include "model/shorthand.hpp"

namespace hadr {
namespace {

constexpr int kNone = -1;

// The places of a branch in a tree, from below its root to the branch number `last`.
template <class Branch>
std::vector<Pass> places_to(const std::vector<Branch>& branches, int last) {
  std::vector<Pass> places;
  for (; last > 0; last = branches[last].before)
    places.push_back({branches[last].node, branches[last].route});
  std::ranges::reverse(places);
  return places;
}

}  // namespace

struct QuickestRounds::Path {
  int before, node, route;  // the path that is one leg shorter, and that leg
  double planned;           // when it gets there, if it leaves as soon as it can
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
    const auto take = [&](int to, int route, double hours) {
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

QuickestRounds::Tree QuickestRounds::search(int origin, double first) const {
  Tree tree{{{kNone, origin, 0, first}}, std::vector(roads_.size(), kNone)};
  tree.quickest[origin] = 0;
  std::vector newest = {0};
  while (!newest.empty()) newest = one_leg_more(tree, newest);
  return tree;
}

std::vector<double> QuickestRounds::to_ends(int origin, double first) const {
  const Tree tree = search(origin, first);
  std::vector<double> times;
  for (int node = 0; node < std::ssize(roads_); ++node)
    times.push_back(node == origin ? kNoLimit : tree.done(node));
  return times;
}

// By node, the next leg of the quickest way to an end, or one to kNone (Dijkstra).
std::vector<Pass> QuickestRounds::toward(const std::vector<int>& ends) const {
  std::vector<std::vector<Road>> into(roads_.size());  // each `to` is where it starts
  for (int node = 0; node < std::ssize(roads_); ++node) {
    for (const Road& road : roads_[node]) into[road.to].push_back({node, road.route, road.mean});
  }
  for (const int end :
       problem_.vehicle(vehicle_).speed > 0 && ends.size() < roads_.size() ? ends : std::vector<int>()) {
    for (int node = 0; node < std::ssize(roads_); ++node) {
      for (const int route : routes_between(problem_, vehicle_, node, end)) {
        if (is_flight(route))
          into[end].push_back({node, route, leg_of(problem_, vehicle_, node, end, route).mean});
      }
    }
  }
  std::vector<Pass> next(roads_.size(), {kNone});
  std::vector<double> hours(roads_.size(), kNoLimit);
  std::priority_queue<std::pair<double, int>, std::vector<std::pair<double, int>>, std::greater<>> open;
  for (const int end : ends) open.emplace(hours[end] = 0, end);
  for (; !open.empty();) {
    const auto [left, node] = open.top();
    open.pop();
    if (left > hours[node]) continue;
    for (const auto& [from, route, mean] : into[node]) {
      if (left + mean < hours[from])
        next[from] = {node, route}, open.emplace(hours[from] = left + mean, from);
    }
  }
  return next;
}

// Gives a trip with one stop an end. False if it can get to none.
bool QuickestRounds::complete(Trip& trip, const std::vector<int>& ends, const std::vector<Pass>& next) const {
  const auto is_end = [&](int node) { return std::ranges::count(ends, node) > 0; };
  const int stop = trip.stops[0].node;
  if (is_end(trip.end = stop)) return true;
  Trip back = trip;
  back.end = trip.origin;
  const bool retraces =
      is_end(back.end) && is_out_and_back(back) && ways_home(problem_, vehicle_, stop, back.end).empty();
  for (; next[trip.end].node != kNone; trip.end = next[trip.end].node) {
    if (trip.end != stop) trip.end_through.push_back({trip.end, trip.end_route});
    trip.end_route = next[trip.end].route;
  }
  if (retraces && (trip.end == stop || course_of(problem_, back).back <= course_of(problem_, trip).back))
    trip = back;
  return trip.end != stop;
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
  const Tree tree = search(origin, first);
  const std::vector<Pass> next = toward(ends);
  std::vector<QuickestRound> rounds;
  for (int index = 1; index < std::ssize(tree.paths); ++index) {
    const Path& path = tree.paths[index];
    if (path.before > 0 && tree.quickest[path.node] != index) continue;
    const TripStop stop{path.node, path.route, -kNoLimit, places_to(tree.paths, path.before)};
    Trip trip{.vehicle = vehicle_, .stops = {stop}, .origin = origin};
    if (!complete(trip, ends, next)) continue;

    const Course course = course_of(problem_, trip);
    QuickestRound round{.to = path.node,
                        .soonest = first,
                        .travel = course.travel,
                        .cost = course.cost,
                        .returns = trip.end == origin};
    round.cycle = pace.worked(course.back) - pace.worked(course.depart);
    for (const Leg& leg : course.legs_to(0)) {
      const double hours =
          hours_of(leg) + (leg.to == path.node ? problem_.data().nodes[leg.to].unloading : 0);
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
