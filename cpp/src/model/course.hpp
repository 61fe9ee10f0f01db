// The way that one trip takes, and its timetable. See "Several stops" in docs/model.md.
#pragma once

#include <cmath>
#include <optional>
#include <span>
#include <vector>

#include "hadr/plan.hpp"

namespace hadr {

// The standard deviations of one way that a trip there and back keeps spare.
inline constexpr double kSafeMargin = 2.33;

// The hours from a planned time to the safe one, for the variance of the legs so far.
inline double safe_margin(double variance) { return kSafeMargin * std::sqrt(variance / 2); }

// With flexible orders, the hours that a unit loses if it is blocked after its first leg.
inline constexpr double kCutOff = 24;

inline constexpr double kEarthRadius = 6371.0088;  // km

// In place of the number of the stop at which cargo boards.
inline constexpr int kAtOrigin = -1;

// The way from one node to the next, on one route.
struct Leg {
  int from, to, route;
  double mean, sd;  // of its travel time
  double planned;   // the hours that it counts in the timetable
  double variance;  // that it counts in safe times
  double cost;      // half of its route's
  double passable, max_weight, opens, closes;

  // Within a Course.
  int stop = 0;  // the number of the next one. On the way to the end, that is the count of the stops
  double start = 0, safe_start = 0;
};

// Checks nothing and allocates nothing. `route` may be kFlight.
HADR_API Leg leg_of(const Problem& problem, int vehicle, int from, int to, int route);
HADR_API TravelTime travel_of(const Problem& problem, const Leg& leg);

// The routes, forwards or backwards, that a vehicle has from one node to another, or else kFlight if it can
// fly. For a vehicle that roams this is a binary search: Problem sorts its lists by the legs' two ends.
HADR_API std::vector<int> routes_between(const Problem& problem, int vehicle, int from, int to);

// For a trip that has gone straight to its only stop, the routes from there to its origin that run that way.
// If there are none, it comes back by the route that it took.
HADR_API std::span<const int> ways_home(const Problem& problem, int vehicle, int stop, int origin);

struct CourseStop {
  int node;
  Leg leg;                 // the way to it. Where that has several legs, their sum with the last route
  double wait_until;       // the plan's, or the trip's departure if that is later
  double planned_arrival;  // before any wait
  double planned_start, safe_start;  // of unloading
  double planned, safe;              // unloading is done, and the next leg starts
};

struct HADR_API Course {
  int vehicle, unit, origin, end;
  double depart;
  std::vector<CourseStop> stops = {};
  std::optional<Leg> home = {};  // likewise from the last stop to the end, unless it stays there
  std::vector<Leg> legs = {};    // each one that it drives
  bool retraces = false;         // `home` is the way out again, and no rule is asked of it
  double cost = 0;               // of its legs
  double travel = 0;             // the sum of their means
  double back = 0;               // the safe time at its end
  double cycle = 0;              // hours from `depart` to `back`
  double free = 0;               // when its unit may leave again

  // Those from the stop before to this one, or to the end.
  std::span<const Leg> legs_to(int stop) const;
  // All but a way home that `retraces`.
  std::span<const Leg> ruled_legs() const { return std::span(legs).first(legs.size() - retraces); }
  // The number of its first stop at a node.
  std::optional<int> stop_at(int node) const;
  // Where cargo that lies at a node gets on.
  std::optional<int> boarding_at(int node) const { return node == origin ? kAtOrigin : stop_at(node); }
  // It must be ready by then: the departure, or the end of a wait there or before.
  double boarding_time(int stop) const;
  // The number of stops before the first with a wait.
  int first_wait() const;
};

// The trip names only rows that exist, and each route joins the two ends of its leg.
HADR_API bool has_course(const Problem& problem, const Trip& trip);
// For a trip that has one, direct or not. It need not be feasible.
HADR_API Course course_of(const Problem& problem, const Trip& trip);

// The law of the time that these legs take together.
HADR_API TravelTime travel_of(const Problem& problem, std::span<const Leg> legs);

// On what is aboard on the way to the stop number `stop`.
struct LegLimit {
  int stop;
  double weight, volume;

  bool holds(int on, int off) const { return on < stop && stop <= off; }
};

// Those that do not follow from others: on the first leg, after a stop at stock, and where a route takes less
// than all since then.
HADR_API std::vector<LegLimit> leg_limits(const Problem& problem, const Course& course);

// Each leg is one that the vehicle has.
bool has_routes(const Problem& problem, const Course& course);
// Each leg starts while its route is open.
bool routes_are_open(const Course& course);
// The number of the first stop that is not sure to be within its node's receiving hours.
std::optional<int> closed_stop(const Problem& problem, const Course& course);

}  // namespace hadr
