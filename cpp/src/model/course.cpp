#include "model/course.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>
#include <utility>

#include "model/daily_hours.hpp"
#include "model/shorthand.hpp"
#include "require.hpp"

namespace hadr {
namespace {

// Along the great circle, by the haversine formula.
double kilometres(const Position& one, const Position& other) {
  constexpr double kRadians = std::numbers::pi / 180;
  const double along = std::sin((other.lat - one.lat) * kRadians / 2);
  const double across = std::sin((other.lon - one.lon) * kRadians / 2);
  const double haversine =
      along * along + std::cos(one.lat * kRadians) * std::cos(other.lat * kRadians) * across * across;
  return 2 * kEarthRadius * std::asin(std::sqrt(std::min(haversine, 1.0)));
}

bool can_fly(const ProblemData& data, int vehicle, int from, int to) {
  return data.vehicles[vehicle].speed > 0 && from != to && data.nodes[from].position &&
         data.nodes[to].position;
}

bool joins(const ProblemData& data, int vehicle, int from, int to, int route) {
  if (!has(data.nodes, from) || !has(data.nodes, to)) return false;
  if (route == kFlight) return can_fly(data, vehicle, from, to);
  return has(data.routes, route) &&
         std::minmax(from, to) == std::minmax(data.routes[route].origin, data.routes[route].to);
}

bool has_leg(const Problem& problem, int vehicle, const Leg& leg) {
  const auto holds = [&](const std::vector<int>& routes) {
    return std::ranges::find(routes, leg.route) != routes.end();
  };
  const Vehicle& row = problem.vehicle(vehicle);
  return row.roams() ? holds(routes_between(problem, vehicle, leg.from, leg.to))
                     : leg.from == row.base && holds(row.routes);
}

// Counts the hours that a trip has worked since it left, as planned.
class Timetable {
 public:
  Timetable(const Problem& problem, const Trip& trip)
      : pace_(problem.data().clock, problem.vehicle(trip.vehicle)),
        depart_(trip.depart),
        since_(pace_.worked(depart_)) {}

  void drive(const Leg& leg) { hours_ += leg.planned, variance_ += leg.variance; }
  void wait_until(double time) { hours_ = std::max(hours_, pace_.worked(time) - since_); }
  void unload(double hours) { hours_ += hours; }

  double planned() const { return depart_ + elapsed(hours_); }
  double safe() const { return depart_ + safe_hours(); }
  double safe_hours() const { return elapsed(hours_ + safe_margin(variance_)); }

 private:
  double elapsed(double hours) const {
    return pace_.steady() ? hours : std::max(0.0, pace_.when(since_ + hours) - depart_);
  }

