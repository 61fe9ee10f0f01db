#include "timing/window.hpp"

#include <algorithm>
#include <array>

#include "timing/walk.hpp"

namespace hadr {
namespace {

using namespace timing;

constexpr int kMostTries = 64;

Spread safe_spread(const Leg& leg) { return {{.variance = leg.variance}}; }

// A place that the trip passes is a call too, so that each leg's window is asked.
struct Calls {
  Calls(const Problem& problem, const Course& course) {
    for_each_call(problem, course, [&](Call call, std::span<const Leg> legs) {
      for (; legs.size() > 1; legs = legs.subspan(1)) {
        calls.push_back({.node = legs[0].to, .way = way_of(problem, legs[0])});
        spreads.push_back(safe_spread(legs[0]));
        call.way = way_of(problem, legs[1]);
      }
      calls.push_back(call);
      spreads.push_back(legs.empty() ? Spread() : safe_spread(legs[0]));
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
  std::optional<Rule> obstacle = {};    // if there is no such time
};

// Days repeat between two shifts of the clock. When some in a row leave no time, only one beside a shift can.
Start first_start(const Rules& rules, std::span<Call> calls, std::span<Spread> spreads, double time,
                  const Free* free = nullptr, Walk::Waits waits = Walk::Waits::given) {
  const auto& clock = rules.problem.data().clock;
  double depart = std::max(time, 0.0);
  std::optional<Rule> obstacle;
  for (int tries = 1; depart < kNoLimit; ++tries) {
    Walk walk(rules, depart, waits, free);
    if (walk.along(calls, 0, Uncertain(spreads))) return {depart, walk.window(calls)};
    // The hours of departure only put a trip off. What then fails is the cause.
    if (!obstacle || (walk.broken() != Rule::daily_hours && walk.broken() != Rule::resting))
      obstacle = walk.broken();
    depart = walk.retry();
    if (tries % kMostTries != 0) continue;
    const auto shift = std::ranges::upper_bound(clock, depart, {}, &ClockShift::since);
    if (shift == clock.end()) break;
    depart = std::max(depart, shift->since - 48);
  }
  return {.obstacle = obstacle};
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
  const Way way{.hours = trip.hours, .limited_by = trip.route.value_or(kUnlimited)};
  std::array calls = {Call{.way = way}};
  std::array spreads = {Spread()};
  const Free free{.day = local_day(problem.data().clock, time), .hours = trip.hours_that_day};
  return first_start(Rules(problem, trip.vehicle), calls, spreads, time, &free).depart;
}

std::optional<Rule> obstacle_to(const Problem& problem, const Outline& trip, int node, double hours,
                                double time) {
  std::array calls = {stop_at(problem, node), Call()};
  hours = std::min(hours, trip.hours);
  calls[0].way = {.hours = std::max(0.0, hours - calls[0].unloading),
                  .limited_by = trip.route.value_or(kUnlimited)};
  calls[1].way.hours = trip.hours - hours;
  std::array<Spread, 2> spreads;
  const Free free{.day = local_day(problem.data().clock, time), .hours = trip.hours_that_day};
  return first_start(Rules(problem, trip.vehicle), calls, spreads, time, &free, Walk::Waits::chosen).obstacle;
}

std::optional<Interval> Problem::window(int vehicle, int route, double time) const {
  const Route& row = data_.routes[route];
  const Leg leg = leg_of(*this, vehicle, row.origin, row.to, route);
  std::array calls = {Call{.node = row.to, .way = way_of(*this, leg)},
                      Call{.node = row.origin, .way = {leg.planned}}};
  std::array spreads = {safe_spread(leg), safe_spread(leg)};
  const std::span<const int> ways = ways_home(*this, vehicle, row.to, row.origin);
  double way_home = ways.empty() ? leg.mean : kNoLimit;
  for (const int way : ways) way_home = std::min(way_home, data_.routes[way].travel.mean());
  if (leg.mean + way_home > data_.vehicles[vehicle].max_hours + kTimeTolerance) return std::nullopt;
  if (ways.size() == 1) {
    const Leg home = leg_of(*this, vehicle, row.to, row.origin, ways[0]);
    calls[1].way = way_of(*this, home), spreads[1] = safe_spread(home);
  } else if (!ways.empty()) {  // the quickest, and as if it were always open
    calls[1].way.hours = busy(vehicle, route) - data_.vehicles[vehicle].turnaround - leg.planned;
    spreads = {};
  }
  return first_start(Rules(*this, vehicle), calls, spreads, time).window;
}

}  // namespace hadr
