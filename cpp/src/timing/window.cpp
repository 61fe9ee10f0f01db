#include "timing/window.hpp"

#include <algorithm>
#include <array>

#include "timing/walk.hpp"

namespace hadr {
namespace {

using namespace timing;

constexpr int kMostTries = 64;

// Days repeat between two shifts of the clock. When some in a row leave no time, only one beside a shift can.
std::optional<Interval> first_window(const Rules& rules, std::span<Call> calls, std::span<Spread> spreads,
                                     double time) {
  const auto& clock = rules.problem.data().clock;
  double depart = std::max(time, 0.0);
  for (int tries = 1; depart < kNoLimit; ++tries) {
    Walk walk(rules, depart, Walk::Waits::given, nullptr);
    if (walk.along(calls, 0, Uncertain(spreads))) return walk.window(calls);
    depart = walk.retry();
    if (tries % kMostTries != 0) continue;
    const auto shift = std::ranges::upper_bound(clock, depart, {}, &ClockShift::since);
    if (shift == clock.end()) break;
    depart = std::max(depart, shift->since - 48);
  }
  return std::nullopt;
}

Spread safe_spread(const Leg* leg) { return {{.variance = leg ? leg->variance : 0}}; }

}  // namespace

std::optional<Interval> window_of(const Problem& problem, Trip trip, double time, double until) {
  Rules rules(problem, trip.vehicle);
  rules.until = std::min(rules.until, until);
  trip.depart = 0;  // so that its course has every wait
  std::vector<Call> calls;
  std::vector<Spread> spreads;
  for_each_call(problem, course_of(problem, trip), [&](const Call& call, const Leg* leg) {
    calls.push_back(call);
    spreads.push_back(safe_spread(leg));
  });
  return first_window(rules, calls, spreads, time);
}

std::optional<Interval> Problem::window(int vehicle, int route, double time) const {
  const Route& row = data_.routes[route];
  const Leg leg = leg_of(*this, vehicle, row.origin, row.to, route);
  std::array calls = {Call{.node = row.to, .way = way_of(*this, leg)},
                      Call{.node = row.origin, .way = {leg.planned}}};
  std::array spreads = {safe_spread(&leg), safe_spread(&leg)};
  return first_window(Rules(*this, vehicle), calls, spreads, time);
}

}  // namespace hadr