  Pace pace_;
  double depart_, since_;
  double hours_ = 0, variance_ = 0;
};

}  // namespace

Leg leg_of(const Problem& problem, int vehicle, int from, int to, int route) {
  if (route == kFlight) {
    const ProblemData& data = problem.data();
    const Vehicle& row = problem.vehicle(vehicle);
    const double mean = kilometres(*data.nodes[from].position, *data.nodes[to].position) / row.speed;
    const double sd = data.spread * mean;
    return {from, to,       route,     mean,    sd, mean, sd * sd, mean * row.cost_per_hour,
            1,    kNoLimit, -kNoLimit, kNoLimit};
  }
  const Route& row = problem.route(route);
  const double mean = row.travel.mean(), sd = row.travel.sd();
  const double planned = row.cycle_is_default ? mean : *row.cycle / 2;
  const double variance = row.cycle_is_default ? sd * sd : 0;
  return {from,     to,           route,        mean,           sd,        planned,
          variance, row.cost / 2, row.passable, row.max_weight, row.opens, row.closes};
}

TravelTime travel_of(const Problem& problem, const Leg& leg) {
  return leg.route == kFlight ? TravelTime::lognormal(leg.mean, leg.sd) : problem.route(leg.route).travel;
}

std::vector<int> routes_between(const Problem& problem, int vehicle, int from, int to) {
  const Vehicle& row = problem.vehicle(vehicle);
  const auto ends = [&](int route) {
    return std::pair(problem.route(route).origin, problem.route(route).to);
  };
  std::vector<int> found;
  if (!row.roams()) {
    std::ranges::copy_if(row.routes, back_inserter(found),
                         [&](int route) { return ends(route) == std::pair(from, to); });
    return found;
  }
  std::ranges::copy(std::ranges::equal_range(row.routes, std::pair(from, to), {}, ends),
                    back_inserter(found));
  std::ranges::copy(std::ranges::equal_range(row.backwards, std::pair(to, from), {}, ends),
                    back_inserter(found));
  if (found.empty() && can_fly(problem.data(), vehicle, from, to)) found.push_back(kFlight);
  return found;
}

std::optional<int> Course::stop_at(int node) const {
  const auto found = std::ranges::find(stops, node, &CourseStop::node);
  return found == stops.end() ? std::nullopt : std::optional(static_cast<int>(found - stops.begin()));
}

int Course::first_wait() const {
  const auto waits = [&](const CourseStop& stop) { return stop.wait_until > depart; };
  return static_cast<int>(std::ranges::find_if(stops, waits) - stops.begin());
}

bool has_course(const Problem& problem, const Trip& given) {
  const Trip trip = with_stops(problem, given);
  const ProblemData& data = problem.data();
  if (!has(data.vehicles, trip.vehicle) || trip.stops.empty()) return false;
  int node = trip.origin;
  for (const TripStop& stop : trip.stops) {
    if (!joins(data, trip.vehicle, node, stop.node, stop.route) || !(stop.wait_until <= kMostHours))
      return false;
    node = stop.node;
  }
  return trip.end == node || (trip.stops.size() == 1 && trip.end == trip.origin) ||
         joins(data, trip.vehicle, node, trip.end, trip.end_route);
}

Course course_of(const Problem& problem, const Trip& given) {
  const Trip trip = with_stops(problem, given);
  Course course{trip.vehicle, trip.unit, trip.origin, trip.end, trip.depart};
  Timetable time(problem, trip);
  int node = trip.origin;
  const auto drive = [&](int to, int route) {
    const Leg leg = leg_of(problem, trip.vehicle, std::exchange(node, to), to, route);
    time.drive(leg);
    course.cost += leg.cost;
    return leg;
  };

  course.stops.reserve(trip.stops.size());
  for (const TripStop& stop : trip.stops) {
    const Leg leg = drive(stop.node, stop.route);
    const double arrival = time.planned();
    if (stop.wait_until > trip.depart) time.wait_until(stop.wait_until);
    const double start = time.planned(), safe_start = time.safe();
    time.unload(problem.data().nodes[node].unloading);
    course.stops.push_back({node, leg, std::max(trip.depart, stop.wait_until), arrival, start, safe_start,
                            time.planned(), time.safe()});
  }
  if (course.retraces()) {
    course.home = drive(trip.origin, course.stops[0].leg.route);
  } else if (course.end != node) {
    course.home = drive(course.end, trip.end_route);
  }
  course.cycle = time.safe_hours();
  course.back = trip.depart + course.cycle;
  course.free = trip.depart + (course.cycle + problem.vehicle(trip.vehicle).turnaround);
  return course;
}

std::vector<WeightLimit> weight_limits(const Problem& problem, const Course& course) {
  std::vector<WeightLimit> limits = {
      {0, std::min(problem.vehicle(course.vehicle).max_weight, course.stops[0].leg.max_weight)}};
  for (int stop = 1; stop < std::ssize(course.stops); ++stop) {
    const double most = course.stops[stop].leg.max_weight;
    if (most < limits.back().most) limits.push_back({stop, most});
  }
  return limits;
}

bool has_routes(const Problem& problem, const Course& course) {
  const auto is_its = [&](const Leg& leg) { return has_leg(problem, course.vehicle, leg); };
  return std::ranges::all_of(course.stops, is_its, &CourseStop::leg) &&
         (!course.home || course.retraces() || is_its(*course.home));
}

bool routes_are_open(const Course& course) {
  double planned = course.depart, safe = course.depart;
  const auto is_open = [&](const Leg& leg) {
    return leg.opens - kTimeTolerance <= planned && safe <= leg.closes + kTimeTolerance;
  };
  for (const CourseStop& stop : course.stops) {
    if (!is_open(stop.leg)) return false;
    planned = stop.planned, safe = stop.safe;
  }
  return !course.home || course.retraces() || is_open(*course.home);
}

std::optional<int> closed_stop(const Problem& problem, const Course& course) {
  const ProblemData& data = problem.data();
  for (int index = 0; const CourseStop& stop : course.stops) {
    const Interval open =
        receiving_hours(data.clock, data.nodes[stop.node], stop.planned_start - kTimeTolerance);
    const bool too_early = std::min(stop.wait_until, stop.planned_start) < open.first - kTimeTolerance;
    if (too_early || stop.safe_start > open.last + kTimeTolerance) return index;
    ++index;
  }
  return std::nullopt;
}

}  // namespace hadr
