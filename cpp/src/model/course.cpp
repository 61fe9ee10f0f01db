#include "model/course.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>
#include <utility>

#include "model/arrival.hpp"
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

auto ends_of(const Problem& problem) {
  return [&](int route) { return std::pair(problem.route(route).origin, problem.route(route).to); };
}

// Visits each leg as `visit(node that it leads to, route)`, and each stop after the legs to it.
template <class VisitLeg, class VisitStop>
void follow(const Trip& trip, VisitLeg visit_leg, VisitStop visit_stop) {
  for (const TripStop& stop : trip.stops) {
    for (const auto& [node, route] : stop.through) visit_leg(node, route);
    visit_leg(stop.node, stop.route);
    visit_stop(stop);
  }
  for (const auto& [node, route] : trip.end_through) visit_leg(node, route);
  const int last = trip.end_through.empty() ? trip.stops.back().node : trip.end_through.back().node;
  if (last != trip.end) visit_leg(trip.end, trip.end_route);
}

Leg sum_of(std::span<const Leg> legs) {
  Leg sum = legs.front();
  for (const Leg& leg : legs.subspan(1)) {
    sum.to = leg.to, sum.route = leg.route;
    sum.mean += leg.mean, sum.sd = std::hypot(sum.sd, leg.sd);
    sum.planned += leg.planned, sum.variance += leg.variance, sum.cost += leg.cost;
    sum.passable *= leg.passable, sum.max_weight = std::min(sum.max_weight, leg.max_weight);
  }
  return sum;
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

TravelTime travel_of(const Problem& problem, std::span<const Leg> legs) {
  if (legs.empty()) return {};
  Arrival arrival{travel_of(problem, legs.front())};
  for (const Leg& leg : legs.subspan(1)) arrival.drive(travel_of(problem, leg));
  return legs.size() == 1 ? arrival.hours : arrival.law();
}

std::span<const int> ways_home(const Problem& problem, int vehicle, int stop, int origin) {
  const Vehicle& row = problem.vehicle(vehicle);
  return std::ranges::equal_range(row.roams() ? row.routes : row.homeward, std::pair(stop, origin), {},
                                  ends_of(problem));
}

std::vector<int> routes_between(const Problem& problem, int vehicle, int from, int to) {
  const Vehicle& row = problem.vehicle(vehicle);
  const auto ends = ends_of(problem);
  std::vector<int> found;
  if (!row.roams()) {
    std::ranges::copy_if(from == row.base ? row.routes : row.homeward, back_inserter(found),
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

std::span<const Leg> Course::legs_to(int stop) const {
  return std::ranges::equal_range(legs, stop, {}, &Leg::stop);
}

double Course::boarding_time(int stop) const {
  double time = depart;
  for (; stop != kAtOrigin; --stop) time = std::max(time, stops[stop].wait_until);
  return time;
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
  bool is_sound = true;
  follow(
      trip,
      [&](int to, int route) { is_sound &= joins(data, trip.vehicle, std::exchange(node, to), to, route); },
      [&](const TripStop& stop) { is_sound &= stop.wait_until <= kMostHours; });
  return is_sound;
}

Course course_of(const Problem& problem, const Trip& given) {
  const Trip trip = with_stops(problem, given);
  Course course{trip.vehicle, trip.unit, trip.origin, trip.end, trip.depart};
  Timetable time(problem, trip);
  int node = trip.origin;
  std::size_t first = 0;  // of the legs since the last stop
  const auto drive = [&](int to, int route) {
    Leg& leg = course.legs.emplace_back(leg_of(problem, trip.vehicle, std::exchange(node, to), to, route));
    leg.stop = static_cast<int>(course.stops.size()), leg.start = time.planned(),
    leg.safe_start = time.safe();
    time.drive(leg);
    course.cost += leg.cost, course.travel += leg.mean;
  };
  const auto way = [&] {
    return sum_of(std::span(course.legs).subspan(std::exchange(first, course.legs.size())));
  };

  course.stops.reserve(trip.stops.size());
  course.legs.reserve(trip.stops.size() + 1);
  follow(trip, drive, [&](const TripStop& stop) {
    const double arrival = time.planned();
    if (stop.wait_until > trip.depart) time.wait_until(stop.wait_until);
    const double start = time.planned(), safe_start = time.safe();
    time.unload(problem.data().nodes[node].unloading);
    course.stops.push_back({node, way(), std::max(trip.depart, stop.wait_until), arrival, start, safe_start,
                            time.planned(), time.safe()});
  });
  if (first < course.legs.size()) course.home = way();
  course.retraces =
      is_out_and_back(trip) && ways_home(problem, trip.vehicle, trip.stops[0].node, trip.end).empty();
  course.cycle = time.safe_hours();
  course.back = trip.depart + course.cycle;
  course.free = trip.depart + (course.cycle + problem.vehicle(trip.vehicle).turnaround);
  return course;
}

std::vector<LegLimit> leg_limits(const Problem& problem, const Course& course) {
  const Vehicle& vehicle = problem.vehicle(course.vehicle);
  std::vector<LegLimit> limits;
  for (int stop = 0; const CourseStop& next : course.stops) {
    const double most = std::min(vehicle.max_weight, next.leg.max_weight);
    if (stop == 0 || !problem.stock_at(next.leg.from).empty()) {
      limits.push_back({stop, most, vehicle.max_volume});
    } else if (most < limits.back().weight) {
      limits.push_back({stop, most, kNoLimit});
    }
    ++stop;
  }
  return limits;
}

// One that does not roam goes from its base to one place, and from there only back.
bool has_routes(const Problem& problem, const Course& course) {
  const Vehicle& vehicle = problem.vehicle(course.vehicle);
  const bool is_direct = course.origin == vehicle.base && course.stops.size() == 1 &&
                         course.legs_to(0).size() == 1 && course.legs.size() <= 2;
  return (vehicle.roams() || is_direct) && std::ranges::all_of(course.ruled_legs(), [&](const Leg& leg) {
           return std::ranges::count(routes_between(problem, course.vehicle, leg.from, leg.to), leg.route) >
                  0;
         });
}

bool routes_are_open(const Course& course) {
  return std::ranges::all_of(course.ruled_legs(), [](const Leg& leg) {
    return leg.opens - kTimeTolerance <= leg.start && leg.safe_start <= leg.closes + kTimeTolerance;
  });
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
