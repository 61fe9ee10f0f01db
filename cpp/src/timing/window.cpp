#include "timing/window.hpp"

#include <algorithm>
#include <array>

#include "timing/walk.hpp"

namespace hadr {
namespace {

using namespace timing;

constexpr int kMostTries = 64;

Spread safe_spread(const Leg* leg) { return {{.variance = leg ? leg->variance : 0}}; }

struct Calls {
  Calls(const Problem& problem, const Course& course) {
    for_each_call(problem, course, [&](const Call& call, const Leg* leg) {
      calls.push_back(call);
      spreads.push_back(safe_spread(leg));
    });
  }

  std::vector<Call> calls;
  std::vector<Spread> spreads;
};

Calls at_any_time(const Problem& problem, Trip trip) {
  trip.depart = 0;  // so that its course has every wait
  return {problem, course_of(problem, trip)};
}

struct Start {
  double depart = kNoLimit;
  std::optional<Interval> window = {};  // around it, the limits per day aside
};

// Days repeat between two shifts of the clock. When some in a row leave no time, only one beside a shift can.
Start first_start(const Rules& rules, std::span<Call> calls, std::span<Spread> spreads, double time,
                  const Free* free = nullptr) {
  const auto& clock = rules.problem.data().clock;
  double depart = std::max(time, 0.0);
  for (int tries = 1; depart < kNoLimit; ++tries) {
    Walk walk(rules, depart, Walk::Waits::given, free);
    if (walk.along(calls, 0, Uncertain(spreads))) return {depart, walk.window(calls)};
    depart = walk.retry();
    if (tries % kMostTries != 0) continue;
    const auto shift = std::ranges::upper_bound(clock, depart, {}, &ClockShift::since);
    if (shift == clock.end()) break;
    depart = std::max(depart, shift->since - 48);
  }
  return {};
}

}  // namespace

Free timing::free_after(const Rules& rules, const Free& before, const Course& course) {
  auto [calls, spreads] = Calls(rules.problem, course);
  Walk walk(rules, course.depart, Walk::Waits::kept, &before);
  walk.along(calls, 0, Uncertain(spreads));
  return walk.after();
}

std::optional<Interval> window_of(const Problem& problem, Trip trip, double time, double until) {
  Rules rules(problem, trip.vehicle);
  rules.until = std::min(rules.until, until);
  auto [calls, spreads] = at_any_time(problem, std::move(trip));
  return first_start(rules, calls, spreads, time).window;
}

double first_departure(const Problem& problem, const std::vector<Trip>& before, Trip trip) {
  const Rules rules(problem, trip.vehicle);
  Free free = rules.first_free(rules.vehicle.units[trip.unit]);
  for (const Trip& earlier : before) free = free_after(rules, free, course_of(problem, earlier));
  const double time = std::max(trip.depart, free.time);
  auto [calls, spreads] = at_any_time(problem, std::move(trip));
  return first_start(rules, calls, spreads, time, &free).depart;
}

double first_departure(const Problem& problem, const Outline& trip, double time) {
  const Way way{.hours = trip.hours, .route = trip.route.value_or(0), .is_limited = trip.route.has_value()};
  std::array calls = {Call{.way = way}};
  std::array spreads = {Spread()};
  const Free free{.day = local_day(problem.data().clock, time), .hours = trip.hours_that_day};
  return first_start(Rules(problem, trip.vehicle), calls, spreads, time, &free).depart;
}

std::optional<Interval> Problem::window(int vehicle, int route, double time) const {
  const Route& row = data_.routes[route];
  const Leg leg = leg_of(*this, vehicle, row.origin, row.to, route);
  std::array calls = {Call{.node = row.to, .way = way_of(*this, leg)},
                      Call{.node = row.origin, .way = {leg.planned}}};
  std::array spreads = {safe_spread(&leg), safe_spread(&leg)};
  return first_start(Rules(*this, vehicle), calls, spreads, time).window;
}

}  // namespace hadr
